//! Delimited tables as people save them.

use std::borrow::Cow;

use crate::model::{Problem, Time};

/// What the user has settled about ambiguous dates.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct DateOptions {
    /// How to read dates like 03/05/2024
    #[arg(long, global = true, value_name = "ORDER", help_heading = "Shared options")]
    pub date_order: Option<DateOrder>,
    /// The zone of times that a file marks as local, like America/Sao_Paulo or -03:00
    #[arg(long, global = true, value_name = "ZONE", allow_hyphen_values = true, help_heading = "Shared options")]
    pub time_zone: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum DateOrder {
    /// Day first
    Dmy,
    /// Month first
    Mdy,
}

/// A column of a table.
#[derive(Clone, Copy, Debug)]
pub struct Column(usize);

/// A table whose encoding, delimiter, decimal mark and header row have been found.
pub struct Table {}

impl Table {
    /// The header is the first row that has a name from each of the `required` lists; `name` is for messages.
    pub fn parse(bytes: &[u8], name: &str, required: &[&[&str]]) -> anyhow::Result<Table> {
        todo!()
    }

    /// The first column with one of these names, whatever its case, accents and punctuation.
    pub fn column(&self, names: &[&str]) -> Option<Column> {
        todo!()
    }

    /// As `column`; the error lists the names that would do.
    pub fn require(&self, names: &[&str]) -> anyhow::Result<Column> {
        todo!()
    }

    /// The rows that are not blank.
    pub fn rows(&self) -> Vec<Row<'_>> {
        todo!()
    }

    /// The time of each of `rows`, from one column or from split date and time columns.
    /// The error is for dates that are ambiguous throughout, and names the option that settles them.
    pub fn times(&self, options: &DateOptions) -> anyhow::Result<Vec<Result<Time, Problem>>> {
        todo!()
    }
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    table: &'a Table,
}

impl<'a> Row<'a> {
    /// Trimmed; empty where the row or the table lacks the column.
    pub fn text(&self, column: impl Into<Option<Column>>) -> &'a str {
        todo!()
    }

    /// A finite number.
    pub fn number(&self, column: Column) -> Result<f64, Problem> {
        todo!()
    }

    pub fn optional_number(&self, column: impl Into<Option<Column>>) -> Result<Option<f64>, Problem> {
        todo!()
    }

    /// A position within range; `names::LATITUDE` and `names::LONGITUDE` find the columns.
    pub fn point(&self, latitude: Column, longitude: Column) -> Result<crate::model::Point, Problem> {
        todo!()
    }

    /// A problem placed at this row's file and line.
    pub fn problem(&self, cause: impl std::fmt::Display) -> Problem {
        todo!()
    }
}

/// Column names in English, Portuguese and Spanish.
pub mod names {
    pub const NETWORK: &[&str] = &["network"];
    pub const STATION: &[&str] = &["station"];
    pub const LOCATION: &[&str] = &["location"];
    pub const CHANNEL: &[&str] = &["channel"];
    pub const LATITUDE: &[&str] = &["latitude"];
    pub const LONGITUDE: &[&str] = &["longitude"];
    pub const DEPTH_KM: &[&str] = &["depth_km"];
    pub const MAGNITUDE: &[&str] = &["magnitude"];
    pub const EVENT: &[&str] = &["event"];
    pub const PHASE: &[&str] = &["phase"];
    pub const POLARITY: &[&str] = &["polarity"];
    pub const NAME: &[&str] = &["name"];
}

/// Text for a CSV cell that a spreadsheet will not run as a formula. `Row::text` undoes it.
pub fn inert(text: &str) -> Cow<'_, str> {
    todo!()
}
