//! The queue: every origin, and enough of the selected one to rate a clear case with one key.

mod families;
mod rating;
mod reasons;
mod sequence;
mod table;

use anyhow::Result;
use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length, Percentage};
use ratatui::layout::{Layout, Position, Rect};
use ratatui::text::Line;

use super::event_map::EventMap;
use super::section::{Alignment, Placement, RecordSection};
use super::{Screen, WIDE};
use crate::console::input::{Action, Command, Pointer, ScreenId};
use crate::console::language::tr;
use crate::console::state::{Context, NearbyStation, SearchTerms, filter_name};
use crate::console::widgets::{Scroll, footer, panel};
use crate::model::Wave;
use sequence::SequencePlot;

/// So many stations without a pick are shown among those with one.
const MOST_UNPICKED: usize = 4;

#[derive(Default)]
pub struct Queue {
    scroll: Scroll,
    /// In place of the table.
    sequence: Option<SequencePlot>,
    /// The stations whose traces were last drawn.
    sites: Vec<NearbyStation>,
    placement: Placement,
}

/// The selected row, unless the search hides the open event.
fn selected_row(context: &Context) -> Option<usize> {
    context.listing.position(context.event_id()?)?.ok()
}

fn select_row(row: usize, context: &mut Context) -> Result<()> {
    context.listing.row(row).map(|event| event.id.clone()).map_or(Ok(()), |id| context.select(&id))
}

/// The used stations and the nearest of the others that have data, by distance.
fn telling_sites(context: &Context) -> Vec<NearbyStation> {
    let solution = &context.solution;
    let is_picked = |site: &NearbyStation| solution.is_used(site.id);
    let farthest = solution.sites.iter().rposition(is_picked);
    let (mut nearer, mut beyond) = (0, 0);
    let is_shown = |(rank, site): &(usize, &NearbyStation)| match farthest {
        _ if is_picked(site) => true,
        _ if context.seismograms.lacks(site.id) => false,
        None => true,
        Some(farthest) if *rank < farthest => {
            nearer += 1;
            nearer <= MOST_UNPICKED
        }
        Some(_) => {
            beyond += 1;
            beyond == 1 && nearer < MOST_UNPICKED
        }
    };
    solution.sites.iter().enumerate().filter(is_shown).map(|(_, site)| site.clone()).collect()
}

/// Long enough for the S waves of most of the picked stations among `sites`.
fn section<'a>(sites: &'a [NearbyStation], context: &Context) -> RecordSection<'a> {
    let picked = sites.iter().filter(|site| context.solution.is_used(site.id));
    let lags_s: Vec<f64> = picked.filter_map(NearbyStation::s_minus_p_s).collect();
    let lag_s = lags_s.get(lags_s.len() * 4 / 5).copied().unwrap_or_else(|| context.solution.s_minus_p_s(0.5));
    let alignment = Alignment::Wave(Wave::P);
    let window_s = alignment.window_s(lag_s);
    RecordSection {
        sites,
        alignment,
        window_s,
        selected: None,
        row_height: None,
        gain: 1.0,
        shows_predicted: true,
        letters: Vec::new(),
    }
}

impl Queue {
    fn draw_arrivals(&mut self, buffer: &mut Buffer, area: Rect, context: &Context) {
        let filter = filter_name(context.seismograms.processing.filter.as_ref());
        let title = format!("{} · {} · {filter}", tr!("Arrivals"), tr!("P on Z, S on a horizontal"));
        let inside = panel(buffer, area, &title, &context.theme);
        self.sites = telling_sites(context);
        let count = self.sites.len();
        self.sites.truncate(RecordSection::room(inside));
        section(&self.sites, context).draw(buffer, inside, &mut self.placement, context);
        if count > self.sites.len() {
            let more = tr!("{} more in the picker", count - self.sites.len());
            footer(buffer, inside, Line::styled(more, context.theme.faint));
        }
    }
}

impl Screen for Queue {
    /// The selection stays put when events arrive, but it leaves an event that has no row any more.
    fn update(&mut self, is_visible: bool, context: &mut Context) -> Result<()> {
        let last = context.listing.row_count().saturating_sub(1);
        match context.event_id().and_then(|id| context.listing.position(id)) {
            Some(Ok(row) | Err(row)) if is_visible => select_row(row.min(last), context),
            _ => Ok(()),
        }
    }

