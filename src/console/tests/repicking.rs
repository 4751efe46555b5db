//! Letting the machine pick, and being led to what it picked badly.

use std::sync::Arc;

use ratatui::buffer::Cell;
use ratatui::style::Modifier;

use super::fixture::{Console, WORLD, World, true_onset};
use crate::analysis::simulate::{Scenario, Simulation};
use crate::console::Language;
use crate::console::input::{Command, Keymap, ScreenId};
use crate::earth::TravelTimes;
use crate::earth::geodesy::{destination, distance_km};
use crate::earth::places::ListedPlace;
use crate::model::*;

fn miss_km(console: &Console, event: usize) -> f64 {
    distance_km(console.event().origin().unwrap().hypocentre.point, WORLD.simulation.events()[event].hypocentre.point)
}

/// As another agency would send it: some way off, and without picks.
fn strip(event: &mut Event, off_km: f64) {
    let Hypocentre { time, point, depth_km } = event.origins[0].hypocentre;
    let hypocentre = Hypocentre { time: time.plus_seconds(1.0), point: destination(point, 70.0, off_km), depth_km };
    event.origins[0] = Origin { id: event.origins[0].id.clone(), hypocentre, ..Origin::default() };
    (event.picks, event.magnitudes, event.amplitudes, event.preferred_magnitude) = Default::default();
}

#[test]
fn repicking_mends_the_late_pick_shows_what_changed_and_is_one_step_to_undo() {
    let mut console = Console::open();
    let before = console.event();
    console.keys("*").shows("repicked: ").shows(" new").shows("Pg+").shows("Sg+");
    let error_s = console.arrival("ST03", Wave::P).unwrap().0.time.seconds_since(true_onset(3, "ST03", Phase::P));
    assert!(error_s.abs() < 0.1 && console.arrival("ST04", Wave::S).is_some(), "{}", console.text());
    console.keys("enter").command("station ST03").shows("P-").keys("!").shows("at ST04").keys("esc u").lacks("P-");
    assert_eq!(console.event(), before);
}

#[test]
fn a_manual_pick_outlasts_repicking() {
    let mut console = Console::open();
    console.keys("enter right right p");
    let manual = console.arrival("ST01", Wave::P).unwrap().0;
    console.keys("*");
    assert_eq!(console.arrival("ST01", Wave::P).unwrap().0, manual);
}

#[test]
fn imported_origins_without_picks_are_picked_singly_or_all_at_once() {
    let mut console = Console::with(160, 45, |_, events| {
        [0, 2].into_iter().for_each(|index| strip(&mut events[index], 8.0));
        events.remove(1);
    });
    console.shows("No picks. * finds them.").keys("*");
    assert!(miss_km(&console, 3) < 1.5, "{}", console.text());
    console.keys("u a *").shows("stored: repicked: 2 of 2 events");
    let arrivals = |console: &Console| console.stored("first").origin().unwrap().arrivals.len();
    assert!(arrivals(&console) >= 10 && console.stored("first").label.is_none());
    console.keys("u");
    assert_eq!(arrivals(&console), 0);
}

#[test]
fn the_epicentre_is_dropped_on_the_map_by_keys_or_by_mouse() {
    let mut console = Console::with(80, 24, |_, events| strip(&mut events[2], 30.0));
    let (start, cursor) = (console.event(), console.keys("@").shows("enter repicks from there").find("└─"));
    assert!(cursor.1 > 20, "the map has the whole screen");
    console
        .keys("left esc")
        .shows("Origin 1 of 1")
        .keys("@ left left left left down enter")
        .shows("repicked from -22.");
    assert!(miss_km(&console, 3) < 1.5, "{}", console.text());
    let (column, row) = console.keys("u").resize(160, 45).find("ST01");
    assert_eq!(console.event(), start);
    console.click((column - 3, row + 3), 2);
    assert!(miss_km(&console, 3) < 1.5, "{}", console.text());
}

