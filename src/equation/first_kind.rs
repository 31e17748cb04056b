//! The Volterra equation of the first kind.

use super::Solution;
use super::problem::{Coupling, Kernel, Problem, shared_options};
use super::solve;
use crate::error::{Failure, Result, require};
use crate::real::{Real, Scalar};

/// The equation λ ∫ₐˣ k(x, t) u(t) dt = f(x) on a finite range from a to b, or the same from x to b.
///
/// Solving it differentiates f: once if k(x, x) is not zero, and once more for each power of x − t that k
/// starts with. The error includes the digits that this loses. f must be a formula: measured
/// data need an [`Inversion`](super::Inversion).
///
/// ```
/// use quasiquad::{FirstKind, Singularity};
///
/// // Abel's transform: the projection 2∫u(r)·r/√(r² − y²)dr of u = 1 − r².
/// let projection = |y: f64| 4.0 / 3.0 * (1.0 - y * y).powf(1.5);
/// let abel = FirstKind::upper(|y: f64, r: f64| 2.0 * r / (r + y).sqrt(), projection, 0.0, 1.0);
/// let u = abel.singularity(Singularity::Power(0.5)).solve()?;
/// assert!((u.eval(0.5) - 0.75).abs() <= u.error());
/// # Ok::<(), quasiquad::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct FirstKind<'a, T: Real = f64, V: Scalar<T> = T> {
    problem: Problem<'a, T, V>,
    /// If so, the problem's functions are already those of −x.
    is_upper: bool,
}

impl<'a, T: Real, V: Scalar<T>> FirstKind<'a, T, V> {
    /// The equation with this kernel k(x, t) and right-hand side f(x), with the integral from `a` to x, and λ = 1.
    pub fn volterra(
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
            is_upper: false,
        }
    }

    /// The same with the integral from x to `b`.
    pub fn upper(
        kernel: impl Fn(T, T) -> V + Send + Sync + 'a,
        rhs: impl Fn(T) -> V + Send + Sync + 'a,
        a: T,
        b: T,
    ) -> Self {
        Self {
            is_upper: true,
            ..Self::volterra(move |x, t| kernel(-x, -t), move |x| rhs(-x), a, b)
        }
    }

    /// Sets λ.
    #[must_use]
    pub fn lambda(mut self, lambda: V) -> Self {
        self.problem.lambda = lambda;
        self
    }

    shared_options!("the largest |u|");

    /// Solves to the tolerance.
    ///
    /// # Errors
    /// [`UnboundedSolution`](crate::Error::UnboundedSolution) if no bounded function has the integral f,
    /// [`Singular`](crate::Error::Singular) if many do, and otherwise as for [`Volterra::solve`](super::Volterra::solve).
    #[inline(never)]
    pub fn solve(&self) -> Result<Solution<T, V>, Failure<Solution<T, V>>> {
        self.problem.check()?;
        require(!self.problem.lambda.is_zero(), "λ", 0.0, "other than zero")?;
        let mut problem = Problem { lambda: -self.problem.lambda, ..self.problem.clone() };
        let coupling = Coupling { is_first_kind: true, ..Coupling::single(&problem) };
        if !self.is_upper {
            return solve::only(solve::coupled(&problem, &coupling));
        }
        problem.range = (-problem.range.1, -problem.range.0);
        problem.break_points.iter_mut().for_each(|x| *x = -*x);
        solve::only(solve::coupled(&problem, &coupling)).map(Solution::mirrored).map_err(
            |failure| {
                Failure::new(
                    failure.cause().clone().mirrored(),
                    failure.into_best().map(Solution::mirrored),
                )
            },
        )
    }
}
