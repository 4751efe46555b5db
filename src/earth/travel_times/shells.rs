//! Rays through spherical shells, in each of which the velocity is a power of the radius.
//!
//! A ray keeps its parameter p = r sin(i) / v, in seconds per radian, and turns where η = r / v falls to p.
//! In such a shell its angle and time have closed forms (Bullen's law), which are exact for a uniform layer.

use std::ops::{Add, Mul};

use crate::earth::{RADIUS_KM, VelocityModel};
use crate::model::Wave;

/// A gradient is cut into shells that change the velocity by no more than this share.
const LARGEST_CHANGE: f64 = 0.01;
/// Rays that turn in one shell are this far apart in angle, or closer.
const RAY_SPACING_RAD: f64 = 0.01;
const FEWEST_RAYS_IN_A_SHELL: usize = 4;

/// A stretch of a ray.
#[derive(Clone, Copy, Debug, Default)]
pub struct Leg {
    pub angle_rad: f64,
    pub time_s: f64,
}

impl Add for Leg {
    type Output = Leg;

    fn add(self, other: Leg) -> Leg {
        Leg { angle_rad: self.angle_rad + other.angle_rad, time_s: self.time_s + other.time_s }
    }
}

impl Mul<f64> for Leg {
    type Output = Leg;

    fn mul(self, factor: f64) -> Leg {
        Leg { angle_rad: self.angle_rad * factor, time_s: self.time_s * factor }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Shell {
    pub top_km: f64,
    pub bottom_km: f64,
    pub top_eta: f64,
    pub bottom_eta: f64,
    /// η is proportional to the radius to this power: 1 in a uniform layer.
    exponent: f64,
}

impl Shell {
    fn new(top_km: f64, bottom_km: f64, top_velocity: f64, bottom_velocity: f64) -> Shell {
        let (top_radius, bottom_radius) = (RADIUS_KM - top_km, (RADIUS_KM - bottom_km).max(1e-3));
        let (top_eta, mut bottom_eta) = (top_radius / top_velocity, bottom_radius / bottom_velocity);
        if (top_eta / bottom_eta - 1.0).abs() < 1e-9 {
            // The closed forms divide by the exponent.
            bottom_eta = top_eta * (1.0 - 1e-9);
        }
        let exponent = (top_eta / bottom_eta).ln() / (top_radius / bottom_radius).ln();
        Shell { top_km, bottom_km, top_eta, bottom_eta, exponent }
    }

    pub fn eta_at(&self, depth_km: f64) -> f64 {
        if depth_km >= self.bottom_km {
            return self.bottom_eta;
        }
        self.top_eta * ((RADIUS_KM - depth_km) / (RADIUS_KM - self.top_km)).powf(self.exponent)
    }

    /// From the top to the bottom, or to where the ray turns.
    fn leg(&self, p: f64) -> Leg {
        let vertical = |eta: f64| ((eta - p) * (eta + p)).max(0.0).sqrt();
        let (top, bottom) = (vertical(self.top_eta), vertical(self.bottom_eta));
        let angle_rad = (p * (top - bottom)).atan2(p * p + top * bottom);
        Leg { angle_rad: angle_rad / self.exponent, time_s: (top - bottom) / self.exponent }
    }
}

/// One way through a stack of shells.
pub fn leg_through(shells: &[Shell], p: f64) -> Leg {
    shells.iter().fold(Leg::default(), |sum, shell| sum + shell.leg(p))
}

/// The largest ray parameter that passes a stack of shells.
pub fn widest_through(shells: &[Shell]) -> f64 {
    shells.iter().map(|shell| shell.top_eta.min(shell.bottom_eta)).fold(f64::INFINITY, f64::min)
}

/// A ray from the surface down to where it turns.
#[derive(Clone, Copy, Debug)]
pub struct Dive {
    pub p: f64,
    pub leg: Leg,
}

/// A model as one wave sees it.
pub struct Shells {
    pub shells: Vec<Shell>,
    /// For each shell, the rays that turn in it, from its top down. A shadow zone has none.
    pub dives: Vec<Vec<Dive>>,
}

impl Shells {
    /// Down to `deepest_km`, or to the liquid core for S.
    pub fn new(model: &VelocityModel, wave: Wave, deepest_km: f64) -> Shells {
        let shells = cut(model, wave, deepest_km);
        let dives = (0..shells.len()).map(|index| dives_into(&shells[..=index])).collect();
        Shells { shells, dives }
    }

    /// The shells above a depth inside shell `index`, the last of them cut there.
    pub fn above(&self, index: usize, depth_km: f64) -> Vec<Shell> {
        let mut above = self.shells[..=index].to_vec();
        above[index] = Shell { bottom_km: depth_km, bottom_eta: above[index].eta_at(depth_km), ..above[index] };
        above
    }

    /// The shell that holds a depth; on a boundary, the one above it if `from_above`.
    pub fn index_of(&self, depth_km: f64, from_above: bool) -> Option<usize> {
        self.shells.iter().position(|shell| depth_km < shell.bottom_km || (from_above && depth_km == shell.bottom_km))
    }
}

fn cut(model: &VelocityModel, wave: Wave, deepest_km: f64) -> Vec<Shell> {
    let layers = model.levels().windows(2).filter(|pair| pair[1].depth_km > pair[0].depth_km);
    let mut shells = Vec::new();
    for pair in layers.take_while(|pair| pair.iter().all(|level| level.velocity_km_s(wave) > 0.0)) {
        let (top, bottom) = (pair[0].velocity_km_s(wave), pair[1].velocity_km_s(wave));
        let count = ((bottom / top).ln().abs() / LARGEST_CHANGE).ceil().clamp(1.0, 24.0);
        let at = |step: f64| match step / count {
            1.0 => (pair[1].depth_km, bottom),
            share => (pair[0].depth_km + share * (pair[1].depth_km - pair[0].depth_km), top + share * (bottom - top)),
        };
        for step in 0..count as usize {
            let (upper, lower) = (at(step as f64), at(step as f64 + 1.0));
            if upper.0 > deepest_km {
                return shells;
            }
            shells.push(Shell::new(upper.0, lower.0, upper.1, lower.1));
        }
    }
    shells
}

/// The rays that turn in the last shell. If it bends them downwards, the one that runs along its top.
fn dives_into(shells: &[Shell]) -> Vec<Dive> {
    let Some((shell, above)) = shells.split_last() else { return Vec::new() };
    let widest = widest_through(above);
    if shell.bottom_eta >= shell.top_eta.min(widest) {
        let along_top = Dive { p: shell.top_eta, leg: leg_through(above, shell.top_eta) };
        return if shell.top_eta <= widest { vec![along_top] } else { Vec::new() };
    }
    let first = shell.top_eta.min(widest);
    let (from_rad, to_rad) = ((first / shell.top_eta).acos(), (shell.bottom_eta / shell.top_eta).acos());
    let spacing = RAY_SPACING_RAD * (1.0 + shell.top_km / 300.0);
    let count = (((to_rad - from_rad) / spacing).ceil() as usize).max(FEWEST_RAYS_IN_A_SHELL);
    // The angle at which a nearly level ray reaches the surface sets the delay to a raised station.
    let crowding = if above.is_empty() { 3 } else { 1 };
    let parameter = |step: usize| match step {
        0 => first,
        step if step == count => shell.bottom_eta,
        step => shell.top_eta * (from_rad + (to_rad - from_rad) * (step as f64 / count as f64).powi(crowding)).cos(),
    };
    (0..=count).map(parameter).map(|p| Dive { p, leg: leg_through(shells, p) }).collect()
}
