//! Magnitudes from a simulated archive to the bulletin.

use crate::sandbox::{Sandbox, rows};

fn magnitude(csv: &str) -> f64 {
    rows(csv)[0]["magnitude"].parse().unwrap()
}

#[test]
fn a_scan_finds_the_simulated_magnitude_and_applies_a_correction() {
    let sandbox = Sandbox::new();
    sandbox.run(&["simulate", "archive", "--duration", "4m", "--stations", "10"]);
    let scanned = |catalog: &str, setting: &str| {
        sandbox.run(&["scan", "archive", "--catalog", catalog, "--set", setting]);
        magnitude(&sandbox.run(&["export", "--all", "--format", "csv", "--catalog", catalog]))
    };
    let (truth, plain) =
        (magnitude(&sandbox.read("archive/events.csv")), scanned("a.db", "magnitude.ml_correction=0.0"));
    assert!((plain - truth).abs() < 0.2, "{plain} for {truth}");
    assert!((scanned("b.db", "magnitude.ml_correction=0.5") - plain - 0.5).abs() < 0.02);
}
