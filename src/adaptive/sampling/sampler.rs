//! The integrand, and what every part of one integration shares.

use std::marker::PhantomData;

use smallvec::SmallVec;

use super::doubt::Source;
use super::excluded::Excluded;
use super::filon::Wave;
use super::flags::{self, Flags};
use super::kronrod::Kronrod;
use super::span::Span;
use super::store::{Store, Vector};
use super::symptom::{Anomaly, Symptom};
use crate::error::{Error, Result};
use crate::memory::{bytes_of, require_bytes};
use crate::real::{Order, Real};

/// Writes the integrand at each point: the first component at all of them, then the second, and so on.
pub(crate) type Integrand<'a, T> = dyn FnMut(&[T], &mut [T]) -> Result<()> + 'a;

pub(crate) fn not_finite<T: Real>(x: T) -> Error {
    Error::NonFiniteValue { what: "the integrand", x: x.as_f64() }
}

/// Toward 0 another factor may keep all its digits, so a grain is taken to blur no more than this there.
const MOST_BLUR_AT_ZERO: f64 = 1e-5;

/// Memory is checked each time that the samples of an array have grown by so many bytes.
const CHECKED_STRIDE: u128 = 4 << 20;
/// One step of the work holds at most this many numbers for each component: a few panels at their highest rule.
const STEP_NUMBERS: usize = 400;
/// As much as has been sampled must be free, up to this. It is enough to have the system asked, too.
const MOST_SPARE_BYTES: u128 = 40 << 20;

/// Checks that the next step fits, for values of this `width` of which so many `samples` have been taken.
pub(crate) fn require_room_for_step<T>(width: usize, samples: usize) -> Result<()> {
    let spare = (2 * bytes_of::<T>(width, samples)).min(MOST_SPARE_BYTES);
    require_bytes("the panels of this array", bytes_of::<T>(width, STEP_NUMBERS) + spare)
}

pub(crate) struct Sampler<'a, T: Real, S> {
    integrand: &'a mut Integrand<'a, T>,
    pub excluded: Excluded<'a, T>,
    pub rule: &'static Kronrod<T>,
    /// A factor of the integrand that is known, and is not part of the samples.
    pub wave: Option<Wave<T>>,
    /// The relative tolerance, which tells what precautions are worth their cost.
    pub aim: T,
    /// The evaluations after which the integrand fails. Every loop relies on that to end.
    pub remaining: usize,
    /// The samples that an array has taken.
    taken: usize,
    /// The components in a value.
    pub width: usize,
    /// If present, features are located to rounding and noted here.
    pub features: Option<Vec<T>>,
    /// Those that have yet to be examined.
    pub symptoms: SmallVec<[Symptom<T>; 2]>,
    /// Whether the variable runs from both ends of the caller's range, so that its own ends meet.
    pub is_folded: bool,
    /// Whether it is a level of a multiple integral. The kind of each feature must then be sure.
    pub is_nested: bool,
    /// Whether a tail that shows nothing still takes a slice, in case a bump lies between its rungs.
    pub is_scout: bool,
    /// Whether it surveys a kernel. A limit is then looked at as closely as a break point, since it may be the diagonal.
    pub is_survey: bool,
    /// How finely the formula places its singular points, if that is known to be coarser than the type.
    pub grain: T,
    /// Given if the samples are inner integrals.
    pub source: Option<&'a dyn Source<T>>,
    store: PhantomData<S>,
}

impl<'a, T: Real, S: Store> Sampler<'a, T, S> {
    #[inline(always)]
    pub fn new(
        integrand: &'a mut Integrand<'a, T>,
        width: usize,
        wave: Option<Wave<T>>,
        aim: T,
        budget: usize,
    ) -> Self {
        Self {
            integrand,
            excluded: Excluded::nothing(),
            rule: Kronrod::get(),
            wave,
            aim,
            remaining: budget,
            taken: 0,
            width,
            features: None,
            symptoms: SmallVec::new(),
            is_folded: false,
            is_nested: false,
            is_scout: true,
            is_survey: false,
            grain: T::zero(),
            source: None,
            store: PhantomData,
        }
    }

