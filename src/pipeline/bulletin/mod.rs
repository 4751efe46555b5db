//! Events to and from the files of other systems.

mod import;

use std::borrow::Cow;
use std::io::Write;
use std::path::Path;

use anyhow::Result;

pub use import::import;

use crate::format::events::{self, EventFormat};
use crate::model::{Event, Outcome};
use crate::workspace::Workspace;

/// The format that a file's ending suggests.
pub fn format_of(path: &Path) -> Option<EventFormat> {
    let name = path.file_name()?.to_string_lossy().to_lowercase();
    let (stem, ending) = name.trim_end_matches(".gz").rsplit_once('.')?;
    Some(match (stem.rsplit_once('.').map_or("", |(_, inner)| inner), ending) {
        ("fdsn", "txt") | (_, "fdsn") => EventFormat::FdsnText,
        ("picks", "csv") => EventFormat::PicksCsv,
        ("scml" | "sc3ml", "xml") | (_, "scml" | "sc3ml") => EventFormat::Scml,
        (_, "txt") => EventFormat::Text,
        (_, "csv") => EventFormat::Csv,
        (_, "json") => EventFormat::Json,
        (_, "xml" | "qml" | "quakeml") => EventFormat::Quakeml,
        (_, "ims" | "isf") => EventFormat::Ims,
        (_, "nor" | "nordic") => EventFormat::Nordic,
        (_, "nor2" | "nordic2") => EventFormat::Nordic2,
        (_, "geojson") => EventFormat::Geojson,
        (_, "kml") => EventFormat::Kml,
        (_, "html" | "htm") => EventFormat::Html,
        _ => return None,
    })
}

/// Writes a bulletin; the HTML page also gets its stations and record sections from the workspace.
pub fn write(
    events: &[Event],
    format: EventFormat,
    workspace: &Workspace,
    output: &mut dyn Write,
) -> Result<Outcome<()>> {
    write_as(&workspace.settings.agency, events, format, output)
}

/// Writes a bulletin from the events alone, crediting `agency` with the origins that name none.
pub fn write_as(agency: &str, events: &[Event], format: EventFormat, output: &mut dyn Write) -> Result<Outcome<()>> {
    events::write(&credited(events, agency), format, output)
}

/// The events with `agency` on each origin that has none.
fn credited<'a>(events: &'a [Event], agency: &str) -> Cow<'a, [Event]> {
    let mut events = Cow::Borrowed(events);
    if !agency.is_empty() && events.iter().flat_map(|event| &event.origins).any(|origin| origin.agency.is_empty()) {
        let origins = events.to_mut().iter_mut().flat_map(|event| &mut event.origins);
        origins.filter(|origin| origin.agency.is_empty()).for_each(|origin| agency.clone_into(&mut origin.agency));
    }
    events
}

/// Writes the waveforms of events as miniSEED.
pub fn write_waveforms(events: &[Event], workspace: &Workspace, output: &mut dyn Write) -> Result<Outcome<()>> {
    todo!()
}
