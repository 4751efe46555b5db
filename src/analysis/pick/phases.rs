//! Reading P and S from a run: first onsets at the triggers, and S in the coda of each P.

use std::collections::VecDeque;

use super::PickerSettings;
use super::arrival::{Arrival, SETTLING, Search};
use super::bands::{Bands, Plane, largest, rises, signal_bands};
use super::chatter::Chatter;
use super::glitch::is_glitch;
use super::naming::{self, Passage};
use super::onset::Reading;
use super::record::Record;
use super::rise::Rise;
use super::shear::{Candidate, LONGEST_AFTER, LONGEST_BEFORE, ShearSearch};
use super::threshold::Threshold;
use crate::model::Wave;

// Lengths are in frames.
/// An onset lies at most this far before its trigger, and the window of its criterion reaches further still.
const LEAD: usize = 15;
const WINDOW_BEFORE: usize = 30;
const WINDOW_AFTER: usize = 4;
/// Two onsets are at least this far apart.
const SEPARATION: usize = 2;
/// After a trigger, the level of this many frames becomes the reference.
const HOLD: usize = 10;
/// The frames of the past that any decision can need.
const HISTORY: usize = LONGEST_BEFORE + 2 * SETTLING + 100;
/// An onset is timed on the vertical unless the horizontals rise this many times more.
const HORIZONTAL_ADVANTAGE: f64 = 2.0;
/// A vertical that rises by this factor times the onset well, however much more the horizontals rise.
const CLEAR_VERTICAL: f64 = 20.0;
/// What it adds to the odds of S that the search of a coda has found the onset.
const SEARCH_ODDS: f64 = 0.5;
/// While the S waves pass, a further S counts only if it is this many times larger.
const LARGER_S: f64 = 1.3;
/// In the coda of an earlier onset, a P needs this signal-to-noise ratio.
const CODA_SNR: f64 = 6.0;
const CODA_FRAMES: usize = 30;

pub(super) struct PhaseReader {
    pub bands: Bands,
    rise: Rise,
    /// The frames at which a single band has triggered, if that and not `rise` is in use.
    triggers: VecDeque<usize>,
    /// The next frame to look at.
    cursor: usize,
    lookahead: usize,
    blind: usize,
    /// No trigger before this frame is examined.
    resting_until: usize,
    last: Option<Arrival>,
    passage: Option<Passage>,
    /// Whether the passage's first onset was muted.
    is_muted: bool,
    search: Option<ShearSearch>,
    chatter: Chatter,
    readings: Vec<Reading>,
}

impl PhaseReader {
    pub fn new(record: &Record, settings: &PickerSettings) -> PhaseReader {
        let bands = Bands::new(record, settings);
        let frames_in = |seconds: f64| (seconds / bands.frame_s()).round() as usize;
        PhaseReader {
            rise: Rise::new(&bands, settings),
            triggers: VecDeque::new(),
            cursor: 0,
            lookahead: frames_in(settings.amplitude_window_s).max(LONGEST_AFTER) + 1,
            blind: frames_in(settings.blind_s).max(LEAD),
            resting_until: 0,
            last: None,
            passage: None,
            is_muted: false,
            search: None,
            chatter: Chatter::new(settings, record.rate_hz),
            readings: Vec::new(),
            bands,
        }
    }

    pub fn earliest_onset(&self) -> usize {
        let candidate = self.search.as_ref().and_then(|search| search.best);
        candidate.map_or(self.cursor, |candidate| candidate.frame).saturating_sub(LEAD) * self.bands.frame
    }

    pub fn oldest_needed(&self) -> usize {
        self.cursor.saturating_sub(HISTORY) * self.bands.frame
    }

