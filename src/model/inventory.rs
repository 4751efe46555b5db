//! Stations and their channels through time.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::response::Response;
use super::{Code, Point, Span, StationId, StreamId, Time};

/// One epoch of a station.
#[derive(Clone, Debug, PartialEq)]
pub struct Station {
    pub id: StationId,
    pub point: Point,
    /// Above sea level.
    pub elevation_m: f64,
    pub epoch: Span,
    pub name: String,
    /// Empty where the file listed stations only.
    pub channels: Vec<Channel>,
}

impl Station {
    /// A station that always stood there, without channels.
    pub fn new(id: StationId, point: Point, elevation_m: f64) -> Station {
        Station { id, point, elevation_m, epoch: Span::ALL, name: String::new(), channels: Vec::new() }
    }

    /// A station of a response file without coordinates. It never enters an `Inventory`, but its channels may.
    pub fn unplaced(channel: Channel) -> Station {
        let station = Station::new(channel.stream.station_id(), Point::new(f64::NAN, f64::NAN), 0.0);
        Station { epoch: channel.epoch, channels: vec![channel], ..station }
    }

    pub fn has_position(&self) -> bool {
        self.point.latitude.is_finite()
    }
}

/// One epoch of a channel.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Channel {
    pub stream: StreamId,
    pub epoch: Span,
    pub rate_hz: Option<f64>,
    /// Clockwise from north.
    pub azimuth_deg: Option<f64>,
    /// Down from the horizontal: -90 points up.
    pub dip_deg: Option<f64>,
    /// Of the sensor below the station's surface.
    pub depth_m: f64,
    pub response: Option<Arc<Response>>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Inventory {
    /// Keyed by the station code alone, since picks often lack the network, and in capitals.
    epochs: BTreeMap<Code, Vec<Station>>,
}

impl Inventory {
    pub fn new(stations: impl IntoIterator<Item = Station>) -> Inventory {
        let mut epochs: BTreeMap<Code, Vec<Station>> = BTreeMap::new();
        for station in stations.into_iter().filter(Station::has_position) {
            epochs.entry(in_capitals(station.id.station)).or_default().push(station);
        }
        Inventory { epochs }
    }

    pub fn is_empty(&self) -> bool {
        self.epochs.is_empty()
    }

    /// Every epoch of every station, by station code.
    pub fn epochs(&self) -> impl Iterator<Item = &Station> {
        self.epochs.values().flatten()
    }

    /// Each station that was open at some time in the span, once, in its latest such epoch.
    pub fn stations_during(&self, span: Span) -> Vec<&Station> {
        let mut latest: BTreeMap<StationId, &Station> = BTreeMap::new();
        for station in self.epochs().filter(|station| station.epoch.overlaps(span)) {
            let kept = latest.entry(station.id).or_insert(station);
            if station.epoch.start > kept.epoch.start {
                *kept = station;
            }
        }
        latest.into_values().collect()
    }

    /// The station at that time, or in its nearest epoch. An empty network on either side matches any.
    pub fn station(&self, id: StationId, time: Time) -> Option<&Station> {
        let seconds_outside =
            |epoch: Span| epoch.start.seconds_since(time).max(time.seconds_since(epoch.end)).max(0.0) as u64;
        self.epochs_of(id).min_by_key(|station| {
            (station.id != id, seconds_outside(station.epoch), std::cmp::Reverse(station.epoch.start))
        })
    }

    /// The channel's epoch, chosen by time, then by sampling rate, then by the latest start.
    pub fn channel(&self, stream: &StreamId, time: Time, rate_hz: Option<f64>) -> Option<&Channel> {
        let has_rate =
            |channel: &Channel| rate_hz.zip(channel.rate_hz).is_some_and(|(a, b)| (a / b - 1.0).abs() < 1e-3);
        self.epochs_of(stream.station_id())
            .flat_map(|station| &station.channels)
            .filter(|channel| channel.stream.location == stream.location && channel.stream.channel == stream.channel)
            .filter(|channel| channel.epoch.contains(time))
            .max_by_key(|channel| (has_rate(channel), channel.epoch.start))
    }

    fn epochs_of(&self, id: StationId) -> impl Iterator<Item = &Station> {
        self.epochs.get(&in_capitals(id.station)).into_iter().flatten().filter(move |station| station.id.matches(id))
    }
}

fn in_capitals(code: Code) -> Code {
    let is_typed_small = code.as_str().bytes().any(|byte| byte.is_ascii_lowercase());
    if is_typed_small { Code::literal(&code.as_str().to_ascii_uppercase()) } else { code }
}
