//! Travel times in a spherical 1-D model.

use super::VelocityModel;
use crate::model::{Phase, Wave};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ray {
    /// The branch: Pg, Pb, Pn, P and so on.
    pub phase: Phase,
    pub time_s: f64,
    pub slowness_s_per_km: f64,
    /// The change of the time with the source's depth.
    pub depth_slope_s_per_km: f64,
    /// From straight down.
    pub takeoff_deg: f64,
}

/// Cheap to make, since tables fill on first use; shared between threads.
pub struct TravelTimes {}

impl TravelTimes {
    pub fn new(model: VelocityModel) -> TravelTimes {
        todo!()
    }

    pub fn model(&self) -> &VelocityModel {
        todo!()
    }

    /// The first arrival of a wave at sea level. A table look-up, fit for inner loops.
    pub fn first(&self, wave: Wave, depth_km: f64, distance_km: f64) -> Option<Ray> {
        todo!()
    }

    /// A named phase, where it exists. Plain `P` and `S` are the first arrivals.
    pub fn named(&self, phase: Phase, depth_km: f64, distance_km: f64) -> Option<Ray> {
        todo!()
    }

    /// Every phase that exists there, earliest first.
    pub fn all(&self, depth_km: f64, distance_km: f64) -> Vec<Ray> {
        todo!()
    }
}
