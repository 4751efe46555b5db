//! Instrument responses.

/// How a channel turns ground motion into counts.
#[derive(Clone, Debug, PartialEq)]
pub struct Response {}
