//! The files of HYPO71, Hypoinverse, NonLinLoc and hypoDD: invented values in the columns that their manuals give.

use proptest::prelude::*;

use super::*;

const HYPO71_PHASES: &str = include_str!("../../../../fuzz/seeds/phase_files/hypo71.phs");
const HYPO71_SUMMARY: &str = include_str!("../../../../fuzz/seeds/phase_files/hypo71.sum");
const HYPOINVERSE: &str = include_str!("../../../../fuzz/seeds/phase_files/hypoinverse.arc");
const HYPOINVERSE_READABLE: &str = include_str!("../../../../fuzz/seeds/phase_files/hypoinverse.sum");
const NONLINLOC: &str = include_str!("../../../../fuzz/seeds/phase_files/nonlinloc.hyp");
const OBSERVATIONS: &str = include_str!("../../../../fuzz/seeds/phase_files/nonlinloc.obs");
const HYPODD: &str = include_str!("../../../../fuzz/seeds/phase_files/hypodd.pha");
const HYPODD_LISTS: &str = include_str!("../../../../fuzz/seeds/phase_files/hypodd.reloc");

#[test]
fn every_locators_solution_is_the_same_origin() {
    for text in [HYPO71_SUMMARY, HYPOINVERSE, HYPOINVERSE_READABLE, NONLINLOC, HYPODD, HYPODD_LISTS] {
        let Outcome { value, problems } = read_back(text);
        assert!(!value.is_empty() && problems.is_empty(), "{text}{problems:?}");
        for event in value {
            let Hypocentre { time: when, point, depth_km } = event.origin().unwrap().hypocentre;
            assert_eq!(
                (when, point, depth_km),
                (time("2021-07-01T08:14:58.25Z"), Point::new(-19.5, -44.25), 7.5),
                "{text}"
            );
            assert_eq!((event.id.as_str(), event.magnitude().unwrap().value), ("77", 2.4), "{text}");
        }
    }
}

#[test]
fn every_locators_phases_are_the_same_picks_with_their_weights() {
    for text in [HYPO71_PHASES, HYPOINVERSE, NONLINLOC, OBSERVATIONS, HYPODD] {
        let Outcome { value, problems } = read_back(text);
        assert_eq!((value.len(), problems), (1, Vec::new()), "{text}");
        let weighted = |pick: &Pick| {
            format!("{} {} {} {}", pick.stream.station, pick.phase, pick.time.clock(2), pick.weight.unwrap_or(1.0))
        };
        let picks: Vec<String> = value[0].picks.iter().map(weighted).collect();
        assert_eq!(picks, ["AAA P 08:14:59.75 1", "AAA S 08:15:01.50 0.5", "BBBB P 08:15:03.00 0"], "{text}");
        for origin in &value[0].origins {
            assert_eq!(origin.arrivals.iter().map(|arrival| arrival.used).collect::<Vec<bool>>(), [true, true, false]);
        }
    }
}

#[test]
fn a_summary_without_hemispheres_says_so_in_both_of_its_editions() {
    for line in [
        "210701  814 58.25 19-30.00  44-15.00   7.50   2.40",
        "210701 08 1458.25 19 30.00  44 15.00 07.50 00.2  2.40 0.11",
    ] {
        let Outcome { value, problems } = read_back(line);
        let hypocentre = value[0].origin().unwrap().hypocentre;
        assert_eq!((hypocentre.time, hypocentre.point), (time("2021-07-01T08:14:58.25Z"), Point::new(19.5, 44.25)));
        assert!(said(&problems).contains("no hemispheres") && value[0].magnitude().unwrap().value == 2.4);
    }
}

#[test]
fn a_summarys_hemispheres_are_read_in_either_case_or_refused() {
    let line = |place: &str| format!("210701  814 58.25 {place}   7.50   2.40\n");
    for unclear in ["19S30.00  44L15.00", "-0 30.00  78W15.00"] {
        let Outcome { value, problems } = read_back([line("19s30.00  44e15.00"), line(unclear)].concat());
        assert_eq!(value[0].origin().unwrap().hypocentre.point, Point::new(-19.5, 44.25));
        assert_eq!((value.len(), problems[0].place.as_str()), (1, "file line 2"));
    }
}

