//! The clients against servers on loopback that misbehave as real ones do.

mod metadata;
mod server;
mod waveforms;
