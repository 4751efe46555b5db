//! From the catalog's events to files for others.

use std::io::Write;
use std::path::Path;

use crate::format::events::EventFormat;
use crate::model::{Event, Outcome};
use crate::workspace::Workspace;

/// The format that a file's ending suggests.
pub fn format_of(path: &Path) -> Option<EventFormat> {
    todo!()
}

/// Writes a bulletin; the HTML page also gets its stations and record sections from the workspace.
pub fn write(
    events: &[Event],
    format: EventFormat,
    workspace: &Workspace,
    output: &mut dyn Write,
) -> anyhow::Result<Outcome<()>> {
    todo!()
}

/// Writes the waveforms of events as miniSEED.
pub fn write_waveforms(events: &[Event], workspace: &Workspace, output: &mut dyn Write) -> anyhow::Result<Outcome<()>> {
    todo!()
}
