//! The options that every command takes.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::{UsageError, messages};
use crate::catalog::Catalog;
use crate::feed::Source;
use crate::format;
use crate::format::events::EventFormat;
use crate::format::table::DateOptions;
use crate::model::{Event, Outcome, Pick, Profile, Span, Time};
use crate::pipeline::bulletin;
use crate::workspace::{Choices, Workspace};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Shared options")]
pub struct Shared {
    /// The SQLite catalog [default: abalo.db]
    #[arg(long, global = true, value_name = "FILE")]
    pub catalog: Option<PathBuf>,
    /// Stations and responses; may be repeated
    #[arg(long, global = true, value_name = "FILE|URL")]
    pub inventory: Vec<Source>,
    /// Velocity model: bra23, newbr, barros, iasp91, ak135, or a .nd or .tvel file
    #[arg(long, global = true, value_name = "NAME|FILE")]
    pub model: Option<String>,
    /// The set of default settings [default: auto]
    #[arg(long, global = true, ignore_case = true)]
    pub profile: Option<Profile>,
    /// The settings file [default: abalo.toml, if it exists]
    #[arg(long, global = true, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// One setting, over the file's; may be repeated
    #[arg(long = "set", global = true, value_name = "KEY=VALUE")]
    pub assignments: Vec<String>,
    /// The earliest time, UTC
    #[arg(long, global = true, value_name = "TIME")]
    pub from: Option<Time>,
    /// The time to stop before, UTC
    #[arg(long, global = true, value_name = "TIME")]
    pub to: Option<Time>,
    /// Where the result goes [default: standard output]
    #[arg(long, short, global = true, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The most threads to compute on [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    #[command(flatten)]
    pub dates: DateOptions,
}

impl Shared {
    pub fn catalog_path(&self) -> PathBuf {
        self.catalog.clone().unwrap_or_else(|| PathBuf::from("abalo.db"))
    }

    pub fn span(&self) -> Result<Span> {
        let span = Span::new(self.from.unwrap_or(Time::MIN), self.to.unwrap_or(Time::MAX));
        anyhow::ensure!(span.start < span.end, UsageError::new("--from must be earlier than --to"));
        Ok(span)
    }

    pub fn choices(&self, sources: &[Source]) -> Choices {
        Choices {
            sources: sources.to_vec(),
            inventory: self.inventory.clone(),
            model: self.model.clone(),
            profile: self.profile,
            config: self.config.clone(),
            assignments: self.assignments.clone(),
            dates: self.dates.clone(),
        }
    }

    /// What the catalog remembers, if there is a catalog.
    pub fn remembered(&self) -> Result<Choices> {
        let path = self.catalog_path();
        let exists = path.metadata().is_ok_and(|file| file.len() > 0);
        if exists { Choices::recall(&Catalog::open_as_it_is(&path)?.0) } else { Ok(Choices::default()) }
    }

    /// For commands on a catalog: what the options leave open is as the catalog remembers it.
    pub fn workspace(&self, sources: &[Source]) -> Result<Workspace> {
        self.open(sources, &self.remembered()?)
    }

    pub fn workspace_if(&self, is_on_catalog: bool, sources: &[Source]) -> Result<Workspace> {
        if is_on_catalog { self.workspace(sources) } else { self.standalone(sources) }
    }

    /// For commands on files: a catalog that happens to lie in the folder is not used, unless it is named.
    pub fn standalone(&self, sources: &[Source]) -> Result<Workspace> {
        if self.catalog.is_some() { self.workspace(sources) } else { self.open(sources, &Choices::default()) }
    }

    fn open(&self, sources: &[Source], remembered: &Choices) -> Result<Workspace> {
        Workspace::open(&self.choices(sources), remembered, &self.catalog_path(), self.span()?).map(messages::warned)
    }

    /// Opens or creates the catalog, and has it remember these sources and options.
    pub fn remember(&self, sources: &[Source]) -> Result<Catalog> {
        let mut catalog = Catalog::open(&self.catalog_path())?;
        self.choices(sources).remember(&mut catalog)?;
        Ok(catalog)
    }

    pub fn read_events(&self, path: &Path) -> Result<Vec<Event>> {
        self.read_events_of(path).map(messages::warned)
    }

    /// Of a file or a folder.
    pub fn read_events_of(&self, path: &Path) -> Result<Outcome<Vec<Event>>> {
        let name = path.display().to_string();
        if path.is_dir() {
            return format::events::read_paths(&[path.to_owned()], &name, &self.dates);
        }
        format::events::read(&format::file::read(path)?, &name, &self.dates)
    }

    pub fn read_picks(&self, path: &Path) -> Result<Vec<Pick>> {
        let bytes = format::file::read(path)?;
        format::events::read_picks(&bytes, &path.display().to_string(), &self.dates).map(messages::warned)
    }

    /// In the given format, else by the ending of `--output`, else as text.
    pub fn write_events(&self, events: &[Event], format: Option<EventFormat>, workspace: &Workspace) -> Result<()> {
        let format = format.or_else(|| bulletin::format_of(self.output.as_deref()?)).unwrap_or(EventFormat::Text);
        self.write_result(|output| bulletin::write(events, format, workspace, output).map(messages::warned))
    }

    /// Writes the result to `--output`, whole or not at all, or to standard output.
    pub fn write_result(&self, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        match &self.output {
            Some(path) if path.as_os_str() != "-" => {
                let is_catalog = crate::workspace::is_same_file(path, &self.catalog_path());
                anyhow::ensure!(!is_catalog, "{}: --output would overwrite the catalog", path.display());
                format::file::write_whole(path, write)
            }
            _ => {
                let mut output = std::io::BufWriter::new(std::io::stdout().lock());
                write(&mut output)?;
                Ok(output.flush()?)
            }
        }
    }
}
