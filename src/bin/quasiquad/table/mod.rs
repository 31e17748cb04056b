//! Two columns of numbers, from a table as people save it.
//!
//! Everything above the first row of numbers is a title or a header. From that row on, every line
//! that is not blank or a comment must be a row: none is skipped.

mod layout;
mod number;
mod text;

use rayon::prelude::*;

use crate::args::{Mark, Samples};
use crate::outcome::{Problem, Result};
use layout::Layout;
use number::{Evidence, Number};

/// The bytes that one thread reads at a time.
const CHUNK: usize = 4 << 20;

const SUMMARIES: [&str; 7] = ["total", "totals", "grand total", "sum", "summe", "mean", "average"];

pub struct Table {
    pub names: [String; 2],
    pub columns: [Vec<f64>; 2],
    pub lines: Lines,
    /// The lines of text above the header, if there are any.
    pub skipped: usize,
}

/// The line of each row, from 1: for every row that does not follow the one before, it and its line.
#[derive(Default)]
pub struct Lines(Vec<(usize, usize)>);

impl Lines {
    pub fn of(&self, row: usize) -> usize {
        self.0[..self.0.partition_point(|entry| entry.0 <= row)]
            .last()
            .map_or(0, |entry| entry.1 + row - entry.0)
    }
}

/// The rows in a part of the text, with lines counted from its start.
#[derive(Default)]
struct Part {
    columns: [Vec<f64>; 2],
    lines: Lines,
    line_count: usize,
    evidence: [Evidence; 2],
}

pub fn read(bytes: Vec<u8>, request: &Samples) -> Result<Table> {
    let text = text::to_bytes(bytes)?;
    let layout = Layout::find(&text, [request.x.as_deref(), request.y.as_deref()])?;
    crate::machine::prepare_threads();
    let read_with = |marks: [Option<Mark>; 2]| -> Result<Part> {
        let parts: Vec<_> = text::chunks(&text[layout.start..], CHUNK)
            .into_par_iter()
            .map(|chunk| read_part(chunk, &layout, marks))
            .collect();
        let mut whole = Part { line_count: layout.lines_above, ..Part::default() };
        let count = parts.iter().flatten().map(|part| part.columns[0].len()).sum();
        whole.columns.iter_mut().for_each(|column| column.reserve(count));
        for part in parts {
            let part = part.map_err(|(line, complaint)| {
                Problem::input(format!("line {}: {complaint}", whole.line_count + line))
            })?;
            whole.lines.0.extend(
                part.lines
                    .0
                    .iter()
                    .map(|(row, line)| (whole.columns[0].len() + row, whole.line_count + line)),
            );
            for k in 0..2 {
                whole.columns[k].extend(&part.columns[k]);
                whole.evidence[k].absorb(part.evidence[k], whole.line_count);
            }
            whole.line_count += part.line_count;
        }
        Ok(whole)
    };
    let mut rows = read_with([request.decimal; 2])?;
    if request.decimal.is_none() {
        let [x, y] = rows.evidence;
        let marks = [x.decide(y, layout.separator)?, y.decide(x, layout.separator)?];
        if marks != [None; 2] {
            rows = read_with(marks)?;
        }
    }
    Ok(Table {
        names: layout.names,
        columns: rows.columns,
        lines: rows.lines,
        skipped: layout.skipped,
    })
}

fn read_part(
    chunk: &[u8],
    layout: &Layout,
    marks: [Option<Mark>; 2],
) -> std::result::Result<Part, (usize, String)> {
    let (mut part, mut cells, mut last_row) = (Part::default(), Vec::new(), &[][..]);
    for line in text::lines(chunk) {
        part.line_count += 1;
        text::split(line, layout.separator, &mut cells);
        if cells.is_empty() {
            continue;
        }
        let complain = |complaint: String| (part.line_count, complaint);
        if !layout.widths.contains(&cells.len())
            && (layout.separator == b' ' || cells.len() > *layout.widths.end())
        {
            let hint = if layout.separator == b',' {
                "; if a comma is a decimal mark, separate the columns with semicolons"
            } else {
                ""
            };
            return Err(complain(format!(
                "{} cells where the table has {} columns{hint}: `{}`",
                cells.len(),
                layout.widths.end(),
                text::excerpt(line)
            )));
        }
        for (k, &mark) in marks.iter().enumerate() {
            let cell = cells.get(layout.columns[k]).copied().unwrap_or_default();
            let Some(Number { value, sign }) =
                number::parse(cell, mark).filter(|number| number.value.is_finite())
            else {
                let found = if cell.is_empty() {
                    "is empty".into()
                } else {
                    format!("has `{}`, which is not a finite number", text::excerpt(cell))
                };
                return Err(complain(format!(
                    "column {} {found}; mend the row, or put # in front of it",
                    layout.columns[k] + 1
                )));
            };
            part.columns[k].push(value);
            part.evidence[k].note(sign, part.line_count);
        }
        let row = part.columns[0].len() - 1;
        if part.lines.0.last().is_none_or(|last| last.1 + row - last.0 != part.line_count) {
            part.lines.0.push((row, part.line_count));
        }
        last_row = line;
    }
    // A summary under the table has numbers too.
    text::split(last_row, layout.separator, &mut cells);
    if cells.iter().any(|cell| {
        SUMMARIES.iter().any(|word| {
            cell.strip_suffix(b":").unwrap_or(cell).eq_ignore_ascii_case(word.as_bytes())
        })
    }) {
        return Err((
            part.lines.of(part.columns[0].len() - 1),
            format!(
                "`{}` looks like a summary, not a sample; remove it, or put # in front of it",
                text::excerpt(last_row)
            ),
        ));
    }
    Ok(part)
}
