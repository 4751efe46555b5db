//! `abalo import`.

use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::{Shared, messages, note};
use crate::analysis::confidence::{self, ConfidenceSettings};
use crate::catalog::{Catalog, Tally};
use crate::feed::Source;
use crate::format::events::{self, counted};
use crate::format::{file, sac};
use crate::model::{Event, Outcome};
use crate::pipeline::bulletin;
use crate::pipeline::correlate::{self, Scope};
use crate::workspace::Workspace;

#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// QuakeML, SCML, Nordic, IMS1.0, SAC, tables or phase files, packed too; a folder of them; or - for standard input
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
    let mut batches = read_all(&arguments.files, shared)?;
    // A table of picks joins its events, so those go in first.
    batches.sort_by_key(Batch::has_only_picks);
    let has_choices = !arguments.waveforms.is_empty() || !shared.inventory.is_empty() || shared.model.is_some();
    let needs_workspace = has_choices || batches.iter().any(Batch::has_only_picks);
    let workspace = needs_workspace.then(|| shared.workspace(&arguments.waveforms)).transpose()?;
    let with_stations = workspace.as_ref().filter(|workspace| !workspace.inventory.is_empty());
    // Faulty settings must not be remembered.
    let settings = shared.choices(&[]).settings(&shared.remembered()?)?;
    let mut catalog = shared.remember(&arguments.waveforms)?;
    let has_reviews = batches.iter().flat_map(|batch| &batch.events).any(|event| event.label.is_some());
    batches.into_iter().try_for_each(|batch| batch.store(&mut catalog, with_stations, &settings.confidence))?;
    let is_on_disk = |source: &Source| !matches!(source, Source::Fdsn(_));
    if has_reviews && shared.remembered()?.sources.iter().any(is_on_disk) {
        // The events are in. Whatever is wrong with the waveforms can wait for the next scan or console.
        if let Err(error) = cut_templates(workspace, shared) {
            note!("warning: the reviewed events are not templates yet: {error:#}");
        }
    }
    Ok(())
}

/// While their waveforms are there, and without asking a web service for them.
fn cut_templates(opened: Option<Workspace>, shared: &Shared) -> Result<()> {
    let workspace = opened.map_or_else(|| shared.workspace(&[]), Ok)?;
    let local = Workspace { waveforms: workspace.waveforms.local(), ..workspace };
    messages::with_progress("cutting templates", |progress| {
        correlate::update_templates(&local, Scope::Reviewed, progress)
    })
    .map(drop)
}

impl Batch {
    fn has_only_picks(&self) -> bool {
        self.events.iter().any(|event| event.origins.is_empty() && !event.picks.is_empty())
    }

    /// The events with an origin apart from the others, if it has both.
    fn split(self) -> Vec<Batch> {
        let (located, others): (Vec<Event>, Vec<Event>) =
            self.events.into_iter().partition(|event| !event.origins.is_empty());
        let mut parts = vec![located, others];
        parts.retain(|events| !events.is_empty());
        parts.resize_with(parts.len().max(1), Vec::new);
        parts.into_iter().map(|events| Batch { name: self.name.clone(), events }).collect()
    }

    fn store(
        mut self,
        catalog: &mut Catalog,
        with_stations: Option<&Workspace>,
        weights: &ConfidenceSettings,
    ) -> Result<()> {
        let needs_stations = self.has_only_picks() && with_stations.is_none();
        if let Some(workspace) = with_stations {
            messages::warn(&bulletin::locate_new(catalog, &mut self.events, &workspace.locator(), &self.name)?);
        }
        let network = with_stations.map(|workspace| (&*workspace.inventory, &workspace.settings.site));
        self.events.iter_mut().for_each(|event| confidence::complete(event, network, weights));
        let (name, read) = (&self.name, self.events.len());
        let Tally { added, updated, unchanged } = messages::warned(bulletin::import(catalog, self.events, name)?);
        let events = counted(read, "event");
        note!("{name}: {events}: {added} added, {updated} updated, {unchanged} already there");
        if needs_stations && added + updated + unchanged < read {
            note!("picks without an origin are located on import if you name their stations with --inventory");
        }
        Ok(())
    }
}

/// SAC files are read together, since each holds only one channel's picks.
fn read_all(paths: &[PathBuf], shared: &Shared) -> Result<Vec<Batch>> {
    let is_sac = |path: &PathBuf| path.is_file() && file::head(path).is_ok_and(|head| sac::recognise(&head));
    let (sac_files, others): (Vec<PathBuf>, Vec<PathBuf>) = paths.iter().cloned().partition(is_sac);
    let mut batches = Vec::new();
    for path in &others {
        batches.extend(select(path.display().to_string(), shared.read_events_of(path)?, shared)?.split());
    }
    if !sac_files.is_empty() {
        let name = counted(sac_files.len(), "SAC file");
        batches.extend(select(name.clone(), events::read_paths(&sac_files, &name, &shared.dates)?, shared)?.split());
    }
    Ok(batches)
}

fn select(name: String, read: Outcome<Vec<Event>>, shared: &Shared) -> Result<Batch> {
    let Outcome { value: mut events, problems } = read;
    messages::warn(&problems);
    ensure!(!events.is_empty() || problems.is_empty(), "{name}: no event could be read");
    let (span, listed) = (shared.span()?, events.len());
    events.retain(|event| event.first_time().is_none_or(|time| span.contains(time)));
    if events.len() < listed {
        note!("{name}: skipped {} outside --from and --to", counted(listed - events.len(), "event"));
    }
    Ok(Batch { name, events })
}
