//! Turning the three components of a sensor.

use crate::model::{Inventory, Trace};

/// Up, north and east over the time that all three share, from the real orientations.
///
/// Z, N and E channels without metadata are taken at their word; the error names what else is missing.
pub fn to_zne(traces: [&Trace; 3], inventory: &Inventory) -> anyhow::Result<[Trace; 3]> {
    todo!()
}

/// Radial (away from the source) and transverse (clockwise of it), with R and T as component letters.
pub fn to_radial_transverse(north: &Trace, east: &Trace, back_azimuth_deg: f64) -> [Trace; 2] {
    todo!()
}

/// Gathers the energy of three components (vertical first) into one, in a sliding window.
pub fn reduce_to_one(components: [&[f64]; 3], window: usize) -> Vec<f64> {
    todo!()
}
