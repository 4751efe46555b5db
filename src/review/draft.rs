//! One event as the analyst has it so far.

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use crate::analysis::locate::{Constraints, Depth, Observation};
use crate::catalog::{Decision, Revision};
use crate::model::{Arrival, Event, Hypocentre, Id, Mode, Origin, Phase, Pick, StationId, Status};

/// The method of the origin that a new event has until it is first located.
const PLACED: &str = "placed by hand";

/// A pick as the next relocation will take it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DraftPick {
    pub pick: Id,
    pub phase: Phase,
    pub used: bool,
    pub weight: f64,
}

impl From<&Arrival> for DraftPick {
    fn from(arrival: &Arrival) -> DraftPick {
        // Other systems write a weight of zero for "unused", which would make switching it on do nothing.
        let weight = if arrival.weight > 0.0 { arrival.weight.min(1.0) } else { 1.0 };
        DraftPick { pick: arrival.pick.clone(), phase: arrival.phase, used: arrival.used, weight }
    }
}

/// Drafts are kept in the catalog as JSON, so a new field needs a default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Draft {
    pub event: Event,
    pub readings: Vec<DraftPick>,
    pub constraints: Constraints,
    /// The velocity model, where the analyst chose another than the workspace's.
    pub model: Option<String>,
    /// The preferred origin is older than the readings, the constraints or the model.
    pub needs_relocation: bool,
    /// What was done since the last commit, for the journal.
    pub edits: Vec<String>,
    /// `None` for an event that the catalog does not have.
    pub based_on: Option<Revision>,
    /// The values that the edits started from: the catalog's at `based_on`, or those that were last committed.
    pub base: Option<Decision>,
}

impl Draft {
    pub fn of(event: Event, based_on: Option<Revision>) -> Draft {
        let base = Some(Decision::of(&event));
        let mut draft = Draft { event, based_on, base, ..Draft::default() };
        draft.follow_preferred_origin();
        draft
    }

    /// A new event without picks, placed where the analyst suspects it.
    pub fn placed(hypocentre: Hypocentre, analyst: &str) -> Draft {
        let content = format!("{analyst} {hypocentre:?} {}", crate::model::Time::now());
        let mut event = Event { id: Id::derive("event", &content), ..Event::default() };
        event.adopt_origin(Origin {
            id: Id::derive("origin", &content),
            hypocentre,
            mode: Mode::Manual,
            method: PLACED.to_owned(),
            ..Origin::default()
        });
        Draft { event, needs_relocation: true, ..Draft::default() }
    }

    pub fn id(&self) -> &Id {
        &self.event.id
    }

    pub fn has_edits(&self) -> bool {
        !self.edits.is_empty()
    }

    pub fn is_located(&self) -> bool {
        self.event.origin().is_some_and(|origin| origin.method != PLACED)
    }

    /// Each reading with its pick.
    pub fn picked(&self) -> impl Iterator<Item = (&DraftPick, &Pick)> {
        let picks = self.event.picks_by_id();
        self.readings.iter().filter_map(move |reading| Some((reading, *picks.get(&reading.pick)?)))
    }

