//! The recursions that detection spends its time in, each written once for one channel or a vector of them.

use super::design::Section;
use crate::signal::lanes::each;

/// State that has decayed below this is cleared, since subnormal numbers are many times slower.
const NEGLIGIBLE: f64 = 1e-200;

/// A section with its last two inputs and outputs.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Biquad {
    pub section: Section,
    pub inputs: [f64; 2],
    pub outputs: [f64; 2],
}

/// The plain mean of the first `length` values, and an exponential one of that length afterwards.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mean {
    pub value: f64,
    length: usize,
    seen: usize,
}

impl Mean {
    pub fn new(length: usize) -> Mean {
        Mean { value: 0.0, length, seen: 0 }
    }

    pub fn add(&mut self, value: f64) -> f64 {
        self.seen = (self.seen + 1).min(self.length);
        self.value += (value - self.value) * self.weight();
        self.value
    }

    /// The values still to come before the weight is constant.
    pub fn unsettled(&self) -> usize {
        self.length - self.seen
    }

    fn weight(&self) -> f64 {
        1.0 / self.seen as f64
    }
}

/// A ratio of averages; silence counts as no signal.
#[inline(always)]
pub fn ratio(short: f64, long: f64) -> f64 {
    short / (long + f64::MIN_POSITIVE)
}

fn cleared(value: f64) -> f64 {
    if value.abs() < NEGLIGIBLE { 0.0 } else { value }
}

/// Runs the sections of each lane's cascade, which must be equally many, over the rows.
#[inline(always)]
pub(super) fn cascade<const N: usize>(lanes: &mut [&mut [Biquad]], rows: &mut [[f64; N]]) {
    // Sections that share a loop hide each other's latency.
    let count = lanes[0].len();
    for first in (0..count - count % 2).step_by(2) {
        sections::<N, 2>(lanes, first, rows);
    }
    if count % 2 == 1 {
        sections::<N, 1>(lanes, count - 1, rows);
    }
}

#[inline(always)]
fn sections<const N: usize, const K: usize>(lanes: &mut [&mut [Biquad]], first: usize, rows: &mut [[f64; N]]) {
    let gather = |field: fn(&Biquad) -> f64| -> [[f64; N]; K] {
        std::array::from_fn(|k| each(|lane| lanes.get(lane).map_or(0.0, |biquads| field(&biquads[first + k]))))
    };
    let (b0, b1, b2) = (gather(|q| q.section.b[0]), gather(|q| q.section.b[1]), gather(|q| q.section.b[2]));
    let (a1, a2) = (gather(|q| q.section.a[0]), gather(|q| q.section.a[1]));
    let (mut x1, mut x2) = (gather(|q| q.inputs[0]), gather(|q| q.inputs[1]));
    let (mut y1, mut y2) = (gather(|q| q.outputs[0]), gather(|q| q.outputs[1]));
    for row in rows {
        let mut x = *row;
        for k in 0..K {
            let y = each(|i| {
                b0[k][i] * x[i] + b1[k][i] * x1[k][i] + b2[k][i] * x2[k][i] - a2[k][i] * y2[k][i] - a1[k][i] * y1[k][i]
            });
            (x2[k], x1[k], y2[k], y1[k]) = (x1[k], x, y1[k], y);
            x = y;
        }
        *row = x;
    }
    for (lane, biquads) in lanes.iter_mut().enumerate() {
        for (k, biquad) in biquads[first..first + K].iter_mut().enumerate() {
            biquad.inputs = [x1[k][lane], x2[k][lane]];
            biquad.outputs = [cleared(y1[k][lane]), cleared(y2[k][lane])];
        }
    }
}

/// Subtracts each lane's mean, which must have settled.
#[inline(always)]
pub(super) fn remove_mean<const N: usize>(lanes: &mut [&mut Mean], rows: &mut [[f64; N]]) {
    let weight: [f64; N] = each(|lane| lanes.get(lane).map_or(1.0, |mean| mean.weight()));
    let mut mean: [f64; N] = each(|lane| lanes.get(lane).map_or(0.0, |mean| mean.value));
    for row in rows {
        mean = each(|i| mean[i] + (row[i] - mean[i]) * weight[i]);
        *row = each(|i| row[i] - mean[i]);
    }
    for (lane, value) in lanes.iter_mut().zip(mean) {
        lane.value = cleared(value);
    }
}

/// The ratio of each lane's short and long means, which must have settled. The long one follows the short one.
#[inline(always)]
pub(super) fn sta_lta<const N: usize>(lanes: &mut [&mut [Mean; 2]], rows: &mut [[f64; N]]) {
    let gather = |field: fn(&[Mean; 2]) -> f64| -> [f64; N] { each(|lane| lanes.get(lane).map_or(1.0, |m| field(m))) };
    let (short_weight, long_weight) = (gather(|means| means[0].weight()), gather(|means| means[1].weight()));
    let (mut short, mut long) = (gather(|means| means[0].value), gather(|means| means[1].value));
    for row in rows {
        short = each(|i| short[i] + (row[i].abs() - short[i]) * short_weight[i]);
        long = each(|i| long[i] + (short[i] - long[i]) * long_weight[i]);
        *row = each(|i| ratio(short[i], long[i]));
    }
    for (lane, means) in lanes.iter_mut().enumerate() {
        (means[0].value, means[1].value) = (cleared(short[lane]), cleared(long[lane]));
    }
}
