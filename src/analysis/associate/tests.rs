//! Association of exact and noisy picks from known sources.
