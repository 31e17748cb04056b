//! What to do with a panel that is not good enough, or not to be trusted: bisect it, cut it at a
//! feature, or approach one of its ends by a tail.

use super::pieces::Pieces;
use crate::adaptive::locate::outlier;
use crate::adaptive::locate::{Feature, Mark, Shape, Zoom, is_tame_toward, zoom};
use crate::adaptive::panel::{Degree, Extent, Panel, Parent, Trouble, Wish};
use crate::adaptive::sampling::{
    Anomaly, Cut, Edges, MIDDLE, Sampler, Span, Store, Witness, distance, size,
};
use crate::adaptive::tail::Tail;
use crate::error::Result;
use crate::real::{Order, Real, max_modulus, midpoint, normal_ulp, ulp};
use crate::side::{Side, Sides};

/// A tail needs room for several slices, counted in the type's numbers.
const NARROWEST_TAIL: f64 = 16384.0;
/// After this many bisections in a row that left the error in one half, a zoom is cheaper. Tuned.
const NARROWINGS_BEFORE_ZOOM: u8 = 2;
/// After this many in a row that spread a faint error over both, that may be noise.
const SPREADINGS_BEFORE_AUDIT: u8 = 2;
/// An ordinary oscillation is mostly resolved on this share of its range.
const RESTLESS_SHARE: f64 = 1.0 / 1024.0;
/// A feature below this share of the samples is hidden by their own bends, unless they are taken away.
const FAINT_FEATURE: f64 = 0.01;
/// A point this many spacings from an end is past a jump whose place was rounded.
const PAST_A_JUMP: f64 = 2.0;

/// What came of following up a suspect panel.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Finding {
    Harmless,
    Replaced,
}

/// Where a panel is cut.
#[derive(Clone, Copy, PartialEq)]
enum Split {
    Middle,
    Elsewhere,
}

/// Replaces one `panel`, by adding what takes its place to the other `parts`.
pub(super) struct Refiner<'r, 'a, T: Real, S: Store> {
    pub sampler: &'r mut Sampler<'a, T, S>,
    pub panel: &'r Panel<T, S>,
    pub parts: &'r mut Pieces<T, S>,
    /// A feature that weighs less than this need not be located further.
    pub negligible: T,
    pub limits: Sides<T>,
}

impl<T: Real, S: Store> Refiner<'_, '_, T, S> {
    /// For a panel whose error is too large.
    pub fn refine(&mut self) -> Result<()> {
        let panel = self.panel;
        match panel.trouble {
            Trouble::None => self.bisect(),
            Trouble::Hole(node) => self.cut_at_hole(node),
            Trouble::Edge(side) => self.approach(side),
            Trouble::Inner => self.locate(),
            Trouble::Rough => {
                let extent = if panel.lineage.narrowing > 0 || panel.degree == Degree::Blocked {
                    Extent::Local
                } else {
                    Extent::Unknown
                };
                match panel.blame.blamed_end(extent).or_else(|| self.restless_zero()) {
                    Some(side) => self.approach(side),
                    None if panel.lineage.narrowing >= NARROWINGS_BEFORE_ZOOM
                        || (panel.degree == Degree::Blocked
                            && !panel.may_be_noise_throughout()) =>
                    {
                        self.locate()
                    }
                    None => self.bisect(),
                }
            }
        }
    }

    /// The end that is at 0, if the panel is still rough though it is a tiny part of the range. No
    /// single sample is to blame for sin(1/x).
    fn restless_zero(&self) -> Option<Side> {
        let (span, range) = (self.panel.span, self.limits.high - self.limits.low);
        let scale = if range.is_finite() { range } else { T::one() };
        Side::BOTH
            .into_iter()
            .find(|&side| span.end(side).is_zero() && span.width() < scale * T::of(RESTLESS_SHARE))
    }

