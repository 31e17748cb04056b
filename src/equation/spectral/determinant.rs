//! Fredholm determinants to a tolerance.
//!
//! ln det(I − λK) = −λ tr K − λ² tr K²/2 − …. The matrix lacks the operator's small eigenvalues, and
//! for a kinked kernel those add up to an error of order 1/n. So the first two traces are taken from
//! the kernel itself, by integration, and only the rest from the matrix: the error is then of order
//! 1/n⁵. Where the panels resolve the kernel in both variables, the matrix lacks nothing, and its determinant is the answer
//! (Bornemann, Math. Comp. 79, 2010).

use std::cell::OnceCell;

use num_complex::Complex;

use super::traces::{Traces, square_at};
use crate::approx::{Indicators, Mesh, Polynomials, order, unknowns_on};
use crate::equation::operator::{Balanced, FEWEST_PANELS, Operator, for_each_row};
use crate::equation::problem::Problem;
use crate::equation::refine::{self, Assessment, Task};
use crate::equation::scan::scan_kernel;
use crate::error::{Error, Failure, Result};
use crate::linalg::{LogDeterminant, Matrix, Operator as _, log_determinant, second_kind};
use crate::real::{Order, Real, Scalar};
use crate::side::{Side, Sides};
use crate::sum::sum;
use crate::tolerance::Tolerance;

/// The traces are integrated to this share of the tolerance, since λ and λ² multiply their errors.
const TRACE_SHARE: f64 = 1e-3;
/// The factors add this many roundings for each unit of the condition number and of the logarithm. Tuned.
const FACTOR_ROUNDINGS: f64 = 4.0;
/// That of the square's trace, which cancels against the kernel's, adds this many of its own. Tuned.
const ENERGY_ROUNDINGS: f64 = 2.0;
/// The safety factor on what the nodes miss of a large mode. Tuned.
const COUPLING_SAFETY: f64 = 2.0;

/// The top coefficients of a kernel are four times its unresolved part, and the logarithm may err by as much.
const UNRESOLVED_SAFETY: f64 = 4.0;
/// Halving the panels divides the unresolved part of a smooth kernel by about this, which is 2¹⁴ in the limit. If that will
/// do, it costs less than the traces.
const HALVING_GAIN: f64 = 1e4;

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
    /// They are integrated when first needed.
    traces: OnceCell<Traces<T, V>>,
    quantity: Quantity,
    wanted: Tolerance<T>,
}

/// How an error in K²(x, x) comes through.
#[derive(Clone, Copy)]
struct Gains<T> {
    /// From the logarithm to the answer.
    unit: T,
    /// A bound on ‖I − λK‖.
    growth: T,
    /// From the square of a large mode to its own term and those after it.
    coupling: T,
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
    let wanted = problem.options.tolerances.resolve()?;
    if problem.factor.is_some() {
        return Err(Error::Unsupported {
            what: "the determinant of a kernel with a singular factor",
            advice: "its trace is infinite, so ask for eigenvalues instead",
        }
        .into());
    }
    let mut operator = Operator::on_square_integrable(problem);
    operator.aim_at(wanted.relative / T::of(refine::LEAST_AMPLIFICATION));
    scan_kernel(&mut operator)?;
    let (task, mut mesh) =
        (Corrected { traces: OnceCell::new(), quantity, wanted }, operator.coarsest_mesh(&[]));
    let unresolved =
        operator.features.unresolved * problem.lambda.modulus() * T::of(UNRESOLVED_SAFETY);
    if unresolved < wanted.bound(T::one()) * T::of(HALVING_GAIN) {
        mesh = operator.with_enough_nodes(mesh);
    } else {
        // They show what no determinant has, such as an infinite trace, before any matrix is made.
        task.traces(&operator)?;
    }
    let mut best = None;
    let outcome = refine::run(&task, &mut operator, mesh, &mut best);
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
    fn traces(&self, operator: &Operator<'_, '_, T, V>) -> Result<&Traces<T, V>> {
        if let Some(known) = self.traces.get() {
            return Ok(known);
        }
        let mut closer = operator.sibling(operator.problem, operator.features.clone(), T::zero());
        closer.aim_at(self.wanted.relative * T::of(TRACE_SHARE));
        Traces::new(&closer).map(|found| self.traces.get_or_init(|| found))
    }

