//! What the refinement carries from round to round, and how it chooses the next mesh.

use super::stagnation::{Round, Settling, Stagnation};
use super::trend::Trend;
use super::{Assessment, Attempt, Task};
use crate::adaptive::ROW_EVALUATIONS;
use crate::approx::{Mesh, OpenEnds};
use crate::equation::operator::{Operator, WORDS_PER_UNKNOWN};
use crate::error::{Error, Result};
use crate::real::{Order, Real, Scalar, epsilons};
use crate::side::Side;
use crate::tolerance::Tolerance;

/// A first mesh may be too coarse to have a solution at all. It is halved this often.
const RETRIES: usize = 2;
/// If a row is too long for one survey, the mesh is halved this often, so that it is taken in windows.
const HALVINGS_FOR_WINDOWS: usize = 5;
/// The share of the tolerance that indicators must meet at first. Tuned.
const FIRST_SHARE: f64 = 0.2;
/// After a check that fails, that share falls as the error must, but by between these factors.
const LEAST_TIGHTENING: f64 = 0.5;
const MOST_TIGHTENING: f64 = 1e-3;
/// Panels far better than the worst wait, since their error may be the worst's doing.
const MARKED_SHARE: f64 = 0.02;
/// The safety factor on the fall of the indicators between two solves. Tuned.
const DISCOUNT_SAFETY: f64 = 100.0;
/// The finer solve is never taken to have less than this share of the coarser one's error.
const LEAST_DISCOUNT: f64 = 1e-3;
/// Noise that acts through one mode leaves two solves this many times closer than their error once in fifty cases.
const SCATTER_SAFETY: f64 = 30.0;
/// An indicator below this many roundings of the solution says nothing.
const NOISE: f64 = 24.0;
/// An indicator below this share of the floor is not worth refining.
const FLOOR_SHARE: f64 = 0.25;
/// The floor is believed once two solves differ by less than this many times it.
const FLOOR_DIFFERENCES: f64 = 4.0;
/// Rows are made this many times more accurate than the solution, or by the condition number if
/// that is more.
pub(crate) const LEAST_AMPLIFICATION: f64 = 10.0;
/// Rows are not made more accurate than it takes to bring the floor to this share of the tolerance.
const WANTED_FLOOR: f64 = 0.1;
/// Iterations on one mesh go on to this share of the accuracy that is wanted.
const ITERATION_SHARE: f64 = 0.01;
/// With fewer than two right digits, a solve cannot steer the next.
const LOOSEST_ACCURACY: f64 = 0.01;
/// A check may skip a panel whose amplified error is below this share of the goal.
const NEGLIGIBLE_SHARE: f64 = 0.1;
/// It skips none wider than this share of the first mesh, where something may have been missed.
const WIDEST_SKIPPED: f64 = 1.0 / 64.0;
/// On an infinite range, a mesh of more unknowns than this may be chasing an endless oscillation.
const LARGE_OPEN_MESH: usize = 1500;

/// An attempt, and if it was a check, its difference from the earlier one.
type Checked<T, L> = (Attempt<T, L>, Option<T>);

/// Why a mesh follows the one before.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Purpose {
    /// Some indicators were too large.
    Refine,
    /// The same, but every panel that matters was split, so it serves as a check too.
    RefineAndCheck,
    /// The indicators were met.
    Check,
}

/// A round that has not ended the work.
pub(super) struct Shortfall<'s, T> {
    pub assessment: &'s Assessment<T>,
    pub error: T,
    pub tolerance: T,
    /// From the solve before, if this one was a check.
    pub difference: Option<T>,
}

/// What is carried from round to round.
pub(super) struct State<T> {
    pub mesh: Mesh<T>,
    pub purpose: Purpose,
    /// The share of the tolerance that indicators must meet.
    share: T,
    /// The tolerance, relative to the solution.
    accuracy: T,
    stagnation: Stagnation<T>,
    settling: Settling<T>,
    trend: Trend<T>,
}

impl<T: Real> State<T> {
    pub fn new(mesh: Mesh<T>, accuracy: T) -> Self {
        Self {
            mesh,
            purpose: Purpose::Refine,
            share: T::of(FIRST_SHARE),
            accuracy,
            stagnation: Stagnation::new(),
            settling: Settling::new(),
            trend: Trend::new(),
        }
    }

