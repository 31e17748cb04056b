//! A sheet of an .xlsx or .ods workbook, as text with tabs in which line n is the sheet's row n.

mod ods;
mod text;
mod xlsx;

use std::fmt::Display;
use std::io::{self, Cursor, Read};

use calamine::{Reader, Xlsx};

use super::source::require_room;
use super::text::{excerpt, folded};
use crate::outcome::{Problem, Result};
use text::Text;

type Archive<'b> = zip::ZipArchive<Cursor<&'b [u8]>>;

/// Stands for a formula whose result the workbook lacks. It counts as a number in the table's layout, so that no
/// row or column is passed over for it, and is refused where it is read.
pub const UNCALCULATED: &str = "#N/A (an uncalculated formula)";
pub const HOW_TO_CALCULATE: &str = "has a formula that was never calculated; open the workbook in Excel or LibreOffice, recalculate it (Ctrl+Alt+F9 or Ctrl+Shift+F9) and save it";
/// The most that a workbook may unpack to, and the most that a sheet may take as text.
const MOST_UNPACKED: usize = 256 << 20;
/// calamine holds the strings of an .xlsx file in up to this many times the bytes of their XML.
const MEMORY_PER_BYTE: usize = 3;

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
    if let Some(xml) = part(&mut archive, "content.xml")? {
        let (names, mut sheets) = ods::Content::new(&xml).sheets()?;
        return choose(&names, wanted, |index, text| sheets[index].read_sheet(text));
    }
    let settings = part(&mut archive, "xl/workbook.xml")?;
    let awaits_calculation = xlsx::awaits_calculation(&settings.unwrap_or_default())?;
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let names = book.sheet_names();
    choose(&names, wanted, |index, text| {
        xlsx::read_sheet(&mut book, &names[index], awaits_calculation, text)
    })
}

fn part(archive: &mut Archive<'_>, name: &str) -> Result<Option<Vec<u8>>> {
    let Some(index) = archive.index_for_name(name) else { return Ok(None) };
    let mut bytes = Vec::new();
    archive.by_index(index).map_err(damaged)?.read_to_end(&mut bytes).map_err(damaged)?;
    Ok(Some(bytes))
}

/// Found by unpacking, since the sizes that an archive declares need not be true.
fn unpacked_size(archive: &mut Archive<'_>) -> Result<usize> {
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
    mut fill: impl FnMut(usize, &mut Text) -> Result<()>,
) -> Result<(Vec<u8>, Option<String>)> {
    let listed =
        names.iter().map(|name| format!("`{}`", excerpt(name.as_bytes()))).collect::<Vec<_>>();
    let mut text = Text::default();
    if let Some(wanted) = wanted {
        let index = (names.iter().position(|name| name == wanted))
            .or_else(|| names.iter().position(|name| folded(name) == folded(wanted)))
            .or_else(|| {
                wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < names.len())
            })
            .ok_or_else(|| {
                Problem::input(format!(
                    "no sheet is called `{wanted}`; the names are {}",
                    listed.join(", ")
                ))
            })?;
        fill(index, &mut text)?;
        return Ok((text.bytes, None));
    }
    for (index, shown) in listed.iter().enumerate() {
        fill(index, &mut text)?;
        if !text.bytes.is_empty() {
            let note =
                format!("sheet {shown} was read; --sheet chooses among {}", listed.join(", "));
            return Ok((text.bytes, (names.len() > 1).then_some(note)));
        }
    }
    Err(Problem::input("the workbook has no cells"))
}
