//! An integral operator by itself: its eigenvalues and its determinant.

use num_complex::Complex;

use super::fixed::{self, Scheme};
use super::problem::{Kernel, Problem, shared_options};
use super::spectral::determinant::{self, Quantity};
use super::spectral::eigen;
use super::{Determinant, NystromSpectrum, Spectrum};
use crate::error::{Error, Failure, Result};
use crate::real::{Real, Scalar};
use crate::rule::{Bracket, Rule};
use crate::spline::Partition;

/// The operator Ku(x) = ∫ₐᵇ k(x, t) u(t) dt, on square-integrable functions.
///
/// ```
/// use quasiquad::IntegralOperator;
///
/// // The Green's function of −u″, with eigenvalues 1/(nπ)² and det(I − K) = sin 1.
/// let green = IntegralOperator::new(|x: f64, t: f64| x.min(t) * (1.0 - x.max(t)), 0.0, 1.0);
/// assert!((green.spectrum(3)?.values()[1].re - 1.0 / std::f64::consts::TAU.powi(2)).abs() < 1e-9);
/// assert!((green.determinant(1.0)?.value - 1f64.sin()).abs() < 1e-8);
/// # Ok::<(), quasiquad::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct IntegralOperator<'a, T: Real = f64, V: Scalar<T> = T> {
    problem: Problem<'a, T, V>,
}

impl<'a, T: Real, V: Scalar<T>> IntegralOperator<'a, T, V> {
    /// The operator with this kernel k(x, t), from `a` to `b`. The limits may be infinite.
    pub fn new(kernel: impl Fn(T, T) -> V + Send + Sync + 'a, a: T, b: T) -> Self {
        Self { problem: Problem::new(Kernel::linear(kernel), |_| V::zero(), (a, b)) }
    }

    shared_options!("the largest eigenvalue, or to the determinant");

    /// The `count` eigenvalues of largest modulus and their eigenfunctions, to the tolerance.
    ///
    /// # Errors
    /// As for [`Fredholm::solve`](super::Fredholm::solve). An operator that has no eigenvalues, such
    /// as a convolution on the whole line, does not converge.
    pub fn spectrum(&self, count: usize) -> Result<Spectrum<T>, Failure<Spectrum<T>>> {
        eigen::solve(&self.problem, count)
    }

    /// The same by Nyström's method with a fixed `rule`.
    ///
    /// # Errors
    /// As for [`Fredholm::solve_with`](super::Fredholm::solve_with), and the rule must have at least
    /// `count` nodes.
    #[inline(never)]
    pub fn spectrum_with(&self, rule: &Rule<T>, count: usize) -> Result<NystromSpectrum<'a, T>> {
        fixed::eigen::spectrum(&self.problem, rule, count)
    }

    fn scaled(&self, lambda: V) -> Problem<'a, T, V> {
        Problem { lambda, ..self.problem.clone() }
    }

    /// det(I − λK), to the tolerance. Where the kernel jumps on the diagonal, the value k(x, x)
    /// counts, as in Fredholm's series.
    ///
    /// # Errors
    /// As for [`Fredholm::solve`](super::Fredholm::solve). A kernel with a singular factor has no
    /// determinant. Near a zero of the determinant, only an absolute tolerance can be met.
    pub fn determinant(&self, lambda: V) -> Result<Determinant<T, V>, Failure<Determinant<T, V>>> {
        let exponentiate = |log: Determinant<T, Complex<T>>| {
            let Determinant { value, error, condition, unknowns, evaluations } = log;
            Determinant {
                value: V::from_complex(value.exp()),
                error,
                condition,
                unknowns,
                evaluations,
            }
        };
        determinant::solve(&self.scaled(lambda), Quantity::Determinant).map(exponentiate).map_err(
            |failure| Failure::new(failure.cause().clone(), failure.into_best().map(exponentiate)),
        )
    }

    /// ln det(I − λK), with an imaginary part from −π to π. It neither overflows nor underflows.
    /// The relative tolerance refers to the larger of 1 and its modulus.
    ///
    /// # Errors
    /// As for [`determinant`](Self::determinant).
    #[allow(clippy::type_complexity, reason = "the same shape as every other solver's result")]
    pub fn log_determinant(
        &self,
        lambda: V,
    ) -> Result<Determinant<T, Complex<T>>, Failure<Determinant<T, Complex<T>>>> {
        determinant::solve(&self.scaled(lambda), Quantity::Logarithm)
    }

    /// The determinant of the Nyström matrix of a fixed `rule` (Bornemann, Math. Comp. 79, 2010).
    /// It converges as fast as the rule does on the kernel, so slowly if that has a kink.
    ///
    /// # Errors
    /// As for [`log_determinant_with`](Self::log_determinant_with), and the value must not overflow.
    pub fn determinant_with(&self, rule: &Rule<T>, lambda: V) -> Result<V> {
        let value = V::from_complex(self.log_determinant_with(rule, lambda)?.exp());
        if value.finite() {
            Ok(value)
        } else {
            Err(Error::Unrepresentable { what: "the determinant" })
        }
    }

    /// The logarithm of [`determinant_with`](Self::determinant_with).
    ///
    /// # Errors
    /// The rule must be for the operator's range, the kernel finite at the nodes, and the matrix
    /// must fit in memory.
    #[inline(never)]
    pub fn log_determinant_with(&self, rule: &Rule<T>, lambda: V) -> Result<Complex<T>> {
        let problem = self.scaled(lambda);
        crate::linalg::log_determinant(&Scheme::plain(&problem, rule)?.matrix(&problem)?)
            .map(|factored| factored.log)
    }
}

impl<T: Real> IntegralOperator<'_, T> {
    /// The `count` leading eigenvalues by the spline rule and by Simpson's, each pair with its check.
    ///
    /// # Errors
    /// As for [`spectrum_with`](Self::spectrum_with), and those eigenvalues must be real.
    #[inline(never)]
    pub fn eigenvalue_brackets(
        &self,
        partition: &Partition<T>,
        count: usize,
    ) -> Result<Vec<Bracket<T>>> {
        fixed::eigen::eigenvalue_brackets(&self.problem, partition, count)
    }
}
