//! Refining panels and tails until their errors add up to the tolerance.

use smallvec::{SmallVec, smallvec};

use super::audit::{Audit, Patience, Scope};
use super::estimate::{Estimate, Goal, Unseen};
use super::onset::Way;
use super::pieces::Pieces;
use super::refine::{Finding, Refiner};
use crate::adaptive::panel::Panel;
use crate::adaptive::sampling::{Cut, Sampler, Span, Store, Witness};
use crate::adaptive::tail::{Oscillation, TOO_CLOSE_TO_LIMITS, Tail};
use crate::error::{Error, Result};
use crate::real::{Order, Real, epsilons};
use crate::side::{Side, Sides};

/// Panels that are allocated at the start, because moving them later is slow.
const ROOM: usize = 24;
/// One round refines the pieces whose errors are above this share of the largest. Tuned.
const MARKED_SHARE: f64 = 0.25;
/// A feature is located until it can matter by this share of the tolerance, which leaves room for
/// thousands of them.
const NEGLIGIBLE_SHARE: f64 = 1e-4;
/// It is never located beyond this many roundings of the mass.
const NEGLIGIBLE_ROUNDINGS: f64 = 0.1;
/// A tail that barely converges is called divergent if it leaves this share of the mass in doubt.
const DIVERGENT_SHARE: f64 = 1e-4;
/// A piece is named as the obstacle if it has this share of the error.
const BLAMED_SHARE: f64 = 0.25;
/// No piece is named for an error within this many roundings of the mass.
const BLAMELESS_ROUNDINGS: f64 = 1e3;

pub(crate) struct Driver<T: Real, S: Store> {
    pub pieces: Pieces<T, S>,
    /// The limits, and between them the cuts that the work began with.
    pub(super) cuts: SmallVec<[T; 2]>,
    /// The width of the finite part of the range.
    extent: T,
    pub(super) patience: Patience,
    /// The tails that the last run stopped for.
    pub(super) oscillating: Vec<Way<T>>,
}

impl<T: Real, S: Store> Driver<T, S> {
    fn bare(cuts: SmallVec<[T; 2]>, extent: T) -> Self {
        Self {
            pieces: Pieces::with_room(ROOM),
            cuts,
            extent,
            patience: Patience::default(),
            oscillating: Vec::new(),
        }
    }

    pub(super) fn starting_with(panel: Panel<T, S>) -> Self {
        let mut driver = Self::bare(smallvec![panel.span.low, panel.span.high], panel.span.width());
        driver.pieces.panels.push(panel);
        driver
    }

    /// The first panels and tails between increasing `cuts`, the outer two of which may be infinite.
    pub fn new(sampler: &mut Sampler<'_, T, S>, cuts: &[Cut<T, S>]) -> Result<Self> {
        sampler.symptoms.clear();
        let mut driver = Self::bare(cuts.iter().map(|cut| cut.x).collect(), T::zero());
        driver.extent = driver.lay(sampler, cuts)?;
        Ok(driver)
    }

    /// Covers the intervals between increasing `cuts`, and returns the width of their finite part.
    pub(super) fn lay(&mut self, sampler: &mut Sampler<'_, T, S>, cuts: &[Cut<T, S>]) -> Result<T> {
        let mut extent = T::zero();
        for pair in cuts.windows(2) {
            let mut ends = Sides::new(pair[0].clone(), pair[1].clone());
            for side in Side::BOTH {
                if ends[side].x.is_infinite() {
                    let start = start_of_tail(side, side.pick(pair[1].x, pair[0].x));
                    ends[side] = Cut::sampled(sampler, start)?;
                    let tail = Tail::outward(sampler, ends[side].clone(), &mut self.pieces.panels)?;
                    self.pieces.tails.push(tail);
                }
            }
            extent += ends.high.x - ends.low.x;
            self.cover(sampler, ends)?;
        }
        Ok(extent)
    }

