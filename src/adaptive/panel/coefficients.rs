//! What a panel's samples say about themselves, through their top coefficients.

use crate::adaptive::sampling::folded::{Across, BANDS, Sums};
use crate::adaptive::sampling::kronrod::combine;
use crate::adaptive::sampling::{Doubt, Kronrod, NODES, Row, Sampler, Span, Store};
use crate::real::{Order, Real, epsilons, ulp};
use crate::side::Sides;
use crate::sum::vectorized;

/// Coefficients that fall by less than this over two degrees are not converging. Tuned.
const SLOW_DECAY: f64 = 0.5;
/// The error of such a panel over its top coefficients. Tuned.
const ROUGH_SAFETY: f64 = 3.0;
/// The error of a converging panel over its top coefficients, per square of their decay. Tuned.
const DECAY_SAFETY: f64 = 12.0;
/// That ratio is never less than this, since a faint kink may lie just below the coefficients. Tuned.
const LEAST_ERROR_SHARE: f64 = 0.3;
/// A top pair within this many roundings of the mass is what rounding the values alone leaves.
const RESOLVED_ROUNDINGS: f64 = 4.0;
/// Unless the next pair is within this factor of the predicted rounding, the top one is small by
/// chance. Tuned.
const STEEPEST_LAST_FALL: f64 = 1e3;
/// Coefficients within this factor of the predicted rounding are rounding. Tuned.
const NOISE_MARGIN: f64 = 8.0;
/// A witness is unexplained when it misses the polynomial by this many top coefficients. Tuned.
const SURPRISE: f64 = 6.0;
/// Between its nodes the polynomial can be off by this many times the rounding at them.
const INTERPOLATED_ROUNDING: f64 = 4.0;
/// A drift below this many roundings of the mass is lost in the rounding of the values.
const VISIBLE_DRIFT: f64 = 32.0;
/// A drift below this share of the relative tolerance is not worth correcting.
const HARMLESS_DRIFT: f64 = 1e-4;
/// Above this share of the mass, a correction of first order no longer holds.
const LARGEST_CORRECTED_DRIFT: f64 = 0.01;

/// The sizes of the top pairs of coefficients, the highest degrees first.
type Pairs<T> = Across<T>;

/// One component of the integrand on one panel.
pub(super) struct Fit<T> {
    pub value: T,
    pub mass: T,
    /// How much rounding the nodes can change the value.
    pub drift: T,
    pub verdict: Verdict<T>,
    /// How far from the polynomial a witness may lie.
    pub allowed: T,
    /// The polynomial at −1 and at 1.
    pub ends: Sides<T>,
    pub has_slid: bool,
    /// The top coefficients of even and of odd degree.
    pub top: [Across<T>; 2],
}

/// What the top coefficients say.
#[derive(Debug, PartialEq)]
pub(super) struct Verdict<T> {
    /// The error that refinement can remove.
    pub error: T,
    /// The error from rounding in the samples.
    pub noise: T,
    /// The size of what the polynomial leaves out.
    pub level: T,
    /// Whether the coefficients fail to decay.
    pub is_rough: bool,
}

impl<T: Real> Fit<T> {
    /// Turns the integrand's values in `g` into samples in t, by the `factors`, and analyses them. If
    /// rounding the nodes matters at the sampler's tolerance, they are first corrected for it.
    #[inline(always)]
    pub fn new<S: Store>(
        sampler: &Sampler<'_, T, S>,
        span: &Span<T>,
        g: &mut Row<T>,
        factors: &Row<T>,
        doubt: Doubt<T>,
    ) -> Self {
        let rule = sampler.rule;
        for i in 0..NODES {
            g[i] *= factors[i];
        }
        let sums = rule.folded.sums::<NODES>(g);
        let drift = span.drift(sums.variation, sums.mass) + sampler.blur(span) * sums.variation;
        if is_worth_sliding(drift, sums.mass, sampler.aim) {
            Self { has_slid: true, ..Self::of_sums(slide_back(rule, span, g), drift, doubt) }
        } else {
            Self::of_sums(sums, drift, doubt)
        }
    }

