//! The trigger of the automatic picker: a rise of any band, in either plane, over its usual peaks.

use std::ops::Range;

use super::PickerSettings;
use super::bands::{Bands, Plane};
use crate::signal::bank::{BANDS, Energies};

/// The amplitude ratio of a trigger to the usual peaks of its band.
const THRESHOLD: f64 = 1.7;
/// The short average covers this many reciprocal bandwidths, and no less than this many frames.
const AVERAGE_CYCLES: f64 = 1.5;
const SHORTEST_AVERAGE: f64 = 2.0;
/// An average over few cycles scatters more, so its threshold is raised by this over their number.
const SCATTER: f64 = 1.5;
/// The levels are brought up to date once in this many frames.
const BEAT: usize = 5;
/// The beats that count as the recent past. The latest one is left out, since it may hold the start of the onset.
const RECENT_BEATS: usize = 5;
const RECENT_WEIGHT: f64 = 0.8;
const LONG_AVERAGE_S: f64 = 15.0;
/// One beat raises the usual level as if it were at most this many times that level.
const LARGEST_PULL: f64 = 2.0;

pub(super) struct Rise {
    weights: Energies,
    factors: Energies,
    long_beats: f64,
    planes: Vec<(Plane, Level)>,
}

/// The short averages of one plane, and what they are measured against.
#[derive(Clone)]
struct Level {
    average: Energies,
    beat_peak: Energies,
    /// The peaks of the last beats, newest first.
    peaks: [Energies; RECENT_BEATS + 1],
    usual: Energies,
    limit: Energies,
}

impl Rise {
    pub fn new(bands: &Bands, settings: &PickerSettings) -> Rise {
        let weight = |band: usize| {
            let cycles_s = AVERAGE_CYCLES / (bands.edges_hz[band + 1] - bands.edges_hz[band]);
            (bands.frame_s() / settings.sta_s.or(cycles_s.max(SHORTEST_AVERAGE * bands.frame_s()))).min(1.0)
        };
        let cycles = |band: usize| (bands.edges_hz[band + 1] - bands.edges_hz[band]) * bands.frame_s() / weight(band);
        let zero = [0.0; BANDS];
        let peaks = [zero; RECENT_BEATS + 1];
        let level = Level { average: zero, beat_peak: zero, peaks, usual: zero, limit: [f64::INFINITY; BANDS] };
        let planes = [Plane::Vertical, Plane::Horizontal].into_iter().take(1 + usize::from(bands.has_horizontals()));
        Rise {
            weights: std::array::from_fn(weight),
            factors: std::array::from_fn(|band| {
                settings.trigger_on.or(THRESHOLD).powi(2) * (1.0 + SCATTER / cycles(band))
            }),
            long_beats: (settings.lta_s.or(LONG_AVERAGE_S) / (BEAT as f64 * bands.frame_s())).max(RECENT_BEATS as f64),
            planes: planes.map(|plane| (plane, level.clone())).collect(),
        }
    }

    /// The next frame in a range at which a band is over its limit. The range must start after the last frame seen.
    pub fn next(&mut self, bands: &Bands, frames: Range<usize>) -> Option<usize> {
        for frame in frames {
            let mut is_over = false;
            for (plane, level) in &mut self.planes {
                is_over |= level.add(bands.mean(*plane, frame..frame + 1), &self.weights);
                if (frame + 1) % BEAT == 0 {
                    level.close_beat(frame / BEAT, self.long_beats, &self.factors);
                }
            }
            if is_over {
                return Some(frame);
            }
        }
        None
    }

    /// Makes the level that a trigger has reached the new reference, so that it takes a further rise to trigger again.
    pub fn hold(&mut self, bands: &Bands, frames: Range<usize>) {
        for (plane, level) in &mut self.planes {
            let reached = bands.mean(*plane, frames.clone());
            level.peaks[0] = std::array::from_fn(|band| level.peaks[0][band].max(reached[band]));
            level.limit = std::array::from_fn(|band| level.limit[band].max(self.factors[band] * reached[band]));
        }
    }
}

impl Level {
    #[inline]
    fn add(&mut self, energies: Energies, weights: &Energies) -> bool {
        let mut is_over = false;
        for band in 0..BANDS {
            let average = self.average[band] + (energies[band] - self.average[band]) * weights[band];
            self.average[band] = average;
            self.beat_peak[band] = greater(self.beat_peak[band], average);
            is_over |= average > self.limit[band];
        }
        is_over
    }

    fn close_beat(&mut self, beat: usize, long_beats: f64, factors: &Energies) {
        self.peaks.rotate_right(1);
        self.peaks[0] = std::mem::take(&mut self.beat_peak);
        if beat < 2 {
            return;
        }
        let weight = 1.0 / long_beats.min((beat - 1) as f64);
        for band in 0..BANDS {
            let recent = self.peaks[1..].iter().fold(0.0, |most, peaks| greater(most, peaks[band]));
            let (usual, peak) = (self.usual[band], self.peaks[1][band]);
            // After a dead stretch the usual level is next to nothing, and could not climb back by small pulls.
            let is_starting = beat < 2 + RECENT_BEATS || usual < 1e-12 * recent;
            let pull = if is_starting || peak < LARGEST_PULL * usual { peak } else { LARGEST_PULL * usual };
            self.usual[band] = usual + (pull - usual) * weight;
            self.limit[band] = factors[band] * greater(self.usual[band], RECENT_WEIGHT * recent);
        }
    }
}

/// As `f64::max` for numbers, in one instruction.
#[inline]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
