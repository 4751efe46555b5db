//! GSE2 waveforms, which IMS1.0 and IMS2.0 messages also carry, and those of GSE1.
//!
//! Samples are whole numbers in text, plain or as differences in six-bit characters (CM6), followed by a checksum.

use anyhow::{Context, Result, bail, ensure};

use super::{Encoding, Layout, SampleBlock};
use crate::format::fortran::{self, Fields};
use crate::format::stations::headers::HeaderStation;
use crate::format::text;
use crate::model::{Code, Outcome, Problem, SampleRun, StreamId, Time};

const CHECKSUM_MODULUS: i64 = 100_000_000;
const CM6_CHARACTERS: &[u8; 64] = b"+-0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

struct Header {
    run: SampleRun,
    compressed: bool,
    /// How many times the samples were differenced.
    differences: usize,
    station: HeaderStation,
}

pub fn recognise(head: &[u8]) -> bool {
    text::decode(head).lines().any(starts_waveform)
}

/// CM6 has no blank, so its lines cannot be taken for this or for any other keyword with one.
fn starts_waveform(line: &str) -> bool {
    let rest = line.strip_prefix("WID2 ").or_else(|| line.strip_prefix("WID1 "));
    rest.is_some_and(|rest| rest.trim_start().starts_with(|letter: char| letter.is_ascii_digit()))
}

fn starts_samples(line: &str) -> bool {
    matches!(line.trim_end(), "DAT1" | "DAT2")
}

/// A waveform that is damaged, or whose checksum is wrong, is left out.
pub fn layout(bytes: &[u8], name: &str) -> Outcome<Layout> {
    let text = text::decode(bytes);
    let mut lines = text.lines().zip(1..).peekable();
    let (mut found, mut decoded) = (Outcome::<Layout>::default(), Vec::new());
    while let Some((first, number)) =
        lines.find(|&(line, _): &(&str, usize)| starts_waveform(line) || starts_samples(line))
    {
        let mut rest = std::iter::from_fn(|| lines.next_if(|(line, _)| !starts_waveform(line)).map(|(line, _)| line));
        match waveform(first, &mut rest) {
            Ok((header, samples)) => {
                found.value.blocks.push(SampleBlock::new(header.run, decoded.len() as u64, Encoding::Integer32, false));
                found.value.stations.extend(header.station.during(header.run));
                decoded.extend(samples.into_iter().flat_map(i32::to_le_bytes));
            }
            Err(error) => {
                let cause = format!("{error:#}; this waveform is left out");
                found.problems.push(Problem::new(format_args!("{name} line {number}"), cause));
            }
        }
    }
    found.value.decoded = Some(decoded);
    found
}

fn waveform<'a>(first: &str, lines: &mut impl Iterator<Item = &'a str>) -> Result<(Header, Vec<i32>)> {
    ensure!(starts_waveform(first), "no valid WID2 line comes before these samples");
    let fields = Fields(first.as_bytes());
    let mut header = if first.starts_with("WID2") { Header::of_gse2(fields) } else { Header::of_gse1(fields) }?;
    let SampleRun { rate_hz, count, .. } = header.run;
    ensure!((1e-6..=1e7).contains(&rate_hz), "the sampling rate, {rate_hz} Hz, is impossible");
    for line in lines.by_ref().take_while(|line| !starts_samples(line)) {
        if line.starts_with("STA2 ") {
            header.take_station(line);
        }
    }
    // The header's count is not trusted with the memory: each sample takes at least one byte of the file.
    let (mut samples, mut unfinished) = (Vec::new(), None);
    let stated = loop {
        let line = lines.next().context("the file ends before its checksum")?.trim_end();
        if let Some(stated) = line.strip_prefix("CHK2 ").or_else(|| line.strip_prefix("CHK1 ")) {
            break stated.trim().parse::<i64>().ok().with_context(|| format!("{stated:?} is not a checksum"))?;
        } else if header.compressed {
            add_cm6(line, &mut unfinished, &mut samples)?;
        } else {
            for word in line.split_whitespace() {
                samples.push(word.parse().ok().with_context(|| format!("{word:?} is not a whole number"))?);
            }
        }
    };
    ensure!(samples.len() >= count, "it has {} of its {count} samples", samples.len());
    samples.truncate(count);
    for _ in 0..header.differences {
        (1..count).for_each(|index| samples[index] = samples[index].wrapping_add(samples[index - 1]));
    }
    // Programs disagree on its sign.
    let (found, stated) = (checksum(&samples).unsigned_abs(), stated.unsigned_abs());
    ensure!(found == stated, "the samples of {} have the checksum {found} and not {stated}", header.run.stream);
    Ok((header, samples))
}

