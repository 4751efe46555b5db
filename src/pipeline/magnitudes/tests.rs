//! Magnitudes of simulated records, through relocations and edits.
