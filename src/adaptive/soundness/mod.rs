//! Finding where a formula stops being sound, and extrapolating over the rest.
//!
//! x⁵⁰/(1 + x)⁵² is 0 beyond 10⁶, where its denominator overflows, and (1 − cos x)/x² has no right
//! digit below 10⁻⁸. Samples from there say nothing about the integrand that was meant.
//!
//! [`examine`](mod@examine) takes a symptom, and looks for a frontier along a [`path`]: [`edge`] finds
//! where a part overflows, [`readings`] whether that has harmed the values, and [`fraying`] where, by the [`noise`], the digits run out. [`bridge`] then makes a [`Zone`] of
//! what lies beyond. Its integral is bounded by [`fading`], or extrapolated by [`series`] from
//! what [`limits`] offers. [`relapse`] is for an overflow that shows growth where all seemed over.
//!
//! - The integrand is *alive* where it is finite and not zero.
//! - A *frontier* is the last place at which the formula can still be used.
//! - A *zone* reaches from there, or from somewhat before, to a *limit*. It is not sampled again.
//! - A *landmark* is a point that the formula may break down toward: a limit, a break point, or 0.

mod bridge;
mod edge;
mod examine;
mod fading;
mod fraying;
mod limits;
mod noise;
mod path;
mod readings;
mod relapse;
mod series;

use super::sampling::{Store, Vector};
use crate::error::Error;
use crate::real::{Order, Real};
use crate::side::Sides;
pub(super) use examine::{Examiner, beside_singular_point};
pub(super) use path::Terrain;

/// Why a formula is not sound.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Flaw {
    /// A part of it overflows or underflows.
    Overflow,
    Cancellation,
    /// The type has few numbers so close to a singular point.
    Spacing,
}

/// A part of the range whose integral comes from the law that leads up to it.
pub(crate) struct Zone<T: Real, S: Store> {
    /// The end on the sound side.
    pub start: T,
    pub limit: T,
    /// The point that distances in the law are measured from.
    pub origin: T,
    pub value: Vector<T, S>,
    pub error: T,
    flaw: Flaw,
    frontier: T,
}

impl<T: Real, S: Store> Zone<T, S> {
    pub fn ends(&self) -> Sides<T> {
        Sides::new(self.start.smaller(self.limit), self.start.larger(self.limit))
    }

    pub fn holds(&self, x: T) -> bool {
        self.ends().low <= x && x <= self.ends().high
    }

    /// Whether a law stands in for a formula that has broken down. A zone that is only bounded has the value 0.
    pub fn is_extrapolated(&self) -> bool {
        self.flaw != Flaw::Spacing && self.value.iter().any(|part| !part.is_zero())
    }

    pub fn is_from_cancellation(&self) -> bool {
        self.flaw == Flaw::Cancellation
    }

    /// The error to give if the zone keeps the tolerance out of reach, unless the type is to blame.
    pub fn cause(&self) -> Option<Error> {
        let x = self.frontier.as_f64();
        match self.flaw {
            Flaw::Overflow => Some(Error::Overflow { x, readings: None }),
            Flaw::Cancellation => Some(Error::Cancellation { x }),
            Flaw::Spacing => None,
        }
    }
}
