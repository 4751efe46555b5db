//! The place that explains the most picks along with one given P pick.
//!
//! Times relative to that pick do not depend on the origin time, which leaves a search over the epicentre at a few
//! depths. Squares are split only while they could still beat the best so far (branch and bound).

use std::f64::consts::SQRT_2;

use super::Associator;
use super::pool::Reading;
use crate::earth::geodesy::{Bearing, Position, Projection};
use crate::earth::{Route, Timing, TravelTimes};
use crate::model::{Hypocentre, Phase, Wave};

/// The depths that are tried, each with how far above and below it stands for.
const LEVELS_KM: [(f64, f64); 10] = [
    (3.0, 3.0),
    (10.0, 4.0),
    (20.0, 6.0),
    (35.0, 10.0),
    (60.0, 15.0),
    (100.0, 25.0),
    (160.0, 35.0),
    (250.0, 55.0),
    (380.0, 75.0),
    (560.0, 110.0),
];
/// Below this, a free depth fits one more pick by itself, so it must explain one more.
const CRUST_KM: f64 = 40.0;
/// From about this distance on, the strongest S is the crustal one, which comes after the first.
const CRUSTAL_S_FROM_KM: f64 = 100.0;
const FEWEST_P: usize = 3;
/// Allows for the jump in slowness where one branch overtakes another, in s/km.
const CROSSOVER_SLOWNESS: f64 = 0.01;
/// Bounds the time that a hopeless tangle of picks can take.
const MOST_SQUARES: usize = 6000;

/// Where to search, and for what.
#[derive(Clone, Copy)]
pub struct Region {
    pub centre: Position,
    pub radius_km: f64,
    pub max_depth_km: f64,
    /// Of a station from the source.
    pub max_distance_km: f64,
    /// The likely travel time to the anchor, which sets the tolerances.
    pub travel_s: f64,
}

/// A rough hypocentre, with the count of picks that it explains.
#[derive(Clone, Copy)]
pub struct Nucleus {
    pub hypocentre: Hypocentre,
    pub picks: usize,
}

/// A pick that may belong with the anchor, and how far its station is from the anchor's.
pub struct Neighbour<'a> {
    pub reading: &'a Reading<'a>,
    pub separation_km: f64,
}

/// One way to take one pick.
struct Choice {
    site: usize,
    route: Route,
    position: Position,
    max_distance_km: f64,
    after_anchor_s: f64,
    tolerance_s: f64,
}

#[derive(Clone, Copy)]
struct Square {
    east_km: f64,
    north_km: f64,
    half_km: f64,
}

/// What may still fit somewhere in a square.
struct Prospect {
    square: Square,
    choices: Vec<u32>,
    picks: usize,
    /// Splitting it would tell little more.
    is_fine: bool,
    anchor_travel_s: f64,
}

struct Search<'a> {
    travel_times: &'a TravelTimes,
    frame: Projection,
    radius_km: f64,
    anchor: Position,
    choices: Vec<Choice>,
    level_km: (f64, f64),
    needed: usize,
    best: Option<(Prospect, f64)>,
    squares: usize,
}

