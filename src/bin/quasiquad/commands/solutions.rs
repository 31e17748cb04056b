//! Showing the solution of an equation, or of a system.

use quasiquad::Solution;
use serde_json::Value;

use super::{CURVE_POINTS, curves, points, points_asked_for, size};
use crate::args::Solve;
use crate::formula::{Number, Z};
use crate::outcome::{Problem, Result};
use crate::plot::{Curve, Plot, Style};
use crate::report::{Column, Report, json};

const TRIVIAL: &str =
    "this is the trivial solution u = 0; there may be others, which --guess can lead to";
const DEFAULT_POINTS: usize = 11;

/// A function to show.
pub struct Shown<'s, V> {
    pub eval: Box<dyn Fn(f64) -> V + 's>,
    pub error: Option<f64>,
}

pub struct Summary<'s, V> {
    pub components: Vec<Shown<'s, V>>,
    /// For each component that has one.
    pub derivatives: Vec<Option<Shown<'s, V>>>,
    pub condition: f64,
    pub unknowns: usize,
    pub is_compressed: bool,
}

/// The points at which to show u.
pub fn sites(request: &Solve, range: (f64, f64)) -> Result<Vec<f64>> {
    let at = points_asked_for(&request.at, range)?;
    Ok(if at.is_empty() { points(range, DEFAULT_POINTS) } else { at })
}

/// The report on the `components` of a solve to a tolerance, which may have had a `problem`.
pub fn to_tolerance<V: Number>(
    request: &Solve,
    range: (f64, f64),
    at: Vec<f64>,
    components: &[Solution<f64, V>],
    is_linear: bool,
    problem: Option<Problem>,
) -> Report {
    fn shown<V: Number>(u: &Solution<f64, V>) -> Shown<'_, V> {
        Shown { eval: Box::new(|x| u.eval(x)), error: Some(u.error()) }
    }
    let summary = Summary {
        components: components.iter().map(shown).collect(),
        derivatives: components.iter().map(|u| u.derivative().map(shown)).collect(),
        condition: components.iter().map(Solution::condition).fold(0.0, f64::max),
        unknowns: components.iter().map(Solution::unknowns).sum(),
        is_compressed: components[0].is_compressed(),
    };
    let (mut report, covered) = (describe(request, range, at, &summary), components[0].range());
    let reached =
        [(covered.1 < range.1).then_some(covered.1), (covered.0 > range.0).then_some(covered.0)];
    report.notes.extend(
        reached.into_iter().flatten().map(|x| format!("the solution reaches only x = {x:?}")),
    );
    // A march that has failed may be zero only as far as it has got.
    let is_trivial = problem.is_none() && components.iter().all(Solution::is_trivial);
    report.notes.extend((is_trivial && !is_linear).then(|| TRIVIAL.into()));
    report.fields.push(("trivial", is_trivial.into()));
    Report { problem, ..report }
}

/// Adds the columns of some `functions` at the points `at`, whose names end in a `mark`. Returns them for JSON.
fn tabulate<V: Number>(
    functions: &[Option<&Shown<'_, V>>],
    mark: &str,
    at: &[f64],
    columns: &mut Vec<Column>,
) -> Value {
    let mut lists = Vec::new();
    for (index, function) in functions.iter().enumerate() {
        let Some(Shown { eval, error }) = function else {
            lists.push(Value::Null);
            continue;
        };
        let (name, values) =
            (name(index, functions.len()) + mark, Vec::from_iter(at.iter().map(|&x| eval(x))));
        let part = |part: fn(Z) -> f64| values.iter().map(|&value| part(value.into())).collect();
        if V::IS_COMPLEX {
            let suffix = if name == "u" { String::new() } else { format!(" {name}") };
            columns.push(Column::numbers(&format!("re{suffix}"), None, part(|z| z.re), *error));
            columns.push(Column::numbers(&format!("im{suffix}"), None, part(|z| z.im), *error));
        } else {
            columns.push(Column::numbers(&name, None, part(|z| z.re), *error));
        }
        lists.push(values.into_iter().map(json).collect::<Value>());
    }
    if lists.len() == 1 { lists.swap_remove(0) } else { lists.into() }
}

fn name(index: usize, count: usize) -> String {
    if count == 1 { "u".into() } else { format!("u{}", index + 1) }
}

fn largest_error<V>(functions: &[Option<&Shown<'_, V>>]) -> Option<f64> {
    functions.iter().flatten().filter_map(|u| u.error).reduce(f64::max)
}

fn plot<V: Number>(request: &Solve, range: (f64, f64), components: &[Shown<'_, V>]) -> Plot {
    let labelled = |(index, u): (usize, &Shown<'_, V>)| {
        let (name, own) =
            (name(index, components.len()), curves(points(range, CURVE_POINTS), &*u.eval));
        own.into_iter().map(move |curve| match (components.len(), V::IS_COMPLEX) {
            (1, _) => curve,
            (_, true) => Curve { label: format!("{name}, {}", curve.label), ..curve },
            (_, false) => Curve { label: name.clone(), ..curve },
        })
    };
    let title = match &request.kernel[..] {
        [kernel] => format!("The solution for the kernel {kernel}"),
        _ => format!("The solution of a system of {} equations", components.len()),
    };
    Plot {
        title,
        axes: ["x", "u(x)"].map(String::from),
        curves: components.iter().enumerate().flat_map(labelled).collect(),
        style: Style::Lines,
    }
}

pub fn describe<V: Number>(
    request: &Solve,
    range: (f64, f64),
    at: Vec<f64>,
    u: &Summary<'_, V>,
) -> Report {
    let components = Vec::from_iter(u.components.iter().map(Some));
    let derivatives = Vec::from_iter(u.derivatives.iter().map(Option::as_ref));
    let error = largest_error(&components);
    let accuracy = error
        .map_or("a fixed rule does not say how many digits are right".into(), |error| {
            format!("largest error {error:.1e}")
        });
    let mut columns = vec![Column::numbers("x", Some("x"), at.clone(), None)];
    let mut details = vec![("u", tabulate(&components, "", &at, &mut columns))];
    details.extend(
        (u.components.len() > 1)
            .then(|| ("errors", u.components.iter().map(|u| u.error).collect())),
    );
    if derivatives.iter().any(Option::is_some) {
        details.push(("derivative", tabulate(&derivatives, "'", &at, &mut columns)));
        details.push(("derivative_error", largest_error(&derivatives).into()));
    }
    Report {
        text: format!(
            "{}, condition number {:.1e}, {accuracy}",
            size(u.unknowns, u.is_compressed),
            u.condition
        ),
        fields: vec![
            ("error", error.into()),
            ("condition", u.condition.into()),
            ("unknowns", u.unknowns.into()),
            ("compressed", u.is_compressed.into()),
        ],
        details,
        columns,
        plot: request
            .plot
            .plot
            .clone()
            .map(|path| (path, plot(request, range, &u.components).into())),
        ..Report::default()
    }
}
