//! QuakeML and SCML.

#![no_main]

use abalo::internals::format::events::EventFormat;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| -> libfuzzer_sys::Corpus {
    abalo_fuzz::events(bytes, &[EventFormat::Quakeml, EventFormat::Scml])
});
