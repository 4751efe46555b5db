//! The stations of many files, of which waveforms' headers count least.

use std::collections::HashSet;
use std::io::{Read, Seek};

use anyhow::{Context, Result};

use super::headers::Headers;
use super::{combine, gse, read_plain, recognise, seed, seisan};
use crate::format::file::Input;
use crate::format::table::{DateOptions, workbook};
use crate::format::waveform::{self, WaveformFormat};
use crate::format::{packed, text, xml};
use crate::model::{Channel, Outcome, Problem, Station, StationId, Time};

#[derive(Default)]
pub struct StationFiles {
    listed: Vec<Station>,
    /// From files that each hold until the next one of their channel.
    calibrations: Vec<Station>,
    headers: Headers,
    problems: Vec<Problem>,
}

impl StationFiles {
    pub fn add_stations(&mut self, stations: Outcome<Vec<Station>>) {
        self.listed.extend(stations.collect_into(&mut self.problems));
    }

    /// Adds a file that must describe stations, or an archive with some that do.
    pub fn add(&mut self, bytes: &[u8], name: &str, dates: &DateOptions) -> Result<()> {
        if packed::is_workbook(bytes) {
            let sheets = workbook::known_sheets(bytes, name, |text| recognise(text).is_some())?;
            return sheets.iter().try_for_each(|sheet| self.add(sheet.text.as_bytes(), &sheet.name, dates));
        }
        let head = Input::Memory(bytes).head()?;
        if packed::recognise(&head).is_some() || has_station_headers(&head).is_some() {
            let mut found = StationFiles::default();
            found.search(std::io::Cursor::new(bytes), name, dates).with_context(|| name.to_owned())?;
            if found.is_empty() {
                let nothing =
                    Problem::new(name, "it holds no station file, and no waveform that describes its station");
                return Err(found.problems.into_iter().next().unwrap_or(nothing).into());
            }
            self.merge(found);
            return Ok(());
        }
        let stations = read_plain(bytes, name, dates)?.collect_into(&mut self.problems);
        let text = text::decode(&head);
        let is_text = xml::root_name(bytes).is_none() && !seed::recognise(&head);
        let is_calibration = is_text && (gse::recognise(&text) || seisan::recognise(&text));
        if is_calibration { &mut self.calibrations } else { &mut self.listed }.extend(stations);
        Ok(())
    }

    /// Adds whatever a file of any kind says of stations. A station file that cannot be read is only a problem.
    pub fn search(&mut self, input: impl Read + Seek, name: &str, dates: &DateOptions) -> Result<()> {
        let problems = packed::walk(input, name, &mut |member| {
            let name = member.name;
            if let Some(format) = has_station_headers(member.head) {
                self.add_headers(format, Input::Memory(&member.bytes()?));
            } else if let Some(bytes) = member.bytes_if(holds_station_list)? {
                self.add(&bytes, name, dates)?;
            }
            Ok(())
        })?;
        self.problems.extend(problems);
        Ok(())
    }

    /// What is wrong with the file is told by whoever reads its samples.
    pub fn add_headers(&mut self, format: WaveformFormat, input: Input<'_>) {
        let layout = waveform::layout(format, input, "").map(|layout| layout.value).unwrap_or_default();
        layout.stations.into_iter().for_each(|station| self.headers.add(station));
    }

    pub fn merge(&mut self, other: StationFiles) {
        self.listed.extend(other.listed);
        self.calibrations.extend(other.calibrations);
        other.headers.into_stations().for_each(|station| self.headers.add(station));
        self.problems.extend(other.problems);
    }

    pub fn is_empty(&self) -> bool {
        !self.has_station_file() && self.headers.channels().next().is_none()
    }

    /// Of the headers that say that their samples are ground motion, keeps only some.
    pub fn retain_ground_motion(&mut self, is_kept: impl Fn(&Channel) -> bool) {
        self.headers.retain(|channel| !channel.is_ground_motion() || is_kept(channel));
    }

    pub fn has_station_file(&self) -> bool {
        !self.listed.is_empty() || !self.calibrations.is_empty()
    }

    /// Headers give the channels that no file describes, and the places that none gives. Unless `adds_stations`, they
    /// do so only for stations that some file names.
    pub fn into_stations(mut self, adds_stations: bool) -> Outcome<Vec<Station>> {
        self.list_calibrations();
        let mut places = self.headers.places();
        places.retain(|place| {
            let mut namesakes = self.listed.iter().filter(|listed| listed.id.matches(place.id)).peekable();
            (adds_stations || namesakes.peek().is_some()) && !namesakes.any(Station::has_position)
        });
        let placed = places.iter().map(|place| place.id).collect();
        self.listed.extend(places);
        if self.headers.channels().next().is_some() {
            self.list_header_channels(&placed);
        }
        Outcome { value: self.listed, problems: self.problems }
    }

    /// A channel keeps its own place only at the stations that headers have `placed`.
    fn list_header_channels(&mut self, placed: &HashSet<StationId>) {
        let inventory = combine(self.listed.clone()).value;
        for channel in self.headers.channels() {
            let time = channel.epoch.start.plus_seconds(channel.epoch.seconds() / 2.0);
            let described = inventory.channel(&channel.stream, time, channel.rate_hz);
            let response = described.and_then(|described| described.response.as_deref());
            let is_overruled = channel.is_ground_motion() && response.is_some_and(|it| !it.stages.is_empty());
            if is_overruled {
                let cause = "its SAC header says that the samples are ground motion, so its response is not applied";
                self.problems.push(Problem::new(channel.stream, cause));
            }
            let adds_response = channel.response.is_some() && response.is_none();
            let is_known = inventory.station(channel.stream.station_id(), time).is_some();
            if is_known && (described.is_none() || adds_response || is_overruled) {
                let is_placed = placed.contains(&channel.stream.station_id());
                let (point, elevation_m) = if is_placed { (channel.point, channel.elevation_m) } else { (None, None) };
                self.listed.push(Station::unplaced(Channel { point, elevation_m, ..channel.clone() }));
            }
        }
    }

    fn list_calibrations(&mut self) {
        let key = |station: &Station| (station.channels[0].stream, station.epoch.start);
        self.calibrations.sort_by_key(key);
        let mut next = None;
        for station in self.calibrations.iter_mut().rev() {
            let (stream, start) = key(station);
            if let Some((_, later)) = next.filter(|&(other, later)| other == stream && later > start)
                && station.epoch.end == Time::MAX
            {
                (station.epoch.end, station.channels[0].epoch.end) = (later, later);
            }
            next = Some((stream, start));
        }
        self.listed.append(&mut self.calibrations);
    }
}

/// The format of a waveform file whose headers may describe stations. A GSE message with responses is a station file.
pub fn has_station_headers(head: &[u8]) -> Option<WaveformFormat> {
    let has_responses = |format: &WaveformFormat| *format == WaveformFormat::Gse && gse::recognise(&text::decode(head));
    waveform::recognise(head).filter(|format| *format != WaveformFormat::MiniSeed && !has_responses(format))
}

fn holds_station_list(head: &[u8]) -> bool {
    seed::recognise(head) || waveform::recognise(head) != Some(WaveformFormat::MiniSeed) && recognise(head).is_some()
}
