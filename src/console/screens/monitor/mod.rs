//! The monitor: continuous data of all stations or of one, and the health of a live feed.

mod health;
mod reading;

use anyhow::{Context as _, Result, ensure};
use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Position, Rect};
use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

use super::{Pointer, Screen, ScreenId, readings};
use crate::console::actions::{Action, Command};
use crate::console::context::Context;
use crate::console::editing::time_near;
use crate::console::jobs::Job;
use crate::console::language::tr;
use crate::console::seismograms::filter_name;
use crate::console::widgets::axis::{clock_axis, seconds_axis};
use crate::console::widgets::dots::Dots;
use crate::console::widgets::grid::Scroll;
use crate::console::widgets::panel::{duration, footer, notice, panel, put};
use crate::console::widgets::timeline::Timeline;
use crate::console::widgets::trace::{Columns, Mark, MarkKind, Scale, cell_of, time_at};
use crate::model::{Hypocentre, NANOS_PER_SECOND, Span, Status, StreamId, Time};
use crate::review::Draft;
use reading::{Holdings, Page, Request};

const USUAL_WIDTH_S: f64 = 300.0;
/// A new event is placed this long before the cursor, under the selected station.
const HEAD_START_S: f64 = 1.0;
/// A helicorder is scaled so that its usual noise fills this share of a line.
const NOISE_SHARE: f64 = 0.12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum View {
    Traces,
    Helicorder,
    Stations,
}

pub struct Monitor {
    view: View,
    timeline: Timeline,
    /// The view keeps to the newest data of a live feed.
    follows: bool,
    gain: f64,
    /// The selected station, which is also the helicorder's.
    row: usize,
    scroll: Scroll,
    /// The first line of the helicorder.
    top: Time,
    /// Where the traces were drawn, and the stream and time of each line there.
    traces: Rect,
    lines: Vec<(StreamId, Span)>,
    holdings: Option<Holdings>,
    surveying: Job<Holdings>,
    surveyed: Time,
    requested: Option<Request>,
    loading: Job<Result<Page>>,
    page: Page,
}

impl Monitor {
    pub fn new(context: &Context) -> Monitor {
        let mut timeline = Timeline::new(5.0, 4.0 * 3600.0);
        timeline.set_width(USUAL_WIDTH_S);
        Monitor {
            view: View::Traces,
            timeline,
            follows: false,
            gain: 1.0,
            row: 0,
            scroll: Scroll::default(),
            top: Time::MIN,
            traces: Rect::default(),
            lines: Vec::new(),
            holdings: None,
            surveying: Job::new(&context.waker),
            surveyed: Time::MIN,
            requested: None,
            loading: Job::new(&context.waker),
            page: Page::default(),
        }
    }

    fn streams(&self) -> &[StreamId] {
        self.holdings.as_ref().map_or(&[], |holdings| &holdings.verticals)
    }

    /// A live feed's newest moment. While the feed is silent it runs on, so that the traces visibly end.
    fn live_time(context: &Context) -> Option<Time> {
        let health = context.health.as_ref().filter(|health| !health.stopped)?;
        Some(
            health
                .data_time?
                .plus_seconds(context.now.seconds_since(health.reported).max(0.0).floor())
                .floor(NANOS_PER_SECOND),
        )
    }

    fn take_holdings(&mut self, holdings: Holdings, context: &Context) {
        if self.streams().is_empty() {
            self.follows = Monitor::live_time(context).is_some();
            match context.draft.as_ref().map(|_| context.solution.hypocentre.time) {
                Some(time) => self.timeline.centre_on(time),
                None => self.timeline.place(holdings.span.map_or(context.now, |span| span.start), 0.0),
            }
        }
        self.row = self.row.min(holdings.verticals.len().saturating_sub(1));
        self.holdings = Some(holdings);
    }

    /// The helicorder's lines are as long as the stretch is wide, and start on multiples of that.
    fn helicorder_lines(&mut self, count: u16) -> Vec<Span> {
        let length = (self.timeline.span().seconds() * 1e9) as i64;
        let (line, count) = (self.timeline.cursor().floor(length), i64::from(count));
        if self.top.floor(length) != self.top || line < self.top || line >= self.top.plus_nanos(count * length) {
            self.top = line.plus_nanos(-length * if self.follows { count - 1 } else { count / 2 });
        }
        (0..count)
            .map(|index| Span::new(self.top.plus_nanos(index * length), self.top.plus_nanos((index + 1) * length)))
            .collect()
    }

