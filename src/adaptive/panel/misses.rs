//! Testing a panel's polynomial against samples that it was not built from.

use std::array::from_fn;

use super::coefficients::{Fit, allowed};
use super::{Panel, Parent, Trouble};
use crate::adaptive::sampling::kronrod::{combine, first_node_in};
use crate::adaptive::sampling::{MIDDLE, NODES, Row, Sampler, Store, Witness};
use crate::real::Real;
use crate::side::Side;

/// The distance in t from an end to the first node, rounded up.
pub(super) const END_GAP: f64 = 0.0044;
/// The same to the second node.
const SECOND_GAP: f64 = 0.0262;
/// The largest distance in t between two nodes, rounded up.
pub(super) const WIDEST_GAP: f64 = 0.15;

impl<T: Real, S: Store> Panel<T, S> {
    /// By how much the polynomial misses the witness at one end, beyond its slack.
    #[inline(always)]
    pub(super) fn edge_miss(
        &self,
        sampler: &Sampler<'_, T, S>,
        component: usize,
        fit: &Fit<T>,
        side: Side,
    ) -> T {
        let Some(witness) = &self.edges[side] else { return T::zero() };
        let (span, g) = (&self.span, &self.samples[component]);
        let (slack, first) = (witness.slack * fit.mass, g[side.pick(0, NODES - 1)]);
        let inset = sampler.rule.insets.distances[0];
        // Most probes are so near the end that the chord to the first node clears them.
        let missed =
            self.chord_miss(sampler, witness, component, side, [fit.ends[side], first], inset)
                - slack;
        if missed <= fit.allowed {
            return missed;
        }
        let doubt = self.doubt_of(sampler, witness.x);
        if witness.x == span.end(side) {
            return missed - doubt;
        }
        let sampled = witness.value[component] * sampler.factor(span, witness.x);
        (sampled - sampler.rule.interpolate(g, span.coordinate(witness.x))).abs() - slack - doubt
    }

    /// The error of the sample at `x`, in this panel's units.
    #[inline(always)]
    pub(super) fn doubt_of(&self, sampler: &Sampler<'_, T, S>, x: T) -> T {
        sampler
            .source
            .map_or(T::zero(), |source| source.doubt(x).error * self.span.stretch(x).abs())
    }

    /// How far a `witness` is from the line between a polynomial's value at the `end`, and the sample
    /// at the `first` node, which has this `inset`.
    #[inline(always)]
    pub(super) fn chord_miss(
        &self,
        sampler: &Sampler<'_, T, S>,
        witness: &Witness<T, S>,
        component: usize,
        side: Side,
        [end, first]: [T; 2],
        inset: T,
    ) -> T {
        let span = &self.span;
        let sampled = witness.value[component] * sampler.factor(span, witness.x);
        if witness.x == span.end(side) {
            return (sampled - end).abs();
        }
        let share = (witness.x - span.end(side)).abs() / (span.stretch(witness.x) * inset);
        off_chord(sampled, [end, first], share)
    }

    /// Tests a finished panel against the samples of the `parent` that it is a part of.
    #[cold]
    pub fn answer_for(&mut self, sampler: &Sampler<'_, T, S>, parent: &Self) {
        let allowed = allowed(self.level, self.rounding());
        for component in 0..self.samples.len() {
            if let Some(missed) = self.parent_miss(sampler, parent, component, allowed) {
                self.error += T::of(WIDEST_GAP) * missed;
                (self.trouble, self.worst) = (Trouble::Inner, component);
            }
        }
    }

    /// Whether the inner witness lies before the second node on this `side`.
    pub(super) fn has_witness_beside(&self, side: Side) -> bool {
        let is_beside = |x: T| self.span.coordinate(x) * side.outward() > T::of(1.0 - SECOND_GAP);
        self.inner.as_ref().is_some_and(|witness| is_beside(witness.x))
    }