    pub fn observations(&self) -> Vec<Observation<'_>> {
        let observations =
            self.picked().map(|(it, pick)| Observation { pick, phase: it.phase, used: it.used, weight: it.weight });
        observations.collect()
    }

    /// The reading that a new pick of this phase at this station would replace.
    ///
    /// Pg and Pn can stand side by side, but a plain P, being the first arrival, is the same as either.
    pub fn reading_at(&self, station: StationId, phase: Phase) -> Option<(&DraftPick, &Pick)> {
        let is_plain = |phase: Phase| phase == Phase::P || phase == Phase::S;
        self.picked()
            .filter(|(_, pick)| pick.stream.station_id().matches(station))
            .filter(|(reading, pick)| {
                let same_wave =
                    reading.phase.wave() == phase.wave() && phase != Phase::LG && reading.phase != Phase::LG;
                reading.phase == phase || (same_wave && (is_plain(phase) || is_plain(pick.phase)))
            })
            .min_by_key(|(reading, pick)| (reading.phase != phase, pick.time))
    }

    /// Adds a pick and uses it, in place of the station's pick of that phase.
    pub fn set_pick(&mut self, pick: Pick) {
        let replaced = self.reading_at(pick.stream.station_id(), pick.phase).map(|(reading, _)| reading.pick.clone());
        self.readings.retain(|reading| Some(&reading.pick) != replaced.as_ref());
        let phase = pick.phase;
        let pick = self.keep(pick);
        self.readings.push(DraftPick { pick, phase, used: true, weight: 1.0 });
        self.needs_relocation = true;
    }

    /// Replaces a pick with a changed copy, since earlier origins still rest on the original.
    pub fn change_pick(&mut self, id: &Id, analyst: &str, change: impl FnOnce(&mut Pick)) -> Result<()> {
        let mut pick = self.event.pick(id).context("the event has no such pick")?.clone();
        change(&mut pick);
        pick.author = analyst.to_owned();
        let copy = self.keep(pick);
        self.change_reading(id, |reading| reading.pick = copy)
    }

    pub fn change_reading(&mut self, pick: &Id, change: impl FnOnce(&mut DraftPick)) -> Result<()> {
        let reading = self.readings.iter_mut().find(|reading| reading.pick == *pick);
        change(reading.context("that pick belongs to another origin; prefer that origin to edit it")?);
        self.needs_relocation = true;
        Ok(())
    }

    pub fn delete_pick(&mut self, pick: &Id) {
        self.readings.retain(|reading| reading.pick != *pick);
        self.needs_relocation = true;
    }

    /// Takes a new origin, whose arrivals are the readings in their order.
    pub fn adopt(&mut self, origin: Origin) {
        self.event.origins.retain(|origin| origin.method != PLACED);
        self.readings = origin.arrivals.iter().map(DraftPick::from).collect();
        self.event.adopt_origin(origin);
        self.needs_relocation = false;
    }

    /// Goes back to an earlier origin, with its picks and its magnitude.
    pub fn prefer_origin(&mut self, id: &Id) -> Result<()> {
        ensure!(self.event.origins.iter().any(|origin| origin.id == *id), "the event has no such origin");
        let kind = self.event.magnitude().map(|magnitude| magnitude.kind.clone());
        let its_own = self.event.magnitudes.iter().filter(|magnitude| magnitude.origin.as_ref() == Some(id));
        if let Some(magnitude) = its_own.max_by_key(|magnitude| Some(&magnitude.kind) == kind.as_ref()) {
            self.event.preferred_magnitude = Some(magnitude.id.clone());
        }
        self.event.preferred_origin = Some(id.clone());
        self.follow_preferred_origin();
        Ok(())
    }

    /// Takes in another event's picks, which is then marked as merged. Where both have a phase, ours stays.
    pub fn absorb(&mut self, other: &mut Draft) {
        for (reading, pick) in other.picked() {
            if self.reading_at(pick.stream.station_id(), reading.phase).is_none() {
                self.take_reading(reading, pick);
            }
        }
        other.event.status = Status::MergedInto(self.id().clone());
    }

    /// Moves the unused picks to a new event, in which they are used.
    pub fn split_off(&mut self, analyst: &str) -> Result<Draft> {
        let origin = self.event.origin().context("the event has no origin")?;
        let mut other = Draft::placed(origin.hypocentre, analyst);
        for (reading, pick) in self.picked().filter(|(reading, _)| !reading.used) {
            other.take_reading(&DraftPick { used: true, ..reading.clone() }, pick);
        }
        ensure!(other.readings.len() >= 3, "switch off the picks of the other event first, three or more");
        self.readings.retain(|reading| reading.used);
        self.needs_relocation = true;
        Ok(other)
    }

    /// Forgets the trial picks that no origin came to rest on.
    pub(super) fn drop_trial_picks(&mut self, stored: Option<&Event>) {
        let in_origins = self.event.origins.iter().flat_map(|origin| &origin.arrivals).map(|arrival| &arrival.pick);
        let in_catalog = stored.into_iter().flat_map(|event| &event.picks).map(|pick| &pick.id);
        let wanted: std::collections::HashSet<&Id> = in_origins.chain(in_catalog).collect();
        self.event.picks.retain(|pick| wanted.contains(&pick.id));
    }

    fn take_reading(&mut self, reading: &DraftPick, pick: &Pick) {
        self.event.add_picks([pick.clone()]);
        self.readings.push(reading.clone());
        self.needs_relocation = true;
    }

    /// Stores a pick as the analyst's, under an identifier from all that it holds.
    fn keep(&mut self, mut pick: Pick) -> Id {
        pick.mode = Mode::Manual;
        pick.id = Id::default();
        let id = Id::derive("pick", format_args!("{pick:?}"));
        self.event.add_picks([Pick { id: id.clone(), ..pick }]);
        id
    }

    fn follow_preferred_origin(&mut self) {
        let Some(origin) = self.event.origin() else { return };
        self.readings = origin.arrivals.iter().map(DraftPick::from).collect();
        // Imported events may bring picks that no origin names.
        let is_loose = |pick: &&Pick| {
            pick.phase.wave().is_some()
                && self.event.origins.iter().flat_map(|origin| &origin.arrivals).all(|arrival| arrival.pick != pick.id)
        };
        let used = origin.arrivals.is_empty();
        let loose = self.event.picks.iter().filter(is_loose);
        let readings = loose.map(|pick| DraftPick { pick: pick.id.clone(), phase: pick.phase, used, weight: 1.0 });
        self.readings.extend(readings);
        let was_chosen = origin.mode == Mode::Manual && origin.is_ambiguous();
        self.constraints = Constraints { near: was_chosen.then_some(origin.hypocentre), ..Constraints::default() };
        if origin.mode == Mode::Manual && origin.fixed.depth && origin.hypocentre.depth_km != 0.0 {
            self.constraints.depth = Depth::Fixed(origin.hypocentre.depth_km);
        }
        self.needs_relocation = false;
    }
}
