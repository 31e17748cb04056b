//! Cells written out as text with tabs.

use calamine::{Data, ExcelDateTime};
use jiff::SignedDuration;

use super::{MOST_UNPACKED, beyond_limit, damaged};
use crate::outcome::Result;
use crate::table::require_room;

/// A smaller number of days is a time that has run past midnight, and not a day in January 1900.
const LEAST_DATE: f64 = 32.0;

#[derive(Default)]
pub struct Text {
    pub bytes: Vec<u8>,
    row: u32,
    column: u32,
}

impl Text {
    pub fn put(&mut self, (row, column): (u32, u32), cell: &str) -> Result<()> {
        if cell.is_empty() {
            return Ok(());
        }
        if (row, column) <= (self.row, self.column) && !self.bytes.is_empty() {
            return Err(damaged("its cells are out of order"));
        }
        let lines = (row - self.row) as usize;
        let tabs = if lines > 0 { column } else { column - self.column } as usize;
        let length = self.bytes.len() + lines + tabs + cell.len();
        if length > MOST_UNPACKED {
            return Err(beyond_limit());
        } else if length > self.bytes.capacity() {
            require_room(2 * length)?;
        }
        self.bytes
            .extend(std::iter::repeat_n(b'\n', lines).chain(std::iter::repeat_n(b'\t', tabs)));
        self.bytes.extend(cell.as_bytes());
        (self.row, self.column) = (row, column);
        Ok(())
    }
}

pub fn spelled(cell: &Data) -> String {
    match cell {
        Data::Float(number) => {
            let text = crate::digits::exact(*number);
            // A fourth decimal keeps 1.234 from being taken for a thousand.
            if text.rfind('.').is_some_and(|point| text.len() == point + 4) && !text.contains('e') {
                text + "0"
            } else {
                text
            }
        }
        Data::DateTime(time) => spelled_time(time),
        Data::DurationIso(text) => {
            text.parse().map_or(text.clone(), |span: SignedDuration| clock(span.as_secs_f64()))
        }
        Data::String(text) if text.contains('"') => {
            format!("\"{}\"", text.replace(['\t', '\n', '\r'], " ").replace('"', "\"\""))
        }
        cell => cell.to_string().replace(['\t', '\n', '\r'], " "),
    }
}

fn spelled_time(time: &ExcelDateTime) -> String {
    if time.is_duration() || time.as_f64() < LEAST_DATE {
        return clock(time.as_f64() * 86400.0);
    }
    let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
    match (hour, minute, second, milli) {
        (0, 0, 0, 0) => format!("{year:04}-{month:02}-{day:02}"),
        _ => format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}.{milli:03}"),
    }
}

/// Spreadsheets keep times to the millisecond.
fn clock(seconds: f64) -> String {
    let millis = (seconds.abs() * 1e3).round() as u64;
    let sign = if seconds < 0.0 { "-" } else { "" };
    format!(
        "{sign}{}:{:02}:{:02}.{:03}",
        millis / 3_600_000,
        millis / 60_000 % 60,
        millis / 1000 % 60,
        millis % 1000
    )
}
