//! One invented geophone in SEED and in SEISAN's and GSE's forms, and stations from waveforms' headers.

use std::f64::consts::TAU;

use num_complex::Complex64;
use proptest::prelude::*;

use crate::format::packed::made::zip;
use crate::format::stations::{combine, read, recognise};
use crate::format::{sac, seeded_cases};
use crate::model::{Inventory, Point, Station, StreamId, Time};
use crate::signal::response::Sensor;

/// 1 Hz, damping 0.7, 100 V/(m/s) and a million counts a volt.
fn geophone(frequency_hz: f64) -> Complex64 {
    let s = Complex64::new(0.0, frequency_hz);
    1e8 * s * s / (s * s + 1.4 * s + 1.0)
}

const GSE: &str = "CAL2 AB1   SHZ      L-4C     2.23E+00   1.000  100.00000 2020/ 1/ 2  3: 4
 (a comment)
PAZ2  1 V  1.00000000E-07                 2   3 Laplace transform
 -4.39822972E+00  4.48709182E+00
 -4.39822972E+00 -4.48709182E+00
  0.00000000E+00  0.00000000E+00
  0.00000000E+00  0.00000000E+00
  0.00000000E+00  0.00000000E+00
DIG2  2  5.00000000E+05 10000.00000 logger
FIR2  3   2.00E+00  100    0.000 B    2
  2.50000000E-01  5.00000000E-01
";

const FIRST_LINE: &str = "AB1  SH Z120   2  1  2  3  4  0.000";

const CONSTANTS: &str = "1.00    .700    10.0    20.0    .100E+07.449E+09  0.       0.000  0.       0.000\n";

const POLES_ZEROS: &str = "     2    3 0.1000E+09 -4.398      4.487     -4.398     -4.487      0.000    
  0.000      0.000      0.000      0.000      0.000
";

const HYPOCENTER: &str = "RESET TEST(02)=500.0

  AB1 1530.00S 4730.00W 900
 AB234 1 1500N10230750E  -5  0.25
-OBS1  0 6.00S  012.00E4523

  6.2       0.0
  8.0      35.0      N

15.0 1000.1500. 1.74
ABC
";

fn seisan(kind: char, rest: &str) -> String {
    format!("{FIRST_LINE:77}{kind}\ncomment\n{rest}")
}

fn seisan_table() -> String {
    let mut text = format!("{:40}.449E+09\n\n", "");
    for first in [0, 10, 20] {
        let rows =
            (first..first + 10).map(|row| 0.01 * 1.37_f64.powi(row)).map(|hz| (hz, geophone(hz) * Complex64::I * hz));
        let columns: [fn(f64, Complex64) -> f64; 3] =
            [|hz, _| hz, |_, value| value.norm() / geophone(1.0).norm(), |_, value| value.arg().to_degrees()];
        for column in columns {
            let cell = |value: f64| if value.abs() < 0.1 { format!("{value:8.2E}") } else { format!("{value:8.3}") };
            text.extend(rows.clone().map(|(hz, value)| cell(column(hz, value))).chain(["\n".to_owned()]));
        }
    }
    seisan('T', &text)
}

/// In records of 256 bytes. The sensor's stage stands in the channel, and the digitiser's gain in the dictionary.
fn seed() -> Vec<u8> {
    let zero = "+0.00000E+00";
    let roots =
        format!("002{}002-7.00000E-01+7.14143E-01{zero}{zero}-7.00000E-01-7.14143E-01{zero}{zero}", zero.repeat(8));
    let place = "-15.500000-047.500000+0900.0";
    let station = [
        (50, format!("AB1  {place}0001000Sitio~0003210102020,002,03:04~~NXX")),
        (52, format!("  SHZ0000000~001002{place}000.0000.0-90.00000121.0000E+020.0000E+000000CG~2020,002~~N")),
        (53, format!("B01001002+1.00000E+00+2.00000E+01{roots}")),
        (58, "01+1.00000E+02+2.00000E+0100".to_owned()),
        (60, "0102010007".to_owned()),
        (58, "00+1.00000E+08+2.00000E+0100".to_owned()),
    ];
    let dictionary = [(34, "001M/S~Velocity~".to_owned()), (48, "0007GAIN~+1.00000E+06+0.00000E+0000".to_owned())];
    let mut bytes = Vec::new();
    for (kind, blockettes) in [('V', &[(10, " 2.408~~~~~".to_owned())][..]), ('A', &dictionary), ('S', &station)] {
        let text: Vec<String> =
            blockettes.iter().map(|(kind, text)| format!("{kind:03}{:04}{text}", text.len() + 7)).collect();
        for (index, part) in text.concat().as_bytes().chunks(248).enumerate() {
            let (mark, part) = (if index == 0 { ' ' } else { '*' }, str::from_utf8(part).unwrap());
            bytes.extend(format!("{:06}{kind}{mark}{part:248}", bytes.len() / 256 + 1).bytes());
        }
    }
    bytes
}

