//! From an event's waveforms to its magnitudes.

use crate::model::{Event, Problem};
use crate::workspace::Workspace;

/// Adds the magnitudes of the event's preferred origin and prefers one. Stations that an analyst switched
/// off, windows that they moved and the type that they preferred carry over from the earlier origin.
pub fn measure(event: &mut Event, workspace: &Workspace) -> Vec<Problem> {
    todo!()
}