    /// For a panel that is suspect.
    pub fn inspect(&mut self) -> Result<Finding> {
        let first = self.parts.panels.len();
        match self.panel.trouble {
            Trouble::Edge(side)
                if self.panel.stands_alone()
                    || !is_tame_toward(self.sampler, self.panel, side)? =>
            {
                self.approach(side)?;
            }
            Trouble::Edge(_) if !self.panel.is_rough => {
                return Ok(Finding::Harmless);
            }
            _ => match self.zoom()? {
                Zoom { has_grown: false, feature } => {
                    if feature.jump().is_some() {
                        self.sampler.report(feature.place(), Anomaly::Steps);
                    }
                    return Ok(Finding::Harmless);
                }
                Zoom { feature, .. } => self.cut_at_feature(feature)?,
            },
        }
        for part in &mut self.parts.panels[first..] {
            part.lineage.inspections = self.panel.lineage.inspections + 1;
        }
        Ok(Finding::Replaced)
    }

    pub fn bisect(&mut self) -> Result<()> {
        let middle = self.panel.witness(self.sampler, MIDDLE, self.panel.center);
        self.cut(self.panel.center, Sides::both(middle), Split::Middle)?;
        if let Some(halves) = self.parts.panels.last_chunk_mut() {
            self.panel.hand_down(halves);
            if halves[0].lineage.spreading == SPREADINGS_BEFORE_AUDIT {
                self.sampler.report(self.panel.center, Anomaly::Steps);
            }
        }
        Ok(())
    }

    /// Cuts at `x`, with one of the `witnesses` for the part on each side.
    fn cut(&mut self, x: T, witnesses: Edges<T, S>, split: Split) -> Result<()> {
        let (panel, whole, outer) = (self.panel, self.panel.span, self.panel.edges.clone());
        let mut part = |side: Side, span: Span<T>, edges: Edges<T, S>| {
            let is_half = split == Split::Middle
                && span.is_linear() == whole.is_linear()
                && self.sampler.wave.is_none();
            let parent = Parent { panel, half: is_half.then_some(side) };
            Panel::push(&mut self.parts.panels, self.sampler, span, edges, Some(parent))
        };
        let (low, high) = (outer.low.filter(|low| low.x < x), outer.high.filter(|high| high.x > x));
        part(Side::Low, whole.part(whole.low, x), Sides::new(low, witnesses.low))?;
        part(Side::High, whole.part(x, whole.high), Sides::new(witnesses.high, high))
    }

    fn cut_at_hole(&mut self, node: usize) -> Result<()> {
        let span = self.panel.span;
        let x = span.nodes(self.sampler.rule)[node];
        // Either probe reports it if the values are missing over a stretch.
        let probes = Sides::new(
            Witness::probe(self.sampler, x, span.low - x)?,
            Witness::probe(self.sampler, x, span.high - x)?,
        );
        self.cut(x, probes, Split::Elsewhere)
    }

    fn end(&self, side: Side) -> Cut<T, S> {
        Cut { x: self.panel.span.end(side), witness: self.panel.edges[side].clone() }
    }

    /// Grades the panel toward one of its ends.
    fn approach(&mut self, side: Side) -> Result<()> {
        if !self.panel.span.holds(NARROWEST_TAIL) {
            return self.bisect();
        }
        if let Some(inside) = self.past_jump_at(side)? {
            let mut edges = self.panel.edges.clone();
            let height = edges[side]
                .as_ref()
                .map_or(T::zero(), |at_end| distance(&at_end.value, &inside.value));
            self.parts.marks.push(Mark {
                x: inside.x,
                blur: ulp(inside.x),
                shape: Shape::Jump(height),
            });
            edges[side] = Some(inside);
            self.sampler.note_feature(self.panel.span.end(side));
            return Panel::push(&mut self.parts.panels, self.sampler, self.panel.span, edges, None);
        }
        if self.panel.span.is_graded_away_from(side) {
            return self.approach_from_middle(side);
        }
        self.start_tail(side.opposite(), self.end(side))
    }