#[test]
fn what_nonlinloc_rejected_or_could_not_place_is_no_plain_origin() {
    assert!(read_back(NONLINLOC.replace("LOCATED", "REJECTED")).value[0].is_rejected());
    for text in [NONLINLOC.replace("LOCATED", "ABORTED"), NONLINLOC.replace("SIMPLE", "NONE")] {
        let Outcome { value, problems } = read_back(text);
        assert!(value[0].origins.is_empty() && value[0].picks.len() == 3 && said(&problems).contains("only"));
    }
}

#[test]
fn a_line_out_of_its_columns_costs_only_itself() {
    let Outcome { value, problems } = read_back(HYPO71_PHASES.replace("BBBBEP", "BBBB EP"));
    assert_eq!((value[0].picks.len(), problems[0].place.as_str()), (2, "file line 2"));
    assert_eq!(recognise(b"210701.8 01458.25019 30.00  44 15.00 07.50 00.2  2.40 0.11"), None);
}

#[test]
fn the_picks_under_a_damaged_hypodd_heading_do_not_join_the_event_before() {
    for start in ["# NaN", "# # 2021"] {
        let damaged = HYPODD.replace("# 2021", start).replace("AAA", "CCC");
        let Outcome { value, problems } = read_back(format!("{HYPODD}{damaged}"));
        assert_eq!((value.len(), value[0].picks.len()), (1, 3));
        assert!(problems.iter().any(|problem| problem.place == "file line 5"), "{problems:?}");
    }
}

#[test]
fn what_is_written_for_nonlinloc_and_hypodd_reads_back() {
    let original = read_back(NONLINLOC).value;
    for format in [EventFormat::Nlloc, EventFormat::NllocHyp, EventFormat::Hypodd] {
        let text = written(&original, format);
        assert_eq!(recognise(text.as_bytes()), Some(format));
        let event = read_back(&text).value.remove(0);
        let picks = |event: &Event| -> Vec<_> {
            event.picks.iter().map(|it| (it.stream.station, it.phase, it.time, it.weight)).collect()
        };
        assert_eq!((&event.id, picks(&event)), (&original[0].id, picks(&original[0])), "{text}");
        assert!(event.origins.iter().all(|origin| origin.hypocentre == original[0].origins[0].hypocentre));
        assert!(format != EventFormat::NllocHyp || event.origins[0].errors == original[0].origins[0].errors, "{text}");
    }
}

proptest! {
    #![proptest_config(crate::format::seeded_cases(11))]

    #[test]
    fn a_damaged_file_gives_possible_values_or_problems(
        text in prop::sample::select(vec![
            HYPO71_PHASES, HYPO71_SUMMARY, HYPOINVERSE, HYPOINVERSE_READABLE, NONLINLOC, OBSERVATIONS, HYPODD, HYPODD_LISTS,
        ]),
        damage in prop::collection::vec((any::<prop::sample::Index>(), "[-0-9 .é\n#>]{0,3}|1e308|nan"), 1..4),
    ) {
        let mut bytes = text.as_bytes().to_vec();
        for (place, splinter) in damage {
            let start = place.index(bytes.len() - 5);
            bytes.splice(start..start + splinter.len().clamp(1, 5), splinter.bytes());
        }
        let Ok(outcome) = read(&bytes, "file", &DateOptions::default()) else { return Ok(()) };
        for origin in outcome.value.iter().flat_map(|event| &event.origins) {
            prop_assert!(origin.hypocentre.point.latitude.abs() <= 90.0 && origin.hypocentre.depth_km.abs() <= 1000.0);
            prop_assert!(origin.arrivals.iter().all(|arrival| (0.0..=1.0).contains(&arrival.weight)));
        }
        for format in [EventFormat::Nlloc, EventFormat::NllocHyp, EventFormat::Hypodd] {
            write(&outcome.value, format, &mut std::io::sink()).unwrap();
        }
    }
}
