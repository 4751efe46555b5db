//! What a network can see, and where its next station belongs.
