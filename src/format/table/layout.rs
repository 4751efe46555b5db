//! Finds a table's header and delimiter, and cuts its rows into cells.

use std::ops::Range;

use anyhow::{Result, bail, ensure};

use super::heading::{Heading, Unit};
use super::number;

/// Titles and comments above the header may take this many lines.
const MAX_LINES_ABOVE: usize = 200;
const MAX_HEADER_BYTES: usize = 16_384;
const MAX_CELLS: usize = 100_000_000;
/// Any run of spaces.
const SPACES: u8 = b' ';

pub struct TableHeader {
    pub delimiter: u8,
    pub headings: Vec<Heading>,
    line: usize,
    /// Where the next line starts.
    end: usize,
}

/// The cells of all rows, in one string.
#[derive(Default)]
pub struct Cells {
    text: String,
    ends: Vec<usize>,
    pub rows: Vec<RawRow>,
}

pub struct RawRow {
    pub line: usize,
    cells: Range<usize>,
    /// Its cells cannot be told apart, because there are more of them than columns or one has left no trace.
    pub misaligned: bool,
}

impl RawRow {
    pub fn width(&self) -> usize {
        self.cells.len()
    }
}

impl TableHeader {
    /// A plain header is preferred to one in a comment, and any delimiter to spaces.
    pub fn find(text: &str, name: &str, required: &[&[&str]]) -> Result<TableHeader> {
        ensure!(!text.trim().is_empty(), "{name} is empty");
        let is_workbook = text.starts_with("PK\x03\x04") || text.starts_with("ÐÏ\x11");
        ensure!(!is_workbook, "{name} is an archive or an old workbook; save the sheet as CSV, xlsx or ods");
        let wanted: Vec<Vec<Heading>> =
            required.iter().map(|names| names.iter().map(|name| Heading::new(name)).collect()).collect();
        let missing = |header: &TableHeader| -> Vec<usize> {
            let has = |names: &[Heading]| names.iter().any(|name| header.headings.iter().any(|cell| cell.is(name)));
            (0..wanted.len()).filter(|&index| !has(&wanted[index])).collect()
        };
        let mut nearest: Option<(TableHeader, Vec<usize>)> = None;
        for (delimiters, commented) in [(&b"\t;|,"[..], false), (b"\t;|,", true), (b" ", false), (b" ", true)] {
            for header in candidates(text, delimiters, commented) {
                let lacks = missing(&header);
                if lacks.is_empty() {
                    return Ok(header);
                }
                if lacks.len() < nearest.as_ref().map_or(wanted.len(), |(_, fewest)| fewest.len()) {
                    nearest = Some((header, lacks));
                }
            }
        }
        if let Some((header, lacks)) = nearest {
            bail!("{name} line {}: {}", header.line, header.lacks(required[lacks[0]]));
        }
        let needed: Vec<&str> = required.iter().filter_map(|names| names.first().copied()).collect();
        bail!("{name}: no row names the columns; it needs a header like {}", needed.join(","))
    }

    pub fn above_the_file(self) -> TableHeader {
        TableHeader { line: 0, end: 0, ..self }
    }

    pub fn lacks(&self, names: &[&str]) -> String {
        let found: Vec<&str> = self.headings.iter().take(20).map(|heading| heading.written.as_str()).collect();
        let wanted = names[..names.len().min(5)].join(" or ");
        format!("no column is named {wanted}; the header has {:?}", found.join(", "))
    }

    /// Takes the units from a row that holds nothing else.
    fn adopt_units(&mut self, cells: &[&str]) -> bool {
        let notes: Vec<String> = cells.iter().map(|cell| Heading::new(&format!("x({cell})")).note).collect();
        let is_unit = |note: &String| Unit::parse(note).is_some() && !note.contains(|c: char| c.is_ascii_digit());
        let is_note = |note: &String| is_unit(note) || ["", "-", "utc", "local", "hz"].contains(&note.as_str());
        let is_units = notes.iter().any(is_unit) && notes.iter().all(is_note);
        for (heading, note) in self.headings.iter_mut().zip(notes).filter(|_| is_units) {
            if heading.note.is_empty() {
                heading.note = note;
            }
        }
        is_units
    }

    fn is_repeated_in(&self, cells: &[&str]) -> bool {
        cells.len() >= self.headings.len()
            && self.headings.iter().zip(cells).all(|(heading, cell)| heading.written == *cell)
    }
}

/// Each of the first lines as a header, cut at the delimiter that gives the most cells.
fn candidates<'a>(text: &'a str, delimiters: &'a [u8], commented: bool) -> impl Iterator<Item = TableHeader> + 'a {
    let mut end = 0;
    text.split_inclusive('\n').take(MAX_LINES_ABOVE).enumerate().filter_map(move |(index, line)| {
        end += line.len();
        let line = line.trim_matches([' ', '\n']);
        if line.len() > MAX_HEADER_BYTES || line.starts_with('#') != commented || line.starts_with("sep=") {
            return None;
        }
        let splits = delimiters.iter().map(|&delimiter| (delimiter, header_cells(line, delimiter)));
        let (delimiter, cells) = splits.max_by_key(|(_, cells)| cells.len())?;
        let headings = cells.iter().map(|cell| Heading::new(cell)).collect();
        let is_header = cells.len() > 1 || delimiter == SPACES && !cells.is_empty();
        is_header.then_some(TableHeader { delimiter, headings, line: index + 1, end })
    })
}

