//! Events exactly as abalo holds them: an array with an event on each line.

use std::io::Write;

use anyhow::Result;

use crate::model::Event;

pub fn write(events: &[Event], output: &mut dyn Write) -> Result<()> {
    write!(output, "[")?;
    for (index, event) in events.iter().enumerate() {
        write!(output, "{}\n{}", if index == 0 { "" } else { "," }, serde_json::to_string(event)?)?;
    }
    Ok(writeln!(output, "\n]")?)
}
