//! Finding the frames at which the energy rises, at three time scales.
//!
//! Each scale compares a window after a frame with a window before it. The *evidence* of a rise is the sum, over the
//! bands and component groups that rise, of the squared change in standard deviations of that band's usual changes. A
//! coda changes no more than noise does, so an onset in one needs no higher bar, and a restless band sets its own.

use std::ops::Range;

use wide::f64x4;

use super::PickerSettings;
use super::bands::{Bands, LONGEST_MEAN};
use super::constants::*;

/// The frames in which the filters settle at the start of a run.
const SETTLING: usize = 5;
/// The mean of a squared normal deviate that is cut at `LARGEST_DEVIATION`.
const MEAN_DEVIATION: f64 = 0.92;

/// The test for a rise at one time scale.
pub(super) struct Scale {
    /// The lengths of the windows.
    pub before: usize,
    pub after: usize,
    /// The variance of the logarithm of a change in each group and band: at first, and as learnt since.
    first_variances: [f64x4; 2],
    variances: [f64x4; 2],
    /// The weight of a new change in `variances`.
    weight: f64,
    sensitivity: f64,
    /// For speed, only the middle frame of each half window is tested, and the others if it comes close.
    next_test: usize,
    is_close: bool,
}

/// A frame at which the evidence of a scale peaks, and the length of that scale's window after it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rise {
    pub frame: usize,
    pub after: usize,
}

pub(super) struct RiseDetector {
    /// From short to long.
    pub scales: [Scale; 3],
    /// The frame of the last onset. No window reaches back beyond it.
    pub since: usize,
}

impl RiseDetector {
    pub fn new(bands: &Bands, settings: &PickerSettings) -> RiseDetector {
        let shortest_s = SCALES[0].1 as f64 * bands.frame_s();
        let scale = |(before, after): (usize, usize)| {
            let after = (after as f64 * settings.sta_s.or(shortest_s) / shortest_s).round() as usize;
            let after = after.clamp(1, LONGEST_MEAN / 2);
            let variances = [0, bands.groups() - 1].map(|group| {
                let of_mean = |frames: usize| 2.0 / (bands.degrees_of_freedom(group, frames) + 1.0);
                of_mean(before) + of_mean(after) + UNSTEADINESS
            });
            let stride_s = after.div_ceil(2) as f64 * bands.frame_s();
            Scale {
                before,
                after,
                first_variances: variances,
                variances,
                weight: (stride_s / settings.lta_s.or(LONG_AVERAGE_S)).min(0.1),
                sensitivity: (TRIGGER_ON.ln() / settings.trigger_on.or(TRIGGER_ON).max(1.1).ln()).powi(2),
                next_test: 0,
                is_close: false,
            }
        };
        RiseDetector { scales: SCALES.map(scale), since: SETTLING }
    }

    /// The first rise in a range, which must start where the last call stopped. It looks two windows ahead.
    pub fn next(&mut self, bands: &Bands, frames: Range<usize>) -> Option<Rise> {
        let (mut frame, mut rise) = (frames.start, None);
        while frame < frames.end && rise.is_none() {
            let mut next = usize::MAX;
            for scale in &mut self.scales {
                if frame >= scale.next_test {
                    scale.test(bands, self.since, frame);
                }
                if scale.is_close && rise.is_none() {
                    let peak = scale.peak_at(bands, 0..bands.groups(), self.since, frame, LEAST_EVIDENCE);
                    rise = peak.map(|_| Rise { frame, after: scale.after });
                }
                next = next.min(if scale.is_close { frame + 1 } else { scale.next_test });
            }
            frame = next;
        }
        rise
    }

