//! Settings learnt from reviewed events.

pub mod model;
pub mod picker;
pub mod stations;
