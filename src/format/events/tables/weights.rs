//! A column of weights, which runs either from 1 for full to 0 for none or, as HYPO71's codes do, from 0 to 4.

use crate::format::events::{ConversionReport, words};
use crate::format::table::{Column, Row, Table};

const WEIGHT: &[&str] = &["weight", "time_weight", "wt", "wght", "peso"];
const WEIGHT_CODE: &[&str] = &["weight_code", "weight_class"];

pub struct Weights {
    column: Option<Column>,
    used: Option<Column>,
    /// What the numbers are divided by. `None` for codes.
    full: Option<f64>,
}

impl Weights {
    /// Only rows with a station and a phase set the scale, so a row of totals does not.
    pub fn find(table: &Table, station: Column, phase: Column, report: &mut ConversionReport) -> Weights {
        let used = table.column(&["used", "time_used"]);
        if let column @ Some(_) = table.column(WEIGHT_CODE) {
            return Weights { column, used, full: None };
        }
        let column = table.column(WEIGHT);
        let picks = table.rows().into_iter().filter(|row| !row.word(station).is_empty() && !row.word(phase).is_empty());
        let values: Vec<f64> =
            picks.filter_map(|row| row.optional_number(column).ok()?).filter(|&value| is_weight(value)).collect();
        let largest = values.iter().copied().fold(1.0, f64::max);
        let zeros = values.iter().filter(|&&value| value == 0.0).count();
        let may_be_codes =
            used.is_none() && values.iter().all(|value| value.fract() == 0.0 && (0.0..=9.0).contains(value));
        let are_codes = may_be_codes && (largest > 1.0 || 2 * zeros > values.len());
        if are_codes {
            report.remark(
                "the weights are read as codes from 0 for full to 4 for none; name them weight_code to confirm it",
            );
        } else if may_be_codes && zeros > 0 {
            report.remark("a weight of 0 is read as not used; if it is the code for full, name the column weight_code");
        }
        Weights { column, used, full: (!are_codes).then_some(largest) }
    }

    /// From 0 for a pick that is not to be used up to 1.
    pub fn of(&self, row: Row, report: &mut ConversionReport) -> Option<f64> {
        let value = report.keep(row.optional_number(self.column)).flatten().filter(|&value| is_weight(value));
        let weight = value.map(|value| self.full.map_or_else(|| words::coded_weight(value), |full| value / full));
        if words::truth(row.text(self.used)) == Some(false) { Some(0.0) } else { weight }
    }
}

/// Numbers like -1 and 999 stand for none.
fn is_weight(value: f64) -> bool {
    value >= 0.0 && !words::is_placeholder(value)
}
