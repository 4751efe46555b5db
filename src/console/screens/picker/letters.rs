//! The onsets near each station's P and S, marked with letters so that one key picks one.

use anyhow::{Context as _, Result};
use rayon::prelude::*;

use crate::console::jobs::{Job, Notifier};
use crate::console::language::tr;
use crate::console::state::{Context, NearbyStation, OriginView};
use crate::console::widgets::{TraceMark, TraceMarkKind};
use crate::model::{Id, Pick, Span, StationId, Wave};
use crate::pipeline::picking::{ExpectedWave, candidate_onsets};

/// Small for P and capital for S. The others move the cursor, pick, relocate, undo and quit, as they always do.
const LETTERS: &str = "abcdefgimnotvwxyz";

/// A station's onsets of one wave, the clearest first.
type Candidates = (StationId, Vec<Pick>);

pub struct Letters {
    /// The event that they are shown for.
    event: Option<Id>,
    search: Job<Vec<Candidates>>,
    /// They wait here for the next frame, which tells what is in view.
    unlettered: Option<Vec<Candidates>>,
    lettered: Vec<(char, StationId, Pick)>,
}

impl Letters {
    pub fn new(notifier: &Notifier) -> Letters {
        Letters { event: None, search: Job::new(notifier), unlettered: None, lettered: Vec::new() }
    }

    pub fn are_shown(&self) -> bool {
        self.event.is_some()
    }

    /// Whether a key is taken for an onset's letter. One that no onset has is taken too, lest a slip should edit.
    pub fn take(&self, key: char) -> bool {
        self.are_shown() && LETTERS.contains(key.to_ascii_lowercase())
    }

    pub fn show(&mut self, sites: &[NearbyStation], context: &Context) {
        self.hide();
        self.event = context.event_id().cloned();
        let expected = |site: &NearbyStation, wave: Wave| {
            let used = context.solution.arrivals_at(site.id).filter(|it| it.is(wave) && it.arrival.used);
            ExpectedWave { predicted: site.predicted_time(wave), picked: used.map(|it| it.pick.time).min() }
        };
        let stations = Vec::from_iter(sites.iter().map(|it| (it.id, expected(it, Wave::P), expected(it, Wave::S))));
        let (recordings, workspace) = (context.seismograms.recordings(), context.workspace.clone());
        let origin_time = context.solution.hypocentre.time;
        self.search.start(move |_| {
            let recorded = stations.into_par_iter().filter_map(|(id, p, s)| {
                let onsets = candidate_onsets(&recordings.get(&id)?.channels, origin_time, p, s, &workspace);
                Some(onsets.map(|picks| (id, picks)))
            });
            recorded.flatten_iter().collect()
        });
    }

    pub fn hide(&mut self) {
        self.search.cancel();
        (self.event, self.unlettered, self.lettered) = (None, None, Vec::new());
    }

    /// `event` is the one in view, if any is.
    pub fn follow(&mut self, event: Option<&Id>) {
        if self.event.as_ref() != event {
            self.hide();
        }
        self.unlettered = self.search.take().or(self.unlettered.take());
    }

    /// Gives letters to the onsets in view, once, so that picking one renames no other. `rows` are from the top.
    pub fn assign(&mut self, rows: &[(StationId, Span)]) {
        let Some(candidates) = self.unlettered.take() else { return };
        for (wave, letters) in [(Wave::P, LETTERS.to_owned()), (Wave::S, LETTERS.to_uppercase())] {
            let mut in_view: Vec<(usize, usize, &Pick)> = Vec::new();
            for (row, (station, span)) in rows.iter().enumerate() {
                let picks = candidates.iter().filter(|(id, _)| id == station).flat_map(|(_, picks)| picks);
                let shown = picks.filter(|pick| pick.phase == wave.into() && span.contains(pick.time));
                in_view.extend(shown.enumerate().map(|(rank, pick)| (rank, row, pick)));
            }
            // Every station gets a letter before any gets a second.
            in_view.sort_by_key(|&(rank, row, _)| (rank, row));
            in_view.truncate(letters.len());
            in_view.sort_by_key(|&(_, row, pick)| (row, pick.time));
            let lettered = letters.chars().zip(in_view);
            self.lettered.extend(lettered.map(|(letter, (_, row, pick))| (letter, rows[row].0, pick.clone())));
        }
    }

    pub fn onset(&self, letter: &str) -> Result<(StationId, Pick)> {
        let found = self.lettered.iter().find(|(own, ..)| letter.chars().eq([*own]));
        found.map(|(_, station, pick)| (*station, pick.clone())).with_context(|| tr!("no onset is marked {}", letter))
    }

    /// The letter of an onset that has been picked gives way to the pick's flag.
    pub fn marks(&self, solution: &OriginView) -> Vec<(StationId, TraceMark)> {
        let mark = |(letter, station, pick): &(char, StationId, Pick)| {
            (*station, TraceMark { time: pick.time, phase: pick.phase, kind: TraceMarkKind::Lettered(*letter) })
        };
        let is_open = |(station, mark): &(StationId, TraceMark)| {
            !solution.arrivals_at(*station).any(|picked| picked.arrival.used && picked.pick.time == mark.time)
        };
        self.lettered.iter().map(mark).filter(is_open).collect()
    }

    /// What to do, for the title of the record section.
    pub fn prompt(&self) -> Option<&'static str> {
        self.are_shown().then(|| match (self.search.is_running(), self.lettered.is_empty()) {
            (true, _) => tr!("loading…"),
            (false, true) => tr!("no other onset in view"),
            (false, false) => tr!("a small letter picks P, a capital S"),
        })
    }
}
