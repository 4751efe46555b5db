//! From picks to a hypocentre with its errors.

use crate::earth::{Ray, TravelTimes};
use crate::model::{Hypocentre, Inventory, Origin, PerStation, Phase, Pick, Point, SiteSettings, Station, Time};

/// A pick as the locator should take it.
#[derive(Clone, Copy, Debug)]
pub struct Observation<'a> {
    pub pick: &'a Pick,
    pub phase: Phase,
    /// An unused pick still gets its residual.
    pub used: bool,
    pub weight: f64,
}

impl<'a> Observation<'a> {
    pub fn of(pick: &'a Pick) -> Observation<'a> {
        Observation { pick, phase: pick.phase, used: true, weight: 1.0 }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum Depth {
    /// Free only where the data resolve it.
    #[default]
    Auto,
    Free,
    Fixed(f64),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Constraints {
    pub depth: Depth,
    pub max_depth_km: Option<f64>,
    pub epicentre: Option<Point>,
    pub time: Option<Time>,
    /// Descend from here only, without the global search: the fast way for the associator.
    pub start: Option<Hypocentre>,
}

#[derive(Clone, Copy)]
pub struct Locator<'a> {
    pub inventory: &'a Inventory,
    pub travel_times: &'a TravelTimes,
    pub settings: &'a LocatorSettings,
    pub sites: &'a PerStation<SiteSettings>,
}

impl Locator<'_> {
    /// An automatic origin with one arrival for each observation, in their order, and an identifier
    /// derived from its content. A pick at an unknown station gives an unused arrival and a warning.
    pub fn locate(&self, observations: &[Observation<'_>], constraints: &Constraints) -> anyhow::Result<Origin> {
        todo!()
    }

    /// The origin that these observations make at a given hypocentre, which does not move.
    pub fn evaluate(&self, observations: &[Observation<'_>], hypocentre: Hypocentre) -> Origin {
        todo!()
    }

    /// The ray of a phase to a station, with its elevation and corrections in the time.
    pub fn predict(&self, hypocentre: &Hypocentre, station: &Station, phase: Phase) -> Option<Ray> {
        todo!()
    }
}

/// The `[locator]` settings.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LocatorSettings {}

impl LocatorSettings {
    /// Every key with its meaning, for `abalo config` and the manual.
    pub const HELP: &[(&str, &str)] = &[];

    pub fn for_profile(profile: crate::model::Profile) -> LocatorSettings {
        LocatorSettings {}
    }

    /// Refuses values that make no sense, naming the key.
    pub fn check(&self) -> anyhow::Result<()> {
        Ok(())
    }
}
