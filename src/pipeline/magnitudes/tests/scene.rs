//! A simulated event of known ML at four three-component stations.

use std::f64::consts::TAU;
use std::path::Path;
use std::sync::Arc;

use rand::{RngExt, SeedableRng};

use crate::earth::geodesy;
use crate::feed::Waveforms;
use crate::model::response::{Gain, Response};
use crate::model::{
    Arrival, Channel, Event, Hypocentre, Id, Inventory, Origin, Phase, Pick, Point, Profile, Span, Station, StreamId,
    Trace,
};
use crate::settings::Settings;
use crate::workspace::Workspace;

pub const ML: f64 = 3.2;
const DISTANCES_KM: [f64; 4] = [40.0, 90.0, 150.0, 260.0];
const RATE_HZ: f64 = 40.0;
const COUNTS_PER_M_S: f64 = 1e9;

pub struct Scene {
    pub settings: Settings,
    pub stations: Vec<Station>,
    pub traces: Vec<Trace>,
    pub event: Event,
}

pub fn stream(station: usize, channel: &str) -> StreamId {
    format!("XX.ST{station}..{channel}").parse().unwrap()
}

impl Scene {
    pub fn usual() -> Scene {
        Scene::in_profile(Profile::Auto)
    }

    pub fn in_profile(profile: Profile) -> Scene {
        let source =
            Hypocentre { time: "2024-03-05T12:00:00".parse().unwrap(), point: Point::new(-15.0, -47.0), depth_km: 0.0 };
        let origin = Origin { id: Id::new("first"), hypocentre: source, ..Default::default() };
        let event = Event { id: Id::new("event"), origins: vec![origin], ..Default::default() };
        let mut scene =
            Scene { settings: Settings::for_profile(profile), stations: Vec::new(), traces: Vec::new(), event };
        (0..DISTANCES_KM.len()).for_each(|index| scene.add_station(index, source));
        scene
    }

    fn add_station(&mut self, index: usize, source: Hypocentre) {
        let distance_km = DISTANCES_KM[index];
        let streams = ["HHZ", "HHN", "HHE"].map(|channel| stream(index, channel));
        let sensitivity = Some(Gain { value: COUNTS_PER_M_S, frequency_hz: 1.0 });
        let response = Some(Arc::new(Response { unit: "m/s".to_owned(), sensitivity, stages: Vec::new() }));
        let channels = streams.map(|stream| Channel {
            stream,
            epoch: Span::ALL,
            response: response.clone(),
            ..Default::default()
        });
        let point = geodesy::destination(source.point, 90.0 * index as f64, distance_km);
        self.stations.push(Station { channels: channels.into(), ..Station::new(streams[0].station_id(), point, 0.0) });
        let start = source.time.plus_seconds(-30.0);
        self.traces.extend(streams.map(|stream| Trace {
            stream,
            start,
            rate_hz: RATE_HZ,
            samples: samples(distance_km),
        }));
        let pick = Pick::new(streams[0], Phase::P, source.time.plus_seconds(distance_km / 6.0));
        self.event.origins[0].arrivals.push(Arrival {
            pick: pick.id.clone(),
            phase: Phase::P,
            used: true,
            weight: 1.0,
            ..Default::default()
        });
        self.event.picks.push(pick);
    }

    pub fn measured(mut self) -> (Event, Workspace) {
        let (inventory, waveforms) = (Inventory::new(self.stations), Waveforms::from_traces(self.traces));
        let workspace = Workspace::in_memory(self.settings, inventory, waveforms, Path::new("unused.db"));
        assert_eq!(super::measure(&mut self.event, &workspace), []);
        (self.event, workspace)
    }
}

/// A P wave and an S wave five times as large, at 2.3 Hz, where a Wood-Anderson has 0.964 of its full gain.
fn samples(distance_km: f64) -> Vec<f64> {
    let ground_nm = 10_f64.powf(ML - 1.11 * distance_km.log10() - 0.00189 * distance_km + 2.09) / 0.964;
    let counts = ground_nm * 1e-9 * TAU * 2.3 * COUNTS_PER_M_S;
    let train = |after_s: f64| (after_s.max(0.0) / 3.0) * (1.0 - after_s.max(0.0) / 3.0).exp();
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(distance_km as u64);
    let sample = |index: usize| {
        let time_s = index as f64 / RATE_HZ - 30.0;
        let envelope = (0.2 * train(time_s - distance_km / 6.0)).max(train(time_s - distance_km / 3.5));
        (counts * envelope * (TAU * 2.3 * time_s).sin() + random.random_range(-10.0..10.0)).round()
    };
    (0..(200.0 * RATE_HZ) as usize).map(sample).collect()
}