    /// Keeps the grading of the other half, which a tail's first slice would lose.
    fn approach_from_middle(&mut self, side: Side) -> Result<()> {
        let span = self.panel.span;
        let (middle, other) =
            (Cut::sampled(self.sampler, midpoint(span.low, span.high))?, self.end(side.opposite()));
        let (half, edges) =
            (span.part(other.x, middle.x), Sides::new(other.witness, middle.witness.clone()));
        let edges = if side == Side::High { edges } else { Sides::new(edges.high, edges.low) };
        Panel::push(&mut self.parts.panels, self.sampler, half, edges, None)?;
        let limit = self.end(side);
        Tail::inward(self.sampler, middle, limit, &mut self.parts.panels, &mut self.parts.tails)
    }

    /// A jump exactly at an end is no business of this panel's. If there is one, this is a witness
    /// from just inside.
    fn past_jump_at(&mut self, side: Side) -> Result<Option<Witness<T, S>>> {
        let (panel, end) = (self.panel, self.panel.span.end(side));
        let Some(witness) = panel.edges[side]
            .as_ref()
            .filter(|witness| witness.x == end && panel.trouble == Trouble::Edge(side))
        else {
            return Ok(None);
        };
        let inset = T::of(PAST_A_JUMP) * normal_ulp(end);
        let inside = Cut::sampled(self.sampler, end - inset * side.outward())?.witness;
        Ok(inside.filter(|inside| jumps(&witness.value, &inside.value)))
    }

    /// Covers the panel from its end on the side `from` up to `limit`.
    fn start_tail(&mut self, from: Side, limit: Cut<T, S>) -> Result<()> {
        let start = self.end(from);
        Tail::inward(self.sampler, start, limit, &mut self.parts.panels, &mut self.parts.tails)
    }

    fn locate(&mut self) -> Result<()> {
        let found = self.zoom()?;
        self.cut_at_feature(found.feature)
    }

    /// Zooms in on the inner witness, or on the samples that are to blame.
    fn zoom(&mut self) -> Result<Zoom<T, S>> {
        let (panel, rule) = (self.panel, self.sampler.rule);
        let mut background = panel.samples[panel.worst];
        let (center, is_faint) = match (panel.trouble, &panel.inner) {
            (Trouble::Inner, Some(witness)) => (witness.x, true),
            _ => {
                let outliers = outlier::pair(rule, &background);
                let is_faint = is_faint(outliers[0].height, &background);
                outliers.iter().for_each(|outlier| background[outlier.node] -= outlier.height);
                (panel.span.nodes(rule)[outliers[0].node], is_faint)
            }
        };
        let has_plain_samples = self.sampler.wave.is_none_or(|wave| wave.is_fast_on(&panel.span));
        let background = (is_faint && has_plain_samples).then_some(background);
        let negligible = if self.sampler.features.is_some() { T::zero() } else { self.negligible };
        let found = zoom(self.sampler, panel, center, background, negligible)?;
        if let Some(Sides { low, high }) = found.feature.jump() {
            self.sampler.report(low, Anomaly::Jump { next: high });
        }
        if let Feature::Bounded { mark, witnesses, .. } = &found.feature {
            self.parts.marks.extend(*mark);
            if let (Some(low), Some(high), Some(_)) =
                (&witnesses.low, &witnesses.high, found.feature.jump())
            {
                match [low, high].map(|witness| size(&witness.value).is_zero()) {
                    [false, true] => self.sampler.report(high.x, Anomaly::End { last: low.x }),
                    [true, false] => self.sampler.report(low.x, Anomaly::End { last: high.x }),
                    _ => {}
                }
            }
        }
        Ok(found)
    }

    fn cut_at_feature(&mut self, feature: Feature<T, S>) -> Result<()> {
        let (span, x) = (self.panel.span, feature.place());
        let has_room = (x - span.low).smaller(span.high - x) >= T::of(NARROWEST_TAIL) * ulp(x);
        if !has_room {
            return self.bisect();
        }
        self.sampler.note_feature(x);
        match feature {
            Feature::Smooth { top, width } => {
                if self
                    .panel
                    .edges
                    .iter()
                    .flatten()
                    .all(|edge| size(&edge.value) < size(&top.value))
                    && size(&top.value) > T::zero()
                {
                    self.parts.peak_width = self.parts.peak_width.smaller(width);
                    let mark =
                        Mark::of_peak(self.sampler, x, size(&top.value), width, self.limits)?;
                    self.parts.marks.extend(mark);
                }
                self.cut(x, Sides::both(Some(top)), Split::Elsewhere)
            }
            Feature::Bounded { witnesses, error, is_jump, .. } => {
                self.parts.settled += error;
                self.cut(x, witnesses, Split::Elsewhere)?;
                if is_jump && self.parts.panels.iter().rev().take(2).any(Panel::is_troubled) {
                    self.sampler.report(x, Anomaly::Steps);
                }
                Ok(())
            }
            Feature::Singular { .. } => {
                Side::BOTH.into_iter().try_for_each(|side| self.start_tail(side, Cut::bare(x)))
            }
        }
    }
}

