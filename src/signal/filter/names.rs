//! The names of the filter strings and the arguments that each takes.

use anyhow::{Result, anyhow, ensure};

use Kind::{Any, Corner, Input, Order, Positive, Seconds};

const HIGHEST_ORDER: f64 = 20.0;
const LONGEST_WINDOW_S: f64 = 86_400.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Name {
    Average,
    BandEnvelope,
    BandPass,
    BandStop,
    ClassicStaLta,
    Cutoff,
    Derivative,
    Duration,
    FiveSecond,
    HeldStaLta,
    HighAndLowPass,
    HighPass,
    Identity,
    Integral,
    Interval,
    LowPass,
    Maximum,
    MeanRemoval,
    Median,
    Minimum,
    NormalNoise,
    Rate,
    RunningMean,
    StaLta,
    Sum,
    Taper,
    UniformNoise,
    WoodAnderson,
    WwssnLong,
    WwssnShort,
}

/// A name with all its arguments, defaults included.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Call {
    pub name: Name,
    pub arguments: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Any,
    Corner,
    Input,
    Order,
    Positive,
    Seconds,
}

struct Signature {
    spelling: &'static str,
    name: Name,
    parameters: &'static [(&'static str, Kind)],
    /// Of the last parameters.
    defaults: &'static [f64],
}

const fn signature(
    spelling: &'static str,
    name: Name,
    parameters: &'static [(&'static str, Kind)],
    defaults: &'static [f64],
) -> Signature {
    Signature { spelling, name, parameters, defaults }
}

const WINDOW: &[(&str, Kind)] = &[("seconds", Seconds)];
const EDGE: &[(&str, Kind)] = &[("order", Order), ("corner", Corner)];
const BAND: &[(&str, Kind)] = &[("order", Order), ("low", Corner), ("high", Corner)];
const AVERAGES: &[(&str, Kind)] = &[("sta", Seconds), ("lta", Seconds)];
const SEISMOGRAPH: &[(&str, Kind)] = &[("input", Input)];

const SIGNATURES: &[Signature] = &[
    signature("AVG", Name::Average, WINDOW, &[]),
    signature("BPENV", Name::BandEnvelope, &[("centre", Corner), ("octaves", Positive), ("order", Order)], &[1.0, 4.0]),
    signature("BW", Name::BandPass, BAND, &[]),
    signature("BW_BP", Name::BandPass, BAND, &[]),
    signature("BW_BS", Name::BandStop, BAND, &[]),
    signature("BW_HLP", Name::HighAndLowPass, BAND, &[]),
    signature("BW_HP", Name::HighPass, EDGE, &[]),
    signature("BW_LP", Name::LowPass, EDGE, &[]),
    signature("CUTOFF", Name::Cutoff, &[("step", Positive)], &[]),
    signature("DIFF", Name::Derivative, &[], &[]),
    signature("DT", Name::Interval, &[], &[]),
    signature("DURATION", Name::Duration, &[("on", Any), ("off", Any)], &[]),
    signature("INT", Name::Integral, &[("blend", Any)], &[0.0]),
    signature("ITAPER", Name::Taper, &[("seconds", Seconds), ("offset", Any)], &[0.0]),
    signature("MAX", Name::Maximum, WINDOW, &[]),
    signature("MEDIAN", Name::Median, WINDOW, &[]),
    signature("MIN", Name::Minimum, WINDOW, &[]),
    signature("RM", Name::RunningMean, WINDOW, &[]),
    signature("RMHP", Name::MeanRemoval, WINDOW, &[]),
    signature("RND", Name::NormalNoise, &[("mean", Any), ("deviation", Positive)], &[]),
    signature("RUD", Name::UniformNoise, &[("minimum", Any), ("maximum", Any)], &[]),
    signature("self", Name::Identity, &[], &[]),
    signature("SM5", Name::FiveSecond, SEISMOGRAPH, &[1.0]),
    signature("SR", Name::Rate, &[], &[]),
    signature("STALTA", Name::StaLta, AVERAGES, &[]),
    signature("STALTA2", Name::HeldStaLta, &[("sta", Seconds), ("lta", Seconds), ("on", Any), ("off", Any)], &[]),
    signature("STALTAClassic", Name::ClassicStaLta, AVERAGES, &[]),
    signature("SUM", Name::Sum, WINDOW, &[]),
    signature(
        "WA",
        Name::WoodAnderson,
        &[("input", Input), ("gain", Positive), ("period", Positive), ("damping", Positive)],
        &[1.0, 2080.0, 0.8, 0.7],
    ),
    signature("WWSSN_LP", Name::WwssnLong, SEISMOGRAPH, &[1.0]),
    signature("WWSSN_SP", Name::WwssnShort, SEISMOGRAPH, &[1.0]),
];

