use proptest::prelude::*;

use super::*;
use crate::format::packed::made::{gzip, zip};
use crate::format::seeded_cases;

/// Two channels of station SOLA from 2024-03-05 13:58:02.25 at 50 Hz, as the Fortran records that the manual lists.
fn seisan_records(samples: &[i32], big_endian: bool) -> Vec<Vec<u8>> {
    let mut records = vec![format!("{:80}", format!("{:30}  2124  65  3  5 13 58  2.250", " TEST")).into_bytes()];
    records.resize(12, vec![b' '; 80]);
    for (codes, width) in [("SOLA HH0Z1240 65B 3R", 4), ("SOLA S  N124  65  3 ", 2)] {
        let header = format!("{:76}{width}", format!("{codes} 5 13 58  2.250   50.00{:7}", samples.len()));
        let bytes = |sample: &i32| match big_endian {
            true => sample.to_be_bytes()[4 - width..].to_vec(),
            false => sample.to_le_bytes()[..width].to_vec(),
        };
        records.extend([format!("{header:1040}").into_bytes(), samples.iter().flat_map(bytes).collect()]);
    }
    records
}

fn seisan_file(samples: &[i32], mark_bytes: usize, big_endian: bool) -> Vec<u8> {
    let marked = |record: Vec<u8>| {
        let mut mark = (record.len() as u64).to_le_bytes()[..mark_bytes].to_vec();
        if big_endian {
            mark.reverse();
        }
        [&mark[..], &record, &mark].concat()
    };
    seisan_records(samples, big_endian).into_iter().flat_map(marked).collect()
}

fn old_pc_file(samples: &[i32]) -> Vec<u8> {
    let records = seisan_records(samples, false);
    let pieces = records.iter().flat_map(|record| record.chunks(128));
    std::iter::once(b'K')
        .chain(pieces.flat_map(|piece| [&[piece.len() as u8], piece, &[piece.len() as u8]].concat()))
        .collect()
}

/// 10, 12, 0 and 600 have the second differences 10, -8, -14 and 612, which CM6 writes as `8`, `M`, `S` and `Un2`.
const GSE: &str = "BEGIN GSE2.1
WID2 2024/03/05 13:58:02.250 SOLA  HHZ 00   CM6        4   50.000000   1.00e+00   1.000         -1.0  0.0
STA2 BR        -15.50000  -47.25000 WGS-84       1.100 0.020
DAT2
8MSU
n2
CHK2      622
WID2 2024/03/05 13:58:02.250 SOLA  hhn      INT        3   50.000000   1.00e+00   1.000          5.0 90.0
DAT2
99999999 3
-7
CHK2        5
STOP
";

fn summary(bytes: &[u8]) -> (Vec<(String, Vec<f64>)>, Vec<String>) {
    let Outcome { value, problems } = read(bytes, "in").unwrap();
    assert!(value.iter().all(|trace| trace.start.iso(3) == "2024-03-05T13:58:02.250Z" && trace.rate_hz == 50.0));
    let traces = value.into_iter().map(|trace| (trace.stream.to_string(), trace.samples));
    (traces.collect(), problems.iter().map(ToString::to_string).collect())
}

#[test]
fn gse_gives_compressed_and_plain_samples_with_any_line_end() {
    let expected = [("BR.SOLA.00.HHZ", vec![10.0, 12.0, 0.0, 600.0]), (".SOLA..HHN", vec![99_999_999.0, 3.0, -7.0])];
    for bytes in [GSE.into(), GSE.replace('\n', " \r\n").into(), zip(&[("a.gz", &gzip(GSE.as_bytes()))])] {
        assert_eq!(summary(&bytes), (expected.clone().map(|(name, samples)| (name.into(), samples)).into(), vec![]));
    }
}

#[test]
fn a_gse_waveform_with_a_wrong_checksum_costs_only_itself() {
    let (traces, problems) = summary(GSE.replace("8MSU", "9MSU").as_bytes());
    assert!(
        traces.len() == 1 && problems[0].starts_with("in line 2") && problems[0].contains("checksum"),
        "{problems:?}"
    );
}

#[test]
fn gse_samples_whose_header_is_damaged_are_not_passed_over_in_silence() {
    let (traces, problems) = summary(GSE.replacen("WID2 ", "WID2\u{a0}", 1).as_bytes());
    assert!(traces.len() == 1 && problems[0].starts_with("in line 4"), "{problems:?}");
}

#[test]
fn gse_headers_place_and_orient_the_sensor() {
    let stations = gse::layout(GSE.as_bytes(), "in").value.stations;
    let (vertical, north) = (&stations[0].channels[0], &stations[1].channels[0]);
    assert_eq!((stations[0].point.longitude, stations[0].elevation_m, vertical.depth_m), (-47.25, 1100.0, 20.0));
    assert_eq!((vertical.dip_deg, north.azimuth_deg, north.dip_deg), (Some(-90.0), Some(5.0), Some(0.0)));
}

#[test]
fn gse_heights_are_not_confused_with_a_blank_place_or_the_datum() {
    let station = |text: String| gse::layout(text.as_bytes(), "in").value.stations.remove(0);
    assert!(!station(GSE.replace("-15.50000  -47.25000", &" ".repeat(20))).has_position());
    let spaced = station(GSE.replace("WGS-84", "WGS 84"));
    assert_eq!((spaced.elevation_m, spaced.channels[0].depth_m), (1100.0, 20.0));
}

#[test]
fn seisans_gain_factor_scales_the_samples() {
    let mut bytes = seisan_file(&[8, -4], 4, false);
    let header = 12 * 88 + 4;
    bytes[header + 75] = b'G';
    bytes[header + 147..header + 159].copy_from_slice(b".2500000E+00");
    assert_eq!(summary(&bytes).0[0].1, [2.0, -1.0]);
}

#[test]
fn a_seisan_file_that_is_cut_short_gives_what_it_has() {
    for bytes in [seisan_file(&[1; 100], 4, true), old_pc_file(&[1; 100])] {
        let (traces, problems) = summary(&bytes[..bytes.len() - 54]);
        assert!(traces[0].1.len() == 100 && (70..=75).contains(&traces[1].1.len()), "{traces:?}");
        assert!(problems[0].contains("channel 2") && problems[0].contains("cut short"), "{problems:?}");
    }
}

proptest! {
    #![proptest_config(seeded_cases(18))]

    #[test]
    fn seisan_gives_the_same_samples_from_every_computer(samples in prop::collection::vec(-30_000..30_000, 1..70)) {
        let values: Vec<f64> = samples.iter().copied().map(f64::from).collect();
        let expected = ["BR.SOLA.00.HHZ", ".SOLA..S N"].map(|name| (name.to_owned(), values.clone()));
        let kinds = [(4, false), (4, true), (8, false), (8, true)];
        for bytes in kinds.map(|(marks, order)| seisan_file(&samples, marks, order)).into_iter().chain([old_pc_file(&samples)]) {
            prop_assert_eq!(summary(&bytes), (expected.to_vec(), vec![]));
        }
    }

    #[test]
    fn a_damaged_file_gives_an_error_or_no_more_samples_than_it_had(kind in 0..3_usize, at in 0..3300_usize, byte: u8) {
        let mut bytes = [seisan_file(&[5; 4], 8, false), old_pc_file(&[5; 4]), GSE.into()][kind].clone();
        let at = at % bytes.len();
        bytes[at] = byte;
        let traces = read(&bytes, "in").map(|read| read.value).unwrap_or_default();
        prop_assert!(traces.iter().all(|trace| trace.rate_hz > 0.0 && trace.samples.len() <= 8));
    }
}
