//! The open event's waveforms: loaded and processed in the background, and ready for the screens.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use rayon::prelude::*;

use super::origin_view::{NearbyStation, OriginView};
use super::processing::{Lane, Processing, Rotation, StationRecording};
use crate::console::input::{Action, Command};
use crate::console::jobs::{Job, Notifier};
use crate::console::language::tr;
use crate::model::{Id, Outcome, Point, Problem, SensorChannels, Span, StationId, StreamId, Time, Trace, Wave};
use crate::signal::filter::FilterChain;
use crate::signal::liveness::is_live;
use crate::workspace::Workspace;

/// Time before the origin for filters and detectors to settle in, and after the coda.
const USUAL_MARGIN_S: f64 = 45.0;
const WIDEST_MARGIN_S: f64 = 720.0;
/// Reading takes every core, so it waits this long for the frame that shows the event.
const FRAME_FIRST: Duration = Duration::from_millis(10);
/// Stations with data but without coordinates are shown too, up to this many.
const MOST_UNPLACED: usize = 40;

type Recordings = Arc<BTreeMap<StationId, StationRecording>>;
type Lanes = BTreeMap<StationId, Vec<Lane>>;

/// The filter that the analyst has chosen, on every screen that shows traces.
#[derive(Clone, Debug, Default)]
pub struct FilterChoice {
    /// `None` leaves it to the event's size.
    chain: Option<FilterChain>,
    is_off: bool,
}

impl FilterChoice {
    /// Executes the filter actions, and tells whether it was one of them.
    pub fn act(&mut self, command: &Command, presets: &[String]) -> Result<bool> {
        let chain = match (command.action, command.argument.as_str()) {
            (Action::ToggleFilter, _) | (Action::Filter, "off") => {
                self.is_off = command.action == Action::Filter || !self.is_off;
                return Ok(true);
            }
            (Action::Filter, "auto" | "") => None,
            (Action::Filter, text) => Some(text.parse()?),
            (Action::NextFilter | Action::PreviousFilter, _) => {
                // The cycle runs through the presets and then the automatic filter.
                let current = self.chain.as_ref().map(FilterChain::to_string);
                let at = presets.iter().position(|preset| Some(preset) == current.as_ref()).unwrap_or(presets.len());
                let step = if command.action == Action::NextFilter { 1 } else { presets.len() };
                presets.get((at + step) % (presets.len() + 1)).map(|preset| preset.parse()).transpose()?
            }
            _ => return Ok(false),
        };
        *self = FilterChoice { chain, is_off: false };
        Ok(true)
    }

    /// Near events are seen best at high frequencies, and distant ones at low.
    pub fn chain(&self, s_minus_p_s: f64) -> Option<FilterChain> {
        let (low_hz, high_hz) = match s_minus_p_s {
            ..4.0 => (5.0, 40.0),
            ..150.0 => (2.0, 15.0),
            _ => (0.7, 2.0),
        };
        (!self.is_off).then(|| self.chain.clone().unwrap_or_else(|| FilterChain::band_pass(4, low_hz, high_hz)))
    }
}

/// `4.5-10 Hz` for a plain band-pass, else the filter string.
pub fn filter_name(chain: Option<&FilterChain>) -> String {
    let Some(text) = chain.map(FilterChain::to_string) else { return tr!("unfiltered").to_owned() };
    let numbers =
        text.strip_prefix("BW(").and_then(|rest| rest.strip_suffix(')')).filter(|inner| !inner.contains(['(', '-']));
    match numbers.map(|numbers| numbers.split(',').map(str::trim).collect::<Vec<&str>>()).as_deref() {
        Some([_, low, high]) => format!("{low}-{high} Hz"),
        _ => text,
    }
}

/// What was asked of the sources.
#[derive(Clone)]
struct Request {
    event: Id,
    origin_time: Time,
    margin_s: f64,
    windows: Vec<(StationId, Span)>,
    /// The channels that were picked, whose sensors come before any other.
    picked: Vec<StreamId>,
}

pub struct Seismograms {
    pub processing: Processing,
    /// The component that the analyst chose: 0 for the vertical. `None` shows P on that and S on a horizontal.
    pub component: Option<usize>,
    /// The wave that the analyst last went to.
    pub wave: Wave,
    margin_s: f64,
    request: Option<Request>,
    recordings: Option<Recordings>,
    loading: Job<Outcome<Recordings>>,
    /// What `lanes` are, or are being, made with, and the epicentre that they are rotated to.
    processed_with: Option<(Processing, Option<Point>)>,
    processing_job: Job<Lanes>,
    /// The selected station is processed on its own as well, so that it need not wait for all.
    first: Option<StationId>,
    first_job: Job<Lanes>,
    lanes: Lanes,
}

