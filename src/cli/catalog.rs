//! `abalo catalog`.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::{Cell, Shared, TableFormat, UsageError, messages, note, write_rows};
use crate::catalog::{Catalog, Tally};
use crate::model::{Problem, Time};
use crate::pipeline::engine;

#[derive(Debug, clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    /// Read the whole catalog and report any damage
    ///
    /// The status is 1 if there is damage. Nothing is changed.
    Check {
        /// The catalog to check [default: that of --catalog]
        file: Option<PathBuf>,
        /// How to print the counts
        #[arg(long, default_value = "text", ignore_case = true)]
        format: TableFormat,
    },
    /// Copy the catalog, safely while others write to it
    ///
    /// The copy is checked, and appears whole or not at all. It never replaces a file.
    Backup {
        /// The new file, or a folder for it [default: that of --output, or NAME-DATE-TIME.db beside the catalog]
        #[arg(value_name = "FILE|FOLDER")]
        destination: Option<PathBuf>,
    },
    /// Give the automatic origins their confidence, under the weights in force
    ///
    /// Run it on a catalog of an older release, or after adopting the result of `abalo tune confidence`. Nothing else
    /// changes. --from and --to select among the events.
    Confidence,
    /// Add other catalogs to this one
    ///
    /// They go into the catalog of --catalog (or --output), which is created if needed, and are left as they are.
    /// Merging twice adds nothing. Of two reviews of one event the later stands, and the journal keeps both.
    Merge {
        /// The shards of a scan, or copies that were reviewed elsewhere
        #[arg(required = true, value_name = "CATALOG")]
        others: Vec<PathBuf>,
    },
}

pub fn run(arguments: &Arguments, shared: &Shared) -> Result<()> {
    match &arguments.command {
        Command::Check { file, format } => {
            check(&file.clone().unwrap_or_else(|| shared.catalog_path()), *format, shared)
        }
        Command::Backup { destination } => {
            backup(&shared.catalog_path(), destination.as_ref().or(shared.output.as_ref()))
        }
        Command::Confidence => revise_confidence(shared),
        Command::Merge { others } => {
            let is_ambiguous = shared.catalog.is_some() && shared.output.is_some();
            ensure!(
                !is_ambiguous,
                UsageError::new("name the catalog to merge into with --catalog or --output, not both")
            );
            merge(others, &shared.output.clone().unwrap_or_else(|| shared.catalog_path()))
        }
    }
}

fn check(path: &Path, format: TableFormat, shared: &Shared) -> Result<()> {
    let format_version = Catalog::open_as_it_is(path)?.1;
    let report = Catalog::open_unchanged(path)?.check()?;
    if path.metadata()?.len() == 0 {
        messages::warn(&[Problem::new(
            path.display(),
            "the file is empty; if it has held events, go back to a backup",
        )]);
    }
    let faults = report.faults.iter().chain(&report.loose_ends);
    messages::warn(&Vec::from_iter(faults.map(|fault| Problem::new(path.display(), fault))));
    ensure!(
        report.faults.is_empty(),
        "{}: the catalog is damaged; keep a copy of it and go back to a backup",
        path.display()
    );
    let counts = [format_version, report.events, report.reviewed, report.origins, report.picks];
    let row = [Cell::text(path.display()), Cell::text("ok")].into_iter().chain(counts.map(Cell::exact)).collect();
    let columns = ["catalog", "state", "format", "events", "reviewed", "origins", "picks"];
    shared.write_result(|output| write_rows(&columns, [row], format, output))
}

fn backup(path: &Path, destination: Option<&PathBuf>) -> Result<()> {
    let (catalog, _) = Catalog::open_as_it_is(path)?;
    let mut dated = path.file_stem().unwrap_or_default().to_owned();
    dated.push(Time::now().civil().strftime("-%Y%m%d-%H%M%S.db").to_string());
    let copy = match destination {
        Some(folder) if folder.is_dir() => folder.join(dated),
        Some(file) => file.clone(),
        None => path.with_file_name(dated),
    };
    catalog.backup(&copy)?;
    note!("copied {} to {}", path.display(), copy.display());
    Ok(())
}

fn revise_confidence(shared: &Shared) -> Result<()> {
    let mut catalog = Catalog::open_existing(&shared.catalog_path())?;
    let workspace = shared.workspace(&[])?;
    let Tally { added, updated, unchanged } =
        catalog.revise_confidence(shared.span()?, |event| engine::assess_confidence(event, &workspace))?;
    note!("events that got a confidence: {added}; changed: {updated}; unchanged: {unchanged}");
    Ok(())
}

fn merge(others: &[PathBuf], into: &Path) -> Result<()> {
    // A mistyped name should not leave the merge half done.
    others.iter().try_for_each(|other| Catalog::open_as_it_is(other).map(drop))?;
    let mut catalog = Catalog::open(into)?;
    let itself = into.canonicalize()?;
    for other in others {
        // A pattern such as *.db takes in the destination as well.
        if other.canonicalize()? == itself {
            ensure!(others.len() > 1, "{}: a catalog cannot be merged into itself", other.display());
            continue;
        }
        let Tally { added, updated, unchanged } = catalog.merge(&mut Catalog::open_unchanged(other)?)?;
        note!("{}: {added} events added, {updated} updated, {unchanged} unchanged", other.display());
    }
    Ok(())
}
