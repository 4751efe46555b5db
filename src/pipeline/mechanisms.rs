//! From an event's waveforms to its mechanism.
