//! Tables in the forms that people save.

use proptest::prelude::*;

use super::*;
use crate::model::Time;

fn table(text: &str) -> Table {
    Table::parse(text.as_bytes(), "t.csv", &[names::STATION]).unwrap()
}

fn timed(text: &str) -> Table {
    Table::parse(text.as_bytes(), "t.csv", &[names::ANY_TIME]).unwrap()
}

fn time(text: &str) -> Time {
    text.parse().unwrap()
}

fn numbers(text: &str, names: &[&str]) -> Vec<Result<f64, String>> {
    let table = table(text);
    table.rows().iter().map(|row| row.number(table.require(names).unwrap()).map_err(|p| p.to_string())).collect()
}

#[test]
fn a_row_that_starts_with_a_spreadsheets_error_is_not_a_comment() {
    let read = numbers("lat,station\n#REF!,A\n#old,B\n2,C\n", names::LATITUDE);
    assert!(matches!(read[..], [Err(_), Ok(2.0)]), "{read:?}");
}

#[test]
fn a_spreadsheets_error_is_no_comment_in_a_short_row_or_in_portuguese() {
    let read = numbers("lat;station;name\n#REF!;A\n#N/D;B;Serra\n#check!\n2;C\n", names::LATITUDE);
    assert!(matches!(read[..], [Err(_), Err(_), Ok(2.0)]), "{read:?}");
}

fn with(order: Option<DateOrder>, zone: Option<&str>) -> DateOptions {
    DateOptions { date_order: order, time_zone: zone.map(str::to_owned) }
}

#[test]
fn every_saved_form_gives_the_same_rows() {
    for text in [
        "station,latitude,longitude,elevation_m\nAB1,-23.5,-46.625,1020\n",
        "\u{feff}STATION , Latitude , Longitude , Elevation (m) ,\r\n\r\n AB1 , -23.5 , -46.625 , 1020 ,\r\n,,,,\r\n",
        "sep=;\nEstações da rede, 2024\n\nEstação;Latitude;Longitude;Altitude\nAB1;-23,5;-46,625;1.020\n",
        "Código de estación\tLatitud\tLongitud\tElevación [km]\nAB1\t−23.5\t−46.625\t1.02\n",
        "#Station | Latitude | Longitude | Elevation\nAB1|-23.5|-46.625|1020.0",
        "# The station latitude and longitude list\nsta lat lon elev (m)\n# rebuilt\nAB1   -23.5  -46.625 1020\n",
        "\"station\", \"lat\", \"lon\", \"elev\"\n,deg,deg,km\n\"AB1\", \"-23.5\", \"-46.625\", \"1.02\"\n",
        "station,lat,lon,elev\nAB1,\"23°30'S\",46 37 30 W,\"1,020.0 m\"\nstation,lat,lon,elev\n",
        "station,Latitude (°S),lon_w,elevation\nAB1,23.5,46.625,\"1,020\"\n",
        "```csv\nelev,lon,lat,station\n1.02e3,313.375,-2.35E+01,AB1\n```\n",
    ] {
        let table = table(text);
        let column = |names| table.require(names).unwrap();
        let [row] = table.rows()[..] else { panic!("{text}: {} rows", table.rows().len()) };
        assert_eq!(row.text(column(names::STATION)), "AB1", "{text}");
        let point = row.point(column(names::LATITUDE), column(names::LONGITUDE));
        assert_eq!(point, Ok(Point::new(-23.5, -46.625)), "{text}");
        assert_eq!(row.number(column(names::ELEVATION_M)), Ok(1020.0), "{text}");
    }
}

#[test]
fn a_problem_names_the_line_of_the_file() {
    let found = numbers("title\n\nstation,mag\n\nA,1\n\n\nB,x\nC,\nD,inf\n", names::MAGNITUDE);
    let problem = |line: usize, cause: &str| Err(format!("t.csv line {line}: mag {cause}"));
    let [word, infinite] = ["\"x\" is not a number", "\"inf\" is not a number"];
    assert_eq!(found, [Ok(1.0), problem(8, word), problem(9, "is missing"), problem(10, infinite)]);
}

