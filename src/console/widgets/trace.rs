//! Seismograms, and the scales that they are drawn to.

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use unicode_width::UnicodeWidthStr;

use super::panel::put;
use crate::console::drawing::{Dots, Theme};
use crate::console::language::tr;
use crate::model::{Span, Time, Trace};

/// From this many dot columns a sample on, each sample is drawn as a point on the line.
const COLUMNS_FOR_SAMPLE_POINTS: f64 = 5.0;
/// The share of the columns before an onset that gives its noise, and after it that is searched for its first swing.
const ONSET_SHARE: f64 = 0.12;
/// A swing is so many times the noise, and the scale of an onset reaches so many times its first swing.
const SWING_IN_NOISE: f64 = 3.0;
const REACH_IN_SWINGS: f64 = 3.0;

/// A channel ready to be drawn: its runs of samples, with gaps between them.
#[derive(Clone, Debug, Default)]
pub struct TraceCurve {
    pub pieces: Vec<Trace>,
    pub clipped: Vec<Span>,
}

impl TraceCurve {
    /// The sample nearest to a time, with its own time.
    pub fn sample_at(&self, time: Time) -> Option<(Time, f64)> {
        self.pieces.iter().find_map(|piece| {
            let position = piece.position_of(time).round();
            let value = piece.samples.get(position as usize).filter(|_| position >= 0.0)?;
            Some((piece.time_of(position as usize), *value))
        })
    }

    /// The longest run of samples within a span.
    pub fn longest_within(&self, span: Span) -> Option<Trace> {
        self.pieces.iter().filter_map(|piece| piece.cut(span)).max_by_key(|piece| piece.samples.len())
    }

    /// The least and greatest value in each of `count` columns, so that no spike is lost.
    ///
    /// The values at a column's edges count too, which joins it to its neighbours.
    pub fn columns(&self, span: Span, count: i32) -> DotColumns {
        let mut ranges: Vec<Option<(f64, f64)>> = vec![None; count.max(0) as usize];
        for piece in self.pieces.iter().filter(|piece| !piece.samples.is_empty() && piece.span().overlaps(span)) {
            let (start, step) = (piece.position_of(span.start), span.seconds() * piece.rate_hz / f64::from(count));
            let last = (piece.samples.len() - 1) as f64;
            let between = |position: f64| {
                let (before, after) =
                    (piece.samples[position.floor() as usize], piece.samples[position.ceil() as usize]);
                before + (after - before) * position.fract()
            };
            for (index, range) in ranges.iter_mut().enumerate() {
                let left = start + step * index as f64;
                let (left, right) = (left.max(0.0), (left + step).min(last));
                if left <= right {
                    let inner = piece.samples.get(left.ceil() as usize..=right.floor() as usize).unwrap_or_default();
                    let (a, b) = (between(left), between(right));
                    let edges =
                        range.map_or((a.min(b), a.max(b)), |(low, high)| (low.min(a).min(b), high.max(a).max(b)));
                    *range = Some(extremes(inner, edges));
                }
            }
        }
        DotColumns { span, ranges }
    }

    /// Draws the curve in some rows of the canvas. Clipped stretches stand out, and samples when they are few.
    pub fn draw(
        &self,
        dots: &mut Dots,
        rows: Range<i32>,
        columns: &DotColumns,
        scale: AmplitudeScale,
        style: Style,
        theme: &Theme,
    ) {
        let (span, width) = (columns.span, f64::from(dots.width));
        let x_of = |time: Time| (time.seconds_since(span.start) / span.seconds() * width).floor() as i32;
        let clipped = Vec::from_iter(self.clipped.iter().map(|run| x_of(run.start)..x_of(run.end).saturating_add(1)));
        for (x, range) in (0..).zip(&columns.ranges) {
            // Along the edge, what lies beyond the scale would look like a clipped record.
            if let Some((low, high)) = range.filter(|&(low, high)| scale.shows(low, high)) {
                let style = if clipped.iter().any(|run| run.contains(&x)) { theme.warning } else { style };
                dots.column(x, scale.row_of(high, &rows), scale.row_of(low, &rows), style);
            }
        }
        for piece in &self.pieces {
            if width / (span.seconds() * piece.rate_hz) >= COLUMNS_FOR_SAMPLE_POINTS {
                for index in piece.indices(span).filter(|&at| scale.shows(piece.samples[at], piece.samples[at])) {
                    let (x, y) = (x_of(piece.time_of(index)), scale.row_of(piece.samples[index], &rows));
                    dots.column(x, (y - 1).max(rows.start), (y + 1).min(rows.end - 1), theme.accent);
                }
            }
        }
    }

