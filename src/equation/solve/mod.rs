//! The one engine: solving equations to a tolerance, by collocation on a mesh of its own choosing.
//!
//! Every equation is a [`Coupling`] of components, and a scalar one has a single component. The [`model`] scans its kernels
//! and lays the first mesh, or takes over an [`earlier`] solution's. A [`field`] holds the components, each through its [`lift`].
//!
//! On a run of panels, the equations hold at the [`targets`], which lie at certain [`places`]. [`rows`] takes one
//! equation at one point. [`assembly`] makes a linear system of all, in [`units`] that suit each component, and
//! [`newton`] solves that once or repeatedly. [`checks`] says where the result is still wrong.
//!
//! There are two loops around that. [`whole`] solves on all panels at once, as a task of the refinement, and can keep its
//! systems in a [`cache`]. [`march`] takes a Volterra equation one panel at a time. Both keep an [`estimate`] of each
//! component's error, and [`patches`] finishes the solutions.
//!
//! - A *link* is an equation that carries u or u′ over an edge. On the first panel, the conditions take their place.
//! - A row's *scale* is the size of its weights on its own component and panel. Divided by it, the row is in the units of u.
//! - A *row error* is what rounding and quadrature leave in one row. The *floor* is what those grow to in the solution: no
//!   finer mesh removes it.

mod assembly;
mod cache;
mod checks;
mod earlier;
mod estimate;
mod field;
mod lift;
mod march;
mod model;
mod newton;
mod patches;
mod places;
mod rows;
mod targets;
mod units;
mod whole;

use super::Solution;
use super::diagnose::{self, boundedness, degeneracy, uniqueness};
use super::operator::Operator;
use super::problem::{Coupling, Problem};
use super::refine::LEAST_AMPLIFICATION;
use super::scan::Start;
use crate::error::{Error, Failure, Result};
use crate::real::{Real, Scalar};
pub(super) use cache::Cache;
use model::Model;

/// The answer, or the cause of a failure with the best attempt.
type Outcome<R> = Result<R, Failure<R>>;
type Components<T, V> = Vec<Solution<T, V>>;

/// Solves the one equation of the second kind that a `problem` is.
#[inline(never)]
pub(crate) fn single<T: Real, V: Scalar<T>>(
    problem: &Problem<'_, T, V>,
) -> Outcome<Solution<T, V>> {
    only(coupled(problem, &Coupling::single(problem)))
}

/// The same for a linear Fredholm equation, with a `cache` of what does not depend on its right-hand side.
#[inline(never)]
pub(crate) fn cached<T: Real, V: Scalar<T>>(
    problem: &Problem<'_, T, V>,
    cache: &Cache<T, V>,
) -> Outcome<Solution<T, V>> {
    only(solve(problem, &Coupling::single(problem), Some(cache)))
}

/// The `problem` gives the range, λ, the factor and the options.
#[inline(never)]
pub(crate) fn coupled<'a, T: Real, V: Scalar<T>>(
    problem: &Problem<'a, T, V>,
    coupling: &Coupling<'a, T, V>,
) -> Outcome<Components<T, V>> {
    solve(problem, coupling, None)
}

/// The `outcome` of one equation.
pub(crate) fn only<T, V>(outcome: Outcome<Components<T, V>>) -> Outcome<Solution<T, V>> {
    let first = |mut components: Components<T, V>| components.swap_remove(0);
    outcome.map(first).map_err(|failure| failure.map(first))
}

fn solve<'a, T: Real, V: Scalar<T>>(
    problem: &Problem<'a, T, V>,
    coupling: &Coupling<'a, T, V>,
    cache: Option<&Cache<T, V>>,
) -> Outcome<Components<T, V>> {
    let mut model = Model::new(problem, coupling, cache)?;
    let wanted = problem.options.tolerances.resolve()?;
    let mut lead = Operator::new(problem);
    lead.aim_at(match () {
        // Data that are differentiated need every digit.
        () if coupling.is_first_kind => T::zero(),
        () if model.marches => wanted.relative * T::of(march::INNER_SHARE),
        () => wanted.relative / T::of(LEAST_AMPLIFICATION),
    });
    let start = model.scan(&mut lead, wanted)?;
    check_beforehand(&model, &lead, &start)?;
    let (outcome, best) = if model.marches {
        march::run(&model, &mut lead, &start)
    } else {
        whole::run(&model, &mut lead, &start, wanted)
    };
    let solutions = best.map(|best| best.solutions(&model, &lead)).transpose()?;
    let outcome = outcome.map_err(|cause| true_cause(cause, &mut model, &lead, &start, &solutions));
    Failure::gather(outcome, solutions)
}

/// Refuses what can be seen to have no solution, or many, without solving.
fn check_beforehand<T: Real, V: Scalar<T>>(
    model: &Model<'_, '_, T, V>,
    lead: &Operator<'_, '_, T, V>,
    start: &Start<T>,
) -> Result<()> {
    if model.coupling.is_first_kind {
        boundedness::check_first_values(lead)?;
        degeneracy::check_uniqueness(lead.problem)?;
    } else if model.marches {
        for (term, operator) in model.terms.iter().zip(model.operators(lead)) {
            if term.components.start == term.equation && model.coupling.has_own_u(term.equation) {
                uniqueness::check_start(&operator, &start.mesh)?;
            }
        }
    }
    Ok(())
}

/// The `cause` of a failure, or a deeper one that the best attempt shows.
fn true_cause<T: Real, V: Scalar<T>>(
    cause: Error,
    model: &mut Model<'_, '_, T, V>,
    lead: &Operator<'_, '_, T, V>,
    start: &Start<T>,
    best: &Option<Components<T, V>>,
) -> Error {
    if model.coupling.is_first_kind {
        return match best {
            Some(best) => boundedness::blame(lead, &best[0], cause),
            None => cause,
        };
    }
    // A plain march amplifies errors only as its solution grows, which makes no equation singular.
    let may_be_singular = !(model.marches && model.coupling.is_second_kind())
        && matches!(cause, Error::ToleranceUnreachable { .. } | Error::BudgetExhausted { .. });
    let hopeless = best
        .iter()
        .flatten()
        .find(|u| diagnose::is_as_good_as_singular(u.condition(), u.error(), u.largest()));
    let cause = match hopeless {
        Some(u) if may_be_singular => Error::Singular { condition: u.condition().as_f64() },
        _ => cause,
    };
    whole::blame_conditions(model, lead, &start.mesh, cause)
}
