//! RESP, SAC poles and zeros, FDSN text and tables of stations.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| -> libfuzzer_sys::Corpus { abalo_fuzz::stations(bytes, false) });
