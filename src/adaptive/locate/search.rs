//! Looking for what no sample has shown: when all so far were zero, or all were equal.

use std::f64::consts::PI;

use crate::adaptive::sampling::{Cut, NODES, Row, Sampler, Store, not_finite};
use crate::error::{Error, Result};
use crate::real::{GOLDEN_SHARE, Order, Real, midpoint};

/// Half of the logarithmic points lie within this many binary orders of the range's own scale.
const SPREAD_BITS: f64 = 14.0;
/// On an infinite range the even points go this far: enough to find a Gaussian of unit width.
const EVEN_REACH: f64 = 2e6;
/// Beyond this many times its own scale, an infinite range is extreme. x⁵⁰ overflows there.
const ORDINARY_REACH: f64 = 1e6;
/// A round that finds more points than this has found all that it needs.
const MOST_FINDS: usize = 64;
/// The rounds that count from the first find on. The second shows other bumps of a like width.
const FINDING_ROUNDS: usize = 2;
/// The points in the scan of an integrand that has looked constant. They find any pulse of 0.5%, and
/// nearly any train that is on for 1% of the time.
const SCAN: usize = 20 * NODES;

#[derive(Clone, Copy)]
pub(crate) enum Search {
    /// For points at which the integrand is not zero, with at `most` so many evaluations.
    Mass { most: usize },
    /// For points of a finite range at which it differs from its value in the middle.
    Departures,
}

impl Search {
    /// New cuts between the increasing `cuts`, in no order.
    #[cold]
    pub fn run<T: Real, S: Store>(
        self,
        sampler: &mut Sampler<'_, T, S>,
        cuts: &[Cut<T, S>],
    ) -> Result<Vec<Cut<T, S>>> {
        match self {
            Self::Mass { most } => mass(sampler, cuts, most),
            Self::Departures => departures(sampler, cuts[0].x, cuts[cuts.len() - 1].x),
        }
    }
}

/// A half line along which points are spread evenly in the logarithm of the distance.
#[derive(Clone, Copy)]
struct Ray<T> {
    origin: T,
    direction: T,
}

/// Points that are even over the range, and as many again on rays from each finite limit and from 0.
struct Pattern<T> {
    a: T,
    b: T,
    rays: Vec<Ray<T>>,
}

impl<T: Real> Pattern<T> {
    fn new(a: T, b: T) -> Self {
        let up = |origin| Ray { origin, direction: T::one() };
        let down = |origin| Ray { origin, direction: -T::one() };
        let mut rays: Vec<_> =
            [up(a), down(b)].into_iter().filter(|ray| ray.origin.is_finite()).collect();
        if a < T::zero() && T::zero() < b {
            rays.extend([up(T::zero()), down(T::zero())]);
        }
        Self { a, b, rays }
    }

    /// The points of a round with `count` on each ray. Doubling that gives points between them.
    fn points(&self, count: usize) -> impl Iterator<Item = T> {
        let (a, b, reach) = (self.a, self.b, T::of(EVEN_REACH));
        let low = if a.is_finite() { a } else { b.smaller(T::zero()) - reach };
        let high = if b.is_finite() { b } else { a.larger(T::zero()) + reach };
        let even = shares(count * self.rays.len())
            .map(move |share| low * T::of(1.0 - share) + high * T::of(share));
        let along = move |ray: Ray<T>, share: f64| {
            let bits = T::of(SPREAD_BITS * (PI * (share - 0.5)).tan());
            let distance = if (b - a).is_finite() {
                (b - a) * (-bits.abs()).exp2()
            } else {
                ray.origin.abs().larger(T::one()) * bits.exp2()
            };
            ray.origin + ray.direction * distance
        };
        even.chain(
            self.rays
                .iter()
                .flat_map(move |&ray| shares(count).map(move |share| along(ray, share))),
        )
    }

    /// Whether `x` is at a scale where a formula may overflow though the integrand is zero.
    fn is_at_extreme_scale(&self, x: T) -> bool {
        let ends = [self.a, self.b].into_iter().filter(|end| end.is_finite());
        let width = self.b - self.a;
        let scale = if width.is_finite() {
            width
        } else {
            ends.fold(T::one(), |scale, end| scale.larger(end.abs()))
        };
        let (near, distance) =
            (scale * T::epsilon().sqrt(), (x - self.a).smaller(self.b - x).smaller(x.abs()));
        distance <= near || (!width.is_finite() && x.abs() > scale * T::of(ORDINARY_REACH))
    }
}

/// The odd multiples of a step in [0, 1), shifted off the round numbers.
fn shares(count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |i| ((i as f64 + 0.5) / count as f64 + GOLDEN_SHARE).fract())
}

/// Whether a find survives being weighted. The very edge of a bump is lost to underflow.
pub(crate) fn is_firm<T: Real>(height: T) -> bool {
    height > T::min_positive_value().sqrt()
}

