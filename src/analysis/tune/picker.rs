//! Choosing the band and the averages of the picker from reviewed P picks (after Salles 2023).

use std::ops::Range;

use rayon::prelude::*;

use crate::model::{Span, Time, Trace};
use crate::signal::detector::{Detector, Ratio};
use crate::signal::filter::FilterChain;

/// The data around a pick that an example should hold, and the least noise that it must.
pub const BEFORE_S: f64 = 90.0;
pub const AFTER_S: f64 = 5.0;
const LEAST_NOISE_S: f64 = 10.0;
/// The start of an example, in which filters and averages settle.
const SETTLING_S: f64 = 3.0;
/// The noise ends this long before the pick, and the signal this long after it.
const PICK_MARGIN_S: f64 = 0.5;
const SIGNAL_S: f64 = 1.0;
/// The noise that bands are compared on.
const BAND_NOISE_S: f64 = 20.0;

const ORDER: usize = 4;
/// Half an octave apart.
const CORNERS_HZ: [f64; 16] = [0.5, 0.7, 1.0, 1.4, 2.0, 3.0, 4.0, 6.0, 8.0, 11.0, 16.0, 22.0, 30.0, 42.0, 60.0, 85.0];
/// A band spans this many steps of the corners: a narrower one rings and delays the onset.
const BAND_STEPS: Range<usize> = 2..5;
const SHORT_AVERAGES_S: [f64; 6] = [0.05, 0.1, 0.2, 0.4, 0.8, 1.6];
const LONG_AVERAGES_S: [f64; 4] = [5.0, 10.0, 20.0, 45.0];
/// A pick that is this many times over the noise is safe, and making it larger still counts for nothing.
const AMPLE: f64 = 3.0;

/// A reviewed P on its vertical.
pub struct Example {
    trace: Trace,
    onset: Time,
}

/// A single band and its averages.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tuning {
    pub low_hz: f64,
    pub high_hz: f64,
    pub sta_s: f64,
    pub lta_s: f64,
}

impl Example {
    /// `None` unless the trace holds the onset and enough noise before it.
    pub fn new(trace: Trace, onset: Time) -> Option<Example> {
        let (span, needed) = (trace.span(), Span::around(onset, SETTLING_S + LEAST_NOISE_S, SIGNAL_S));
        let is_sound = trace.samples.iter().all(|sample| sample.is_finite());
        (is_sound && span.intersection(needed) == Some(needed)).then_some(Example { trace, onset })
    }

    /// The logarithm of the signal's peak over the noise's, in a function of the trace that begins at `first`.
    ///
    /// It is the peaks of the noise that make false picks, and a narrow band or a short average has higher ones.
    fn margin(&self, function: &[f64], first: usize) -> f64 {
        let index = |time: Time| (self.trace.position_of(time) as usize).saturating_sub(first).min(function.len());
        let at = |seconds: f64| index(self.onset.plus_seconds(seconds));
        let peak = |range: Range<usize>| function[range].iter().fold(f64::MIN_POSITIVE, |peak, x| x.abs().max(peak));
        let settled = index(self.trace.time_of(first).plus_seconds(SETTLING_S));
        (peak(at(-PICK_MARGIN_S)..at(SIGNAL_S)) / peak(settled..at(-PICK_MARGIN_S))).clamp(1.0, AMPLE).ln()
    }

    fn filtered(&self, filter: &FilterChain, first: usize) -> Vec<f64> {
        let raw = &self.trace.samples[first..];
        let mut samples: Vec<f64> = raw.iter().map(|sample| sample - raw[0]).collect();
        filter.build(self.trace.rate_hz).apply(&mut samples);
        samples
    }
}

impl Tuning {
    /// The band in which the picks stand out most, and then the averages with which they do. `None` without examples.
    pub fn learn(examples: &[Example], detector: Detector) -> Option<Tuning> {
        let (low_hz, high_hz) = best_band(examples)?;
        let filter = FilterChain::band_pass(ORDER, low_hz, high_hz);
        let filtered: Vec<Vec<f64>> = examples.iter().map(|example| example.filtered(&filter, 0)).collect();
        let averages = SHORT_AVERAGES_S.iter().flat_map(|&sta_s| LONG_AVERAGES_S.map(|lta_s| (sta_s, lta_s)));
        let (sta_s, lta_s) = best(averages.collect(), |&(sta_s, lta_s)| {
            let margin = |(example, samples): (&Example, &Vec<f64>)| {
                let mut ratio = Ratio::new(detector, sta_s, lta_s, example.trace.rate_hz);
                let mut function = samples.clone();
                ratio.apply(&mut function);
                example.margin(&function[ratio.delay().min(function.len())..], 0)
            };
            examples.iter().zip(&filtered).map(margin).sum()
        })?;
        Some(Tuning { low_hz, high_hz, sta_s, lta_s })
    }

    /// The filter string of the band alone.
    pub fn band(&self) -> String {
        format!("RMHP(10)>>BW({ORDER},{},{})", self.low_hz, self.high_hz)
    }

    /// The filter string to trigger on.
    pub fn filter(&self) -> String {
        format!("{}>>STALTA({},{})", self.band(), self.sta_s, self.lta_s)
    }
}

fn best_band(examples: &[Example]) -> Option<(f64, f64)> {
    let slowest_hz = examples.iter().map(|example| example.trace.rate_hz).min_by(f64::total_cmp)?;
    let corners: Vec<f64> = CORNERS_HZ.into_iter().filter(|corner_hz| *corner_hz < 0.5 * slowest_hz).collect();
    let bands = BAND_STEPS.flat_map(|steps| corners.windows(steps + 1).map(move |band| (band[0], band[steps])));
    best(bands.collect(), |&(low_hz, high_hz)| {
        let filter = FilterChain::band_pass(ORDER, low_hz, high_hz);
        let margin = |example: &Example| {
            let first = example.trace.position_of(example.onset.plus_seconds(-BAND_NOISE_S - SETTLING_S)) as usize;
            example.margin(&example.filtered(&filter, first), first)
        };
        examples.iter().map(margin).sum()
    })
}

/// The candidate with the highest score; of equals the last, which is the widest or the longest.
fn best<T: Copy + Sync>(candidates: Vec<T>, score: impl Fn(&T) -> f64 + Sync + Send) -> Option<T> {
    let scores: Vec<f64> = candidates.par_iter().map(score).collect();
    candidates.into_iter().zip(scores).max_by(|a, b| a.1.total_cmp(&b.1)).map(|(candidate, _)| candidate)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::synthetic::{noise, sine};

    #[test]
    fn the_band_is_put_around_the_frequency_of_the_onsets() {
        for frequency_hz in [2.5, 13.0] {
            let example = |seed: u64| {
                let mut samples = noise(seed, 1000);
                for (sample, wave) in samples[750..800].iter_mut().zip(sine(frequency_hz, 50.0, 50)) {
                    *sample += 2.0 * wave;
                }
                let trace = Trace { stream: Default::default(), start: Time::default(), rate_hz: 50.0, samples };
                Example::new(trace, Time::default().plus_seconds(15.0)).unwrap()
            };
            let tuning = Tuning::learn(&[1, 2, 3, 4].map(example), Detector::StaLta).unwrap();
            assert!((tuning.low_hz..tuning.high_hz).contains(&frequency_hz), "{tuning:?}");
        }
    }
}
