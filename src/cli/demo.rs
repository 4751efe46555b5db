//! `abalo demo`.

use anyhow::{Context, Result, ensure};

use super::Shared;
use super::messages::{self, UsageError};
use super::review::{ConsoleOptions, detection};
use crate::console;
use crate::feed::Source;
use crate::pipeline::{Progress, demo};
use crate::workspace::{Choices, Workspace};

/// The network and its events are simulated; the origins come from the real detection.
///
/// Everything is thrown away on leaving, unless --catalog names a file. The waveforms are then kept beside it.
#[derive(Debug, clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    console: ConsoleOptions,
}

pub fn run(arguments: &Arguments, shared: &Shared) -> Result<()> {
    console::require_terminal()?;
    let scratch =
        tempfile::Builder::new().prefix("abalo-demo-").tempdir().context("cannot make a folder for the demo")?;
    let catalog = shared.catalog.clone().unwrap_or_else(|| scratch.path().join("demo.db"));
    let archive = catalog.with_extension("demo");
    if !archive.exists() {
        ensure!(
            !catalog.exists(),
            UsageError::new(format!("{}: simulated events must not go into an existing catalog", catalog.display()))
        );
        let progress = Progress::default();
        messages::with_progress("simulating", &progress, || demo::write_archive(&archive, &progress))?;
    }
    let mut choices = Choices { inventory: Vec::new(), ..shared.choices(&[Source::Path(archive)]) };
    arguments.console.apply(&mut choices);
    let workspace = Workspace::open(&choices, &Choices::default(), &catalog, shared.span()?)?;
    choices.remember(&mut crate::catalog::Catalog::open(&catalog)?)?;
    let backstage = detection(workspace.value.clone())?;
    let farewell = console::run(workspace, Some(backstage))?;
    farewell.into_iter().filter(|_| shared.catalog.is_some()).for_each(messages::say);
    Ok(())
}
