//! Taking a ladder's rungs, and knowing when to stop.

use super::ladder::{End, Ladder};
use super::law::{self, LEVEL_ROUNDINGS};
use super::rung::Rung;
use crate::adaptive::sampling::{Sampler, Store, distance};
use crate::error::Result;
use crate::real::{Order, Real, epsilons, normal_ulp};

/// The last rung is at least this many spacings of the type's numbers from the origin.
const CLOSEST: f64 = 8.0;
/// It is this factor below the largest number: more than the widest stride.
const HEADROOM: f64 = 1024.0;
/// Room for the rungs of most ladders.
const ROOM: usize = 24;
/// A ladder that fades spans at least this many factors of e, to be sure that nothing follows. Tuned.
const LEAST_SPAN: f64 = 11.0;
/// A negligible density must also fall by this ratio, or it may be a level one that diverges.
const STILL_FALLING: f64 = 0.99;
/// The integrand is level if it changes like a power below this.
const LEVEL_POWER: f64 = 0.002;
/// The changes of a smooth function shrink with the distance. Over a stride of b bits they may lag
/// by b² times this, for its curvature. Tuned.
const CURVATURE_PER_SQUARE_BIT: f64 = 1.0 / 32.0;
/// The rung before a smooth stretch belongs to it if the integrand changes by less than this share.
const MILD_CHANGE: f64 = 0.5;
/// Rungs that are integrals are dear. They have faded at this share of the tolerance, and not only at rounding.
const FAINT_SECTIONS: f64 = 1e-3;
/// A long way spans this many binary orders: 38 powers of ten, over which no eighth power overflows.
const LONG_WAY_BITS: usize = 127;

/// Rungs at `origin + first·2^(k·bits)`, for k = 0, 1, ….
#[derive(Clone, Copy)]
pub(super) struct Route<T> {
    pub origin: T,
    pub first: T,
    /// Negative toward the origin.
    pub bits: i32,
    /// The mass that is already known nearby.
    pub known_mass: T,
    /// Whether the rungs may end where the values settle as those of a smooth function do.
    pub may_be_smooth: bool,
}

impl<T: Real> Route<T> {
    fn is_inward(&self) -> bool {
        self.bits < 0
    }

    fn ratio(&self) -> T {
        T::of(2.0).powi(self.bits)
    }

    /// The logarithm of the larger of two neighbouring distances over the smaller.
    pub fn step(&self) -> T {
        T::LN_2() * T::of(self.bits.abs().into())
    }

    /// The offsets for which the type has numbers, also when they are multiplied by `frequency`.
    fn offsets(self, frequency: T, grain: T) -> impl Iterator<Item = T> {
        let closest = T::of(CLOSEST) * normal_ulp(self.origin).larger(grain);
        let farthest = T::max_value() / T::of(HEADROOM) / frequency.abs().larger(T::one());
        let ratio = self.ratio();
        std::iter::successors(Some(self.first), move |&offset| Some(offset * ratio)).take_while(
            move |offset| offset.abs() >= closest && (self.is_inward() || offset.abs() <= farthest),
        )
    }
}

impl<T: Real, S: Store> Ladder<T, S> {
    /// Takes rungs until the integrand has nothing more to add, or can tell nothing more.
    pub fn climb(sampler: &mut Sampler<'_, T, S>, route: Route<T>) -> Result<Self> {
        let mut climb = Climb::new(route);
        if sampler.source.is_some() {
            climb.faint = climb.faint.larger(sampler.aim * T::of(FAINT_SECTIONS));
        }
        let end = climb.run(sampler)?;
        Ok(Self::new(route.origin, climb.step, climb.rungs, end, sampler.aim))
    }
}

struct Climb<T: Real, S: Store> {
    route: Route<T>,
    step: T,
    /// The most by which a smooth function's change shrinks from one rung to the next.
    linear_fall: T,
    fewest_rungs: usize,
    rungs: Vec<Rung<T, S>>,
    /// The largest density so far, or the known mass.
    peak: T,
    /// A density has faded at this share of that.
    faint: T,
}

impl<T: Real, S: Store> Climb<T, S> {
    fn new(route: Route<T>) -> Self {
        let (step, square_bits) = (route.step(), f64::from(route.bits * route.bits));
        Self {
            route,
            step,
            linear_fall: route.ratio() * T::of(1.0 + square_bits * CURVATURE_PER_SQUARE_BIT),
            fewest_rungs: 2 + (T::of(LEAST_SPAN) / step).as_f64() as usize,
            rungs: Vec::with_capacity(ROOM),
            peak: route.known_mass,
            faint: T::epsilon(),
        }
    }

