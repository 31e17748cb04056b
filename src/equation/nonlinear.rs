//! Nonlinear equations.

use std::sync::Arc;

use super::Solution;
use super::problem::{Kernel, Problem, shared_options, start_from};
use super::solve;
use crate::error::{Failure, Result};
use crate::real::{Real, Scalar};

/// The equation u(x) − λ ∫ k(x, t, u(t)) dt = f(x), solved by damped Newton steps.
///
/// It may have several solutions, and the [guess](Self::guess) decides which is found. A complex
/// kernel should be analytic in u; otherwise convergence is slow at best.
///
/// ```
/// use quasiquad::Nonlinear;
///
/// // Bratu's problem, u″ + eᵘ = 0 with u(0) = u(1) = 0.
/// let kernel = |x: f64, t: f64, u: f64| x.min(t) * (1.0 - x.max(t)) * u.exp();
/// let u = Nonlinear::fredholm(kernel, |_| 0.0, 0.0, 1.0).solve()?;
/// assert!((u.eval(0.5) - 0.1405392144).abs() < 1e-9);
/// # Ok::<(), quasiquad::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Nonlinear<'a, T: Real = f64, V: Scalar<T> = T> {
    problem: Problem<'a, T, V>,
}

impl<'a, T: Real, V: Scalar<T>> Nonlinear<'a, T, V> {
    /// The equation with the integral of k(x, t, u) from `a` to `b`, and λ = 1.
    pub fn fredholm(
        kernel: impl Fn(T, T, V) -> V + Send + Sync + 'a,
        rhs: impl Fn(T) -> V + Send + Sync + 'a,
        a: T,
        b: T,
    ) -> Self {
        Self { problem: Problem::new(Kernel::nonlinear(kernel), rhs, (a, b)) }
    }

    /// The equation with the integral from `a` to x, for x up to a finite `b`. λ starts as 1.
    pub fn volterra(
        kernel: impl Fn(T, T, V) -> V + Send + Sync + 'a,
        rhs: impl Fn(T) -> V + Send + Sync + 'a,
        a: T,
        b: T,
    ) -> Self {
        Self { problem: Problem { is_volterra: true, ..Self::fredholm(kernel, rhs, a, b).problem } }
    }

    /// Sets λ.
    #[must_use]
    pub fn lambda(mut self, lambda: V) -> Self {
        self.problem.lambda = lambda;
        self
    }

    /// Sets ∂k/∂u. Without it, a finite difference is used.
    #[must_use]
    pub fn derivative(mut self, derivative: impl Fn(T, T, V) -> V + Send + Sync + 'a) -> Self {
        self.problem.derivative = Some(Kernel::nonlinear(derivative));
        self
    }

    /// Sets the function that Newton's method starts from. The default is the right-hand side.
    #[must_use]
    pub fn guess(mut self, guess: impl Fn(T) -> V + Send + Sync + 'a) -> Self {
        self.problem.guesses = vec![Arc::new(guess)];
        self
    }

    shared_options!("the largest |u|");
    start_from!();

    /// Solves to the tolerance.
    ///
    /// # Errors
    /// [`NoSolutionFound`](crate::Error::NoSolutionFound) if Newton's method does not converge, and
    /// otherwise as for [`Fredholm::solve`](super::Fredholm::solve).
    pub fn solve(&self) -> Result<Solution<T, V>, Failure<Solution<T, V>>> {
        solve::single(&self.problem)
    }
}
