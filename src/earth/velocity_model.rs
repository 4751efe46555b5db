//! One-dimensional velocity models.

/// The model at one depth. Values are linear between levels; two at one depth make a discontinuity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Level {
    pub depth_km: f64,
    pub vp_km_s: f64,
    pub vs_km_s: f64,
    pub density_g_cm3: f64,
    pub qp: Option<f64>,
    pub qs: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct VelocityModel {}

impl VelocityModel {
    pub const BUILT_IN_NAMES: [&str; 5] = ["bra23", "newbr", "barros", "iasp91", "ak135"];

    pub fn built_in(name: &str) -> Option<VelocityModel> {
        todo!()
    }

    pub fn name(&self) -> &str {
        todo!()
    }

    /// From the surface to the Earth's centre.
    pub fn levels(&self) -> &[Level] {
        todo!()
    }

    /// The depth down to which the model itself was given, before ak135 continues it.
    pub fn own_depth_km(&self) -> f64 {
        todo!()
    }

    pub fn moho_km(&self) -> f64 {
        todo!()
    }
}
