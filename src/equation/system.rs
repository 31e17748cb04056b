//! Systems of equations.

use std::sync::Arc;

use ndarray::Array1;

use super::problem::{Coupling, Kernel, Problem, shared_options};
use super::solve;
use super::{Condition, Solution};
use crate::error::{Failure, Result};
use crate::real::{Real, Scalar};

/// The equations uᵢ(x) − λ Σⱼ ∫ kᵢⱼ(x, t) uⱼ(t) dt = fᵢ(x), for components that are counted from 0.
///
/// Whatever is not set is zero, and costs nothing. An equation may have a nonlinear
/// [`integrand`](Self::integrand), and [`coefficient`](Self::coefficient)s of the components and their derivatives
/// in place of its uᵢ(x).
///
/// ```
/// use quasiquad::System;
///
/// // u₀ = 1 − ∫u₁ and u₁ = ∫u₀, so they are the cosine and the sine.
/// let turn = System::volterra(2, 0.0, 5.0).kernel(0, 1, |_, _| -1.0).kernel(1, 0, |_, _| 1.0);
/// let u = turn.rhs(0, |_| 1.0).solve()?;
/// assert!((u[1].eval(5.0) - 5f64.sin()).abs() <= u[1].error());
/// # Ok::<(), quasiquad::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct System<'a, T: Real = f64, V: Scalar<T> = T> {
    problem: Problem<'a, T, V>,
    coupling: Coupling<'a, T, V>,
}

impl<'a, T: Real, V: Scalar<T>> System<'a, T, V> {
    /// A system of so many `components`, with integrals from `a` to `b`, and λ = 1. Without derivatives, the
    /// limits may be infinite.
    pub fn fredholm(components: usize, a: T, b: T) -> Self {
        Self {
            problem: Problem::new(Kernel::linear(|_, _| V::zero()), |_| V::zero(), (a, b)),
            coupling: Coupling::new(components),
        }
    }

    /// The same with integrals from `a` to x, for x up to a finite `b`.
    pub fn volterra(components: usize, a: T, b: T) -> Self {
        let mut system = Self::fredholm(components, a, b);
        system.problem.is_volterra = true;
        system
    }

    /// Sets kᵢⱼ(x, t), by which component `j` acts in equation `i`.
    #[must_use]
    pub fn kernel(
        mut self,
        i: usize,
        j: usize,
        kernel: impl Fn(T, T) -> V + Send + Sync + 'a,
    ) -> Self {
        self.coupling.kernels.insert([i, j], Kernel::linear(kernel));
        self
    }

    /// Sets g(x, t, u), which is added under the integral of equation `i`. It gets all components at t.
    #[must_use]
    pub fn integrand(
        mut self,
        i: usize,
        integrand: impl Fn(T, T, &[V]) -> V + Send + Sync + 'a,
    ) -> Self {
        let components = self.coupling.components;
        self.coupling.integrands.insert(i, Kernel::new(move || components, integrand));
        self
    }

    /// Sets fᵢ(x).
    #[must_use]
    pub fn rhs(mut self, i: usize, rhs: impl Fn(T) -> V + Send + Sync + 'a) -> Self {
        self.coupling.sides.insert(i, Arc::new(rhs));
        self
    }

    /// Sets the function that multiplies the derivative of this `order` of component `j`, in equation `i`. The
    /// order is 0, 1 or 2. An equation that has any coefficient no longer has its uᵢ(x).
    #[must_use]
    pub fn coefficient(
        mut self,
        i: usize,
        j: usize,
        order: usize,
        coefficient: impl Fn(T) -> V + Send + Sync + 'a,
    ) -> Self {
        self.coupling.coefficients.insert([i, j, order], Arc::new(coefficient));
        self
    }

    /// Adds a condition. There must be one for each order of each component, and a periodic one counts for all of its own.
    #[must_use]
    pub fn condition(mut self, condition: Condition<T, V>) -> Self {
        self.coupling.conditions.push(condition);
        self
    }

    /// Sets the function that Newton's method starts component `j` from. The default is fⱼ, or for a component with
    /// a derivative the value of its first condition on u itself, or 0 if there is none.
    #[must_use]
    pub fn guess(mut self, j: usize, guess: impl Fn(T) -> V + Send + Sync + 'a) -> Self {
        self.coupling.guesses.insert(j, Arc::new(guess));
        self
    }

    /// Starts from the solution of a similar system with as many components, as [`Nonlinear::start_from`](super::Nonlinear::start_from) does.
    #[must_use]
    pub fn start_from(mut self, earlier: &SystemSolution<T, V>) -> Self {
        self.problem.earlier =
            earlier.components.iter().map(|u| Arc::clone(u.polynomials())).collect();
        self
    }

    /// Sets λ.
    #[must_use]
    pub fn lambda(mut self, lambda: V) -> Self {
        self.problem.lambda = lambda;
        self
    }

    shared_options!("the largest |uᵢ|, for each component by itself");

    /// Solves to the tolerance. A component whose terms cancel to rounding meets it relative to those.
    ///
    /// # Errors
    /// As for [`Nonlinear::solve`](super::Nonlinear::solve) and [`IntegroDifferential::solve`](super::IntegroDifferential::solve).
    /// An index beyond the components is an [`InvalidArgument`](crate::Error::InvalidArgument), and a derivative
    /// on an infinite range is [`Unsupported`](crate::Error::Unsupported).
    pub fn solve(&self) -> Result<SystemSolution<T, V>, Failure<SystemSolution<T, V>>> {
        let whole = |components| SystemSolution { components };
        solve::coupled(&self.problem, &self.coupling)
            .map(whole)
            .map_err(|failure| failure.map(whole))
    }
}

/// The solution of a [`System`]. Indexing gives a component, with its own error.
#[derive(Clone, Debug)]
pub struct SystemSolution<T = f64, V = T> {
    components: Vec<Solution<T, V>>,
}

impl<T: Real, V: Scalar<T>> SystemSolution<T, V> {
    /// Each component.
    pub fn components(&self) -> &[Solution<T, V>] {
        &self.components
    }

    /// Each component at `x`, or NaN outside the range.
    pub fn eval(&self, x: T) -> Array1<V> {
        self.components.iter().map(|u| u.eval(x)).collect()
    }

    /// The unknowns of all components in the last solve.
    pub fn unknowns(&self) -> usize {
        self.components.iter().map(Solution::unknowns).sum()
    }

    /// The calls to all kernels, over all solves.
    pub fn evaluations(&self) -> usize {
        self.components[0].evaluations()
    }
}

impl<T, V> std::ops::Index<usize> for SystemSolution<T, V> {
    type Output = Solution<T, V>;

    /// # Panics
    /// Like a slice, if there is no such component.
    fn index(&self, component: usize) -> &Self::Output {
        &self.components[component]
    }
}
