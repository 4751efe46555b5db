//! Waveforms and origins from outside.

pub mod archive;
pub mod fdsnws;
pub mod segments;
mod settings;
mod source;
pub mod spool;
mod waveforms;

pub use archive::station_files;
pub use settings::FeedSettings;
pub use source::Source;
pub use waveforms::Waveforms;