    /// The frame and scale with the most evidence in some groups, however little that is.
    pub fn strongest(&self, bands: &Bands, groups: Range<usize>, frames: Range<usize>) -> Option<(Rise, f64)> {
        let trials = frames.flat_map(|frame| self.scales.iter().map(move |scale| (frame, scale)));
        let weighed = trials.map(|(frame, scale)| {
            (Rise { frame, after: scale.after }, scale.evidence(bands, groups.clone(), self.since, frame))
        });
        weighed.filter(|(_, evidence)| *evidence > 0.0).max_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Every frame and scale at which the evidence in some groups peaks, with at least `least`.
    pub fn peaks(&self, bands: &Bands, groups: Range<usize>, frames: Range<usize>, least: f64) -> Vec<(Rise, f64)> {
        let trials = frames.flat_map(|frame| self.scales.iter().map(move |scale| (frame, scale)));
        let peak = |(frame, scale): (usize, &Scale)| {
            let evidence = scale.peak_at(bands, groups.clone(), self.since, frame, least)?;
            Some((Rise { frame, after: scale.after }, evidence))
        };
        trials.filter_map(peak).collect()
    }
}

impl Scale {
    /// The mean energies before and after a frame, unless it is too near the last onset or the end.
    #[inline(always)]
    fn levels(&self, bands: &Bands, group: usize, since: usize, frame: usize) -> Option<(f64x4, f64x4)> {
        if frame < since + SEPARATION || frame + self.after > bands.end() {
            return None;
        }
        let before = frame.saturating_sub(self.before).max(since)..frame;
        Some((bands.mean(group, before), bands.mean(group, frame..frame + self.after)))
    }

    /// The squared change of each band in standard deviations. For small changes, (a - b)² / ab is ln²(a / b).
    #[inline(always)]
    fn deviations(&self, group: usize, before: f64x4, after: f64x4) -> f64x4 {
        (after - before) * (after - before) / (before * after * self.variances[group])
    }

    /// The evidence of each band of a group for a rise from one level to another.
    #[inline(always)]
    pub fn band_evidence(&self, group: usize, before: f64x4, after: f64x4) -> f64x4 {
        (self.deviations(group, before, after) & after.simd_gt(before)) * self.sensitivity
    }

    pub fn evidence(&self, bands: &Bands, groups: Range<usize>, since: usize, frame: usize) -> f64 {
        let mut evidence = f64x4::ZERO;
        for group in groups {
            let Some((before, after)) = self.levels(bands, group, since, frame) else { return 0.0 };
            evidence += self.band_evidence(group, before, after);
        }
        evidence.reduce_add()
    }

    /// Tests the middle of the half window that starts at a frame, and learns from its change.
    #[inline(always)]
    fn test(&mut self, bands: &Bands, since: usize, frame: usize) {
        let (stride, mut evidence) = (self.after.div_ceil(2), f64x4::ZERO);
        (self.next_test, self.is_close) = (frame + stride, true);
        for group in 0..bands.groups() {
            let Some((before, after)) = self.levels(bands, group, since, frame + stride / 2) else { return };
            let deviations = self.deviations(group, before, after);
            evidence += deviations & after.simd_gt(before);
            let factor = (deviations.fast_min(f64x4::splat(LARGEST_DEVIATION)) - MEAN_DEVIATION) * self.weight + 1.0;
            let (least, most) = VARIANCE_RANGE;
            let first = self.first_variances[group];
            self.variances[group] = (self.variances[group] * factor).fast_max(first * least).fast_min(first * most);
        }
        self.is_close = self.sensitivity * evidence.reduce_add() >= NEIGHBOUR_SHARE * LEAST_EVIDENCE;
    }

    /// The evidence at a frame, if it is at least `least` and more than at any other within a window.
    fn peak_at(&self, bands: &Bands, groups: Range<usize>, since: usize, frame: usize, least: f64) -> Option<f64> {
        let at = |frame: usize| self.evidence(bands, groups.clone(), since, frame);
        let evidence = at(frame);
        let is_peak_within =
            |offset: usize| at(frame + offset) < evidence && at(frame.saturating_sub(offset)) < evidence;
        (evidence >= least && (1..=self.after).all(is_peak_within)).then_some(evidence)
    }
}
