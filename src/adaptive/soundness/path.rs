//! The way that leads to a flaw: toward a landmark, or away from one.

use crate::real::{Order, Real};
use crate::side::{Side, Sides};

/// A landmark other than 0 draws a path only if it is this much nearer than the range is long.
const NEAR_LANDMARK: f64 = 1.0 / 16.0;

/// What is known of the range.
pub(crate) struct Terrain<T> {
    pub limits: Sides<T>,
    pub break_points: Vec<T>,
    /// The ends of the zones so far.
    pub zones: Vec<Sides<T>>,
    /// The smooth panels, each with the error that a zone may have for the sake of its mass.
    pub smooth: Vec<(Sides<T>, T)>,
    /// The most error that a zone may have for their sake.
    pub most_error: T,
}

/// Whether `x` comes strictly before `other`, for one who travels `toward` a side.
pub(super) fn precedes<T: Real>(x: T, other: T, toward: Side) -> bool {
    toward.pick(x > other, x < other)
}

/// The side on which `to` lies, seen `from` another point.
pub(super) fn direction<T: Real>(from: T, to: T) -> Side {
    if to < from { Side::Low } else { Side::High }
}

impl<T: Real> Terrain<T> {
    pub fn bare(limits: Sides<T>) -> Self {
        Self {
            limits,
            break_points: Vec::new(),
            zones: Vec::new(),
            smooth: Vec::new(),
            most_error: T::zero(),
        }
    }

    /// The error that is good enough for a zone between two points. Panels in it may hold nonsense.
    pub(super) fn allowance(&self, a: T, b: T) -> T {
        let outside = self
            .smooth
            .iter()
            .filter(|(span, _)| span.high <= a.smaller(b) || span.low >= a.larger(b));
        outside.fold(T::zero(), |sum, &(_, error)| sum + error).smaller(self.most_error)
    }

    /// The first of `points` after `x`, or else the limit.
    fn first(&self, x: T, toward: Side, points: impl Iterator<Item = T>) -> T {
        let ahead = points.filter(|&point| precedes(x, point, toward));
        ahead.fold(self.limits[toward], |a, b| if precedes(b, a, toward) { b } else { a })
    }

    fn zone_ends(&self, toward: Side) -> impl Iterator<Item = T> {
        self.zones.iter().map(move |zone| zone[toward.opposite()])
    }

    /// How far one can go from `x` without leaving the range or entering a zone.
    pub(super) fn wall(&self, x: T, toward: Side) -> T {
        self.first(x, toward, self.zone_ends(toward))
    }

    /// The next landmark, which may be a 0 beyond the limit.
    pub(super) fn landmark(&self, x: T, toward: Side) -> T {
        let points = self.break_points.iter().copied().chain([T::zero()]);
        let next = self.first(x, toward, points.chain(self.zone_ends(toward)));
        let is_short_of_zero = next == self.limits[toward]
            && precedes(next, T::zero(), toward)
            && next.abs() < (x - next).abs();
        if is_short_of_zero { T::zero() } else { next }
    }

    /// The path from `x` to the finite point `origin`, if `x` is near enough to feel it.
    pub(super) fn inward(&self, x: T, origin: T) -> Option<Path<T>> {
        let toward = direction(x, origin);
        let wall = self.wall(x, toward.opposite());
        let is_near = (origin - x).abs() < (origin - wall).abs() * T::of(NEAR_LANDMARK);
        let end = self.limits[toward];
        let limit = if precedes(end, origin, toward) { end } else { origin };
        (origin.is_finite() && x != origin && (origin.is_zero() || is_near)).then_some(Path {
            origin,
            toward,
            is_inward: true,
            wall,
            limit,
        })
    }

    /// The path through `x` to `limit`, away from 0 if that lies behind.
    pub(super) fn outward(&self, x: T, toward: Side, limit: T) -> Path<T> {
        let wall = self.wall(x, toward.opposite());
        let origin = if precedes(T::zero(), x, toward) {
            T::zero()
        } else if wall.is_finite() {
            wall
        } else {
            x - x.abs().larger(T::one()) * toward.outward()
        };
        Path { origin, toward, is_inward: false, wall, limit }
    }
}

/// Lengths along it are in *bits*: doublings or halvings of the distance from the origin.
#[derive(Clone, Copy, Debug)]
pub(super) struct Path<T> {
    pub origin: T,
    /// The direction of travel.
    pub toward: Side,
    pub is_inward: bool,
    /// Samples may be taken back to here.
    pub wall: T,
    /// Where the path ends.
    pub limit: T,
}

impl<T: Real> Path<T> {
    /// The point so many `bits` after `x`.
    pub fn shift(&self, x: T, bits: T) -> T {
        self.origin + (x - self.origin) * (if self.is_inward { -bits } else { bits }).exp2()
    }

    /// The bits `from` one point `to` a later one.
    pub fn bits(&self, from: T, to: T) -> T {
        ((to - self.origin) / (from - self.origin)).log2().abs()
    }

    /// The bits that lie between the wall and `x`.
    pub fn room(&self, x: T) -> T {
        let passes_origin = !self.is_inward && !precedes(self.origin, self.wall, self.toward);
        if passes_origin { T::infinity() } else { self.bits(self.wall, x) }
    }

    /// Whether the path stops short of its origin, or of infinity.
    pub fn is_truncated(&self) -> bool {
        self.limit.is_finite() && self.limit != self.origin
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn terrain(low: f64, high: f64) -> Terrain<f64> {
        Terrain::bare(Sides::new(low, high))
    }

    #[test]
    fn zero_draws_a_path_from_anywhere_and_other_landmarks_from_nearby() {
        assert!(terrain(0.0, 1.0).inward(0.9, 0.0).is_some());
        assert!(terrain(0.0, 1.0).inward(0.94, 1.0).is_some());
        assert!(terrain(0.0, 1.0).inward(0.93, 1.0).is_none());
    }

    #[test]
    fn a_path_to_zero_ends_at_a_limit_before_it() {
        let short = terrain(1e-9, 1.0);
        let path = short.inward(0.25, short.landmark(0.25, Side::Low)).unwrap();
        assert!(path.is_truncated() && path.limit == 1e-9);
        assert_eq!([path.shift(0.25, 1.0), path.room(0.25)], [0.125, 2.0]);
    }
}
