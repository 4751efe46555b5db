//! Telling P from S at one station.
//!
//! Evidence is added up as the logarithm of the odds of S. P comes up steeply and moves the ground mostly vertically.
//! S moves it sideways, arrives in the coda of a P, and is only some times larger than that coda.

use super::arrival::Arrival;
use super::bands::{Bands, Plane, largest, rises};
use crate::model::Wave;
use crate::signal::bank::Energies;

/// The flatness at which P and S are equally likely, the odds that each further unit adds, and the most it can add.
const EVEN_FLATNESS: f64 = 1.1;
const ODDS_PER_FLATNESS: f64 = 1.0;
const MOST_FLATNESS_ODDS: f64 = 3.0;
/// The odds of an onset on a vertical alone, with nothing before it.
const VERTICAL_ODDS: f64 = -0.6;
/// An S that stands this far above what went before would have had a visible P.
const STRIKING_SNR: f64 = 8.0;
const ODDS_PER_STRIKING: f64 = 1.2;
/// What the coda of a P adds, in full once its energy is this many times the noise's.
const CODA_ODDS: f64 = 2.2;
const LIVELY_CODA: f64 = 4.0;
/// The share of that which a clear P adds even though its coda has faded, and the ratio from which it is clear.
const FADED_SHARE: f64 = 0.4;
const CLEAR_SNR: f64 = 8.0;
/// The P of a very small earthquake fades within a second, so for this many frames its S is expected in any case.
const NEAR_FRAMES: f64 = 25.0;
const HIGHEST_CONFIDENCE: f64 = 0.97;

// Lengths in frames.
const NOISE_FRAMES: usize = 30;
const CODA_FRAMES: usize = 10;
/// The S waves go on for this many frames and this many times S - P.
const S_TRAIN_FRAMES: usize = 20;
const S_TRAIN_SHARE: f64 = 1.0;

/// What has been picked of the earthquake that is passing.
#[derive(Clone, Copy, Debug)]
pub(super) struct Passage {
    pub first: Arrival,
    pub first_wave: Wave,
    pub s: Option<Arrival>,
    /// Of the vertical, before the first onset.
    noise: Energies,
}

impl Passage {
    pub fn new(bands: &Bands, first: Arrival, first_wave: Wave) -> Passage {
        let frame = first.index / bands.frame;
        let noise = bands.mean(Plane::Vertical, frame.saturating_sub(NOISE_FRAMES)..frame);
        Passage { first, first_wave, s: (first_wave == Wave::S).then_some(first), noise }
    }

    /// The frame at which the S waves have passed.
    pub fn end_of_s(&self, bands: &Bands) -> Option<usize> {
        let end = |s: Arrival| s.index + (S_TRAIN_SHARE * (s.index - self.first.index) as f64) as usize;
        self.s.map(|s| end(s) / bands.frame + S_TRAIN_FRAMES)
    }

    /// How strongly an S is expected at a frame, from 0 to 1.
    fn expectation(&self, bands: &Bands, frame: usize) -> f64 {
        let first_frame = self.first.index / bands.frame;
        let coda = bands.mean(Plane::Vertical, frame.saturating_sub(CODA_FRAMES).max(first_frame)..frame);
        let liveliness = (largest(rises(self.noise, coda)) - 2.0) / (LIVELY_CODA - 2.0);
        let nearness = 1.5 - frame.saturating_sub(first_frame) as f64 / NEAR_FRAMES;
        let faded = if self.first.snr >= CLEAR_SNR { FADED_SHARE } else { 0.0 };
        match self.end_of_s(bands) {
            None => liveliness.max(nearness).clamp(faded, 1.0),
            Some(end) if frame < end => 1.0,
            Some(_) => liveliness.clamp(0.0, 1.0) * AFTER_S_SHARE,
        }
    }
}
const AFTER_S_SHARE: f64 = 0.5;

pub(super) fn odds_of_s(arrival: &Arrival, passage: Option<&Passage>, bands: &Bands) -> f64 {
    let of_flatness =
        |flatness: f64| (ODDS_PER_FLATNESS * (flatness - EVEN_FLATNESS)).clamp(-MOST_FLATNESS_ODDS, MOST_FLATNESS_ODDS);
    let expectation = passage.map_or(0.0, |passage| passage.expectation(bands, arrival.index / bands.frame));
    arrival.flatness.map_or(VERTICAL_ODDS, of_flatness) + CODA_ODDS * expectation
        - ODDS_PER_STRIKING * (arrival.snr / STRIKING_SNR).ln().max(0.0)
}

/// The likelier wave, and the chance that it is right.
pub(super) fn verdict(odds_of_s: f64) -> (Wave, f64) {
    let wave = if odds_of_s > 0.0 { Wave::S } else { Wave::P };
    (wave, (1.0 / (1.0 + (-odds_of_s.abs()).exp())).min(HIGHEST_CONFIDENCE))
}
