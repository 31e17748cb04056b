//! Systems, integro-differential equations, and Volterra equations of the first kind.
//!
//! All three are a [`Coupling`], in which each kernel is one of the [`terms`] of the one operator. [`model`] looks
//! them over, and a [`field`] holds the components. [`rows`] takes an equation at one of its [`places`],
//! and [`equations`] solves those of a run of panels, in [`units`] that suit each component. [`whole`]
//! makes that a task of the refinement, and [`steps`] a march, which watches for hidden [`growth`].
//! [`accounts`] keeps each component's error. [`boundedness`] judges the data of the first kind, and [`degeneracy`] its kernel.
//!
//! - A *link* is an equation that carries u or u′ over an edge. On the first panel, the conditions take their place.
//! - A row's *gauge* is the size of its weights on its own component and panel. Divided by it, the row is in the units of u.

mod accounts;
mod boundedness;
mod degeneracy;
mod equations;
mod field;
mod growth;
mod model;
mod places;
mod rows;
mod steps;
mod terms;
mod units;
mod whole;

use super::collocation::is_as_good_as_singular;
use super::march::{self, INNER_SHARE};
use super::refinement;
use crate::equation::Solution;
use crate::equation::operator::Operator;
use crate::equation::problem::{Coupling, Problem};
use crate::error::{Error, Failure, Result};
use crate::real::{Real, Scalar};
use accounts::Reckoned;
use model::Model;
use steps::Steps;
use whole::Whole;

/// Each component in the end, or the best attempt at them.
pub(crate) type Outcome<T, V> = Result<Vec<Solution<T, V>>, Failure<Vec<Solution<T, V>>>>;

/// The `problem` gives the range, λ, the factor and the options.
#[inline(never)]
pub(crate) fn solve<T: Real, V: Scalar<T>>(
    problem: &Problem<'_, T, V>,
    coupling: &Coupling<'_, T, V>,
) -> Outcome<T, V> {
    let conditions = coupling.check(problem)?;
    let wanted = problem.options.tolerances.resolve()?;
    let mut lead = Operator::new(problem);
    // Data that are differentiated need every digit.
    lead.aim_at(if coupling.is_first_kind {
        T::zero()
    } else {
        wanted.relative * T::of(INNER_SHARE)
    });
    let (mut model, start) = Model::new(&mut lead, coupling, conditions, wanted.relative)?;
    boundedness::check_first_values(&model, &lead)?;
    if coupling.is_first_kind {
        degeneracy::check_uniqueness(problem)?;
    }
    let (outcome, best): (_, Option<Reckoned<T, V>>) = if model.marches {
        let mut best: Option<Steps<T, V>> = None;
        let outcome = march::run(&mut lead, &start, &model, &mut best);
        (outcome, best.map(|steps| steps.reckoned))
    } else {
        let (task, mut best) =
            (Whole { model: &model, checkpoints: &start.checkpoints, wanted }, None);
        let outcome = refinement::run(&task, &mut lead, start.mesh.clone(), &mut best);
        let best = best.map(|best| best.level);
        (task.check_far_field(&lead, best.as_ref(), outcome), best)
    };
    let outcome = match &best {
        Some(best) if coupling.is_first_kind => {
            outcome.map_err(|cause| boundedness::blame(&model, &lead, best, cause))
        }
        _ => outcome,
    };
    let solutions = best.map(|best| best.solutions(&model, &lead));
    let outcome = outcome.map_err(|cause| {
        let hopeless = solutions
            .iter()
            .flatten()
            .find(|u| is_as_good_as_singular(u.condition(), u.error(), u.largest()));
        match (cause, hopeless) {
            (cause, _) if coupling.is_first_kind => cause,
            (Error::ToleranceUnreachable { .. } | Error::BudgetExhausted { .. }, Some(u)) => {
                whole::blame_conditions(
                    &mut model,
                    &lead,
                    &start.mesh,
                    Error::Singular { condition: u.condition().as_f64() },
                )
            }
            (cause, _) => whole::blame_conditions(&mut model, &lead, &start.mesh, cause),
        }
    });
    Failure::gather(outcome, solutions)
}

/// The `outcome` of one equation.
pub(crate) fn only<T, V>(outcome: Outcome<T, V>) -> super::Outcome<T, V> {
    let first = |mut components: Vec<Solution<T, V>>| components.swap_remove(0);
    outcome.map(first).map_err(|failure| failure.map(first))
}
