//! The bulletin as plain text: an overview, and then each event with its readings.

use std::io::Write;

use anyhow::Result;
use unicode_width::UnicodeWidthStr;

use super::prose;
use crate::model::{Event, Origin, printable};

const RULE_COLUMNS: usize = 88;

pub fn write(events: &[Event], output: &mut dyn Write) -> Result<()> {
    let located = || events.iter().filter_map(|event| Some((event, event.origin()?)));
    writeln!(output, "{}\n{}", printable(&prose::title(events)), prose::summary(events))?;
    let overview: Vec<_> = located().map(|(event, origin)| prose::overview(event, origin)).collect();
    write_table(&prose::OVERVIEW, &overview, "", output)?;
    if located().any(|(_, origin)| origin.fixed.depth) {
        writeln!(output, "\nf: the depth was fixed")?;
    }
    for (event, origin) in located().filter(|(event, _)| prose::has_details(event)) {
        write_details(event, origin, output)?;
    }
    Ok(())
}

fn write_details(event: &Event, origin: &Origin, output: &mut dyn Write) -> Result<()> {
    let parts = [origin.hypocentre.time.readable(1), prose::short_magnitude(event), event.region.clone()];
    let heading = parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<String>>().join("   ");
    writeln!(output, "\n\n{}\n{}", printable(&heading), "=".repeat(RULE_COLUMNS))?;
    for (name, text) in prose::facts(event, origin) {
        for (index, line) in text.lines().enumerate() {
            writeln!(output, "  {:<12}{}", if index == 0 { name } else { "" }, printable(line))?;
        }
    }
    let readings: Vec<_> = event.readings().into_iter().map(prose::reading).collect();
    write_table(&prose::READINGS, &readings, "  ", output)
}

/// After a blank line, and without the columns that are empty throughout.
fn write_table<const N: usize>(
    columns: &[(&str, bool); N],
    rows: &[[String; N]],
    margin: &str,
    output: &mut dyn Write,
) -> Result<()> {
    if rows.is_empty() {
        return Ok(());
    }
    let widths: [usize; N] = std::array::from_fn(|index| {
        let widest = rows.iter().map(|row| printable(&row[index]).width()).max().unwrap_or(0);
        if widest == 0 { 0 } else { widest.max(columns[index].0.len()) }
    });
    let line = |cells: [&str; N]| {
        let padded = (0..N).filter(|&index| widths[index] > 0).map(|index| {
            let text = printable(cells[index]);
            let padding = " ".repeat(widths[index] - text.width());
            if columns[index].1 { format!("{padding}{text}") } else { format!("{text}{padding}") }
        });
        padded.collect::<Vec<String>>().join("  ")
    };
    let heading = line(columns.map(|(name, _)| name));
    writeln!(output, "\n{margin}{}\n{margin}{}", heading.trim_end(), "-".repeat(heading.len().min(2 * RULE_COLUMNS)))?;
    for row in rows {
        writeln!(output, "{margin}{}", line(row.each_ref().map(String::as_str)).trim_end())?;
    }
    Ok(())
}
