//! The picker: one station magnified above the record section of all.

mod letters;
mod picks;
mod spectra;
mod strip;

use anyhow::{Context as _, Result, ensure};
use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Margin, Position, Rect};
use ratatui::text::Line;

use super::section::{Alignment, Placement, RecordSection, marks};
use super::{Screen, readings};
use crate::console::input::{Action, Command, Pointer, ScreenId};
use crate::console::language::tr;
use crate::console::state::{Context, DetectorView, NearbyStation, Order, Rotation, SimilarTrace, wording};
use crate::console::widgets::{Timeline, TraceMarkKind, footer, notice, panel};
use crate::model::{Id, Phase, StationId, Wave};
use crate::signal::detector::Detector;
use crate::signal::response::Motion;
use letters::Letters;
use spectra::Analysis;
use strip::{Overlay, Strip};

const GAIN_STEP: f64 = 2.0;
const ANALYSES: [(&str, Option<Analysis>); 4] = [
    ("trace", None),
    ("spectrum", Some(Analysis::Spectrum)),
    ("spectrogram", Some(Analysis::Spectrogram)),
    ("motion", Some(Analysis::Motion)),
];

pub struct Picker {
    /// The event and the station that the cursor was placed for.
    placed_for: Option<(Id, StationId)>,
    /// The magnified stretch, with the cursor.
    timeline: Timeline,
    /// The phase picked last, which the cursor goes to on the next station.
    phase: Phase,
    alignment: Alignment,
    section_zoom: f64,
    row_height: Option<u16>,
    gain: f64,
    scales_to_onset: bool,
    shows_three: bool,
    letters: Letters,
    similar: SimilarTrace,
    overlay: Option<Overlay>,
    shows_unfiltered: bool,
    shows_predicted: bool,
    analysis: Option<Analysis>,
    placement: Placement,
    /// Where each magnified component was drawn.
    bands: Vec<(usize, Rect)>,
}

impl Picker {
    pub fn new(context: &Context) -> Picker {
        Picker {
            placed_for: None,
            timeline: Timeline::new(0.05, 1200.0),
            phase: Phase::P,
            alignment: Alignment::Wave(Wave::P),
            section_zoom: 1.0,
            row_height: None,
            gain: 1.0,
            scales_to_onset: true,
            shows_three: false,
            letters: Letters::new(&context.notifier),
            similar: SimilarTrace::new(&context.notifier),
            overlay: Some(Overlay::Over),
            shows_unfiltered: false,
            shows_predicted: true,
            analysis: None,
            placement: Placement::default(),
            bands: Vec::new(),
        }
    }
}

/// The stations in the chosen order. Those with neither data nor picks come last.
fn rows(context: &Context) -> Vec<NearbyStation> {
    let solution = &context.solution;
    let unplaced =
        context.seismograms.recorded_stations().filter(|id| solution.sites.iter().all(|site| site.id != *id));
    let is_placed = |id: &StationId| context.workspace.inventory.station(*id, solution.hypocentre.time).is_some();
    let sites = solution.sites.iter().cloned().chain(unplaced.filter(|id| !is_placed(id)).map(NearbyStation::unknown));
    let key = |site: &NearbyStation| {
        let is_blank = context.seismograms.lacks(site.id) && solution.arrivals_at(site.id).next().is_none();
        let azimuth_deg = site.place.map(|(_, path)| path.azimuth_deg);
        (is_blank, context.order.key(site.distance_km(), azimuth_deg, solution.worst_residual_s(site.id)))
    };
    let mut keyed: Vec<((bool, f64), NearbyStation)> = sites.map(|site| (key(&site), site)).collect();
    keyed.sort_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    keyed.into_iter().map(|(_, site)| site).collect()
}

fn selected_row(sites: &[NearbyStation], context: &Context) -> Option<usize> {
    sites.iter().position(|site| Some(site.id) == context.station)
}

