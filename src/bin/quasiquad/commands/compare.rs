//! `compare`.

use quasiquad::{Comparison, ComparisonRow, ComparisonTable, Fredholm};
use serde_json::json;

use super::limits;
use crate::args::Compare;
use crate::formula::{Formula, KERNEL, constant};
use crate::outcome::Result;
use crate::plot::{Curve, Plot, Style};
use crate::report::{Column, Report};

fn study(request: &Compare) -> Result<(ComparisonTable, String)> {
    let mut study = Comparison::new();
    if let Some(exact) = &request.exact {
        study = study.exact(constant("--exact", exact)?);
    }
    let given = |text: &Option<String>| text.clone().unwrap_or_default();
    let Some(kernel_text) = &request.kernel else {
        let (formula, (a, b)) = (
            Formula::real("the integrand", &given(&request.formula), &KERNEL[..1])?,
            limits(&given(&request.a), &given(&request.b))?,
        );
        let title = format!(
            "The integral of {} from {} to {}",
            given(&request.formula),
            given(&request.a),
            given(&request.b)
        );
        return Ok((study.integral(|x| formula.at(x), a, b)?, title));
    };
    let (kernel, rhs) = (
        Formula::real("the kernel", kernel_text, &KERNEL[..2])?,
        Formula::real("the right-hand side", &given(&request.rhs), &KERNEL[..1])?,
    );
    let (a, b) = limits(&given(&request.from), &given(&request.to))?;
    // This refuses an infinite range before it is asked for its middle.
    quasiquad::Partition::uniform(a, b, 1)?;
    let lambda = request.lambda.as_ref().map_or(Ok(1.0), |text| constant("--lambda", text))?;
    let at = request.at.as_ref().map_or(Ok(a.midpoint(b)), |text| constant("--at", text))?;
    let equation =
        Fredholm::new(|x, t| kernel.eval([x, t, 0.0]), |x| rhs.at(x), a, b).lambda(lambda);
    Ok((study.equation(&equation, at)?, format!("u({at}) for the kernel {kernel_text}")))
}

pub fn run(request: &Compare) -> Result<Report> {
    let (table, title) = study(request)?;
    let rows = table.rows();
    let opposite = |row: &ComparisonRow| table.opposite_signs(row.size);
    let object = |row: &ComparisonRow| {
        json!({
            "method": row.method.to_string(), "cells": row.cells, "evaluations": row.evaluations, "value": row.value,
            "error": row.signed_error, "significant": row.significant, "order": row.order, "opposite_signs": opposite(row),
        })
    };
    let numbers = |name, of: fn(&ComparisonRow) -> f64| {
        Column::numbers(name, None, rows.iter().map(of).collect(), None)
    };
    let columns = vec![
        Column::texts("method", rows.iter().map(|row| row.method.to_string())),
        numbers("cells", |row| row.cells as f64),
        numbers("evaluations", |row| row.evaluations as f64),
        numbers("value", |row| row.value),
        numbers("error", |row| row.signed_error),
        Column::texts("significant", rows.iter().map(|row| row.significant.to_string())),
        numbers("order", |row| row.order.unwrap_or(f64::NAN)),
        Column::texts(
            "opposite_signs",
            rows.iter()
                .map(|row| opposite(row).map_or(String::new(), |opposite| opposite.to_string())),
        ),
    ];
    let curve = |first: &ComparisonRow| Curve {
        label: first.method.to_string(),
        points: rows
            .iter()
            .filter(|row| row.method == first.method && row.significant)
            .map(|row| (row.evaluations as f64, row.signed_error))
            .collect(),
    };
    let curves = rows.iter().take_while(|row| row.size == rows[0].size).map(curve).collect();
    let axes = [
        if request.kernel.is_some() { "unknowns" } else { "evaluations" },
        "|true value − rule's value|",
    ]
    .map(String::from);
    Ok(Report {
        fields: vec![
            ("reference", table.reference().into()),
            ("reference_error", table.reference_error().into()),
            ("rows", rows.iter().map(object).collect()),
        ],
        columns,
        text: table.to_string(),
        hides_columns: true,
        plot: request
            .plot
            .plot
            .clone()
            .map(|path| (path, Plot { title, axes, curves, style: Style::Errors }.into())),
        ..Report::default()
    })
}
