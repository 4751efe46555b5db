//! Recognition, families, the matched filter and differential times, on simulated sources that repeat.

use std::collections::{BTreeSet, HashMap};

use jiff::Timestamp;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::sandbox::{Row, Sandbox, number, rows};

const KM_PER_DEGREE: [f64; 2] = [104.97, 110.70];

/// Since the scenarios' start.
fn seconds(time: &str) -> f64 {
    let start: Timestamp = "2024-03-05T13:00:00Z".parse().unwrap();
    time.parse::<Timestamp>().unwrap().duration_since(start).as_secs_f64()
}

/// East, north and down from the network's centre.
fn place_km(row: &Row) -> [f64; 3] {
    let degrees = [number(row, "longitude") + 45.0, number(row, "latitude") + 19.5];
    [degrees[0] * KM_PER_DEGREE[0], degrees[1] * KM_PER_DEGREE[1], number(row, "depth_km")]
}

fn event_at(at_s: f64, [east_km, north_km, depth_km]: [f64; 3], magnitude: f64) -> String {
    let (longitude, latitude) = (east_km / KM_PER_DEGREE[0] - 45.0, north_km / KM_PER_DEGREE[1] - 19.5);
    let place = format!("latitude = {latitude}\nlongitude = {longitude}\ndepth_km = {depth_km:?}");
    format!("[[event]]\nat_s = {at_s:?}\n{place}\nmagnitude = {magnitude:?}\n")
}

/// In a network of 30 km across, into the folder `data`.
fn simulated(duration_s: u32, more: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let network = "network = { stations = 8, radius_km = 15 }";
    sandbox
        .write("scenario.toml", format!("seed = 5\nduration_s = {duration_s}\nmodel_error = 0.01\n{network}\n{more}"));
    sandbox.run(&["simulate", "data", "--scenario", "scenario.toml"]);
    sandbox
}

fn events(sandbox: &Sandbox) -> Vec<Value> {
    serde_json::from_str(&sandbox.run(&["export", "--all", "--format", "json"])).unwrap()
}

fn table(sandbox: &Sandbox, catalog: &str) -> Vec<Row> {
    rows(&sandbox.run(&["export", "--all", "--format", "csv", "--catalog", catalog]))
}

fn time_of(event: &Value) -> f64 {
    seconds(event["origins"][0]["hypocentre"]["time"].as_str().unwrap())
}

/// Reviews the events that `review` gives a label and a type, as another observatory's file would.
fn review(sandbox: &Sandbox, review: impl Fn(f64) -> Option<(&'static str, Option<&'static str>)>) {
    let reviewed = |mut event: Value| {
        let (label, event_type) = review(time_of(&event))?;
        (event["label"], event["event_type"]) = (json!(label), json!(event_type));
        Some(event)
    };
    sandbox.write("reviewed.json", Value::from_iter(events(sandbox).into_iter().filter_map(reviewed)).to_string());
    sandbox.run(&["import", "reviewed.json"]);
}

fn near(rows: &[Row], at_s: f64) -> Vec<&Row> {
    rows.iter().filter(|row| (seconds(&row["time"]) - at_s).abs() < 2.0).collect()
}

