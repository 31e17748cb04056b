//! Where a panel's nodes lie.

use super::insets::Insets;
use super::kronrod::{Kronrod, NODES, Row};
use crate::real::{Order, Real, ulp};
use crate::side::Side;

/// The logarithm gains nothing where the nearer end's distance is above this share of the other's.
const ALIKE: f64 = 0.7;
/// A linear panel would not resolve a singular point this many times nearer than it is wide.
const STEEP_GRADING: f64 = 12.0;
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

    /// The width of a linear span whose nodes are as far apart as the sparsest of this one's. The
    /// factor for a logarithmic span is within 9% of the true one, and on the safe side.
    pub fn sparseness(&self) -> T {
        self.width()
            * if self.is_linear() { T::one() } else { T::one() + self.rate.abs() * T::of(0.35) }
    }

    /// Whether the nodes are far denser at the other end than at the one on this `side`.
    pub fn is_graded_away_from(&self, side: Side) -> bool {
        self.stretch(self.end(side))
            > self.stretch(self.end(side.opposite())) * T::of(STEEP_GRADING)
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
    pub fn stretches<const N: usize>(&self, points: &[T; N]) -> [T; N] {
        let mut stretches = [self.rate; N];
        if let Some(origin) = self.origin {
            for i in 0..N {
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

    /// The point with the coordinate `t`, to a few roundings.
    pub fn point(&self, t: T) -> T {
        let reach = self.rate * (t + T::one());
        self.origin.map_or(self.low + reach, |origin| origin + (self.low - origin) * reach.exp())
    }

    /// The most by which rounding a point can move it in t.
    #[inline(always)]
    pub fn blur(&self) -> T {
        if self.is_linear() {
            return T::epsilon() * self.low.abs().larger(self.high.abs()) / self.rate;
        }
        let at = |x: T| T::epsilon() * x.abs() / self.stretch(x);
        at(self.low).larger(at(self.high))
    }

    /// How much rounding the nodes can change the integral of samples with this `variation` and `mass`.
    #[inline(always)]
    pub fn drift(&self, variation: T, mass: T) -> T {
        self.blur() * if self.is_linear() { variation } else { variation + mass }
    }

    /// For each node, a point that is exact and the node's distance from it: the nearer end, or
    /// the origin.
    #[inline(always)]
    fn anchors<const N: usize>(&self, insets: &Insets<T, N>) -> ([T; N], [T; N]) {
        let (mut ends, mut offsets) = ([self.high; N], insets.distances);
        for i in 0..N {
            ends[i] = if offsets[i] > T::zero() { self.low } else { self.high };
        }
        let Some(origin) = self.origin else {
            offsets.iter_mut().for_each(|offset| *offset *= self.rate);
            return (ends, offsets);
        };
        let growth = insets.growth(self.rate);
        for i in 0..N {
            offsets[i] = (ends[i] - origin) * growth[i];
        }
        ([origin; N], offsets)
    }

    #[inline(always)]
    pub fn points<const N: usize>(&self, insets: &Insets<T, N>) -> [T; N] {
        let (mut points, offsets) = self.anchors(insets);
        for i in 0..N {
            points[i] += offsets[i];
        }
        points
    }

    #[inline(always)]
    pub fn nodes(&self, rule: &Kronrod<T>) -> Row<T> {
        self.points(&rule.insets)
    }

    /// How far in t rounding has moved each node.
    #[inline(always)]
    pub fn slips(&self, rule: &Kronrod<T>) -> Row<T> {
        let (anchors, offsets) = self.anchors(&rule.insets);
        let mut slips = anchors;
        for i in 0..NODES {
            slips[i] += offsets[i];
        }
        let stretches = self.stretches(&slips);
        for i in 0..NODES {
            slips[i] = ((slips[i] - anchors[i]) - offsets[i]) / stretches[i];
        }
        slips
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_gap_between_nodes_is_wider_than_the_sparseness_says() {
        for ratio in [1.5, 4.0, 16.0, 256.0] {
            let span = Span::around(Some(0.0), 1.0, ratio);
            let widest = span
                .nodes(Kronrod::get())
                .windows(2)
                .fold(0.0, |max, x| f64::max(max, x[1] - x[0]));
            assert!((0.067..0.0746).contains(&(widest / span.sparseness())), "{ratio}");
        }
    }

    #[test]
    fn a_span_is_logarithmic_only_where_that_gains_something_and_fits() {
        assert!(!Span::around(Some(0.0), 0.69, 1.0).is_linear());
        assert!(!Span::around(Some(0.0), -0.69, -1.0).is_linear());
        assert!(Span::around(Some(0.0), 0.71, 1.0).is_linear());
        assert!(Span::around(Some(0.0), 1e306, 1e308).is_linear());
    }
}
