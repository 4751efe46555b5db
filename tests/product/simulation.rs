//! `abalo simulate` and the sample data.

use crate::sandbox::{Sandbox, repository, rows};

const SMALL: [&str; 6] = ["--stations", "3", "--duration", "4m", "--events", "2"];

fn simulate(sandbox: &Sandbox, folder: &str, more: &[&str]) {
    sandbox.run(&[&["simulate", folder][..], &SMALL, more].concat());
}

#[test]
fn an_archive_is_cut_at_midnight_and_loses_no_sample() {
    let sandbox = Sandbox::new();
    simulate(&sandbox, "archive", &["--start", "2023-12-31T23:59:00Z", "--rate", "100"]);
    let days =
        ["archive/2023/XX/ST02/HHN.D/XX.ST02..HHN.D.2023.365", "archive/2024/XX/ST02/HHN.D/XX.ST02..HHN.D.2024.001"];
    let samples =
        days.map(|day| rows(&sandbox.run(&["info", day])).iter().map(|row| row["samples"].clone()).collect::<String>());
    assert_eq!(samples, ["6000", "18000"]);
    assert_eq!(rows(&sandbox.read("archive/events.csv")).len(), 2);
}

#[test]
fn the_same_seed_gives_the_same_files_on_any_number_of_threads() {
    let sandbox = Sandbox::new();
    simulate(&sandbox, "one", &["--threads", "1"]);
    simulate(&sandbox, "four", &["--threads", "4"]);
    for name in ["picks.csv", "2024/XX/ST03/BHZ.D/XX.ST03..BHZ.D.2024.065"] {
        let [one, four] =
            ["one", "four"].map(|folder| std::fs::read(sandbox.path(&format!("{folder}/{name}"))).unwrap());
        assert!(one == four, "{name}");
    }
}

#[test]
fn nothing_is_overwritten_and_nonsense_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("stations.xml", "mine");
    assert!(sandbox.refusal(&["simulate", "."]).contains("stations.xml exists already"));
    assert_eq!(sandbox.read("stations.xml"), "mine");
    assert!(sandbox.refusal(&["simulate", "new", "--rate", "0"]).contains("rate_hz is 0"));
    assert!(sandbox.refusal(&["simulate"]).contains("name one folder"));
    assert!(!sandbox.path("new").exists());
}

#[test]
fn a_users_stations_can_be_simulated() {
    let sandbox = Sandbox::new();
    sandbox.write("mine.csv", "network,station,latitude,longitude\nAB,ONE,40.0,20.0\nAB,TWO,40.5,20.5\n");
    sandbox.run(&["simulate", "--output", "archive", "--inventory", "mine.csv", "--duration", "200", "--events", "1"]);
    let event = &rows(&sandbox.read("archive/events.csv"))[0];
    assert!((40.0 - 0.1..40.6).contains(&event["latitude"].parse::<f64>().unwrap()));
    assert_eq!(event["clear_stations"], "2");
}

#[test]
fn the_sample_picks_locate_where_the_sample_events_are() {
    let sandbox = Sandbox::new();
    let [picks, stations, events] =
        ["picks.csv", "stations.csv", "events.csv"].map(|name| repository(&format!("sample-data/{name}")));
    let located = rows(&sandbox.run(&["locate", &picks, "--inventory", &stations, "--format", "csv"]));
    let truth = rows(&std::fs::read_to_string(events).unwrap());
    assert_eq!(located.len(), truth.len());
    for (found, known) in located.iter().zip(&truth) {
        let offset_deg = |column: &str| found[column].parse::<f64>().unwrap() - known[column].parse::<f64>().unwrap();
        assert!(offset_deg("latitude").hypot(offset_deg("longitude")) < 0.05, "{found:?}");
    }
}

/// Prints the median ML of the horizontals and the median mR of the verticals, by ObsPy and the published formulas.
const MAGNITUDES: &str = "
import numpy as np, obspy, pandas as pd
from obspy.geodetics import gps2dist_azimuth
inventory, event = obspy.read_inventory('archive/stations.xml'), pd.read_csv('archive/events.csv').iloc[0]
origin, ml, mr = obspy.UTCDateTime(event.time), [], []
pendulum = {'poles': [-5.4978 + 5.6089j, -5.4978 - 5.6089j], 'zeros': [0j], 'gain': 1, 'sensitivity': 1}
for trace in obspy.read('archive/2024/*/*/*/*').remove_response(inventory, pre_filt=(0.4, 0.8, 24, 25)):
    place = inventory.get_coordinates(trace.id)
    km = gps2dist_azimuth(event.latitude, event.longitude, place['latitude'], place['longitude'])[0] / 1000
    if not trace.id.endswith('Z'):
        nm = 1e9 * abs(trace.simulate(paz_simulate=pendulum).max())
        ml.append(np.log10(nm) + 1.11 * np.log10(km) + 0.00189 * km - 2.09)
    elif km > 200:
        mr.append(np.log10(1e6 * abs(trace.slice(origin, origin + km / 4.5).max())) + 2.3 * np.log10(km) - 2.28)
print(np.median(ml), np.median(mr))
";

#[test]
#[ignore = "needs Python"]
fn obspy_measures_the_magnitude_that_was_simulated() {
    let sandbox = Sandbox::new();
    sandbox.run(&["simulate", "archive", "--duration", "5m"]);
    let measured = sandbox.python(&["-c", MAGNITUDES]);
    println!("ML and mR: {measured}");
    assert_eq!(
        measured.split_whitespace().filter(|value| (value.parse::<f64>().unwrap() - 3.1).abs() < 0.1).count(),
        2
    );
}
