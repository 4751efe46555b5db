//! Workbooks with invented cells.

use proptest::prelude::*;

use super::made::{ods, xlsx};
use super::*;
use crate::format::table::DateOptions;
use crate::format::{events, stations};

const XLSX_ROWS: &str = include_str!("../../../../fuzz/seeds/spreadsheet/xlsx-rows");
const ODS_TABLES: &str = include_str!("../../../../fuzz/seeds/spreadsheet/ods-tables");

#[test]
fn dates_times_and_numbers_come_as_the_cells_hold_them() {
    for book in [xlsx(XLSX_ROWS), ods(ODS_TABLES)] {
        let read = events::read(&book, "book", &DateOptions::default()).unwrap();
        let hypocentre = read.value[0].origin().unwrap().hypocentre;
        assert_eq!(hypocentre.time.iso(6), "2021-07-01T08:14:58.250000Z");
        assert_eq!((hypocentre.point.latitude, hypocentre.depth_km), (-19.5, 1.234));
        assert_eq!(read.value[0].region, "Sete Lagoas; \"MG\"");
        assert!(
            read.problems.iter().any(|problem| problem.place == "book sheet \"One\" line 5"),
            "{:?}",
            read.problems
        );
    }
}

#[test]
fn a_time_of_day_past_midnight_is_no_date_in_1900() {
    let row = |days: &str| format!("<row><c s=\"1\"><v>44378</v></c><c s=\"1\"><v>{days}</v></c></row>");
    let book = xlsx(&["0.5", "1.0625", "-0.125"].map(row).concat());
    let text = sheets(&book, "book").unwrap().remove(0).text;
    assert_eq!(text, "2021-07-01;12:00:00.0000\n2021-07-01;25:30:00.0000\n2021-07-01;-03:00:00.0000\n");
}

#[test]
fn each_reader_takes_its_own_sheets() {
    let book = ods(ODS_TABLES);
    assert_eq!(stations::read(&book, "book").unwrap().value[0].point.longitude, -44.25);
    assert_eq!(crate::format::velocity_model::parse(&book, "book").unwrap().at(20.0).vp_km_s, 6.125);
    let twice =
        ods(&(ODS_TABLES.to_owned()
            + &ODS_TABLES.replace("table:name=\"", "table:name=\"Next ").replace("2021", "2022")));
    assert_eq!(events::read(&twice, "book", &DateOptions::default()).unwrap().value.len(), 2);
    let refusal = crate::format::velocity_model::parse(&twice, "book").unwrap_err().to_string();
    assert!(refusal.contains("could both be meant"), "{refusal}");
}

#[test]
fn a_small_file_that_stands_for_a_huge_sheet_is_refused() {
    let repeated = |rows: u32, columns: u32, text: &str| {
        ods(&format!(
            "<table:table table:name=\"a\"><table:table-row table:number-rows-repeated=\"{rows}\"><table:table-cell \
             table:number-columns-repeated=\"{columns}\" office:value-type=\"string\"><text:p>{text}</text:p>\
             </table:table-cell></table:table-row></table:table>"
        ))
    };
    for book in [
        xlsx("<row><c r=\"A1\"><v>1</v></c></row><row><c r=\"XFD1048576\"><v>1</v></c></row>"),
        xlsx(&" ".repeat(17 << 20)),
        repeated(1_000_000, 90, "x"),
        repeated(1000, 1000, &"x".repeat(1000)),
        repeated(1000, 1000, "<text:s text:c=\"30000\"/>"),
    ] {
        let refusal = format!("{:#}", sheets(&book, "book").err().unwrap());
        assert!(refusal.starts_with("book") && refusal.ends_with("which is the limit"), "{refusal}");
    }
}

proptest! {
    #![proptest_config(proptest::test_runner::Config { cases: 48, ..crate::format::seeded_cases(5) })]

    #[test]
    fn any_serial_time_is_read_to_a_tenth_of_a_millisecond(seconds in 0.0..2e9_f64) {
        let rows = XLSX_ROWS.replace("<v>44378</v>", &format!("<v>{}</v>", 25_569.0 + seconds / 86_400.0)).replace(">time<", ">x<");
        let read = events::read(&xlsx(&rows), "book", &DateOptions::default()).unwrap();
        prop_assert!((read.value[0].origins[0].hypocentre.time.nanos() as f64 / 1e9 - seconds).abs() < 6e-5);
    }

    #[test]
    fn a_damaged_sheet_gives_text_or_an_error(is_ods: bool, place: prop::sample::Index, splinter in "[-0-9eA-Z<>\"]{0,8}") {
        let mut content = if is_ods { ODS_TABLES } else { XLSX_ROWS }.to_owned();
        let start = place.index(content.len());
        content.replace_range(start..=start, &splinter);
        let book = if is_ods { ods(&content) } else { xlsx(&content) };
        prop_assert!(sheets(&book, "book").ok().is_none_or(|sheets| sheets.iter().all(|sheet| sheet.text.ends_with('\n'))));
    }
}
