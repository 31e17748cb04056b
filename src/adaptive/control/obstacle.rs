//! Naming what keeps the tolerance out of reach.

use super::driver::Driver;
use super::estimate::Estimate;
use crate::adaptive::sampling::Store;
use crate::error::Error;
use crate::real::{Real, epsilons};

/// A tail that barely converges is called divergent if it leaves this share of the mass in doubt.
const DIVERGENT_SHARE: f64 = 1e-4;
/// A piece is named as the obstacle if it has this share of the error.
pub(super) const BLAMED_SHARE: f64 = 0.25;
/// No piece is named for an error within this many roundings of the mass.
const BLAMELESS_ROUNDINGS: f64 = 1e3;

impl<T: Real, S: Store> Driver<T, S> {
    /// The error for a tolerance that no refinement can meet.
    #[cold]
    pub(super) fn obstacle(&self, estimate: &Estimate<T, S>) -> Error {
        if let Some(stair) = self
            .pieces
            .worst_stair()
            .filter(|stair| stair.error > estimate.tolerance * T::of(BLAMED_SHARE))
        {
            return Error::Cancellation { x: stair.x.as_f64() };
        }
        let zone = self.pieces.zones.iter().reduce(|a, b| if b.error > a.error { b } else { a });
        if let Some(zone) = zone.filter(|zone| zone.error >= estimate.error * T::of(BLAMED_SHARE)) {
            return zone.cause().unwrap_or_else(|| estimate.unreachable(Some(zone.limit)));
        }
        let panels = self.pieces.panels.iter().map(|panel| Culprit {
            error: panel.error + panel.noise + panel.doubt.error,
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_piece_is_blamed_for_a_quarter_of_an_error_well_above_rounding() {
        let piece = |error| Culprit { error, x: 0.0, barely_converges: true };
        assert!(piece(0.26).is_to_blame(1.0, 1.0) && !piece(0.24).is_to_blame(1.0, 1.0));
        assert!(piece(3e-13).is_to_blame(3e-13, 1.0) && !piece(2e-13).is_to_blame(2e-13, 1.0));
        assert!(piece(2e-4).may_diverge(1.0) && !piece(5e-5).may_diverge(1.0));
    }
}