#[test]
#[ignore = "takes a quarter of a minute"]
fn five_reviews_of_each_of_two_mines_tell_their_blasts_from_earthquakes() {
    const MINES: [([f64; 2], &str); 2] = [([-7.5, 1.0], "West Pit"), ([7.5, 1.0], "East Pit")];
    // The first ten slots hold the reviewed blasts. Then two blasts alternate with two earthquakes.
    const SLOTS: usize = 110;
    let (mut rng, at_s) = (ChaCha8Rng::seed_from_u64(1), |slot: usize| 70.0 + 24.37 * slot as f64);
    let is_blast = |slot: usize| slot < 10 || slot % 4 < 2;
    let mut scenario = String::new();
    for (mine, ([east_km, north_km], _)) in MINES.into_iter().enumerate() {
        let (blasts, earthquakes): (Vec<usize>, _) = (mine + 2..SLOTS).step_by(2).partition(|&slot| is_blast(slot));
        scenario += &(event_at(at_s(mine), [east_km, north_km, 0.0], 1.6) + "kind = \"blast\"\nrepeats = [\n");
        for slot in blasts {
            let [east, north, magnitude] =
                [-0.25..0.25, -0.25..0.25, 1.0..2.0].map(|range| rng.random_range::<f64, _>(range));
            scenario += &format!(
                "{{ at_s = {:?}, magnitude = {magnitude}, east_km = {east}, north_km = {north} }},\n",
                at_s(slot)
            );
        }
        scenario += "]\n";
        for slot in earthquakes {
            let [east, north, depth, magnitude] =
                [-3.0..3.0, -3.0..3.0, 0.5..8.0, 1.0..2.0].map(|range| rng.random_range(range));
            scenario += &event_at(at_s(slot), [east_km + east, north_km + north, depth], magnitude);
        }
    }
    let sandbox = simulated(at_s(SLOTS) as u32, &scenario);
    sandbox.run(&["scan", "data", "--to", "2024-03-05T13:05:05"]);
    review(&sandbox, |_| Some(("good", Some("quarry blast"))));
    let reviewed = table(&sandbox, "abalo.db");
    for (mine, (_, name)) in MINES.into_iter().enumerate() {
        sandbox.run(&["correlate", "families", "--name", &near(&reviewed, at_s(mine + 8))[0]["event"], name]);
    }
    sandbox.run(&["scan"]);

    let (found, mut right, mut wrong) = (events(&sandbox), 0, 0);
    for slot in 10..SLOTS {
        let event = found.iter().find(|event| (time_of(event) - at_s(slot)).abs() < 2.0);
        let hint = event.map_or(&Value::Null, |event| &event["hint"]);
        let words = format!("like 5 quarry blasts at {}, 0.", MINES[slot % 2].1);
        right += usize::from(is_blast(slot) && hint["reason"].as_str().is_some_and(|it| it.starts_with(&words)));
        wrong += usize::from(!is_blast(slot) && !hint.is_null());
    }
    println!("{right} of 50 blasts have the right hint, and {wrong} of 50 earthquakes have one");
    assert!(right >= 48 && wrong <= 1);
    assert!(sandbox.run(&["export"]).contains("quarry blast, West Pit"));
    let names = BTreeSet::from_iter(table(&sandbox, "abalo.db").into_iter().map(|row| row["family"].clone()));
    assert_eq!(Vec::from_iter(names), ["", "East Pit", "West Pit"]);
}

/// Times, magnitudes and offsets of a first event's repeats. One lies across the border of two periods.
const REPEATS: [(f64, f64, [f64; 3]); 8] = [
    (160.31, 1.2, [0.2, 0.0, 0.0]),
    (230.77, 0.9, [-0.1, 0.25, 0.1]),
    (310.13, 0.4, [0.0, -0.2, -0.2]),
    (400.59, 1.7, [-0.25, -0.1, 0.15]),
    (480.05, -1.2, [0.05, 0.0, 0.0]),
    (599.99, -1.2, [0.0, 0.05, 0.0]),
    (700.43, -1.1, [0.0, 0.0, 0.05]),
    (790.21, 0.6, [0.15, 0.15, -0.1]),
];

/// Scanned until just after the first event, which is reviewed. Spikes, gaps and an event elsewhere are traps.
fn sequence() -> Sandbox {
    let mut scenario = "noise = { spikes_per_hour = 30, bursts_per_hour = 20 }\n".to_owned();
    scenario += &(event_at(90.0, [2.0, -3.0, 6.0], 1.4) + "repeats = [\n");
    for (at_s, magnitude, [east, north, down]) in REPEATS {
        let offset = format!("east_km = {east:?}, north_km = {north:?}, down_km = {down:?}");
        scenario += &format!("{{ at_s = {at_s}, magnitude = {magnitude}, {offset} }},\n");
    }
    scenario += &("]\n".to_owned() + &event_at(530.0, [-6.0, 4.0, 9.0], 1.5));
    for station in 1..=5 {
        scenario += &format!("[[gap]]\nstation = \"ST0{station}\"\nat_s = {}\nduration_s = 50\n", 720 + 15 * station);
    }
    let sandbox = simulated(900, &scenario);
    sandbox.run(&["scan", "data", "--to", "2024-03-05T13:02:00"]);
    review(&sandbox, |_| Some(("good", Some("earthquake"))));
    sandbox
}

