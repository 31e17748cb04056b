//! Finding the peaks of f from ln f, which shows the way to them from anywhere.

use crate::error::{Error, Result};
use crate::real::{GOLDEN_SHARE, Order, Real, compare, midpoint};
use crate::side::{Side, Sides};

/// Points that are spread evenly over a finite range.
const EVEN_POINTS: usize = 48;
/// A ray has two points for each doubling of the distance, this many each way. With fewer, a peak
/// could hide in the slope of one far nearer to the origin. Further on a
/// formula may be unsound, so the points thin out, and end once the integrand has faded.
const NEAR_STEPS: i32 = 48;
/// It has faded at this power of ε below the largest mass so far.
const FADED_POWER: f64 = 5.0;
/// The most local maxima that are followed up, the highest first.
const MOST_PEAKS: usize = 48;
/// The rays from a peak reach this many times as far as it lies from 0.
const AROUND: f64 = 4.0;
/// A close search has so many points for each bit, over so many bits on either side of 1.
const COMB_POINTS: usize = 128;
const COMB_BITS: usize = 20;
/// Each round may find a peak beside each one of the round before.
const ROUNDS: usize = 6;
/// A peak is located once its neighbours are within this of it, in the logarithm.
const FLAT: f64 = 0.5;
/// Enough for that between any two numbers.
const MOST_HALVINGS: usize = 300;
/// Between numbers of one sign and beyond this ratio, a search goes by their logarithms.
const WIDE_RATIO: f64 = 4.0;

/// Gives ln f, or an error once the budget is spent.
pub(super) type Logarithm<'f, T> = dyn FnMut(T) -> Result<T> + 'f;

#[derive(Clone, Copy, Debug)]
struct Sample<T> {
    x: T,
    /// It is −∞ where ln f is NaN or +∞, which is for the integrator to judge.
    log: T,
}

/// A place with much mass.
#[derive(Clone, Copy, Debug)]
pub(super) struct Peak<T> {
    pub x: T,
    width: T,
    /// The logarithm of the mass around it, roughly.
    pub log_mass: T,
}

struct Scan<'s, 'f, T> {
    log_f: &'s mut Logarithm<'f, T>,
    range: Sides<T>,
    break_points: &'s [T],
    samples: Vec<Sample<T>>,
    /// The points at which f is infinite.
    poles: Vec<T>,
    /// The largest logarithm of a height times a distance.
    most: T,
}

/// The peaks that may matter, the one with the most mass first. The search includes the `seeds`.
///
/// # Errors
/// [`Error::Divergent`] if the mass is largest at the last number on the way to an infinity.
pub(super) fn peaks<T: Real>(
    log_f: &mut Logarithm<'_, T>,
    range: Sides<T>,
    break_points: &[T],
    seeds: &[T],
) -> Result<Vec<Peak<T>>> {
    let mut scan = Scan {
        log_f,
        range,
        break_points,
        samples: Vec::new(),
        poles: Vec::new(),
        most: T::neg_infinity(),
    };
    scan.cover(seeds)?;
    if scan.samples.iter().any(|sample| {
        sample.log.is_infinite() && scan.may_sample(sample.x) && scan.is_near(sample.x)
    }) {
        scan.comb()?;
    }
    let mut peaks: Vec<Peak<T>> = Vec::new();
    for round in 1..=ROUNDS {
        let known = std::mem::replace(&mut peaks, scan.climb_all()?);
        let is_new = |peak: &&Peak<T>| {
            known.iter().all(|old| (old.x - peak.x).abs() > old.width + peak.width)
        };
        let new: Vec<_> = peaks.iter().filter(is_new).collect();
        if new.is_empty() || round == ROUNDS {
            break;
        }
        new.into_iter().try_for_each(|peak| scan.look_around(peak))?;
    }
    let samples = scan.in_order();
    // A slope up to a limit has no top, and a singular point has its mass far from its own.
    let heaviest = samples
        .windows(3)
        .map(|s| around([s[0], s[1], s[2]]))
        .reduce(|a, b| if b.log_mass > a.log_mass { b } else { a });
    let most = peaks.iter().fold(T::neg_infinity(), |most, peak| most.larger(peak.log_mass));
    peaks.extend(heaviest.filter(|peak| peak.log_mass > most + T::one()));
    peaks.sort_by(|a, b| compare(b.log_mass, a.log_mass));
    let most = peaks.first().map_or(most, |peak| peak.log_mass);
    peaks.retain(|peak| !is_outweighed(peak.log_mass, most));
    Ok(peaks)
}

fn is_outweighed<T: Real>(log_mass: T, most: T) -> bool {
    log_mass < most + T::of(FADED_POWER) * T::epsilon().ln()
}

