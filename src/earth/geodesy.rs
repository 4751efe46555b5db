//! Distances and directions on the Earth's surface.
//!
//! A distance is the angle at the Earth's centre times the mean radius of WGS84 along the way. That is within
//! 0.01 % of the geodesic out to 10,000 km and many times faster, which the locator and the maps need.

use nalgebra::Vector3;

use crate::model::Point;
pub use crate::model::wrap_longitude;

const EQUATORIAL_RADIUS_KM: f64 = 6378.137;
const FLATTENING: f64 = 1.0 / 298.257_223_563;
/// The tangent of the geocentric latitude over that of the geographic one.
const GEOCENTRIC_RATIO: f64 = (1.0 - FLATTENING) * (1.0 - FLATTENING);

/// The shortest way from one point to another. Azimuths are clockwise from north, 0-360.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Path {
    pub distance_km: f64,
    pub azimuth_deg: f64,
    pub back_azimuth_deg: f64,
}

pub fn path(from: Point, to: Point) -> Path {
    let (from, to) = (Projection::new(from), Projection::new(to));
    let (outward, back) = (from.bearing(to.centre), to.bearing(from.centre));
    Path { distance_km: outward.distance_km, azimuth_deg: outward.azimuth_deg(), back_azimuth_deg: back.azimuth_deg() }
}

pub fn distance_km(from: Point, to: Point) -> f64 {
    Position::new(from).distance_km(Position::new(to))
}

pub fn destination(from: Point, azimuth_deg: f64, distance_km: f64) -> Point {
    let (east, north) = azimuth_deg.to_radians().sin_cos();
    Projection::new(from).to_point(east * distance_km, north * distance_km)
}

/// The nearest of the eight points of the compass, clockwise from 0 for north.
pub fn octant(azimuth_deg: f64) -> usize {
    (azimuth_deg.rem_euclid(360.0) / 45.0).round() as usize % 8
}

/// The middle of some points, right across the antimeridian too.
pub fn centroid(points: impl IntoIterator<Item = Point>) -> Option<Point> {
    let sum = points.into_iter().map(|point| Position::new(point).0).reduce(|sum, next| sum + next)?;
    Some(Position(sum).point())
}

/// A point made ready for many distances: its direction from the Earth's centre.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position(Vector3<f64>);

impl Position {
    pub fn new(point: Point) -> Position {
        let (sin_latitude, cos_latitude) = point.latitude.to_radians().sin_cos();
        let (sin_longitude, cos_longitude) = point.longitude.to_radians().sin_cos();
        let outward =
            Vector3::new(cos_latitude * cos_longitude, cos_latitude * sin_longitude, GEOCENTRIC_RATIO * sin_latitude);
        Position(outward.normalize())
    }

    /// A unit vector.
    pub fn direction(self) -> Vector3<f64> {
        self.0
    }

    pub fn point(self) -> Point {
        let latitude = self.0.z.atan2(GEOCENTRIC_RATIO * self.0.xy().norm());
        Point::new(latitude.to_degrees(), self.0.y.atan2(self.0.x).to_degrees())
    }

    pub fn distance_km(self, other: Position) -> f64 {
        let half_chord = 0.5 * (self.0 - other.0).norm();
        2.0 * half_chord.min(1.0).asin() * self.mean_radius_km(other)
    }

    /// Simpson's rule over both ends and the middle.
    fn mean_radius_km(self, other: Position) -> f64 {
        let middle = self.0 + other.0;
        let middle_sine_squared = middle.z * middle.z / middle.norm_squared().max(f64::MIN_POSITIVE);
        let sine_squared = (self.0.z * self.0.z + 4.0 * middle_sine_squared + other.0.z * other.0.z) / 6.0;
        EQUATORIAL_RADIUS_KM * (1.0 - FLATTENING * sine_squared)
    }
}

