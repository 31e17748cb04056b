//! `integrate`.

use quasiquad::Integrator;
use serde_json::Value;

use super::{CURVE_POINTS, fixed_rule, limits, points, with_tolerances};
use crate::args::Integrate;
use crate::digits;
use crate::formula::Formula;
use crate::outcome::{Problem, Result};
use crate::plot::{Curve, Plot};
use crate::report::Report;

const ALL_ZERO: &str =
    "every sample was zero; if the integrand has a very narrow pulse, give its place with --break";

/// The power of ten whose natural logarithm is `log`, as a clause.
fn magnitude(log: f64) -> String {
    let decades = log / std::f64::consts::LN_10;
    if decades.abs() < 1e12 { format!(", which is about 10^{decades:.2}") } else { String::new() }
}

pub fn run(request: &Integrate) -> Result<Report> {
    let formula = Formula::new("the integrand", &request.formula, 1)?;
    let (a, b) = limits(&request.a, &request.b)?;
    let range = (a.min(b), a.max(b));
    let mut report = Report::default();
    if let Some((_, rule)) = fixed_rule(&request.fixed, range)? {
        let values = rule.nodes().mapv(|x| formula.at(x));
        let value = rule.integrate_values(&values).map_err(|error| match error {
            quasiquad::Error::NonFiniteEntry { index, .. } => Problem {
                status: "not_finite",
                message: format!(
                    "the integrand is not finite at the rule's node x = {:?}",
                    rule.nodes()[index]
                ),
                exit_code: 1,
            },
            error => error.into(),
        })? * (b - a).signum();
        report.text = format!(
            "{}\n{} evaluations; a fixed rule does not say how many digits are right",
            digits::exact(value),
            values.len()
        );
        report.fields = vec![
            ("value", value.into()),
            ("error", Value::Null),
            ("evaluations", values.len().into()),
        ];
    } else {
        let integrator = with_tolerances!(Integrator::new(), request.tolerances);
        let f = |x| formula.at(x);
        let outcome = if request.log {
            integrator.integrate_log(f, a, b)
        } else {
            integrator.integrate(f, a, b)
        };
        let (integral, problem) = Problem::beside(outcome)?;
        report.text = digits::with_error(integral.value, integral.error);
        if request.log {
            report.text += &format!(
                "\nthis is the natural logarithm of the integral{}",
                magnitude(integral.value)
            );
        }
        report.text += &format!("\n{} evaluations", integral.evaluations);
        report.fields = vec![
            ("value", integral.value.into()),
            ("error", integral.error.into()),
            ("evaluations", integral.evaluations.into()),
            ("all_zero", integral.all_zero.into()),
        ];
        if integral.all_zero && problem.is_none() {
            let underflow =
                if request.log { "" } else { "; if it underflows, give its logarithm with --log" };
            report.notes.push(format!("{ALL_ZERO}{underflow}"));
        }
        report.problem = problem;
    }
    let name = if request.log { "ln f(x)" } else { "f(x)" };
    report.plot = request.plot.plot.clone().map(|path| {
        let curve = Curve {
            label: name.into(),
            points: points(range, CURVE_POINTS).into_iter().map(|x| (x, formula.at(x))).collect(),
        };
        (
            path,
            Plot {
                title: format!("{name} = {}", request.formula),
                axes: ["x", name].map(String::from),
                curves: vec![curve],
                shows_errors: false,
            }
            .into(),
        )
    });
    Ok(report)
}
