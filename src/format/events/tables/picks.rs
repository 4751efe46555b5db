//! A row for each pick.

use std::collections::{HashMap, HashSet};
use std::io::Write;

use anyhow::Result;

use super::weights::Weights;
use super::{cell, count_unread, event_name, write_csv};
use crate::format::events::words::{self, decimal, or_empty};
use crate::format::events::{Contents, ConversionReport};
use crate::format::table::{Column, DateOptions, Row, Table, names};
use crate::model::{BulletinPick, Code, CodeError, Event, Id, Outcome, Pick, Problem, StreamId, Time};

/// GaMMA calls the station `id` and the phase `type`.
const STATION: &[&str] = &names::joined::<{ names::STATION.len() + 1 }>(&[names::STATION, &["id"]]);
const PHASE: &[&str] = &names::joined::<{ names::PHASE.len() + 1 }>(&[names::PHASE, &["type"]]);
pub const REQUIRED: &[&[&str]] = &[STATION, PHASE, names::ANY_PICK_TIME];
const UNCERTAINTY: &[&str] = &["uncertainty_s", "uncertainty", "time_uncertainty", "incerteza", "incertidumbre"];
const PROBABILITY: &[&str] =
    &["probability", "prob", "phase_score", "phase_prob", "peak_value", "probabilidade", "probabilidad"];
const MODE: &[&str] = &["mode", "evaluation_mode", "modo"];

struct Columns {
    event: Option<Column>,
    network: Option<Column>,
    station: Column,
    location: Option<Column>,
    channel: Option<Column>,
    phase: Column,
    uncertainty: Option<Column>,
    snr: Option<Column>,
    probability: Option<Column>,
    amplitude_mm: Option<Column>,
    polarity: Option<Column>,
    onset: Option<Column>,
    mode: Option<Column>,
    status: Option<Column>,
    weights: Weights,
    /// A dash is a polarity only where a plus is one. Elsewhere it is an empty cell.
    has_signs: bool,
}

/// Lists of events and of stations may have an `id` and a `type` too, but then they have places.
pub fn recognise(head: &[u8]) -> bool {
    Table::header_only(head, REQUIRED)
        .is_some_and(|table| table.column(names::PHASE).is_some() || table.column(names::LATITUDE).is_none())
}

/// Picks with an `event` cell make events without origins; the others are loose.
pub fn read(bytes: &[u8], name: &str, dates: &DateOptions) -> Result<Outcome<Contents>> {
    let table = Table::parse(bytes, name, REQUIRED)?;
    let mut report = ConversionReport::new(name);
    let columns = Columns::find(&table, &mut report)?;
    let mut contents = Contents::default();
    let mut places: HashMap<&str, usize> = HashMap::new();
    let mut seen = HashSet::new();
    for (row, time) in table.rows().into_iter().zip(table.times(dates)?) {
        let pick = time.and_then(|time| columns.pick(row, time, &mut report));
        let Some(pick) = report.keep(pick) else { continue };
        let event = event_name(row.word(columns.event));
        contents.has_unassociated |= event.is_empty() && !row.text(columns.event).is_empty();
        match event {
            event if !seen.insert((event, pick.id.clone())) => report.dropped(1, "repeated rows"),
            "" => contents.loose_picks.push(pick),
            event => {
                let place = *places.entry(event).or_insert_with(|| {
                    contents.events.push(Event { id: Id::new(event), ..Event::default() });
                    contents.events.len() - 1
                });
                contents.events[place].picks.push(pick);
            }
        }
    }
    // An export of an event without arrivals marks all its picks as not used.
    for event in contents.events.iter_mut().filter(|event| event.picks.iter().all(|pick| pick.weight == Some(0.0))) {
        event.picks.iter_mut().for_each(|pick| pick.weight = None);
    }
    count_unread(&table, &mut report);
    Ok(report.finish(contents))
}

impl Columns {
    fn find(table: &Table, report: &mut ConversionReport) -> Result<Columns> {
        let (station, phase) = (table.require(STATION)?, table.require(PHASE)?);
        let polarity = table.column(names::POLARITY);
        Ok(Columns {
            event: table.column(names::EVENT),
            network: table.column(names::NETWORK),
            station,
            location: table.column(names::LOCATION),
            channel: table.column(names::CHANNEL),
            phase,
            uncertainty: table.column(UNCERTAINTY),
            snr: table.column(&["snr"]),
            probability: table.column(PROBABILITY),
            amplitude_mm: table.column(&["amplitude_mm"]),
            onset: table.column(&["onset"]),
            mode: table.column(MODE),
            status: table.column(&["evaluation_status", "status"]),
            weights: Weights::find(table, station, phase, report),
            has_signs: table.rows().iter().any(|row| row.text(polarity) == "+"),
            polarity,
        })
    }

