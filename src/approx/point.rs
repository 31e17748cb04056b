//! Points held in two words.
//!
//! Beside a factor |x − t|^−α the solution varies like a small power of the distance from an end.
//! Resolving that takes panels far narrower than the spacing of numbers near 1.

use crate::real::Real;

/// `x + excess`, where `x` is the nearest number of the type.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Point<T> {
    pub x: T,
    excess: T,
}

impl<T: Real> Point<T> {
    #[inline]
    pub fn new(x: T) -> Self {
        Self { x, excess: T::zero() }
    }

    #[inline]
    pub fn plus(self, offset: T) -> Self {
        let two_sum = |a: T, b: T| {
            let sum = a + b;
            (sum, (a - (sum - (sum - a))) + (b - (sum - a)))
        };
        let (sum, lost) = two_sum(self.x, offset);
        let (x, excess) = two_sum(sum, lost + self.excess);
        Self { x, excess }
    }

    #[inline]
    pub fn minus(self, other: Self) -> T {
        (self.x - other.x) + (self.excess - other.excess)
    }

    pub fn mirrored(self) -> Self {
        Self { x: -self.x, excess: -self.excess }
    }

    /// The nearest number to `self + offset`, near enough.
    #[inline(always)]
    pub fn rounded_plus(self, offset: T) -> T {
        self.x + (self.excess + offset)
    }
}