    /// Lays one panel between two cuts, or two if its width would overflow.
    #[inline]
    fn cover(
        &mut self,
        sampler: &mut Sampler<'_, T, S>,
        Sides { low, high }: Sides<Cut<T, S>>,
    ) -> Result<()> {
        let span = Span::linear(low.x, high.x);
        if !(low.x.is_finite() && high.x.is_finite()) {
            return Err(TOO_CLOSE_TO_LIMITS);
        } else if !span.width().is_finite() {
            let zero = Cut::bare(T::zero());
            self.cover(sampler, Sides::new(low, zero.clone()))?;
            return self.cover(sampler, Sides::new(zero, high));
        }
        let limits = self.limits();
        let mut edge = |cut: Cut<T, S>, width: T| match cut.witness {
            None if cut.x == limits.low || cut.x == limits.high => {
                Witness::probe(sampler, cut.x, width)
            }
            None => Witness::probe_deeply(sampler, cut.x, width),
            known => Ok(known),
        };
        let edges = Sides::new(edge(low, span.width())?, edge(high, -span.width())?);
        Panel::push(&mut self.pieces.panels, sampler, span, edges, None)
    }

    pub(super) fn limits(&self) -> Sides<T> {
        Sides::new(self.cuts[0], self.cuts[self.cuts.len() - 1])
    }

    /// The sum of the pieces. `hidden` lies inside the integrand.
    #[inline(always)]
    pub fn estimate(&self, width: usize, goal: Goal<T>, hidden: Unseen<T>) -> Estimate<T, S> {
        let unseen = Unseen { error: self.pieces.settled + hidden.error, ..hidden };
        Estimate::new(
            &self.pieces.panels,
            &self.pieces.tails,
            &self.pieces.zones,
            width,
            goal,
            unseen,
        )
    }

    /// Refines until the goal is met and nothing is suspect. The pieces stay whole on an error.
    pub fn run(
        &mut self,
        sampler: &mut Sampler<'_, T, S>,
        goal: Goal<T>,
        hidden: &dyn Fn() -> Unseen<T>,
    ) -> Result<Estimate<T, S>> {
        loop {
            if let Some(estimate) = self.run_to_oscillation(sampler, goal, hidden)? {
                return Ok(estimate);
            }
        }
    }

    /// As [`run`](Self::run), but stops with `None` when it has a new tail that oscillates.
    pub(super) fn run_to_oscillation(
        &mut self,
        sampler: &mut Sampler<'_, T, S>,
        goal: Goal<T>,
        hidden: &dyn Fn() -> Unseen<T>,
    ) -> Result<Option<Estimate<T, S>>> {
        let mut parts = Pieces::with_room(2);
        let mut may_rework = goal.is_thorough;
        loop {
            let estimate = self.estimate(sampler.width, goal, hidden());
            let negligible = negligible(&estimate, sampler.aim.larger(goal.of_mass));
            if self.pieces.tails.iter().any(|tail| tail.oscillation == Oscillation::Suspected) {
                // A formula's noise looks like an oscillation too.
                self.audit(sampler, negligible, Scope::Noise)?;
                self.oscillating.clear();
                for tail in self
                    .pieces
                    .tails
                    .iter_mut()
                    .filter(|tail| tail.oscillation == Oscillation::Suspected)
                {
                    tail.oscillation = Oscillation::Settled;
                    self.oscillating.push(Way::new(tail.limit, tail.reached));
                }
                return Ok(None);
            }
            if !sampler.symptoms.is_empty()
                && self.audit(sampler, negligible, Scope::All)? == Audit::Changed
            {
                continue;
            }
            if let Some(fault) = self.pieces.tails.iter().find_map(Tail::fault) {
                return Err(fault);
            }
            if !estimate.mass.is_finite() {
                return Err(Error::Unrepresentable { what: "the integral" });
            }
            if estimate.is_met() {
                if let Finding::Harmless =
                    self.inspect(sampler, estimate.mass, negligible, &mut parts)?
                    && !(goal.is_thorough && self.comb(sampler, estimate.tolerance, &mut parts)?)
                    && (sampler.symptoms.is_empty()
                        || self.audit(sampler, negligible, Scope::All)? == Audit::Unchanged)
                {
                    return Ok(Some(estimate));
                }
            } else if !is_out_of_reach(estimate.error, estimate.removable, estimate.tolerance) {
                self.refine(sampler, estimate.error - estimate.tolerance, negligible, &mut parts)?;
            } else if !std::mem::take(&mut may_rework)
                || self.rework_singular_points(sampler, estimate.tolerance * T::of(BLAMED_SHARE))?
                    == Audit::Unchanged
            {
                return Err(self.obstacle(&estimate));
            }
        }
    }

