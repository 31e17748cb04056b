//! The sheets of an .xlsx file, and which of their formulas have no result.
//!
//! Programs that write workbooks leave the formulas to the spreadsheet. Some store no result. XlsxWriter stores 0
//! unless it is told the result, and marks the workbook as one to calculate when it is opened.

use std::collections::HashMap;
use std::io::Cursor;

use calamine::{Data, Xlsx, XlsxError};
use quick_xml::Reader;
use quick_xml::events::Event;

use super::ods::attribute;
use super::text::{Text, spelled};
use super::{UNCALCULATED, damaged};
use crate::outcome::Result;

type Book<'b> = Xlsx<Cursor<&'b [u8]>>;

/// Whether the part `workbook.xml` asks for all formulas to be calculated on opening.
pub fn awaits_calculation(xml: &[u8]) -> Result<bool> {
    let mut reader = Reader::from_reader(xml);
    loop {
        match reader.read_event().map_err(damaged)? {
            Event::Start(found) | Event::Empty(found)
                if found.local_name().as_ref() == "calcPr" =>
            {
                return Ok(attribute(&found, "fullCalcOnLoad")?
                    .is_some_and(|is| is == "1" || is == "true"));
            }
            Event::Eof => return Ok(false),
            _ => {}
        }
    }
}

/// Gives `visit` each cell's place and value, and whether it is a formula.
fn for_each_cell(
    book: &mut Book<'_>,
    sheet: &str,
    mut visit: impl FnMut((u32, u32), Data, bool) -> Result<()>,
) -> Result<()> {
    let mut cells = match book.worksheet_cells_reader(sheet) {
        Err(XlsxError::NotAWorksheet(_)) => return Ok(()),
        cells => cells.map_err(damaged)?,
    };
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
        visit(cell.pos, cell.value.into(), cell.formula.is_some())?;
    }
    Ok(())
}

fn is_zero(value: &Data) -> bool {
    match value {
        Data::Float(number) => *number == 0.0,
        Data::DateTime(time) => time.as_f64() == 0.0,
        other => *other == Data::Int(0),
    }
}

/// In a workbook that `awaits_calculation`, a column whose formulas all have 0 has none of their results.
pub fn read_sheet(
    book: &mut Book<'_>,
    sheet: &str,
    awaits_calculation: bool,
    text: &mut Text,
) -> Result<()> {
    let mut has_only_zeros = HashMap::new();
    if awaits_calculation {
        for_each_cell(book, sheet, |(_, column), value, is_formula| {
            if is_formula {
                *has_only_zeros.entry(column).or_insert(true) &= is_zero(&value);
            }
            Ok(())
        })?;
    }
    for_each_cell(book, sheet, |place, value, is_formula| {
        if is_formula && (value == Data::Empty || has_only_zeros.get(&place.1) == Some(&true)) {
            text.put(place, UNCALCULATED)
        } else {
            text.put(place, &spelled(&value))
        }
    })
}
