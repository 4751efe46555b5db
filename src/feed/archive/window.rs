//! One stream's samples within a span, gathered from several files.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::Path;

use super::bisect;
use super::cache::IndexCache;
use super::index::{Content, read_range};
use crate::format::miniseed::{self, Record, Records};
use crate::format::sac;
use crate::model::{Outcome, Problem, Span, StreamId, Trace, merge_traces};

pub struct Window {
    stream: StreamId,
    span: Span,
    excerpts: Vec<Excerpt>,
    sac_traces: Vec<Trace>,
    problems: Vec<Problem>,
}

/// Part of a miniSEED file.
struct Excerpt {
    name: String,
    offset: u64,
    bytes: Vec<u8>,
}

impl Window {
    pub fn new(stream: StreamId, span: Span) -> Window {
        Window { stream, span, excerpts: Vec::new(), sac_traces: Vec::new(), problems: Vec::new() }
    }

    /// Adds all that a file has, in place of whatever was taken from it before.
    pub fn add_indexed(&mut self, path: &Path, indexes: &IndexCache) {
        let name = path.display().to_string();
        self.excerpts.retain(|excerpt| excerpt.name != name);
        if let Err(error) = self.try_indexed(path, &name, indexes) {
            self.problems.push(Problem::new(name, error));
        }
    }

    /// Adds what a file has, by bisection unless it is indexed. Returns whether records may have been missed.
    pub fn add_quickly(&mut self, path: &Path, indexes: &IndexCache) -> bool {
        // Whatever went wrong goes wrong again in `add_indexed`, which reports it.
        let is_bisected = !indexes.has(path) && self.try_bisected(path).unwrap_or(false);
        if !is_bisected {
            self.add_indexed(path, indexes);
        }
        is_bisected
    }

    pub fn traces(&self) -> Outcome<Vec<Trace>> {
        let is_wanted = |Record { header, .. }: &Record| {
            header.stream == self.stream && header.is_waveform() && header.span().overlaps(self.span)
        };
        let mut records = Vec::with_capacity(self.excerpts.iter().map(|excerpt| excerpt.bytes.len() / 512).sum());
        for Excerpt { name, offset, bytes } in &self.excerpts {
            let wanted = Records::within_file(bytes, *offset, false).filter(is_wanted);
            records.extend(wanted.map(|record| (name.as_str(), record)));
        }
        let mut read = miniseed::join(&mut records, self.span);
        if !self.sac_traces.is_empty() {
            read.value = merge_traces([read.value, self.sac_traces.clone()].concat());
        }
        read.problems.extend_from_slice(&self.problems);
        read
    }

    fn try_indexed(&mut self, path: &Path, name: &str, indexes: &IndexCache) -> anyhow::Result<()> {
        let Some(index) = indexes.of(path)? else { return Ok(()) };
        let ranges = index.ranges(&self.stream, self.span);
        if ranges.is_empty() {
            return Ok(());
        }
        let file = File::open(path)?;
        match &index.content {
            Content::Sac(header) => self.add_sac(&file, header),
            _ => Ok(ranges.into_iter().try_for_each(|range| self.add_excerpt(&file, name, range))?),
        }
    }

    fn try_bisected(&mut self, path: &Path) -> io::Result<bool> {
        if !path.is_file() {
            return Ok(false);
        }
        let file = File::open(path)?;
        let Some(range) = bisect::range_of(&file, self.span)? else { return Ok(false) };
        self.add_excerpt(&file, &path.display().to_string(), range)?;
        Ok(true)
    }

    fn add_excerpt(&mut self, file: &File, name: &str, range: Range<u64>) -> io::Result<()> {
        self.excerpts.push(Excerpt { name: name.to_owned(), offset: range.start, bytes: read_range(file, range)? });
        Ok(())
    }

    fn add_sac(&mut self, file: &File, header: &sac::Header) -> anyhow::Result<()> {
        let wanted = header.run.indices(self.span);
        let samples = header.decode(&read_range(file, header.bytes_of(wanted.clone()))?)?;
        if !samples.is_empty() {
            let start = header.run.time_of(wanted.start);
            self.sac_traces.push(Trace { stream: self.stream, start, rate_hz: header.run.rate_hz, samples });
        }
        Ok(())
    }
}