    /// Refines the pieces with the largest errors, until those add up to `excess`.
    fn refine(
        &mut self,
        sampler: &mut Sampler<'_, T, S>,
        mut excess: T,
        negligible: T,
        parts: &mut Pieces<T, S>,
    ) -> Result<()> {
        let (limits, pieces) = (self.limits(), &mut self.pieces);
        let open_tails =
            pieces.tails.iter().filter(|tail| !tail.is_exhausted()).map(|tail| tail.error);
        let open_panels =
            pieces.panels.iter().filter(|panel| panel.is_refinable).map(|panel| panel.error);
        let threshold =
            open_tails.chain(open_panels).fold(T::zero(), T::larger) * T::of(MARKED_SHARE);
        for index in 0..pieces.panels.len() {
            let panel = &pieces.panels[index];
            if panel.error >= threshold && panel.is_refinable {
                excess -= panel.error;
                Refiner { sampler, panel, parts, negligible, limits }.refine()?;
                pieces.replace(index, parts);
                if excess < T::zero() {
                    return Ok(());
                }
            }
        }
        for tail in &mut pieces.tails {
            if tail.error >= threshold && !tail.is_exhausted() {
                tail.advance(sampler, &mut pieces.panels)?;
            }
        }
        Ok(())
    }

    /// Follows up the panels that are suspect, or too wide to be trusted.
    fn inspect(
        &mut self,
        sampler: &mut Sampler<'_, T, S>,
        mass: T,
        negligible: T,
        parts: &mut Pieces<T, S>,
    ) -> Result<Finding> {
        let limits = self.limits();
        let (widest, mut finding) = (self.pieces.widest_trusted(self.extent), Finding::Harmless);
        for index in 0..self.pieces.panels.len() {
            self.pieces.panels[index].report_drops(sampler);
            let panel = &self.pieces.panels[index];
            let mut refiner = Refiner { sampler, panel, parts, negligible, limits };
            if panel.span.width() > widest && panel.is_refinable {
                refiner.bisect()?;
            } else if !panel.is_suspect(mass) {
                continue;
            } else if let Finding::Harmless = refiner.inspect()? {
                self.pieces.panels[index].is_cleared = true;
                continue;
            }
            self.pieces.replace(index, parts);
            finding = Finding::Replaced;
        }
        Ok(finding)
    }

    /// Halves the panels that could hide features like those found so far. Tells whether there were any.
    fn comb(
        &mut self,
        sampler: &mut Sampler<'_, T, S>,
        tolerance: T,
        parts: &mut Pieces<T, S>,
    ) -> Result<bool> {
        let (limits, pieces) = (self.limits(), &mut self.pieces);
        pieces.marks.append(&mut parts.marks);
        let Some(comb) = pieces.comb(limits, self.extent, tolerance) else { return Ok(false) };
        let count = pieces.panels.len();
        for tail in &mut pieces.tails {
            let is_inside = comb.region.low < tail.reached && tail.reached < comb.region.high;
            if is_inside && (tail.limit - tail.reached).abs() > comb.widest && !tail.is_exhausted()
            {
                tail.advance(sampler, &mut pieces.panels)?;
            }
        }
        for index in 0..pieces.panels.len() {
            let panel = &pieces.panels[index];
            if comb.catches(&panel.span) && panel.is_refinable {
                Refiner { sampler, panel, parts, negligible: T::zero(), limits }.bisect()?;
                pieces.replace(index, parts);
            }
        }
        Ok(pieces.panels.len() > count)
    }

    /// The error for a tolerance that no refinement can meet.
    fn obstacle(&self, estimate: &Estimate<T, S>) -> Error {
        let zone = self.pieces.zones.iter().reduce(|a, b| if b.error > a.error { b } else { a });
        if let Some(zone) = zone.filter(|zone| zone.error >= estimate.error * T::of(BLAMED_SHARE)) {
            return zone.cause().unwrap_or_else(|| estimate.unreachable(Some(zone.limit)));
        }
        let panels = self.pieces.panels.iter().map(|panel| Culprit {
            error: panel.error + panel.noise,
            x: panel.span.low + panel.span.width() * T::of(0.5),
            barely_converges: false,
        });
        let tails = self.pieces.tails.iter().map(|tail| Culprit {
            error: tail.error,
            x: tail.limit,
            barely_converges: tail.barely_converges(),
        });
        match panels
            .chain(tails)
            .reduce(|worst, next| if next.error > worst.error { next } else { worst })
        {
            Some(worst) if worst.may_diverge(estimate.mass) => {
                Error::Divergent { x: worst.x.as_f64() }
            }
            Some(worst) if worst.is_to_blame(estimate.error, estimate.mass) => {
                estimate.unreachable(Some(worst.x))
            }
            _ => estimate.unreachable(None),
        }
    }
}

