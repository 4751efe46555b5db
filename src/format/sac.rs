//! SAC waveform files.
