//! Whether a jump at which the overflow flag comes up is a breakdown of the formula, or part of the integrand.
//!
//! The flag alone cannot say. 1/(1 + exp(10¹⁵x)) overflows only once it has fallen to nothing, and optimised code
//! may compute a branch that is not taken. So the values are asked first, and [`weigh`] takes them as computed if
//! they speak against a breakdown.

use super::edge::{Blame, Edge, Evidence, recovery};
use super::path::{Terrain, direction, precedes};
use crate::adaptive::sampling::{Sampler, Store, distance, size};
use crate::error::Result;
use crate::real::{Order, Real, epsilons, midpoint};

/// The flag's coming or going changes nothing if `change <= NO_CHANGE * jump`, where `jump` is that across the
/// whole edge. A Fermi step changes by 10⁻³⁰⁸ of it, and a breakdown by all of it. Any number between would do.
const NO_CHANGE: f64 = 1e-9;
/// An edge at a number of so many digits was written by the caller. A part overflows within a few roundings of one
/// by a chance of 10⁻⁹, unless it is a power of two.
const WRITTEN_DIGITS: i32 = 6;
/// No part is taken to overflow at a power of two below this. It would be x to the 1024th or higher.
const LEAST_OVERFLOWING_POWER: f64 = 4.0;
/// Enough to reach neighbouring numbers of any type, first in the exponent and then in the digits.
const MOST_BISECTIONS: usize = 300;
/// The look back for underflow goes this share of the way that the range goes on beyond the edge. exp(k/x)
/// underflows for 0.95 times as far on one side of 0 as it overflows on the other.
const MIRROR_SHARE: f64 = 0.9;

/// The `edge` to the last digit, and what is left of the `blame` that the flags alone put on it.
pub(super) fn weigh<T: Real, S: Store>(
    sampler: &mut Sampler<'_, T, S>,
    terrain: &Terrain<T>,
    edge: Edge<T>,
    blame: Blame,
) -> Result<(Edge<T>, Blame)> {
    let (inside, outside) =
        (Evidence::take(sampler, edge.inside)?, Evidence::take(sampler, edge.outside)?);
    let (Some(before), Some(after), false) = (inside.flags, outside.flags, blame == Blame::None)
    else {
        return Ok((edge, blame));
    };
    // A part that underflows just before it overflows has changed sign in an exponent. It has not grown there.
    // At the very pole of the exponent nothing underflows, so the number before it is asked too.
    let just_before = edge.inside
        + (edge.inside - edge.outside).signum() * epsilons::<T>(2.0) * edge.inside.abs();
    let has_switched = !after.underflow
        && (before.underflow
            || Evidence::take(sampler, just_before)?.flags.is_some_and(|flags| flags.underflow));
    if !outside.size.is_finite() {
        let is_step = has_switched && underflows_far_back(sampler, terrain, edge)?;
        return Ok((edge, if is_step { Blame::Unclear } else { blame }));
    }

    let is_unharmed = |found: Evidence<T>| {
        let has_overflowed = found.flags.is_some_and(|flags| flags.overflow);
        found.size.is_finite()
            && if before.overflow { !found.size.is_zero() } else { !has_overflowed }
    };
    let start = sharpen(sampler, edge, is_unharmed)?;
    let least = change(sampler, edge)? * T::of(NO_CHANGE);
    if change(sampler, start)? <= least
        || is_written(start, terrain)
        || (has_switched && underflows_far_back(sampler, terrain, edge)?)
    {
        return Ok((edge, Blame::None));
    }

    // Where a breakdown ends the values jump back, unless the caller has cut the formula off before.
    let wall = terrain.wall(edge.inside, direction(edge.inside, edge.outside));
    let Some(beyond) = recovery(sampler, edge, wall)? else { return Ok((start, blame)) };
    let is_clear = |found: Evidence<T>| found.flags.is_some_and(|flags| !flags.overflow);
    let end = sharpen(sampler, Edge { inside: beyond, outside: start.outside }, is_clear)?;
    let goes_on = !before.overflow && change(sampler, end)? <= least && !is_written(end, terrain);
    Ok(match (goes_on, has_switched) {
        (true, true) => (edge, Blame::None),
        (true, false) => (start, Blame::Unclear),
        (false, _) => (start, blame),
    })
}

