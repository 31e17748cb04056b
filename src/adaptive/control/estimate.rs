//! The sum of all pieces, and the goal that it must meet.

use crate::adaptive::panel::{NOISE_DEVIATIONS, Panel, Plain};
use crate::adaptive::sampling::{Store, Vector, size};
use crate::adaptive::soundness::Zone;
use crate::adaptive::tail::Tail;
use crate::error::Error;
use crate::real::{Order, Real, epsilons};
use crate::sum::{compensated, length};
use crate::tolerance::Tolerance;

/// The rounding in any result, in epsilons of its mass: of the values, the weights and the sum.
const ROUNDING: f64 = 3.0;
/// Below the smallest normal number, each panel errs as if it had this many times that mass.
const UNDERFLOW_MASSES: usize = 8;
/// The round-off floor of the default tolerance, over the rounding of values and nodes. QUADPACK
/// has the same factor.
const FLOOR: f64 = 50.0;
/// A plain sum of this many panels stays within [`ROUNDING`].
const PLAIN_TERMS: usize = 8;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal<T> {
    pub tolerance: Tolerance<T>,
    /// A tolerance relative to the mass.
    pub of_mass: T,
    /// The absolute tolerance counts only up to this share of the mass.
    pub loosest: Option<T>,
    /// Whether an error at the level of rounding is accepted too.
    pub has_floor: bool,
    /// Whether to raise panels, look for trains of pulses, and try again at singular points. A survey
    /// does not: it needs stretches on which a fixed rule is enough.
    pub is_thorough: bool,
    /// Whether finite values stand, even if the formula seems to have broken down.
    pub is_as_computed: bool,
}

impl<T: Real> Goal<T> {
    /// The relative tolerance, or rounding if there is none.
    #[inline(always)]
    pub fn aim(self) -> T {
        if self.tolerance.relative > T::zero() { self.tolerance.relative } else { T::epsilon() }
    }

    /// The error allowed in an integral of this `size`, `mass` and `drift`.
    #[inline(always)]
    fn bound(self, size: T, mass: T, drift: T) -> T {
        let bound = self.tolerance.bound(size);
        let bound = self.loosest.map_or(bound, |share| bound.smaller(share * mass));
        let bound = bound.larger(self.of_mass * mass);
        if !self.has_floor {
            return bound;
        }
        let floor = T::of(FLOOR) * (T::epsilon() * mass + drift);
        bound.larger(floor.smaller(self.tolerance.relative * mass))
    }
}

/// What lies outside all panels and tails.
#[derive(Clone, Copy)]
pub(crate) struct Unseen<T> {
    pub error: T,
    /// Mass that has cancelled inside the integrand, leaving its rounding.
    pub mass: T,
}

impl<T: Real> Unseen<T> {
    pub fn nothing() -> Self {
        Self { error: T::zero(), mass: T::zero() }
    }
}

pub(crate) struct Estimate<T: Real, S: Store> {
    pub value: Vector<T, S>,
    pub error: T,
    /// The part of the error that refinement can remove.
    pub removable: T,
    /// The bound that the error has to meet.
    pub tolerance: T,
    pub mass: T,
    /// Whether a law stands in for the formula somewhere.
    pub is_extrapolated: bool,
}

impl<T: Real, S: Store> Estimate<T, S> {
    /// The integral over no range.
    pub fn empty(width: usize, goal: Goal<T>) -> Self {
        let zero = T::zero();
        Self {
            value: S::filled(zero, width),
            error: zero,
            removable: zero,
            tolerance: goal.tolerance.absolute,
            mass: zero,
            is_extrapolated: false,
        }
    }

    #[inline(always)]
    pub fn of_plain(
        Plain { value, error, noise, mass, drift, .. }: Plain<T, S>,
        goal: Goal<T>,
    ) -> Self {
        let stuck = T::of(NOISE_DEVIATIONS) * noise + rounding(mass, 1);
        Self {
            tolerance: goal.bound(norm(&value), mass, drift),
            value,
            error: error + stuck,
            removable: error,
            mass,
            is_extrapolated: false,
        }
    }

