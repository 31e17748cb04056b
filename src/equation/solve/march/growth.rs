//! Whether the equations have a mode that grows faster than a panel can follow.
//!
//! The panel would damp such a mode, and so lose a small seed that in truth takes over. Each equation's last
//! row is applied to a test exponential. On faster ones its leading term alone counts. If the two differ by a
//! matrix that has an eigenvalue beyond 1, some faster exponential solves the equations.

use crate::approx::order;
use crate::equation::solve::assembly::Equations;
use crate::equation::solve::newton::Solved;
use crate::equation::solve::rows::Rows;
use crate::error::Error;
use crate::linalg::{Aim, LinearSolver, Matrix, System, dot, leading, second_kind};
use crate::real::{Order, Real, Scalar};

/// The exponent of the fastest growth that a panel follows well.
const TEST_GROWTH: f64 = 8.0;
/// A kernel's sign on the diagonal is taken this share of the panel from it.
const BESIDE_DIAGONAL: f64 = 1e-5;

/// For the last panel, which has been `solved`.
pub(super) fn outgrows_panel<T: Real, V: Scalar<T>>(
    equations: &Equations<'_, T, V>,
    rows: &Rows<'_, T, V>,
    solved: &Solved<T, V>,
) -> bool {
    let (model, count, mesh, factorized) =
        (rows.model, order::<T>(), rows.mesh(), &solved.factorized);
    let (Some(matrix), Some(&place)) = (factorized.matrix(), equations.places(0).last()) else {
        return false;
    };
    let (components, rate, units) =
        (model.components(), T::of(TEST_GROWTH / 2.0), &factorized.units);
    let wave = Vec::from_iter(
        model.element.nodes.iter().map(|&s| V::from_real((rate * (s - place)).exp())),
    );
    let tests =
        Vec::from_iter((0..components).map(|j| model.lift(j).unknowns(model.element, &wave)));
    let (width, x) = (mesh.width(rows.first), mesh.point(rows.first, place).x);
    // The left side of the last row of equation i, for the test in component j alone.
    let answer = |i: usize, j: usize| {
        let last = (i + 1) * count - 1;
        let identity = if i == j { tests[j][count - 1] } else { V::zero() };
        (identity - dot(&matrix.row(last)[j * count..][..count], &tests[j]))
            * (factorized.rows[last].scale * units[i] / units[j])
    };
    if model.coupling.is_first_kind {
        let problem = rows.operators[0].problem;
        let lag = width * T::of(BESIDE_DIAGONAL);
        let sign = -problem.lambda
            * problem.kernel.at(x, x - lag)
            * problem.factor.map_or(T::one(), |factor| factor.at(lag).signum());
        return (answer(0, 0) * sign.conjugate()).to_complex().re < T::zero();
    }
    let coefficient = |i: usize, j: usize, derivative: usize| {
        let own = V::from_real(T::from_count(usize::from(i == j && model.coupling.has_own_u(i))));
        model
            .coupling
            .coefficients
            .get(&[i, j, derivative])
            .map_or(own, |p| p(x) * (rate * T::of(2.0) / width).powi(derivative as i32))
    };
    let lead = |i: usize, j: usize| coefficient(i, j, model.lift(j).order);
    // Two growing modes of one second-order equation cancel in that test, but show in its damping.
    let damping = |i: usize| -(coefficient(i, i, 1) / lead(i, i)).to_complex().re * T::of(0.5);
    (0..components).any(|i| model.lift(i).order == 2 && hides_growth(damping(i)))
        || hides_growth(fastest(units, &lead, &answer))
}

/// Whether the kernel returns a larger `share` of the test exponential than it was given.
fn hides_growth<T: Real>(share: T) -> bool {
    share > T::one() + T::epsilon().sqrt()
}

/// The largest real part of an eigenvalue of I − `lead`⁻¹·`answer`, or a bound on it that is below 1. Zero if there is no telling.
fn fastest<T: Real, V: Scalar<T>>(
    units: &[T],
    lead: &dyn Fn(usize, usize) -> V,
    answer: &dyn Fn(usize, usize) -> V,
) -> T {
    let size = units.len();
    if size == 1 {
        return Some(T::one() - (answer(0, 0) / lead(0, 0)).to_complex().re)
            .filter(|rate| rate.is_finite())
            .unwrap_or(T::zero());
    }
    let scaled = |entry: &dyn Fn(usize, usize) -> V| {
        let row = |i: usize| {
            let scale = (0..size).fold(T::zero(), |sum, j| sum + lead(i, j).size() * units[j]);
            Vec::from_iter((0..size).map(|j| entry(i, j) * (units[j] / scale)))
        };
        Vec::from_iter((0..size).map(row))
    };
    let less_than_identity = |rows: &[Vec<V>]| {
        Matrix::from_rows(size, &|i, row| {
            row.copy_from_slice(&rows[i]);
            second_kind::from_line(row, i);
            Ok(())
        })
    };
    let work = || {
        let answers = scaled(answer);
        let columns =
            Vec::from_iter((0..size).map(|j| Vec::from_iter(answers.iter().map(|row| row[j]))));
        let (_, transposed) = System::new(
            less_than_identity(&scaled(lead))?.into(),
            LinearSolver::Lu,
            &Vec::from_iter(columns.iter().map(Vec::as_slice)),
        )?;
        let disc = |(j, column): (usize, &Vec<V>)| {
            T::one() - column[j].to_complex().re
                + (crate::linalg::absolute_sum(column) - column[j].size())
        };
        let bound = transposed.iter().enumerate().map(disc).fold(T::neg_infinity(), T::larger);
        if !hides_growth(bound) {
            return Ok(bound);
        }
        let aim = Aim { accuracy: T::epsilon().sqrt(), is_hermitian: false, is_refined: false };
        let pairs =
            leading(&less_than_identity(&transposed)?, size, aim, Default::default(), &|| Ok(()))?;
        Ok::<T, Error>(pairs.iter().fold(T::neg_infinity(), |max, pair| max.larger(pair.value.re)))
    };
    work().unwrap_or(T::zero())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_growing_spiral_is_told_from_a_fast_rotation() {
        let rate = |growth: f64| {
            fastest(&[1.0; 2], &|i, j| f64::from(i == j), &|i, j| {
                [[1.0 - growth, 50.0], [-50.0, 1.0 - growth]][i][j]
            })
        };
        assert!(hides_growth(rate(1.1)) && !hides_growth(rate(0.9)));
    }
}
