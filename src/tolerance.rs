//! The tolerances that a caller sets, with one meaning in every solver.

use crate::error::{Result, require};
use crate::real::{Order, Real};

/// What the caller has set, not yet checked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tolerances<T> {
    pub relative: Option<T>,
    pub absolute: Option<T>,
}

/// A relative and an absolute tolerance. Meeting either is enough.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tolerance<T> {
    pub relative: T,
    pub absolute: T,
}

impl<T: Real> Tolerances<T> {
    pub fn new() -> Self {
        Self { relative: None, absolute: None }
    }

    pub fn are_default(&self) -> bool {
        self.relative.is_none() && self.absolute.is_none()
    }

    /// Once either tolerance is set, the other is zero unless set.
    #[inline]
    pub fn resolve(&self) -> Result<Tolerance<T>> {
        if self.are_default() {
            return Ok(Tolerance { relative: T::epsilon().sqrt(), absolute: T::zero() });
        }
        let (relative, absolute) =
            (self.relative.unwrap_or(T::zero()), self.absolute.unwrap_or(T::zero()));
        for (name, value) in [("rel_tol", relative), ("abs_tol", absolute)] {
            let is_valid = value.is_finite() && value >= T::zero();
            require(is_valid, name, value, "finite and not negative")?;
        }
        let is_positive = relative > T::zero() || absolute > T::zero();
        require(is_positive, "the tolerance", relative, "positive")?;
        Ok(Tolerance { relative, absolute })
    }
}

impl<T: Real> Tolerance<T> {
    /// The error allowed in a result of this `size`. The relative tolerance refers to the true
    /// value, which may be smaller than the result by that very error.
    #[inline(always)]
    pub fn bound(self, size: T) -> T {
        self.absolute.larger(self.relative * size / (T::one() + self.relative))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bound_is_relative_to_the_smallest_true_value_that_it_allows() {
        let bound = Tolerance { relative: 0.25, absolute: 0.0 }.bound(10.0);
        assert_eq!(bound / (10.0 - bound), 0.25);
        assert_eq!(Tolerance { relative: 0.25, absolute: 3.0 }.bound(10.0), 3.0);
    }

    #[test]
    fn setting_one_tolerance_drops_the_default() {
        let absolute = Tolerances { relative: None, absolute: Some(0.5) };
        assert_eq!(absolute.resolve(), Ok(Tolerance { relative: 0.0, absolute: 0.5 }));
        assert_eq!(Tolerances::<f64>::new().resolve().unwrap().relative, f64::EPSILON.sqrt());
    }
}
