//! The queue as magnitude against time, with the count of events.

use std::sync::Arc;

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Position, Rect};
use ratatui::text::Line;

use super::table;
use crate::console::input::Action;
use crate::console::language::tr;
use crate::console::state::{Brief, Context};
use crate::console::widgets::{Plot, clock_axis, footer, panel, put, range_of};
use crate::model::{NANOS_PER_SECOND, Span, Time};

const NARROWEST_S: f64 = 60.0;

#[derive(Default)]
pub struct SequencePlot {
    /// `None` for all events.
    zoomed: Option<Span>,
    /// The stretch last drawn.
    drawn: Option<Span>,
    bins: Option<Bins>,
}

impl SequencePlot {
    /// Zooms, or gives the row that a move in time leads to. A large step leads to the next event that is larger.
    pub fn act(&mut self, action: Action, context: &Context) -> Option<usize> {
        let open = context.listing.row(super::selected_row(context)?)?;
        let time = open.hypocentre.time;
        let around = |width_s: f64| Span::around(time, width_s / 2.0, width_s / 2.0);
        let is_far = matches!(action, Action::FarLeft | Action::FarRight);
        let events = context.listing.briefs().iter().enumerate();
        let stops = events.filter(|(_, event)| !is_far || event.magnitude > open.magnitude);
        let stops = stops.map(|(row, event)| (event.time, row));
        match action {
            Action::Left | Action::FarLeft => return Some(stops.filter(|(other, _)| *other < time).max()?.1),
            Action::Right | Action::FarRight => return Some(stops.filter(|(other, _)| *other > time).min()?.1),
            Action::ZoomIn => self.zoomed = Some(around((self.drawn?.seconds() / 2.0).max(NARROWEST_S))),
            Action::ZoomOut => {
                let width_s = 2.0 * self.zoomed?.seconds();
                self.zoomed = (width_s < whole_span(context.listing.briefs()).seconds()).then(|| around(width_s));
            }
            Action::ResetView => self.zoomed = None,
            _ => {}
        }
        // Typed ahead, the next zoom comes before the next frame.
        self.drawn = self.zoomed.or_else(|| Some(whole_span(context.listing.briefs())));
        None
    }

    /// The event under the mouse, or just beside it.
    pub fn row_at(&self, position: Position) -> Option<usize> {
        let distance = |cell: &Position| cell.x.abs_diff(position.x) + 2 * cell.y.abs_diff(position.y);
        let nearest = self.bins.as_ref()?.cells.iter().min_by_key(|(cell, _)| distance(cell))?;
        (distance(&nearest.0) <= 3).then_some(nearest.1)
    }

    pub fn draw(&mut self, buffer: &mut Buffer, area: Rect, selected: Option<usize>, context: &Context) {
        let (theme, listing) = (&context.theme, &context.listing);
        let open = selected.and_then(|row| listing.row(row));
        if let Some((span, open)) =
            self.zoomed.as_mut().zip(open).filter(|(span, it)| !span.contains(it.hypocentre.time))
        {
            *span = Span::around(open.hypocentre.time, span.seconds() / 2.0, span.seconds() / 2.0);
        }
        let title = format!("{} · {}", table::title(context), tr!("magnitude, count"));
        let inside = panel(buffer, area, &title, theme);
        let (briefs, zoomed) = (listing.briefs(), self.zoomed);
        self.bins.take_if(|bins| !Arc::ptr_eq(&bins.of, briefs) || (bins.zoomed, bins.area) != (zoomed, inside));
        let bins = self.bins.get_or_insert_with(|| Bins::new(briefs, zoomed, inside));
        let (span, count, (low, high)) = (*self.drawn.insert(bins.span), bins.count, bins.magnitudes);
        let [main, margin] = Layout::horizontal([Fill(1), Length(count.to_string().len() as u16 + 1)]).areas(inside);
        let mut plot = Plot::with_y_axis(buffer, main, (0.0, span.seconds()), (low, high), theme);
        clock_axis(buffer, plot.x_axis(), span, theme.frame);
        if bins.totals.is_empty() {
            bins.fill(&plot);
        }
        let curve = bins.totals.iter().enumerate().map(|(step, &total)| {
            let (x, y) = (step as f64 / (bins.totals.len() - 1) as f64, total as f64 / count.max(1) as f64);
            (x * span.seconds(), low + (high - low) * y)
        });
        plot.curve(curve, theme.coast);
        put(buffer, margin, 1, 0, &count.to_string(), theme.coast);
        put(buffer, margin, 1, i32::from(plot.inside.height) - 1, "0", theme.coast);

        for row in bins.cells.iter().map(|&(_, row)| row).chain(selected) {
            let Some((event, brief)) = listing.row(row).zip(briefs.get(row)) else { continue };
            let (sign, style) = match table::sign(event, context) {
                _ if Some(row) == selected => ('◆', theme.accent.reversed()),
                (' ', _) => (if event.magnitude.is_some() { '●' } else { '○' }, theme.text),
                rated => rated,
            };
            let (x, y) = bins.place(brief);
            plot.symbol(x, y, &sign.to_string(), style);
        }
        plot.render(buffer);
        if let Some(event) = open {
            let text = format!(
                "◆ {} {}",
                event.hypocentre.time.floor(NANOS_PER_SECOND).readable(0),
                table::magnitude(event, false, 4)
            );
            footer(buffer, inside, Line::styled(text, theme.accent));
        }
    }
}

