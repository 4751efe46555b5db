//! Detection over an archive.

use super::Progress;
use crate::catalog::Tally;
use crate::workspace::Workspace;

#[derive(Clone, Debug, Default)]
pub struct ScanOptions {}

/// Detects events in the workspace's span into its catalog, storing them as they are found.
pub fn scan(workspace: &Workspace, options: &ScanOptions, progress: &Progress) -> anyhow::Result<Tally> {
    todo!()
}
