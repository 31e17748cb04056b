//! Which panels to look at again once the tolerance seems met.

use super::pieces::Pieces;
use crate::adaptive::locate::{Shape, Train, train};
use crate::adaptive::panel::{BUMP_RISE, Extent, Panel, Trouble};
use crate::adaptive::sampling::{Anomaly, NODES, Sampler, Store, Symptom};
use crate::real::{Order, Real};
use crate::side::{Side, Sides};

/// Suspicion alone drives no more refinements than this along one line of descent.
const MOST_INSPECTIONS: u8 = 10;
/// An error within this many roundings of the whole integral may be a formula's rounding. Tuned.
const TRACE_ROUNDINGS: f64 = 256.0;
/// So may one within this many times its samples' doubt be theirs.
const TRACE_DOUBTS: f64 = 8.0;
/// The first node is 300 times as far from an end as the probe, so a formula that cancels leaves
/// far less than this share of the probe's slack there.
const CANCELLED_SHARE: f64 = 1e-3;
/// An integrand with a peak narrower than this share of its range may have others. Tuned.
const NARROW_PEAK: f64 = 1.0 / 64.0;
/// No panel is then left wider than this share of the range. Tuned.
const WIDEST_BESIDE_PEAK: f64 = 1.0 / 12.0;
/// The nodes of a panel are up to 7.5% of it apart, so one this many times as wide as a pulse meets it.
const PANEL_WIDTHS: f64 = 12.0;
/// The most panels in a search after one narrow feature. They grow with the cube of the number found,
/// so a search that finds many more goes on, and one that finds none ends.
const MOST_PANELS: f64 = 64.0;

impl<T: Real, S: Store> Panel<T, S> {
    /// Whether the error may be far larger than its estimate. The faint trace of a pole or of a
    /// narrow peak looks just like a small error, until it is followed up.
    pub(super) fn is_suspect(&self, total_mass: T) -> bool {
        let may_be_inspected =
            self.is_refinable && !self.is_cleared && self.lineage.inspections < MOST_INSPECTIONS;
        self.is_troubled()
            && may_be_inspected
            && (self.stands_alone()
                || (self.is_above_rounding(total_mass) && !self.may_be_cancellation()))
    }

    /// Reports where the samples become zero for the rest of the panel. The digits may have run out.
    #[inline]
    pub(super) fn report_drops(&mut self, sampler: &mut Sampler<'_, T, S>) {
        let g = &self.samples[self.worst];
        let is_dead = |side: Side| {
            g[side.pick(0, NODES - 1)].is_zero()
                || self.edges[side].as_ref().is_some_and(|edge| edge.value[self.worst].is_zero())
        };
        if !Side::BOTH.into_iter().any(is_dead) || self.has_reported {
            return;
        }
        let is_alive = |node: &usize| !g[*node].is_zero();
        for side in Side::BOTH.into_iter().filter(|&side| is_dead(side)) {
            let Some(alive) = side.pick((0..NODES).find(is_alive), (0..NODES).rfind(is_alive))
            else {
                break;
            };
            let weight = g[alive].abs().smaller(self.error);
            if weight > T::epsilon() * self.mass {
                let points = self.span.nodes(sampler.rule);
                let next = points.get(side.pick(alive.wrapping_sub(1), alive + 1)).copied();
                let x = next.or(self.edges[side].as_ref().map(|edge| edge.x));
                let kind = Anomaly::Drop { origin: T::zero(), before: points[alive] };
                sampler.symptoms.extend(x.map(|x| Symptom { x, weight, kind }));
            }
        }
        self.has_reported = true;
    }

    /// Whether the trouble is a bump with nothing around it.
    pub(super) fn stands_alone(&self) -> bool {
        let g = &self.samples[self.worst];
        let height = T::of(BUMP_RISE) * (g[0].abs() + g[NODES - 1].abs());
        self.trouble == Trouble::Inner
            || g.iter().fold(false, |found, sample| found | (sample.abs() > height))
    }

    fn is_above_rounding(&self, total_mass: T) -> bool {
        self.error
            > T::of(TRACE_ROUNDINGS) * (T::epsilon() * total_mass + self.drift)
                + T::of(TRACE_DOUBTS) * self.doubt.error
    }

    /// Whether the roughness is what a formula such as (1 − cos x)/x² shows beside an end that was
    /// probed. Following that up would only find the formula's rounding.
    fn may_be_cancellation(&self) -> bool {
        self.trouble == Trouble::Rough
            && self
                .blame
                .blamed_end(Extent::Local)
                .and_then(|side| self.edges[side].as_ref())
                .is_some_and(|probe| self.error < T::of(CANCELLED_SHARE) * probe.slack * self.mass)
    }
}

