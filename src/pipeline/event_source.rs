//! The events of a catalog, an event file or an event service, for work that only reads them.

use std::path::Path;

use anyhow::{Result, ensure};

use crate::analysis::compare::ComparedEvent;
use crate::analysis::statistics::is_noise;
use crate::catalog::{Catalog, EventSelection, Summary};
use crate::earth::regions;
use crate::feed::{Source, fdsnws};
use crate::format::{self, table::DateOptions};
use crate::model::{Event, Problem, Span};

pub const SQLITE_SIGNATURE: &[u8] = b"SQLite format 3\0";

/// Visits the selected events that have an origin.
pub fn for_each_event(
    source: &Source,
    selection: &EventSelection,
    dates: &DateOptions,
    warn: &mut dyn FnMut(&[Problem]),
    mut visit: impl FnMut(Event),
) -> Result<()> {
    let events = match source {
        Source::Path(path) if is_database(path) => {
            return Catalog::open_unchanged(path)?.for_each_event(selection, visit);
        }
        Source::Path(path) => format::events::read(&format::file::read(path)?, &source.to_string(), dates)?,
        Source::Fdsn(address) => fdsnws::events(address, selection.span.unwrap_or(Span::ALL))?,
        Source::SeedLink(_) => anyhow::bail!("{source}: a SeedLink server has no events"),
    };
    warn(&events.problems);
    let (located, unlocated): (Vec<Event>, Vec<Event>) = events.value.into_iter().partition(|it| it.origin().is_some());
    if !unlocated.is_empty() {
        ensure!(!located.is_empty(), "{source}: these events have no origins; find them with `abalo locate`");
        warn(&[Problem::new(source, format_args!("left out: events without an origin ({})", unlocated.len()))]);
    }
    let is_taken = |event: &Event| {
        let mut summary = Summary::of(event, 0);
        if selection.region.is_some() {
            regions::complete(&mut summary.region, summary.hypocentre.point);
        }
        selection.takes(&summary)
    };
    located.into_iter().filter(is_taken).for_each(&mut visit);
    Ok(())
}

/// What is compared of the selected events. Noise is left out.
pub fn events_to_compare(
    source: &Source,
    selection: &EventSelection,
    only_reviewed: bool,
    dates: &DateOptions,
    warn: &mut dyn FnMut(&[Problem]),
) -> Result<Vec<ComparedEvent>> {
    let mut entries = Vec::new();
    for_each_event(source, selection, dates, warn, |event: Event| {
        let origin = event.origin().filter(|_| !is_noise(&event) && (event.label.is_some() || !only_reviewed));
        entries.extend(origin.map(|origin| ComparedEvent {
            id: event.id.clone(),
            hypocentre: origin.hypocentre,
            has_depth: !origin.depth_unknown,
            magnitude: event.magnitude().and_then(|magnitude| magnitude.measured()),
        }));
    })?;
    Ok(entries)
}

/// A pipe is not looked into, as it can be read only once.
fn is_database(path: &Path) -> bool {
    path.is_file() && format::file::head(path).is_ok_and(|head| head.starts_with(SQLITE_SIGNATURE))
}
