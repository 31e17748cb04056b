//! Cells that stand for a missing value.

use super::{number, text};
use crate::args::TableFile;

const MARKS: [&str; 13] =
    ["", "NA", "N/A", "NaN", "-NaN", "null", "None", "missing", "<NA>", "NaT", "-", "--", "."];
/// Fill values that are not all nines: those of well logs, 16-bit loggers and netCDF.
const FILLS: [f64; 5] = [-999.25, -32768.0, -32767.0, 32767.0, 65535.0];
/// Any value this large is a fill value too, if it is this many times all others.
const LEAST_HUGE_FILL: f64 = 1e20;
const HUGE_FILL_FACTOR: f64 = 1e6;

/// Whether a cell is empty, or one of the usual marks.
pub fn is_mark(cell: &[u8]) -> bool {
    MARKS.iter().any(|mark| cell.eq_ignore_ascii_case(mark.as_bytes()))
        || text::is_error_value(cell)
}

/// What the user has declared to be missing.
pub struct Missing<'r> {
    takes_marks: bool,
    texts: &'r [String],
    numbers: Vec<f64>,
}

impl<'r> Missing<'r> {
    pub fn new(request: &'r TableFile) -> Self {
        let numbers =
            request.missing.iter().filter_map(|text| number::parse(text.trim().as_bytes(), None));
        Self {
            takes_marks: request.skip_missing,
            texts: &request.missing,
            numbers: numbers.map(|number| number.value).collect(),
        }
    }

    pub fn has_text(&self, cell: &[u8]) -> bool {
        (self.takes_marks && is_mark(cell))
            || self.texts.iter().any(|text| text.trim().as_bytes() == cell)
    }

    pub fn has_number(&self, value: f64) -> bool {
        self.numbers.contains(&value)
    }
}

fn looks_like_fill(value: f64) -> bool {
    let text = format!("{:e}", value.abs());
    let digits = text.split('e').next().unwrap_or_default().replace('.', "");
    let is_nines =
        digits.len() >= 2 && digits.bytes().all(|digit| digit == b'9') && value.abs() > 9.0;
    is_nines || FILLS.contains(&value) || value.abs() >= LEAST_HUGE_FILL
}

/// The extreme `values` that look like fill values and stand apart from the rest: by sign, or by more
/// than the rest's own spread.
pub fn suspects(values: &[f64]) -> Vec<f64> {
    let extremes = |excluded: &[f64]| {
        let kept = values.iter().filter(|value| !excluded.contains(value));
        kept.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], &value| {
            [low.min(value), high.max(value)]
        })
    };
    let mut found: Vec<f64> =
        extremes(&[]).into_iter().filter(|&value| looks_like_fill(value)).collect();
    if !found.is_empty() {
        let [low, high] = extremes(&found);
        let is_apart = |value: f64| {
            (low - value).max(value - high) > high - low || (value < 0.0 && low >= 0.0)
        };
        found.retain(|&value| {
            low <= high
                && is_apart(value)
                && (value.abs() < LEAST_HUGE_FILL
                    || value.abs() > HUGE_FILL_FACTOR * high.max(-low))
        });
    }
    found
}

#[test]
fn a_fill_value_stands_apart() {
    assert_eq!(suspects(&[1.0, -99.99, 300.0, 9999.0]), [-99.99, 9999.0]);
    assert_eq!(suspects(&[-3.0, 9.96921e36, 4.0]), [9.96921e36]);
    assert_eq!(suspects(&[-3.0, -32768.0, 4.0]), [-32768.0]);
    for plain in [[97.0, 99.0, 90.0], [1e21, 3e21, 2e21], [0.0, 0.1, 0.99], [1.0, 2.0, 5000.0]] {
        assert!(suspects(&plain).is_empty(), "{plain:?}");
    }
}
