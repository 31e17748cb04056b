//! The approach to a singular point or to infinity.
//!
//! A [`Tail`] first takes a *ladder*: single samples, its *rungs*, at distances from an *origin* that
//! shrink or grow by a fixed *stride*. [`climb`] takes them, [`law`] and [`ladder`] judge
//! them, and [`symptoms`] reports what may be the formula's doing. The tail then hands out one *slice* at a time: the panel between
//! two rungs. What lies beyond the slices is bounded by the ladder, or extrapolated from them by
//! [`epsilon`], whichever is surer.
//!
//! - A rung's *density* is |f| times the distance: what the integral gains for each factor of e.
//!   For a power of the distance, densities and slices are geometric sequences.
//! - The *decay* is the ratio of the last densities. *Creep* is its drift toward 1, which shows a
//!   logarithm.
//! - A rung's *blur* is its relative error.

mod climb;
pub(super) mod epsilon;
mod ladder;
mod law;
mod rung;
mod symptoms;

use smallvec::SmallVec;

use super::panel::Panel;
use super::sampling::{Cut, Sampler, Span, Store, Vector, WIDEST_BITS, Witness, size};
use crate::error::{Error, Result};
use crate::real::{Order, Real, epsilons, ulp};
use crate::side::Sides;
use climb::Route;
use epsilon::{Column, MOST_TERMS, Remainder};
pub(super) use ladder::TOO_CLOSE_TO_LIMITS;
use ladder::{End, Ladder};
pub(super) use rung::Rung;

/// Where the type has few numbers left before the origin, they are spread over this many slices:
/// enough for the highest order of extrapolation, and for rungs to check it by.
const FEWEST_SLICES: f64 = 12.0;
/// The stride that gets enough rungs in before inner integrals lose their digits, which is at about ε^½.
const SHORT_BITS: i32 = 2;
/// A ladder with fewer rungs shows no decay.
const FEWEST_RUNGS: usize = 2;
/// Rungs toward infinity lie at powers of two times this, or sin πx would look the same at all. It is
/// close enough to 1 for the first slice to have a common ratio.
const OFF_BEAT: f64 = 1.0 + 3.819_660_112_5e-9;
/// A witness within this share of a panel from its end lies before the first node.
const END_SHARE: f64 = 1e-3;
/// The rounding of a slice's integral, in epsilons of its mass.
const SLICE_ROUNDINGS: f64 = 2.0;
/// The error of a noisy slice is a matter of chance, and extrapolation favours the slices on which it
/// happens to look small. It counts this many times. Tuned.
const NOISE_CAUTION: f64 = 4.0;
/// The lowest order of extrapolation takes two slices, and one more to judge it by.
const SLICES_TO_EXTRAPOLATE: usize = 3;
/// A bound below this share of the tolerance on the first slice is good enough as it is.
const NEGLIGIBLE_SHARE: f64 = 0.01;
/// Within this phase of the limit, a wave is close to a power of the distance.
const CALM_PHASE: f64 = 0.1;
/// A higher order must cut the error to this share, since it may look better by chance.
const HIGHER_ORDER_GAIN: f64 = 0.5;

struct Slice<T: Real, S: Store> {
    value: Vector<T, S>,
    error: T,
}

/// Whether a tail may oscillate for ever.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Oscillation {
    Unseen,
    /// The rungs jump about, or a slice's samples do.
    Suspected,
    /// It has been looked into, or cannot be.
    Settled,
}

pub(crate) struct Tail<T: Real, S: Store> {
    ladder: Ladder<T, S>,
    /// The singular point, or an infinity.
    pub limit: T,
    /// Where the slices end, and the rest begins.
    pub reached: T,
    /// Slice k lies between rungs k and k + 1.
    slices: SmallVec<[Slice<T, S>; 6]>,
    pub oscillation: Oscillation,
    /// The integral beyond the slices.
    pub value: Vector<T, S>,
    pub error: T,
}

/// Appends the panel between two points on one side of `origin`.
#[inline(always)]
pub(super) fn slice<T: Real, S: Store>(
    panels: &mut Vec<Panel<T, S>>,
    sampler: &mut Sampler<'_, T, S>,
    origin: Option<T>,
    a: Cut<T, S>,
    b: Cut<T, S>,
) -> Result<()> {
    let span = Span::around(if sampler.wave.is_none() { origin } else { None }, a.x, b.x);
    let edges =
        if a.x < b.x { Sides::new(a.witness, b.witness) } else { Sides::new(b.witness, a.witness) };
    Panel::push(panels, sampler, span, edges, None)
}