/// No panel that overlaps the `region` can be trusted to hide nothing if it is wider than `widest`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Comb<T> {
    pub widest: T,
    pub region: Sides<T>,
}

impl<T: Real> Comb<T> {
    pub fn catches<S: Store>(&self, panel: &Panel<T, S>) -> bool {
        let overlaps = panel.span.low < self.region.high && panel.span.high > self.region.low;
        overlaps && panel.coarseness() > self.widest && panel.is_refinable
    }

    /// For other members of a `train`. On an infinite range they are looked for around those known.
    fn for_train(train: Train<T>, limits: Sides<T>) -> Self {
        let widest = train.width * T::of(PANEL_WIDTHS);
        let most = T::of(MOST_PANELS) * T::from_count(train.count).powi(3);
        let width = limits.high - limits.low;
        if width.is_finite() {
            return Self { widest: widest.larger(width / most), region: limits };
        }
        let Sides { low, high } = train.hull;
        let reach = (high - low).larger(widest * T::of(MOST_PANELS / 2.0));
        let widest = widest.larger(reach / most);
        Self { widest, region: Sides::new(low - reach, high + reach) }
    }
}

impl<T: Real, S: Store> Pieces<T, S> {
    /// The widest panel that can be trusted to hide no peak, on a range whose finite part has this `extent`.
    pub(super) fn widest_trusted(&self, extent: T) -> T {
        let has_narrow_peak = self.peak_width < extent * T::of(NARROW_PEAK)
            && self.tails.iter().all(|tail| tail.limit.is_finite());
        if has_narrow_peak { extent * T::of(WIDEST_BESIDE_PEAK) } else { T::infinity() }
    }

    /// The comb that finds features like those found so far, if they could add up to the `tolerance`.
    pub(super) fn comb(&mut self, limits: Sides<T>, extent: T, tolerance: T) -> Option<Comb<T>> {
        // One peak or kink alone is no reason for a comb.
        if self.marks.len() < 2
            && !self.marks.iter().any(|mark| matches!(mark.shape, Shape::Jump(_)))
        {
            return None;
        }
        let reach = self
            .marks
            .iter()
            .fold(extent, |reach, mark| reach.larger((mark.x - self.marks[0].x).abs()));
        train(&mut self.marks, limits, tolerance / reach)
            .map(|train| Comb::for_train(train, limits))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adaptive::panel::panel_of;
    use crate::adaptive::sampling::One;

    #[test]
    fn the_trace_of_a_pole_is_suspect_until_it_is_lost_in_rounding() {
        let panel = panel_of(|x| 1.0 + 1e-12 / (x - 0.3).abs());
        assert!(panel.is_suspect(1.0) && !panel.is_suspect(1e4));
        assert!(!panel_of(|x| (20.0 * x).sin()).is_suspect(1.0));
    }

    #[test]
    fn the_flank_of_a_bump_is_suspect_however_small_but_not_for_ever() {
        let mut panel = panel_of(|x| 1e-100 * (-(30.0 * (x - 0.3)).powi(2)).exp());
        assert!(panel.is_suspect(1.0));
        panel.lineage.inspections = MOST_INSPECTIONS;
        assert!(!panel.is_suspect(1.0));
    }

    #[test]
    fn cancellation_at_an_end_is_left_alone() {
        let panel = panel_of(|x| (1.0 - x.cos()) / (x * x));
        assert!(panel.is_above_rounding(0.1) && !panel.is_suspect(0.1));
        assert!(panel_of(|x| 1.0 + 1e-3 * x.sqrt()).is_suspect(1.0));
    }

    #[test]
    fn the_search_for_a_train_deepens_with_each_member() {
        let comb = |count, high| {
            Comb::for_train(
                Train { width: 1e-6, count, hull: Sides::new(2.0, 3.0) },
                Sides::new(0.0, high),
            )
        };
        assert_eq!([1, 2, 30].map(|count| comb(count, 8.0).widest), [0.125, 1.0 / 64.0, 12e-6]);
        assert_eq!(comb(3, f64::INFINITY).region, Sides::new(1.0, 4.0));
    }

    #[test]
    fn a_narrow_peak_limits_the_width_of_all_panels() {
        let widest = |peak_width| {
            Pieces::<f64, One> { peak_width, ..Pieces::with_room(0) }.widest_trusted(12.0)
        };
        assert_eq!([widest(0.18), widest(0.19)], [1.0, f64::INFINITY]);
    }
}
