//! Series of numbers, from a table as people save it.
//!
//! [`source`] loads the bytes, and [`workbook`] or [`encoding`] makes UTF-8 text of them. [`layout`]
//! finds the header, the first row and the columns. [`rows`] reads those, with [`number`], [`sites`] and
//! [`missing`]. [`series`] splits them into groups, and [`order`] checks each.
//!
//! Text may stand above the first row and below the last. Between them, every line that is not blank or
//! a comment must be a row. None is left out unless the user says so, and then it is counted.

mod encoding;
mod layout;
mod missing;
mod number;
mod order;
mod rows;
mod series;
mod sites;
mod source;
mod text;
mod time;
mod workbook;

use serde_json::Value;

use crate::args::TableFile;
use crate::digits;
use crate::formula::constant;
use crate::outcome::{Problem, Result};
use layout::Layout;
use number::Evidence;
use rows::{Fault, Reader, Rows};
pub use series::Series;
use sites::Clock;
pub use source::require_room;

pub struct Table {
    pub x_name: String,
    pub y_names: Vec<String>,
    pub series: Vec<Series>,
    /// If the sites are times: how they are measured, and the first as it is written.
    pub clock: Option<(Clock, String)>,
    pub notes: Vec<String>,
}

/// What the series are for, which says what they must be like.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose<'p> {
    /// Sites that rise, or fall.
    Area,
    /// Sites that may turn back.
    Path,
    /// Sites in any order, and perhaps a column with each row's deviation.
    Inversion { deviations: Option<&'p str> },
}

pub fn read(request: &TableFile, purpose: Purpose<'_>) -> Result<Table> {
    crate::machine::prepare_threads();
    let spacing = request.dx.as_deref().map(spacing).transpose()?;
    let mut notes = Vec::new();
    let (text, separator) = load(request, &mut notes)?;
    let mut layout = Layout::find(&text, separator, request)?;
    let value_columns = layout.columns.y.len();
    if let Purpose::Inversion { deviations: Some(name) } = purpose {
        layout.read_also(name, &text, separator, request)?;
    }
    let first_site = sites::first(&text[layout.start..], &layout, request);
    let (rows, clock) = read_rows(&text[layout.start..], &layout, &first_site, request)?;

    notes.extend((layout.skipped > 0).then(|| {
        format!(
            "the rows begin on line {}; {} line(s) of text above were taken as a title",
            layout.lines_above + 1,
            layout.skipped
        )
    }));
    let footer = rows.prose.last().filter(|prose| prose.rows_above == rows.len());
    notes.extend(footer.map(|prose| {
        format!(
            "the rows end before line {}, `{}`; the text from there on was not read",
            prose.line, prose.excerpt
        )
    }));
    notes.extend(sites::note(&first_site, clock, &rows.columns[0]));

    let x_name =
        layout.columns.x.iter().filter_map(|&k| layout.name(k)).collect::<Vec<_>>().join(",");
    let unnamed = |k: usize| {
        if value_columns > 1 { format!("column {}", k + 1) } else { "y".into() }
    };
    let y_names: Vec<String> = layout.columns.y[..value_columns]
        .iter()
        .map(|&k| layout.name(k).map_or_else(|| unnamed(k), String::from))
        .collect();
    let fate = if matches!(purpose, Purpose::Inversion { .. }) { "fitted" } else { "integrated" };
    for (name, values) in y_names.iter().zip(&rows.columns[1..]) {
        notes.extend(missing::suspects(values).into_iter().map(digits::exact).map(|value| {
            format!("{name} has the value {value}, which was {fate}; if it marks a missing one, give --missing {value}")
        }));
    }
    let series = series::Splitter { rows, text: &text, layout: &layout, request, purpose, spacing }
        .split(&y_names)?;
    let x_name = if x_name.is_empty() { "x".into() } else { x_name };
    Ok(Table {
        x_name,
        y_names,
        series,
        clock: clock.map(|clock| (clock, text::excerpt(&first_site))),
        notes,
    })
}

impl Table {
    /// The name of the sites, with their unit if they are times.
    pub fn x_label(&self) -> String {
        match &self.clock {
            Some((clock, first)) => {
                format!("{}, in {} from {first}", self.x_name, clock.unit.plural())
            }
            None => self.x_name.clone(),
        }
    }

