//! Estimates of a series' sum from its first terms, under several laws.
//!
//! The ε algorithm takes any sum of geometric series, and pays for finding their ratios with twice
//! the terms and much amplified noise. Most formulas are a plain power times a power series, whose
//! ratios can be guessed. Richardson's extrapolation then does far better. A wrong guess only gives
//! estimates that do not settle.

use crate::adaptive::tail::epsilon::{Column, columns};
use crate::real::{Order, Real};

/// The highest order of the ε algorithm. Any higher one amplifies noise past use.
const EPSILON_ORDERS: usize = 4;
/// The most powers that Richardson's extrapolation removes.
const RICHARDSON_ORDERS: usize = 10;
/// The leading exponent is taken for a fraction with one of these denominators, if it is so close to
/// one that the odds of that are below [`COINCIDENCE`].
const DENOMINATORS: [f64; 4] = [2.0, 60.0, 100.0, 1000.0];
const COINCIDENCE: f64 = 1e-4;
/// Measuring it removes up to this many corrections.
const CORRECTIONS: usize = 4;
/// A smaller step between exponents than this is the slow change that a logarithm makes.
const LEAST_STEP: f64 = 0.25;
/// The step between exponents can be measured only roughly, and is taken for a multiple of one over this.
const STEP_PARTS: f64 = 20.0;
/// That step is measured on changes that are this many times their noise.
const CLEAR_CHANGE: f64 = 300.0;

/// What is known of how the terms were laid.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layout<T> {
    /// The bits that each spans, if they are all alike in the logarithm.
    pub bits: Option<T>,
    /// How many more the series has, which need not be a whole or a finite number.
    pub more: T,
}

/// The laws that are tried on one series.
pub(super) struct Laws<T> {
    more: T,
    guesses: Vec<Guess<T>>,
}

struct Guess<T> {
    /// Those of the geometric series that make up the terms.
    ratios: [T; RICHARDSON_ORDERS],
    /// The relative error of the leading exponent.
    doubt: T,
}

/// The power by which terms fall in the end.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Exponent<T> {
    value: T,
    error: T,
}

impl<T: Real> Laws<T> {
    /// For terms with these `values` and this relative `noise`.
    pub fn new(values: &[T], noise: &[T], layout: Layout<T>) -> Self {
        let mut guesses = Vec::new();
        if let Some(bits) = layout.bits.filter(|_| layout.more.is_infinite()) {
            let powers: Vec<T> =
                values.windows(2).map(|pair| (pair[0] / pair[1]).log2() / bits).collect();
            let noise: Vec<T> =
                noise.windows(2).map(|pair| (pair[0] + pair[1]) / (bits * T::LN_2())).collect();
            let guess = |exponent: &dyn Fn(T) -> T, doubt: T| Guess {
                ratios: std::array::from_fn(|k| (-bits * exponent(T::from_count(k))).exp2()),
                doubt,
            };
            let step = step(&powers, &noise, bits);
            let is_logarithm = step.is_some_and(|step| step <= T::of(LEAST_STEP));
            for step in [Some(T::one()), step.filter(|step| !is_logarithm && !step.is_one())]
                .into_iter()
                .flatten()
            {
                let Some(Exponent { value, error }) = leading(&powers, &noise, bits * step) else {
                    continue;
                };
                guesses.push(guess(&|k| value + k * step, error / value));
                if is_logarithm {
                    // The leading power then counts twice, and its exponent is hard to measure.
                    let whole = value.round().larger(T::one());
                    guesses.push(guess(&|k| whole + (k - T::one()).larger(T::zero()), T::zero()));
                }
            }
        }
        Self { more: layout.more, guesses }
    }

    /// For each law and order, a row of the limit as judged from no terms, one term, and so on. It is
    /// NaN where those are too few. The first row is that of a single geometric series.
    pub fn limits(&self, values: &[T]) -> Vec<T> {
        let sums = sums(values);
        let mut rows = Vec::with_capacity(
            sums.len() * (EPSILON_ORDERS + self.guesses.len() * RICHARDSON_ORDERS),
        );
        columns(&mut sums.clone(), EPSILON_ORDERS, |order, column| {
            rows.extend((0..2 * order).map(|_| T::nan()));
            rows.extend(column.iter().zip(2 * order..).map(|(&limit, k)| {
                if self.more.is_infinite() || values[k - 1].is_zero() {
                    return limit;
                }
                let (rate, left) = (
                    (values[k - 1] / values[k - 2]).ln(),
                    self.more + T::from_count(values.len() - k),
                );
                let rest = if order == 1 {
                    values[k - 1] * geometric_sum(rate, left)
                } else {
                    (sums[k] - limit) * (rate * left).exp_m1()
                };
                sums[k] + rest
            }));
        });
        for Guess { ratios, .. } in &self.guesses {
            let mut row = sums.clone();
            for &ratio in ratios {
                let gain = ratio / (T::one() - ratio);
                for k in (1..row.len()).rev() {
                    row[k] = row[k] + (row[k] - row[k - 1]) * gain;
                }
                row[0] = T::nan();
                rows.extend_from_slice(&row);
            }
        }
        rows
    }

    /// How many of so many `laws` are orders of the ε algorithm. They come first.
    pub fn epsilon_orders(&self, laws: usize) -> usize {
        laws - self.guesses.len() * RICHARDSON_ORDERS
    }

