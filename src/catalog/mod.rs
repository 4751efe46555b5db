//! The SQLite catalog.

use std::path::Path;

use anyhow::Result;

use crate::model::{Area, Event, FeedHealth, Hypocentre, Id, Label, Pick, Plane, Span, Status, Time};

/// Counts the catalog's changes. Each event carries the revision that last changed it.
pub type Revision = i64;

/// One connection. Each thread opens its own.
pub struct Catalog {}

#[derive(Clone, Debug)]
pub struct Stored {
    pub event: Event,
    pub revision: Revision,
}

/// An event as one row of the queue.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Summary {
    pub id: Id,
    pub revision: Revision,
    pub hypocentre: Hypocentre,
    pub depth_fixed: bool,
    pub magnitude: Option<f64>,
    pub magnitude_kind: String,
    pub score: Option<f64>,
    pub used_phases: Option<usize>,
    pub rms_s: Option<f64>,
    pub gap_deg: Option<f64>,
    pub region: String,
    pub label: Option<Label>,
    pub event_type: Option<String>,
    pub has_hint: bool,
    pub status: Status,
    pub analyst: String,
    pub comment: String,
    pub mechanism: Option<Plane>,
}

/// Which active events to take. The default takes them all.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    pub span: Option<Span>,
    pub area: Option<Area>,
    /// Part of the region's name.
    pub region: Option<String>,
    pub min_magnitude: Option<f64>,
    pub max_magnitude: Option<f64>,
    /// `None` among them stands for unreviewed; an empty list for any.
    pub labels: Vec<Option<Label>>,
    pub event_types: Vec<String>,
}

/// An event as an analyst wants it, and the revision that they started from (`None` for a new one).
#[derive(Clone, Debug)]
pub struct Change {
    pub event: Event,
    pub based_on: Option<Revision>,
    /// For the journal: `moved P at XX.ST04 by -0.12 s; relocated; labelled good`.
    pub description: String,
}

#[derive(Clone, Debug)]
pub struct Committed {
    pub revision: Revision,
    /// Events that another analyst had changed meanwhile, with that analyst. Both versions are kept.
    pub conflicts: Vec<(Id, String)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub added: usize,
    pub updated: usize,
    pub unchanged: usize,
}

#[derive(Clone, Debug)]
pub struct JournalEntry {
    pub revision: Revision,
    pub time: Time,
    pub event: Id,
    pub author: String,
    pub description: String,
    /// Something that analysts should be told, such as a late pick for a reviewed event, or a conflict.
    pub is_notice: bool,
}

impl Catalog {
    /// Opens the file, creating or migrating it as needed.
    pub fn open(path: &Path) -> Result<Catalog> {
        todo!()
    }

    /// As `open`, but a missing file is an error and a read-only one can still be read.
    pub fn open_existing(path: &Path) -> Result<Catalog> {
        todo!()
    }

    /// Cheap enough to poll.
    pub fn revision(&self) -> Result<Revision> {
        todo!()
    }

    /// Stores the machine's work in one transaction, with `progress` remembered in the same one.
    /// An event that is known, by identifier or by shared picks, gains the origin. One that an analyst has
    /// touched never changes: new picks for it give a notice.
    pub fn store_automatic(
        &mut self,
        events: &[Event],
        picks: &[Pick],
        progress: Option<(&str, &str)>,
    ) -> Result<Tally> {
        todo!()
    }

    /// Stores events from a file or another system in one transaction. Doing it twice adds nothing.
    pub fn import(&mut self, events: &[Event], from: &str) -> Result<Tally> {
        todo!()
    }

    /// Stores an analyst's work in one transaction. Label, type, comment, status and preferences are set as
    /// given, empty too, which is how a commit is undone; picks, origins and magnitudes are only ever added.
    pub fn commit(&mut self, changes: &[Change], analyst: &str) -> Result<Committed> {
        todo!()
    }

    pub fn event(&self, id: &Id) -> Result<Option<Stored>> {
        todo!()
    }

    /// Whole events, oldest first.
    pub fn events(&self, selection: &Selection) -> Result<Vec<Event>> {
        todo!()
    }

    /// Events of any status changed after a revision, newest origin first, at most `limit`.
    pub fn summaries(&self, changed_after: Revision, limit: Option<usize>) -> Result<Vec<Summary>> {
        todo!()
    }

    /// Every pick in a span, associated or not, in order of time.
    pub fn picks(&self, span: Span) -> Result<Vec<Pick>> {
        todo!()
    }

    pub fn journal(&self, event: &Id) -> Result<Vec<JournalEntry>> {
        todo!()
    }

    /// The entries of all events after a revision, oldest first.
    pub fn journal_after(&self, revision: Revision) -> Result<Vec<JournalEntry>> {
        todo!()
    }

    /// Keeps an analyst's unfinished work on an event, or with `None` forgets it.
    pub fn save_draft(&mut self, analyst: &str, event: &Id, draft: Option<&str>) -> Result<()> {
        todo!()
    }

    /// Newest first.
    pub fn drafts(&self, analyst: &str) -> Result<Vec<(Id, String)>> {
        todo!()
    }

    /// Says which event a console has open. It lapses after 15 s unless said again.
    pub fn announce(&mut self, console: &str, analyst: &str, event: Option<&Id>) -> Result<()> {
        todo!()
    }

    /// The events that other consoles have open, with their analysts.
    pub fn open_elsewhere(&self, console: &str) -> Result<Vec<(Id, String)>> {
        todo!()
    }

    pub fn report_health(&mut self, health: &FeedHealth) -> Result<()> {
        todo!()
    }

    pub fn health(&self) -> Result<Option<FeedHealth>> {
        todo!()
    }

    /// Keeps a value between runs: sources, progress, sequence numbers, command history.
    pub fn remember(&mut self, key: &str, value: &str) -> Result<()> {
        todo!()
    }

    pub fn recall(&self, key: &str) -> Result<Option<String>> {
        todo!()
    }
}
