//! Network and station magnitudes, and the readings behind them.

use serde::{Deserialize, Serialize};

use super::{Id, Mode, Span, StreamId, Time};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Magnitude {
    pub id: Id,
    pub origin: Option<Id>,
    /// `ML`, `MLv`, `mR`, `Md`, `Mw`, or whatever an imported file calls it.
    pub kind: String,
    pub value: f64,
    pub uncertainty: Option<f64>,
    /// Of the stations used. An imported magnitude may have this without its stations.
    pub station_count: Option<usize>,
    pub stations: Vec<StationMagnitude>,
    pub mode: Mode,
    pub author: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct StationMagnitude {
    pub stream: StreamId,
    pub value: Option<f64>,
    pub distance_km: Option<f64>,
    pub amplitude: Option<Id>,
    /// Why the network value does not use it.
    pub left_out: Option<LeftOut>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum LeftOut {
    Clipped,
    LowSnr,
    OutOfRange,
    Gap,
    NoData,
    NoResponse,
    UnknownUnit,
    /// A station without a pick that disagrees with those that have one, as a burst of noise would.
    Outlier,
    /// By the analyst, the settings or the agency that it came from.
    SwitchedOff,
}

impl std::fmt::Display for LeftOut {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(match self {
            LeftOut::Clipped => "clipped",
            LeftOut::LowSnr => "low SNR",
            LeftOut::OutOfRange => "out of range",
            LeftOut::Gap => "gap",
            LeftOut::NoData => "no data",
            LeftOut::NoResponse => "no response",
            LeftOut::UnknownUnit => "unknown unit",
            LeftOut::Outlier => "outlier",
            LeftOut::SwitchedOff => "switched off",
        })
    }
}

/// A peak or a duration read from a trace.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Amplitude {
    pub id: Id,
    pub stream: StreamId,
    pub pick: Option<Id>,
    /// The magnitude that it serves, or the reading's name in an imported file (`IAML`).
    pub kind: String,
    pub value: f64,
    /// `m`, `m/s` or `s`; empty where an imported file gave none.
    pub unit: String,
    pub period_s: Option<f64>,
    pub snr: Option<f64>,
    /// Of the peak, or of the coda's end.
    pub time: Option<Time>,
    pub window: Option<Span>,
    /// A manual reading is kept through relocations, and counts even if it is weak or clipped.
    pub mode: Mode,
}
