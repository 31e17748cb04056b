//! From a symptom to a zone, or to the finding that the integrand is as its formula says.

use super::bridge::Frontier;
use super::edge::{self, Blame, Edge, Evidence, Height};
use super::noise::Meter;
use super::path::{Path, Terrain, direction, precedes};
use super::{Flaw, Zone, readings};
use crate::adaptive::sampling::{Anomaly, Sampler, Store, Symptom, not_finite, size};
use crate::error::{Error, Result};
use crate::real::{Real, epsilons, ulp};
use crate::side::Side;

/// The relative error of a formula up to where it overflows, in epsilons. A large power amplifies
/// that of x.
pub(super) const SOUND_ROUNDINGS: f64 = 1e3;
/// Slices toward a singular point end this many spacings of the type's numbers from it.
const CLOSEST: f64 = 4096.0;
/// A second look starts this share of the way back, so that its windows are others.
const SECOND_LOOK: f64 = 0.04;

pub(crate) struct Examiner<'e, 'a, T: Real, S> {
    pub sampler: &'e mut Sampler<'a, T, S>,
    /// Is called only if a symptom needs more than a glance.
    pub terrain: &'e dyn Fn() -> Terrain<T>,
    /// A density below this need not be followed further.
    pub negligible: T,
}

impl<T: Real, S: Store> Examiner<'_, '_, T, S> {
    /// The zone that explains the `symptom`, if there is one.
    ///
    /// # Errors
    /// If values are missing and no zone explains that, or the integral diverges in the zone.
    #[inline]
    pub fn examine(
        &mut self,
        Symptom { x, kind, weight }: Symptom<T>,
    ) -> Result<Option<Zone<T, S>>> {
        match kind {
            Anomaly::Missing => self.missing(x).map(Some),
            Anomaly::Drop { origin, before } => {
                let bracket = Edge { inside: before, outside: x };
                match edge::abrupt_end(self.sampler, origin, bracket, self.negligible)? {
                    Some(edge) => self.at_end(edge, Some(origin)),
                    None => Ok(None),
                }
            }
            Anomaly::Break { origin, before } => {
                let toward = direction(before, x);
                match self.frayed(x, toward, Some(origin), before)? {
                    // A verdict of divergence is at stake, and one look in a thousand misses noise.
                    None if weight.is_infinite() => {
                        let other = origin
                            + (x - origin)
                                * ((before - origin) / (x - origin)).powf(T::of(SECOND_LOOK));
                        self.frayed(other, toward, Some(origin), before)
                    }
                    zone => Ok(zone),
                }
            }
            Anomaly::Jump { next } => {
                let (low, high) =
                    (Evidence::take(self.sampler, x)?, Evidence::take(self.sampler, next)?);
                match (edge::blame(low, high, x), edge::blame(high, low, x)) {
                    (Blame::None, Blame::None) if high.size.is_zero() => {
                        self.underflowed(Edge { inside: x, outside: next }, high)
                    }
                    (Blame::None, Blame::None) => {
                        self.underflowed(Edge { inside: next, outside: x }, low)
                    }
                    (Blame::None, blame) => self.blamed(Edge { inside: next, outside: x }, blame),
                    (blame, _) => self.blamed(Edge { inside: x, outside: next }, blame),
                }
            }
            Anomaly::End { last } => self.frayed(last, direction(last, x), None, last),
            Anomaly::Relapse { before } => self.relapse(x, before).map(|()| None),
            Anomaly::Steps | Anomaly::Rounding { .. } => {
                match self.frayed(x, Side::Low, None, x)? {
                    None => self.frayed(x, Side::High, None, x),
                    zone => Ok(zone),
                }
            }
        }
    }

    /// The zone around `x`, where the integrand is not finite. It is entered from the side on which
    /// the integrand is larger.
    #[cold]
    fn missing(&mut self, x: T) -> Result<Zone<T, S>> {
        let terrain = (self.terrain)();
        let mut best: Option<(Edge<T>, T)> = None;
        for side in Side::BOTH {
            if let Some(edge) = edge::nearest_life(self.sampler, x, terrain.wall(x, side))? {
                let is_own_side = edge.inside.signum() == x.signum();
                let height = if is_own_side {
                    Height::take(self.sampler, edge.inside)?.size
                } else {
                    T::zero()
                };
                best = best.filter(|best| best.1 >= height).or(Some((edge, height)));
            }
        }
        let is_out_of_range = Evidence::take(self.sampler, x)?.is_out_of_range();
        let zone = match best {
            Some((edge, _)) if is_out_of_range => match self.at_end(edge, None)? {
                None => Some(self.overflowed(edge, Blame::Overflow)?),
                zone => zone,
            },
            Some((edge, _)) => self.at_end(edge, None)?,
            None if is_out_of_range => {
                return Err(Error::Overflow { x: x.as_f64(), readings: None });
            }
            None => None,
        };
        zone.filter(|zone| zone.holds(x)).ok_or_else(|| not_finite(x))
    }

