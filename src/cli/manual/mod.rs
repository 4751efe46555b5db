//! `abalo manual`.

mod commands;
mod settings;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use super::messages::{self, UsageError};
use crate::cli::Shared;
use crate::format::file::write_whole;

const SETTINGS_PAGE: &str = "abalo.toml";

#[derive(Debug, clap::Args)]
#[command(after_long_help = "To read a page without installing it: abalo manual scan | man -l -")]
pub struct Arguments {
    /// The page to print: a command, or abalo.toml [default: abalo]
    #[arg(conflicts_with = "into")]
    page: Vec<String>,
    /// Write every page into this folder
    #[arg(long, value_name = "FOLDER")]
    into: Option<PathBuf>,
    /// Markdown is for the page abalo.toml only
    #[arg(long, default_value = "man", ignore_case = true, conflicts_with = "into")]
    format: Format,
}

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
enum Format {
    Man,
    Markdown,
}

struct Page {
    name: String,
    section: u8,
    roff: String,
}

pub fn run(arguments: &Arguments, shared: &Shared) -> Result<()> {
    let mut pages = commands::pages()?;
    pages.push(Page { name: SETTINGS_PAGE.to_owned(), section: 5, roff: settings::roff()? });
    if let Some(folder) = &arguments.into {
        std::fs::create_dir_all(folder).with_context(|| folder.display().to_string())?;
        for Page { name, section, roff } in &pages {
            write_whole(&folder.join(format!("{name}.{section}")), |output| Ok(output.write_all(roff.as_bytes())?))?;
        }
        messages::say(format_args!("wrote {} pages into {}", pages.len(), folder.display()));
        return Ok(());
    }
    let wanted = arguments.page.join("-");
    let is_wanted = |page: &Page| page.name == wanted || page.name == format!("abalo-{wanted}").trim_end_matches('-');
    let unknown = || UsageError::new(format!("there is no page {wanted:?}; name a command, or {SETTINGS_PAGE}"));
    let page = pages.into_iter().find(is_wanted).ok_or_else(unknown)?;
    let text = if arguments.format == Format::Markdown {
        ensure!(page.name == SETTINGS_PAGE, UsageError::new(format!("only {SETTINGS_PAGE} comes as Markdown")));
        settings::markdown()?
    } else {
        page.roff
    };
    shared.write_result(|output| Ok(output.write_all(text.as_bytes())?))
}
