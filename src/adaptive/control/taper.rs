//! Integrands that oscillate for ever while they decay like a power, such as sin x / x.
//!
//! Fading the integrand out smoothly between L and 2L removes the oscillating part of the tail
//! almost exactly, whatever its frequency. What is left falls like powers of L, and is
//! extrapolated as L doubles. This assumes that the integrand goes on as it has begun, which
//! [`onset`] checks over many decades.

use super::driver::Driver;
use super::estimate::{Estimate, Goal, Unseen};
use super::onset::onset;
use crate::adaptive::sampling::{Cut, Sampler, Store};
use crate::adaptive::tail::epsilon::{self, Remainder};
use crate::error::{Error, Result};
use crate::real::{Order, Real, epsilons};
use crate::side::Sides;
use crate::sum::length;
use crate::tolerance::Tolerance;

/// The most doublings of L. Any budget of evaluations ends the work long before.
const MOST_DOUBLINGS: usize = 64;
/// The two ends fade at different multiples of L, so that what diverges at each cannot cancel.
const STAGGER: Sides<f64> = Sides::new(-1.37, 1.0);
/// The fade is 1/(1 + exp(d·(az + bz³))) for z from −1 to 1, where d = −ln ε. These are a and b:
/// their ratio is that of the error function, and their sum takes the ends past rounding.
const FADE_SLOPE: f64 = 0.35;
const FADE_CUBIC: f64 = 0.75;
/// Each faded integral gets this share of the tolerance, since extrapolation amplifies its error.
const INNER_SHARE: f64 = 1e-3;
/// Terms that fall by this ratio leave less than the last of them.
const FAST_FALL: f64 = 0.1;
/// The safety factor on the error of the extrapolation. Tuned.
const SAFETY: f64 = 4.0;
/// The round-off floor is this many times a faded integral's error, which counts up to this many
/// roundings of its mass. Tuned.
const FLOOR: f64 = 64.0;
/// An error within this factor of a faded integral's own is all the extrapolation can make of it.
const AMPLIFICATION: f64 = 100.0;

/// The integral between the `cuts`, with the infinite limits that are `oscillating`, or `None` if
/// the method does not apply. On an error, `best` holds the best estimate so far.
pub(super) fn integrate<T: Real, S: Store>(
    sampler: &mut Sampler<'_, T, S>,
    cuts: &[Cut<T, S>],
    oscillating: &[T],
    goal: Goal<T>,
    best: &mut Option<Estimate<T, S>>,
) -> Result<Option<Estimate<T, S>>> {
    let finite = cuts.iter().filter(|cut| cut.x.is_finite());
    let mut reach = finite.fold(T::one(), |max, cut| max.larger(T::of(2.0) * cut.x.abs()));
    for limit in oscillating {
        let Some(onset) = onset(sampler, reach * limit.signum())? else { return Ok(None) };
        reach = onset;
    }
    let mut series = Series::new(sampler.width);
    for _ in 0..MOST_DOUBLINGS {
        let starts = Sides::from_fn(|side| {
            let oscillates = oscillating.iter().any(|limit| limit.signum() == side.outward());
            oscillates.then_some(reach * T::of(STAGGER[side]))
        });
        reach *= T::of(2.0);
        let mut estimate = faded(sampler, cuts, starts, goal.tolerance)?;
        let own_error = estimate.error;
        series.record(&estimate.value, own_error);
        if series.errors.is_empty() {
            continue;
        }
        series.complete(&mut estimate);
        estimate.tolerance = bound(goal, &estimate, own_error);
        if estimate.is_met() {
            return Ok(Some(estimate));
        }
        let failure = is_stuck(own_error, estimate.error, estimate.tolerance)
            .then(|| estimate.unreachable(None));
        if best.as_ref().is_none_or(|best| estimate.error < best.error) {
            *best = Some(estimate);
        }
        failure.map_or(Ok(()), Err)?;
    }
    Err(Error::NoConvergence { what: "the sum of the oscillating tail", steps: MOST_DOUBLINGS })
}

fn bound<T: Real, S: Store>(goal: Goal<T>, estimate: &Estimate<T, S>, own_error: T) -> T {
    let floor = T::of(FLOOR) * own_error.smaller(epsilons::<T>(FLOOR) * estimate.mass);
    let bound = goal.tolerance.bound(length(&estimate.value));
    if goal.has_floor { bound.larger(floor) } else { bound }
}

/// Whether the faded integrals themselves miss the tolerance, and doubling has nothing more to give.
fn is_stuck<T: Real>(own_error: T, error: T, tolerance: T) -> bool {
    own_error > tolerance && error < T::of(AMPLIFICATION) * own_error
}

