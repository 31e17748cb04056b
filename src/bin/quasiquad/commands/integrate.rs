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
        let (integral, problem) = Problem::beside(integrator.integrate(|x| formula.at(x), a, b))?;
        report.text = format!(
            "{}\n{} evaluations",
            digits::with_error(integral.value, integral.error),
            integral.evaluations
        );
        report.fields = vec![
            ("value", integral.value.into()),
            ("error", integral.error.into()),
            ("evaluations", integral.evaluations.into()),
            ("all_zero", integral.all_zero.into()),
        ];
        report.notes.extend((integral.all_zero && problem.is_none()).then(|| "every sample was zero; if the integrand has a very narrow pulse, give its place with --break".into()));
        report.problem = problem;
    }
    report.plot = request.plot.plot.clone().map(|path| {
        let curve = Curve {
            label: "f(x)".into(),
            points: points(range, CURVE_POINTS).into_iter().map(|x| (x, formula.at(x))).collect(),
        };
        (
            path,
            Plot {
                title: format!("f(x) = {}", request.formula),
                axes: ["x", "f(x)"].map(String::from),
                curves: vec![curve],
                shows_errors: false,
            }
            .into(),
        )
    });
    Ok(report)
}
