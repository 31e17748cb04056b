//! One application of the rule: its value, its error, and where any trouble lies.
//!
//! A [`Panel`] takes the integrand at the 21 nodes of a span. [`coefficients`] judges the decay of
//! their top eight coefficients, and [`misses`] tests their polynomial against the witnesses.
//! Either may find [`Trouble`], which decides how `control` refines the panel, with [`blame`]. Before it is cut,
//! [`raise`] may give it more nodes, for a new [`reading`]. A [`Glance`] does the same sums for a range that needs only one.
//!
//! - A panel is *rough* if its coefficients do not decay.
//! - Its *error* is what refinement can remove, and its *noise* is what rounding leaves.
//! - Its *drift* is how much its value can change because the nodes themselves are rounded.
//! - A *hole* is a single point at which the integrand is not finite.

mod blame;
mod coefficients;
mod glance;
mod hole;
mod lineage;
mod misses;
mod raise;
mod reading;

use super::sampling::kronrod::dot;
use super::sampling::{Doubt, Edges, MIDDLE, NODES, Row, Sampler, Span, Store, Vector, Witness};
use crate::error::Result;
use crate::real::Real;
use crate::side::{Side, Sides};
use crate::sum::vectorized;
use blame::Blame;
pub(super) use blame::Extent;
use coefficients::Fit;
pub(super) use coefficients::roughness;
pub(super) use glance::{Glance, Look, Plain};
use lineage::{Lineage, holds_the_feature, spreads_like_noise};
use misses::{END_GAP, WIDEST_GAP};
pub(super) use raise::{Degree, Wish};

/// A panel that holds fewer of the type's numbers has no room for two sets of nodes.
const NARROWEST: f64 = 1024.0;
/// Samples of a wave turn 13 times on average, and those of a few bumps fewer than this.
const WAVE_TURNS: usize = 7;
/// Their error is above this share of their mass, which that of noise is not.
const WAVE_SHARE: f64 = 0.01;
/// A sample that rises this far above those around it is on the flank of a bump, however small. Tuned.
pub(super) const BUMP_RISE: f64 = 1e3;
/// Noise is one standard deviation. It counts as error this many times.
pub(super) const NOISE_DEVIATIONS: f64 = 2.0;

/// What keeps a panel's polynomial from fitting.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Trouble {
    /// Nothing: the coefficients decay.
    None,
    /// The coefficients do not decay.
    Rough,
    /// The witness at this end is unexplained.
    Edge(Side),
    /// A sample of an earlier panel, at `Panel::inner`, is unexplained.
    Inner,
    /// The value at this node is not finite.
    Hole(usize),
}

pub(crate) struct Panel<T: Real, S: Store> {
    pub span: Span<T>,
    /// The integrand in t, for each component.
    pub samples: S::Of<Row<T>>,
    pub edges: Edges<T, S>,
    pub inner: Option<Witness<T, S>>,
    pub value: Vector<T, S>,
    /// The error that refinement can remove.
    pub error: T,
    /// The error from rounding in the samples, which is independent from panel to panel.
    pub noise: T,
    pub mass: T,
    /// How much rounding the nodes can change the value.
    pub drift: T,
    /// The integral of its samples' doubts.
    pub doubt: Doubt<T>,
    /// The error by the first rule, which is the one that its halves start with.
    first_error: T,
    /// The size of what that rule's polynomial leaves out.
    level: T,
    pub degree: Degree,
    /// The middle node.
    pub center: T,
    pub trouble: Trouble,
    pub blame: Blame,
    /// Whether the coefficients of the worst component fail to decay, whatever else troubles it.
    pub is_rough: bool,
    /// The component with the largest error.
    pub worst: usize,
    pub lineage: Lineage,
    pub is_refinable: bool,
    /// Whether it cannot be trusted whole, whatever its error.
    pub must_be_halved: bool,
    /// Whether a zoom has found its trouble harmless.
    pub is_cleared: bool,
    /// Whether its symptoms have been reported.
    pub has_reported: bool,
    /// Whether its error is no more than rounding could cause.
    may_be_noise: bool,
    /// Whether its samples are corrected for drift, and so are no longer exact.
    has_slid: bool,
}

/// The panel that a new one is a part of.
pub(crate) struct Parent<'p, T: Real, S: Store> {
    pub panel: &'p Panel<T, S>,
    /// Which half of it the new one is, if it is one under the same map.
    pub half: Option<Side>,
}

impl<T: Real, S: Store> Copy for Parent<'_, T, S> {}

