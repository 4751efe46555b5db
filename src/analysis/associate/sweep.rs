//! Going through the picks in order of time, trying each as the first P of an event.

use super::candidate::{Candidate, ROUGH};
use super::pool::{Pool, Reading, Standing};
use super::search::{Nucleus, Region};
use super::second_look::Sighting;
use super::wake::Wake;
use super::{Associator, Finding};
use crate::earth::geodesy::Position;
use crate::model::{KM_PER_DEGREE, Pick, Span, Status, Wave};

/// The search uses the picks of so many stations around the first; the rework takes in the rest.
const NEAREST_STATIONS: usize = 40;
/// The search reaches this share of the farthest distance allowed. The locator may go farther.
const SEARCH_REACH: f64 = 0.75;
/// Rework and a second look can make a candidate about so many times rarer.
const ROOM_TO_IMPROVE: f64 = 1e5;
const LOOK_ROOM: f64 = 1e4;
/// So many better events may take their picks from under one seed.
const MOST_RIVALS: usize = 2;
const P_VELOCITY_KM_S: f64 = 6.0;

impl Associator<'_> {
    /// Adds what the picks within `seeds` start to `findings`, which holds what the picks before them started.
    ///
    /// The picks must be in order of time. What one of them starts depends on none later than the horizon.
    pub fn sweep(&self, picks: &[Pick], seeds: Span, findings: &mut Vec<Finding>) {
        let mut pool = Pool::new(picks, &self.network);
        for finding in findings.iter() {
            self.mark(finding, &mut pool);
        }
        for index in pool.indices(seeds) {
            let seed = pool.readings[index];
            if seed.can_nucleate()
                && seed.may_be(Wave::P)
                && let Some(finding) = self.start_from(&seed, &pool, findings)
            {
                self.mark(&finding, &mut pool);
                findings.push(finding);
            }
        }
    }

    fn start_from(&self, seed: &Reading<'_>, pool: &Pool<'_>, earlier: &[Finding]) -> Option<Finding> {
        let view = Span::around(seed.pick.time, self.horizon_s, self.horizon_s);
        let in_view = pool.readings[pool.indices(view)].iter();
        let mut readings: Vec<Reading<'_>> = in_view.filter(|other| other.standing != Standing::Taken).copied().collect();
        for _ in 0..=MOST_RIVALS {
            let own = self.nucleate(seed, seed, &readings, pool, 0)?;
            let best = self.rival(&own, seed, &readings, pool).unwrap_or(own);
            if best.members.first()?.reading.pick.time <= seed.pick.time {
                return self.conclude(best, seed, &readings, pool, earlier);
            }
            // A later pick will start that event. What it leaves may still make one with this seed.
            readings.retain(|reading| !best.has(reading.pick));
        }
        None
    }

    /// A better event among a candidate's later picks: noise just before an event can make a false one of them.
    fn rival<'p>(
        &self,
        own: &Candidate<'p>,
        seed: &Reading<'_>,
        readings: &[Reading<'p>],
        pool: &Pool<'_>,
    ) -> Option<Candidate<'p>> {
        let mut later = own.of_wave(Wave::P).map(|member| &member.reading);
        let anchor = later.find(|reading| reading.pick.time > seed.pick.time && reading.can_nucleate())?;
        let rival = self.nucleate(anchor, seed, readings, pool, own.members.len() + 1)?;
        (self.ln_false_per_day(&rival, pool) < self.ln_false_per_day(own, pool)).then_some(rival)
    }

    /// The reworked candidate with the most picks, from the seed on, that takes the anchor as a P.
    fn nucleate<'p>(
        &self,
        anchor: &Reading<'_>,
        seed: &Reading<'_>,
        readings: &[Reading<'p>],
        pool: &Pool<'_>,
        at_least: usize,
    ) -> Option<Candidate<'p>> {
        let later = &readings[readings.partition_point(|reading| reading.pick.time < seed.pick.time)..];
        if later.len() < at_least.max(3) {
            return None;
        }
        let mut best: Option<Nucleus> = None;
        for (region, fewest) in self.regions(anchor) {
            let needed = best.map_or(at_least, |best| best.picks + 1).max(fewest);
            best = self.search(anchor, later, &region, needed).or(best);
        }
        let rough = self.gather(best?.hypocentre, readings, ROUGH, seed.pick.time);
        self.rework(self.is_promising(&rough, pool, ROOM_TO_IMPROVE).then_some(rough)?, readings)
    }

    /// The anchor's surroundings and the outside zones, each with the picks that make a candidate there.
    fn regions(&self, anchor: &Reading<'_>) -> Vec<(Region, usize)> {
        let home = self.network.sites[anchor.site].position;
        let working = self.network.working_at(anchor.pick.time);
        let mut separations: Vec<f64> = working.iter().map(|station| station.distance_km(home)).collect();
        separations.sort_unstable_by(f64::total_cmp);
        let rule = self.rules.outside_zones(home, &working);
        let around = Region {
            centre: home,
            radius_km: SEARCH_REACH * rule.max_distance_km,
            max_depth_km: self.max_depth_km(home, &working),
            max_distance_km: 1.5 * rule.max_distance_km,
            max_separation_km: separations.get(NEAREST_STATIONS).copied().unwrap_or(f64::INFINITY),
            travel_s: separations.get(2).map_or(0.0, |spacing_km| 0.5 * spacing_km / P_VELOCITY_KM_S),
        };
        let can_look = self.look_again.is_some() && self.settings.second_look;
        let fewest = if can_look { 3 } else { rule.min_picks.saturating_sub(1).max(rule.min_picks.min(5)) };
        let zones = self.rules.zones.iter().filter_map(|&(centre, zone)| {
            let max_distance_km = zone.max_distance_deg * KM_PER_DEGREE;
            let distance_km = centre.distance_km(home);
            let radius_km = zone.radius_deg * KM_PER_DEGREE;
            let region = Region { centre, radius_km, max_distance_km, travel_s: distance_km / P_VELOCITY_KM_S, ..around };
            (distance_km <= max_distance_km).then_some((region, zone.min_picks))
        });
        [(around, fewest)].into_iter().chain(zones).collect()
    }

    fn is_promising(&self, candidate: &Candidate<'_>, pool: &Pool<'_>, room: f64) -> bool {
        let limit = self.settings.max_false_per_day;
        candidate.members.len() >= 3 && (limit == 0.0 || self.ln_false_per_day(candidate, pool) <= (room * limit).ln())
    }

    fn conclude(
        &self,
        candidate: Candidate<'_>,
        seed: &Reading<'_>,
        readings: &[Reading<'_>],
        pool: &Pool<'_>,
        earlier: &[Finding],
    ) -> Option<Finding> {
        if !self.is_promising(&candidate, pool, LOOK_ROOM) {
            return None;
        }
        let sightings = self.second_look(&candidate, pool, earlier, seed.pick.time.plus_seconds(self.horizon_s));
        let readings: Vec<Reading<'_>> = readings.iter().copied().chain(sightings.iter().map(Sighting::reading)).collect();
        let completed = if sightings.is_empty() {
            candidate
        } else {
            self.rework(self.gather(candidate.hypocentre, &readings, 1.0, seed.pick.time), &readings)?
        };
        let candidate = self.trim(completed);
        let may_be_distant =
            self.settings.reject_distant && self.rules.zone_at(Position::new(candidate.hypocentre.point)).is_none();
        let finding = self.judge(&candidate, &readings, pool, seed.pick.time)?;
        Some(match may_be_distant.then(|| self.distant_front(&candidate, &readings)).flatten() {
            Some(front) => Finding {
                status: Status::Refused("the picks fit a distant earthquake".to_owned()),
                wake: finding.wake.map(|_| Wake::Distant(front)),
                ..finding
            },
            None => finding,
        })
    }
}
