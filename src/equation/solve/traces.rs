//! The traces of K and K², by integration of the kernel itself.

use crate::adaptive::{Effort, survey_function};
use crate::equation::operator::{Operator, restate};
use crate::equation::problem::Problem;
use crate::error::{Error, Result};
use crate::real::{Order, Real, Scalar, compare, epsilons, ulp};

/// An inner integral gets this share of the tolerance, so that the outer one sees no noise.
const INNER_SHARE: f64 = 0.01;
/// The outer integral's budget and search. Each of its samples is a whole survey, so they are small.
const OUTER_BUDGET: usize = 20_000;
const OUTER_SEARCH: usize = 64;
/// A kernel that is 0/0 on the diagonal is taken this many spacings of numbers beside it.
const BESIDE_DIAGONAL: f64 = 4.0;
/// The rounding of an integral, in epsilons of its mass: of the values, the weights and the sum.
const ROUNDINGS: f64 = 3.0;

pub(super) struct Traces<T, V> {
    pub of_kernel: V,
    pub of_square: V,
    /// What their errors add to that of the determinant's logarithm.
    pub error: T,
}

struct Integrated<T, V> {
    value: V,
    error: T,
}

impl<T: Real, V: Scalar<T>> Traces<T, V> {
    pub fn new(operator: &Operator<'_, '_, T, V>) -> Result<Self> {
        let (first, second) = (trace(operator)?, trace_of_square(operator)?);
        let lambda = operator.problem.lambda.modulus();
        let error = lambda * first.error + lambda * lambda * second.error;
        Ok(Self { of_kernel: first.value, of_square: second.value, error })
    }
}

/// The integral of `f` over the equation's range, cut also at `x`.
fn integral<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
    x: Option<T>,
    effort: Effort<T>,
    f: &mut dyn FnMut(T) -> V,
) -> Result<Integrated<T, V>> {
    let (problem, (a, b)) = (operator.problem, operator.problem.range);
    let mut cuts: Vec<T> = problem.break_points.iter().copied().chain(x).chain([a, b]).collect();
    cuts.sort_by(|&a, &b| compare(a, b));
    cuts.dedup();
    let found = survey_function(f, &cuts, effort)?;
    operator.count(2 * found.evaluations);
    let error = found.error + epsilons::<T>(ROUNDINGS) * found.mass;
    found.fault.map_or(Ok(Integrated { value: found.total, error }), Err)
}

/// K²(x, x).
pub(super) fn square_at<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
    x: T,
) -> Result<V> {
    let kernel = &operator.problem.kernel;
    let effort = Effort {
        negligible: T::zero(),
        tolerance: operator.tolerance * T::of(INNER_SHARE),
        ..operator.effort()
    };
    let found = integral(operator, Some(x), effort, &mut |t| kernel.at(x, t) * kernel.at(t, x));
    found.map(|found| found.value).map_err(|cause| restate(cause, x))
}

/// The limit on the diagonal of a formula such as sin(x − t)/(x − t).
fn beside_diagonal<T: Real, V: Scalar<T>>(problem: &Problem<'_, T, V>, x: T) -> V {
    let step = (T::of(BESIDE_DIAGONAL) * ulp(x)).larger(T::epsilon());
    let (above, below) = ((x + step).smaller(problem.range.1), (x - step).larger(problem.range.0));
    (problem.kernel.at(x, above) + problem.kernel.at(x, below)) * T::of(0.5)
}

fn trace<T: Real, V: Scalar<T>>(operator: &Operator<'_, '_, T, V>) -> Result<Integrated<T, V>> {
    let mut is_undefined = false;
    let mut diagonal = |x: T| {
        let value = operator.problem.kernel.at(x, x);
        let is_hole = value.to_complex().re.is_nan();
        is_undefined |= is_hole;
        if is_hole { beside_diagonal(operator.problem, x) } else { value }
    };
    integral(operator, None, operator.effort(), &mut diagonal).map_err(|cause| match cause {
        Error::NonFiniteValue { x, .. } | Error::Overflow { x } => {
            Error::NonFiniteKernel { x, t: x }
        }
        Error::BudgetExhausted { .. } if is_undefined => Error::Unsupported {
            what: "the determinant of a kernel whose formula cancels at t = x",
            advice: "let the kernel return its limit there",
        },
        cause => cause,
    })
}

fn trace_of_square<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
) -> Result<Integrated<T, V>> {
    // After a failure, zeros let the outer integral end at no cost.
    let mut latest = Ok(V::zero());
    let mut inner = |x: T| {
        if latest.is_ok() {
            latest = square_at(operator, x);
        }
        latest.as_ref().map_or(V::zero(), |&value| value)
    };
    let effort = Effort { budget: OUTER_BUDGET, search: OUTER_SEARCH, ..operator.effort() };
    let outer = integral(operator, None, effort, &mut inner);
    latest.and(outer)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::equation::problem::problem_of;

    #[test]
    fn the_traces_of_a_kinked_kernel_are_zeta_values() {
        let traces =
            Traces::new(&Operator::new(&problem_of(|x, t| x.min(t) * (1.0 - x.max(t))))).unwrap();
        let error = (traces.of_kernel - 1.0 / 6.0).abs() + (traces.of_square - 1.0 / 90.0).abs();
        assert!(error <= traces.error && traces.error < 1e-15);
    }

    #[test]
    fn a_kernel_that_is_undefined_on_the_diagonal_has_its_limit_there() {
        let problem = problem_of(|x, t| (x - t).sin() / (x - t));
        assert!((trace(&Operator::new(&problem)).unwrap().value - 1.0).abs() < 1e-15);
    }
}
