//! Looking for weak onsets where an origin predicts one.

use std::ops::Range;

use super::PickerSettings;
use super::bands::{Bands, VERTICAL};
use super::constants::*;
use super::glitch::is_glitch;
use super::record::SampleBuffer;
use super::rise::{Rise, RiseDetector};
use super::run::to_pick;
use super::timing::{OnsetSearch, read_onset};
use crate::analysis::sort_by_number;
use crate::model::{Inventory, Pick, Profile, Span, StreamId, Time, Trace, Wave};
use crate::signal::bank;

/// A sensor's data about a window in which a wave is expected.
pub struct SecondLook<'a> {
    record: SampleBuffer,
    bands: Bands,
    detector: RiseDetector,
    wave: Wave,
    /// The component group that shows the wave.
    group: usize,
    /// The window, in samples.
    allowed: Range<usize>,
    settings: &'a PickerSettings,
}

impl<'a> SecondLook<'a> {
    /// `streams` are the sensor's, vertical first; `traces` hold their data from some seconds before to some after.
    pub fn new(
        streams: &[StreamId],
        traces: &[Trace],
        wave: Wave,
        window: Span,
        settings: &'a PickerSettings,
    ) -> Option<SecondLook<'a>> {
        let middle = window.start.plus_seconds(window.seconds() / 2.0);
        let record = SampleBuffer::gather(streams, traces).find(|record| record.span().contains(middle))?;
        let mut bands = Bands::new(&record, settings);
        let mut jobs = Vec::new();
        bands.list_jobs(&record, &mut jobs);
        bank::measure_together(jobs);
        bands.sum_new_frames();
        let group = if wave == Wave::S { bands.groups() - 1 } else { VERTICAL };
        let allowed = index_of(&record, window.start)..index_of(&record, window.end);
        // The settings of a single band's trigger mean something else.
        let detector = RiseDetector::new(&bands, &PickerSettings::for_profile(Profile::Auto));
        Some(SecondLook { record, bands, detector, wave, group, allowed, settings })
    }

    /// The clearest onset, under a lower bar than the picker's own.
    pub fn clearest(mut self, inventory: &Inventory) -> Option<Pick> {
        let (groups, frames) = (self.group..self.group + 1, self.frames());
        let (rise, mut evidence) = self.detector.strongest(&self.bands, groups.clone(), frames.clone())?;
        if self.wave == Wave::S {
            // It must also rise above the coda of its P, which may have come just before the window.
            self.detector.since = self.detector.since.max(frames.start.saturating_sub(SEPARATION + TREND_WINDOW));
            evidence = evidence.min(self.detector.strongest(&self.bands, groups, rise.frame..rise.frame + 1)?.1);
        }
        if evidence < SECOND_LOOK_EVIDENCE {
            return None;
        }
        self.read(rise, inventory)
    }

    /// Every onset that an analyst might choose, the clearest first. Each rises above what came since `earlier`.
    pub fn candidates(mut self, earlier: Option<Time>, inventory: &Inventory) -> Vec<Pick> {
        let since = earlier.map_or(0, |time| index_of(&self.record, time) / self.bands.frame);
        self.detector.since = self.detector.since.max(since);
        let mut rises = self.detector.peaks(&self.bands, self.group..self.group + 1, self.frames(), CANDIDATE_EVIDENCE);
        sort_by_number(&mut rises, |(_, evidence)| -evidence);
        let mut picks: Vec<Pick> = Vec::new();
        for pick in rises.into_iter().filter_map(|(rise, _)| self.read(rise, inventory)) {
            if picks.iter().all(|clearer| is_apart(clearer, pick.time)) {
                picks.push(pick);
            }
        }
        picks
    }

    fn frames(&self) -> Range<usize> {
        self.allowed.start / self.bands.frame..self.allowed.end / self.bands.frame + 1
    }

    /// The onset of a rise, unless it is a glitch or lies outside the window.
    fn read(&self, rise: Rise, inventory: &Inventory) -> Option<Pick> {
        let &SecondLook { ref record, wave, group, settings, .. } = self;
        let (confidence, since, horizon) = (SECOND_LOOK_CONFIDENCE, self.detector.since, record.end());
        let reading = read_onset(record, &self.bands, &OnsetSearch { rise, wave, confidence, group, since, horizon })?;
        let is_faulty = settings.reject_glitches && is_glitch(record, reading.component, reading.index, horizon);
        (self.allowed.contains(&reading.index) && !is_faulty).then(|| to_pick(&reading, record, settings, inventory))
    }
}

/// Whether an onset is far enough from a time to be another choice.
pub fn is_apart(onset: &Pick, time: Time) -> bool {
    onset.time.seconds_since(time).abs() > CANDIDATES_APART_S
}

fn index_of(record: &SampleBuffer, time: Time) -> usize {
    (record.position_of(time).ceil() as usize).min(record.end())
}
