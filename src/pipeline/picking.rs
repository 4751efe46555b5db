//! From waveforms to picks.
