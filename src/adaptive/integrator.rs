//! The calls, options and results of integration to a tolerance.

use std::cell::RefCell;
use std::convert::Infallible;

use super::control::{Estimate, Goal, Job, Unseen};
use super::sampling::{
    Cut, Excluded, Integrand, Sampler, Store, Substitution, Traces, require_room_for_step,
};
use super::weight::Treatment;
use super::{Value, Weight};
use crate::error::{Error, Failure, Result, require_length, require_within};
use crate::input::Sequence;
use crate::real::{GOLDEN_SHARE, Order, Real, compare};
use crate::sum::vectorized;
use crate::tolerance::Tolerances;

/// By the number of variables. The first is enough for 20,000 periods of an oscillation, and the last
/// is spent in a few seconds on a cheap formula.
const DEFAULT_EVALUATIONS: [usize; 3] = [1_000_000, 10_000_000, 100_000_000];

/// An integral with an estimate of its error.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Integral<T = f64, V = T> {
    /// The integral.
    pub value: V,
    /// An estimate of the absolute error, meant to err on the large side.
    pub error: T,
    /// The bound that `error` had to meet. With the default options and an integral near zero, it
    /// is the round-off floor.
    pub tolerance: T,
    /// The calls to the integrand.
    pub evaluations: usize,
    /// Whether every sample was zero, even after a long search. The value is then zero, and wrong
    /// if the integrand has a pulse too narrow for that search.
    pub all_zero: bool,
    /// Whether the formula overflows or cancels on a part of the range, and the value there comes from the law that
    /// leads up to it. [`Integrator::as_computed`] turns that off.
    pub extrapolated: bool,
}

/// The error of [`Integrator::try_integrate`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum TryError<E, T: Real = f64, V = T> {
    /// The integrand returned this error, and was not called again.
    #[error("the integrand failed: {0}")]
    Integrand(E),
    /// The integration itself failed.
    #[error(transparent)]
    Integration(Failure<Integral<T, V>>),
}

impl<E: Into<Error>, T: Real, V> From<TryError<E, T, V>> for Error {
    fn from(error: TryError<E, T, V>) -> Self {
        match error {
            TryError::Integrand(cause) => cause.into(),
            TryError::Integration(failure) => failure.into(),
        }
    }
}

/// The integral of `f` from `a` to `b`, with the default options of [`Integrator`].
///
/// ```
/// let r = quasiquad::integrate(|x: f64| (-x * x).exp(), 0.0, f64::INFINITY)?;
/// assert!((r.value - std::f64::consts::PI.sqrt() / 2.0).abs() <= r.error);
/// # Ok::<(), quasiquad::Error>(())
/// ```
///
/// # Errors
/// As for [`Integrator::integrate`].
pub fn integrate<T: Real, V: Value<T>>(
    f: impl FnMut(T) -> V,
    a: T,
    b: T,
) -> Result<Integral<T, V>, Failure<Integral<T, V>>> {
    Integrator::new().integrate(f, a, b)
}

/// Integration to a tolerance, with options.
///
/// By default the relative tolerance is √ε of the type, 1.5·10⁻⁸ for `f64`, and an integral that
/// cancels to nearly zero is accepted at a round-off floor. Once either tolerance is set, only what
/// is set counts: the error must be at most `abs_tol` or at most `rel_tol`·|value|.
///
/// ```
/// use quasiquad::Integrator;
///
/// let r = Integrator::new().rel_tol(1e-12).integrate(|x: f64| x.ln(), 0.0, 1.0)?;
/// assert!((r.value + 1.0).abs() < 1e-12);
/// # Ok::<(), quasiquad::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Integrator<T = f64> {
    pub(super) tolerances: Tolerances<T>,
    pub(super) max_evaluations: Option<usize>,
    pub(super) break_points: Vec<T>,
    pub(super) weight: Option<Weight<T>>,
    pub(super) is_as_computed: bool,
}

impl<T: Real> Default for Integrator<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Real> Integrator<T> {
    /// The default options.
    pub fn new() -> Self {
        Self {
            tolerances: Tolerances::new(),
            max_evaluations: None,
            break_points: Vec::new(),
            weight: None,
            is_as_computed: false,
        }
    }

    /// Sets the tolerance relative to the integral.
    #[must_use]
    pub fn rel_tol(mut self, tolerance: T) -> Self {
        self.tolerances.relative = Some(tolerance);
        self
    }

