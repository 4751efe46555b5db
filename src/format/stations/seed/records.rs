//! The control blockettes of a SEED volume, which run on from one record into the next.

use anyhow::{Context, Result, ensure};

use crate::format::fortran;
use crate::format::table::epoch_bound;
use crate::model::{Code, Time};

/// A record starts with its number, its type, and a mark if it continues the one before.
const RECORD_HEADER_BYTES: usize = 8;
/// A blockette starts with its type and its length.
const BLOCKETTE_HEADER_BYTES: usize = 7;

/// The record length of the volume that starts here.
pub fn record_bytes(volume: &[u8]) -> Option<usize> {
    let mut rest = volume.get(6..)?.strip_prefix(b"V ")?;
    // The list of stations may come first.
    for _ in 0..4 {
        let mut blockette = Blockette::at(rest).ok()?;
        rest = &rest[BLOCKETTE_HEADER_BYTES + blockette.rest.len()..];
        if matches!(blockette.kind, 5 | 8 | 10) {
            blockette.skip(4);
            return blockette.count(2).ok().filter(|power| (8..=20).contains(power)).map(|power| 1 << power);
        }
    }
    None
}

/// The dictionaries and the station headers of one volume, without the headers of their records.
pub struct Volume {
    text: Vec<u8>,
    /// For each record: where it starts in `text` and in the file, and whether it continues another.
    records: Vec<(usize, usize, bool)>,
}

/// Files are often joined, so one may hold several volumes.
pub fn volumes(bytes: &[u8]) -> impl Iterator<Item = Volume> {
    let mut offset = 0;
    std::iter::from_fn(move || {
        let (start, length) = (offset, record_bytes(bytes.get(offset..)?)?);
        let mut volume = Volume { text: Vec::new(), records: Vec::new() };
        for record in bytes[start..].chunks(length) {
            // After a file that was cut short, or that ends with a line feed, the next starts within a record.
            let starts_volume = |&at: &usize| {
                let rest = &bytes[offset + at..];
                (at == 0 || rest.starts_with(b"000001")) && record_bytes(rest).is_some()
            };
            let next = (usize::from(offset == start)..record.len()).find(starts_volume);
            let record = &record[..next.unwrap_or(record.len())];
            if let [_, _, _, _, _, _, b'A' | b'S', mark, text @ ..] = record {
                volume.records.push((volume.text.len(), offset, *mark == b'*'));
                volume.text.extend(text);
            }
            offset += record.len();
            if next.is_some() {
                break;
            }
        }
        Some(volume)
    })
}

impl Volume {
    /// Each blockette with its place in the file. After a damaged one, reading resumes at the next fresh record.
    pub fn blockettes(&self) -> impl Iterator<Item = (usize, Result<Blockette<'_>>)> {
        let mut position = 0;
        std::iter::from_fn(move || {
            loop {
                let rest = self.text.get(position..).filter(|rest| !rest.is_empty())?;
                let next = self.records.partition_point(|record| record.0 <= position);
                let record_end = self.records.get(next).map_or(self.text.len(), |record| record.0);
                if rest[..record_end - position].iter().all(|byte| byte.is_ascii_whitespace() || *byte == 0) {
                    position = record_end;
                } else if matches!(rest[0], b'\n' | b'\r') {
                    position += rest.iter().take_while(|byte| matches!(byte, b'\n' | b'\r')).count();
                } else {
                    let (start, offset, _) = self.records[next - 1];
                    let (place, blockette) = (offset + RECORD_HEADER_BYTES + position - start, Blockette::at(rest));
                    position = match &blockette {
                        Ok(blockette) => position + BLOCKETTE_HEADER_BYTES + blockette.rest.len(),
                        Err(_) => self.records[next..].iter().find(|record| !record.2).map_or(usize::MAX, |r| r.0),
                    };
                    return Some((place, blockette));
                }
            }
        })
    }
}

/// The fields of a blockette that have not been read yet.
#[derive(Clone, Copy)]
pub struct Blockette<'a> {
    pub kind: usize,
    pub rest: &'a [u8],
}

impl<'a> Blockette<'a> {
    fn at(bytes: &'a [u8]) -> Result<Blockette<'a>> {
        let mut header = Blockette { kind: 0, rest: bytes };
        let (kind, length) = (header.count(3)?, header.count(4)?);
        let rest = bytes.get(BLOCKETTE_HEADER_BYTES..length).context("a blockette is cut short")?;
        Ok(Blockette { kind, rest })
    }

    pub fn skip(&mut self, width: usize) -> &mut Self {
        self.rest = self.rest.get(width..).unwrap_or_default();
        self
    }

    /// Empty beyond the end, since older versions lack the last fields.
    pub fn text(&mut self, width: usize) -> String {
        let field = &self.rest[..width.min(self.rest.len())];
        self.skip(width);
        fortran::Fields(field).text(1..=field.len())
    }

    /// A field of variable length.
    pub fn phrase(&mut self) -> String {
        let text = self.text(self.rest.iter().position(|&byte| byte == b'~').unwrap_or(self.rest.len()));
        self.skip(1);
        text
    }

    pub fn code(&mut self, width: usize) -> Code {
        Code::new(&self.text(width)).unwrap_or_default()
    }

    pub fn optional(&mut self, width: usize) -> Result<Option<f64>> {
        ensure!(self.rest.len() >= width, "blockette {} is cut short", self.kind);
        let text = self.text(width);
        (!text.is_empty())
            .then(|| fortran::number(&text).with_context(|| format!("{text:?} is not a number")))
            .transpose()
    }

    pub fn number(&mut self, width: usize) -> Result<f64> {
        self.optional(width)?.with_context(|| format!("a number of blockette {} is blank", self.kind))
    }

    pub fn count(&mut self, width: usize) -> Result<usize> {
        let text = self.text(width);
        text.parse().ok().with_context(|| format!("{text:?} is not a whole number"))
    }

    /// `2006,001,00:00:00.0000`, which may stop after any part.
    pub fn time(&mut self, open: Time) -> Result<Time> {
        let text = self.phrase();
        let (date, clock) = text.split_at_checked(8).unwrap_or((&text, ""));
        let mut parts = clock.trim_start_matches(',').split(':').filter(|part| !part.is_empty());
        let [hour, minute, second] = std::array::from_fn(|_| parts.next().unwrap_or("00"));
        let time = if text.is_empty() { Some(open) } else { epoch_bound(&format!("{date},{hour}:{minute}:{second}")) };
        time.with_context(|| format!("{text:?} is not a time"))
    }
}
