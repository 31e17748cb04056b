//! The edge at which a part of a formula overflows, and how far the damage reaches.

use super::path::{direction, precedes};
use crate::adaptive::sampling::{Flags, Sampler, Store, size};
use crate::error::Result;
use crate::real::{Order, Real, midpoint};

/// An edge is placed to this share of its distance from the origin, which is well within the last
/// step of a formula that rounds or underflows to zero.
const PRECISION: f64 = 1e-6;
/// Enough for that between any two numbers of one sign.
const MOST_BISECTIONS: usize = 48;
/// A function that goes to zero continuously loses more than half its height in this many bisections.
const ABRUPT_BISECTIONS: usize = 8;
/// A way starts with a step of this share of its point's size.
const FIRST_STEP: f64 = 1.0 / 1024.0;
/// Its steps double this many times. They then grow faster, so that it soon crosses all numbers.
const DOUBLINGS: i32 = 14;

/// Within this many powers of ten of 1, no part of a formula overflows unless its constants are large.
const ORDINARY_DECADES: f64 = 1.4;

/// The size of the integrand at a point, which may not be finite.
#[derive(Clone, Copy, Debug)]
pub(super) struct Height<T> {
    pub x: T,
    pub size: T,
}

impl<T: Real> Height<T> {
    pub fn take<S: Store>(sampler: &mut Sampler<'_, T, S>, x: T) -> Result<Self> {
        Ok(Self { x, size: size(&sampler.value(x)?) })
    }

    pub fn is_alive(&self) -> bool {
        self.size > T::zero() && self.size.is_finite()
    }
}

/// Two close points, between which the integrand dies or jumps.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge<T> {
    pub inside: T,
    pub outside: T,
}

/// The middle, in the logarithm of the distance from `origin` if both are on one side of that.
fn between<T: Real>(origin: T, a: T, b: T) -> T {
    let (from, to) = (a - origin, b - origin);
    if from / to > T::zero() {
        origin + from.abs().sqrt() * to.abs().sqrt() * from.signum()
    } else {
        midpoint(a, b)
    }
}

/// Closes in on the edge between a point that is `inside` and one that is not.
pub(super) fn bisect<T: Real>(
    origin: T,
    mut edge: Edge<T>,
    mut is_inside: impl FnMut(T) -> Result<Option<bool>>,
) -> Result<Option<Edge<T>>> {
    let first_gap = (edge.inside - edge.outside).abs();
    for _ in 0..MOST_BISECTIONS {
        let x = between(origin, edge.inside, edge.outside);
        let close = T::of(PRECISION) * (x - origin).abs().smaller(first_gap);
        if (edge.inside - edge.outside).abs() <= close || x == edge.inside || x == edge.outside {
            break;
        }
        let Some(is_inside) = is_inside(x)? else { return Ok(None) };
        *(if is_inside { &mut edge.inside } else { &mut edge.outside }) = x;
    }
    Ok(Some(edge))
}

/// The edge between a live point and a dead one. There is none if the integrand gets to zero
/// continuously, or its density becomes `negligible` on the way.
#[inline]
pub(super) fn abrupt_end<T: Real, S: Store>(
    sampler: &mut Sampler<'_, T, S>,
    origin: T,
    bracket: Edge<T>,
    negligible: T,
) -> Result<Option<Edge<T>>> {
    let (mut heights, mut count) = ([T::zero(); ABRUPT_BISECTIONS], 0);
    let (mut last, mut ends_in_zero) = (T::zero(), true);
    let edge = bisect(origin, bracket, |x| {
        let height = Height::take(sampler, x)?;
        if height.is_alive() {
            last = height.size;
        } else {
            ends_in_zero = height.size.is_zero();
        }
        (heights[count % ABRUPT_BISECTIONS], count) = (last, count + 1);
        let has_faded = height.is_alive() && height.size * (x - origin).abs() < negligible;
        Ok((!has_faded).then(|| height.is_alive()))
    })?;
    let is_continuous = ends_in_zero && last * T::of(2.0) < heights[count % ABRUPT_BISECTIONS];
    Ok(edge.filter(|_| !is_continuous && last > T::zero()))
}

