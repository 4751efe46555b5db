//! How much one file may hold. Past these, time or memory would run out before an answer came.

use anyhow::{Result, ensure};

use crate::model::Event;

const MOST_EVENTS: usize = 2_000_000;
/// Lines of a bulletin, or objects side by side in SCML.
const MOST_RECORDS: usize = 30_000_000;
/// In one event, of origins, of magnitudes and of mechanisms.
const MOST_SOLUTIONS: usize = 5_000;
/// In one event, of picks and of amplitudes.
const MOST_READINGS: usize = 200_000;

pub fn check_events(count: usize, name: &str) -> Result<()> {
    ensure!(count <= MOST_EVENTS, "{name}: the file is over the limit of {MOST_EVENTS} events; split it");
    Ok(())
}

pub fn check_records(count: usize, name: &str) -> Result<()> {
    ensure!(count <= MOST_RECORDS, "{name}: the file is over the limit of {MOST_RECORDS} records; split it");
    Ok(())
}

pub fn check_event(event: &Event, name: &str) -> Result<()> {
    for (count, most, what) in [
        (event.origins.len(), MOST_SOLUTIONS, "origins"),
        (event.magnitudes.len(), MOST_SOLUTIONS, "magnitudes"),
        (event.mechanisms.len(), MOST_SOLUTIONS, "mechanisms"),
        (event.picks.len(), MOST_READINGS, "picks"),
        (event.amplitudes.len(), MOST_READINGS, "amplitudes"),
    ] {
        ensure!(count <= most, "{name}: event {} has {count} {what}, over the limit of {most}", event.id);
    }
    Ok(())
}
