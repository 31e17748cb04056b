//! Whether a solution that fits is the only one. That is in doubt only where the kernel keeps all of
//! its weight toward an end, since the operator is then not compact.

use crate::approx::{Mesh, OpenEnds, Point};
use crate::equation::operator::Operator;
use crate::error::{Error, Result};
use crate::real::{Order, Real, Scalar};
use crate::side::Side;

/// A row keeps its weight if its mass is within this many of the surveys' tolerances of 1, or above.
const MASS_TOLERANCES: f64 = 100.0;
/// The mesh grows sixteenfold this often. A drift below 10⁻⁶ of the kernel's width is not noticed.
const MOST_GROWTHS: usize = 5;
/// With a drift away from the limit, the inverse grows as the length does, and the solution is unique.
const LINEAR_GROWTH: f64 = 24.0;
/// With no drift it grows as the square. Only a second bounded solution makes it grow this much faster.
const BEYOND_POWERS: f64 = 1024.0;
/// Above this share of 1/ε, the growth of an inverse says nothing more.
const TELLING_SHARE: f64 = 1e-4;
/// A Volterra kernel's weight at its lower limit is taken at these shares of the range.
const NEAR_START: [f64; 2] = [1e-6, 1e-9];
/// It does not vanish there if the nearer has this share of the farther.
const KEPT_SHARE: f64 = 0.99;

/// What else goes wrong so far out is no fault of the solution's.
pub(crate) fn only_if_singular<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
    outcome: Result<()>,
) -> Result<()> {
    outcome.or_else(|cause| {
        if matches!(cause, Error::Singular { .. }) { Err(cause) } else { operator.count(0) }
    })
}

/// Whether the rows of some `operators` together have a mass of 1 far out.
pub(crate) fn keeps_weight<T: Real, V: Scalar<T>>(
    operators: &[Operator<'_, '_, T, V>],
    mesh: &Mesh<T>,
) -> Result<bool> {
    let wide = mesh.halved(|_| false, OpenEnds::Grow).halved(|_| false, OpenEnds::Grow);
    for side in mesh.open_sides() {
        let mut mass = T::zero();
        for operator in operators {
            let plan =
                operator.plan(wide.edge(wide.outer_panel(side), side.opposite()), &wide, &[])?;
            mass += plan.mass + plan.error + T::of(MASS_TOLERANCES) * operator.tolerance;
        }
        if mass > T::one() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Fails if the `inverse_norm` of some equations shows that they become singular as the open ends of a `mesh` move out.
pub(crate) fn watch_growth<T: Real>(
    mesh: &Mesh<T>,
    inverse_norm: &dyn Fn(&Mesh<T>) -> Result<T>,
) -> Result<()> {
    let mut mesh = mesh.clone();
    let mut before = inverse_norm(&mesh)?;
    for _ in 0..MOST_GROWTHS {
        mesh = mesh.halved(|_| false, OpenEnds::Grow);
        let after = inverse_norm(&mesh)?;
        if outgrows_powers(after / before) {
            return Err(Error::Singular { condition: after.as_f64() });
        } else if after < before * T::of(LINEAR_GROWTH)
            || after * T::epsilon() > T::of(TELLING_SHARE)
        {
            break;
        }
        before = after;
    }
    Ok(())
}

fn outgrows_powers<T: Real>(growth: T) -> bool {
    growth > T::of(BEYOND_POWERS)
}

/// Fails if a Volterra kernel has a weight of 1 or more right at the lower limit, as 2/x does. Some
/// power of x − a then solves the equation without a right-hand side.
pub(crate) fn check_start<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
    mesh: &Mesh<T>,
) -> Result<()> {
    let (problem, start) = (operator.problem, mesh.end(Side::Low));
    if !problem.kernel.is_linear() || problem.kernel.at(start.x, start.x).finite() {
        return Ok(());
    }
    let weight = |share: f64| {
        let x = Point::new(start.x + mesh.extent * T::of(share));
        let mut row = vec![V::zero(); mesh.unknowns()];
        operator.row(x, mesh, &mut row)?;
        Ok::<_, Error>(crate::sum::sum(row).to_complex())
    };
    let [Ok(far), Ok(near)] = NEAR_START.map(weight) else { return operator.count(0) };
    let is_real = near.im.abs() <= T::epsilon().sqrt() * near.re;
    if is_real && near.re >= (T::one() - T::epsilon().sqrt()).larger(far.re * T::of(KEPT_SHARE)) {
        return Err(Error::Singular { condition: f64::INFINITY });
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::equation::problem::problem_of;

    #[test]
    fn a_cube_outgrows_the_powers_that_a_unique_solution_has() {
        assert!(outgrows_powers(16f64.powi(3)) && !outgrows_powers(16f64.powi(2)));
    }

    #[test]
    fn a_weight_of_one_at_the_start_is_singular() {
        let is_singular = |kernel: fn(f64, f64) -> f64| {
            let mut problem = problem_of(kernel);
            problem.is_volterra = true;
            check_start(&Operator::new(&problem), &Mesh::new(problem.range, [])).is_err()
        };
        assert!(
            is_singular(|x, _| 1.0 / x)
                && !is_singular(|x, _| 0.99 / x)
                && !is_singular(|x, _| -9.0 / x)
        );
        assert!(!is_singular(|x, _| 1e6 / x.sqrt()));
    }
}