/// Points strictly between `from` and `to`, in order. They are dense near both, and near 0.
fn way<T: Real>(from: T, to: T) -> Vec<T> {
    let toward = direction(from, to);
    if precedes(from, T::zero(), toward) && precedes(T::zero(), to, toward) {
        return [way(from, T::zero()), way(T::zero(), to)].concat();
    }
    let factors = || {
        let growth = |k: i32| T::of(2.0).powi(1 + (k - DOUBLINGS).max(0));
        (0..).scan(T::one(), move |factor, k| Some(std::mem::replace(factor, *factor * growth(k))))
    };
    let half = (to - from).abs() * T::of(0.5);
    let first = (from.abs().smaller(half) * T::of(FIRST_STEP)).larger(T::min_positive_value());
    let leaving = factors().map(|factor| first * factor).take_while(|&step| step < half);
    let arriving = factors().map(|factor| to - half / factor * toward.outward());
    let leaving = leaving.map(|step| from + step * toward.outward());
    leaving.chain(arriving.take_while(|&x| x.is_finite() && x != to)).collect()
}

/// The edge at which a test first passes on the way `from` a point at which it fails, `to` a wall.
fn first_pass<T: Real>(
    from: T,
    to: T,
    mut passes: impl FnMut(T) -> Result<bool>,
) -> Result<Option<Edge<T>>> {
    let mut outside = from;
    for x in way(from, to) {
        if passes(x)? {
            return bisect(T::zero(), Edge { inside: x, outside }, |x| passes(x).map(Some));
        }
        outside = x;
    }
    Ok(None)
}

/// The edge of the nearest finite stretch, from a point `x` that is not in one.
pub(super) fn nearest_finite<T: Real, S: Store>(
    sampler: &mut Sampler<'_, T, S>,
    x: T,
    wall: T,
) -> Result<Option<Edge<T>>> {
    first_pass(x, wall, |x| Ok(Height::take(sampler, x)?.size.is_finite()))
}

/// The edge of the nearest live stretch, from a point `x` at which the integrand is not finite.
pub(super) fn nearest_life<T: Real, S: Store>(
    sampler: &mut Sampler<'_, T, S>,
    x: T,
    wall: T,
) -> Result<Option<Edge<T>>> {
    match nearest_finite(sampler, x, wall)? {
        Some(edge) if !Height::take(sampler, edge.inside)?.is_alive() => {
            first_pass(edge.inside, wall, |x| Ok(Height::take(sampler, x)?.is_alive()))
        }
        edge => Ok(edge),
    }
}

/// The integrand's size at a point, and what computing it raised.
#[derive(Clone, Copy, Debug)]
pub(super) struct Evidence<T> {
    pub size: T,
    pub flags: Option<Flags>,
}

impl<T: Real> Evidence<T> {
    pub fn take<S: Store>(sampler: &mut Sampler<'_, T, S>, x: T) -> Result<Self> {
        let (value, flags) = sampler.value_with_flags(x)?;
        Ok(Self { size: size(&value), flags })
    }

    /// Whether the value is missing because a part was too large or too small. Without flags, that
    /// is taken to be so.
    pub fn is_out_of_range(&self) -> bool {
        !self.size.is_finite() && self.flags.is_none_or(|flags| flags.overflow || flags.underflow)
    }

    /// Whether a part has overflowed. Without flags, a zero is put down to that only at an `x` whose
    /// eighth power or its reciprocal overflows, where nobody writes a cut-off.
    fn shows_overflow(&self, x: T) -> bool {
        let extreme = T::max_value().sqrt().sqrt().sqrt();
        let is_extreme = x.abs().larger(x.abs().recip()) > extreme.larger(T::epsilon().powi(-2));
        self.flags.map_or(self.size.is_zero() && is_extreme, |flags| flags.overflow)
    }
}

/// Whether an edge is the formula's doing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Blame {
    Overflow,
    /// The values beyond may be the integrand's or a breakdown's, as when some part had overflowed before.
    Unclear,
    /// The caller wrote it.
    None,
}

pub(super) fn blame<T: Real>(inside: Evidence<T>, outside: Evidence<T>, x: T) -> Blame {
    match (inside.shows_overflow(x), outside.shows_overflow(x)) {
        _ if outside.is_out_of_range() => Blame::Overflow,
        (false, true) => Blame::Overflow,
        (true, true) if outside.size.is_zero() => Blame::Unclear,
        _ if outside.flags.is_none() && outside.size.is_zero() && !looks_written(x) => {
            Blame::Unclear
        }
        _ => Blame::None,
    }
}

/// Whether a cut-off at `x` is at an ordinary scale, or at a number of three digits.
fn looks_written<T: Real>(x: T) -> bool {
    let decades = x.as_f64().abs().log10();
    let digits = 10f64.powf(decades - decades.floor() + 2.0);
    decades.abs() < ORDINARY_DECADES || (digits / digits.round() - 1.0).abs() < 2.0 * PRECISION
}

