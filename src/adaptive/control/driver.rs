//! Refining panels and tails until their errors add up to the tolerance.

use super::estimate::{Estimate, Goal, Unseen};
use super::pieces::Pieces;
use super::refine::{Finding, Refiner};
use crate::adaptive::panel::Panel;
use crate::adaptive::sampling::{Cut, Sampler, Span, Store, Witness};
use crate::adaptive::tail::Tail;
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

/// What a cut without a witness stands for.
#[derive(Clone, Copy)]
enum Kind {
    Limit,
    BreakPoint,
}

pub(crate) struct Driver<T: Real, S: Store> {
    pub pieces: Pieces<T, S>,
    /// The width of the finite part of the range.
    extent: T,
}

impl<T: Real, S: Store> Driver<T, S> {
    pub(super) fn starting_with(panel: Panel<T, S>) -> Self {
        let mut driver = Self { pieces: Pieces::with_room(ROOM), extent: panel.span.width() };
        driver.pieces.panels.push(panel);
        driver
    }

    /// The first panels and tails between increasing `cuts`, the outer two of which may be infinite.
    pub fn new(sampler: &mut Sampler<'_, T, S>, cuts: &[Cut<T, S>]) -> Result<Self> {
        let mut driver = Self { pieces: Pieces::with_room(ROOM), extent: T::zero() };
        let kind = |index: usize| {
            if index == 0 || index + 1 == cuts.len() { Kind::Limit } else { Kind::BreakPoint }
        };
        for (index, pair) in cuts.windows(2).enumerate() {
            let mut ends = Sides::new(pair[0].clone(), pair[1].clone());
            for side in Side::BOTH {
                if ends[side].x.is_infinite() {
                    ends[side] = Cut::sampled(
                        sampler,
                        start_of_tail(side, side.pick(pair[1].x, pair[0].x)),
                    )?;
                    let tail =
                        Tail::outward(sampler, ends[side].clone(), &mut driver.pieces.panels)?;
                    driver.pieces.tails.push(tail);
                }
            }
            driver.cover(sampler, ends, Sides::new(kind(index), kind(index + 1)))?;
        }
        Ok(driver)
    }

    /// Lays one panel between two cuts, or two if its width would overflow.
    #[inline]
    fn cover(
        &mut self,
        sampler: &mut Sampler<'_, T, S>,
        Sides { low, high }: Sides<Cut<T, S>>,
        kinds: Sides<Kind>,
    ) -> Result<()> {
        let span = Span::linear(low.x, high.x);
        if !span.width().is_finite() {
            let zero = Cut::bare(T::zero());
            self.cover(
                sampler,
                Sides::new(low, zero.clone()),
                Sides::new(kinds.low, Kind::BreakPoint),
            )?;
            return self.cover(
                sampler,
                Sides::new(zero, high),
                Sides::new(Kind::BreakPoint, kinds.high),
            );
        }
        let mut edge = |cut: Cut<T, S>, width: T, kind: Kind| match (cut.witness, kind) {
            (None, Kind::BreakPoint) => Witness::probe_deeply(sampler, cut.x, width),
            (None, Kind::Limit) => Witness::probe(sampler, cut.x, width),
            (known, _) => Ok(known),
        };
        let edges =
            Sides::new(edge(low, span.width(), kinds.low)?, edge(high, -span.width(), kinds.high)?);
        Panel::push(&mut self.pieces.panels, sampler, span, edges, None)?;
        self.extent += span.width();
        Ok(())
    }

    /// The sum of the pieces. `hidden` lies inside the integrand.
    #[inline(always)]
    pub fn estimate(&self, width: usize, goal: Goal<T>, hidden: Unseen<T>) -> Estimate<T, S> {
        let unseen = Unseen { error: self.pieces.settled + hidden.error, ..hidden };
        Estimate::new(&self.pieces.panels, &self.pieces.tails, width, goal, unseen)
    }

    /// Refines until the goal is met and nothing is suspect. The pieces stay whole on an error.
    pub fn run(
        &mut self,
        sampler: &mut Sampler<'_, T, S>,
        goal: Goal<T>,
        hidden: &dyn Fn() -> Unseen<T>,
    ) -> Result<Estimate<T, S>> {
        let mut parts = Pieces::with_room(2);
        loop {
            if let Some(fault) = self.pieces.tails.iter().find_map(Tail::fault) {
                return Err(fault);
            }
            let estimate = self.estimate(sampler.width, goal, hidden());
            if !estimate.mass.is_finite() {
                return Err(Error::Unrepresentable { what: "the integral" });
            }
            let negligible =
                negligible(estimate.tolerance, sampler.aim.larger(goal.of_mass), estimate.mass);
            if estimate.is_met() {
                if let Finding::Harmless =
                    self.inspect(sampler, estimate.mass, negligible, &mut parts)?
                {
                    return Ok(estimate);
                }
            } else if is_out_of_reach(estimate.error, estimate.removable, estimate.tolerance) {
                return Err(self.obstacle(&estimate));
            } else {
                self.refine(sampler, estimate.error - estimate.tolerance, negligible, &mut parts)?;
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
        let pieces = &mut self.pieces;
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
                Refiner { sampler, panel, parts, negligible }.refine()?;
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
        let (widest, mut finding) = (self.pieces.widest_trusted(self.extent), Finding::Harmless);
        for index in 0..self.pieces.panels.len() {
            let panel = &self.pieces.panels[index];
            let mut refiner = Refiner { sampler, panel, parts, negligible };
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

    /// The error for a tolerance that no refinement can meet.
    fn obstacle(&self, estimate: &Estimate<T, S>) -> Error {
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
fn negligible<T: Real>(tolerance: T, aim: T, mass: T) -> T {
    (tolerance.smaller(aim * mass) * T::of(NEGLIGIBLE_SHARE))
        .larger(T::epsilon() * mass * T::of(NEGLIGIBLE_ROUNDINGS))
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
        assert_eq!([negligible(1.0, 0.5, 4.0), negligible(4.0, 0.25, 4.0)], [1e-4; 2]);
        assert_eq!(negligible(0.0, 1.0, 10.0), f64::EPSILON);
    }

    #[test]
    fn a_tail_starts_clear_of_the_origin_and_of_the_other_end() {
        let starts = [f64::INFINITY, 5.0, -0.5, -8.0].map(|other| start_of_tail(Side::Low, other));
        assert_eq!(starts, [-1.0, -1.0, -1.5, -16.0]);
    }
}
