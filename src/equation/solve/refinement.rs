//! The loop that every solver on a whole mesh shares.
//!
//! Panels are refined until their own indicators meet the tolerance. Then the problem is solved
//! again with the panels halved. The difference shows what no local indicator can, such as how an
//! ill-conditioned equation amplifies small errors, and it is part of the estimate.

use super::course::{Course, LEAST_AMPLIFICATION, Purpose, Shortfall};
use super::second_chance::with_second_chance;
use super::stall::unreachable;
use crate::equation::operator::{Audit, Operator};
use crate::equation::space::{Indicators, Mesh, order};
use crate::error::{Error, Result};
use crate::real::{Real, Scalar};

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
    /// The next `mesh`, made finer still where the latest solve shows that it cannot do.
    fn skip_ahead(
        &self,
        _operator: &Operator<'_, '_, T, V>,
        _latest: &Assessment<T>,
        _mesh: &Mesh<T>,
    ) -> Option<Mesh<T>> {
        None
    }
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
    with_second_chance(operator, best, unknowns, &mut |operator, best| {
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
    let mut course = Course::new(mesh, wanted.relative);
    operator.aim_at(wanted.relative * T::of(1.0 / LEAST_AMPLIFICATION));
    operator.audit = Audit::Brief;
    for _ in 0..MOST_ROUNDS {
        let (attempt, difference) = course.attempt(task, operator, best)?;
        let Attempt { assessment, error, .. } = &*best.insert(attempt);
        let (unknowns, error) = (course.mesh.unknowns(), *error);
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
        let rows_ratio = course.aim_rows(operator, &shortfall);
        if course.has_stalled(&shortfall, rows_ratio) {
            return Err(unreachable(operator, error, tolerance));
        }
        course.advance(&shortfall)?;
        if let Some(mesh) = task.skip_ahead(operator, assessment, &course.mesh) {
            (course.mesh, course.purpose) = (mesh, Purpose::Refine);
        }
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
