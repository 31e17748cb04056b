//! What the pieces of a finished integral show, for its neighbours to start from.

use super::driver::Driver;
use super::strategy::looks_constant;
use crate::adaptive::locate::{Kind, Trace, is_narrow, relative_width};
use crate::adaptive::panel::Panel;
use crate::adaptive::sampling::{Sampler, Store, distance};
use crate::real::{Order, Real, compare};
use crate::side::{Side, Sides};

/// An integrand with more features than this is sampled closely anyway.
const MOST_TRACES: usize = 256;
/// A narrow panel may hold a peak if some other is this many times as wide. A wave's are all alike.
const PEAK_CONTRAST: f64 = 8.0;
/// A jump that adds less than this share of the tolerance is not worth following.
const FAINTEST_JUMP: f64 = 0.01;
/// From one of the type's numbers to the next, a slope makes a step worth up to this many drifts of a panel. Tuned.
const STEP_DRIFTS: f64 = 32.0;
/// A Gaussian on a background is felt over about this many of its widths.
const FELT_WIDTHS: f64 = 10.0;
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
    /// Whether it has a jump that is the edge of a piece.
    pub has_edge: bool,
    /// The sampler's, for as long as there are features that it could blur.
    pub grain: T,
    /// The width of the narrowest peak or pulse, as a share of the range.
    pub narrowest: T,
}

impl<T: Real> Default for Outline<T> {
    fn default() -> Self {
        Self {
            traces: Vec::new(),
            is_flat: false,
            has_edge: false,
            grain: T::zero(),
            narrowest: T::infinity(),
        }
    }
}

impl<T: Real, S: Store> Driver<T, S> {
    pub(super) fn outline(&mut self, sampler: &Sampler<'_, T, S>) -> Outline<T> {
        let mut traces = self.pieces.traces.take().unwrap_or_default();
        if let [only] = &self.pieces.panels[..] {
            return Outline { is_flat: looks_constant(only), ..Outline::default() };
        }
        let mass = self.pieces.panels.iter().fold(T::zero(), |sum, panel| sum + panel.mass);
        self.keep_real(&mut traces, mass * sampler.aim * T::of(FAINTEST_JUMP));
        if traces.is_empty()
            && Side::BOTH.into_iter().all(|side| self.end_trace(side, &[]).is_none())
        {
            traces.extend(self.unnamed_peak());
        }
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
        let peaks = traces
            .iter()
            .filter(|trace| trace.kind == Kind::Peak)
            .map(|peak| (peak.x, peak.blur * T::of(FELT_WIDTHS)));
        let pulses = traces.windows(2).map(|pair| (pair[0].x, pair[1].x - pair[0].x));
        let narrowest = peaks
            .chain(pulses)
            .map(|(x, width)| relative_width(x, width, self.limits()))
            .fold(T::infinity(), T::smaller);
        let ends = Side::BOTH.map(|side| self.end_trace(side, &traces));
        traces.extend(ends.into_iter().flatten());
        let grain = if traces.is_empty() { T::zero() } else { sampler.grain };
        Outline {
            has_edge: has_edge(&traces, self.limits()),
            traces,
            is_flat: false,
            grain,
            narrowest,
        }
    }

    /// A singular point is one that has a tail. A peak must be narrow, and what lies in a zone is the formula's doing.
    fn keep_real(&self, traces: &mut Vec<Trace<T>>, least: T) {
        let (limits, pieces) = (self.limits(), &self.pieces);
        traces.retain(|trace| match trace.kind {
            _ if pieces.zones.iter().any(|zone| zone.holds(trace.x)) => false,
            Kind::Singular => pieces.tails.iter().any(|tail| tail.limit == trace.x),
            Kind::Peak => is_narrow(trace.x, trace.blur, limits),
            Kind::Jump => self.is_real_jump(trace.x, least),
            _ => true,
        });
        for tail in pieces.tails.iter().filter(|tail| !self.cuts.contains(&tail.limit)) {
            if traces.iter().all(|trace| trace.x != tail.limit) {
                traces.push(Trace::new(tail.limit, T::zero(), Kind::Singular, 0));
            }
        }
    }

    /// Whether the jump at `x` adds more than `least` to a panel beside it. Rounding makes steps too, which
    /// are slight or crowded, or leave both sides as rough as before.
    fn is_real_jump(&self, x: T, least: T) -> bool {
        let beside = |side: Side| {
            self.pieces.panels.iter().find(|panel| panel.span.end(side.opposite()) == x)
        };
        let (Some(below), Some(above)) = (beside(Side::Low), beside(Side::High)) else {
            return true;
        };
        let (Some(from), Some(to)) = (&below.edges.high, &above.edges.low) else { return true };
        let is_noisy = |panel: &Panel<T, S>| panel.is_troubled() && panel.may_be_noise_throughout();
        distance(&from.value, &to.value) * below.span.width().larger(above.span.width())
            > least + T::of(STEP_DRIFTS) * (below.drift + above.drift)
            && !(is_noisy(below) && is_noisy(above))
    }

    /// The steepest of the narrow panels, if no wide one is nearly as steep. Bisection can resolve a peak
    /// on a background without ever locating it.
    fn unnamed_peak(&self) -> Option<Trace<T>> {
        let (limits, panels) = (self.limits(), &self.pieces.panels);
        let widest = panels.iter().fold(T::zero(), |max, panel| max.larger(panel.span.width()));
        let is_fine = |panel: &&Panel<T, S>| {
            let width = panel.span.width();
            width * T::of(PEAK_CONTRAST) < widest
                && is_narrow(panel.center, width, limits)
                && self.cuts.iter().all(|&x| (x - panel.center).abs() > width * T::of(PANEL_WIDTHS))
        };
        let slope = |panel: &Panel<T, S>| panel.swing() / panel.span.width().powi(2);
        let panel =
            panels.iter().filter(is_fine).reduce(|a, b| if slope(b) > slope(a) { b } else { a })?;
        let width = panel.span.width() / T::of(PANEL_WIDTHS);
        let background = panels
            .iter()
            .filter(|panel| panel.span.width() * T::of(PEAK_CONTRAST) >= widest)
            .map(slope)
            .fold(T::zero(), T::larger);
        (slope(panel) > background + background)
            .then(|| Trace::new(panel.center, width, Kind::Peak, panel.worst))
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

/// Whether some jump is clear of all peaks and singular points, on whose flanks rounding makes steps.
fn has_edge<T: Real>(traces: &[Trace<T>], limits: Sides<T>) -> bool {
    let steep = || traces.iter().filter(|trace| !trace.kind.is_like(Kind::Jump));
    let mut jumps = traces.iter().filter(|trace| trace.kind == Kind::Jump);
    jumps.any(|jump| steep().all(|peak| !is_narrow(jump.x, (peak.x - jump.x).abs(), limits)))
}

/// Whether a peak of this `width` is more than one of a wave's `crests`, which lie so far apart.
fn stands_out<T: Real>(width: T, crests: T) -> bool {
    width * T::of(ABOVE_CRESTS) < crests
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_jump_is_an_edge_unless_it_lies_on_a_peak() {
        let has = |peak: f64| {
            let traces = [(0.5, Kind::Jump), (peak, Kind::Peak)]
                .map(|(x, kind)| Trace::new(x, 0.0, kind, 0));
            has_edge(&traces, Sides::new(0.0, 1.0))
        };
        assert!(has(0.52) && !has(0.51));
    }

    #[test]
    fn a_peak_stands_out_if_it_is_far_narrower_than_the_crests() {
        assert!(stands_out(1.0, 33.0) && !stands_out(1.0, 31.0));
    }
}
