//! Focal mechanisms and moment tensors.

use serde::{Deserialize, Serialize};

use super::{Id, Mode};

/// A fault plane and its slip, in degrees, after Aki and Richards.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Plane {
    pub strike: f64,
    pub dip: f64,
    pub rake: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Mechanism {
    pub id: Id,
    pub origin: Option<Id>,
    /// One nodal plane; the other follows from it.
    pub plane: Plane,
    /// `polarities`, `tensor`, `csps`, `env`, `wish`, or an imported name.
    pub method: String,
    /// A to D.
    pub quality: Option<String>,
    pub uncertainty_deg: Option<f64>,
    pub polarity_count: Option<usize>,
    /// The share of the polarities that it contradicts.
    pub polarity_misfit: Option<f64>,
    pub tensor: Option<MomentTensor>,
    pub mode: Mode,
    pub author: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct MomentTensor {
    /// Mrr, Mtt, Mpp, Mrt, Mrp, Mtp (up, south, east), as in QuakeML.
    pub components_nm: Option<[f64; 6]>,
    pub moment_nm: Option<f64>,
    pub depth_km: Option<f64>,
    /// 0-1.
    pub variance_reduction: Option<f64>,
    /// 0-1.
    pub double_couple: Option<f64>,
}
