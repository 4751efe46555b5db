//! The streaming picker.

use crate::model::{Inventory, StreamId};
use crate::signal::detector::Detector;

/// The sensor of one station to pick and show: its vertical first, then its horizontals if it has them.
pub fn best_sensor(streams: &[StreamId], inventory: &Inventory) -> Vec<StreamId> {
    todo!()
}

/// What a detector makes of filtered samples, and the level at which it triggers, for the analyst to see.
pub fn detector_function(
    detector: Detector,
    samples: &[f64],
    rate_hz: f64,
    settings: &PickerSettings,
) -> (Vec<f64>, f64) {
    todo!()
}

/// The `[picker]` settings.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PickerSettings {}

impl PickerSettings {
    /// Every key with its meaning, for `abalo config` and the manual.
    pub const HELP: &[(&str, &str)] = &[];

    pub fn for_profile(profile: crate::model::Profile) -> PickerSettings {
        PickerSettings {}
    }

    /// Refuses values that make no sense, naming the key.
    pub fn check(&self) -> anyhow::Result<()> {
        Ok(())
    }
}
