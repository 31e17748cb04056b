//! What a nested rule makes of a panel.

use super::coefficients::{allowed, judge, rounding};
use super::{NOISE_DEVIATIONS, Panel};
use crate::adaptive::sampling::folded::Sums;
use crate::adaptive::sampling::nested::{MOST_NODES, Nested};
use crate::adaptive::sampling::{Doubt, Sampler, Store, Vector, Witness};
use crate::error::Result;
use crate::real::Real;
use crate::side::Side;
use crate::sum::vectorized;

/// The nodes are rounded at random, which costs this share of the most that it could. Tuned.
const DRIFT_SHARE: f64 = 0.1;
/// Longer sums, and tables that are themselves rounded, leave this many times the rounding.
const ROUNDING_GROWTH: f64 = 2.0;

/// The samples of one component by the latest rule.
pub(super) type Line<T> = [T; MOST_NODES + 1];

/// What a rule makes of the samples, summed over the components.
pub(super) struct Reading<T: Real, S: Store> {
    pub value: Vector<T, S>,
    pub error: T,
    pub mass: T,
    pub drift: T,
    pub doubt: Doubt<T>,
    pub level: T,
    pub is_rough: bool,
}

impl<T: Real, S: Store> Panel<T, S> {
    /// Puts the `rule`'s new samples between those in the `lines`. There is no reading if one is not finite.
    pub(super) fn read<
        const NEW: usize,
        const COUNT: usize,
        const HALF: usize,
        const PAIRS: usize,
    >(
        &self,
        sampler: &mut Sampler<'_, T, S>,
        rule: &Nested<T, NEW, COUNT, HALF, PAIRS>,
        lines: &mut [Line<T>],
    ) -> Result<Option<Reading<T, S>>> {
        vectorized(
            #[inline(always)]
            || {
                let (points, mut new) =
                    (self.span.points(&rule.insets), S::filled([T::zero(); NEW], sampler.width));
                sampler.sample_in_order(&points, new.as_flattened_mut())?;
                let (factors, zero) = (sampler.factors(&self.span, &points), T::zero());
                let (half, added) =
                    (T::of(0.5), sampler.doubt_over(&rule.insets, &points, &factors));
                let mut reading = Reading {
                    doubt: Doubt::none().plus(half, self.doubt).plus(half, added),
                    value: sampler.zeros(),
                    error: zero,
                    mass: zero,
                    drift: zero,
                    level: zero,
                    is_rough: false,
                };
                for (component, (line, new)) in lines.iter_mut().zip(new.iter()).enumerate() {
                    let old: [T; NEW] = std::array::from_fn(|i| line[i]);
                    for i in 0..NEW {
                        (line[2 * i], line[2 * i + 1]) = (new[i] * factors[i], old[i]);
                    }
                    self.add_component(sampler, rule, component, line, &mut reading);
                }
                if (reading.mass + reading.error).is_finite() {
                    return Ok(Some(reading));
                }
                // A probe beside the hole reports it if it is more than a point.
                if let Some(hole) = (0..NEW).find(|&i| new.iter().any(|g| !g[i].is_finite())) {
                    Witness::probe(sampler, points[hole], self.span.low - points[hole])?;
                }
                Ok(None)
            },
        )
    }

    #[inline(always)]
    fn add_component<
        const NEW: usize,
        const COUNT: usize,
        const HALF: usize,
        const PAIRS: usize,
    >(
        &self,
        sampler: &Sampler<'_, T, S>,
        rule: &Nested<T, NEW, COUNT, HALF, PAIRS>,
        component: usize,
        g: &Line<T>,
        reading: &mut Reading<T, S>,
    ) {
        let Sums { value, mass, variation, ends, bands, .. } = rule.folded.sums::<COUNT>(g);
        let drift = self.span.drift(variation, mass) + sampler.blur(&self.span) * variation;
        let rounding = rounding(mass, drift) * T::of(ROUNDING_GROWTH) + reading.doubt.noise();
        let verdict = judge(&bands, mass, rounding);
        for side in Side::BOTH {
            let Some(witness) = &self.edges[side] else { continue };
            let (end, first) = (ends[side], g[side.pick(0, COUNT - 1)]);
            let missed = self.chord_miss(
                sampler,
                witness,
                component,
                side,
                [end, first],
                rule.insets.distances[0],
            );
            reading.is_rough |= missed - witness.slack * mass - self.doubt_of(sampler, witness.x)
                > allowed(verdict.level, rounding);
        }
        reading.value[component] = value;
        // Halves have more samples, corrected for drift, so even noise is worth a bisection.
        reading.error +=
            verdict.error + T::of(NOISE_DEVIATIONS) * verdict.noise + drift * T::of(DRIFT_SHARE);
        reading.mass += mass;
        reading.drift += drift;
        reading.level += verdict.level;
        reading.is_rough |= verdict.is_rough;
    }
}
