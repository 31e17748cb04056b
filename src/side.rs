//! The two ends of an interval.

use std::ops::{Index, IndexMut};

use crate::real::Real;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Low,
    High,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Low, Self::High];

    /// Whichever of the two belongs to this side.
    #[inline(always)]
    pub fn pick<X>(self, low: X, high: X) -> X {
        match self {
            Self::Low => low,
            Self::High => high,
        }
    }

    #[inline(always)]
    pub fn opposite(self) -> Self {
        self.pick(Self::High, Self::Low)
    }

    /// −1 or 1: the direction that leads out of the interval.
    #[inline(always)]
    pub fn outward<T: Real>(self) -> T {
        self.pick(-T::one(), T::one())
    }
}

/// One `X` for each side.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Sides<X> {
    pub low: X,
    pub high: X,
}

impl<X> Sides<X> {
    #[inline(always)]
    pub const fn new(low: X, high: X) -> Self {
        Self { low, high }
    }

    #[inline(always)]
    pub fn both(entry: X) -> Self
    where
        X: Clone,
    {
        Self::new(entry.clone(), entry)
    }

    /// Calls `entry` for the low side, and then for the high one.
    #[inline(always)]
    pub fn from_fn(mut entry: impl FnMut(Side) -> X) -> Self {
        Self::new(entry(Side::Low), entry(Side::High))
    }

    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = &X> {
        [&self.low, &self.high].into_iter()
    }
}

impl<X> Index<Side> for Sides<X> {
    type Output = X;

    #[inline(always)]
    fn index(&self, side: Side) -> &X {
        side.pick(&self.low, &self.high)
    }
}

impl<X> IndexMut<Side> for Sides<X> {
    #[inline(always)]
    fn index_mut(&mut self, side: Side) -> &mut X {
        side.pick(&mut self.low, &mut self.high)
    }
}
