//! The open event as the screens show it: its arrivals and the stations around it.

use std::cell::LazyCell;
use std::collections::{HashMap, HashSet};

use crate::analysis::locate::Locator;
use crate::analysis::sort_by_number;
use crate::console::language::tr;
use crate::console::widgets::{TraceMark, TraceMarkKind};
use crate::earth::geodesy::{self, Path};
use crate::model::{
    Arrival, Code, Event, Hypocentre, Id, Mode, Origin, Phase, Pick, Point, Span, Station, StationId, Time, Wave,
};
use crate::review::Draft;

/// The automatic range holds at least so many stations, picked or not, and at most so many.
const FEWEST_STATIONS: usize = 20;
const MOST_STATIONS: usize = 150;
/// A named branch is marked only where it stands apart from the first arrival by this much.
const DISTINCT_S: f64 = 0.5;

#[derive(Clone, Debug)]
pub struct PickedArrival {
    /// As the inventory names it, which may add a network that the pick lacks.
    pub station: StationId,
    pub pick: Pick,
    pub arrival: Arrival,
}

impl PickedArrival {
    pub fn mark(&self) -> TraceMark {
        let kind = match (self.arrival.used, self.pick.mode) {
            (false, _) => TraceMarkKind::Unused,
            (true, Mode::Automatic) => TraceMarkKind::Automatic,
            (true, Mode::Manual) => TraceMarkKind::Manual,
        };
        TraceMark { time: self.pick.time, phase: self.arrival.phase, kind }
    }

    pub fn is(&self, wave: Wave) -> bool {
        self.arrival.phase.wave() == Some(wave)
    }
}

#[derive(Clone, Debug)]
pub struct NearbyStation {
    pub id: StationId,
    /// Where it is and the way there from the epicentre; `None` if the inventory lacks it.
    pub place: Option<(Point, Path)>,
    /// The first P and S, and the branches that stand apart from them.
    pub predicted: Vec<TraceMark>,
}

impl NearbyStation {
    pub fn unknown(id: StationId) -> NearbyStation {
        NearbyStation { id, place: None, predicted: Vec::new() }
    }

    pub fn distance_km(&self) -> Option<f64> {
        self.place.map(|(_, path)| path.distance_km)
    }

    pub fn predicted_time(&self, wave: Wave) -> Option<Time> {
        self.predicted.iter().find(|mark| mark.phase == wave.into()).map(|mark| mark.time)
    }

    /// As predicted.
    pub fn s_minus_p_s(&self) -> Option<f64> {
        Some(self.predicted_time(Wave::S)?.seconds_since(self.predicted_time(Wave::P)?))
    }
}

/// How stations are sorted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Order {
    #[default]
    Distance,
    Azimuth,
    Residual,
}

impl Order {
    pub const ALL: [Order; 3] = [Order::Distance, Order::Azimuth, Order::Residual];

    /// Rises along the list, with the worst residual first and whatever is unknown last.
    pub fn key(self, distance_km: Option<f64>, azimuth_deg: Option<f64>, residual_s: Option<f64>) -> f64 {
        let key = match self {
            Order::Distance => distance_km,
            Order::Azimuth => azimuth_deg,
            Order::Residual => residual_s.map(|residual| -residual.abs()),
        };
        key.unwrap_or(f64::INFINITY)
    }