    /// What the relative tolerance refers to, if an error of the logarithm has this `unit`.
    fn scale(&self, log: Complex<T>, unit: T) -> T {
        if self.quantity == Quantity::Logarithm { T::one().larger(log.norm()) } else { unit }
    }

    /// Judges the determinant of a `balanced` matrix as it is, if it meets the tolerance. On the first mesh it is enough that
    /// its halves will.
    fn uncorrected(
        &self,
        operator: &Operator<'_, '_, T, V>,
        mesh: &Mesh<T>,
        balanced: &Balanced<T, Matrix<T, V>>,
        factored: &LogDeterminant<T>,
        is_first: bool,
    ) -> Result<Option<Assessment<T>>> {
        let (Balanced { matrix, roots, unresolved, mean_error, .. }, log) =
            (balanced, factored.log);
        let (Ok(unit), true) = (
            self.error_unit(log),
            operator.features.is_smooth && mesh.panels() >= FEWEST_PANELS && log.re.is_finite(),
        ) else {
            return Ok(None);
        };
        let (scale, condition) =
            (self.scale(log, unit), second_kind::norm_bound(matrix.norm()) * factored.inverse_norm);
        let (gain, floor) = (
            unit * condition * T::of(UNRESOLVED_SAFETY),
            unit * (rounding(log, T::zero(), condition) + *mean_error * condition),
        );
        let allowed =
            (self.wanted.bound(scale) - floor) * T::of(if is_first { HALVING_GAIN } else { 1.0 });
        if gain * *unresolved >= allowed {
            return Ok(None);
        }
        let error = gain * (*unresolved + operator.unresolved_in_x(mesh, matrix, roots)?);
        Ok((error < allowed).then(|| Assessment {
            indicators: Indicators {
                panels: vec![error; mesh.panels()],
                beyond: Sides::both(T::zero()),
            },
            local_error: error,
            loose_error: T::zero(),
            predicted: Some(T::zero()),
            floor,
            scatter: T::zero(),
            scale,
            condition,
        }))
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

/// What the `matrix` lacks of the logarithm's first two terms. `squares` is its square's diagonal.
fn correction<T: Real, V: Scalar<T>>(
    traces: &Traces<T, V>,
    lambda: V,
    matrix: &Matrix<T, V>,
    squares: &[V],
) -> Complex<T> {
    let first = lambda * traces.of_kernel - sum((0..matrix.size()).map(|i| matrix.row(i)[i]));
    let second = lambda * lambda * traces.of_square - sum(squares.iter().copied());
    (first + second * T::of(0.5)).to_complex()
}

/// What a panel lacks of tr K² is the `energy` of the modes that it cannot hold. Their cubes are the
/// next term of the logarithm, and each is about as large as if a panel's worth shared that energy.
fn lacking<T: Real>(energy: T, unit: T) -> T {
    unit * energy * (energy / T::from_count(order::<T>())).sqrt().smaller(T::one()) / T::of(3.0)
}

/// The indicators, and the part of their sum that is only a bound. `squares` is the diagonal of the
/// matrix's square.
fn indicators<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
    traces: &Traces<T, V>,
    mesh: &Mesh<T>,
    squares: &[V],
    Gains { unit, growth, coupling }: Gains<T>,
) -> Result<(Indicators<T>, T)> {
    let (element, lambda) = (operator.element(), operator.problem.lambda);
    let square = |x: T| {
        square_at(operator, x, traces.is_unsound).map(|(square, _)| lambda * lambda * square)
    };
    let exact = Polynomials::new(
        element,
        mesh.clone(),
        for_each_row(squares.len(), squares.len(), &|i| square(mesh.node(element, i).x))?,
    );
    let panels: Vec<T> = (0..mesh.panels())
        .map(|panel| {
            lacking(
                (exact.integral_on(panel) - sum(squares[unknowns_on::<T>(panel)].iter().copied()))
                    .modulus(),
                unit,
            )
        })
        .collect();
    let loose = sum(panels.iter().copied());
    // Where only t makes the kernel singular, the rows make up for what the nodes miss.
    let short = |held: V| (lambda * lambda * traces.of_square - held).modulus();
    let missed = short(sum((0..mesh.panels()).map(|panel| exact.integral_on(panel))))
        .smaller(short(sum(squares.iter().copied())));
    let mut indicators = Indicators { panels, beyond: Sides::both(T::zero()) };
    share_out(unit * coupling * (missed - traces.error).larger(T::zero()), &exact, &mut indicators);
    for side in mesh.open_sides() {
        for x in mesh.far_points(side) {
            let energy = square(x)?.modulus() * (x - mesh.end(side).x).abs();
            indicators.beyond[side] = indicators.beyond[side].larger(unit * energy * growth);
        }
    }
    Ok((indicators, loose))
}

/// Adds an `error` to the `indicators`, by how poorly each panel holds K²(x, x) and how much of it each open end cuts
/// off. What the nodes miss of that belongs to the large modes, as at a singular end, so it shows in all later terms too.
fn share_out<T: Real, V: Scalar<T>>(
    error: T,
    square: &Polynomials<T, V>,
    indicators: &mut Indicators<T>,
) {
    let (mesh, Indicators { panels, beyond }) = (&square.mesh, indicators);
    let roughness = |panel: usize| square.truncation(panel) * mesh.width(panel);
    let cut_off = |side: Side| {
        square.at_end(side).modulus() * (mesh.end(side).x - mesh.outer_anchor(side)).abs()
    };
    let total = sum((0..panels.len()).map(roughness).chain(mesh.open_sides().map(cut_off)));
    let even = T::from_count(panels.len()).recip();
    for (panel, indicator) in panels.iter_mut().enumerate() {
        *indicator += error * if total > T::zero() { roughness(panel) / total } else { even };
    }
    for side in mesh.open_sides().filter(|_| total > T::zero()) {
        beyond[side] += error * cut_off(side) / total;
    }
}

/// The rounding of a logarithm, from the factors of a matrix and from its `energy`, the trace of its square.
fn rounding<T: Real>(log: Complex<T>, energy: T, condition: T) -> T {
    let factors = T::of(FACTOR_ROUNDINGS);
    T::epsilon() * (factors * condition + T::of(ENERGY_ROUNDINGS) * energy + factors * log.norm())
}

impl<T: Real, V: Scalar<T>> Task<T, V> for Corrected<T, V> {
    type Level = Level<T>;

