//! The loop that every solver on a whole mesh shares.
//!
//! Panels are refined until their own indicators meet the tolerance. Then the problem is solved again with the panels
//! halved. The difference shows what no local indicator can, such as how an ill-conditioned equation amplifies small
//! errors, and it is part of the estimate. Where the panels resolve the kernel, a [`Task`] can bound that difference, and
//! the second solve is left out.
//!
//! The [`state`] chooses each mesh. [`stagnation`] says when to give up, and [`trend`] what is left of a steady error. A solve
//! that fails while compressed may get a dense [`fallback`]. [`check_points`] are where residuals are taken. A march uses
//! some of these too.
//!
//! - A *level* is the result on one mesh, and a *check* is a level that is there to be compared with the one before.

mod check_points;
mod fallback;
mod stagnation;
mod state;
mod trend;

use crate::approx::{Indicators, Mesh, order};
use crate::equation::operator::{Audit, Operator};
use crate::error::{Error, Result};
use crate::real::{Real, Scalar};
pub(super) use check_points::{at_edge, largest_beyond, strictly_between};
pub(super) use fallback::with_dense_fallback;
pub(super) use stagnation::{Round, Stagnation, unreachable};
pub(super) use state::LEAST_AMPLIFICATION;
use state::{Shortfall, State};

/// The error of a solution over the largest that its panels show, since that is only sampled. Tuned.
pub(super) const LOCAL_SAFETY: f64 = 2.0;
/// Enough for an open end to grow to the type's limit. The budget of memory ends most work sooner.
const MOST_ROUNDS: usize = 400;
/// Audits are thorough once the indicators are within this factor of the tolerance, since the next solve may be the last.
const NEAR_THE_END: f64 = 1e5;

/// The judgement of one solve.
#[derive(Clone, Debug)]
pub(super) struct Assessment<T> {
    pub indicators: Indicators<T>,
    /// The error that the indicators stand for.
    pub local_error: T,
    /// The part of that which is only a bound. Differences that fall steadily take its place.
    pub loose_error: T,
    /// A bound on the difference that a check would show, if the panels resolve the kernel.
    pub predicted: Option<T>,
    /// The error that no refinement removes: rounding, and that of the rows.
    pub floor: T,
    /// A bound on what the kernel's noise adds to that. Each mesh meets other noise, so a check shows how much it is.
    pub scatter: T,
    /// What the relative tolerance refers to.
    pub scale: T,
    pub condition: T,
}

/// One kind of problem.
pub(super) trait Task<T: Real, V: Scalar<T>> {
    type Level;
    /// Solves on a mesh, perhaps with the help of an `earlier` solve, to a relative `accuracy`.
    fn solve(
        &self,
        operator: &Operator<'_, '_, T, V>,
        mesh: &Mesh<T>,
        earlier: Option<&Self::Level>,
        accuracy: T,
    ) -> Result<(Self::Level, Assessment<T>)>;
    /// The [`Operator::unit`], given the `scale` of the latest solve.
    fn unit(&self, operator: &Operator<'_, '_, T, V>, scale: T) -> T;
    /// The error of the finer of two solves: their difference, times `discount` if the indicators
    /// can be trusted that far. The finer one may keep the details.
    fn compare(
        &self,
        operator: &Operator<'_, '_, T, V>,
        coarse: &Self::Level,
        fine: &mut Self::Level,
        discount: T,
    ) -> T;
}

/// A solve with the estimate of its error.
pub(super) struct Attempt<T, L> {
    pub level: L,
    pub assessment: Assessment<T>,
    pub error: T,
}

/// Refines from `mesh` until the tolerance is met. `best` ends as the answer, or the best attempt.
pub(super) fn run<T: Real, V: Scalar<T>, K: Task<T, V>>(
    task: &K,
    operator: &mut Operator<'_, '_, T, V>,
    mesh: Mesh<T>,
    best: &mut Option<Attempt<T, K::Level>>,
) -> Result<()> {
    let unknowns =
        |best: &Attempt<T, K::Level>| best.assessment.indicators.panels.len() * order::<T>();
    with_dense_fallback(operator, best, unknowns, &mut |operator, best| {
        refine(task, operator, mesh.clone(), best)
    })
}

fn refine<T: Real, V: Scalar<T>, K: Task<T, V>>(
    task: &K,
    operator: &mut Operator<'_, '_, T, V>,
    mesh: Mesh<T>,
    best: &mut Option<Attempt<T, K::Level>>,
) -> Result<()> {
    let options = &operator.problem.options;
    let wanted = options.tolerances.resolve()?;
    let mut state = State::new(mesh, wanted.relative);
    operator.aim_at(wanted.relative * T::of(1.0 / LEAST_AMPLIFICATION));
    operator.audit = Audit::Brief;
    for _ in 0..MOST_ROUNDS {
        let (attempt, difference) = state.attempt(task, operator, best, wanted)?;
        let Attempt { assessment, error, .. } = &*best.insert(attempt);
        let (unknowns, error) = (state.mesh.unknowns(), *error);
        operator.report(unknowns, error)?;
        let tolerance = wanted.bound(assessment.scale);
        let is_audited = operator.audit == Audit::Thorough
            || !(operator.may_compress && operator.has_compressed());
        if is_audited && has_converged(difference, error, tolerance) {
            return Ok(());
        } else if is_near_the_end(assessment.local_error, tolerance) {
            operator.audit = Audit::Thorough;
        }
        operator.unit = task.unit(operator, assessment.scale);
        let shortfall = Shortfall { assessment, error, tolerance, difference };
        let rows_ratio = state.aim_rows(operator, &shortfall);
        if state.has_stagnated(&shortfall, rows_ratio) {
            return Err(unreachable(operator, error, tolerance));
        }
        state.advance(&shortfall)?;
    }
    Err(Error::NoConvergence { what: "the refinement of the mesh", steps: MOST_ROUNDS })
}

/// Whether the error is small, and a check has had its say in that.
fn has_converged<T: Real>(difference: Option<T>, error: T, tolerance: T) -> bool {
    difference.is_some() && error <= tolerance
}

fn is_near_the_end<T: Real>(error: T, tolerance: T) -> bool {
    error <= tolerance * T::of(NEAR_THE_END)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_error_counts_only_after_a_check() {
        assert!(is_near_the_end(1e5, 1.0) && !is_near_the_end(1.1e5, 1.0));
        assert!(
            has_converged(Some(0.5), 1.0, 1.0)
                && !has_converged(None, 0.0, 1.0)
                && !has_converged(Some(0.5), 1.1, 1.0)
        );
    }
}
