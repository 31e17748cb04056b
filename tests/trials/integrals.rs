//! Integrals in one variable.

use quasiquad::{Failure, Integral, Integrator};

use super::{Draw, Measure, Run, Trial, judge};
use crate::catalogue::families::{self, Case, Family, case};
use crate::catalogue::integrals::{self, TOLERANCES, Verdict};
use crate::catalogue::{awkward, awkward_families, field, hidden, look_alikes, weighted};

/// The closed forms have a few roundings of their own.
const REFERENCE_ERROR: f64 = 4.0 * f64::EPSILON;

pub fn all(draw: Draw) -> Vec<Trial> {
    let mut trials = catalogue();
    trials.extend(field());
    trials.extend(awkward());
    trials.extend(seeded(families::FAMILIES, families::MEMBERS, draw));
    trials.extend(seeded(awkward_families::FAMILIES, awkward_families::MEMBERS, draw));
    trials.extend(seeded(look_alikes::FAMILIES, look_alikes::MEMBERS, draw));
    trials.extend(seeded(hidden::FAMILIES, hidden::MEMBERS, draw));
    trials.extend(weighted(draw));
    #[cfg(not(lacks = "integrate_log"))]
    trials.extend(log_scale(draw));
    trials
}

/// The `value` is NaN if the integral diverges, and has this relative `reference_error`.
pub fn against(
    outcome: Result<Integral, Failure<Integral>>,
    tolerance: f64,
    value: f64,
    reference_error: f64,
) -> Run {
    let relative = |error: f64| if error == 0.0 { 0.0 } else { error / value.abs() };
    judge(outcome, tolerance, |found| Measure {
        error: relative((found.value - value).abs()),
        reported: relative(found.error) + reference_error,
        evaluations: found.evaluations,
    })
}

fn trials(
    tolerances: &[f64],
    name: (&'static str, &str),
    integrator: Integrator,
    case: Case,
) -> Vec<Trial> {
    Trial::at_each(tolerances, name, !case.value.is_nan(), move |tolerance| {
        let (f, (a, b)) = (&*case.f, case.range);
        let outcome = integrator.clone().rel_tol(tolerance).integrate(f, a, b);
        against(outcome, tolerance, case.value, REFERENCE_ERROR)
    })
}

pub fn catalogue() -> Vec<Trial> {
    let each = |integrals::Case { id, f, range, value, .. }| {
        trials(&TOLERANCES, ("catalogue", id), Integrator::new(), Case { f, range, value })
    };
    integrals::all().into_iter().flat_map(each).collect()
}

impl field::Visitor for Vec<Trial> {
    fn case(
        &mut self,
        id: &str,
        f: impl Fn(f64) -> f64 + 'static,
        (a, b): (f64, f64),
        value: f64,
        _: [(Verdict, usize); 3],
    ) {
        let case = case(f, a, b, value);
        self.extend(trials(&field::TOLERANCES, ("field", id), Integrator::new(), case));
    }
}

pub fn field() -> Vec<Trial> {
    let mut trials = Vec::new();
    field::visit(&mut trials);
    trials
}

pub fn awkward() -> Vec<Trial> {
    let each = |&(id, f, (a, b), value)| {
        trials(&awkward::TOLERANCES, ("awkward", id), Integrator::new(), case(f, a, b, value))
    };
    awkward::CASES.iter().flat_map(each).collect()
}

pub fn seeded(families: &[Family], count: usize, draw: Draw) -> Vec<Trial> {
    let mut all = Vec::new();
    for &(family, make) in families {
        for (name, case) in draw.members(count, make) {
            all.extend(trials(&TOLERANCES, (family, &name), Integrator::new(), case));
        }
    }
    all
}

pub fn weighted(draw: Draw) -> Vec<Trial> {
    let mut all = Vec::new();
    for &(family, make) in weighted::FAMILIES {
        for (name, (weight, case)) in draw.members(weighted::MEMBERS, make) {
            all.extend(trials(
                &TOLERANCES,
                (family, &name),
                Integrator::new().weight(weight),
                case,
            ));
        }
    }
    all
}

#[cfg(not(lacks = "integrate_log"))]
pub fn log_scale(draw: Draw) -> Vec<Trial> {
    use crate::catalogue::likelihoods::{FAMILIES, MEMBERS};

    let mut all = Vec::new();
    for &(family, make) in FAMILIES {
        for (name, case) in draw.members(MEMBERS, make) {
            // The call sets its own tolerance, which grows with the rounding of the logarithm.
            all.extend(Trial::at_each(&[1.0], (family, &name), true, move |tolerance| {
                let outcome = quasiquad::integrate_log(&*case.f, case.range.0, case.range.1);
                judge(outcome, tolerance, |found| Measure {
                    error: (found.value - case.value).abs() / found.tolerance,
                    reported: 1.0,
                    evaluations: found.evaluations,
                })
            }));
        }
    }
    all
}