/// Appends the widest slices from `near` toward `far`, on one side of `origin`, until one more could reach
/// that. Returns where they end.
pub(super) fn stride_toward<T: Real, S: Store>(
    panels: &mut Vec<Panel<T, S>>,
    sampler: &mut Sampler<'_, T, S>,
    origin: T,
    mut near: Cut<T, S>,
    far: T,
) -> Result<Cut<T, S>> {
    let widest = T::of(2.0).powi(widest_bits(sampler));
    loop {
        let ratio = (far - origin) / (near.x - origin);
        let step = ratio.smaller(widest).larger(widest.recip());
        if step == ratio {
            return Ok(near);
        }
        let next = Cut::sampled(sampler, origin + (near.x - origin) * step)?;
        slice(panels, sampler, Some(origin), near, next.clone())?;
        near = next;
    }
}

/// The binary orders that a slice may span. The rule integrates any moderate power over the most;
/// Filon's weights need linear panels, which cannot span more than a doubling.
pub(super) fn widest_bits<T: Real, S>(sampler: &Sampler<'_, T, S>) -> i32 {
    if sampler.wave.is_some() { 1 } else { WIDEST_BITS }
}

/// The way to `origin`, which has this `grain`, from this signed `length` away, in strides of at most `bits`.
fn route_toward<T: Real>(origin: T, grain: T, length: T, bits: i32) -> Route<T> {
    let route = |first, bits: i32| Route {
        origin,
        first,
        bits: -bits,
        known_mass: T::zero(),
        may_be_smooth: true,
    };
    if origin.is_zero() {
        return route(length / T::of(f64::from(1 << bits)), bits);
    }
    let bits = bits
        .min(((length.abs() / ulp(origin).larger(grain)).as_f64().log2() / FEWEST_SLICES) as i32)
        .max(1);
    // Powers of two add to the origin without rounding, so the slices are exactly similar.
    route((length.abs().log2().round() - T::of(bits.into())).exp2() * length.signum(), bits)
}

/// The factor on a slice's error.
fn caution<T: Real, S: Store>(slice: &Panel<T, S>) -> T {
    if slice.is_noisy() { T::of(NOISE_CAUTION) } else { T::one() }
}

/// Whether the slices nearer than this `distance` to a finite limit follow a law under a wave.
pub(super) fn is_calm<T: Real>(frequency: T, distance: T) -> bool {
    (frequency * distance).abs() < T::of(CALM_PHASE)
}

impl<T: Real, S: Store> Tail<T, S> {
    /// Covers the interval from `start` to the point `limit` with `panels`, and with a tail unless
    /// the integrand turns out to be smooth at the limit.
    pub fn inward(
        sampler: &mut Sampler<'_, T, S>,
        start: Cut<T, S>,
        limit: Cut<T, S>,
        panels: &mut Vec<Panel<T, S>>,
        tails: &mut Vec<Self>,
    ) -> Result<()> {
        let origin = limit.x;
        let (grain, length) = (sampler.grain_at(origin), start.x - origin);
        let mut ladder =
            Ladder::climb(sampler, route_toward(origin, grain, length, widest_bits(sampler)))?;
        if ladder.has_outrun(sampler) {
            ladder = Ladder::climb(sampler, route_toward(origin, grain, length, SHORT_BITS))?;
            if ladder.has_outrun(sampler) {
                ladder.end_early();
            }
        }
        if ladder.rungs.len() < FEWEST_RUNGS
            && matches!(ladder.end, End::Open)
            && sampler.grain > T::zero()
        {
            // A few grains show no law, and the panel's error says what they leave in doubt.
            slice(panels, sampler, None, start, Cut::bare(origin))?;
            panels.last_mut().into_iter().for_each(|panel| panel.is_refinable = false);
            return Ok(());
        }
        // A point at which the integrand is known, and toward which it is smooth, is no place for a flaw.
        let is_ordinary =
            limit.witness.as_ref().is_some_and(|witness| witness.x == origin && !origin.is_zero());
        if !(is_ordinary && matches!(ladder.end, End::Smooth { .. })) {
            ladder.report(sampler, &start);
        }
        let End::Smooth { from } = ladder.end else {
            return Self::start(sampler, ladder, start, origin, panels, tails);
        };
        let (mut outer, count) = (start.clone(), panels.len());
        for rung in &ladder.rungs[..=from] {
            slice(panels, sampler, Some(origin), outer, rung.cut())?;
            outer = rung.cut();
        }
        // The witness that raised the alarm stays, if it still lies in the gap at the end.
        let width = outer.x - origin;
        let witness = match limit.witness {
            Some(witness) if (witness.x - origin).abs() <= width.abs() * T::of(END_SHARE) => {
                Some(witness)
            }
            Some(_) => Witness::probe(sampler, origin, width)?,
            // Something has been located there, and the rungs may have stopped short of it.
            None => Witness::probe_deeply(sampler, origin, width)?,
        };
        slice(panels, sampler, None, outer, Cut { x: origin, witness })?;
        // The rungs of x·cos(1/x) settle as those of a straight line do. Only a panel shows the wave.
        if origin.is_zero() && panels.last().is_some_and(Panel::is_unresolved_wave) {
            panels.truncate(count);
            let route = route_toward(origin, grain, length, widest_bits(sampler));
            let ladder = Ladder::climb(sampler, Route { may_be_smooth: false, ..route })?;
            ladder.report(sampler, &start);
            return Self::start(sampler, ladder, start, origin, panels, tails);
        }
        Ok(())
    }

