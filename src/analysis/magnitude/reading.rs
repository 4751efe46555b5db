//! One channel's part in one magnitude.

use anyhow::{Context, Result, bail, ensure};

use super::peak::{self, Peak};
use super::{MagnitudeSettings, Scale, Site, coda};
use crate::model::response::Response;
use crate::model::{Amplitude, Event, Id, LeftOut, Mode, Span, StationMagnitude, StreamId, Time, Trace};
use crate::signal::response::{Sensor, Unusable, clipped_runs};

/// What a channel recorded around an event.
#[derive(Clone, Copy)]
pub struct Recording<'a> {
    pub stream: StreamId,
    /// In counts and in order, one for each run without a gap.
    pub segments: &'a [Trace],
    pub response: Option<&'a Response>,
}

/// What an event already says of a channel's reading.
#[derive(Clone, Debug, Default)]
pub struct Remembered {
    pub switched_off: bool,
    pub amplitude: Option<Amplitude>,
    left_out: Option<LeftOut>,
}

/// An analyst's change to a reading.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edit {
    SwitchOn,
    SwitchOff,
    /// Reads the largest peak within it.
    Window(Span),
    /// Reads the crest nearest to it; for Md, ends the coda there.
    Peak(Time),
    /// Reads the crest after or before the present one.
    NextPeak {
        later: bool,
    },
}

#[derive(Clone, Debug)]
pub struct Reading {
    pub scale: Scale,
    pub stream: StreamId,
    pub site: Site,
    pub window: Span,
    /// What the amplitude is read on: in the scale's unit, or in counts for Md and where there is no response.
    pub record: Option<Trace>,
    pub amplitude: Option<Amplitude>,
    pub value: Option<f64>,
    pub left_out: Option<LeftOut>,
    is_calibrated: bool,
}

impl Remembered {
    /// From the latest magnitude of that scale which abalo measured.
    pub fn all(event: &Event, scale: Scale) -> impl Iterator<Item = (StreamId, Remembered)> {
        let own = || event.magnitudes.iter().rev().filter(move |known| super::survey::is_own(known, scale));
        let current = own().find(|known| known.origin.as_ref() == event.origin().map(|origin| &origin.id));
        current.or_else(|| own().next()).into_iter().flat_map(|magnitude| &magnitude.stations).map(|station| {
            let amplitude = event.amplitudes.iter().find(|known| Some(&known.id) == station.amplitude.as_ref());
            let switched_off = station.left_out == Some(LeftOut::SwitchedOff);
            (station.stream, Remembered { switched_off, amplitude: amplitude.cloned(), left_out: station.left_out })
        })
    }

    pub fn manual(&self) -> Option<&Amplitude> {
        self.amplitude.as_ref().filter(|amplitude| amplitude.mode == Mode::Manual)
    }
}

impl Reading {
    /// An analyst's reading stands, and so does any earlier one whose waveforms are no longer at hand.
    pub fn take(
        scale: Scale,
        site: &Site,
        recording: Recording<'_>,
        remembered: &Remembered,
        settings: &MagnitudeSettings,
    ) -> Reading {
        let window =
            remembered.manual().and_then(|manual| manual.window).unwrap_or_else(|| site.window(scale, settings));
        let mut reading = Reading {
            scale,
            stream: recording.stream,
            site: site.clone(),
            window,
            record: None,
            amplitude: None,
            value: None,
            left_out: None,
            is_calibrated: false,
        };
        if !scale.reaches(site.distance_km, site.source.depth_km, settings) {
            reading.amplitude = remembered.manual().cloned();
            reading.left_out = Some(LeftOut::OutOfRange);
        } else {
            reading.left_out = reading.measure(recording, settings).err();
            if let Some(manual) = remembered.manual() {
                reading.recall(manual, None, settings);
            } else if let (Some(LeftOut::NoData), Some(earlier)) = (reading.left_out, &remembered.amplitude) {
                let reason = remembered.left_out.filter(|reason| *reason != LeftOut::OutOfRange);
                reading.recall(earlier, reason, settings);
            }
        }
        if remembered.switched_off {
            reading.left_out = Some(LeftOut::SwitchedOff);
        }
        reading
    }

