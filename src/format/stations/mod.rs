//! Station files.

use std::io::Write;

use crate::model::{Inventory, Outcome, Station};

/// The name of the station format that a file starting with these bytes (64 kB is enough) is in.
pub fn recognise(head: &[u8]) -> Option<&'static str> {
    todo!()
}

/// Reads any station format; `name` is for messages.
pub fn read(bytes: &[u8], name: &str) -> anyhow::Result<Outcome<Vec<Station>>> {
    todo!()
}

/// One inventory from the stations of several files, such as coordinates in one and responses in another.
pub fn combine(stations: Vec<Station>) -> Outcome<Inventory> {
    todo!()
}

pub fn write_stationxml(stations: &[Station], output: &mut dyn Write) -> anyhow::Result<()> {
    todo!()
}

pub fn write_csv(stations: &[Station], output: &mut dyn Write) -> anyhow::Result<()> {
    todo!()
}
