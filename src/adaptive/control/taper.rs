//! Integrands that oscillate for ever while their arches shrink like a power, such as sin x / x,
//! sin x² and sin(1/x).
//!
//! Fading the integrand out smoothly while its phase doubles removes the oscillating part of the tail
//! almost exactly, whatever its frequency. What is left falls like powers of the place of the fade,
//! and is extrapolated as that moves on. This assumes that the integrand goes on as it has begun,
//! which [`onset`] checks over many decades.

use super::driver::Driver;
use super::estimate::{Estimate, Goal, Unseen};
use super::onset::{Onset, Way, onset};
use crate::adaptive::sampling::{Cut, Doubt, Flags, Sampler, Source, Store};
use crate::adaptive::tail::epsilon::{self, Remainder};
use crate::error::{Error, Result};
use crate::real::{Order, Real, epsilons};
use crate::sum::length;
use crate::tolerance::Tolerance;

/// The most doublings of the phase. Any budget of evaluations ends the work long before.
const MOST_DOUBLINGS: usize = 64;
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
/// This many terms of one sign, none below this share of the one before, show divergence.
const LEVEL_TERMS: usize = 6;
const LEVEL_RATIO: f64 = 0.95;

/// The integral between the `cuts`, if it oscillates for ever on some of the `ways`. On an error,
/// `best` holds the best estimate so far.
#[cold]
pub(super) fn integrate<T: Real, S: Store>(
    sampler: &mut Sampler<'_, T, S>,
    cuts: &[Cut<T, S>],
    ways: &[Way<T>],
    goal: Goal<T>,
    best: &mut Option<Estimate<T, S>>,
) -> Result<Option<Estimate<T, S>>> {
    let mut ends = Vec::new();
    let mirrored = ways.iter().filter_map(|way| way.mirrored()).filter(|way| !ways.contains(way));
    for way in ways.iter().copied().chain(mirrored) {
        if let Some(r) = clear_of(cuts, way) {
            ends.extend(onset(sampler, way, r)?.map(|onset| End::new(onset, sampler.width)));
        }
    }
    if ends.is_empty() {
        return Ok(None);
    }
    let mut more = Vec::new();
    let mut sum = up_to_fades(sampler, cuts, &ends, goal, &mut |met| {
        more.extend(met.iter().filter(|way| !ways.contains(way)));
        !more.is_empty()
    })?;
    if !more.is_empty() {
        return integrate(sampler, cuts, &[ways, &more].concat(), goal, best);
    }
    for _ in 0..MOST_DOUBLINGS {
        for end in &mut ends {
            let term = end.advance(sampler, goal, length(&sum.value))?;
            sum.value.iter_mut().zip(term.value.iter()).for_each(|(sum, &part)| *sum += part);
            (sum.error, sum.mass) = (sum.error + term.error, sum.mass + term.mass);
        }
        let mut estimate = Estimate { value: sum.value.clone(), ..sum };
        ends.iter().for_each(|end| end.complete(&mut estimate));
        estimate.tolerance = bound(goal, &estimate, sum.error);
        if estimate.is_met() {
            return Ok(Some(estimate));
        }
        let failure = is_stuck(sum.error, estimate.error, estimate.tolerance)
            .then(|| estimate.unreachable(None));
        if best.as_ref().is_none_or(|best| estimate.error < best.error) {
            *best = Some(estimate);
        }
        failure.map_or(Ok(()), Err)?;
    }
    Err(Error::NoConvergence { what: "the sum of the oscillating tail", steps: MOST_DOUBLINGS })
}

