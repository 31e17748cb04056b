//! From arguments to a library call, and from its result to a report.

mod compare;
mod coupled;
mod integrate;
mod invert;
mod samples;
mod solutions;
mod solve;
mod spectrum;

use quasiquad::{Partition, Rule, Singularity};

use crate::args::{Command, FixedRule, RuleName};
use crate::formula::{Number, Z, constant, constants};
use crate::outcome::{Problem, Result};
use crate::plot::Curve;
use crate::progress::Ticker;
use crate::report::Report;

const GAUSS_POINTS: usize = 8;
/// The points on a plotted curve.
const CURVE_POINTS: usize = 801;
type Part = (&'static str, fn(&Z) -> f64);
const PARTS: [Part; 2] = [("real part", |z| z.re), ("imaginary part", |z| z.im)];

pub fn run(command: &Command, progress: &Ticker) -> Result<Report> {
    match command {
        Command::Integrate(request) => integrate::run(request),
        Command::Compare(request) => compare::run(request),
        Command::Samples(request) => samples::run(request, progress),
        Command::Solve(request) if coupled::is_meant(request) => coupled::run(request, progress),
        Command::Solve(request) => solve::run(request, progress),
        Command::Invert(request) => invert::run(request, progress),
        Command::Eigen(request) => spectrum::eigen(request, progress),
        Command::Det(request) => spectrum::det(request, progress),
    }
}

/// Sets the tolerances and break points, which have the same names in every solver.
macro_rules! with_tolerances {
    ($solver:expr, $given:expr) => {{
        let mut solver =
            $solver.break_points($crate::formula::constants("--break", &$given.breaks)?);
        if let Some(tolerance) = $given.rtol {
            solver = solver.rel_tol(tolerance);
        }
        if let Some(tolerance) = $given.atol {
            solver = solver.abs_tol(tolerance);
        }
        solver
    }};
}

/// Sets those, the singular factor and the callback of an equation's solver.
macro_rules! with_options {
    ($solver:expr, $request:expr, $singular:expr, $progress:expr) => {{
        let mut solver = $crate::commands::with_tolerances!($solver, $request.tolerances)
            .on_progress($progress.follow());
        if let Some(text) = &$request.domain.max_evaluations {
            solver = solver.max_evaluations($crate::commands::budget(text)?);
        }
        match $crate::commands::singularity($singular)? {
            Some(factor) => solver.singularity(factor),
            None => solver,
        }
    }};
}

use {with_options, with_tolerances};

fn budget(text: &str) -> Result<usize> {
    let limit = constant("--max-evaluations", text)?;
    if limit < 1.0 || limit.fract() != 0.0 {
        return Err(Problem::input(format!(
            "--max-evaluations is {limit}, but must be a whole number above 0"
        )));
    }
    Ok(limit as usize)
}

fn singularity(text: Option<&str>) -> Result<Option<Singularity>> {
    text.map(|text| {
        if matches!(text.trim(), "log" | "ln") {
            Ok(Singularity::Log)
        } else {
            constant("--singular", text).map(Singularity::Power)
        }
    })
    .transpose()
}

/// How large a solve was.
fn size(unknowns: usize, is_compressed: bool) -> String {
    format!("{unknowns} unknowns{}", if is_compressed { " (compressed)" } else { "" })
}

fn limits(from: &str, to: &str) -> Result<(f64, f64)> {
    Ok((constant("the lower limit", from)?, constant("the upper limit", to)?))
}

/// The cells and the rule on them, if a fixed rule was asked for.
fn fixed_rule(fixed: &FixedRule, (a, b): (f64, f64)) -> Result<Option<(Partition, Rule)>> {
    let (Some(name), Some(cells)) = (fixed.rule, fixed.cells) else { return Ok(None) };
    if a.is_infinite() || b.is_infinite() {
        return Err(Problem::input(
            "a fixed rule needs finite limits; leave out --rule and --cells",
        ));
    }
    let cells = Partition::uniform(a, b, cells)?;
    let rule = match name {
        RuleName::Qi => Rule::quasi_interpolant(&cells),
        RuleName::Simpson => Rule::simpson(&cells),
        RuleName::Gauss => Rule::gauss(&cells, GAUSS_POINTS)?,
    };
    Ok(Some((cells, rule)))
}

/// The curve of `f` at the `sites`, or those of its real and imaginary parts.
fn curves<V: Number>(sites: Vec<f64>, f: &dyn Fn(f64) -> V) -> Vec<Curve> {
    let values: Vec<Z> = sites.iter().map(|&x| f(x).into()).collect();
    let curve = |&(label, part): &Part| Curve {
        label: label.into(),
        points: sites.iter().copied().zip(values.iter().map(part)).collect(),
    };
    PARTS[..1 + usize::from(V::IS_COMPLEX)].iter().map(curve).collect()
}

/// The points that `--at` lists, each within the range.
fn points_asked_for(lists: &[String], (a, b): (f64, f64)) -> Result<Vec<f64>> {
    let at = constants("--at", lists)?;
    match at.iter().find(|&&x| a < b && !(x.is_finite() && a <= x && x <= b)) {
        Some(x) => Err(Problem::input(format!(
            "--at {x:?} is not a point of the range from {a:?} to {b:?}"
        ))),
        None => Ok(at),
    }
}

/// Even points across a range, or across ten units of an infinite one.
fn points((a, b): (f64, f64), count: usize) -> Vec<f64> {
    let (a, b) = match (a.is_finite(), b.is_finite()) {
        (true, true) => (a, b),
        (true, false) => (a, a + 10.0),
        (false, true) => (b - 10.0, b),
        (false, false) => (-5.0, 5.0),
    };
    let steps = (count - 1) as f64;
    // Rounding to 14 digits turns 0.30000000000000004 into 0.3.
    let tidy = |x: f64| {
        format!("{x:.13e}")
            .parse()
            .ok()
            .filter(|tidy: &f64| (tidy - x).abs() < 1e-9 * (b - a))
            .unwrap_or(x)
    };
    let inner = (1..count - 1)
        .map(|i| tidy(a / steps * (steps - i as f64) + b / steps * i as f64).max(a).min(b));
    [a].into_iter().chain(inner).chain([b]).collect()
}
