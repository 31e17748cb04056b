//! What a level asks of each of its sections.

use super::section::Section;
use super::stack::{Around, Entry, Stack};
use crate::adaptive::control::Goal;
use crate::real::{Order, Real, epsilons};
use crate::side::{Side, Sides};
use crate::tolerance::Tolerance;

/// The sections get this share of their level's tolerance, in proportion to their masses. Tuned.
const SECTIONS_SHARE: f64 = 0.25;
/// Each may instead err by an equal part of that share, as if there were at least this many.
const FEWEST_PARTS: usize = 64;
/// However little it weighs, it is right to this share of its mass, so that the flank of a far bump shows.
const LOOSEST: f64 = 1e-3;
/// A section stands for at most this many times its distance from a limit. The last toward infinity
/// stands for as many times its distance from 0, or from the one before. A rung's stride gives 5.5.
const LAST_REACH: f64 = 8.0;
/// A tighter share aims this far below the tolerance, and is at most this share of the last one.
const TIGHTER: f64 = 0.1;
/// A section that is right to this many roundings of its mass can be no better.
const BEST_ROUNDINGS: f64 = 16.0;
/// At scales that differ by this factor from the range's own, a formula that cancels has a third of
/// its digits left, and one that overflows may seem to diverge.
const REMOTE: f64 = 2e5;

#[derive(Clone, Copy)]
pub(super) struct Terms<T> {
    pub limits: Sides<T>,
    /// The level's own.
    goal: Goal<T>,
    /// The part of that which is left to the sections.
    pub share: T,
    pub is_combed: bool,
}

impl<T: Real> Terms<T> {
    pub fn new(limits: Sides<T>, goal: Goal<T>) -> Self {
        Self { limits, goal, share: T::of(SECTIONS_SHARE), is_combed: false }
    }

    fn relative(&self) -> T {
        self.goal.tolerance.relative.larger(self.goal.of_mass)
    }

    /// The error that is harmless in a section at `x`, however small its own mass.
    pub fn allowance(&self, stack: &Stack<T>, around: Around<'_, T>, x: T) -> T {
        let ends = Sides::from_fn(|side| {
            around.beside(side).next().map_or(self.limits[side], |entry| entry.x)
        });
        let gaps = [x - ends.low, ends.high - x];
        let near =
            gaps.into_iter().filter(|gap| gap.is_finite()).fold(T::zero(), |sum, gap| sum + gap);
        let reach = if (gaps[0] + gaps[1]).is_finite() {
            near
        } else {
            T::of(LAST_REACH) * near.larger(x.abs())
        };
        let reach = reach.smaller(T::of(LAST_REACH) * self.distance_to_limit(x));
        let parts = T::from_count(stack.entries.len().max(FEWEST_PARTS));
        let allowance = self.sections_error(stack) / (reach * parts);
        if allowance.is_finite() { allowance } else { T::zero() }
    }

    /// The error that all sections together may add to their level.
    pub fn sections_error(&self, stack: &Stack<T>) -> T {
        let absolute = self.goal.tolerance.absolute;
        let absolute =
            self.goal.loosest.map_or(absolute, |share| absolute.smaller(share * stack.mass));
        self.share * absolute.larger(self.relative() * stack.mass)
    }

    /// The goal of a section with this `allowance`.
    pub fn goal(&self, allowance: T) -> Goal<T> {
        let of_mass = (self.share * self.relative()).smaller(T::of(LOOSEST));
        let tolerance = Tolerance { relative: of_mass, absolute: allowance };
        Goal {
            tolerance,
            of_mass,
            loosest: Some(T::of(LOOSEST)),
            has_floor: false,
            is_thorough: true,
            is_as_computed: self.goal.is_as_computed,
        }
    }

    /// Whether an `entry` is from before the combing began, or from before the share was tightened and could be better.
    pub fn is_too_loose(&self, Entry { share, section, .. }: &Entry<T>) -> bool {
        if self.is_combed && !section.is_combed {
            return true;
        }
        *share > self.share
            && section.fault.is_none()
            && section.error > section.tolerance * (self.share / *share)
            && section.error > epsilons::<T>(BEST_ROUNDINGS) * section.mass
    }

    /// Asks more of the sections, since their `level` has missed its tolerance. That is so if they cancel,
    /// or if an extrapolation amplifies their errors.
    pub fn tighten(&mut self, level: &Section<T>) {
        let allowed = self.goal.tolerance.absolute.larger(self.relative() * level.mass);
        self.share =
            T::of(TIGHTER) * self.share.smaller(level.tolerance / allowed).larger(T::epsilon());
    }

    fn distance_to_limit(&self, x: T) -> T {
        Side::BOTH
            .into_iter()
            .fold(T::infinity(), |least, side| least.smaller((x - self.limits[side]).abs()))
    }

    /// The width of the range, or else how far out its infinite part begins.
    pub fn scale(&self) -> T {
        let (extent, ends) =
            (self.limits.high - self.limits.low, self.limits.iter().filter(|end| end.is_finite()));
        if extent.is_finite() {
            extent
        } else {
            ends.fold(T::one(), |scale, end| scale.larger(end.abs()))
        }
    }

    /// Whether a formula that cancels at one place can have lost its digits at the other.
    pub fn are_close(&self, a: T, b: T) -> bool {
        (a - b).abs() * T::of(REMOTE) < self.scale().larger(a.abs())
    }

    /// Whether `x` is so close to a limit or to 0, or so far out, that only a tail goes there.
    pub fn is_remote(&self, x: T) -> bool {
        let near = self.distance_to_limit(x).smaller(x.abs());
        near * T::of(REMOTE) < self.scale() || near > self.scale() * T::of(REMOTE)
    }
}

#[cfg(test)]
mod tests {
    use super::super::stack::stack_of;
    use super::*;

    fn terms(low: f64, high: f64) -> Terms<f64> {
        let tolerance = Tolerance { relative: 1.0 / 1024.0, absolute: 0.0 };
        Terms::new(
            Sides::new(low, high),
            Goal {
                tolerance,
                of_mass: 0.0,
                loosest: None,
                has_floor: false,
                is_thorough: true,
                is_as_computed: false,
            },
        )
    }

    #[test]
    fn a_section_may_err_the_more_the_less_it_stands_for() {
        let (terms, stack) = (terms(0.0, f64::INFINITY), stack_of(&[(1.0, 1.0), (2.0, 1.0)]));
        let allowance = |x: f64| terms.allowance(&stack, stack.around(x), x) * 4.0 * 1024.0 * 64.0;
        assert_eq!([1.5, 1.0 / 64.0, 4.0].map(allowance), [1.0, 8.0, 1.0 / 32.0]);
    }

    #[test]
    fn sections_that_cancel_get_a_share_of_what_is_left() {
        let mut terms = terms(0.0, 1.0);
        terms.tighten(&Section { mass: 1024.0, tolerance: 1e-3, ..Section::empty(1, 0.0) });
        assert_eq!((terms.share, terms.goal(0.0).of_mass), (1e-4, 1e-4 / 1024.0));
    }

    #[test]
    fn a_remote_place_is_five_powers_of_ten_from_the_scale() {
        let remote = [1e-6, 1e-5, 1e5, 1e6].map(|x| terms(0.0, f64::INFINITY).is_remote(x));
        assert_eq!(remote, [true, false, false, true]);
    }
}
