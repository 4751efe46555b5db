//! Velocity models as .nd and .tvel.

#![no_main]

use abalo::internals::earth::VelocityModel;

libfuzzer_sys::fuzz_target!(|text: &str| {
    for file in ["input.nd", "input.tvel"] {
        let _ = VelocityModel::parse("input", file, text);
    }
});
