//! Mechanisms and stress.

mod band;
pub mod beachball;
mod geometry;
pub mod greens;
pub mod polarities;
pub mod stress;
mod tensor;

pub use band::Band;
pub use geometry::{Axes, Axis, DoubleCouple, auxiliary_plane, axes, kagan_deg, ray};
pub use tensor::{Shares, Tensor, moment_magnitude};

/// Hears how much of some long work is done, 0-1, and ends the work by returning an error.
pub type Watcher<'a> = &'a (dyn Fn(f64) -> anyhow::Result<()> + Sync);

/// The `[source]` settings.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SourceSettings {}

impl SourceSettings {
    /// Every key with its meaning, for `abalo config` and the manual.
    pub const HELP: &[(&str, &str)] = &[];

    pub fn for_profile(profile: crate::model::Profile) -> SourceSettings {
        SourceSettings {}
    }

    /// Refuses values that make no sense, naming the key.
    pub fn check(&self) -> anyhow::Result<()> {
        Ok(())
    }
}