    #[inline(always)]
    pub(super) fn new(
        panels: &[Panel<T, S>],
        tails: &[Tail<T, S>],
        zones: &[Zone<T, S>],
        width: usize,
        goal: Goal<T>,
        unseen: Unseen<T>,
    ) -> Self {
        let mut value = S::filled(T::zero(), width);
        for (k, part) in value.iter_mut().enumerate() {
            let add = |sum: T, value: &Vector<T, S>| sum + value[k];
            let rest = zones.iter().fold(
                tails.iter().fold(T::zero(), |sum, tail| add(sum, &tail.value)),
                |sum, zone| add(sum, &zone.value),
            );
            *part = if panels.len() > PLAIN_TERMS {
                compensated(rest, panels.iter().map(|panel| panel.value[k]))
            } else {
                panels.iter().fold(rest, |sum, panel| add(sum, &panel.value))
            };
        }
        let (mut removable, mut stuck) = (T::zero(), unseen.error);
        let (mut mass, mut drift, mut loudest) = (unseen.mass, T::zero(), T::zero());
        for panel in panels {
            *(if panel.is_refinable { &mut removable } else { &mut stuck }) += panel.error;
            stuck += panel.doubt.error;
            (mass, drift, loudest) = (
                mass + panel.mass + panel.doubt.mass,
                drift + panel.drift,
                loudest.larger(panel.noise),
            );
        }
        for tail in tails {
            *(if tail.is_exhausted() { &mut stuck } else { &mut removable }) += tail.error;
            mass += size(&tail.value);
        }
        for zone in zones {
            (stuck, mass) = (stuck + zone.error, mass + size(&zone.value));
        }
        stuck += T::of(NOISE_DEVIATIONS) * total_noise(panels, loudest);
        stuck += rounding(mass, panels.len());
        let size = norm(&value);
        Self {
            value,
            error: removable + stuck,
            removable,
            tolerance: goal.bound(size, mass, drift),
            mass,
            is_extrapolated: zones.iter().any(Zone::is_extrapolated),
        }
    }

    #[inline(always)]
    pub fn is_met(&self) -> bool {
        self.error <= self.tolerance
    }

    /// The error for a tolerance that cannot be met, because of something at `x` if that is given.
    pub(super) fn unreachable(&self, x: Option<T>) -> Error {
        Error::ToleranceUnreachable {
            error: self.error.as_f64(),
            tolerance: self.tolerance.as_f64(),
            x: x.map(T::as_f64),
        }
    }
}

#[inline(always)]
fn norm<T: Real>(value: &[T]) -> T {
    if let [only] = *value { only.abs() } else { length(value) }
}

/// What rounding and underflow cost a sum of so many `panels`.
#[inline(always)]
fn rounding<T: Real>(mass: T, panels: usize) -> T {
    let underflow = T::min_positive_value() * T::from_count(UNDERFLOW_MASSES * panels);
    if mass > T::zero() { epsilons::<T>(ROUNDING) * mass.larger(underflow) } else { T::zero() }
}

/// The panels' noise is independent, so it adds in squares. They are scaled by the `loudest`.
#[inline(always)]
fn total_noise<T: Real, S: Store>(panels: &[Panel<T, S>], loudest: T) -> T {
    if panels.len() < 2 || loudest <= T::min_positive_value() {
        return loudest;
    }
    let unit = loudest.recip();
    let squares = panels
        .iter()
        .fold(T::zero(), |sum, panel| sum + (panel.noise * unit) * (panel.noise * unit));
    loudest * squares.sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adaptive::panel::panel_of;

    const GOAL: Goal<f64> = Goal {
        tolerance: Tolerance { relative: 1e-8, absolute: 0.0 },
        of_mass: 0.0,
        loosest: None,
        has_floor: true,
        is_thorough: true,
        is_as_computed: false,
    };

    #[test]
    fn the_floor_is_fifty_roundings_but_never_above_the_tolerance_on_the_mass() {
        assert_eq!(GOAL.bound(0.0, 1.0, f64::EPSILON), 100.0 * f64::EPSILON);
        assert_eq!(GOAL.bound(0.0, 1.0, 1e-3), 1e-8);
        assert_eq!(Goal { has_floor: false, ..GOAL }.bound(0.0, 1.0, 1e-3), 0.0);
    }

    #[test]
    fn errors_add_plainly_and_noise_in_squares() {
        let mut panels = [panel_of(|_| 0.0), panel_of(|_| 0.0)];
        (panels[0].noise, panels[1].noise) = (3.0, 4.0);
        (panels[0].error, panels[1].error, panels[1].is_refinable) = (100.0, 1000.0, false);
        let estimate = Estimate::new(&panels, &[], &[], 1, GOAL, Unseen { error: 1e4, mass: 0.0 });
        assert_eq!((estimate.error, estimate.removable), (11_110.0, 100.0));
    }

    #[test]
    fn the_error_covers_rounding_and_underflow() {
        for height in [0.1, 1e-320] {
            let unseen = Unseen { error: 0.0, mass: 0.0 };
            let estimate = Estimate::new(&[panel_of(|_| height)], &[], &[], 1, GOAL, unseen);
            assert!(estimate.error > 0.0 && (estimate.value[0] - height).abs() <= estimate.error);
        }
    }
}