/// The middle one of three samples, with the mass up to its nearer neighbour.
fn around<T: Real>([low, middle, high]: [Sample<T>; 3]) -> Peak<T> {
    let width = (middle.x - low.x).smaller(high.x - middle.x);
    Peak { x: middle.x, width, log_mass: middle.log + width.ln() }
}

fn between<T: Real>(a: T, b: T) -> T {
    let ratio = a / b;
    if ratio > T::zero() && ratio.larger(ratio.recip()) > T::of(WIDE_RATIO) && b != T::zero() {
        a.abs().sqrt() * b.abs().sqrt() * a.signum()
    } else {
        midpoint(a, b)
    }
}

impl<T: Real> Scan<'_, '_, T> {
    fn may_sample(&self, x: T) -> bool {
        self.range.low < x && x < self.range.high && !self.break_points.contains(&x)
    }

    fn take(&mut self, x: T) -> Result<Sample<T>> {
        let log = if self.may_sample(x) { (self.log_f)(x)? } else { T::nan() };
        let sample = Sample { x, log: if log.is_finite() { log } else { T::neg_infinity() } };
        self.samples.push(sample);
        self.poles.extend((log == T::infinity()).then_some(x));
        Ok(sample)
    }

    fn in_order(&mut self) -> Vec<Sample<T>> {
        self.samples.sort_by(|a, b| compare(a.x, b.x));
        self.samples.dedup_by(|a, b| a.x == b.x);
        self.samples.clone()
    }

    /// Follows up the highest local maxima among the samples so far.
    fn climb_all(&mut self) -> Result<Vec<Peak<T>>> {
        let samples = self.in_order();
        let is_top = |&i: &usize| {
            samples[i].log > samples[i - 1].log && samples[i].log >= samples[i + 1].log
        };
        let mut tops: Vec<usize> = (1..samples.len().saturating_sub(1)).filter(is_top).collect();
        tops.sort_by(|&a, &b| compare(samples[b].log, samples[a].log));
        let (mut peaks, mut taken) = (Vec::new(), Vec::<std::ops::Range<usize>>::new());
        for top in tops {
            if peaks.len() == MOST_PEAKS || taken.iter().any(|flat| flat.contains(&top)) {
                continue;
            }
            let peak = self.climb([samples[top - 1], samples[top], samples[top + 1]])?;
            // Samples are dense toward 0 and the limits, so the top may be far wider than their gaps.
            let is_flat = |sample: &&Sample<T>| (samples[top].log - sample.log).abs() < T::of(FLAT);
            let flat = top - samples[..top].iter().rev().take_while(is_flat).count()
                ..top + samples[top..].iter().take_while(is_flat).count();
            let width = peak.width.larger(samples[flat.end - 1].x - samples[flat.start].x);
            let is_same = (peak.x - samples[top].x).abs() <= peak.width;
            peaks.push(if is_same {
                Peak { width, log_mass: peak.log_mass + (width / peak.width).ln(), ..peak }
            } else {
                peak
            });
            taken.push(flat);
        }
        Ok(peaks)
    }

    /// Samples on rays from a `peak`, since another one nearby is part of the same slope from afar.
    fn look_around(&mut self, peak: &Peak<T>) -> Result<()> {
        let reach = (self.range.high - self.range.low)
            .smaller(peak.x.abs().larger(T::one()) * T::of(AROUND));
        let offsets =
            std::iter::successors(Some(peak.width.larger(reach * T::epsilon())), |&offset| {
                Some(offset * T::SQRT_2())
            });
        for offset in offsets.take_while(|&offset| offset < reach) {
            for x in [peak.x - offset, peak.x + offset] {
                if self.may_sample(x) {
                    self.take(x)?;
                }
            }
        }
        Ok(())
    }

    /// Samples the range evenly, and on rays from each finite limit, each break point and 0.
    fn cover(&mut self, seeds: &[T]) -> Result<()> {
        let Sides { low, high } = self.range;
        let share = |k: usize| T::of((k as f64 + GOLDEN_SHARE) / EVEN_POINTS as f64);
        let even = (0..EVEN_POINTS).map(|k| low * (T::one() - share(k)) + high * share(k));
        for x in even.filter(|x| x.is_finite()).chain(seeds.iter().copied()) {
            self.take(x)?;
        }
        let zero = Some(T::zero()).filter(|&zero| low < zero && zero < high);
        for origin in [low, high]
            .into_iter()
            .chain(zero)
            .chain(self.break_points.iter().copied())
            .filter(|x| x.is_finite())
        {
            for side in Side::BOTH {
                let room = self.range[side] - origin;
                let first = if room.is_finite() {
                    room * T::of(GOLDEN_SHARE)
                } else {
                    origin.abs().larger(T::one()) * T::of(1.0 + GOLDEN_SHARE) * side.outward()
                };
                self.follow(origin, first, T::FRAC_1_SQRT_2())?;
                if !room.is_finite()
                    && self.follow(origin, first * T::SQRT_2(), T::SQRT_2())?
                    && self.range[side].is_infinite()
                {
                    return Err(Error::Divergent { x: self.range[side].as_f64() });
                }
            }
        }
        Ok(())
    }

