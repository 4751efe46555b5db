//! Double couples: their planes, their axes and the rotation between two.
//!
//! Vectors are north, east and down, and angles follow Aki and Richards.

use nalgebra::{Matrix3, Vector3};

use crate::model::Plane;

/// A direction in the lower hemisphere, in degrees.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Axis {
    pub azimuth: f64,
    pub plunge: f64,
}

impl Axis {
    pub fn along(vector: Vector3<f64>) -> Axis {
        let down = if vector.z < 0.0 { -vector } else { vector };
        Axis {
            azimuth: down.y.atan2(down.x).to_degrees().rem_euclid(360.0),
            plunge: down.z.atan2(down.xy().norm()).to_degrees().abs(),
        }
    }

    pub fn vector(self) -> Vector3<f64> {
        ray(self.azimuth, 90.0 - self.plunge)
    }

    /// The acute angle between two axes.
    pub fn angle_deg(self, other: Axis) -> f64 {
        self.vector().dot(&other.vector()).abs().min(1.0).acos().to_degrees()
    }
}

/// The pressure, tension and null axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axes {
    pub p: Axis,
    pub t: Axis,
    pub b: Axis,
}

/// The unit vector along which a ray leaves the source. The take-off angle is from straight down.
pub fn ray(azimuth_deg: f64, takeoff_deg: f64) -> Vector3<f64> {
    let (azimuth, takeoff) = (azimuth_deg.to_radians(), takeoff_deg.to_radians());
    Vector3::new(takeoff.sin() * azimuth.cos(), takeoff.sin() * azimuth.sin(), takeoff.cos())
}

/// Slip on a fault, as two perpendicular unit vectors.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DoubleCouple {
    pub normal: Vector3<f64>,
    pub slip: Vector3<f64>,
}

impl From<Plane> for DoubleCouple {
    fn from(plane: Plane) -> DoubleCouple {
        let (along_strike, up_dip) = directions_in(plane.strike.to_radians(), plane.dip.to_radians());
        let (sin_rake, cos_rake) = plane.rake.to_radians().sin_cos();
        DoubleCouple { normal: along_strike.cross(&up_dip), slip: along_strike * cos_rake + up_dip * sin_rake }
    }
}

/// Along the strike and up the dip of a plane, from radians.
pub(super) fn directions_in(strike: f64, dip: f64) -> (Vector3<f64>, Vector3<f64>) {
    let ((sin_strike, cos_strike), (sin_dip, cos_dip)) = (strike.sin_cos(), dip.sin_cos());
    (Vector3::new(cos_strike, sin_strike, 0.0), Vector3::new(cos_dip * sin_strike, -cos_dip * cos_strike, -sin_dip))
}

impl DoubleCouple {
    /// From perpendicular unit vectors along the pressure and tension axes.
    pub fn from_axes(pressure: Vector3<f64>, tension: Vector3<f64>) -> DoubleCouple {
        DoubleCouple { normal: (tension + pressure).normalize(), slip: (tension - pressure).normalize() }
    }

    /// The plane of `normal`, with strike 0-360, dip 0-90 and rake within ±180.
    pub fn plane(&self) -> Plane {
        let upward = if self.normal.z > 1e-12 { -1.0 } else { 1.0 };
        let (normal, slip) = (self.normal * upward, self.slip * upward);
        let strike = (-normal.x).atan2(normal.y);
        let dip = normal.xy().norm().atan2(normal.z.abs());
        let (along_strike, up_dip) = directions_in(strike, dip);
        Plane {
            strike: (strike.to_degrees() + 360.0) % 360.0,
            dip: dip.to_degrees(),
            rake: slip.dot(&up_dip).atan2(slip.dot(&along_strike)).to_degrees(),
        }
    }

    /// The same source, seen as slip on its other nodal plane.
    pub fn auxiliary(&self) -> DoubleCouple {
        DoubleCouple { normal: self.slip, slip: self.normal }
    }

