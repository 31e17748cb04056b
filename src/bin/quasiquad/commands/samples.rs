//! `samples`.

use std::io::Read;

use quasiquad::Error;
use serde_json::json;

use crate::args::Samples;
use crate::digits;
use crate::outcome::{Problem, Result};
use crate::plot::{Curve, Plot};
use crate::progress::Ticker;
use crate::report::{Column, Report};
use crate::table;

fn load(request: &Samples) -> std::io::Result<Vec<u8>> {
    if request.file.as_os_str() != "-" {
        if !crate::machine::fits(std::fs::metadata(&request.file)?.len().into()) {
            return Err(std::io::ErrorKind::OutOfMemory.into());
        }
        return std::fs::read(&request.file);
    }
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes).map(|_| bytes)
}

pub fn run(request: &Samples, progress: &Ticker) -> Result<Report> {
    progress.show("reading the table");
    let bytes = load(request).map_err(|error| {
        Problem::input(format!("cannot read {}: {error}", request.file.display()))
    })?;
    let table::Table { names, columns: [x, y], lines, skipped } = table::read(bytes, request)?;

    progress.show(format!("integrating {} rows", x.len()));
    let grid = quasiquad::Samples::new(&x).map_err(|error| match error {
        Error::OutOfOrder { index, .. } => Problem::input(format!(
            "line {}: {} = {} is out of order after {}; sort the rows, rising or falling",
            lines.of(index),
            names[0],
            x[index],
            x[index - 1]
        )),
        Error::TooFew { .. } => Problem::input(format!(
            "line {}: this is the only row, and an integral needs two",
            lines.of(0)
        )),
        error => error.into(),
    })?;
    let integral = grid.integrate_with_error(&y)?;
    let lowered = integral
        .lowered
        .iter()
        .map(|part| json!({ "from": part.from, "to": part.to, "order": part.order }));
    let mut report = Report {
        text: format!(
            "{}\n{} rows of {} against {}",
            digits::with_error(integral.value, integral.error),
            x.len(),
            names[1],
            names[0]
        ),
        fields: vec![
            ("value", integral.value.into()),
            ("error", integral.error.into()),
            ("rows", x.len().into()),
            ("lowered", lowered.collect()),
        ],
        ..Report::default()
    };
    report.notes.extend((skipped > 0).then(|| {
        format!(
            "the rows begin on line {}; {skipped} line(s) of text above were taken as a title",
            lines.of(0)
        )
    }));
    if let Some(first) = integral.lowered.first() {
        let (from, to, more) = (
            digits::certain(first.from, 1e-3 * (first.to - first.from)),
            digits::certain(first.to, 1e-3 * (first.to - first.from)),
            integral.lowered.len() - 1,
        );
        report.text += &format!(
            "\nthe sites are few or uneven from {from} to {to}, so the order is {} there",
            first.order
        );
        report
            .text
            .extend((more > 0).then(|| format!("; it is lowered on {more} more stretch(es)")));
    }

    let sums =
        request.cumulative.then(|| grid.cumulative(&y)).transpose()?.map(|sums| sums.to_vec());
    report.plot = request.plot.plot.clone().map(|path| {
        let curve = |label: &str, values: &[f64]| Curve {
            label: label.into(),
            points: x.iter().copied().zip(values.iter().copied()).collect(),
        };
        let curves = [curve(&names[1], &y)]
            .into_iter()
            .chain(sums.as_ref().map(|sums| curve("integral", sums)))
            .collect();
        let up = if sums.is_some() {
            format!("{} and its integral", names[1])
        } else {
            names[1].clone()
        };
        (
            path,
            Plot {
                title: format!("{} against {}", names[1], names[0]),
                axes: [names[0].clone(), up],
                curves,
                shows_errors: false,
            },
        )
    });
    if let Some(sums) = sums {
        report.columns = vec![
            Column::numbers(&names[0], Some("x"), x, None),
            Column::numbers(&names[1], None, y, None),
            Column::numbers("integral", Some("cumulative"), sums, Some(integral.error)),
        ];
    }
    Ok(report)
}
