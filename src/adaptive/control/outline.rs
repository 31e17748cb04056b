//! What the pieces of a finished integral show, for its neighbours to start from.

use super::driver::Driver;
use super::strategy::looks_constant;
use crate::adaptive::locate::{Kind, Trace, is_narrow};
use crate::adaptive::panel::Panel;
use crate::adaptive::sampling::{Sampler, Store};
use crate::real::{Order, Real, compare};
use crate::side::Side;

/// An integrand with more features than this is sampled closely anyway.
const MOST_TRACES: usize = 256;
/// A panel is narrow because of a feature if that is within this many of its widths.
const EXPLAINED_WIDTHS: f64 = 4.0;
/// Otherwise it holds a peak, if some other panel is this many times as wide.
const PEAK_CONTRAST: f64 = 8.0;
/// A panel that resolves a peak is about this many of its widths across.
const PANEL_WIDTHS: f64 = 4.0;
/// The panel at a steep end is this many times narrower than a narrow peak.
const STEEP_END: f64 = 16.0;
/// On a wave, a peak is no more than a crest unless it is this many times narrower than their spacing.
const ABOVE_CRESTS: f64 = 32.0;
/// Panels with less than this share of the mass may wave by their noise alone.
const WAVE_MASS: f64 = 1e-3;

#[derive(Clone, Debug)]
pub(crate) struct Outline<T> {
    /// The inner features in order, and then the ends.
    pub traces: Vec<Trace<T>>,
    /// Whether all samples were equal.
    pub is_flat: bool,
    /// The sampler's, for as long as there are features that it could blur.
    pub grain: T,
}

impl<T: Real> Default for Outline<T> {
    fn default() -> Self {
        Self { traces: Vec::new(), is_flat: false, grain: T::zero() }
    }
}

impl<T: Real, S: Store> Driver<T, S> {
    pub(super) fn outline(&mut self, sampler: &Sampler<'_, T, S>) -> Outline<T> {
        let mut traces = self.pieces.traces.take().unwrap_or_default();
        if let [only] = &self.pieces.panels[..] {
            return Outline { is_flat: looks_constant(only), ..Outline::default() };
        }
        let mass = self.pieces.panels.iter().fold(T::zero(), |sum, panel| sum + panel.mass);
        self.keep_real(&mut traces);
        traces.extend(self.unexplained_peak(sampler, &traces));
        if traces.iter().any(|trace| trace.kind == Kind::Peak) {
            let crests = self
                .pieces
                .panels
                .iter()
                .filter(|panel| panel.mass > mass * T::of(WAVE_MASS))
                .filter_map(Panel::crest_spacing)
                .fold(T::infinity(), T::smaller);
            traces.retain(|trace| trace.kind != Kind::Peak || stands_out(trace.blur, crests));
        }
        traces.extend(self.seat_of_mass(sampler, mass, &traces));
        if traces.len() > MOST_TRACES {
            traces.clear();
        }
        traces.sort_by(|a, b| compare(a.x, b.x));
        let ends = Side::BOTH.map(|side| self.end_trace(side, &traces));
        traces.extend(ends.into_iter().flatten());
        let grain = if traces.is_empty() { T::zero() } else { sampler.grain };
        Outline { traces, is_flat: false, grain }
    }

    /// A singular point is one that has a tail. A peak must be narrow, and what lies in a zone is the formula's doing.
    fn keep_real(&self, traces: &mut Vec<Trace<T>>) {
        let (limits, pieces) = (self.limits(), &self.pieces);
        traces.retain(|trace| match trace.kind {
            _ if pieces.zones.iter().any(|zone| zone.holds(trace.x)) => false,
            Kind::Singular => pieces.tails.iter().any(|tail| tail.limit == trace.x),
            Kind::Peak => is_narrow(trace.x, trace.blur, limits),
            // Rounding makes steps too, and leaves both sides of each as rough as before.
            Kind::Jump => {
                let beside = pieces
                    .panels
                    .iter()
                    .filter(|panel| panel.span.low == trace.x || panel.span.high == trace.x);
                beside
                    .filter(|panel| panel.is_troubled() && panel.may_be_noise_throughout())
                    .count()
                    < 2
            }
            _ => true,
        });
        for tail in pieces.tails.iter().filter(|tail| !self.cuts.contains(&tail.limit)) {
            if traces.iter().all(|trace| trace.x != tail.limit) {
                traces.push(Trace::new(tail.limit, T::zero(), Kind::Singular, 0));
            }
        }
    }

