//! HYPO71's phase cards and summary cards, with the columns that Hypoinverse and Earthworm added to them.

use anyhow::Result;

use super::columns::{self, CardColumns, Line};
use super::hypoinverse;
use super::listed::{ListedEvent, numbered, origin_at, set_errors};
use crate::earth::geodesy;
use crate::format::events::{ConversionReport, limits, words};
use crate::model::{
    Arrival, Code, Event, Inventory, Mode, Origin, Outcome, Phase, Pick, Point, Problem, Span, StreamId, Time,
};

pub const METHOD: &str = "HYPO71";
const NO_HEMISPHERES: &str = "its summary names no hemispheres, so north and east are a guess";

pub fn recognise(text: &str) -> bool {
    let mut report = ConversionReport::new("");
    let mut is_card = |line: Line| {
        let has_remark = matches!(line.letter(6), 'P' | 'p') || matches!(line.letter(38), 'S' | 's');
        has_remark && minute_of_phases(line, &report).is_ok()
            || is_summary(line) && read_summary(line, &mut ListedEvent::default(), &mut report).is_ok()
    };
    columns::first_lines(text).any(&mut is_card)
}

pub fn read(text: &str, name: &str) -> Result<Outcome<Vec<Event>>> {
    limits::check_records(text.lines().count(), name)?;
    let mut report = ConversionReport::new(name);
    let (mut events, mut listed) = (Vec::new(), ListedEvent::default());
    for line in columns::lines(text).filter(|line| !line.whole.starts_with(['#', '$', '*'])) {
        let read = if is_summary(line) {
            events.extend(listed.finish(&mut report));
            read_summary(line, &mut listed, &mut report)
        } else if line.text(1..=4).is_empty() {
            listed.id = listed.id.or_else(|| numbered(line.text(63..=72)));
            events.extend(listed.finish(&mut report));
            Ok(())
        } else {
            read_phases(line, &mut listed, &mut report)
        };
        report.keep(read);
        limits::check_events(events.len(), name)?;
    }
    events.extend(listed.finish(&mut report));
    if events.iter().flat_map(|event| &event.origins).any(lacks_hemispheres) {
        report.remark(
            "the summary names no hemispheres; north and east are taken, unless `import --inventory` shows others",
        );
    }
    Ok(report.finish(events))
}

fn minute_of_phases(line: Line, report: &ConversionReport) -> Result<Time, Problem> {
    line.minute([10..=11, 12..=13, 14..=15, 16..=17, 18..=19], report)
}

fn read_phases(line: Line, listed: &mut ListedEvent, report: &mut ConversionReport) -> Result<(), Problem> {
    let correction_s = line.implied(66..=70, 2, report)?.unwrap_or(0.0);
    let minute = minute_of_phases(line, report)?.plus_seconds(correction_s);
    let stream = StreamId {
        network: line.code(82..=83),
        station: Code::new(&[line.text(1..=4), line.text(78..=78)].concat()).unwrap_or_default(),
        location: line.code(84..=85),
        channel: if line.text(79..=81).is_empty() { line.code(9..=9) } else { line.code(79..=81) },
    };
    let mut readings = Vec::new();
    for (phase, seconds, remark) in [(Phase::P, 20..=24, 5), (Phase::S, 32..=36, 37)] {
        readings.extend(reading(line, stream, phase, minute, seconds, remark, report)?);
    }
    // Hypoinverse has a remark in the first column of HYPO71's duration.
    let coda_s = line.value(if line.letter(71).is_ascii_digit() { 71..=75 } else { 72..=75 }, report);
    report.dropped(usize::from(line.text(44..=47).parse().is_ok_and(|mm: f64| mm > 0.0)), "amplitudes on paper");
    for (pick, code) in readings {
        listed.add_coda(&pick, coda_s.filter(|_| pick.phase == Phase::P));
        let arrival = Arrival::of(&pick);
        listed.add(pick, arrival, code == '9');
    }
    Ok(())
}

/// A pick and its weight's code, from its seconds and from the four columns of onset, wave, first motion and weight.
pub fn reading(
    line: Line,
    stream: StreamId,
    phase: Phase,
    minute: Time,
    seconds: CardColumns,
    remark: usize,
    report: &mut ConversionReport,
) -> Result<Option<(Pick, char)>, Problem> {
    let Some(seconds) = line.implied(seconds, 2, report)? else { return Ok(None) };
    // A P without a remark only dates its line, and an S of 0 without one fills its columns.
    if line.text(remark..=remark + 1).is_empty() && (phase == Phase::P || seconds == 0.0) {
        report.dropped(usize::from(seconds != 0.0), "P times without a remark");
        return Ok(None);
    }
    let code = line.letter(remark + 3);
    if !matches!(code, ' ' | '0'..='9') || !(-60.0..1000.0).contains(&seconds) {
        return Err(report.at_line(line.number, format_args!("the {phase} is not in its columns")));
    }
    let pick = Pick {
        onset: words::onset(line.text(remark..=remark)),
        polarity: words::polarity(line.text(remark + 2..=remark + 2)),
        weight: code.to_digit(10).map(|code| words::coded_weight(code.into())),
        mode: Mode::Manual,
        ..Pick::new(stream, phase, minute.plus_seconds(seconds))
    };
    Ok(Some((pick, code)))
}

