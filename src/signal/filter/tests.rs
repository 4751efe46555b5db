//! Tests of the filter strings.
