//! An analyst's work on events: edits, undo and commit, with no terminal.

mod clerk;
mod draft;
pub mod rework;
mod session;

pub use clerk::Receipt;
pub use draft::Draft;
pub use session::Session;
