//! The settings file, and the grids, station rules, mines and crust that it names.

#![no_main]

use abalo::internals::format::{crust, grid};
use abalo::internals::model::Profile;
use abalo::internals::settings::Settings;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = abalo_fuzz::as_file(bytes);
    // The fuzzer must not choose which files are opened.
    let text = abalo::internals::format::text::decode(bytes);
    if !text.contains("_file") && !text.contains('\\') {
        let _ = Settings::load(Some(&path), None, Profile::Auto, &[]);
    }
    for choice in 0..4 {
        let Settings { mut associator, mut locator, mut site, .. } = Settings::for_profile(Profile::Auto);
        let keys = [
            &mut associator.grid_file,
            &mut associator.station_file,
            &mut associator.mines_file,
            &mut locator.crust_file,
        ];
        *keys[choice] = path.display().to_string();
        let _ = grid::load_into(&mut associator, &mut site, "".as_ref());
        let _ = crust::load_into(&mut locator, "".as_ref());
    }
});
