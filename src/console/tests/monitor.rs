use super::fixture::{Console, WORLD, true_onset};
use crate::earth::geodesy::distance_km;
use crate::model::{Label, Phase};

fn monitor_at_the_missed_event() -> Console {
    let mut console = Console::open();
    console.keys("W").command(&format!("goto {}", true_onset(2, "ST01", Phase::P).clock(3)));
    console
}

#[test]
fn loose_picks_are_told_from_those_of_events() {
    monitor_at_the_missed_event().shows("?").shows("▷").shows("★").shows("XX.ST09");
}

#[test]
fn the_cursor_jumps_between_a_stations_picks() {
    let mut console = monitor_at_the_missed_event();
    console.command("goto 2024-03-05T13:03:00").keys(">").shows(&true_onset(2, "ST01", Phase::P).readable(1));
}

#[test]
fn the_helicorder_shows_one_station_line_by_line() {
    monitor_at_the_missed_event()
        .keys("down v + + +")
        .shows("Helicorder · XX.ST02..BHZ · 38 s a line")
        .shows("13:00:00")
        .shows("13:05:00");
}

#[test]
fn a_missed_event_is_started_picked_at_three_stations_and_located() {
    let mut console = monitor_at_the_missed_event();
    console.keys("n").shows("new event, not located yet").keys("1").shows("pick three stations or more");
    for station in ["ST01", "ST02", "ST03"] {
        console.command(&format!("station {station}")).keys("p");
        let picked = console.arrival(station, crate::model::Wave::P).unwrap().0.time;
        console.command(&format!("nudge {}", true_onset(2, station, Phase::P).seconds_since(picked)));
    }
    console.keys("r 1");
    let event = console.active_events().remove(2);
    assert_eq!((event.label, event.origins.len(), event.picks.len()), (Some(Label::Good), 1, 3));
    assert!(
        distance_km(event.origins[0].hypocentre.point, WORLD.simulation.events()[2].hypocentre.point) < 5.0,
        "{event:?}"
    );
}

#[test]
fn a_new_event_that_is_discarded_leaves_nothing_behind() {
    let mut console = monitor_at_the_missed_event();
    console.keys("n p").command("discard").shows("3 to review");
    assert!(console.catalog().drafts("tester").unwrap().is_empty());
}
