//! Fields by their columns, counted from 1 with both ends included, as the specifications count them.

use std::ops::RangeInclusive;

use super::listed::time_of;
use crate::format::events::{ConversionReport, words};
use crate::model::{Code, Problem, Time, printable};

pub type CardColumns = RangeInclusive<usize>;

/// A line being read.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub whole: &'a str,
    pub number: usize,
}

pub fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    // DOS ended a file with Ctrl-Z.
    text.lines().zip(1..).map(|(line, number)| Line { whole: line.trim_end_matches([' ', '\t', '\x1a', '\0']), number })
}

/// Where a file that has no signature must show its format. A title may come before.
pub fn first_lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    lines(text).filter(|line| !line.whole.is_empty() && !line.whole.starts_with('#')).take(5)
}

impl<'a> Line<'a> {
    /// Trimmed; empty beyond the line's end.
    pub fn text(&self, columns: CardColumns) -> &'a str {
        let offset = |characters: usize| match self.whole.as_bytes().get(..characters) {
            Some(start) if start.is_ascii() => characters,
            _ => words::clipped(self.whole, characters).len(),
        };
        self.whole[offset(columns.start() - 1)..offset(*columns.end())].trim()
    }

    pub fn letter(&self, column: usize) -> char {
        self.text(column..=column).chars().next().unwrap_or(' ')
    }

    pub fn code(&self, columns: CardColumns) -> Code {
        Code::new(self.text(columns)).unwrap_or_default()
    }

    /// `None` for a blank field, and for the stars that Fortran prints where a number does not fit.
    pub fn checked(&self, columns: CardColumns, report: &ConversionReport) -> Result<Option<f64>, Problem> {
        let text = self.text(columns.clone());
        match text.parse::<f64>() {
            Ok(number) if number.is_finite() => Ok(Some(number)),
            _ if text.bytes().all(|byte| byte == b'*') => Ok(None),
            _ => {
                let (first, last) = columns.into_inner();
                Err(report.at_line(self.number, format_args!("{text:?} in columns {first}-{last} is not a number")))
            }
        }
    }

    pub fn required(&self, columns: CardColumns, report: &ConversionReport) -> Result<f64, Problem> {
        let missing =
            || report.at_line(self.number, format_args!("columns {}-{} are blank", columns.start(), columns.end()));
        self.checked(columns.clone(), report)?.ok_or_else(missing)
    }

    /// As Fortran reads it: without a point, its last digits are decimals.
    pub fn implied(
        &self,
        columns: CardColumns,
        decimals: i32,
        report: &ConversionReport,
    ) -> Result<Option<f64>, Problem> {
        let scale = if self.text(columns.clone()).contains('.') { 1.0 } else { 10_f64.powi(decimals) };
        Ok(self.checked(columns, report)?.map(|value| value / scale))
    }

    /// From degrees and from minutes with two decimals.
    pub fn angle(&self, degrees: CardColumns, minutes: CardColumns, report: &ConversionReport) -> Result<f64, Problem> {
        let (degrees, minutes) = (self.required(degrees, report)?, self.implied(minutes, 2, report)?.unwrap_or(0.0));
        let is_angle = degrees.is_sign_positive() && degrees.fract() == 0.0 && (0.0..=60.0).contains(&minutes);
        let fault =
            || report.at_line(self.number, format_args!("{degrees} degrees and {minutes} minutes are no angle"));
        is_angle.then_some(degrees + minutes / 60.0).ok_or_else(fault)
    }

    /// From the fields of year, month, day, hour and minute.
    pub fn minute(&self, fields: [CardColumns; 5], report: &ConversionReport) -> Result<Time, Problem> {
        let [year, month, day, hour, minute] = fields.map(|columns| self.required(columns, report));
        time_of([year?, month?, day?, hour?, minute?, 0.0]).map_err(|cause| report.at_line(self.number, cause))
    }

    /// For a field that the line can do without.
    pub fn value(&self, columns: CardColumns, report: &mut ConversionReport) -> Option<f64> {
        let number = self.checked(columns, report);
        report.keep(number).flatten()
    }

    /// Seconds since midnight from the fields of hour, minute and second. Files have hour 24 and second 100.
    pub fn clock(&self, fields: [CardColumns; 3], report: &ConversionReport) -> Result<f64, Problem> {
        let [hour, minute, second] = fields.map(|columns| Ok(self.checked(columns, report)?.unwrap_or(0.0)));
        let (hour, minute, second) = (hour?, minute?, second?);
        if (0.0..48.0).contains(&hour) && (0.0..=60.0).contains(&minute) && (-60.0..3600.0).contains(&second) {
            Ok(hour * 3600.0 + minute * 60.0 + second)
        } else {
            Err(report.at_line(self.number, format_args!("{hour}:{minute}:{second} is not a time of day")))
        }
    }

    /// Midnight from the fields of year, month and day. Years of two digits are from before 2000.
    pub fn date(&self, [year, month, day]: [CardColumns; 3]) -> Option<Time> {
        let year: u16 = self.text(year).parse().ok()?;
        let year = if year < 100 { year + 1900 } else { year };
        let date = jiff::civil::Date::new(year as i16, self.text(month).parse().ok()?, self.text(day).parse().ok()?);
        Time::from_civil(date.ok()?.into())
    }
}