    fn start_event(&self, context: &mut Context) -> Result<()> {
        let id = self.streams().get(self.row).context(tr!("no data"))?.station_id();
        let time = self.timeline.cursor();
        let station = context
            .workspace
            .inventory
            .station(id, time)
            .with_context(|| tr!("{} has no coordinates; start from another station", id))?;
        let hypocentre = Hypocentre { time: time.plus_seconds(-HEAD_START_S), point: station.point, depth_km: 5.0 };
        let (draft, station) = (Draft::placed(hypocentre, &context.session.analyst), station.id);
        let event = draft.id().clone();
        context.session.edit(&tr!("started at {}", station), draft)?;
        context.select(&event)?;
        (context.screen, context.station) = (ScreenId::Picker, Some(station));
        context.messages.say(tr!(
            "pick three stations or more with {}, then locate with {}",
            context.key("pick P"),
            context.key("relocate")
        ));
        Ok(())
    }

    fn move_in_time(&mut self, command: &Command, context: &Context) -> Result<()> {
        let (cursor, width_s) = (self.timeline.cursor(), self.timeline.span().seconds());
        let span = self.holdings.as_ref().and_then(|holdings| holdings.span);
        let is_helicorder = self.view == View::Helicorder;
        let page_s = width_s * if is_helicorder { self.lines.len() as f64 } else { 0.9 };
        self.follows &= matches!(command.action, Action::ZoomIn | Action::ZoomOut | Action::ResetView);
        match command.action {
            Action::GoTo => self.timeline.centre_on(time_near(&command.argument, cursor)?),
            Action::First => self.timeline.place(span.map_or(cursor, |span| span.start), 0.0),
            Action::Last => {
                self.follows = Monitor::live_time(context).is_some();
                self.timeline.place(span.map_or(cursor, |span| span.end), 0.98);
            }
            Action::Up => self.timeline.centre_on(cursor.plus_seconds(-width_s)),
            Action::Down => self.timeline.centre_on(cursor.plus_seconds(width_s)),
            Action::PageUp => self.timeline.centre_on(cursor.plus_seconds(-page_s)),
            Action::PageDown => self.timeline.centre_on(cursor.plus_seconds(page_s)),
            Action::NextMark | Action::PreviousMark => {
                let station = self.streams().get(self.row).map(StreamId::station_id);
                let picks = context.session.catalog.picks(Span::around(cursor, 6.0 * 3600.0, 6.0 * 3600.0))?;
                let times =
                    picks.iter().filter(|pick| Some(pick.stream.station_id()) == station).map(|pick| (pick.time, ()));
                ensure!(self.timeline.jump(command.action, times).is_some(), tr!("there is no further mark"));
            }
            Action::ResetView => self.timeline.set_width(USUAL_WIDTH_S),
            action => self.timeline.act(action, None),
        }
        Ok(())
    }

    fn draw_lines(&mut self, buffer: &mut Buffer, area: Rect, context: &Context) {
        let (theme, is_helicorder) = (&context.theme, self.view == View::Helicorder);
        let streams = self.streams().to_vec();
        let label_width = if is_helicorder {
            10
        } else {
            streams.iter().map(|stream| stream.station_id().to_string().width()).max().unwrap_or(0) + 6
        };
        let [origins, rows, axis] =
            Layout::vertical([Length(u16::from(!is_helicorder)), Fill(1), Length(1)]).areas(area);
        let [labels, traces] = Layout::horizontal([Length(label_width as u16), Fill(1)]).areas(rows);
        let height = if is_helicorder {
            1 + u16::from(rows.height >= 24)
        } else {
            (usize::from(rows.height) / streams.len()).clamp(1, 4) as u16
        };
        self.lines = match is_helicorder {
            true => {
                self.helicorder_lines(rows.height / height).into_iter().map(|span| (streams[self.row], span)).collect()
            }
            false => self
                .scroll
                .rows(rows, height, streams.len(), Some(self.row))
                .map(|row| (streams[row], self.timeline.span()))
                .collect(),
        };
        self.traces = Rect { height: self.lines.len() as u16 * height, ..traces };

        let columns_of = |(stream, span): &(StreamId, Span)| {
            Some(self.page.curves.get(stream)?.columns(*span, 2 * i32::from(traces.width)))
        };
        let columns: Vec<Option<Columns>> = self.lines.iter().map(columns_of).collect();
        let shared_reach = is_helicorder.then(|| usual_swing(columns.iter().flatten()) / NOISE_SHARE);
        let cursor = self.timeline.cursor();
        for (line, (&(stream, span), columns)) in (0..).zip(self.lines.iter().zip(&columns)) {
            let band = |area: Rect| Rect { y: area.y + line * height, height, ..area };
            let is_selected = stream == streams[self.row] && span.contains(cursor);
            let label = if is_helicorder {
                span.start.clock(0)
            } else {
                format!("{:1$} {2}", stream.station_id(), label_width - 6, stream.channel)
            };
            let label = format!("{}{label}", if is_selected { '▶' } else { ' ' });
            put(
                buffer,
                band(labels),
                0,
                i32::from(height / 2),
                &label,
                if is_selected { theme.selected } else { theme.text },
            );
            let scale = columns.as_ref().map(|columns| {
                let fitted = columns.scale();
                // Noise alone must not be blown up to look like an event.
                Scale {
                    reach: shared_reach.unwrap_or_else(|| fitted.reach.max(3.0 * usual_swing([columns]))),
                    ..fitted
                }
                .magnified(self.gain)
            });
            self.draw_line(buffer, band(traces), (stream, span), columns.as_ref().zip(scale), context);
            if is_selected {
                buffer.set_style(
                    Rect { x: traces.x + cell_of(cursor, span, traces) as u16, width: 1, ..band(traces) },
                    theme.accent.reversed(),
                );
            }
        }
        let axis = Rect { y: self.traces.bottom().min(axis.y), height: axis.height, ..traces };
        match self.lines.first().filter(|_| is_helicorder) {
            Some((_, span)) => seconds_axis(buffer, axis, *span, span.start, theme.faint),
            None => {
                clock_axis(buffer, axis, self.timeline.span(), theme.faint);
                self.timeline.draw_foot(buffer, axis, theme.accent.bold());
                draw_origins(buffer, Rect { y: origins.y, height: 1, ..traces }, self.timeline.span(), context);
            }
        }
    }

