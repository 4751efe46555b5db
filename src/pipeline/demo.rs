//! The simulated network as files that the other commands read.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;

use super::Progress;
use crate::analysis::simulate::{Scenario, Simulation, TrueEvent, clear_stations};
use crate::format::{file, miniseed, stations};
use crate::model::{NANOS_PER_SECOND, Pick, Polarity, Span, StreamId, Time};

const DAY_NANOS: i64 = 86_400 * NANOS_PER_SECOND;
/// A thread holds about this many samples of each component at a time.
const PIECE_SAMPLES: f64 = 400_000.0;

/// Writes the demo's waveforms and station file into a folder, which is then a source. Takes a second or two.
pub fn write_archive(folder: &Path, progress: &Progress) -> Result<()> {
    write_recordings(&Simulation::new(Scenario::demo())?, folder, progress)
}

/// Writes an SDS tree and `stations.xml`, and the truth as `events.csv` and `picks.csv`. It overwrites nothing.
pub fn write_with_truth(simulation: &Simulation, folder: &Path, progress: &Progress) -> Result<()> {
    let (events, picks) = (new_path(folder, "events.csv")?, new_path(folder, "picks.csv")?);
    write_recordings(simulation, folder, progress)?;
    let truth: Vec<(&TrueEvent, Vec<Pick>)> =
        simulation.events().par_iter().map(|event| (event, simulation.picks(event))).collect();
    file::write_whole(&events, |output| write_events(&truth, output))?;
    file::write_whole(&picks, |output| write_picks(&truth, output))
}

fn new_path(folder: &Path, name: &str) -> Result<PathBuf> {
    let path = folder.join(name);
    ensure!(!path.exists(), "{} exists already; simulate into a new folder", path.display());
    Ok(path)
}

fn write_recordings(simulation: &Simulation, folder: &Path, progress: &Progress) -> Result<()> {
    let station_file = new_path(folder, "stations.xml")?;
    std::fs::create_dir_all(folder).with_context(|| format!("cannot create the folder {}", folder.display()))?;
    let streams = simulation.streams();
    let whole_ms = simulation.span().seconds() * 1e3 * (streams.len() / 3) as f64;
    let done_ms = AtomicU64::new(0);
    let advance = |span: Span| {
        let done = done_ms.fetch_add((span.seconds() * 1e3) as u64, Ordering::Relaxed);
        progress.set_fraction(done as f64 / whole_ms);
        ensure!(!progress.is_stopped(), "stopped before the archive was complete");
        Ok(())
    };
    for day in pieces(simulation.span(), DAY_NANOS) {
        streams.par_chunks(3).try_for_each(|sensor| write_day(simulation, sensor, day, folder, &advance))?;
    }
    file::write_whole(&station_file, |output| stations::write_stationxml(&simulation.stations(), output))
}

/// A span cut at each multiple of a step.
fn pieces(span: Span, step_nanos: i64) -> impl Iterator<Item = Span> {
    let starts =
        std::iter::successors(Some(span.start.floor(step_nanos)), move |start| Some(start.plus_nanos(step_nanos)));
    starts.map_while(move |start| Span::new(start, start.plus_nanos(step_nanos)).intersection(span))
}

fn write_day(
    simulation: &Simulation,
    sensor: &[StreamId],
    day: Span,
    folder: &Path,
    advance: &impl Fn(Span) -> Result<()>,
) -> Result<()> {
    let paths: Vec<PathBuf> = sensor.iter().map(|&stream| folder.join(sds_path(stream, day.start))).collect();
    let failed = |path: &Path| format!("cannot write {}", path.display());
    let mut outputs =
        paths.iter().map(|path| create(path).with_context(|| failed(path))).collect::<Result<Vec<_>>>()?;
    let piece_minutes = (PIECE_SAMPLES / simulation.rate_hz() / 60.0) as i64;
    for piece in pieces(day, piece_minutes * 60 * NANOS_PER_SECOND) {
        let traces = simulation.traces_where(piece, |stream| sensor.contains(&stream));
        for ((stream, output), path) in sensor.iter().zip(&mut outputs).zip(&paths) {
            for trace in traces.iter().filter(|trace| trace.stream == *stream) {
                miniseed::write(trace, output).with_context(|| failed(path))?;
            }
            output.flush().with_context(|| failed(path))?;
        }
        advance(piece)?;
    }
    Ok(())
}

fn create(path: &Path) -> std::io::Result<BufWriter<File>> {
    path.parent().map(std::fs::create_dir_all).transpose()?;
    Ok(BufWriter::with_capacity(1 << 16, File::create_new(path)?))
}

fn sds_path(stream: StreamId, time: Time) -> String {
    let (year, day) = (time.civil().year(), time.civil().day_of_year());
    format!("{year}/{}/{}/{}.D/{stream}.D.{year}.{day:03}", stream.network, stream.station, stream.channel)
}

fn write_events(truth: &[(&TrueEvent, Vec<Pick>)], output: &mut dyn Write) -> Result<()> {
    writeln!(output, "event,time,latitude,longitude,depth_km,magnitude,event_type,strike,dip,rake,clear_stations")?;
    for (event, picks) in truth {
        let TrueEvent { name, hypocentre, magnitude, .. } = event;
        let place = format!("{},{},{}", hypocentre.point.latitude, hypocentre.point.longitude, hypocentre.depth_km);
        let source = match event.mechanism {
            Some(plane) => format!("earthquake,{},{},{}", plane.strike, plane.dip, plane.rake),
            None => "quarry blast,,,".to_owned(),
        };
        writeln!(output, "{name},{},{place},{magnitude},{source},{}", hypocentre.time.iso(3), clear_stations(picks))?;
    }
    Ok(())
}

fn write_picks(truth: &[(&TrueEvent, Vec<Pick>)], output: &mut dyn Write) -> Result<()> {
    writeln!(output, "event,network,station,channel,phase,time,snr,polarity")?;
    for (event, picks) in truth {
        for pick in picks {
            let StreamId { network, station, channel, .. } = pick.stream;
            let polarity = match pick.polarity {
                Some(Polarity::Up) => "U",
                Some(Polarity::Down) => "D",
                _ => "",
            };
            let (time, snr) = (pick.time.iso(3), pick.snr.unwrap_or_default());
            writeln!(output, "{},{network},{station},{channel},{},{time},{snr:.1},{polarity}", event.name, pick.phase)?;
        }
    }
    Ok(())
}
