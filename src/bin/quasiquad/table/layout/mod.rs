//! Finding a table's separator, its header, its first row and the columns that were asked for.
//!
//! All is judged from the *head*, the early lines. A *value* is a number or a time.

mod body;
mod columns;
mod header;

use std::ops::RangeInclusive;

use super::{number, text, time};
use crate::args::{Mark, TableFile};
use crate::outcome::{Problem, Result};
pub use columns::{Columns, names_asked_for};

/// In order of preference. The space stands for any run of spaces and tabs.
const SEPARATORS: [u8; 5] = *b"\t;|, ";
/// The first row must come within this many lines that are not comments or blank.
const LOOKED_AT: usize = 2000;

pub struct Layout {
    pub separator: u8,
    /// The byte at which the first row begins.
    pub start: usize,
    pub lines_above: usize,
    /// The lines above the first row that are neither the header, comments nor blank.
    pub skipped: usize,
    pub columns: Columns,
    /// The header's names, which may be fewer than the columns.
    pub names: Vec<String>,
    /// The numbers of cells that a row may have.
    pub widths: RangeInclusive<usize>,
}

struct Line<'t> {
    number: usize,
    text: &'t [u8],
    cells: Vec<&'t [u8]>,
}

fn is_number(cell: &[u8]) -> bool {
    number::parse(cell, None).is_some() || cell == super::workbook::UNCALCULATED.as_bytes()
}

pub fn is_value(cell: &[u8]) -> bool {
    is_number(cell) || time::is_time(cell)
}

fn numbers_in(cells: &[&[u8]]) -> usize {
    cells.iter().filter(|cell| is_number(cell)).count()
}

impl Line<'_> {
    fn is_all_text(&self) -> bool {
        self.cells.iter().filter(|cell| !cell.is_empty()).count() >= 2
            && !self.cells.iter().any(|cell| is_value(cell))
    }

    fn has_value(&self, column: usize) -> bool {
        self.cells.get(column).is_some_and(|cell| is_value(cell))
    }
}

impl Layout {
    /// `separator` is given if the source has settled it.
    /// Adds the column of this `name` after those of the values.
    pub fn read_also(
        &mut self,
        name: &str,
        bytes: &[u8],
        separator: Option<u8>,
        request: &TableFile,
    ) -> Result<()> {
        let alone = TableFile { y: vec![name.into()], ..request.clone() };
        let column = Self::find(bytes, separator, &alone)?.columns.y[0];
        if self.columns.read().any(|used| used == column) {
            return Err(Problem::input(format!(
                "the column `{name}` is taken for the sites or the values; choose those with --x and --y"
            )));
        }
        self.columns.y.push(column);
        Ok(())
    }

    pub fn find(bytes: &[u8], separator: Option<u8>, request: &TableFile) -> Result<Self> {
        let head = head(bytes, request.skip);
        refuse_packed(&head)?;
        let separator = separator.unwrap_or_else(|| likeliest_separator(&head, request));
        let line = |(number, text)| Line { number, text, cells: text::cells(text, separator) };
        let lines: Vec<Line> = head.into_iter().map(line).collect();
        let whole = body::first_whole_row(&lines, separator, request)?;
        let first = body::first_row(&lines[..=whole], separator, request);
        let (above, model) = (&lines[..first], &lines[whole]);
        let header = header::find(above, &lines[whole..], separator, request);
        let columns = Columns::choose(&header.names, model, request)?;
        body::refuse_damaged_row(above, model, &columns, request)?;
        let is_skipped = |line: &&Line| !line.cells.is_empty() && header.line != Some(line.number);
        Ok(Self {
            separator,
            start: lines[first].text.as_ptr() as usize - bytes.as_ptr() as usize,
            lines_above: lines[first].number - 1,
            skipped: above.iter().filter(is_skipped).count(),
            widths: widths(header.names.len(), model, separator),
            columns,
            names: header.names,
        })
    }

    /// A column's name, if the header gives one.
    pub fn name(&self, column: usize) -> Option<&str> {
        self.names.get(column).map(String::as_str).filter(|name| !name.is_empty())
    }

    /// How a column is asked for.
    pub fn handle(&self, column: usize) -> String {
        match self.name(column) {
            Some(name)
                if name.chars().all(char::is_alphanumeric) && !is_number(name.as_bytes()) =>
            {
                name.into()
            }
            _ => (column + 1).to_string(),
        }
    }
}

/// The early lines that are not blank, with their numbers.
fn head(bytes: &[u8], skip: usize) -> Vec<(usize, &[u8])> {
    let mut content = 0;
    let is_early = |&(_, line): &(usize, &[u8])| {
        content += usize::from(!text::is_comment(line));
        content <= LOOKED_AT
    };
    (1..)
        .zip(text::lines(bytes))
        .skip(skip)
        .filter(|line| !line.1.trim_ascii().is_empty())
        .take_while(is_early)
        .collect()
}

/// JCAMP-DX and its kin declare that a line holds a run of values. They look like columns.
fn refuse_packed(head: &[(usize, &[u8])]) -> Result<()> {
    match head
        .iter()
        .find(|line| text::is_comment(line.1) && memchr::memmem::find(line.1, b"..Y)").is_some())
    {
        Some((number, line)) => Err(Problem::input(format!(
            "line {number}: `{}` packs several values to a line, which is not read; export the data with one sample to a row",
            text::excerpt(line)
        ))),
        None => Ok(()),
    }
}

/// The separator under which the most lines could be rows; then the one that leaves the least text.
fn likeliest_separator(lines: &[(usize, &[u8])], request: &TableFile) -> u8 {
    let score = |separator: u8| {
        let (mut singles, mut pairs, mut text) = (0, 0, 0);
        for cells in lines
            .iter()
            .map(|line| text::cells(line.1, separator))
            .filter(|cells| numbers_in(cells) > 0)
        {
            let values = cells.iter().filter(|cell| is_value(cell)).count();
            singles += usize::from(request.dx.is_some());
            if values >= 2 {
                pairs += 1;
                text += cells.iter().filter(|cell| !cell.is_empty()).count() - values;
            }
        }
        let splits_numbers =
            separator == b',' && request.dx.is_some() && request.decimal == Some(Mark::Comma);
        (singles, if splits_numbers { 0 } else { pairs }, std::cmp::Reverse(text))
    };
    SEPARATORS.into_iter().rev().max_by_key(|&separator| score(separator)).unwrap_or(b',')
}

/// The numbers of cells that a row may have. More cells than `names` may be decimal commas.
fn widths(names: usize, row: &Line, separator: u8) -> RangeInclusive<usize> {
    let width = row.cells.len();
    match separator {
        b',' if (2..width).contains(&names) && !row.text.contains(&b'.') => names..=names,
        b' ' => width..=width,
        _ => width..=width.max(names),
    }
}
