//! Integrals whose integrand is too large or too small for the type, such as likelihoods.
//!
//! [`peaks`](mod@peaks) finds where the mass lies. The integrand is then scaled to a mass near 1, and
//! integrated with a break point at each peak.

mod peaks;

use super::integrator::inner_point;
use super::sampling::{Flags, watch};
use super::{Integral, Integrator};
use crate::error::{Error, Failure, Result};
use crate::real::{Order, Real, epsilons};
use crate::side::Sides;
use crate::tolerance::Tolerances;
use peaks::{Logarithm, peaks};

/// The rounding of ln f is a relative error of f. This many times that is always in the error.
const ROUNDINGS: f64 = 2.0;
/// The default tolerance allows this many, for a formula whose terms are larger than their sum.
const DEFAULT_ROUNDINGS: f64 = 256.0;
/// How often to start over from a point that turns out to be far above all peaks.
const MOST_RESTARTS: usize = 4;
/// That is one at which the scaled integrand has used this share of the type's exponents.
const EXPONENT_SHARE: f64 = 0.5;

type Outcome<T> = Result<Integral<T>, Failure<Integral<T>>>;

/// The logarithm of the integral of exp(`log_f`), with the default options of [`Integrator`].
///
/// ```
/// // The integral is about 10⁻⁷⁹⁸.
/// let r = quasiquad::integrate_log(|x: f64| 900.0 * x.ln() + 2100.0 * (-x).ln_1p(), 0.0, 1.0)?;
/// assert!((r.value + 1836.457_704_1).abs() < 1e-6);
/// # Ok::<(), quasiquad::Error>(())
/// ```
///
/// # Errors
/// As for [`Integrator::integrate_log`].
pub fn integrate_log<T: Real>(
    log_f: impl FnMut(T) -> T,
    a: T,
    b: T,
) -> Result<Integral<T>, Failure<Integral<T>>> {
    Integrator::new().integrate_log(log_f, a, b)
}

impl<T: Real> Integrator<T> {
    /// The logarithm of the integral of f from `a` up to `b`, given ln f, which is −∞ where f is 0.
    /// The peaks are found, however narrow or far away.
    ///
    /// The result's `value`, `error` and `tolerance` are all of the logarithm. Its absolute error is
    /// the integral's relative one, so `rel_tol` and `abs_tol` mean the same here. By default the
    /// tolerance is √ε, or 256 roundings of the logarithm if that is more.
    ///
    /// # Errors
    /// As for [`integrate`](Self::integrate). Limits in reverse order are an [`Error::InvalidRange`],
    /// and a weight is [`Error::Unsupported`].
    #[inline]
    pub fn integrate_log(
        &self,
        mut log_f: impl FnMut(T) -> T,
        a: T,
        b: T,
    ) -> Result<Integral<T>, Failure<Integral<T>>> {
        self.solve_log(&mut log_f, a, b)
    }

    #[inline(never)]
    fn solve_log(&self, log_f: &mut dyn FnMut(T) -> T, a: T, b: T) -> Outcome<T> {
        self.check(a, b)?;
        if b < a {
            return Err(Error::InvalidRange {
                a: a.as_f64(),
                b: b.as_f64(),
                expected: "in increasing order, for the integral to have a logarithm",
            }
            .into());
        } else if self.weight.is_some() {
            return Err(Error::Unsupported {
                what: "a weight on a log scale",
                advice: "add its logarithm to ln f",
            }
            .into());
        }
        let (limit, mut evaluations, mut seeds) = (self.budget(1), 0, Vec::new());
        let mut counted = |x: T| {
            if evaluations == limit {
                return Err(Error::BudgetExhausted { what: "evaluations", limit });
            }
            evaluations += 1;
            Ok(log_f(x))
        };
        let outcome = loop {
            match self.attempt_log(&mut counted, Sides::new(a, b), &seeds)? {
                (_, Some(higher)) if seeds.len() < MOST_RESTARTS => seeds.push(higher),
                (Ok(_), Some(_)) => {
                    return Err(Error::NoConvergence {
                        what: "the search for the highest peak",
                        steps: MOST_RESTARTS,
                    }
                    .into());
                }
                (outcome, _) => break outcome,
            }
        };
        let count = |integral| Integral { evaluations, ..integral };
        outcome.map(count).map_err(|failure| {
            Failure::new(failure.cause().clone(), failure.into_best().map(count))
        })
    }