impl Picker {
    fn section<'a>(&self, sites: &'a [NearbyStation], context: &Context) -> RecordSection<'a> {
        let (before_s, after_s) = self.alignment.window_s(context.solution.s_minus_p_s(0.8));
        RecordSection {
            sites,
            alignment: self.alignment,
            window_s: (before_s / self.section_zoom, after_s / self.section_zoom),
            selected: selected_row(sites, context).map(|row| (row, self.timeline.span())),
            row_height: self.row_height,
            gain: self.gain,
            shows_predicted: self.shows_predicted,
            letters: Vec::new(),
        }
    }

    fn reset_view(&mut self, context: &Context) {
        self.timeline.set_width((2.0 * context.solution.s_minus_p_s(0.0)).clamp(4.0, 12.0));
        (self.gain, self.section_zoom) = (1.0, 1.0);
    }

    /// Selects a station and puts the cursor on the phase that is being picked.
    fn go_to(&mut self, site: &NearbyStation, context: &mut Context) {
        context.station = Some(site.id);
        self.placed_for = context.event_id().map(|event| (event.clone(), site.id));
        context.seismograms.wave = self.phase.wave().unwrap_or(Wave::P);
        self.timeline.centre_on(context.solution.onset(site, context.seismograms.wave));
    }

    fn go_to_concern(&mut self, sites: &[NearbyStation], context: &mut Context) -> Result<()> {
        let Some((concern, left)) = context.checks.visit_next() else {
            let is_clean = context.checks.concerns.is_empty();
            context.messages.info(if is_clean {
                tr!("no pick needs a look")
            } else {
                tr!("no other pick needs a look")
            });
            return Ok(());
        };
        let site = sites.iter().find(|site| site.id.matches(concern.station));
        self.phase = concern.phase.wave().map_or(concern.phase, Phase::from);
        self.go_to(site.with_context(|| tr!("{} is out of range", concern.station))?, context);
        self.timeline.centre_on(concern.time);
        let more = if left > 0 { format!(" ({})", tr!("{} more", left)) } else { String::new() };
        context.messages.info(wording::concern(&concern) + &more);
        Ok(())
    }

    /// Picks the onset that has a letter, and magnifies it to be checked.
    fn pick_lettered(&mut self, letter: &str, sites: &[NearbyStation], context: &mut Context) -> Result<()> {
        let (station, onset) = self.letters.onset(letter)?;
        let site = sites.iter().find(|site| site.id == station).with_context(|| tr!("{} is out of range", station))?;
        let time = onset.time;
        self.phase = onset.phase;
        picks::adopt(site, onset, context)?;
        self.go_to(site, context);
        self.timeline.centre_on(time);
        Ok(())
    }

    fn move_cursor(&mut self, action: Action, site: &NearbyStation, context: &mut Context) -> Result<()> {
        if matches!(action, Action::NextMark | Action::PreviousMark) {
            let marks = marks(site, &context.solution, self.shows_predicted, false);
            let mark = self
                .timeline
                .jump(
                    action,
                    marks.into_iter().filter(|mark| mark.kind != TraceMarkKind::Dropped).map(|mark| (mark.time, mark)),
                )
                .context(tr!("there is no further mark"))?;
            self.phase = mark.phase.wave().map_or(self.phase, Phase::from);
            context.seismograms.wave = self.phase.wave().unwrap_or(Wave::P);
        } else {
            let lane = context.seismograms.active_lane(site, &context.solution);
            self.timeline.act(action, lane.map(|lane| &lane.curve));
        }
        context.seismograms.reach(site.id, self.timeline.cursor());
        Ok(())
    }

    fn change_view(&mut self, command: &Command, site: &NearbyStation, context: &mut Context) -> Result<()> {
        let processing = &mut context.seismograms.processing;
        match command.action {
            Action::Component => {
                let chosen = context.seismograms.component.or(command.argument.is_empty().then_some(0));
                context.seismograms.component = command.choose(&[Some(0), Some(1), Some(2), None], chosen);
            }
            Action::ThreeComponents => self.shows_three = !self.shows_three,
            Action::Unfiltered => self.shows_unfiltered = !self.shows_unfiltered,
            Action::Similar => {
                self.overlay = command.choose(&[Some(Overlay::Over), Some(Overlay::Under), None], self.overlay);
                ensure!(
                    self.overlay.is_none() || self.similar.event().is_some(),
                    tr!("no reviewed event is like this one")
                );
            }
            Action::Scale => self.scales_to_onset = command.choose(&[true, false], self.scales_to_onset),
            Action::Rotation => {
                processing.rotation = command.choose(
                    &[Rotation::Recorded, Rotation::Zne, Rotation::Zrt, Rotation::Reduced],
                    processing.rotation,
                );
            }
            Action::Units => {
                let motions = [None, Some(Motion::Velocity), Some(Motion::Displacement), Some(Motion::WoodAnderson)];
                processing.motion = command.choose(&motions, processing.motion);
            }
            Action::Detector => {
                let functions = [Detector::StaLta, Detector::Allen, Detector::EarleShearer, Detector::ModifiedAllen];
                let mut views =
                    [&[None], &functions.map(|function| Some(DetectorView::Function(function)))[..]].concat();
                // Without a model, the key steps past its view; asked for by name, the view says what is missing.
                if !command.argument.is_empty() || context.workspace.settings.picker.default.neural_model.is_some() {
                    views.push(Some(DetectorView::Neural));
                }
                processing.detector = command.choose(&views, processing.detector);
            }
            Action::View => self.analysis = command.choose_named(&ANALYSES, self.analysis)?,
            Action::GainUp => self.gain = (self.gain * GAIN_STEP).min(65_536.0),
            Action::GainDown => self.gain = (self.gain / GAIN_STEP).max(0.25),
            Action::SectionIn => self.section_zoom = (self.section_zoom * 1.6).min(100.0),
            Action::SectionOut => self.section_zoom = (self.section_zoom / 1.6).max(0.1),
            Action::Align => {
                let alignments = [Alignment::Wave(Wave::P), Alignment::Wave(Wave::S), Alignment::Origin];
                self.alignment = command.choose(&alignments, self.alignment);
                if let Alignment::Wave(wave) = self.alignment {
                    self.phase = wave.into();
                    self.go_to(site, context);
                }
            }
            Action::Order => context.order = command.choose(&Order::ALL, context.order),
            Action::RowHeight => self.row_height = command.choose(&[None, Some(1), Some(2), Some(3)], self.row_height),
            Action::Predicted => self.shows_predicted = !self.shows_predicted,
            Action::ResetView => {
                self.reset_view(context);
                self.go_to(site, context);
            }
            Action::Range => {
                context.range_km = match command.argument.as_str() {
                    "auto" => None,
                    "all" => Some(f64::INFINITY),
                    _ => Some(command.number()?),
                };
                context.solve()?;
            }
            action => self.move_cursor(action, site, context)?,
        }
        Ok(())
    }
}

