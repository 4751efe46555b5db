//! Names of places.

use crate::model::Point;

pub fn name(point: Point) -> String {
    todo!()
}