    /// Slip the other way, which swaps P and T.
    pub fn reversed(&self) -> DoubleCouple {
        DoubleCouple { normal: self.normal, slip: -self.slip }
    }

    /// Unit vectors along the T, P and B axes.
    pub fn frame(&self) -> [Vector3<f64>; 3] {
        let tension = (self.normal + self.slip) * std::f64::consts::FRAC_1_SQRT_2;
        let pressure = (self.normal - self.slip) * std::f64::consts::FRAC_1_SQRT_2;
        [tension, pressure, tension.cross(&pressure)]
    }

    pub fn axes(&self) -> Axes {
        let [t, p, b] = self.frame().map(Axis::along);
        Axes { p, t, b }
    }

    /// The P wave's amplitude along a ray, from -1 to 1. Compression is positive.
    pub fn p_radiation(&self, ray: &Vector3<f64>) -> f64 {
        2.0 * self.normal.dot(ray) * self.slip.dot(ray)
    }

    /// The moment tensor for a scalar moment of 1.
    pub fn matrix(&self) -> Matrix3<f64> {
        self.normal * self.slip.transpose() + self.slip * self.normal.transpose()
    }

    /// The smallest rotation that turns one double couple into the other, 0-120° (Kagan 1991).
    pub fn kagan_deg(&self, other: &DoubleCouple) -> f64 {
        let (ours, theirs) = (self.frame(), other.frame());
        let [t, p, b] = [0, 1, 2].map(|axis| ours[axis].dot(&theirs[axis]));
        // A half turn about any of its axes leaves a double couple as it was.
        let trace = (t + p + b).max(t - p - b).max(p - t - b).max(b - t - p);
        ((trace - 1.0) / 2.0).clamp(-1.0, 1.0).acos().to_degrees()
    }
}

/// The other nodal plane.
pub fn auxiliary_plane(plane: Plane) -> Plane {
    DoubleCouple::from(plane).auxiliary().plane()
}

pub fn axes(plane: Plane) -> Axes {
    DoubleCouple::from(plane).axes()
}

pub fn kagan_deg(first: Plane, second: Plane) -> f64 {
    DoubleCouple::from(first).kagan_deg(&second.into())
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn kagan_angles_are_those_that_carvalho_published() {
        let published = [
            ("293/79/91", 76.0),
            ("353/39/-53", 102.0),
            ("233/57/91", 17.0),
            ("219/40/70", 11.0),
            ("254/47/126", 38.0),
        ];
        for (plane, angle) in published {
            let found = kagan_deg(Plane::new(216.0, 49.0, 74.0), plane.parse().unwrap());
            assert!((found - angle).abs() <= 1.0, "{plane}: {found}");
        }
    }

    #[test]
    fn a_thrust_has_a_vertical_tension_axis_and_a_twin_that_dips_the_other_way() {
        let thrust = Plane::new(0.0, 45.0, 90.0);
        assert_eq!(auxiliary_plane(thrust).to_string(), "180/45/90");
        assert!(axes(thrust).t.plunge > 89.9);
        assert!(axes(thrust).p.angle_deg(Axis { azimuth: 90.0, plunge: 0.0 }) < 0.01);
    }

    #[test]
    fn both_planes_describe_the_same_source_even_when_flat_or_upright() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..2000 {
            let mut step = |range: std::ops::RangeInclusive<i32>| 15.0 * f64::from(random.random_range(range));
            let plane = Plane::new(step(0..=24), step(0..=6), step(-12..=12));
            let twin = auxiliary_plane(plane);
            assert!((0.0..360.0).contains(&twin.strike) && (0.0..=90.0).contains(&twin.dip), "{twin:?}");
            let difference = DoubleCouple::from(plane).matrix() - DoubleCouple::from(twin).matrix();
            assert!(difference.norm() < 1e-6, "{plane} and {twin}");
        }
    }
}
