//! Onsets by the Akaike information criterion.

/// A variance needs a few samples to mean anything.
const MARGIN: usize = 3;
/// Variances count as at least this share of the whole window's, so that equal samples do not give log 0.
const VARIANCE_FLOOR: f64 = 1e-12;

/// The index at which the samples change most clearly from one variance to another.
pub fn onset(samples: &[f64]) -> Option<usize> {
    minimum(&curve(samples))
}

/// k·log var(x[..k]) + (n - k - 1)·log var(x[k..]) for each k; infinite where it has no meaning.
pub fn curve(samples: &[f64]) -> Vec<f64> {
    criterion(&[samples], false)
}

/// As `curve` for the summed variance of equally long components, and only where that variance grows.
pub fn rising_curve(components: &[&[f64]]) -> Vec<f64> {
    criterion(components, true)
}

/// The index of a curve's lowest finite value.
pub fn minimum(curve: &[f64]) -> Option<usize> {
    (0..curve.len()).filter(|&index| curve[index].is_finite()).min_by(|&a, &b| curve[a].total_cmp(&curve[b]))
}

fn criterion(components: &[&[f64]], must_rise: bool) -> Vec<f64> {
    let length = components.first().map_or(0, |samples| samples.len());
    let (mut before, mut after) = (vec![0.0; length + 1], vec![0.0; length + 1]);
    for samples in components {
        add_variances(samples.iter(), &mut before);
        add_variances(samples.iter().rev(), &mut after);
    }
    let floor = before[length] * VARIANCE_FLOOR;
    let value = |k: usize| {
        let (before, after) = (before[k].max(floor), after[length - k].max(floor));
        if k < MARGIN || length - k < MARGIN || floor == 0.0 || (must_rise && after <= before) {
            return f64::INFINITY;
        }
        k as f64 * before.ln() + (length - k - 1) as f64 * after.ln()
    };
    (0..length).map(value).collect()
}

/// Adds the variance of the first k samples to `variances[k]`.
fn add_variances<'a>(samples: impl Iterator<Item = &'a f64>, variances: &mut [f64]) {
    let mut samples = samples.peekable();
    let Some(&&offset) = samples.peek() else { return };
    let (mut count, mut sum, mut squares) = (0.0, 0.0, 0.0);
    for (sample, variance) in samples.zip(&mut variances[1..]) {
        let value = sample - offset;
        (count, sum, squares) = (count + 1.0, sum + value, squares + value * value);
        let share = 1.0 / count;
        *variance += (squares - sum * sum * share) * share;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::synthetic::noise;

    #[test]
    fn the_onset_is_where_the_variance_changes_whatever_the_offset() {
        for seed in 0..20 {
            let samples = noise(seed, 500).into_iter().enumerate();
            let samples: Vec<f64> = samples.map(|(i, x)| 2e9 + if i < 320 { x } else { 10.0 * x }).collect();
            assert!(onset(&samples).unwrap().abs_diff(320) <= 3, "seed {seed}");
        }
    }

    #[test]
    fn a_signal_out_of_perfect_silence_starts_at_its_first_sample() {
        assert_eq!(onset(&[vec![0.0; 40], noise(1, 60)].concat()), Some(40));
    }

    #[test]
    fn flat_or_short_data_has_no_onset() {
        for samples in [&[][..], &[1.0, 5.0, 2.0], &[7.0; 100], &[f64::NAN; 20]] {
            assert_eq!(onset(samples), None);
        }
    }

    #[test]
    fn the_rising_curve_passes_over_the_end_of_a_burst() {
        let gain = |index: usize| if (50..100).contains(&index) { 20.0 } else { 1.0 };
        let samples: Vec<f64> = noise(2, 400).iter().enumerate().map(|(index, x)| x * gain(index)).collect();
        assert!(onset(&samples).unwrap().abs_diff(100) <= 3);
        assert!(minimum(&rising_curve(&[&samples])).unwrap().abs_diff(50) <= 3);
    }
}