    /// The outcome from the peaks that a search with these `seeds` finds, and any point that it
    /// should have found.
    fn attempt_log(
        &self,
        log_f: &mut Logarithm<'_, T>,
        range: Sides<T>,
        seeds: &[T],
    ) -> Result<(Outcome<T>, Option<T>)> {
        let found = peaks(log_f, range, &self.break_points, seeds)?;
        let shift = found.first().map(|peak| peak.log_mass).filter(|shift| shift.is_finite());
        let scale = Scale::new(shift.unwrap_or(T::zero()), self.tolerances)?;
        let break_points = self.break_points.iter().copied().chain(found.iter().map(|peak| peak.x));
        let inner = Self { is_as_computed: self.is_as_computed, ..Self::new() }
            .rel_tol(scale.inner_tolerance())
            .break_points(break_points.collect::<Vec<_>>());
        let (mut highest, mut spent) = ((T::neg_infinity(), T::zero()), None);
        let scaled = |x: T| {
            let log = log_f(x)
                .inspect_err(|cause| spent = Some(cause.clone()))
                .unwrap_or(T::neg_infinity());
            if log.is_finite() && log > highest.0 {
                highest = (log, x);
            }
            (log - scale.shift).exp()
        };
        let outcome =
            inner.max_evaluations(self.budget(1)).integrate(scaled, range.low, range.high);
        if let Some(cause) = spent {
            return Err(cause);
        }
        if outcome.as_ref().is_ok_and(|integral| integral.all_zero) && highest.0.is_infinite() {
            // A logarithm that was taken after the underflow has come too late.
            let x = inner_point(range.low, range.high);
            if let (Ok(_), Some(Flags { underflow: true, .. })) = watch(|| log_f(x)) {
                return Err(Error::Overflow { x: x.as_f64(), readings: None });
            }
        }
        // Beside a singular point the height is large, but only for want of width.
        let room = found
            .iter()
            .map(|peak| peak.x)
            .chain(range.iter().copied())
            .chain([T::zero()])
            .fold(T::max_value(), |room, x| room.smaller((highest.1 - x).abs()));
        let is_missed = highest.0.is_finite()
            && (shift.is_none()
                || (outcome.is_err() && is_far_above(highest.0 + room.ln(), scale.shift)));
        Ok((scale.restate(outcome), is_missed.then_some(highest.1)))
    }
}

fn is_far_above<T: Real>(log_mass: T, shift: T) -> bool {
    log_mass > shift + T::max_value().ln() * T::of(EXPONENT_SHARE)
}

/// From the integral of exp(ln f − `shift`) to the logarithm of that of f.
struct Scale<T> {
    shift: T,
    tolerance: T,
}

impl<T: Real> Scale<T> {
    fn new(shift: T, tolerances: Tolerances<T>) -> Result<Self> {
        let set = tolerances.resolve()?;
        let floor = if tolerances.are_default() {
            epsilons::<T>(DEFAULT_ROUNDINGS) * shift.abs()
        } else {
            T::zero()
        };
        Ok(Self { shift, tolerance: set.relative.larger(set.absolute).larger(floor) })
    }

    fn rounding(&self) -> T {
        epsilons::<T>(ROUNDINGS) * self.shift.abs()
    }

    /// The relative tolerance that leaves room for that rounding, or else one for a good attempt.
    fn inner_tolerance(&self) -> T {
        let left = self.tolerance.smaller(T::one()) - self.rounding();
        if left > T::zero() { left * T::of(0.99) } else { self.rounding() }
    }

    fn restate(&self, outcome: Outcome<T>) -> Outcome<T> {
        let restate = |scaled: Integral<T>| {
            let share =
                if scaled.error.is_zero() { T::zero() } else { scaled.error / scaled.value };
            let error = if T::zero() <= share && share < T::one() {
                -(-share).ln_1p() + self.rounding()
            } else {
                T::infinity()
            };
            Integral {
                value: self.shift + scaled.value.ln(),
                error,
                tolerance: self.tolerance,
                ..scaled
            }
        };
        let unreachable = |best: Integral<T>, x| {
            let cause = Error::ToleranceUnreachable {
                error: best.error.as_f64(),
                tolerance: best.tolerance.as_f64(),
                x,
            };
            Failure::new(cause, Some(best))
        };
        match outcome.map(restate) {
            Ok(integral) if integral.error <= self.tolerance => Ok(integral),
            Ok(integral) => Err(unreachable(integral, None)),
            Err(failure) => {
                Err(match (failure.cause().clone(), failure.into_best().map(restate)) {
                    (Error::ToleranceUnreachable { x, .. }, Some(best)) => unreachable(best, x),
                    (Error::Overflow { x, readings }, best) => {
                        let readings =
                            readings.map(|both| both.map(|one| self.shift.as_f64() + one.ln()));
                        Failure::new(Error::Overflow { x, readings }, best)
                    }
                    (cause, best) => Failure::new(cause, best),
                })
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_default_tolerance_gives_way_to_a_large_logarithm() {
        let tolerance = |shift, relative| {
            Scale::new(shift, Tolerances { relative, absolute: None }).unwrap().tolerance
        };
        assert_eq!(
            [tolerance(-1e3, None), tolerance(-1e9, None)],
            [f64::EPSILON.sqrt(), 256e9 * f64::EPSILON]
        );
        assert_eq!(tolerance(-1e9, Some(1e-9)), 1e-9);
    }

    #[test]
    fn a_peak_is_missed_if_it_takes_half_the_exponents() {
        assert!(is_far_above(356.0, 0.0) && !is_far_above(354.0, 0.0));
    }
}
