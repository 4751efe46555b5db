//! Statistics of a trailing window, which is shorter until enough samples have come.

use std::collections::VecDeque;

/// A sum that never subtracts, so that a great earthquake leaves no rounding error behind it.
#[derive(Clone, Debug)]
pub struct TrailingSum {
    length: usize,
    /// The sums of the older values' tails, longest last.
    older: Vec<f64>,
    newer: Vec<f64>,
    newer_sum: f64,
}

impl TrailingSum {
    pub fn new(length: usize) -> TrailingSum {
        TrailingSum { length, older: Vec::new(), newer: Vec::new(), newer_sum: 0.0 }
    }

    /// The sum with this value in the window.
    pub fn add(&mut self, value: f64) -> f64 {
        if self.newer.len() == self.length {
            let mut tail = 0.0;
            self.older.extend(self.newer.drain(..).rev().map(|value| {
                tail += value;
                tail
            }));
            self.newer_sum = 0.0;
        }
        self.older.pop();
        self.newer.push(value);
        self.newer_sum += value;
        self.newer_sum + self.older.last().unwrap_or(&0.0)
    }

    /// The mean with this value in the window.
    pub fn average(&mut self, value: f64) -> f64 {
        self.add(value) / (self.older.len() + self.newer.len()) as f64
    }
}

#[derive(Clone, Debug)]
pub(super) struct TrailingMaximum {
    length: usize,
    seen: usize,
    /// The values that no later one exceeds, with their positions.
    candidates: VecDeque<(usize, f64)>,
}

impl TrailingMaximum {
    pub fn new(length: usize) -> TrailingMaximum {
        TrailingMaximum { length, seen: 0, candidates: VecDeque::new() }
    }

    pub fn add(&mut self, value: f64) -> f64 {
        while self.candidates.pop_back_if(|(_, older)| *older <= value).is_some() {}
        self.candidates.pop_front_if(|(position, _)| self.seen - *position >= self.length);
        self.candidates.push_back((self.seen, value));
        self.seen += 1;
        self.candidates[0].1
    }
}

#[derive(Clone, Debug)]
pub(super) struct TrailingMedian {
    length: usize,
    by_age: VecDeque<f64>,
    sorted: Vec<f64>,
}

impl TrailingMedian {
    pub fn new(length: usize) -> TrailingMedian {
        TrailingMedian { length, by_age: VecDeque::new(), sorted: Vec::new() }
    }

    pub fn add(&mut self, value: f64) -> f64 {
        if self.by_age.len() == self.length
            && let Some(oldest) = self.by_age.pop_front()
        {
            self.sorted.remove(self.rank(oldest));
        }
        self.by_age.push_back(value);
        self.sorted.insert(self.rank(value), value);
        self.sorted[(self.sorted.len() - 1) / 2].midpoint(self.sorted[self.sorted.len() / 2])
    }

    fn rank(&self, value: f64) -> usize {
        self.sorted.partition_point(|other| other.total_cmp(&value).is_lt())
    }
}