    /// The factor from the integrand at `x` to a span's sample there.
    #[inline(always)]
    pub fn factor(&self, span: &Span<T>, x: T) -> T {
        match self.wave {
            Some(wave) if !wave.is_fast_on(span) => span.stretch(x) * wave.at(x),
            _ => span.stretch(x),
        }
    }

    /// That factor at several `points`.
    #[inline(always)]
    pub fn factors<const N: usize>(&self, span: &Span<T>, points: &[T; N]) -> [T; N] {
        if self.wave.is_none() {
            span.stretches(points)
        } else {
            points.map(|x| self.factor(span, x))
        }
    }

    /// The grain that counts on the way to `x`.
    #[inline(always)]
    pub fn grain_at(&self, x: T) -> T {
        if x.is_zero() { T::zero() } else { self.grain }
    }

    /// The most by which the grain moves the nodes of a `span`, in t.
    #[inline(always)]
    pub fn blur(&self, span: &Span<T>) -> T {
        if self.grain.is_zero() {
            return T::zero();
        }
        let blur = self.grain / span.stretch(span.low).abs().smaller(span.stretch(span.high).abs());
        let is_at_zero = span.origin().unwrap_or(span.low * span.high).is_zero();
        if is_at_zero { blur.smaller(T::of(MOST_BLUR_AT_ZERO)) } else { blur }
    }

    pub fn note_feature(&mut self, x: T) {
        self.features.iter_mut().for_each(|features| features.push(x));
    }

    /// Reports something at `x` that must be examined, whatever the tolerance.
    #[cold]
    pub fn report(&mut self, x: T, kind: Anomaly<T>) {
        self.symptoms.push(Symptom { x, weight: T::infinity(), kind });
    }

    #[inline(always)]
    pub fn zeros(&self) -> Vector<T, S> {
        S::filled(T::zero(), self.width)
    }

    /// Counts samples that are about to be taken. Panels keep them, so those of an array can fill the memory.
    #[inline(always)]
    fn spend(&mut self, count: usize) -> Result<()> {
        self.remaining = self.remaining.saturating_sub(count);
        if self.width <= 2 {
            return Ok(());
        }
        let strides = |samples: usize| bytes_of::<T>(self.width, samples) / CHECKED_STRIDE;
        let is_due = strides(self.taken + count) > strides(self.taken);
        self.taken += count;
        if is_due { require_room_for_step::<T>(self.width, self.taken) } else { Ok(()) }
    }

    #[inline(always)]
    pub fn sample(&mut self, points: &[T], samples: &mut [T]) -> Result<()> {
        self.spend(points.len())?;
        self.excluded.sample(self.integrand, points, samples)
    }

    /// The same for `points` that increase, which are quicker to check.
    #[inline(always)]
    pub fn sample_in_order<const N: usize>(
        &mut self,
        points: &[T; N],
        samples: &mut [T],
    ) -> Result<()> {
        self.spend(N)?;
        if self.excluded.spares(points[0], points[N - 1]) {
            (self.integrand)(points, samples)
        } else {
            self.excluded.sample_one_by_one(self.integrand, points, samples)
        }
    }

    /// The value at `x`, which may not be finite.
    #[inline(always)]
    pub fn value(&mut self, x: T) -> Result<Vector<T, S>> {
        let mut value = self.zeros();
        self.sample_in_order(&[x], &mut value)?;
        Ok(value)
    }

    /// The value at `x`, and the flags that computing it raised if the machine has any.
    pub fn value_with_flags(&mut self, x: T) -> Result<(Vector<T, S>, Option<Flags>)> {
        let (value, flags) = flags::watch(|| self.value(x));
        Ok((value?, self.source.and_then(|source| source.flags(x)).or(flags)))
    }
}

/// Runs `work` with a sampler of the real function `f`.
#[cfg(test)]
pub(crate) fn with_sampler<R>(
    f: impl Fn(f64) -> f64,
    work: impl FnOnce(&mut Sampler<'_, f64, super::One>) -> R,
) -> R {
    let mut integrand = |points: &[f64], samples: &mut [f64]| {
        samples.iter_mut().zip(points).for_each(|(sample, &x)| *sample = f(x));
        Ok(())
    };
    work(&mut Sampler::new(&mut integrand, 1, None, 1e-10, 1_000_000))
}
