//! From the names and numbers that were asked for to columns.

use super::{Line, is_number};
use crate::args::TableFile;
use crate::outcome::{Problem, Result};
use crate::table::{text, time};

/// A refusal lists at most this many names.
const MOST_LISTED: usize = 30;

/// Indices from 0.
pub struct Columns {
    /// None with `--dx`, and several for a time in parts.
    pub x: Vec<usize>,
    pub y: Vec<usize>,
    pub by: Option<usize>,
}

/// A column as it was asked for. `name:` or `column:` in front settles how a number is meant.
#[derive(Clone, Copy)]
pub(super) struct Wanted<'w>(&'w str);

pub fn names_asked_for(request: &TableFile) -> impl Iterator<Item = &str> {
    let by = request.by.iter().filter(|_| !request.is_by_block());
    request.x.iter().chain(&request.y).chain(by).map(String::as_str)
}

/// All that was asked for, with the parts of a joined x too.
pub(super) fn wanted(request: &TableFile) -> impl Iterator<Item = Wanted<'_>> {
    let parts = request.x.iter().filter(|x| x.contains(',')).flat_map(|x| x.split(','));
    names_asked_for(request).chain(parts.filter(|part| !part.trim().is_empty())).map(Wanted)
}

impl Wanted<'_> {
    pub fn number(self) -> Option<usize> {
        self.0.strip_prefix("column:").unwrap_or(self.0).parse().ok()
    }

    pub fn is_numeric(self) -> bool {
        is_number(self.0.strip_prefix("name:").unwrap_or(self.0).as_bytes())
    }

    /// The columns of this name: exactly if any is, and otherwise in any letter case.
    pub fn matching(self, names: &[String]) -> Vec<usize> {
        let those = |is_same: &dyn Fn(&str) -> bool| {
            (0..names.len()).filter(|&k| is_same(&names[k])).collect::<Vec<_>>()
        };
        let bare = self.0.strip_prefix("name:").unwrap_or(self.0).trim();
        let tests: [&dyn Fn(&str) -> bool; 3] =
            [&|name| name == self.0.trim(), &|name| name == bare, &|name| {
                text::folded(name) == text::folded(bare)
            }];
        tests.into_iter().map(those).find(|found| !found.is_empty()).unwrap_or_default()
    }

    fn find(self, names: &[String], width: usize) -> Result<usize> {
        let (text, by_number) =
            (self.0, self.number().filter(|number| (1..=width).contains(number)));
        Err(Problem::input(match (&self.matching(names)[..], by_number) {
            (&[named], Some(number)) if named + 1 != number => format!(
                "`{text}` is both the name of column {} and the number of another; ask for name:{text} or for column:{text}",
                named + 1
            ),
            (_, Some(number)) => return Ok(number - 1),
            (&[only], _) => return Ok(only),
            ([], _) if self.number().is_some() => {
                format!("there is no column {text}: they are numbered from 1 to {width}")
            }
            ([], _) if names.is_empty() => {
                format!("the table has no header, so give the column `{text}` by its number")
            }
            ([], _) => format!("no column is called `{text}`; the names are {}", listed(names)),
            _ => format!("several columns are called `{text}`; give its number"),
        }))
    }
}

fn listed(names: &[String]) -> String {
    let quoted =
        names.iter().take(MOST_LISTED).map(|name| format!("`{}`", text::excerpt(name.as_bytes())));
    quoted.collect::<Vec<_>>().join(", ")
}

impl Columns {
    pub(super) fn choose(names: &[String], row: &Line, request: &TableFile) -> Result<Self> {
        let width = row.cells.len().max(names.len());
        let find = |text: &str| Wanted(text).find(names, width);
        let mut columns = Self {
            x: match request.x.as_deref() {
                Some(x) if x.contains(',') && Wanted(x).matching(names).is_empty() => {
                    x.split(',').map(find).collect::<Result<_>>()?
                }
                x => x.into_iter().map(find).collect::<Result<_>>()?,
            },
            y: request.y.iter().map(|y| find(y)).collect::<Result<_>>()?,
            by: request.by.as_deref().filter(|_| !request.is_by_block()).map(find).transpose()?,
        };
        let cell = |k: usize| row.cells.get(k).copied().unwrap_or_default();
        let is_unnamed = |k: usize| names.get(k).is_none_or(String::is_empty);
        // A table may begin some columns in.
        let free = |columns: &Self| {
            let is_free = |&k: &usize| {
                !(cell(k).is_empty() && is_unnamed(k)
                    || columns.read().chain(columns.by).any(|used| used == k))
            };
            (0..width).filter(is_free).collect::<Vec<_>>()
        };
        if request.x.is_none() && request.dx.is_none() {
            let x = free(&columns).first().copied().unwrap_or(0);
            if !names.is_empty() && is_unnamed(x) && width > 2 && !time::is_time(cell(x)) {
                return Err(Problem::input(format!(
                    "the first column has no name, and may only count the rows; choose with --x and --y among {}",
                    listed(names)
                )));
            }
            columns.x.push(x);
        }
        while let Some(&last) = columns.x.last()
            && free(&columns).contains(&(last + 1))
            && (time::is_meridiem(cell(last + 1)) && time::is_time(cell(last))
                || time::is_date_alone(cell(last))
                    && time::is_clock_alone(cell(last + 1))
                    && (request.x.is_none() || is_unnamed(last + 1)))
        {
            columns.x.push(last + 1);
        }
        if columns.y.is_empty() {
            let mut free = free(&columns);
            if request.dx.is_some() {
                free.retain(|&k| is_number(cell(k)));
                if free.len() > 1 {
                    return Err(Problem::input(
                        "several columns hold numbers; choose with --y, or give --decimal comma if a comma is the decimal mark",
                    ));
                }
            }
            columns.y.push(*free.first().ok_or_else(|| {
                Problem::input("no column is left for the values; choose one with --y")
            })?);
        }
        Ok(columns)
    }

    /// The columns of the sites and the values.
    pub fn read(&self) -> impl Iterator<Item = usize> {
        self.x.iter().chain(&self.y).copied()
    }
}
