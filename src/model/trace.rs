//! Evenly sampled data.

use super::{Span, StreamId, Time};

/// Samples of one stream without a gap. The rate is positive.
#[derive(Clone, Debug, PartialEq)]
pub struct Trace {
    pub stream: StreamId,
    pub start: Time,
    pub rate_hz: f64,
    /// Counts as read; `f64` holds every integer and float encoding exactly.
    pub samples: Vec<f64>,
}

impl Trace {
    pub fn time_of(&self, index: usize) -> Time {
        self.start.plus_seconds(index as f64 / self.rate_hz)
    }

    /// The position of a time in samples, which may be fractional or outside the trace.
    pub fn position_of(&self, time: Time) -> f64 {
        time.seconds_since(self.start) * self.rate_hz
    }

    /// From the first sample to one interval after the last.
    pub fn span(&self) -> Span {
        Span::new(self.start, self.time_of(self.samples.len()))
    }

    /// The indices of the samples within a span.
    pub fn indices(&self, span: Span) -> std::ops::Range<usize> {
        // The margin keeps a sample that lies on the boundary from being lost to rounding.
        let first_from = |time: Time| ((self.position_of(time) - 1e-4).ceil() as usize).min(self.samples.len());
        let first = first_from(span.start);
        first..first_from(span.end).max(first)
    }

    /// The part within a span, if any sample is.
    pub fn cut(&self, span: Span) -> Option<Trace> {
        let indices = self.indices(span);
        (!indices.is_empty()).then(|| Trace {
            start: self.time_of(indices.start),
            samples: self.samples[indices].to_vec(),
            ..*self
        })
    }
}
