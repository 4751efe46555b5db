//! Tables of events, picks, mechanisms and first motions, with their dates and numbers.

#![no_main]

use abalo::internals::format::events::EventFormat::{Csv, FdsnText, Json, PicksCsv};
use abalo::internals::format::mechanisms;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| -> libfuzzer_sys::Corpus {
    let _ = mechanisms::read_planes(bytes, "input");
    let _ = mechanisms::read_first_motions(bytes, "input");
    abalo_fuzz::events(bytes, &[Csv, FdsnText, PicksCsv, Json])
});
