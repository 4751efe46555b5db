//! miniSEED 2 and 3.

#![no_main]

use abalo::internals::format::miniseed;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    miniseed::recognise(bytes);
    for trace in miniseed::read(bytes, "input").value {
        assert!(trace.rate_hz > 0.0 && trace.span().start <= trace.span().end);
    }
});