    /// A quick test that rules out most calls to [`parent_miss`](Self::parent_miss).
    #[inline(always)]
    pub(super) fn may_contradict(
        &self,
        sampler: &Sampler<'_, T, S>,
        parent: Parent<'_, T, S>,
        component: usize,
        allowed: T,
    ) -> bool {
        let (Some(half), None) = (parent.half, &parent.panel.inner) else { return true };
        let earlier = &parent.panel.samples[component][first_node_in(half)..];
        let fitted =
            std::hint::black_box(combine(&sampler.rule.checks[half], &self.samples[component]));
        (0..MIDDLE)
            .fold(false, |found, k| found | ((earlier[k] * T::of(0.5) - fitted[k]).abs() > allowed))
    }

    /// Finds the parent's sample that the polynomial misses most. If that is by more than `allowed`,
    /// it becomes the inner witness, and the miss is returned.
    #[inline(never)]
    pub(super) fn parent_miss(
        &mut self,
        sampler: &Sampler<'_, T, S>,
        parent: &Self,
        component: usize,
        allowed: T,
    ) -> Option<T> {
        let (span, g) = (self.span, &self.samples[component]);
        let points = parent.span.nodes(sampler.rule);
        let values: Row<T> =
            from_fn(|i| parent.samples[component][i] / sampler.factor(&parent.span, points[i]));
        let inherited = parent.inner.as_ref().map(|witness| (witness.x, witness.value[component]));
        let (mut largest, mut chief) =
            (if parent.has_slid { allowed + parent.drift } else { allowed }, None);
        for (index, (x, value)) in points.into_iter().zip(values).chain(inherited).enumerate() {
            if span.low < x && x < span.high {
                let t = span.coordinate(x);
                let missed = (value * sampler.factor(&span, x) - sampler.rule.interpolate(g, t))
                    .abs()
                    - self.doubt_of(sampler, x);
                // The gap at an end is the edge witness's to watch.
                let counts = t.abs() < T::of(1.0 - END_GAP) || index == NODES;
                if missed > largest && missed.is_finite() && counts {
                    (largest, chief) = (missed, Some(index));
                }
            }
        }
        let index = chief?;
        self.inner = Some(if index == NODES {
            parent.inner.clone()
        } else {
            parent.witness(sampler, index, points[index])
        }?);
        Some(largest)
    }
}

/// How far a `sample` is from the point at this `share` of the way between two values.
#[inline(always)]
pub(super) fn off_chord<T: Real>(sample: T, [from, to]: [T; 2], share: T) -> T {
    (sample - (from + (to - from) * share)).abs()
}

#[cfg(test)]
mod tests {
    use super::super::panel_of;
    use super::*;
    use crate::adaptive::sampling::{Kronrod, Span, with_sampler};
    use crate::side::Sides;

    #[test]
    fn the_gaps_are_those_of_the_rule() {
        let nodes = Kronrod::<f64>::get().nodes;
        assert!((0.98..1.0).contains(&((nodes[0] + 1.0) / END_GAP)));
        assert!((0.98..1.0).contains(&((nodes[1] + 1.0) / SECOND_GAP)));
        assert!((0.98..1.0).contains(&(nodes[MIDDLE + 1] / WIDEST_GAP)));
    }

    #[test]
    fn a_step_before_the_first_node_is_seen_and_counted() {
        let panel = panel_of(|x| f64::from(x < 0.999));
        assert_eq!(panel.trouble, Trouble::Edge(Side::High));
        assert!((panel.value[0] - 0.999).abs() <= panel.error);
        assert_eq!(panel_of(f64::exp).trouble, Trouble::None);
    }

    #[test]
    fn a_spike_that_only_the_parent_saw_is_remembered() {
        let at = Span::linear(0.0, 1.0).nodes(Kronrod::get())[6];
        let spike = |x: f64| 1.0 + f64::from(x == at);
        let (parent, mut halves) = (panel_of(spike), Vec::new());
        let parent = Some(Parent { panel: &parent, half: Some(Side::Low) });
        with_sampler(spike, |s| {
            Panel::push(&mut halves, s, Span::linear(0.0, 0.5), Sides::both(None), parent)
        })
        .unwrap();
        assert_eq!(halves[0].trouble, Trouble::Inner);
        assert_eq!(halves[0].inner.as_ref().unwrap().x, at);
    }
}
