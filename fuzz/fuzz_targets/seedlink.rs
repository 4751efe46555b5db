//! What a SeedLink server sends, in both versions.

#![no_main]

use abalo::internals::feed::seedlink::frames::{self, Protocol};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = frames::line(bytes);
    for protocol in [Protocol::V3, Protocol::V4] {
        let mut rest = bytes;
        while let Ok(Some((_, length))) = frames::frame(rest, protocol) {
            assert!(length > 0);
            rest = &rest[length..];
        }
    }
});