impl Call {
    pub fn new(spelling: &str, mut arguments: Vec<f64>) -> Result<Call> {
        let known = SIGNATURES.iter().find(|known| known.spelling.eq_ignore_ascii_case(spelling));
        let known = known.ok_or_else(|| unknown(spelling))?;
        let required = known.parameters.len() - known.defaults.len();
        ensure!((required..=known.parameters.len()).contains(&arguments.len()), "write {}", known.usage());
        arguments.extend(&known.defaults[arguments.len() - required..]);
        for (&value, &(parameter, kind)) in arguments.iter().zip(known.parameters) {
            if let Some(need) = kind.unmet_need(value) {
                anyhow::bail!("{parameter} in {} is {value}, but must be {need}", known.usage());
            }
        }
        let in_order = match arguments[..] {
            // Corners of different signs can be compared only at a given rate.
            [_, low, high] if known.parameters == BAND => low * high < 0.0 || low.abs() < high.abs(),
            [short, long, ..] if known.parameters.starts_with(AVERAGES) => short <= long,
            [minimum, maximum] if known.name == Name::UniformNoise => minimum <= maximum,
            _ => true,
        };
        ensure!(in_order, "the values of {} are in the wrong order", known.usage());
        Ok(Call { name: known.name, arguments })
    }

    /// The corner frequencies, lowest first. A negative argument is that share of the sampling rate.
    pub fn corners_hz(&self, rate_hz: f64) -> Vec<f64> {
        let in_hz = |&value: &f64| if value < 0.0 { -value * rate_hz } else { value };
        match self.name {
            Name::BandPass | Name::BandStop | Name::HighAndLowPass | Name::HighPass | Name::LowPass => {
                self.arguments[1..].iter().map(in_hz).collect()
            }
            Name::BandEnvelope => {
                let (centre_hz, half_width) = (in_hz(&self.arguments[0]), (self.arguments[1].min(20.0) / 2.0).exp2());
                vec![centre_hz / half_width, centre_hz * half_width]
            }
            _ => Vec::new(),
        }
    }
}

impl Kind {
    fn unmet_need(self, value: f64) -> Option<&'static str> {
        let is_whole_within = |low: f64, high: f64| value.fract() == 0.0 && (low..=high).contains(&value);
        let (is_met, need) = match self {
            Any => (true, ""),
            Corner => (value != 0.0, "a frequency in Hz, or a negative share of the sampling rate"),
            Input => (is_whole_within(0.0, 2.0), "0 (displacement), 1 (velocity) or 2 (acceleration)"),
            Order => (is_whole_within(1.0, HIGHEST_ORDER), "a whole number from 1 to 20"),
            Positive => (value > 0.0, "above 0"),
            Seconds => (value > 0.0 && value <= LONGEST_WINDOW_S, "above 0 and at most a day"),
        };
        (!is_met).then_some(need)
    }
}

impl Signature {
    fn usage(&self) -> String {
        let names: Vec<&str> = self.parameters.iter().map(|&(name, _)| name).collect();
        format!("{}({})", self.spelling, names.join(","))
    }
}

fn unknown(spelling: &str) -> anyhow::Error {
    let distance = |known: &&Signature| strsim::levenshtein(&known.spelling.to_uppercase(), &spelling.to_uppercase());
    let nearest = SIGNATURES.iter().min_by_key(distance).expect("there are filters");
    anyhow!("no filter is named {spelling}; the nearest is {}", nearest.usage())
}
