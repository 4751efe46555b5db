//! A velocity model as flat, uniform layers.

use anyhow::{Result, ensure};

use crate::earth::{Level, VelocityModel};

/// A gradient becomes steps of no more than this share of its velocity.
const LARGEST_STEP: f64 = 0.02;
/// Regional waves hardly reach deeper than this below the source.
const REACH_KM: f64 = 150.0;
/// Qp over Qs in a Poisson solid that loses energy in shear alone.
const QP_PER_QS: f64 = 2.25;

/// It reaches to the next layer's top; the last one is a half-space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layer {
    pub top_km: f64,
    pub vp_km_s: f64,
    pub vs_km_s: f64,
    pub density_g_cm3: f64,
    /// Infinite where there is no attenuation.
    pub qp: f64,
    pub qs: f64,
}

/// The layers that matter for sources down to a depth. `default_qs` serves where the model has no Q; 0 is elastic.
pub fn flat_layers(model: &VelocityModel, deepest_source_km: f64, default_qs: f64) -> Result<Vec<Layer>> {
    let bottom_km = deepest_source_km + REACH_KM;
    let mut layers: Vec<Layer> = Vec::new();
    for pair in model.levels().windows(2) {
        let (upper, lower) = (pair[0], pair[1]);
        let (top_km, base_km) = (upper.depth_km.max(0.0), lower.depth_km.min(bottom_km));
        if base_km <= top_km {
            continue;
        }
        ensure!(
            upper.vs_km_s.min(lower.vs_km_s) >= 0.1,
            "the model {} is fluid or nearly so at {top_km} km; Green's functions need Vs of 0.1 km/s or more",
            model.name()
        );
        let at = |depth_km: f64| between(upper, lower, depth_km, default_qs);
        let change = |speed: fn(Layer) -> f64| (speed(at(base_km)) / speed(at(top_km))).ln().abs();
        let steps = (change(|layer| layer.vp_km_s).max(change(|layer| layer.vs_km_s)) / LARGEST_STEP).ceil().max(1.0);
        let thickness_km = (base_km - top_km) / steps;
        for step in 0..steps as usize {
            let top_km = top_km + thickness_km * step as f64;
            let layer = Layer { top_km, ..at(top_km + thickness_km / 2.0) };
            if layers.last().is_none_or(|above| Layer { top_km, ..*above } != layer) {
                layers.push(layer);
            }
        }
    }
    Ok(layers)
}

fn between(upper: Level, lower: Level, depth_km: f64, default_qs: f64) -> Layer {
    let share = (depth_km - upper.depth_km) / (lower.depth_km - upper.depth_km);
    let mixed = |value: fn(Level) -> f64| value(upper) + share * (value(lower) - value(upper));
    let given = |q: Option<f64>| q.filter(|&q| q > 0.0);
    let qs = given(upper.qs).or(given(Some(default_qs))).unwrap_or(f64::INFINITY);
    Layer {
        top_km: depth_km,
        vp_km_s: mixed(|level| level.vp_km_s),
        vs_km_s: mixed(|level| level.vs_km_s),
        density_g_cm3: mixed(|level| level.density_g_cm3),
        qp: given(upper.qp).unwrap_or(QP_PER_QS * qs),
        qs,
    }
}
