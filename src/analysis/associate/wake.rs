//! The later phases and the coda of an event, which must not start others.

use super::candidate::phases_of;
use super::distant::Front;
use super::network::Site;
use super::pool::{Pool, Standing};
use super::{Associator, Finding};
use crate::earth::Route;
use crate::earth::geodesy::Position;
use crate::model::{Hypocentre, Span, Time, Wave};

/// Nothing of an event is looked for later than this after it.
pub const LONGEST_WAKE_S: f64 = 1800.0;
/// The slow end of the crust's train of S waves.
const SLOWEST_S_KM_S: f64 = 3.2;
const SHORTEST_CODA_S: f64 = 15.0;
/// The onsets of a distant P are emergent, and its depth phases follow for this long.
const DISTANT_ONSET_S: (f64, f64) = (3.0, 15.0);
const DISTANT_CODA_S: f64 = 180.0;

#[derive(Clone, Copy, Debug)]
pub enum Wake {
    Local { hypocentre: Hypocentre, reach_km: f64 },
    Distant(Front),
}

impl Associator<'_> {
    /// Marks the picks that a finding takes or casts doubt on.
    pub(super) fn mark(&self, finding: &Finding, pool: &mut Pool<'_>) {
        let Some(wake) = &finding.wake else { return };
        let indices = pool.indices(Span::around(finding.seed, 300.0, LONGEST_WAKE_S));
        for reading in pool.readings[indices].iter_mut().filter(|reading| reading.standing != Standing::Taken) {
            let is_own = finding.picks.iter().any(|pick| pick.time == reading.pick.time && pick.id == reading.pick.id);
            let site = &self.network.sites[reading.site];
            let standing = if is_own { Standing::Taken } else { self.standing_in(wake, site, reading.pick.time) };
            reading.standing = reading.standing.max(standing);
        }
    }

    /// What a wake makes of a pick at this station and time.
    pub(super) fn standing_in(&self, wake: &Wake, site: &Site<'_>, time: Time) -> Standing {
        match wake {
            Wake::Local { hypocentre, reach_km } => {
                let distance_km = Position::new(hypocentre.point).distance_km(site.position);
                let travel_s = time.seconds_since(hypocentre.time);
                let is_near = distance_km <= *reach_km && travel_s > 0.0;
                is_near
                    .then(|| self.standing_after(hypocentre, distance_km, travel_s))
                    .flatten()
                    .unwrap_or(Standing::Free)
            }
            Wake::Distant(front) => {
                let (arrival, curvature_s) = front.arrival(site.position);
                match time.seconds_since(arrival) {
                    late_s if late_s < -DISTANT_ONSET_S.0 - curvature_s => Standing::Free,
                    late_s if late_s < DISTANT_ONSET_S.1 + curvature_s => Standing::Echo,
                    late_s if late_s < DISTANT_CODA_S => Standing::Coda,
                    _ => Standing::Free,
                }
            }
        }
    }

    fn standing_after(&self, hypocentre: &Hypocentre, distance_km: f64, travel_s: f64) -> Option<Standing> {
        let time_of = |phase| {
            let timing = self.locator.travel_times.timing(Route::of(phase)?, hypocentre.depth_km, distance_km, 0.0);
            timing.map(|timing| timing.time_s)
        };
        let [first_s, crustal_s] = phases_of(Wave::S).map(time_of);
        let first_s = first_s?;
        let last_s = crustal_s.map_or(first_s, |time_s| time_s.max(distance_km / SLOWEST_S_KM_S));
        if travel_s > last_s + (0.5 * last_s).max(SHORTEST_CODA_S) {
            return None;
        }
        let [first_p, crustal_p] = phases_of(Wave::P).map(time_of);
        let margin = |wave| self.settings.attachment(wave, travel_s);
        let is_p =
            [first_p, crustal_p].into_iter().flatten().any(|time_s| (travel_s - time_s).abs() <= margin(Wave::P));
        if is_p || (first_s - margin(Wave::S)..=last_s + margin(Wave::S)).contains(&travel_s) {
            return Some(Standing::Echo);
        }
        (travel_s > first_p?).then_some(Standing::Coda)
    }
}
