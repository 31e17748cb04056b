//! Finding again a feature that a neighbouring integral has shown.

use super::grain::with_grain;
use super::trace::{Guess, Kind, Trace, is_narrow};
use super::zoom::{Feature, pin_bend, pin_peak, zoom_within};
use crate::adaptive::sampling::{Sampler, Store};
use crate::error::Result;
use crate::real::{Order, Real, midpoint, normal_ulp};
use crate::side::Sides;

/// A zoom needs seven halvings to know a bounded feature, so it starts from this many times its blur.
const BEND_BLURS: f64 = 64.0;
/// A jump is bisected at once, and three bisections show that it is one.
const JUMP_BLURS: f64 = 4.0;
/// A zoom on a peak starts from this many widths, where it does not yet look smooth.
const PEAK_WIDTHS: f64 = 4.0;
/// A guess within this share of a peak's width is as good as its top.
const ON_TOP: f64 = 0.25;
/// No window holds fewer than twice this many of the type's numbers.
const LEAST_SPACINGS: f64 = 1024.0;
/// A window keeps this power of ε of its width from a limit: 10⁻¹² for `f64`.
const INSET_POWER: f64 = 0.75;

/// The feature that the `guess` is of, if it is still there. It is looked for where it is expected,
/// and then in all the room that it has between the `limits`.
pub(crate) fn follow<T: Real, S: Store>(
    sampler: &mut Sampler<'_, T, S>,
    guess: &Guess<T>,
    limits: Sides<T>,
    negligible: T,
) -> Result<Option<Feature<T, S>>> {
    let Guess { trace, reach, .. } = *guess;
    let Some(room) = room(guess, limits) else { return Ok(None) };
    let is_inside = room.low < trace.x && trace.x < room.high;
    if is_inside && is_fixed(guess) {
        return Ok(Some(Feature::Singular { x: trace.x }));
    }
    if is_inside
        && guess.is_flanked
        && let Some(feature) = at_once(sampler, guess, room, negligible)?
    {
        return Ok(Some(feature));
    }
    let own = margin(&trace).larger(T::of(BEND_BLURS) * sampler.grain)
        + if reach.is_finite() { reach } else { T::zero() };
    let widest = (trace.x - room.low).smaller(room.high - trace.x);
    // A faint edge of a pulse is lost among the bends of all its room, but not of the pulse's own width.
    let is_pulse =
        trace.kind.is_like(Kind::Jump) && is_narrow(trace.x, widest, limits) && own < widest;
    let near =
        [is_inside.then_some(own.smaller(widest)), (is_inside && is_pulse).then_some(widest)];
    let whole = (midpoint(room.low, room.high), (room.high - room.low) * T::of(0.5));
    let negligible = if trace.kind == Kind::Singular { T::zero() } else { negligible };
    for (center, radius) in
        near.into_iter().flatten().map(|radius| (trace.x, radius)).chain([whole])
    {
        if radius < T::of(LEAST_SPACINGS / 2.0) * normal_ulp(center) {
            continue;
        }
        let Some(found) = zoom_within(sampler, center, radius, &trace, negligible)? else {
            continue;
        };
        let feature = with_grain(sampler, found, trace.component, limits)?.feature;
        if is_the_one(&feature, trace.kind, limits) && !feature.is_lost_in(sampler.aim) {
            return Ok(Some(feature));
        }
    }
    Ok(None)
}

/// A peak or a bend that needs no zoom to know it by, since it has been seen on both sides.
fn at_once<T: Real, S: Store>(
    sampler: &mut Sampler<'_, T, S>,
    guess: &Guess<T>,
    room: Sides<T>,
    negligible: T,
) -> Result<Option<Feature<T, S>>> {
    let Guess { trace, reach, .. } = *guess;
    let radius = (reach + trace.blur)
        .larger(T::of(LEAST_SPACINGS) * normal_ulp(trace.x))
        .larger(T::of(BEND_BLURS) * sampler.grain);
    match trace.kind {
        _ if trace.x - radius <= room.low || room.high <= trace.x + radius => Ok(None),
        Kind::Peak if reach < trace.blur * T::of(ON_TOP) => pin_peak(sampler, &trace),
        Kind::Bend => pin_bend(sampler, radius, &trace, negligible),
        _ => Ok(None),
    }
}

