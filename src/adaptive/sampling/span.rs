//! Where a panel's nodes lie.

use std::array::from_fn;

use super::kronrod::{Kronrod, MIDDLE, NODES, Row};
use crate::real::{Order, Real, ulp};
use crate::side::Side;

/// The logarithm gains nothing where the nearer end's distance is above this share of the other's.
const ALIKE: f64 = 0.7;
/// A logarithmic span's dx/dt is up to this many times its width, and must not overflow.
const HEADROOM: f64 = 16.0;

/// An interval, with a map to it from t in [−1, 1].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span<T> {
    pub low: T,
    pub high: T,
    /// If given, t is linear in the logarithm of the distance from this point, not in x.
    origin: Option<T>,
    /// dx/dt, or d ln|x − origin|/dt.
    rate: T,
}

impl<T: Real> Span<T> {
    pub fn linear(low: T, high: T) -> Self {
        Self { low, high, origin: None, rate: high * T::of(0.5) - low * T::of(0.5) }
    }

    /// The span between two points on one side of `origin`. It is linear if their distances from
    /// there are so alike that the logarithm would gain nothing.
    #[inline]
    pub fn around(origin: Option<T>, a: T, b: T) -> Self {
        let (low, high) = (a.smaller(b), a.larger(b));
        match origin.map(|origin| (high - origin) / (low - origin)) {
            Some(ratio)
                if (ratio < T::of(ALIKE) || ratio > T::of(1.0 / ALIKE))
                    && high - low < T::max_value() / T::of(HEADROOM) =>
            {
                Self { low, high, origin, rate: ratio.ln() * T::of(0.5) }
            }
            _ => Self::linear(low, high),
        }
    }

    /// A part of this span, with the same kind of map.
    #[inline]
    pub fn part(&self, low: T, high: T) -> Self {
        Self::around(self.origin, low, high)
    }

    #[cfg(feature = "equations")]
    pub fn origin(&self) -> Option<T> {
        self.origin
    }

    pub fn is_linear(&self) -> bool {
        self.origin.is_none()
    }

    pub fn end(&self, side: Side) -> T {
        side.pick(self.low, self.high)
    }

    pub fn width(&self) -> T {
        self.high - self.low
    }

    /// Whether the span holds at least this many of the type's numbers.
    #[inline]
    pub fn holds(&self, count: f64) -> bool {
        self.width() >= T::of(count) * ulp(self.low.abs().larger(self.high.abs()))
    }

    /// dx/dt at `x`.
    #[inline(always)]
    pub fn stretch(&self, x: T) -> T {
        self.origin.map_or(self.rate, |origin| self.rate * (x - origin))
    }

    #[inline(always)]
    pub fn stretches(&self, points: &Row<T>) -> Row<T> {
        let mut stretches = [self.rate; NODES];
        if let Some(origin) = self.origin {
            for i in 0..NODES {
                stretches[i] *= points[i] - origin;
            }
        }
        stretches
    }

    #[inline]
    pub fn coordinate(&self, x: T) -> T {
        match self.origin {
            None => (x - self.low) / self.rate - T::one(),
            Some(origin) => ((x - origin) / (self.low - origin)).ln() / self.rate - T::one(),
        }
    }

    /// The most by which rounding a point can move it in t.
    #[inline(always)]
    pub fn blur(&self) -> T {
        let at = |x: T| T::epsilon() * x.abs() / self.stretch(x);
        at(self.low).larger(at(self.high))
    }

    /// For each node, a point that is exact and the node's distance from it: the nearer end, or
    /// the origin.
    #[inline(always)]
    fn anchors(&self, rule: &Kronrod<T>) -> (Row<T>, Row<T>) {
        let ends: Row<T> = from_fn(|i| if i <= MIDDLE { self.low } else { self.high });
        match self.origin {
            None => (ends, from_fn(|i| self.rate * rule.insets[i])),
            Some(origin) => {
                let growth = rule.growth(self.rate);
                ([origin; NODES], from_fn(|i| (ends[i] - origin) * growth[i]))
            }
        }
    }

    #[inline(always)]
    pub fn nodes(&self, rule: &Kronrod<T>) -> Row<T> {
        let (anchors, offsets) = self.anchors(rule);
        from_fn(|i| anchors[i] + offsets[i])
    }

    /// How far in t rounding has moved each node.
    pub fn slips(&self, rule: &Kronrod<T>) -> Row<T> {
        let (anchors, offsets) = self.anchors(rule);
        from_fn(|i| {
            let x = anchors[i] + offsets[i];
            ((x - anchors[i]) - offsets[i]) / self.stretch(x)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_span_is_logarithmic_only_where_that_gains_something_and_fits() {
        assert!(!Span::around(Some(0.0), 0.69, 1.0).is_linear());
        assert!(!Span::around(Some(0.0), -0.69, -1.0).is_linear());
        assert!(Span::around(Some(0.0), 0.71, 1.0).is_linear());
        assert!(Span::around(Some(0.0), 1e306, 1e308).is_linear());
    }
}
