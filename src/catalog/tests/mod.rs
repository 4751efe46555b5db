//! The catalog through its public functions, on real files.

mod analysts;
mod correlation;
mod files;
mod formats;
mod kills;
mod machine;
mod round_trip;

use super::*;
use crate::model::*;

/// The folder lives as long as the value.
fn scratch() -> (tempfile::TempDir, Catalog) {
    let folder = tempfile::tempdir().unwrap();
    let catalog = Catalog::open(&folder.path().join("abalo.db")).unwrap();
    (folder, catalog)
}

fn at(seconds: f64) -> Time {
    "2024-03-05T00:00:00Z".parse::<Time>().unwrap().plus_seconds(seconds)
}

/// An automatic event with a P pick at each of so many stations, 2 s apart.
fn detected(name: &str, seconds: f64, stations: usize) -> Event {
    let stream = |index| format!("XX.S{index}..HHZ").parse().unwrap();
    let picks: Vec<Pick> =
        (0..stations).map(|index| Pick::new(stream(index), Phase::P, at(seconds + 2.0 * index as f64))).collect();
    let arrival = |pick: &Pick| Arrival { pick: pick.id.clone(), phase: Phase::P, used: true, ..Default::default() };
    let mut event = Event { id: Id::new(name), ..Default::default() };
    event.adopt_origin(Origin {
        id: Id::new(&format!("{name}/{stations}")),
        hypocentre: Hypocentre { time: at(seconds), point: Point::new(-20.0, -45.0), depth_km: 5.0 },
        arrivals: picks.iter().map(arrival).collect(),
        ..Default::default()
    });
    Event { picks, ..event }
}

fn stored(catalog: &Catalog, name: &str) -> Stored {
    catalog.event(&Id::new(name)).unwrap().unwrap()
}

/// Commits an edit of the event as it was when `opened`.
fn commit(catalog: &mut Catalog, opened: &Stored, analyst: &str, edit: impl FnOnce(&mut Event)) -> Committed {
    let mut event = opened.event.clone();
    edit(&mut event);
    catalog.commit(&[Change { event, based_on: Some(opened.revision), description: "edited".into() }], analyst).unwrap()
}

fn label(catalog: &mut Catalog, name: &str, analyst: &str, label: Label) {
    let opened = stored(catalog, name);
    commit(catalog, &opened, analyst, |event| event.label = Some(label));
}

fn relocate(event: &mut Event, name: &str) {
    event.adopt_origin(Origin { id: Id::new(name), mode: Mode::Manual, ..event.origin().unwrap().clone() });
}

fn notices(catalog: &Catalog) -> Vec<String> {
    let entries = catalog.journal_after(0).unwrap();
    entries.into_iter().filter(|entry| entry.is_notice).map(|entry| entry.description).collect()
}

fn origin_names(event: &Event) -> Vec<&str> {
    event.origins.iter().map(|origin| origin.id.as_str()).collect()
}