impl Screen for Picker {
    fn update(&mut self, is_visible: bool, context: &mut Context) -> Result<()> {
        let event = context.event_id().filter(|_| is_visible).cloned();
        self.letters.follow(event.as_ref());
        let Some(event) = event else {
            // The queue's record section is of plain traces.
            if context.screen == ScreenId::Queue {
                (context.seismograms.component, context.seismograms.processing.detector) = (None, None);
            }
            return Ok(());
        };
        if self.placed_for.as_ref().is_none_or(|(placed, _)| *placed != event) {
            (self.phase, self.placed_for) = (Phase::P, None);
            self.reset_view(context);
        }
        let sites = rows(context);
        let first_picked = sites.iter().position(|site| {
            context.solution.arrivals_at(site.id).next().is_some() && !context.seismograms.lacks(site.id)
        });
        if let Some(site) = sites.get(selected_row(&sites, context).or(first_picked).unwrap_or(0))
            && (self.placed_for != Some((event, site.id)) || context.station.is_none())
        {
            self.go_to(site, context);
        }
        selected_row(&sites, context).map_or(Ok(()), |row| self.similar.follow(&sites[row], context))
    }

    fn key(&self, key: char) -> Option<Command> {
        self.letters.take(key).then(|| Command::new(Action::Onsets, key))
    }

    fn intercept(&mut self, command: Command, _: &mut Context) -> Option<Command> {
        if self.letters.are_shown()
            && !matches!(command.action, Action::Onsets | Action::Up | Action::Down | Action::Undo | Action::Redo)
        {
            self.letters.hide();
            return (command.action != Action::Back).then_some(command);
        }
        Some(command)
    }

    fn act(&mut self, command: &Command, context: &mut Context) -> Result<()> {
        let sites = rows(context);
        let row = selected_row(&sites, context).context(tr!("no station is in range"))?;
        let site = &sites[row];
        if let Some(target) = self.placement.scroll.moved(command.action, row, sites.len()) {
            self.go_to(&sites[target], context);
            return Ok(());
        }
        let cursor = self.timeline.cursor();
        match command.action {
            Action::Pick | Action::PickAgain | Action::PickAndStep => {
                if command.action == Action::Pick {
                    self.phase = Phase(crate::model::Code::new(&command.argument)?);
                }
                picks::set(site, self.phase, cursor, context)?;
                if command.action == Action::PickAndStep {
                    ensure!(row + 1 < sites.len(), tr!("that was the last station"));
                    self.go_to(&sites[row + 1], context);
                }
            }
            Action::Onsets if command.argument.is_empty() => self.letters.show(&sites, context),
            Action::Onsets => self.pick_lettered(&command.argument, &sites, context)?,
            Action::NextConcern => self.go_to_concern(&sites, context)?,
            Action::Nudge => self.timeline.show(picks::nudge(command, site, &self.timeline, context)?),
            Action::Snap => self.timeline.jump_to(picks::snap(site, &self.timeline, context)?),
            Action::Polarity | Action::Onset | Action::Uncertainty => picks::describe(command, site, cursor, context)?,
            Action::Station => {
                context.station = Some(readings::find_station(&command.argument, sites.iter().map(|site| site.id))?)
            }
            _ if readings::act(command, picks::nearest(site, cursor, context), context)? => {}
            _ => self.change_view(command, site, context)?,
        }
        Ok(())
    }

