//! Fredholm determinants to a tolerance.
//!
//! ln det(I − λK) = −λ tr K − λ² tr K²/2 − …. The matrix lacks the operator's small eigenvalues, and
//! for a kinked kernel those add up to an error of order 1/n. So the first two traces are taken from
//! the kernel itself, by integration, and only the rest from the matrix: the error is then of order
//! 1/n⁵.

use num_complex::Complex;

use super::diagonal;
use super::refinement::{self, Assessment, Task};
use super::traces::{Traces, square_at};
use crate::equation::operator::{Balanced, Operator, for_each_row};
use crate::equation::problem::Problem;
use crate::equation::space::{Indicators, Mesh, order};
use crate::error::{Error, Failure, Result};
use crate::linalg::{Matrix, Operator as _, log_determinant, second_kind};
use crate::real::{Order, Real, Scalar};
use crate::side::Sides;
use crate::sum::sum;

/// The traces are integrated to this share of the tolerance, since λ and λ² multiply their errors.
const TRACE_SHARE: f64 = 1e-3;
/// The factors add this many roundings for each unit of the condition number and of the logarithm. Tuned.
const FACTOR_ROUNDINGS: f64 = 4.0;

/// A Fredholm determinant, or its logarithm.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Determinant<T = f64, V = T> {
    /// det(I − λK), or its logarithm.
    pub value: V,
    /// An estimate of the absolute error, meant to err on the large side.
    pub error: T,
    /// An estimate of the condition number of I − λK.
    pub condition: T,
    /// The number of unknowns in the last solve.
    pub unknowns: usize,
    /// The calls to the kernel, over all solves.
    pub evaluations: usize,
}

/// What the tolerance refers to.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Quantity {
    Determinant,
    Logarithm,
}

/// The logarithm in the end, or the best attempt at it.
type Outcome<T> = Result<Determinant<T, Complex<T>>, Failure<Determinant<T, Complex<T>>>>;

struct Corrected<T, V> {
    traces: Traces<T, V>,
    quantity: Quantity,
}

struct Level<T> {
    log: Complex<T>,
    unknowns: usize,
}

/// The logarithm, with the `error` of the `quantity`.
#[inline(never)]
pub(crate) fn solve<T: Real, V: Scalar<T>>(
    problem: &Problem<'_, T, V>,
    quantity: Quantity,
) -> Outcome<T> {
    problem.check()?;
    let relative = problem.options.tolerances.resolve()?.relative;
    if problem.factor.is_some() {
        return Err(Error::Unsupported {
            what: "the determinant of a kernel with a singular factor",
            advice: "its trace is infinite, so ask for eigenvalues instead",
        }
        .into());
    }
    let (mut operator, mesh) = Operator::on_square_integrable(problem);
    operator.aim_at(relative * T::of(TRACE_SHARE));
    let task = Corrected { traces: Traces::new(&operator)?, quantity };
    let mut best = None;
    let outcome = refinement::run(&task, &mut operator, mesh, &mut best);
    let answer = best.map(|best| Determinant {
        value: best.level.log,
        error: best.error,
        condition: best.assessment.condition,
        unknowns: best.level.unknowns,
        evaluations: operator.evaluations(),
    });
    Failure::gather(outcome, answer)
}

impl<T: Real, V: Scalar<T>> Corrected<T, V> {
    /// What the `matrix` lacks of the logarithm's first two terms. `squares` is its square's diagonal.
    fn correction(&self, lambda: V, matrix: &Matrix<T, V>, squares: &[V]) -> Complex<T> {
        let first =
            lambda * self.traces.of_kernel - sum((0..matrix.size()).map(|i| matrix.row(i)[i]));
        let second = lambda * lambda * self.traces.of_square - sum(squares.iter().copied());
        (first + second * T::of(0.5)).to_complex()
    }

    /// From an error of the logarithm to one of the answer.
    fn error_unit(&self, log: Complex<T>) -> Result<T> {
        let unit = if self.quantity == Quantity::Logarithm { T::one() } else { log.re.exp() };
        if !unit.is_finite() || (unit < T::min_positive_value() && log.re.is_finite()) {
            return Err(Error::Unrepresentable { what: "the determinant, unlike its logarithm," });
        }
        Ok(unit)
    }
}

