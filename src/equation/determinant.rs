//! Fredholm determinants to a tolerance.
//!
//! ln det(I − λK) = −λ tr K − λ² tr K²/2 − …. The matrix lacks the operator's small eigenvalues, and
//! for a kinked kernel those add up to an error of order 1/n. So the first two traces are taken from
//! the kernel itself, by integration, and only the rest from the matrix: the error is then of order
//! 1/n⁵.

use num_complex::Complex;

use super::element::order;
use super::mesh::{Indicators, Mesh};
use super::operator::Operator;
use super::problem::Problem;
use super::refinement::{self, Assessment, Task};
use super::threads::for_each_row;
use crate::adaptive::{Effort, survey};
use crate::error::{Error, Failure, Result};
use crate::linalg::{Operator as _, log_determinant};
use crate::real::{Order, Real, Scalar, ulp};
use crate::sum::sum;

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

pub(super) type Outcome<T, V> = Result<Determinant<T, V>, Failure<Determinant<T, V>>>;

struct Traces<T, V> {
    /// tr K and tr K².
    traces: [V; 2],
    /// What their errors add to that of the logarithm.
    error: T,
    /// Whether the logarithm is the answer, and not the determinant.
    is_logarithm: bool,
}

/// The logarithm, with the `error` of the logarithm or of the determinant.
pub(super) fn solve<T: Real, V: Scalar<T>>(
    problem: &Problem<'_, T, V>,
    is_logarithm: bool,
) -> Outcome<T, Complex<T>> {
    problem.check()?;
    let relative = problem.options.tolerances.resolve()?.relative;
    if problem.factor.is_some() {
        return Err(Error::Unsupported {
            what: "the determinant of a kernel with a singular factor",
            advice: "its trace is infinite, so ask for eigenvalues instead",
        }
        .into());
    }
    let (operator, mesh) = Operator::on_square_integrable(problem);
    let mut operator = operator.aiming_at(relative * T::of(1e-3));
    let task = Traces::new(&operator, is_logarithm)?;
    let mut best = None;
    let outcome = refinement::run(&task, &mut operator, mesh, &mut best);
    let evaluations = operator.evaluations();
    let answer = best.map(|best| Determinant {
        value: best.level.0,
        error: best.error,
        condition: best.assessment.condition,
        unknowns: best.level.1,
        evaluations,
    });
    Failure::gather(outcome, answer)
}

/// The integral of `f` over the equation's range, cut also at `x`, and its error.
fn integral<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
    x: Option<T>,
    effort: Effort<T>,
    f: &mut dyn FnMut(T) -> V,
) -> Result<(V, T)> {
    let (problem, (a, b)) = (operator.problem, operator.problem.range);
    let mut cuts: Vec<T> = problem.break_points.iter().copied().chain(x).chain([a, b]).collect();
    cuts.sort_by(|&a, &b| crate::real::compare(a, b));
    cuts.dedup();
    let found = survey(
        &mut |points, values| values.iter_mut().zip(points).for_each(|(value, &t)| *value = f(t)),
        &cuts,
        effort,
    )?;
    operator.count(2 * found.evaluations);
    found.fault.map_or(Ok((found.total, found.error + T::epsilon() * found.mass)), Err)
}

/// K²(x, x).
fn squared<T: Real, V: Scalar<T>>(operator: &Operator<'_, '_, T, V>, x: T) -> Result<V> {
    let kernel = &operator.problem.kernel;
    let effort = Effort {
        negligible: T::zero(),
        tolerance: operator.tolerance * T::of(0.01),
        ..operator.effort()
    };
    integral(operator, Some(x), effort, &mut |t| kernel.at(x, t) * kernel.at(t, x))
        .map(|found| found.0)
        .map_err(|cause| super::operator::restate(cause, x))
}