    /// Sets the absolute tolerance.
    #[must_use]
    pub fn abs_tol(mut self, tolerance: T) -> Self {
        self.tolerances.absolute = Some(tolerance);
        self
    }

    /// Sets the most calls to the integrand. The default is a million, and ten times as many for each
    /// further variable of a [`Region`](crate::Region), up to 10⁸.
    #[must_use]
    pub fn max_evaluations(mut self, limit: usize) -> Self {
        self.max_evaluations = Some(limit);
        self
    }

    /// Sets points of the range, in any order, at which the integrand has a peak, jump or
    /// singularity. They save work, and reveal features that sampling could miss.
    #[must_use]
    pub fn break_points(mut self, points: impl Sequence<T>) -> Self {
        self.break_points = points.to_values().into_owned();
        self
    }

    /// Multiplies the integrand by a [`Weight`].
    #[must_use]
    pub fn weight(mut self, weight: Weight<T>) -> Self {
        self.weight = Some(weight);
        self
    }

    /// Takes every finite value of the integrand as meant. By default, values beyond a place where the formula
    /// overflows or loses its digits are replaced by the law that leads up to that place.
    #[must_use]
    pub fn as_computed(mut self) -> Self {
        self.is_as_computed = true;
        self
    }

    /// The integral of `f` from `a` to `b`. The limits may be infinite, equal or reversed.
    ///
    /// `f` is not called at the limits or at the break points, unless at most one of the type's
    /// numbers lies between two of them. It may be singular or undefined at isolated points in between.
    ///
    /// # Errors
    /// `Ok` means that the tolerance is met. Otherwise the [`Failure`] has the best attempt, if any,
    /// and one of these causes:
    /// - [`Error::Divergent`];
    /// - [`Error::Overflow`] or [`Error::Cancellation`], if the formula in `f` breaks down where the
    ///   integral still needs it;
    /// - [`Error::NonFiniteValue`], if `f` is NaN or infinite over a stretch for another reason;
    /// - [`Error::ToleranceUnreachable`], if rounding or noise in `f` is in the way;
    /// - [`Error::BudgetExhausted`], or [`Error::TooLarge`] if the panels of an array do not fit in memory;
    /// - [`Error::InvalidArgument`], [`Error::InvalidRange`] or [`Error::OutsideRange`] for bad input.
    #[inline]
    pub fn integrate<V: Value<T>>(
        &self,
        mut f: impl FnMut(T) -> V,
        a: T,
        b: T,
    ) -> Result<Integral<T, V>, Failure<Integral<T, V>>> {
        self.try_integrate(|x| Ok::<V, Infallible>(f(x)), a, b).map_err(|error| match error {
            TryError::Integration(failure) => failure,
        })
    }

    /// As [`integrate`](Self::integrate), for an integrand that can fail.
    ///
    /// ```
    /// use quasiquad::{Integrator, Interpolant, TryError};
    ///
    /// let table = Interpolant::new([0.0, 1.0, 2.0], [1.0, 3.0, 5.0])?;
    /// let moment = |b| Integrator::new().try_integrate(|x| table.try_eval(x).map(|y| x * y), 0.0, b);
    /// assert!((moment(2.0)?.value - 22.0 / 3.0f64).abs() < 1e-8);
    /// assert!(matches!(moment(3.0), Err(TryError::Integrand(_))));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// The first error of `f` ends the work and is returned.
    #[inline]
    pub fn try_integrate<V: Value<T>, E>(
        &self,
        mut f: impl FnMut(T) -> Result<V, E>,
        a: T,
        b: T,
    ) -> Result<Integral<T, V>, TryError<E, T, V>> {
        let goal = self.check(a, b).map_err(|cause| TryError::Integration(cause.into()))?;
        let (mut value, mut evaluations) = match V::blank() {
            Some(blank) => (blank, 0),
            None => (f(inner_point(a, b)).map_err(TryError::Integrand)?, 1),
        };
        let (width, limit, mut stopped) = (value.width(), self.budget(1), None);
        let mut integrand = |points: &[T], samples: &mut [T]| {
            if points.len() > limit.saturating_sub(evaluations) {
                return Err(Error::BudgetExhausted { what: "evaluations", limit });
            }
            evaluations += points.len();
            let mut f = |x: T| f(x).map_err(|error| stopped = Some(error));
            if let [x] = *points {
                return write_values(&mut f, &[x], samples);
            }
            vectorized(
                #[inline(always)]
                || write_values(&mut f, points, samples),
            )
        };
        let mut best = None;
        let mut outcome = self.solve::<V::Store>(&mut integrand, width, (a, b), &goal, &mut best);
        if let (Err(Error::Overflow { readings, .. }), Some(best)) = (&mut outcome, &best) {
            *readings = self.readings(&mut integrand, (a, b), goal, best);
        }
        if let Some(error) = stopped {
            return Err(TryError::Integrand(error));
        }
        let finish = |estimate: Estimate<T, V::Store>| {
            value
                .parts_mut()
                .zip(estimate.value.iter())
                .for_each(|(part, &sum)| *part = if b < a { -sum } else { sum });
            Integral {
                value,
                error: estimate.error,
                tolerance: estimate.tolerance,
                evaluations,
                all_zero: estimate.mass.is_zero() && a != b,
                extrapolated: estimate.is_extrapolated,
            }
        };
        match outcome {
            Ok(estimate) => Ok(finish(estimate)),
            Err(cause) => Err(TryError::Integration(Failure::new(cause, best.map(finish)))),
        }
    }

