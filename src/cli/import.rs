//! `abalo import`.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use walkdir::WalkDir;

use crate::catalog::Tally;
use crate::cli::{Shared, messages};
use crate::feed::Source;
use crate::format::events::{self, counted};
use crate::format::file;
use crate::model::{Event, Problem};
use crate::pipeline::bulletin;

#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// QuakeML, SCML, Nordic, IMS1.0, FDSN text or CSV, gzip too; a folder of such files; or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Waveforms to review these events against, for the catalog to remember; may be repeated
    #[arg(long, value_name = "SOURCE")]
    waveforms: Vec<Source>,
}

/// The events of one argument.
struct Batch {
    name: String,
    events: Vec<Event>,
}

pub fn run(arguments: &Arguments, shared: &Shared) -> Result<()> {
    // Everything is read and checked first, so that a wrong argument leaves the catalog as it was.
    let mut batches = Vec::new();
    for path in &arguments.files {
        let Batch { name, events } = read(path, shared)?;
        let (located, others): (Vec<Event>, Vec<Event>) =
            events.into_iter().partition(|event| !event.origins.is_empty());
        if !located.is_empty() || others.is_empty() {
            batches.push(Batch { name: name.clone(), events: located });
        }
        batches.extend((!others.is_empty()).then_some(Batch { name, events: others }));
    }
    if !arguments.waveforms.is_empty()
        || !shared.inventory.is_empty()
        || shared.model.is_some()
        || shared.config.is_some()
    {
        shared.workspace(&arguments.waveforms)?;
    }
    // A table of picks joins its events, so those go in first.
    batches.sort_by_key(|batch| batch.events.iter().all(|event| event.origins.is_empty()));
    let mut catalog = shared.remember(&arguments.waveforms)?;
    for Batch { name, events } in batches {
        let read = counted(events.len(), "event");
        let Tally { added, updated, unchanged } = messages::warned(bulletin::import(&mut catalog, events, &name)?);
        messages::say(format_args!("{name}: {read}: {added} added, {updated} updated, {unchanged} already there"));
    }
    Ok(())
}

fn read(path: &Path, shared: &Shared) -> Result<Batch> {
    let name = path.display().to_string();
    let mut problems = Vec::new();
    let events = if path.is_dir() {
        read_folder(path, shared, &mut problems)?
    } else {
        events::read(&file::read(path)?, &name, &shared.dates)?.collect_into(&mut problems)
    };
    messages::warn(&problems);
    ensure!(!events.is_empty() || problems.is_empty(), "{name}: no event could be read");
    Ok(Batch { name, events })
}

/// What the files had to leave out is added up.
fn read_folder(folder: &Path, shared: &Shared, problems: &mut Vec<Problem>) -> Result<Vec<Event>> {
    let mut files = Vec::new();
    let mut others = 0;
    for entry in WalkDir::new(folder).sort_by_file_name() {
        let path = entry?.into_path();
        if !path.is_file() {
            continue;
        }
        match events::recognise(&file::head(&path)?) {
            Some(_) => files.push((path.display().to_string(), path)),
            None => others += 1,
        }
    }
    if others > 0 {
        problems
            .push(Problem::new(folder.display(), format_args!("skipped {} without events", counted(others, "file"))));
    }
    let mut found = Vec::new();
    for (name, path) in files {
        found.extend(events::read(&file::read(&path)?, &name, &shared.dates)?.collect_into(problems));
    }
    events::add_up_dropped(problems, &folder.display().to_string());
    Ok(found)
}
