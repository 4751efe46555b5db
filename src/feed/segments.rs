//! A summary of every run of samples without a gap, made without holding the samples.

use rayon::prelude::*;

use super::Waveforms;
use crate::model::{Outcome, Span, StreamId, Time, Trace, continues};

/// How much of a stream is in memory at once.
const WINDOW_S: f64 = 3600.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Segment {
    pub stream: StreamId,
    pub first_sample: Time,
    pub last_sample: Time,
    pub rate_hz: f64,
    pub count: usize,
    pub min: f64,
    pub max: f64,
}

impl Segment {
    fn of(trace: &Trace) -> Segment {
        let samples = || trace.samples.iter().copied();
        Segment {
            stream: trace.stream,
            first_sample: trace.start,
            last_sample: trace.time_of(trace.samples.len() - 1),
            rate_hz: trace.rate_hz,
            count: trace.samples.len(),
            min: samples().fold(f64::INFINITY, f64::min),
            max: samples().fold(f64::NEG_INFINITY, f64::max),
        }
    }

    fn extend(&mut self, next: Segment) {
        self.last_sample = next.last_sample;
        self.count += next.count;
        self.min = self.min.min(next.min);
        self.max = self.max.max(next.max);
    }
}

/// By stream and time.
pub fn segments(waveforms: &Waveforms, span: Span) -> Outcome<Vec<Segment>> {
    let streams = waveforms.streams(span);
    let of_streams: Vec<Outcome<Vec<Segment>>> =
        streams.par_iter().map(|stream| of_stream(waveforms, stream, span)).collect();
    let mut problems = waveforms.take_problems();
    let value = of_streams.into_iter().flat_map(|found| found.collect_into(&mut problems)).collect();
    Outcome { value, problems }
}

fn of_stream(waveforms: &Waveforms, stream: &StreamId, span: Span) -> Outcome<Vec<Segment>> {
    let mut found = Outcome::<Vec<Segment>>::default();
    for run in waveforms.availability(stream, span) {
        let mut from = run.start;
        while from < run.end {
            // The records of a slow channel are longer than the window.
            let slowest_s = found.value.last().map_or(0.0, |last| 1e4 / last.rate_hz);
            let window = Span::new(from, from.plus_seconds(WINDOW_S.max(slowest_s)).min(run.end));
            let traces = waveforms.read(stream, window).collect_into(&mut found.problems);
            for (index, next) in traces.iter().map(Segment::of).enumerate() {
                match found.value.last_mut() {
                    Some(last) if index == 0 && from > run.start && is_seamless(waveforms, last, &next) => {
                        last.extend(next);
                    }
                    _ => found.value.push(next),
                }
            }
            from = window.end;
        }
    }
    found.problems.dedup();
    found
}

/// A clock may drift by more than half a sample over a window, so where the times disagree the records decide.
fn is_seamless(waveforms: &Waveforms, last: &Segment, next: &Segment) -> bool {
    let interval_s = 1.0 / next.rate_hz;
    continues(last.last_sample.plus_seconds(1.0 / last.rate_hz), last.rate_hz, next.first_sample, next.rate_hz) || {
        let seam = waveforms.read(&next.stream, Span::around(next.first_sample, 2.0 * interval_s, interval_s / 2.0));
        matches!(&seam.value[..], [trace] if trace.samples.len() > 1)
    }
}