/// A line being written, in ASCII, since readers count bytes. What does not fit is counted.
pub struct Card<'a> {
    bytes: Vec<u8>,
    report: &'a mut ConversionReport,
}

impl<'a> Card<'a> {
    pub fn new(width: usize, report: &'a mut ConversionReport) -> Card<'a> {
        Card { bytes: vec![b' '; width], report }
    }

    /// On the left of its field.
    pub fn text(&mut self, columns: CardColumns, text: &str) -> &mut Self {
        let text = ascii(text);
        let field = &mut self.bytes[columns.start() - 1..*columns.end()];
        let length = text.len().min(field.len());
        field[..length].copy_from_slice(&text.as_bytes()[..length]);
        self.report.dropped(usize::from(length < text.len()), "ends of names too long for their columns");
        self
    }

    pub fn letter(&mut self, column: usize, letter: char) -> &mut Self {
        self.bytes[column - 1] = if letter.is_ascii_graphic() { letter as u8 } else { b' ' };
        self
    }

    /// On the right of its field, with fewer decimals if it needs the room.
    /// The point always stays, since Fortran would otherwise imply one.
    pub fn real(&mut self, columns: CardColumns, value: impl Into<Option<f64>>, decimals: usize) -> &mut Self {
        let Some(value) = value.into() else { return self };
        let spellings = (1..=decimals).rev().map(|decimals| words::decimal(value, decimals));
        self.first_fitting(
            columns,
            spellings.chain([format!("{}.", words::decimal(value, 0))]).chain([words::decimal(value, 0)]),
        )
    }

    /// With as many digits as fit, in exponent form if it must be.
    pub fn scientific(&mut self, columns: CardColumns, value: f64) -> &mut Self {
        let width = columns.clone().count();
        let is_moderate = value == 0.0 || (0.1..10_f64.powi(width as i32 - 2)).contains(&value.abs());
        if is_moderate {
            return self.real(columns, value, 3);
        }
        self.first_fitting(columns, (1..=4).rev().map(|decimals| format!("{value:.decimals$E}")))
    }

    pub fn integer(&mut self, columns: CardColumns, value: Option<impl ToString>) -> &mut Self {
        match value {
            Some(value) => self.first_fitting(columns, [value.to_string()]),
            None => self,
        }
    }

    fn first_fitting(&mut self, columns: CardColumns, spellings: impl IntoIterator<Item = String>) -> &mut Self {
        let (first, last) = columns.into_inner();
        match spellings.into_iter().find(|text| text.len() <= last + 1 - first) {
            Some(text) => self.bytes[last - text.len()..last].copy_from_slice(text.as_bytes()),
            None => self.report.dropped(1, "numbers too wide for their columns"),
        }
        self
    }

    pub fn write(&mut self, output: &mut dyn std::io::Write) -> std::io::Result<()> {
        self.bytes.push(b'\n');
        output.write_all(&self.bytes)
    }
}

/// On one line and without accents.
pub fn ascii(text: &str) -> String {
    printable(&deunicode::deunicode(&printable(text))).into_owned()
}