/// The changes of the faded integral as L doubles.
struct Series<T> {
    /// For each component.
    terms: Vec<Vec<T>>,
    errors: Vec<T>,
    last_value: Option<Vec<T>>,
    last_error: T,
}

impl<T: Real> Series<T> {
    fn new(width: usize) -> Self {
        Self {
            terms: vec![Vec::new(); width],
            errors: Vec::new(),
            last_value: None,
            last_error: T::zero(),
        }
    }

    fn record(&mut self, value: &[T], error: T) {
        if let Some(before) = self.last_value.replace(value.to_vec()) {
            for ((terms, &now), before) in self.terms.iter_mut().zip(value).zip(before) {
                terms.push(now - before);
            }
            self.errors.push(error + self.last_error);
        }
        self.last_error = error;
    }

    /// Adds what further doublings would to the latest `estimate`.
    fn complete<S: Store>(&self, estimate: &mut Estimate<T, S>) {
        for (value, terms) in estimate.value.iter_mut().zip(&self.terms) {
            let nothing = Remainder {
                value: T::zero(),
                error: plain_error(terms, self.errors[self.errors.len() - 1]),
            };
            // The first order rests on too few terms, since the early ones still hold some oscillation.
            let orders = epsilon::remainders(terms, &self.errors).into_iter().skip(1);
            let remainder = orders
                .fold(nothing, |best, next| if next.error < best.error { next } else { best });
            *value += remainder.value;
            estimate.error += T::of(SAFETY) * remainder.error;
        }
    }
}

/// The error of ending a series here: its last term, if that has fallen fast or is within its own error.
fn plain_error<T: Real>(terms: &[T], last_error: T) -> T {
    match *terms {
        [.., before, last]
            if last.abs() <= (before.abs() * T::of(FAST_FALL)).larger(last_error) =>
        {
            last.abs()
        }
        _ => T::infinity(),
    }
}

/// 1 at `share` 0 and 0 at `share` 1, both to rounding.
fn fade<T: Real>(share: T) -> T {
    let digits = -T::epsilon().ln();
    let z = T::of(2.0) * share - T::one();
    (T::one() + (z * digits * (T::of(FADE_SLOPE) + T::of(FADE_CUBIC) * z * z)).exp()).recip()
}

/// The integral with each end that has a start faded out between it and twice it. If its share of
/// the `tolerance` is out of reach, the estimate's error says by how much.
fn faded<T: Real, S: Store>(
    sampler: &mut Sampler<'_, T, S>,
    cuts: &[Cut<T, S>],
    starts: Sides<Option<T>>,
    tolerance: Tolerance<T>,
) -> Result<Estimate<T, S>> {
    let mut cuts = cuts.to_vec();
    for (index, start) in [(0, starts.low), (cuts.len() - 1, starts.high)] {
        cuts[index].x = start.map_or(cuts[index].x, |start| start * T::of(2.0));
    }
    let width = sampler.width;
    let mut integrand = |points: &[T], samples: &mut [T]| {
        sampler.sample(points, samples)?;
        for (part, &x) in samples.iter_mut().zip(points.iter().cycle()) {
            let shares = starts.iter().flatten().map(|&start| x / start - T::one());
            shares.filter(|&share| share > T::zero()).for_each(|share| *part *= fade(share));
        }
        Ok(())
    };
    let share = T::of(INNER_SHARE);
    let tolerance =
        Tolerance { relative: tolerance.relative * share, absolute: tolerance.absolute * share };
    let goal = Goal { tolerance, of_mass: T::zero(), has_floor: false };
    let mut sampler = Sampler::new(&mut integrand, width, None, tolerance.relative, usize::MAX);
    let mut driver = Driver::new(&mut sampler, &cuts)?;
    match driver.run(&mut sampler, goal, &Unseen::nothing) {
        Err(Error::ToleranceUnreachable { .. }) => {
            Ok(driver.estimate(width, goal, Unseen::nothing()))
        }
        outcome => outcome,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fade_is_complete_at_both_ends() {
        assert!(fade(0.0) == 1.0 && fade(0.5) == 0.5 && fade(1.0) < f64::EPSILON / 16.0);
    }

    #[test]
    fn a_series_may_end_where_it_falls_fast_or_is_lost_in_its_error() {
        assert_eq!([plain_error(&[1.0, -0.09], 0.0), plain_error(&[1.0, 0.5], 0.6)], [0.09, 0.5]);
        assert_eq!([plain_error(&[1.0, 0.11], 0.0), plain_error(&[0.0], 1.0)], [f64::INFINITY; 2]);
    }

    #[test]
    fn doubling_is_stuck_once_it_is_near_an_error_above_the_tolerance() {
        assert!(
            is_stuck(2.0, 199.0, 1.0) && !is_stuck(2.0, 201.0, 1.0) && !is_stuck(0.5, 2.0, 1.0)
        );
    }
}