    fn measure(&mut self, recording: Recording<'_>, settings: &MagnitudeSettings) -> Result<(), LeftOut> {
        let (span, needed) = (self.site.span(self.window), self.site.needed(self.window));
        let within = |segment: &&Trace| segment.span().overlaps(self.window);
        let shared_s = |segment: &Trace| segment.span().intersection(needed).map_or(0.0, Span::seconds);
        let best = recording.segments.iter().filter(within).max_by(|a, b| shared_s(a).total_cmp(&shared_s(b)));
        let counts = best.and_then(|segment| segment.cut(span)).ok_or(LeftOut::NoData)?;
        let is_whole = counts.start <= needed.start && counts.span().end >= needed.end;
        // A coda may end before a gap, but a peak may lie in one.
        let has_gap = !is_whole || self.scale != Scale::Md && recording.segments.iter().filter(within).count() > 1;
        let is_clipped = self.scale != Scale::Md && is_clipped(&counts, self.window, settings);
        let is_dead = counts.samples.iter().all(|sample| *sample == counts.samples[0]);
        let peak = match self.convert(counts, recording.response, settings)? {
            _ if is_dead => return Err(LeftOut::NoData),
            Scale::Md => {
                coda::duration(self.record.as_ref().ok_or(LeftOut::NoData)?, self.window, &self.site, settings)?
            }
            _ => self.largest(self.window).ok_or(LeftOut::NoData)?,
        };
        self.adopt(peak, Mode::Automatic, settings);
        let is_clear = match self.site.pick {
            Some(_) => peak.snr.is_none_or(|snr| snr >= settings.min_snr),
            None => peak.snr.is_some_and(|snr| snr >= settings.unpicked_min_snr),
        };
        let faults = [
            (is_clipped, LeftOut::Clipped),
            (has_gap, LeftOut::Gap),
            (!is_clear, LeftOut::LowSnr),
            (self.value.is_none(), LeftOut::OutOfRange),
        ];
        faults.into_iter().find(|(applies, _)| *applies).map_or(Ok(()), |(_, reason)| Err(reason))
    }

    /// Keeps the record that the scale is read on, or the counts if there can be none.
    fn convert(
        &mut self,
        counts: Trace,
        response: Option<&Response>,
        settings: &MagnitudeSettings,
    ) -> Result<Scale, LeftOut> {
        let record = match (self.scale, response.map(Sensor::new)) {
            (Scale::Md, _) => Ok(coda::record(&counts, settings)),
            (scale, Some(Ok(sensor))) => Ok(peak::record(scale, &counts, &sensor, &self.site, settings)),
            (_, Some(Err(Unusable::Unit(_)))) => Err(LeftOut::UnknownUnit),
            _ => Err(LeftOut::NoResponse),
        };
        self.is_calibrated = record.is_ok();
        let outcome = record.as_ref().map(|_| self.scale).map_err(|reason| *reason);
        self.record = Some(record.unwrap_or(counts));
        outcome
    }

    fn largest(&self, window: Span) -> Option<Peak> {
        peak::largest(self.record.as_ref()?, window, &self.site)
    }

    fn recall(&mut self, earlier: &Amplitude, left_out: Option<LeftOut>, settings: &MagnitudeSettings) {
        let time = earlier.time.unwrap_or(self.site.p);
        // A duration runs from P, which may have moved.
        let value = if self.scale == Scale::Md { time.seconds_since(self.site.p) } else { earlier.value };
        self.adopt(Peak { value, time, period_s: earlier.period_s, snr: earlier.snr }, earlier.mode, settings);
        self.left_out = left_out.or(self.value.is_none().then_some(LeftOut::OutOfRange));
    }

