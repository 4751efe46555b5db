//! Simulated networks and their records.
