//! The first look at a finite range. It is often the only one, so it builds nothing that it can do
//! without: no sampler, no witnesses and no panel.

use super::Panel;
use super::coefficients::{Fit, is_worth_sliding};
use super::lineage::Lineage;
use super::misses::off_chord;
use crate::adaptive::sampling::{
    Doubt, Integrand, Kronrod, NODES, Sampler, Span, Store, Vector, Witness, probe_inset,
    probe_slack,
};
use crate::error::Result;
use crate::real::Real;
use crate::side::{Side, Sides};

/// The probes, and so the nodes, must be this many spacings of the type's numbers clear of the ends.
const PROBE_SPACINGS: f64 = 2.0;

/// Values at the nodes, and then at the two probes.
pub(super) type Values<T> = [T; NODES + 2];

pub(crate) struct Glance<T: Real, S: Store> {
    values: S::Of<Values<T>>,
}

/// What a panel without trouble would hold.
pub(crate) struct Plain<T: Real, S: Store> {
    pub value: Vector<T, S>,
    pub error: T,
    pub noise: T,
    pub mass: T,
    pub drift: T,
    pub look: Look,
}

/// How far plain samples can be believed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Look {
    Telling,
    /// All are equal, as they are around a pulse that none has met.
    Flat,
    /// They are tiny, or zero or equal at an end, where the digits may have run out.
    Doubtful,
}

impl<T: Real, S: Store> Glance<T, S> {
    pub const EVALUATIONS: usize = NODES + 2;

    /// Whether the range is neither too wide nor too narrow for a glance.
    #[inline(always)]
    pub fn fits(low: T, high: T) -> bool {
        (high - low).is_finite()
            && Span::linear(low, high).holds(PROBE_SPACINGS / probe_inset::<T>().as_f64())
    }

    /// A glance that has yet to be [taken](Self::take).
    #[inline(always)]
    pub fn blank(width: usize) -> Self {
        Self { values: S::filled([T::zero(); NODES + 2], width) }
    }

    /// Samples `f`, and gives the sums if they are plain.
    #[inline(always)]
    pub fn take(
        &mut self,
        f: &mut Integrand<'_, T>,
        span: Span<T>,
        aim: T,
    ) -> Result<Option<Plain<T, S>>> {
        let rule = Kronrod::get();
        let (reach, mut points) = (span.width() * probe_inset(), [span.low; NODES + 2]);
        points[..NODES].copy_from_slice(&span.nodes(rule));
        (points[NODES], points[NODES + 1]) = (span.low + reach, span.high - reach);
        let (blur, share) = (span.blur(), T::of(2.0) * probe_inset() / rule.insets.distances[0]);
        f(&points, self.values.as_flattened_mut())?;
        Ok(self.plain(rule, span.stretch(span.low), [blur, share], aim))
    }

    /// The sums, if the coefficients decay and the probes, at this `share` of the way to the first
    /// nodes, lie on the polynomial.
    #[inline(always)]
    fn plain(
        &self,
        rule: &Kronrod<T>,
        rate: T,
        [blur, share]: [T; 2],
        aim: T,
    ) -> Option<Plain<T, S>> {
        let (zero, mut is_telling) = (T::zero(), false);
        let mut plain = Plain::<T, S> {
            value: S::filled(zero, self.values.len()),
            error: zero,
            noise: zero,
            mass: zero,
            drift: zero,
            look: Look::Telling,
        };
        for (g, value) in self.values.iter().zip(plain.value.iter_mut()) {
            let sums = rule.folded.sums::<NODES>(g);
            let drift = blur * sums.variation;
            let fit = Fit::of_sums(sums, drift, Doubt::none());
            let allowed = fit.allowed + probe_slack::<T>() * fit.mass;
            let fits = |side: Side, probe: usize, node: usize| {
                off_chord(g[probe], [fit.ends[side], g[node]], share) <= allowed
            };
            if fit.verdict.is_rough
                || !(fits(Side::Low, NODES, 0) && fits(Side::High, NODES + 1, NODES - 1))
                || is_worth_sliding(drift, fit.mass, aim)
                || Lineage::default().doubts_noise(fit.verdict.noise, fit.mass)
            {
                return None;
            }
            is_telling |= g[0] != g[1] && !g[0].is_zero() && !g[NODES - 1].is_zero();
            *value = fit.value * rate;
            plain.error += fit.verdict.error * rate;
            plain.noise += fit.verdict.noise * rate;
            plain.mass += fit.mass * rate;
            plain.drift += drift * rate;
        }
        if plain.mass < rate * (T::min_positive_value() / T::epsilon()) || !is_telling {
            let is_flat = self.values.iter().all(|g| {
                g.iter().all(|&sample| sample == g[0] && (sample.is_zero() || sample.is_normal()))
            });
            plain.look = if is_flat { Look::Flat } else { Look::Doubtful };
        }
        plain.mass.is_finite().then_some(plain)
    }

    /// Appends the whole panel to `panels`.
    #[inline(always)]
    pub fn complete(
        &self,
        sampler: &mut Sampler<'_, T, S>,
        span: Span<T>,
        panels: &mut Vec<Panel<T, S>>,
    ) -> Result<()> {
        let mut edges = Sides::both(None);
        for side in Side::BOTH {
            let mut value = sampler.zeros();
            value
                .iter_mut()
                .zip(self.values.iter())
                .for_each(|(part, g)| *part = g[side.pick(NODES, NODES + 1)]);
            edges[side] =
                Witness::of_probe(sampler, span.end(side), -span.width() * side.outward(), value)?;
        }
        Panel::push_from(panels, sampler, &span, &edges, None, Some(&self.values))
    }
}

#[cfg(test)]
mod tests {
    use super::super::panel_of;
    use super::*;
    use crate::adaptive::sampling::One;

    fn plain(f: fn(f64) -> f64) -> Option<Plain<f64, One>> {
        let mut glance = Glance::blank(1);
        let mut integrand = |points: &[f64], samples: &mut [f64]| {
            samples.iter_mut().zip(points).for_each(|(sample, &x)| *sample = f(x));
            Ok(())
        };
        glance
            .take(&mut integrand, Span::linear(0.0, 1.0), 1e-10)
            .unwrap()
            .filter(|plain| plain.look == Look::Telling)
    }

    #[test]
    fn a_glance_says_what_a_panel_would_or_nothing() {
        let (sums, panel) = (plain(|x| 1.0 / (x + 0.2)).unwrap(), panel_of(|x| 1.0 / (x + 0.2)));
        assert_eq!(
            (sums.value[0], sums.error, sums.noise),
            (panel.value[0], panel.error, panel.noise)
        );
        let troubled: [fn(f64) -> f64; 4] =
            [f64::sqrt, |x| x + f64::from(x > 0.9999), |_| 1.0, |x| x / (x - 0.5)];
        assert!(troubled.into_iter().all(|f| plain(f).is_none()));
    }

    #[test]
    fn the_probes_must_have_room() {
        let fits = |count: f64| Glance::<f64, One>::fits(1.0, 1.0 + count * f64::EPSILON);
        assert!(fits(3e5) && !fits(2e5));
    }
}