    /// The zone beyond an `edge` at which the integrand dies.
    #[cold]
    fn at_end(&mut self, edge: Edge<T>, origin: Option<T>) -> Result<Option<Zone<T, S>>> {
        let toward = direction(edge.inside, edge.outside);
        let outside = Evidence::take(self.sampler, edge.outside)?;
        if let Some(zone) = self.underflowed(edge, outside)? {
            return Ok(Some(zone));
        }
        if let Some(zone) = self.frayed(edge.inside, toward, origin, edge.inside)? {
            return Ok(Some(zone));
        }
        match edge::blame(Evidence::take(self.sampler, edge.inside)?, outside, edge.inside) {
            Blame::None => Ok(None),
            blame => self.blamed(edge, blame),
        }
    }

    /// The zone beyond an `edge` that the flags `blame` on overflow, unless the values speak against that.
    #[cold]
    fn blamed(&mut self, edge: Edge<T>, blame: Blame) -> Result<Option<Zone<T, S>>> {
        match readings::weigh(self.sampler, &(self.terrain)(), edge, blame)? {
            (_, Blame::None) => Ok(None),
            // The reciprocal of a part may lose its digits to underflow before that part overflows.
            (edge, blame) => {
                let inside = self.start_of_digit_loss(edge)?.unwrap_or(edge.inside);
                self.overflowed(Edge { inside, ..edge }, blame).map(Some)
            }
        }
    }

    /// The zone from where a part starts to underflow, if that leads by steps to a zero `outside` the `edge`.
    fn underflowed(&mut self, edge: Edge<T>, outside: Evidence<T>) -> Result<Option<Zone<T, S>>> {
        if !outside.size.is_zero() || outside.flags.is_none_or(|flags| !flags.underflow) {
            return Ok(None);
        }
        let Some(inside) = self.start_of_digit_loss(edge)? else { return Ok(None) };
        self.overflowed(Edge { inside, ..edge }, Blame::Overflow).map(Some)
    }

    /// Where a part starts to underflow, if that has made the values noisy by the `edge`.
    fn start_of_digit_loss(&mut self, edge: Edge<T>) -> Result<Option<T>> {
        let (terrain, x, toward) =
            ((self.terrain)(), edge.inside, direction(edge.inside, edge.outside));
        let path =
            terrain.inward(x, terrain.landmark(x, toward)).unwrap_or(terrain.outward(x, toward, x));
        let Some(onset) = edge::onset_of_underflow(self.sampler, x, path.wall)? else {
            return Ok(None);
        };
        let mut meter = Meter { sampler: self.sampler, path, anchor: x };
        Ok(meter.is_noisy_before(path.bits(onset, x))?.then_some(onset))
    }

    #[cold]
    fn overflowed(&mut self, edge: Edge<T>, blame: Blame) -> Result<Zone<T, S>> {
        let (terrain, x, toward) =
            ((self.terrain)(), edge.inside, direction(edge.inside, edge.outside));
        let wall = terrain.wall(x, toward);
        let recovery = edge::recovery(self.sampler, edge, wall)?;
        let (limit, landmark) = (recovery.unwrap_or(wall), terrain.landmark(x, toward));
        // A stretch around a landmark is two zones, which meet there.
        let path = match terrain.inward(x, landmark) {
            Some(path) if !precedes(landmark, limit, toward) => Path { limit, ..path },
            Some(path) if recovery.is_some() || self.sampler.is_folded => path,
            _ => terrain.outward(x, toward, limit),
        };
        let frontier =
            Frontier { path, flaw: Flaw::Overflow, x, sound: x, noise: epsilons(SOUND_ROUNDINGS) };
        let mut zone = match frontier.bridge(self.sampler, &terrain) {
            Err(Error::Divergent { .. }) if blame == Blame::Unclear => {
                Err(Error::Overflow { x: x.as_f64(), readings: None })
            }
            outcome => outcome,
        }?;
        if recovery == Some(path.limit) {
            zone.error += Height::take(self.sampler, limit)?.size * (limit - x).abs();
        }
        if blame == Blame::Unclear {
            zone.error += size(&zone.value);
        }
        Ok(doubting_break_points(zone, &terrain))
    }
}

/// The caller has said that something happens at a break point, so a law may not hold past it.
pub(super) fn doubting_break_points<T: Real, S: Store>(
    mut zone: Zone<T, S>,
    terrain: &Terrain<T>,
) -> Zone<T, S> {
    if terrain.break_points.iter().any(|&x| x != zone.limit && zone.holds(x)) {
        zone.error += size(&zone.value);
    }
    zone
}

/// The zone beside a singular point that is not 0, on the side of `x`. Toward it every formula loses
/// digits, since x itself does.
pub(crate) fn beside_singular_point<T: Real, S: Store>(
    sampler: &mut Sampler<'_, T, S>,
    terrain: &Terrain<T>,
    point: T,
    x: T,
) -> Result<Option<Zone<T, S>>> {
    // Powers of two add to the point without rounding, so the slices are exactly similar.
    let x = point + (T::of(CLOSEST) * ulp(point)).log2().ceil().exp2() * (x - point).signum();
    let frontier =
        |path| Frontier { path, flaw: Flaw::Spacing, x, sound: x, noise: T::of(1.0 / CLOSEST) };
    terrain.inward(x, point).map(|path| frontier(path).bridge(sampler, terrain)).transpose()
}
