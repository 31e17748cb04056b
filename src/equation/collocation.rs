//! Fredholm equations to a tolerance, linear or not.

use super::assess::{PanelCheck, check_panel, first_mesh, residual_at};
use super::mesh::{Indicators, Mesh};
use super::newton::Block;
use super::operator::Operator;
use super::point::Point;
use super::polynomials::Polynomials;
use super::problem::Problem;
use super::refinement::{self, Assessment, Task};
use super::solution::Solution;
use super::threads::for_each_row;
use crate::error::{Error, Failure, Result};
use crate::input::sample;
use crate::real::{Order, Real, Scalar, max_modulus};

/// An equation is singular when rounding alone could change its solution by this share.
const SINGULAR_SHARE: f64 = 0.02;

pub(super) type Outcome<T, V> = Result<Solution<T, V>, Failure<Solution<T, V>>>;

struct Collocation<T> {
    witnesses: Vec<T>,
}

pub(super) fn solve<T: Real, V: Scalar<T>>(problem: &Problem<'_, T, V>) -> Outcome<T, V> {
    problem.check()?;
    let relative = problem.options.tolerances.resolve()?.relative;
    let mut operator = Operator::new(problem).aiming_at(relative);
    let (mesh, witnesses) = first_mesh(&operator, relative)?;
    let mut best = None;
    let outcome = refinement::run(&Collocation { witnesses }, &mut operator, mesh, &mut best);
    let solution = best
        .map(|best| Solution::finish(&operator, best.level, best.error, best.assessment.condition))
        .transpose()?;
    let outcome = outcome.map_err(|cause| match (cause, &solution) {
        (Error::ToleranceUnreachable { .. } | Error::BudgetExhausted { .. }, Some(u))
            if u.condition() * T::epsilon() > T::of(1e-3 * SINGULAR_SHARE)
                && u.error() > u.largest() * T::of(SINGULAR_SHARE) =>
        {
            Error::Singular { condition: u.condition().as_f64() }
        }
        (cause, _) => cause,
    });
    Failure::gather(outcome, solution)
}

/// The values to start from on a mesh: those of an `earlier` solution, the guess, or the right-hand side.
pub(super) fn starting_values<T: Real, V: Scalar<T>>(
    problem: &Problem<'_, T, V>,
    earlier: Option<&Polynomials<T, V>>,
    nodes: impl Iterator<Item = Point<T>>,
) -> Result<Vec<V>> {
    match (earlier, &problem.guess) {
        (Some(earlier), _) => Ok(nodes.map(|node| earlier.at(node)).collect()),
        (None, Some(guess)) => {
            sample("the starting guess", &nodes.map(|node| node.x).collect::<Vec<_>>(), &**guess)
        }
        (None, None) => sample(
            "the right-hand side",
            &nodes.map(|node| node.x).collect::<Vec<_>>(),
            &*problem.rhs,
        ),
    }
}

/// What a panel's error counts for, and what it adds to the floor. A panel that cannot be split is
/// evaluated point by point in the end, and then errs only through its weight in the integral.
pub(super) fn split_error<T: Real>(mesh: &Mesh<T>, panel: usize, check: PanelCheck<T>) -> (T, T) {
    if mesh.can_split(panel) {
        (check.error, T::zero())
    } else {
        (T::zero(), check.error * check.reach)
    }
}

impl<T: Real, V: Scalar<T>> Task<T, V> for Collocation<T> {
    type Level = Polynomials<T, V>;

    fn solve(
        &self,
        operator: &Operator<'_, '_, T, V>,
        mesh: &Mesh<T>,
        earlier: Option<&Self::Level>,
        accuracy: T,
    ) -> Result<(Self::Level, Assessment<T>)> {
        let nodes = (0..mesh.unknowns()).map(|i| mesh.node(operator.element(), i));
        let mut u = Polynomials::new(
            operator.element(),
            mesh.clone(),
            starting_values(operator.problem, earlier, nodes)?,
        );
        let solved = Block::new(operator, &u, 0)?.solve(&mut u, accuracy, [&[]; 2])?;
        let (growth, condition, defect) =
            (solved.system.inverse_norm(), solved.system.condition(), max_modulus(&solved.defects));
        drop(solved);

        let scale = u.largest();
        let checks = for_each_row(mesh.panels(), &|panel| {
            check_panel(operator, &u, panel, &self.witnesses)
        })?;
        let (mut panels, stuck): (Vec<T>, Vec<T>) = checks
            .iter()
            .enumerate()
            .map(|(panel, &check)| split_error(mesh, panel, check))
            .unzip();
        let mut beyond = [T::zero(); 2];
        for (side, error) in beyond.iter_mut().enumerate() {
            let outside = self
                .witnesses
                .iter()
                .copied()
                .filter(|&x| if side == 0 { x < mesh.end(0).x } else { x > mesh.end(1).x });
            for x in mesh.far_points(side).chain(outside) {
                match residual_at(
                    operator,
                    &u,
                    side * (mesh.panels() - 1),
                    Point::new(x),
                    &mut Vec::new(),
                ) {
                    Err(Error::UndeclaredSingularity) if !mesh.resolves(x) => {}
                    residual => *error = error.larger(residual?.value.modulus()),
                }
            }
        }
        let local_error = T::of(2.0) * max_modulus(&panels).larger(max_modulus(&beyond));
        // On an infinite range, a tail that is small but long still adds to the solution's integral.
        let is_long = [0, 1].map(|side| mesh.is_open(side) && u.is_integrable_toward(side));
        for side in (0..2).filter(|&side| is_long[side]) {
            beyond[side] = beyond[side].larger(
                u.at_end(side).modulus() * (mesh.width(side * (mesh.panels() - 1)) / mesh.extent),
            );
        }
        for (panel, error) in panels.iter_mut().enumerate().filter(|_| is_long.contains(&true)) {
            *error *= T::one()
                .larger((mesh.width(panel) / mesh.extent).smaller(scale / checks[panel].size));
        }
        let floor = growth * (defect + max_modulus(&stuck));
        Ok((
            u,
            Assessment {
                indicators: Indicators { panels, beyond },
                local_error,
                floor,
                scale,
                condition,
            },
        ))
    }

    fn unit(&self, operator: &Operator<'_, '_, T, V>, scale: T) -> T {
        if operator.problem.kernel.is_linear { T::one() } else { scale }
    }

    fn compare(
        &self,
        operator: &Operator<'_, '_, T, V>,
        coarse: &Self::Level,
        fine: &mut Self::Level,
        discount: T,
    ) -> T {
        discount * fine.distance(operator.element(), coarse, |panel| fine.mesh.can_split(panel))
    }
}
