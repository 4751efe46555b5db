//! The events of the queue, as searched and sorted.

use std::cell::OnceCell;
use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::search::{SearchTerms, measure};
use crate::catalog::Summary;
use crate::model::{Event, Id, Status, Time};
use crate::pipeline::correlate::is_queued;
use crate::settings::Settings;

/// Up to so many changed events are moved one by one; more are cheaper to sort anew.
const FEW_CHANGES: usize = 16;

pub struct EventList {
    settings: Arc<Settings>,
    events: Vec<Summary>,
    /// The name of each event's nearest place, once a search has needed it.
    places: Vec<OnceCell<String>>,
    index: HashMap<Id, usize>,
    /// Indices into `events`, in the order shown.
    shown: Vec<usize>,
    /// The same events in brief, once a frame has needed them.
    briefs: OnceCell<Arc<[Brief]>>,
    /// The families that are folded to one row.
    folded: HashMap<Id, Fold>,
    /// `shown` without the members that a fold hides; unused while nothing is folded.
    folded_rows: Vec<usize>,
    search: SearchTerms,
    /// Empty for time.
    sort_key: String,
    is_reversed: bool,
    shows_candidates: bool,
    /// Counts the times that events came in.
    pub version: u64,
    pub marked: HashSet<Id>,
    /// The events that another agency also has, once one is compared.
    pub also_elsewhere: Option<HashSet<Id>>,
}

/// What a frame asks of every event. Going through whole summaries would take it milliseconds in a large catalog.
#[derive(Clone, Copy)]
pub struct Brief {
    pub time: Time,
    pub magnitude: Option<f64>,
    pub awaits_review: bool,
}

/// A folded family's row.
#[derive(Clone, Copy, Default)]
struct Fold {
    /// The member that stands for it: the first that awaits review, else the first.
    representative: Option<usize>,
    count: usize,
}

/// Which of a family's events an action is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Members {
    All,
    /// Those that await review, so that no rating is replaced unseen; all if none does.
    ToReview,
}

pub fn awaits_review(event: &Summary) -> bool {
    event.label.is_none() && event.status == Status::Active
}

impl EventList {
    pub fn new(settings: Arc<Settings>) -> EventList {
        EventList {
            settings,
            events: Vec::new(),
            places: Vec::new(),
            index: HashMap::new(),
            shown: Vec::new(),
            briefs: OnceCell::new(),
            folded: HashMap::new(),
            folded_rows: Vec::new(),
            search: SearchTerms::default(),
            sort_key: String::new(),
            is_reversed: false,
            shows_candidates: false,
            version: 0,
            marked: HashSet::new(),
            also_elsewhere: None,
        }
    }

    /// Takes in new and changed events, and tells how many new ones await review.
    pub fn upsert(&mut self, summaries: Vec<Summary>) -> usize {
        let is_few = summaries.len() <= FEW_CHANGES;
        let mut arrived = 0;
        self.version += u64::from(!summaries.is_empty());
        for summary in summaries {
            let at = *self.index.entry(summary.id.clone()).or_insert(self.events.len());
            if at == self.events.len() {
                arrived += usize::from(awaits_review(&summary));
                self.events.push(summary);
                self.places.push(OnceCell::new());
            } else if summary.revision >= self.events[at].revision {
                (self.events[at], self.places[at]) = (summary, OnceCell::new());
            }
            if is_few {
                self.reposition(at);
            }
        }
        if !is_few {
            self.arrange();
        }
        self.refold();
        arrived
    }