#[test]
fn the_matched_filter_finds_places_and_sizes_each_repeat_once_in_any_shards_and_threads() {
    let sandbox = sequence();
    for shard in ["1", "2"] {
        let copy = format!("{shard}.db");
        sandbox.run(&["catalog", "backup", &copy]);
        sandbox.run(&["correlate", "detect", "--shard", &format!("{shard}/2"), "--catalog", &copy, "--threads", "1"]);
    }
    sandbox.run(&["catalog", "merge", "2.db", "--catalog", "1.db"]);
    assert!(sandbox.run(&["correlate", "detect", "--reversed"]).starts_with("false detections: 0;"));
    let report = sandbox.run(&["correlate", "detect", "--threads", "3"]);
    assert!(report.starts_with("events: 8 new"), "{report}");
    let found = table(&sandbox, "abalo.db");
    assert_eq!(table(&sandbox, "1.db"), found);

    let (first, first_km) = (&found[0], place_km(&found[0]));
    for (at_s, magnitude, offset_km) in REPEATS {
        let [row] = near(&found, at_s)[..] else { panic!("{at_s} in {found:?}") };
        let miss_km =
            (0..3).map(|axis| (place_km(row)[axis] - first_km[axis] - offset_km[axis]).powi(2)).sum::<f64>().sqrt();
        let miss = number(row, "magnitude") - number(first, "magnitude") - (magnitude - 1.4);
        println!("M {magnitude}: {:.0} m and {miss:.2} off, confidence {}", 1e3 * miss_km, row["confidence"]);
        assert!(miss_km < 0.1 && miss.abs() < 0.15, "{row:?}");
        assert!(number(row, "phases") >= 4.0 && row["family"] == first["family"] && !row["family"].is_empty());
    }

    let before = events(&sandbox);
    assert!(sandbox.run(&["correlate", "detect"]).contains(": 0 searched"));
    assert!(sandbox.run(&["correlate", "detect", "--again"]).starts_with("events: 0 new, 0 moved, 0 found again"));
    assert_eq!(events(&sandbox), before);
    // The picker finds the larger repeats too, and the event elsewhere.
    sandbox.run(&["scan"]);
    assert_eq!(table(&sandbox, "abalo.db").len(), 10);
    sandbox.run(&["catalog", "check"]);
}

#[test]
fn a_mislocated_event_is_moved_unless_it_is_reviewed() {
    let sandbox = sequence();
    let others = "event,time,latitude,longitude,depth_km,label\n\
        wrong,2024-03-05T13:02:41,-19.3,-45.1,10,\nkept,2024-03-05T13:03:51.5,-19.3,-45.1,10,poor\n";
    sandbox.write("others.csv", others);
    sandbox.run(&["import", "others.csv"]);
    let report = sandbox.run(&["correlate", "detect"]);
    assert!(report.starts_with("events: 6 new, 1 moved"), "{report}");
    let found = table(&sandbox, "abalo.db");
    let [wrong, kept] = [160.3, 230.8].map(|at_s| near(&found, at_s));
    assert_eq!([wrong.len(), kept.len()], [1, 1]);
    assert!(wrong[0]["event"] == "wrong" && (place_km(wrong[0])[0] - 2.2).hypot(place_km(wrong[0])[1] + 3.0) < 1.0);
    assert_eq!((&*kept[0]["event"], number(kept[0], "latitude")), ("kept", -19.3));
}

#[test]
fn templates_outlive_their_archive_and_travel_in_a_merge() {
    let sandbox = sequence();
    sandbox.run(&["catalog", "merge", "abalo.db", "--catalog", "other.db"]);
    std::fs::remove_dir_all(sandbox.path("data")).unwrap();
    // The same network, with nothing recorded of the first event.
    let gaps = (1..=8).map(|station| format!("[[gap]]\nstation = \"ST0{station}\"\nat_s = 0\nduration_s = 130\n"));
    sandbox.write("scenario.toml", sandbox.read("scenario.toml") + &String::from_iter(gaps));
    sandbox.run(&["simulate", "later", "--scenario", "scenario.toml"]);
    let report = sandbox.run(&["correlate", "detect", "later", "--catalog", "other.db"]);
    assert!(report.starts_with("events: 8 new"), "{report}");
}

#[test]
fn a_new_type_costs_a_template_none_of_the_stations_that_the_archive_has_lost() {
    let sandbox = sequence();
    let move_stations = |from: &str, to: &str| {
        for station in 3..=8 {
            let [old, new] = [from, to].map(|folder| sandbox.path(&format!("{folder}/ST0{station}")));
            std::fs::rename(old, new).unwrap();
        }
    };
    move_stations("data/2024/XX", ".");
    review(&sandbox, |_| Some(("good", Some("rock burst"))));
    move_stations(".", "data/2024/XX");
    let report = sandbox.run(&["correlate", "detect"]);
    assert!(report.starts_with("events: 8 new"), "{report}");
}

