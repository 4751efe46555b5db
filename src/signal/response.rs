//! From counts to ground motion.

use crate::model::Trace;
use crate::model::response::Response;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    /// Metres.
    Displacement,
    /// Metres a second.
    Velocity,
    /// Millimetres on a Wood-Anderson seismograph.
    WoodAnderson,
}

/// Removes the full response within the sensor's band. The error says why the response cannot be used.
pub fn to_motion(trace: &Trace, response: &Response, motion: Motion) -> anyhow::Result<Trace> {
    todo!()
}

/// Counts for 1 m/s of ground velocity at a frequency, whatever the sensor measures.
pub fn counts_per_velocity(response: &Response, frequency_hz: f64) -> anyhow::Result<num_complex::Complex64> {
    todo!()
}

/// The runs of samples, in counts, at which the recorder or the sensor was at its limit.
pub fn clipped_runs(samples: &[f64]) -> Vec<std::ops::Range<usize>> {
    todo!()
}
