//! Reading the rows, in parts on all threads.

use std::collections::HashMap;

use rayon::prelude::*;

use super::layout::{Layout, is_value};
use super::missing::{self, Missing};
use super::number::{self, Evidence};
use super::sites::{self, Clock};
use super::source::require_room;
use super::workbook::{HOW_TO_CALCULATE, UNCALCULATED};
use super::{text, time};
use crate::args::Mark;
use crate::outcome::{Problem, Result};

/// The bytes that one thread reads at a time.
const CHUNK: usize = 4 << 20;
/// A column with more values than this does not name series.
const MOST_GROUPS: usize = 100_000;
/// What [`Groups`] holds for one short name, twice over, while its tables double.
const BYTES_OF_GROUP: usize = 200;
const SUMMARIES: [&str; 7] = ["total", "totals", "grand total", "sum", "summe", "mean", "average"];

/// The line of each row, from 1: for every row that does not follow the one before, it and its line.
#[derive(Default)]
pub struct Lines(Vec<(usize, usize)>);

impl Lines {
    pub fn of(&self, row: usize) -> usize {
        self.0[..self.0.partition_point(|entry| entry.0 <= row)]
            .last()
            .map_or(0, |entry| entry.1 + row - entry.0)
    }

    fn push(&mut self, row: usize, line: usize) {
        if self.0.last().is_none_or(|last| last.1 + row - last.0 != line) {
            self.0.push((row, line));
        }
    }
}

/// Numbers the different cells of a column as they first appear.
#[derive(Default)]
pub struct Groups {
    pub of_row: Vec<u32>,
    pub names: Vec<Vec<u8>>,
    numbers: HashMap<Vec<u8>, u32>,
}

impl Groups {
    fn number(&mut self, name: &[u8]) -> std::result::Result<u32, String> {
        if let Some(&number) = self.numbers.get(name) {
            return Ok(number);
        } else if self.names.len() == MOST_GROUPS {
            return Err(format!(
                "the column for --by has over {MOST_GROUPS} different values, so it does not name series"
            ));
        }
        self.numbers.insert(name.into(), self.names.len() as u32);
        self.names.push(name.into());
        Ok(self.names.len() as u32 - 1)
    }
}

/// What is wrong on a line.
pub struct Fault {
    pub line: usize,
    pub complaint: String,
}

/// A line of text among or below the rows.
pub struct Prose {
    pub line: usize,
    pub rows_above: usize,
    pub excerpt: String,
}

#[derive(Default)]
pub struct Rows {
    /// The sites, which are zero with `--dx`, and each column of values. NaN is a missing cell.
    pub columns: Vec<Vec<f64>>,
    pub groups: Groups,
    pub lines: Lines,
    /// For each blank line, the number of rows above it.
    pub blanks: Vec<usize>,
    /// The first line of each run of text.
    pub prose: Vec<Prose>,
    pub evidence: Vec<Evidence>,
    line_count: usize,
}

/// One way to read a table.
pub struct Reader<'r> {
    pub layout: &'r Layout,
    pub missing: &'r Missing<'r>,
    pub clock: Option<Clock>,
    /// For each of [`Rows::columns`].
    pub marks: Vec<Option<Mark>>,
}

impl Rows {
    fn new(columns: usize, room: usize) -> Self {
        Self {
            columns: (0..columns).map(|_| Vec::with_capacity(room)).collect(),
            evidence: vec![Evidence::default(); columns],
            ..Self::default()
        }
    }

    pub fn len(&self) -> usize {
        self.columns[0].len()
    }

    fn note_prose(&mut self, line: usize, rows_above: usize, excerpt: impl FnOnce() -> String) {
        if self.prose.last().is_none_or(|last| last.rows_above < rows_above) {
            self.prose.push(Prose { line, rows_above, excerpt: excerpt() });
        }
    }

    fn append(&mut self, part: Self) -> std::result::Result<(), String> {
        let (rows, lines) = (self.len(), self.line_count);
        part.lines.0.iter().for_each(|(row, line)| self.lines.push(rows + row, lines + line));
        self.blanks.extend(part.blanks.iter().map(|row| rows + row));
        for prose in part.prose {
            self.note_prose(lines + prose.line, rows + prose.rows_above, || prose.excerpt);
        }
        for (k, column) in part.columns.iter().enumerate() {
            self.columns[k].extend(column);
            self.evidence[k].absorb(part.evidence[k], lines);
        }
        let numbers = part
            .groups
            .names
            .iter()
            .map(|name| self.groups.number(name))
            .collect::<std::result::Result<Vec<_>, _>>()?;
        self.groups.of_row.extend(part.groups.of_row.iter().map(|&own| numbers[own as usize]));
        self.line_count += part.line_count;
        Ok(())
    }
}

