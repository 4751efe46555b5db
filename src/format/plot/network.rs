//! Maps and curves of what a network can see.