    fn adopt(&mut self, peak: Peak, mode: Mode, settings: &MagnitudeSettings) {
        let Reading { scale, stream, window, .. } = *self;
        self.value = scale.magnitude(peak.value, self.site.distance_km, self.site.source.depth_km, settings);
        let pick = self.site.pick.clone();
        let content = format!("{scale} {stream} {:.5e} {} {window:?} {mode:?} {pick:?}", peak.value, peak.time);
        self.amplitude = Some(Amplitude {
            id: Id::derive("amplitude", content),
            stream,
            pick,
            kind: scale.name().to_owned(),
            value: peak.value,
            unit: scale.unit().to_owned(),
            period_s: peak.period_s,
            snr: peak.snr,
            time: Some(peak.time),
            window: Some(window),
            mode,
        });
    }

    /// A reading that an analyst has moved or switched on counts, whatever the machine thought of it.
    pub fn edit(&mut self, edit: Edit, settings: &MagnitudeSettings) -> Result<()> {
        if edit == Edit::SwitchOff {
            self.left_out = Some(LeftOut::SwitchedOff);
            return Ok(());
        }
        let (stream, reason) = (self.stream, self.left_out.unwrap_or(LeftOut::NoData));
        let in_range = self.scale.reaches(self.site.distance_km, self.site.source.depth_km, settings);
        ensure!(in_range, "{stream} is out of the range of {}", self.scale);
        if edit == Edit::SwitchOn {
            let Some(amplitude) = self.amplitude.clone() else { bail!("{stream} has no reading: {reason}") };
            self.recall(&Amplitude { mode: Mode::Manual, ..amplitude }, None, settings);
            return Ok(());
        }
        ensure!(self.is_calibrated, "{stream} cannot be read: {reason}");
        let peak = self.moved(edit, settings).context("there is nothing to read there")?;
        self.window = match edit {
            Edit::Window(window) => window,
            _ => self.window.hull(Span::new(peak.time, peak.time.plus_nanos(1))),
        };
        self.adopt(peak, Mode::Manual, settings);
        self.left_out = self.value.is_none().then_some(LeftOut::OutOfRange);
        Ok(())
    }

    fn moved(&self, edit: Edit, settings: &MagnitudeSettings) -> Option<Peak> {
        let (record, site) = (self.record.as_ref()?, &self.site);
        let present = self.amplitude.as_ref().and_then(|amplitude| amplitude.time).unwrap_or(site.s);
        match (edit, self.scale) {
            (Edit::Window(window), Scale::Md) => coda::duration(record, window, site, settings)
                .ok()
                .filter(|end| end.time < window.end)
                .or(coda::ending_at(window.end, site)),
            (Edit::Peak(time), Scale::Md) => coda::ending_at(time, site),
            (Edit::NextPeak { later }, Scale::Md) => {
                coda::ending_at(present.plus_seconds(if later { 1.0 } else { -1.0 }), site)
            }
            (Edit::Window(window), _) => self.largest(window),
            (Edit::Peak(time), _) => peak::nearest(record, time, site),
            (Edit::NextPeak { later }, _) => peak::beside(record, present, later, site),
            (Edit::SwitchOn | Edit::SwitchOff, _) => None,
        }
    }

    /// Its value, if the network's uses it.
    pub fn used(&self) -> Option<f64> {
        self.value.filter(|_| self.left_out.is_none())
    }

    pub fn is_manual(&self) -> bool {
        self.amplitude.as_ref().is_some_and(|amplitude| amplitude.mode == Mode::Manual)
    }

    pub(super) fn station_magnitude(&self) -> StationMagnitude {
        StationMagnitude {
            stream: self.stream,
            value: self.value,
            distance_km: Some(self.site.distance_km),
            amplitude: self.amplitude.as_ref().map(|amplitude| amplitude.id.clone()),
            left_out: self.left_out,
        }
    }
}

fn is_clipped(counts: &Trace, window: Span, settings: &MagnitudeSettings) -> bool {
    let samples = &counts.samples[counts.indices(window)];
    let reaches_limit = settings.clip_counts > 0.0 && samples.iter().any(|sample| sample.abs() >= settings.clip_counts);
    reaches_limit || !clipped_runs(samples).is_empty()
}
