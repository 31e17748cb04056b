//! Whether an integrand oscillates for ever under a power law, and from where.

use crate::adaptive::sampling::{Sampler, Store, is_finite, size};
use crate::error::{Error, Result};
use crate::real::{Order, Real, epsilons};

/// Samples in one look at the integrand between r and 2r.
const LOOK: usize = 48;
/// The turning points in a look that show an oscillation, not just a bump.
const TURNS: usize = 6;
/// The envelope is checked at this many scales, over which the phase grows by nine decades.
const ENVELOPE_SCALES: usize = 6;
const ENVELOPE_RATIO: f64 = 64.0;
/// The sum of one look's sizes is within this logarithm of the envelope, and the phase that
/// it shows within this of the true one.
const ENVELOPE_SLACK: f64 = 1.0;
/// The most doublings in the search for the oscillation. Beyond them x has no digits left for a phase.
const MOST_DOUBLINGS: usize = 64;
/// Most oscillations show within this many.
const NEAR_DOUBLINGS: usize = 6;
/// The phase is measured with a step that changes the samples by less than this share of what any
/// larger one does. A step of a whole period changes them by more, even if the pace is nearly steady.
const SMALL_CHANGE: f64 = 0.08;
/// Samples so many apart differ by about as much as any two, whether a look holds few arches or many.
const LAGS: [usize; 3] = [1, 3, 6];
/// Steps shrink by this factor until one is that small.
const STEP_RATIO: f64 = 6.0;
/// A phase that grows more slowly than this power of r is that of a logarithm, which ladders handle.
const SLOWEST_PHASE: f64 = 0.2;

/// The way to a point, or to an infinity, from one side. Along it, r grows without bound: it is
/// |x|, or one over the distance from the point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Way<T> {
    pub limit: T,
    /// The sign of x, or of its offset from the point.
    sign: T,
}

impl<T: Real> Way<T> {
    /// The way to `limit` on which `x` lies.
    pub fn new(limit: T, x: T) -> Self {
        Self { limit, sign: if limit.is_finite() { (x - limit).signum() } else { limit.signum() } }
    }

    /// The way to the same point from its other side.
    pub fn mirrored(self) -> Option<Self> {
        self.limit.is_finite().then_some(Self { sign: -self.sign, ..self })
    }

    pub fn x(&self, r: T) -> T {
        if self.limit.is_finite() { self.limit + self.sign / r } else { self.sign * r }
    }

    /// It is negative off the way.
    pub fn r(&self, x: T) -> T {
        if self.limit.is_finite() { self.sign / (x - self.limit) } else { self.sign * x }
    }
}

/// An oscillation whose swings die down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Onset<T> {
    pub way: Way<T>,
    pub r: T,
    /// The power of r that the phase grows by.
    pub power: T,
    /// Whether the integral of the envelope converges.
    pub has_mass: bool,
}

/// Where the integrand starts to oscillate under a falling power law, from `r` on.
///
/// # Errors
/// [`Error::Divergent`] if it oscillates under one that does not fall.
pub(super) fn onset<T: Real, S: Store>(
    sampler: &mut Sampler<'_, T, S>,
    way: Way<T>,
    mut r: T,
) -> Result<Option<Onset<T>>> {
    let mut looker = Looker { sampler, way };
    let last = r * T::of(2.0).powi(MOST_DOUBLINGS as i32);
    for doublings in 0..MOST_DOUBLINGS {
        // What goes on for ever still swings at the far end, so one look there can save the rest.
        if doublings == NEAR_DOUBLINGS && looker.sizes(last)?.is_some_and(|sizes| !swings(&sizes)) {
            break;
        }
        let Some(sizes) = looker.sizes(r)? else { break };
        if swings(&sizes) {
            return looker.judge(r);
        }
        r *= T::of(2.0);
    }
    Ok(None)
}

struct Looker<'l, 'a, T: Real, S> {
    sampler: &'l mut Sampler<'a, T, S>,
    way: Way<T>,
}

impl<T: Real, S: Store> Looker<'_, '_, T, S> {
    /// Samples of the integrand in r, between `r` and twice that, if all are finite. The points' cubes
    /// are even, so that no period fits their spacing.
    fn look(&mut self, r: T) -> Result<Option<Vec<T>>> {
        let radii: Vec<T> = (0..LOOK)
            .map(|i| r * T::of((1.0 + (i as f64 + 0.3) / LOOK as f64 * 7.0).cbrt()))
            .collect();
        let points: Vec<T> = radii.iter().map(|&r| self.way.x(r)).collect();
        let mut samples = vec![T::zero(); LOOK * self.sampler.width];
        self.sampler.sample(&points, &mut samples)?;
        if self.way.limit.is_finite() {
            samples
                .iter_mut()
                .zip(radii.iter().cycle())
                .for_each(|(sample, &r)| *sample = *sample / r / r);
        }
        Ok(is_finite(&samples).then_some(samples))
    }

    fn sizes(&mut self, r: T) -> Result<Option<Vec<T>>> {
        let size = |samples: &[T], i: usize| {
            samples[i..].iter().step_by(LOOK).fold(samples[i].abs(), |sum, part| sum + part.abs())
        };
        Ok(self.look(r)?.map(|samples| (0..LOOK).map(|i| size(&samples, i)).collect()))
    }