    fn draw_line(
        &self,
        buffer: &mut Buffer,
        area: Rect,
        (stream, span): (StreamId, Span),
        drawn: Option<(&Columns, Scale)>,
        context: &Context,
    ) {
        let theme = &context.theme;
        match self
            .page
            .curves
            .get(&stream)
            .zip(drawn)
            .filter(|(_, (columns, _))| columns.ranges.iter().any(Option::is_some))
        {
            Some((curve, (columns, scale))) => {
                let mut dots = Dots::new(area);
                let rows = 0..dots.height;
                curve.draw(&mut dots, rows, columns, scale, theme.trace, theme);
                dots.render(buffer);
                curve.name_gaps(buffer, area, span, theme);
            }
            None if self.loading.is_running() && !self.follows => {
                put(buffer, area, 1, i32::from(area.height / 2), tr!("loading…"), theme.faint)
            }
            None => put(
                buffer,
                area,
                1,
                i32::from(area.height / 2),
                tr!("no data"),
                if self.follows { theme.warning } else { theme.faint },
            ),
        }
        for (pick, is_loose) in
            self.page.picks.iter().filter(|(pick, _)| pick.stream.station_id() == stream.station_id())
        {
            let mark = Mark { time: pick.time, phase: pick.phase, kind: MarkKind::Automatic };
            let flag = if *is_loose { format!("{}?", pick.phase) } else { mark.flag() };
            if span.contains(pick.time) {
                put(
                    buffer,
                    area,
                    cell_of(pick.time, span, area) - flag.width() as i32,
                    0,
                    &flag,
                    if *is_loose { theme.warning } else { mark.style(theme) },
                );
            }
        }
        if self.view == View::Helicorder {
            draw_origins(buffer, area, span, context);
        }
    }
}

/// The median half-swing of some columns: the size of the noise.
fn usual_swing<'a>(columns: impl IntoIterator<Item = &'a Columns>) -> f64 {
    let mut swings: Vec<f64> = columns
        .into_iter()
        .flat_map(|columns| columns.ranges.iter().flatten())
        .map(|(low, high)| (high - low) / 2.0)
        .collect();
    swings.sort_by(f64::total_cmp);
    swings.get(swings.len() / 2).copied().unwrap_or(0.0)
}

fn draw_origins(buffer: &mut Buffer, area: Rect, span: Span, context: &Context) {
    for event in context
        .listing
        .all()
        .iter()
        .filter(|event| span.contains(event.hypocentre.time) && event.status == Status::Active)
    {
        let text = event.magnitude.map_or_else(|| "★".to_owned(), |magnitude| format!("★{magnitude:.1}"));
        let style = event.label.map_or(context.theme.accent, |label| context.theme.label(label));
        put(buffer, area, cell_of(event.hypocentre.time, span, area), 0, &text, style.bold());
    }
}

