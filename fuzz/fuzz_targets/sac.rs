//! SAC waveforms.

#![no_main]

use abalo::internals::format::sac;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    sac::recognise(bytes);
    if let Ok(trace) = sac::read(bytes) {
        assert!(trace.rate_hz > 0.0 && trace.span().start <= trace.span().end);
    }
});
