//! An event with everything known about it.
//!
//! An `Event` owns its picks, origins, magnitudes and mechanisms, and names the preferred ones. Three things are
//! stated of it separately: the analyst's `Label`, the event type, and the `Status` that decides whether it is listed.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{
    Amplitude, Arrival, Family, Id, Magnitude, Mechanism, Mode, Origin, Phase, Pick, Provenance, Resemblance, Time,
};

/// The event types of QuakeML 1.2, those that a regional network uses most first.
pub const EVENT_TYPES: [&str; 44] = [
    "earthquake",
    "quarry blast",
    "explosion",
    "mining explosion",
    "induced or triggered event",
    "not existing",
    "not reported",
    "anthropogenic event",
    "collapse",
    "cavity collapse",
    "mine collapse",
    "building collapse",
    "accidental explosion",
    "chemical explosion",
    "controlled explosion",
    "experimental explosion",
    "industrial explosion",
    "road cut",
    "blasting levee",
    "nuclear explosion",
    "rock burst",
    "reservoir loading",
    "fluid injection",
    "fluid extraction",
    "crash",
    "plane crash",
    "train crash",
    "boat crash",
    "other event",
    "atmospheric event",
    "sonic boom",
    "sonic blast",
    "acoustic noise",
    "thunder",
    "avalanche",
    "snow avalanche",
    "debris avalanche",
    "hydroacoustic event",
    "ice quake",
    "slide",
    "landslide",
    "rockslide",
    "meteorite",
    "volcanic eruption",
];

/// The analyst's rating of the automatic origin. It is separate from the type: a blast can be good.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Label {
    /// A real event, with its picks well placed.
    Good,
    /// A real event, with some picks misplaced.
    Poor,
    /// No event.
    Noise,
}

impl Label {
    pub const ALL: [Label; 3] = [Label::Good, Label::Poor, Label::Noise];

    pub fn name(self) -> &'static str {
        match self {
            Label::Good => "good",
            Label::Poor => "poor",
            Label::Noise => "noise",
        }
    }
}

impl fmt::Display for Label {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Label {
    type Err = String;

    fn from_str(text: &str) -> Result<Label, String> {
        Label::ALL
            .into_iter()
            .find(|label| label.name().eq_ignore_ascii_case(text.trim()))
            .ok_or_else(|| format!("{text:?} is not a label; use good, poor or noise"))
    }
}

/// Whether an event counts. Nothing is ever deleted; only active events reach a bulletin.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    #[default]
    Active,
    /// A candidate just under the threshold, with the reason.
    Refused(String),
    MergedInto(Id),
    /// Its creation was undone, or the machine replaced it before anyone reviewed it.
    Withdrawn,
}

/// An event type that the machine suggests and the analyst may adopt.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Hint {
    pub event_type: String,
    pub reason: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Event {
    pub id: Id,
    /// The picks of all its origins, and any that no origin uses.
    pub picks: Vec<Pick>,
    /// Oldest first.
    pub origins: Vec<Origin>,
    pub preferred_origin: Option<Id>,
    pub magnitudes: Vec<Magnitude>,
    pub preferred_magnitude: Option<Id>,
    pub amplitudes: Vec<Amplitude>,
    pub mechanisms: Vec<Mechanism>,
    pub preferred_mechanism: Option<Id>,
    /// An event with a label is reviewed.
    pub label: Option<Label>,
    /// In QuakeML's words: `earthquake`, `quarry blast`.
    pub event_type: Option<String>,
    pub hint: Option<Hint>,
    pub status: Status,
    pub region: String,
    /// `12 km NE of Sete Lagoas`. A bulletin gets it from the settings in force; a stored event does not have it.
    #[serde(skip)]
    pub place: String,
    pub comment: String,
    pub analyst: String,
    pub reviewed_at: Option<Time>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub family: Option<Family>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resemblance: Option<Resemblance>,
    /// Set by a reader, for the catalog to record. A stored event does not have it.
    #[serde(skip)]
    pub provenance: Option<Provenance>,
}

/// A pick as a bulletin lists it, with its arrival in the preferred origin.
#[derive(Clone, Copy, Debug)]
pub struct BulletinPick<'a> {
    pub pick: &'a Pick,
    pub arrival: Option<&'a Arrival>,
}

impl BulletinPick<'_> {
    /// The arrival's name for it, or else the pick's.
    pub fn phase(&self) -> Phase {
        self.arrival.map(|arrival| arrival.phase).filter(|phase| !phase.0.is_empty()).unwrap_or(self.pick.phase)
    }

    pub fn is_used(&self) -> bool {
        self.arrival.is_some_and(|arrival| arrival.used)
    }
}

impl Event {
    /// The preferred origin, or the latest.
    pub fn origin(&self) -> Option<&Origin> {
        let preferred = self.origins.iter().find(|origin| Some(&origin.id) == self.preferred_origin.as_ref());
        preferred.or(self.origins.last())
    }

    /// The time of its origin, or else of its first pick.
    pub fn first_time(&self) -> Option<Time> {
        self.origin().map(|origin| origin.hypocentre.time).or_else(|| self.picks.iter().map(|pick| pick.time).min())
    }