    /// The integral as computed and the `best` attempt, if that is real and its extrapolation is in doubt.
    #[cold]
    #[inline(never)]
    fn readings<S: Store>(
        &self,
        f: &mut Integrand<'_, T>,
        (a, b): (T, T),
        goal: Goal<T>,
        best: &Estimate<T, S>,
    ) -> Option<[f64; 2]> {
        let ([extrapolated], true) = (&best.value[..], best.is_extrapolated) else { return None };
        let computed = self
            .solve::<S>(f, 1, (a, b), &Goal { is_as_computed: true, ..goal }, &mut None)
            .ok()?;
        Some([computed.value[0], *extrapolated].map(|value| (value * (b - a).signum()).as_f64()))
    }

    /// The most evaluations for an integral in so many `variables`.
    #[inline]
    pub(super) fn budget(&self, variables: usize) -> usize {
        self.max_evaluations
            .unwrap_or(DEFAULT_EVALUATIONS[variables.min(DEFAULT_EVALUATIONS.len()) - 1])
    }

    #[inline]
    pub(super) fn check(&self, a: T, b: T) -> Result<Goal<T>> {
        if a.is_nan() || b.is_nan() {
            return Err(Error::InvalidRange {
                a: a.as_f64(),
                b: b.as_f64(),
                expected: "made of numbers",
            });
        }
        self.break_points
            .iter()
            .try_for_each(|&x| require_within(x, (a.smaller(b), a.larger(b))))?;
        let tolerance = self.tolerances.resolve()?;
        Ok(Goal {
            tolerance,
            of_mass: T::zero(),
            loosest: None,
            has_floor: self.tolerances.are_default(),
            is_thorough: true,
            is_as_computed: self.is_as_computed,
        })
    }

    /// The integral from the lower limit to the upper. Nothing from here on names the caller's closure.
    #[inline(never)]
    fn solve<S: Store>(
        &self,
        f: &mut Integrand<'_, T>,
        width: usize,
        (a, b): (T, T),
        goal: &Goal<T>,
        best: &mut Option<Estimate<T, S>>,
    ) -> Result<Estimate<T, S>> {
        if a == b || width == 0 {
            return Ok(Estimate::empty(width, *goal));
        } else if width > 2 {
            require_room_for_step::<T>(width, 0)?;
        }
        if let Some(weight) = self.weight {
            return self.solve_with_weight(f, width, (a, b), weight, goal, best);
        } else if !self.break_points.is_empty() {
            return self.solve_with_hints(f, width, (a, b), Treatment::NONE, goal, best);
        }
        let range = (a.smaller(b), a.larger(b));
        Job { goal, hidden: &Unseen::nothing, best }.solve_plain(f, width, range, self.budget(1))
    }

