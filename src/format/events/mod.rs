//! Event files and bulletins.

use std::io::Write;

use super::table::DateOptions;
use crate::model::{Event, Outcome, Pick};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum EventFormat {
    Text,
    Csv,
    Json,
    Quakeml,
    Scml,
    Ims,
    Nordic,
    Nordic2,
    FdsnText,
    PicksCsv,
    Geojson,
    Kml,
    Html,
}

/// The event format that a file starting with these bytes (64 kB is enough) is in.
pub fn recognise(head: &[u8]) -> Option<EventFormat> {
    todo!()
}

/// Reads any event format. A table of picks gives events without origins, grouped by its `event` column.
pub fn read(bytes: &[u8], name: &str, dates: &DateOptions) -> anyhow::Result<Outcome<Vec<Event>>> {
    todo!()
}

/// Every pick of a picks table or an event file, whatever event it belongs to.
pub fn read_picks(bytes: &[u8], name: &str, dates: &DateOptions) -> anyhow::Result<Outcome<Vec<Pick>>> {
    todo!()
}

/// The problems name what the format could not hold.
pub fn write(events: &[Event], format: EventFormat, output: &mut dyn Write) -> anyhow::Result<Outcome<()>> {
    todo!()
}
