//! A look into the gap between a panel's end and its first node.

use crate::adaptive::panel::Panel;
use crate::adaptive::sampling::kronrod::dot;
use crate::adaptive::sampling::{NODES, Sampler, Store};
use crate::error::Result;
use crate::real::{Order, Real, normal_ulp};
use crate::side::Side;

const LOOKS: usize = 6;
/// Each is this much nearer to the end, if the integrand is known there.
const NEAR_RATIO: f64 = 4.0;
/// Or this much, if it may be singular there. The last is then 10⁷ times nearer than the probe.
const DEEP_RATIO: f64 = 40.0;
/// A pole or a peak takes some look further than this from the polynomial, in misses of the witness.
const GROWTH: f64 = 3.0;
/// No look is within this many spacings of the end.
const CLOSEST: f64 = 4.0;

/// Whether the integrand stays about as close to the polynomial as the witness on this `side` is.
pub(crate) fn is_tame_toward<T: Real, S: Store>(
    sampler: &mut Sampler<'_, T, S>,
    panel: &Panel<T, S>,
    side: Side,
) -> Result<bool> {
    let (span, component, end) = (panel.span, panel.worst, panel.span.end(side));
    let Some(witness) = &panel.edges[side] else { return Ok(false) };
    let g = &panel.samples[component];
    let gap = span.stretch(end) * sampler.rule.insets.distances[0];
    let (at_end, at_node) = (dot(&sampler.rule.ends[side], g), g[side.pick(0, NODES - 1)]);
    let miss = |sampler: &Sampler<'_, T, S>, x: T, value: T| {
        (value * sampler.factor(&span, x) - (at_end + (at_node - at_end) * ((x - end).abs() / gap)))
            .abs()
    };
    let allowed = T::of(GROWTH) * miss(sampler, witness.x, witness.value[component]);
    let (ratio, mut distance) =
        (T::of(if witness.x == end { NEAR_RATIO } else { DEEP_RATIO }), gap);
    for _ in 0..LOOKS {
        distance /= ratio;
        let x = end - distance.larger(T::of(CLOSEST) * normal_ulp(end)) * side.outward();
        let value = sampler.value(x)?[component];
        let missed = miss(sampler, x, value);
        if missed.is_nan() || missed > allowed {
            return Ok(false);
        }
    }
    Ok(true)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adaptive::panel::panel_of;
    use crate::adaptive::sampling::with_sampler;

    #[test]
    fn a_root_is_tame_and_a_faint_pole_or_a_peak_is_not() {
        let is_tame = |f: fn(f64) -> f64| {
            with_sampler(f, |s| is_tame_toward(s, &panel_of(f), Side::Low)).unwrap()
        };
        assert!(is_tame(f64::sqrt) && is_tame(|x| x * x.ln()));
        assert!(
            !is_tame(|x| 1.0 + 1e-9 / x)
                && !is_tame(|x| 1.0 + 1e-12 / ((x - 5e-5).powi(2) + 1e-16))
        );
    }
}
