//! An equation as the caller has posed it.
//!
//! The public types fill in a [`Problem`], and each solver checks it before it starts. From here
//! on nothing names the caller's closures, which stand behind a [`Kernel`] and a [`Function`].
//!
//! A [`Coupling`] adds to that what an equation has beyond one function and its integral.
//!
//! - A *row* is the kernel at one x, as a function of t.
//! - The *factor* is a declared [`Singularity`], which multiplies the kernel's closure.

mod condition;
mod coupling;
mod kernel;
mod options;

use std::fmt;
use std::sync::Arc;

use crate::approx::Polynomials;
use crate::error::{Error, Result, require, require_within};
use crate::real::{Order, Real, Scalar, epsilons};
use crate::rule::Rule;
pub use condition::Condition;
pub(super) use condition::Place;
pub(super) use coupling::Coupling;
pub(super) use kernel::{Function, Kernel, require_finite_row};
pub(super) use options::Options;
pub use options::{Progress, Singularity};
pub(super) use options::{shared_options, start_from};

/// A rule's range may differ from the equation's by this many roundings, since either may be computed.
const RANGE_ROUNDINGS: f64 = 4.0;

#[derive(Clone)]
pub(crate) struct Problem<'a, T, V> {
    pub kernel: Kernel<'a, T, V>,
    /// ∂k/∂u of a nonlinear kernel.
    pub derivative: Option<Kernel<'a, T, V>>,
    pub factor: Option<Singularity<T>>,
    pub rhs: Function<'a, T, V>,
    /// The components that a nonlinear kernel takes, as Newton's method starts from them.
    pub guesses: Vec<Function<'a, T, V>>,
    /// The components of a similar equation's solution, to start from. Empty if there is none.
    pub earlier: Vec<Arc<Polynomials<T, V>>>,
    pub lambda: V,
    pub range: (T, T),
    /// Whether the upper limit of the integral is x.
    pub is_volterra: bool,
    pub break_points: Vec<T>,
    pub options: Options<'a, T>,
}

impl<'a, T: Real, V: Scalar<T>> Problem<'a, T, V> {
    pub fn new(
        kernel: Kernel<'a, T, V>,
        rhs: impl Fn(T) -> V + Send + Sync + 'a,
        range: (T, T),
    ) -> Self {
        let (rhs, options) = (Arc::new(rhs), Options::new());
        Self {
            kernel,
            derivative: None,
            factor: None,
            rhs,
            guesses: Vec::new(),
            earlier: Vec::new(),
            lambda: V::one(),
            range,
            is_volterra: false,
            break_points: Vec::new(),
            options,
        }
    }

    /// The same linear operator in −x and −t.
    pub fn mirrored(&self) -> Self {
        Self {
            kernel: self.kernel.mirrored(),
            range: (-self.range.1, -self.range.0),
            break_points: self.break_points.iter().map(|&x| -x).collect(),
            ..self.clone()
        }
    }

    pub fn check(&self) -> Result<()> {
        let (a, b) = self.range;
        let refuse = |expected| Err(Error::InvalidRange { a: a.as_f64(), b: b.as_f64(), expected });
        if a.is_nan() || b.is_nan() || a >= b {
            return refuse("increasing");
        }
        if !(b - a).is_finite() && (self.is_volterra || (a.is_finite() && b.is_finite())) {
            return refuse("of finite width");
        }
        require(self.lambda.finite(), "λ", self.lambda.modulus(), "finite")?;
        self.factor.map_or(Ok(()), Singularity::check)?;
        self.break_points.iter().try_for_each(|&x| {
            require_within(x, self.range).and(require(x.is_finite(), "a break point", x, "finite"))
        })
    }

    /// Checks that a fixed rule fits the equation.
    pub fn check_rule(&self, rule: &Rule<T>) -> Result<()> {
        if self.factor.is_some() {
            return Err(Error::Unsupported {
                what: "a plain rule on a kernel with a singular factor",
                advice: "solve to a tolerance, or by product integration",
            });
        }
        match rule.range() {
            Some(range) => self.check_range(range),
            None => self.check().and_then(|()| {
                rule.node_slice().iter().try_for_each(|&x| require_within(x, self.range))
            }),
        }
    }

    /// Checks that a discretisation of the range from `start` to `end` fits the equation.
    pub fn check_range(&self, (start, end): (T, T)) -> Result<()> {
        self.check()?;
        let ((a, b), slack) =
            (self.range, epsilons::<T>(RANGE_ROUNDINGS) * start.abs().larger(end.abs()));
        if (start - a).abs() <= slack && (end - b).abs() <= slack {
            return Ok(());
        }
        Err(Error::RangeMismatch {
            rule: (start.as_f64(), end.as_f64()),
            equation: (a.as_f64(), b.as_f64()),
        })
    }
}

impl<T: Real, V: Scalar<T>> fmt::Debug for Problem<'_, T, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Problem");
        fields
            .field("range", &self.range)
            .field("lambda", &self.lambda)
            .field("singularity", &self.factor);
        fields.field("tolerances", &self.options.tolerances).finish_non_exhaustive()
    }
}

/// The linear equation with this kernel on [0, 1], and a right-hand side of 1.
#[cfg(test)]
pub(super) fn problem_of(
    kernel: impl Fn(f64, f64) -> f64 + Send + Sync + 'static,
) -> Problem<'static, f64, f64> {
    Problem::new(Kernel::linear(kernel), |_| 1.0, (0.0, 1.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_matches_to_four_roundings() {
        let check =
            |count: f64| problem_of(|_, _| 0.0).check_range((0.0, 1.0 + count * f64::EPSILON));
        assert!(check(4.0).is_ok() && check(5.0).is_err());
    }
}
