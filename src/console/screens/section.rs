//! The record section, which the queue and the picker share.

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Position, Rect};
use unicode_width::UnicodeWidthStr;

use crate::console::drawing::Dots;
use crate::console::language::tr;
use crate::console::state::{Context, Lane, NearbyStation, Order, OriginView};
use crate::console::widgets::{
    AmplitudeScale, Band, DotColumns, FlagLine, Scroll, TraceMark, TraceMarkKind, kilometres, put, seconds_axis,
    signed, time_at,
};
use crate::model::{Phase, Span, StationId, Time, Wave};

/// Below this width a row gives up its network and its distance.
const NARROW: u16 = 70;
/// The P waves are magnified up to so many times more than the S waves.
const MOST_P_GAIN: f64 = 4.0;
/// The share of the time from P to S after which a row turns to the S waves.
const TURN_TO_S: f64 = 0.7;

/// What the traces are lined up on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alignment {
    Wave(Wave),
    Origin,
}

impl Alignment {
    /// Predicted times come first, so that a misplaced pick stands out of line.
    pub fn zero(self, site: &NearbyStation, solution: &OriginView) -> Time {
        match self {
            Alignment::Wave(wave) => site.predicted_time(wave).unwrap_or_else(|| solution.onset(site, wave)),
            Alignment::Origin => solution.hypocentre.time,
        }
    }

    /// The seconds before and after zero that show both waves at a station with that S-P time.
    pub fn window_s(self, s_minus_p_s: f64) -> (f64, f64) {
        let length_s = (1.35 * s_minus_p_s + 2.0).clamp(5.0, 240.0);
        match self {
            Alignment::Wave(Wave::P) => (0.22 * length_s, length_s),
            Alignment::Wave(Wave::S) => (0.8 * length_s, 0.4 * length_s),
            Alignment::Origin => (0.05 * length_s, 2.3 * length_s),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Alignment::Wave(Wave::P) => tr!("aligned on P"),
            Alignment::Wave(Wave::S) => tr!("aligned on S"),
            Alignment::Origin => tr!("aligned on the origin"),
        }
    }
}

/// A station's picks, after the predictions that are worth showing beside them.
pub fn marks(site: &NearbyStation, solution: &OriginView, shows_predicted: bool, beside_picks: bool) -> Vec<TraceMark> {
    let mut marks = solution.pick_marks(site.id);
    let is_unpicked = |predicted: &&TraceMark| {
        beside_picks || solution.arrivals_at(site.id).all(|it| it.arrival.phase.wave() != predicted.phase.wave())
    };
    let predicted: Vec<TraceMark> =
        site.predicted.iter().filter(|_| shows_predicted).filter(is_unpicked).copied().collect();
    marks.extend(predicted);
    marks
}

pub struct RecordSection<'a> {
    pub sites: &'a [NearbyStation],
    pub alignment: Alignment,
    /// Seconds before and after each trace's zero.
    pub window_s: (f64, f64),
    /// The selected row, and the part of it that the picker magnifies.
    pub selected: Option<(usize, Span)>,
    /// `None` fits the rows to the area.
    pub row_height: Option<u16>,
    pub gain: f64,
    pub shows_predicted: bool,
    /// The onsets that have letters.
    pub letters: Vec<(StationId, TraceMark)>,
}

/// Where a section was last drawn, for the mouse.
#[derive(Clone, Copy, Debug, Default)]
pub struct Placement {
    pub scroll: Scroll,
    traces: Rect,
}

