//! Refining panels and tails until their errors add up to the tolerance.

use smallvec::SmallVec;

use super::audit::{Audit, Patience, Scope};
use super::estimate::{Estimate, Goal, Unseen};
use super::obstacle::BLAMED_SHARE;
use super::onset::Way;
use super::pieces::Pieces;
use super::refine::Finding;
use super::round::Round;
use crate::adaptive::sampling::{Sampler, Store};
use crate::adaptive::tail::{Oscillation, Tail};
use crate::error::{Error, Result};
use crate::real::{Order, Real};
use crate::side::Sides;

/// Panels that are allocated at the start, because moving them later is slow.
const ROOM: usize = 24;
/// A feature is located until it can matter by this share of the tolerance, which leaves room for
/// thousands of them.
pub(super) const NEGLIGIBLE_SHARE: f64 = 1e-4;
/// It is never located beyond this many roundings of the mass.
const NEGLIGIBLE_ROUNDINGS: f64 = 0.1;

pub(crate) struct Driver<T: Real, S: Store> {
    pub pieces: Pieces<T, S>,
    /// The limits, and between them the cuts that the work began with.
    pub(super) cuts: SmallVec<[T; 2]>,
    /// The width of the finite part of the range.
    pub(super) extent: T,
    /// The fewest panels that are laid over the finite part of the range.
    pub(super) teeth: usize,
    pub(super) patience: Patience,
    /// The tails that the last run stopped for.
    pub(super) oscillating: Vec<Way<T>>,
}

impl<T: Real, S: Store> Driver<T, S> {
    #[inline(always)]
    pub(super) fn bare(cuts: SmallVec<[T; 2]>, extent: T) -> Self {
        Self {
            pieces: Pieces::with_room(ROOM),
            cuts,
            extent,
            teeth: 1,
            patience: Patience::default(),
            oscillating: Vec::new(),
        }
    }

    pub(super) fn limits(&self) -> Sides<T> {
        Sides::new(self.cuts[0], self.cuts[self.cuts.len() - 1])
    }

    /// The sum of the pieces. `hidden` lies inside the integrand.
    #[inline(always)]
    pub fn estimate(&self, width: usize, goal: Goal<T>, hidden: Unseen<T>) -> Estimate<T, S> {
        let stairs = self.pieces.worst_stair().map_or(T::zero(), |stair| stair.error);
        let unseen =
            Unseen { error: self.pieces.settled_error() + stairs + hidden.error, ..hidden };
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
    #[cfg(feature = "equations")]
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

    /// The same, but it stops with `None` when it has a new tail that oscillates.
    pub(super) fn run_to_oscillation(
        &mut self,
        sampler: &mut Sampler<'_, T, S>,
        goal: Goal<T>,
        hidden: &dyn Fn() -> Unseen<T>,
    ) -> Result<Option<Estimate<T, S>>> {
        let scope = if goal.is_as_computed { Scope::NotFinite } else { Scope::All };
        let mut may_rework = goal.is_thorough || sampler.is_survey;
        loop {
            let estimate = self.estimate(sampler.width, goal, hidden());
            let negligible = negligible(&estimate, sampler.aim.larger(goal.of_mass));
            if self.pieces.tails.iter().any(|tail| tail.oscillation == Oscillation::Suspected) {
                // A formula's noise looks like an oscillation too.
                if scope == Scope::All {
                    self.audit(sampler, negligible, Scope::Noise)?;
                }
                self.take_oscillations();
                return Ok(None);
            }
            if self.audit(sampler, negligible, scope)? == Audit::Changed {
                continue;
            }
            if let Some(fault) = self.pieces.tails.iter().find_map(Tail::fault) {
                return Err(fault);
            }
            if !estimate.mass.is_finite() {
                return Err(Error::Unrepresentable { what: "the integral" });
            }
            let mut round = Round {
                driver: self,
                sampler,
                estimate: &estimate,
                negligible,
                is_thorough: goal.is_thorough,
            };
            if estimate.is_met() {
                if round.inspect()? == Finding::Harmless
                    && round.comb()? == Finding::Harmless
                    && self.audit(sampler, negligible, scope)? == Audit::Unchanged
                {
                    return Ok(Some(estimate));
                }
            } else if !is_out_of_reach(estimate.error, estimate.removable, estimate.tolerance) {
                round.refine()?;
            } else if round.reopen()? == Finding::Replaced || round.comb()? == Finding::Replaced {
                // Even the best attempt must not pass over the pulses that can be found.
            } else if !std::mem::take(&mut may_rework)
                || self.rework_singular_points(sampler, estimate.tolerance * T::of(BLAMED_SHARE))?
                    == Audit::Unchanged
            {
                return Err(self.obstacle(&estimate));
            }
        }
    }

    /// Moves the suspicion of oscillating from the tails to [`oscillating`](Self::oscillating).
    #[cold]
    fn take_oscillations(&mut self) {
        self.oscillating.clear();
        for tail in &mut self.pieces.tails {
            if tail.oscillation == Oscillation::Suspected {
                tail.oscillation = Oscillation::Settled;
                self.oscillating.push(Way::new(tail.limit, tail.reached));
            }
        }
    }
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
    fn a_feature_is_negligible_far_below_the_tolerance_or_below_rounding() {
        let negligible = |tolerance, aim, mass| {
            let goal = Goal {
                tolerance: Tolerance { relative: 0.0, absolute: tolerance },
                of_mass: 0.0,
                loosest: None,
                has_floor: false,
                is_thorough: true,
                is_as_computed: false,
            };
            negligible(&Estimate::<f64, One> { mass, ..Estimate::empty(1, goal) }, aim)
        };
        assert_eq!([negligible(1.0, 0.5, 4.0), negligible(4.0, 0.25, 4.0)], [1e-4; 2]);
        assert_eq!(negligible(0.0, 1.0, 10.0), f64::EPSILON);
    }
}