    /// About r times the frequency there, which is at least `guess`. NaN if x has too few digits for it.
    fn phase(&mut self, r: T, guess: T) -> Result<T> {
        let Some(samples) = self.look(r)? else { return Ok(T::nan()) };
        let change = |other: &[T]| {
            samples.iter().zip(other).fold(T::zero(), |sum, (&a, &b)| sum + (a - b).abs())
        };
        let most =
            LAGS.into_iter().fold(T::zero(), |most, lag| most.larger(change(&samples[lag..])));
        let mut step = T::of(SMALL_CHANGE) / guess;
        while step > epsilons(STEP_RATIO) {
            let Some(moved) = self.look(r + r * step)? else { break };
            let share = change(&moved) / most;
            if share < T::of(SMALL_CHANGE) {
                return Ok(share / step);
            }
            step /= T::of(STEP_RATIO);
        }
        Ok(T::nan())
    }

    /// Follows the phase and the envelope of an oscillation that starts at `r`.
    fn judge(&mut self, r: T) -> Result<Option<Onset<T>>> {
        let (first, wide) = (r + r, T::of(ENVELOPE_RATIO));
        let start = self.phase(first, wide)?;
        let rough_power = (self.phase(first * wide, start * T::of(2.0))? / start).ln() / wide.ln();
        if rough_power.is_nan() || rough_power < T::of(SLOWEST_PHASE) {
            return Ok(None);
        }
        let is_steady = (rough_power - T::one()).abs() * wide.ln() < T::of(ENVELOPE_SLACK);
        let step = wide.ln() / if is_steady { T::one() } else { rough_power };
        let mut logs = [T::zero(); ENVELOPE_SCALES];
        for (scale, log) in logs.iter_mut().enumerate() {
            let sizes = self.sizes(r * (step * T::from_count(scale + 1)).exp())?;
            *log = sizes.map_or(T::nan(), |sizes| size(&sizes).ln());
        }
        // The phase there has a few digits left even in a narrow type.
        let reach = (epsilons::<T>(1e3) * start)
            .recip()
            .ln()
            .smaller(wide.ln() * T::of(4.0))
            .larger(wide.ln());
        let span = reach * step / wide.ln();
        let gain = (self.phase(first * span.exp(), start * reach.exp() / wide)? / start).ln();
        let power =
            if (gain - span).abs() < T::of(ENVELOPE_SLACK) { T::one() } else { gain / span };
        // An arch has the area of the envelope over the frequency.
        let by_power = |power: T| -> [T; ENVELOPE_SCALES] {
            std::array::from_fn(|k| logs[k] + power * step * T::from_count(k))
        };
        if !is_a_power(&logs) || power.is_nan() {
            Ok(None)
        } else if falls(&by_power(T::one() - power)) {
            Ok(Some(Onset { way: self.way, r, power, has_mass: falls(&by_power(T::one())) }))
        } else if self.goes_on(r, logs[0])? {
            Err(Error::Divergent { x: self.way.limit.as_f64() })
        } else {
            Ok(None)
        }
    }

    /// Whether the integrand has not died away even where x has no digits left for the phase.
    fn goes_on(&mut self, r: T, log: T) -> Result<bool> {
        let sizes = self.sizes(r / T::epsilon() / T::epsilon())?;
        Ok(sizes.is_some_and(|sizes| size(&sizes) > log.exp() * T::epsilon() * T::epsilon()))
    }
}

fn swings<T: Real>(sizes: &[T]) -> bool {
    sizes.windows(3).filter(|s| (s[1] > s[0]) != (s[2] > s[1])).count() >= TURNS
}

/// Whether the `logs` of the envelope lie on a straight line.
fn is_a_power<T: Real>(logs: &[T]) -> bool {
    logs.iter().all(|log| log.is_finite())
        && logs.windows(3).all(|l| (l[0] + l[2] - l[1] - l[1]).abs() < T::of(ENVELOPE_SLACK))
}

fn falls<T: Real>(logs: &[T]) -> bool {
    logs[logs.len() - 1] < logs[0] - T::of(ENVELOPE_SLACK)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adaptive::sampling::with_sampler;

    fn onset_toward(limit: f64, f: impl Fn(f64) -> f64) -> Result<Option<Onset<f64>>> {
        with_sampler(f, |sampler| onset(sampler, Way::new(limit, 1.0), 1.0))
    }

    fn onset_of(f: impl Fn(f64) -> f64) -> Option<f64> {
        onset_toward(f64::INFINITY, f).unwrap().map(|onset| onset.r)
    }

    #[test]
    fn the_onset_is_where_a_look_holds_three_arches() {
        assert_eq!(onset_of(|x| x.sin() / x), Some(16.0));
        assert_eq!(onset_of(|x| (x / 1024.0).sin() / x), Some(16384.0));
        assert_eq!(onset_of(|x| 1.0 / (1.0 + (x - 100.0).powi(2))), None);
        assert_eq!(onset_toward(0.0, |x| x.recip().sin() / x).unwrap().unwrap().r, 16.0);
    }

    #[test]
    fn an_envelope_that_changes_its_law_has_none() {
        assert_eq!(onset_of(|x| x.sin() / (x * (1.0 + x * 1e-7))), None);
        assert_eq!(onset_of(|x| x.sin() / x * (-x * 1e-7).exp()), None);
        assert_eq!(onset_of(|x| x.sin() * (-x * 1e-20).exp()), None);
    }

    #[test]
    fn it_is_the_arches_that_must_shrink() {
        let power =
            |f: fn(f64) -> f64| onset_toward(f64::INFINITY, f).map(|onset| onset.unwrap().power);
        assert!((power(|x| (x * x).sin()).unwrap() - 2.0).abs() < 0.1);
        assert_eq!(power(|x| x.sin() / x.ln_1p()), Ok(1.0));
        for f in [f64::sin, |x: f64| x * (x * x).sin(), |x: f64| x.sqrt().sin() / x.powf(0.4)] {
            assert!(matches!(power(f), Err(Error::Divergent { .. })));
        }
    }
}
