//! The events of a catalog, an event file or an event service, for commands that only read them.

use std::path::Path;

use anyhow::{Result, ensure};

use crate::catalog::{Catalog, Selection, Summary};
use crate::cli::{Shared, messages};
use crate::feed::{Source, fdsnws};
use crate::format;
use crate::model::{Area, Event, Problem, Span};

#[derive(Debug, clap::Args)]
pub struct Bounds {
    /// Only events in a box, SOUTH,NORTH,WEST,EAST in degrees
    #[arg(long, value_name = "BOX", allow_hyphen_values = true)]
    pub region: Option<Area>,
}

pub fn magnitude(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|value| (-10.0..=10.0).contains(value))
        .ok_or_else(|| "write a magnitude, like 2.5".to_owned())
}

/// Visits the selected events that have an origin.
pub fn for_each_event(
    source: &Source,
    selection: &Selection,
    shared: &Shared,
    mut visit: impl FnMut(Event),
) -> Result<()> {
    let events = match source {
        Source::Path(path) if is_database(path) => {
            return Catalog::open_existing(path)?.for_each_event(selection, visit);
        }
        Source::Path(path) => format::events::read(&format::file::read(path)?, &source.to_string(), &shared.dates)?,
        Source::Fdsn(address) => fdsnws::events(address, selection.span.unwrap_or(Span::ALL))?,
        Source::SeedLink(_) => anyhow::bail!("{source}: a SeedLink server has no events"),
    };
    let (located, unlocated): (Vec<Event>, Vec<Event>) =
        messages::warned(events).into_iter().partition(|it| it.origin().is_some());
    if !unlocated.is_empty() {
        ensure!(!located.is_empty(), "{source}: these events have no origins; find them with `abalo locate`");
        messages::warn(&[Problem::new(
            source,
            format_args!("left out: events without an origin ({})", unlocated.len()),
        )]);
    }
    located.into_iter().filter(|event| selection.takes(&Summary::of(event, 0))).for_each(&mut visit);
    Ok(())
}

/// A pipe is not looked into, as it can be read only once.
fn is_database(path: &Path) -> bool {
    path.is_file() && format::file::head(path).is_ok_and(|head| head.starts_with(b"SQLite format 3\0"))
}
