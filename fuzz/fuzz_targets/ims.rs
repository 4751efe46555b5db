//! IMS1.0.

#![no_main]

use abalo::internals::format::events::EventFormat;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| -> libfuzzer_sys::Corpus { abalo_fuzz::events(bytes, &[EventFormat::Ims]) });
