//! `integrate`.

mod domain;
mod picture;
mod weight;

use quasiquad::{Integrator, Rule, Weight};
use serde_json::Value;

use super::{budget, fixed_rule, with_tolerances};
use crate::args::Integrate;
use crate::digits;
use crate::formula::{Formula, Number, Z};
use crate::outcome::{Problem, Result};
use crate::report::Report;
use domain::{Domain, Outcome};

const ALL_ZERO: &str =
    "every sample was zero; if the integrand has a very narrow pulse, give its place with --break";
const EXTRAPOLATED: &str = "the formula overflows or loses its digits on a part of the range, where its law was extrapolated; --as-computed turns that off";

struct Task<'r> {
    request: &'r Integrate,
    formula: Formula,
    domain: Domain,
    weight: Option<Weight>,
}

pub fn run(request: &Integrate) -> Result<Report> {
    let domain = Domain::new(request)?;
    let parse = if request.log { Formula::real } else { Formula::new };
    let formula = parse("the integrand", &request.formula, domain.variables())?;
    let task = Task {
        request,
        formula,
        domain,
        weight: request.weight.as_deref().map(weight::parse).transpose()?,
    };
    if task.formula.is_complex() { task.report::<Z>() } else { task.report::<f64>() }
}

impl Task<'_> {
    fn report<V: Number>(&self) -> Result<Report> {
        let (a, b) = self.domain.x;
        let mut report = match fixed_rule(&self.request.fixed, (a.min(b), a.max(b)))? {
            Some((_, rule)) => self.by_rule::<V>(&rule)?,
            None if self.request.log => {
                self.describe(self.integrator()?.integrate_log(|x| self.formula.at(x), a, b))?
            }
            None => self.describe(self.domain.integral::<V>(&self.integrator()?, &self.formula))?,
        };
        report.plot = self.request.plot.plot.clone().map(|path| {
            let name = if self.request.log { "logarithm of the integral" } else { "integral" };
            let (value, from, to) =
                (report.text.lines().next().unwrap_or_default(), &self.request.a, &self.request.b);
            let result = match &report.problem {
                None => format!("{name} from {from} to {to}: {value}"),
                Some(problem) => {
                    format!("failed ({}); best attempt: {value}", problem.status.replace('_', " "))
                }
            };
            (path, picture::plot::<V>(self, result).into())
        });
        Ok(report)
    }

    fn integrator(&self) -> Result<Integrator> {
        let mut integrator = with_tolerances!(Integrator::new(), self.request.tolerances);
        if let Some(weight) = self.weight {
            integrator = integrator.weight(weight);
        }
        if self.request.as_computed {
            integrator = integrator.as_computed();
        }
        if let Some(text) = &self.request.max_evaluations {
            integrator = integrator.max_evaluations(budget(text)?);
        }
        Ok(integrator)
    }

    fn by_rule<V: Number>(&self, rule: &Rule) -> Result<Report> {
        let values = rule.nodes().mapv(|x| self.formula.value::<V, 1>([x]));
        let sum = rule.integrate_values(&values).map_err(|error| match error {
            quasiquad::Error::NonFiniteEntry { index, .. } => Problem {
                status: "not_finite",
                message: format!(
                    "the integrand is not finite at the rule's node x = {:?}",
                    rule.nodes()[index]
                ),
                exit_code: 1,
            },
            error => error.into(),
        })?;
        let value = sum * (self.domain.x.1 - self.domain.x.0).signum();
        let text = format!(
            "{}\n{} evaluations; a fixed rule does not say how many digits are right",
            digits::parts(value, digits::exact),
            values.len()
        );
        let fields = vec![("error", Value::Null), ("evaluations", values.len().into())];
        Ok(Report { text, fields, ..Report::default() }.with_value(value))
    }

    fn describe<V: Number>(&self, outcome: Outcome<V>) -> Result<Report> {
        let (integral, mut problem) = Problem::beside(outcome).map_err(with_advice)?;
        problem = problem.map(with_advice);
        let mut text = digits::with_error(integral.value, integral.error);
        if self.request.log {
            text += &format!(
                "\nthis is the natural logarithm of the integral{}",
                magnitude(integral.value.into().re)
            );
        }
        text += &format!("\n{} evaluations", integral.evaluations);
        let fields = vec![
            ("error", integral.error.into()),
            ("evaluations", integral.evaluations.into()),
            ("all_zero", integral.all_zero.into()),
        ];
        let details = vec![("extrapolated", integral.extrapolated.into())];
        let more = match self.domain.variables().len() {
            1 if self.request.log => "",
            1 => "; if it underflows, give its logarithm with --log",
            2 => " and --break-y",
            _ => ", --break-y and --break-z",
        };
        let mut notes = Vec::from_iter(
            (integral.all_zero && problem.is_none()).then(|| format!("{ALL_ZERO}{more}")),
        );
        if integral.extrapolated && problem.is_none() {
            notes.push(EXTRAPOLATED.into());
        }
        Ok(Report { text, fields, details, notes, problem, ..Report::default() }
            .with_value(integral.value))
    }
}

/// This command alone can raise its budget.
fn with_advice(mut problem: Problem) -> Problem {
    if problem.status == "budget_exhausted" {
        problem.message += "\nMore can be allowed with --max-evaluations.";
    }
    problem
}

/// The power of ten whose natural logarithm is `log`, as a clause.
fn magnitude(log: f64) -> String {
    let decades = log / std::f64::consts::LN_10;
    if decades.abs() < 1e12 { format!(", which is about 10^{decades:.2}") } else { String::new() }
}