    /// What JSON says of how the table was read.
    pub fn details(&self, request: &TableFile, notes: &[String]) -> Vec<(&'static str, Value)> {
        let mut details = vec![
            ("x_column", request.dx.is_none().then_some(self.x_name.as_str()).into()),
            ("y_column", self.y_names.join(",").into()),
            ("missing", self.series.iter().map(|series| series.missing).sum::<usize>().into()),
            ("notes", notes.into()),
        ];
        details.extend(
            self.clock.as_ref().map(|(clock, _)| ("time_unit", clock.unit.symbol().into())),
        );
        details
    }

    /// A limit of integration: a time as the table would have it, or a number in the sites' unit.
    pub fn site(&self, flag: &str, text: &str) -> Result<f64> {
        let cell = text.trim().as_bytes();
        let is_time =
            time::is_time(cell) && (number::parse(cell, None).is_none() || time::is_compact(cell));
        match &self.clock {
            Some((clock, first)) if is_time => clock.read(cell).ok_or_else(|| {
                Problem::input(format!(
                    "{flag} {text} is not written like the table's first time, {first}"
                ))
            }),
            // 2030-12-31 is a formula too.
            None if is_time && !time::is_compact(cell) => Err(Problem::input(format!(
                "{flag} {text} is a time, but the sites are plain numbers"
            ))),
            _ => constant(flag, text),
        }
    }
}

fn spacing(text: &str) -> Result<f64> {
    let spacing = Some(constant("--dx", text)?).filter(|spacing| spacing.is_normal());
    spacing
        .ok_or_else(|| Problem::input(format!("--dx must be finite and not zero, but is {text}")))
}

/// The text, and its separator if that is known.
fn load(request: &TableFile, notes: &mut Vec<String>) -> Result<(Vec<u8>, Option<u8>)> {
    let bytes = source::load(&request.file)?;
    if workbook::is_workbook(&bytes) {
        let (text, note) = workbook::to_text(&bytes, request.sheet.as_deref())?;
        notes.extend(note);
        return Ok((text, Some(b'\t')));
    } else if request.sheet.is_some() {
        return Err(Problem::input("--sheet is for .xlsx and .ods workbooks, and this is none"));
    }
    Ok((encoding::to_utf8(bytes, &layout::names_asked_for(request).collect::<Vec<_>>())?, None))
}

/// Reads the rows in each order of day and month that is open, and again if that settles a decimal mark.
fn read_rows(
    body: &[u8],
    layout: &Layout,
    first_site: &[u8],
    request: &TableFile,
) -> Result<(Rows, Option<Clock>)> {
    let missing = missing::Missing::new(request);
    let mut reader = Reader {
        layout,
        missing: &missing,
        clock: None,
        marks: vec![request.decimal; 1 + layout.columns.y.len()],
    };
    let (mut found, mut furthest): (Option<(Rows, Option<Clock>)>, Option<Fault>) = (None, None);
    for clock in sites::readings(first_site, layout, request)? {
        reader.clock = clock;
        reader.require_room(body)?;
        match (reader.read(body), &found) {
            (Err(fault), _) => {
                furthest = furthest.filter(|other| other.line >= fault.line).or(Some(fault))
            }
            (Ok(rows), None) => found = Some((rows, clock)),
            (Ok(rows), Some((other, _)))
                if rows.columns[0]
                    .iter()
                    .map(|x| x.to_bits())
                    .eq(other.columns[0].iter().map(|x| x.to_bits())) => {}
            (Ok(_), Some(_)) => {
                return Err(Problem::input(format!(
                    "day, month and year could be swapped in `{}` and the other dates; give --date-order dmy, mdy or ymd",
                    text::excerpt(first_site)
                )));
            }
        }
    }
    let (rows, clock) = found
        .ok_or_else(|| furthest.map_or(Problem::input("found no row"), Fault::into_problem))?;
    let decide = |k: usize| {
        rows.evidence[k].decide(Evidence::of_others(&rows.evidence, k), layout.separator)
    };
    let open_columns = if request.decimal.is_none() { rows.evidence.len() } else { 0 };
    (reader.clock, reader.marks) = (clock, (0..open_columns).map(decide).collect::<Result<_>>()?);
    if reader.marks.iter().all(Option::is_none) {
        return Ok((rows, clock));
    }
    drop(rows);
    Ok((reader.read(body).map_err(Fault::into_problem)?, clock))
}
