//! Bulletins.
