//! The integral over a zone, from slices of the sound stretch before it.

use super::fading;
use super::limits::Layout;
use super::noise::Meter;
use super::path::{Path, Terrain, precedes};
use super::series::{Series, Term};
use super::{Flaw, Zone};
use crate::adaptive::panel::Panel;
use crate::adaptive::sampling::{Cut, Sampler, Store, Vector, size};
use crate::adaptive::tail::{is_calm, slice};
use crate::error::{Error, Result};
use crate::real::{Order, Real, epsilons};

/// A zone is good enough with this share of the tolerance on the mass before it. The integral may
/// be much less than that mass.
const SHARE: f64 = 1e-3;
/// It is left out if it is bounded by this share, which costs next to nothing to demand.
const NEGLIGIBLE_SHARE: f64 = 1e-6;
/// Slices are taken this many at a time, back from the frontier, and more once there are many.
const BATCH: usize = 8;
/// A panel's error is about seven deviations of its noise. This share of it counts. Tuned.
const NOISE_SHARE: f64 = 0.4;
/// The best of hundreds of estimates may look this many times better than it is. Tuned.
const LUCK: f64 = 2.5;
/// The rounding of a slice's integral, in epsilons of its mass.
const SLICE_ROUNDINGS: f64 = 1.0;
/// A singular point may be this many roundings off the origin.
const DRIFT_ROUNDINGS: f64 = 2.0;
/// An earlier slice whose error is more than this many times a later one's has more than noise in it.
const NOISE_SCATTER: f64 = 8.0;
/// The noise of the slice at a frontier is below this share of it.
const LOUDEST: f64 = 0.1;
/// Any formula may lose this many roundings.
const PLAIN_ROUNDINGS: f64 = 1e4;
/// An extrapolation that is good to this share shows that the integral converges.
const CONVINCING: f64 = 0.01;

/// How slices are laid.
#[derive(Clone, Copy)]
enum Stride {
    /// So many bits each, which makes a geometric series of a power.
    Bits(f64),
    /// This share of the frontier's distance from the origin each, which makes one of an exponential.
    Even(f64),
}

/// The strides in the order in which they are tried, each with its most slices. The short one is for
/// a formula that loses its digits quickly, and the long one for a power that barely converges.
const TRIALS: [(Stride, usize); 4] = [
    (Stride::Bits(1.0), 56),
    (Stride::Even(1.0 / 32.0), 40),
    (Stride::Bits(0.25), 40),
    (Stride::Bits(8.0), 16),
];
/// Neighbouring slices are also joined in groups of these sizes.
const GROUPS: [usize; 3] = [1, 2, 4];

/// The last place at which a formula can be used.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frontier<T> {
    pub path: Path<T>,
    pub flaw: Flaw,
    pub x: T,
    /// A point up to which the relative error of the formula is below `noise`.
    pub sound: T,
    pub noise: T,
}

impl<T: Real> Frontier<T> {
    /// The zone beyond.
    ///
    /// # Errors
    /// [`Error::Divergent`] if the sound stretch says so.
    pub fn bridge<S: Store>(
        &self,
        sampler: &mut Sampler<'_, T, S>,
        terrain: &Terrain<T>,
    ) -> Result<Zone<T, S>> {
        let path = &self.path;
        let enough = terrain.allowance(self.x, path.limit);
        let bound = fading::bound(sampler, path, self.x, sampler.aim * T::of(NEGLIGIBLE_SHARE))?;
        let mut best = self.zone(bound.start, sampler.zeros(), bound.error);
        // Beyond the fold lies the other half of the range, which is another piece's business.
        if bound.is_negligible || bound.error < enough || (sampler.is_folded && !path.is_inward) {
            return Ok(best);
        }
        let trials = TRIALS
            .into_iter()
            .map(|(stride, most)| self.improve(sampler, (stride, most), enough, &mut best));
        // The slices of an integrand that overflows as a whole do so too.
        let outcome = { trials }.find(|outcome| *outcome != Ok(false)).transpose();
        if outcome.as_ref().is_err_and(|cause| !matches!(cause, Error::Unrepresentable { .. })) {
            return outcome.map(|_| best);
        }
        let converges = best.error < size(&best.value) * T::of(CONVINCING);
        if !converges
            && !path.is_truncated()
            && self.flaw != Flaw::Spacing
            && fading::diverges_before(sampler, path, self.sound, self.noise)?
            && (Meter { sampler, path: *path, anchor: self.sound }).is_sound_before()?
        {
            return Err(Error::Divergent { x: path.limit.as_f64() });
        }
        outcome.map(|_| best)
    }

