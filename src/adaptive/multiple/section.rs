//! The integral over one variable and all later ones, with the earlier ones fixed.

use smallvec::{SmallVec, smallvec};

use crate::adaptive::control::{Estimate, Goal, Outline};
use crate::adaptive::sampling::{Doubt, Store, is_finite, size};
use crate::error::{Error, Failure};
use crate::real::{Order, Real};

/// What a section is to achieve, and with how many evaluations.
#[derive(Clone, Copy)]
pub(super) struct Demand<T> {
    pub goal: Goal<T>,
    pub budget: usize,
}

/// Why a section has not met its goal.
#[derive(Clone, Debug)]
pub(super) struct Fault {
    /// Its place is in the section's own variable.
    pub cause: Error,
    /// The later variables there, as far as they are known.
    pub rest: Vec<f64>,
}

impl Fault {
    /// As a fault of the level above, in whose variable the section lies at `x`.
    pub fn lifted(&self, x: f64) -> Self {
        let Self { mut cause, mut rest } = self.clone();
        if let Some(place) = cause.place() {
            let inner = std::mem::replace(place, x);
            rest.splice(..0, Some(inner).filter(|inner| !inner.is_nan()));
        }
        Self { cause, rest }
    }

    pub fn into_failure<B>(self, best: Option<B>) -> Failure<B> {
        let Self { mut cause, mut rest } = self;
        if let Some(x) = cause.place().filter(|_| !rest.is_empty()) {
            rest.insert(0, *x);
        }
        Failure::new(cause, best).at(rest)
    }
}

pub(super) struct Section<T> {
    /// NaN if there is not even an attempt.
    pub value: SmallVec<[T; 2]>,
    pub error: T,
    pub tolerance: T,
    /// The mass in all its variables.
    pub mass: T,
    pub evaluations: usize,
    pub outline: Outline<T>,
    /// Whether all its variables were sampled closely.
    pub is_combed: bool,
    /// Whether a law stands in for the formula somewhere, in any of its variables.
    pub is_extrapolated: bool,
    pub fault: Option<Box<Fault>>,
}

impl<T: Real> Section<T> {
    /// The integral over no range.
    pub fn empty(width: usize, tolerance: T) -> Self {
        Self {
            value: smallvec![T::zero(); width],
            error: T::zero(),
            tolerance,
            mass: T::zero(),
            evaluations: 0,
            outline: Outline { is_flat: true, ..Outline::default() },
            is_combed: false,
            is_extrapolated: false,
            fault: None,
        }
    }

    /// From the `outcome` of a level, and its `best` attempt if that is an error.
    #[inline(always)]
    pub fn new<S: Store>(
        outcome: Result<Estimate<T, S>, Fault>,
        best: Option<Estimate<T, S>>,
        width: usize,
    ) -> Self {
        let (estimate, fault) = match outcome {
            Ok(estimate) => (Some(estimate), None),
            Err(fault) => (best, Some(Box::new(fault))),
        };
        let is_extrapolated = estimate.as_ref().is_some_and(|estimate| estimate.is_extrapolated);
        let (nan, infinity) = (T::nan(), T::infinity());
        let (value, error, tolerance, mass) = match estimate {
            Some(it) => (SmallVec::from_slice(&it.value), it.error, it.tolerance, it.mass),
            None => (smallvec![nan; width], infinity, nan, nan),
        };
        Self {
            value,
            error,
            tolerance,
            mass,
            evaluations: 0,
            outline: Outline::default(),
            is_combed: false,
            is_extrapolated,
            fault,
        }
    }

    /// This, with the value of an `earlier` attempt if it has failed and that was better.
    pub fn or_better(self, earlier: Option<Self>) -> Self {
        match earlier {
            Some(earlier)
                if self.fault.is_some() && !(self.is_usable() && self.error <= earlier.error) =>
            {
                Self { fault: self.fault, ..earlier }
            }
            _ => self,
        }
    }

    /// Takes a section whose samples have all underflowed for as good as zero. Their noise can even look divergent.
    pub fn forgive_underflow(&mut self) {
        let is_noise = match self.cause() {
            Some(Error::Divergent { .. }) => true,
            Some(Error::Cancellation { .. } | Error::Overflow { .. }) => self.mass > T::zero(),
            _ => false,
        };
        if is_noise && self.mass < T::min_positive_value() {
            (self.error, self.fault) = (self.mass, None);
        }
    }

    pub fn cause(&self) -> Option<&Error> {
        self.fault.as_ref().map(|fault| &fault.cause)
    }

    pub fn is_finite(&self) -> bool {
        is_finite(&self.value)
    }

    /// Whether the level above can use it. If not, it is a hole there.
    pub fn is_usable(&self) -> bool {
        self.is_finite() && self.error.is_finite()
    }

    /// Whether the value is lost in its error, or in underflow. It then counts as zero, or the level above would look
    /// for a law in the noise.
    fn has_cancelled(&self) -> bool {
        size(&self.value) <= self.error || self.mass < T::min_positive_value()
    }

    /// One component, as a sample for the level above.
    pub fn sample(&self, component: usize) -> T {
        if !self.is_usable() {
            T::nan()
        } else if self.has_cancelled() {
            T::zero()
        } else {
            self.value[component]
        }
    }

    /// The doubt in that sample.
    pub fn doubt(&self) -> Doubt<T> {
        let size = size(&self.value);
        if !self.is_usable() {
            Doubt::none()
        } else if self.has_cancelled() {
            Doubt { error: self.error + size, mass: self.mass }
        } else {
            Doubt { error: self.error, mass: (self.mass - size).larger(T::zero()) }
        }
    }

    /// The mass, or zero for a hole.
    pub fn weight(&self) -> T {
        if self.is_usable() { self.mass } else { T::zero() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fault_collects_its_coordinates_on_the_way_up() {
        let inner = Fault { cause: Error::Divergent { x: 3.0 }, rest: Vec::new() };
        let failure = inner.lifted(2.0).lifted(1.0).into_failure::<()>(None);
        assert_eq!(
            (failure.cause(), failure.point()),
            (&Error::Divergent { x: 1.0 }, &[1.0, 2.0, 3.0][..])
        );
        assert!(inner.into_failure::<()>(None).point().is_empty());
    }
}
