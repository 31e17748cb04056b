//! The options that every solver shares.

use std::ops::ControlFlow;
use std::sync::Arc;

use crate::error::{Error, Result, require};
use crate::memory::bytes_of;
use crate::real::Real;
use crate::tolerance::Tolerances;

/// Enough for half a million unknowns of a kernel that compresses, or 11,000 of one that does not.
const DEFAULT_MEMORY: usize = 2_000_000_000;

/// A singular factor of the kernel. The closure then gives only the rest.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Singularity<T = f64> {
    /// ln|x − t|.
    Log,
    /// |x − t|^−α, with 0 < α < 1.
    Power(T),
}

impl<T: Real> Singularity<T> {
    pub(crate) fn check(self) -> Result<()> {
        match self {
            Self::Log => Ok(()),
            Self::Power(alpha) => require(
                alpha > T::zero() && alpha < T::one(),
                "the exponent α",
                alpha,
                "between 0 and 1",
            ),
        }
    }

    /// Turns each of the `distances` into the factor there. The loop for the exponent ½ vectorises.
    #[inline(always)]
    pub(crate) fn apply(self, distances: &mut [T]) {
        if self == Self::Power(T::of(0.5)) {
            distances.iter_mut().for_each(|distance| *distance = distance.sqrt().recip());
        } else {
            distances.iter_mut().for_each(|distance| *distance = self.at(*distance));
        }
    }

    #[inline]
    pub(crate) fn at(self, distance: T) -> T {
        match self {
            Self::Log => distance.ln(),
            Self::Power(alpha) if alpha == T::of(0.5) => distance.sqrt().recip(),
            Self::Power(alpha) => distance.powf(-alpha),
        }
    }
}

/// How far a solver has got. See, for one, [`Fredholm::on_progress`](crate::Fredholm::on_progress).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress<T = f64> {
    /// The unknowns in the latest attempt.
    pub unknowns: usize,
    /// The calls to the kernel so far.
    pub evaluations: usize,
    /// A rough estimate of that attempt's error. It is infinite until there is one.
    pub error: T,
}

type Callback<'a, T> = dyn Fn(Progress<T>) -> ControlFlow<()> + Send + Sync + 'a;

#[derive(Clone)]
pub(crate) struct Options<'a, T> {
    pub tolerances: Tolerances<T>,
    pub max_unknowns: Option<usize>,
    pub max_memory: Option<usize>,
    pub max_evaluations: Option<usize>,
    pub on_progress: Option<Arc<Callback<'a, T>>>,
}

impl<T: Real> Options<'_, T> {
    pub fn new() -> Self {
        Self {
            tolerances: Tolerances::new(),
            max_unknowns: None,
            max_memory: None,
            max_evaluations: None,
            on_progress: None,
        }
    }

    /// A caller who has set a budget of unknowns has said how large the work may be.
    pub fn memory_limit(&self) -> Option<usize> {
        self.max_memory.or(self.max_unknowns.is_none().then_some(DEFAULT_MEMORY))
    }

    /// Refuses more `unknowns` than the budget, and more memory than is allowed for `columns` numbers to each.
    pub fn admit<V>(&self, unknowns: usize, columns: usize) -> Result<()> {
        match (self.max_unknowns, self.memory_limit()) {
            (Some(limit), _) if unknowns > limit => {
                Err(Error::BudgetExhausted { what: "unknowns", limit })
            }
            (_, Some(limit)) if bytes_of::<V>(unknowns, columns) > limit as u128 => {
                Err(Error::BudgetExhausted { what: "bytes of memory", limit })
            }
            _ => Ok(()),
        }
    }

    /// The same for a whole matrix and its factors.
    pub fn admit_dense<V>(&self, unknowns: usize) -> Result<()> {
        self.admit::<V>(unknowns, unknowns.saturating_mul(2))
    }
}

/// Gives a type with the field `problem` the setters that all solvers have.
macro_rules! shared_options {
    ($scale:literal) => {
        /// The limits (a, b).
        pub fn range(&self) -> (T, T) {
            self.problem.range
        }

        #[doc = concat!("Sets the tolerance relative to ", $scale, ". The default is √ε of the type.")]
        #[must_use]
        pub fn rel_tol(mut self, tolerance: T) -> Self {
            self.problem.options.tolerances.relative = Some(tolerance);
            self
        }

        /// Sets an absolute tolerance, in place of the default relative one. If both are set,
        /// meeting either is enough.
        #[must_use]
        pub fn abs_tol(mut self, tolerance: T) -> Self {
            self.problem.options.tolerances.absolute = Some(tolerance);
            self
        }

        /// Declares a singular factor that multiplies the kernel, or in a system every kernel and integrand.
        #[must_use]
        pub fn singularity(mut self, factor: $crate::equation::Singularity<T>) -> Self {
            self.problem.factor = Some(factor);
            self
        }

        /// Sets points of the range at which a function is not smooth, in x or in t. They save work,
        /// and reveal a feature that is too narrow to be found by sampling.
        #[must_use]
        pub fn break_points(mut self, points: impl $crate::input::Sequence<T>) -> Self {
            self.problem.break_points = points.to_values().into_owned();
            self
        }

        /// Sets the most unknowns that a solver to a tolerance may use. By default only memory and
        /// work limit them.
        #[must_use]
        pub fn max_unknowns(mut self, limit: usize) -> Self {
            self.problem.options.max_unknowns = Some(limit);
            self
        }

        /// Sets the most bytes that a solver to a tolerance may use for its matrices. The default is
        /// 2 GB, or the available memory if `max_unknowns` is set. Beyond this limit the cause of the failure is
        /// `BudgetExhausted`, and beyond the available memory `TooLarge`.
        #[must_use]
        pub fn max_memory(mut self, bytes: usize) -> Self {
            self.problem.options.max_memory = Some(bytes);
            self
        }

        /// Sets the most calls to the kernel that a solver to a tolerance may make. It stops within
        /// a row of that. The default is 5·10⁹.
        #[must_use]
        pub fn max_evaluations(mut self, limit: usize) -> Self {
            self.problem.options.max_evaluations = Some(limit);
            self
        }

        /// Sets a function that a solver to a tolerance calls after each step, and about ten times
        /// a second within a long one, from any thread. If it returns `Break`, the solver stops with
        /// [`Error::Cancelled`](crate::Error::Cancelled) and its best attempt.
        #[must_use]
        pub fn on_progress(mut self, callback: impl Fn($crate::equation::Progress<T>) -> std::ops::ControlFlow<()> + Send + Sync + 'a) -> Self {
            self.problem.options.on_progress = Some(std::sync::Arc::new(callback));
            self
        }
    };
}

pub(crate) use shared_options;

/// Gives a type with the field `problem` the setter for an earlier solution of one component.
macro_rules! start_from {
    () => {
        /// Starts from the solution of a similar equation, as in a sweep over a parameter. Its mesh is tried first, and
        /// Newton's method starts from its values, in place of any guess. The answer is checked as any other is.
        ///
        /// If the range differs, the solution is shifted onto it, and for a Fredholm equation stretched. Both ranges must
        /// be infinite at the same limits.
        #[must_use]
        pub fn start_from(mut self, earlier: &$crate::equation::Solution<T, V>) -> Self {
            self.problem.earlier = vec![std::sync::Arc::clone(earlier.polynomials())];
            self
        }
    };
}
pub(crate) use start_from;
