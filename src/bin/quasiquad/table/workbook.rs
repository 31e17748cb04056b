//! A sheet of an .xlsx or .ods workbook, as text with tabs in which line n is the sheet's row n.

use std::fmt::Display;
use std::io::{self, Cursor, Read};

use calamine::{Data, ExcelDateTime, Ods, Reader, Xlsx};
use jiff::SignedDuration;

use super::source::require_room;
use crate::outcome::{Problem, Result};

/// The most that a workbook may unpack to, and the most that a sheet may take as text.
const MOST_UNPACKED: usize = 256 << 20;
/// calamine holds all cells of an .ods file, and the strings of an .xlsx, in up to this many times
/// the bytes of their XML.
const MEMORY_PER_BYTE: usize = 3;
/// A smaller number of days is a time that has run past midnight, and not a day in January 1900.
const LEAST_DATE: f64 = 32.0;

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

fn damaged(error: impl Display) -> Problem {
    Problem::input(format!("this is not an .xlsx or .ods workbook, or it is damaged: {error}"))
}

fn beyond_limit() -> Problem {
    Problem::input(format!(
        "the workbook unpacks to more than {} MiB; save the sheet as CSV",
        MOST_UNPACKED >> 20
    ))
}

/// The text of the `wanted` sheet, or of the first with cells, and a note if there was a choice.
pub fn to_text(bytes: &[u8], wanted: Option<&str>) -> Result<(Vec<u8>, Option<String>)> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    require_room(unpacked_size(&mut archive)? * MEMORY_PER_BYTE)?;
    if archive.index_for_name("content.xml").is_some() {
        let mut book = Ods::new(Cursor::new(bytes)).map_err(damaged)?;
        return choose(&book.sheet_names(), wanted, |name, text| {
            let range = book.worksheet_range(name).map_err(damaged)?;
            let (top, left) = range.start().unwrap_or_default();
            range.used_cells().try_for_each(|(row, column, cell)| {
                text.put((top + row as u32, left + column as u32), cell)
            })
        });
    }
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    choose(&book.sheet_names(), wanted, |name, text| {
        let mut cells = match book.worksheet_cells_reader(name) {
            Err(calamine::XlsxError::NotAWorksheet(_)) => return Ok(()),
            cells => cells.map_err(damaged)?,
        };
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
            match cell.value.into() {
                // Programs that write workbooks leave their formulas to the spreadsheet.
                Data::Empty if cell.formula.is_some() => text.put(
                    cell.pos,
                    &Data::String("#N/A (a formula that was never calculated)".into()),
                )?,
                value => text.put(cell.pos, &value)?,
            }
        }
        Ok(())
    })
}

/// Found by unpacking, since the sizes that an archive declares need not be true.
fn unpacked_size(archive: &mut zip::ZipArchive<Cursor<&[u8]>>) -> Result<usize> {
    (0..archive.len()).try_fold(0, |size, index| {
        let mut part =
            archive.by_index(index).map_err(damaged)?.take((MOST_UNPACKED - size + 1) as u64);
        let size = size + io::copy(&mut part, &mut io::sink()).map_err(damaged)? as usize;
        if size > MOST_UNPACKED { Err(beyond_limit()) } else { Ok(size) }
    })
}

fn choose(
    names: &[String],
    wanted: Option<&str>,
    mut fill: impl FnMut(&str, &mut Text) -> Result<()>,
) -> Result<(Vec<u8>, Option<String>)> {
    let listed = names
        .iter()
        .map(|name| format!("`{}`", super::text::excerpt(name.as_bytes())))
        .collect::<Vec<_>>();
    let mut text = Text::default();
    if let Some(wanted) = wanted {
        let name = (names.iter().find(|name| *name == wanted))
            .or_else(|| {
                names.iter().find(|name| super::text::folded(name) == super::text::folded(wanted))
            })
            .or_else(|| names.get(wanted.parse::<usize>().ok()?.checked_sub(1)?))
            .ok_or_else(|| {
                Problem::input(format!(
                    "no sheet is called `{wanted}`; the names are {}",
                    listed.join(", ")
                ))
            })?;
        fill(name, &mut text)?;
        return Ok((text.bytes, None));
    }
    for (name, shown) in names.iter().zip(&listed) {
        fill(name, &mut text)?;
        if !text.bytes.is_empty() {
            let note =
                format!("sheet {shown} was read; --sheet chooses among {}", listed.join(", "));
            return Ok((text.bytes, (names.len() > 1).then_some(note)));
        }
    }
    Err(Problem::input("the workbook has no cells"))
}

#[derive(Default)]
struct Text {
    bytes: Vec<u8>,
    row: u32,
    column: u32,
}

impl Text {
    fn put(&mut self, (row, column): (u32, u32), cell: &Data) -> Result<()> {
        let cell = spelled(cell);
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

fn spelled(cell: &Data) -> String {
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
