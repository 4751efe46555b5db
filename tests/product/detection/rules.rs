//! `associate` on simulated picks, under rules from files.

use crate::sandbox::{Sandbox, rows};

/// The true picks of one earthquake at 19.32° S, 44.61° W.
fn one_event() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run(&["simulate", "data", "--duration", "5m"]);
    sandbox
}

fn associated(sandbox: &Sandbox, format: &str, options: &[&str]) -> String {
    let command = ["associate", "data/picks.csv", "--inventory", "data/stations.xml", "--format", format];
    sandbox.run(&[&command, options].concat())
}

#[test]
fn the_order_of_picks_and_their_event_column_do_not_matter() {
    let sandbox = one_event();
    let expected = associated(&sandbox, "csv", &[]);
    let found = rows(&expected);
    assert_eq!(found.len(), 1);
    assert!((found[0]["latitude"].parse::<f64>().unwrap() + 19.32).abs() < 0.03);

    let picks = sandbox.read("data/picks.csv");
    let (header, body) = picks.split_once('\n').unwrap();
    let shuffled: String = body.lines().rev().enumerate().map(|(index, row)| format!("{index}{row}\n")).collect();
    sandbox.write("data/picks.csv", format!("{header}\n{shuffled}"));
    assert_eq!(associated(&sandbox, "csv", &[]), expected);
}

#[test]
fn the_grid_is_of_the_catalogs_stations_unless_others_are_named() {
    let sandbox = one_event();
    sandbox.run(&["scan", "data"]);
    assert_eq!(
        sandbox.run(&["network", "grid"]),
        sandbox.run(&["network", "grid", "--inventory", "data/stations.xml"])
    );
}

#[test]
fn a_written_grid_reads_back_and_bounds_the_area() {
    let sandbox = one_event();
    let grid = sandbox.run(&["network", "grid", "--inventory", "data/stations.xml", "--profile", "brazil"]);
    // All 24 stations are within 10° of this node, for which the published table gives 6° and 6 picks.
    assert!(grid.lines().any(|row| row.split_whitespace().eq(["-20.000", "-44.000", "0.0", "2.000", "6.000", "6"])));
    sandbox.write("grid.conf", &grid);
    let option = ["--set", "associator.grid_file=grid.conf"];
    assert_eq!(sandbox.run(&[&["network", "grid", "--inventory", "data/stations.xml"], &option[..]].concat()), grid);
    assert_eq!(rows(&associated(&sandbox, "csv", &option)).len(), 1);

    sandbox.write("grid.conf", "-24 -48 10 2 6 6\n");
    assert!(rows(&associated(&sandbox, "csv", &option)).is_empty());
}

#[test]
fn a_station_conf_switches_a_station_off() {
    let sandbox = one_event();
    assert!(associated(&sandbox, "picks-csv", &[]).contains("ST03"));
    sandbox.write("station.conf", "* * 1 180\nXX ST03 0 180\n");
    let option = ["--set", "associator.station_file=station.conf"];
    let picks = associated(&sandbox, "picks-csv", &option);
    assert!(picks.contains("ST04") && !picks.contains("ST03"));
    let command = ["network", "grid", "--inventory", "data/stations.xml", "--format", "station-conf"];
    assert!(sandbox.run(&[&command[..], &option].concat()).contains("XX ST03  0 180\n"));
}

#[test]
fn an_event_at_a_listed_mine_gets_a_hint_but_no_type() {
    let sandbox = Sandbox::new();
    let blast = "duration_s = 300\n[[event]]\nat_s = 100\nlatitude = -19.8\nlongitude = -44.5\nmagnitude = 2.8\nkind = \"blast\"\n";
    sandbox.write("scenario.toml", blast);
    sandbox.run(&["simulate", "data", "--scenario", "scenario.toml"]);
    sandbox.write("mines.csv", "name,latitude,longitude\nEast Pit,-19.81,-44.5\n");
    sandbox.run(&["scan", "data", "--set", "associator.mines_file=mines.csv"]);
    assert!(sandbox.run(&["export", "--all", "--format", "json"]).contains("km from East Pit"));
    assert!(!sandbox.run(&["export", "--all", "--format", "csv"]).contains("quarry blast"));
}