impl Screen for Monitor {
    fn update(&mut self, is_visible: bool, context: &mut Context) -> Result<()> {
        if !is_visible {
            return Ok(());
        }
        if let Some(holdings) = self.surveying.take() {
            self.take_holdings(holdings, context);
        }
        let live_time = Monitor::live_time(context);
        let is_due =
            self.holdings.is_none() || (live_time.is_some() && context.now.seconds_since(self.surveyed).abs() > 5.0);
        if is_due && !self.surveying.is_running() {
            let workspace = context.workspace.clone();
            self.surveyed = context.now;
            self.surveying.start(move |_| reading::survey(&workspace));
        }
        if let Some(page) = self.loading.take() {
            self.page = page?;
            context.messages.problems(std::mem::take(&mut self.page.problems));
        }
        if let Some(time) = live_time.filter(|_| self.follows && !self.loading.is_running()) {
            self.timeline.place(time, 0.98);
        }
        Ok(())
    }

    fn act(&mut self, command: &Command, context: &mut Context) -> Result<()> {
        let count = if self.view == View::Stations { health::count(context) } else { self.streams().len() };
        let moves_row = self.view == View::Stations
            || (self.view == View::Traces && matches!(command.action, Action::Up | Action::Down));
        if let Some(row) = self.scroll.moved(command.action, self.row, count).filter(|_| moves_row) {
            self.row = row;
            return Ok(());
        }
        match command.action {
            Action::View => {
                let views = [("traces", View::Traces), ("helicorder", View::Helicorder), ("stations", View::Stations)];
                self.view = command.choose_named(&views, self.view)?;
                self.row = self.row.min(self.streams().len().saturating_sub(1));
            }
            Action::NewEvent | Action::Open => self.start_event(context)?,
            Action::Station => {
                let id = readings::find_station(&command.argument, self.streams().iter().map(StreamId::station_id))?;
                self.row = self.streams().iter().position(|stream| stream.station_id() == id).unwrap_or(self.row);
            }
            Action::GainUp => self.gain = (self.gain * 2.0).min(65_536.0),
            Action::GainDown => self.gain = (self.gain / 2.0).max(1.0 / 1024.0),
            _ => self.move_in_time(command, context)?,
        }
        Ok(())
    }

    fn point(&mut self, pointer: Pointer, position: Position, _: &mut Context) -> Result<Option<Command>> {
        if let Some(step) = pointer.as_step() {
            return Ok(Some(step.into()));
        }
        if self.view != View::Helicorder {
            self.row = self.scroll.row_at(position).unwrap_or(self.row);
        }
        if self.view == View::Stations || !self.traces.contains(position) {
            return Ok(None);
        }
        let line = usize::from(position.y - self.traces.y) * self.lines.len() / usize::from(self.traces.height);
        self.follows = false;
        self.timeline.show(time_at(position.x, self.lines[line].1, self.traces));
        Ok((pointer == Pointer::DoubleClick).then(|| Action::NewEvent.into()))
    }

    fn draw(&mut self, buffer: &mut Buffer, area: Rect, context: &mut Context) {
        if self.view == View::Stations {
            return health::draw(buffer, area, self.row, &mut self.scroll, context);
        }
        let (theme, width) = (&context.theme, duration(self.timeline.span().seconds()));
        let filter = context.filter.chain(context.solution.s_minus_p_s(0.5).min(100.0));
        let title = match self.streams().get(self.row).filter(|_| self.view == View::Helicorder) {
            Some(stream) => format!("{} · {stream} · {}", tr!("Helicorder"), tr!("{} a line", width)),
            None => format!("{} · {width}", tr!("All stations")),
        };
        let following = if self.follows { format!(" · {}", tr!("following the feed")) } else { String::new() };
        let inside = panel(buffer, area, &format!("{title} · {}{following}", filter_name(filter.as_ref())), theme);
        if self.streams().is_empty() {
            return notice(
                buffer,
                inside,
                if self.holdings.is_none() { tr!("loading…") } else { tr!("The sources hold no waveforms.") },
                theme,
            );
        }
        self.draw_lines(buffer, inside, context);
        footer(buffer, inside, Line::styled(format!("▲ {} UTC", self.timeline.cursor().readable(1)), theme.accent));

        // What is in view is known only now.
        let request = Request::of(&self.lines, filter, self.follows.then(|| self.timeline.cursor()));
        if self.requested.as_ref() != Some(&request) {
            self.requested = Some(request.clone());
            let workspace = context.workspace.clone();
            self.loading.start(move |progress| reading::read(&request, &workspace, progress));
        }
    }

    fn hints(&self) -> &[&str] {
        &[
            "new-event",
            "view",
            "goto",
            "next-mark",
            "zoom-in",
            "zoom-out",
            "page-down",
            "last",
            "next-filter",
            "gain-up",
            "back",
        ]
    }

    fn legend(&self) -> &str {
        tr!(
            "★ origin  P▷ pick of an event  P? loose pick\nThe page keys move in time; the end key follows a live feed.\nViews: traces, helicorder, stations"
        )
    }
}
