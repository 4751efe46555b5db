//! Station files.

mod combine;
mod elements;
mod list;
mod stationxml;
mod stationxml_writer;

use anyhow::{Result, bail};

use super::table::DateOptions;
use super::xml;
use crate::model::{Outcome, Station};

pub use combine::combine;
pub use list::write_csv;
pub use stationxml_writer::write_stationxml;

/// The name of the station format that a file starting with these bytes (64 kB is enough) is in.
pub fn recognise(head: &[u8]) -> Option<&'static str> {
    match xml::root_name(head).as_deref() {
        Some("FDSNStationXML") => Some("StationXML"),
        Some(_) => None,
        None => list::recognise(head),
    }
}

/// Reads any station format; `name` is for messages.
pub fn read(bytes: &[u8], name: &str) -> Result<Outcome<Vec<Station>>> {
    read_dated(bytes, name, &DateOptions::default())
}

/// As `read`, with what the user has settled about the dates of a table.
pub fn read_dated(bytes: &[u8], name: &str, dates: &DateOptions) -> Result<Outcome<Vec<Station>>> {
    let mut outcome = match xml::root_name(bytes).as_deref() {
        Some("FDSNStationXML") => stationxml::read(&xml::parse(bytes, name)?, name),
        Some(other) => bail!("{name} is XML, but <{other}> is not StationXML or a SeisComP inventory"),
        None => list::read(bytes, name, dates)?,
    };
    if outcome.value.is_empty() && !outcome.problems.is_empty() {
        bail!("{}; no station of this file can be read", outcome.problems.swap_remove(0));
    }
    Ok(outcome)
}
