//! The energy of a channel in several bands, frame by frame.

use multiversion::multiversion;

use super::filter::design;
use super::lanes::{self, LANES, each};

pub const BANDS: usize = 4;

/// The mean square in each band over one frame.
pub type Energies = [f64; BANDS];

/// Keeps the recursions clear of subnormal numbers, which are many times slower, on a dead channel.
const TRICKLE: f64 = 1e-60;

/// Two-section Butterworth band-passes. They share their numerator, (1 - 1/z²)², so it is applied once for all.
#[derive(Clone, Debug)]
pub struct Bank {
    frame: usize,
    /// a1 and a2 of the first section, then of the second.
    denominators: [[f64; 4]; BANDS],
    scales: [f64; BANDS],
    /// The last four samples, newest first; `None` before the first.
    inputs: Option<[f64; 4]>,
    /// The last two outputs of the first section, then of the second.
    outputs: [[f64; 4]; BANDS],
}

/// Samples to go through a bank, and where to append their frames. An incomplete last frame is left for later.
pub struct BankJob<'a> {
    pub bank: &'a mut Bank,
    pub input: &'a [f64],
    pub output: &'a mut Vec<Energies>,
}

impl Bank {
    /// For frames of `frame` samples.
    pub fn new(bands_hz: [(f64, f64); BANDS], frame: usize, rate_hz: f64) -> Bank {
        let sections = bands_hz.map(|(low_hz, high_hz)| design::band_pass(2, low_hz, high_hz, rate_hz));
        Bank {
            frame,
            denominators: sections.each_ref().map(|pair| [pair[0].a[0], pair[0].a[1], pair[1].a[0], pair[1].a[1]]),
            scales: sections.each_ref().map(|pair| (pair[0].b[0] * pair[1].b[0]).powi(2) / frame as f64),
            inputs: None,
            outputs: [[0.0; 4]; BANDS],
        }
    }
}

/// Does every job, with vector instructions across the channels.
pub fn measure_together(mut jobs: Vec<BankJob<'_>>) {
    lanes::schedule(&mut jobs, |job| job.bank.frame, |job| job.input.len() / job.bank.frame, run_lanes);
}

#[multiversion(targets = "simd")]
fn run_lanes(group: &mut [BankJob<'_>], frames: usize) {
    let frame = group[0].bank.frame;
    let channels: Vec<&[f64]> = group.iter().map(|job| job.input).collect();
    let samples = lanes::lanes_of(&channels, frames * frame);
    let bank = |lane: usize| &*group.get(lane).unwrap_or(&group[0]).bank;
    let gather = |field: fn(&Bank) -> &[[f64; 4]; BANDS]| -> [[[f64; LANES]; 4]; BANDS] {
        std::array::from_fn(|band| std::array::from_fn(|term| each(|lane| field(bank(lane))[band][term])))
    };
    let (a, mut y) = (gather(|bank| &bank.denominators), gather(|bank| &bank.outputs));
    // A bank starts as if the first sample had always been there, so an offset does not make it ring.
    let mut x: [[f64; LANES]; 4] =
        std::array::from_fn(|age| each(|lane| bank(lane).inputs.map_or(samples[lane][0], |inputs| inputs[age])));
    for start in (0..frames * frame).step_by(frame) {
        let mut sums = [[0.0; LANES]; BANDS];
        for index in start..start + frame {
            let now: [f64; LANES] = each(|lane| samples[lane][index]);
            let drive: [f64; LANES] = each(|i| (now[i] - x[1][i]) - (x[1][i] - x[3][i]) + TRICKLE);
            x = [now, x[0], x[1], x[2]];
            for band in 0..BANDS {
                let (a, old) = (&a[band], y[band]);
                let first: [f64; LANES] = each(|i| drive[i] - a[1][i] * old[1][i] - a[0][i] * old[0][i]);
                let second: [f64; LANES] = each(|i| first[i] - a[3][i] * old[3][i] - a[2][i] * old[2][i]);
                y[band] = [first, old[0], second, old[2]];
                sums[band] = each(|i| sums[band][i] + second[i] * second[i]);
            }
        }
        for (lane, job) in group.iter_mut().enumerate().take(LANES) {
            job.output.push(each(|band| sums[band][lane] * job.bank.scales[band]));
        }
    }
    for (lane, job) in group.iter_mut().enumerate() {
        job.bank.inputs = Some(x.map(|age| age[lane]));
        job.bank.outputs = y.map(|band| band.map(|term| term[lane]));
        job.input = &job.input[frames * frame..];
    }
}
