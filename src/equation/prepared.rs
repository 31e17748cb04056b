//! A Fredholm operator that is solved for many right-hand sides.

use std::sync::Arc;

use super::Solution;
use super::problem::Problem;
use super::solve::{self, Cache};
use crate::error::Failure;
use crate::real::{Real, Scalar};

/// The operator of a [`Fredholm`](super::Fredholm) equation, which keeps its factorised matrices from one right-hand side
/// to the next. Each is solved for to the equation's tolerance.
///
/// A right-hand side that the present mesh holds takes next to no calls to the kernel. Any other refines the mesh, which
/// then serves those after it, until it has grown threefold. So the last digits of a solution depend on those before.
///
/// ```
/// use quasiquad::Fredholm;
///
/// let mut operator = Fredholm::new(|x: f64, t: f64| x * t, |_| 0.0, 0.0, 1.0).prepare();
/// for power in 0..5 {
///     let u = operator.solve(move |x| x.powi(power))?;
///     assert!((u.eval(1.0) - 1.0 - 1.5 / f64::from(power + 2)).abs() < 1e-8);
/// }
/// # Ok::<(), quasiquad::Error>(())
/// ```
pub struct PreparedFredholm<'a, T: Real = f64, V: Scalar<T> = T> {
    problem: Problem<'a, T, V>,
    cache: Cache<T, V>,
}

impl<'a, T: Real, V: Scalar<T>> PreparedFredholm<'a, T, V> {
    pub(super) fn new(problem: Problem<'a, T, V>) -> Self {
        Self { problem, cache: Cache::new() }
    }

    /// Solves for the right-hand side `rhs`. The budgets and [`Solution::evaluations`] are for this solve alone.
    ///
    /// # Errors
    /// As for [`Fredholm::solve`](super::Fredholm::solve). The operator can still be used after a failure.
    pub fn solve(
        &mut self,
        rhs: impl Fn(T) -> V + Send + Sync,
    ) -> Result<Solution<T, V>, Failure<Solution<T, V>>> {
        let outcome =
            solve::cached(&Problem { rhs: Arc::new(rhs), ..self.problem.clone() }, &self.cache);
        // An earlier solution has only suggested the first mesh.
        self.problem.earlier.clear();
        if outcome.is_err() {
            // The mesh may have grown without bound for a right-hand side that nothing holds.
            self.cache = Cache::new();
        } else {
            self.cache.prune();
        }
        outcome
    }
}

impl<T: Real, V: Scalar<T>> std::fmt::Debug for PreparedFredholm<'_, T, V> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("PreparedFredholm").field("problem", &self.problem).finish_non_exhaustive()
    }
}
