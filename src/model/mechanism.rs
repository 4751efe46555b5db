//! Focal mechanisms and moment tensors.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{Id, Mode};

/// A fault plane and its slip, in degrees, after Aki and Richards.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Plane {
    pub strike: f64,
    pub dip: f64,
    pub rake: f64,
}

impl Plane {
    pub const fn new(strike: f64, dip: f64, rake: f64) -> Plane {
        Plane { strike, dip, rake }
    }

    /// The plane with its strike in 0-360 and its rake within ±180, unless an angle is out of any usual range.
    pub fn checked(self) -> Result<Plane, String> {
        let Plane { strike, dip, rake } = self;
        for (name, angle, least, most) in
            [("strike", strike, -360, 360), ("dip", dip, 0, 90), ("rake", rake, -360, 360)]
        {
            if !(f64::from(least)..=f64::from(most)).contains(&angle) {
                return Err(format!("{name} {angle} is outside {least}..{most}"));
            }
        }
        let rake = if rake.abs() > 180.0 { rake - 360.0_f64.copysign(rake) } else { rake };
        Ok(Plane { strike: strike.rem_euclid(360.0), dip, rake })
    }
}

/// `254/47/126`, in whole degrees.
impl fmt::Display for Plane {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [strike, dip, rake] = [self.strike, self.dip, self.rake].map(|angle| angle.round() as i32);
        formatter.pad(&format!("{}/{dip}/{rake}", strike.rem_euclid(360)))
    }
}

impl FromStr for Plane {
    type Err = String;

    fn from_str(text: &str) -> Result<Plane, String> {
        let angles: Result<Vec<f64>, _> = text.split('/').map(|part| part.trim().replace('−', "-").parse()).collect();
        match angles.as_deref() {
            Ok(&[strike, dip, rake]) => Plane { strike, dip, rake }.checked(),
            _ => Err(format!("{text:?} is not a mechanism; write STRIKE/DIP/RAKE in degrees, like 254/47/126")),
        }
    }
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
