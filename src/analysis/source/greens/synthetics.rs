//! From the spectra of Green's functions to seismograms.

use std::f64::consts::PI;

use nalgebra::{Matrix3, Rotation3, Vector3, Vector6};
use num_complex::{Complex32, Complex64};
use rustfft::FftPlanner;

use super::{Greens, Responses};
use crate::analysis::source::{Band, Tensor};

/// In km, km/s and g/cm³, this moment gives displacements in metres.
pub const UNIT_MOMENT_NM: f64 = 1e15;
/// The top of the spectrum is tapered over this share of it.
const TAPERED_SHARE: f64 = 0.25;

/// Six perpendicular tensors of unit moment: five without a change of volume, then an explosion.
pub fn basis() -> [Matrix3<f64>; 6] {
    let couple = |a: Vector3<f64>, b: Vector3<f64>| a * b.transpose() + b * a.transpose();
    let diagonal = |x: f64, y: f64, z: f64| Matrix3::from_diagonal(&Vector3::new(x, y, z));
    [
        couple(Vector3::x(), Vector3::y()),
        couple(Vector3::x(), Vector3::z()),
        couple(Vector3::y(), Vector3::z()),
        diagonal(1.0, -1.0, 0.0),
        diagonal(-1.0, -1.0, 2.0) / 3.0_f64.sqrt(),
        diagonal(1.0, 1.0, 1.0) / 1.5_f64.sqrt(),
    ]
}

/// How much of each tensor of the basis a tensor holds.
pub fn coefficients(tensor: &Tensor) -> Vector6<f64> {
    basis().map(|element| element.dot(&tensor.0) / 2.0).into()
}

/// How a station's synthetics are made.
#[derive(Clone, Copy, Debug)]
pub struct Shaping {
    pub azimuth_deg: f64,
    pub band: Option<Band>,
    /// The moment rate is a Gaussian of this standard deviation, centred on time 0.
    pub pulse_sigma_s: f64,
    /// The first sample comes so many before time 0, which must leave room for the pulse.
    pub lead: usize,
}

/// Displacement in metres for `UNIT_MOMENT_NM` of each tensor of the basis: up, radial and transverse.
///
/// The samples are analytic: the real part is the seismogram, and the modulus its envelope.
pub struct Elementary(pub [[Vec<Complex32>; 6]; 3]);

impl Elementary {
    /// One component's analytic seismogram for a tensor in N m.
    pub fn combine(&self, component: usize, tensor: &Tensor) -> Vec<Complex64> {
        let mut sum = vec![Complex64::ZERO; self.0[component][0].len()];
        for (series, share) in self.0[component].iter().zip(&(coefficients(tensor) / UNIT_MOMENT_NM)) {
            for (sum, sample) in sum.iter_mut().zip(series) {
                *sum += Complex64::new(sample.re.into(), sample.im.into()) * share;
            }
        }
        sum
    }
}

impl Greens {
    /// A range of samples at one of the plan's depths and distances.
    pub fn elementary(
        &self,
        depth: usize,
        distance: usize,
        shaping: Shaping,
        range: std::ops::Range<usize>,
    ) -> Elementary {
        let series = self.time_series(depth, distance, shaping, range);
        let to_station = Rotation3::from_axis_angle(&Vector3::z_axis(), -shaping.azimuth_deg.to_radians());
        let turned = basis().map(|element| to_station * element * to_station.transpose());
        let mix = |first: usize, shares: &[f64]| {
            let mut sum = vec![Complex32::ZERO; series[0].len()];
            for (series, &share) in series[first..].iter().zip(shares) {
                sum.iter_mut().zip(series).for_each(|(sum, sample)| *sum += sample * share as f32);
            }
            sum
        };
        let in_plane = |m: &Matrix3<f64>| [m.m33, (m.m11 + m.m22) / 2.0, m.m13, (m.m11 - m.m22) / 2.0];
        Elementary([
            turned.map(|m| mix(0, &in_plane(&-m))),
            turned.map(|m| mix(4, &in_plane(&m))),
            turned.map(|m| mix(8, &[m.m23, m.m12])),
        ])
    }

    fn time_series(
        &self,
        depth: usize,
        distance: usize,
        shaping: Shaping,
        range: std::ops::Range<usize>,
    ) -> Responses<Vec<Complex32>> {
        let plan = &self.plan;
        let factors: Vec<Complex64> = (0..plan.frequencies).map(|frequency| self.factor(frequency, shaping)).collect();
        let growth: Vec<f64> =
            range.clone().map(|index| (-plan.omega(0).im * plan.step_s * index as f64).exp()).collect();
        let spectra = self.spectra[depth * plan.distances_km.len() + distance..]
            .iter()
            .step_by(plan.depths_km.len() * plan.distances_km.len());
        let transform = FftPlanner::new().plan_fft_inverse(plan.samples);
        std::array::from_fn(|response| {
            let mut buffer = vec![Complex64::ZERO; plan.samples];
            for ((value, responses), factor) in buffer.iter_mut().zip(spectra.clone()).zip(&factors) {
                *value = Complex64::new(responses[response].re.into(), responses[response].im.into()) * factor;
            }
            transform.process(&mut buffer);
            let undamped = buffer[range.clone()].iter().zip(&growth).map(|(value, growth)| value * growth);
            undamped.map(|value| Complex32::new(value.re as f32, value.im as f32)).collect()
        })
    }

    /// The source's spectrum, the band, the lead and the scale of a one-sided inverse transform.
    fn factor(&self, frequency: usize, shaping: Shaping) -> Complex64 {
        let s = Complex64::I * self.plan.omega(frequency);
        let lead_s = shaping.lead as f64 * self.plan.step_s;
        let moment = ((s * shaping.pulse_sigma_s).powi(2) / 2.0 - s * lead_s).exp() / s;
        let from_top = (1.0 - frequency as f64 / self.plan.frequencies as f64) / TAPERED_SHARE;
        let taper = (PI / 2.0 * from_top.min(1.0)).sin().powi(2);
        let sides = if frequency == 0 { 1.0 } else { 2.0 };
        moment * shaping.band.map_or(Complex64::ONE, |band| band.response(s)) * taper * sides / self.plan.period_s()
    }
}
