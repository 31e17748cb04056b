//! From rows to series: one for each group and column of values, without the missing cells.

use super::layout::Layout;
use super::rows::Rows;
use super::source::require_room;
use super::{Purpose, order, text};
use crate::args::TableFile;
use crate::outcome::{Problem, Result};

pub struct Series {
    /// Empty if the table is one series.
    pub name: String,
    /// Which of the columns of values this is.
    pub column: usize,
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    /// One for each row, if the table has a column of them.
    pub deviations: Option<Vec<f64>>,
    /// The rows that were left out.
    pub missing: usize,
}

/// A table that has been read, with what is needed to explain a refusal.
pub struct Splitter<'s> {
    pub rows: Rows,
    pub text: &'s [u8],
    pub layout: &'s Layout,
    pub request: &'s TableFile,
    pub purpose: Purpose<'s>,
    pub spacing: Option<f64>,
}

/// What a series takes whatever its length: itself in a growing list, its name, and its vectors' least sizes.
const SERIES_BYTES: usize = 2 * size_of::<Series>() + 256;

/// A group's name, and its rows unless it has them all.
type Group = (String, Option<Vec<usize>>);

impl Splitter<'_> {
    pub fn split(mut self, y_names: &[String]) -> Result<Vec<Series>> {
        self.refuse_rows_after_text()?;
        let most_groups = 1
            + self.rows.groups.names.len()
            + if self.request.is_by_block() { self.rows.blanks.len() } else { 0 };
        require_room(
            self.rows.len() * size_of::<f64>() * (2 + 2 * y_names.len())
                + most_groups * y_names.len() * SERIES_BYTES,
        )?;
        let (groups, mut all) = (self.groups(), Vec::new());
        for (group, members) in &groups {
            let count = members.as_ref().map_or(self.rows.len(), Vec::len);
            let row = |k: usize| members.as_ref().map_or(k, |members| members[k]);
            let blanks = self.place_evenly((0..count).map(row))?;
            for (column, y_name) in y_names.iter().enumerate() {
                let (x, y) = (&self.rows.columns[0], &self.rows.columns[column + 1]);
                let deviations = self.rows.columns.get(y_names.len() + 1);
                let is_missing = |row: usize| {
                    x[row].is_nan()
                        || y[row].is_nan()
                        || deviations.is_some_and(|all| all[row].is_nan())
                };
                let kept = || (0..count).map(row).filter(|&row| !is_missing(row));
                let pick = |values: &[f64]| {
                    let mut picked = Vec::with_capacity(count);
                    picked.extend(kept().map(|row| values[row]));
                    picked
                };
                let parts = [group.as_str(), if y_names.len() > 1 { y_name } else { "" }];
                let name = parts
                    .into_iter()
                    .filter(|part| !part.is_empty())
                    .collect::<Vec<_>>()
                    .join(", ");
                if let Some(row) = deviations.and_then(|all| kept().find(|&row| all[row] <= 0.0)) {
                    let line = self.rows.lines.of(row);
                    return Err(Problem::input(format!(
                        "line {line}: a deviation must be above 0"
                    )));
                }
                let (x, y, deviations) = (pick(x), pick(y), deviations.map(|all| pick(all)));
                let series =
                    Series { name, column, missing: blanks + count - x.len(), x, y, deviations };
                if !matches!(self.purpose, Purpose::Inversion { .. }) {
                    order::check(&self, &series, &|k| kept().nth(k).unwrap_or(row(0)))?;
                }
                all.push(series);
            }
        }
        Ok(all)
    }

    /// Text may end a table, or stand between blocks. Anywhere else it may be a damaged row.
    fn refuse_rows_after_text(&self) -> Result<()> {
        let rows = &self.rows;
        for prose in rows.prose.iter().filter(|prose| prose.rows_above < rows.len()) {
            let advice = match (
                rows.blanks.binary_search(&prose.rows_above).is_ok(),
                self.request.is_by_block(),
            ) {
                (true, true) => continue,
                (true, false) => {
                    "if another table begins here, give --by block, or read it with --skip"
                }
                (false, _) => "mend it, put # in front of it, or read from there on with --skip",
            };
            return Err(Problem::input(format!(
                "line {}: `{}` is no row, but rows follow it; {advice}",
                prose.line, prose.excerpt
            )));
        }
        Ok(())
    }

    fn groups(&self) -> Vec<Group> {
        let rows = &self.rows;
        if self.request.is_by_block() {
            let mut edges: Vec<usize> =
                [0].into_iter().chain(rows.blanks.iter().copied()).chain([rows.len()]).collect();
            edges.dedup();
            return (1..)
                .zip(edges.windows(2))
                .map(|(k, edges)| (format!("block {k}"), Some((edges[0]..edges[1]).collect())))
                .collect();
        } else if self.layout.columns.by.is_none() {
            return vec![(String::new(), None)];
        }
        let mut members = vec![Vec::new(); rows.groups.names.len()];
        (0..).zip(&rows.groups.of_row).for_each(|(row, &group)| members[group as usize].push(row));
        rows.groups
            .names
            .iter()
            .map(|name| text::decode(name))
            .zip(members.into_iter().map(Some))
            .collect()
    }

    /// With `--dx`, gives a group's rows their sites. A missing value keeps its place, and in a table
    /// of one series a blank line is one. Returns the number of those.
    fn place_evenly(&mut self, members: impl Iterator<Item = usize>) -> Result<usize> {
        let (Some(spacing), mut blanks) = (self.spacing, 0) else { return Ok(0) };
        for (k, row) in members.enumerate() {
            while self.request.by.is_none()
                && self.rows.blanks.get(blanks).is_some_and(|&above| above <= row)
            {
                blanks += 1;
            }
            if blanks > 0 && !self.request.skip_missing {
                return Err(Problem::input(format!(
                    "a blank line stands above line {}; give --skip-missing if it is a missing value, or --by block if it parts two series",
                    self.rows.lines.of(row)
                )));
            }
            self.rows.columns[0][row] = (k + blanks) as f64 * spacing;
        }
        Ok(blanks)
    }

    /// The cells of a row, as they are written.
    pub fn cells(&self, row: usize) -> Vec<&[u8]> {
        let line = text::lines(self.text).nth(self.rows.lines.of(row) - 1);
        text::cells(line.unwrap_or_default(), self.layout.separator)
    }
}
