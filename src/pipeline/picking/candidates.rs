//! The onsets that an analyst may choose from at one station.

use super::{LOOK_AFTER_S, LOOK_BEFORE_S};
use crate::analysis::pick::{SecondLook, is_apart, picked_streams};
use crate::model::{Pick, Span, StreamId, Time, Trace, Wave};
use crate::signal::rotation;
use crate::workspace::Workspace;

/// P is sought so many seconds, and this share of its travel time, either side of its prediction. That is far more than
/// the associator allows, since the onsets that it left out are the ones wanted.
const P_REACH: (f64, f64) = (2.0, 0.03);
const S_REACH: (f64, f64) = (3.5, 0.05);
/// S is not sought in this share of the predicted time from P to S, in which P is still growing.
const P_SHARE: f64 = 0.4;
/// How long before a clear P its weak start is sought.
const WEAK_START_S: f64 = 1.2;
const MOST_OF_A_WAVE: usize = 3;

/// What an origin knows of one wave at a station.
#[derive(Clone, Copy, Debug)]
pub struct ExpectedWave {
    pub predicted: Option<Time>,
    pub picked: Option<Time>,
}

impl ExpectedWave {
    fn window(self, origin_time: Time, (least_s, share): (f64, f64)) -> Option<Span> {
        let around = |time: Time| {
            let reach_s = least_s + share * time.seconds_since(origin_time).max(0.0);
            Span::around(time, reach_s, reach_s)
        };
        self.predicted.or(self.picked).map(around)
    }
}