impl Seismograms {
    pub fn new(notifier: &Notifier) -> Seismograms {
        Seismograms {
            processing: Processing::default(),
            component: None,
            wave: Wave::P,
            margin_s: USUAL_MARGIN_S,
            request: None,
            recordings: None,
            loading: Job::new(notifier),
            processed_with: None,
            processing_job: Job::new(notifier),
            first: None,
            first_job: Job::new(notifier),
            lanes: Lanes::new(),
        }
    }

    /// Starts whatever work the event or the processing calls for, and takes in what has finished.
    pub fn follow(
        &mut self,
        event: &Id,
        solution: &OriginView,
        selected: Option<StationId>,
        workspace: &Workspace,
    ) -> Vec<Problem> {
        if self.request.as_ref().is_some_and(|request| request.event != *event) {
            self.margin_s = USUAL_MARGIN_S;
            discard((self.recordings.take(), std::mem::take(&mut self.lanes)));
            self.processing_job.cancel();
            self.first_job.cancel();
        }
        if !self.request.as_ref().is_some_and(|request| self.covers(request, event, solution)) {
            self.load(self.request_for(event, solution), workspace);
        }
        let mut problems = Vec::new();
        if let Some(loaded) = self.loading.take() {
            (self.recordings, self.processed_with) = (Some(loaded.collect_into(&mut problems)), None);
        }
        self.process(solution, selected, workspace);
        problems
    }

    fn process(&mut self, solution: &OriginView, selected: Option<StationId>, workspace: &Workspace) {
        let Some(recordings) = &self.recordings else { return };
        let lanes_of = || {
            let (recordings, processing) = (Arc::clone(recordings), self.processing.clone());
            let (sites, workspace) = (solution.sites.clone(), workspace.clone());
            move |id: StationId| {
                Some((id, processing.apply(recordings.get(&id)?, back_azimuth(&sites, id), &workspace)))
            }
        };
        let epicentre = (self.processing.rotation == Rotation::Zrt).then_some(solution.hypocentre.point);
        let wanted = Some((self.processing.clone(), epicentre));
        if self.processed_with != wanted {
            (self.processed_with, self.first) = (wanted, None);
            let (stations, lanes_of) = (Vec::from_iter(recordings.keys().copied()), lanes_of());
            self.first_job.cancel();
            self.processing_job.start(move |progress| {
                let open = stations.into_par_iter().filter(|_| !progress.is_stopped());
                // With every core busy, a frame would otherwise wait for the scheduler's next tick.
                open.filter_map(lanes_of).inspect(|_| std::thread::yield_now()).collect()
            });
        }
        if let Some(lanes) = self.processing_job.take() {
            discard(std::mem::replace(&mut self.lanes, lanes));
            self.first_job.cancel();
        }
        if let Some(id) = selected.filter(|_| self.processing_job.is_running() && self.first != selected) {
            let lanes_of = lanes_of();
            self.first = selected;
            self.first_job.start(move |_| lanes_of(id).into_iter().collect());
        }
        self.lanes.extend(self.first_job.take().into_iter().flatten());
    }

    /// Loads the same windows again if they reach past `data_time`, as those of a live event do.
    pub fn catch_up(&mut self, data_time: Time, workspace: &Workspace) {
        let is_growing =
            |request: &Request| request.windows.iter().any(|(_, span)| span.end.plus_seconds(15.0) > data_time);
        if let Some(request) = self.request.clone().filter(|request| is_growing(request) && !self.is_loading()) {
            self.load(request, workspace);
        }
    }

    /// Loads more if the analyst has gone beyond what is loaded of a station.
    pub fn reach(&mut self, station: StationId, time: Time) {
        let window = self.request.iter().flat_map(|request| &request.windows).find(|(id, _)| *id == station);
        if window.is_some_and(|(_, span)| !span.padded(-5.0, -5.0).contains(time)) && !self.loading.is_running() {
            self.margin_s = (self.margin_s * 2.0).min(WIDEST_MARGIN_S);
        }
    }

    pub fn is_loading(&self) -> bool {
        self.loading.is_running() || self.processing_job.is_running()
    }

    /// Whether the sources have answered, and had nothing of this station.
    pub fn lacks(&self, station: StationId) -> bool {
        self.recordings.as_ref().is_some_and(|recordings| !recordings.contains_key(&station))
    }

    pub fn recorded_stations(&self) -> impl Iterator<Item = StationId> {
        self.recordings.iter().flat_map(|recordings| recordings.keys().copied())
    }

    /// A station's lanes, the vertical first; none until they are processed.
    pub fn lanes(&self, station: StationId) -> &[Lane] {
        self.lanes.get(&station).map_or(&[], Vec::as_slice)
    }

