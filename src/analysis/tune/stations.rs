//! Time and magnitude corrections of stations.
