//! Beachballs, waveform fits and stress diagrams.
