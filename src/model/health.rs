//! The state of a live feed, as the process that receives it last reported it.

use serde::{Deserialize, Serialize};

use super::{StationId, Time};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct FeedHealth {
    /// By the wall clock, about once a second. An old report means that the process has died.
    pub reported: Time,
    /// The process ended on purpose.
    pub stopped: bool,
    /// The network's clock: the time that most stations have reached.
    pub data_time: Option<Time>,
    pub links: Vec<LinkHealth>,
    pub stations: Vec<StationHealth>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct LinkHealth {
    /// Without credentials.
    pub address: String,
    pub connected: bool,
    /// Why it is down.
    pub fault: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct StationHealth {
    pub id: StationId,
    /// The age of its newest sample; `None` before any has come.
    pub latency_s: Option<f64>,
    /// In the last hour.
    pub gaps: usize,
    pub picks_per_hour: f64,
    /// RMS of the vertical.
    pub noise_counts: Option<f64>,
    /// Anything else: `refused by the server`, `clock jumped`.
    pub note: String,
}