    fn run(&mut self, sampler: &mut Sampler<'_, T, S>) -> Result<End<T>> {
        for offset in self.route.offsets(
            sampler.wave.map_or(T::one(), |wave| wave.frequency),
            sampler.grain_at(self.route.origin),
        ) {
            let rung = Rung::take(sampler, self.route.origin, offset)?;
            if !rung.density.is_finite() {
                return Ok(End::Hole { x: rung.x });
            }
            self.peak = self.peak.larger(rung.density);
            self.rungs.push(rung);
            if let Some(from) = self.smooth_from() {
                return Ok(End::Smooth { from });
            }
            if self.has_faded() || (sampler.source.is_some() && self.has_long_been_level()) {
                break;
            }
        }
        Ok(End::Open)
    }

    /// The rung from which the values settle toward the origin as those of a smooth function do.
    fn smooth_from(&self) -> Option<usize> {
        let count = self.rungs.len();
        if !self.route.may_be_smooth || count < 2 {
            return None;
        }
        let change = |k: usize| distance(&self.rungs[k].value, &self.rungs[k + 1].value);
        let is_within = |k: usize, share: T| change(k) <= share * self.rungs[k].height();
        if is_within(count - 2, T::of(LEVEL_POWER) * self.step) {
            return Some(count - 2);
        }
        // Over a stride shorter than a factor of e, a power near 1 would pass for linear.
        let is_linear = count >= 3
            && change(count - 2) <= self.linear_fall * change(count - 3)
            && self.step > T::one();
        is_linear
            .then(|| if is_within(count - 3, T::of(MILD_CHANGE)) { count - 3 } else { count - 2 })
    }

    /// Whether the densities have become negligible, and go on falling.
    fn has_faded(&self) -> bool {
        let [.., before, last] = &self.rungs[..] else { return false };
        before.density <= self.peak * self.faint
            && last.density <= before.density * T::of(STILL_FALLING)
            && self.rungs.len() >= self.fewest_rungs
            && !self.has_underflowed(before, last)
    }

    /// Whether no density has fallen over the later half of a long way. Rungs that are integrals get
    /// dearer all the time, so they go no further than it takes to be sure of that.
    fn has_long_been_level(&self) -> bool {
        let holds = |pair: &[Rung<T, S>]| {
            law::is_level_within(
                pair[1].density / pair[0].density,
                pair[0].doubt + pair[1].doubt + epsilons(LEVEL_ROUNDINGS),
            )
        };
        self.rungs.len() * self.route.bits.unsigned_abs() as usize >= LONG_WAY_BITS
            && self.rungs[self.rungs.len() / 2..].windows(2).all(holds)
    }

    /// Whether the densities are tiny only through the distance, while the integrand still grows.
    fn has_underflowed(&self, before: &Rung<T, S>, last: &Rung<T, S>) -> bool {
        self.route.is_inward()
            && last.density < T::min_positive_value()
            && last.height() > before.height()
            && self.peak < T::min_positive_value().sqrt()
    }
}

/// The ladder of `f` from 1 toward 0 or infinity.
#[cfg(test)]
pub(super) fn ladder_of(
    f: impl Fn(f64) -> f64,
    bits: i32,
) -> Ladder<f64, crate::adaptive::sampling::One> {
    let route = Route {
        origin: 0.0,
        first: 2f64.powi(bits),
        bits,
        known_mass: 0.0,
        may_be_smooth: bits < 0,
    };
    crate::adaptive::sampling::with_sampler(f, |sampler| Ladder::climb(sampler, route)).unwrap()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_smooth_function_ends_the_climb_and_a_weak_power_does_not() {
        assert_eq!(ladder_of(f64::exp, -8).end, End::Smooth { from: 0 });
        assert_eq!(ladder_of(f64::sin, -8).end, End::Smooth { from: 1 });
        assert_eq!(ladder_of(|x| x.powf(-0.001), -8).end, End::Smooth { from: 0 });
        assert_eq!(ladder_of(|x| x.powf(-0.003), -8).end, End::Open);
        assert_eq!(ladder_of(|x| x.powf(0.75), -8).end, End::Open);
    }

    #[test]
    fn the_climb_stops_once_the_density_has_faded_but_not_too_soon() {
        assert_eq!(ladder_of(|x| x.powi(-2), 8).rungs.len(), 9);
        assert_eq!(ladder_of(|_| 0.0, 1).rungs.len(), 17);
        assert!(ladder_of(|x| x.powi(-9) + 1e-36 / x, 8).rungs.len() > 100);
    }

    #[test]
    fn densities_that_underflow_have_not_faded() {
        assert!(ladder_of(|x| 1e-320 * x.powf(-0.5), -8).rungs.len() > 100);
    }
}
