//! The phases of an event that it did not take as arrivals, which must not start others.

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
/// Slow layers near the surface delay S by no more than this.
const SEDIMENTS_S: f64 = 10.0;
/// The onsets of a distant P are emergent, and its depth phases follow for this long.
const DISTANT_ONSET_S: (f64, f64) = (3.0, 15.0);

#[derive(Clone, Copy, Debug)]
pub enum Wake {
    Local { hypocentre: Hypocentre, epicentre: Position, reach_km: f64 },
    Distant(Front),
}

impl Associator<'_> {
    /// Marks the picks that a finding takes or casts doubt on.
    pub(super) fn mark(&self, finding: &Finding, pool: &mut Pool<'_>) {
        let Some(wake) = &finding.wake else { return };
        let indices = pool.indices(Span::around(finding.seed, 300.0, LONGEST_WAKE_S));
        for reading in pool.readings[indices].iter_mut().filter(|reading| reading.standing != Standing::Taken) {
            if finding.picks.iter().any(|pick| pick.time == reading.pick.time && pick.id == reading.pick.id) {
                reading.standing = Standing::Taken;
            } else if wake.covers(&self.network.sites[reading.site], reading.pick.time, self) {
                reading.standing = Standing::Echo;
            }
        }
    }

    /// Whether a time after the origin is that of its P, or within its train of S waves.
    fn is_phase(&self, depth_km: f64, distance_km: f64, travel_s: f64) -> bool {
        let margin = |wave| self.settings.attachment(wave, travel_s);
        if travel_s <= 0.0 || travel_s - margin(Wave::S) > distance_km.hypot(depth_km) / SLOWEST_S_KM_S + SEDIMENTS_S {
            return false;
        }
        let time_of =
            |phase| Some(self.locator.travel_times.timing(Route::of(phase)?, depth_km, distance_km, 0.0)?.time_s);
        let is_p = phases_of(Wave::P)
            .into_iter()
            .filter_map(time_of)
            .any(|time_s| (travel_s - time_s).abs() <= margin(Wave::P));
        let [first_s, crustal_s] = phases_of(Wave::S).map(time_of);
        is_p || first_s.is_some_and(|first_s| {
            let last_s = crustal_s.map_or(first_s, |time_s| time_s.max(distance_km / SLOWEST_S_KM_S));
            (first_s - margin(Wave::S)..=last_s + margin(Wave::S)).contains(&travel_s)
        })
    }
}

impl Wake {
    /// Whether a pick at this station and time may be one of the event's phases.
    pub fn covers(&self, site: &Site<'_>, time: Time, associator: &Associator<'_>) -> bool {
        match self {
            Wake::Local { hypocentre, epicentre, reach_km } => {
                let distance_km = epicentre.distance_km(site.position);
                distance_km <= *reach_km
                    && associator.is_phase(hypocentre.depth_km, distance_km, time.seconds_since(hypocentre.time))
            }
            Wake::Distant(front) => {
                let (arrival, curvature_s) = front.arrival(site.position);
                Span::around(arrival, DISTANT_ONSET_S.0 + curvature_s, DISTANT_ONSET_S.1 + curvature_s).contains(time)
            }
        }
    }
}