#[test]
fn a_column_settles_whether_its_mark_is_for_thousands() {
    assert_eq!(numbers("station;mag;lat\nA;2.345;1,5\nB;2.1;1,5\n", names::MAGNITUDE), [Ok(2.345), Ok(2.1)]);
    assert_eq!(numbers("station;mag\nA;2,345\n", names::MAGNITUDE), [Ok(2.345)]);
    assert!(numbers("station,elev\nA,\"2,345\"\n", names::ELEVATION_M)[0].as_ref().unwrap_err().contains("thousands"));
}

#[test]
fn unquoted_decimal_commas_are_not_read_as_more_cells() {
    let read = numbers("station,lat,lon\nA,-23,5,-46,6\n", names::LATITUDE);
    assert!(read[0].as_ref().unwrap_err().contains("5 cells for 3"));
}

#[test]
fn free_text_in_the_last_column_may_hold_the_delimiter() {
    let table = table("station,name\nA,Barueri, SP\n");
    assert_eq!(table.rows()[0].text(table.column(names::NAME)), "Barueri, SP");
}

#[test]
fn an_unclosed_quote_does_not_swallow_the_rows_after_it() {
    let error = Table::parse(b"station,name\nA,\"Old\nB,New\nC,Newer\n", "t.csv", &[names::STATION]).err().unwrap();
    assert_eq!(error.to_string(), "t.csv line 2: a quotation mark is opened here and not closed");
    assert_eq!(table("station,name\nA,\"Two\nlines, here\"\n").rows().len(), 1);
}

#[test]
fn a_missing_column_is_named_beside_those_found() {
    let error =
        Table::parse(b"station,y,lon\n", "t.csv", &[names::STATION, names::LATITUDE]).err().unwrap().to_string();
    assert!(error.starts_with("t.csv line 1: no column is named latitude or lat"), "{error}");
    assert!(error.contains("station, y, lon"), "{error}");
}

#[test]
fn columns_that_no_reader_asked_for_are_known() {
    let table = table("station,Io,empty,lat\nA,3-4,,1\n");
    assert!(table.column(names::STATION).and(table.column(names::LATITUDE)).is_some());
    assert_eq!(table.unread_headings(), ["Io"]);
}

#[test]
fn every_spelling_of_a_time_gives_the_same_instant() {
    for text in [
        "time,x\n2024-03-25T13:58:02.5Z,",
        "time,x\n2024-03-25 13:58:02.500,",
        "time,x\n2024-03-25T19:28:02.5+05:30,",
        "time,x\n2024/03/25 10:58:02.5 -0300,",
        "time,x\n20240325T135802.5,",
        "time,x\n20240325135802.5,",
        "time,x\n1711375082.5,",
        "time,x\n1711375082500,",
        "time,x\n3/25/2024 1:58:02.5 PM,",
        "time,x\n25-Mar-24 13:58:02.5 UTC,",
        "time;x\nMonday, March 25th, 2024 at 1:58:02.5 p.m.;",
        "time;x\n2024,085,13:58:02.5;",
        "Data e hora;x\n25 de março de 2024 13h58m02,5s;",
        "Fecha;Hora (UTC-3)\n25.03.2024;10:58:02,5",
        "date,time,time zone\n2024-03-25,105802.5,-03:00",
        "date,local time,UTC time\n2024-03-25,10:58:02.5,13:58:02.5",
        "ano;mês;dia;hora;minuto;segundo\n2024;3;25;13;58;2,5",
        "yyyy,mm,dd,hh,mm,ss\n2024.0,03,25,13,58,02.5",
        "year,jday,time\n2024,85,13:58:02.5",
        "year month day hour min sec\n2024 Mar 25 13 58 2.5",
    ] {
        assert_eq!(timed(text).times(&DateOptions::default()).unwrap(), [Ok(time("2024-03-25T13:58:02.5Z"))], "{text}");
    }
}

#[test]
fn one_plain_date_settles_the_order_of_all() {
    let times = timed("time,x\n03/05/2024 10:00,\n25/05/2024 10:00,\n").times(&DateOptions::default()).unwrap();
    assert_eq!(times[0], Ok(time("2024-05-03T10:00Z")));
}

