//! Where the rows begin.

use std::collections::BTreeMap;

use super::columns::{Columns, Wanted, wanted};
use super::{Line, is_number, is_value, numbers_in};
use crate::args::TableFile;
use crate::outcome::{Problem, Result};
use crate::table::{missing, text, time};

/// A line with numbers in it is a title if a header follows within this many lines. As many lines of
/// units and rulings may stand between a header and its rows.
const TITLE_LINES: usize = 4;

fn values_needed(request: &TableFile) -> usize {
    if request.dx.is_some() { 1 } else { 2 }
}

/// The columns that hold values in the commonest kind of line with enough of them.
fn usual_columns(lines: &[Line], needed: usize) -> Vec<usize> {
    let mut counts = BTreeMap::new();
    for line in lines.iter().filter(|line| numbers_in(&line.cells) > 0) {
        let columns: Vec<usize> = (0..line.cells.len()).filter(|&k| line.has_value(k)).collect();
        if columns.len() >= needed {
            let (count, last) = counts.entry(columns).or_insert((0, 0));
            (*count, *last) = (*count + 1, line.number);
        }
    }
    counts.into_iter().max_by_key(|entry| entry.1).map(|entry| entry.0).unwrap_or_default()
}

/// Whether a line has a name that was asked for. One that is a number counts only after a word, in a
/// column where the rows have a `usual` value.
fn is_named(line: &Line, usual: &[usize], request: &TableFile) -> bool {
    let names: Vec<String> = line.cells.iter().map(|cell| text::decode(cell)).collect();
    let starts_with_word = usual
        .first()
        .and_then(|&k| line.cells.get(k))
        .is_some_and(|cell| !is_value(cell) && !missing::is_mark(cell));
    wanted(request)
        .any(|name| !name.matching(&names).is_empty() && (starts_with_word || !name.is_numeric()))
}

/// The first line with all that a row needs. A header may have numbers for names, and a title may have
/// some in it.
pub(super) fn first_whole_row(lines: &[Line], separator: u8, request: &TableFile) -> Result<usize> {
    let usual = usual_columns(lines, values_needed(request));
    let is_usual = |line: &Line| !usual.is_empty() && usual.iter().all(|&k| line.has_value(k));
    let is_title = |k: usize| {
        numbers_in(&lines[k].cells) < lines[k].cells.len()
            && lines[k + 1..].iter().take(TITLE_LINES).any(Line::is_all_text)
            && !lines[..k].iter().any(Line::is_all_text)
    };
    let widest =
        lines.iter().filter(|line| is_usual(line)).map(|line| line.cells.len()).max().unwrap_or(0);
    let reach = wanted(request)
        .filter_map(Wanted::number)
        .filter(|&number| number <= widest)
        .max()
        .unwrap_or(0);
    let is_row = |&k: &usize| {
        let line = &lines[k];
        (is_usual(line) || numbers_in(&line.cells) >= 2 && usual.iter().any(|&k| line.has_value(k)))
            && (line.cells.len() >= reach || separator != b' ')
            && !is_named(line, &usual, request)
            && !is_title(k)
    };
    // Numbers above a header that was asked for belong to a preamble.
    let is_header = |&k: &usize| {
        is_named(&lines[k], &usual, request)
            && lines[k + 1..].iter().take(TITLE_LINES).any(is_usual)
    };
    let first_usual = lines
        .windows(2)
        .position(|pair| pair.iter().all(|line| is_usual(line) && line.cells.len() == widest));
    let header = (0..first_usual.unwrap_or(lines.len())).rfind(is_header);
    (header.unwrap_or(0)..lines.len()).find(is_row).ok_or_else(|| no_row(lines, request))
}

fn no_row(lines: &[Line], request: &TableFile) -> Problem {
    let example = lines.iter().rfind(|line| !line.cells.is_empty());
    let advice = match example {
        Some(line) if line.cells.len() == 1 && numbers_in(&line.cells) == 1 => {
            "; if there is no column of sites, give their spacing with --dx"
        }
        _ if request.skip > 0 => "; --skip may pass over too many lines",
        _ => "; a unit, a % sign or the name of a time zone in a cell keeps it from being read",
    };
    let needed = if request.dx.is_some() {
        "a number"
    } else {
        "a site and a value, separated by a comma, semicolon, tab, bar or spaces"
    };
    let example =
        example.map(|line| format!("; line {} is `{}`", line.number, text::excerpt(line.text)));
    Problem::input(format!("found no row with {needed}{}{advice}", example.unwrap_or_default()))
}

/// Rows with missing cells may come before the first whole one, which ends the `lines`.
pub(super) fn first_row(lines: &[Line], separator: u8, request: &TableFile) -> usize {
    let Some((whole, above)) = lines.split_last() else { return 0 };
    let is_missing = |cell: &[u8]| {
        missing::is_mark(cell) || request.missing.iter().any(|text| text.as_bytes() == cell)
    };
    let lacks_cells = |line: &Line| {
        let cell = |k: usize| line.cells.get(k).copied().unwrap_or_default();
        let columns = || (0..whole.cells.len()).filter(|&k| whole.has_value(k));
        (line.cells.len() == whole.cells.len()
            || separator != b' ' && line.cells.len() < whole.cells.len())
            && (line.cells.len() > 1 || whole.cells.len() == 1 || line.text.contains(&separator))
            && columns().all(|k| line.has_value(k) || is_missing(cell(k)))
            && columns().any(|k| line.has_value(k) || cell(k).iter().any(u8::is_ascii_alphanumeric))
    };
    let content = (0..above.len()).rev().filter(|&k| !above[k].cells.is_empty());
    content.take_while(|&k| lacks_cells(&above[k])).last().unwrap_or(above.len())
}

/// A line just above the first row that looks like a damaged row must not pass for a header.
pub(super) fn refuse_damaged_row(
    above: &[Line],
    model: &Line,
    columns: &Columns,
    request: &TableFile,
) -> Result<()> {
    let Some(line) = above.iter().rfind(|line| !line.cells.is_empty()) else { return Ok(()) };
    let starts_with_digit = |cell: &[u8]| cell.first().is_some_and(u8::is_ascii_digit);
    // A row has words where the others have, and a line of formats such as `5s 14n` does not.
    let is_formats = line.cells.iter().all(|cell| starts_with_digit(cell))
        && !model.cells.iter().all(|cell| starts_with_digit(cell) || is_value(cell));
    let has_other_header = above.iter().filter(|line| line.is_all_text()).count() > 1;
    let is_data = |&k: &usize| {
        let Some(cell) = line.cells.get(k) else { return false };
        let is_time = |cell: &&[u8]| time::is_time(cell);
        is_number(cell)
            || (is_time(cell) && model.cells.get(k).is_some_and(is_time))
            || (has_other_header && !is_formats && starts_with_digit(cell))
    };
    let used: Vec<usize> = columns.read().collect();
    if is_named(line, &used, request) || !used.iter().any(is_data) {
        return Ok(());
    }
    Err(Problem::input(format!(
        "line {0}: `{1}` is neither a whole row nor a header; mend it, name what is no number with --missing, or pass over it with --skip {0}",
        line.number,
        text::excerpt(line.text)
    )))
}