    /// Which of a station's lanes shows a wave. Unless one is chosen, S is on the horizontal that it was picked on or
    /// else is larger on.
    pub fn component_for(&self, wave: Wave, site: &NearbyStation, solution: &OriginView) -> usize {
        let lanes = self.lanes(site.id);
        if self.component.is_some() || wave == Wave::P {
            return self.component.filter(|chosen| *chosen < lanes.len()).unwrap_or(0);
        }
        let is_picked = |index: &usize| {
            solution.arrivals_at(site.id).any(|picked| picked.is(Wave::S) && picked.pick.stream == lanes[*index].stream)
        };
        let s_waves = Span::around(solution.onset(site, Wave::S), 0.0, 1.0 + 0.2 * site.s_minus_p_s().unwrap_or(0.0));
        let size = |index: &usize| lanes[*index].curve.columns(s_waves, 1).scale().reach;
        let largest = || (1..lanes.len()).filter(|index| size(index) > 0.0).max_by(|a, b| size(a).total_cmp(&size(b)));
        (1..lanes.len()).find(is_picked).or_else(largest).unwrap_or(0)
    }

    /// The lane that the picker magnifies, and that picks are set on.
    pub fn active_lane(&self, site: &NearbyStation, solution: &OriginView) -> Option<&Lane> {
        self.lanes(site.id).get(self.component_for(self.wave, site, solution))
    }

    /// All that is loaded, for a job.
    pub fn recordings(&self) -> Recordings {
        self.recordings.clone().unwrap_or_default()
    }

    pub fn recording(&self, station: StationId) -> Option<&StationRecording> {
        self.recordings.as_ref()?.get(&station)
    }

    /// The longest run of a component's counts within a span, unfiltered.
    pub fn recorded(&self, station: StationId, component: usize, span: Span, workspace: &Workspace) -> Option<Trace> {
        self.recording(station)?.unfiltered(component, span, workspace)?.curve.longest_within(span)
    }

    /// Why a station has no lane.
    pub fn absence(&self, station: StationId, workspace: &Workspace) -> &'static str {
        match (self.lacks(station), self.is_loading()) {
            (true, _) if workspace.sources.is_empty() && self.recorded_stations().next().is_none() => {
                tr!("no waveform source")
            }
            (true, _) => tr!("no data"),
            (false, true) => tr!("loading…"),
            (false, false) => tr!("no such component"),
        }
    }

    fn covers(&self, request: &Request, event: &Id, solution: &OriginView) -> bool {
        // Mostly the sites are still in the order of the windows.
        let is_requested = |(rank, site): (usize, &NearbyStation)| {
            request.windows.get(rank).into_iter().chain(&request.windows).any(|(id, _)| *id == site.id)
        };
        request.event == *event
            && request.margin_s == self.margin_s
            && solution.hypocentre.time.seconds_since(request.origin_time).abs() < 10.0
            && solution.sites.iter().enumerate().all(is_requested)
    }

    fn request_for(&self, event: &Id, solution: &OriginView) -> Request {
        let origin_time = solution.hypocentre.time;
        let window = |site: &NearbyStation| {
            let (p, s) = (solution.onset(site, Wave::P), solution.onset(site, Wave::S));
            let typical_s = solution.s_minus_p_s(1.0).min(60.0);
            // Lg comes a third later than Sn; of a teleseism only the P train is wanted.
            let end = s
                .max(p)
                .plus_seconds(0.35 * s.seconds_since(origin_time))
                .max(p.plus_seconds(typical_s))
                .min(p.plus_seconds(420.0));
            (
                site.id,
                Span::new(origin_time.max(p.plus_seconds(-90.0)).min(p), end).padded(self.margin_s, self.margin_s),
            )
        };
        Request {
            event: event.clone(),
            origin_time,
            margin_s: self.margin_s,
            windows: solution.sites.iter().map(window).collect(),
            picked: solution.arrivals.iter().map(|picked| picked.pick.stream).collect(),
        }
    }

    fn load(&mut self, request: Request, workspace: &Workspace) {
        self.request = Some(request.clone());
        let workspace = workspace.clone();
        self.loading.start(move |_| {
            std::thread::sleep(FRAME_FIRST);
            read(&request, &workspace)
        });
    }
}

/// Giving a large network's samples back to the system would take a frame milliseconds.
fn discard(samples: impl Send + 'static) {
    rayon::spawn(move || drop(samples));
}

fn back_azimuth(sites: &[NearbyStation], id: StationId) -> Option<f64> {
    sites.iter().find(|site| site.id == id)?.place.map(|(_, path)| path.back_azimuth_deg)
}

