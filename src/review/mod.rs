//! An analyst's draft of an event: edits, undo and commit, with no terminal.
