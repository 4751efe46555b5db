//! `abalo compare` and `abalo stats`.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, data, rows};

const OURS: &str = "event,time,latitude,longitude,depth_km,magnitude,label
near,2024-03-05T10:00:02Z,0.1,-45,8,3.2,good
late,2024-03-05T11:00:20Z,0,-45,5,2.1,poor
false,2024-03-05T12:00:00Z,0,-45,5,1.0,noise
own,2024-04-01T12:30:00Z,0,-45,5,1.2,
";
const THEIRS: &str = "event,time,latitude,longitude,depth_km,magnitude
one,2024-03-05T10:00:00Z,0,-45,5,3.0
two,2024-03-05T11:00:00Z,0,-45,5,2.0
three,2024-03-05T12:00:00Z,0,-45,5,1.0
";

fn imported() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("ours.csv", OURS);
    sandbox.write("theirs.csv", THEIRS);
    sandbox.run(&["import", "ours.csv"]);
    sandbox
}

fn report(sandbox: &Sandbox, arguments: &[&str]) -> Value {
    serde_json::from_str(&sandbox.run(&[arguments, &["--format", "json"]].concat())).unwrap()
}

fn tally(row: &Value) -> [u64; 3] {
    ["matched", "missed", "extra"].map(|name| row[name].as_u64().unwrap())
}

#[test]
fn a_catalog_and_its_file_compare_alike_with_noise_left_out() {
    let sandbox = imported();
    let list = |ours| sandbox.run(&["compare", ours, "theirs.csv", "--format", "csv"]);
    assert_eq!(list("abalo.db"), list("ours.csv"));
    let events = rows(&list("abalo.db"));
    assert_eq!(
        Vec::from_iter(events.iter().map(|row| &row["status"])),
        ["matched", "missed", "extra", "missed", "extra"]
    );
    let offsets = ["time_offset_s", "depth_offset_km", "magnitude_offset"].map(|column| &events[0][column]);
    assert_eq!(offsets, ["2.00", "3.00", "0.20"]);
    // A degree of latitude at the equator is 110.57 km.
    assert!((events[0]["distance_km"].parse::<f64>().unwrap() - 11.06).abs() < 0.07);
}

#[test]
fn a_comparison_tells_how_it_varies_with_magnitude_and_limits() {
    let sandbox = imported();
    let compare = |options: &[&str]| report(&sandbox, &[&["compare", "abalo.db", "theirs.csv"], options].concat());
    let plain = compare(&[]);
    assert_eq!(tally(&plain["summary"]), [1, 2, 2]);
    let recalls = Vec::from_iter(
        plain["magnitudes"].as_array().unwrap().iter().map(|row| json!([row["from"], row["recall_percent"]])),
    );
    assert_eq!(json!(recalls), json!([[1.0, 0.0], [2.0, 0.0], [3.0, 100.0]]));
    assert_eq!(tally(&plain["limits"][15]), tally(&compare(&["--seconds", "30", "--km", "200"])["summary"]));
    assert_eq!(tally(&plain["limits"][15]), [2, 1, 1]);
    assert_eq!(tally(&compare(&["--min-magnitude", "2", "--reviewed"])["summary"]), [1, 1, 1]);
    assert_eq!(tally(&compare(&["--to", "2024-03-05T10:00:01Z"])["summary"]), [1, 0, 0]);
}

#[test]
fn labels_are_counted_by_month_and_events_by_hour_in_every_format() {
    let sandbox = imported();
    let stats = report(&sandbox, &["stats"]);
    assert_eq!([&stats["summary"]["events"], &stats["summary"]["b_value"]], [&json!(4), &Value::Null]);
    assert_eq!(stats["hours"][12], json!({"hour_utc": 12, "earthquakes": 1, "other": 0, "noise": 1}));
    let months = sandbox.run(&["stats", "--format", "csv", "--table", "months"]);
    assert!(months.ends_with("2024-03,1,1,1,0,33.3,33.3,33.3\n2024-04,0,0,0,1,,,\n"), "{months}");
    assert!(sandbox.run(&["stats", "--format", "csv"]).contains("\nmonths,2024-03,noise_percent,33.3\n"));
    let text = sandbox.run(&["stats", "ours.csv", "--ascii"]);
    assert!(text.is_ascii() && text.contains("##########++++++++++.........."), "{text}");
}