/// Where a part starts to underflow, on the way from the `wall` to a point `x` at which it does.
pub(super) fn onset_of_underflow<T: Real, S: Store>(
    sampler: &mut Sampler<'_, T, S>,
    x: T,
    wall: T,
) -> Result<Option<T>> {
    let mut is_clear =
        |x: T| Ok(Evidence::take(sampler, x)?.flags.is_none_or(|flags| !flags.underflow));
    Ok(if is_clear(x)? { None } else { first_pass(x, wall, is_clear)?.map(|edge| edge.inside) })
}

/// Where the formula works again beyond an `edge` of overflow, if it does before `limit`.
pub(super) fn recovery<T: Real, S: Store>(
    sampler: &mut Sampler<'_, T, S>,
    edge: Edge<T>,
    limit: T,
) -> Result<Option<T>> {
    let had_overflowed = Evidence::take(sampler, edge.inside)?.shows_overflow(edge.inside);
    let is_clear = |found: Evidence<T>| {
        found.size.is_finite()
            && !(found.shows_overflow(edge.outside) && (found.size.is_zero() || !had_overflowed))
    };
    let is_explained = |found: Evidence<T>| {
        !found.size.is_zero() || found.flags.is_some_and(|flags| !flags.underflow)
    };
    // The overflow may end in a live stretch too short for any way to meet.
    let Some(end) = first_pass(edge.outside, limit, |x| Evidence::take(sampler, x).map(is_clear))?
    else {
        return Ok(None);
    };
    if is_explained(Evidence::take(sampler, end.inside)?) {
        return Ok(Some(end.inside));
    }
    let works =
        |x: T| Evidence::take(sampler, x).map(|found| is_clear(found) && is_explained(found));
    Ok(first_pass(end.inside, limit, works)?.map(|edge| edge.inside))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adaptive::sampling::with_sampler;

    fn end_of(f: impl Fn(f64) -> f64) -> Option<f64> {
        let bracket = Edge { inside: 1.0, outside: 256.0 };
        with_sampler(f, |s| abrupt_end(s, 0.0, bracket, 1e-12)).unwrap().map(|edge| edge.inside)
    }

    #[test]
    fn only_a_function_that_still_matters_and_stops_at_once_has_an_end() {
        assert!((end_of(|x| f64::from(x < 30.0) / x).unwrap() / 30.0 - 1.0).abs() < PRECISION);
        assert_eq!([end_of(|x| (-x * x).exp()), end_of(|x| (30.0 - x).max(0.0))], [None, None]);
    }

    #[test]
    fn a_way_is_in_order_and_short() {
        for (from, to) in [(3.0, f64::INFINITY), (700.0, 0.0), (-2.0, 5.0)] {
            let points = way(from, to);
            assert!(points.windows(2).all(|pair| precedes(pair[0], pair[1], direction(from, to))));
            assert!((20..200).contains(&points.len()));
        }
    }

    #[test]
    fn life_is_found_beyond_a_stretch_of_zeros() {
        let window = |x: f64| ((x - 5.0) * 1e3).exp() / (1.0 + ((x - 5.0) * 1e3).exp()).powi(2);
        let edge = with_sampler(window, |s| nearest_life(s, 9.99, 0.0)).unwrap().unwrap();
        assert!((edge.inside - 5.3549).abs() < 1e-4);
    }

    #[test]
    fn overflow_is_blamed_where_its_flag_first_shows() {
        let seen =
            |size, overflow| Evidence { size, flags: Some(Flags { overflow, underflow: false }) };
        assert_eq!(blame(seen(1.0, false), seen(0.5, true), 9.0), Blame::Overflow);
        assert_eq!(blame(seen(1.0, true), seen(0.0, true), 9.0), Blame::Unclear);
        assert_eq!(blame(seen(1.0, false), seen(0.0, false), 1e99), Blame::None);
        assert_eq!(blame(seen(1.0, false), seen(f64::NAN, false), 9.0), Blame::None);
    }

    #[test]
    fn without_flags_it_is_blamed_for_a_missing_value_or_a_very_far_zero() {
        let blind =
            |size, x| blame(Evidence { size: 1.0, flags: None }, Evidence { size, flags: None }, x);
        assert_eq!([blind(f64::NAN, 9.0), blind(0.0, 1e39)], [Blame::Overflow; 2]);
        assert_eq!([1e38, 2.5e6, 20f64.sqrt()].map(|x| blind(0.0, x)), [Blame::None; 3]);
        assert_eq!([26.64, 709.78].map(|x| blind(0.0, x)), [Blame::Unclear; 2]);
    }
}