/// A year of four digits moves all other columns by two.
fn shift(line: Line) -> usize {
    if line.letter(7) == ' ' && line.letter(8) != ' ' || line.letter(15) == '.' { 0 } else { 2 }
}

fn is_summary(line: Line) -> bool {
    let is_date = line.text(1..=6).bytes().all(|byte| byte == b' ' || byte.is_ascii_digit());
    is_date && [15, 24, 34].into_iter().all(|point| line.letter(point + shift(line)) == '.')
}

fn read_summary(line: Line, listed: &mut ListedEvent, report: &mut ConversionReport) -> Result<(), Problem> {
    let by = shift(line);
    let at = |first: usize, last: usize| first + by..=last + by;
    // One edition has a blank after the hour, and other columns after the depth.
    let is_spaced = by == 0 && line.letter(12).is_ascii_digit();
    let [minute, second] = if is_spaced { [11..=12, 13..=17] } else { [at(10, 11), at(12, 17)] };
    if line.letter(7 + by) != ' ' || is_spaced && line.letter(10) != ' ' {
        return Err(report.at_line(line.number, "the time is not in its columns"));
    }
    let minute = line.minute([1..=2 + by, at(3, 4), at(5, 6), at(8, 9), minute], report)?;
    let time = minute.plus_seconds(line.checked(second, report)?.unwrap_or(0.0));
    let (north, east) = (line.angle(at(18, 20), at(22, 26), report)?, line.angle(at(27, 30), at(32, 36), report)?);
    let letters = [21, 31].map(|column| line.letter(column + by).to_ascii_uppercase());
    if letters.into_iter().zip(["NS", "EW"]).any(|(letter, known)| letter.is_alphabetic() && !known.contains(letter)) {
        return Err(report.at_line(line.number, "the hemispheres must be N or S, and E or W"));
    }
    // HYPO71 itself leaves the hemispheres to its list of stations. Hypoinverse leaves north and west blank.
    let is_open = by == 0 && !letters.iter().any(char::is_ascii_alphabetic);
    let (latitude, longitude) =
        (if letters[0] == 'S' { -north } else { north }, if letters[1] == 'E' || is_open { east } else { -east });
    let depth_km = line.checked(at(37, 43), report)?;
    let mut origin =
        origin_at(time, latitude, longitude, depth_km, METHOD).map_err(|cause| report.at_line(line.number, cause))?;
    origin.warnings.extend(is_open.then(|| NO_HEMISPHERES.to_owned()));
    origin.fixed.depth = line.letter(44 + by) == '*';
    let magnitude = if is_spaced {
        set_errors(&mut origin, [None, None, line.value(54..=58, report)]);
        line.value(48..=53, report)
    } else {
        set_errors(&mut origin, [at(68, 72), at(73, 77), at(63, 67)].map(|columns| line.value(columns, report)));
        origin.quality.used_phases = line.value(at(51, 53), report).map(words::count);
        origin.quality.gap_deg = line.value(at(54, 57), report);
        origin.quality.nearest_km = line.value(at(58, 62), report);
        listed.id = numbered(line.text(84..=93)).filter(|_| by > 0);
        line.value(at(46, 50), report)
    };
    let letter = if is_spaced { ' ' } else { line.letter(45 + by) };
    listed.magnitudes.extend(hypoinverse::magnitude(letter, magnitude));
    listed.origin = Some(origin);
    Ok(())
}

fn lacks_hemispheres(origin: &Origin) -> bool {
    origin.warnings.iter().any(|warning| warning == NO_HEMISPHERES)
}

/// Whether it comes from a list of solutions, whose picks are in another file.
pub fn is_from_summary(origin: &Origin) -> bool {
    [METHOD, hypoinverse::METHOD].contains(&origin.method.as_str())
}

/// Puts the origins of summaries that name no hemispheres in those of the nearest station.
pub fn settle_hemispheres(events: &mut [Event], inventory: &Inventory) {
    let stations: Vec<Point> = inventory.stations_during(Span::ALL).iter().map(|station| station.point).collect();
    let nearest_km =
        |point: &Point| stations.iter().map(|at| geodesy::distance_km(*point, *at)).fold(f64::MAX, f64::min);
    let origins = events.iter_mut().flat_map(|event| &mut event.origins);
    for origin in origins.filter(|origin| lacks_hemispheres(origin) && !stations.is_empty()) {
        let Point { latitude, longitude } = origin.hypocentre.point;
        let mirrored = [latitude, -latitude]
            .into_iter()
            .flat_map(|north| [longitude, -longitude].map(|east| Point::new(north, east)));
        let nearest = mirrored.min_by(|one, other| nearest_km(one).total_cmp(&nearest_km(other)));
        origin.hypocentre.point = nearest.unwrap_or(origin.hypocentre.point);
        origin.warnings.retain(|warning| warning != NO_HEMISPHERES);
    }
}
