//! What the catalog and the waveforms tell of each station.

use crate::analysis::network::Evidence;
use crate::feed::Source;
use crate::model::{Event, Pick};
use crate::workspace::Workspace;

/// The evidence of some events and loose picks, with the times at which each station had data where those are known.
pub fn evidence(events: &[Event], picks: &[Pick], workspace: &Workspace) -> Evidence {
    let Workspace { waveforms, span, inventory, sources, .. } = workspace;
    let mut evidence = Evidence::new(events, picks, workspace.locator());
    // A web service would have to send everything to tell what it has.
    if !sources.iter().any(|source| matches!(source, Source::Fdsn(_))) {
        evidence.set_recording(&waveforms.streams(*span), |stream| waveforms.availability(stream, *span), inventory);
    }
    evidence
}
