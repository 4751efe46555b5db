//! Options that are numbers or places, checked as they are parsed.

use crate::earth::TravelTimes;
use crate::earth::geodesy::wrap_longitude;
use crate::model::Point;

pub fn within(least: f64, most: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| match text.trim().parse() {
        Ok(value) if (least..=most).contains(&value) => Ok(value),
        _ => Err(format!("expected a number from {least} to {most}")),
    }
}

pub fn depth_km(text: &str) -> Result<f64, String> {
    within(-10.0, TravelTimes::DEEPEST_SOURCE_KM)(text)
}

/// `LAT,LON` in degrees.
pub fn point(text: &str) -> Result<Point, String> {
    let (latitude, longitude) = text.split_once(',').ok_or("write LAT,LON in degrees, like -15.8,-47.9")?;
    let latitude = within(-90.0, 90.0)(latitude).map_err(|cause| format!("latitude: {cause}"))?;
    let longitude = within(-180.0, 360.0)(longitude).map_err(|cause| format!("longitude: {cause}"))?;
    Ok(Point::new(latitude, wrap_longitude(longitude)))
}

pub fn magnitude(text: &str) -> Result<f64, String> {
    within(-3.0, 10.0)(text)
}
