//! Matching the events of two catalogs.

use crate::earth::geodesy;
use crate::model::Hypocentre;

/// How far apart two agencies' origins of one regional event may be, unless the user says otherwise.
pub const SAME_SECONDS: f64 = 15.0;
pub const SAME_KM: f64 = 100.0;

/// Pairs of indices into `ours` and `theirs`, one to one, the closest first.
///
/// Closeness is the sum of the time and the distance, each as a share of its limit.
pub fn match_events(ours: &[Hypocentre], theirs: &[Hypocentre], max_seconds: f64, max_km: f64) -> Vec<(usize, usize)> {
    let mut by_time: Vec<usize> = (0..theirs.len()).collect();
    by_time.sort_by_key(|&index| theirs[index].time);
    let share = |value: f64, limit: f64| if value > 0.0 { value / limit } else { 0.0 };
    let mut candidates = Vec::new();
    for (our_index, our) in ours.iter().enumerate() {
        let seconds_after = |index: usize| theirs[index].time.seconds_since(our.time);
        let first = by_time.partition_point(|&index| seconds_after(index) < -max_seconds);
        for &index in by_time[first..].iter().take_while(|&&index| seconds_after(index) <= max_seconds) {
            let km = geodesy::distance_km(our.point, theirs[index].point);
            if km <= max_km {
                candidates.push((share(seconds_after(index).abs(), max_seconds) + share(km, max_km), our_index, index));
            }
        }
    }
    candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut our_taken, mut their_taken) = (vec![false; ours.len()], vec![false; theirs.len()]);
    let mut pairs = Vec::new();
    for (_, our, their) in candidates {
        if !our_taken[our] && !their_taken[their] {
            (our_taken[our], their_taken[their]) = (true, true);
            pairs.push((our, their));
        }
    }
    pairs
}

/// How one hypocentre lies from another.
#[derive(Clone, Copy, Debug)]
pub struct Offset {
    pub time_s: f64,
    pub distance_km: f64,
    pub east_km: f64,
    pub north_km: f64,
    pub depth_km: f64,
}

impl Offset {
    /// Ours less theirs.
    pub fn between(ours: Hypocentre, theirs: Hypocentre) -> Offset {
        let path = geodesy::path(theirs.point, ours.point);
        let (east, north) = path.azimuth_deg.to_radians().sin_cos();
        Offset {
            time_s: ours.time.seconds_since(theirs.time),
            distance_km: path.distance_km,
            east_km: east * path.distance_km,
            north_km: north * path.distance_km,
            depth_km: ours.depth_km - theirs.depth_km,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Point, Time};

    fn on_equator(seconds: f64, longitude: f64) -> Hypocentre {
        Hypocentre { time: Time::default().plus_seconds(seconds), point: Point::new(0.0, longitude), depth_km: 0.0 }
    }

    #[test]
    fn each_event_gets_one_partner_and_the_closest_pair_chooses_first() {
        let ours = [on_equator(0.0, 0.0), on_equator(9.0, 0.0), on_equator(500.0, 0.0)];
        let theirs = [on_equator(500.0, 1.0), on_equator(8.0, 0.0), on_equator(-15.0, 0.0)];
        assert_eq!(match_events(&ours, &theirs, 15.0, 100.0), [(1, 1), (0, 2)]);
    }

    #[test]
    fn events_match_across_the_antimeridian() {
        let (ours, theirs) = (on_equator(1.0, -179.9), on_equator(0.0, 179.9));
        assert_eq!(match_events(&[ours], &[theirs], 15.0, 100.0), [(0, 0)]);
        // A degree of the equator is 111.32 km.
        assert!((Offset::between(ours, theirs).east_km - 22.26).abs() < 0.05);
    }
}