impl Associator<'_> {
    /// The best place in a region that explains at least `needed` picks, the anchor among them.
    pub(super) fn search(
        &self,
        anchor: &Reading<'_>,
        others: &[Neighbour<'_>],
        region: &Region,
        needed: usize,
    ) -> Option<Nucleus> {
        let site = &self.network.sites[anchor.site];
        let mut search = Search {
            travel_times: self.locator.travel_times,
            frame: Projection::at(region.centre),
            radius_km: region.radius_km,
            anchor: site.position,
            choices: self.choices(anchor, others, region),
            level_km: LEVELS_KM[0],
            needed,
            best: None,
            squares: 0,
        };
        let all: Vec<u32> = (0..search.choices.len() as u32).collect();
        let most = search.count(&all);
        for (depth_km, half_km) in LEVELS_KM {
            let handicap = usize::from(depth_km > CRUST_KM);
            search.needed = search.best.as_ref().map_or(needed + 3 * handicap, |(best, _)| best.picks + 1 + handicap);
            if most < search.needed || depth_km - half_km > region.max_depth_km {
                break;
            }
            search.level_km = (depth_km.min(region.max_depth_km), half_km);
            let whole = Square { east_km: 0.0, north_km: 0.0, half_km: region.radius_km };
            search.split(whole, &all);
        }
        let (best, depth_km) = search.best?;
        let hypocentre = Hypocentre {
            time: anchor.pick.time.plus_seconds(-best.anchor_travel_s - site.delay_s(Wave::P)),
            point: search.frame.to_point(best.square.east_km, best.square.north_km),
            depth_km,
        };
        Some(Nucleus { hypocentre, picks: best.picks })
    }

    /// From a source at the surface.
    pub(super) fn travel_s(&self, wave: Wave, distance_km: f64) -> f64 {
        let timing = self.locator.travel_times.timing(Route::first(wave), 0.0, distance_km, 0.0);
        timing.map_or(0.0, |timing| timing.time_s)
    }

    fn s_minus_p(&self, distance_km: f64) -> f64 {
        self.travel_s(Wave::S, distance_km) - self.travel_s(Wave::P, distance_km)
    }

    /// The ways to take the other picks that some source in the region would allow, by station and wave.
    fn choices(&self, anchor: &Reading<'_>, others: &[Neighbour<'_>], region: &Region) -> Vec<Choice> {
        let home = &self.network.sites[anchor.site];
        let longest_s_minus_p = self.s_minus_p(region.centre.distance_km(home.position) + region.radius_km);
        let anchor_tolerance_s = 0.5 * self.settings.tolerance(Wave::P, region.travel_s);
        let mut choices = Vec::new();
        for &Neighbour { reading: other, separation_km } in others {
            let site = &self.network.sites[other.site];
            for wave in self.waves().filter(|&wave| other.may_be(wave)) {
                let after_anchor_s =
                    other.pick.time.seconds_since(anchor.pick.time) - site.delay_s(wave) + home.delay_s(Wave::P);
                let travel_s = region.travel_s + after_anchor_s.max(0.0);
                let tolerance_s = self.settings.tolerance(wave, travel_s) + anchor_tolerance_s;
                let latest_s =
                    self.travel_s(wave, separation_km) + if wave == Wave::S { longest_s_minus_p } else { 0.0 };
                if after_anchor_s.abs() > latest_s + tolerance_s || (other.site, wave) == (anchor.site, Wave::P) {
                    continue;
                }
                let crustal = Route::of(Phase::SG).filter(|_| wave == Wave::S && separation_km > CRUSTAL_S_FROM_KM);
                choices.extend([Route::first(wave)].into_iter().chain(crustal).map(|route| Choice {
                    site: other.site,
                    route,
                    position: site.position,
                    max_distance_km: region.max_distance_km.min(site.max_distance_km),
                    after_anchor_s,
                    tolerance_s,
                }));
            }
        }
        choices.sort_by_key(|choice| (choice.site, choice.route.wave()));
        choices
    }
}