    /// The same with a `weight`. A wave's tail is summed on the assumption that `f` does not oscillate too.
    /// If that has not worked within half of the budget, their product is integrated as any other.
    #[inline(never)]
    fn solve_with_weight<S: Store>(
        &self,
        f: &mut Integrand<'_, T>,
        width: usize,
        (a, b): (T, T),
        weight: Weight<T>,
        goal: &Goal<T>,
        best: &mut Option<Estimate<T, S>>,
    ) -> Result<Estimate<T, S>> {
        let treatment = weight.prepare(a, b)?;
        let Some(wave) = treatment.wave.filter(|_| a.is_infinite() || b.is_infinite()) else {
            return self.solve_with_hints(f, width, (a, b), treatment, goal, best);
        };
        let (limit, mut spent) = (self.budget(1), 0);
        let mut first_half = |points: &[T], samples: &mut [T]| {
            spent += points.len();
            if spent > limit / 2 {
                Err(Error::BudgetExhausted { what: "evaluations", limit })
            } else {
                f(points, samples)
            }
        };
        let cause =
            match self.solve_with_hints(&mut first_half, width, (a, b), treatment, goal, best) {
                Err(cause @ Error::BudgetExhausted { .. }) => cause,
                outcome => return outcome,
            };
        let mut product = |points: &[T], samples: &mut [T]| {
            f(points, samples)?;
            samples
                .iter_mut()
                .zip(points.iter().cycle())
                .for_each(|(sample, &x)| *sample *= wave.at(x));
            Ok(())
        };
        self.solve_with_hints(&mut product, width, (a, b), Treatment::NONE, goal, &mut None)
            .or(Err(cause))
    }

    /// The same with break points, and the `treatment` of any weight.
    #[inline(never)]
    fn solve_with_hints<S: Store>(
        &self,
        f: &mut Integrand<'_, T>,
        width: usize,
        (a, b): (T, T),
        Treatment { substitution, wave }: Treatment<T>,
        goal: &Goal<T>,
        best: &mut Option<Estimate<T, S>>,
    ) -> Result<Estimate<T, S>> {
        let (low, high) = (a.smaller(b), a.larger(b));
        let mut inner: Vec<T> =
            self.break_points.iter().copied().filter(|&x| low < x && x < high).collect();
        inner.sort_by(|&a, &b| compare(a, b));
        let mut excluded = Excluded::new(low, high, &inner);
        let f = &mut |points: &[T], samples: &mut [T]| excluded.sample(f, points, samples);
        let mut cuts: Vec<_> =
            self.break_points.iter().chain([&low, &high]).map(|&x| Cut::bare(x)).collect();
        substitution.map_cuts(&mut cuts);
        Cut::sort(&mut cuts);
        let traces = RefCell::new(Traces::new());
        let mut substituted =
            |points: &[T], samples: &mut [T]| substitution.sample(f, points, samples, &traces);
        let mut sampler = Sampler::new(&mut substituted, width, wave, goal.aim(), self.budget(1));
        sampler.is_folded = matches!(substitution, Substitution::Ends { .. });
        let hidden = || {
            let traces = traces.borrow();
            Unseen { error: substitution.staircase_error(&traces), mass: traces.cancelled }
        };
        let mut job = Job { goal, hidden: &hidden, best };
        job.solve(&mut sampler, &cuts).map_err(|error| substitution.restate(error))
    }
}

/// A point at which to learn the shape of the values. It is unlikely to be a special one.
pub(crate) fn inner_point<T: Real>(a: T, b: T) -> T {
    let share = T::of(GOLDEN_SHARE);
    match (a.is_finite(), b.is_finite()) {
        (true, true) => {
            (a * (T::one() - share) + b * share).larger(a.smaller(b)).smaller(a.larger(b))
        }
        (true, false) => a + (T::one() + a.abs()) * share * b.signum(),
        (false, true) => inner_point(b, a),
        (false, false) => share,
    }
}

/// Fills `samples` in the layout of an [`Integrand`].
#[inline(always)]
pub(super) fn write_values<T: Real, V: Value<T>>(
    f: &mut impl FnMut(T) -> Result<V, ()>,
    points: &[T],
    samples: &mut [T],
) -> Result<()> {
    let count = points.len();
    if V::blank().is_some_and(|blank| blank.width() == 1) {
        // With no index to check, the compiler can vectorise the integrand.
        for (sample, &x) in samples.iter_mut().zip(points) {
            f(x).map_err(|()| Error::Cancelled)?.parts().for_each(|part| *sample = part);
        }
        return Ok(());
    }
    for (index, &x) in points.iter().enumerate() {
        let value = f(x).map_err(|()| Error::Cancelled)?;
        require_length("the integrand's values", samples.len(), value.width() * count)?;
        value
            .parts()
            .enumerate()
            .for_each(|(component, part)| samples[component * count + index] = part);
    }
    Ok(())
}