    fn point(&mut self, pointer: Pointer, position: Position, context: &mut Context) -> Result<Option<Command>> {
        let band = self.bands.iter().find(|(_, area)| area.contains(position)).copied();
        if let Some(action) = if band.is_some() { pointer.as_zoom() } else { pointer.as_step() } {
            return Ok(Some(action.into()));
        }
        let sites = rows(context);
        if let Some((component, area)) = band {
            // With one component in view, a click does not choose it for good.
            if self.shows_three {
                context.seismograms.component = Some(component);
            }
            self.timeline.point(position.x, area);
            return Ok((pointer == Pointer::DoubleClick).then(|| Action::PickAgain.into()));
        }
        if let Some((row, time)) = self.section(&sites, context).at(position, &self.placement, &context.solution) {
            self.go_to(&sites[row], context);
            time.into_iter().for_each(|time| self.timeline.centre_on(time));
        }
        Ok(None)
    }

    fn draw(&mut self, buffer: &mut Buffer, area: Rect, context: &mut Context) {
        let sites = rows(context);
        let Some(row) = selected_row(&sites, context) else {
            return notice(
                buffer,
                area,
                tr!("No station is known here. Name a station file with --inventory."),
                &context.theme,
            );
        };
        let is_tall = self.shows_three
            || self.shows_unfiltered
            || self.overlay == Some(Overlay::Under)
            || self.analysis == Some(Analysis::Spectrogram);
        let strip_height = if is_tall { area.height * 3 / 5 } else { (area.height * 9 / 20).min(18) };
        let [upper, lower] = Layout::vertical([Length(strip_height), Fill(1)]).areas(area);
        let mut section = self.section(&sites, context);
        let in_view = sites[section.in_view(lower.inner(Margin::new(1, 1)), &mut self.placement).0].iter();
        self.letters.assign(&Vec::from_iter(in_view.map(|site| (site.id, section.span(site, &context.solution)))));
        section.letters = self.letters.marks(&context.solution);
        let site = &sites[row];
        let mut marks = marks(site, &context.solution, self.shows_predicted, true);
        marks.extend(context.other_arrivals.at(site.id).chain(section.letters_at(site.id)));
        let strip = Strip {
            site,
            lanes: context.seismograms.lanes(site.id),
            active: context.seismograms.component_for(context.seismograms.wave, site, &context.solution),
            shows_three: self.shows_three,
            shows_unfiltered: self.shows_unfiltered,
            scales_to_onset: self.scales_to_onset,
            phase: self.phase,
            similar: self.overlay.map(|overlay| (&self.similar, overlay)),
            marks,
            gain: self.gain,
            analysis: self.analysis,
        };
        let drawn = strip.draw(buffer, upper, &mut self.timeline, context);
        self.bands = drawn.bands;
        if let Some((pixels, (area, picture))) = context.pixels.as_mut().zip(drawn.picture) {
            pixels.show(area, picture);
        }

        let order = || format!("{} · {}", self.alignment.name(), context.order.name());
        let title = format!("{} · {}", tr!("Record section"), self.letters.prompt().map_or_else(order, String::from));
        let inside = panel(buffer, lower, &title, &context.theme);
        section.draw(buffer, inside, &mut self.placement, context);
        footer(buffer, inside, Line::styled(format!("{}/{}", row + 1, sites.len()), context.theme.faint));
    }

    fn hints(&self) -> &[&str] {
        if self.letters.are_shown() {
            return &["back", "undo", "relocate", "label good", "label poor"];
        }
        &[
            "pick P",
            "pick S",
            "onsets",
            "snap",
            "next-concern",
            "repick",
            "take-picks",
            "delete",
            "relocate",
            "undo",
            "next-mark",
            "zoom-in",
            "next-filter",
            "three-components",
            "polarity",
            "unfiltered",
            "view",
            "back",
        ]
    }

    fn legend(&self) -> &str {
        tr!(
            "P▶ manual pick  P▷ automatic  P× not used  p┊ predicted  P◇ of another event  ▲ cursor\nP+ new since the origin before  P- dropped since  P≈ of the most similar event  ! the station has a fault\nA flag ends just before its onset. Edits apply to the pick nearest to the cursor.\nViews: trace, spectrum, spectrogram, motion. A double click picks."
        )
    }
}
