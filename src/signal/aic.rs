//! Onsets by the Akaike information criterion.

/// The index at which the samples change most clearly from one variance to another.
pub fn onset(samples: &[f64]) -> Option<usize> {
    todo!()
}