/// A piece that may be why the tolerance is out of reach.
struct Culprit<T> {
    error: T,
    x: T,
    barely_converges: bool,
}

impl<T: Real> Culprit<T> {
    fn may_diverge(&self, mass: T) -> bool {
        self.barely_converges && self.error > mass * T::of(DIVERGENT_SHARE)
    }

    fn is_to_blame(&self, total_error: T, mass: T) -> bool {
        self.error > epsilons::<T>(BLAMELESS_ROUNDINGS) * mass
            && self.error > total_error * T::of(BLAMED_SHARE)
    }
}

/// A tail toward infinity starts at least 1 from the origin, and as far again from the `other` end
/// if that is on its side.
fn start_of_tail<T: Real>(side: Side, other: T) -> T {
    let inner = (other * side.outward()).larger(T::zero());
    side.outward::<T>() * (inner + inner.larger(T::one()))
}

/// The weight below which a feature need not be located further, at the relative tolerance `aim`.
#[inline(always)]
fn negligible<T: Real, S: Store>(estimate: &Estimate<T, S>, aim: T) -> T {
    let weight = (estimate.tolerance.smaller(aim * estimate.mass) * T::of(NEGLIGIBLE_SHARE))
        .larger(T::epsilon() * estimate.mass * T::of(NEGLIGIBLE_ROUNDINGS));
    if weight.is_finite() { weight } else { T::zero() }
}

/// Whether the stuck error alone is too large, and the best attempt would gain little from more work.
#[inline(always)]
fn is_out_of_reach<T: Real>(error: T, removable: T, tolerance: T) -> bool {
    let stuck = error - removable;
    removable.is_zero() || (stuck > tolerance && removable <= stuck)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adaptive::sampling::One;
    use crate::tolerance::Tolerance;

    #[test]
    fn work_ends_once_the_stuck_error_is_too_large_and_the_larger_part() {
        assert!(is_out_of_reach(3.0, 1.0, 1.5));
        assert!(!is_out_of_reach(3.0, 1.0, 2.5) && !is_out_of_reach(3.0, 2.0, 0.5));
    }

    #[test]
    fn a_piece_is_blamed_for_a_quarter_of_an_error_well_above_rounding() {
        let piece = |error| Culprit { error, x: 0.0, barely_converges: true };
        assert!(piece(0.26).is_to_blame(1.0, 1.0) && !piece(0.24).is_to_blame(1.0, 1.0));
        assert!(piece(3e-13).is_to_blame(3e-13, 1.0) && !piece(2e-13).is_to_blame(2e-13, 1.0));
        assert!(piece(2e-4).may_diverge(1.0) && !piece(5e-5).may_diverge(1.0));
    }

    #[test]
    fn a_feature_is_negligible_far_below_the_tolerance_or_below_rounding() {
        let negligible = |tolerance, aim, mass| {
            let goal = Goal {
                tolerance: Tolerance { relative: 0.0, absolute: tolerance },
                of_mass: 0.0,
                has_floor: false,
                is_thorough: true,
            };
            negligible(&Estimate::<f64, One> { mass, ..Estimate::empty(1, goal) }, aim)
        };
        assert_eq!([negligible(1.0, 0.5, 4.0), negligible(4.0, 0.25, 4.0)], [1e-4; 2]);
        assert_eq!(negligible(0.0, 1.0, 10.0), f64::EPSILON);
    }

    #[test]
    fn a_tail_starts_clear_of_the_origin_and_of_the_other_end() {
        let starts = [f64::INFINITY, 5.0, -0.5, -8.0].map(|other| start_of_tail(Side::Low, other));
        assert_eq!(starts, [-1.0, -1.0, -1.5, -16.0]);
    }
}