    fn zone<S: Store>(&self, start: T, value: Vector<T, S>, error: T) -> Zone<T, S> {
        let Path { limit, origin, .. } = self.path;
        Zone { start, limit, origin, value, error, flaw: self.flaw, frontier: self.x }
    }

    /// The point so many strides before the frontier, if it lies in the room that there is.
    fn before(&self, stride: Stride, count: usize) -> Option<T> {
        let (path, count) = (&self.path, T::from_count(count));
        let x = match stride {
            Stride::Bits(bits) => path.shift(self.x, -T::of(bits) * count),
            Stride::Even(_) if path.is_inward => return None,
            Stride::Even(share) => self.x - (self.x - path.origin) * T::of(share) * count,
        };
        (x.is_finite() && precedes(path.wall, x, path.toward)).then_some(x)
    }

    fn strides_to_limit(&self, stride: Stride) -> T {
        match stride {
            Stride::Bits(bits) => self.path.bits(self.x, self.path.limit) / T::of(bits),
            Stride::Even(share) => {
                (self.path.limit - self.x) / ((self.x - self.path.origin) * T::of(share))
            }
        }
    }

    /// Replaces `best` by any better zone that this `stride` gives, and tells whether that is good enough.
    fn improve<S: Store>(
        &self,
        sampler: &mut Sampler<'_, T, S>,
        (stride, most): (Stride, usize),
        enough: T,
        best: &mut Zone<T, S>,
    ) -> Result<bool> {
        let (mut slices, mut least) = (Vec::new(), T::infinity());
        while slices.len() < most && self.extend(sampler, stride, &mut slices)? {
            let zones =
                GROUPS.into_iter().filter_map(|group| self.extrapolate(&slices, stride, group));
            let Some(zone) = zones.reduce(|a, b| if b.error < a.error { b } else { a }) else {
                continue;
            };
            if zone.error >= least {
                break;
            }
            least = zone.error;
            let mass = slices.iter().fold(size(&zone.value), |sum, slice| sum + slice.mass);
            if zone.error < best.error {
                *best = zone;
            }
            if least <= enough.larger(mass * sampler.aim * T::of(SHARE)) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Adds a batch of earlier `slices` at their end, and tells whether there were any.
    fn extend<S: Store>(
        &self,
        sampler: &mut Sampler<'_, T, S>,
        stride: Stride,
        slices: &mut Vec<Panel<T, S>>,
    ) -> Result<bool> {
        let count = slices.len();
        let origin = matches!(stride, Stride::Bits(_)).then_some(self.path.origin);
        for index in count..count + BATCH.max(count / BATCH / 2 * BATCH) {
            let (Some(late), Some(early)) =
                (self.before(stride, index), self.before(stride, index + 1))
            else {
                break;
            };
            // Under a wave, slices follow no law.
            if early == late
                || sampler
                    .wave
                    .is_some_and(|wave| !is_calm(wave.frequency, early - self.path.limit))
            {
                break;
            }
            // The law must lead to the last sound value. A step may lie between that and the slice's nodes.
            let is_last = index == 0 && self.flaw == Flaw::Overflow;
            let late = if is_last { Cut::sampled(sampler, late)? } else { Cut::bare(late) };
            slice(slices, sampler, origin, Cut::bare(early), late)?;
            if !self.is_plain(slices) {
                slices.pop();
                break;
            }
        }
        Ok(slices.len() > count)
    }

    /// Whether the last of the `slices` is smooth, or has no more than the noise that the flaw
    /// explains. A feature in it would pass for noise, and be extrapolated over.
    fn is_plain<S: Store>(&self, slices: &[Panel<T, S>]) -> bool {
        let [later @ .., slice] = slices else { return true };
        let share = |slice: &Panel<T, S>| slice.error / slice.mass;
        let recent = later.iter().rev().take(2).map(share).reduce(T::larger);
        let explained = match self.flaw {
            Flaw::Overflow => T::zero(),
            _ => recent.map_or(T::of(LOUDEST), |recent| recent * T::of(NOISE_SCATTER)),
        };
        !slice.is_troubled() || share(slice) <= explained.larger(epsilons(PLAIN_ROUNDINGS))
    }

    /// The best zone from the `slices`, which run back from the frontier, joined in groups.
    fn extrapolate<S: Store>(
        &self,
        slices: &[Panel<T, S>],
        stride: Stride,
        group: usize,
    ) -> Option<Zone<T, S>> {
        let mut value = slices.get(2 * group)?.value.clone();
        let bits = if let Stride::Bits(bits) = stride {
            Some(T::of(bits) * T::from_count(group))
        } else {
            None
        };
        let layout = Layout { bits, more: self.strides_to_limit(stride) / T::from_count(group) };
        let series_of = |component: usize| {
            let mut terms: Vec<_> =
                slices.chunks_exact(group).rev().map(|chunk| term(chunk, component)).collect();
            even_out(&mut terms);
            Series::new(&terms, layout)
        };
        let mut all: Vec<_> = (0..value.len()).map(series_of).collect();
        let count = slices.len() / group;
        let (kept, mut error) = loop {
            let error =
                |kept: usize| all.iter().fold(T::zero(), |sum, series| sum + series.error(kept));
            let best = (0..=count)
                .map(|kept| (kept, error(kept)))
                .reduce(|a, b| if b.1 < a.1 { b } else { a });
            let (kept, error) = best.filter(|best| best.1.is_finite())?;
            let mut parts = value.iter_mut().zip(&mut all);
            if parts.all(|(part, series)| series.rest(kept).map(|rest| *part = rest).is_some()) {
                break (kept, error);
            }
        };
        // Refining the noisy slices before would gain nothing, so they are part of the zone.
        let mut start = (count - kept) * group;
        let loudest = slices.get(start)?.error * T::of(NOISE_SCATTER);
        for slice in
            slices[start..].iter().take_while(|slice| slice.is_noisy() && slice.error <= loudest)
        {
            value.iter_mut().zip(slice.value.iter()).for_each(|(sum, &part)| *sum += part);
            (start, error) = (start + 1, error.hypot(noise_of(slice)));
        }
        Some(self.zone(self.before(stride, start)?, value, error * T::of(LUCK)))
    }
}

/// Raises each noise that is below its neighbours'. The best estimate is otherwise the one whose noise
/// looks small by chance.
fn even_out<T: Real>(terms: &mut [Term<T>]) {
    let roots: Vec<T> = terms.iter().map(|term| term.noise.sqrt()).collect();
    for k in 1..terms.len() {
        let around = roots.get(k + 1).map_or(T::zero(), |&next| roots[k - 1] * next);
        terms[k].noise = terms[k].noise.larger(around);
    }
}

fn noise_of<T: Real, S: Store>(slice: &Panel<T, S>) -> T {
    let share = if slice.is_troubled() { T::of(NOISE_SHARE) } else { T::one() };
    slice.error * share
        + slice.doubt.error
        + slice.noise.larger(epsilons::<T>(SLICE_ROUNDINGS) * slice.mass)
}

fn term<T: Real, S: Store>(slices: &[Panel<T, S>], component: usize) -> Term<T> {
    let zero = Term { value: T::zero(), noise: T::zero(), drift: T::zero() };
    slices.iter().fold(zero, |sum, slice| {
        // A component that is zero throughout has no share in the others' noise.
        let is_zero = slice.samples[component].iter().all(T::is_zero);
        Term {
            value: sum.value + slice.value[component],
            noise: if is_zero { sum.noise } else { sum.noise.hypot(noise_of(slice)) },
            drift: sum.drift + T::of(DRIFT_ROUNDINGS) * slice.drift,
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adaptive::sampling::with_sampler;
    use crate::side::{Side, Sides};

    /// Asserts that the zone from `x` to `limit` has the integral that the `primitive` gives.
    fn assert_bridged(f: fn(f64) -> f64, primitive: fn(f64) -> f64, x: f64, limit: f64) {
        let path = Path { origin: 0.0, toward: Side::High, is_inward: false, wall: 0.0, limit };
        let frontier = Frontier { path, flaw: Flaw::Overflow, x, sound: x, noise: 1e-13 };
        let zone = with_sampler(f, |sampler| {
            frontier.bridge(sampler, &Terrain::bare(Sides::new(0.0, limit)))
        })
        .unwrap();
        let exact = primitive(limit) - primitive(zone.start);
        assert!(
            (zone.value[0] - exact).abs() <= zone.error + 8.0 * f64::EPSILON * exact
                && zone.error < 1e-9 * exact,
            "{x:e}"
        );
    }

    #[test]
    fn powers_and_exponentials_are_carried_on_to_any_limit() {
        let inf = f64::INFINITY;
        assert_bridged(|x| (1.0 + x).powf(-1.5), |x| -2.0 / (1.0 + x).sqrt(), 1e4, inf);
        assert_bridged(|x| x.powf(-1.001), |x| -1e3 * x.powf(-0.001), 1e99, inf);
        assert_bridged(|x| (-x / 500.0).exp(), |x| -500.0 * (-x / 500.0).exp(), 700.0, inf);
        assert_bridged(f64::recip, f64::ln, 1e30, 1e40);
    }
}
