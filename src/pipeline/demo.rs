//! The simulated network as files that the other commands read.

use std::path::Path;

use super::Progress;

/// Writes the demo's waveforms and station file into a folder, which is then a source. Takes a second or two.
pub fn write_archive(folder: &Path, progress: &Progress) -> anyhow::Result<()> {
    todo!()
}