    /// The share of what it adds by which the row `law`, of so many, is off if its exponents are.
    pub fn doubt(&self, law: usize, laws: usize) -> T {
        let guess = law.checked_sub(self.epsilon_orders(laws));
        guess.map_or(T::zero(), |guess| self.guesses[guess / RICHARDSON_ORDERS].doubt)
    }
}

/// The sums of the first k `values`, less that of all.
pub(super) fn sums<T: Real>(values: &[T]) -> Column<T> {
    let mut sums = Column::from_elem(T::zero(), values.len() + 1);
    for k in (0..values.len()).rev() {
        sums[k] = sums[k + 1] - values[k];
    }
    sums
}

/// The sum of exp(`rate`·k) for k from 1 to `count`, which need not be whole.
fn geometric_sum<T: Real>(rate: T, count: T) -> T {
    if rate.is_zero() { count } else { -(rate * count).exp_m1() / (-rate).exp_m1() }
}

/// The power by which the `powers` between neighbouring terms settle, where that shows above their `noise`.
fn step<T: Real>(powers: &[T], noise: &[T], bits: T) -> Option<T> {
    let change = |k: usize| powers[k] - powers[k - 1];
    let last = (2..powers.len()).rfind(|&k| change(k).abs() > T::of(CLEAR_CHANGE) * noise[k])?;
    let step = (change(last - 1) / change(last)).log2() / bits;
    step.is_finite().then(|| (step * T::of(STEP_PARTS)).round() / T::of(STEP_PARTS))
}

/// The limit of the `powers`, whose corrections fall by multiples of so many `bits` each time.
fn leading<T: Real>(powers: &[T], noise: &[T], bits: T) -> Option<Exponent<T>> {
    let (mut powers, mut noise) = (powers.to_vec(), noise.to_vec());
    let mut best = Exponent { value: T::zero(), error: T::infinity() };
    for order in 0..=CORRECTIONS {
        let gain = ((bits * T::from_count(order + 1)).exp2() - T::one()).recip();
        for k in order + 2..powers.len() {
            let changes = (powers[k] - powers[k - 1]).abs() + (powers[k - 1] - powers[k - 2]).abs();
            let error = changes * gain.larger(T::one()) + noise[k];
            if error < best.error {
                best = Exponent { value: powers[k], error };
            }
        }
        for k in (1..powers.len()).rev() {
            powers[k] = powers[k] + (powers[k] - powers[k - 1]) * gain;
            noise[k] = noise[k] + (noise[k] + noise[k - 1]) * gain;
        }
    }
    (best.value > best.error).then(|| plain(best))
}

/// The exact fraction that an exponent surely stands for, or else the exponent itself.
fn plain<T: Real>(exponent: Exponent<T>) -> Exponent<T> {
    let sure = DENOMINATORS
        .map(T::of)
        .into_iter()
        .filter(|&parts| T::of(2.0) * exponent.error * parts < T::of(COINCIDENCE));
    let mut fractions = sure.map(|parts| (exponent.value * parts).round() / parts);
    fractions
        .find(|&value| (value - exponent.value).abs() <= exponent.error)
        .map_or(exponent, |value| Exponent { value, error: T::zero() })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn series(term: impl Fn(f64) -> f64) -> Vec<f64> {
        (0..16).map(|k| term(0.5f64.powi(k))).collect()
    }

    #[test]
    fn exponents_are_measured() {
        let powers = |term: fn(f64) -> f64| {
            Vec::from_iter(series(term).windows(2).map(|pair| (pair[0] / pair[1]).log2()))
        };
        let (plain, noise) = (powers(|d| d.cbrt() / (1.0 + d.powf(1.5))), [1e-15; 15]);
        assert_eq!(step(&plain, &noise, 1.0), Some(1.5));
        assert_eq!(leading(&plain, &noise, 1.5), Some(Exponent { value: 1.0 / 3.0, error: 0.0 }));
        assert!(step(&powers(|d| d * (d.ln() - 1.0)), &noise, 1.0).unwrap() <= LEAST_STEP);
    }

    #[test]
    fn a_fraction_is_believed_only_if_chance_would_hardly_give_it() {
        let error = |value, error| plain(Exponent { value, error }).error;
        assert_eq!([error(0.50001, 2e-5), error(0.50001, 3e-5)], [0.0, 3e-5]);
        assert_eq!(
            [error(0.123, 4e-8), error(0.123, 6e-8), error(0.1234, 4e-8)],
            [0.0, 6e-8, 4e-8]
        );
    }

    #[test]
    fn a_right_guess_needs_half_the_terms() {
        let values = series(|d| d.sqrt() * (1.0 + d + d * d));
        let exact: f64 = [0.5, 1.5, 2.5].map(|power| 1.0 / (1.0 - 0.5f64.powf(power))).iter().sum();
        let laws =
            Laws::new(&values, &[1e-15; 16], Layout { bits: Some(1.0), more: f64::INFINITY });
        let rows = laws.limits(&values);
        let is_exact =
            |row: &[f64], k: usize| (row[k] + values.iter().sum::<f64>() - exact).abs() < 1e-12;
        let needed = |row: &[f64]| (0..17).find(|&k| is_exact(row, k));
        assert_eq!(
            [2, EPSILON_ORDERS + 2].map(|row| needed(&rows[17 * row..])),
            [Some(6), Some(3)]
        );
    }
}
