//! What a table's columns mean, in the forms that pickers and associators write.

use super::*;
use crate::model::{Onset, Polarity};

fn picks(text: &str) -> Outcome<Vec<Pick>> {
    read_picks(text.as_bytes(), "file", &DateOptions::default()).unwrap()
}

fn refusal(text: &str) -> String {
    format!("{:#}", read(text.as_bytes(), "file", &DateOptions::default()).unwrap_err())
}

#[test]
fn the_tables_of_pickers_and_associators_give_the_onset_and_no_other_time() {
    let (onset, other) = ("2023-11-14T22:13:27.25", "2023-11-14T22:13:20");
    for text in [
        format!("id,timestamp,prob,amp,type\nBR.ST01..HH,{onset},0.9,1e-6,s"),
        format!("trace_id,start_time,end_time,peak_time,peak_value,phase\nBR.ST01.,{other},{other},{onset}Z,0.9,S"),
        format!(
            "file_name,begin_time,station_id,phase_index,phase_time,phase_score,phase_type\nf,{other},BR.ST01..HH,725,{onset},0.9,S"
        ),
        ",event_idx,pick_idx,residual,station,phase,time,probability\n0,0,5,0.1,BR.ST01.,S,1700000007.25,0.9"
            .to_owned(),
        format!(
            "idx,time,latitude,longitude,event_idx,station,phase,time_pick,probability\n0,{other},1,2,0,BR.ST01.,S,{onset},0.9"
        ),
        format!("origin_time,network,station,location,phase,arrival_time,prob\n{other},BR,ST01,nan,eS,{onset},0.9"),
        format!("station,phase,arrival_time,datetime,prob\nBR.ST01,s,7.25,{onset},0.9"),
    ] {
        let Outcome { value, problems } = picks(&text);
        let found: Vec<_> =
            value.iter().map(|it| (it.stream.station_id().to_string(), it.phase, it.time, it.probability)).collect();
        assert_eq!(found, [("BR.ST01".to_owned(), Phase::S, time(onset), Some(0.9))], "{text}");
        assert!(value[0].stream.location.is_empty() && !said(&problems).contains("could both"), "{text}");
    }
}

#[test]
fn two_columns_that_could_be_the_time_are_named() {
    let row = "2024-03-05T13:00:00Z,2024-04-01T08:00:00Z,-19,-45";
    for header in ["time,timestamp", "time,time", "origin_time,event_time"] {
        let Outcome { value, problems } = read_back(format!("{header},lat,lon\n{row}"));
        assert_eq!(value[0].origin().unwrap().hypocentre.time, time("2024-03-05T13:00:00Z"));
        assert!(said(&problems).contains("could both be the time"), "{header}");
    }
    let updated = read_back(format!("time,origin_time,lat,lon\n{row}"));
    assert_eq!(updated.value[0].origin().unwrap().hypocentre.time, time("2024-04-01T08:00:00Z"));
}

#[test]
fn a_table_that_cannot_be_used_is_told_what_it_lacks() {
    for (text, advice) in [
        ("pick_index,event_index,gamma_score\n3,1,0.5", "assignments without their picks"),
        ("idx,time,x,y,z,picks\n0,1700000000.5,1,2,3,8", "only x and y"),
        ("fname,itp,tp_prob,its,ts_prob\na,[1],[1],[2],[1]", "numbers of samples"),
        ("station,p_arrival_time,s_arrival_time\nA,2024-03-05T13:00:00,2024-03-05T13:00:03", "a column each"),
        ("2024/03/05 13:00:00.5 -19.5 -45.5 7.8 2.6 0.3 12", "no header"),
        ("station,phase,origin_time,travel_time\nA,P,2024-03-05T13:00:00,3.5", "no column is named time"),
        ("time,lat,lon,depth\n2024-03-05,1,2,800\n2024-03-06,1,2,5200\n2024-03-07,1,2,7100", "depth_m"),
        ("event,station,phase,time\n-1,A,P,2024-03-05T13:00:00\n-1,B,P,2024-03-05T13:00:01", "name no events"),
    ] {
        assert!(refusal(text).contains(advice), "{}", refusal(text));
    }
}

#[test]
fn a_plain_list_without_a_header_is_read_by_position_with_a_warning() {
    let Outcome { value, problems } =
        read_back("2024/03/05 13:00:00.5 -19.5 -45.5 7.8 ML 2.6\n2024/03/05 14:00:00 -19 -45 1\n");
    let origin = value[0].origin().unwrap();
    assert_eq!((origin.hypocentre.point, origin.hypocentre.depth_km), (Point::new(-19.5, -45.5), 7.8));
    assert_eq!(value[0].magnitude().map(|it| (it.kind.as_str(), it.value)), Some(("ML", 2.6)));
    assert!(said(&problems).contains("no header") && problems.iter().any(|problem| problem.place == "file line 2"));
}