    /// The preferred magnitude.
    pub fn magnitude(&self) -> Option<&Magnitude> {
        self.magnitudes.iter().find(|magnitude| Some(&magnitude.id) == self.preferred_magnitude.as_ref())
    }

    /// The preferred magnitude, and then the latest of each other kind for the preferred origin.
    pub fn current_magnitudes(&self) -> Vec<&Magnitude> {
        let origin = self.origin().map(|origin| &origin.id);
        let mut current: Vec<&Magnitude> = self.magnitude().into_iter().collect();
        let mut kinds: HashSet<&str> = current.iter().map(|magnitude| magnitude.kind.as_str()).collect();
        let of_origin = self.magnitudes.iter().rev().filter(|magnitude| magnitude.origin.as_ref().or(origin) == origin);
        let others: Vec<&Magnitude> = of_origin.filter(|magnitude| kinds.insert(&magnitude.kind)).collect();
        current.extend(others.into_iter().rev());
        current
    }

    /// The preferred mechanism, or the latest.
    pub fn mechanism(&self) -> Option<&Mechanism> {
        let preferred =
            self.mechanisms.iter().find(|mechanism| Some(&mechanism.id) == self.preferred_mechanism.as_ref());
        preferred.or(self.mechanisms.last())
    }

    /// The score of the latest origin that has one, which a relocation by hand does not change.
    pub fn score(&self) -> Option<&super::Score> {
        self.origins.iter().rev().find_map(|origin| origin.score.as_ref())
    }

    pub fn pick(&self, id: &Id) -> Option<&Pick> {
        self.picks.iter().find(|pick| pick.id == *id)
    }

    /// For looking up many, where `pick` would go through the list for each.
    pub fn picks_by_id(&self) -> HashMap<&Id, &Pick> {
        self.picks.iter().rev().map(|pick| (&pick.id, pick)).collect()
    }

    /// Whether an analyst has made a pick, or switched off one that an origin used.
    pub fn is_decided(&self, pick: &Pick, is_used: bool) -> bool {
        let mut arrivals = self.origins.iter().flat_map(|origin| &origin.arrivals);
        pick.mode == Mode::Manual || (!is_used && arrivals.any(|arrival| arrival.used && arrival.pick == pick.id))
    }

    /// Adds those that it lacks.
    pub fn add_picks(&mut self, picks: impl IntoIterator<Item = Pick>) {
        for pick in picks {
            if self.pick(&pick.id).is_none() {
                self.picks.push(pick);
            }
        }
    }

    /// The picks of the preferred origin and those that no origin uses, by station in the order of first arrival.
    /// Where that origin has no arrivals, all picks.
    pub fn readings(&self) -> Vec<BulletinPick<'_>> {
        let arrivals = self.origin().into_iter().flat_map(|origin| &origin.arrivals);
        let arrivals: HashMap<&Id, &Arrival> = arrivals.map(|arrival| (&arrival.pick, arrival)).collect();
        let associated: HashSet<&Id> =
            self.origins.iter().flat_map(|origin| &origin.arrivals).map(|arrival| &arrival.pick).collect();
        let mut readings: Vec<BulletinPick> = self
            .picks
            .iter()
            .map(|pick| BulletinPick { pick, arrival: arrivals.get(&pick.id).copied() })
            .filter(|reading| {
                reading.arrival.is_some() || arrivals.is_empty() || !associated.contains(&reading.pick.id)
            })
            .collect();
        readings.sort_by_key(|reading| reading.pick.time);
        let mut ranks = HashMap::new();
        for (rank, reading) in readings.iter().enumerate() {
            ranks.entry(reading.pick.stream.station_id()).or_insert(rank);
        }
        readings.sort_by_cached_key(|reading| ranks[&reading.pick.stream.station_id()]);
        readings
    }

    /// The type that is exported: noise is `not existing`.
    pub fn published_type(&self) -> Option<&str> {
        if self.label == Some(Label::Noise) { Some("not existing") } else { self.event_type.as_deref() }
    }

    /// Whether its type, or the status of its preferred origin, says that there was no such event.
    pub fn is_rejected(&self) -> bool {
        matches!(self.published_type(), Some("not existing" | "duplicate"))
            || self.origin().is_some_and(Origin::is_rejected)
    }

    /// Of its picks, amplitudes, origins, magnitudes and mechanisms.
    pub fn object_ids(&self) -> impl Iterator<Item = &Id> {
        let picks = self.picks.iter().map(|pick| &pick.id);
        picks
            .chain(self.amplitudes.iter().map(|amplitude| &amplitude.id))
            .chain(self.origins.iter().map(|origin| &origin.id))
            .chain(self.magnitudes.iter().map(|magnitude| &magnitude.id))
            .chain(self.mechanisms.iter().map(|mechanism| &mechanism.id))
    }

    /// Adds an origin, unless the event has it, and prefers it.
    pub fn adopt_origin(&mut self, origin: Origin) {
        self.preferred_origin = Some(origin.id.clone());
        if self.origins.iter().all(|known| known.id != origin.id) {
            self.origins.push(origin);
        }
    }
}