fn header_cells(line: &str, delimiter: u8) -> Vec<String> {
    // Making a reader costs far more than reading a line, and every line of a file that is no table gets here.
    let is_plain = delimiter == b'|' || !line.contains('"') || !line.contains(char::from(delimiter));
    if delimiter != SPACES && is_plain {
        return line.split(char::from(delimiter)).map(|cell| cleaned(cell, delimiter).to_owned()).collect();
    }
    if delimiter != SPACES {
        let record = reader(line, delimiter).into_records().next().and_then(Result::ok).unwrap_or_default();
        return record.iter().map(|cell| cleaned(cell, delimiter).to_owned()).collect();
    }
    let mut cells: Vec<String> = Vec::new();
    for word in words(line.trim_start_matches('#')) {
        match cells.last_mut() {
            Some(name) if word.starts_with(['(', '[']) => name.push_str(word),
            _ => cells.push(word.to_owned()),
        }
    }
    cells
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    // FDSN text has no quoting, and its descriptions may start with a quotation mark.
    let quoting = delimiter != b'|';
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(delimiter).quoting(quoting).from_reader(text.as_bytes())
}

/// The words of a line; quotes keep several together.
fn words(line: &str) -> Vec<&str> {
    let mut quoted = false;
    let is_gap = |letter: char| {
        quoted ^= letter == '"';
        !quoted && letter.is_ascii_whitespace()
    };
    line.split(is_gap).filter(|word| !word.is_empty()).map(|word| word.trim_matches('"')).collect()
}

/// Trimmed, and without the quotes that the reader has left because a space came before them.
fn cleaned(cell: &str, delimiter: u8) -> &str {
    let trimmed = cell.trim_matches(|letter: char| letter.is_whitespace() || letter == '\0');
    let unquoted = trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    unquoted.filter(|_| cell.starts_with(' ') || delimiter == b'|').unwrap_or(trimmed)
}

impl Cells {
    pub fn read(text: &str, name: &str, header: &mut TableHeader) -> Result<Cells> {
        let mut cells = Cells::default();
        let body = &text[header.end..];
        if header.delimiter == SPACES {
            for (index, line) in body.lines().enumerate() {
                cells.push(header.line + 1 + index, &words(line), header);
                ensure!(cells.ends.len() <= MAX_CELLS, "{name} has more than {MAX_CELLS} cells");
            }
            return Ok(cells);
        }
        let mut reader = reader(body, header.delimiter);
        let mut record = csv::StringRecord::new();
        while reader.read_record(&mut record)? {
            // The reader's position is before any blank lines that it passed over.
            let (line, byte) = record.position().map_or((1, 0), |start| (start.line() as usize, start.byte() as usize));
            let line = header.line + line + body.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
            let is_row = |part: &str| part.matches(char::from(header.delimiter)).count() + 1 >= header.headings.len();
            let holds_rows = |cell: &str| cell.split('\n').skip(1).any(is_row);
            let runs_on = record.len() != header.headings.len()
                || reader.position().byte() as usize == body.len() && !body.trim_end().ends_with('"');
            let is_unclosed = runs_on && record.iter().any(holds_rows);
            ensure!(!is_unclosed, "{name} line {line}: a quotation mark is opened here and not closed");
            let row: Vec<&str> = record.iter().map(|cell| cleaned(cell, header.delimiter)).collect();
            cells.push(line, &row, header);
            ensure!(cells.ends.len() <= MAX_CELLS, "{name} has more than {MAX_CELLS} cells");
        }
        Ok(cells)
    }

    fn push(&mut self, line: usize, row: &[&str], header: &mut TableHeader) {
        let columns = header.headings.len();
        let filled = row.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        let is_rule = |cell: &&str| cell.bytes().all(|byte| b"-=:+".contains(&byte));
        if row.iter().all(is_rule) || row[0].starts_with("```") || header.is_repeated_in(row) {
            return;
        }
        // A name may start with the mark of a comment, but then its row is whole and has no space after the mark.
        // So may a spreadsheet's error, such as #REF!, whose row must not vanish.
        let is_error = matches!(row[0], "#N/A" | "#N/D") || row[0].ends_with(['!', '?']) && !row[0].contains(' ');
        // A workbook's rows end at their last value.
        let is_short = header.delimiter != SPACES && (2..columns).contains(&row.len());
        let is_value =
            is_error && is_short || row.len() == columns && (is_error || header.headings[0].is(&Heading::new("name")));
        if row[0].starts_with("# ") || row[0].starts_with('#') && !is_value {
            return;
        }
        if self.rows.is_empty() && line <= header.line + 2 && header.adopt_units(row) {
            return;
        }
        // Free text in the last column is often left unquoted; numbers there mean that cells have shifted.
        let has_open_text = filled > columns && !row[columns - 1..filled].iter().any(|cell| number::is_plain(cell));
        let first = self.ends.len();
        for (index, cell) in row[..filled].iter().enumerate() {
            if has_open_text && index >= columns {
                self.ends.pop();
                self.text.push(char::from(header.delimiter));
                self.text.extend((header.delimiter == b',').then_some(' '));
            }
            self.text.push_str(cell);
            self.ends.push(self.text.len());
        }
        let misaligned = filled > columns && !has_open_text || header.delimiter == SPACES && filled < columns;
        self.rows.push(RawRow { line, cells: first..self.ends.len(), misaligned });
    }

    pub fn get(&self, record: &RawRow, column: usize) -> &str {
        let Some(index) = record.cells.clone().nth(column) else { return "" };
        &self.text[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::format::seeded_cases(1))]

        #[test]
        fn a_header_has_the_cells_that_the_csv_reader_finds(line in "[ab \",;|\t]{1,12}") {
            for delimiter in b",;|\t".iter().copied().filter(|delimiter| line.as_bytes().contains(delimiter)) {
                let record = reader(&line, delimiter).into_records().next().unwrap().unwrap();
                let expected: Vec<&str> = record.iter().map(|cell| cleaned(cell, delimiter)).collect();
                prop_assert_eq!(header_cells(&line, delimiter), expected);
            }
        }
    }
}
