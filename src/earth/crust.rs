//! The thickness of the crust from place to place.

use super::geodesy::wrap_longitude;
use crate::model::Point;

/// Nodes may be missing, as at sea, but scattered points would make a grid that is nearly all holes.
const LEAST_FILLED_SHARE: f64 = 0.1;

#[derive(Clone, Debug, PartialEq)]
pub struct CrustGrid {
    latitudes: Vec<f64>,
    /// East of `centre_longitude`, so that a grid may cross the antimeridian.
    longitudes: Vec<f64>,
    centre_longitude: f64,
    /// Row by row from the south.
    thickness_km: Vec<Option<f32>>,
}

impl CrustGrid {
    /// `None` if the nodes do not lie in at least two rows and two columns of latitude and longitude.
    pub fn new(nodes: &[(Point, f64)]) -> Option<CrustGrid> {
        let centre_longitude = super::geodesy::centroid(nodes.iter().map(|node| node.0))?.longitude;
        let east_of_centre = |point: Point| wrap_longitude(point.longitude - centre_longitude);
        let latitudes = axis(nodes.iter().map(|node| node.0.latitude));
        let longitudes = axis(nodes.iter().map(|node| east_of_centre(node.0)));
        let size = latitudes.len() * longitudes.len();
        if latitudes.len() < 2 || longitudes.len() < 2 || (nodes.len() as f64) < LEAST_FILLED_SHARE * size as f64 {
            return None;
        }
        let mut thickness_km = vec![None; size];
        for &(point, thickness) in nodes {
            let row = latitudes.partition_point(|&latitude| latitude < point.latitude);
            let column = longitudes.partition_point(|&longitude| longitude < east_of_centre(point));
            thickness_km[row * longitudes.len() + column] = Some(thickness as f32);
        }
        Some(CrustGrid { latitudes, longitudes, centre_longitude, thickness_km })
    }

    /// Bilinear between the nodes, with `elsewhere_km` for missing ones and outside the grid.
    pub fn thickness_km(&self, point: Point, elsewhere_km: f64) -> f64 {
        let row = interval(&self.latitudes, point.latitude);
        let column = interval(&self.longitudes, wrap_longitude(point.longitude - self.centre_longitude));
        let Some(((row, north), (column, east))) = row.zip(column) else { return elsewhere_km };
        let node = |row: usize, column: usize| {
            self.thickness_km[row * self.longitudes.len() + column].map_or(elsewhere_km, f64::from)
        };
        let along = |row: usize| (1.0 - east) * node(row, column) + east * node(row, column + 1);
        (1.0 - north) * along(row) + north * along(row + 1)
    }
}

fn axis(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

/// The node before a value, and how far the value lies towards the next.
fn interval(axis: &[f64], value: f64) -> Option<(usize, f64)> {
    let index = axis.partition_point(|&node| node <= value).checked_sub(1)?.min(axis.len() - 2);
    let share = (value - axis[index]) / (axis[index + 1] - axis[index]);
    (share <= 1.0).then_some((index, share))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thickness_is_bilinear_across_the_antimeridian_and_the_default_outside() {
        let nodes = [(0.0, 179.0, 30.0), (0.0, -179.0, 40.0), (2.0, 179.0, 34.0), (2.0, -179.0, 44.0)];
        let grid = CrustGrid::new(&nodes.map(|(north, east, km)| (Point::new(north, east), km))).unwrap();
        assert!((grid.thickness_km(Point::new(1.0, 180.0), 20.0) - 37.0).abs() < 1e-6);
        assert_eq!(grid.thickness_km(Point::new(1.0, 170.0), 20.0), 20.0);
    }
}
