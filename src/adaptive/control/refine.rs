//! What to do with a panel that is not good enough, or not to be trusted: bisect it, cut it at a
//! feature, or approach one of its ends by a tail.

use super::pieces::Pieces;
use crate::adaptive::locate::outlier;
use crate::adaptive::locate::{Feature, Mark, Zoom, is_tame_toward, with_grain, zoom};
use crate::adaptive::panel::{Degree, Extent, Panel, Parent, Trouble};
use crate::adaptive::sampling::{
    Anomaly, Cut, Edges, MIDDLE, Sampler, Span, Store, Witness, distance, size,
};
use crate::adaptive::soundness::Zone;
use crate::error::Result;
use crate::real::{Order, Real, max_modulus, ulp};
use crate::side::{Side, Sides};

/// A tail needs room for several slices, counted in the type's numbers.
pub(super) const NARROWEST_TAIL: f64 = 16384.0;
/// After this many bisections in a row that left the error in one half, a zoom is cheaper. Tuned.
const NARROWINGS_BEFORE_ZOOM: u8 = 2;
/// After this many in a row that spread a faint error over both, that may be noise.
const SPREADINGS_BEFORE_AUDIT: u8 = 2;
/// An ordinary oscillation is mostly resolved on this share of its range.
const RESTLESS_SHARE: f64 = 1.0 / 1024.0;
/// A feature below this share of the samples is hidden by their own bends, unless they are taken away.
const FAINT_FEATURE: f64 = 0.01;
/// A factor that varies moves the number of steps by less than this across a jump that has been located.
const WHOLE_STEPS: f64 = 1e-3;
/// With a moderate factor, a rounding is within this factor of ε. Steps that one writes are not.
const ROUNDING_RANGE: f64 = 256.0;

/// Outside its zone, a formula that cancels has steps of up to this share of its value.
const COARSEST_NOISE: f64 = 1e-4;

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
                Zoom { feature, .. } if self.has_passed_by(&feature) => self.bisect()?,
                Zoom { has_grown: false, feature, .. } => {
                    if feature.jump().is_some() {
                        self.sampler.report(feature.place(), Anomaly::Steps);
                    }
                    return Ok(Finding::Harmless);
                }
                found => self.cut_at_feature(found)?,
            },
        }
        for part in &mut self.parts.panels[first..] {
            part.lineage.inspections = self.panel.lineage.inspections + 1;
        }
        Ok(Finding::Replaced)
    }

    /// Whether a zoom has found nothing at all, in a panel whose trouble is plain to see.
    fn has_passed_by(&self, feature: &Feature<T, S>) -> bool {
        let is_nothing =
            matches!(feature, Feature::Bounded { error, mark: None, .. } if error.is_zero());
        is_nothing && self.panel.error > self.panel.mass * T::of(FAINT_FEATURE)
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

    fn locate(&mut self) -> Result<()> {
        let found = self.zoom()?;
        self.cut_at_feature(found)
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
        let found = with_grain(self.sampler, found, panel.worst, self.limits)?;
        if let Some(Sides { low, high }) = found.feature.jump() {
            self.sampler.report(low, Anomaly::Jump { next: high });
        }
        if let Feature::Bounded { mark, witnesses, .. } = &found.feature {
            // Among the crests of a wave that is not resolved, a zoom finds kinks that are not there.
            let is_aliased = found.feature.jump().is_none() && panel.is_unresolved_wave();
            if !is_aliased && !found.feature.is_lost_in(self.noise()) {
                self.parts.marks.extend(*mark);
            }
            if let (Some(low), Some(high), Some(_)) =
                (&witnesses.low, &witnesses.high, found.feature.jump())
            {
                let (heights, unit) = (
                    [low, high].map(|witness| size(&witness.value)),
                    distance(&low.value, &high.value),
                );
                if is_one_rounding(heights[0].smaller(heights[1]), unit) {
                    self.sampler.report(low.x, Anomaly::Rounding { unit });
                }
                match heights.map(|height| height.is_zero()) {
                    [false, true] => self.sampler.report(high.x, Anomaly::End { last: low.x }),
                    [true, false] => self.sampler.report(low.x, Anomaly::End { last: high.x }),
                    _ => {}
                }
            }
        }
        Ok(found)
    }

    /// The share of the integrand below which a jump may be rounding, or is of no account.
    fn noise(&self) -> T {
        if self.parts.zones.iter().any(Zone::is_from_cancellation) {
            T::of(COARSEST_NOISE)
        } else if self.panel.may_be_noise_throughout() {
            T::of(COARSEST_NOISE).larger(self.sampler.aim)
        } else {
            self.sampler.aim
        }
    }

    fn cut_at_feature(&mut self, Zoom { feature, is_inside, .. }: Zoom<T, S>) -> Result<()> {
        let (span, x) = (self.panel.span, feature.place());
        let has_room = (x - span.low).smaller(span.high - x) >= T::of(NARROWEST_TAIL) * ulp(x);
        if !has_room {
            return self.bisect();
        }
        self.sampler.note_feature(x);
        if is_inside && !feature.is_lost_in(self.noise()) {
            self.parts.note(feature.trace(self.panel.worst));
        }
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
                    let mark =
                        Mark::of_peak(self.sampler, x, size(&top.value), width, self.limits)?;
                    self.parts.marks.extend(mark);
                    // A look for others costs too much in several variables, unless they could hide.
                    if mark.is_some() || !self.sampler.is_nested {
                        self.parts.peak_width = self.parts.peak_width.smaller(width);
                    }
                }
                self.cut(x, Sides::both(Some(top)), Split::Elsewhere)
            }
            Feature::Bounded { witnesses, error, is_jump, .. } => {
                self.parts.settle(x, error);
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

/// Whether a `jump` from this `level` is the step of a difference of two numbers near 1, such as
/// 1 − cos x at 10⁻⁷. The level is then a whole number of jumps.
fn is_one_rounding<T: Real>(level: T, jump: T) -> bool {
    let (steps, size) = (level / jump, jump / T::epsilon());
    let is_whole = (steps - steps.round()).abs() < T::of(WHOLE_STEPS)
        && steps < T::of(WHOLE_STEPS).recip().powi(2);
    let is_typical = if steps.round().is_zero() { size.log2().fract().is_zero() } else { true };
    is_whole && is_typical && size.larger(size.recip()) < T::of(ROUNDING_RANGE)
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
    fn a_rounding_is_a_whole_step_near_epsilon() {
        let unit = f64::EPSILON;
        assert!(is_one_rounding(21.0 * unit, 3.0 * unit) && is_one_rounding(0.0, unit / 2.0));
        assert!(
            !is_one_rounding(0.0, 1e-16)
                && !is_one_rounding(2.5 * unit, unit)
                && !is_one_rounding(2e-19, 1e-19)
        );
    }

    #[test]
    fn a_faint_feature_is_below_a_hundredth() {
        assert!(is_faint(-0.019, &[1.0, -2.0]) && !is_faint(0.021, &[1.0, -2.0]));
    }
}