#[test]
fn a_missed_event_is_found_from_one_p_and_one_s() {
    let mut console = Console::open();
    console.keys("W").command(&format!("goto {}", true_onset(2, "ST01", Phase::P).clock(3)));
    console.keys("n").shows("* picks all stations");
    for (keys, wave) in [("p", Wave::P), ("L L s", Wave::S)] {
        let picked = console.keys(keys).app.context.solution.arrivals.last().unwrap().pick.time;
        console.command(&format!("nudge {}", true_onset(2, "ST01", wave.into()).seconds_since(picked)));
    }
    console.keys("*");
    assert!(miss_km(&console, 2) < 1.5, "{}", console.text());
}

#[test]
fn a_mislocated_event_is_repicked_from_one_station() {
    let mut console = Console::with(160, 45, |_, events| {
        let hypocentre = &mut events[2].origins[0].hypocentre;
        hypocentre.point = destination(hypocentre.point, 300.0, 60.0);
    });
    console.keys("enter").command("station ST01").keys("8").shows("repicked from XX.ST01");
    assert!(miss_km(&console, 3) < 1.5, "{}", console.text());
}

#[test]
fn one_key_goes_to_the_late_pick_and_says_why_and_then_to_the_others() {
    let mut console = Console::open();
    console.shows("; P at ST03: residual +0.60 s").keys(";").shows("┌ XX.ST03").shows("P at ST03: residual +0.60 s");
    console.shows(&format!("▲ {}", true_onset(3, "ST03", Phase::P).plus_seconds(0.6).clock(3)));
    let others = console.app.context.checks.concerns.len() - 1;
    console.keys(&"; ".repeat(others + 1)).shows("no other pick needs a look").keys(";").shows("┌ XX.ST03");
    console.keys("home x ;").shows("P at ST01: no pick, only 14.2 km away");
}

/// The first letter of a wave in a station's row.
fn letter_of(console: &Console, station: &str, phase: Phase) -> String {
    let (_, row) = console.find(&format!("XX.{station} "));
    let is_letter = |cell: &&Cell| cell.modifier.contains(Modifier::REVERSED);
    let cells = [row - 1, row].into_iter().flat_map(|y| (25..console.frame.area.width).map(move |x| (x, y)));
    let letters = cells.map(|position| &console.frame[position]).filter(is_letter).map(|cell| cell.symbol().to_owned());
    letters.into_iter().find(|letter| (*letter == letter.to_uppercase()) == (phase == Phase::S)).unwrap()
}

#[test]
fn a_letter_picks_its_onset_and_shows_it() {
    let mut console = Console::open();
    let before = console.event();
    console.keys("'").shows("a small letter picks P, a capital S");
    let letters =
        [("ST03", Phase::P), ("ST04", Phase::S)].map(|(at, phase)| (at, phase, letter_of(&console, at, phase)));
    for (station, phase, letter) in letters {
        console.keys(&letter).shows(&format!("┌ XX.{station}"));
        let pick = console.arrival(station, phase.wave().unwrap()).unwrap().0;
        let error_s = pick.time.seconds_since(true_onset(3, station, phase));
        assert!(pick.mode == Mode::Manual && error_s.abs() < 0.1, "{error_s} s\n{}", console.text());
        assert!(console.text().matches(&format!("{phase}▶")).count() >= 3, "in the strip, under it and in the row");
        assert_eq!(pick.stream.channel.as_str().ends_with('Z'), phase == Phase::P);
    }
    console.keys("u u").shows("a small letter picks P").keys("esc").shows("aligned on P");
    assert_eq!(console.event(), before);
}

#[test]
fn a_letter_that_no_onset_has_edits_nothing_and_other_keys_end_the_letters() {
    let mut console = Console::open();
    let before = console.event();
    console.keys("' x").shows("no onset is marked x");
    assert_eq!(console.event(), before);
    console.keys("right").shows("aligned on P").keys("x").shows("deleted P").keys("' ]").shows("aligned on P");
}

#[test]
fn the_residual_and_the_shift_follow_a_moving_pick_without_relocating() {
    let mut console = Console::open();
    console.keys("end enter").lacks("here:").keys("right").shows("P here: residual +0.0").command("nudge 0.3");
    let text = console.shows("here: residual +0.30 s").text();
    let estimate_km: f64 = text.split("relocates ≈").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    let before = console.event().origin().unwrap().hypocentre.point;
    console.keys("r").lacks("here:");
    let moved_km = distance_km(before, console.event().origin().unwrap().hypocentre.point);
    assert!(estimate_km > 0.05 && (estimate_km - moved_km).abs() < 0.5, "{estimate_km} for {moved_km}");
}

