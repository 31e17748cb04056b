//! The options that say how to read a table.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Mark {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum DateOrder {
    /// 31/12/2030
    #[value(alias = "dm")]
    Dmy,
    /// 12/31/2030
    #[value(alias = "md")]
    Mdy,
    /// 30/12/31, or 20301231
    Ymd,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, ValueEnum)]
pub enum TimeUnit {
    #[default]
    S,
    Min,
    H,
    D,
}

#[derive(Args, Clone)]
pub struct TableFile {
    /// The table (text, .xlsx or .ods), or - for standard input
    pub file: PathBuf,
    /// The column of sites, by name or by number from 1; Date,Time joins two [default: the first]
    #[arg(long, value_name = "COLUMN", allow_hyphen_values = true)]
    pub x: Option<String>,
    /// The column of values; repeat it for one result each [default: the second]
    #[arg(long, value_name = "COLUMN", allow_hyphen_values = true)]
    pub y: Vec<String>,
    /// The spacing of the rows, for a table without sites
    #[arg(long, value_name = "H", allow_hyphen_values = true, conflicts_with_all = ["x", "date_order", "time_unit"])]
    pub dx: Option<String>,
    /// Give one result for each value in this column, or for each run between blank lines
    #[arg(long, value_name = "COLUMN|block", allow_hyphen_values = true)]
    pub by: Option<String>,
    /// Ignore the first N lines
    #[arg(long, value_name = "N", default_value = "0", help_heading = "Reading")]
    pub skip: usize,
    /// The sheet of a workbook, by name or by number from 1 [default: the first with cells]
    #[arg(long, value_name = "SHEET", help_heading = "Reading")]
    pub sheet: Option<String>,
    /// Leave out rows with an empty cell, NA, NaN or the like
    #[arg(long, help_heading = "Reading")]
    pub skip_missing: bool,
    /// Leave out rows with one of these values
    #[arg(
        long,
        value_name = "VALUE,..",
        allow_hyphen_values = true,
        value_delimiter = ',',
        help_heading = "Reading"
    )]
    pub missing: Vec<String>,
    /// The decimal mark, for a table that leaves it open
    #[arg(long, value_name = "MARK", help_heading = "Reading")]
    pub decimal: Option<Mark>,
    /// The order of day, month and year, for a table that leaves it open
    #[arg(long, value_name = "ORDER", help_heading = "Reading")]
    pub date_order: Option<DateOrder>,
    /// The unit in which dates and clock times are measured [default: s]
    #[arg(long, value_name = "UNIT", help_heading = "Reading")]
    pub time_unit: Option<TimeUnit>,
}

impl TableFile {
    pub fn is_by_block(&self) -> bool {
        self.by.as_deref() == Some("block")
    }
}

impl TimeUnit {
    pub fn seconds(self) -> f64 {
        [1.0, 60.0, 3600.0, 86400.0][self as usize]
    }

    pub fn symbol(self) -> &'static str {
        ["s", "min", "h", "d"][self as usize]
    }

    pub fn plural(self) -> &'static str {
        ["seconds", "minutes", "hours", "days"][self as usize]
    }
}
