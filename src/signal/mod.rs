//! Signal processing on samples in memory.

pub mod aic;
pub mod detector;
pub mod filter;
pub mod response;
pub mod rotation;
pub mod spectrum;
