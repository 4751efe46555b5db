//! How analysts rated the automatic origins, and the threshold that would have served them best.

use super::bin_of;
use crate::model::Label;

/// With fewer real events, or fewer of noise, no threshold is suggested.
const FEWEST_OF_EACH: usize = 5;
const THRESHOLD_STEP: f64 = 0.01;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ratings {
    pub good: usize,
    pub poor: usize,
    pub noise: usize,
    pub unreviewed: usize,
}

impl Ratings {
    pub fn add(&mut self, label: Option<Label>) {
        match label {
            Some(Label::Good) => self.good += 1,
            Some(Label::Poor) => self.poor += 1,
            Some(Label::Noise) => self.noise += 1,
            None => self.unreviewed += 1,
        }
    }

    pub fn real(self) -> usize {
        self.good + self.poor
    }

    pub fn reviewed(self) -> usize {
        self.real() + self.noise
    }

    pub fn total(self) -> usize {
        self.reviewed() + self.unreviewed
    }
}

impl FromIterator<Option<Label>> for Ratings {
    fn from_iter<I: IntoIterator<Item = Option<Label>>>(labels: I) -> Ratings {
        let mut ratings = Ratings::default();
        labels.into_iter().for_each(|label| ratings.add(label));
        ratings
    }
}

/// The threshold, in hundredths, with the fewest mistakes: real events below it and noise at or above it.
/// Of equals it is the lowest, since a missed event costs more than a false one.
pub fn best_threshold(values: impl IntoIterator<Item = (f64, Option<Label>)>) -> Option<f64> {
    let mut bins = std::collections::BTreeMap::<i64, Ratings>::new();
    let mut all = Ratings::default();
    for (value, label) in values.into_iter().filter(|(_, label)| label.is_some()) {
        bins.entry(bin_of(value, THRESHOLD_STEP)).or_default().add(label);
        all.add(label);
    }
    if all.real().min(all.noise) < FEWEST_OF_EACH {
        return None;
    }
    let mut mistakes = all.noise;
    let mut best = (mistakes, *bins.keys().next()?);
    for (bin, ratings) in bins {
        mistakes = mistakes + ratings.real() - ratings.noise;
        best = best.min((mistakes, bin.saturating_add(1)));
    }
    Some(best.1 as f64 * THRESHOLD_STEP)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_threshold_gives_up_one_real_event_to_be_rid_of_four_false_ones() {
        let noise = [0.70, 0.72, 0.73, 0.74, 0.755, 0.93].map(|score| (score, Some(Label::Noise)));
        let real = [0.71, 0.80, 0.85, 0.90, 0.95].map(|score| (score, Some(Label::Good)));
        assert!((best_threshold(noise.into_iter().chain(real)).unwrap() - 0.76).abs() < 1e-9);
        assert_eq!(best_threshold(real), None);
    }
}
