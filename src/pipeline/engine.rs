//! From picks to finished events.

/// Gives another system's origin the score that abalo would give it.
pub fn score_foreign(event: &mut crate::model::Event, workspace: &crate::workspace::Workspace) {
    todo!()
}
