//! Settings that a network or a station can override.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::response::MotionUnit;
use super::{Code, StationId, check_ranges};

const COUNTS: &str = "counts";

/// One complete value for every station: its own, else its network's, else the default.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PerStation<T> {
    pub default: T,
    pub networks: BTreeMap<Code, T>,
    pub stations: BTreeMap<StationId, T>,
}

impl<T> PerStation<T> {
    pub fn uniform(default: T) -> PerStation<T> {
        PerStation { default, networks: BTreeMap::new(), stations: BTreeMap::new() }
    }

    pub fn get(&self, id: StationId) -> &T {
        if self.stations.is_empty() && self.networks.is_empty() {
            return &self.default;
        }
        let in_any_network = StationId { network: Code::default(), ..id };
        let standard = id.in_standard_form();
        [id, in_any_network, standard, StationId { station: standard.station, ..in_any_network }]
            .iter()
            .find_map(|name| self.stations.get(name))
            .or_else(|| self.networks.get(&id.network).or_else(|| self.networks.get(&standard.network)))
            .unwrap_or(&self.default)
    }
}

/// How a station takes part in association and location: the `[site]` settings.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SiteSettings {
    pub enabled: bool,
    pub max_distance_deg: f64,
    pub p_delay_s: f64,
    pub s_delay_s: f64,
    pub sample_unit: String,
}

impl Default for SiteSettings {
    fn default() -> SiteSettings {
        SiteSettings {
            enabled: true,
            max_distance_deg: 180.0,
            p_delay_s: 0.0,
            s_delay_s: 0.0,
            sample_unit: COUNTS.to_owned(),
        }
    }
}

impl SiteSettings {
    /// Every key with its meaning, for `abalo config` and the manual.
    pub const HELP: &[(&str, &str)] = &[
        ("enabled", "Whether automatic origins may use the station."),
        ("max_distance_deg", "Automatic origins farther than this do not use the station."),
        ("p_delay_s", "Added to the station's predicted P times."),
        ("s_delay_s", "Added to the station's predicted S times."),
        ("sample_unit", "counts, or the unit of samples that are ground motion already, such as m/s, nm or gal."),
    ];

    /// The unit of the samples, unless they are counts.
    pub fn motion_unit(&self) -> Option<&str> {
        Some(self.sample_unit.as_str()).filter(|unit| *unit != COUNTS)
    }

    /// Refuses values that make no sense, naming the key.
    pub fn check(&self) -> anyhow::Result<()> {
        if let Some(unit) = self.motion_unit().filter(|unit| MotionUnit::parse(unit).is_none()) {
            anyhow::bail!("sample_unit: {unit:?} is neither {COUNTS} nor a unit of ground motion, such as m/s");
        }
        check_ranges([
            // SeisComP's station.conf writes "any distance" as 360, and people write 999.
            ("max_distance_deg", self.max_distance_deg, 0.0, 1e9),
            // A delay may stand for a wrong clock as well as for the ground.
            ("p_delay_s", self.p_delay_s, -120.0, 120.0),
            ("s_delay_s", self.s_delay_s, -120.0, 120.0),
        ])
    }
}
