//! Signals with known properties, for tests.

use rand::{RngExt, SeedableRng};

/// White Gaussian noise of unit variance.
pub fn noise(seed: u64, length: usize) -> Vec<f64> {
    let mut source = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
    (0..length).map(|_| source.sample(rand_distr::StandardNormal)).collect()
}

/// A sine of unit amplitude.
pub fn sine(frequency_hz: f64, rate_hz: f64, length: usize) -> Vec<f64> {
    (0..length).map(|index| (std::f64::consts::TAU * frequency_hz * index as f64 / rate_hz).sin()).collect()
}
