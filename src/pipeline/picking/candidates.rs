//! The onsets that an analyst may choose from at one station.

use super::{LOOK_AFTER_S, LOOK_BEFORE_S};
use crate::analysis::pick::{CANDIDATES_APART_S, SecondLook, picked_streams};
use crate::model::{Pick, Span, StreamId, Time, Trace, Wave};
use crate::signal::rotation;
use crate::workspace::Workspace;

/// P is sought so many seconds, and this share of its travel time, either side of its prediction. That is far more than
/// the associator allows, since the onsets that it left out are the ones wanted.
const P_REACH: (f64, f64) = (2.0, 0.03);
const S_REACH: (f64, f64) = (3.5, 0.05);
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
    let search = |wave: Wave, window: Option<Span>, earlier: Option<Time>| {
        let span = window?.padded(LOOK_BEFORE_S, LOOK_AFTER_S);
        let cut = channels.iter().flat_map(|(_, traces)| traces).filter_map(|trace| trace.cut(span));
        let traces = rotation::upright(&sensor, cut.collect(), inventory);
        let look = SecondLook::new(&picked_streams(&sensor, settings), &traces, wave, window?, settings)?;
        Some(look.candidates(earlier, inventory).into_iter().take(MOST_OF_A_WAVE).collect::<Vec<Pick>>())
    };
    let before_s = Span::new(Time::MIN, s.picked.unwrap_or(Time::MAX));
    let p_window = p.window(origin_time, P_REACH).and_then(|window| window.intersection(before_s));
    let p_onsets = search(Wave::P, p_window, None).unwrap_or_default();
    let p_time = p.picked.or(p_onsets.iter().map(|pick| pick.time).min());
    let s_onsets = search(Wave::S, s.window(origin_time, S_REACH), p_time).unwrap_or_default();
    [(p_onsets, p.picked), (s_onsets, s.picked)].map(|(onsets, picked)| {
        let is_new = |pick: &Pick| picked.is_none_or(|time| pick.time.seconds_since(time).abs() > CANDIDATES_APART_S);
        onsets.into_iter().filter(is_new).collect()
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

    /// For P and for S: the labelled onsets, those among the candidates, and all candidates.
    fn offered(set: &str) -> [[usize; 3]; 2] {
        let folder = Path::new(&std::env::var("ABALO_TEST_DATA").unwrap()).join("data").join(set);
        let (settings, catalog) = (Settings::for_profile(Profile::Auto), Path::new("unused.db"));
        let sources = [Source::Path(folder.join("waveforms"))];
        let waveforms = Waveforms::open(&sources, &settings.feed, catalog, &Default::default()).unwrap();
        let workspace = Workspace::in_memory(settings, Inventory::default(), waveforms, catalog);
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
    #[ignore = "needs ABALO_TEST_DATA"]
    fn most_onsets_that_analysts_picked_are_among_the_candidates() {
        let sets = [("ncedc", 0.9), ("whataroa", 0.6)].map(|(set, least_share)| (set, offered(set), least_share));
        println!("{sets:?}");
        for (set, counts, least_share) in sets {
            for [labelled, found, _] in counts {
                assert!(labelled > 50 && found as f64 >= least_share * labelled as f64, "{set}: {counts:?}");
            }
        }
    }
}
