//! StationXML and SeisComP inventories.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| -> libfuzzer_sys::Corpus { abalo_fuzz::stations(bytes, true) });
