//! The phase file that ph2dt prepares for hypoDD, and hypoDD's lists of events before and after relocation.

use std::collections::HashSet;
use std::io::{self, Write};

use anyhow::Result;

use super::{field, in_hundreds, number, numbers, stream, weight};
use crate::format::events::cards::listed::{ListedEvent, origin_at, set_errors, time_of};
use crate::format::events::words::{self, decimal};
use crate::format::events::{ConversionReport, limits};
use crate::model::{Arrival, BulletinPick, Event, Id, NANOS_PER_SECOND, Origin, Outcome, Phase, Pick, Time};

const METHOD: &str = "hypoDD";
/// hypoDD's identifiers are integers of so many digits.
const ID_DIGITS: usize = 9;
const LONGEST_TRAVEL_S: f64 = 7200.0;
/// The fields of `event.dat`, `hypoDD.loc` and `hypoDD.reloc`.
const LISTED_FIELDS: usize = 10;
const LOCATED_FIELDS: usize = 18;
const RELOCATED_FIELDS: usize = 24;

pub fn recognise(text: &str) -> bool {
    let mut lines = text.lines().filter(|line| !line.trim().is_empty()).take(5);
    lines.any(|line| {
        is_event(line) && read_event(line, &mut ListedEvent::default(), &mut ConversionReport::new("")).is_ok()
    })
}

/// Any other line that starts with the mark is a comment. A damaged heading still ends the event before it.
fn is_event(line: &str) -> bool {
    match line.trim_start().strip_prefix('#') {
        Some(rest) => {
            rest.trim_start().starts_with(|letter: char| letter.is_ascii_digit())
                || rest.split_whitespace().filter(|word| number(word).is_ok()).count() >= LISTED_FIELDS
        }
        None => line.split_whitespace().nth(LISTED_FIELDS - 1).is_some(),
    }
}

pub fn read(text: &str, name: &str) -> Result<Outcome<Vec<Event>>> {
    limits::check_records(text.lines().count(), name)?;
    let mut report = ConversionReport::new(name);
    let (mut events, mut listed) = (Vec::new(), ListedEvent::default());
    for (number, line) in (1..).zip(text.lines().map(str::trim)) {
        let read = match listed.origin.as_ref().map(|origin| origin.hypocentre.time) {
            _ if is_event(line) => {
                events.extend(listed.finish(&mut report));
                read_event(line, &mut listed, &mut report)
            }
            _ if line.is_empty() || line.starts_with(['#', '*']) => Ok(()),
            Some(time) => read_phase(line, time, &mut listed),
            None => {
                report.dropped(1, "lines of no event");
                Ok(())
            }
        };
        read.unwrap_or_else(|cause| report.fault(number, cause));
        limits::check_events(events.len(), name)?;
    }
    events.extend(listed.finish(&mut report));
    Ok(report.finish(events))
}

fn read_event(line: &str, listed: &mut ListedEvent, report: &mut ConversionReport) -> Result<(), String> {
    let heading = line.trim_start().strip_prefix('#');
    let fields: Vec<&str> = heading.unwrap_or(line).split_whitespace().collect();
    let optional = |index: usize| number(fields[index]).ok();
    let (time, [latitude, longitude, depth_km], magnitude, errors, id) = match (heading, fields.len()) {
        (Some(_), 14) => {
            (numbers(&fields)?, numbers(&fields[6..])?, optional(9), [10, 11, 12].map(optional), fields[13])
        }
        (None, LISTED_FIELDS) if fields[0].len() == 8 => {
            let [date, clock] = numbers(&fields)?;
            let ([year, month, day], [hour, minute, second]) = (in_hundreds(date), in_hundreds(clock / 100.0));
            let time = [year, month, day, hour, minute, (second * 100.0).round() / 100.0];
            (time, numbers(&fields[2..])?, optional(5), [6, 7, 8].map(optional), fields[9])
        }
        (None, LOCATED_FIELDS | RELOCATED_FIELDS) if fields[10].len() == 4 => {
            // These errors are in metres.
            let [east, north, down] = [7, 8, 9].map(|index| Some(optional(index)? / 1000.0));
            let errors = [east.zip(north).map(|(east, north)| east.max(north)), down, None];
            (numbers(&fields[10..])?, numbers(&fields[1..])?, optional(16), errors, fields[0])
        }
        _ => return Err("an event needs its time, place, magnitude, two errors, RMS and number".to_owned()),
    };
    let mut origin = origin_at(time_of(time)?, latitude, longitude, Some(depth_km), METHOD)?;
    set_errors(&mut origin, errors);
    report.dropped(usize::from(magnitude == Some(0.0)), "magnitudes of 0 that stand for none");
    listed.magnitudes.extend(magnitude.filter(|&value| value != 0.0).map(|value| ("M".to_owned(), value)));
    (listed.id, listed.origin) = (Some(Id::new(id)), Some(origin));
    Ok(())
}