    pub fn read(
        &mut self,
        record: &Record,
        threshold: Option<&mut Threshold>,
        settings: &PickerSettings,
        is_complete: bool,
    ) -> Vec<Reading> {
        let mut limit = self.bands.end().saturating_sub(if is_complete { WINDOW_AFTER } else { self.lookahead });
        let has_own_trigger = threshold.is_none();
        if let Some(threshold) = threshold {
            while let Some(trigger) = threshold.next(settings, record.rate_hz, (!is_complete).then_some(0)) {
                threshold.confirm(trigger);
                self.triggers.push_back(trigger.index / self.bands.frame);
            }
            limit = limit.min(threshold.cursor / self.bands.frame);
        }
        while self.cursor < limit {
            let frames = self.cursor..if self.search.is_some() { self.cursor + 1 } else { limit };
            let trigger = match has_own_trigger {
                true => self.rise.next(&self.bands, frames.clone()),
                false => self.triggers.pop_front_if(|frame| *frame < frames.end).map(|frame| frame.max(frames.start)),
            };
            self.cursor = trigger.unwrap_or(frames.end - 1);
            self.follow_coda(record, settings);
            if trigger.is_some_and(|frame| frame >= self.blind.max(self.resting_until)) {
                self.examine_trigger(record, settings);
            }
            self.cursor += 1;
        }
        if is_complete && let Some(candidate) = self.search.as_mut().and_then(|search| search.best.take()) {
            self.examine_candidate(record, candidate, settings);
        }
        self.bands.forget_before(self.cursor.saturating_sub(HISTORY));
        self.readings.retain(|reading| settings.pick_s || reading.wave == Wave::P);
        std::mem::take(&mut self.readings)
    }

    fn follow_coda(&mut self, record: &Record, settings: &PickerSettings) {
        self.search.take_if(|search| search.is_over(self.cursor));
        if let Some(candidate) = self.search.as_mut().and_then(|search| search.step(&self.bands, self.cursor)) {
            self.examine_candidate(record, candidate, settings);
        }
    }

    fn examine_trigger(&mut self, record: &Record, settings: &PickerSettings) {
        let frame = self.cursor;
        self.rise.hold(&self.bands, frame..frame + HOLD);
        self.resting_until = frame + WINDOW_AFTER;
        let Some(arrival) = self.first_onset(record, frame) else { return };
        if arrival.snr < settings.min_snr || self.is_faulty(record, &arrival, settings) {
            return;
        }
        let odds_of_s = naming::odds_of_s(&arrival, self.passage.as_ref(), &self.bands);
        if odds_of_s > 0.0 && self.search.as_ref().is_some_and(|search| search.best.is_some()) {
            // The search of the coda has seen it too, and waits to see whether a better one follows.
            return;
        }
        let earlier = |best: &mut Candidate| best.frame + WINDOW_AFTER < arrival.index / self.bands.frame;
        if let Some(candidate) = self.search.as_mut().and_then(|search| search.best.take_if(earlier)) {
            self.examine_candidate(record, candidate, settings);
        }
        self.accept(arrival, odds_of_s);
    }

    fn first_onset(&self, record: &Record, frame: usize) -> Option<Arrival> {
        let start = frame.saturating_sub(WINDOW_BEFORE).max(self.last_frame());
        let quiet = start..frame.saturating_sub(WINDOW_AFTER + 1).max(start + 1);
        let rises_of = |plane| {
            rises(self.bands.mean(plane, quiet.clone()), self.bands.mean(plane, frame - 1..frame + WINDOW_AFTER))
        };
        let (vertical, horizontal) = (rises_of(Plane::Vertical), rises_of(Plane::Horizontal));
        let is_horizontal = largest(horizontal) - 1.0 > HORIZONTAL_ADVANTAGE * (largest(vertical) - 1.0)
            && largest(vertical) < CLEAR_VERTICAL
            && self.bands.has_horizontals();
        let (plane, rises) = if is_horizontal { (Plane::Horizontal, horizontal) } else { (Plane::Vertical, vertical) };
        Arrival::find(record, &self.bands, &self.search(plane, signal_bands(rises), start, frame, WINDOW_AFTER))
    }