/// Half of the budget is left for the integral.
fn mass<T: Real, S: Store>(
    sampler: &mut Sampler<'_, T, S>,
    cuts: &[Cut<T, S>],
    most: usize,
) -> Result<Vec<Cut<T, S>>> {
    let (a, b) = (cuts[0].x, cuts[cuts.len() - 1].x);
    let pattern = Pattern::new(a, b);
    let is_new = |x: T| a < x && x < b && cuts.iter().all(|cut| cut.x != x);
    let reserve = sampler.remaining - most.min(sampler.remaining / 2);
    let mut finds: Vec<Cut<T, S>> = Vec::new();
    let (mut count, mut finding_rounds, mut overflow) = (1, 0, None);
    while sampler.remaining >= reserve + 2 * count * pattern.rays.len()
        && finding_rounds < FINDING_ROUNDS
    {
        for x in pattern.points(count).filter(|&x| is_new(x)) {
            let cut = Cut::sampled(sampler, x)?;
            if cut.witness.is_none() && !pattern.is_at_extreme_scale(x) {
                let flags = sampler.value_with_flags(x)?.1;
                if flags.is_some_and(|flags| !flags.overflow && !flags.underflow) {
                    return Err(not_finite(x));
                }
                overflow = overflow.filter(|&other: &T| other.abs() < x.abs()).or(Some(x));
            }
            if cut.height() > T::zero() && finds.len() < MOST_FINDS {
                finds.push(cut);
            }
        }
        if finds.len() == MOST_FINDS || finds.iter().any(|find| is_firm(find.height())) {
            finding_rounds += 1;
        }
        count *= 2;
    }
    // Zeros beside an overflow may be its doing, as those of x³⁰⁰e⁻ˣ/300! are.
    if let (Some(x), true) = (overflow, finds.is_empty()) {
        return Err(Error::Overflow { x: x.as_f64(), readings: None });
    }
    for x in mirror_images(&finds).into_iter().filter(|&x| is_new(x)) {
        finds.extend(Some(Cut::sampled(sampler, x)?).filter(|cut| cut.height() > T::zero()));
    }
    Ok(finds)
}

/// A bump often has a mirror image, which the points may have missed.
fn mirror_images<T: Real, S: Store>(finds: &[Cut<T, S>]) -> Vec<T> {
    finds.iter().map(|find| -find.x).collect()
}

fn departures<T: Real, S: Store>(
    sampler: &mut Sampler<'_, T, S>,
    low: T,
    high: T,
) -> Result<Vec<Cut<T, S>>> {
    let mut finds = Vec::new();
    if sampler.remaining <= 2 * SCAN {
        return Ok(finds);
    }
    let level = sampler.value(midpoint(low, high))?;
    let (mut samples, mut was_level) = (S::filled([T::zero(); NODES], sampler.width), true);
    for first in (0..SCAN).step_by(NODES) {
        // Each point lies elsewhere in its cell, so that no period fits their spacing.
        let share = |k: usize| {
            (k as f64 + (((k + 1) * (k + 1)) as f64 * GOLDEN_SHARE).fract()) / SCAN as f64
        };
        let points: Row<T> = std::array::from_fn(|i| low + (high - low) * T::of(share(first + i)));
        sampler.sample(&points, samples.as_flattened_mut())?;
        for (i, x) in points.into_iter().enumerate() {
            let is_level = samples.iter().zip(level.iter()).all(|(g, &level)| g[i] == level);
            if was_level && !is_level && low < x && x < high {
                finds.push(Cut::sampled(sampler, x)?);
            }
            was_level = is_level;
        }
    }
    Ok(finds)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adaptive::sampling::with_sampler;

    const INF: f64 = f64::INFINITY;
    const MASS: Search = Search::Mass { most: 1 << 18 };

    fn finds(search: Search, f: impl Fn(f64) -> f64, a: f64, b: f64) -> Result<Vec<f64>> {
        let cuts = with_sampler(f, |sampler| search.run(sampler, &[a, b].map(Cut::bare)))?;
        Ok(cuts.iter().map(|cut| cut.x).collect())
    }

    #[test]
    fn a_far_bump_is_found_with_its_mirror_image() {
        let found = finds(MASS, |x| (-(x.abs() - 1.5e6).powi(2)).exp(), -INF, INF).unwrap();
        assert!(!found.is_empty() && found.iter().all(|x| found.contains(&-x)));
    }

    #[test]
    fn a_broad_bump_ends_the_search_soon() {
        assert!((2..=12).contains(&finds(MASS, |_| 1.0, 0.0, 1.0).unwrap().len()));
        assert_eq!(finds(MASS, |_| 1e-160, 0.0, 1.0).unwrap().len(), MOST_FINDS);
    }

    #[test]
    fn a_missing_value_is_forgiven_only_at_an_extreme_scale() {
        let below = |edge: f64| finds(MASS, |x| if x < edge { f64::NAN } else { 0.0 }, 0.0, 1.0);
        assert!(below(1e-8).is_ok() && below(1e-7).is_err());
    }

    #[test]
    fn the_scan_gives_one_cut_for_each_pulse() {
        let pulses = |x: f64| f64::from((0.1..0.11).contains(&x) || (0.7..0.9).contains(&x));
        assert_eq!(finds(Search::Departures, pulses, 0.0, 1.0).unwrap().len(), 2);
    }
}
