//! Integro-differential equations.

use std::sync::Arc;

use super::problem::{Coupling, Kernel, Problem, shared_options, start_from};
use super::solve;
use super::{Condition, Solution};
use crate::error::{Failure, Result, require};
use crate::real::{Real, Scalar};

/// The equation p₂(x)u″ + p₁(x)u′ + p₀(x)u − λ ∫ k(x, t) u(t) dt = f(x) on a finite range, with its conditions.
///
/// Its order is that of the highest [`coefficient`](Self::coefficient) that is set, and it takes as many
/// [`condition`](Self::condition)s. A Volterra equation with all of them at the lower limit is solved by marching,
/// and may be stiff.
///
/// ```
/// use quasiquad::{Condition, IntegroDifferential};
///
/// // The current in a circuit: u′ + 2u + 5∫u = 1.
/// let circuit = IntegroDifferential::volterra(|_, _| -5.0, |_| 1.0, 0.0, 5.0);
/// let u = circuit.coefficient(1, |_| 1.0).coefficient(0, |_| 2.0).condition(Condition::value(0.0, 0.0)).solve()?;
/// assert!((u.eval(1.0) - 2f64.sin() / 2.0 / 1f64.exp()).abs() <= u.error());
/// assert!(u.derivative().is_some_and(|slope| (slope.eval(0.0) - 1.0).abs() <= slope.error()));
/// # Ok::<(), quasiquad::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct IntegroDifferential<'a, T: Real = f64, V: Scalar<T> = T> {
    problem: Problem<'a, T, V>,
    coupling: Coupling<'a, T, V>,
}

impl<'a, T: Real, V: Scalar<T>> IntegroDifferential<'a, T, V> {
    /// The equation with this kernel k(x, t) and right-hand side f(x), with the integral from `a` to `b`, and λ = 1.
    pub fn fredholm(
        kernel: impl Fn(T, T) -> V + Send + Sync + 'a,
        rhs: impl Fn(T) -> V + Send + Sync + 'a,
        a: T,
        b: T,
    ) -> Self {
        let problem = Problem::new(Kernel::linear(kernel), rhs, (a, b));
        Self { coupling: Coupling::single(&problem), problem }
    }

    /// The same with the integral from `a` to x.
    pub fn volterra(
        kernel: impl Fn(T, T) -> V + Send + Sync + 'a,
        rhs: impl Fn(T) -> V + Send + Sync + 'a,
        a: T,
        b: T,
    ) -> Self {
        Self::fredholm(kernel, rhs, a, b).up_to_x()
    }

    /// The equation with the integral of k(x, t, u(t)) from `a` to `b`.
    pub fn nonlinear_fredholm(
        kernel: impl Fn(T, T, V) -> V + Send + Sync + 'a,
        rhs: impl Fn(T) -> V + Send + Sync + 'a,
        a: T,
        b: T,
    ) -> Self {
        let mut equation = Self::fredholm(|_, _| V::zero(), rhs, a, b);
        equation.coupling.kernels.clear();
        equation.coupling.integrands.insert(0, Kernel::nonlinear(kernel));
        equation
    }

    /// The same with the integral from `a` to x.
    pub fn nonlinear_volterra(
        kernel: impl Fn(T, T, V) -> V + Send + Sync + 'a,
        rhs: impl Fn(T) -> V + Send + Sync + 'a,
        a: T,
        b: T,
    ) -> Self {
        Self::nonlinear_fredholm(kernel, rhs, a, b).up_to_x()
    }

    fn up_to_x(mut self) -> Self {
        self.problem.is_volterra = true;
        self
    }

    /// Sets the function that multiplies the derivative of this `order`: 0, 1 or 2. One that is not set is zero.
    #[must_use]
    pub fn coefficient(
        mut self,
        order: usize,
        coefficient: impl Fn(T) -> V + Send + Sync + 'a,
    ) -> Self {
        self.coupling.coefficients.insert([0, 0, order], Arc::new(coefficient));
        self
    }

    /// Adds a condition.
    #[must_use]
    pub fn condition(mut self, condition: Condition<T, V>) -> Self {
        self.coupling.conditions.push(condition);
        self
    }

    /// Sets the function that Newton's method starts from, if the equation is nonlinear. The default is the
    /// value of the first condition on u itself, or 0 if there is none.
    #[must_use]
    pub fn guess(mut self, guess: impl Fn(T) -> V + Send + Sync + 'a) -> Self {
        self.coupling.guesses.insert(0, Arc::new(guess));
        self
    }

    /// Sets λ.
    #[must_use]
    pub fn lambda(mut self, lambda: V) -> Self {
        self.problem.lambda = lambda;
        self
    }

    shared_options!("the largest |u|");
    start_from!();

    /// Solves to the tolerance. The solution has its [`derivative`](Solution::derivative).
    ///
    /// # Errors
    /// [`ConditionCount`](crate::Error::ConditionCount) for too few or too many conditions,
    /// [`DependentConditions`](crate::Error::DependentConditions) if they do not pin the solution down, and otherwise
    /// as for [`Nonlinear::solve`](super::Nonlinear::solve). A coefficient of u′ or u″ must be set.
    pub fn solve(&self) -> Result<Solution<T, V>, Failure<Solution<T, V>>> {
        require(
            self.coupling.orders()[0] > 0,
            "the order of the equation",
            0.0,
            "1 or 2, by a coefficient of that derivative",
        )?;
        solve::only(solve::coupled(&self.problem, &self.coupling))
    }
}
