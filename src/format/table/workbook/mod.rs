//! The sheets of xlsx and ods workbooks, as delimited text that any reader of tables takes.

use std::collections::HashSet;
use std::fmt::Write;
use std::io::{BufReader, Cursor};

use anyhow::{Context, Result, bail, ensure};
use calamine::{Data, ExcelDateTime, Ods, Reader, SheetType, SheetVisible, Xlsx};
use jiff::SignedDuration;
use jiff::civil::date;
use quick_xml::events::{BytesStart, Event};

use super::number;
use crate::format::packed;
use crate::model::printable;

pub const MOST_BYTES: u64 = 64 << 20;
/// Of all sheets, each counted from its first cell to its farthest.
const MOST_CELLS: u64 = 10_000_000;
/// Cells may repeat one long text, which the file then holds once.
const MOST_TEXT_BYTES: u64 = 256 << 20;
const MOST_SHEETS: usize = 1000;
/// A day's fraction in 15 digits is good to some 10 µs.
const TICKS_PER_SECOND: i64 = 10_000;
const TICKS_PER_DAY: i64 = 86_400 * TICKS_PER_SECOND;

pub struct Sheet {
    /// For messages: `book.xlsx sheet "2024"`. A line of the text is the row of that number.
    pub name: String,
    pub text: String,
}

/// Row and column, counted from 0, and the value.
type Cell = ((u32, u32), Data);

/// The sheets that are shown and hold something.
pub fn sheets(bytes: &[u8], name: &str) -> Result<Vec<Sheet>> {
    ensure!(
        bytes.len() as u64 <= MOST_BYTES,
        "{name}: the workbook is over the limit of {} MiB; save it as CSV",
        MOST_BYTES >> 20
    );
    packed::check_zip(bytes, &format!("{name} cannot be read as a workbook"))?;
    let mut sheets = Sheets { book: name, found: Vec::new(), size: Size::default(), is_1904: false };
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes))?;
    let read = match archive.by_name("content.xml") {
        Ok(content) => check_repeats(BufReader::new(content)).and_then(|()| sheets.read_ods(bytes)),
        Err(_) => sheets.read_xlsx(bytes),
    };
    read.with_context(|| format!("{name} cannot be read as a workbook"))?;
    ensure!(!sheets.found.is_empty(), "{name}: the workbook has no sheet with anything in it");
    Ok(sheets.found)
}

/// What the first sheet that can be recognised is. That needs the whole workbook, which `file::head` gives.
pub fn find_map<T>(bytes: &[u8], recognise: impl Fn(&[u8]) -> Option<T>) -> Option<T> {
    sheets(bytes, "").ok()?.iter().find_map(|sheet| recognise(sheet.text.as_bytes()))
}

/// The sheets that a reader knows, or else the first, for it to say what that one lacks.
pub fn known_sheets(bytes: &[u8], name: &str, is_known: impl Fn(&[u8]) -> bool) -> Result<Vec<Sheet>> {
    let (known, mut others): (Vec<Sheet>, Vec<Sheet>) =
        sheets(bytes, name)?.into_iter().partition(|sheet| is_known(sheet.text.as_bytes()));
    others.truncate(1);
    Ok(if known.is_empty() { others } else { known })
}

/// For a reader that takes one table.
pub fn only_sheet(bytes: &[u8], name: &str, is_known: impl Fn(&[u8]) -> bool) -> Result<Sheet> {
    let mut known = known_sheets(bytes, name, is_known)?;
    if let [first, second, ..] = &known[..] {
        bail!("{} and {} could both be meant; save the one as CSV", first.name, second.name);
    }
    known.pop().context("a workbook has a sheet")
}

/// What the sheets take in memory, which the size of the file does not limit.
#[derive(Default)]
struct Size {
    /// Of the sheets before this one.
    cells: u64,
    rows: u64,
    columns: u64,
    text_bytes: u64,
}

impl Size {
    fn add(&mut self, rows: u64, columns: u64, text_bytes: u64) -> Result<()> {
        (self.rows, self.columns) = (self.rows.max(rows), self.columns.max(columns));
        self.text_bytes = self.text_bytes.saturating_add(text_bytes);
        let cells = self.rows.saturating_mul(self.columns).saturating_add(self.cells);
        ensure!(cells <= MOST_CELLS, "its sheets span over {MOST_CELLS} cells, which is the limit");
        ensure!(
            self.text_bytes <= MOST_TEXT_BYTES,
            "its cells hold over {} MiB, which is the limit",
            MOST_TEXT_BYTES >> 20
        );
        Ok(())
    }

    fn end_sheet(&mut self) {
        self.cells += std::mem::take(&mut self.rows) * std::mem::take(&mut self.columns);
    }
}

