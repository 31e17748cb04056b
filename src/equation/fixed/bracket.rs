//! The spline and Simpson solutions of one equation, and the check of their bracket.
//!
//! Simpson's solution misses the true one by e, where e − λKe is the rule's error on each row
//! k(x, ·)u. The samples estimate that error as they do for an integral, and one more solve turns
//! it into an estimate of e (deferred correction).

use super::{NystromSolution, NystromSystem, Scheme};
use crate::equation::operator::for_each_row;
use crate::equation::problem::Problem;
use crate::error::Result;
use crate::linalg::LinearSolver;
use crate::real::{Order, Real, max_modulus};
use crate::rule::{Bracket, Evidence, Rule, SimpsonCheck};
use crate::spline::Partition;
use crate::sum::sum_pairs;

/// The second pass shows the first term of a series. The whole is taken as this many times that.
const SERIES_SAFETY: f64 = 2.0;
/// The estimate of the inverse's norm is a lower bound, which is rarely off by more than this.
const NORM_SAFETY: f64 = 2.0;

/// The solutions by the spline rule and by Simpson's, which usually lie on opposite sides of the
/// true one. Made by [`Fredholm::bracket`](crate::Fredholm::bracket).
#[derive(Clone, Debug)]
pub struct SolutionBracket<'a, T: Real = f64> {
    spline: NystromSolution<'a, T>,
    simpson: NystromSolution<'a, T>,
    uniform: bool,
    correction: Option<Correction<T>>,
}

/// The estimate of e at Simpson's nodes, and how far it may be off at any of them.
#[derive(Clone, Debug)]
struct Correction<T> {
    check: SimpsonCheck<T>,
    values: Vec<T>,
    doubt: T,
    rounding: T,
}

impl<'a, T: Real> SolutionBracket<'a, T> {
    pub(crate) fn new(
        problem: &Problem<'a, T, T>,
        partition: &Partition<T>,
        solver: LinearSolver,
    ) -> Result<Self> {
        let solve = |rule: Rule<T>| {
            NystromSystem::with_solution(problem, Scheme::plain(problem, &rule)?, solver)
        };
        let (nystrom, simpson) = solve(Rule::simpson(partition))?;
        let correction = SimpsonCheck::new(partition)
            .map(|check| Correction::new(check, &nystrom, &simpson))
            .transpose()?;
        drop(nystrom);
        let spline = solve(Rule::quasi_interpolant(partition))?.1;
        Ok(Self { spline, simpson, uniform: partition.is_uniform(), correction })
    }

    /// The solution by the spline rule.
    pub fn spline(&self) -> &NystromSolution<'a, T> {
        &self.spline
    }

    /// The solution by Simpson's rule.
    pub fn simpson(&self) -> &NystromSolution<'a, T> {
        &self.simpson
    }

    /// Both values at `x`, with their interval, its check and their blend.
    ///
    /// # Errors
    /// As for [`NystromSolution::try_eval`].
    #[inline(never)]
    pub fn at(&self, x: T) -> Result<Bracket<T>> {
        let row = self.simpson.row(x)?;
        let value = self.simpson.interpolate(x, &row)?;
        let evidence = self.correction.as_ref().map(|correction| {
            let local = weigh_row(&correction.check, &self.simpson, &row, &correction.values);
            let reach = row.iter().fold(T::zero(), |sum, m| sum + m.abs());
            Evidence {
                correction: local.correction + sum_pairs(&row, &correction.values, |m, e| m * e),
                doubt: local.doubt + reach * correction.doubt,
                rounding: local.rounding + reach * correction.rounding + T::epsilon() * value.abs(),
            }
        });
        Ok(Bracket::new(self.spline.try_eval(x)?, value, self.uniform, evidence))
    }
}

/// The evidence on λk(x, ·)(u + `shift`), given that x's weighted `row`.
fn weigh_row<T: Real>(
    check: &SimpsonCheck<T>,
    solution: &NystromSolution<'_, T>,
    row: &[T],
    shift: &[T],
) -> Evidence<T> {
    let (nodes, weights) = (solution.scheme.rule.node_slice(), solution.scheme.rule.weight_slice());
    let values: Vec<T> =
        (0..row.len()).map(|j| row[j] / weights[j] * (solution.values[j] + shift[j])).collect();
    check.weigh(nodes, weights, &values)
}

impl<T: Real> Correction<T> {
    fn new(
        check: SimpsonCheck<T>,
        nystrom: &NystromSystem<'_, T>,
        solution: &NystromSolution<'_, T>,
    ) -> Result<Self> {
        let nodes = solution.scheme.rule.node_slice();
        let weigh_rows = |shift: &[T]| -> Result<Vec<Evidence<T>>> {
            for_each_row(nodes.len(), nodes.len(), &|i| {
                Ok(weigh_row(&check, solution, &solution.row(nodes[i])?, shift))
            })
        };
        let first: Vec<T> =
            weigh_rows(&vec![T::zero(); nodes.len()])?.iter().map(|row| row.correction).collect();
        let values = nystrom.system.solve(&first)?;

        // The rule errs on e as well as on u. A second pass shows by how much.
        let (mut doubt, mut rounding) = (T::zero(), T::zero());
        for (row, first) in weigh_rows(&values)?.into_iter().zip(first) {
            doubt = doubt.larger(row.doubt + T::of(SERIES_SAFETY) * (row.correction - first).abs());
            rounding = rounding.larger(row.rounding);
        }
        let growth = T::of(NORM_SAFETY) * nystrom.system.inverse_norm();
        let rounding = growth * (rounding + T::epsilon() * max_modulus(&solution.values));
        Ok(Self { check, values, doubt: growth * doubt, rounding })
    }
}
