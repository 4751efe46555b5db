//! Causal filters, written as SeisComP's filter strings.

/// A parsed filter string, such as `RMHP(10)>>BW(4,4.5,10)`. It prints as it was written.
#[derive(Clone, Debug, PartialEq)]
pub struct FilterChain {}

impl std::str::FromStr for FilterChain {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> anyhow::Result<FilterChain> {
        todo!()
    }
}

impl std::fmt::Display for FilterChain {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        todo!()
    }
}

impl FilterChain {
    pub fn band_pass(order: usize, low_hz: f64, high_hz: f64) -> FilterChain {
        todo!()
    }

    /// A filter at rest for one sampling rate. A corner at or above Nyquist is lowered.
    pub fn build(&self, rate_hz: f64) -> Filter {
        todo!()
    }
}

/// A running filter, which keeps its state between calls.
pub struct Filter {}

impl Filter {
    pub fn apply(&mut self, samples: &mut [f64]) {
        todo!()
    }
}