/// How much the integrand changes across an `edge`.
fn change<T: Real, S: Store>(sampler: &mut Sampler<'_, T, S>, edge: Edge<T>) -> Result<T> {
    let (inside, outside) = (sampler.value(edge.inside)?, sampler.value(edge.outside)?);
    let rounding = epsilons::<T>(4.0) * size(&inside);
    Ok((distance(&inside, &outside) - rounding).larger(T::zero()))
}

/// Narrows an `edge` to neighbouring numbers, or to the least normal ones beside 0.
fn sharpen<T: Real, S: Store>(
    sampler: &mut Sampler<'_, T, S>,
    mut edge: Edge<T>,
    is_inside: impl Fn(Evidence<T>) -> bool,
) -> Result<Edge<T>> {
    let least = T::min_positive_value();
    for _ in 0..MOST_BISECTIONS {
        let (a, b) = (edge.inside, edge.outside);
        let (near, far) = if a.abs() < b.abs() { (a, b) } else { (b, a) };
        let x = if near / far > T::of(0.5) {
            midpoint(a, b)
        } else if near != T::zero() && near.signum() == far.signum() {
            near.abs().sqrt() * far.abs().sqrt() * far.signum()
        } else {
            least * far.signum()
        };
        if x == a || x == b || far.abs() <= least {
            break;
        }
        *(if is_inside(Evidence::take(sampler, x)?) {
            &mut edge.inside
        } else {
            &mut edge.outside
        }) = x;
    }
    Ok(edge)
}

/// Whether a sharp `edge` lies at a break point, at 0, or at a number with few digits.
fn is_written<T: Real>(edge: Edge<T>, terrain: &Terrain<T>) -> bool {
    let x = edge.inside.abs();
    let is_at = |point: T, x: T| (point - x).abs() <= epsilons::<T>(4.0) * x.abs();
    // A type with few digits has too many numbers that look round.
    let digits = WRITTEN_DIGITS.min(-T::epsilon().as_f64().log10() as i32 - 4);
    let rounded = format!("{:.*e}", digits.max(1) as usize - 1, x.as_f64()).parse().map(T::of);
    let is_overflowing_power = x.larger(x.recip()) > T::of(LEAST_OVERFLOWING_POWER - 1.0)
        && is_at(x.log2().round().exp2(), x);
    x <= T::min_positive_value()
        || terrain.break_points.iter().any(|&point| is_at(point, edge.inside))
        || (rounded.is_ok_and(|rounded| is_at(rounded, x)) && !is_overflowing_power)
}

/// Whether a part underflows about as far before the `edge` as the range goes on after it, but not across 0.
/// The reciprocal of a part that is about to overflow underflows too, but only just before the edge.
fn underflows_far_back<T: Real, S: Store>(
    sampler: &mut Sampler<'_, T, S>,
    terrain: &Terrain<T>,
    Edge { inside: x, outside }: Edge<T>,
) -> Result<bool> {
    let toward = direction(x, outside);
    let mut back = terrain.wall(x, toward.opposite());
    if precedes(back, T::zero(), toward) && precedes(T::zero(), x, toward) {
        back = T::zero();
    }
    let mirror = x - (terrain.wall(x, toward) - x) * T::of(MIRROR_SHARE);
    let place = if precedes(back, mirror, toward) {
        mirror
    } else if back.is_finite() {
        back + (x - back) * T::epsilon()
    } else {
        x - x.abs().larger(T::one()) * toward.outward()
    };
    Ok(Evidence::take(sampler, place)?.flags.is_some_and(|flags| flags.underflow))
}