    /// Covers the half line from `start`, which is not zero, away from the origin.
    pub fn outward(
        sampler: &mut Sampler<'_, T, S>,
        start: Cut<T, S>,
        panels: &mut Vec<Panel<T, S>>,
        tails: &mut Vec<Self>,
    ) -> Result<()> {
        let known_mass =
            if sampler.wave.is_some() { T::zero() } else { start.height() * start.x.abs() };
        let route = |bits: i32| Route {
            origin: T::zero(),
            first: start.x * T::of(f64::from(1 << bits) * OFF_BEAT),
            bits,
            known_mass,
            may_be_smooth: false,
        };
        let mut ladder = Ladder::climb(sampler, route(widest_bits(sampler)))?;
        if ladder.is_cut_short() {
            // Formulas such as eˣ/(1 + eˣ)² overflow soon after they have ceased to matter.
            ladder = Ladder::climb(sampler, route(1))?;
            if ladder.has_outrun(sampler) {
                ladder.end_early();
            }
        }
        ladder.report(sampler, &start);
        let limit = T::infinity() * start.x.signum();
        Self::start(sampler, ladder, start, limit, panels, tails)?;
        // Rungs that are all negligible do not rule out a bump between them.
        match tails.last_mut() {
            Some(tail) if sampler.is_scout && !tail.is_exhausted() && tail.fault().is_none() => {
                tail.advance(sampler, panels)
            }
            _ => Ok(()),
        }
    }

    #[inline(always)]
    fn start(
        sampler: &mut Sampler<'_, T, S>,
        ladder: Ladder<T, S>,
        start: Cut<T, S>,
        limit: T,
        panels: &mut Vec<Panel<T, S>>,
        tails: &mut Vec<Self>,
    ) -> Result<()> {
        let reached = ladder.rungs.first().map_or(start.x, |first| first.x);
        if let Some(first) = ladder.rungs.first() {
            slice(panels, sampler, Some(ladder.origin), start, first.cut())?;
        }
        let (value, error) = (sampler.zeros(), ladder.bound(0));
        // Near any other point, the type has too few numbers to follow an oscillation.
        let oscillation = if sampler.wave.is_some() || !ladder.origin.is_zero() {
            Oscillation::Settled
        } else if law::is_irregular(ladder.alive()) {
            Oscillation::Suspected
        } else {
            Oscillation::Unseen
        };
        tails.reserve(1);
        tails.push(Self {
            oscillation,
            ladder,
            limit,
            reached,
            slices: SmallVec::new(),
            value,
            error,
        });
        Ok(())
    }

    pub fn is_exhausted(&self) -> bool {
        self.slices.len() + 1 >= self.ladder.rungs.len()
    }

    pub fn fault(&self) -> Option<Error> {
        self.ladder.fault(self.limit)
    }

    /// Whether the rungs keep to one law up to the last.
    pub fn keeps_one_law(&self) -> bool {
        self.ladder.holds_beyond(self.slices.len())
    }

    pub fn barely_converges(&self) -> bool {
        self.ladder.may_diverge()
    }

