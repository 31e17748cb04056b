//! The traces of K and K², by integration of the kernel itself.

use crate::adaptive::{Effort, survey_inexact};
use crate::approx::narrowest_at;
use crate::equation::operator::diagonal::{self, Mended};
use crate::equation::operator::{Operator, restate, survey_through_noise};
use crate::error::{Error, Result};
use crate::real::{Order, Real, Scalar, compare, epsilons};

/// An inner integral gets this share of the tolerance, so that the outer one sees no noise.
const INNER_SHARE: f64 = 0.01;
/// The outer integral's budget and search. Each of its samples is a whole survey, so they are small.
const OUTER_BUDGET: usize = 20_000;
const OUTER_SEARCH: usize = 64;
/// The rounding of an integral, in epsilons of its mass: of the values, the weights and the sum.
const ROUNDINGS: f64 = 3.0;

pub(super) struct Traces<T, V> {
    pub of_kernel: V,
    pub of_square: V,
    /// What their errors add to that of the determinant's logarithm.
    pub error: T,
    /// Whether the formula cancels beside the diagonal.
    pub is_unsound: bool,
}

struct Integrated<T, V> {
    value: V,
    error: T,
}

impl<T: Real, V: Scalar<T>> Traces<T, V> {
    pub fn new(operator: &Operator<'_, '_, T, V>) -> Result<Self> {
        let is_unsound = diagonal::is_unsound(operator.problem);
        let (first, second) =
            (trace(operator, is_unsound)?, trace_of_square(operator, is_unsound)?);
        let lambda = operator.problem.lambda.modulus();
        let error = lambda * first.error + lambda * lambda * second.error;
        Ok(Self { of_kernel: first.value, of_square: second.value, error, is_unsound })
    }
}

/// The integral of `f` over the equation's range, cut also at `x`. It gives an error with each value,
/// which counts if the kernel `is_unsound`.
fn integral<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
    x: Option<T>,
    effort: Effort<T>,
    is_unsound: bool,
    f: &mut dyn FnMut(T) -> (V, T),
) -> Result<Integrated<T, V>> {
    let (problem, (a, b)) = (operator.problem, operator.problem.range);
    let mut cuts: Vec<T> = problem
        .break_points
        .iter()
        .copied()
        .chain(operator.features.places())
        .chain(x)
        .chain([a, b])
        .collect();
    cuts.sort_by(|&a, &b| compare(a, b));
    cuts.dedup();
    let found = if is_unsound {
        survey_inexact(f, &cuts, effort)?
    } else {
        let mut row = |points: &[T], values: &mut [V]| {
            values.iter_mut().zip(points).for_each(|(value, &t)| *value = f(t).0)
        };
        survey_through_noise(&mut row, &cuts, effort, false)?
    };
    operator.count(2 * found.evaluations)?;
    let error = found.error + epsilons::<T>(ROUNDINGS) * found.mass;
    found.fault.map_or(Ok(Integrated { value: found.total, error }), Err)
}

/// K²(x, x), and its error.
pub(super) fn square_at<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
    x: T,
    is_unsound: bool,
) -> Result<(V, T)> {
    // Only the last rungs of a tail come this far, and another could not start from there.
    if x.abs() > T::max_value().sqrt().sqrt() * operator.features.unit.larger(T::one())
        && (operator.problem.range.1 - operator.problem.range.0).is_infinite()
    {
        return Ok((V::zero(), T::zero()));
    }
    let kernel = &operator.problem.kernel;
    let effort = Effort {
        negligible: negligible(operator, 2) * T::of(INNER_SHARE) / reach(operator, x),
        tolerance: operator.tolerance * T::of(INNER_SHARE),
        // Each sample is two calls.
        budget: operator.effort().budget.min(operator.ration(usize::MAX).div_ceil(2)),
        ..operator.effort()
    };
    let product = |t: T| kernel.at(x, t) * kernel.at(t, x);
    let mended = is_unsound.then(|| Mended::new(operator.problem, &product, x));
    let mut f = |t: T| {
        mended.as_ref().map_or_else(|| (product(t), T::zero()), |mended| mended.at(&product, t))
    };
    let (a, b) = operator.problem.range;
    let has_room = (x - a).smaller(b - x) > narrowest_at(x);
    let found = integral(operator, has_room.then_some(x), effort, is_unsound, &mut f);
    match found.map_err(|cause| restate(cause, x)) {
        Err(Error::NonFiniteKernel { .. }) if operator.lies_beyond_all_weight(x)? => {
            Ok((V::zero(), T::zero()))
        }
        found => found.map(|found| (found.value, found.error)),
    }
}

/// The error that does not matter in the trace of this `power` of K. The logarithm's own counts, not a relative one.
fn negligible<T: Real, V: Scalar<T>>(operator: &Operator<'_, '_, T, V>, power: i32) -> T {
    operator.tolerance
        / operator
            .problem
            .lambda
            .modulus()
            .larger(T::min_positive_value().sqrt().sqrt())
            .powi(power)
}

/// The length that a sample of the diagonal at `x` stands for, at most.
fn reach<T: Real, V: Scalar<T>>(operator: &Operator<'_, '_, T, V>, x: T) -> T {
    let (a, b) = operator.problem.range;
    if (b - a).is_finite() {
        (x - a).smaller(b - x).larger((b - a) * T::epsilon())
    } else {
        x.abs().larger(operator.features.unit)
    }
}

/// A formula such as sin(x − t)/(x − t) has its limit taken.
fn trace<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
    is_unsound: bool,
) -> Result<Integrated<T, V>> {
    let problem = operator.problem;
    let limit_at = |x: T| {
        let row = |t: T| problem.kernel.at(x, t);
        Mended::new(problem, &row, x).at(&row, x)
    };
    let mut on_diagonal = |x: T| match problem.kernel.at(x, x) {
        value if value.size().is_nan() => limit_at(x),
        // The numerator's rounding can leave something to divide by zero. A true pole has no limit.
        value if value.size().is_infinite() => {
            let (limit, error) = limit_at(x);
            if error < T::epsilon().sqrt() * limit.size() {
                (limit, error)
            } else {
                (value, T::zero())
            }
        }
        value => (value, T::zero()),
    };
    integral(operator, None, operator.effort(), is_unsound, &mut on_diagonal).map_err(|cause| {
        match cause {
            Error::NonFiniteValue { x, .. } | Error::Overflow { x, .. } => {
                Error::NonFiniteKernel { x, t: x }
            }
            cause => cause,
        }
    })
}

fn trace_of_square<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
    is_unsound: bool,
) -> Result<Integrated<T, V>> {
    // After a failure, zeros let the outer integral end at no cost.
    let mut latest = Ok((V::zero(), T::zero()));
    let mut inner = |x: T| {
        if latest.is_ok() {
            latest = square_at(operator, x, is_unsound);
        }
        latest.clone().unwrap_or((V::zero(), T::zero()))
    };
    let effort = Effort {
        negligible: negligible(operator, 2),
        budget: OUTER_BUDGET,
        search: OUTER_SEARCH,
        ..operator.effort()
    };
    let outer = integral(operator, None, effort, true, &mut inner);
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
        assert!((trace(&Operator::new(&problem), true).unwrap().value - 1.0).abs() < 1e-14);
    }
}
