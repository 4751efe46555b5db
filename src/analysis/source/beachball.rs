//! The lower focal hemisphere on an equal-area disc of radius 1, with x to the east and y to the north.

use std::f64::consts::{PI, TAU};

use nalgebra::Vector3;

use super::geometry::{directions_in, ray};
use super::tensor::{Tensor, eigen_descending};
use crate::model::Plane;

const OUTLINE_STEPS: usize = 120;

/// Where a direction falls. One that points up is drawn at its opposite, which has the same polarity.
pub fn project(direction: Vector3<f64>) -> (f64, f64) {
    let down = if direction.z < -1e-12 { -direction } else { direction };
    let scale = (1.0 + down.z).sqrt().recip();
    (down.y * scale, down.x * scale)
}

/// Where a station falls.
pub fn project_ray(azimuth_deg: f64, takeoff_deg: f64) -> (f64, f64) {
    project(ray(azimuth_deg, takeoff_deg))
}

/// The direction at a point of the disc; `None` outside it.
pub fn direction_at(x: f64, y: f64) -> Option<Vector3<f64>> {
    let radius_squared = x * x + y * y;
    let scale = (2.0 - radius_squared).sqrt();
    (radius_squared <= 1.0).then(|| Vector3::new(y * scale, x * scale, 1.0 - radius_squared))
}

/// Whether a point of the disc is in a filled quadrant, where first motions are up; `None` outside the disc.
pub fn is_compression(tensor: &Tensor, x: f64, y: f64) -> Option<bool> {
    direction_at(x, y).map(|direction| tensor.p_radiation(&direction) > 0.0)
}

/// A plane's trace from rim to rim, in `steps` pieces.
pub fn nodal_line(plane: Plane, steps: usize) -> Vec<(f64, f64)> {
    let (along_strike, up_dip) = directions_in(plane.strike.to_radians(), plane.dip.to_radians());
    let angles = (0..=steps).map(|step| PI * step as f64 / steps as f64);
    angles.map(|angle| project(along_strike * angle.cos() - up_dip * angle.sin())).collect()
}

/// The filled quadrants as closed polygons, to be drawn as one path with the even-odd rule.
pub fn compression_polygons(tensor: &Tensor) -> Vec<Vec<(f64, f64)>> {
    let [t, b, p] = eigen_descending(&tensor.0);
    let rim = || (0..OUTLINE_STEPS).map(|step| (TAU * step as f64 / OUTLINE_STEPS as f64).sin_cos()).collect();
    if t.0 <= 0.0 || p.0 >= 0.0 {
        return if t.0 > 0.0 { vec![rim()] } else { Vec::new() };
    }
    // The amplitude is zero on a double cone around the axis whose sign the other two do not share.
    let (centre, far) = if b.0 > 0.0 { (p, t) } else { (t, p) };
    let cone = |side: f64| {
        let on_cone = |step: usize| {
            let (sin, cos) = (TAU * step as f64 / OUTLINE_STEPS as f64).sin_cos();
            let across = (b.0 * cos * cos + far.0 * sin * sin).abs().sqrt();
            (centre.1 * across * side + (b.1 * cos + far.1 * sin) * centre.0.abs().sqrt()).normalize()
        };
        outline_on_disc((0..OUTLINE_STEPS).chain([0]).map(on_cone))
    };
    let mut polygons = vec![cone(1.0), cone(-1.0)];
    let (strongest, axis) = if t.0 > -p.0 { t } else { p };
    let (x, y) = project(axis);
    if is_inside(&polygons, 0.95 * x, 0.95 * y) != (strongest > 0.0) {
        polygons.push(rim());
    }
    polygons
}

/// A closed curve on the sphere, led along the rim wherever it runs through the upper hemisphere.
fn outline_on_disc(curve: impl Iterator<Item = Vector3<f64>>) -> Vec<(f64, f64)> {
    let mut points = Vec::new();
    let mut last_on_rim: Option<f64> = None;
    for direction in curve {
        let on_rim = (direction.z < 0.0).then(|| direction.y.atan2(direction.x));
        match on_rim {
            None => points.push(project(direction)),
            Some(azimuth) => {
                let turn = last_on_rim.map_or(0.0, |last| (azimuth - last + PI).rem_euclid(TAU) - PI);
                let steps = 1 + (turn.abs() / TAU * OUTLINE_STEPS as f64) as usize;
                points.extend((0..steps).rev().map(|left| (azimuth - turn * left as f64 / steps as f64).sin_cos()));
            }
        }
        last_on_rim = on_rim;
    }
    points
}

fn is_inside(polygons: &[Vec<(f64, f64)>], x: f64, y: f64) -> bool {
    let edges = polygons.iter().flat_map(|polygon| polygon.iter().zip(polygon.iter().cycle().skip(1)));
    edges.filter(|(a, b)| (a.1 > y) != (b.1 > y) && x < a.0 + (y - a.1) / (b.1 - a.1) * (b.0 - a.0)).count() % 2 == 1
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn the_polygons_cover_the_compressions_of_any_tensor() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(2);
        for trial in 0..600 {
            let mut whole = |most: i32| f64::from(random.random_range(-most..=most));
            let tensor = match trial % 2 {
                0 => Tensor::from(Plane::new(45.0 * whole(4), 45.0 + 45.0 * whole(1), 45.0 * whole(4))),
                _ => Tensor::from_components([0; 6].map(|_| whole(3))),
            };
            let polygons = compression_polygons(&tensor);
            for _ in 0..40 {
                let (x, y) = (random.random_range(-0.69..0.69), random.random_range(-0.69..0.69));
                let amplitude = tensor.p_radiation(&direction_at(x, y).unwrap()) / tensor.moment();
                assert!(amplitude.abs() < 0.05 || is_inside(&polygons, x, y) == (amplitude > 0.0), "{tensor:?}");
            }
        }
    }

    #[test]
    fn a_left_lateral_fault_to_the_north_fills_the_north_east_and_south_west() {
        let tensor = Tensor::from(Plane::new(0.0, 90.0, 0.0));
        let filled = [(0.5, 0.5), (0.5, -0.5), (-0.5, -0.5), (0.8, 0.8)].map(|(x, y)| is_compression(&tensor, x, y));
        assert_eq!(filled, [Some(true), Some(false), Some(true), None]);
    }

    #[test]
    fn a_plane_that_dips_east_bulges_east() {
        let (x, y) = nodal_line(Plane::new(0.0, 30.0, 90.0), 2)[1];
        assert!((x - 2.0_f64.sqrt() * 30.0_f64.to_radians().sin()).abs() < 1e-12 && y.abs() < 1e-12);
    }

    #[test]
    fn an_upgoing_ray_is_drawn_opposite() {
        assert!(project_ray(90.0, 120.0).0 < 0.0);
    }
}
