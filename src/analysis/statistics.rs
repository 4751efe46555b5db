//! Figures that summarise a catalog.
