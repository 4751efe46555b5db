//! `abalo info`.

use std::collections::BTreeSet;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, bail, ensure};

use super::{Cell, TableFormat, check, messages, note, write_rows};
use crate::catalog::Catalog;
use crate::feed::segments::{Segment, segments};
use crate::feed::{FeedSettings, Source, Waveforms};
use crate::format::events::counted;
use crate::format::{self, events, foreign, packed, stations, waveform};
use crate::model::{Event, Outcome, Profile, Station, Status, Time};
use crate::pipeline::event_source::SQLITE_SIGNATURE;
use crate::pipeline::station_check::Census;

const SEGMENT_COLUMNS: [&str; 7] = ["stream", "start", "end", "rate", "samples", "min", "max"];
const FILE_COLUMNS: [&str; 4] = ["file", "kind", "format", "contents"];

#[derive(Debug, clap::Args)]
#[command(after_help = "Waveforms give one row for each run of samples without a gap; start and end are the times \
    of its first and last samples. Other files give one row each. When both are named, the rows are the waveforms' \
    and the other files are described on standard error.\n\nA folder is also checked, on standard error: what it holds, \
    which stations have waveforms, coordinates and responses, what will be picked, and what is missing for locations \
    and magnitudes. On a terminal the check takes the place of the rows. With --format csv or json there are only rows.")]
pub struct Arguments {
    /// Waveforms (files, folders or SDS trees), stations, events, picks, velocity models or catalogs
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// How to print the rows [default: csv]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<TableFormat>,
}

