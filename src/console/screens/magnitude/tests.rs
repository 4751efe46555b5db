//! Keys on the Magnitude screen, over a simulated event.

use crate::catalog::Catalog;
use crate::console::driver::Driver;
use crate::model::{Event, LeftOut, Magnitude, Mode};
use crate::pipeline::magnitudes::tests::scene::{Scene, stream};

fn opened(scene: Scene) -> (Driver, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let (event, mut workspace) = scene.measured();
    workspace.catalog_path = folder.path().join("abalo.db");
    Catalog::open(&workspace.catalog_path).unwrap().import(&[event], "test").unwrap();
    (Driver::new(workspace, 80, 24), folder)
}

fn event(driver: &Driver) -> Event {
    driver.app.context.open_draft().unwrap().event.clone()
}

fn mlv(driver: &Driver) -> Magnitude {
    event(driver).magnitudes.into_iter().find(|magnitude| magnitude.kind == "MLv").unwrap()
}

/// From the line of magnitudes to the foot of the record, without the bars that all screens share.
fn body(driver: &Driver) -> String {
    let text = driver.text();
    let lines: Vec<&str> = text.lines().collect();
    let last = lines.iter().rposition(|line| line.starts_with('└')).unwrap();
    lines[lines.iter().position(|line| line.contains('★')).unwrap()..=last].join("\n")
}

#[track_caller]
fn assert_shows(driver: &Driver, text: &str) {
    assert!(driver.text().contains(text), "no {text:?} in\n{}", driver.text());
}

#[test]
fn it_opens_on_the_preferred_magnitude_at_any_size() {
    let (mut driver, _folder) = opened(Scene::usual());
    driver.keys("M");
    for (width, height) in [(80, 24), (160, 45), (60, 16)] {
        driver.resize(width, height);
        ["★ ML 3.20", "4 stations", "XX.ST0..HHE", "▼"].iter().for_each(|text| assert_shows(&driver, text));
    }
}

#[test]
fn it_looks_as_designed() {
    let (mut driver, _folder) = opened(Scene::usual());
    driver.keys("M down down space");
    insta::assert_snapshot!("narrow", body(&driver));
    insta::assert_snapshot!("wide", body(driver.resize(160, 45)));
}

#[test]
fn a_station_is_switched_off_and_undo_brings_it_back() {
    let (mut driver, _folder) = opened(Scene::usual());
    driver.keys("M m down space");
    assert_eq!((mlv(&driver).station_count, mlv(&driver).stations[1].left_out), (Some(3), Some(LeftOut::SwitchedOff)));
    assert_shows(&driver, "3 stations");
    driver.keys("u");
    assert_eq!(mlv(&driver).station_count, Some(4));
    assert_shows(&driver, "4 stations");
}

#[test]
fn keys_typed_before_the_records_have_loaded_are_obeyed() {
    let (mut driver, _folder) = opened(Scene::usual());
    driver.press("M").press("m").press("y").settle();
    assert_eq!(event(&driver).magnitude().unwrap().kind, "MLv");
}

#[test]
fn a_window_that_ends_before_s_reads_the_p_wave_until_it_is_measured_again() {
    let (mut driver, _folder) = opened(Scene::usual());
    let value = |driver: &Driver| mlv(driver).stations[2].value.unwrap();
    let automatic = value(&driver);
    driver.keys("M m down down H H )");
    assert!((automatic - value(&driver) - 5_f64.log10()).abs() < 0.03, "{}", driver.text());
    assert!(event(&driver).amplitudes.iter().any(|a| a.stream == stream(2, "HHZ") && a.mode == Mode::Manual));
    driver.keys("a");
    assert_eq!(value(&driver), automatic);
}

#[test]
fn a_coda_ends_where_the_analyst_puts_it() {
    let (mut driver, _folder) = opened(Scene::usual());
    let length_s = |driver: &Driver| {
        event(driver).amplitudes.iter().find(|a| a.kind == "Md" && a.stream == stream(0, "HHZ")).unwrap().value
    };
    let automatic_s = length_s(&driver);
    driver.keys("M").command("kind md").keys("L p");
    assert!(length_s(&driver) > automatic_s + 1.0, "{}", driver.text());
}

#[test]
fn a_type_without_a_value_says_why_and_cannot_be_preferred() {
    let mut scene = Scene::usual();
    scene.stations.iter_mut().for_each(|station| station.channels.clear());
    let (mut driver, _folder) = opened(scene);
    driver.keys("M").command("kind MLv").keys("y");
    assert_shows(&driver, "no response");
    assert_shows(&driver, "no station gives MLv");
    assert_eq!(event(&driver).magnitude().unwrap().kind, "Md");
}