/// How far a point is, and which way: `east` and `north` make a unit vector.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bearing {
    pub distance_km: f64,
    pub east: f64,
    pub north: f64,
}

impl Bearing {
    pub fn azimuth_deg(self) -> f64 {
        (self.east.atan2(self.north).to_degrees() + 360.0) % 360.0
    }
}

/// A flat map in km around a centre, true in distance and azimuth from it.
#[derive(Clone, Copy, Debug)]
pub struct Projection {
    centre: Position,
    east: Vector3<f64>,
    north: Vector3<f64>,
}

impl Projection {
    pub fn new(centre: Point) -> Projection {
        Projection::at(Position::new(centre))
    }

    pub fn at(centre: Position) -> Projection {
        let east = Vector3::z().cross(&centre.0).try_normalize(0.0).unwrap_or_else(Vector3::y);
        Projection { centre, east, north: centre.0.cross(&east) }
    }

    pub fn centre(&self) -> Position {
        self.centre
    }

    /// East and north of the centre. Fast enough for a whole map in every frame.
    pub fn to_km(self, point: Point) -> (f64, f64) {
        self.offset_km(Position::new(point))
    }

    /// As `to_km`, for a position.
    pub fn offset_km(&self, position: Position) -> (f64, f64) {
        let bearing = self.bearing(position);
        (bearing.east * bearing.distance_km, bearing.north * bearing.distance_km)
    }

    pub fn to_point(self, east_km: f64, north_km: f64) -> Point {
        self.to_position(east_km, north_km).point()
    }

    pub fn bearing(&self, to: Position) -> Bearing {
        let (east, north) = (self.east.dot(&to.0), self.north.dot(&to.0));
        let length = (east * east + north * north).sqrt();
        let (east, north) = if length > 1e-14 { (east / length, north / length) } else { (0.0, 1.0) };
        Bearing { distance_km: self.centre.distance_km(to), east, north }
    }

    pub fn to_position(self, east_km: f64, north_km: f64) -> Position {
        let offset = self.east * east_km + self.north * north_km;
        let distance_km = offset.norm();
        if distance_km == 0.0 {
            return self.centre;
        }
        // The mean radius depends on the end, so a first guess at the end gives the radius for a second.
        (0..2).fold(self.centre, |end, _| {
            let (sine, cosine) = (distance_km / self.centre.mean_radius_km(end)).sin_cos();
            Position((self.centre.0 * cosine + offset * (sine / distance_km)).normalize())
        })
    }
}

#[cfg(test)]
mod tests {
    use geographiclib_rs::{Geodesic, InverseGeodesic};
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn paths_agree_with_geographiclib_all_over_the_earth() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for _ in 0..2000 {
            let from = Point::new(rng.random_range(-89.9..89.9), rng.random_range(-180.0..180.0));
            let (azimuth, distance) = (rng.random_range(0.0..360.0), 10f64.powf(rng.random_range(-1.0..4.0)));
            let to = destination(from, azimuth, distance);
            let (metres, outward, _, _): (f64, f64, f64, f64) =
                Geodesic::wgs84().inverse(from.latitude, from.longitude, to.latitude, to.longitude);
            let found = path(from, to);
            assert!((metres / 1000.0 / distance - 1.0).abs() < 1e-4, "{from:?} {azimuth} {distance}: {metres}");
            assert!((found.distance_km / distance - 1.0).abs() < 1e-5);
            assert!(wrap_longitude(found.azimuth_deg - outward).abs() < 0.2);
            assert!(wrap_longitude(found.azimuth_deg - azimuth).abs() < 1e-4);
        }
    }

    #[test]
    fn the_middle_of_points_across_the_antimeridian_lies_on_it() {
        let middle = centroid([Point::new(-17.0, 179.0), Point::new(-17.0, -179.0)]).unwrap();
        assert!((middle.longitude.abs() - 180.0).abs() < 1e-9 && (middle.latitude + 17.0).abs() < 0.01);
    }
}