/// The events as they fall on the plot. It outlasts a frame, since a large catalog takes milliseconds to go through.
struct Bins {
    of: Arc<[Brief]>,
    zoomed: Option<Span>,
    area: Rect,
    span: Span,
    count: usize,
    magnitudes: (f64, f64),
    /// The row of the event in each cell: one to review, if any is.
    cells: Vec<(Position, usize)>,
    /// How many events there are up to each column of dots; empty until `fill`.
    totals: Vec<usize>,
}

impl Bins {
    fn new(briefs: &Arc<[Brief]>, zoomed: Option<Span>, area: Rect) -> Bins {
        let (span, mut count) = (zoomed.unwrap_or_else(|| whole_span(briefs)), 0);
        let within = briefs.iter().filter(|event| span.contains(event.time)).inspect(|_| count += 1);
        let magnitudes = range_of(within.filter_map(|event| event.magnitude), 1.0);
        Bins { of: Arc::clone(briefs), zoomed, area, span, count, magnitudes, cells: Vec::new(), totals: Vec::new() }
    }

    fn place(&self, event: &Brief) -> (f64, f64) {
        (event.time.seconds_since(self.span.start), event.magnitude.unwrap_or(self.magnitudes.0))
    }

    fn fill(&mut self, plot: &Plot) {
        let (width, steps) = (usize::from(plot.inside.width), 2 * usize::from(plot.inside.width) + 1);
        let mut in_cells: Vec<Option<(bool, usize)>> = vec![None; plot.inside.area() as usize];
        let (mut in_steps, steps_a_second) = (vec![0_usize; steps], steps as f64 / self.span.seconds());
        for (row, event) in self.of.iter().enumerate().filter(|(_, event)| self.span.contains(event.time)) {
            let (x, y) = self.place(event);
            in_steps[((x * steps_a_second) as usize).min(steps - 1)] += 1;
            let (column, line) = plot.cell_of(x, y);
            if let Some(cell) = in_cells.get_mut(line as usize * width + column as usize)
                && cell.is_none_or(|(awaits_review, _)| event.awaits_review && !awaits_review)
            {
                *cell = Some((event.awaits_review, row));
            }
        }
        (1..steps).for_each(|step| in_steps[step] += in_steps[step - 1]);
        let cells = plot.inside.positions().zip(in_cells).filter_map(|(position, cell)| Some((position, cell?.1)));
        (self.cells, self.totals) = (cells.collect(), in_steps);
    }
}

/// The times of all events shown, with a margin.
fn whole_span(events: &[Brief]) -> Span {
    let span = events.iter().map(|event| Span::new(event.time, event.time)).reduce(Span::hull);
    let span = span.unwrap_or(Span::new(Time::default(), Time::default()));
    let margin_s = (0.02 * span.seconds()).max(NARROWEST_S / 2.0);
    span.padded(margin_s, margin_s)
}