    /// Shows reviews at once, before the catalog has them.
    pub fn show_unstored<'a>(&mut self, events: impl ExactSizeIterator<Item = &'a Event>) {
        let is_few = events.len() <= FEW_CHANGES;
        for event in events {
            let Some(&at) = self.index.get(&event.id) else { continue };
            let summary = &mut self.events[at];
            (summary.label, summary.status) = (event.label, event.status.clone());
            summary.event_type.clone_from(&event.event_type);
            if is_few {
                self.reposition(at);
            }
        }
        if is_few { self.refold() } else { self.arrange() }
    }

    pub fn get(&self, id: &Id) -> Option<&Summary> {
        self.index.get(id).map(|&at| &self.events[at])
    }

    /// Every event, shown or not.
    pub fn all(&self) -> &[Summary] {
        &self.events
    }

    /// The events that the search leaves, folded or not.
    pub fn shown(&self) -> impl ExactSizeIterator<Item = &Summary> + Clone {
        self.shown.iter().map(|&at| &self.events[at])
    }

    /// In the order of `shown`. Every change makes a new `Arc`.
    pub fn briefs(&self) -> &Arc<[Brief]> {
        let brief = |event: &Summary| Brief {
            time: event.hypocentre.time,
            magnitude: event.magnitude,
            awaits_review: awaits_review(event),
        };
        self.briefs.get_or_init(|| self.shown().map(brief).collect())
    }

    pub fn row_count(&self) -> usize {
        self.rows().len()
    }

    pub fn row(&self, position: usize) -> Option<&Summary> {
        self.rows().get(position).map(|&at| &self.events[at])
    }

    /// The row of an event or of its folded family, or the row where it would be if it were shown.
    pub fn position(&self, id: &Id) -> Option<Result<usize, usize>> {
        let at = *self.index.get(id)?;
        let fold = self.events[at].family.as_ref().and_then(|family| self.folded.get(&family.id));
        Some(self.position_in(self.rows(), fold.and_then(|fold| fold.representative).unwrap_or(at)))
    }

    /// A family's events that the search leaves.
    pub fn members(&self, family: &Id, which: Members) -> Vec<Id> {
        let all = self.shown().filter(|event| event.family.as_ref().is_some_and(|own| own.id == *family));
        let takes_all = which == Members::All || !all.clone().any(awaits_review);
        all.filter(|event| takes_all || awaits_review(event)).map(|event| event.id.clone()).collect()
    }

    /// How many events a family's row stands for, if it is folded.
    pub fn folded_count(&self, family: &Id) -> Option<usize> {
        self.folded.get(family).map(|fold| fold.count)
    }

    /// Folds these families, or opens them if they all are folded.
    pub fn toggle_folds(&mut self, families: Vec<Id>) {
        match families.iter().all(|family| self.folded.contains_key(family)) {
            true => families.iter().for_each(|family| drop(self.folded.remove_entry(family))),
            false => self.folded.extend(families.into_iter().map(|family| (family, Fold::default()))),
        }
        self.refold();
    }

    pub fn open_folds(&mut self) {
        self.folded.clear();
    }

    /// The nearest event to review further down, else further up.
    pub fn next_to_review(&self, from: Option<&Id>) -> Option<Id> {
        let start = from.and_then(|id| self.position(id)).map_or(0, |position| position.unwrap_or_else(|gap| gap));
        let (above, below) = self.rows().split_at(start);
        let mut events = below.iter().chain(above.iter().rev()).map(|&at| &self.events[at]);
        events.find(|event| awaits_review(event) && Some(&event.id) != from).map(|event| event.id.clone())
    }

    pub fn search(&self) -> &SearchTerms {
        &self.search
    }

    pub fn set_search(&mut self, search: SearchTerms) {
        self.search = search;
        self.arrange();
    }

    /// The key, and whether its usual direction is reversed.
    pub fn order(&self) -> (&str, bool) {
        (if self.sort_key.is_empty() { "time" } else { &self.sort_key }, self.is_reversed)
    }

    pub fn sort_by(&mut self, key: &str) {
        self.is_reversed = self.order().0 == key && !self.is_reversed;
        key.clone_into(&mut self.sort_key);
        self.arrange();
    }

    /// Tells whether they are now shown.
    pub fn toggle_candidates(&mut self) -> bool {
        self.shows_candidates = !self.shows_candidates;
        self.arrange();
        self.shows_candidates
    }

    fn is_shown(&self, at: usize) -> bool {
        let event = &self.events[at];
        let place = || self.settings.places.describe(event.hypocentre.point).map_or("", |near| near.name).to_owned();
        let counts = match event.status {
            Status::Active => self.shows_candidates || is_queued(event, &self.settings.correlate),
            Status::Refused(_) => self.shows_candidates,
            _ => false,
        };
        counts && self.search.matches(event, || self.places[at].get_or_init(place))
    }

    /// Numbers fall and words rise; ties go by time, the newest first.
    fn comparison(&self) -> impl Fn(&usize, &usize) -> Ordering {
        let measure = measure(&self.sort_key);
        move |&a, &b| {
            let (a, b) = (&self.events[a], &self.events[b]);
            let by_key = match (measure, self.sort_key.as_str()) {
                (Some(measure), _) => measure(b).unwrap_or(f64::MIN).total_cmp(&measure(a).unwrap_or(f64::MIN)),
                (_, "region") => a.region.cmp(&b.region),
                (_, "label") => a.label.cmp(&b.label),
                (_, "type") => b.event_type.cmp(&a.event_type),
                _ => Ordering::Equal,
            };
            let order = by_key.then(b.hypocentre.time.cmp(&a.hypocentre.time)).then_with(|| a.id.cmp(&b.id));
            if self.is_reversed { order.reverse() } else { order }
        }
    }

    fn rows(&self) -> &[usize] {
        if self.folded.is_empty() { &self.shown } else { &self.folded_rows }
    }

    fn refold(&mut self) {
        if self.folded.is_empty() {
            return;
        }
        self.folded.values_mut().for_each(|fold| *fold = Fold::default());
        let family = |at: usize| self.events[at].family.as_ref().map(|family| &family.id);
        for &at in &self.shown {
            let Some(fold) = family(at).and_then(|id| self.folded.get_mut(id)) else { continue };
            let is_better = |first: usize| awaits_review(&self.events[at]) && !awaits_review(&self.events[first]);
            fold.count += 1;
            if fold.representative.is_none_or(is_better) {
                fold.representative = Some(at);
            }
        }
        let is_row =
            |at: &usize| family(*at).and_then(|id| self.folded.get(id)).is_none_or(|it| it.representative == Some(*at));
        self.folded_rows = self.shown.iter().copied().filter(is_row).collect();
    }

    fn position_in(&self, rows: &[usize], at: usize) -> Result<usize, usize> {
        let compare = self.comparison();
        rows.binary_search_by(|other| compare(other, &at))
    }

    fn arrange(&mut self) {
        let mut shown: Vec<usize> = (0..self.events.len()).filter(|&at| self.is_shown(at)).collect();
        shown.sort_by(self.comparison());
        (self.shown, self.briefs) = (shown, OnceCell::new());
        self.refold();
    }

    fn reposition(&mut self, at: usize) {
        self.briefs = OnceCell::new();
        self.shown.retain(|&other| other != at);
        if let (true, Err(gap)) = (self.is_shown(at), self.position_in(&self.shown, at)) {
            self.shown.insert(gap, at);
        }
    }
}