    /// Solves on the present mesh.
    pub fn attempt<V: Scalar<T>, K: Task<T, V>>(
        &mut self,
        task: &K,
        operator: &Operator<'_, '_, T, V>,
        earlier: &Option<Attempt<T, K::Level>>,
        wanted: Tolerance<T>,
    ) -> Result<Checked<T, K::Level>> {
        let mut retries = if earlier.is_none() { RETRIES } else { 0 };
        let (mut level, assessment) = loop {
            let unknowns = self.mesh.unknowns();
            operator.problem.options.admit::<V>(unknowns, unknowns.min(WORDS_PER_UNKNOWN))?;
            let guide = earlier.as_ref().map(|earlier| &earlier.level);
            let halvings = match task.solve(
                operator,
                &self.mesh,
                guide,
                self.accuracy * T::of(ITERATION_SHARE),
            ) {
                Err(cause) if retries > 0 && may_be_too_coarse(&cause) => 1,
                Err(cause) if retries > 0 && is_too_long_for_a_survey(&cause, &self.mesh) => {
                    HALVINGS_FOR_WINDOWS
                }
                outcome => break outcome?,
            };
            retries -= 1;
            (0..halvings).for_each(|_| self.mesh = self.mesh.halved(|_| true, OpenEnds::Grow));
        };
        let Assessment { local_error, loose_error, floor, scatter, predicted, scale, .. } =
            assessment;
        if let Some(error) = predicted.map(|difference| difference + local_error + floor + scatter)
            && error <= wanted.bound(scale)
        {
            return Ok((Attempt { level, assessment, error }, predicted));
        }
        let (difference, floor) = match (earlier, self.purpose) {
            (Some(coarse), Purpose::Check | Purpose::RefineAndCheck) => {
                let discount = discount(local_error, coarse.assessment.local_error);
                let difference = task.compare(operator, &coarse.level, &mut level, discount);
                (Some(difference), floor + shown_scatter(scatter, difference / discount))
            }
            _ => (None, floor + scatter),
        };
        let error = match self.trend.remainder(difference) {
            Some(remainder) if loose_error > T::zero() => {
                remainder + (local_error - loose_error) + floor
            }
            _ => difference.unwrap_or(local_error) + local_error + floor,
        };
        Ok((Attempt { level, assessment, error }, difference))
    }

    /// Sets the rows' tolerance for the next round, and returns it over the last one.
    pub fn aim_rows<V: Scalar<T>>(
        &mut self,
        operator: &mut Operator<'_, '_, T, V>,
        shortfall: &Shortfall<'_, T>,
    ) -> T {
        let (&Assessment { scale, condition, floor, scatter, .. }, before) =
            (shortfall.assessment, operator.tolerance);
        if scale > T::zero() {
            self.accuracy = (shortfall.tolerance / scale).smaller(T::of(LOOSEST_ACCURACY));
        }
        operator.aim_at(self.accuracy / condition.larger(T::of(LEAST_AMPLIFICATION)));
        // That is a bound, and the floor shows how much of it is needed. Closer rows of a fast wave would only follow its noise.
        let needed = before * shortfall.tolerance * T::of(WANTED_FLOOR) / (floor + scatter);
        operator.tolerance = operator.tolerance.larger(before.smaller(needed));
        operator.tolerance / before
    }

    pub fn has_stagnated(&mut self, shortfall: &Shortfall<'_, T>, rows_ratio: T) -> bool {
        let Shortfall { assessment, tolerance, difference, .. } = *shortfall;
        let is_believed = difference
            .is_some_and(|difference| difference < T::of(FLOOR_DIFFERENCES) * assessment.floor);
        self.stagnation.is_reached(Round {
            tolerance,
            floor: is_believed.then_some(assessment.floor),
            measured: if self.purpose == Purpose::Check { difference } else { None },
            is_tightening: self.share * tolerance >= assessment.floor.larger(assessment.noise()),
            rows_ratio,
        })
    }

    /// Moves on to the next mesh.
    pub fn advance(&mut self, shortfall: &Shortfall<'_, T>) -> Result<()> {
        let Shortfall { assessment, error, tolerance, .. } = *shortfall;
        let (indicators, worst) = (&assessment.indicators, assessment.indicators.largest());
        if self.purpose == Purpose::Check {
            self.share = self.share.smaller(worst / tolerance) * tightening(error, tolerance);
        }
        let goal = (self.share * tolerance)
            .larger(assessment.floor * T::of(FLOOR_SHARE))
            .larger(assessment.noise());
        let refined = self.mesh.refined(indicators, goal.larger(worst * T::of(MARKED_SHARE)));
        let unknowns = self.mesh.unknowns();
        let is_too_slow = self.settling.is_too_slow(error / tolerance, unknowns);
        if (self.settling.is_hopeless(error / assessment.scale, unknowns) || is_too_slow)
            && is_spreading(&self.mesh, &refined)
        {
            let steps = self.settling.fruitless;
            return Err(Error::NoConvergence { what: "the solution toward infinity", steps });
        }
        let mesh = &self.mesh;
        // Errors that are only bounded, as those of a determinant are, add up over all panels.
        let matters = |panel: usize| {
            assessment.loose_error > T::zero()
                || needs_second_look(
                    indicators.panels[panel] * assessment.condition,
                    goal,
                    mesh.width(panel) / mesh.detail,
                )
        };
        (self.mesh, self.purpose) = if refined.panels() == mesh.panels() {
            (mesh.halved(matters, OpenEnds::Grow), Purpose::Check)
        } else if serves_as_check(mesh, &refined, matters) {
            (refined, Purpose::RefineAndCheck)
        } else {
            (refined, Purpose::Refine)
        };
        Ok(())
    }
}

