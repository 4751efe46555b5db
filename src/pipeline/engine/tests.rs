//! The live path against the archive path.
