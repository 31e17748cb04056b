//! Solving again with whole rows, where compression may be what stood in the way.
//!
//! Its error is a few times that of rounding. And a window can lie wholly where a formula has broken
//! down, which only a survey from outside can bridge.

use crate::equation::operator::Operator;
use crate::error::{Error, Result};
use crate::real::{Real, Scalar};

/// Whole rows are tried if the error was within this factor of the tolerance.
const NEAR_MISS: f64 = 20.0;
/// They take seconds on this many unknowns, or on this many in a march.
const MOST_UNKNOWNS: usize = 6000;
const MOST_MARCHED: usize = 20_000;

type Solver<'s, 'p, 'a, T, V, A> =
    dyn FnMut(&mut Operator<'p, 'a, T, V>, &mut Option<A>) -> Result<()> + 's;

/// Runs `solve`, which leaves its answer or its attempt in `best`. An attempt has so many `unknowns`.
pub(crate) fn with_dense_fallback<'p, 'a, T: Real, V: Scalar<T>, A>(
    operator: &mut Operator<'p, 'a, T, V>,
    best: &mut Option<A>,
    unknowns: fn(&A) -> usize,
    solve: &mut Solver<'_, 'p, 'a, T, V, A>,
) -> Result<()> {
    let (tolerance, unit) = (operator.tolerance, operator.unit);
    let Err(cause) = solve(operator, best) else { return Ok(()) };
    let most = if operator.problem.is_volterra { MOST_MARCHED } else { MOST_UNKNOWNS };
    if !(operator.has_compressed()
        && deserves_whole_rows(&cause)
        && best.as_ref().map_or(0, unknowns) <= most)
    {
        return Err(cause);
    }
    (operator.may_compress, operator.tolerance, operator.unit) = (false, tolerance, unit);
    let mut second = None;
    solve(operator, &mut second)
        .map_err(|next| if next == Error::Cancelled { next } else { cause })?;
    operator.set_compressed(false);
    *best = second;
    Ok(())
}

fn deserves_whole_rows(cause: &Error) -> bool {
    match *cause {
        Error::ToleranceUnreachable { error, tolerance, .. } => error <= NEAR_MISS * tolerance,
        Error::NonFiniteKernel { .. } | Error::UndeclaredSingularity => true,
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::equation::problem::problem_of;

    #[test]
    fn a_near_miss_on_few_unknowns_is_solved_again_and_no_longer_counts_as_compressed() {
        let is_solved = |error: f64, unknowns: usize| {
            let (problem, mut best) = (problem_of(|_, _| 0.0), None);
            let mut operator = Operator::new(&problem);
            let outcome = with_dense_fallback(
                &mut operator,
                &mut best,
                |&unknowns| unknowns,
                &mut |operator, best| {
                    operator.set_compressed(true);
                    *best = Some(unknowns);
                    if operator.may_compress {
                        Err(Error::ToleranceUnreachable { error, tolerance: 1.0, x: None })
                    } else {
                        Ok(())
                    }
                },
            );
            outcome.is_ok() && !operator.has_compressed()
        };
        assert!(is_solved(20.0, 6000) && !is_solved(21.0, 6000) && !is_solved(20.0, 6001));
    }
}