impl<T: Real, V: Scalar<T>> Traces<T, V> {
    fn new(operator: &Operator<'_, '_, T, V>, is_logarithm: bool) -> Result<Self> {
        let (kernel, lambda) = (&operator.problem.kernel, operator.problem.lambda.modulus());
        let mut hole = None;
        let mut diagonal = |x: T| match kernel.at(x, x) {
            // A formula such as sin(x − t)/(x − t) has a limit there.
            value if value.to_complex().re.is_nan() => {
                hole = Some(x.as_f64());
                let step = (T::of(4.0) * ulp(x)).larger(T::epsilon());
                (kernel.at(x, (x + step).smaller(operator.problem.range.1))
                    + kernel.at(x, (x - step).larger(operator.problem.range.0)))
                    * T::of(0.5)
            }
            value => value,
        };
        let first =
            integral(operator, None, operator.effort(), &mut diagonal).map_err(|cause| {
                match (cause, hole) {
                    (Error::NonFiniteValue { x, .. }, _) => Error::NonFiniteKernel { x, t: x },
                    (Error::BudgetExhausted { .. }, Some(_)) => Error::Unsupported {
                        what: "the determinant of a kernel whose formula cancels at t = x",
                        advice: "let the kernel return its limit there",
                    },
                    (cause, _) => cause,
                }
            })?;
        let mut failure = None;
        let mut inner = |x: T| {
            if failure.is_some() {
                V::zero()
            } else {
                squared(operator, x).unwrap_or_else(|cause| (failure = Some(cause), V::zero()).1)
            }
        };
        let second = integral(
            operator,
            None,
            Effort { budget: 20_000, search: 64, ..operator.effort() },
            &mut inner,
        );
        let second = failure.map_or(second, Err)?;
        Ok(Self {
            traces: [first.0, second.0],
            error: lambda * first.1 + lambda * lambda * second.1,
            is_logarithm,
        })
    }

    /// From an error of the logarithm to one of the answer.
    fn unit(&self, log: Complex<T>) -> T {
        if self.is_logarithm { T::one() } else { log.re.exp() }
    }
}

impl<T: Real, V: Scalar<T>> Task<T, V> for Traces<T, V> {
    /// The logarithm, and the number of unknowns.
    type Level = (Complex<T>, usize);

    fn solve(
        &self,
        operator: &Operator<'_, '_, T, V>,
        mesh: &Mesh<T>,
        _: Option<&Self::Level>,
        _: T,
    ) -> Result<(Self::Level, Assessment<T>)> {
        let (element, lambda, size) =
            (operator.element(), operator.problem.lambda, mesh.unknowns());
        let (matrix, _, row_error) = operator.balanced_matrix(mesh)?;
        let own_squares: Vec<V> = (0..size)
            .map(|i| sum((0..size).map(|j| matrix.row(i)[j] * matrix.row(j)[i])))
            .collect();
        let first = lambda * self.traces[0] - sum((0..size).map(|i| matrix.row(i)[i]));
        let second = lambda * lambda * self.traces[1] - sum(own_squares.iter().copied());
        let (log, inverse_norm) = log_determinant(&matrix)?;
        let mut log = log - (first + second * T::of(0.5)).to_complex();
        log.im -= T::TAU() * (log.im / T::TAU()).round();
        let unit = self.unit(log);
        if !unit.is_finite() || (unit < T::min_positive_value() && log.re.is_finite()) {
            return Err(Error::Unrepresentable { what: "the determinant, unlike its logarithm," });
        }

        // What a panel lacks of tr K² is the energy of the modes that it cannot hold. Their cubes are the error.
        let squares = for_each_row(size, &|i| {
            Ok(lambda
                * lambda
                * squared(operator, mesh.node(element, i).x)?
                * mesh.weight(element, i)
                - own_squares[i])
        })?;
        let lacking = |energy: T| {
            unit * energy * (energy / T::from_count(order::<T>())).sqrt().smaller(T::one())
                / T::of(3.0)
        };
        let panels: Vec<T> = squares
            .chunks(order::<T>())
            .map(|parts| lacking(sum(parts.iter().copied()).modulus()))
            .collect();
        let mut beyond = [T::zero(); 2];
        for (side, error) in beyond.iter_mut().enumerate() {
            for x in mesh.far_points(side) {
                let energy = (lambda * lambda * squared(operator, x)?).modulus()
                    * (x - mesh.end(side).x).abs();
                *error = error.larger(unit * energy * (T::one() + matrix.norm()));
            }
        }
        let condition = (T::one() + matrix.norm()) * inverse_norm;
        let rounding = T::epsilon()
            * (T::of(4.0) * condition
                + T::from_count(size).sqrt() * (T::one() + matrix.norm()).powi(2)
                + T::of(4.0) * log.norm());
        let floor = unit * (rounding + self.error + row_error * inverse_norm);
        let scale = if self.is_logarithm { T::one().larger(log.norm()) } else { unit };
        let local_error = sum(panels.iter().chain(&beyond).copied());
        // A determinant that is exactly zero has no digits to refine.
        let [floor, local_error] = [floor, local_error].map(|error| {
            if log.re.is_finite() { error } else { T::epsilon() * (T::one() + matrix.norm()) }
        });
        Ok((
            (log, size),
            Assessment {
                indicators: Indicators { panels, beyond },
                local_error,
                floor,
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
        coarse: &Self::Level,
        fine: &mut Self::Level,
        _: T,
    ) -> T {
        if self.is_logarithm {
            ((coarse.0 - fine.0).exp() - T::one()).norm()
        } else {
            (coarse.0.exp() - fine.0.exp()).norm()
        }
    }
}
