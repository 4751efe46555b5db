//! Signal processing on samples in memory.

pub mod aic;
pub mod bank;
mod bounds;
pub mod crossings;
pub mod detector;
pub mod filter;
mod lanes;
pub mod response;
pub mod rotation;
pub mod spectrum;
#[cfg(test)]
pub mod synthetic;

pub use bounds::first_outside;
pub use lanes::{LANES, each};