fn responses() -> [Vec<u8>; 5] {
    [seed(), GSE.into(), seisan(' ', CONSTANTS).into(), seisan('P', POLES_ZEROS).into(), seisan_table().into()]
}

fn clean(bytes: &[u8]) -> Vec<Station> {
    let read = read(bytes, "in").unwrap();
    assert_eq!(read.problems, []);
    read.value
}

fn inventory(files: &[(&str, &[u8])]) -> Inventory {
    let combined = combine(clean(&zip(files)));
    assert_eq!(combined.problems, []);
    combined.value
}

fn counts_per_velocity(inventory: &Inventory, time: &str, frequency_hz: f64) -> Complex64 {
    let stream: StreamId = "XX.AB1..SHZ".parse().unwrap();
    let channel = inventory.channel(&stream, time.parse().unwrap(), None).unwrap();
    Sensor::new(channel.response.as_ref().unwrap()).unwrap().counts_per_velocity(frequency_hz)
}

#[test]
fn every_form_of_the_response_gives_the_geophones_counts() {
    for (form, bytes) in responses().iter().enumerate() {
        assert!(recognise(bytes).is_some());
        let inventory = inventory(&[("response", bytes), ("STATION0.HYP", HYPOCENTER.replace("0.25", "").as_bytes())]);
        for frequency_hz in [0.1, 1.0, 3.0, 20.0] {
            let ratio = counts_per_velocity(&inventory, "2021-01-01", frequency_hz) / geophone(frequency_hz);
            assert!((ratio - 1.0).norm() < if form == 4 { 0.03 } else { 0.001 }, "{form} at {frequency_hz}: {ratio}");
        }
    }
}

#[test]
fn seisans_filters_are_butterworth_and_its_accelerometers_count_in_g() {
    let filtered = seisan(' ', &format!("{}10.0       4.000.100      -2.000", &CONSTANTS[..48]));
    let accelerometer = seisan(' ', "0.      0.      9.81    0.      .100E+07").replace("SH Z", "A  Z");
    let at = |text: &str, hz: f64| {
        Sensor::new(clean(text.as_bytes())[0].channels[0].response.as_ref().unwrap())
            .unwrap()
            .counts_per_velocity(hz)
            .norm()
    };
    for (hz, passed) in [(0.1, 0.5_f64.sqrt()), (10.0, 0.5_f64.sqrt()), (20.0, 257_f64.powf(-0.5))] {
        assert!((at(&filtered, hz) / geophone(hz).norm() / passed - 1.0).abs() < 1e-3, "{hz}");
    }
    assert!((at(&accelerometer, 3.0) / (1e6 * TAU * 3.0) - 1.0).abs() < 1e-9);
}

#[test]
fn a_calibration_holds_until_the_next_of_its_channel() {
    let (first, list) = (seisan(' ', CONSTANTS), b"station,latitude,longitude\nAB1,-15.5,-47.5\n");
    let later = first.replace("Z120", "Z122").replace("20.0 ", "40.0 ").replace("449E+09", "449E+10");
    let inventory = inventory(&[("b", later.as_bytes()), ("a", first.as_bytes()), ("list", list)]);
    let [before, after] = ["2021-06-01", "2022-06-01"].map(|time| counts_per_velocity(&inventory, time, 5.0).norm());
    assert!((after / before - 10.0).abs() < 1e-9);
}

#[test]
fn stationxml_that_quotes_a_gse_response_is_no_calibration() {
    let place = "<Latitude>1</Latitude><Longitude>2</Longitude><Elevation>3</Elevation>";
    let stations = ["A", "B"].map(|code| format!("<Station code='{code}'>{place}</Station>")).concat();
    let text = format!("<FDSNStationXML><!--\n{GSE}--><Network code='XX'>{stations}</Network></FDSNStationXML>");
    assert_eq!(read(text.as_bytes(), "in").unwrap().value.len(), 2);
}

