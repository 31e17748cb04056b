//! Summing a series whose later terms are ever noisier.
//!
//! Each number of terms and each law gives an estimate of the sum. Early ones
//! suffer from truncation and late ones from noise. The best is taken, provided that all later terms
//! bear it out.

use super::limits::{Laws, Layout, sums};
use crate::adaptive::tail::epsilon::Column;
use crate::real::{Order, Real, epsilons};

/// An estimate is judged with those before it, this many in all.
const JUDGED_ESTIMATES: usize = 4;
/// Estimates whose changes shrink by less than this ratio are not converging.
const SLOWEST_SETTLING: f64 = 0.9;
/// The safety factor on the changes that are still to come.
const SAFETY: f64 = 2.0;
/// A later estimate may be off by this many times its noise.
const OUTLIER: f64 = 3.0;
/// An estimate whose noise is above this share of what it adds says nothing.
const MOST_NOISE: f64 = 0.1;
/// The sums' own rounding, in epsilons.
const ROUNDINGS: f64 = 4.0;
/// Terms whose ratio is within this many roundings of 1 are level. Rounded exponents do the rest.
const LEVEL_ROUNDINGS: f64 = 1e3;
/// Terms whose 1/(1 − ratio) gains more than this each time converge only like a logarithm.
const LEAST_CREEP: f64 = 0.02;
/// That gain falls at least to this share each time if it is only a correction to a power.
const PASSING_CREEP: f64 = 0.9;

#[derive(Clone, Copy, Debug)]
pub(super) struct Term<T> {
    pub value: T,
    pub noise: T,
    /// What it may be off besides, if the singular point is a rounding away from the origin.
    pub drift: T,
}

/// An estimate from the first few terms.
#[derive(Clone, Copy, Debug)]
struct Entry<T> {
    /// The sum, less that of all the terms.
    limit: T,
    noise: T,
    /// The noise with the drift.
    slack: T,
    error: T,
}

pub(super) struct Series<T> {
    /// For each number of terms, their sum less that of all.
    sums: Column<T>,
    /// A row for each law, with an entry for each number of terms.
    entries: Vec<Entry<T>>,
}

impl<T: Real> Series<T> {
    pub fn new(terms: &[Term<T>], layout: Layout<T>) -> Self {
        let shaken = |by: &dyn Fn(&Term<T>) -> T| -> Column<T> {
            let signs = [T::one(), -T::one()].into_iter().cycle();
            terms.iter().zip(signs).map(|(term, sign)| term.value + sign * by(term)).collect()
        };
        let values = shaken(&|_| T::zero());
        let noise: Column<T> = terms.iter().map(|term| term.noise / term.value.abs()).collect();
        let (laws, sums) = (Laws::new(&values, &noise, layout), sums(&values));
        // Each estimate adds to the terms before it, so what later ones are shaken by must not count.
        let moved = |by: &dyn Fn(&Term<T>) -> T| {
            let values = shaken(by);
            (laws.limits(&values), self::sums(&values))
        };
        let (noisy, drifted) = (moved(&|term| term.noise), moved(&|term| term.noise + term.drift));
        let entry = |(index, limit): (usize, T)| {
            let k = index % sums.len();
            let rounding = epsilons::<T>(ROUNDINGS) * (limit.abs() + sums[k].abs());
            let own = terms[k.saturating_sub(1)].noise;
            let off = |(limits, moved): &(Vec<T>, Column<T>)| {
                T::infinity().smaller(
                    ((limits[index] - moved[k]) - (limit - sums[k])).abs() + own + rounding,
                )
            };
            Entry { limit, noise: off(&noisy), slack: off(&drifted), error: T::infinity() }
        };
        let mut entries: Vec<_> = laws.limits(&values).into_iter().enumerate().map(entry).collect();
        let count = entries.len() / sums.len();
        // A high order is far from linear, so one shake may move it little. But it cannot be steadier
        // than the first order is on the earliest terms that it uses.
        for law in 1..laws.epsilon_orders(count) {
            for k in 2 * law..sums.len() {
                let (least, entry) =
                    (entries[k - 2 * law].noise, &mut entries[law * sums.len() + k]);
                (entry.noise, entry.slack) = (entry.noise.larger(least), entry.slack.larger(least));
            }
        }
        for k in JUDGED_ESTIMATES..sums.len() {
            let is_endless = layout.more.is_infinite();
            let slow = if is_endless { slow_share(&terms[..k]) } else { T::zero() };
            for (law, row) in entries.chunks_exact_mut(sums.len()).enumerate() {
                let (rest, judged) = (row[k].limit - sums[k], &row[k + 1 - JUDGED_ESTIMATES..=k]);
                if !judged[0].limit.is_nan() && (!is_endless || is_decaying(terms, k, rest)) {
                    row[k].error = T::infinity().smaller(
                        row[k].noise
                            + truncation(judged)
                            + (slow + laws.doubt(law, count)) * rest.abs(),
                    );
                }
            }
        }
        Self { entries, sums }
    }

    fn entry(&self, law: usize, count: usize) -> &Entry<T> {
        &self.entries[law * self.sums.len() + count]
    }

    fn best_law(&self, count: usize) -> Option<usize> {
        let error = |law: usize| self.entry(law, count).error;
        (0..self.entries.len() / self.sums.len())
            .reduce(|best, next| if error(next) < error(best) { next } else { best })
    }

    /// The error of the best estimate from the first `count` terms.
    pub fn error(&self, count: usize) -> T {
        self.best_law(count).map_or(T::infinity(), |law| self.entry(law, count).error)
    }

