//! Whether what a fit leaves looks like the noise that it assumed.
//!
//! Each test is set so that sound data fail it about once in 10,000 tables, and so that a fault too small
//! to matter passes however many samples show it.

use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::Range;

use super::data::Data;
use crate::linalg::{dot, strongest_wave};

/// A sum of squares is too large at this many of its own deviations above its mean.
const EXCESS_DEVIATIONS: f64 = 4.5;
/// The same for the correlation of neighbours. Fitting makes that negative, so less is enough.
const CORRELATION_DEVIATIONS: f64 = 3.5;
/// The largest of many normal numbers is too large if its chance is about this.
const RARE: f64 = 1e-4;
/// A variance counts as too large only from this multiple on, and a correlation from the next.
const LEAST_EXCESS: f64 = 1.5;
const LEAST_CORRELATION: f64 = 0.15;
/// A wave counts from this share of the variance on.
const LEAST_WAVE_SHARE: f64 = 0.05;
/// Residuals are cut off at this many deviations in the search for a pattern, so that no outlier makes one.
const CLIPPED: f64 = 3.0;
/// The noise near a sample is read from this many, to a fifth or so.
const NEIGHBOURS: usize = 32;
/// The noise is uneven if it is this many times the usual in one of so many parts of the table.
const UNEVEN_RATIO: f64 = 3.0;
const PARTS: usize = 16;
/// The median distance between two normal numbers, in their deviation.
const MEDIAN_STEP: f64 = 0.954;

pub(super) struct Residuals<'d> {
    data: &'d Data,
    values: Vec<f64>,
    /// The samples, less the parameters.
    freedom: f64,
    /// The variance that they show.
    pub variance: f64,
    /// Each over its deviation: the largest of that shown, that given, and that of its neighbours.
    scaled: Vec<f64>,
}

impl<'d> Residuals<'d> {
    pub fn new(data: &'d Data, values: Vec<f64>, parameters: f64) -> Self {
        let freedom = (data.count() - parameters).max(1.0);
        let variance = (dot(&values, &values) / freedom).max(data.least_variance);
        let (least, mut scaled) =
            (variance.max(data.variance.unwrap_or(0.0)).sqrt(), values.clone());
        for run in scaled.chunks_mut(NEIGHBOURS) {
            let deviation =
                if run.len() < NEIGHBOURS / 2 { least } else { least.max(scatter(run)) };
            run.iter_mut().for_each(|value| *value /= deviation);
        }
        Self { data, values, freedom, variance, scaled }
    }

    /// Their deviation over the given one, if that cannot be right.
    pub fn excess(&self) -> Option<f64> {
        let ratio = self.variance / self.data.variance?;
        is_excessive(ratio, self.freedom).then(|| ratio.sqrt())
    }

    /// Whether they, or the noise that was given, are too small for the fit to tell from its rounding.
    pub fn are_too_small(&self) -> bool {
        self.data.total > 0.0
            && self.data.variance.unwrap_or(self.variance) <= self.data.least_variance
    }

    /// The deviation in the noisiest part over the usual one, if that is far from 1.
    pub fn unevenness(&self) -> Option<f64> {
        let parts = self.values.chunks_exact(NEIGHBOURS.max(self.values.len() / PARTS));
        let mut deviations = Vec::from_iter(parts.map(scatter));
        deviations.sort_by(f64::total_cmp);
        let (worst, usual) = (deviations.last()?, deviations[(deviations.len() - 1) / 2]);
        let ratio =
            worst / usual.max(self.data.variance.unwrap_or(self.data.least_variance).sqrt());
        (ratio > UNEVEN_RATIO).then_some(ratio)
    }

    /// The residual that is too large for its noise.
    pub fn outlier(&self) -> Option<usize> {
        let (index, size) = largest(&self.scaled);
        (size > rare_size(self.scaled.len())).then_some(index)
    }