#[test]
fn a_slip_in_the_hour_of_a_templates_origin_does_not_shift_its_detections() {
    let sandbox = sequence();
    let mut event = events(&sandbox).remove(0);
    (event["origins"][0]["id"], event["preferred_origin"]) = (json!("slip"), json!("slip"));
    event["origins"][0]["hypocentre"]["time"] = json!("2024-03-05T12:01:30Z");
    sandbox.write("slip.json", json!([event]).to_string());
    sandbox.run(&["import", "slip.json"]);
    sandbox.run(&["correlate", "detect"]);
    let found = table(&sandbox, "abalo.db");
    assert_eq!(near(&found, 90.0 - 3600.0).len(), 1, "{found:?}");
    assert!(REPEATS.iter().all(|repeat| near(&found, repeat.0).len() == 1), "{found:?}");
}

#[test]
fn watch_runs_the_matched_filter_if_a_setting_asks_for_it() {
    let sandbox = sequence();
    let options = ["--quiet", "--from", "2024-03-05T13:00", "--set", "correlate.watch=true"];
    let mut watch = sandbox.command(&[&["watch", "data"], &options[..]].concat()).spawn().unwrap();
    // The data end at 900 s, so the first ten minutes are due. They hold the picker's events and one that it misses.
    let is_done = |found: &[Row]| REPEATS[..5].iter().all(|repeat| near(found, repeat.0).len() == 1);
    let was_done = (0..240).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(500));
        is_done(&table(&sandbox, "abalo.db"))
    });
    watch.kill().and_then(|()| watch.wait()).unwrap();
    assert!(was_done, "{:?}", table(&sandbox, "abalo.db"));
}

#[test]
fn a_label_reaches_the_waiting_events_that_look_alike_and_noise_lowers_their_confidence() {
    let sandbox = sequence();
    sandbox.run(&["scan"]);
    let repeat = |sandbox: &Sandbox| events(sandbox).into_iter().find(|it| (time_of(it) - 160.3).abs() < 2.0).unwrap();
    let like = repeat(&sandbox);
    assert!(like["hint"]["reason"].as_str().unwrap().starts_with("like 1 earthquake at this place, 0."), "{like}");
    let elsewhere = events(&sandbox).into_iter().find(|it| (time_of(it) - 530.0).abs() < 2.0).unwrap();
    assert!(elsewhere["hint"].is_null() && elsewhere["family"].is_null());

    review(&sandbox, |at_s| (at_s < 100.0).then_some(("noise", None)));
    let like_noise = repeat(&sandbox);
    assert_eq!(like_noise["hint"]["event_type"], "not existing");
    let confidence = |event: &Value| event["origins"][0]["confidence"]["value"].as_f64().unwrap();
    assert!(confidence(&like_noise) < confidence(&like) - 0.05, "{like_noise}");
    assert!(sandbox.refusal(&["correlate", "detect"]).contains("no template; review some events"));
}

#[test]
fn differential_times_are_the_true_ones_for_the_origin_times_of_the_event_files() {
    let sandbox = sequence();
    sandbox.run(&["scan"]);
    sandbox.run(&["correlate", "times", "dd"]);
    let fields = |name: &str| {
        Vec::from_iter(sandbox.read(name).lines().map(|it| Vec::from_iter(it.split_whitespace().map(str::to_owned))))
    };
    let mut origins = HashMap::new();
    for (hypodd, growclust) in fields("dd/event.dat").into_iter().zip(fields("dd/evlist.txt")) {
        assert_eq!((hypodd.len(), &hypodd[2..]), (10, &growclust[6..]));
        assert_eq!(hypodd[..2].concat(), growclust[..6].concat().replace('.', ""));
        origins.insert(hypodd[9].clone(), seconds(&format!("2024-03-05T{}Z", growclust[3..6].join(":"))));
    }
    let (stations, onsets) = (fields("dd/station.dat"), rows(&sandbox.read("data/picks.csv")));
    let (mut pair, mut count) = ([0.0; 2], 0);
    for line in fields("dd/dt.cc") {
        if line[0] == "#" {
            pair = [origins[&line[1]], origins[&line[2]]];
            assert!(pair.iter().all(|at_s| (at_s - 530.0).abs() > 2.0), "the event elsewhere is like none");
            continue;
        }
        assert!(stations.iter().any(|station| station[0] == line[0]));
        let own = || onsets.iter().filter(|row| row["station"] == line[0] && row["phase"] == line[3]);
        let travel_s =
            pair.map(|at_s| own().map(|row| seconds(&row["time"]) - at_s).find(|it| (0.0..15.0).contains(it)));
        if let [Some(first), Some(second)] = travel_s {
            assert!(
                (line[1].parse::<f64>().unwrap() - (first - second)).abs() < 0.012,
                "{pair:?} {line:?} {travel_s:?}"
            );
            count += 1;
        }
    }
    assert!(count > 150, "{count}");
}
