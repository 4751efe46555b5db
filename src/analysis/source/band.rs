//! The band that data and synthetics share.

use std::f64::consts::{PI, TAU};
use std::fmt;
use std::str::FromStr;

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

/// A causal Butterworth band-pass of the fourth order.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Band {
    pub low_hz: f64,
    pub high_hz: f64,
}

impl Band {
    pub const ORDER: usize = 4;

    pub fn new(low_hz: f64, high_hz: f64) -> Result<Band, String> {
        if low_hz >= 0.001 && high_hz >= 1.1 * low_hz && high_hz <= 20.0 {
            Ok(Band { low_hz, high_hz })
        } else {
            Err(format!("the band {low_hz}-{high_hz} Hz must rise by a tenth or more, within 0.001-20 Hz"))
        }
    }

    pub fn width_hz(self) -> f64 {
        self.high_hz - self.low_hz
    }

    /// Above this, less than 0.5 % passes.
    pub fn highest_hz(self) -> f64 {
        let half = 2.0 * self.width_hz();
        half + (half * half + self.low_hz * self.high_hz).sqrt()
    }

    /// At a value of Laplace's s.
    pub(super) fn response(self, s: Complex64) -> Complex64 {
        let low_pass_s = (s * s + TAU * TAU * self.low_hz * self.high_hz) / (s * TAU * self.width_hz());
        let pair = |angle: f64| low_pass_s * low_pass_s + 2.0 * angle.sin() * low_pass_s + 1.0;
        (pair(PI / 8.0) * pair(3.0 * PI / 8.0)).inv()
    }
}

/// `0.02-0.05`.
impl fmt::Display for Band {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&format!("{}-{}", self.low_hz, self.high_hz))
    }
}

impl FromStr for Band {
    type Err = String;

    fn from_str(text: &str) -> Result<Band, String> {
        let corners: Result<Vec<f64>, _> = text.split(['-', ',', ':']).map(|corner| corner.trim().parse()).collect();
        match corners.as_deref() {
            Ok(&[low_hz, high_hz]) => Band::new(low_hz, high_hz),
            _ => Err(format!("{text:?} is not a band; write LOW-HIGH in Hz, like 0.02-0.05")),
        }
    }
}

impl From<Band> for String {
    fn from(band: Band) -> String {
        band.to_string()
    }
}

impl TryFrom<String> for Band {
    type Error = String;

    fn try_from(text: String) -> Result<Band, String> {
        text.parse()
    }
}