    /// The highest of the narrow panels that no trace or cut explains, unless it is on a flank. Bisection finds a peak without naming it.
    fn unexplained_peak(
        &self,
        sampler: &Sampler<'_, T, S>,
        traces: &[Trace<T>],
    ) -> Option<Trace<T>> {
        let (limits, panels) = (self.limits(), &self.pieces.panels);
        let widest = panels.iter().fold(T::zero(), |max, panel| max.larger(panel.span.width()));
        let is_unexplained = |panel: &&Panel<T, S>| {
            let width = panel.span.width();
            let places = traces.iter().map(|trace| trace.x).chain(self.cuts.iter().copied());
            width * T::of(PEAK_CONTRAST) < widest
                && is_narrow(panel.center, width / T::of(PANEL_WIDTHS), limits)
                && places
                    .into_iter()
                    .all(|x| (x - panel.center).abs() > width * T::of(EXPLAINED_WIDTHS))
        };
        let level = |panel: &Panel<T, S>| panel.mass / panel.span.width();
        let panel = panels
            .iter()
            .filter(is_unexplained)
            .reduce(|a, b| if level(b) > level(a) { b } else { a })?;
        let is_lower = |side: Side| {
            panels.iter().any(|next| {
                next.span.end(side.opposite()) == panel.span.end(side)
                    && level(next) <= level(panel)
            })
        };
        if !Side::BOTH.into_iter().all(is_lower) {
            return None;
        }
        let (top, width) = (panel.top(sampler), panel.span.width() / T::of(PANEL_WIDTHS));
        (panel.mass > T::zero()).then(|| Trace::new(top, width, Kind::Peak, panel.worst))
    }

    /// Where the `mass` lies, if that is a narrow place with no trace or cut. However the integral has
    /// come upon it, a neighbour might not.
    fn seat_of_mass(
        &self,
        sampler: &Sampler<'_, T, S>,
        mass: T,
        traces: &[Trace<T>],
    ) -> Option<Trace<T>> {
        let level = |panel: &Panel<T, S>| panel.mass / panel.span.width();
        let panel =
            self.pieces.panels.iter().reduce(|a, b| if level(b) > level(a) { b } else { a })?;
        let width = mass / level(panel) / T::of(PANEL_WIDTHS);
        if !is_narrow(panel.center, width, self.limits()) {
            return None;
        }
        let (top, reach) = (panel.top(sampler), width * T::of(PANEL_WIDTHS));
        let mut places = traces.iter().map(|trace| trace.x).chain(self.cuts.iter().copied());
        places
            .all(|x| (x - top).abs() > reach)
            .then(|| Trace::new(top, width, Kind::Peak, panel.worst))
    }

    fn end_trace(&self, side: Side, traces: &[Trace<T>]) -> Option<Trace<T>> {
        let limits = self.limits();
        let end = Some(limits[side]).filter(|end| end.is_finite())?;
        if self.pieces.tails.iter().any(|tail| tail.limit == end) {
            return Some(Trace::new(end, T::zero(), Kind::SingularEnd(side), 0));
        }
        let span = self.pieces.panels.iter().find(|panel| panel.span.end(side) == end)?.span;
        let is_steep = is_narrow(end, span.width() * T::of(STEEP_END), limits)
            && traces.iter().all(|trace| trace.x != span.end(side.opposite()));
        is_steep.then(|| Trace::new(end, T::zero(), Kind::SteepEnd(side), 0))
    }
}

/// Whether a peak of this `width` is more than one of a wave's `crests`, which lie so far apart.
fn stands_out<T: Real>(width: T, crests: T) -> bool {
    width * T::of(ABOVE_CRESTS) < crests
}
