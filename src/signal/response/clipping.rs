//! Finds where a record hit the limit of its recorder or its sensor.

use std::ops::Range;

/// Of 12, 16, 24, 26 and 32 bits, each with how far a peak may lie from it: older recorders stop exactly
/// there, while the decimation filters of newer ones ring around it.
const FULL_SCALES: [(f64, f64); 5] =
    [(2_047.5, 0.0), (32_767.5, 0.0), (8_388_607.5, 0.02), (33_554_431.5, 0.02), (2_147_483_647.5, 0.02)];
const MIN_FLAT_SAMPLES: usize = 3;
/// A rounded crest can repeat a value too, but its neighbours are then within a few counts.
const MIN_STEP_COUNTS: f64 = 16.0;
/// A sensor at its stops gives crests of one height without flat tops. Only strong motion is suspected of that.
const MIN_SATURATED_COUNTS: f64 = 1e6;
const MIN_SATURATED_CRESTS: usize = 5;
const SATURATED_TOLERANCE: f64 = 0.03;

/// The runs of samples, in counts, at which the recorder or the sensor was at its limit.
pub fn clipped_runs(samples: &[f64]) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = [1.0, -1.0].into_iter().flat_map(|sign| clipped_side(samples, sign)).collect();
    runs.sort_by_key(|run| run.start);
    runs
}

fn clipped_side(samples: &[f64], sign: f64) -> Vec<Range<usize>> {
    let peak = samples.iter().map(|sample| sign * sample).fold(f64::NEG_INFINITY, f64::max);
    let at_peak = runs_from(samples, sign, peak);
    let is_steep =
        |index: Option<usize>| index.and_then(|i| samples.get(i)).is_some_and(|x| peak - sign * x >= MIN_STEP_COUNTS);
    let is_flat_top = |run: &Range<usize>| {
        run.len() >= MIN_FLAT_SAMPLES && (is_steep(run.start.checked_sub(1)) || is_steep(Some(run.end)))
    };
    if at_peak.iter().any(is_flat_top) {
        return at_peak;
    }
    let full_scale = FULL_SCALES.iter().find(|(limit, share)| (peak - limit).abs() <= 0.5 + share * limit);
    match full_scale {
        // An ordinary peak lands exactly on a small limit now and then, but not twice.
        Some((_, 0.0)) if at_peak.iter().map(Range::len).sum::<usize>() > 1 => at_peak,
        _ if peak < MIN_SATURATED_COUNTS => Vec::new(),
        _ => {
            let height = peak - sign * samples.iter().sum::<f64>() / samples.len() as f64;
            let crests = runs_from(samples, sign, peak - SATURATED_TOLERANCE * height);
            let is_saturated = height >= MIN_SATURATED_COUNTS && crests.len() >= MIN_SATURATED_CRESTS;
            if full_scale.is_some() || is_saturated { crests } else { Vec::new() }
        }
    }
}

fn runs_from(samples: &[f64], sign: f64, level: f64) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for (index, _) in samples.iter().enumerate().filter(|(_, sample)| sign * **sample >= level) {
        match runs.last_mut() {
            Some(run) if run.end == index => run.end += 1,
            _ => runs.push(index..index + 1),
        }
    }
    runs
}
