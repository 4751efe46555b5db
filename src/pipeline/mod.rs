//! From a feed through picks, origins and magnitudes to the catalog: one path, live or archived.

pub mod bulletin;
pub mod demo;
pub mod engine;
mod evidence;
pub mod exchange;
pub mod live;
pub mod magnitudes;
pub mod mechanisms;
pub mod picking;
mod progress;
pub mod scan;

pub use evidence::evidence;
pub use progress::Progress;
