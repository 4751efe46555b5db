//! From waveforms to picks.
//!
//! Each station's picker restarts on every full hour, after a warm-up. A pick therefore depends on a bounded stretch of
//! data, and is the same live or archived, on any number of threads, in any shard and after any interruption.

mod archive;
mod candidates;
mod live;
mod reader;
mod session;
mod standby;
#[cfg(test)]
mod tests;
pub mod tuning;

use std::collections::BTreeMap;

pub use archive::{blocks, pick_span, pick_spans, pick_windows};
pub use candidates::{ExpectedWave, candidate_onsets};
pub use live::{LONGEST_WAIT_S, LivePicker};

use crate::analysis::pick::{SecondLook, pickable_sensors, picked_streams, taken_streams};
use crate::model::{NANOS_PER_SECOND, Pick, SensorChannels, Span, StationId, StreamId, Time, Trace, Wave};
use crate::signal::liveness::live_spans;
use crate::signal::rotation;
use crate::workspace::Workspace;

pub const BLOCK_NANOS: i64 = 3600 * NANOS_PER_SECOND;
const WARM_UP_NANOS: i64 = 300 * NANOS_PER_SECOND;

/// The data that `look_again` reads around its window.
pub const LOOK_BEFORE_S: f64 = 15.0;
pub const LOOK_AFTER_S: f64 = 3.0;
/// A sensor is passed over for a worse one that is live this many times as long.
const LONGER_BY: f64 = 2.0;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct PickBatch {
    /// By time, stream and phase.
    pub picks: Vec<Pick>,
    /// When each station could have picked, by station and time.
    pub working: Vec<(StationId, Span)>,
    /// No earlier pick will follow from that station. Only the stations that have moved on are listed.
    pub final_until: Vec<(StationId, Time)>,
}

impl PickBatch {
    /// Several batches as one, in order.
    fn merged(batches: impl IntoIterator<Item = PickBatch>) -> PickBatch {
        let mut all = PickBatch::default();
        for batch in batches {
            all.picks.extend(batch.picks);
            all.working.extend(batch.working);
            all.final_until.extend(batch.final_until);
        }
        all.picks.sort_by_key(|pick| (pick.time, pick.stream, pick.phase));
        all.working.sort_by_key(|(station, span)| (*station, span.start));
        all.working.dedup_by(|(station, span), (earlier_station, earlier)| {
            let adjoins = station == earlier_station && span.start <= earlier.end;
            if adjoins {
                *earlier = earlier.hull(*span);
            }
            adjoins
        });
        all.final_until.sort_by_key(|&(station, time)| (station, std::cmp::Reverse(time)));
        all.final_until.dedup_by_key(|(station, _)| *station);
        all
    }
}

/// The start of the data on which the picks from this time on depend.
pub fn history_start(from: Time) -> Time {
    from.floor(BLOCK_NANOS).plus_nanos(-WARM_UP_NANOS)
}

/// The clearest onset of a wave within a window, under a lower bar than a trigger has to pass.
pub fn look_again(workspace: &Workspace, station: StationId, wave: Wave, window: Span) -> Option<Pick> {
    let settings = workspace.settings.picker.get(station);
    let span = window.padded(LOOK_BEFORE_S, LOOK_AFTER_S);
    let (streams, traces) = read_live_sensor(workspace, station, span);
    SecondLook::new(&streams, &traces, wave, window, settings)?.clearest(&workspace.inventory)
}

/// The streams that are picked at a station during a short span, the vertical first, and their upright traces.
///
/// They are those of the best sensor, unless another is live for far more of the span.
pub fn read_live_sensor(workspace: &Workspace, station: StationId, span: Span) -> (Vec<StreamId>, Vec<Trace>) {
    let mut offered = workspace.waveforms.streams_of(station, span);
    if offered.is_empty() {
        offered = workspace.waveforms.streams(span);
        offered.retain(|stream| stream.station_id().matches(station));
    }
    let settings = workspace.settings.picker.get(station);
    let mut best: Option<(f64, SensorChannels, Vec<Trace>)> = None;
    for sensor in pickable_sensors(&offered, span.end, &workspace.inventory, settings) {
        let traces = workspace.waveforms.read(&sensor.lead(), span).value;
        let live_s: f64 = traces.iter().flat_map(live_spans).map(Span::seconds).sum();
        if best.as_ref().is_none_or(|(longest_s, ..)| live_s > LONGER_BY * longest_s) {
            best = Some((live_s, sensor, traces));
        }
        if LONGER_BY * live_s >= span.seconds() {
            break;
        }
    }
    let Some((_, sensor, mut traces)) = best else { return Default::default() };
    traces.extend(
        taken_streams(&sensor, settings)[1..].iter().flat_map(|stream| workspace.waveforms.read(stream, span).value),
    );
    (picked_streams(&sensor, settings), rotation::upright(&sensor, traces, &workspace.inventory))
}

fn streams_by_station(workspace: &Workspace, span: Span) -> BTreeMap<StationId, Vec<StreamId>> {
    let mut stations: BTreeMap<StationId, Vec<StreamId>> = BTreeMap::new();
    for stream in workspace.waveforms.streams(span) {
        stations.entry(stream.station_id()).or_default().push(stream);
    }
    stations
}

/// The block that holds a time.
fn block_at(time: Time) -> Span {
    let start = time.floor(BLOCK_NANOS);
    Span::new(start, start.plus_nanos(BLOCK_NANOS))
}
