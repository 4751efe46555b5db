//! How much an origin looks like a real event (Salles 2023).

use super::rules::Rule;
use super::settings::AssociatorSettings;
use crate::analysis::statistics::median;
use crate::model::{Origin, Penalty, Pick, Score, Wave};

const DISTANCE_PENALTY: f64 = 0.25;
const AMPLITUDE_PENALTY: f64 = 0.75;
const TIME_PENALTY: f64 = 0.25;
/// Shares of the farthest station allowed, beyond which the first and the mean arrival count as far.
const FAR_FIRST: f64 = 0.5;
const FAR_MEAN: f64 = 0.65;
const FEWEST_PICKS: usize = 5;
/// The published limits on the RMS and on one residual, 0.8 s and 1.2 s, stand in this ratio.
const RMS_PER_TOLERANCE: f64 = 2.0 / 3.0;

/// One used arrival, as the score sees it.
#[derive(Clone, Copy, Debug)]
struct ScoredArrival {
    wave: Wave,
    distance_km: f64,
    residual_s: f64,
    max_rms_s: f64,
    magnitude: Option<f64>,
}

/// The working stations nearer than the typical station with a pick.
#[derive(Clone, Copy, Debug, Default)]
pub struct NearStations {
    pub all: usize,
    pub silent: usize,
}

/// The largest RMS for arrivals with this tolerance.
pub fn max_rms_s(tolerance_s: f64, settings: &AssociatorSettings) -> f64 {
    settings.max_rms_s.or(RMS_PER_TOLERANCE * tolerance_s)
}

/// `None` if the origin has no used arrival with a distance and a residual.
pub fn score(
    origin: &Origin,
    picks: &[Pick],
    rule: Rule,
    near: NearStations,
    settings: &AssociatorSettings,
) -> Option<Score> {
    let arrivals = scored_arrivals(origin, picks, settings);
    let mut score = parts(&arrivals, rule)?;
    score.needed = settings.min_score + settings.min_score_per_degree * rule.max_distance_deg();
    let penalties = [
        depth_penalty(origin.hypocentre.depth_km, score.value).filter(|_| settings.depth_penalty),
        is_far(&arrivals, rule).then(|| ("far from its stations".to_owned(), settings.far_penalty)),
        (arrivals.len() <= FEWEST_PICKS)
            .then(|| (format!("only {} picks", arrivals.len()), settings.fewest_picks_penalty)),
        (near.silent > 0).then(|| {
            let reason = format!("{} of {} near stations silent", near.silent, near.all);
            (reason, settings.silence_penalty * near.silent as f64 / near.all as f64)
        }),
    ];
    for (reason, amount) in penalties.into_iter().flatten().filter(|&(_, amount)| amount > 0.0) {
        score.value = (score.value - amount).max(0.0);
        score.penalties.push(Penalty { reason, amount });
    }
    Some(score)
}

fn scored_arrivals(origin: &Origin, picks: &[Pick], settings: &AssociatorSettings) -> Vec<ScoredArrival> {
    let used = origin.arrivals.iter().filter(|arrival| arrival.used && !arrival.outlier);
    used.filter_map(|arrival| {
        let pick = picks.iter().find(|pick| pick.id == arrival.pick)?;
        let (wave, distance_km) = (arrival.phase.wave()?, arrival.distance_km?);
        let tolerance_s = settings.tolerance(wave, pick.time.seconds_since(origin.hypocentre.time).max(0.0));
        let amplitude_mm = pick.amplitude_mm.filter(|&amplitude| wave == Wave::P && amplitude > 0.0);
        let slant_km = distance_km.hypot(origin.hypocentre.depth_km);
        Some(ScoredArrival {
            wave,
            distance_km,
            residual_s: arrival.residual_s?,
            max_rms_s: max_rms_s(tolerance_s, settings),
            magnitude: amplitude_mm.map(|amplitude| station_magnitude(amplitude, slant_km)),
        })
    })
    .collect()
}

/// The score before its penalties.
fn parts(arrivals: &[ScoredArrival], rule: Rule) -> Option<Score> {
    let magnitudes: Vec<f64> = arrivals.iter().filter_map(|arrival| arrival.magnitude).collect();
    let of_p = arrivals.iter().filter(|arrival| arrival.wave == Wave::P).count();
    let mut score = Score { uncalibrated: of_p - magnitudes.len(), ..Score::default() };
    let median_magnitude = median(magnitudes);
    for arrival in arrivals {
        let distance = (1.0 - DISTANCE_PENALTY * arrival.distance_km / rule.max_distance_km).max(0.0);
        let time = (1.0 - TIME_PENALTY * arrival.residual_s.abs() / arrival.max_rms_s).max(0.0);
        let amplitude = arrival.magnitude.map(|magnitude| amplitude_score(magnitude, median_magnitude));
        let count = arrivals.len() as f64;
        score.distance += distance / count;
        score.time += time / count;
        score.amplitude += amplitude.unwrap_or((distance + time) / 2.0) / count;
    }
    score.value = (score.distance + score.amplitude + score.time) / 3.0;
    (!arrivals.is_empty()).then_some(score)
}

