//! The queue's list of events.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::reasons;
use crate::catalog::Summary;
use crate::console::language::{tr, translate};
use crate::console::state::{Context, awaits_review, wording};
use crate::console::widgets::{Grid, GridColumn, Scroll, bar, footer, notice, optional, panel};
use crate::model::{Label, NANOS_PER_SECOND, Status};

/// Below this width the date gives up its year, and the confidence its bar.
const NARROW: u16 = 84;
/// So many rows set the width of the magnitudes.
const MEASURED_ROWS: usize = 200;
const DAY_NANOS: i64 = 86_400 * NANOS_PER_SECOND;

pub fn draw(buffer: &mut Buffer, area: Rect, scroll: &mut Scroll, selected: Option<usize>, context: &Context) {
    let (listing, theme) = (&context.listing, &context.theme);
    let inside = panel(buffer, area, &title(context), theme);
    let count = listing.row_count();
    if count == 0 {
        return notice(buffer, inside, &why_empty(context), theme);
    }
    let is_narrow = area.width < NARROW;
    let sample = || listing.shown().take(2000);
    let has_types = sample().any(|event| event.event_type.is_some() || event.has_hint);
    let has_families = sample().any(|event| event.family.is_some());
    let measured = || sample().take(MEASURED_ROWS);
    let value_width = measured().filter_map(Summary::magnitude_text).map(|text| text.width()).fold(4, usize::max);
    let magnitude_width = measured().map(|event| magnitude(event, is_narrow, value_width).width()).max();
    let magnitude_width = magnitude_width.unwrap_or(0).max(if count > MEASURED_ROWS { 9 } else { 0 });
    // A narrow queue of a single day has its date in the heading.
    let day = |event: &Summary| event.hypocentre.time.floor(DAY_NANOS);
    let first_day = listing.row(0).map(day).unwrap_or_default();
    let time_start = match is_narrow {
        true if listing.shown().len() <= 2000 && sample().all(|event| day(event) == first_day) => "2024-03-05 ".len(),
        true => "2024-".len(),
        false => 0,
    };
    let date = first_day.readable(0)[5..10].to_owned();
    let columns = [
        GridColumn::left("", 2 + usize::from(listing.also_elsewhere.is_some())),
        if is_narrow { GridColumn::left(tr!("conf"), 4) } else { GridColumn::left(tr!("confidence"), 10) },
        GridColumn::left(if time_start > 5 { &date } else { tr!("time UTC") }, 19 - time_start),
        GridColumn::left(tr!(" mag"), magnitude_width),
        GridColumn::right(if is_narrow { "km" } else { tr!("depth") }, 5).spare(1),
        GridColumn::left(tr!("score"), 5).spare(2),
        GridColumn::right(tr!("ph"), 3).spare(4),
        GridColumn::right("rms", 4).spare(5),
        GridColumn::right(tr!("gap"), 3).spare(6),
        GridColumn::left(
            tr!("place"),
            if !is_narrow {
                22
            } else if time_start > 5 {
                11
            } else {
                7
            },
        )
        .growing(),
        GridColumn::left(tr!("region"), 20).spare(7),
        if has_families && !is_narrow { GridColumn::left(tr!("family"), 14) } else { GridColumn::left("", 0) },
        if has_types { GridColumn::left(tr!("type"), 13) } else { GridColumn::left("", 0) }.spare(if is_narrow {
            8
        } else {
            3
        }),
    ];
    let cells = |row: usize| {
        listing.row(row).map_or_else(Vec::new, |event| cells(event, is_narrow, time_start, value_width, context))
    };
    Grid { columns: &columns, count, selected, scroll }.render(buffer, inside, theme, cells);
    footer(buffer, inside, Line::styled(format!("{}/{count}", selected.map_or(0, |row| row + 1)), theme.faint));
}

pub fn title(context: &Context) -> String {
    let listing = &context.listing;
    let mut parts = vec![tr!("Queue").to_owned()];
    match listing.briefs().iter().filter(|event| event.awaits_review).count() {
        0 if listing.shown().len() == 0 => {}
        0 => parts.push(tr!("all reviewed").to_owned()),
        count => parts.push(tr!("{} to review", count)),
    }
    if !listing.marked.is_empty() {
        parts.push(tr!("{} marked", listing.marked.len()));
    }
    if !listing.search().text.is_empty() {
        parts.push(format!("/{}", listing.search().text));
    }
    if let (key, is_reversed) = listing.order()
        && (key != "time" || is_reversed)
    {
        parts.push(format!("{} {}", if is_reversed { '↑' } else { '↓' }, translate(key)));
    }
    parts.join(" · ")
}

