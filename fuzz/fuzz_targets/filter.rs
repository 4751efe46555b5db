//! SeisComP's filter strings, and the filters that they make.

#![no_main]

use abalo::internals::signal::filter::FilterChain;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(chain) = text.parse::<FilterChain>() {
        chain.build(20.0).apply(&mut [0.0, 1.0, -1e6, 3.0, 3.0, 0.0]);
    }
});
