//! The `[magnitude]` settings.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use super::MagnitudeScale;
use crate::model::{Profile, check_ranges};
use crate::signal::response::WoodAnderson;

/// Lee et al. (1972), for central California.
pub const LEE_MD_COEFFICIENTS: [f64; 3] = [2.0, 0.0035, -0.87];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Average {
    Median,
    /// The mean without the highest and the lowest eighth.
    Trimmed,
    Mean,
}

/// The `[magnitude]` settings.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MagnitudeSettings {
    pub enabled: bool,
    pub types: Vec<MagnitudeScale>,
    pub preferred_min_stations: usize,
    pub average: Average,
    pub min_snr: f64,
    pub unpicked_stations: usize,
    pub unpicked_min_snr: f64,
    pub unpicked_max_residual: f64,
    pub clip_counts: f64,
    pub max_depth_km: f64,
    pub weak_signal_high_pass_hz: f64,
    pub wood_anderson_period_s: f64,
    pub wood_anderson_damping: f64,
    pub wood_anderson_gain: f64,
    pub ml_coefficients: [f64; 3],
    pub ml_range_km: [f64; 2],
    pub ml_correction: f64,
    pub mlv_log_a0: Vec<[f64; 2]>,
    pub mlv_coefficients: Vec<f64>,
    pub mlv_amplitude_factor: f64,
    pub mlv_range_km: [f64; 2],
    pub mlv_correction: f64,
    pub mr_coefficients: [f64; 3],
    pub mr_band_hz: [f64; 2],
    pub mr_range_km: [f64; 2],
    pub mr_correction: f64,
    pub md_coefficients: [f64; 3],
    pub md_band_hz: [f64; 2],
    pub md_weak_band_hz: [f64; 2],
    pub md_end_snr: f64,
    pub md_max_duration_s: f64,
    pub md_range_km: [f64; 2],
    pub md_correction: f64,
}

impl MagnitudeSettings {
    /// Every key with its meaning, for `abalo config` and the manual.
    pub const HELP: &[(&str, &str)] = &[
        ("enabled", "Whether magnitudes may use the station."),
        ("types", "The magnitudes to measure, of ML, MLv, mR and Md, the most preferred first."),
        ("preferred_min_stations", "A type with fewer stations gives way to a later one that has more, except to Md."),
        (
            "average",
            "How stations give the network's value: median, trimmed (a mean without the outer eighths) or mean.",
        ),
        ("min_snr", "A peak must be this many times the largest one in the noise before P."),
        ("unpicked_stations", "How many of the nearest stations without a pick are measured too."),
        ("unpicked_min_snr", "As min_snr, for a station without a pick."),
        ("unpicked_max_residual", "A station without a pick is left out if it is this far from those with one."),
        ("clip_counts", "A record that reaches this many counts is clipped; 0 leaves it to the record's shape."),
        ("max_depth_km", "ML and mR are not measured for deeper events."),
        (
            "weak_signal_high_pass_hz",
            "ML and MLv are read above this frequency where microseism hides them; 0 for never.",
        ),
        ("wood_anderson_period_s", "The natural period of the simulated Wood-Anderson seismograph."),
        ("wood_anderson_damping", "Its damping, as a share of critical."),
        ("wood_anderson_gain", "Its static magnification."),
        (
            "ml_coefficients",
            "[a, b, c] of ML = log A + a log R + b R + c, with A in nm of ground and R hypocentral km.",
        ),
        ("ml_range_km", "The epicentral distances at which ML is measured."),
        ("ml_correction", "Added to the station's ML."),
        ("mlv_log_a0", "[km, log A0] pairs, linear between, for MLv = log A - log A0, with A in mm on the record."),
        ("mlv_coefficients", "[a, b, c] of MLv = log A + a log R + b R + c, used instead of mlv_log_a0 unless empty."),
        ("mlv_amplitude_factor", "The vertical peak is multiplied by this first."),
        ("mlv_range_km", "The epicentral distances at which MLv is measured."),
        ("mlv_correction", "Added to the station's MLv."),
        ("mr_coefficients", "[a, b, c] of mR = log V + a log R + b R + c, with V in µm/s and R epicentral km."),
        ("mr_band_hz", "The band in which the P wave's peak velocity is read."),
        ("mr_range_km", "The epicentral distances at which mR is measured."),
        ("mr_correction", "Added to the station's mR."),
        ("md_coefficients", "[a, b, c] of Md = a log T + b R + c, with T in seconds from P and R epicentral km."),
        ("md_band_hz", "The band in which the coda is followed."),
        ("md_weak_band_hz", "The band that is tried where the coda does not rise above the noise in the first."),
        ("md_end_snr", "The coda ends where it falls to this many times the noise."),
        ("md_max_duration_s", "How long after P the coda is followed at most."),
        ("md_range_km", "The epicentral distances at which Md is measured."),
        ("md_correction", "Added to the station's Md."),
    ];

    pub fn for_profile(profile: Profile) -> MagnitudeSettings {
        let common = MagnitudeSettings::default();
        match profile {
            Profile::Auto | Profile::Global => common,
            Profile::Brazil => MagnitudeSettings {
                types: vec![MagnitudeScale::Mr, MagnitudeScale::Mlv, MagnitudeScale::Ml, MagnitudeScale::Md],
                preferred_min_stations: 1,
                // Alsaker et al. (1991), for Norway.
                mlv_coefficients: vec![0.91, 0.00087, 1.01],
                mlv_amplitude_factor: 1.0,
                ..common
            },
            Profile::Local => MagnitudeSettings {
                types: vec![MagnitudeScale::Ml, MagnitudeScale::Mlv, MagnitudeScale::Md],
                md_band_hz: [3.0, 30.0],
                md_max_duration_s: 150.0,
                ..common
            },
        }
    }