/// Whether it is a singular point that does not move.
fn is_fixed<T: Real>(guess: &Guess<T>) -> bool {
    guess.trace.kind == Kind::Singular && (guess.reach.is_zero() || guess.trace.x.is_zero())
}

/// The radius of the window in which a feature is recognised, if its place is known.
fn margin<T: Real>(trace: &Trace<T>) -> T {
    let blurs = match trace.kind {
        Kind::Jump => JUMP_BLURS,
        Kind::Peak => PEAK_WIDTHS,
        _ => BEND_BLURS,
    };
    (trace.blur * T::of(blurs)).larger(T::of(LEAST_SPACINGS) * normal_ulp(trace.x))
}

/// The guess's room, made finite and kept off the `limits`.
fn room<T: Real>(guess: &Guess<T>, limits: Sides<T>) -> Option<Sides<T>> {
    let x = guess.trace.x.larger(limits.low).smaller(limits.high);
    let (low, high) = (guess.room.low.larger(limits.low), guess.room.high.smaller(limits.high));
    let far = x.abs().larger(T::one()).larger(margin(&guess.trace));
    let low = if low.is_finite() { low } else { x - far };
    let high = if high.is_finite() { high } else { x + far };
    let inset = |end: T| {
        ((high - low) * T::epsilon().powf(T::of(INSET_POWER)))
            .larger(T::of(LEAST_SPACINGS) * normal_ulp(end))
    };
    let room = Sides::new(low + inset(low), high - inset(high));
    (room.low < room.high && (room.high - room.low).is_finite()).then_some(room)
}

/// Whether what a zoom has `found` may be a feature of this `kind`.
fn is_the_one<T: Real, S: Store>(found: &Feature<T, S>, kind: Kind, limits: Sides<T>) -> bool {
    match found {
        Feature::Bounded { error, .. } => *error > T::zero(),
        Feature::Smooth { top, width } => {
            kind.is_like(Kind::Peak) && is_narrow(top.x, *width, limits)
        }
        Feature::Singular { .. } => true,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adaptive::sampling::with_sampler;

    /// The place that is found on [0, 1], and the evaluations.
    fn followed(f: impl Fn(f64) -> f64, kind: Kind, x: f64, reach: f64) -> (Option<f64>, usize) {
        let room = Sides::new(f64::NEG_INFINITY, f64::INFINITY);
        let guess = Guess { trace: Trace::new(x, 1e-10, kind, 0), reach, room, is_flanked: false };
        with_sampler(f, |sampler| {
            sampler.is_nested = true;
            let found = follow(sampler, &guess, Sides::new(0.0, 1.0), 1e-10).unwrap();
            (found.map(|feature| feature.place()), 1_000_000 - sampler.remaining)
        })
    }

    #[test]
    fn a_good_guess_costs_little_and_a_bad_one_still_finds_the_jump() {
        let step = |at: f64| move |x: f64| x.exp() * f64::from(x < at);
        let (found, cost) = followed(step(0.3), Kind::Jump, 0.3 + 1e-9, 2e-9);
        assert!((found.unwrap() - 0.3).abs() < 1e-10 && cost < 12);
        for (at, guess) in [(0.3, 0.7), (1e-8, -0.1)] {
            assert!((followed(step(at), Kind::Jump, guess, 1e-3).0.unwrap() - at).abs() < 1e-10);
        }
    }

    #[test]
    fn a_feature_that_has_gone_is_not_found() {
        assert_eq!(followed(|_| 1.0, Kind::Jump, 0.3, 0.01), (None, 6));
        assert_eq!(followed(f64::exp, Kind::Bend, 0.3, 0.01).0, None);
        assert_eq!(followed(|x| (x + 0.01).ln(), Kind::Singular, 0.3, 0.01).0, None);
    }

    #[test]
    fn a_singular_point_that_stays_costs_nothing() {
        let f = |x: f64| (x - 0.3).abs().ln();
        assert_eq!(followed(f, Kind::Singular, 0.3, 0.0), (Some(0.3), 0));
        assert_eq!(followed(f, Kind::Singular, 0.31, 0.02).0, Some(0.3));
    }
}
