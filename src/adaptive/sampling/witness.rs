//! Samples that a panel must explain.

use super::sampler::Sampler;
use super::store::{Store, Vector, is_finite, size};
use super::symptom::Anomaly;
use crate::error::Result;
use crate::real::{Order, Real, epsilons, is_narrow, ulp};
use crate::side::Sides;

/// A probe's distance from its end, as a share of the span. It is near ε^⅓, where a formula that
/// cancels to second order still has a third of its digits, and is not a round number.
const INSET: f64 = 7.3e-6;
/// The same in a type with fewer digits than `f64`.
const NARROW_INSET: f64 = 2.3e-4;
/// A formula such as (1 − cos x)/x² errs at a probe by this many epsilons over the inset squared.
const CANCELLED_ROUNDINGS: f64 = 4.0;
/// With more slack than this, a probe would reveal nothing.
const MOST_SLACK: f64 = 0.01;
/// A sample that hits a hole is taken again at this many times its distance.
pub(crate) const SIDESTEP: f64 = 1.125;
/// A deep probe keeps this many spacings from its point, whose own place may be off by a rounding.
const DEEP_SPACINGS: f64 = 4.0;
/// A deep probe shows a peak if it is higher than the plain one by more than that one's slack.
const PEAK_RISE: f64 = 1.0 + MOST_SLACK;

/// A sample that is not at one of a panel's nodes.
pub(crate) struct Witness<T: Real, S: Store> {
    pub x: T,
    pub value: Vector<T, S>,
    /// The share of the integrand's size by which it may be off.
    pub slack: T,
}

/// The witnesses at or near a span's ends.
pub(crate) type Edges<T, S> = Sides<Option<Witness<T, S>>>;

/// An end of a span. Without a witness, the integrand is never called there.
pub(crate) struct Cut<T: Real, S: Store> {
    pub x: T,
    pub witness: Option<Witness<T, S>>,
}

impl<T: Real, S: Store> Clone for Witness<T, S> {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self { x: self.x, value: self.value.clone(), slack: self.slack }
    }
}

impl<T: Real, S: Store> Clone for Cut<T, S> {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self { x: self.x, witness: self.witness.clone() }
    }
}

impl<T: Real, S: Store> Cut<T, S> {
    #[inline(always)]
    pub fn bare(x: T) -> Self {
        Self { x, witness: None }
    }

    /// The cut at `x`, with the integrand's value there as its witness if that is finite.
    pub fn sampled(sampler: &mut Sampler<'_, T, S>, x: T) -> Result<Self> {
        Ok(Self { x, witness: Witness::new(x, sampler.value(x)?) })
    }

    /// The size of the integrand at the cut, or zero without a witness.
    pub fn height(&self) -> T {
        self.witness.as_ref().map_or(T::zero(), |witness| size(&witness.value))
    }

    /// Orders cuts, none of them NaN, and drops repeats.
    pub fn sort(cuts: &mut Vec<Self>) {
        cuts.sort_by(|a, b| crate::real::compare(a.x, b.x));
        cuts.dedup_by(|a, b| a.x == b.x);
    }
}

impl<T: Real, S: Store> Witness<T, S> {
    /// `None` if the value is not finite.
    #[inline(always)]
    pub fn new(x: T, value: Vector<T, S>) -> Option<Self> {
        is_finite(&value).then_some(Self { x, value, slack: T::zero() })
    }

    /// A sample just inside the `end` of a span of this signed `width`, for an end at which the
    /// integrand must not be called. It reveals what hides between the end and the first node.
    #[inline(always)]
    pub fn probe(sampler: &mut Sampler<'_, T, S>, end: T, width: T) -> Result<Option<Self>> {
        let x = end + width * probe_inset();
        if x == end {
            return Ok(None);
        }
        let value = sampler.value(x)?;
        Self::of_probe(sampler, end, width, value)
    }

    /// The probe that has found this `value`.
    #[inline(always)]
    pub fn of_probe(
        sampler: &mut Sampler<'_, T, S>,
        end: T,
        width: T,
        value: Vector<T, S>,
    ) -> Result<Option<Self>> {
        let slack = probe_slack();
        if is_finite(&value) {
            return Ok(Some(Self { x: end + width * probe_inset(), value, slack }));
        }
        Self::beside_hole(sampler, end + width * (probe_inset::<T>() * T::of(SIDESTEP)), slack)
    }

    /// The second try of a probe. If the value at `x` is missing too, that is no isolated point.
    #[cold]
    fn beside_hole(sampler: &mut Sampler<'_, T, S>, x: T, slack: T) -> Result<Option<Self>> {
        let witness = Self::new(x, sampler.value(x)?).map(|witness| Self { slack, ..witness });
        if witness.is_none() {
            sampler.report(x, Anomaly::Missing);
        }
        Ok(witness)
    }

    /// As [`probe`](Self::probe), for a break point, where a peak or step of any width is to be expected.
    pub fn probe_deeply(sampler: &mut Sampler<'_, T, S>, end: T, width: T) -> Result<Option<Self>> {
        let Some(shallow) = Self::probe(sampler, end, width)? else { return Ok(None) };
        let inset = (T::of(DEEP_SPACINGS) * ulp(end))
            .larger(T::min_positive_value().sqrt() * width.abs())
            .smaller((shallow.x - end).abs());
        let x = end + inset * width.signum();
        let deep = Self::new(x, sampler.value(x)?).filter(|deep| {
            let (deep, shallow) = (size(&deep.value), size(&shallow.value));
            // A steep step shows as a dip from its high side. A zero may be all that cancellation has left.
            shows_peak(deep, shallow) || (deep > T::zero() && shows_peak(shallow, deep))
        });
        Ok(deep.or(Some(shallow)))
    }
}

#[inline(always)]
pub(crate) fn probe_inset<T: Real>() -> T {
    T::of(if is_narrow::<T>() { NARROW_INSET } else { INSET })
}

#[inline(always)]
pub(crate) fn probe_slack<T: Real>() -> T {
    slack_at(probe_inset())
}

/// The share of the integrand that a formula may lose at this `inset` from an end.
#[inline(always)]
fn slack_at<T: Real>(inset: T) -> T {
    (epsilons::<T>(CANCELLED_ROUNDINGS) / (inset * inset)).smaller(T::of(MOST_SLACK))
}

/// Whether the integrand rises between a plain probe and a deep one.
fn shows_peak<T: Real>(deep: T, shallow: T) -> bool {
    deep > T::of(PEAK_RISE) * shallow
}

#[cfg(test)]
mod tests {
    use super::super::with_sampler;
    use super::*;

    #[test]
    fn the_slack_covers_a_formula_that_cancels_to_second_order() {
        let formula = |x: f64| (1.0 - x.cos()) / (x * x);
        let probe = with_sampler(formula, |s| Witness::probe(s, 0.0, 1.0)).unwrap().unwrap();
        assert!((2.0 * probe.value[0] - 1.0).abs() < probe.slack && probe.slack < 1e-4);
        assert_eq!(slack_at(NARROW_INSET as f32), 0.01);
    }

    #[test]
    fn a_deep_probe_is_kept_only_on_a_peak() {
        let place = |rise: f64| {
            let f = |x: f64| if (x - 1.0).abs() < 1e-14 { rise } else { 1.0 };
            with_sampler(f, |s| Witness::probe_deeply(s, 1.0, 1.0)).unwrap().unwrap().x
        };
        assert_eq!(place(1.02), 1.0 + 4.0 * f64::EPSILON);
        assert_eq!(place(1.005), 1.0 + INSET);
    }
}