    /// Whether `x` is at an ordinary scale, and not just beside 0 or far out.
    fn is_near(&self, x: T) -> bool {
        let width = self.range.high - self.range.low;
        width.is_finite() || x.abs().log2().abs() < T::from_count(COMB_BITS)
    }

    /// Samples closely, for an ln f that is −∞ in places and shows no way there.
    fn comb(&mut self) -> Result<()> {
        let (Sides { low, high }, count) = (self.range, 2 * COMB_BITS * COMB_POINTS);
        for share in (0..count).map(|k| T::of((k as f64 + GOLDEN_SHARE) / count as f64)) {
            let far = ((share + share - T::one()) * T::from_count(COMB_BITS)).exp2();
            let points = if (high - low).is_finite() {
                [low + (high - low) * share, T::nan()]
            } else {
                [-far, far]
            };
            for x in points {
                if self.may_sample(x) {
                    self.take(x)?;
                }
            }
        }
        Ok(())
    }

    /// Samples at distances from `origin` that change by this `ratio`. Tells whether the mass was
    /// still growing, and the largest of all, when the numbers ran out.
    fn follow(&mut self, origin: T, mut offset: T, ratio: T) -> Result<bool> {
        let (mut last, mut is_growing) = (T::neg_infinity(), false);
        for step in 0.. {
            if !self.may_sample(origin + offset) || offset.abs() < T::min_positive_value() {
                break;
            }
            let sample = self.take(origin + offset)?;
            if is_growing && self.poles.last() == Some(&sample.x) {
                break;
            }
            let log_mass = sample.log + offset.abs().ln();
            let is_rising = log_mass > last;
            (is_growing, last, self.most) =
                (log_mass > self.most, log_mass, self.most.larger(log_mass));
            if step >= NEAR_STEPS && !is_rising && is_outweighed(log_mass, self.most) {
                break;
            }
            offset *= ratio.powi(1 + (2 * (step / NEAR_STEPS)).pow(2));
        }
        Ok(is_growing)
    }

    /// Closes in on the top between the outer two of three samples.
    fn climb(&mut self, [mut low, mut top, mut high]: [Sample<T>; 3]) -> Result<Peak<T>> {
        for _ in 0..MOST_HALVINGS {
            let inner = [between(low.x, top.x), between(top.x, high.x)];
            if top.log - low.log.smaller(high.log) < T::of(FLAT)
                || inner.iter().all(|x| [low.x, top.x, high.x].contains(x))
            {
                break;
            }
            let (left, right) = (self.take(inner[0])?, self.take(inner[1])?);
            (low, top, high) = if left.log > top.log && left.log >= right.log {
                (low, left, top)
            } else if right.log > top.log {
                (top, right, high)
            } else {
                (
                    if left.x == top.x { low } else { left },
                    top,
                    if right.x == top.x { high } else { right },
                )
            };
        }
        let pole = self.poles.iter().find(|&&pole| low.x <= pole && pole <= high.x);
        Ok(Peak {
            x: pole.copied().unwrap_or(top.x),
            width: high.x - low.x,
            log_mass: top.log + (high.x - low.x).ln(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LINE: Sides<f64> = Sides::new(f64::NEG_INFINITY, f64::INFINITY);

    fn found(log_f: impl Fn(f64) -> f64, range: Sides<f64>) -> Result<Vec<Peak<f64>>> {
        peaks(&mut |x| Ok(log_f(x)), range, &[], &[])
    }

    #[test]
    fn a_peak_is_found_to_its_width_at_any_scale() {
        for (at, width) in [(3.0, 1e-9), (-7e80, 1e70), (1e-200, 1e-205)] {
            let [peak] = found(|x| -((x - at) / width).abs(), LINE).unwrap()[..] else {
                panic!("{at}")
            };
            assert!((peak.x - at).abs() < width && (peak.log_mass - f64::ln(width)).abs() < 2.0);
        }
    }

    #[test]
    fn a_peak_is_kept_unless_another_outweighs_it() {
        let count = |lower: f64| {
            found(|x| f64::max(-x * x, -lower - (x - 500.0).powi(2)), LINE).unwrap().len()
        };
        assert_eq!([count(170.0), count(190.0)], [2, 1]);
    }

    #[test]
    fn a_formula_is_not_followed_to_where_it_cancels() {
        assert!(found(|x| x * x - (x + 1.0).powi(2), Sides::new(0.0, f64::INFINITY)).is_ok());
        assert!(matches!(found(|x| x, LINE), Err(Error::Divergent { .. })));
    }
}
