//! The queue as magnitude against time, with the count of events.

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
    /// The stretch last drawn, and the row of the event in each cell.
    drawn: Option<Span>,
    cells: Vec<(Position, usize)>,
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
                self.zoomed = (width_s < whole_span(context).seconds()).then(|| around(width_s));
            }
            Action::ResetView => self.zoomed = None,
            _ => {}
        }
        // Typed ahead, the next zoom comes before the next frame.
        self.drawn = self.zoomed.or_else(|| Some(whole_span(context)));
        None
    }

    /// The event under the mouse, or just beside it.
    pub fn row_at(&self, position: Position) -> Option<usize> {
        let distance = |cell: &Position| cell.x.abs_diff(position.x) + 2 * cell.y.abs_diff(position.y);
        let nearest = self.cells.iter().min_by_key(|(cell, _)| distance(cell))?;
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
        let span = *self.drawn.insert(self.zoomed.unwrap_or_else(|| whole_span(context)));
        let events = listing.briefs().iter().enumerate().filter(|(_, event)| span.contains(event.time));
        let title = format!("{} · {}", table::title(context), tr!("magnitude, count"));
        let inside = panel(buffer, area, &title, theme);
        let count = events.clone().count();
        let [main, margin] = Layout::horizontal([Fill(1), Length(count.to_string().len() as u16 + 1)]).areas(inside);
        let (low, high) = range_of(events.clone().filter_map(|(_, event)| event.magnitude), 1.0);
        let mut plot = Plot::with_y_axis(buffer, main, (0.0, span.seconds()), (low, high), theme);
        clock_axis(buffer, plot.x_axis(), span, theme.frame);
        let place = |event: &Brief| (event.time.seconds_since(span.start), event.magnitude.unwrap_or(low));

        // However many events there are, each cell is drawn once: for the selected one, else for one to review.
        let (width, steps) = (usize::from(plot.inside.width), 2 * usize::from(plot.inside.width) + 1);
        let mut in_cells: Vec<Option<(u8, usize)>> = vec![None; plot.inside.area() as usize];
        let mut in_steps = vec![0_usize; steps];
        for (row, event) in events {
            let (x, y) = place(event);
            in_steps[((x / span.seconds() * steps as f64) as usize).min(steps - 1)] += 1;
            let (column, line) = plot.cell_of(x, y);
            let rank = u8::from(event.awaits_review) + 2 * u8::from(Some(row) == selected);
            if let Some(cell) = in_cells.get_mut(line as usize * width + column as usize) {
                *cell = (*cell).max(Some((rank, row)));
            }
        }
        let totals = in_steps.into_iter().scan(0, |total, more| {
            *total += more;
            Some(low + (high - low) * *total as f64 / count.max(1) as f64)
        });
        plot.curve((0..).map(|step| f64::from(step) / (steps - 1) as f64 * span.seconds()).zip(totals), theme.coast);
        put(buffer, margin, 1, 0, &count.to_string(), theme.coast);
        put(buffer, margin, 1, i32::from(plot.inside.height) - 1, "0", theme.coast);

        let cells = plot.inside.positions().zip(in_cells);
        self.cells = cells.filter_map(|(position, cell)| Some((position, cell?.1))).collect();
        for &(_, row) in &self.cells {
            let Some((event, brief)) = listing.row(row).zip(listing.briefs().get(row)) else { continue };
            let (sign, style) = match table::sign(event, context) {
                _ if Some(row) == selected => ('◆', theme.accent.reversed()),
                (' ', _) => (if event.magnitude.is_some() { '●' } else { '○' }, theme.text),
                rated => rated,
            };
            let (x, y) = place(brief);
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

/// The times of all events shown, with a margin.
fn whole_span(context: &Context) -> Span {
    let times = context.listing.briefs().iter().map(|event| event.time);
    let span = times.map(|time| Span::new(time, time)).reduce(Span::hull);
    let span = span.unwrap_or(Span::new(Time::default(), Time::default()));
    let margin_s = (0.02 * span.seconds()).max(NARROWEST_S / 2.0);
    span.padded(margin_s, margin_s)
}
