//! Detection on data as it comes.

use super::Progress;
use crate::workspace::Workspace;

/// Receives, archives and detects until asked to stop, reporting the feed's health to the catalog.
pub fn watch(workspace: &Workspace, progress: &Progress) -> anyhow::Result<()> {
    todo!()
}
