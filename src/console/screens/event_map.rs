//! The map of the open event, which the queue and the origin screen share.

use std::collections::HashMap;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

use crate::analysis::source::{Tensor, beachball};
use crate::console::drawing::Dots;
use crate::console::language::tr;
use crate::console::state::{Context, PickedArrival, wording};
use crate::console::widgets::{MapFrame, Viewpoint, coordinates, footer, panel};
use crate::model::{Arrival, Label, Origin, Point, Span, StationId, Status};

/// The newest so many events are drawn, which keeps a frame quick on a large catalog.
const MOST_PAST_EVENTS: usize = 3000;
const NEAREST_SHOWN: usize = 6;
const BEACHBALL_RADIUS_DOTS: i32 = 7;

/// Where the analyst would drop the epicentre.
#[derive(Clone, Copy)]
pub struct MapCursor {
    pub point: Point,
    /// Where it was at the last zoom, so that moving it does not move the map.
    pub focus: Point,
}

pub struct EventMap<'a> {
    pub origin: &'a Origin,
    pub arrivals: &'a [PickedArrival],
    pub viewpoint: Viewpoint,
    pub selected: Option<StationId>,
    pub cursor: Option<MapCursor>,
    /// With names, past events and earlier origins.
    pub is_detailed: bool,
}

impl EventMap<'_> {
    pub fn draw(&self, buffer: &mut Buffer, area: Rect, context: &Context) -> MapFrame {
        let (theme, epicentre) = (&context.theme, self.origin.hypocentre.point);
        let places = &context.workspace.settings.places;
        let centre = self.cursor.map_or(epicentre, |cursor| cursor.point);
        let region = context.draft.as_ref().map(|draft| draft.event.region.clone()).filter(|it| !it.is_empty());
        let place = if self.is_detailed { wording::place(centre, places) } else { region };
        let title = Vec::from_iter([tr!("Map").to_owned()].into_iter().chain(place)).join(" · ");
        let inside = panel(buffer, area, &title, theme);
        let mut stations =
            context.workspace.inventory.stations_during(Span::around(self.origin.hypocentre.time, 1.0, 1.0));
        let mut at_station: HashMap<StationId, Vec<&Arrival>> = HashMap::new();
        self.arrivals.iter().for_each(|picked| at_station.entry(picked.station).or_default().push(&picked.arrival));
        let is_picked = |id: StationId| at_station.contains_key(&id);
        let symbol_of = |id: StationId| station_symbol(at_station.get(&id).map_or(&[], Vec::as_slice), context);
        stations.sort_by_cached_key(|station| is_picked(station.id));
        // Without picks to go by, the map holds the nearest stations.
        let nearest = context.solution.sites.iter().take(if self.arrivals.len() < 3 { NEAREST_SHOWN } else { 0 });
        let picked = stations.iter().filter(|station| is_picked(station.id)).map(|station| station.point);
        let picked = picked.chain(nearest.filter_map(|site| Some(site.place?.0)));
        let other = self.origin.alternative.map(|other| other.hypocentre.point);
        let points: Vec<Point> = picked.chain([epicentre]).chain(other).collect();
        let least_radius_km = if points.len() > 1 { 1.0 } else { 300.0 };
        let focus = self.cursor.map_or(epicentre, |cursor| cursor.focus);
        let frame = MapFrame::fitting(inside, &points, Some(focus), least_radius_km, self.viewpoint);

        let mut dots = frame.outlines(theme.coast, theme.frame);
        if let Some(ellipse) = self.origin.errors.ellipse {
            frame.ellipse(&mut dots, epicentre, ellipse, theme.accent);
        }
        dots.render(buffer);
        if self.is_detailed {
            self.draw_history(buffer, frame, context);
        }
        for station in &stations {
            let (symbol, style) = symbol_of(station.id);
            frame.symbol(buffer, station.point, symbol, style);
        }
        if let Some(other) = other {
            frame.symbol(buffer, other, "?", theme.warning.bold());
        }
        frame.symbol(buffer, epicentre, "★", theme.accent.bold());
        draw_beachball(buffer, inside, context);
        frame.scale(buffer, theme);
        if let Some(station) = stations.iter().find(|station| Some(station.id) == self.selected) {
            frame.symbol(buffer, station.point, symbol_of(station.id).0, theme.selected);
            frame.name(buffer, station.point, station.id.station.as_str(), theme.strong);
        }
        for station in stations.iter().rev().filter(|station| self.is_detailed && Some(station.id) != self.selected) {
            frame.name(
                buffer,
                station.point,
                station.id.station.as_str(),
                if is_picked(station.id) { theme.text } else { theme.faint },
            );
        }
        frame.landmarks(buffer, places, theme);
        // Last, so that no name moves out of its way.
        self.cursor.into_iter().for_each(|cursor| frame.symbol(buffer, cursor.point, "+", theme.accent.reversed()));
        let (sign, style) = if self.cursor.is_some() { ('+', theme.accent) } else { ('★', theme.faint) };
        footer(buffer, inside, Line::styled(format!("{sign} {}", coordinates(centre)), style));
        frame
    }

    fn draw_history(&self, buffer: &mut Buffer, frame: MapFrame, context: &Context) {
        let past = context.listing.shown().take(MOST_PAST_EVENTS);
        for event in past.filter(|event| event.status == Status::Active && event.label != Some(Label::Noise)) {
            if Some(&event.id) != context.event_id() {
                frame.symbol(buffer, event.hypocentre.point, "•", context.theme.faint);
            }
        }
        for origin in context.draft.iter().flat_map(|draft| &draft.event.origins) {
            frame.symbol(buffer, origin.hypocentre.point, "☆", context.theme.text);
        }
    }
}

/// Picked stations point up if they were late and down if early, in the colour of their worst residual.
fn station_symbol(arrivals: &[&Arrival], context: &Context) -> (&'static str, Style) {
    let used = arrivals.iter().filter(|arrival| arrival.used);
    let worst_s = used.map(|arrival| arrival.residual_s.unwrap_or(0.0)).max_by(|a, b| a.abs().total_cmp(&b.abs()));
    let tolerance_s = context.solution.tolerance_s();
    match worst_s {
        Some(residual_s) => {
            (if residual_s < -tolerance_s { "▼" } else { "▲" }, context.theme.misfit(residual_s, tolerance_s))
        }
        None => ("△", context.theme.faint),
    }
}

/// The event's mechanism, in the upper right corner.
fn draw_beachball(buffer: &mut Buffer, map: Rect, context: &Context) {
    let Some(mechanism) = context.draft.as_ref().and_then(|draft| draft.event.mechanism()) else { return };
    let radius = BEACHBALL_RADIUS_DOTS;
    let area =
        Rect::new(map.right().saturating_sub(radius as u16 + 2), map.y, radius as u16 + 1, radius as u16 / 2 + 1)
            .intersection(map);
    ratatui::widgets::Widget::render(ratatui::widgets::Clear, area, buffer);
    let (mut dots, tensor) = (Dots::new(area), Tensor::of(mechanism));
    for (x, y) in (-radius..=radius).flat_map(|x| (-radius..=radius).map(move |y| (x, y))) {
        let (east, north) = (f64::from(x) / (f64::from(radius) + 0.4), -f64::from(y) / (f64::from(radius) + 0.4));
        if beachball::is_compression(&tensor, east, north).is_some_and(|is_dark| is_dark || east.hypot(north) > 0.87) {
            dots.set(x + radius, y + radius, context.theme.accent);
        }
    }
    dots.render(buffer);
}