impl<T: Real, S: Store> Panel<T, S> {
    /// Raises the panel if that may meet the `wish`, and tells whether it has changed.
    #[inline(always)]
    pub(super) fn try_raising(
        &mut self,
        sampler: &mut Sampler<'_, T, S>,
        wish: Wish<T>,
    ) -> Result<bool> {
        if self.may_be_raised(sampler, wish) && !self.needs_a_tail() {
            self.raise(sampler, wish)
        } else {
            Ok(false)
        }
    }

    /// Whether the trouble is at an end that may be singular. One at a rung is only steep.
    #[inline(always)]
    fn needs_a_tail(&self) -> bool {
        let is_special = |side: Side| {
            self.span.is_linear()
                || self.edges[side].as_ref().is_none_or(|edge| edge.x != self.span.end(side))
        };
        match self.trouble {
            Trouble::Edge(side) => is_special(side),
            Trouble::Rough => self.blame.blamed_end(Extent::Unknown).is_some_and(is_special),
            _ => false,
        }
    }
}

/// Whether two values at nearly the same point differ by far more than a slope or rounding explains.
fn jumps<T: Real>(at_end: &[T], inside: &[T]) -> bool {
    distance(inside, at_end) > T::epsilon().sqrt() * size(at_end)
}

/// Whether a feature of this `height` must be measured against the `samples` around it.
fn is_faint<T: Real>(height: T, samples: &[T]) -> bool {
    height.abs() < max_modulus(samples) * T::of(FAINT_FEATURE)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adaptive::panel::panel_of;
    use crate::adaptive::sampling::{One, with_sampler};

    fn refined(f: impl Fn(f64) -> f64, narrowing: u8) -> Pieces<f64, One> {
        let (mut panel, mut parts) = (panel_of(&f), Pieces::with_room(2));
        panel.lineage.narrowing = narrowing;
        with_sampler(f, |sampler| {
            Refiner {
                sampler,
                panel: &panel,
                parts: &mut parts,
                negligible: 0.0,
                limits: Sides::new(0.0, 1.0),
            }
            .refine()
        })
        .unwrap();
        parts
    }

    #[test]
    fn a_jump_is_located_once_two_bisections_have_narrowed_it() {
        let cut = |narrowing| refined(|x| f64::from(x > 0.3), narrowing).panels[0].span.high;
        assert!(cut(1) == 0.5 && (cut(2) - 0.3).abs() < 1e-16);
    }

    #[test]
    fn singular_points_get_tails_and_holes_get_cuts() {
        let limits =
            |parts: Pieces<f64, One>| Vec::from_iter(parts.tails.iter().map(|tail| tail.limit));
        assert_eq!(limits(refined(|x| (1.0 - x).ln(), 0)), [1.0]);
        assert_eq!(limits(refined(|x| (x - 0.3).abs().ln(), 2)), [0.3, 0.3]);
        assert!(
            refined(|x| (x - 0.5).sin() / (x - 0.5), 0)
                .panels
                .iter()
                .all(|part| !part.is_troubled())
        );
    }

    #[test]
    fn a_jump_is_above_root_epsilon_and_a_faint_feature_below_a_hundredth() {
        assert!(jumps(&[1.0], &[1.0 + 2e-8]) && !jumps(&[1.0], &[1.0 + 1e-8]));
        assert!(is_faint(-0.019, &[1.0, -2.0]) && !is_faint(0.021, &[1.0, -2.0]));
    }
}
