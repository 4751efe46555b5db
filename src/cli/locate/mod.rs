//! `abalo locate`.

pub mod ranges;

use anyhow::Result;

use crate::cli::Shared;

#[derive(Debug, clap::Args)]
pub struct Arguments {}

pub fn run(arguments: &Arguments, shared: &Shared) -> Result<()> {
    todo!()
}