    #[inline(always)]
    pub fn of_sums(
        Sums { value, mass, ends, top, bands, .. }: Sums<T>,
        drift: T,
        doubt: Doubt<T>,
    ) -> Self {
        let rounding = rounding(mass, drift) + doubt.noise();
        let verdict = judge(&bands, mass, rounding);
        let allowed = allowed(verdict.level, rounding);
        Self { value, mass, drift, allowed, verdict, ends, top, has_slid: false }
    }
}

/// The most that rounding can put into a coefficient.
#[inline(always)]
pub(super) fn rounding<T: Real>(mass: T, drift: T) -> T {
    T::of(NOISE_MARGIN)
        * (ulp(if mass.is_zero() { T::min_positive_value() / T::epsilon() } else { mass }) + drift)
}

/// How far a sample may lie from a polynomial that leaves out this `level`.
#[inline(always)]
pub(super) fn allowed<T: Real>(level: T, rounding: T) -> T {
    T::of(SURPRISE) * level + T::of(INTERPOLATED_ROUNDING) * rounding
}

/// The size of the top coefficients of `g`, and whether they fail to decay.
pub(crate) fn roughness<T: Real>(rule: &Kronrod<T>, g: &Row<T>) -> (T, bool) {
    let verdict = judge(&rule.folded.sums::<NODES>(g).bands, T::zero(), T::zero());
    (verdict.level, verdict.is_rough)
}

/// Whether rounding the nodes changes the value by more than rounding the samples does.
#[inline(always)]
pub(super) fn drifts_visibly<T: Real>(drift: T, mass: T) -> bool {
    drift > mass * epsilons(VISIBLE_DRIFT)
}

/// Whether the drift matters at the relative tolerance `aim`, and can be corrected.
#[inline(always)]
pub(super) fn is_worth_sliding<T: Real>(drift: T, mass: T, aim: T) -> bool {
    drifts_visibly(drift, mass)
        && drift > mass * (aim * T::of(HARMLESS_DRIFT))
        && drift < mass * T::of(LARGEST_CORRECTED_DRIFT)
}

/// Far from the origin the nodes are visibly off. This slides the samples back along their slope.
#[inline(never)]
fn slide_back<T: Real>(rule: &Kronrod<T>, span: &Span<T>, g: &mut Row<T>) -> Sums<T> {
    vectorized(
        #[inline(always)]
        || {
            let (slopes, slips) = (combine(&rule.slopes, g), span.slips(rule));
            for i in 0..NODES {
                g[i] -= slopes[i] * slips[i];
            }
            rule.folded.sums::<NODES>(g)
        },
    )
}

#[inline(always)]
pub(super) fn judge<T: Real>(pairs: &Pairs<T>, mass: T, rounding: T) -> Verdict<T> {
    let (zero, level) = (T::zero(), pairs[0].larger(pairs[1]));
    if has_reached_rounding(pairs, mass, rounding) {
        return Verdict { error: zero, noise: pairs[0], level, is_rough: false };
    }
    let decay = (1..BANDS).fold(zero, |max, k| max.larger(pairs[k - 1] / pairs[k]));
    if !is_slow(decay) {
        // The rule is exact to degree 31, so its error is far smaller still if the decay goes on.
        let level = decay * pairs[1];
        let share = (decay * decay * T::of(DECAY_SAFETY)).larger(T::of(LEAST_ERROR_SHARE));
        return Verdict { error: level * share, noise: zero, level, is_rough: false };
    }
    if is_level_with_rounding(level, rounding) {
        return Verdict { error: zero, noise: level, level, is_rough: false };
    }
    // The top pairs may be small by chance, so the lower ones count, at the slowest good decay.
    let level = level
        .larger(pairs[2] * T::of(SLOW_DECAY))
        .larger(pairs[3] * T::of(SLOW_DECAY * SLOW_DECAY));
    Verdict { error: T::of(ROUGH_SAFETY) * level, noise: zero, level, is_rough: true }
}