    /// What the series adds after `count` terms by that estimate. If later terms contradict it, it
    /// is struck out instead.
    pub fn rest(&mut self, count: usize) -> Option<T> {
        let law = self.best_law(count)?;
        if self.is_borne_out(law, count) {
            return Some(self.entry(law, count).limit - self.sums[count]);
        }
        self.entries[law * self.sums.len() + count].error = T::infinity();
        None
    }

    /// Whether later estimates by the same law agree, and those by the simplest draw nearer. A high
    /// order would absorb a part that grows, such as the trace of a singular point nearby.
    fn is_borne_out(&self, law: usize, count: usize) -> bool {
        let chosen = self.entry(law, count);
        let gap = |law: usize, k: usize| (self.entry(law, k).limit - chosen.limit).abs();
        let exceeds = |law: usize, k: usize, allowed: T| {
            let later = self.entry(law, k);
            later.slack < T::of(MOST_NOISE) * (later.limit - self.sums[k]).abs()
                && gap(law, k) > allowed + chosen.error + T::of(OUTLIER) * later.slack
        };
        let mut nearest = T::infinity();
        (count - 1..self.sums.len()).all(|k| {
            nearest = nearest.smaller(gap(0, k - 1).larger(gap(0, k - 2)));
            !exceeds(0, k, nearest) && (k <= count || !exceeds(law, k, T::zero()))
        })
    }
}

/// Whether the `terms` fall from the first `count` on, and the `rest` continues those. A divergent
/// series has an ε limit too.
fn is_decaying<T: Real>(terms: &[Term<T>], count: usize, rest: T) -> bool {
    let ([.., before, last], later) = terms.split_at(count) else { return false };
    last.value.abs() <= before.value.abs()
        && rest * last.value.signum() >= T::zero()
        && rest.abs() * epsilons(LEVEL_ROUNDINGS) <= last.value.abs()
        && later
            .iter()
            .all(|term| term.value.abs() - T::of(OUTLIER) * term.noise <= before.value.abs())
}

/// What is left to change after four estimates in a row.
fn truncation<T: Real>(entries: &[Entry<T>]) -> T {
    let [first, before, last]: [T; 3] =
        std::array::from_fn(|k| (entries[k + 1].limit - entries[k].limit).abs());
    // The last change may be small by chance.
    let change = last.larger(before * T::one().smaller(before / first));
    if change <= entries[3].noise {
        return change;
    }
    let ratio = change / before;
    if ratio < T::of(SLOWEST_SETTLING) {
        change * (T::one() + T::of(SAFETY) * ratio / (T::one() - ratio))
    } else {
        T::infinity()
    }
}

/// The share of the rest that any extrapolation misses, if the `terms` fall like a power of their index.
fn slow_share<T: Real>(terms: &[Term<T>]) -> T {
    let last = &terms[terms.len() - 4..];
    let lengths: [T; 3] =
        std::array::from_fn(|k| last[k].value / (last[k].value - last[k + 1].value));
    let (before, creep) = (lengths[1] - lengths[0], lengths[2] - lengths[1]);
    let blur = T::of(4.0) * lengths[2] * lengths[2] * last[3].noise / last[3].value.abs();
    if creep - blur > T::of(LEAST_CREEP) && creep + blur > before * T::of(PASSING_CREEP) {
        T::of(SAFETY) * creep / (T::one() - creep).larger(T::zero())
    } else {
        T::zero()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The best sum of a series from 24 terms, and its error.
    fn sum_of(term: impl Fn(f64) -> f64, noise: impl Fn(f64) -> f64, strides: f64) -> (f64, f64) {
        let wobble = |k: f64| (k * k).sin() * noise(k);
        let terms: Vec<_> = (0..24)
            .map(f64::from)
            .map(|k| Term { value: term(k) + wobble(k), noise: noise(k), drift: 0.0 })
            .collect();
        let mut series = Series::new(&terms, Layout { bits: None, more: strides });
        loop {
            let count =
                (0..=24).min_by(|&a, &b| series.error(a).total_cmp(&series.error(b))).unwrap();
            let error = series.error(count);
            if error.is_infinite() {
                return (f64::NAN, error);
            } else if let Some(rest) = series.rest(count) {
                return (terms[..count].iter().map(|term| term.value).sum::<f64>() + rest, error);
            }
        }
    }

    #[test]
    fn the_noisy_terms_are_left_out() {
        let (sum, error) =
            sum_of(|k| 0.8f64.powf(k) + 0.2f64.powf(k), |k| 1e-16 * 3f64.powf(k), f64::INFINITY);
        assert!((sum - 6.25).abs() <= error && error < 1e-9, "{sum} {error}");
    }

    #[test]
    fn a_series_that_ends_may_be_level_or_grow() {
        for (ratio, exact) in [(1.0, 30.0), (2.0, 2f64.powi(30) - 1.0)] {
            let (sum, error) =
                sum_of(|k| f64::powf(ratio, k), |k| 1e-16 * f64::powf(ratio, k), 6.0);
            assert!((sum / exact - 1.0).abs() < 1e-13 && error < 1e-11 * exact);
        }
    }

    #[test]
    fn a_growing_part_or_a_slow_fall_shows_in_the_error() {
        let infinite = |term: fn(f64) -> f64| sum_of(term, |k| 1e-16 * term(k), f64::INFINITY);
        assert_eq!(infinite(|k| 0.7f64.powf(k) + 1e-12 * 1.4f64.powf(k)).1, f64::INFINITY);
        assert_eq!(infinite(|k| (-1e-14 * k).exp()).1, f64::INFINITY);
        assert_eq!(infinite(|k| 1.1f64.powf(k)).1, f64::INFINITY);
        let (sum, error) = infinite(|k| 1.0 / ((k + 99.0) * (k + 100.0)));
        assert!(error.is_infinite() || (sum - 1.0 / 99.0).abs() <= error);
    }
}