/// The magnitude of a Wood-Anderson peak on the vertical, in the calibration for Norway that Salles (2023) took.
fn station_magnitude(amplitude_mm: f64, distance_km: f64) -> f64 {
    amplitude_mm.log10() + 0.91 * distance_km.max(1.0).log10() + 0.00087 * distance_km + 1.01
}

/// How well one station's magnitude agrees with the network's, from 1 down to 0.
///
/// Stations that recorded the same event agree; unrelated noise bursts do not.
fn amplitude_score(station_magnitude: f64, median_magnitude: f64) -> f64 {
    (1.0 - AMPLITUDE_PENALTY * (station_magnitude - median_magnitude).abs()).max(0.0)
}

fn depth_penalty(depth_km: f64, value: f64) -> Option<(String, f64)> {
    let (limit_km, factor) = [(30.0, 0.80), (20.0, 0.95)].into_iter().find(|&(limit_km, _)| depth_km > limit_km)?;
    Some((format!("deeper than {limit_km} km"), value * (1.0 - factor)))
}

fn is_far(arrivals: &[ScoredArrival], rule: Rule) -> bool {
    let shares = || arrivals.iter().map(|arrival| arrival.distance_km / rule.max_distance_km);
    shares().all(|share| share > FAR_FIRST) || shares().sum::<f64>() / arrivals.len() as f64 > FAR_MEAN
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Arrival, Id, KM_PER_DEGREE, Phase, Profile};

    /// Distance in degrees, residual and amplitude of each arrival.
    const WORKED: [(f64, f64, f64); 6] =
        [(0.9, 0.1, 0.40), (1.6, -0.3, 0.19), (2.2, 0.2, 0.16), (3.1, 0.6, 0.07), (4.0, -0.4, 0.30), (4.6, 0.0, 0.03)];

    fn scored(rows: &[(f64, f64, f64)], depth_km: f64, profile: Profile, near: NearStations) -> Score {
        let mut origin = Origin::default();
        origin.hypocentre.depth_km = depth_km;
        let mut picks = Vec::new();
        for &(degrees, residual_s, amplitude_mm) in rows {
            let id = Id::derive("pick", degrees);
            picks.push(Pick { id: id.clone(), amplitude_mm: Some(amplitude_mm), ..Pick::default() });
            origin.arrivals.push(Arrival {
                pick: id,
                phase: Phase::P,
                used: true,
                residual_s: Some(residual_s),
                distance_km: Some(degrees * KM_PER_DEGREE),
                ..Arrival::default()
            });
        }
        score(&origin, &picks, Rule::in_degrees(6.0, 6), near, &AssociatorSettings::for_profile(profile)).unwrap()
    }

    fn in_brazil(rows: &[(f64, f64, f64)], depth_km: f64) -> Score {
        scored(rows, depth_km, Profile::Brazil, NearStations::default())
    }

    #[test]
    fn the_worked_example_scores_0_8905_and_needs_0_81() {
        let score = in_brazil(&WORKED, 0.0);
        assert_eq!(format!("{:.4} {:.2}", score.value, score.needed), "0.8905 0.81");
        assert!(score.penalties.is_empty());
    }

    #[test]
    fn depth_multiplies_the_score() {
        assert!((in_brazil(&WORKED, 25.0).value - 0.8905 * 0.95).abs() < 2e-3);
        assert!((in_brazil(&WORKED, 40.0).value - 0.8905 * 0.80).abs() < 5e-3);
    }

    #[test]
    fn five_picks_that_are_all_far_lose_both_penalties() {
        let score = in_brazil(&[3.1, 3.2, 3.3, 3.4, 3.5].map(|degrees| (degrees, 0.0, 0.0)), 0.0);
        // Without amplitudes: the mean of 1 - 0.25 * 3.3 / 6 and 1.
        assert!((score.value - (0.93125 - 0.10 - 0.05)).abs() < 1e-9);
        assert_eq!(score.uncalibrated, 5);
    }

    #[test]
    fn silent_stations_lower_the_score() {
        let with = |silent| scored(&WORKED, 0.0, Profile::Auto, NearStations { all: 6, silent }).value;
        assert!((with(0) - with(3) - 0.15).abs() < 1e-9);
    }
}