impl RecordSection<'_> {
    pub fn span(&self, site: &NearbyStation, solution: &OriginView) -> Span {
        Span::around(self.alignment.zero(site, solution), self.window_s.0, self.window_s.1)
    }

    /// The row under the mouse, and the time if it is over the trace.
    pub fn at(
        &self,
        position: Position,
        placement: &Placement,
        solution: &OriginView,
    ) -> Option<(usize, Option<Time>)> {
        let row = placement.scroll.row_at(position)?;
        let span = self.span(self.sites.get(row)?, solution);
        Some((row, placement.traces.contains(position).then(|| time_at(position.x, span, placement.traces))))
    }

    pub fn letters_at(&self, station: StationId) -> impl Iterator<Item = TraceMark> {
        self.letters.iter().filter(move |(own, _)| *own == station).map(|(_, mark)| *mark)
    }

    /// How many rows fit in an area, with the axis.
    pub fn room(area: Rect) -> usize {
        let lines = usize::from(area.height.saturating_sub(1));
        if lines >= 16 { lines / 2 } else { lines }
    }

    /// The rows in view, and the part of the area that they fill.
    pub fn in_view(&self, area: Rect, placement: &mut Placement) -> (Range<usize>, Rect) {
        let mut rows = Rect { height: area.height.saturating_sub(1), ..area };
        let (count, selected) = (self.sites.len(), self.selected.map(|(row, _)| row));
        let in_view = match self.row_height.map(|height| height.min(rows.height.max(1))) {
            Some(height) => {
                let in_view = placement.scroll.rows(rows, height, count, selected);
                rows.height = in_view.len() as u16 * height;
                in_view
            }
            None => placement.scroll.spread(rows, RecordSection::room(area), count, selected),
        };
        (in_view, rows)
    }

    pub fn draw(&self, buffer: &mut Buffer, area: Rect, placement: &mut Placement, context: &Context) {
        let (in_view, rows) = self.in_view(area, placement);
        let is_narrow = area.width < NARROW;
        let name_width = self.sites.iter().map(|site| name(site, is_narrow).width()).max().unwrap_or(0).min(14);
        let label_width = name_width as u16 + if is_narrow { 8 } else { 16 };
        let [labels, traces] = Layout::horizontal([Constraint::Length(label_width), Constraint::Fill(1)]).areas(rows);
        placement.traces = traces;

        let mut dots = Dots::new(traces);
        let bands = Band::stack(rows.height, in_view.len());
        let drawn: Vec<Row<'_>> =
            in_view.zip(bands).map(|(row, band)| self.row(row, band, dots.width, context)).collect();
        drawn.iter().for_each(|row| row.draw_curves(&mut dots, context));
        dots.render(buffer);
        let mut named_events = Vec::new();
        for row in &drawn {
            let line = row.band.line(labels);
            draw_label(buffer, line, row.site, name_width, is_narrow, row.magnified.is_some(), context);
            row.draw_texts(buffer, traces, &mut named_events, context);
        }
        let (zero, axis) = (Time::default(), Rect { y: rows.bottom(), height: area.height.min(1), ..traces });
        seconds_axis(buffer, axis, Span::around(zero, self.window_s.0, self.window_s.1), zero, context.theme.faint);
    }

    fn row<'a>(&'a self, index: usize, band: Band, dots_wide: i32, context: &'a Context) -> Row<'a> {
        let (site, Context { solution, seismograms, .. }) = (&self.sites[index], context);
        let span = self.span(site, solution);
        let (p, s) = (solution.onset(site, Wave::P), solution.onset(site, Wave::S));
        let turn = if s > p { p.plus_seconds(TURN_TO_S * s.seconds_since(p)) } else { span.end };
        let turn = turn.clamp(span.start, span.end);
        // The scale is that of this event, whatever follows it.
        let others = context.other_arrivals.at(site.id).filter(|other| other.time > p && other.phase == Phase::P);
        let own_end = others.map(|other| other.time.plus_seconds(-0.03 * span.seconds())).min();
        let own = Span::new(span.start, own_end.filter(|end| *end > p).unwrap_or(span.end));
        let part = |wave: Wave, during: Span| {
            let component = seismograms.component_for(wave, site, solution);
            let lane = seismograms.lanes(site.id).get(component).filter(|_| during.seconds() > 0.0)?;
            let columns = lane.curve.columns(span, dots_wide).within(during);
            let is_turned = component > 0 && seismograms.component.is_none();
            Some(Part { lane, start: during.start, scale: columns.within(own).scale(), columns, is_turned })
        };
        let parts = [part(Wave::P, Span::new(span.start, turn)), part(Wave::S, Span::new(turn, span.end))];
        let mut parts: Vec<Part<'_>> = parts.into_iter().flatten().collect();
        let whole = parts.iter().map(|part| part.scale.reach).fold(0.0, f64::max);
        // On one channel a change of scale would look like a change of the waves.
        let is_one_lane = parts.windows(2).all(|pair| std::ptr::eq(pair[0].lane, pair[1].lane));
        let p_reach = parts.first().map_or(whole, |first| first.scale.reach.max(whole / MOST_P_GAIN));
        let is_on_p = self.alignment == Alignment::Wave(Wave::P) && seismograms.component.unwrap_or(0) == 0;
        let first_centre = parts.first().map_or(0.0, |first| first.scale.centre);
        for (order, part) in parts.iter_mut().enumerate() {
            let reach = if is_on_p && (order == 0 || is_one_lane) { p_reach } else { whole };
            let centre = if is_one_lane { first_centre } else { part.scale.centre };
            part.scale = AmplitudeScale { centre, reach }.magnified(self.gain);
        }
        let mut marks = marks(site, solution, self.shows_predicted, false);
        marks.extend(context.other_arrivals.at(site.id));
        marks.extend(self.letters_at(site.id));
        let magnified = self.selected.filter(|(selected, _)| *selected == index).map(|(_, span)| span);
        Row { site, band, span, parts, marks, magnified }
    }
}