    fn solve(
        &self,
        operator: &Operator<'_, '_, T, V>,
        mesh: &Mesh<T>,
        earlier: Option<&Level<T>>,
        _: T,
    ) -> Result<(Level<T>, Assessment<T>)> {
        let (balanced, size) = (operator.balanced_matrix(mesh)?, mesh.unknowns());
        let factored = log_determinant(&balanced.matrix)?;
        if let Some(assessment) =
            self.uncorrected(operator, mesh, &balanced, &factored, earlier.is_none())?
        {
            return Ok((Level { log: factored.log, unknowns: size }, assessment));
        }
        let (Balanced { matrix, mean_error, .. }, traces) = (balanced, self.traces(operator)?);
        let square = |i: usize| sum((0..size).map(|j| matrix.row(i)[j] * matrix.row(j)[i]));
        let squares: Vec<V> = (0..size).map(square).collect();

        let mut log = factored.log - correction(traces, operator.problem.lambda, &matrix, &squares);
        log.im -= T::TAU() * (log.im / T::TAU()).round();

        let (unit, growth) = (self.error_unit(log)?, second_kind::norm_bound(matrix.norm()));
        let coupling = T::of(COUPLING_SAFETY)
            * (T::one() + matrix.norm().smaller(T::one()) * factored.inverse_norm);
        let (indicators, loose) =
            indicators(operator, traces, mesh, &squares, Gains { unit, growth, coupling })?;
        let condition = growth * factored.inverse_norm;
        let (floor, local_error, loose_error) = if log.re.is_finite() {
            let floor =
                rounding(log, sum(squares.iter().map(|square| square.modulus())), condition)
                    + traces.error
                    + mean_error * factored.inverse_norm;
            (unit * floor, sum(indicators.all()).larger(loose), loose)
        } else {
            // A determinant that is exactly zero has no digits to refine.
            (T::epsilon() * growth, T::epsilon() * growth, T::zero())
        };
        let scale = self.scale(log, unit);
        Ok((
            Level { log, unknowns: size },
            Assessment {
                indicators,
                local_error,
                loose_error,
                predicted: None,
                floor,
                scatter: T::zero(),
                scale,
                condition,
            },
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