    fn examine_candidate(&mut self, record: &Record, candidate: Candidate, settings: &PickerSettings) {
        let plane = if self.bands.has_horizontals() { Plane::Horizontal } else { Plane::Vertical };
        let start = (candidate.frame - candidate.before.min(WINDOW_BEFORE)).max(self.last_frame());
        let search = self.search(plane, signal_bands(candidate.rises), start, candidate.frame, candidate.after);
        let Some(arrival) = Arrival::find(record, &self.bands, &search) else { return };
        if !self.is_faulty(record, &arrival, settings) {
            self.accept(arrival, naming::odds_of_s(&arrival, self.passage.as_ref(), &self.bands) + SEARCH_ODDS);
        }
    }

    fn search(&self, plane: Plane, bands: std::ops::Range<usize>, start: usize, frame: usize, after: usize) -> Search {
        let size = self.bands.frame;
        let after_last = self.last.map_or(0, |last| last.index + SEPARATION * size);
        Search {
            plane,
            bands,
            window: start * size..(frame + after) * size,
            earliest: (frame.saturating_sub(LEAD) * size).max(after_last),
            horizon: (frame + self.lookahead) * size,
        }
    }

    /// The first frame after the last onset.
    fn last_frame(&self) -> usize {
        self.last.map_or(0, |last| last.index.div_ceil(self.bands.frame))
    }

    fn is_faulty(&self, record: &Record, arrival: &Arrival, settings: &PickerSettings) -> bool {
        settings.reject_glitches && is_glitch(record, arrival.component, arrival.index, arrival.horizon)
    }

    /// Whether an onset is only a part of the waves that have been picked already.
    fn is_coda(&self, arrival: &Arrival, wave: Wave) -> bool {
        let (Some(passage), Some(last)) = (self.passage, self.last) else { return false };
        let frame = arrival.index / self.bands.frame;
        let is_in_s = passage.end_of_s(&self.bands).is_some_and(|end| frame < end);
        arrival.index < last.index + SEPARATION * self.bands.frame
            || match wave {
                Wave::S => is_in_s && passage.s.is_some_and(|s| arrival.size < LARGER_S * s.size),
                Wave::P => (is_in_s || frame < self.last_frame() + CODA_FRAMES) && arrival.snr < CODA_SNR,
            }
    }

    fn accept(&mut self, arrival: Arrival, odds_of_s: f64) {
        let (wave, confidence) = naming::verdict(odds_of_s);
        if self.is_coda(&arrival, wave) {
            return;
        }
        let frame = arrival.index / self.bands.frame;
        match self.passage.as_mut().filter(|_| wave == Wave::S && self.search.is_some()) {
            Some(passage) => {
                // A machine does not send a P and then an S, so this was an earthquake.
                if passage.first_wave == Wave::P && passage.s.is_none() {
                    self.chatter.pardon(passage.first.index);
                }
                passage.s = Some(arrival);
            }
            None => {
                self.is_muted = self.chatter.mutes(arrival.index, arrival.size);
                self.passage = Some(Passage::new(&self.bands, arrival, wave));
            }
        }
        let end_of_s = self.passage.and_then(|passage| passage.end_of_s(&self.bands));
        self.search = Some(ShearSearch::new(frame, end_of_s.unwrap_or(frame + longest_wait(&arrival))));
        self.last = Some(arrival);
        if !self.is_muted {
            self.readings.push(arrival.reading(wave, confidence));
        }
    }
}

const WAIT_PER_SNR: f64 = 20.0;
const LONGEST_WAIT: usize = 900;
/// The frames for which the S of a P is searched for. The weakest P are mostly noise, and get the least.
fn longest_wait(p: &Arrival) -> usize {
    ((WAIT_PER_SNR * p.snr) as usize).min(LONGEST_WAIT)
}