    /// Gives up the next slice to `panels`. The tail must not be exhausted.
    pub fn advance(
        &mut self,
        sampler: &mut Sampler<'_, T, S>,
        panels: &mut Vec<Panel<T, S>>,
    ) -> Result<()> {
        let is_calm =
            sampler.wave.is_none_or(|wave| is_calm(wave.frequency, self.reached - self.limit));
        let rungs = &self.ladder.rungs[self.slices.len()..];
        slice(panels, sampler, Some(self.ladder.origin), rungs[0].cut(), rungs[1].cut())?;
        let panel = &panels[panels.len() - 1];
        self.reached = rungs[1].x;
        if self.oscillation == Oscillation::Unseen
            && panel.is_unresolved_wave()
            && rungs[1].density > T::zero()
        {
            self.oscillation = Oscillation::Suspected;
        }
        let error = caution(panel) * (panel.error + panel.noise)
            + panel.doubt.error
            + epsilons::<T>(SLICE_ROUNDINGS) * panel.mass;
        self.slices.push(Slice { value: panel.value.clone(), error });

        self.value.fill(T::zero());
        self.error = self.ladder.bound(self.slices.len());
        if is_calm && self.is_worth_extrapolating(sampler.aim) {
            let (mut value, mut error) = (sampler.zeros(), self.ladder.slow_part());
            for (component, part) in value.iter_mut().enumerate() {
                let remainder = self.extrapolate(component);
                (*part, error) = (remainder.value, error + remainder.error);
            }
            if error < self.error {
                (self.value, self.error) = (value, error);
            }
        }
        Ok(())
    }

    fn is_worth_extrapolating(&self, aim: T) -> bool {
        let is_negligible =
            self.error < aim * T::of(NEGLIGIBLE_SHARE) * size(&self.slices[0].value);
        self.slices.len() >= SLICES_TO_EXTRAPOLATE
            && !is_negligible
            && self.ladder.holds_beyond(self.slices.len() - 1)
    }

    fn extrapolate(&self, component: usize) -> Remainder<T> {
        let latest = &self.slices[self.slices.len().saturating_sub(MOST_TERMS)..];
        let (terms, errors): (Column<T>, Column<T>) =
            latest.iter().map(|slice| (slice.value[component], slice.error)).unzip();
        // The last rung has none beyond it to be checked by, so there the one before stands in.
        let upto = self.slices.len().min(self.ladder.rungs.len() - 2);
        let disagreement = |order| self.ladder.disagreement(component, upto, order);
        if terms.iter().all(T::is_zero) {
            return Remainder { value: T::zero(), error: disagreement(1) };
        }
        let candidates = (1..).zip(epsilon::remainders(&terms, &errors));
        let best = candidates.reduce(|best, next| {
            if next.1.error < best.1.error * T::of(HIGHER_ORDER_GAIN) { next } else { best }
        });
        match best {
            Some((order, best)) if best.error < self.error => {
                Remainder { error: best.error + disagreement(order), ..best }
            }
            _ => Remainder { value: T::zero(), error: T::infinity() },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::sampling::with_sampler;
    use super::*;

    #[test]
    fn three_slices_of_a_power_give_the_rest_within_its_error() {
        with_sampler(
            |x| x.powf(-0.9),
            |sampler| {
                let (mut panels, mut tails) = (Vec::new(), Vec::new());
                Tail::inward(sampler, Cut::bare(1.0), Cut::bare(0.0), &mut panels, &mut tails)
                    .unwrap();
                let tail = &mut tails[0];
                for slices in 1..=3 {
                    tail.advance(sampler, &mut panels).unwrap();
                    assert!((tail.value[0] - 10.0 * tail.reached.powf(0.1)).abs() <= tail.error);
                    assert_eq!(tail.error < 1e-12, slices == 3);
                }
            },
        );
    }

    #[test]
    fn few_numbers_are_spread_over_twelve_strides() {
        assert_eq!(
            [0.0, 1.0, 1e9].map(|origin| route_toward(origin, 0.0, 1.0, 8).bits),
            [-8, -4, -1]
        );
        assert_eq!(route_toward(1.0, 0.0, -0.7, 8).first, -1.0 / 32.0);
    }

    #[test]
    fn a_wave_is_calm_only_close_to_a_finite_limit() {
        assert!(is_calm(100.0, -0.9e-3) && !is_calm(100.0, 1.1e-3) && !is_calm(0.0, f64::INFINITY));
    }
}
