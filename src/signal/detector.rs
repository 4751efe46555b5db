//! The functions that the picker triggers on.

use std::collections::VecDeque;
use std::f64::consts::PI;

use super::filter::{Filter, TrailingSum, ratio, samples_in};

/// Half the length of the Hilbert transformer, which is then good from about 2 % to 48 % of the sampling rate.
const HILBERT_REACH: usize = 31;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Detector {
    StaLta,
    Allen,
    EarleShearer,
    ModifiedAllen,
}

/// A running detector: filtered samples in, the ratio of a short to a long average out.
#[derive(Clone, Debug)]
pub struct Ratio(Method);

#[derive(Clone, Debug)]
enum Method {
    StaLta(Filter),
    Allen { function: AllenFunction, lengths: [f64; 2], means: [f64; 2], seen: f64 },
    EarleShearer(Convolution, SmoothedRatio),
    ModifiedAllen(AllenFunction, SmoothedRatio),
}

impl Ratio {
    pub fn new(detector: Detector, sta_s: f64, lta_s: f64, rate_hz: f64) -> Ratio {
        let lengths = [sta_s, lta_s].map(|seconds| samples_in(seconds, rate_hz));
        let function = AllenFunction::default();
        Ratio(match detector {
            Detector::StaLta => Method::StaLta(Filter::sta_lta(sta_s, lta_s, rate_hz)),
            Detector::Allen => {
                Method::Allen { function, lengths: lengths.map(|length| length as f64), means: [0.0; 2], seen: 0.0 }
            }
            Detector::EarleShearer => Method::EarleShearer(Convolution::hilbert(), SmoothedRatio::new(lengths)),
            Detector::ModifiedAllen => Method::ModifiedAllen(function, SmoothedRatio::new(lengths)),
        })
    }

    /// The samples by which the output trails the input, because envelope and smoothing look both ways.
    pub fn delay(&self) -> usize {
        match &self.0 {
            Method::StaLta(_) | Method::Allen { .. } => 0,
            Method::EarleShearer(hilbert, smoothed) => hilbert.delay() + smoothed.window.delay(),
            Method::ModifiedAllen(_, smoothed) => smoothed.window.delay(),
        }
    }

    pub fn apply(&mut self, samples: &mut [f64]) {
        match &mut self.0 {
            Method::StaLta(filter) => filter.apply(samples),
            Method::Allen { function, lengths, means, seen } => {
                for sample in samples {
                    let value = function.next(*sample);
                    *seen += 1.0;
                    *means = [0, 1].map(|which| means[which] + (value - means[which]) / seen.min(lengths[which]));
                    *sample = ratio(means[0], means[1]);
                }
            }
            Method::EarleShearer(hilbert, smoothed) => {
                for sample in samples {
                    let quadrature = hilbert.next(*sample);
                    *sample = smoothed.next(quadrature.hypot(hilbert.centre()));
                }
            }
            Method::ModifiedAllen(function, smoothed) => {
                for sample in samples {
                    *sample = smoothed.next(function.next(*sample));
                }
            }
        }
    }
}

/// x² + C·d², with d the difference from the last sample and C = Σ|x| / Σ|d| over the past.
#[derive(Clone, Debug, Default)]
struct AllenFunction {
    previous: f64,
    value_sum: f64,
    difference_sum: f64,
}

impl AllenFunction {
    fn next(&mut self, sample: f64) -> f64 {
        let difference = sample - std::mem::replace(&mut self.previous, sample);
        self.value_sum += sample.abs();
        self.difference_sum += difference.abs();
        sample * sample + ratio(self.value_sum, self.difference_sum) * difference * difference
    }
}

/// The ratio of two trailing means, smoothed with a Hann window twice as long as the short one, as published.
#[derive(Clone, Debug)]
struct SmoothedRatio {
    means: [TrailingSum; 2],
    window: Convolution,
}

impl SmoothedRatio {
    fn new(lengths: [usize; 2]) -> SmoothedRatio {
        SmoothedRatio { means: lengths.map(TrailingSum::new), window: Convolution::hann(lengths[0]) }
    }

    fn next(&mut self, value: f64) -> f64 {
        self.window.next(ratio(self.means[0].average(value), self.means[1].average(value)))
    }
}

/// A filter of finite, odd length.
#[derive(Clone, Debug)]
struct Convolution {
    /// Oldest first, as the samples are.
    weights: Vec<f64>,
    samples: VecDeque<f64>,
}

impl Convolution {
    /// With a weight for each offset from `-reach` to `reach`, under a Hann window.
    fn windowed(reach: usize, weight: impl Fn(isize) -> f64) -> Convolution {
        let hann = |offset: isize| 0.5 + 0.5 * (PI * offset as f64 / (reach + 1) as f64).cos();
        let weights = (-(reach as isize)..=reach as isize).map(|offset| weight(offset) * hann(offset)).collect();
        Convolution { weights, samples: VecDeque::from(vec![0.0; 2 * reach + 1]) }
    }

    fn hann(reach: usize) -> Convolution {
        Convolution::windowed(reach, |_| 1.0 / (reach + 1) as f64)
    }

    fn hilbert() -> Convolution {
        Convolution::windowed(HILBERT_REACH, |offset| if offset % 2 == 0 { 0.0 } else { 2.0 / (PI * offset as f64) })
    }

    fn delay(&self) -> usize {
        self.weights.len() / 2
    }

    fn centre(&self) -> f64 {
        self.samples[self.delay()]
    }

    fn next(&mut self, sample: f64) -> f64 {
        self.samples.pop_front();
        self.samples.push_back(sample);
        self.samples.iter().zip(&self.weights).map(|(sample, weight)| sample * weight).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::synthetic::sine;

    #[test]
    fn a_sine_that_grows_fourfold_raises_amplitude_ratios_fourfold_and_energy_ratios_sixteenfold() {
        use Detector::*;
        for (detector, expected) in [(StaLta, 4.0), (EarleShearer, 4.0), (Allen, 16.0), (ModifiedAllen, 16.0)] {
            let mut samples = sine(7.0, 100.0, 200_100);
            samples[200_000..].iter_mut().for_each(|sample| *sample *= 4.0);
            Ratio::new(detector, 0.2, 1500.0, 100.0).apply(&mut samples);
            assert!((samples[199_999] - 1.0).abs() < 0.1, "{detector:?} rests at {}", samples[199_999]);
            assert!((samples[200_099] / expected - 1.0).abs() < 0.1, "{detector:?} reaches {}", samples[200_099]);
        }
    }
}