fn why_empty(context: &Context) -> String {
    if !context.listing.search().text.is_empty() {
        tr!("No event matches. {} clears the search.", context.key("back"))
    } else if context.workspace.sources.is_empty() {
        tr!(
            "This catalog has no events. Leave with {} and try one of these:\n\nabalo demo\nabalo FOLDER --inventory STATIONS\nabalo import FILE",
            context.key("quit")
        )
    } else {
        tr!(
            "No origins yet; they appear here as they are found.\n{} shows the waveforms, and {} the refused candidates.",
            context.key("screen monitor"),
            context.key("candidates")
        )
    }
}

/// The label's sign, `?` for a refused candidate, or a space.
pub fn sign(event: &Summary, context: &Context) -> (char, Style) {
    let theme = &context.theme;
    match (event.label, &event.status) {
        (Some(label), _) => {
            (['✓', '~', '×'][Label::ALL.iter().position(|known| *known == label).unwrap_or(0)], theme.label(label))
        }
        (None, Status::Refused(_)) => ('?', theme.faint),
        (None, _) => (' ', theme.accent),
    }
}

/// ` 2.4 Md uncal.`, or in short ` 2.4 Md*`.
pub fn magnitude(event: &Summary, is_short: bool, value_width: usize) -> String {
    let kind = match is_short && event.magnitude_uncalibrated {
        true => format!("{}*", event.magnitude_kind),
        false => event.magnitude_kind_text(),
    };
    event.magnitude_text().map_or_else(String::new, |value| format!("{value:>value_width$} {kind}"))
}

fn cells(
    event: &Summary,
    is_narrow: bool,
    time_start: usize,
    value_width: usize,
    context: &Context,
) -> Vec<Span<'static>> {
    let (theme, listing) = (&context.theme, &context.listing);
    let (sign, sign_style) = sign(event, context);
    let work = if listing.marked.contains(&event.id) {
        '●'
    } else if context.session.is_unfinished(&event.id) {
        '✎'
    } else if context.open_elsewhere.iter().any(|(id, _)| *id == event.id) {
        '@'
    } else {
        ' '
    };
    let elsewhere = if listing.also_elsewhere.as_ref().is_some_and(|ids| ids.contains(&event.id)) { "≈" } else { "" };
    let style = if awaits_review(event) { theme.text } else { theme.faint };
    let plain = |text: String| Span::styled(text, style);
    let time = event.hypocentre.time.floor(1_000_000_000).readable(0);
    let confidence = event.confidence.map_or_else(Span::default, |value| {
        let text =
            if is_narrow { reasons::shown(value) } else { format!("{} {}", reasons::shown(value), bar(value, 5)) };
        // Yellow below 0.8 and red below 0.6.
        Span::styled(text, if awaits_review(event) { theme.misfit(1.0 - value, 0.2) } else { style })
    });
    let (point, places) = (event.hypocentre.point, &context.workspace.settings.places);
    let place =
        if is_narrow { places.describe(point).map(|near| near.name.to_owned()) } else { wording::place(point, places) };
    let folded_count = event.family.as_ref().and_then(|family| listing.folded_count(&family.id));
    let family = event.family.as_ref().map(wording::family).map(|name| match (folded_count, event.similarity) {
        (Some(count), _) => format!("▸{count} {name}"),
        (None, Some(similarity)) => format!("{similarity:.2} {name}"),
        (None, None) => format!("{:4} {name}", ""),
    });
    let is_kin = event.family.as_ref().zip(context.family()).is_some_and(|(own, open)| own.id == open.id);
    let family_style = if is_kin || folded_count.is_some() { theme.other_event } else { style };
    vec![
        Span::styled(format!("{work}{sign}{elsewhere}"), sign_style),
        confidence,
        plain(time[time_start..].to_owned()),
        plain(magnitude(event, is_narrow, value_width)),
        plain(format!("{:.0}{}", event.hypocentre.depth_km + 0.0, if event.depth_fixed { " f" } else { "  " })),
        plain(optional(event.score, 2)),
        plain(event.used_phases.map_or_else(String::new, |count| count.to_string())),
        plain(optional(event.rms_s, 2)),
        plain(optional(event.gap_deg, 0)),
        match family.clone().filter(|_| is_narrow && folded_count.is_some()) {
            Some(family) => Span::styled(family, family_style),
            None => plain(place.unwrap_or_else(|| event.region.clone())),
        },
        plain(event.region.clone()),
        Span::styled(family.unwrap_or_default(), family_style),
        match &event.event_type {
            Some(event_type) => plain(translate(event_type).to_owned()),
            None => Span::styled(if event.has_hint { tr!("! suggested") } else { "" }, theme.warning),
        },
    ]
}
