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
