//! The Fredholm equation of the second kind.

use super::fixed::Scheme;
use super::problem::{Kernel, Problem, shared_options, start_from};
use super::solve;
use super::{NystromSolution, NystromSystem, PreparedFredholm, Solution, SolutionBracket};
use crate::error::{Failure, Result};
use crate::linalg::LinearSolver;
use crate::quasi::QuasiInterpolant;
use crate::real::{Real, Scalar};
use crate::rule::Rule;
use crate::spline::Partition;

/// The equation u(x) − λ ∫ₐᵇ k(x, t) u(t) dt = f(x), with real or complex values `V`.
///
/// The closures are called from several threads. They may borrow for `'a`.
///
/// ```
/// use quasiquad::Fredholm;
///
/// let love = Fredholm::new(|x: f64, t: f64| 1.0 / (1.0 + (x - t).powi(2)), |_| 1.0, -1.0, 1.0);
/// let u = love.lambda(std::f64::consts::FRAC_1_PI).rel_tol(1e-12).solve()?;
/// assert!((u.eval(0.0) - 1.91903199312695).abs() < 2e-12);
/// # Ok::<(), quasiquad::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Fredholm<'a, T: Real = f64, V: Scalar<T> = T> {
    problem: Problem<'a, T, V>,
    linear_solver: LinearSolver,
}

impl<'a, T: Real, V: Scalar<T>> Fredholm<'a, T, V> {
    /// The equation with this kernel k(x, t) and right-hand side f(x) from `a` to `b`, and λ = 1.
    /// The limits may be infinite.
    pub fn new(
        kernel: impl Fn(T, T) -> V + Send + Sync + 'a,
        rhs: impl Fn(T) -> V + Send + Sync + 'a,
        a: T,
        b: T,
    ) -> Self {
        Self {
            problem: Problem::new(Kernel::linear(kernel), rhs, (a, b)),
            linear_solver: LinearSolver::default(),
        }
    }

    /// The equation whose kernel is a function of x − t.
    ///
    /// With a rule on a uniform partition, [`solve_with`](Self::solve_with) then multiplies by FFT, so
    /// a million unknowns are practical. It goes on as for any kernel if GMRES does not converge, for
    /// fewer than 256 nodes, for [`LinearSolver::Lu`], or in a type wider than `f64`.
    pub fn convolution(
        kernel: impl Fn(T) -> V + Send + Sync + 'a,
        rhs: impl Fn(T) -> V + Send + Sync + 'a,
        a: T,
        b: T,
    ) -> Self {
        let mut equation = Self::new(move |x, t| kernel(x - t), rhs, a, b);
        equation.problem.kernel.is_convolution = true;
        equation
    }

    /// Sets λ.
    #[must_use]
    pub fn lambda(mut self, lambda: V) -> Self {
        self.problem.lambda = lambda;
        self
    }

    shared_options!("the largest |u|");
    start_from!();

    /// Sets how the linear system of a fixed rule is solved.
    #[must_use]
    pub fn linear_solver(mut self, solver: LinearSolver) -> Self {
        self.linear_solver = solver;
        self
    }

    /// Solves to the tolerance, on a mesh of the solver's choosing.
    ///
    /// The kernel may have peaks, kinks, jumps and integrable singularities. The solution must be
    /// bounded and, on an infinite range, tend to a limit.
    ///
    /// # Errors
    /// `Ok` means that the tolerance is met. Otherwise the [`Failure`] has the best attempt, if any,
    /// and a cause such as [`Singular`](crate::Error::Singular),
    /// [`NonFiniteKernel`](crate::Error::NonFiniteKernel),
    /// [`UndeclaredSingularity`](crate::Error::UndeclaredSingularity),
    /// [`ToleranceUnreachable`](crate::Error::ToleranceUnreachable) or
    /// [`BudgetExhausted`](crate::Error::BudgetExhausted). Bad limits or options give
    /// [`InvalidRange`](crate::Error::InvalidRange) or [`InvalidArgument`](crate::Error::InvalidArgument).
    pub fn solve(&self) -> Result<Solution<T, V>, Failure<Solution<T, V>>> {
        solve::single(&self.problem)
    }

    /// The operator with its options, to be solved for many right-hand sides in place of this one.
    pub fn prepare(&self) -> PreparedFredholm<'a, T, V> {
        PreparedFredholm::new(self.problem.clone())
    }

    /// Solves by Nyström's method with a fixed `rule`. Tolerances and budgets play no part.
    ///
    /// # Errors
    /// The rule must be for the equation's range, and the kernel must have no singular factor. The
    /// kernel and the right-hand side must be finite at the nodes, and the system must not be singular.
    /// Its matrix must compress, or fit in memory.
    #[inline(never)]
    pub fn solve_with(&self, rule: &Rule<T>) -> Result<NystromSolution<'a, T, V>> {
        NystromSystem::with_solution(
            &self.problem,
            Scheme::plain(&self.problem, rule)?,
            self.linear_solver,
        )
        .map(|(_, solution)| solution)
    }

    /// Sets Nyström's method up once, for many right-hand sides.
    ///
    /// # Errors
    /// As for [`solve_with`](Self::solve_with).
    #[inline(never)]
    pub fn discretize(&self, rule: &Rule<T>) -> Result<NystromSystem<'a, T, V>> {
        NystromSystem::new(
            &self.problem,
            Scheme::plain(&self.problem, rule)?,
            self.linear_solver,
            &[],
        )
        .map(|(nystrom, _)| nystrom)
    }

    /// Solves by product integration: u under the integral is replaced by its spline Qu, and the
    /// kernel is integrated against the B-splines to rounding.
    ///
    /// So a singular factor or a kink of the kernel costs no order, on a partition of your choice.
    ///
    /// ```
    /// use quasiquad::{Fredholm, Partition, QuasiInterpolant, Singularity, Toward};
    ///
    /// let cells = Partition::graded(-1.0, 1.0, 64, 3.0, Toward::Both)?;
    /// let equation = Fredholm::new(|_, _| 1.0, |x: f64| x * x, -1.0, 1.0).lambda(-0.5).singularity(Singularity::Power(0.5));
    /// let u = equation.solve_product(&QuasiInterpolant::quadratic(&cells))?;
    /// assert!((u.eval(0.0) + 0.0812152).abs() < 1e-5);
    /// # Ok::<(), quasiquad::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`solve_with`](Self::solve_with), and the degree must be at most 15.
    #[inline(never)]
    pub fn solve_product(
        &self,
        operator: &QuasiInterpolant<T>,
    ) -> Result<NystromSolution<'a, T, V>> {
        NystromSystem::with_solution(
            &self.problem,
            Scheme::product(&self.problem, operator)?,
            self.linear_solver,
        )
        .map(|(_, solution)| solution)
    }
}

impl<'a, T: Real> Fredholm<'a, T> {
    /// Solves with the spline rule and with Simpson's, which usually err on opposite sides.
    ///
    /// # Errors
    /// As for [`solve_with`](Self::solve_with).
    #[inline(never)]
    pub fn bracket(&self, partition: &Partition<T>) -> Result<SolutionBracket<'a, T>> {
        SolutionBracket::new(&self.problem, partition, self.linear_solver)
    }
}
