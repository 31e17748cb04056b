//! What an integral has found, in a form that a neighbouring one can start from.

use crate::real::{Order, Real};
use crate::side::{Side, Sides};

/// A peak below this share of its range may pass between the first samples, once it has narrowed a
/// little. Tuned.
const NARROW_SHARE: f64 = 1.0 / 64.0;
/// On an infinite range the samples lie as they would on a finite one this many times as wide as
/// they are far from 0.
const SPARSENESS_FAR_OUT: f64 = 4.0;

/// What a trace is of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Jump,
    /// A kink, or another bounded feature.
    Bend,
    Peak,
    Singular,
    /// A limit beside which the integrand changes on a small scale.
    SteepEnd(Side),
    SingularEnd(Side),
    /// The place of an inner integral, whose own traces follow.
    Guide,
}

impl Kind {
    /// Whether one feature may show as both.
    pub fn is_like(self, other: Self) -> bool {
        let class = |kind| match kind {
            Self::Bend => Self::Jump,
            Self::Singular => Self::Peak,
            Self::SingularEnd(side) => Self::SteepEnd(side),
            kind => kind,
        };
        class(self) == class(other)
    }

    /// Whether it is a feature inside the range.
    pub fn is_inner(self) -> bool {
        matches!(self, Self::Jump | Self::Bend | Self::Peak | Self::Singular)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Trace<T> {
    pub x: T,
    /// How far off that place may be. For a peak it is the width, or zero if that is not known.
    pub blur: T,
    pub kind: Kind,
    /// The component that shows it best.
    pub component: usize,
    /// How many variables further in it lies.
    pub depth: usize,
}

impl<T: Real> Trace<T> {
    pub fn new(x: T, blur: T, kind: Kind, component: usize) -> Self {
        Self { x, blur, kind, component, depth: 0 }
    }

    /// Whether both are of one class and variable.
    pub fn is_like(&self, other: &Self) -> bool {
        self.depth == other.depth && self.kind.is_like(other.kind)
    }
}

/// Where a trace is expected.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Guess<T> {
    pub trace: Trace<T>,
    /// How far off that may be. It is infinite if only one neighbour has shown the trace.
    pub reach: T,
    /// What lies nearer to it than to the features beside it.
    pub room: Sides<T>,
    /// Whether neighbours on both sides agree on it, so that its kind is in no doubt.
    pub is_flanked: bool,
}

impl<T: Real> Guess<T> {
    /// That something lies at `x`, with nothing known of its width.
    pub fn seed(x: T, kind: Kind, depth: usize) -> Self {
        let room = Sides::new(T::neg_infinity(), T::infinity());
        Self {
            trace: Trace { depth, ..Trace::new(x, T::zero(), kind, 0) },
            reach: T::infinity(),
            room,
            is_flanked: false,
        }
    }
}

/// This `width` at `x`, as a share of the range with these `limits`.
pub(crate) fn relative_width<T: Real>(x: T, width: T, limits: Sides<T>) -> T {
    let range = limits.high - limits.low;
    width
        / if range.is_finite() {
            range
        } else {
            T::of(SPARSENESS_FAR_OUT) * x.abs().larger(T::one())
        }
}

/// Whether a feature of this `width` at `x` is narrow for that range.
pub(crate) fn is_narrow<T: Real>(x: T, width: T, limits: Sides<T>) -> bool {
    relative_width(x, width, limits) < T::of(NARROW_SHARE)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn narrowness_is_relative_to_the_range_or_to_the_distance_from_zero() {
        let (finite, line) = (Sides::new(0.0, 64.0), Sides::new(0.0, f64::INFINITY));
        assert!(is_narrow(9.0, 0.9, finite) && !is_narrow(9.0, 1.1, finite));
        assert!(is_narrow(160.0, 9.0, line) && !is_narrow(0.1, 0.07, line));
    }

    #[test]
    fn a_feature_may_change_its_kind_but_not_its_side() {
        assert!(Kind::Jump.is_like(Kind::Bend) && !Kind::Jump.is_like(Kind::Peak));
        assert!(!Kind::SteepEnd(Side::Low).is_like(Kind::SingularEnd(Side::High)));
    }
}
