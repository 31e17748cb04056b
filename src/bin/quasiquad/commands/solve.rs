//! `solve`.

use quasiquad::{Fredholm, Nonlinear, QuasiInterpolant, Volterra};

use super::{CURVE_POINTS, fixed_rule, limits, points, with_options};
use crate::args::{RuleName, Solve};
use crate::formula::{Formula, constant, constants};
use crate::outcome::{Problem, Result};
use crate::plot::{Curve, Plot};
use crate::progress::Ticker;
use crate::report::{Column, Report};

/// What is shown of a solution of either kind.
struct Summary<'s> {
    eval: &'s dyn Fn(f64) -> f64,
    error: Option<f64>,
    condition: f64,
    unknowns: usize,
}

pub fn run(request: &Solve, progress: &Ticker) -> Result<Report> {
    let (kernel, rhs) = (
        Formula::new("the kernel", &request.kernel.kernel, 3)?,
        Formula::new("the right-hand side", &request.rhs, 1)?,
    );
    let guess =
        request.guess.as_ref().map(|text| Formula::new("the guess", text, 1)).transpose()?;
    let range @ (a, b) = limits(&request.kernel.from, &request.kernel.to)?;
    let (lambda, at) = (constant("--lambda", &request.lambda)?, constants("--at", &request.at)?);
    if let Some(x) = at.iter().find(|&&x| a < b && !(x.is_finite() && a <= x && x <= b)) {
        return Err(Problem::input(format!(
            "--at {x} is not a point of the range from {a} to {b}"
        )));
    }
    if guess.is_some() && !kernel.mentions_u() {
        return Err(Problem::input("--guess is for a nonlinear equation, whose kernel mentions u"));
    }
    let (linear, whole, rhs) =
        (|x, t| kernel.eval([x, t, 0.0]), |x, t, u| kernel.eval([x, t, u]), |x| rhs.at(x));
    let (given, singular) = (&request.tolerances, request.singular.as_deref());

    if let Some((cells, rule)) = fixed_rule(&request.fixed, range)? {
        let equation = with_options!(
            Fredholm::new(linear, rhs, a, b).lambda(lambda),
            given,
            singular,
            progress
        );
        let u = match singular {
            _ if kernel.mentions_u() => {
                return Err(Problem::input(
                    "a nonlinear equation takes no fixed rule; leave out --rule and --cells",
                ));
            }
            Some(_) if request.fixed.rule != Some(RuleName::Qi) => {
                return Err(Problem::input("with --singular, the only fixed rule is qi"));
            }
            Some(_) => equation.solve_product(&QuasiInterpolant::quadratic(&cells))?,
            None => equation.solve_with(&rule)?,
        };
        u.eval_many(if at.is_empty() { points(range, 11) } else { at.clone() })?;
        return Ok(describe(
            request,
            range,
            at,
            &Summary {
                eval: &|x| u.eval(x),
                error: None,
                condition: u.condition(),
                unknowns: u.unknowns(),
            },
        ));
    }
    let outcome = if kernel.mentions_u() {
        let equation = if request.volterra {
            Nonlinear::volterra(whole, rhs, a, b)
        } else {
            Nonlinear::fredholm(whole, rhs, a, b)
        };
        let equation =
            equation.guess(|x| guess.as_ref().map_or_else(|| rhs(x), |guess| guess.at(x)));
        with_options!(equation.lambda(lambda), given, singular, progress).solve()
    } else if request.volterra {
        with_options!(Volterra::new(linear, rhs, a, b).lambda(lambda), given, singular, progress)
            .solve()
    } else {
        with_options!(Fredholm::new(linear, rhs, a, b).lambda(lambda), given, singular, progress)
            .solve()
    };
    let (u, problem) = Problem::beside(outcome)?;
    let mut report = describe(
        request,
        range,
        at,
        &Summary {
            eval: &|x| u.eval(x),
            error: Some(u.error()),
            condition: u.condition(),
            unknowns: u.unknowns(),
        },
    );
    report.notes.extend(
        (u.range().1 < b).then(|| format!("the solution reaches only x = {}", u.range().1)),
    );
    Ok(Report { problem, ..report })
}

fn describe(request: &Solve, range: (f64, f64), at: Vec<f64>, u: &Summary<'_>) -> Report {
    let at = if at.is_empty() { points(range, 11) } else { at };
    let accuracy =
        u.error.map_or("a fixed rule does not say how many digits are right".into(), |error| {
            format!("largest error {error:.1e}")
        });
    let values = at.iter().map(|&x| (u.eval)(x)).collect();
    let plot = request.plot.plot.clone().map(|path| {
        let curve = Curve {
            label: "u(x)".into(),
            points: points(range, CURVE_POINTS).into_iter().map(|x| (x, (u.eval)(x))).collect(),
        };
        (
            path,
            Plot {
                title: format!("The solution for the kernel {}", request.kernel.kernel),
                axes: ["x", "u(x)"].map(String::from),
                curves: vec![curve],
                shows_errors: false,
            }
            .into(),
        )
    });
    Report {
        text: format!("{} unknowns, condition number {:.1e}, {accuracy}", u.unknowns, u.condition),
        fields: vec![
            ("error", u.error.into()),
            ("condition", u.condition.into()),
            ("unknowns", u.unknowns.into()),
        ],
        columns: vec![
            Column::numbers("x", Some("x"), at, None),
            Column::numbers("u", Some("u"), values, u.error),
        ],
        plot,
        ..Report::default()
    }
}
