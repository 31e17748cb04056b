//! The loop that every solver on a whole mesh shares.
//!
//! Panels are refined until their own indicators meet the tolerance. Then the problem is solved
//! again with the panels halved. The difference shows what no local indicator can, such as how an
//! ill-conditioned equation amplifies small errors, and it is part of the estimate.

use super::mesh::{Indicators, Mesh};
use super::operator::Operator;
use super::options::Progress;
use crate::error::{Error, Result};
use crate::real::{Order, Real, Scalar};

pub(super) const DEFAULT_UNKNOWNS: usize = 6000;
const MOST_ROUNDS: usize = 400;
/// The share of the tolerance that indicators must meet at first.
const FIRST_SHARE: f64 = 0.2;
/// Panels far better than the worst wait, since their error may be the worst's doing.
const MARKED_SHARE: f64 = 0.02;
/// The safety factor on the fall of the indicators between two solves, and the most that is claimed.
const DISCOUNT: (f64, f64) = (100.0, 1e-3);
/// An indicator below this many roundings of the solution says nothing.
const NOISE: f64 = 24.0;
/// A first mesh may be too coarse to have a solution at all. It is halved this often.
const RETRIES: usize = 2;
/// On an infinite range, so many rounds without the error halving show a solution that does not
/// settle, if the mesh is still spreading or has the second number of unknowns.
const STALL: (usize, usize) = (24, 1500);

/// The judgement of one solve.
#[derive(Clone, Debug)]
pub(super) struct Assessment<T> {
    pub indicators: Indicators<T>,
    /// The error that the indicators stand for.
    pub local_error: T,
    /// The error that no refinement removes: rounding, and that of the rows.
    pub floor: T,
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

/// The error for a tolerance that more work would not meet.
pub(super) fn unreachable<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
    error: T,
    tolerance: T,
) -> Error {
    if operator.has_met_singularity() {
        return Error::UndeclaredSingularity;
    }
    Error::ToleranceUnreachable { error: error.as_f64(), tolerance: tolerance.as_f64(), x: None }
}

/// Refines from `mesh` until the tolerance is met. `best` ends as the answer, or the best attempt.
pub(super) fn run<T: Real, V: Scalar<T>, K: Task<T, V>>(
    task: &K,
    operator: &mut Operator<'_, '_, T, V>,
    mut mesh: Mesh<T>,
    best: &mut Option<Attempt<T, K::Level>>,
) -> Result<()> {
    let options = &operator.problem.options;
    let crate::tolerance::Tolerance { relative, absolute } = options.tolerances.resolve()?;
    let (mut share, mut accuracy) = (T::of(FIRST_SHARE), relative);
    let (mut is_check, mut retries, mut last_difference) = (false, 0, T::infinity());
    // Whether the indicators were met, so that the present mesh is there only to check them.
    let mut is_forced = false;
    let (mut least_error, mut fruitless) = (T::infinity(), 0);
    operator.aim_at(accuracy * T::of(0.1));
    for _ in 0..MOST_ROUNDS {
        options.admit::<V>(mesh.unknowns(), DEFAULT_UNKNOWNS, 2 * mesh.unknowns())?;
        let (mut level, assessment) = match task.solve(
            operator,
            &mesh,
            best.as_ref().map(|best| &best.level),
            accuracy * T::of(0.01),
        ) {
            Err(Error::Singular { .. } | Error::NoSolutionFound { .. })
                if best.is_none() && retries < RETRIES =>
            {
                (mesh, retries) = (mesh.halved(|_| true, [true; 2]), retries + 1);
                continue;
            }
            outcome => outcome?,
        };
        let Assessment { local_error, floor, scale, condition, .. } = assessment;
        let tolerance = absolute.larger(relative * scale / (T::one() + relative));
        let coarse = best.take().filter(|_| is_check);
        let difference = coarse.as_ref().map(|coarse| {
            // The difference is the coarse solve's error. The fine one's is smaller as its indicators are.
            let progress = T::of(DISCOUNT.0) * local_error / coarse.assessment.local_error;
            task.compare(
                operator,
                &coarse.level,
                &mut level,
                T::one().smaller(progress.larger(T::of(DISCOUNT.1))),
            )
        });
        let error = difference.unwrap_or(local_error) + local_error + floor;
        let indicators = &best.insert(Attempt { level, assessment, error }).assessment.indicators;
        options.report(Progress {
            unknowns: mesh.unknowns(),
            evaluations: operator.evaluations(),
            error,
        })?;
        if is_check && error <= tolerance {
            return Ok(());
        }

        operator.unit = task.unit(operator, scale);
        let (rows_before, noise) = (operator.tolerance, T::of(NOISE) * T::epsilon() * scale);
        accuracy =
            if scale > T::zero() { (tolerance / scale).smaller(T::of(0.01)) } else { accuracy };
        operator.aim_at(accuracy / condition.larger(T::of(10.0)));
        let rows_improve = operator.tolerance < rows_before * T::of(0.25);
        if floor > tolerance
            && !rows_improve
            && difference.is_some_and(|difference| difference < T::of(4.0) * floor)
        {
            return Err(unreachable(operator, error, tolerance));
        }
        if let Some(difference) = difference.filter(|_| is_forced) {
            if difference > last_difference * T::of(0.7)
                && share * tolerance < floor.larger(noise)
                && !rows_improve
            {
                return Err(unreachable(operator, error, tolerance));
            }
            share = share.smaller(indicators.largest() / tolerance)
                * (tolerance / error).smaller(T::of(0.5)).larger(T::of(1e-3));
            last_difference = difference;
        }
        let goal = (share * tolerance).larger(floor * T::of(0.25)).larger(noise);
        let refined =
            mesh.refined(indicators, goal.larger(indicators.largest() * T::of(MARKED_SHARE)));
        let is_progress = error / scale < least_error * T::of(0.5);
        (least_error, fruitless) =
            if is_progress { (error / scale, 0) } else { (least_error, fruitless + 1) };
        let grows = refined.end(0) < mesh.end(0) || refined.end(1) > mesh.end(1);
        let is_large = (mesh.is_open(0) || mesh.is_open(1)) && mesh.unknowns() > STALL.1;
        if fruitless > STALL.0 && (grows || is_large) && error > scale * T::of(0.01) {
            return Err(Error::NoConvergence {
                what: "the solution toward infinity",
                steps: fruitless,
            });
        }
        // Narrow panels whose error is negligible even when amplified need no second look.
        let matters = |panel: usize| {
            indicators.panels[panel] * condition > goal * T::of(0.1)
                || mesh.width(panel) * T::of(64.0) > mesh.extent
        };
        let is_split = |panel: usize| {
            refined.edges[refined.locate(mesh.edges[panel]) + 1] < mesh.edges[panel + 1]
        };
        // A refinement that halves every panel that matters serves as the check too.
        is_check = !mesh.is_open(0)
            && !mesh.is_open(1)
            && (0..mesh.panels()).all(|panel| is_split(panel) || !matters(panel));
        is_forced = refined.panels() == mesh.panels();
        is_check |= is_forced;
        mesh = if is_forced { mesh.halved(matters, [true; 2]) } else { refined };
    }
    Err(Error::NoConvergence { what: "the refinement of the mesh", steps: MOST_ROUNDS })
}
