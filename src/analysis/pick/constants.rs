//! Every number that steers the picks and is not a setting.
//!
//! "Fitted" means chosen for the most labelled onsets at a given rate of other picks, on these sets:
//! - the *fitting sets*: the Granada swarm, the NCEDC records as they are and laid over each other's noise and codas,
//!   and two simulated sequences, one local and one regional;
//! - the *first sets*: NCEDC, Whataroa, regional records from Spain, Germany and California, and simulated data.
//!
//! Lengths without a unit are in frames.

// The bands. Fitted on the first sets.

pub const FRAME_S: f64 = 0.1;
/// The outer edges of the four bands, and the shares of a slow sampling rate that replace them.
pub const BAND_EDGES_HZ: (f64, f64) = (2.0, 60.0);
pub const BAND_EDGE_SHARES: (f64, f64) = (0.04, 0.42);
/// The same for `filter = "auto"` where one band must serve.
pub const SINGLE_BAND_HZ: (f64, f64) = (3.0, 20.0);
pub const SINGLE_BAND_SHARES: (f64, f64) = (0.06, 0.4);
/// A band carries an onset if it rises by this share of the best band's rise, or by this factor in any case.
pub const LEAST_RISE_SHARE: f64 = 0.3;
pub const CLEAR_RISE: f64 = 10.0;

// The search for rises. Fitted on the fitting sets.

/// The windows before and after a frame at each time scale. `sta_s` stretches those after it.
pub const SCALES: [(usize, usize); 3] = [(20, 3), (30, 6), (50, 16)];
/// The value of `trigger_on` that leaves the evidence as it is.
pub const TRIGGER_ON: f64 = 1.45;
/// The time over which the scatter of each band is learnt, unless `lta_s` is set.
pub const LONG_AVERAGE_S: f64 = 30.0;
/// What real noise adds to the variance of a rise's logarithm, beyond that of steady noise.
pub const UNSTEADINESS: f64 = 0.05;
/// A change counts towards the scatter as at most this many variances, so that earthquakes do not deafen a station.
pub const LARGEST_DEVIATION: f64 = 4.0;
/// The learnt variance stays between these multiples of its first value.
pub const VARIANCE_RANGE: (f64, f64) = (0.4, 10.0);
/// The evidence from which a rise is classified.
pub const LEAST_EVIDENCE: f64 = 15.0;
/// The frames next to a tested one are examined if it has this share of that evidence.
pub const NEIGHBOUR_SHARE: f64 = 0.6;
/// Two onsets are at least this far apart.
pub const SEPARATION: usize = 3;
/// The evidence that a second look needs, and how sure it then is of the wave.
pub const SECOND_LOOK_EVIDENCE: f64 = 15.0;
pub const SECOND_LOOK_CONFIDENCE: f64 = 0.6;
/// Not fitted: the evidence from which an onset is offered to an analyst, and how far apart two must be to be a choice.
pub const CANDIDATE_EVIDENCE: f64 = 8.0;
pub const CANDIDATES_APART_S: f64 = 0.15;

// The classifier. Fitted on the fitting sets, the weights by logistic regression. `Features` defines the terms.

/// The weight of a feature in the log odds that a rise is an onset, and in those that the onset is S and not P.
pub type Weights = (f64, f64);
pub const CONSTANT: Weights = (-4.56, 1.12);
pub const VERTICAL_ONLY: Weights = (1.36, -0.97);
pub const EVIDENCE: [Weights; 3] = [(2.76, 0.0), (3.71, 0.0), (1.16, 0.0)];
pub const LATE_EVIDENCE: Weights = (0.0, -0.27);
pub const LATE_RATIO: Weights = (0.33, -0.64);
pub const TREND: Weights = (-1.11, 0.91);
pub const HORIZONTAL_RATIO: Weights = (0.0, 1.92);
pub const BAND: Weights = (0.0, -1.25);
pub const GROWTH: Weights = (-5.13, -1.93);
pub const IN_CODA: Weights = (0.0, 1.63);
pub const EXPECTS_S: Weights = (0.0, 1.09);
/// Two products: of horizontal motion and an expected S, and of the chance of S and a coda.
pub const HORIZONTAL_AFTER_P: Weights = (0.67, 0.0);
pub const S_IN_CODA: f64 = 2.42;
/// The log odds from which a rise is picked. They are below even, as the sets hold many onsets without a label.
pub const LEAST_LOG_ODDS: f64 = -2.2;
/// The evidence that counts half as much as any can.
pub const HALF_EVIDENCE: f64 = 50.0;
/// The waves of an onset go on growing for about this many periods.
pub const GROWTH_PERIODS: f64 = 9.0;
/// The time constant with which an S stops being expected after a P whose coda has faded.
pub const S_WAIT_S: f64 = 5.0;
/// An S that is expected by more than this belongs to the P before it, and needs no `min_snr`.
pub const LEAST_EXPECTATION: f64 = 0.2;
/// A coda counts for no longer than this.
pub const LONGEST_CODA: usize = 1200;
/// A coda counts in full from this logarithm of its energy over the noise's.
pub const FULL_CODA: f64 = 2.0;
/// The windows in which the direction of motion, and the level just before a rise, are measured.
pub const DIRECTION_WINDOW: usize = 4;
pub const TREND_WINDOW: usize = 6;
/// Keeps the ratio of two added energies that are both lost in the noise near that of the noise.
pub const LEAST_ADDED_SHARE: f64 = 0.3;
/// The logarithms of ratios are cut off at this, for a component that is dead or saturated.
pub const LARGEST_RATIO: f64 = 3.0;
/// One station is never surer than this whether an onset is P or S.
pub const HIGHEST_CONFIDENCE: f64 = 0.97;