impl<T: Real, S: Store> Clone for Parent<'_, T, S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: Real, S: Store> Panel<T, S> {
    /// Appends the panel on `span` to `panels`. It is large, so it is filled in where it stays.
    #[inline(always)]
    pub fn push(
        panels: &mut Vec<Self>,
        sampler: &mut Sampler<'_, T, S>,
        span: Span<T>,
        edges: Edges<T, S>,
        parent: Option<Parent<'_, T, S>>,
    ) -> Result<()> {
        Self::push_from(panels, sampler, &span, &edges, parent, None)
    }

    /// The same, with the values at the nodes if a glance has made them `known`.
    #[inline(never)]
    fn push_from(
        panels: &mut Vec<Self>,
        sampler: &mut Sampler<'_, T, S>,
        span: &Span<T>,
        edges: &Edges<T, S>,
        parent: Option<Parent<'_, T, S>>,
        known: Option<&[glance::Values<T>]>,
    ) -> Result<()> {
        let index = panels.len();
        panels.reserve(1);
        let outcome = vectorized(
            #[inline(always)]
            || {
                let points = span.nodes(sampler.rule);
                let factors = sampler.factors(span, &points);
                panels.push(Self::blank(sampler.width));
                let panel = &mut panels[index];
                (panel.span, panel.edges, panel.is_refinable) =
                    (*span, edges.clone(), span.holds(NARROWEST));
                if let Some(Parent { panel: parent, .. }) = parent {
                    panel.lineage.inspections = parent.lineage.inspections;
                    panel.lineage.retries =
                        if parent.may_be_noise { parent.lineage.retries + 1 } else { 0 };
                }
                match known {
                    Some(known) => panel
                        .samples
                        .iter_mut()
                        .zip(known)
                        .for_each(|(own, g)| own.copy_from_slice(&g[..NODES])),
                    None => sampler.sample_in_order(&points, panel.samples.as_flattened_mut())?,
                }
                panel.center = points[MIDDLE];
                panel.doubt = sampler.doubt_over(&sampler.rule.insets, &points, &factors);
                panel.analyze(sampler, &factors, parent);
                panel.first_error = panel.error;
                if (panel.mass + panel.error).is_finite() {
                    Ok(())
                } else {
                    panel.mark_hole(sampler, &points)
                }
            },
        );
        outcome.inspect_err(|_| panels.truncate(index))
    }

    /// A panel that has no samples yet.
    #[inline(always)]
    fn blank(width: usize) -> Self {
        let zero = T::zero();
        Self {
            span: Span::linear(zero, zero),
            samples: S::filled([zero; NODES], width),
            edges: Sides::both(None),
            inner: None,
            value: S::filled(zero, width),
            error: zero,
            noise: zero,
            mass: zero,
            drift: zero,
            doubt: Doubt::none(),
            first_error: zero,
            level: zero,
            degree: Degree::First,
            center: zero,
            trouble: Trouble::None,
            blame: Blame::NONE,
            is_rough: false,
            worst: 0,
            lineage: Lineage::default(),
            is_refinable: false,
            must_be_halved: false,
            is_cleared: false,
            has_reported: false,
            may_be_noise: false,
            has_slid: false,
        }
    }

    #[inline(always)]
    fn analyze(
        &mut self,
        sampler: &Sampler<'_, T, S>,
        factors: &Row<T>,
        parent: Option<Parent<'_, T, S>>,
    ) {
        let mut largest = -T::one();
        for component in 0..self.samples.len() {
            let g = &mut self.samples[component];
            let mut fit = Fit::new(sampler, &self.span, g, factors, self.doubt);
            let mut damping = T::one();
            if let Some(wave) = sampler.wave.filter(|wave| wave.is_fast_on(&self.span)) {
                let filon = wave.rule_on(sampler.rule, &self.span);
                (fit.value, damping) = (dot(&filon.weights, g), filon.damping);
            }
            if self.lineage.doubts_noise(fit.verdict.noise, fit.mass) {
                fit.verdict.error = T::of(NOISE_DEVIATIONS) * fit.verdict.noise;
                fit.verdict.noise = T::zero();
                self.may_be_noise = true;
            }
            let (error, trouble) = self.diagnose(sampler, component, &fit, damping, parent);
            if error > largest {
                (largest, self.worst, self.trouble) = (error, component, trouble);
                self.is_rough = fit.verdict.is_rough;
                if self.is_rough {
                    self.blame = Blame::new(sampler.rule, fit.top, fit.verdict.level);
                }
            }
            self.value[component] = fit.value;
            self.error += error;
            self.noise += fit.verdict.noise * damping;
            self.mass += fit.mass * damping;
            self.drift += fit.drift * damping;
            self.level += fit.verdict.level;
            self.has_slid |= fit.has_slid;
        }
    }

    /// One component's error and trouble: from its coefficients, its ends and its parent's samples.
    /// What a witness shows may fill the gap between the nodes around it.
    #[inline(always)]
    fn diagnose(
        &mut self,
        sampler: &Sampler<'_, T, S>,
        component: usize,
        fit: &Fit<T>,
        damping: T,
        parent: Option<Parent<'_, T, S>>,
    ) -> (T, Trouble) {
        let (mut error, mut trouble) = if fit.verdict.is_rough {
            (fit.verdict.error, Trouble::Rough)
        } else {
            (fit.verdict.error * damping, Trouble::None)
        };
        let misses = Sides::new(
            self.edge_miss(sampler, component, fit, Side::Low),
            self.edge_miss(sampler, component, fit, Side::High),
        );
        let side = if misses.high > misses.low { Side::High } else { Side::Low };
        if misses[side] > fit.allowed {
            (error, trouble) = (error + T::of(2.0 * END_GAP) * misses[side], Trouble::Edge(side));
        }
        if let Some(parent) = parent
            && self.may_contradict(sampler, parent, component, fit.allowed)
            && let Some(missed) = self.parent_miss(sampler, parent.panel, component, fit.allowed)
        {
            error += T::of(WIDEST_GAP) * missed;
            // A zoom on the flank of a peak at the end would only creep along it.
            if !(misses[side] > missed && self.has_witness_beside(side)) {
                trouble = Trouble::Inner;
            }
        }
        (error, trouble)
    }

    /// Notes in the panel's two halves what its bisection has shown.
    pub fn hand_down(&self, halves: &mut [Self; 2]) {
        let errors = [halves[0].error, halves[1].error];
        let spreads = halves.iter().all(Self::is_troubled)
            && spreads_like_noise(self.first_error, self.mass, errors);
        for (half, other) in halves.iter_mut().zip([errors[1], errors[0]]) {
            let narrows = half.is_troubled() && holds_the_feature(half.error, other);
            half.lineage.narrowing =
                if narrows { self.lineage.narrowing.saturating_add(1) } else { 0 };
            half.lineage.spreading = if spreads { self.lineage.spreading + 1 } else { 0 };
            half.is_refinable &= !half.lineage.has_shown_noise(self.first_error, self.mass);
        }
    }

    #[inline(always)]
    pub fn is_troubled(&self) -> bool {
        self.trouble != Trouble::None
    }

    /// The most that rounding and doubts can put into a coefficient.
    #[inline(always)]
    fn rounding(&self) -> T {
        coefficients::rounding(self.mass, self.drift) + self.doubt.noise()
    }

    /// Whether its samples go up and down by much of their size, and far too often for the rule.
    pub fn is_unresolved_wave(&self) -> bool {
        self.is_troubled()
            && self.error > self.mass * T::of(WAVE_SHARE)
            && turns(&self.samples[self.worst]) >= WAVE_TURNS
    }

    /// The node at which the integrand is largest.
    pub fn top(&self, sampler: &Sampler<'_, T, S>) -> T {
        let (points, g) = (self.span.nodes(sampler.rule), &self.samples[self.worst]);
        let height = |i: usize| (g[i] / self.span.stretch(points[i])).abs();
        points[(0..NODES).fold(0, |best, i| if height(i) > height(best) { i } else { best })]
    }

    /// The total variation of its samples.
    pub fn swing(&self) -> T {
        self.samples[self.worst].windows(2).fold(T::zero(), |sum, g| sum + (g[1] - g[0]).abs())
    }

    /// About how far apart its crests are, if its samples are those of a wave.
    pub fn crest_spacing(&self) -> Option<T> {
        let (g, width) = (&self.samples[self.worst], self.span.width());
        let is_wave = turns(g) >= WAVE_TURNS && self.swing() > self.mass * T::of(WAVE_SHARE);
        is_wave.then(|| (width + width) / T::from_count(turns(g)))
    }

    /// Whether its roughness is faint enough to be noise, which only bisection can tell.
    pub fn may_be_noise_throughout(&self) -> bool {
        lineage::is_faint_enough_for_noise(self.error, self.mass)
    }

    /// Whether its coefficients level off above the rounding of its values.
    pub fn is_noisy(&self) -> bool {
        self.is_troubled() || self.may_be_noise
    }

    /// Whether a rule that is not corrected for the rounding of its nodes would miss the value.
    #[cfg(feature = "equations")]
    pub fn drifts_visibly(&self) -> bool {
        coefficients::drifts_visibly(self.drift, self.mass)
    }

    /// The sample at a `node`, which lies at `x`, as a witness for other panels.
    #[inline]
    pub fn witness(&self, sampler: &Sampler<'_, T, S>, node: usize, x: T) -> Option<Witness<T, S>> {
        let (factor, mut value) = (sampler.factor(&self.span, x), sampler.zeros());
        value.iter_mut().zip(self.samples.iter()).for_each(|(part, g)| *part = g[node] / factor);
        Witness::new(x, value)
    }
}

/// How often the samples `g` change between rising and falling.
#[inline(always)]
fn turns<T: Real>(g: &[T]) -> usize {
    g.windows(3).filter(|g| (g[1] > g[0]) != (g[2] > g[1])).count()
}

/// The panel of `f` on [0, 1], with a probe at each end.
#[cfg(test)]
pub(super) fn panel_of(f: impl Fn(f64) -> f64) -> Panel<f64, super::sampling::One> {
    let mut panels = Vec::new();
    super::sampling::with_sampler(f, |sampler| {
        let edges =
            Sides::new(Witness::probe(sampler, 0.0, 1.0)?, Witness::probe(sampler, 1.0, -1.0)?);
        Panel::push(&mut panels, sampler, Span::linear(0.0, 1.0), edges, None)
    })
    .unwrap();
    panels.remove(0)
}
