//! Magnitudes of records whose size is known.
