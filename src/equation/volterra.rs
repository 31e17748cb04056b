//! The Volterra equation of the second kind.

use super::Solution;
use super::problem::{Kernel, Problem, shared_options, start_from};
use super::solve;
use crate::error::{Failure, Result};
use crate::real::{Real, Scalar};

/// The equation u(x) − λ ∫ₐˣ k(x, t) u(t) dt = f(x) on a finite range from a to b.
///
/// It is solved by marching, in time and memory about linear in the length of the range if its past compresses.
/// The kernel is never called with t > x.
///
/// ```
/// use quasiquad::Volterra;
///
/// let u = Volterra::new(|x: f64, t: f64| x - t, |_| 1.0, 0.0, 10.0).lambda(-1.0).solve()?;
/// assert!((u.eval(10.0) - 10f64.cos()).abs() <= u.error());
/// # Ok::<(), quasiquad::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Volterra<'a, T: Real = f64, V: Scalar<T> = T> {
    problem: Problem<'a, T, V>,
}

impl<'a, T: Real, V: Scalar<T>> Volterra<'a, T, V> {
    /// The equation with this kernel k(x, t) and right-hand side f(x) from `a` to `b`, and λ = 1.
    pub fn new(
        kernel: impl Fn(T, T) -> V + Send + Sync + 'a,
        rhs: impl Fn(T) -> V + Send + Sync + 'a,
        a: T,
        b: T,
    ) -> Self {
        Self {
            problem: Problem {
                is_volterra: true,
                ..Problem::new(Kernel::linear(kernel), rhs, (a, b))
            },
        }
    }

    /// Sets λ.
    #[must_use]
    pub fn lambda(mut self, lambda: V) -> Self {
        self.problem.lambda = lambda;
        self
    }

    shared_options!("the largest |u|");
    start_from!();

    /// Solves to the tolerance.
    ///
    /// # Errors
    /// As for [`Fredholm::solve`](super::Fredholm::solve). The best attempt may cover only the
    /// first part of the range: see [`Solution::range`].
    pub fn solve(&self) -> Result<Solution<T, V>, Failure<Solution<T, V>>> {
        solve::single(&self.problem)
    }
}
