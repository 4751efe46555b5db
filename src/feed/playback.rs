//! A recording, handed over record by record as if it were happening now.

use std::collections::VecDeque;
use std::time::Instant;

use anyhow::Result;

use super::{Delivery, Waveforms};
use crate::format::miniseed::{self, Records};
use crate::model::{Span, StreamId, Time, merge_spans};

/// How much is read ahead.
const SLICE_S: f64 = 120.0;
/// Shorter silences of the whole network are played like anything else; longer ones are skipped.
const PLAYED_SILENCE_S: f64 = 60.0;
const MOST_RECORDS_AT_ONCE: usize = 8192;

pub struct Playback {
    recorded: Waveforms,
    speed: f64,
    /// What has not been read yet.
    unread: VecDeque<Span>,
    /// With the time of each one's end, in order.
    records: VecDeque<(Time, Vec<u8>)>,
    clock: Time,
    last_taken: Instant,
}

impl Playback {
    /// At an infinite speed, records come as fast as they are taken.
    pub fn new(recorded: &Waveforms, span: Span, speed: f64) -> Playback {
        let held = recorded.streams(span).into_iter().flat_map(|stream| recorded.availability(&stream, span));
        let unread = merge_spans(held.collect(), PLAYED_SILENCE_S).into();
        let recorded = recorded.clone();
        Playback { recorded, speed, unread, records: VecDeque::new(), clock: Time::MIN, last_taken: Instant::now() }
    }

    /// The time that is being played.
    pub fn clock(&self) -> Time {
        self.clock
    }

    /// Whether it plays so fast that it must be taken from without a pause.
    pub fn is_behind(&self) -> bool {
        self.speed > SLICE_S
    }

    /// The records that were completed since the last call; `None` after the last.
    pub fn take(&mut self) -> Result<Option<Vec<Delivery>>> {
        let elapsed_s = std::mem::replace(&mut self.last_taken, Instant::now()).elapsed().as_secs_f64();
        let mut due = self.clock.plus_seconds((elapsed_s * self.speed).min(SLICE_S));
        let mut deliveries = Vec::new();
        while deliveries.len() < MOST_RECORDS_AT_ONCE {
            if let Some((end, record)) = self.records.pop_front_if(|(end, _)| *end <= due) {
                deliveries.push(Delivery::Record(record, None));
                self.clock = end;
            } else if !self.records.is_empty() {
                self.clock = due;
                break;
            } else if let Some(start) = self.read_slice()? {
                due = due.max(start);
            } else {
                return Ok(Some(deliveries).filter(|last| !last.is_empty()));
            }
        }
        Ok(Some(deliveries))
    }

    /// Returns the start of the slice, if there was one left.
    fn read_slice(&mut self) -> Result<Option<Time>> {
        let Some(unread) = self.unread.pop_front() else { return Ok(None) };
        let slice = Span::new(unread.start, unread.start.plus_seconds(SLICE_S).min(unread.end));
        if slice.end < unread.end {
            self.unread.push_front(Span::new(slice.end, unread.end));
        }
        let windows: Vec<(StreamId, Span)> =
            self.recorded.streams(slice).into_iter().map(|stream| (stream, slice)).collect();
        let mut bytes = Vec::new();
        for trace in self.recorded.read_many(&windows).value {
            miniseed::write(&trace, &mut bytes)?;
        }
        self.records.extend(Records::new(&bytes).map(|record| (record.header.span().end, record.bytes.to_vec())));
        self.records.make_contiguous().sort_by_key(|(end, _)| *end);
        Ok(Some(slice.start))
    }
}