impl Fault {
    pub fn into_problem(self) -> Problem {
        Problem::input(format!("line {}: {}", self.line, self.complaint))
    }
}

fn count_lines(text: &[u8]) -> usize {
    1 + memchr::memchr_iter(b'\n', text).count().max(memchr::memchr_iter(b'\r', text).count())
}

impl Reader<'_> {
    /// Refuses a `body` whose rows would not fit in memory, in parts and then joined.
    pub fn require_room(&self, body: &[u8]) -> Result<()> {
        let (lines, by) = (count_lines(body), usize::from(self.layout.columns.by.is_some()));
        let cells = lines * (self.marks.len() + by) * size_of::<f64>();
        require_room(2 * (cells + by * lines.min(MOST_GROUPS) * BYTES_OF_GROUP))
    }

    pub fn read(&self, body: &[u8]) -> std::result::Result<Rows, Fault> {
        let parts: Vec<_> =
            text::chunks(body, CHUNK).into_par_iter().map(|chunk| self.read_part(chunk)).collect();
        let count = parts.iter().flatten().map(Rows::len).sum();
        let mut whole =
            Rows { line_count: self.layout.lines_above, ..Rows::new(self.marks.len(), count) };
        for part in parts {
            let above = whole.line_count;
            let part = part.map_err(|fault| Fault { line: above + fault.line, ..fault })?;
            whole.append(part).map_err(|complaint| Fault { line: above + 1, complaint })?;
        }
        Ok(whole)
    }

    /// The rows in a part of the text, with lines counted from its start.
    fn read_part(&self, chunk: &[u8]) -> std::result::Result<Rows, Fault> {
        let mut part = Rows::new(self.marks.len(), count_lines(chunk));
        let (mut cells, mut buffer, mut last_row) = (Vec::new(), Vec::new(), &[][..]);
        for line in text::lines(chunk) {
            part.line_count += 1;
            let row = part.len();
            text::split(line, self.layout.separator, &mut cells);
            if cells.is_empty() {
                part.blanks.extend((!text::is_comment(line)).then_some(row));
                continue;
            }
            let Err(complaint) = self.read_row(line, &cells, &mut buffer, &mut part) else {
                part.lines.push(row, part.line_count);
                last_row = line;
                continue;
            };
            let is_in_text = part.prose.last().is_some_and(|last| last.rows_above == row);
            if !self.is_prose(&cells, is_in_text) {
                return Err(Fault { line: part.line_count, complaint });
            }
            part.columns.iter_mut().for_each(|column| column.truncate(row));
            part.note_prose(part.line_count, row, || text::excerpt(line));
        }
        // A summary under the table has numbers too.
        let is_summary = |cell: &&[u8]| {
            SUMMARIES.iter().any(|word| {
                cell.strip_suffix(b":").unwrap_or(cell).eq_ignore_ascii_case(word.as_bytes())
            })
        };
        if self.layout.columns.by.is_none()
            && text::cells(last_row, self.layout.separator).iter().any(is_summary)
        {
            let complaint = format!(
                "`{}` looks like a summary, not a sample; remove it, or put # in front of it",
                text::excerpt(last_row)
            );
            return Err(Fault { line: part.lines.of(part.len() - 1), complaint });
        }
        Ok(part)
    }

    fn has_width(&self, cells: usize) -> bool {
        self.layout.widths.contains(&cells)
            || (self.layout.separator != b' ' && cells < *self.layout.widths.end())
    }

    /// Whether a line that is no row is text, and not a damaged row. After text, only a line of the
    /// table's width can be one.
    fn is_prose(&self, cells: &[&[u8]], is_in_text: bool) -> bool {
        let is_data = |cell: &&[u8]| {
            !cell.is_empty()
                && (is_value(cell)
                    || missing::is_mark(cell)
                    || (cell[0].is_ascii_digit() && !is_in_text))
        };
        let mut used = self.layout.columns.read().map(|k| cells.get(k).is_some_and(is_data));
        match (self.layout.widths.contains(&cells.len()), is_in_text) {
            (true, false) => !used.any(|is_data| is_data),
            (true, true) => used.next() != Some(true),
            (false, false) => used.next() != Some(true) && !is_data(&cells[0]),
            (false, true) => true,
        }
    }

    fn read_row(
        &self,
        line: &[u8],
        cells: &[&[u8]],
        buffer: &mut Vec<u8>,
        part: &mut Rows,
    ) -> std::result::Result<(), String> {
        let Layout { columns, separator, widths, .. } = self.layout;
        if !self.has_width(cells.len()) {
            let advice = match (separator, part.len()) {
                (b',', _) => "; if a comma is a decimal mark, separate the columns with semicolons",
                (_, 1) => "; if the lines above are no rows, pass over them with --skip",
                _ => "",
            };
            return Err(format!(
                "{} cells where the table has {} columns{advice}: `{}`",
                cells.len(),
                widths.end(),
                text::excerpt(line)
            ));
        }
        let cell = |k: usize| cells.get(k).copied().unwrap_or_default();
        let site = match columns.x.first() {
            None => 0.0,
            Some(&column) => {
                let cell = sites::joined(cells, &columns.x, buffer);
                let site =
                    self.clock.map_or_else(|| self.number(cell, 0, part), |clock| clock.read(cell));
                site.map_or_else(|| self.absent(cell, column), Ok)?
            }
        };
        part.columns[0].push(site);
        for (k, &column) in (1..).zip(&columns.y) {
            let value = self
                .number(cell(column), k, part)
                .map_or_else(|| self.absent(cell(column), column), Ok)?;
            part.columns[k].push(if self.missing.has_number(value) { f64::NAN } else { value });
        }
        if let Some(column) = columns.by {
            if cell(column) == UNCALCULATED.as_bytes() {
                return Err(format!("column {} {HOW_TO_CALCULATE}", column + 1));
            } else if cell(column).is_empty() {
                return Err(format!(
                    "column {} is empty, so the row belongs to no series; fill it in",
                    column + 1
                ));
            }
            let number = part.groups.number(cell(column))?;
            part.groups.of_row.push(number);
        }
        Ok(())
    }

    #[inline]
    fn number(&self, cell: &[u8], k: usize, part: &mut Rows) -> Option<f64> {
        let number =
            number::parse(cell, self.marks[k]).filter(|number| number.value.is_finite())?;
        part.evidence[k].note(number.sign, part.line_count);
        Some(number.value)
    }

    /// NaN for a cell that was declared missing, and otherwise what is wrong with it.
    #[cold]
    fn absent(&self, cell: &[u8], column: usize) -> std::result::Result<f64, String> {
        if cell == UNCALCULATED.as_bytes() {
            return Err(format!("column {} {HOW_TO_CALCULATE}", column + 1));
        } else if self.missing.has_text(cell) {
            return Ok(f64::NAN);
        }
        let (shown, is_site) =
            (text::excerpt(cell), self.layout.columns.x.first() == Some(&column));
        let fault = match self.clock.filter(|_| is_site) {
            _ if cell.is_empty() => {
                "is empty; mend the row, or leave such rows out with --skip-missing".into()
            }
            _ if missing::is_mark(cell) => format!(
                "has `{shown}`, which is not a finite number; leave such rows out with --skip-missing"
            ),
            Some(clock) if time::parse(cell, clock.order).is_some() => {
                format!(
                    "has `{shown}`, which is not written as the first time is: all or none must have a date, or an offset"
                )
            }
            Some(_) if time::is_time(cell) => format!(
                "has `{shown}`, whose day and month are not in the order of the rows above, or of --date-order"
            ),
            Some(_) => format!(
                "has `{shown}`, which is not a date or a clock time; mend the row, or put # in front of it"
            ),
            None if time::is_time(cell) && !is_site => {
                format!("has the time `{shown}`; choose the values with --y")
            }
            None if is_site && cell.contains(&b':') => format!(
                "has `{shown}`, which is neither a number nor a time such as 2030-12-31 18:00+01:00"
            ),
            None => format!(
                "has `{shown}`, which is not a finite number; mend the row, choose other columns with --x and --y, or name it with --missing"
            ),
        };
        Err(format!("column {} {fault}", column + 1))
    }
}