#[test]
fn an_onset_before_the_phase_is_understood_and_an_unknown_phase_is_named() {
    let names = ["iP", "eS", "IPg", "ESN", "IPU0", "ePKPbc", "iPc", "IAML", "Noise"];
    let rows: String = names.iter().map(|name| format!("A,{name},2024-03-05T13:00:00Z\n")).collect();
    let Outcome { value, problems } = picks(&format!("station,phase,time\n{rows}"));
    let phases: Vec<&str> = value.iter().map(|pick| pick.phase.name()).collect();
    assert_eq!(phases, ["P", "S", "Pg", "Sn", "P", "PKPbc", "P", "IAML", "Noise"]);
    assert_eq!((value[0].onset, value[1].onset), (Some(Onset::Impulsive), Some(Onset::Emergent)));
    assert_eq!([4, 5, 6].map(|row| value[row].polarity), [Some(Polarity::Up), None, Some(Polarity::Up)]);
    assert!(said(&problems).ends_with("are not located with: \"Noise\" (1)"), "{problems:?}");
}

#[test]
fn picks_marked_as_unassociated_are_of_no_event() {
    let cells = ["4.0", "4", "-1", "-1.0", "-999", "nan", "None", "unassociated", "", "0"];
    let rows: String =
        cells.iter().enumerate().map(|(row, cell)| format!("S{row},P,2024-03-05T13:00:00Z,{cell}\n")).collect();
    let Outcome { value, problems } = read_back(format!("station,phase,time,event_index\n{rows}"));
    let events: Vec<(&str, usize)> = value.iter().map(|event| (event.id.as_str(), event.picks.len())).collect();
    assert_eq!(events, [("4", 2), ("0", 1)]);
    assert_eq!(said(&problems), "left out: picks of no event (7)");
}

#[test]
fn numbers_and_words_that_stand_for_none_are_no_values() {
    for (magnitude, depth) in [("999", "-999"), ("-9.9", "-99"), ("9.99", "9999"), ("-999.0", "-12345"), ("NaN", "")] {
        for unit in ["km", "m"].into_iter().filter(|unit| *unit == "km" || depth != "9999") {
            let text = format!(
                "time,lat,lon,mag,depth_{unit},rms,gap,nph,type,id\n2024-03-05T13:00Z,1,2,{magnitude},{depth},-1,999,-1,nan,-1"
            );
            let event = read_back(&text).value.remove(0);
            let origin = event.origin().unwrap();
            assert!(event.magnitudes.is_empty() && origin.depth_unknown && event.id.is_derived(), "{text}");
            assert_eq!((origin.quality, &event.event_type), (Default::default(), &None));
        }
    }
    let doubtful = read_back("time,lat,lon,depth\n2024-03-05T13:00Z,0,0,-14");
    assert!(["above any mountain", "not located"].iter().all(|part| said(&doubtful.problems).contains(part)));
}

#[test]
fn weights_are_shares_or_codes_by_their_values() {
    let weights = |header: &str, cells: [&str; 3]| {
        let rows: String =
            cells.iter().enumerate().map(|(row, cell)| format!("e,S{row},P,2024-03-05T13:00:00Z,{cell}\n")).collect();
        let Outcome { value, problems } = read_back(format!("event,station,phase,time,{header}\n{rows}"));
        (value[0].picks.iter().map(|pick| pick.weight.unwrap_or(1.0)).collect::<Vec<f64>>(), !problems.is_empty())
    };
    assert_eq!(weights("weight", ["1", "0.5", "0"]), (vec![1.0, 0.5, 0.0], false));
    assert_eq!(weights("weight", ["0", "2", "4"]), (vec![1.0, 0.5, 0.0], true));
    assert_eq!(weights("weight", ["0", "0", "1"]), (vec![1.0, 1.0, 0.75], true));
    assert_eq!(weights("weight", ["1", "1", "0"]), (vec![1.0, 1.0, 0.0], true));
    assert_eq!(weights("weight_code", ["1", "1", "0"]), (vec![0.75, 0.75, 1.0], false));
    assert_eq!(weights("used,weight", ["true,1", "true,0.5", "false,1"]), (vec![1.0, 0.5, 0.0], false));
}

#[test]
fn totals_and_numbers_that_stand_for_none_do_not_change_the_other_weights() {
    let at = "2024-03-05T13:00:00Z";
    for (full, half, last) in [
        ("1", "0.5", "Total,,,,1.5".to_owned()),
        ("1", "0.5", format!("e,C,P,{at},999")),
        ("0", "2", format!("e,C,P,{at},-1")),
    ] {
        let text = format!("event,station,phase,time,weight\ne,A,P,{at},{full}\ne,B,P,{at},{half}\n{last}\n");
        let weights: Vec<f64> = read_back(&text).value[0].picks.iter().filter_map(|pick| pick.weight).collect();
        assert_eq!(weights, [1.0, 0.5], "{text}");
    }
}

#[test]
fn second_60_is_the_next_minute_in_tables_and_in_xml() {
    let quakeml = written(&awkward()[2..3], EventFormat::Quakeml);
    let own = awkward()[2].origin().unwrap().hypocentre.time.to_string();
    for text in
        ["time,lat,lon\n2021-07-01T08:14:60.00Z,1,2".to_owned(), quakeml.replace(&own, "2021-07-01T08:14:60.00Z")]
    {
        assert_eq!(read_back(text).value[0].origin().unwrap().hypocentre.time, time("2021-07-01T08:15:00Z"));
    }
}