    /// The run that leans most to one side, if neighbours lean together more than noise does, or there is a wave.
    pub fn pattern(&self) -> Option<Range<usize>> {
        let mut sums =
            Vec::from_iter(self.scaled.iter().map(|value| value.clamp(-CLIPPED, CLIPPED)));
        let (count, parameters) = (sums.len(), self.data.count() - self.freedom);
        let correlation = dot(&sums[1..], &sums[..count - 1]) / count as f64;
        // Fisher's transform keeps the limit below 1 on a short table.
        let limit = (CORRELATION_DEVIATIONS / (count as f64).sqrt()).tanh();
        let mut is_found =
            correlation > LEAST_CORRELATION.max(limit) || holds_a_wave(&sums, parameters);
        let (mut length, mut worst) = (1, (0.0, 0..count));
        // Sums over runs from every start, which double in length. Those of noise keep a variance of 1.
        while 4 * length <= count {
            sums = sums.iter().zip(&sums[length..]).map(|(a, b)| (a + b) * FRAC_1_SQRT_2).collect();
            length *= 2;
            let ((start, size), runs) = (largest(&sums), (count / length) as f64);
            // A lean within the fit's own uncertainty is no fault. A constraint leaves one.
            let allowed = length as f64 * parameters / count as f64;
            is_found |= size - allowed.sqrt() > rare_size(count)
                || is_excessive(dot(&sums, &sums) / sums.len() as f64 - allowed, runs);
            if size > worst.0 {
                worst = (size, start..start + length);
            }
        }
        is_found.then_some(worst.1)
    }
}

/// Whether one frequency stands out of `values` whose variance is 1, by more than so many `parameters` leave in doubt.
fn holds_a_wave(values: &[f64], parameters: f64) -> bool {
    let count = values.len() as f64;
    strongest_wave(values) > (count / RARE).ln().max(0.5 * LEAST_WAVE_SHARE * count).max(parameters)
}

/// The deviation of the noise in a `run`, from the median step. A trend or an outlier hardly moves it.
fn scatter(run: &[f64]) -> f64 {
    let mut steps = Vec::from_iter(run.windows(2).map(|pair| (pair[1] - pair[0]).abs()));
    let middle = steps.len() / 2;
    *steps.select_nth_unstable_by(middle, f64::total_cmp).1 / MEDIAN_STEP
}

/// The index and the modulus of the largest.
fn largest(values: &[f64]) -> (usize, f64) {
    let index = super::group::largest_at(values);
    (index, values[index].abs())
}

/// What the largest of so many normal numbers rarely exceeds.
fn rare_size(count: usize) -> f64 {
    (2.0 * (count as f64 / RARE).ln()).sqrt()
}

/// Whether a mean square with so many degrees of `freedom` is too large for 1. Its cube root is nearly
/// normal (Wilson and Hilferty).
fn is_excessive(mean_square: f64, freedom: f64) -> bool {
    let variance = 2.0 / (9.0 * freedom);
    mean_square > LEAST_EXCESS
        && mean_square.cbrt() - 1.0 + variance > EXCESS_DEVIATIONS * variance.sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::noise;

    /// Nearly normal, with a variance of 1.
    fn normal(index: usize) -> f64 {
        (0..12).map(|k| noise(12 * index + k)).sum::<f64>() / 2.0
    }

    /// Whether there is an excess, unevenness, an outlier and a pattern.
    fn findings(count: usize, residual: impl Fn(usize) -> f64) -> [bool; 4] {
        let data = Data::new(&vec![1.0; count], Some(&vec![1.0; count])).unwrap();
        let own = Residuals::new(&data, (0..count).map(residual).collect(), 0.0);
        [
            own.excess().is_some(),
            own.unevenness().is_some(),
            own.outlier().is_some(),
            own.pattern().is_some(),
        ]
    }

    #[test]
    fn noise_passes_every_test() {
        for table in 0..500 {
            for count in [8, 16, 200] {
                assert_eq!(findings(count, |i| normal(200 * table + i)), [false; 4], "{table}");
            }
        }
        assert_eq!(findings(50_000, |i| 1.1 * normal(i) + 0.05 * normal(i + 1)), [false; 4]);
    }

    #[test]
    fn each_fault_fails_its_own_test() {
        assert_eq!(findings(400, |i| 1.4 * normal(i)), [true, false, false, false]);
        assert_eq!(
            findings(400, |i| normal(i) * if i < 32 { 4.0 } else { 0.3 })[1..],
            [true, false, false]
        );
        assert_eq!(
            findings(400, |i| if i == 77 { 8.0 } else { normal(i) }),
            [false, false, true, false]
        );
        let bump = |i: usize| if (128..160).contains(&i) { 1.5 } else { 0.0 };
        assert_eq!(findings(4000, |i| normal(i) + bump(i)), [false, false, false, true]);
        assert_eq!(findings(40, |i| 1.4 * (i as f64 / 2.0).sin()), [false, false, false, true]);
        assert!(findings(16, |i| (i as f64 / 3.0 - 2.5).tanh() * 1.2)[3]);
        for step in [1.3, 2.0, std::f64::consts::PI] {
            assert!(findings(200, |i| (step * i as f64).cos() + 0.5 * normal(i))[3], "{step}");
        }
    }
}