// Timing. Fitted on the fitting sets.

/// The noise before a rise, and the time after an onset in which its peak is measured.
pub const NOISE_WINDOW: usize = 25;
pub const PEAK_WINDOW: usize = 10;
/// An onset lies at most this far, and half the rise's window, before its rise.
pub const LEAD: usize = 4;
/// The same before the trigger of a single band.
pub const TRIGGER_LEAD: usize = 15;
/// The order of the autoregressive models.
pub const MODEL_ORDER: usize = 2;
/// This share of a P's energy counts as noise, since the recorder's filter rings before a sharp onset.
pub const PRECURSOR_SHARE: f64 = 0.0003;
/// The models fit only roughly, so their log likelihood is divided by this.
pub const TEMPERING: f64 = 2.0;

// What is read from an onset. Fitted on the first sets.

/// Times whose AIC lies within this of the lowest, for each independent sample, cannot be told from the onset.
pub const AIC_TOLERANCE: f64 = 3.0;
/// Even the sharpest onsets differ from an analyst's by about this.
pub const LEAST_UNCERTAINTY_S: f64 = 0.015;
/// A first swing starts within this time, counts from so many standard deviations of the noise, and is clear from
/// the last figure on.
pub const SWING_DELAY_S: f64 = 0.06;
pub const SWING_START: f64 = 2.5;
pub const CLEAR_SWING: f64 = 5.0;
/// An onset is impulsive from this signal-to-noise ratio on, if it is no more uncertain than this.
pub const IMPULSIVE_SNR: f64 = 6.0;
pub const IMPULSIVE_UNCERTAINTY_S: f64 = 0.08;
/// Keeps the microseism, which on a Wood-Anderson trace is larger than a small earthquake, out of the amplitude.
pub const AMPLITUDE_HIGH_PASS_HZ: f64 = 1.5;
/// With `onset = "aic"`, a first motion is read from this signal-to-noise ratio on, above this corner, against this
/// much noise, and up to this long before the pick, which a narrow causal band delays.
pub const POLARITY_SNR: f64 = 6.0;
pub const POLARITY_HIGH_PASS_HZ: f64 = 1.0;
pub const POLARITY_NOISE_S: f64 = 2.0;
pub const BAND_DELAY_S: f64 = 0.4;
/// With `onset = "aic"` or `"trigger"`, a pick this soon after another is the same onset.
pub const SAME_ONSET_S: f64 = 0.3;

// What is not picked. Fitted on the first sets.

/// How far from the onset that it caused a glitch is looked for, and the time before and after that it is compared with.
pub const GLITCH_REACH_S: f64 = 0.3;
pub const GLITCH_SURROUNDINGS_S: f64 = 0.7;
/// A spike or a step changes the trace within this many samples.
pub const GLITCH_SAMPLES: usize = 5;
/// Ground motion lasts: it leaves more than this share of its energy outside its strongest few samples.
pub const LEAST_TAIL_SHARE: f64 = 0.06;
/// A glitch stands at least this far, in energy, above the steps of the noise.
pub const GLITCH_CONTRAST: f64 = 8.0;
/// The energy of second over first differences is 2 for a step and 3 for a spike. A short pulse of ground motion has
/// come through the recorder's anti-alias filter, and is smoother.
pub const GLITCH_ROUGHNESS: f64 = 1.7;
/// Recorders fill gaps with a constant: one that lasts this long and this many samples. No onset counts for the last
/// time after it.
pub const FILLED_GAP_S: f64 = 0.5;
pub const FILLED_GAP_SAMPLES: usize = 20;
pub const FILLED_GAP_MEMORY_S: f64 = 3.0;
/// For muting, amplitudes within this factor of each other are of like size.
pub const LIKE_SIZE: f64 = 1.6;

// The neural picker.

/// Published: SeisBench's window for PhaseNet (Woollam et al. 2022), for a model that states none.
pub const NEURAL_WINDOW_SAMPLES: usize = 3001;
/// The share at each end of a window that is dropped. Windows overlap by no more: on Granada and NCEDC, averaging
/// windows that overlap by half finds under 1 % more onsets for two thirds more work.
pub const NEURAL_EDGE_SHARE: f64 = 1.0 / 12.0;
/// Published: the least time between two picks of one wave (PhaseNet's default; Zhu and Beroza 2019).
pub const NEURAL_SEPARATION_S: f64 = 0.5;
/// Not fitted: the microseism is kept out of the normalisation above this corner, and channels slower than this share
/// of the model's rate hold too little of what it has learnt.
pub const NEURAL_HIGH_PASS_HZ: f64 = 1.0;
pub const NEURAL_RATE_SHARE: f64 = 0.19;
/// Not fitted: picks of the two pickers within this time are the same onset.
pub const MERGE_S: f64 = 0.5;
/// Not fitted: how sure the wave is where the two name it differently. It leaves the associator free to rename it.
pub const DISPUTED_CONFIDENCE: f64 = 0.6;