fn read_phase(line: &str, origin: Time, listed: &mut ListedEvent) -> Result<(), String> {
    let [station, travel_time, weight, phase] = line.split_whitespace().collect::<Vec<&str>>()[..] else {
        return Err("a pick needs its station, travel time, weight and phase".to_owned());
    };
    let travel_s = number(travel_time)?;
    if travel_s.abs() > LONGEST_TRAVEL_S {
        return Err(format!("{travel_time:.20} s is no travel time"));
    }
    let phase = words::phase(phase).map_err(|error| error.to_string())?;
    let pick = Pick {
        // A minus asks ph2dt to keep the pick whatever its limits are.
        weight: Some(number(weight)?.abs().min(1.0)),
        ..Pick::new(stream(station, "")?, phase, origin.plus_seconds(travel_s))
    };
    let arrival = Arrival::of(&pick);
    listed.add(pick, arrival, false);
    Ok(())
}

/// Events keep their identifiers if all are numbers that hypoDD can take, and are otherwise numbered from 1.
pub fn write(events: &[Event], report: &mut ConversionReport, output: &mut dyn Write) -> io::Result<()> {
    let located: Vec<(&Event, &Origin)> = events.iter().filter_map(|event| Some((event, event.origin()?))).collect();
    let is_number = |id: &str| (1..=ID_DIGITS).contains(&id.len()) && id.bytes().all(|digit| digit.is_ascii_digit());
    let are_numbers = located.iter().all(|(event, _)| is_number(event.id.as_str()));
    report.dropped(if are_numbers { 0 } else { located.len() }, "identifiers that were replaced by numbers from 1");
    for ((event, origin), number) in located.into_iter().zip(1_usize..) {
        let id = if are_numbers { event.id.to_string() } else { number.to_string() };
        write_event(event, origin, &id, report, output)?;
    }
    Ok(())
}

fn write_event(
    event: &Event,
    origin: &Origin,
    id: &str,
    report: &mut ConversionReport,
    output: &mut dyn Write,
) -> io::Result<()> {
    let Origin { hypocentre, errors, quality, .. } = origin;
    let time = hypocentre.time.rounded(4);
    let or_zero =
        |value: Option<f64>, decimals| decimal(value.filter(|value| value.is_finite()).unwrap_or(0.0), decimals);
    report.dropped(usize::from(origin.is_ambiguous()), "marks of ambiguous origins");
    report.dropped(usize::from(origin.depth_unknown), "unknown depths that were written as 0");
    writeln!(
        output,
        "# {} {:7.4} {:10.6} {:11.6} {:8.3} {:>5} {:>7} {:>7} {:>6} {id:>ID_DIGITS$}",
        time.civil().strftime("%Y %m %d %H %M"),
        time.seconds_since(time.floor(60 * NANOS_PER_SECOND)),
        hypocentre.point.latitude,
        hypocentre.point.longitude,
        hypocentre.depth_km,
        or_zero(event.magnitude().and_then(|magnitude| magnitude.measured()), 2),
        or_zero(errors.ellipse.map(|ellipse| ellipse.semi_major_km), 3),
        or_zero(errors.depth_km, 3),
        or_zero(quality.rms_s, 3),
    )?;
    let mut readings = event.readings();
    // hypoDD knows one P and one S at a station: the first that is used.
    readings.sort_by_key(|reading| weight(reading, Some(origin)) == 0.0);
    let mut written = HashSet::new();
    for reading in readings {
        let BulletinPick { pick, .. } = reading;
        match reading
            .phase()
            .wave()
            .filter(|&wave| reading.phase().is_direct() && written.insert((pick.stream.station, wave)))
        {
            Some(wave) => {
                let (station, travel_s) = (field(pick.stream.station.as_str()), pick.time.seconds_since(time));
                let weight = weight(&reading, Some(origin));
                writeln!(output, "{station:<7} {travel_s:9.4} {weight:5.3} {}", Phase::from(wave))?;
                report.dropped(usize::from(!pick.stream.network.is_empty()), "network codes");
            }
            None => report.dropped(1, "picks other than the first P and S of a station"),
        }
    }
    Ok(())
}