#[test]
fn scores_rms_and_residuals_are_binned() {
    let sandbox = Sandbox::new();
    let event = |number: usize| {
        let (label, score) = if number < 6 { ("noise", 0.70) } else { ("good", 0.90) };
        let pick = json!({"id": "p", "stream": {"network": "XX", "station": label, "location": "", "channel": "HHZ"}});
        let origin = json!({
            "id": "o", "score": {"value": score, "needed": 0.65}, "quality": {"rms_s": 0.3},
            "arrivals": [{"pick": "p", "phase": "Sg", "used": true, "residual_s": -0.25}],
        });
        json!({"id": number.to_string(), "label": label, "picks": [pick], "origins": [origin]})
    };
    sandbox.write("events.json", json!(Vec::from_iter((0..14).map(event))).to_string());
    let stats = report(&sandbox, &["stats", "events.json"]);
    assert_eq!([&stats["summary"]["best_threshold"], &stats["summary"]["best_min_score_change"]], [0.71, 0.06]);
    let above_noise = &stats["scores"][1];
    assert_eq!(
        ["score", "real_kept_percent", "noise_kept_percent"].map(|column| &above_noise[column]),
        [0.72, 100.0, 0.0]
    );
    assert_eq!(stats["rms"], json!([{"from_s": 0.3, "to_s": 0.31, "events": 8}]));
    assert_eq!(stats["residuals"], json!([{"from_s": -0.25, "to_s": -0.24, "p": 0, "s": 8}]));
    assert_eq!([&stats["stations"][0]["station"], &stats["stations"][0]["in_noise"]], [&json!("XX.noise"), &json!(6)]);
}

#[test]
#[ignore = "needs ABALO_TEST_DATA and ABALO_TEST_PYTHON"]
fn the_b_value_of_a_real_catalog_agrees_with_utsus_formula_in_numpy() {
    let (sandbox, file) = (Sandbox::new(), data("data/brazil/usp_catalog_2010-2024.fdsn.txt"));
    let script = "import sys, numpy as np, pandas as pd
table = pd.read_csv(sys.argv[1], sep='|').rename(columns=str.strip)
mb = table.Magnitude[table.MagType == 'mb']
print(np.log10(np.e) / (mb[mb >= 4.65].mean() - 4.65))";
    let expected: f64 = sandbox.python(&["-c", script, &file]).trim().parse().unwrap();
    let summary = &report(&sandbox, &["stats", &file, "--magnitude-type", "mb", "--completeness", "4.7"])["summary"];
    let [b, error] = ["b_value", "b_value_error"].map(|name| summary[name].as_f64().unwrap());
    assert!((b - expected).abs() < error, "{b} ± {error}, {expected}");
}

#[test]
fn a_region_is_chosen_by_its_name_as_in_export() {
    let sandbox = Sandbox::new();
    let places =
        "2024-01-01T00:00:00Z,-12.5,-41.5\n2024-01-02T00:00:00Z,-15.9,-50.1\n2024-01-03T00:00:00Z,-16.7,-49.3\n";
    sandbox.write("events.csv", format!("time,latitude,longitude\n{places}"));
    let compared = report(&sandbox, &["compare", "events.csv", "events.csv", "--region", "goias"]);
    assert_eq!(tally(&compared["summary"]), [2, 0, 0]);
    assert_eq!(report(&sandbox, &["stats", "events.csv", "--region", "Bahia"])["summary"]["events"], 1);
}

#[test]
fn a_magnitude_that_no_earthquake_has_is_refused() {
    let sandbox = Sandbox::new();
    for arguments in [&["stats", "--completeness", "-1e300"][..], &["compare", "a", "b", "--min-magnitude", "25"]] {
        assert!(sandbox.refusal(arguments).contains("from -10 to 10"), "{arguments:?}");
    }
}
