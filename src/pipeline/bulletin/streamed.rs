//! QuakeML straight from the catalog, in the same memory for any number of events.

use std::io::Write;
use std::sync::mpsc::sync_channel;

use anyhow::Result;

use super::credit;
use crate::catalog::{Catalog, Selection};
use crate::format::events;
use crate::model::{Event, Outcome};

/// The events that are handed over at a time, and the batches that may wait.
const BATCH: usize = 50;
const WAITING: usize = 8;

/// Writes the selected events while another thread reads the next ones. Gives their number.
pub fn stream_quakeml(
    catalog: &mut Catalog,
    selection: &Selection,
    agency: &str,
    output: &mut dyn Write,
) -> Result<Outcome<usize>> {
    let (sender, batches) = sync_channel::<Vec<Event>>(WAITING);
    std::thread::scope(|scope| {
        let reading = scope.spawn(move || -> Result<usize> {
            let (mut batch, mut count) = (Vec::new(), 0);
            // Sending fails only after writing has, whose error is the one to tell.
            catalog.for_each_event(selection, |mut event| {
                credit(&mut event, agency);
                batch.push(event);
                count += 1;
                if batch.len() == BATCH {
                    let _ = sender.send(std::mem::take(&mut batch));
                }
            })?;
            let _ = sender.send(batch);
            Ok(count)
        });
        let written = events::write_quakeml(batches.into_iter().flatten(), output);
        let count = reading.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        Ok(Outcome { value: count, problems: written?.problems })
    })
}