/// Whether the coefficients have fallen all the way, so that their ratios mean nothing.
#[inline(always)]
fn has_reached_rounding<T: Real>(pairs: &Pairs<T>, mass: T, rounding: T) -> bool {
    pairs[0] <= epsilons::<T>(RESOLVED_ROUNDINGS) * mass
        && pairs[1] <= T::of(STEEPEST_LAST_FALL) * rounding
}

/// Whether the largest ratio of one pair to the pair below shows a function that is not resolved.
#[inline(always)]
fn is_slow<T: Real>(decay: T) -> bool {
    decay >= T::of(SLOW_DECAY)
}

/// Whether coefficients that do not decay are no more than rounding could make them.
#[inline(always)]
fn is_level_with_rounding<T: Real>(level: T, rounding: T) -> bool {
    level <= rounding
}

#[cfg(test)]
mod tests {
    use super::*;

    const ROUNDING: f64 = NOISE_MARGIN * f64::EPSILON;

    fn fit(f: impl Fn(f64) -> f64, low: f64, high: f64) -> Fit<f64> {
        let (rule, span) = (Kronrod::get(), Span::linear(low, high));
        crate::adaptive::sampling::with_sampler(
            |_| 0.0,
            |sampler| {
                sampler.aim = 1e-12;
                Fit::new(
                    sampler,
                    &span,
                    &mut span.nodes(rule).map(f),
                    &[span.stretch(low); NODES],
                    Doubt::none(),
                )
            },
        )
    }

    #[test]
    fn a_panel_is_rough_if_any_pair_fails_to_halve() {
        assert!(!judge(&[0.49e-3, 1e-3, 1e-2, 1e-1], 1.0, ROUNDING).is_rough);
        assert!(judge(&[0.51e-3, 1e-3, 1e-2, 1e-1], 1.0, ROUNDING).is_rough);
        assert!(judge(&[1e-9, 1e-6, 0.51e-3, 1e-3], 1.0, ROUNDING).is_rough);
    }

    #[test]
    fn coefficients_at_rounding_are_noise_and_not_error() {
        let resolved = judge(&[8e-16, 1e-12, 1e-12, 1e-8], 1.0, ROUNDING);
        assert_eq!((resolved.error, resolved.noise, resolved.is_rough), (0.0, 8e-16, false));
        assert!(judge(&[8e-16, 2e-12, 2e-12, 1e-8], 1.0, ROUNDING).is_rough);
        assert!(judge(&[9e-16, 1e-12, 1e-12, 1e-8], 1.0, ROUNDING).is_rough);
        assert_eq!(judge(&[1e-9; 4], 1.0, 1e-9).noise, 1e-9);
        assert!(judge(&[1e-9; 4], 1.0, 0.9e-9).is_rough);
    }

    #[test]
    fn the_error_covers_a_near_pole_and_a_kink() {
        for gap in [0.01, 0.1, 0.5] {
            let found = fit(|x| 1.0 / (x + gap), 0.0, 1.0);
            let error = found.verdict.error + found.verdict.noise + f64::EPSILON;
            assert!((found.value - (1.0 / gap).ln_1p()).abs() <= error);
        }
        for at in (1..50).map(|k| f64::from(k) / 50.0) {
            let found = fit(|x| (x - at).abs(), 0.0, 1.0);
            assert!((found.value - (at * at - at + 0.5)).abs() <= found.verdict.error);
        }
    }

    #[test]
    fn samples_slide_only_where_the_drift_matters_and_is_small() {
        assert!(is_worth_sliding(1e-14, 1.0, 1e-12) && !is_worth_sliding(5e-15, 1.0, 1e-12));
        assert!(is_worth_sliding(2e-9, 1.0, 1e-5) && !is_worth_sliding(5e-10, 1.0, 1e-5));
        assert!(is_worth_sliding(0.009, 1.0, 1e-5) && !is_worth_sliding(0.011, 1.0, 1e-5));
        assert!((fit(|x| (x - 1e9).powi(2), 1e9, 1e9 + 1.0).value - 1.0 / 3.0).abs() < 1e-14);
    }
}