/// The onsets of P and of S other than the picked ones, each the clearest first. `channels` are one sensor's.
pub fn candidate_onsets(
    channels: &[(StreamId, Vec<Trace>)],
    origin_time: Time,
    p: ExpectedWave,
    s: ExpectedWave,
    workspace: &Workspace,
) -> [Vec<Pick>; 2] {
    let streams: Vec<StreamId> = channels.iter().map(|(stream, _)| *stream).collect();
    let Some(sensor) = workspace.inventory.sensors(&streams, origin_time).into_iter().next() else {
        return Default::default();
    };
    let (settings, inventory) = (workspace.settings.picker.get(sensor.lead().station_id()), &workspace.inventory);
    let search = |wave: Wave, window: Option<Span>, earlier: Option<Time>, after_s: f64| {
        let span = window?.padded(LOOK_BEFORE_S, after_s);
        let cut = channels.iter().flat_map(|(_, traces)| traces).filter_map(|trace| trace.cut(span));
        let traces = rotation::upright(&sensor, cut.collect(), inventory);
        let look = SecondLook::new(&picked_streams(&sensor, settings), &traces, wave, window?, settings)?;
        Some(look.candidates(earlier, inventory).into_iter().take(MOST_OF_A_WAVE).collect::<Vec<Pick>>())
    };
    let before_s = Span::new(Time::MIN, s.picked.unwrap_or(Time::MAX));
    let p_window = p.window(origin_time, P_REACH).and_then(|window| window.intersection(before_s));
    let mut p_onsets = search(Wave::P, p_window, None, LOOK_AFTER_S).unwrap_or_default();
    // A weak start stands out only without the stronger waves behind it.
    let lead = p.picked.or(p_onsets.first().map(|pick| pick.time)).map(|time| Span::around(time, WEAK_START_S, 0.0));
    let start = search(Wave::P, lead, None, 0.0).unwrap_or_default().into_iter().next();
    p_onsets.extend(start.filter(|start| p_onsets.iter().all(|known| is_apart(start, known.time))));
    let p_time = p.picked.or(p_onsets.iter().map(|pick| pick.time).min());
    let lag_s = s.predicted.zip(p.predicted).map_or(0.0, |(s, p)| s.seconds_since(p));
    let after_p = Span::new(p_time.map_or(Time::MIN, |time| time.plus_seconds(P_SHARE * lag_s)), Time::MAX);
    let s_window = s.window(origin_time, S_REACH).and_then(|window| window.intersection(after_p));
    let s_onsets = search(Wave::S, s_window, p_time, LOOK_AFTER_S).unwrap_or_default();
    [(p_onsets, p.picked), (s_onsets, s.picked)].map(|(onsets, picked)| {
        onsets.into_iter().filter(|onset| picked.is_none_or(|time| is_apart(onset, time))).collect()
    })
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::feed::{Source, Waveforms};
    use crate::format::events;
    use crate::format::table::DateOptions;
    use crate::model::{Inventory, Profile};
    use crate::settings::Settings;
    use crate::signal::synthetic::noise;

    fn without_stations(waveforms: Waveforms) -> Workspace {
        Workspace::in_memory(
            Settings::for_profile(Profile::Auto),
            Inventory::default(),
            waveforms,
            Path::new("unused.db"),
        )
    }

    /// For P and for S: the labelled onsets, those among the candidates, and all candidates.
    fn offered(set: &str) -> [[usize; 3]; 2] {
        let folder = Path::new(&std::env::var("ABALO_TEST_DATA").unwrap()).join("data").join(set);
        let sources = [Source::Path(folder.join("waveforms"))];
        let waveforms = Waveforms::open(
            &sources,
            &Settings::for_profile(Profile::Auto).feed,
            Path::new("unused.db"),
            &Default::default(),
        );
        let workspace = without_stations(waveforms.unwrap());
        let labels = std::fs::read(folder.join("picks.csv")).unwrap();
        let labels = events::read_picks(&labels, set, &DateOptions::default()).unwrap().value;
        let (mut rng, mut counts) = (rand_chacha::ChaCha8Rng::seed_from_u64(1), [[0; 3]; 2]);
        for label in &labels {
            let (Some(wave), span) = (label.phase.wave(), Span::around(label.time, 25.0, 10.0)) else { continue };
            let mut streams = workspace.waveforms.streams(span);
            streams.retain(|stream| stream.station_id().matches(label.stream.station_id()));
            let read = |stream: StreamId| (stream, workspace.waveforms.read(&stream, span).value);
            let channels = Vec::from_iter(streams.into_iter().map(read));
            let predicted = Some(label.time.plus_seconds(rng.random_range(-1.5..1.5)));
            let is_its_p = |other: &&Pick| {
                other.phase == Wave::P.into()
                    && other.stream.station == label.stream.station
                    && span.contains(other.time)
            };
            let expected = ExpectedWave { predicted, picked: None };
            let [p, s] = match wave {
                Wave::P => [expected, ExpectedWave { predicted: None, picked: None }],
                Wave::S => {
                    [ExpectedWave { predicted: None, picked: labels.iter().find(is_its_p).map(|p| p.time) }, expected]
                }
            };
            let onsets = &candidate_onsets(&channels, label.time, p, s, &workspace)[wave as usize];
            let is_near = |pick: &Pick| pick.time.seconds_since(label.time).abs() <= [0.25, 0.5][wave as usize];
            let row = [usize::from(!channels.is_empty()), usize::from(onsets.iter().any(is_near)), onsets.len()];
            counts[wave as usize].iter_mut().zip(row).for_each(|(count, more)| *count += more);
        }
        counts
    }

    #[test]
    fn the_weak_start_of_a_picked_p_is_offered_and_the_pick_itself_is_not() {
        let size = |index: usize| match index {
            ..2000 => 1.0,
            2000..2040 => 5.0,
            _ => 300.0,
        };
        let samples = noise(1, 3000).into_iter().enumerate().map(|(index, sample)| size(index) * sample).collect();
        let trace = Trace { stream: "XX.A..HHZ".parse().unwrap(), start: Time::default(), rate_hz: 100.0, samples };
        let (start, picked) = (trace.time_of(2000), Some(trace.time_of(2040)));
        let workspace = without_stations(Waveforms::from_traces(Vec::new()));
        let (p, s) = (ExpectedWave { predicted: picked, picked }, ExpectedWave { predicted: None, picked: None });
        let [onsets, _] = candidate_onsets(&[(trace.stream, vec![trace])], start, p, s, &workspace);
        let later_s = Vec::from_iter(onsets.iter().map(|onset| onset.time.seconds_since(start)));
        assert!(later_s.iter().any(|s| s.abs() < 0.1) && later_s.iter().all(|s| (s - 0.4).abs() > 0.1), "{later_s:?}");
    }

    #[test]
    fn at_any_rate_and_with_any_gaps_and_picks_the_candidates_lie_within_the_data() {
        let (mut rng, workspace) =
            (rand_chacha::ChaCha8Rng::seed_from_u64(2), without_stations(Waveforms::from_traces(Vec::new())));
        let (at, mut count) = (|seconds: f64| Time::default().plus_seconds(seconds), 0);
        for seed in 0..150 {
            let rate_hz = [1.0, 4.0, 20.0, 100.0][rng.random_range(0..4)];
            let mut piece = |stream: StreamId, start_s: f64| {
                let (length, onset) = (rng.random_range(0.0..20.0) * rate_hz, rng.random_range(0.0..20.0) * rate_hz);
                let samples = (0..).zip(noise(seed, length as usize));
                let samples = samples.map(|(index, sample)| sample * if f64::from(index) < onset { 1.0 } else { 30.0 });
                Trace { stream, start: at(start_s), rate_hz, samples: samples.collect() }
            };
            let streams = ["XX.A..HHZ", "XX.A..HHN", "XX.A..HHE"].map(|name| name.parse().unwrap());
            let channels = streams.map(|stream| (stream, vec![piece(stream, 0.0), piece(stream, 20.0)]));
            let mut time = || rng.random_bool(0.7).then(|| at(rng.random_range(-5.0..45.0)));
            let [p, s] = [(); 2].map(|()| ExpectedWave { predicted: time(), picked: time() });
            for onset in candidate_onsets(&channels[..1 + seed as usize % 3], at(0.0), p, s, &workspace).concat() {
                assert!(channels[0].1.iter().any(|piece| piece.span().contains(onset.time)), "seed {seed}");
                count += 1;
            }
        }
        assert!(count > 20, "{count}");
    }

    #[test]
    #[ignore = "needs ABALO_TEST_DATA"]
    fn most_onsets_that_analysts_picked_are_among_the_candidates() {
        let sets = [("ncedc", 0.9), ("whataroa", 0.7)].map(|(set, least_share)| (set, offered(set), least_share));
        println!("{sets:?}");
        for (set, counts, least_share) in sets {
            for [labelled, found, _] in counts {
                assert!(labelled > 50 && found as f64 >= least_share * labelled as f64, "{set}: {counts:?}");
            }
        }
    }
}