/// An ods file can repeat a cell or a row any number of times, and calamine makes every copy on opening it.
fn check_repeats(content: impl std::io::BufRead) -> Result<()> {
    let mut reader = quick_xml::Reader::from_reader(content);
    reader.config_mut().expand_empty_elements = true;
    let (mut buffer, mut size, mut depth) = (Vec::new(), Size::default(), 0_usize);
    let (mut row, mut row_repeats, mut column) = (0_u64, 1, 0_u64);
    // The copies of the open cell, if it has a value.
    let mut copies = 0_u64;
    loop {
        buffer.clear();
        let before = reader.buffer_position();
        let mut spaces = 0;
        match reader.read_event_into(&mut buffer)? {
            Event::Start(tag) => match tag.name().0 {
                "table:table" => {
                    depth += 1;
                    ensure!(depth == 1, "it has a table inside a table");
                    size.end_sheet();
                    row = 0;
                }
                "table:table-row" => {
                    row_repeats = count(&tag, "table:number-rows-repeated")?;
                    (row, column) = (row.saturating_add(row_repeats), 0);
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    let repeats = count(&tag, "table:number-columns-repeated")?;
                    column = column.saturating_add(repeats);
                    let is_value =
                        |key: &str| key.ends_with("value") || key.ends_with("value-type") || key == "table:formula";
                    let has_value = tag.attributes().flatten().any(|attribute| is_value(attribute.key.0));
                    copies = if has_value { repeats.saturating_mul(row_repeats) } else { 0 };
                }
                "text:s" => spaces = count(&tag, "text:c")?,
                _ => {}
            },
            Event::End(tag) if tag.name().0 == "table:table" => depth = depth.saturating_sub(1),
            Event::End(tag) if tag.name().0.ends_with("table-cell") => copies = 0,
            Event::Eof => return Ok(()),
            _ => {}
        }
        if copies > 0 {
            // One copy is in the file, whose size has its own limit.
            let written = (reader.buffer_position() - before).saturating_mul(copies - 1);
            size.add(row, column, written.saturating_add(spaces.saturating_mul(copies)))?;
        }
    }
}

fn count(tag: &BytesStart, key: &str) -> Result<u64> {
    let mut count = 1;
    for attribute in tag.attributes() {
        let attribute = attribute?;
        if attribute.key.0 == key {
            count = attribute.value.parse::<u64>().with_context(|| format!("{key} is no count"))?.max(1);
        }
    }
    Ok(count)
}

struct Sheets<'a> {
    book: &'a str,
    found: Vec<Sheet>,
    size: Size,
    is_1904: bool,
}

fn shown(sheets: &[calamine::Sheet]) -> Result<Vec<String>> {
    ensure!(sheets.len() <= MOST_SHEETS, "it has over {MOST_SHEETS} sheets, which is the limit");
    let shown =
        sheets.iter().filter(|sheet| sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet);
    Ok(shown.map(|sheet| sheet.name.clone()).collect())
}

