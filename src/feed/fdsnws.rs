//! FDSN web services.

use std::path::PathBuf;

use url::Url;

use crate::model::{Event, Outcome, Span, Station, StreamId, Trace};

pub struct Dataselect {}

impl Dataselect {
    /// Contacts nobody yet. Credentials come from the address or the environment.
    pub fn new(address: &Url, cache: PathBuf) -> anyhow::Result<Dataselect> {
        todo!()
    }

    /// Trimmed traces without duplicates. A failure is a problem, never an empty answer alone.
    pub fn read_many(&self, windows: &[(StreamId, Span)]) -> Outcome<Vec<Trace>> {
        todo!()
    }
}

/// Stations with responses from a service's address or from a whole query.
pub fn stations(address: &Url, span: Span) -> anyhow::Result<Outcome<Vec<Station>>> {
    todo!()
}

/// Events with their picks.
pub fn events(address: &Url, span: Span) -> anyhow::Result<Outcome<Vec<Event>>> {
    todo!()
}