/// What a panel lacks of tr K² is the `energy` of the modes that it cannot hold. Their cubes are the
/// next term of the logarithm, and each is about as large as if a panel's worth shared that energy.
fn lacking<T: Real>(energy: T, unit: T) -> T {
    unit * energy * (energy / T::from_count(order::<T>())).sqrt().smaller(T::one()) / T::of(3.0)
}

/// `squares` is the diagonal of the matrix's square, and `growth` is a bound on ‖I − λK‖.
fn indicators<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
    mesh: &Mesh<T>,
    squares: &[V],
    growth: T,
    unit: T,
) -> Result<Indicators<T>> {
    let (element, lambda) = (operator.element(), operator.problem.lambda);
    let is_unsound = diagonal::is_unsound(operator.problem);
    let square =
        |x: T| square_at(operator, x, is_unsound).map(|(square, _)| lambda * lambda * square);
    let energies = for_each_row(squares.len(), &|i| {
        Ok(square(mesh.node(element, i).x)? * mesh.weight(element, i) - squares[i])
    })?;
    let on_panel = |parts: &[V]| lacking(sum(parts.iter().copied()).modulus(), unit);
    let mut beyond = Sides::both(T::zero());
    for side in mesh.open_sides() {
        for x in mesh.far_points(side) {
            let energy = square(x)?.modulus() * (x - mesh.end(side).x).abs();
            beyond[side] = beyond[side].larger(unit * energy * growth);
        }
    }
    Ok(Indicators { panels: energies.chunks(order::<T>()).map(on_panel).collect(), beyond })
}

/// The rounding of a logarithm, from the factors of a matrix of this `size` and from its traces.
fn rounding<T: Real>(log: Complex<T>, size: usize, growth: T, condition: T) -> T {
    let factors = T::of(FACTOR_ROUNDINGS);
    T::epsilon()
        * (factors * condition + T::from_count(size).sqrt() * growth.powi(2) + factors * log.norm())
}

impl<T: Real, V: Scalar<T>> Task<T, V> for Corrected<T, V> {
    type Level = Level<T>;

    fn solve(
        &self,
        operator: &Operator<'_, '_, T, V>,
        mesh: &Mesh<T>,
        _: Option<&Level<T>>,
        _: T,
    ) -> Result<(Level<T>, Assessment<T>)> {
        let (Balanced { matrix, row_error, .. }, size) =
            (operator.balanced_matrix(mesh)?, mesh.unknowns());
        let square = |i: usize| sum((0..size).map(|j| matrix.row(i)[j] * matrix.row(j)[i]));
        let squares: Vec<V> = (0..size).map(square).collect();
        let factored = log_determinant(&matrix)?;
        let mut log = factored.log - self.correction(operator.problem.lambda, &matrix, &squares);
        log.im -= T::TAU() * (log.im / T::TAU()).round();

        let (unit, growth) = (self.error_unit(log)?, second_kind::norm_bound(matrix.norm()));
        let indicators = indicators(operator, mesh, &squares, growth, unit)?;
        let condition = growth * factored.inverse_norm;
        let (floor, local_error) = if log.re.is_finite() {
            let floor = rounding(log, size, growth, condition)
                + self.traces.error
                + row_error * factored.inverse_norm;
            (unit * floor, sum(indicators.all()))
        } else {
            // A determinant that is exactly zero has no digits to refine.
            (T::epsilon() * growth, T::epsilon() * growth)
        };
        let scale =
            if self.quantity == Quantity::Logarithm { T::one().larger(log.norm()) } else { unit };
        Ok((
            Level { log, unknowns: size },
            Assessment { indicators, local_error, floor, scale, condition },
        ))
    }

    fn unit(&self, _: &Operator<'_, '_, T, V>, _: T) -> T {
        T::one()
    }

    fn compare(
        &self,
        _: &Operator<'_, '_, T, V>,
        coarse: &Level<T>,
        fine: &mut Level<T>,
        _: T,
    ) -> T {
        match self.quantity {
            Quantity::Logarithm => ((coarse.log - fine.log).exp() - T::one()).norm(),
            Quantity::Determinant => (coarse.log.exp() - fine.log.exp()).norm(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lacking_term_is_that_of_sixteen_equal_modes_until_they_are_large() {
        let mode = 0.125f64;
        assert_eq!(lacking(16.0 * mode * mode, 1.0), 16.0 * mode.powi(3) / 3.0);
        assert_eq!(lacking(300.0, 1.0), 100.0);
    }
}
