//! The limits of each variable.

use std::fmt;
use std::sync::Arc;

use crate::error::{Error, Result, require};
use crate::input::Sequence;
use crate::real::{Order, Real, compare};

type Varying<'a, T> = dyn Fn(&[T]) -> (T, T) + Send + Sync + 'a;

#[derive(Clone)]
enum Limits<'a, T> {
    Fixed(T, T),
    /// A function of the variables before.
    Varying(Arc<Varying<'a, T>>),
}

/// The limits of an integral in `N` variables, from the outermost to the innermost. Any may be infinite,
/// and a pair in reverse order changes the sign.
///
/// ```
/// use quasiquad::Region;
///
/// let strip = Region::new([(0.0, 1.0), (0.0, f64::INFINITY)]);
/// let triangle = Region::new([(0.0, 1.0)]).nest(|[x]| (0.0, 1.0 - x));
/// let tetrahedron = triangle.nest(|[x, y]| (0.0, 1.0 - x - y));
/// let volume = quasiquad::integrate_over(|[_, _, _]: [f64; 3]| 1.0, &tetrahedron)?;
/// assert!((volume.value - 1.0 / 6.0).abs() <= volume.error);
/// # Ok::<(), quasiquad::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Region<'a, const N: usize, T = f64> {
    pub(super) variables: Variables<'a, T>,
}

/// A region, with a number of variables that its type does not name.
#[derive(Clone, Debug)]
pub(super) struct Variables<'a, T> {
    limits: Vec<Limits<'a, T>>,
    /// Each with the index of its variable.
    break_points: Vec<(usize, T)>,
}

impl<T: fmt::Debug> fmt::Debug for Limits<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fixed(a, b) => (a, b).fmt(f),
            Self::Varying(_) => f.write_str("varying"),
        }
    }
}

impl<'a, const N: usize, T: Real> Region<'a, N, T> {
    /// A box: each variable has constant limits.
    pub fn new(limits: [(T, T); N]) -> Self {
        const { assert!(N > 0, "a region needs a variable") };
        let limits = limits.into_iter().map(|(a, b)| Limits::Fixed(a, b)).collect();
        Self { variables: Variables { limits, break_points: Vec::new() } }
    }

    /// Sets values of one `variable`, counted from 0, at which the integrand has a peak, jump or
    /// singularity. A narrow peak is revealed by giving each of its coordinates.
    #[must_use]
    pub fn break_points(mut self, variable: usize, points: impl Sequence<T>) -> Self {
        let own = &mut self.variables.break_points;
        own.retain(|point| point.0 != variable);
        own.extend(points.to_values().iter().map(|&x| (variable, x)));
        self
    }

    fn with_variable<const MORE: usize>(
        mut self,
        limits: impl Fn([T; N]) -> (T, T) + Send + Sync + 'a,
    ) -> Region<'a, MORE, T> {
        let varying = move |outer: &[T]| limits(std::array::from_fn(|k| outer[k]));
        self.variables.limits.push(Limits::Varying(Arc::new(varying)));
        Region { variables: self.variables }
    }
}

impl<'a, T: Real> Region<'a, 1, T> {
    /// Adds an inner variable y, whose `limits` are a function of x.
    #[must_use]
    pub fn nest(self, limits: impl Fn([T; 1]) -> (T, T) + Send + Sync + 'a) -> Region<'a, 2, T> {
        self.with_variable(limits)
    }
}

impl<'a, T: Real> Region<'a, 2, T> {
    /// Adds an inner variable z, whose `limits` are a function of x and y.
    #[must_use]
    pub fn nest(self, limits: impl Fn([T; 2]) -> (T, T) + Send + Sync + 'a) -> Region<'a, 3, T> {
        self.with_variable(limits)
    }
}

impl<T: Real> Variables<'_, T> {
    pub fn count(&self) -> usize {
        self.limits.len()
    }

    /// The limits of the variable after those at `outer`.
    pub fn limits(&self, outer: &[T]) -> (T, T) {
        match &self.limits[outer.len()] {
            Limits::Fixed(a, b) => (*a, *b),
            Limits::Varying(limits) => limits(outer),
        }
    }

    /// A break point may lie outside limits that vary, since it may be inside them elsewhere.
    pub fn check(&self) -> Result<()> {
        for limits in &self.limits {
            if let Limits::Fixed(a, b) = limits
                && (a.is_nan() || b.is_nan())
            {
                let (a, b) = (a.as_f64(), b.as_f64());
                return Err(Error::InvalidRange { a, b, expected: "made of numbers" });
            }
        }
        for &(variable, x) in &self.break_points {
            let what = "the variable of a break point";
            require(
                variable < self.count(),
                what,
                variable as f64,
                "below the number of variables",
            )?;
            let range = match self.limits[variable] {
                Limits::Fixed(a, b) => (a.smaller(b), a.larger(b)),
                Limits::Varying(_) => (T::neg_infinity(), T::infinity()),
            };
            crate::error::require_within(x, range)?;
        }
        Ok(())
    }

    pub fn has_break_points(&self, variable: usize) -> bool {
        self.break_points.iter().any(|point| point.0 == variable)
    }

    /// `low`, the break points of a `variable` and the `more` that lie between, and `high`, in order.
    pub fn cuts(&self, variable: usize, more: &[T], (low, high): (T, T)) -> Cuts<T> {
        let own = self.break_points.iter().filter(|point| point.0 == variable).map(|point| point.1);
        let mut cuts = Cuts::from_buf([low, high]);
        own.chain(more.iter().copied()).filter(|&x| low < x && x < high).for_each(|x| cuts.push(x));
        if cuts.len() > 2 {
            cuts.sort_by(|&a, &b| compare(a, b));
            cuts.dedup();
        }
        cuts
    }
}

pub(super) type Cuts<T> = smallvec::SmallVec<[T; 2]>;
