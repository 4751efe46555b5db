//! Folders through which events come from, and go back to, another system.