    /// A gap must not look like quiet ground, nor like the end of what was loaded.
    pub fn name_gaps(&self, buffer: &mut Buffer, area: Rect, span: Span, theme: &Theme) {
        for pair in self.pieces.windows(2) {
            if let Some(gap) = Span::new(pair[0].span().end, pair[1].start).intersection(span) {
                let (from, to) = (cell_of(gap.start, span, area), cell_of(gap.end, span, area));
                let (width, word) = ((to - from).max(1) as usize, tr!("gap"));
                let text = format!("{:╌^width$}", if width >= word.width() + 2 { word } else { "" });
                put(buffer, area, from, i32::from(area.height / 2), &text, theme.warning);
            }
        }
    }
}

/// Four running extremes at once, which the compiler turns into vector instructions.
fn extremes(samples: &[f64], start: (f64, f64)) -> (f64, f64) {
    let (mut lows, mut highs) = ([start.0; 4], [start.1; 4]);
    let (fours, rest) = samples.as_chunks::<4>();
    for four in fours {
        for lane in 0..4 {
            lows[lane] = if four[lane] < lows[lane] { four[lane] } else { lows[lane] };
            highs[lane] = if four[lane] > highs[lane] { four[lane] } else { highs[lane] };
        }
    }
    let low = lows.iter().chain(rest).copied().fold(start.0, f64::min);
    (low, highs.iter().chain(rest).copied().fold(start.1, f64::max))
}

pub struct DotColumns {
    span: Span,
    pub ranges: Vec<Option<(f64, f64)>>,
}

impl DotColumns {
    /// The same columns, empty outside a span.
    pub fn within(&self, part: Span) -> DotColumns {
        let position =
            |time: Time| time.seconds_since(self.span.start) / self.span.seconds() * self.ranges.len() as f64;
        let kept = position(part.start).floor() as usize..position(part.end).ceil() as usize;
        let ranges = (0..).zip(&self.ranges).map(|(index, range)| range.filter(|_| kept.contains(&index)));
        DotColumns { span: self.span, ranges: ranges.collect() }
    }

    /// Centred on the resting level, and reaching the farthest value.
    pub fn scale(&self) -> AmplitudeScale {
        let mut middles: Vec<f64> = self.ranges.iter().flatten().map(|(low, high)| (low + high) / 2.0).collect();
        let centre = match middles.len() {
            0 => 0.0,
            count => *middles.select_nth_unstable_by(count / 2, f64::total_cmp).1,
        };
        let reach =
            self.ranges.iter().flatten().map(|(low, high)| (centre - low).max(high - centre)).fold(0.0, f64::max);
        AmplitudeScale { centre, reach }
    }

    /// Centred on the level before a time, and showing the first swing after it, however large the later waves are.
    pub fn onset_scale(&self, onset: Time) -> AmplitudeScale {
        let (whole, length_s) = (self.scale(), ONSET_SHARE * self.span.seconds());
        let before = self.within(Span::around(onset, length_s, -0.1 * length_s));
        let after = self.within(Span::around(onset, 0.0, length_s));
        let AmplitudeScale { centre, reach: noise } = before.scale();
        let farther =
            |&(low, high): &(f64, f64)| if high - centre > centre - low { high - centre } else { low - centre };
        let swings: Vec<f64> = after.ranges.iter().flatten().map(farther).collect();
        let Some(start) = swings.iter().position(|swing| swing.abs() > SWING_IN_NOISE * noise) else {
            let reach = REACH_IN_SWINGS * SWING_IN_NOISE * noise;
            return if reach > 0.0 && reach < whole.reach { AmplitudeScale { centre, reach } } else { whole };
        };
        let grows = |pair: &&[f64]| pair[1] / pair[0] > 1.0;
        let peak = swings[start..].windows(2).take_while(grows).last().map_or(swings[start], |pair| pair[1]);
        let reach = REACH_IN_SWINGS * peak.abs();
        if before.is_empty() || reach >= whole.reach { whole } else { AmplitudeScale { centre, reach } }
    }