    pub fn name(self) -> &'static str {
        match self {
            Order::Distance => tr!("by distance"),
            Order::Azimuth => tr!("by azimuth"),
            Order::Residual => tr!("by residual"),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct OriginView {
    pub hypocentre: Hypocentre,
    /// By distance, then time. Residuals are of the present picks, also before they are relocated.
    pub arrivals: Vec<PickedArrival>,
    /// Where each station's are among them, by its key, since every row asks several times a frame.
    by_station: HashMap<Code, Vec<usize>>,
    /// The picked stations and all others in range, by distance.
    pub sites: Vec<NearbyStation>,
    /// The picks that the origin before this one used, until the event is rated. `None` for the machine's own origin.
    earlier_picks: Option<Vec<PickedArrival>>,
    /// The picked sites' predicted S-P times, kept because every row and map symbol asks for the event's scale.
    picked_lags_s: Vec<f64>,
}

impl OriginView {
    pub fn of(draft: &Draft, locator: Locator<'_>, range_km: Option<f64>) -> OriginView {
        let Some(origin) = draft.event.origin() else { return OriginView::default() };
        let stored: HashMap<(&Id, Phase), &Arrival> =
            origin.arrivals.iter().rev().map(|it| ((&it.pick, it.phase), it)).collect();
        let evaluated = LazyCell::new(|| locator.evaluate(&draft.observations(), origin.hypocentre).arrivals);
        let current = draft.picked().enumerate().map(|(index, (reading, _))| {
            let known = stored.get(&(&reading.pick, reading.phase)).copied().unwrap_or_else(|| &evaluated[index]);
            let fresh = || &evaluated[index];
            Arrival {
                pick: reading.pick.clone(),
                phase: reading.phase,
                used: reading.used,
                weight: reading.weight,
                residual_s: known.residual_s.or_else(|| fresh().residual_s).filter(|_| draft.is_located()),
                distance_km: known.distance_km.or_else(|| fresh().distance_km),
                azimuth_deg: known.azimuth_deg.or_else(|| fresh().azimuth_deg),
                ..known.clone()
            }
        });
        let arrivals = picked_arrivals(&draft.event, current, locator);
        let sites = sites(origin, &arrivals, locator, range_km);
        let is_under_review = origin.mode == Mode::Manual && (draft.has_edits() || draft.event.label.is_none());
        let earlier = draft.event.origins.iter().take_while(|other| other.id != origin.id).last();
        let earlier_picks = earlier.filter(|_| is_under_review).map(|earlier| {
            picked_arrivals(&draft.event, earlier.arrivals.iter().filter(|arrival| arrival.used).cloned(), locator)
        });
        let mut by_station: HashMap<Code, Vec<usize>> = HashMap::new();
        for (index, picked) in arrivals.iter().enumerate() {
            by_station.entry(picked.station.key()).or_default().push(index);
        }
        let hypocentre = origin.hypocentre;
        let view = OriginView { hypocentre, arrivals, by_station, sites, earlier_picks, picked_lags_s: Vec::new() };
        // Under three picks, all sites set the scale.
        let is_picked = |site: &&NearbyStation| view.arrivals.len() < 3 || view.arrivals_at(site.id).next().is_some();
        let picked_lags_s = view.sites.iter().filter(is_picked).filter_map(NearbyStation::s_minus_p_s).collect();
        OriginView { picked_lags_s, ..view }
    }

    /// A station's picks, showing what has changed since the origin before.
    pub fn pick_marks(&self, station: StationId) -> Vec<TraceMark> {
        let earlier = || self.earlier_picks.iter().flatten().filter(|picked| picked.station.matches(station));
        let is_same = |a: &PickedArrival, b: &PickedArrival| a.pick.time == b.pick.time;
        let present = self.arrivals_at(station).map(|picked| match picked.mark() {
            mark @ TraceMark { kind: TraceMarkKind::Automatic, .. }
                if self.earlier_picks.is_some() && !earlier().any(|old| is_same(old, picked)) =>
            {
                TraceMark { kind: TraceMarkKind::Added, ..mark }
            }
            mark => mark,
        });
        let dropped = earlier().filter(|old| !self.arrivals_at(station).any(|picked| is_same(old, picked)));
        present.chain(dropped.map(|old| TraceMark { kind: TraceMarkKind::Dropped, ..old.mark() })).collect()
    }

    pub fn arrivals_at(&self, station: StationId) -> impl Iterator<Item = &PickedArrival> {
        let namesakes = self.by_station.get(&station.key()).into_iter().flatten().map(|&index| &self.arrivals[index]);
        namesakes.filter(move |arrival| arrival.station.matches(station))
    }

    pub fn is_used(&self, station: StationId) -> bool {
        self.arrivals_at(station).any(|picked| picked.arrival.used)
    }

    /// When a wave reached a station: as picked, else as predicted, else the origin time.
    pub fn onset(&self, site: &NearbyStation, wave: Wave) -> Time {
        let picked =
            self.arrivals_at(site.id).filter(|arrival| arrival.is(wave)).map(|arrival| arrival.pick.time).min();
        picked.or_else(|| site.predicted_time(wave)).unwrap_or(self.hypocentre.time)
    }

    /// The largest residual among a station's used picks, or among the others if none is used.
    pub fn worst_residual_s(&self, station: StationId) -> Option<f64> {
        let residuals =
            self.arrivals_at(station).filter_map(|picked| Some((picked.arrival.used, picked.arrival.residual_s?)));
        residuals.max_by(|a, b| a.0.cmp(&b.0).then(a.1.abs().total_cmp(&b.1.abs()))).map(|(_, residual_s)| residual_s)
    }

    /// The `share` quantile of the picked stations' S-P times, which sets the scale of every view.
    pub fn s_minus_p_s(&self, share: f64) -> f64 {
        let lags = &self.picked_lags_s;
        lags.get((lags.len().saturating_sub(1) as f64 * share) as usize).copied().unwrap_or(15.0)
    }

    /// A residual that is still good at this event's scale: tenths in a dense network, a second across a continent.
    pub fn tolerance_s(&self) -> f64 {
        (0.15 * self.s_minus_p_s(0.5).sqrt()).clamp(0.15, 1.0)
    }
}

/// Arrivals with their picks, by distance and then time.
pub fn picked_arrivals(
    event: &Event,
    arrivals: impl Iterator<Item = Arrival>,
    locator: Locator<'_>,
) -> Vec<PickedArrival> {
    let picks = event.picks_by_id();
    let with_pick = |arrival: Arrival| {
        let pick = Pick::clone(picks.get(&arrival.pick)?);
        let own = pick.stream.station_id();
        let station = locator.inventory.station(own, pick.time).map_or(own, |station| station.id);
        Some(PickedArrival { station, pick, arrival })
    };
    let mut picked: Vec<PickedArrival> = arrivals.filter_map(with_pick).collect();
    let distance = |picked: &PickedArrival| picked.arrival.distance_km.unwrap_or(f64::INFINITY);
    picked.sort_by(|a, b| {
        distance(a).total_cmp(&distance(b)).then((a.station, a.pick.time).cmp(&(b.station, b.pick.time)))
    });
    picked
}

fn sites(
    origin: &Origin,
    arrivals: &[PickedArrival],
    locator: Locator<'_>,
    range_km: Option<f64>,
) -> Vec<NearbyStation> {
    let Hypocentre { time, point, .. } = origin.hypocentre;
    let picked: HashSet<StationId> = arrivals.iter().map(|arrival| arrival.station).collect();
    let mut stations = locator.inventory.stations_during(Span::around(time, 1.0, 1.0));
    let mut unknown: Vec<StationId> = Vec::new();
    for id in arrivals.iter().map(|arrival| arrival.station) {
        match locator.inventory.station(id, time) {
            Some(station) if stations.iter().all(|known| known.id != id) => stations.push(station),
            None if !unknown.contains(&id) => unknown.push(id),
            _ => {}
        }
    }
    let mut placed: Vec<(&Station, Path)> =
        stations.into_iter().map(|station| (station, geodesy::path(point, station.point))).collect();
    sort_by_number(&mut placed, |item| item.1.distance_km);
    let reach_km = range_km.unwrap_or_else(|| {
        let of_rank = |rank: usize| placed.get(rank - 1).map_or(f64::INFINITY, |(_, path)| path.distance_km);
        let used = arrivals.iter().filter(|picked| picked.arrival.used);
        let farthest_km = used.filter_map(|picked| picked.arrival.distance_km).fold(0.0, f64::max);
        (1.5 * farthest_km).max(of_rank(FEWEST_STATIONS)).min(of_rank(MOST_STATIONS))
    });
    placed
        .into_iter()
        .filter(|(station, path)| path.distance_km <= reach_km || picked.contains(&station.id))
        .map(|(station, path)| NearbyStation {
            id: station.id,
            place: Some((station.point, path)),
            predicted: predictions(&origin.hypocentre, station, locator),
        })
        .chain(unknown.into_iter().map(NearbyStation::unknown))
        .collect()
}

pub fn predicted_time(hypocentre: &Hypocentre, station: &Station, phase: Phase, locator: Locator<'_>) -> Option<Time> {
    Some(hypocentre.time.plus_seconds(locator.predict(hypocentre, station, phase)?.time_s))
}

fn predictions(hypocentre: &Hypocentre, station: &Station, locator: Locator<'_>) -> Vec<TraceMark> {
    let mut marks: Vec<TraceMark> = Vec::new();
    for phase in [Phase::P, Phase::S, Phase::PG, Phase::SG] {
        if let Some(time) = predicted_time(hypocentre, station, phase, locator) {
            let is_first = phase == Phase::P || phase == Phase::S;
            if is_first || marks.iter().all(|mark| time.seconds_since(mark.time).abs() > DISTINCT_S) {
                marks.push(TraceMark { time, phase, kind: TraceMarkKind::Predicted });
            }
        }
    }
    marks
}