    fn act(&mut self, command: &Command, context: &mut Context) -> Result<()> {
        let (row, count) = (selected_row(context), context.listing.row_count());
        if let Some(target) = self.scroll.moved(command.action, row.unwrap_or(0), count) {
            return select_row(target, context);
        }
        if let Some(target) = self.sequence.as_mut().and_then(|plot| plot.act(command.action, context)) {
            return select_row(target, context);
        }
        let listing = &mut context.listing;
        match command.action {
            Action::View => {
                let is_plotted =
                    command.choose_named(&[("table", false), ("sequence", true)], self.sequence.is_some())?;
                self.sequence = is_plotted.then(SequencePlot::default);
                listing.open_folds();
            }
            Action::Open => context.screen = ScreenId::Picker,
            Action::Search => listing.set_search(command.argument.parse()?),
            Action::Sort => listing.sort_by(&command.argument),
            Action::Back if !listing.marked.is_empty() => listing.marked.clear(),
            Action::Back => listing.set_search(SearchTerms::default()),
            Action::Mark => {
                if let Some((row, id)) = row.and_then(|row| Some((row, listing.row(row)?.id.clone()))) {
                    if !listing.marked.remove(&id) {
                        listing.marked.insert(id);
                    }
                    select_row(row + 1, context)?;
                }
            }
            Action::MarkAll if listing.marked.is_empty() => {
                listing.marked = listing.shown().map(|event| event.id.clone()).collect()
            }
            Action::MarkAll => listing.marked.clear(),
            Action::Fold => {
                families::fold(command, context)?;
                self.sequence = None;
            }
            Action::ShowFamily | Action::MarkFamily | Action::NameFamily => families::act(command, context)?,
            Action::Candidates => {
                let before = listing.shown().len();
                let text = match listing.toggle_candidates() {
                    true if listing.shown().len() == before => {
                        tr!("no candidate was refused, and no detection is hidden").to_owned()
                    }
                    true => tr!(
                        "showing {} refused candidates (?) and small detections; rating one accepts it",
                        listing.shown().len() - before
                    ),
                    false => tr!("refused candidates and small detections are hidden").to_owned(),
                };
                context.messages.info(text);
            }
            _ => {}
        }
        Ok(())
    }

    fn point(&mut self, pointer: Pointer, position: Position, context: &mut Context) -> Result<Option<Command>> {
        if let Some(step) = pointer.as_step() {
            return Ok(Some(step.into()));
        }
        let sites = &self.sites;
        let row = match &self.sequence {
            Some(plot) => plot.row_at(position),
            None => self.scroll.row_at(position),
        };
        if let Some(row) = row {
            select_row(row, context)?;
        } else if let Some((row, _)) = section(sites, context).at(position, &self.placement, &context.solution) {
            context.station = Some(sites[row].id);
        } else {
            return Ok(None);
        }
        Ok((pointer == Pointer::DoubleClick).then(|| Action::Open.into()))
    }

    fn draw(&mut self, buffer: &mut Buffer, area: Rect, context: &mut Context) {
        let draft = context.draft.clone().filter(|_| context.listing.shown().len() > 0);
        let Some((draft, origin)) = draft.as_deref().and_then(|draft| Some((draft, draft.event.origin()?))) else {
            return table::draw(buffer, area, &mut self.scroll, None, context);
        };
        let side_width = if area.width >= WIDE { (area.width * 3 / 10).min(56) } else { 24 };
        let [main, side] = Layout::horizontal([Fill(1), Length(side_width)]).areas(area);
        let [list, arrivals] =
            Layout::vertical([Percentage(if area.height < 30 { 50 } else { 42 }), Fill(1)]).areas(main);
        let [map, rating_area] = Layout::vertical([Fill(1), Length(arrivals.height.min(20))]).areas(side);
        match &mut self.sequence {
            Some(plot) => plot.draw(buffer, list, selected_row(context), context),
            None => table::draw(buffer, list, &mut self.scroll, selected_row(context), context),
        }
        EventMap {
            origin,
            arrivals: &context.solution.arrivals,
            viewpoint: Default::default(),
            selected: None,
            cursor: None,
            is_detailed: false,
        }
        .draw(buffer, map, context);
        self.draw_arrivals(buffer, arrivals, context);
        rating::draw(buffer, rating_area, draft, context);
    }

    fn hints(&self) -> &[&str] {
        &[
            "label good",
            "label poor",
            "label noise",
            "repick",
            "next-concern",
            "onsets",
            "open",
            "undo",
            "search",
            "view",
            "take-picks",
            "fold",
            "sort",
            "mark",
            "type",
            "screen origin",
            "candidates",
            "export",
            "quit",
        ]
    }

    fn legend(&self) -> &str {
        tr!(
            "✓ good  ~ poor  × noise  ? refused candidate  ● marked  ✎ draft  @ open elsewhere\n≈ the other agency has it too  ! a type is suggested  f fixed depth  * not calibrated\n▸ a folded family, with its number of events\nTraces: P▷ pick  p┊ predicted  P◇ of another event\nViews: table, sequence (magnitude against time, with the count of events)"
        )
    }
}
