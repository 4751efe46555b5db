use std::f64::consts::{PI, TAU};

use nalgebra::Matrix3;

use super::*;
use crate::analysis::source::{Band, Tensor};
use crate::earth::VelocityModel;
use crate::model::Plane;

const ROCK: Layer =
    Layer { top_km: 0.0, vp_km_s: 6.0, vs_km_s: 3.5, density_g_cm3: 2.7, qp: f64::INFINITY, qs: f64::INFINITY };
const PLAIN: Shaping = Shaping { azimuth_deg: 0.0, band: None, pulse_sigma_s: 0.5, lead: 30 };

/// Up, radial and transverse, ten samples a second.
fn motion(plan: &Plan, shaping: Shaping, tensor: Matrix3<f64>, length: usize) -> [Vec<f64>; 3] {
    let elementary = plan.compute(&|_| Ok(())).unwrap().elementary(0, 0, shaping, 0..length);
    [0, 1, 2].map(|component| elementary.combine(component, &Tensor(tensor)).iter().map(|value| value.re).collect())
}

fn peak(samples: &[f64]) -> f64 {
    samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}

#[test]
fn an_explosion_leaves_the_uplift_of_mogis_formula() {
    let plan = Plan::new(vec![ROCK], &[4.0], &[3.0], (0.1, 400), 1.5).unwrap();
    let [up, radial, transverse] = motion(&plan, PLAIN, Matrix3::identity() * 1e15, 400);
    let (stiffness, rigidity) = (2700.0 * 6000.0_f64.powi(2), 2700.0 * 3500.0_f64.powi(2));
    let poisson = (stiffness - 2.0 * rigidity) / (2.0 * (stiffness - rigidity));
    let per_metre = (1.0 - poisson) / PI * 1e15 / stiffness / 5000.0_f64.powi(3);
    assert!((up[350] / (per_metre * 4000.0) - 1.0).abs() < 0.02, "{}", up[350] / per_metre);
    assert!((radial[350] / (per_metre * 3000.0) - 1.0).abs() < 0.02);
    assert!(peak(&transverse) < 1e-6 * peak(&up));
}

/// Aki and Richards, eq. 4.32, doubled by the free surface, for a ray that rises at 60° from the vertical.
fn far_sh_peak_m(sigma_s: f64) -> f64 {
    let moment_rate = 1e15 / (sigma_s * TAU.sqrt());
    2.0 * 60.0_f64.to_radians().sin() * moment_rate / (4.0 * PI * 2700.0 * 3500.0_f64.powi(3) * 100e3)
}

fn sh_pulse(layers: Vec<Layer>) -> Vec<f64> {
    let plan = Plan::new(layers, &[50.0], &[86.603], (0.1, 360), 3.5).unwrap();
    let strike_slip = Tensor::from(Plane::new(0.0, 90.0, 0.0)).0 * 1e15;
    let [_, _, transverse] = motion(&plan, Shaping { pulse_sigma_s: 0.2, ..PLAIN }, strike_slip, 360);
    transverse
}

#[test]
fn the_sh_pulse_has_the_time_and_size_of_ray_theory_however_the_rock_is_cut() {
    let transverse = sh_pulse([0.0, 10.0, 50.0, 70.0].map(|top_km| Layer { top_km, ..ROCK }).to_vec());
    let arrival = 30 + (100.0 / 3.5 * 10.0_f64).round() as usize;
    assert!((transverse[arrival] / far_sh_peak_m(0.2) - 1.0).abs() < 0.05, "{}", transverse[arrival]);
    assert!(peak(&transverse[..180]) < 0.005 * transverse[arrival], "nothing comes before the P wave");
}

#[test]
fn attenuation_takes_what_t_star_says() {
    let (elastic, lossy) = (sh_pulse(vec![ROCK]), sh_pulse(vec![Layer { qs: 100.0, qp: 225.0, ..ROCK }]));
    let at_1_hz = |samples: &[f64]| {
        let turned = |index: usize| Complex64::cis(TAU * index as f64 / 10.0) * (samples[index] - samples[index - 1]);
        (280..360).map(turned).sum::<Complex64>().norm()
    };
    let expected = (-PI * 100.0 / 3.5 / 100.0).exp();
    assert!((at_1_hz(&lossy) / at_1_hz(&elastic) / expected - 1.0).abs() < 0.05);
}

#[test]
fn a_source_1_km_deep_is_stable_at_300_km_and_above_1_hz() {
    let layers = flat_layers(&VelocityModel::built_in("newbr").unwrap(), 1.0, 500.0).unwrap();
    let shaping = Shaping { azimuth_deg: 30.0, band: Band::new(0.5, 1.2).ok(), pulse_sigma_s: 0.0, lead: 0 };
    let tensor = Tensor::from(Plane::new(254.0, 47.0, 126.0)).0 * 1e15;
    let alone = motion(&Plan::new(layers.clone(), &[1.0], &[300.0], (0.1, 1300), 3.0).unwrap(), shaping, tensor, 1300);
    // A near station and a longer window change every step and limit of the sums, and must change nothing else.
    let finer = motion(&Plan::new(layers, &[1.0], &[300.0, 30.0], (0.1, 1500), 3.0).unwrap(), shaping, tensor, 1300);
    for (alone, finer) in alone.iter().zip(&finer) {
        let difference: Vec<f64> = alone.iter().zip(finer).map(|(a, b)| a - b).collect();
        assert!(peak(&difference) < 0.01 * peak(alone), "{} of {}", peak(&difference), peak(alone));
        assert!(peak(&alone[..440]) < 0.002 * peak(alone), "Pn arrives after 45 s");
    }
}

#[test]
fn stored_spectra_come_back_unless_they_are_damaged() {
    let plan = Plan::new(vec![ROCK], &[4.0, 6.0], &[30.0], (1.0, 40), 0.2).unwrap();
    let greens = plan.compute(&|_| Ok(())).unwrap();
    let mut bytes = greens.to_bytes();
    assert_eq!(Greens::from_bytes(&plan, &bytes).unwrap().spectra, greens.spectra);
    bytes[100] ^= 1;
    assert!(Greens::from_bytes(&plan, &bytes).is_none());
}

#[test]
fn the_watcher_can_stop_the_work() {
    let plan = Plan::new(vec![ROCK], &[4.0], &[30.0], (1.0, 40), 0.2).unwrap();
    assert!(plan.compute(&|_| anyhow::bail!("stopped")).is_err());
}