    /// The scale at which these are as tall as other columns are at theirs, where both have values.
    pub fn scale_like(&self, others: &DotColumns, theirs: AmplitudeScale) -> AmplitudeScale {
        let centre = self.scale().centre;
        let size = |(low, high): (f64, f64), centre: f64| (centre - low).max(high - centre);
        let pairs = self.ranges.iter().zip(&others.ranges).filter_map(|(own, other)| own.zip(*other));
        let sums = pairs
            .fold((0.0, 0.0), |sums, (own, other)| (sums.0 + size(own, centre), sums.1 + size(other, theirs.centre)));
        if sums.1 > 0.0 { AmplitudeScale { centre, reach: theirs.reach * sums.0 / sums.1 } } else { self.scale() }
    }

    pub fn is_empty(&self) -> bool {
        self.ranges.iter().all(Option::is_none)
    }
}

/// The value in the middle of a band, and how far from it the band's edges are.
#[derive(Clone, Copy, Debug)]
pub struct AmplitudeScale {
    pub centre: f64,
    pub reach: f64,
}

impl AmplitudeScale {
    pub fn magnified(self, gain: f64) -> AmplitudeScale {
        AmplitudeScale { reach: self.reach / gain, ..self }
    }

    /// Whether any value from `low` to `high` is on the scale.
    fn shows(self, low: f64, high: f64) -> bool {
        (low - self.centre).max(self.centre - high) <= 1.001 * self.reach
    }

    /// The middle lies on a dot, so that quiet ground is a thin line.
    pub fn row_of(self, value: f64, rows: &Range<i32>) -> i32 {
        let height = rows.end - rows.start;
        let offset = (value - self.centre) / self.reach.max(f64::MIN_POSITIVE) * (f64::from(height) - 0.9) / 2.0;
        rows.start + ((f64::from(height / 2) - offset).round() as i32).min(height - 1).max(0)
    }
}

/// The column of an area, perhaps outside it, in which a time falls.
pub fn cell_of(time: Time, span: Span, area: Rect) -> i32 {
    (time.seconds_since(span.start) / span.seconds() * f64::from(area.width)).floor().clamp(-1e6, 1e6) as i32
}

/// The time in the middle of a column of the screen.
pub fn time_at(x: u16, span: Span, area: Rect) -> Time {
    span.start.plus_seconds((f64::from(x) - f64::from(area.x) + 0.5) / f64::from(area.width.max(1)) * span.seconds())
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn no_spike_is_lost_at_any_zoom() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..200 {
            let mut samples = vec![0.0; rng.random_range(2..20_000)];
            let spike = rng.random_range(0..samples.len());
            samples[spike] = -7.0;
            let trace = Trace { stream: Default::default(), start: Time::default(), rate_hz: 100.0, samples };
            let span = trace.span();
            let columns =
                TraceCurve { pieces: vec![trace], clipped: Vec::new() }.columns(span, rng.random_range(1..400));
            assert!(columns.ranges.iter().flatten().any(|(low, _)| *low == -7.0));
        }
    }

    #[test]
    fn a_first_motion_stays_in_sight_before_waves_a_thousand_times_as_large() {
        let sample = |index: i32| {
            let size = match index {
                ..200 => 1.0,
                200..210 => -50.0,
                _ => 50_000.0,
            };
            7000.0 + size * (f64::from(index) * std::f64::consts::PI / 10.0).sin()
        };
        let samples = (0..500).map(sample).collect();
        let trace = Trace { stream: Default::default(), start: Time::default(), rate_hz: 100.0, samples };
        let (span, onset) = (trace.span(), trace.time_of(200));
        let scale = TraceCurve { pieces: vec![trace], clipped: Vec::new() }.columns(span, 300).onset_scale(onset);
        assert_eq!([7000.0, 6950.0].map(|value| scale.row_of(value, &(0..24))), [12, 16]);
    }
}