    /// Refuses values that make no sense, naming the key.
    pub fn check(&self) -> Result<()> {
        let is_repeated = |(index, scale): (usize, &MagnitudeScale)| self.types[..index].contains(scale);
        ensure!(!self.types.iter().enumerate().any(is_repeated), "types names a magnitude twice");
        check_ranges([
            ("preferred_min_stations", self.preferred_min_stations as f64, 0.0, 1e6),
            ("min_snr", self.min_snr, 0.0, 1e9),
            ("unpicked_stations", self.unpicked_stations as f64, 0.0, 1e6),
            ("unpicked_min_snr", self.unpicked_min_snr, 0.0, 1e9),
            ("unpicked_max_residual", self.unpicked_max_residual, 0.001, 1e9),
            ("clip_counts", self.clip_counts, 0.0, 1e12),
            ("max_depth_km", self.max_depth_km, 0.0, 1e9),
            ("weak_signal_high_pass_hz", self.weak_signal_high_pass_hz, 0.0, 10_000.0),
            ("wood_anderson_period_s", self.wood_anderson_period_s, 0.001, 1000.0),
            ("wood_anderson_damping", self.wood_anderson_damping, 0.001, 100.0),
            ("wood_anderson_gain", self.wood_anderson_gain, 0.001, 1e9),
            ("mlv_amplitude_factor", self.mlv_amplitude_factor, 1e-6, 1e6),
            ("md_end_snr", self.md_end_snr, 0.01, 1e6),
            ("md_max_duration_s", self.md_max_duration_s, 1.0, 3600.0),
        ])?;
        for (key, [low, high]) in [
            ("mr_band_hz", self.mr_band_hz),
            ("md_band_hz", self.md_band_hz),
            ("md_weak_band_hz", self.md_weak_band_hz),
        ] {
            check_ranges([low, high].map(|hz| (key, hz, 0.001, 10_000.0)))?;
            ensure!(low < high, "{key} must be two rising frequencies");
        }
        self.check_calibrations()
    }

    fn check_calibrations(&self) -> Result<()> {
        for scale in MagnitudeScale::ALL {
            let (key, [near, far]) = (scale.name().to_lowercase(), scale.range_km(self));
            ensure!(0.0 <= near && near < far && far <= 20_000.0, "{key}_range_km must be two rising distances");
            ensure!(scale.correction(self).abs() <= 10.0, "{key}_correction must be from -10 to 10");
            ensure!(
                scale.coefficients(self).iter().all(|term| term.abs() < 1e3),
                "{key}_coefficients must be from -1000 to 1000"
            );
        }
        ensure!([0, 3].contains(&self.mlv_coefficients.len()), "mlv_coefficients must be three numbers, or empty");
        let table = &self.mlv_log_a0;
        let rises = table.len() >= 2 && table.windows(2).all(|pair| pair[0][0] < pair[1][0]);
        ensure!(rises, "mlv_log_a0 must be two or more [km, log A0] pairs, by rising distance");
        check_ranges(table.iter().flat_map(|&[km, log_a0]| {
            [("a distance of mlv_log_a0", km, -1000.0, 100_000.0), ("a value of mlv_log_a0", log_a0, -100.0, 100.0)]
        }))
    }

    pub fn wood_anderson(&self) -> WoodAnderson {
        WoodAnderson {
            period_s: self.wood_anderson_period_s,
            damping: self.wood_anderson_damping,
            gain: self.wood_anderson_gain,
        }
    }
}

impl Default for MagnitudeSettings {
    fn default() -> MagnitudeSettings {
        MagnitudeSettings {
            enabled: true,
            types: MagnitudeScale::ALL.to_vec(),
            preferred_min_stations: 3,
            average: Average::Median,
            min_snr: 2.0,
            unpicked_stations: 20,
            unpicked_min_snr: 3.0,
            unpicked_max_residual: 1.0,
            clip_counts: 0.0,
            max_depth_km: 80.0,
            weak_signal_high_pass_hz: 1.0,
            wood_anderson_period_s: WoodAnderson::STANDARD.period_s,
            wood_anderson_damping: WoodAnderson::STANDARD.damping,
            wood_anderson_gain: WoodAnderson::STANDARD.gain,
            ml_coefficients: [1.11, 0.00189, -2.09],
            ml_range_km: [0.0, 1000.0],
            ml_correction: 0.0,
            mlv_log_a0: vec![[0.0, -1.3], [60.0, -2.8], [100.0, -3.0], [400.0, -4.5], [1000.0, -5.85]],
            mlv_coefficients: Vec::new(),
            mlv_amplitude_factor: 2.0,
            mlv_range_km: [0.0, 1000.0],
            mlv_correction: 0.0,
            mr_coefficients: [2.3, 0.0, -2.28],
            mr_band_hz: [1.0, 10.0],
            mr_range_km: [200.0, 1500.0],
            mr_correction: 0.0,
            md_coefficients: LEE_MD_COEFFICIENTS,
            md_band_hz: [1.5, 15.0],
            md_weak_band_hz: [10.0, 40.0],
            md_end_snr: 2.0,
            md_max_duration_s: 400.0,
            md_range_km: [0.0, 500.0],
            md_correction: 0.0,
        }
    }
}