/// The stretch of a row that shows the P waves, or the S waves.
struct Part<'a> {
    lane: &'a Lane,
    start: Time,
    columns: DotColumns,
    scale: AmplitudeScale,
    /// It is a horizontal, in a row that began on the vertical.
    is_turned: bool,
}

struct Row<'a> {
    site: &'a NearbyStation,
    band: Band,
    span: Span,
    parts: Vec<Part<'a>>,
    marks: Vec<TraceMark>,
    magnified: Option<Span>,
}

impl Row<'_> {
    fn draw_curves(&self, dots: &mut Dots, context: &Context) {
        let (theme, rows) = (&context.theme, &self.band.rows);
        for Part { lane, columns, scale, is_turned, .. } in &self.parts {
            let style = if *is_turned { theme.s_wave } else { theme.trace };
            lane.curve.draw(dots, rows.clone(), columns, *scale, style, theme);
            if let Some(magnified) = self.magnified {
                lane.curve.draw(dots, rows.clone(), &columns.within(magnified), *scale, theme.accent, theme);
            }
        }
        let picks = self.marks.iter().filter(|mark| mark.kind > TraceMarkKind::Dropped && self.band.is_tall());
        picks.for_each(|mark| mark.draw_line(dots, rows.clone(), self.span, theme));
    }

    fn draw_texts(&self, buffer: &mut Buffer, traces: Rect, named_events: &mut Vec<Time>, context: &Context) {
        let (theme, span, flag_line) = (&context.theme, self.span, self.band.flag_line(traces));
        let lanes = || self.parts.iter().map(|part| part.lane);
        lanes().for_each(|lane| lane.curve.name_gaps(buffer, self.band.line(traces), span, theme));
        let mut flags = FlagLine::new(flag_line, span);
        flags.marks(buffer, &self.marks, !self.band.is_tall(), named_events, theme);
        for part in self.parts.iter().filter(|part| part.is_turned && self.band.is_tall()) {
            let component = part.lane.name.chars().last().into_iter().collect();
            flags.put(buffer, part.start, &[component], 1, theme.faint);
        }

        let note = if self.parts.is_empty() {
            Some((context.seismograms.absence(self.site.id, &context.workspace), theme.faint))
        } else if self.parts.iter().all(|part| part.columns.is_empty()) {
            Some((tr!("no data"), theme.faint))
        } else if lanes().flat_map(|lane| &lane.curve.clipped).any(|run| run.overlaps(span)) {
            Some((tr!("clipped"), theme.warning))
        } else {
            lanes().find_map(|lane| lane.skipped.as_ref()).map(|skipped| (skipped.name(), theme.warning))
        };
        if let Some((text, style)) = note {
            let is_blank = self.parts.iter().all(|part| part.columns.is_empty());
            let line = if is_blank { self.band.line(traces) } else { flag_line };
            put(buffer, line, i32::from(line.width) - text.width() as i32 - 1, 0, text, style);
        }
    }
}

fn name(site: &NearbyStation, is_narrow: bool) -> String {
    if is_narrow { site.id.station.to_string() } else { site.id.to_string() }
}

fn draw_label(
    buffer: &mut Buffer,
    area: Rect,
    site: &NearbyStation,
    name_width: usize,
    is_narrow: bool,
    is_selected: bool,
    context: &Context,
) {
    let theme = &context.theme;
    let is_used = context.solution.is_used(site.id);
    let style = match (is_selected, is_used) {
        (true, _) => theme.selected,
        (false, true) => theme.text,
        (false, false) => theme.faint,
    };
    put(
        buffer,
        area,
        0,
        0,
        &format!("{}{:name_width$.name_width$}", if is_selected { '▶' } else { ' ' }, name(site, is_narrow)),
        style,
    );
    if !is_selected && context.faults_at(site.id).next().is_some() {
        put(buffer, area, 0, 0, "!", theme.warning.bold());
    }
    let x = name_width as i32 + 1;
    let Some((_, path)) = site.place else { return put(buffer, area, x + 1, 0, tr!("no coordinates"), theme.warning) };
    let place = match context.order {
        Order::Azimuth => format!("{:>7.0}°", path.azimuth_deg),
        _ => format!("{:>5} km", kilometres(path.distance_km)),
    };
    if !is_narrow {
        put(buffer, area, x, 0, &place, theme.faint);
    }
    if let Some(residual_s) = context.solution.worst_residual_s(site.id) {
        let text = format!("{:>6}", signed(residual_s));
        put(
            buffer,
            area,
            i32::from(area.width) - 7,
            0,
            &text,
            if is_used { theme.misfit(residual_s, context.solution.tolerance_s()) } else { theme.faint },
        );
    }
}
