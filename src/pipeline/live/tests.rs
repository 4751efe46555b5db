use super::*;
use crate::analysis::simulate::{Scenario, Simulation};
use crate::model::{Profile, Span};
use crate::settings::Settings;

#[test]
fn a_replay_archives_the_recording_and_finds_its_earthquake() {
    let mut scenario = Scenario { duration_s: 240.0, rate_hz: 20.0, ..Scenario::demo() };
    scenario.network.stations = 8;
    let simulation = Simulation::new(scenario).unwrap();
    let traces = simulation.traces_where(simulation.span(), |_| true);
    let recorded = Waveforms::from_traces(traces.clone());
    let folder = tempfile::tempdir().unwrap();
    let settings = Settings { model: "bra23".to_owned(), ..Settings::for_profile(Profile::Auto) };
    let path = folder.path().join("abalo.db");
    let workspace = receiving(&Workspace::in_memory(settings, simulation.inventory(), recorded.clone(), &path));

    replay(&workspace, &recorded, f64::INFINITY, &Progress::default()).unwrap();

    for trace in &traces {
        assert!(workspace.waveforms.read(&trace.stream, Span::ALL).value == std::slice::from_ref(trace));
    }
    let catalog = Catalog::open(&path).unwrap();
    let (events, truth) = (catalog.summaries(0, None).unwrap(), simulation.events()[0].hypocentre.time);
    assert!(events.iter().any(|event| event.hypocentre.time.seconds_since(truth).abs() < 2.0), "{events:?}");
    let health = catalog.health().unwrap().unwrap();
    assert!(health.stopped && health.stations.iter().all(|station| station.latency_s == Some(0.0)), "{health:?}");
    assert!(!is_watched(&workspace));
}
