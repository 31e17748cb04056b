//! Refusing a series that is too short or out of order, with the likeliest cause.

use super::series::{Series, Splitter};
use super::{Purpose, sites, text, time};
use crate::outcome::{Problem, Result};

/// A run of this many sites in one direction is no slip.
const LEAST_RUN: usize = 3;
/// A series' label is looked for in this many of its rows.
const LABELLED_ROWS: usize = 5;

/// `row` gives the table's row of each sample.
pub fn check(table: &Splitter, series: &Series, row: &dyn Fn(usize) -> usize) -> Result<()> {
    let (x, layout) = (&series.x, table.layout);
    let refuse = |k: usize, complaint: String| {
        let within = if series.name.is_empty() {
            String::new()
        } else {
            format!(" (series `{}`)", series.name)
        };
        Err(Problem::input(format!("line {}{within}: {complaint}", table.rows.lines.of(row(k)))))
    };
    let site = |k: usize| {
        text::excerpt(sites::joined(&table.cells(row(k)), &layout.columns.x, &mut Vec::new()))
    };
    match x.len() {
        0 => {
            return refuse(
                0,
                "every row is missing a value, and an integral needs two rows".into(),
            );
        }
        1 if series.missing > 0 => {
            return refuse(
                0,
                "this is the only row without a missing value, and an integral needs two".into(),
            );
        }
        1 => return refuse(0, "this is the only row, and an integral needs two".into()),
        _ => {}
    }
    if let (&[date], Some(k)) = (&layout.columns.x[..], x.windows(2).position(|x| x[0] == x[1])) {
        let cells = table.cells(row(k));
        if let Some(clock) = cells
            .iter()
            .position(|cell| time::is_clock_alone(cell))
            .filter(|_| time::is_date_alone(cells[date]) && !time::is_compact(cells[date]))
        {
            let (date, clock) = (layout.handle(date), layout.handle(clock));
            return refuse(
                k + 1,
                format!(
                    "the date {} comes twice; join it with the time of day by --x {date},{clock}",
                    site(k)
                ),
            );
        }
    }
    let Some(&second) = x.iter().find(|&&site| site != x[0]) else {
        return refuse(
            0,
            format!("every site is {}; choose their column with --x, or give --dx", site(0)),
        );
    };
    let sign = (second - x[0]).signum();
    match x
        .windows(2)
        .position(|x| (x[1] - x[0]) * sign < 0.0)
        .filter(|_| table.purpose != Purpose::Path)
    {
        Some(k) => {
            let name =
                layout.columns.x.first().and_then(|&column| layout.name(column)).unwrap_or("x");
            refuse(
                k + 1,
                format!(
                    "{name} = {} is out of order after {}; {}",
                    site(k + 1),
                    site(k),
                    advice(table, x, k + 1, row)
                ),
            )
        }
        None => Ok(()),
    }
}

/// What to do about sample `k`, the first that goes the wrong way.
fn advice(table: &Splitter, x: &[f64], k: usize, row: &dyn Fn(usize) -> usize) -> String {
    let sign = (x[k - 1] - x[k]).signum();
    let goes = |sign: f64, from: usize| {
        x.get(from..from + LEAST_RUN)
            .is_some_and(|run| run.windows(2).all(|x| (x[1] - x[0]) * sign > 0.0))
    };
    let cells = table.cells(row(k));
    if table.rows.blanks.contains(&row(k)) {
        "a blank line comes first, so give --by block for one area each".into()
    } else if let Some(column) = label(table, k, row) {
        format!(
            "the rows look like several series, so give --by {} for one area each",
            table.layout.handle(column)
        )
    } else if table.layout.columns.x.first().is_some_and(|&x| time::is_clock_alone(cells[x])) {
        "if the clock passes midnight, join it with its date by --x DATE,TIME".into()
    } else if goes(-sign, k - 1) {
        "if the curve turns back, give --path; if the rows are several series, give --by".into()
    } else if x[..k].contains(&x[k])
        || (k >= LEAST_RUN && goes(sign, k) && (x[k] - x[k - LEAST_RUN]) * sign < 0.0)
    {
        "the sites start again, so if the rows are several series, give --by; if they are one curve, give --path".into()
    } else {
        "sort the rows if they are one series, or give --path if the curve turns back".into()
    }
}

/// A column that has one value above sample `k`, and another from there on.
fn label(table: &Splitter, k: usize, row: &dyn Fn(usize) -> usize) -> Option<usize> {
    let step = k.div_ceil(LABELLED_ROWS);
    let above: Vec<_> = (0..k).step_by(step).chain([k - 1]).map(|k| table.cells(row(k))).collect();
    let below = table.cells(row(k));
    (0..below.len()).filter(|&column| table.layout.columns.read().all(|used| used != column)).find(
        |&column| {
            above.iter().all(|cells| cells.get(column) == above[0].get(column))
                && above[0].get(column) != below.get(column)
        },
    )
}
