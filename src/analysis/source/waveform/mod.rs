//! Mechanisms from waveforms: the moment tensor, CSPS, ENV and WISH (Carvalho 2019).

mod comparison;
mod envelopes;
mod observation;
mod products;
mod search;
mod setup;
mod solution;
#[cfg(test)]
mod tests;

use anyhow::{Context, Result};

pub use self::observation::{Observation, Recording, window_end_s};
use self::search::Level;
pub use self::setup::{Setup, StationChoices, names};
pub use self::solution::{ComponentFit, Solution, StationFit};
use super::greens::{Greens, Plan, flat_layers};
use super::polarities::{FirstMotion, PolaritySolution};
use super::{Method, SourceSettings, Tensor, Watcher, moment_magnitude};
use crate::earth::VelocityModel;
use crate::model::{Plane, StationId};

/// One source, and how well it fits.
#[derive(Clone, Copy, Debug)]
pub struct Trial {
    /// In N m.
    pub tensor: Tensor,
    pub depth_km: f64,
    /// Of the centroid after the origin time; 0 where each trace has its own shift.
    pub time_s: f64,
    /// The variance reduction, at most 1.
    pub vr: f64,
}

impl Trial {
    /// The steeper nodal plane.
    pub fn plane(&self) -> Plane {
        let couple = self.tensor.double_couple();
        let (first, second) = (couple.plane(), couple.auxiliary().plane());
        if first.dip >= second.dip { first } else { second }
    }

    pub fn mw(&self) -> f64 {
        moment_magnitude(self.tensor.moment())
    }
}

/// Data that are ready to be fitted.
pub struct Inversion {
    method: Method,
    /// At least one has a weight.
    observations: Vec<Observation>,
    left_out: Vec<(StationId, String)>,
    step_s: f64,
    /// Ascending.
    depths_km: Vec<f64>,
    pulse_sigma_s: f64,
    polarities: Option<PolaritySolution>,
    settings: SourceSettings,
}

impl Inversion {
    /// The Green's functions that it needs. Weights have no part in them, so that they serve again from a cache.
    pub fn plan(&self, model: &VelocityModel) -> Result<Plan> {
        let layers = flat_layers(model, self.depths_km[self.depths_km.len() - 1], self.settings.qs)?;
        let distances_km: Vec<f64> = self.observations.iter().map(|observation| observation.distance_km).collect();
        let end = self.observations.iter().map(|it| it.window.end + it.most_lag).max().unwrap_or_default();
        let highest_hz = self.observations.iter().map(|it| it.band.highest_hz()).fold(0.0, f64::max);
        Plan::new(layers, &self.depths_km, &distances_km, (self.step_s, self.lead() + end), highest_hz)
    }

    pub fn solve(&self, greens: &Greens, watcher: Watcher) -> Result<Solution> {
        let candidates = search::candidates(self);
        let (mut by_depth, mut family) = (Vec::new(), Vec::new());
        for depth in 0..self.depths_km.len() {
            let go_on = |_| watcher(depth as f64 / self.depths_km.len() as f64);
            go_on(0.0)?;
            let near_best = self.near_best(Level::new(self, greens, depth).search(&candidates, &go_on)?);
            by_depth.extend(near_best.first());
            family.extend(near_best);
        }
        let family = self.near_best(family);
        let best =
            family.first().context("no mechanism fits these records at all; check the polarities and the band")?;
        let level = Level::new(self, greens, self.depths_km.partition_point(|&depth_km| depth_km < best.depth_km));
        Ok(Solution::new(self, &level, family, by_depth))
    }

    /// The best trial, and after it those that fit nearly as well: by misfit where shifts are free, else by VR.
    fn near_best(&self, mut trials: Vec<Trial>) -> Vec<Trial> {
        trials.sort_by(|a, b| b.vr.total_cmp(&a.vr));
        let best = trials.first().map_or(0.0, |trial| trial.vr);
        let share = self.settings.family_percent.or(if self.method == Method::Csps { 20.0 } else { 10.0 }) / 100.0;
        let margin = share * if self.method.shifts_freely() { 1.0 - best } else { best }.max(0.0);
        trials.retain(|trial| trial.vr >= best - margin);
        trials
    }

    /// Steps of the synthetics before the origin time, for the largest shift and the source's pulse.
    fn lead(&self) -> usize {
        let most_lag = self.observations.iter().map(|observation| observation.most_lag).max().unwrap_or_default();
        most_lag + (4.0 * self.pulse_sigma_s / self.step_s).ceil() as usize
    }

    fn motions(&self) -> &[FirstMotion] {
        self.polarities.as_ref().map_or(&[], PolaritySolution::motions)
    }
}
