//! Matching the events of two catalogs.

use crate::model::Hypocentre;

/// Pairs of indices into `ours` and `theirs`, one to one, the closest first.
pub fn match_events(ours: &[Hypocentre], theirs: &[Hypocentre], max_seconds: f64, max_km: f64) -> Vec<(usize, usize)> {
    todo!()
}