#[test]
fn ambiguous_dates_name_the_option_that_settles_them() {
    for rows in ["03/05/2024 10:00,", "25/05/2024 10:00,\n25/05/2024 10:00,\n05/25/2024 10:00,", "21-01-26 10:00,"] {
        let error = timed(&format!("time,x\n{rows}")).times(&DateOptions::default()).unwrap_err().to_string();
        assert!(error.contains("--date-order"), "{error}");
    }
    let times = timed("time,x\n03/05/2024 10:00,").times(&with(Some(DateOrder::Mdy), None)).unwrap();
    assert_eq!(times, [Ok(time("2024-03-05T10:00Z"))]);
}

#[test]
fn local_times_need_their_zone() {
    for text in ["data,hora local\n2024-03-25,10:00", "time,x\n2024-03-25 10:00 BRT,"] {
        assert!(timed(text).times(&DateOptions::default()).unwrap_err().to_string().contains("--time-zone"));
        assert_eq!(timed(text).times(&with(None, Some("-03:00"))).unwrap(), [Ok(time("2024-03-25T13:00Z"))]);
    }
}

#[test]
fn a_historical_catalog_keeps_partial_dates_and_shifts_only_its_local_rows() {
    let table = timed("year,mm,dd,hh,min,ss.s,L\n1824,,,,,,\n1888,05,09,04,30,,L\n1955,01,31,05,03,06.0,\n");
    let stamps =
        |zone| table.stamps(&with(None, zone)).unwrap().into_iter().map(Result::unwrap).collect::<Vec<RowTime>>();
    let stamp = |text, precision, zone_unknown| RowTime { time: time(text), precision, zone_unknown };
    let (year, second) =
        (stamp("1824-01-01", Precision::Year, false), stamp("1955-01-31T05:03:06", Precision::Second, false));
    assert_eq!(stamps(None), [year, stamp("1888-05-09T04:30", Precision::Minute, true), second]);
    assert_eq!(stamps(Some("UTC-3")), [year, stamp("1888-05-09T07:30", Precision::Minute, false), second]);
}

#[test]
fn what_is_no_time_costs_only_its_row() {
    let text = "time,x\n2024-02-30 10:00,a\n45356.58,a\n58:02.5,a\n2024-03-05,a\n2500-01-01 10:00,a\n,a\n2023-12-31 23:59:60.0,a\n";
    let times = timed(text).times(&DateOptions::default()).unwrap();
    assert!(times[..6].iter().all(Result::is_err), "{times:?}");
    assert_eq!(times[6], Ok(time("2024-01-01")));
}

#[test]
fn a_formula_is_written_as_text_and_read_back_as_it_was() {
    assert_eq!([inert("=1+1"), inert("-23.5"), inert("-2+3")], ["'=1+1", "-23.5", "'-2+3"]);
    for text in ["=1+1", "'=1+1", "@x", "'plain"] {
        let table = table(&format!("station,name\nA,{}\n", inert(text)));
        assert_eq!(table.rows()[0].text(table.column(names::NAME)), text);
    }
}

proptest! {
    #![proptest_config(crate::format::seeded_cases(7))]

    #[test]
    fn any_number_survives_either_decimal_mark(value in -1e6..1e6_f64, decimals in 1..7_usize) {
        let written = format!("{value:.decimals$}");
        for row in [format!("{written};0.5"), format!("{};0,5", written.replace('.', ","))] {
            prop_assert_eq!(numbers(&format!("mag;station\n{row}"), names::MAGNITUDE), [Ok(written.parse().unwrap())]);
        }
    }

    #[test]
    fn any_cells_give_finite_values_or_problems(rows in "([0-9]{0,10}[-+:/.,;TZhé°\" \n]{0,2}){0,24}") {
        let Ok(table) = Table::parse(format!("time;lat;lon\n{rows}").as_bytes(), "t", &[names::TIME]) else { return Ok(()) };
        let (latitude, longitude) = (table.column(names::LATITUDE).unwrap(), table.column(names::LONGITUDE).unwrap());
        prop_assert_eq!(table.stamps(&with(Some(DateOrder::Dmy), None)).unwrap().len(), table.rows().len());
        for row in table.rows() {
            prop_assert!(row.number(latitude).ok().is_none_or(f64::is_finite));
            prop_assert!(row.point(latitude, longitude).ok().is_none_or(|point| point.longitude.abs() <= 180.0));
        }
    }
}