impl Search<'_> {
    fn split(&mut self, square: Square, choices: &[u32]) {
        let half_km = square.half_km / 2.0;
        let mut quarters = [(-1.0, -1.0), (-1.0, 1.0), (1.0, -1.0), (1.0, 1.0)].map(|(east, north)| {
            let (east_km, north_km) = (square.east_km + east * half_km, square.north_km + north * half_km);
            self.assess(Square { east_km, north_km, half_km }, choices)
        });
        self.squares += quarters.len();
        // Among equals the nearest comes first and stays, since events are mostly picked first close by.
        quarters.sort_by_key(|quarter| {
            quarter.as_ref().map(|quarter| (std::cmp::Reverse(quarter.picks), (quarter.anchor_travel_s * 1e3) as i64))
        });
        for quarter in quarters.into_iter().flatten() {
            if quarter.picks < self.needed || self.squares > MOST_SQUARES {
                break;
            } else if quarter.is_fine {
                self.needed = quarter.picks + 1;
                self.best = Some((quarter, self.level_km.0));
            } else {
                self.split(quarter.square, &quarter.choices);
            }
        }
    }

    fn assess(&self, square: Square, choices: &[u32]) -> Option<Prospect> {
        let radius_km = square.half_km * SQRT_2;
        if square.east_km.hypot(square.north_km) - radius_km > self.radius_km {
            return None;
        }
        let source = Projection::at(self.frame.to_position(square.east_km, square.north_km));
        let to_anchor = self.leg(&source, self.anchor, Route::first(Wave::P), radius_km)?;
        let mut is_fine = true;
        let mut kept = Vec::with_capacity(choices.len());
        for &index in choices {
            let choice = &self.choices[index as usize];
            let Some(leg) = self.leg(&source, choice.position, choice.route, radius_km) else { continue };
            let level_slack_s = radius_km * leg.steepest_difference(&to_anchor);
            let depth_slope = leg.timing.depth_slope_s_per_km - to_anchor.timing.depth_slope_s_per_km;
            let misfit_s = (choice.after_anchor_s - (leg.timing.time_s - to_anchor.timing.time_s)).abs();
            if misfit_s <= choice.tolerance_s + level_slack_s + 0.5 * self.level_km.1 * depth_slope.abs()
                && leg.bearing.distance_km - radius_km <= choice.max_distance_km
            {
                is_fine &= level_slack_s <= 0.5 * choice.tolerance_s;
                kept.push(index);
            }
        }
        let picks = self.count(&kept);
        Some(Prospect { square, choices: kept, picks, is_fine, anchor_travel_s: to_anchor.timing.time_s })
    }

    fn leg(&self, source: &Projection, station: Position, route: Route, radius_km: f64) -> Option<Leg> {
        let (bearing, depth_km) = (source.bearing(station), self.level_km.0);
        let timing = self.travel_times.timing(route, depth_km, bearing.distance_km, 0.0)?;
        let full_slowness = (timing.slowness_s_per_km.powi(2) + timing.depth_slope_s_per_km.powi(2)).sqrt();
        let slant_km = (bearing.distance_km.powi(2) + depth_km.powi(2)).sqrt();
        Some(Leg { bearing, timing, full_slowness, bending: full_slowness * (0.6 * radius_km / slant_km).min(1.0) })
    }

    /// The anchor and one pick for each station and wave; none without enough P picks.
    fn count(&self, choices: &[u32]) -> usize {
        let slot = |index: &u32| {
            let choice = &self.choices[*index as usize];
            (choice.site, choice.route.wave())
        };
        let mut counts = [1, 0];
        for same in choices.chunk_by(|a, b| slot(a) == slot(b)) {
            counts[slot(&same[0]).1 as usize] += 1;
        }
        if counts[Wave::P as usize] < FEWEST_P { 0 } else { counts.iter().sum() }
    }
}

/// The path from the middle of a square to a station.
struct Leg {
    bearing: Bearing,
    timing: Timing,
    full_slowness: f64,
    /// How much the time's gradient changes within the square.
    bending: f64,
}

impl Leg {
    /// The most that the difference of two travel times changes for each km within the square.
    ///
    /// Far outside the network both rays leave the same way, so large squares suffice there.
    fn steepest_difference(&self, other: &Leg) -> f64 {
        let (own, others) = (self.timing.slowness_s_per_km, other.timing.slowness_s_per_km);
        let east = own * self.bearing.east - others * other.bearing.east;
        let north = own * self.bearing.north - others * other.bearing.north;
        let steepest = (east * east + north * north).sqrt() + self.bending + other.bending + CROSSOVER_SLOWNESS;
        steepest.min(self.full_slowness + other.full_slowness)
    }
}