enum FileContents {
    Waveforms(Vec<Segment>),
    Other { kind: &'static str, format: String, contents: String },
}

pub fn run(arguments: &Arguments, shared: &super::Shared) -> Result<()> {
    shared.span()?;
    let (mut waveforms, mut others, mut failures) = (None::<Vec<Segment>>, Vec::new(), Vec::new());
    let mut sources = Vec::new();
    for path in &arguments.files {
        let contents = examine(path, shared);
        let is_source =
            matches!(contents, Ok(FileContents::Waveforms(_) | FileContents::Other { kind: "stations", .. }));
        sources.extend((is_source && (path.is_file() || path.is_dir())).then(|| Source::Path(path.clone())));
        match contents {
            Ok(FileContents::Waveforms(found)) => waveforms.get_or_insert_default().extend(found),
            Ok(FileContents::Other { kind, format, contents }) => {
                others.push([path.display().to_string(), kind.to_owned(), format, contents]);
            }
            Err(error) => failures.push(error),
        }
    }
    let format = arguments.format.unwrap_or(TableFormat::Csv);
    if let Some(found) = waveforms {
        for [file, kind, format, contents] in &others {
            note!("{file}: {kind}, {format}: {contents}");
        }
        let has_folder = arguments.files.iter().any(|path| path.is_dir());
        let is_for_a_person = arguments.format.is_none() && shared.output.is_none() && std::io::stdout().is_terminal();
        if has_folder && is_for_a_person {
            note!("(--format text or csv lists every run of samples)");
        } else {
            shared
                .write_result(|output| write_rows(&SEGMENT_COLUMNS, found.iter().map(segment_row), format, output))?;
        }
        if has_folder && matches!(arguments.format, None | Some(TableFormat::Text)) {
            let census = Census::of_segments(&found);
            if let Err(error) = shared.standalone(&sources).and_then(|it| check::describe_folders(&census, &it)) {
                note!("warning: a scan would stop: {error:#}");
            }
        }
    } else if !others.is_empty() {
        let rows = others.into_iter().map(|row| row.map(Cell::Text).to_vec());
        shared.write_result(|output| write_rows(&FILE_COLUMNS, rows, format, output))?;
    }
    let last = failures.pop();
    failures.iter().for_each(|error| note!("error: {error:#}"));
    last.map_or(Ok(()), Err)
}

fn segment_row(segment: &Segment) -> Vec<Cell> {
    vec![
        Cell::text(segment.stream),
        Cell::text(segment.first_sample),
        Cell::text(segment.last_sample),
        Cell::exact(segment.rate_hz),
        Cell::exact(segment.count),
        Cell::exact(segment.min),
        Cell::exact(segment.max),
    ]
}

fn examine(path: &Path, shared: &super::Shared) -> Result<FileContents> {
    let name = path.display().to_string();
    // A pipe can be read only once, so it is kept whole.
    let piped = if path.is_file() || path.is_dir() { None } else { Some(format::file::read(path)?) };
    let head = match &piped {
        Some(bytes) => bytes[..bytes.len().min(1 << 16)].to_vec(),
        None if path.is_dir() => Vec::new(),
        None => format::file::head(path)?,
    };
    let whole = || piped.clone().map_or_else(|| format::file::read(path), Ok);
    if head.starts_with(SQLITE_SIGNATURE) {
        describe_catalog(&Catalog::open_unchanged(path)?)
    } else if path.is_dir() || packed::recognise(&head).is_some() || holds_samples(&head, whole)? {
        let found = read_segments(path, piped.as_deref(), shared)?;
        if found.value.is_empty()
            && packed::recognise(&head).is_some()
            && let Some(contents) = describe_archive(&whole()?, &name, shared)
        {
            return Ok(contents);
        }
        if found.value.is_empty() && found.problems.is_empty() {
            note!("warning: {name}: no waveform was found");
        }
        Ok(FileContents::Waveforms(messages::warned(found)))
    } else if let Some(format) = foreign::recognise(&head) {
        bail!("{name}: {format}")
    } else if let Some(format) = stations::recognise(&head) {
        let epochs = messages::warned(stations::read_dated(&whole()?, &name, &shared.dates)?);
        Ok(FileContents::Other { kind: "stations", format: format.to_owned(), contents: describe_stations(&epochs) })
    } else if let Some(format) = events::recognise(&head) {
        describe_event_file(&whole()?, &name, format.name(), shared)
    } else {
        if packed::is_workbook(&head) {
            format::table::workbook::sheets(&whole()?, &name)?;
        }
        ensure!(!head.is_empty(), "{name}: the file is empty");
        describe_model(&name, &whole()?)
    }
}

/// A SEED volume without data, or a GSE message with only responses, is a station file.
fn holds_samples(head: &[u8], whole: impl Fn() -> Result<Vec<u8>>) -> Result<bool> {
    Ok(waveform::recognise(head).is_some()
        && (stations::recognise(head).is_none() || waveform::read(&whole()?, "").is_ok()))
}

fn read_segments(path: &Path, piped: Option<&[u8]>, shared: &super::Shared) -> Result<Outcome<Vec<Segment>>> {
    let waveforms = match piped {
        Some(bytes) => Waveforms::from_traces(messages::warned(waveform::read(bytes, &path.display().to_string())?)),
        None => {
            let settings = FeedSettings::for_profile(Profile::default());
            Waveforms::open(&[Source::Path(path.to_owned())], &settings, &shared.catalog_path(), &Arc::default())?
        }
    };
    Ok(segments(&waveforms, shared.span()?))
}

/// The stations, or else the events, in an archive without waveforms.
fn describe_archive(bytes: &[u8], name: &str, shared: &super::Shared) -> Option<FileContents> {
    let format = "archive".to_owned();
    match stations::read_dated(bytes, name, &shared.dates).map(messages::warned) {
        Ok(epochs) if !epochs.is_empty() => {
            Some(FileContents::Other { kind: "stations", format, contents: describe_stations(&epochs) })
        }
        _ => {
            let events = messages::warned(events::read(bytes, name, &shared.dates).ok()?);
            (!events.is_empty()).then(|| describe_events(&events, format))
        }
    }
}

fn describe_stations(epochs: &[Station]) -> String {
    let ids: BTreeSet<_> = epochs.iter().map(|station| station.id).collect();
    let channels = || epochs.iter().flat_map(|station| &station.channels);
    let with_response = channels().filter(|channel| channel.response.is_some()).count();
    let caveat = if epochs.iter().all(Station::has_position) { "" } else { "; no coordinates" };
    let (stations, epochs) = (counted(ids.len(), "station"), counted(channels().count(), "channel epoch"));
    format!("{stations}; {epochs}; {with_response} with a response{caveat}")
}

/// A picker's table names no events, and is none the worse for it.
fn describe_event_file(bytes: &[u8], name: &str, format: String, shared: &super::Shared) -> Result<FileContents> {
    let refusal = match events::read(bytes, name, &shared.dates) {
        Ok(events) => return Ok(describe_events(&messages::warned(events), format)),
        Err(refusal) => refusal,
    };
    let picks = events::read_picks(bytes, name, &shared.dates).ok().filter(|picks| !picks.value.is_empty());
    let picks = messages::warned(picks.ok_or(refusal)?);
    let contents =
        format!("{} of no event{}", counted(picks.len(), "pick"), period(picks.iter().map(|pick| pick.time)));
    Ok(FileContents::Other { kind: "picks", format, contents })
}

fn describe_events(events: &[Event], format: String) -> FileContents {
    let total = |of: fn(&Event) -> usize, noun: &str| counted(events.iter().map(of).sum(), noun);
    let picks = total(|event| event.picks.len(), "pick");
    let count = counted(events.len(), "event");
    if !events.is_empty() && events.iter().all(|event| event.origins.is_empty()) {
        let times = events.iter().flat_map(|event| &event.picks).map(|pick| pick.time);
        return FileContents::Other { kind: "picks", format, contents: format!("{picks} of {count}{}", period(times)) };
    }
    let times = period(events.iter().filter_map(Event::origin).map(|origin| origin.hypocentre.time));
    let origins = total(|event| event.origins.len(), "origin");
    let magnitudes = total(|event| event.magnitudes.len(), "magnitude");
    let contents = format!("{count}{times}; {origins}; {picks}; {magnitudes}");
    FileContents::Other { kind: "events", format, contents }
}

fn describe_catalog(catalog: &Catalog) -> Result<FileContents> {
    let mut events = catalog.summaries(0, None)?;
    events.retain(|event| event.status == Status::Active);
    let reviewed = events.iter().filter(|event| event.label.is_some()).count();
    let times = period(events.iter().map(|event| event.hypocentre.time));
    let contents = format!("{}{times}; {reviewed} reviewed", counted(events.len(), "event"));
    Ok(FileContents::Other { kind: "catalog", format: "SQLite".to_owned(), contents })
}

/// A model has no signature, so only its file's ending tells a faulty one from some other text.
fn describe_model(name: &str, bytes: &[u8]) -> Result<FileContents> {
    let is_named_as_model = [".nd", ".tvel"].iter().any(|ending| name.to_lowercase().ends_with(ending));
    match format::velocity_model::parse(bytes, name) {
        Ok(model) => {
            let contents = format!("down to {} km; Moho at {} km", model.own_depth_km(), model.moho_km());
            messages::warn(&model.provenance().assumptions);
            Ok(FileContents::Other { kind: "velocity model", format: model.provenance().format.to_owned(), contents })
        }
        Err(error) if is_named_as_model => Err(error),
        Err(_) => bail!("{name}: this is no waveform, station, event, model or catalog file that abalo knows"),
    }
}

fn period(times: impl Iterator<Item = Time> + Clone) -> String {
    let ends = times.clone().min().zip(times.max());
    ends.map(|(first, last)| format!(" from {} to {}", first.iso(0), last.iso(0))).unwrap_or_default()
}
