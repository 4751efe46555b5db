//! The places at which a detector's function rises through a threshold.

use std::collections::VecDeque;

use super::first_outside;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crossing {
    pub index: usize,
    /// The highest value within the window that starts at the index, as far as that has come.
    pub peak: f64,
}

/// Watches a function piece by piece, and keeps none of it.
#[derive(Debug)]
pub struct Crossings {
    on: f64,
    /// The function must fall below this before it can cross again.
    off: f64,
    window: usize,
    /// Earlier values are ignored.
    first: usize,
    seen: usize,
    is_on: bool,
    found: VecDeque<Crossing>,
}

impl Crossings {
    pub fn new(on: f64, off: f64, window: usize, first: usize) -> Crossings {
        Crossings { on, off, window, first, seen: 0, is_on: false, found: VecDeque::new() }
    }

    /// The index after the last value.
    pub fn end(&self) -> usize {
        self.seen
    }

    pub fn add(&mut self, values: &[f64]) {
        let mut position = self.first.saturating_sub(self.seen).min(values.len());
        while let Some(offset) = first_outside(&values[position..], self.unchanged()) {
            self.is_on = !self.is_on;
            if self.is_on {
                self.found.push_back(Crossing { index: self.seen + position + offset, peak: 0.0 });
            }
            position += offset + 1;
        }
        let (seen, window) = (self.seen, self.window);
        for crossing in self.found.iter_mut().rev().take_while(|crossing| crossing.index + window > seen) {
            let within = crossing.index.saturating_sub(seen)..values.len().min(crossing.index + window - seen);
            crossing.peak = values[within].iter().copied().fold(crossing.peak, f64::max);
        }
        self.seen += values.len();
    }

    /// Passes over so many values if, with this highest among them, they can change nothing. Says whether it did.
    pub fn skips(&mut self, count: usize, highest: f64) -> bool {
        let has_open_window = self.found.back().is_some_and(|last| last.index + self.window > self.seen);
        let is_idle = highest < self.on && !self.is_on && !has_open_window;
        self.seen += if is_idle { count } else { 0 };
        is_idle
    }

    /// The earliest crossing that has not been taken, if it lies before an index.
    pub fn take_before(&mut self, index: usize) -> Option<Crossing> {
        self.found.pop_front_if(|crossing| crossing.index < index)
    }

    fn unchanged(&self) -> std::ops::RangeInclusive<f64> {
        if self.is_on { self.off..=f64::INFINITY } else { f64::NEG_INFINITY..=self.on.next_down() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn crossings_and_their_peaks_are_the_same_in_pieces_of_any_length() {
        let values = [9.0, 0.5, 1.0, 3.0, 2.0, 4.0, 0.5, 1.0, 1.0, 1.0, 3.5, 0.1, 5.0, 0.2, 1.0, 1.0, 1.0, 3.0];
        for length in 1..=values.len() {
            let mut crossings = Crossings::new(3.0, 0.7, 3, 1);
            for piece in values.chunks(length) {
                if !crossings.skips(piece.len(), piece.iter().copied().fold(0.0, f64::max)) {
                    crossings.add(piece);
                }
            }
            let found: Vec<_> = std::iter::from_fn(|| crossings.take_before(18)).map(|c| (c.index, c.peak)).collect();
            assert_eq!(found, [(3, 4.0), (10, 5.0), (12, 5.0), (17, 3.0)], "pieces of {length}");
        }
    }
}
