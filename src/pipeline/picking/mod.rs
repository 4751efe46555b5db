//! From waveforms to picks.
//!
//! Each station's picker restarts on every full hour, after a warm-up. A pick therefore depends on a bounded stretch of
//! data, and is the same live or archived, on any number of threads, in any shard and after any interruption.

mod archive;
mod live;
mod reader;
mod session;
#[cfg(test)]
mod tests;
pub mod tuning;

use std::collections::BTreeMap;

pub use archive::{blocks, pick_span, pick_spans};
pub use live::{LONGEST_WAIT_S, LivePicker};

use crate::analysis::pick;
use crate::model::{NANOS_PER_SECOND, Pick, Span, StationId, StreamId, Time, Trace, Wave};
use crate::workspace::Workspace;

pub const BLOCK_NANOS: i64 = 3600 * NANOS_PER_SECOND;
const WARM_UP_NANOS: i64 = 300 * NANOS_PER_SECOND;

/// The data that `look_again` reads around its window.
pub const LOOK_BEFORE_S: f64 = 15.0;
pub const LOOK_AFTER_S: f64 = 3.0;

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
    let offered = workspace.waveforms.streams_of(station, span);
    let streams = archive::chosen_streams(workspace, &offered, span);
    let traces: Vec<Trace> = streams.iter().flat_map(|stream| workspace.waveforms.read(stream, span).value).collect();
    pick::look_again(&streams, &traces, wave, window, settings, &workspace.inventory)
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
