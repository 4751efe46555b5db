//! Places on and in the Earth.

use serde::{Deserialize, Serialize};

use super::Time;

/// The length of a degree on a sphere of 6,371 km.
pub const KM_PER_DEGREE: f64 = 111.195;

/// Geographic degrees, north and east.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Point {
    pub latitude: f64,
    pub longitude: f64,
}

impl Point {
    pub const fn new(latitude: f64, longitude: f64) -> Point {
        Point { latitude, longitude }
    }
}

/// The same meridian, from -180 up to 180.
pub fn wrap_longitude(degrees: f64) -> f64 {
    if (-180.0..180.0).contains(&degrees) { degrees } else { (degrees + 180.0).rem_euclid(360.0) - 180.0 }
}

/// `LAT,LON` or `LAT LON` in degrees. Longitudes may also run from 0 to 360.
impl std::str::FromStr for Point {
    type Err = String;

    fn from_str(text: &str) -> Result<Point, String> {
        let parts = text.split_once(',').or_else(|| text.trim().split_once(' '));
        let (latitude, longitude) = parts.ok_or("write LAT,LON in degrees, like -15.8,-47.9")?;
        let degrees = |name: &str, text: &str, least: f64, most: f64| match text.trim().parse() {
            Ok(value) if (least..=most).contains(&value) => Ok(value),
            _ => Err(format!("{name}: expected a number from {least} to {most}")),
        };
        let latitude = degrees("latitude", latitude, -90.0, 90.0)?;
        let longitude = degrees("longitude", longitude, -360.0, 360.0)?;
        Ok(Point::new(latitude, wrap_longitude(longitude)))
    }
}

/// Where and when a source began. Depth is below sea level, and negative above it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Hypocentre {
    pub time: Time,
    pub point: Point,
    pub depth_km: f64,
}

/// A box of latitudes and longitudes. `west` above `east` means that it crosses the antimeridian.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Area {
    pub south: f64,
    pub north: f64,
    pub west: f64,
    pub east: f64,
}

impl Area {
    pub fn width_deg(&self) -> f64 {
        let width = self.east - self.west;
        if width < 0.0 { width + 360.0 } else { width }
    }

    pub fn contains(&self, point: Point) -> bool {
        (self.south..=self.north).contains(&point.latitude)
            && (point.longitude - self.west).rem_euclid(360.0) <= self.width_deg()
    }
}

/// `SOUTH,NORTH,WEST,EAST` in degrees.
impl std::str::FromStr for Area {
    type Err = String;

    fn from_str(text: &str) -> Result<Area, String> {
        let numbers: Result<Vec<f64>, _> = text.split(',').map(|part| part.trim().parse()).collect();
        match numbers.as_deref() {
            Ok(&[south, north, west, east])
                if -90.0 <= south && south <= north && north <= 90.0 && west.abs() <= 360.0 && east.abs() <= 360.0 =>
            {
                Ok(Area { south, north, west, east })
            }
            _ => Err(format!("{text:?} is not a box; write SOUTH,NORTH,WEST,EAST in degrees, like -25,-15,-50,-40")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_is_read_with_a_comma_or_a_space_and_east_of_180() {
        for text in ["-15.5,-47.25", "-15.5 -47.25", " -15.5 , 312.75 "] {
            assert_eq!(text.parse(), Ok(Point::new(-15.5, -47.25)), "{text}");
        }
        assert!("137,20".parse::<Point>().unwrap_err().starts_with("latitude"));
        assert!("nan,20".parse::<Point>().is_err());
    }
}