    fn pick(&self, row: Row, time: Time, report: &mut ConversionReport) -> Result<Pick, Problem> {
        let stream = self.stream(row).map_err(|error| row.problem(error))?;
        let phase = words::phase(row.word(self.phase)).map_err(|error| row.problem(error))?;
        if stream.station.is_empty() || phase.0.is_empty() {
            return Err(row.problem("a pick needs a station and a phase"));
        }
        if time == Time::default() {
            return Err(row.problem("the time is the start of 1970, which stands for none"));
        }
        let motion = match row.text(self.polarity) {
            sign @ "-" if self.has_signs => sign,
            doubt @ "?" => doubt,
            _ => row.word(self.polarity),
        };
        let polarity = words::polarity(motion);
        report.dropped(usize::from(polarity.is_none() && !motion.is_empty()), "unknown polarities");
        let is_rejected = row.text(self.status).eq_ignore_ascii_case("rejected");
        let weight = if is_rejected { Some(0.0) } else { self.weights.of(row, report) };
        let probability = report.keep(row.optional_number(self.probability)).flatten().filter(|&value| value >= 0.0);
        if let Some(value) = probability.filter(|value| !(0.0..=1.0).contains(value)) {
            return Err(row.problem(format_args!("the probability {value} is outside 0..1; is it in percent?")));
        }
        let mut positive = |column| report.keep(row.optional_number(column)).flatten().filter(|&value| value > 0.0);
        Ok(Pick {
            uncertainty_s: positive(self.uncertainty),
            snr: positive(self.snr),
            probability,
            amplitude_mm: positive(self.amplitude_mm),
            onset: words::onset(row.text(self.onset)),
            mode: words::mode(row.text(self.mode)),
            polarity,
            weight,
            ..Pick::new(stream, phase, time)
        })
    }

    /// The station's cell may hold `STA`, `NET.STA`, `NET.STA.LOC` or `NET.STA.LOC.CHA`.
    fn stream(&self, row: Row) -> Result<StreamId, CodeError> {
        let (network, location, channel) = (row.word(self.network), row.word(self.location), row.word(self.channel));
        let codes = match row.text(self.station).splitn(4, '.').collect::<Vec<&str>>()[..] {
            [network, station] => [network, station, location, channel],
            [network, station, location] => [network, station, location, channel],
            [network, station, location, channel] => [network, station, location, channel],
            _ => [network, row.text(self.station), location, channel],
        };
        let [network, station, location, channel] = codes.map(Code::new);
        Ok(StreamId { network: network?, station: station?, location: location?, channel: channel? })
    }
}

#[rustfmt::skip]
const WRITTEN: [&str; 18] = [
    "event", "network", "station", "location", "channel", "phase", "time", "uncertainty_s", "snr", "polarity", "onset",
    "mode", "used", "weight", "residual_s", "distance_km", "azimuth_deg", "takeoff_deg",
];

pub fn write(events: &[Event], output: &mut dyn Write) -> Result<()> {
    let rows = events.iter().flat_map(|event| event.readings().into_iter().map(move |reading| row(event, reading)));
    write_csv(WRITTEN, rows, output)
}

fn row(event: &Event, reading: BulletinPick) -> [String; 18] {
    let BulletinPick { pick, arrival } = reading;
    [
        cell(&event.id),
        cell(pick.stream.network),
        cell(pick.stream.station),
        cell(pick.stream.location),
        cell(pick.stream.channel),
        cell(reading.phase()),
        pick.time.to_string(),
        decimal(pick.uncertainty_s, 3),
        decimal(pick.snr, 1),
        or_empty(pick.polarity.map(words::polarity_name)),
        or_empty(pick.onset.map(words::onset_name)),
        words::mode_name(pick.mode).to_owned(),
        reading.is_used().to_string(),
        decimal(arrival.map(|arrival| arrival.weight), 2),
        decimal(arrival.and_then(|arrival| arrival.residual_s), 3),
        decimal(arrival.and_then(|arrival| arrival.distance_km), 2),
        decimal(arrival.and_then(|arrival| arrival.azimuth_deg), 1),
        decimal(arrival.and_then(|arrival| arrival.takeoff_deg), 1),
    ]
}