/// Each character has a bit that says that more follow, and five of the number. The first of those is its sign.
fn add_cm6(line: &str, unfinished: &mut Option<(bool, i32)>, samples: &mut Vec<i32>) -> Result<()> {
    for byte in line.bytes() {
        let Ok(bits) = CM6_CHARACTERS.binary_search(&byte).map(|bits| bits as i32) else {
            bail!("{:?} is not a character of CM6", char::from(byte));
        };
        let (is_negative, size) = match unfinished.take() {
            None => (bits & 16 != 0, bits & 15),
            Some((is_negative, size)) => (is_negative, (size << 5) | (bits & 31)),
        };
        if bits & 32 == 0 {
            samples.push(if is_negative { size.wrapping_neg() } else { size });
        } else {
            *unfinished = Some((is_negative, size));
        }
    }
    Ok(())
}

fn checksum(samples: &[i32]) -> i64 {
    samples.iter().fold(0, |sum, &sample| (sum + i64::from(sample) % CHECKSUM_MODULUS) % CHECKSUM_MODULUS)
}

/// The auxiliary code tells a station's sensors apart as SEED's location does, but longer ones are mere remarks.
pub fn stream_of(station: Code, channel: &str, auxiliary: Code) -> StreamId {
    let channel = Code::new(&channel.to_ascii_uppercase()).unwrap_or_default();
    let location = if auxiliary.as_str().len() <= 2 { auxiliary } else { Code::default() };
    StreamId { station, location, channel, ..StreamId::default() }
}

/// `2024/03/05 13:58`, from its first column, with seconds in the given columns.
pub fn time_at(line: Fields<'_>, at: usize, seconds: std::ops::RangeInclusive<usize>) -> Result<Time> {
    let date = [line.count(at..=at + 3)?, line.count(at + 5..=at + 6)?, line.count(at + 8..=at + 9)?];
    line.time(date, [at + 11..=at + 12, at + 14..=at + 15, seconds])
}

impl Header {
    fn of_gse2(line: Fields<'_>) -> Result<Header> {
        let stream = stream_of(line.code(30..=34), &line.text(36..=38), line.code(40..=43));
        let (start, rate_hz, count) = (time_at(line, 6, 23..=28)?, line.number(58..=68)?, line.count(49..=56)?);
        let compressed = is_compressed(&line.text(45..=47))?;
        // -1 stands for an angle that is not known.
        let angle = |columns| line.optional(columns).ok().flatten().filter(|degrees| *degrees >= 0.0);
        let station =
            HeaderStation { azimuth_deg: angle(96..=100), from_vertical_deg: angle(102..=105), ..Default::default() };
        let differences = if compressed { 2 } else { 0 };
        Ok(Header { run: SampleRun { stream, start, rate_hz, count }, compressed, differences, station })
    }

    fn of_gse1(line: Fields<'_>) -> Result<Header> {
        let stream = stream_of(line.code(37..=42), &line.text(53..=54), Code::default());
        let new_year = line.time([line.count(6..=10)?, 1, 1], [15..=16, 18..=19, 21..=22])?;
        let (day, milliseconds) = (line.count(11..=13)?, line.count(24..=26)?);
        ensure!((1..=366).contains(&day), "{day} is not a day of the year");
        let start = new_year.plus_nanos(((day as i64 - 1) * 86_400_000 + milliseconds as i64) * 1_000_000);
        let run = SampleRun { stream, start, rate_hz: line.number(56..=66)?, count: line.count(28..=35)? };
        let (compressed, differences) = (is_compressed(&line.text(75..=78))?, line.count(80..=80).unwrap_or(0));
        Ok(Header { run, compressed, differences, station: HeaderStation::default() })
    }

    /// Writers keep to the columns of this line only for the network. Heights are in kilometres, and -0.999 is none.
    fn take_station(&mut self, line: &str) {
        let fields = Fields(line.as_bytes());
        self.run.stream.network = fields.code(6..=14);
        let mut words = line.get(14..).unwrap_or_default().split_whitespace();
        if !fields.text(15..=35).is_empty() {
            self.station.place = words.next().and_then(fortran::number).zip(words.next().and_then(fortran::number));
        }
        // The name of the datum may hold a whole number, as `WGS 84` does.
        let numbers = words.skip_while(|word| !word.contains('.')).filter_map(fortran::number);
        let mut heights_m = numbers.map(|km| if km == -0.999 || km.abs() > 12.0 { 0.0 } else { km * 1000.0 });
        (self.station.elevation_m, self.station.depth_m) = (heights_m.next(), heights_m.next());
    }
}

fn is_compressed(encoding: &str) -> Result<bool> {
    match encoding {
        "CM6" | "CMP6" => Ok(true),
        "INT" | "INTV" => Ok(false),
        _ => bail!("its samples are encoded as {encoding:?}, and abalo reads only CM6 and INT"),
    }
}
