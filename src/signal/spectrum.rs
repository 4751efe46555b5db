//! Spectra and envelopes.

/// Amplitudes of the demeaned, tapered samples, from 0 Hz to Nyquist in equal steps.
pub fn amplitude_spectrum(samples: &[f64]) -> Vec<f64> {
    todo!()
}

/// The modulus of the analytic signal.
pub fn envelope(samples: &[f64]) -> Vec<f64> {
    todo!()
}
