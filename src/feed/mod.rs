//! Waveforms and origins from outside.

pub mod fdsnws;
pub mod spool;

use std::path::{Path, PathBuf};

use crate::model::{Outcome, Span, StreamId, Trace};

/// Where data comes from, as the user wrote it. It prints without credentials.
#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    /// A file, a folder or an SDS tree.
    Path(PathBuf),
    SeedLink(url::Url),
    Fdsn(url::Url),
}

impl std::str::FromStr for Source {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> anyhow::Result<Source> {
        todo!()
    }
}

impl std::fmt::Display for Source {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        todo!()
    }
}

/// All sources as one, read by window from any thread. Clones share their index.
#[derive(Clone)]
pub struct Waveforms {}

impl Waveforms {
    /// Returns at once: indexing waits for the first question. What was received live is read from the
    /// archive, and FDSN replies are cached; both lie beside the catalog unless the settings say otherwise.
    pub fn open(
        sources: &[Source],
        settings: &FeedSettings,
        catalog: &Path,
        inventory: &std::sync::Arc<crate::model::Inventory>,
    ) -> anyhow::Result<Waveforms> {
        todo!()
    }

    /// Traces that are already in memory.
    pub fn from_traces(traces: Vec<Trace>) -> Waveforms {
        todo!()
    }

    /// The streams that may have data in a span, sorted.
    pub fn streams(&self, span: Span) -> Vec<StreamId> {
        todo!()
    }

    /// The stretches in which any stream may have data, in order; days between event cuts are left out.
    pub fn coverage(&self) -> Vec<Span> {
        todo!()
    }

    /// The stretches of a span in which one stream has data, without decoding it.
    pub fn availability(&self, stream: &StreamId, span: Span) -> Vec<Span> {
        todo!()
    }

    /// One trace for each run without a gap, in order, trimmed to the span, without overlaps or duplicates.
    pub fn read(&self, stream: &StreamId, span: Span) -> Outcome<Vec<Trace>> {
        todo!()
    }

    /// As `read` for many streams: in parallel, and in one request to a web service.
    pub fn read_many(&self, windows: &[(StreamId, Span)]) -> Outcome<Vec<Trace>> {
        todo!()
    }

    /// Notices files that have appeared or grown. Cheap enough to call every second.
    pub fn refresh(&self) {
        todo!()
    }

    /// What indexing has found wrong since the last call.
    pub fn take_problems(&self) -> Vec<crate::model::Problem> {
        todo!()
    }
}

/// The station files that lie in the source folders.
pub fn station_files(sources: &[Source]) -> Vec<PathBuf> {
    todo!()
}

/// The `[feed]` settings.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FeedSettings {}

impl FeedSettings {
    /// Every key with its meaning, for `abalo config` and the manual.
    pub const HELP: &[(&str, &str)] = &[];

    pub fn for_profile(profile: crate::model::Profile) -> FeedSettings {
        FeedSettings {}
    }

    /// Refuses values that make no sense, naming the key.
    pub fn check(&self) -> anyhow::Result<()> {
        Ok(())
    }
}