impl<T: Real> Assessment<T> {
    fn noise(&self) -> T {
        epsilons::<T>(NOISE) * self.scale
    }
}

fn may_be_too_coarse(cause: &Error) -> bool {
    matches!(cause, Error::Singular { .. } | Error::NoSolutionFound { .. })
}

fn is_too_long_for_a_survey<T: Real>(cause: &Error, mesh: &Mesh<T>) -> bool {
    mesh.is_finite()
        && matches!(cause, Error::BudgetExhausted { what, .. } if *what == ROW_EVALUATIONS)
}

/// The difference of two solves is the coarse one's error. The fine one's is this share of that,
/// since it is smaller as its indicators are.
fn discount<T: Real>(fine: T, coarse: T) -> T {
    T::one().smaller((T::of(DISCOUNT_SAFETY) * fine / coarse).larger(T::of(LEAST_DISCOUNT)))
}

/// What is left of a bound on the `scatter`, given the `difference` of two solves.
fn shown_scatter<T: Real>(scatter: T, difference: T) -> T {
    scatter.smaller(T::of(SCATTER_SAFETY) * difference)
}

fn tightening<T: Real>(error: T, tolerance: T) -> T {
    (tolerance / error).smaller(T::of(LEAST_TIGHTENING)).larger(T::of(MOST_TIGHTENING))
}

/// Whether a check must split a panel with this amplified `error` and this share of the first mesh.
fn needs_second_look<T: Real>(error: T, goal: T, share: T) -> bool {
    error > goal * T::of(NEGLIGIBLE_SHARE) || share > T::of(WIDEST_SKIPPED)
}

/// Whether `refined` splits every panel that `matters`. A check would also move an open end.
fn serves_as_check<T: Real>(
    mesh: &Mesh<T>,
    refined: &Mesh<T>,
    matters: impl Fn(usize) -> bool,
) -> bool {
    let is_split =
        |panel: usize| refined.edges[refined.locate(mesh.edges[panel]) + 1] < mesh.edges[panel + 1];
    mesh.is_finite() && (0..mesh.panels()).all(|panel| is_split(panel) || !matters(panel))
}

/// Whether an open mesh is still growing, or is already large.
fn is_spreading<T: Real>(mesh: &Mesh<T>, refined: &Mesh<T>) -> bool {
    let grows = |side: Side| refined.end(side) != mesh.end(side);
    mesh.open_sides().any(|side| grows(side) || mesh.unknowns() > LARGE_OPEN_MESH)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_discount_takes_a_hundredfold_fall_and_has_a_limit() {
        assert_eq!(
            [1.0, 100.0, 400.0, 1e9].map(|coarse| discount(1.0, coarse)),
            [1.0, 1.0, 0.25, 1e-3]
        );
        assert_eq!(discount(0.0, 0.0), 1.0);
        assert_eq!([shown_scatter(99.0, 1.0), shown_scatter(9.0, 1.0)], [30.0, 9.0]);
    }

    #[test]
    fn a_failed_check_tightens_the_goal_within_limits() {
        assert_eq!([1.1, 8.0, 1e9].map(|error| tightening(error, 1.0)), [0.5, 0.125, 1e-3]);
    }

    #[test]
    fn a_check_skips_only_narrow_panels_of_negligible_error() {
        assert!(!needs_second_look(0.09, 1.0, 0.015));
        assert!(needs_second_look(0.11, 1.0, 0.015) && needs_second_look(0.0, 1.0, 0.016));
    }

    #[test]
    fn a_refinement_is_a_check_if_it_splits_all_that_matters_on_a_finite_range() {
        let serves = |b: f64, matters: fn(usize) -> bool| {
            let mesh = Mesh::new((0.0, b), [1.0]);
            serves_as_check(&mesh, &mesh.halved(|panel| panel == 0, OpenEnds::Stay), matters)
        };
        assert!(serves(2.0, |panel| panel == 0) && !serves(2.0, |_| true));
        assert!(!serves(f64::INFINITY, |panel| panel == 0));
    }

    #[test]
    fn only_an_open_mesh_spreads() {
        let mesh = |b: f64, panels: i32| Mesh::new((0.0, b), (1..panels).map(f64::from));
        let (small, large, finite) =
            (mesh(f64::INFINITY, 93), mesh(f64::INFINITY, 94), mesh(99.0, 94));
        assert!(
            is_spreading(&small, &small.halved(|_| false, OpenEnds::Grow))
                && is_spreading(&large, &large)
        );
        assert!(!is_spreading(&small, &small) && !is_spreading(&finite, &finite));
    }

    #[test]
    fn only_a_missing_solution_is_blamed_on_the_mesh() {
        assert!(
            may_be_too_coarse(&Error::NoSolutionFound { steps: 1 })
                && !may_be_too_coarse(&Error::Cancelled)
        );
    }
}