fn read(request: &Request, workspace: &Workspace) -> Outcome<Recordings> {
    let around_origin = Span::around(request.origin_time, request.margin_s, request.margin_s + 120.0);
    let whole = request.windows.iter().fold(around_origin, |whole, (_, span)| whole.hull(*span));
    workspace.waveforms.refresh();
    let streams = workspace.waveforms.streams(whole);

    let mut windows = request.windows.clone();
    let mut unplaced: Vec<StationId> = streams.iter().map(StreamId::station_id).collect();
    unplaced.dedup();
    unplaced.retain(|&id| {
        workspace.inventory.station(id, request.origin_time).is_none()
            && windows.iter().all(|(known, _)| !known.matches(id))
    });
    windows.extend(unplaced.into_iter().take(MOST_UNPLACED).map(|id| (id, around_origin)));

    let sensors: Vec<(StationId, Span, Vec<Vec<StreamId>>)> = windows
        .into_iter()
        .map(|(id, span)| (id, span, sensors_to_show(id, &streams, &request.picked, span.start, workspace)))
        .collect();
    let wanted: Vec<(StreamId, Span)> =
        sensors.iter().flat_map(|(_, span, sensors)| sensors[0].iter().map(|stream| (*stream, *span))).collect();
    let mut problems = workspace.waveforms.take_problems();
    let mut traces: BTreeMap<StreamId, Vec<Trace>> = BTreeMap::new();
    for trace in workspace.waveforms.read_many(&wanted).collect_into(&mut problems) {
        traces.entry(trace.stream).or_default().push(trace);
    }
    let recordings = sensors.into_iter().filter_map(|(id, span, sensors)| {
        let mut channels: Vec<(StreamId, Vec<Trace>)> =
            sensors[0].iter().map(|&stream| (stream, traces.remove(&stream).unwrap_or_default())).collect();
        let is_alive = |channels: &Vec<(StreamId, Vec<Trace>)>| {
            channels.first().is_some_and(|(_, traces)| traces.iter().any(|trace| is_live(&trace.samples)))
        };
        if !is_alive(&channels) {
            let read = |&stream: &StreamId| (stream, workspace.waveforms.read(&stream, span).value);
            let mut others = sensors[1..].iter().map(|sensor| sensor.iter().map(read).collect());
            channels = others.find(is_alive).unwrap_or(channels);
        }
        channels.iter().any(|(_, traces)| !traces.is_empty()).then(|| (id, StationRecording::new(channels)))
    });
    Outcome { value: Arc::new(recordings.collect()), problems }
}

/// The channels of each of a station's sensors, of which there is at least one: the picked first, then the best.
pub fn sensors_to_show(
    id: StationId,
    streams: &[StreamId],
    picked: &[StreamId],
    time: Time,
    workspace: &Workspace,
) -> Vec<Vec<StreamId>> {
    let own: Vec<StreamId> = streams.iter().filter(|stream| stream.station_id().matches(id)).copied().collect();
    let mut sensors = workspace.inventory.sensors(&own, time);
    sensors.sort_by_key(|sensor| std::cmp::Reverse(sensor.named_by(picked)));
    if sensors.is_empty() {
        vec![own.into_iter().take(3).collect()]
    } else {
        sensors.iter().map(SensorChannels::streams).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::feed::Waveforms;
    use crate::format::stations;
    use crate::model::Profile;
    use crate::settings::Settings;

    /// The name and the second sample of the first lane of a station with a dead HH, a reversed SH and an HN sensor.
    fn shown(picked: &[&str]) -> (String, f64) {
        let trace = |(name, second): (&str, f64)| Trace {
            stream: name.parse().unwrap(),
            start: Time::default(),
            rate_hz: 1.0,
            samples: vec![0.0, second, 0.0],
        };
        let traces = [("XX.A..HHZ", 0.0), ("XX.A..SHZ", 50.0), ("XX.A..A Z", 70.0)].map(trace);
        let list = stations::read(b"station,channel,lat,lon,sensitivity\nA,SHZ,1,1,-1e8\n", "list").unwrap();
        let (inventory, waveforms) = (stations::combine(list.value).value, Waveforms::from_traces(traces.into()));
        let workspace = Workspace::in_memory(Settings::for_profile(Profile::Auto), inventory, waveforms, "".as_ref());
        let id: StationId = "A".parse().unwrap();
        let request = Request {
            event: Id::new("event"),
            origin_time: Time::default(),
            margin_s: 1.0,
            windows: vec![(id, Span::around(Time::default(), 1.0, 5.0))],
            picked: picked.iter().map(|name| name.parse().unwrap()).collect(),
        };
        let lane = Processing::default().apply(&read(&request, &workspace).value[&id], None, &workspace).remove(0);
        (lane.name, lane.curve.pieces[0].samples[1])
    }

    #[test]
    fn the_picked_sensor_is_shown_or_else_a_live_one_with_the_grounds_sign() {
        assert_eq!(shown(&[]), ("SHZ".to_owned(), -50.0));
        assert_eq!(shown(&[".A..AZ"]), ("A Z".to_owned(), 70.0));
    }
}