impl Sheets<'_> {
    fn read_ods(&mut self, bytes: &[u8]) -> Result<()> {
        let mut book = Ods::new(Cursor::new(bytes))?;
        for title in shown(book.sheets_metadata())? {
            let (range, mut cells) = (book.worksheet_range(&title)?, Vec::new());
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, value) in range.used_cells() {
                self.take(
                    &mut cells,
                    (top.saturating_add(row as u32), left.saturating_add(column as u32)),
                    value.clone(),
                )?;
            }
            self.add(&title, cells)?;
        }
        Ok(())
    }

    /// A cell at a time, since the range that a sheet claims may be far larger than what it holds.
    fn read_xlsx(&mut self, bytes: &[u8]) -> Result<()> {
        let mut book = Xlsx::new(Cursor::new(bytes))?;
        self.is_1904 = book.has_1904_epoch();
        for title in shown(book.sheets_metadata())? {
            let (mut reader, mut cells) = (book.worksheet_cells_reader(&title)?, Vec::new());
            while let Some(cell) = reader.next_cell()? {
                self.take(&mut cells, cell.get_position(), cell.get_value().clone().into())?;
            }
            self.add(&title, cells)?;
        }
        Ok(())
    }

    fn take(&mut self, cells: &mut Vec<Cell>, (row, column): (u32, u32), value: Data) -> Result<()> {
        let text_bytes = match &value {
            Data::Empty => return Ok(()),
            Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => text.len(),
            _ => size_of::<f64>(),
        };
        cells.push(((row, column), value));
        self.size.add(u64::from(row) + 1, u64::from(column) + 1, text_bytes as u64)
    }

    fn add(&mut self, title: &str, mut cells: Vec<Cell>) -> Result<()> {
        self.size.end_sheet();
        cells.sort_by_key(|(place, _)| *place);
        ensure!(cells.windows(2).all(|pair| pair[0].0 != pair[1].0), "a cell is given twice");
        let (mut timed, mut dated) = (HashSet::<u32>::new(), HashSet::<u32>::new());
        for ((_, column), value) in &cells {
            if let Data::DateTime(serial) = value {
                // Midnight is a time of day only in a column that has others.
                timed.extend((serial.as_f64().fract() != 0.0).then_some(*column));
                // A formula that adds a zone's hours takes a time of day past midnight, which is no date in 1900.
                dated.extend((serial.as_f64().abs() >= 2.0).then_some(*column));
            }
        }
        let (mut text, mut at) = (String::new(), (0, 0));
        for ((row, column), value) in cells {
            text.extend(std::iter::repeat_n('\n', (row - at.0) as usize));
            text.extend(std::iter::repeat_n(';', (column - if row == at.0 { at.1 } else { 0 }) as usize));
            match self.written(value, timed.contains(&column), dated.contains(&column)) {
                cell if cell.contains([';', '"']) => write!(text, "\"{}\"", cell.replace('"', "\"\""))?,
                cell => text.push_str(&cell),
            }
            at = (row, column);
        }
        let title: String = title.chars().take(40).collect();
        self.found.extend(
            (!text.is_empty()).then(|| Sheet { name: format!("{} sheet {title:?}", self.book), text: text + "\n" }),
        );
        Ok(())
    }

    fn written(&self, value: Data, is_timed: bool, is_dated: bool) -> String {
        match value {
            // A further digit shows that the point of 1.234 is no mark of thousands.
            Data::Float(value) if number::doubtful_mark(&value.to_string()).is_some() => format!("{value}0"),
            Data::Float(value) if value != 0.0 && !(1e-9..1e20).contains(&value.abs()) => format!("{value:e}"),
            Data::DateTime(serial) => {
                self.serial_time(serial, is_timed, is_dated).unwrap_or_else(|| "#DATE!".to_owned())
            }
            Data::DateTimeIso(text) => printable(text.strip_prefix("1899-12-30T").unwrap_or(&text)).into_owned(),
            Data::DurationIso(text) => match text.parse::<SignedDuration>() {
                Ok(duration) => clock((duration.as_secs_f64() * TICKS_PER_SECOND as f64).round() as i64),
                Err(_) => printable(&text).into_owned(),
            },
            other => printable(&other.to_string()).into_owned(),
        }
    }

    /// Days since an epoch. Under one day, or in a column of times without dates, it is only a time.
    fn serial_time(&self, serial: ExcelDateTime, is_timed: bool, is_dated: bool) -> Option<String> {
        let ticks = (serial.as_f64() * TICKS_PER_DAY as f64).round() as i64;
        if serial.is_duration() || is_timed && !is_dated || (0.0..1.0).contains(&serial.as_f64()) {
            return Some(clock(ticks));
        }
        let epoch = match ticks.div_euclid(TICKS_PER_DAY) {
            _ if self.is_1904 => date(1904, 1, 1),
            // Excel counts a 29 February 1900.
            1..=60 => date(1899, 12, 31),
            _ => date(1899, 12, 30),
        };
        let day = epoch.checked_add(jiff::Span::new().try_days(ticks.div_euclid(TICKS_PER_DAY)).ok()?).ok()?;
        Some(if is_timed { format!("{day}T{}", clock(ticks.rem_euclid(TICKS_PER_DAY))) } else { day.to_string() })
    }
}

fn clock(ticks: i64) -> String {
    let (sign, ticks) = (if ticks < 0 { "-" } else { "" }, ticks.saturating_abs());
    let seconds = ticks / TICKS_PER_SECOND;
    format!("{sign}{:02}:{:02}:{:02}.{:04}", seconds / 3600, seconds / 60 % 60, seconds % 60, ticks % TICKS_PER_SECOND)
}

/// The smallest workbooks around given sheets, for tests and fuzzing.
#[cfg(any(test, feature = "internals"))]
pub mod made {
    use std::io::{Cursor, Write};

    fn zip(parts: &[(&str, &str)]) -> Vec<u8> {
        let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for (name, text) in parts {
            archive.start_file(*name, zip::write::SimpleFileOptions::default()).expect("the names are distinct");
            archive.write_all(text.as_bytes()).expect("memory can be written");
        }
        archive.finish().expect("memory can be written").into_inner()
    }

    /// From `<row>` elements. Style 1 is a date with its time.
    pub fn xlsx(rows: &str) -> Vec<u8> {
        let relation = |kind: &str, target: &str| {
            let kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
            format!(
                "<Relationships><Relationship Id=\"a\" Type=\"{kinds}/{kind}\" Target=\"{target}\"/></Relationships>"
            )
        };
        zip(&[
            ("_rels/.rels", &relation("officeDocument", "xl/workbook.xml")),
            ("xl/workbook.xml", "<workbook><sheets><sheet name=\"One\" sheetId=\"1\" r:id=\"a\"/></sheets></workbook>"),
            ("xl/_rels/workbook.xml.rels", &relation("worksheet", "worksheets/one.xml")),
            ("xl/styles.xml", "<styleSheet><cellXfs><xf numFmtId=\"0\"/><xf numFmtId=\"22\"/></cellXfs></styleSheet>"),
            ("xl/worksheets/one.xml", &format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")),
        ])
    }

    /// From `<table:table>` elements.
    pub fn ods(tables: &str) -> Vec<u8> {
        zip(&[
            ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
            ("META-INF/manifest.xml", "<manifest:manifest/>"),
            ("content.xml", &format!("<office:spreadsheet>{tables}</office:spreadsheet>")),
        ])
    }
}

#[cfg(test)]
mod tests;
