//! Going through the picks in order of time, trying each as the first P of an event.

use std::borrow::Cow;

use super::candidate::{Candidate, ROUGH};
use super::pool::{Pool, Reading};
use super::second_look::Sighting;
use super::wake::Wake;
use super::{Associator, Finding};
use crate::earth::geodesy::Position;
use crate::model::{Pick, Span, Status, Wave};

/// Rework and a second look can make a candidate about so many times rarer.
const ROOM_TO_IMPROVE: f64 = 1e5;
const LOOK_ROOM: f64 = 1e4;
/// So many better events may take their picks from under one seed.
const MOST_RIVALS: usize = 2;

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
        let mut readings = Cow::Borrowed(&pool.readings[pool.indices(view)]);
        for _ in 0..=MOST_RIVALS {
            let own = self.nucleate(seed, seed, &readings, pool, 0)?;
            let best = self.rival(&own, seed, &readings, pool).unwrap_or(own);
            if best.members.first()?.reading.pick.time <= seed.pick.time {
                return self.conclude(best, seed, &readings, pool, earlier);
            }
            // A later pick will start that event. What it leaves may still make one with this seed.
            readings.to_mut().retain(|reading| !best.has(reading.pick));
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
        let nucleus = self.best_nucleus(anchor, later, at_least)?;
        let rough = self.gather(nucleus.hypocentre, readings, ROUGH, seed.pick.time);
        self.rework(self.is_promising(&rough, pool, ROOM_TO_IMPROVE).then_some(rough)?, readings)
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
        let readings: Vec<Reading<'_>> =
            readings.iter().copied().chain(sightings.iter().map(Sighting::reading)).collect();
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
