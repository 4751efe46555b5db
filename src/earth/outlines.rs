//! Coasts and borders for maps.

use crate::model::Point;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutlineKind {
    Coast,
    Border,
}

#[derive(Clone, Debug)]
pub struct Outline {
    pub kind: OutlineKind,
    pub points: Vec<Point>,
}

/// The pieces of outline within about `radius_km` of a point, thinned to steps of about `step_km`.
pub fn near(centre: Point, radius_km: f64, step_km: f64) -> Vec<Outline> {
    Vec::new()
}
