//! What the screens draw with. A widget knows nothing of the console's state.

pub mod axis;
pub mod dots;
pub mod grid;
pub mod map;
pub mod panel;
pub mod plot;
pub mod timeline;
pub mod trace;
