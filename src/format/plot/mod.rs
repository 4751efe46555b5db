//! Figures as SVG.

pub mod network;
pub mod source;
