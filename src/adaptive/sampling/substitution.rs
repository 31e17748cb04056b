//! The changes of variable that take care of a weight.

use std::cell::RefCell;

use smallvec::SmallVec;

use super::sampler::Integrand;
use super::store::{Store, size};
use super::witness::Cut;
use crate::error::{Error, Result};
use crate::real::{Order, Real};
use crate::side::Sides;

/// Folding at a pole cancels two values and leaves their rounding over the distance t. Its integral
/// over the t that a rule samples is that of a mass of about this many times the values.
const FOLDED_MASS: f64 = 16.0;

/// On a range that is this many times narrower than its distance from zero, the rounding of x shows in
/// the function. On a wider one it counts among the function's own rounding.
const NARROW: f64 = 1024.0;

/// What the function's values have shown that the samples in t do not.
pub(crate) struct Traces<T> {
    /// The largest mass that a fold has cancelled.
    pub cancelled: T,
    first: SmallVec<[T; 2]>,
    /// The furthest that a value has been from the `first`.
    spread: T,
}

impl<T: Real> Traces<T> {
    pub fn new() -> Self {
        Self { cancelled: T::zero(), first: SmallVec::new(), spread: T::zero() }
    }

    fn note(&mut self, value: &[T]) {
        if !size(value).is_finite() {
            return;
        } else if self.first.is_empty() {
            self.first.extend_from_slice(value);
        }
        let change =
            value.iter().zip(&self.first).fold(T::zero(), |sum, (&a, &b)| sum + (a - b).abs());
        self.spread = self.spread.larger(change);
    }
}

/// A power of the distance from one end, perhaps times its logarithm.
#[derive(Clone, Copy)]
pub(crate) struct EndFactor<T> {
    pub power: T,
    pub has_logarithm: bool,
}

impl<T: Real> EndFactor<T> {
    fn at(self, distance: T) -> T {
        distance.powf(self.power) * if self.has_logarithm { distance.ln() } else { T::one() }
    }

    /// The mass within `radius` of the end, where the `other` factor is taken as it is at that radius.
    fn mass(self, other: Self, radius: T) -> T {
        let exponent = self.power + T::one();
        let logarithm =
            if self.has_logarithm { radius.ln().abs() + exponent.recip() } else { T::one() };
        radius.powf(exponent) / exponent * logarithm * other.at(radius).abs()
    }
}

/// The variable t that the integral is taken in, for a range with `low < high`.
#[derive(Clone, Copy)]
pub(crate) enum Substitution<T> {
    /// t is x.
    None,
    /// t is x − `low` where positive and x − `high` where negative. Distances from the ends are
    /// then exact, however small.
    Ends { low: T, high: T, factors: Sides<EndFactor<T>> },
    /// t is the distance from the pole, in this `direction`. Up to `folded`, the mirror point is
    /// taken with it.
    Pole { pole: T, direction: T, folded: T },
}

impl<T: Real> Substitution<T> {
    /// Turns the limits and break points in x into cuts in t, in any order.
    pub fn map_cuts<S: Store>(&self, cuts: &mut Vec<Cut<T, S>>) {
        match *self {
            Self::None => {}
            Self::Ends { low, high, .. } => {
                let radius = (high - low) * T::of(0.5);
                cuts.iter_mut()
                    .for_each(|cut| cut.x -= if cut.x - low <= radius { low } else { high });
                cuts.extend([-radius, radius].map(Cut::bare));
            }
            Self::Pole { pole, folded, .. } => {
                cuts.iter_mut().for_each(|cut| cut.x = (cut.x - pole).abs());
                cuts.extend((folded > T::zero()).then_some(Cut::bare(T::zero())));
            }
        }
    }

    pub fn x(&self, t: T) -> T {
        match *self {
            Self::None => t,
            Self::Ends { low, high, .. } => t + if t.is_sign_positive() { low } else { high },
            Self::Pole { pole, direction, .. } => pole + direction * t,
        }
    }

    /// Writes the integrand in t at `points`.
    pub fn sample(
        &self,
        f: &mut Integrand<'_, T>,
        points: &[T],
        samples: &mut [T],
        traces: &RefCell<Traces<T>>,
    ) -> Result<()> {
        let mut near = SmallVec::<[T; 2]>::from_elem(T::zero(), samples.len() / points.len());
        let (mut mirror, mut traces) = (near.clone(), traces.borrow_mut());
        for (index, &t) in points.iter().enumerate() {
            let x = self.x(t);
            f(&[x], &mut near)?;
            let factor = match *self {
                Self::None => T::one(),
                Self::Ends { low, high, factors } => {
                    traces.note(&near);
                    let distances = if t > T::zero() {
                        Sides::new(t, high - low - t)
                    } else {
                        Sides::new(high - low + t, -t)
                    };
                    factors.low.at(distances.low) * factors.high.at(distances.high)
                }
                Self::Pole { pole, folded, .. } => {
                    if t < folded {
                        f(&[pole - (x - pole)], &mut mirror)?;
                        let cancelled = size(&near).smaller(size(&mirror)) * T::of(FOLDED_MASS);
                        traces.cancelled = traces.cancelled.larger(cancelled);
                        near.iter_mut().zip(&mirror).for_each(|(near, &mirror)| *near -= mirror);
                    }
                    (x - pole).recip()
                }
            };
            samples
                .iter_mut()
                .skip(index)
                .step_by(points.len())
                .zip(&near)
                .for_each(|(sample, &part)| *sample = part * factor);
        }
        Ok(())
    }

    /// What rounding x may cost. The function of t is a staircase, with a step for each number in the
    /// range, and refinement would only find the integral of that.
    pub fn staircase_error(&self, traces: &Traces<T>) -> T {
        let Self::Ends { low, high, factors } = *self else { return T::zero() };
        let (narrowness, radius) =
            (low.abs().larger(high.abs()) / (high - low), (high - low) * T::of(0.5));
        if narrowness < T::of(NARROW) || traces.spread.is_zero() {
            return T::zero();
        }
        let mass = factors.low.mass(factors.high, radius) + factors.high.mass(factors.low, radius);
        T::epsilon() * narrowness * traces.spread * mass
    }

    /// Restates the position in an error in terms of x.
    pub fn restate(&self, mut error: Error) -> Error {
        if let Error::NonFiniteValue { x, .. }
        | Error::Divergent { x }
        | Error::Overflow { x, .. }
        | Error::Cancellation { x }
        | Error::ToleranceUnreachable { x: Some(x), .. } = &mut error
        {
            *x = self.x(T::of(*x)).as_f64();
        }
        error
    }
}