/// The r from which a `way` meets no cut, if it lies in the range at all.
fn clear_of<T: Real, S: Store>(cuts: &[Cut<T, S>], way: Way<T>) -> Option<T> {
    let others = cuts.iter().filter(|cut| cut.x.is_finite() && cut.x != way.limit);
    let r = T::of(2.0) * others.fold(T::zero(), |max, cut| max.larger(way.r(cut.x).abs()));
    let r = if way.limit.is_finite() && r > T::zero() { r } else { r.larger(T::one()) };
    (cuts[0].x < way.x(r) && way.x(r) < cuts[cuts.len() - 1].x).then_some(r)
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

/// One way, and the changes of the integral as its fade moves on.
struct End<T> {
    /// Its `r` is where the fade starts.
    onset: Onset<T>,
    /// For each component.
    terms: Vec<Vec<T>>,
    errors: Vec<T>,
}

impl<T: Real> End<T> {
    fn new(onset: Onset<T>, width: usize) -> Self {
        Self { onset, terms: vec![Vec::new(); width], errors: Vec::new() }
    }

    /// The r at which the phase has doubled so many times since the start of the fade.
    fn after(&self, doublings: f64) -> T {
        self.onset.r * (T::of(doublings) / self.onset.power).exp2()
    }

    /// The weight at `x` under the fade that starts at the r `start`.
    #[inline]
    fn weight(&self, start: T, x: T) -> T {
        let (ratio, power) = (self.onset.way.r(x) / start, self.onset.power);
        if ratio <= T::one() {
            return T::one();
        }
        let share = if power.is_one() { ratio } else { ratio.powf(power) } - T::one();
        if share < T::one() { fade(share) } else { T::zero() }
    }

    /// Moves the fade on by one doubling, and returns what that adds, to a share of the `goal` for a sum of this `size`.
    fn advance<S: Store>(
        &mut self,
        sampler: &mut Sampler<'_, T, S>,
        goal: Goal<T>,
        size: T,
    ) -> Result<Estimate<T, S>> {
        let (way, [old, new, last]) =
            (self.onset.way, [0.0, 1.0, 2.0].map(|doublings| self.after(doublings)));
        let mut cuts = [old, last].map(|r| Cut::bare(way.x(r))).to_vec();
        Cut::sort(&mut cuts);
        let tolerance = Tolerance { relative: T::zero(), absolute: goal.tolerance.bound(size) };
        let term = weighted(
            sampler,
            &cuts,
            &|x| self.weight(new, x) - self.weight(old, x),
            Goal { tolerance, ..goal },
            &mut |_| false,
        )?;
        self.terms.iter_mut().zip(term.value.iter()).for_each(|(terms, &part)| terms.push(part));
        self.errors.push(term.error);
        self.onset.r = new;
        if !self.onset.has_mass && self.terms.iter().any(|terms| stays_level(terms, term.error)) {
            return Err(Error::Divergent { x: way.limit.as_f64() });
        }
        Ok(term)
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

/// Whether the last `terms` keep their sign and size, well above their `error`.
fn stays_level<T: Real>(terms: &[T], error: T) -> bool {
    terms.last_chunk::<LEVEL_TERMS>().is_some_and(|last| {
        last[0].abs() > T::of(AMPLIFICATION) * error
            && last.windows(2).all(|pair| pair[1] / pair[0] > T::of(LEVEL_RATIO))
    })
}

/// The error of ending a series here: its last term, if that has fallen fast or is within its own error.
/// It may be small by chance, so it counts as no less than the terms before lead one to expect.
fn plain_error<T: Real>(terms: &[T], last_error: T) -> T {
    let (first, before, last) = match *terms {
        [.., first, before, last] => (first.abs(), before.abs(), last.abs()),
        [before, last] => (before.abs(), before.abs(), last.abs()),
        _ => return T::infinity(),
    };
    if last > (before * T::of(FAST_FALL)).larger(last_error) {
        return T::infinity();
    }
    last.larger(before * T::of(FAST_FALL).smaller((before / first).powi(2)))
}

/// 1 at `share` 0 and 0 at `share` 1, both to rounding.
fn fade<T: Real>(share: T) -> T {
    let digits = -T::epsilon().ln();
    let z = T::of(2.0) * share - T::one();
    (T::one() + (z * digits * (T::of(FADE_SLOPE) + T::of(FADE_CUBIC) * z * z)).exp()).recip()
}

/// The integral with each of the `ends` faded out.
fn up_to_fades<T: Real, S: Store>(
    sampler: &mut Sampler<'_, T, S>,
    cuts: &[Cut<T, S>],
    ends: &[End<T>],
    goal: Goal<T>,
    stops_at: &mut dyn FnMut(&[Way<T>]) -> bool,
) -> Result<Estimate<T, S>> {
    let weight =
        |x: T| ends.iter().fold(T::one(), |weight, end| weight * end.weight(end.onset.r, x));
    let limits = [cuts[0].x, cuts[cuts.len() - 1].x];
    let mut cuts = cuts.to_vec();
    cuts.retain(|cut| {
        !limits.contains(&cut.x) || ends.iter().all(|end| end.onset.way.limit != cut.x)
    });
    cuts.extend(ends.iter().map(|end| Cut::bare(end.onset.way.x(end.after(1.0)))));
    Cut::sort(&mut cuts);
    weighted(sampler, &cuts, &weight, goal, stops_at)
}

/// Inner integrals under a fade.
struct Weighted<'w, T> {
    source: &'w dyn Source<T>,
    weight: &'w dyn Fn(T) -> T,
}

impl<T: Real> Source<T> for Weighted<'_, T> {
    fn doubt(&self, x: T) -> Doubt<T> {
        Doubt::none().plus((self.weight)(x).abs(), self.source.doubt(x))
    }

    fn has_broken_down(&self, x: T) -> bool {
        self.source.has_broken_down(x)
    }

    fn flags(&self, x: T) -> Option<Flags> {
        self.source.flags(x)
    }
}

/// The integral under a `weight`. If its share of the `goal` is out of reach, the estimate's error
/// says by how much. It is left unfinished if the caller `stops_at` more ways that may oscillate.
fn weighted<T: Real, S: Store>(
    sampler: &mut Sampler<'_, T, S>,
    cuts: &[Cut<T, S>],
    weight: &dyn Fn(T) -> T,
    goal: Goal<T>,
    stops_at: &mut dyn FnMut(&[Way<T>]) -> bool,
) -> Result<Estimate<T, S>> {
    let (width, share) = (sampler.width, T::of(INNER_SHARE));
    let (aim, remaining) = (sampler.aim * share, sampler.remaining);
    let source = sampler.source.map(|source| Weighted { source, weight });
    let mut integrand = |points: &[T], samples: &mut [T]| {
        sampler.sample(points, samples)?;
        samples.iter_mut().zip(points.iter().cycle()).for_each(|(part, &x)| *part *= weight(x));
        Ok(())
    };
    let tolerance = Tolerance {
        relative: goal.tolerance.relative * share,
        absolute: goal.tolerance.absolute * share,
    };
    let goal = Goal {
        tolerance,
        of_mass: T::zero(),
        loosest: None,
        has_floor: false,
        is_thorough: true,
        ..goal
    };
    let mut sampler = Sampler::new(&mut integrand, width, None, aim, remaining);
    sampler.source = source.as_ref().map(|source| source as &dyn Source<T>);
    let mut driver = Driver::new(&mut sampler, cuts)?;
    loop {
        match driver.run_to_oscillation(&mut sampler, goal, &Unseen::nothing) {
            Ok(Some(estimate)) => return Ok(estimate),
            Ok(None) if !stops_at(&driver.oscillating) => {}
            Ok(None) | Err(Error::ToleranceUnreachable { .. } | Error::Cancellation { .. }) => {
                return Ok(driver.estimate(width, goal, Unseen::nothing()));
            }
            Err(cause) => return Err(cause),
        }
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
        assert_eq!([plain_error(&[1.0, -0.01], 0.0), plain_error(&[1.0, 0.5], 0.6)], [0.1, 0.5]);
        assert_eq!(
            [plain_error(&[8.0, 1.0, 0.0], 0.0), plain_error(&[8.0, 1.0, 0.09], 0.0)],
            [1.0 / 64.0, 0.09]
        );
        assert_eq!([plain_error(&[1.0, 0.11], 0.0), plain_error(&[0.0], 1.0)], [f64::INFINITY; 2]);
    }

    #[test]
    fn six_level_terms_show_divergence() {
        assert!(
            stays_level(&[1.0; 6], 0.009)
                && !stays_level(&[1.0; 6], 0.011)
                && !stays_level(&[1.0; 5], 0.0)
        );
        assert!(!stays_level(&[1.0, 1.0, 1.0, 1.0, 1.0, 0.94], 0.0));
    }

    #[test]
    fn doubling_is_stuck_once_it_is_near_an_error_above_the_tolerance() {
        assert!(
            is_stuck(2.0, 199.0, 1.0) && !is_stuck(2.0, 201.0, 1.0) && !is_stuck(0.5, 2.0, 1.0)
        );
    }
}