#[test]
fn the_queue_and_the_map_name_towns_and_the_users_places() {
    let mut console = Console::with(160, 45, |settings, events| {
        let point = destination(events[1].origins[0].hypocentre.point, 225.0, 3.0);
        let mine = ListedPlace { name: "North Pit".to_owned(), point, radius_km: Some(5.0), is_mine: false };
        settings.places.listed.push(mine);
    });
    console.shows("3 km NE of North Pit").keys("O").shows("○").keys("+ +").shows("□").keys("esc");
    console.command("search place:north").shows("1/1").command("search pit").shows("1/1");
}

#[test]
fn a_station_whose_clock_is_off_is_warned_of_with_its_setting() {
    let mut console = Console::with(160, 45, |_, events| {
        let model = events.swap_remove(0);
        let copy = |number: u32| {
            let (mut event, shift_s) = (model.clone(), -600.0 * f64::from(number));
            event.id = Id::derive("event", number);
            event.origins[0].hypocentre.time = event.origins[0].hypocentre.time.plus_seconds(shift_s);
            for pick in &mut event.picks {
                pick.time =
                    pick.time.plus_seconds(shift_s + if pick.stream.station.as_str() == "ST01" { 2.0 } else { 0.0 });
            }
            event
        };
        *events = (0..7).map(copy).collect();
    });
    console.shows("XX.ST01: clock puts onsets 2.0").shows("station.\"XX.ST01\".site.p_delay_s=2");
    console.keys("enter").shows("!XX.ST01").command("station ST01").shows("· ! clock puts onsets");
}

#[test]
fn one_key_switches_between_rstt_and_the_plain_model_and_tells_the_shift() {
    let scenario = r#"
        start = 2024-03-05T13:00:00Z
        duration_s = 150
        rate_hz = 20
        network = { code = "XX", stations = 6, latitude = -15.0, longitude = -48.0, radius_km = 500 }
        event = [{ at_s = 10, latitude = -15.5, longitude = -47.0, depth_km = 5, magnitude = 4.0 }]"#;
    let simulation = Simulation::new(Scenario::parse(scenario).unwrap()).unwrap();
    let picks = simulation.picks(&simulation.events()[0]);
    let mut console = Console::in_world(&World::of(simulation, [("far", picks)].into_iter()), 160, 45, |_, _| {});
    console.keys("\\").shows("locator.rstt_file names no RSTT model");
    let rstt = Arc::new(crate::format::geotess::simulated::model(2));
    let times = TravelTimes::new(crate::format::velocity_model::load("bra23").unwrap()).with_rstt(Some(rstt));
    console.app.context.workspace.travel_times = Arc::new(times);
    console.keys("O \\").shows("relocated with bra23: ");
    console.keys("\\").shows("relocated with RSTT: moved ");
    let models: Vec<String> = console.event().origins.into_iter().map(|origin| origin.velocity_model).collect();
    assert!(models[1] == "bra23" && models[2].starts_with("RSTT"), "{models:?}");
}

#[test]
fn repicking_and_places_speak_portuguese() {
    let mut console = Console::with(160, 45, |settings, _| settings.console.language = Language::Pt);
    console.shows(" km a ").keys(";").shows("P em ST03: resíduo +0.60 s").keys("*").shows("relido: ");
    console.keys("u '").shows("minúscula marca a P");
}

#[test]
fn every_keymap_has_a_key_for_all_that_the_default_one_adds() {
    let in_picker = [
        "repick",
        "repick station",
        "next-concern",
        "drop",
        "rstt",
        "unfiltered",
        "scale",
        "similar",
        "take-picks",
        "onsets",
    ];
    let in_queue =
        ["repick", "onsets", "view", "take-picks", "family", "fold", "fold all", "mark-family", "name-family"];
    for name in ["default", "vim", "scolv"] {
        let keymap = Keymap::load(name).unwrap();
        for (screen, commands) in [(ScreenId::Picker, &in_picker[..]), (ScreenId::Queue, &in_queue)] {
            for command in commands {
                assert!(keymap.key_for(screen, &command.parse::<Command>().unwrap()).is_some(), "{name}: {command}");
            }
        }
    }
}
