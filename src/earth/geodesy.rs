//! Distances and directions on the Earth's surface.

use crate::model::Point;

/// The shortest way from one point to another. Azimuths are clockwise from north, 0-360.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Path {
    pub distance_km: f64,
    pub azimuth_deg: f64,
    pub back_azimuth_deg: f64,
}

pub fn path(from: Point, to: Point) -> Path {
    todo!()
}

pub fn distance_km(from: Point, to: Point) -> f64 {
    todo!()
}

pub fn destination(from: Point, azimuth_deg: f64, distance_km: f64) -> Point {
    todo!()
}

/// The middle of some points, right across the antimeridian too.
pub fn centroid(points: impl IntoIterator<Item = Point>) -> Option<Point> {
    todo!()
}

/// A flat map in km around a centre, true in distance and azimuth from it.
#[derive(Clone, Copy, Debug)]
pub struct Projection {}

impl Projection {
    pub fn new(centre: Point) -> Projection {
        todo!()
    }

    /// East and north of the centre. Fast enough for a whole map in every frame.
    pub fn to_km(self, point: Point) -> (f64, f64) {
        todo!()
    }

    pub fn to_point(self, east_km: f64, north_km: f64) -> Point {
        todo!()
    }
}
