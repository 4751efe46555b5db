//! Names of places.

use crate::model::Point;

pub fn name(point: Point) -> String {
    flinn_engdahl::region(point.latitude, point.longitude).unwrap_or_default().to_owned()
}
