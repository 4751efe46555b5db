//! How often unrelated picks would make a candidate as good as this one.
//!
//! The count is the number of origins that could be tried in a day, times the number of ways to choose as many of
//! the stations that are as near, times the chance of each pick. So a pick counts for little at a station that
//! chatters or in a coda, and a candidate counts for little if it skips near stations.

use statrs::function::factorial::ln_binomial;

use super::Associator;
use super::candidate::{Candidate, Member, root_mean_square};
use super::pool::{Pool, Standing};
use crate::earth::geodesy::Position;
use crate::model::Wave;

const SECONDS_PER_DAY: f64 = 86_400.0;
/// The chance that a second look finds a pick in noise.
const SOUGHT_CHANCE: f64 = 0.1;
/// A burst of noise that gives a P pick often gives an S pick too.
const S_AFTER_P_CHANCE: f64 = 0.1;
const ECHO_CHANCE: f64 = 0.7;
const CODA_PICKS_PER_S: f64 = 1.0 / 30.0;
/// An origin time, an epicentre and a depth fit any four picks.
const UNKNOWNS: usize = 4;
/// However small the residuals, they are credited as no less than this share of the tolerance.
const TIGHTEST_FIT: f64 = 0.3;

impl Associator<'_> {
    /// The natural logarithm of the expected number of such candidates in a day.
    pub(super) fn ln_false_per_day(&self, candidate: &Candidate<'_>, pool: &Pool<'_>) -> f64 {
        let Some(first) = candidate.members.first() else { return f64::INFINITY };
        let source = Position::new(candidate.hypocentre.point);
        let working = self.network.working_at(first.reading.pick.time);
        let mut distances: Vec<f64> = working.iter().map(|station| station.distance_km(source)).collect();
        distances.sort_by(f64::total_cmp);
        let mut members: Vec<(&Member<'_>, f64)> =
            candidate.members.iter().map(|member| (member, self.chance(member, candidate, pool).ln())).collect();
        members.sort_by(|a, b| a.0.distance_km.total_cmp(&b.0.distance_km));
        // A stray pick far away must not spoil the near ones, so the best of the nearest few counts.
        (3..=members.len()).map(|count| ln_false(&members[..count], &distances)).fold(f64::INFINITY, f64::min)
    }

    fn chance(&self, member: &Member<'_>, candidate: &Candidate<'_>, pool: &Pool<'_>) -> f64 {
        let reading = &member.reading;
        let rate = pool.rate_of(reading, &self.network.sites[reading.site], candidate.hypocentre.time);
        let within_tolerance = |rate: f64| 1.0 - (-2.0 * member.tolerance_s * rate).exp();
        let alone = match reading.standing {
            Standing::Free => within_tolerance(rate),
            Standing::Coda => within_tolerance(rate.max(CODA_PICKS_PER_S)),
            Standing::Sought => within_tolerance(rate).max(SOUGHT_CHANCE),
            Standing::Echo | Standing::Taken => ECHO_CHANCE,
        };
        let follows_p = member.wave == Wave::S && candidate.of_wave(Wave::P).any(|p| p.reading.site == reading.site);
        if follows_p { alone.max(S_AFTER_P_CHANCE) } else { alone }
    }
}

/// For members in order of distance, each with the logarithm of its chance.
fn ln_false(members: &[(&Member<'_>, f64)], station_distances: &[f64]) -> f64 {
    let count = members.len();
    let near = |distance_km: f64| station_distances.partition_point(|&station_km| station_km <= distance_km * 1.001);
    let choices = [Wave::P, Wave::S].map(|wave| {
        let own = || members.iter().filter(|(member, _)| member.wave == wave);
        let (picked, farthest) = (own().count(), own().next_back().map_or(0.0, |(member, _)| member.distance_km));
        ln_binomial(near(farthest).max(picked) as u64, picked as u64)
    });
    let window_s = 2.0 * members.iter().map(|(member, _)| member.tolerance_s).sum::<f64>() / count as f64;
    let farthest_km = members[count - 1].0.distance_km;
    let crossing_s = 2.0 * farthest_km / 6.0;
    let neighbourhoods = (station_distances.len() as f64 / near(farthest_km).max(count) as f64).max(1.0);
    let trials = SECONDS_PER_DAY / window_s * (crossing_s / window_s).max(1.0).powi(2) * neighbourhoods;
    let spare = count.saturating_sub(UNKNOWNS) as f64;
    let misfit = root_mean_square(members.iter().map(|(member, _)| member.misfit()));
    let tightness = (2.0 * misfit * (count as f64 / spare.max(1.0)).sqrt()).clamp(TIGHTEST_FIT, 1.0);
    let picks: f64 = members.iter().map(|(_, ln_chance)| ln_chance).sum();
    trials.ln() + choices.iter().sum::<f64>() + picks + spare * tightness.ln()
}
