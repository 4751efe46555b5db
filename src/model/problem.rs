//! What a reader could not use.

use std::fmt;

/// Something wrong with an input, which cost only part of it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Problem {
    /// The file and the line, byte or stream in it: `stations.csv line 7`.
    pub place: String,
    /// What is wrong and, where known, what to do.
    pub cause: String,
}

impl Problem {
    pub fn new(place: impl fmt::Display, cause: impl fmt::Display) -> Problem {
        Problem { place: place.to_string(), cause: cause.to_string() }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {}", self.place, self.cause)
    }
}

impl std::error::Error for Problem {}

/// What a reader could read, and what it could not.
#[derive(Clone, Debug, Default)]
pub struct Outcome<T> {
    pub value: T,
    pub problems: Vec<Problem>,
}

impl<T> Outcome<T> {
    pub fn clean(value: T) -> Outcome<T> {
        Outcome { value, problems: Vec::new() }
    }

    /// The value, with the problems moved to the end of `problems`.
    pub fn collect_into(self, problems: &mut Vec<Problem>) -> T {
        problems.extend(self.problems);
        self.value
    }
}
