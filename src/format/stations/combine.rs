//! One inventory from several files.

use crate::model::{Inventory, Outcome, Station};

/// One inventory from the stations of several files, such as coordinates in one and responses in another.
pub fn combine(stations: Vec<Station>) -> Outcome<Inventory> {
    Outcome::clean(Inventory::new(stations))
}