#[test]
fn seed_volumes_give_their_stations_even_when_joined() {
    let stations = clean(&seed().repeat(2));
    let (station, channel) = (&stations[1], &stations[1].channels[0]);
    assert_eq!((station.point, station.elevation_m, station.name.as_str()), (Point::new(-15.5, -47.5), 900.0, "Sitio"));
    assert_eq!((station.epoch.start.iso(0), station.epoch.end), ("2020-01-02T03:04:00Z".to_owned(), Time::MAX));
    assert_eq!(
        (channel.stream.to_string(), channel.rate_hz, channel.dip_deg),
        ("XX.AB1..SHZ".into(), Some(100.0), Some(-90.0))
    );
}

#[test]
fn a_seed_volume_is_found_after_one_that_is_no_whole_number_of_records() {
    let whole = String::from_utf8(seed()).unwrap();
    for first in [format!("{whole}\n"), whole.trim_end().to_owned()] {
        let stations = clean([first, whole.replace("AB1", "CD2")].concat().as_bytes());
        let codes: Vec<String> = stations.iter().map(|station| station.id.to_string()).collect();
        assert_eq!(codes, ["XX.AB1", "XX.CD2"]);
    }
}

#[test]
fn a_damaged_stage_costs_the_whole_response_and_not_the_station() {
    let text = String::from_utf8(seed()).unwrap();
    for damaged in [text.replace("0102010007", "0102010009"), text.replace("01+1.00000E+02", "01+1.0000xE+02")] {
        let read = read(damaged.as_bytes(), "in").unwrap();
        assert!(read.value[0].channels[0].response.is_none());
        assert!(read.problems[0].cause.ends_with("the response of XX.AB1..SHZ is left out"), "{:?}", read.problems);
    }
    assert!(
        read(GSE.replace("  2   3 L", "  3   3 L").as_bytes(), "in").unwrap_err().to_string().starts_with("in line 3")
    );
}

#[test]
fn a_gse_response_with_a_stage_too_few_or_too_many_is_refused() {
    for text in [GSE.replace("DIG2", "DIG?"), format!("{GSE}{}", GSE.replace("CAL2", "CAL?"))] {
        assert!(read(text.as_bytes(), "in").unwrap_err().to_string().contains("stands where stage"));
    }
}

#[test]
fn station0_has_long_codes_fine_minutes_and_deep_stations() {
    let read = read(HYPOCENTER.as_bytes(), "in").unwrap();
    let found: Vec<String> = read
        .value
        .iter()
        .map(|it| format!("{} {:.4} {:.4} {}", it.id, it.point.latitude, it.point.longitude, it.elevation_m))
        .collect();
    assert_eq!(found, ["AB1 -15.5000 -47.5000 900", "AB234 1.0250 102.5125 -5", "OBS1 -0.1000 0.2000 -4523"]);
    assert!(matches!(&read.problems[..], [only] if only.cause.contains("station delays (1)")), "{:?}", read.problems);
}

#[test]
fn sac_headers_place_a_station_unless_a_station_file_does() {
    let header = sac::made(false, &[(31, -20.5), (32, 304.3), (33, 158.0), (58, 180.0)], [0.0; 3]);
    let (stream, time): (StreamId, Time) = ("BL.AQDB..HHZ".parse().unwrap(), "2024-03-05T13:58:04".parse().unwrap());
    let list = b"station,latitude,longitude\nAQDB,-21,-55\n";
    for (files, longitude) in [(&[("a", &header[..])][..], -55.7), (&[("a", &header), ("b", list)], -55.0)] {
        let inventory = inventory(files);
        assert!((inventory.station(stream.station_id(), time).unwrap().point.longitude - longitude).abs() < 1e-9);
        assert_eq!(inventory.channel(&stream, time, None).unwrap().dip_deg, Some(90.0));
    }
}

#[test]
fn zeros_in_a_header_are_neither_a_place_nor_an_orientation() {
    let mut header = sac::made(false, &[(31, 0.0), (32, 0.0), (57, 0.0), (58, 0.0)], [0.0; 3]);
    header[602] = b'E';
    assert!(read(&header, "in").unwrap_err().to_string().contains("no waveform that describes its station"));
}

proptest! {
    #![proptest_config(seeded_cases(18))]

    #[test]
    fn a_damaged_file_gives_an_error_or_stations_on_earth(form in 0..6_usize, at in 0..1300_usize, byte: u8, cut: bool) {
        let mut bytes = responses().get(form).cloned().unwrap_or(HYPOCENTER.into());
        let at = at % bytes.len();
        if cut { bytes.truncate(at) } else { bytes[at] = byte }
        let inventory = combine(read(&bytes, "in").map(|read| read.value).unwrap_or_default()).value;
        prop_assert!(inventory.epochs().all(|it| it.point.latitude.abs() <= 90.0 && it.point.longitude.abs() <= 180.0));
    }
}
