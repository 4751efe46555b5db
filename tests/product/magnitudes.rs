//! Magnitudes.
