//! From picks to scored origins.

use crate::model::Point;

/// What an automatic origin at some place needs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rule {
    pub max_distance_km: f64,
    pub min_picks: usize,
}

/// The rule that the settings give at a place, with these stations working.
pub fn rule_at(point: Point, stations: &[Point], settings: &AssociatorSettings) -> Rule {
    todo!()
}

/// The `[associator]` settings.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AssociatorSettings {}

impl AssociatorSettings {
    /// Every key with its meaning, for `abalo config` and the manual.
    pub const HELP: &[(&str, &str)] = &[];

    pub fn for_profile(profile: crate::model::Profile) -> AssociatorSettings {
        AssociatorSettings {}
    }

    /// Refuses values that make no sense, naming the key.
    pub fn check(&self) -> anyhow::Result<()> {
        Ok(())
    }
}
