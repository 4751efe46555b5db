//! An event's seismograms in order of distance, with their picks.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::step_at_most;
use crate::format::events::words;
use crate::format::xml::Escaped;
use crate::model::{Origin, Reading, Span, StreamId, Time, Trace, Wave};

const LEFT: f64 = 112.0;
const COLUMNS: usize = 820;
const ROW_HEIGHT: f64 = 38.0;
const AXIS_HEIGHT: f64 = 22.0;
const TOP: f64 = 6.0;

/// Filtered waveforms, ready to draw.
pub struct Section {
    pub span: Span,
    pub band_hz: (f64, f64),
    /// Nearest first.
    pub rows: Vec<SectionRow>,
}

pub struct SectionRow {
    pub stream: StreamId,
    pub distance_km: Option<f64>,
    pub traces: Vec<Trace>,
}

impl Section {
    fn x(&self, time: Time) -> f64 {
        LEFT + time.seconds_since(self.span.start) / self.span.seconds() * COLUMNS as f64
    }
}

pub fn write(section: &Section, origin: &Origin, readings: &[Reading], output: &mut dyn Write) -> io::Result<()> {
    let bottom = TOP + ROW_HEIGHT * section.rows.len() as f64;
    let (width, height) = (LEFT + COLUMNS as f64 + 8.0, bottom + AXIS_HEIGHT);
    writeln!(output, "<figure><svg viewBox=\"0 0 {width} {height}\" role=\"img\" aria-label=\"Record section\">")?;
    write_axis(section, origin.hypocentre.time, bottom, output)?;
    for (index, row) in section.rows.iter().enumerate() {
        let middle = TOP + ROW_HEIGHT * (index as f64 + 0.5);
        let distance = words::or_empty(row.distance_km.map(|km| format!(", {km:.0} km")));
        writeln!(
            output,
            "<text class=\"name\" y=\"{}\">{}</text><text y=\"{}\">{}{distance}</text>\n<path class=\"trace\" d=\"{}\"/>",
            middle - 2.0,
            Escaped(row.stream.station_id()),
            middle + 10.0,
            Escaped(row.stream.channel),
            trace_path(&extremes(section, row), middle)
        )?;
        for reading in readings.iter().filter(|reading| reading.pick.stream.station == row.stream.station) {
            write_marker(section, reading, middle, output)?;
        }
    }
    let (low, high) = section.band_hz;
    writeln!(
        output,
        "</svg><figcaption>Seconds after the origin. {low}–{high} Hz, each trace scaled to its own peak. \
         Dashed picks were not used.</figcaption></figure>"
    )
}

fn write_axis(section: &Section, origin: Time, bottom: f64, output: &mut dyn Write) -> io::Result<()> {
    let step = step_at_most(section.span.seconds() / 6.0);
    let first = (section.span.start.seconds_since(origin) / step).ceil() as i64;
    let last = (section.span.end.seconds_since(origin) / step).floor() as i64;
    for seconds in (first..=last).map(|multiple| multiple as f64 * step) {
        let x = section.x(origin.plus_seconds(seconds));
        writeln!(
            output,
            "<path class=\"grid\" d=\"M{x:.1} 0V{bottom}\"/><text x=\"{x:.1}\" y=\"{}\" text-anchor=\"middle\">{seconds}</text>",
            bottom + 14.0
        )?;
    }
    Ok(())
}

/// The least and the greatest sample of each column, so that no spike is lost.
fn extremes(section: &Section, row: &SectionRow) -> Vec<Option<(f64, f64)>> {
    let mut columns = vec![None; COLUMNS];
    for trace in &row.traces {
        for index in trace.indices(section.span).filter(|&index| trace.samples[index].is_finite()) {
            let sample = trace.samples[index];
            let column = &mut columns[((section.x(trace.time_of(index)) - LEFT) as usize).min(COLUMNS - 1)];
            *column = Some(
                column.map_or((sample, sample), |(least, most): (f64, f64)| (least.min(sample), most.max(sample))),
            );
        }
    }
    columns
}

/// In relative steps, which keep the page small. The pen lifts over a gap.
fn trace_path(columns: &[Option<(f64, f64)>], middle: f64) -> String {
    const GAP_COLUMNS: usize = 8;
    let peak = columns.iter().flatten().fold(f64::MIN_POSITIVE, |peak, (least, most)| peak.max(-least).max(*most));
    let halves = |sample: f64| (-sample / peak * 0.96 * ROW_HEIGHT).round();
    let mut path = String::new();
    let mut pen: Option<(usize, f64)> = None;
    for (column, (least, most)) in columns.iter().enumerate().filter_map(|(column, range)| Some((column, (*range)?))) {
        let (mut from, mut to) = (halves(least), halves(most));
        if pen.is_some_and(|(_, y)| (y - to).abs() < (y - from).abs()) {
            (from, to) = (to, from);
        }
        let _ = match pen.filter(|&(last, _)| column - last <= GAP_COLUMNS) {
            Some((last, y)) => write!(path, "l{} {}v{}", column - last, (from - y) / 2.0, (to - from) / 2.0),
            None => write!(path, "M{} {}v{}", LEFT + column as f64, middle + from / 2.0, (to - from) / 2.0),
        };
        pen = Some((column, to));
    }
    path.replace("v0l", "l").replace("v-0l", "l")
}

fn write_marker(section: &Section, reading: &Reading, middle: f64, output: &mut dyn Write) -> io::Result<()> {
    let Some(wave) = reading.phase().wave().filter(|_| section.span.contains(reading.pick.time)) else { return Ok(()) };
    let class = if wave == Wave::P { "p" } else { "s" };
    let (x, top) = (section.x(reading.pick.time), middle - 0.45 * ROW_HEIGHT);
    writeln!(
        output,
        "<path class=\"{class}{}\" d=\"M{x:.1} {top:.1}v{:.1}\"/><text class=\"{class}\" x=\"{:.1}\" y=\"{:.1}\" text-anchor=\"end\">{}</text>",
        if reading.is_used() { "" } else { " unused" },
        0.9 * ROW_HEIGHT,
        x - 2.0,
        top + 8.0,
        Escaped(reading.phase())
    )
}
