//! A table as the fits take it: real numbers of size 1 with equal noise, in the order of the sites.

use super::transform::{part, parts};
use crate::error::{Error, Result};
use crate::real::{Real, Scalar, max_modulus};

/// The normal equations give a sum of squares to about 10⁻¹⁶ of the values'. Noise must show above that,
/// so its variance counts as at least this share of their sum of squares.
const LEAST_VARIANCE_SHARE: f64 = 1e-14;
/// In a narrow type the rows are no better than this many roundings, so the noise is no less.
const LEAST_NOISE_ROUNDINGS: f64 = 16.0;

pub(super) struct Data {
    /// Each value times its weight, over the unit: the real parts, and then any imaginary ones.
    pub values: Vec<f64>,
    /// The least deviation over each site's own.
    pub weights: Vec<f64>,
    pub unit: f64,
    /// The sum of the squares of `values`.
    pub total: f64,
    /// The variance of each, if it was given.
    pub variance: Option<f64>,
    pub least_variance: f64,
}

impl Data {
    /// From the `values` and any `deviations`, both in the order of the sites.
    pub fn new<T: Real, V: Scalar<T>>(values: &[V], deviations: Option<&[f64]>) -> Result<Self> {
        let least = deviations.map(|all| all.iter().copied().fold(f64::INFINITY, f64::min));
        let weights = match deviations.zip(least) {
            Some((all, least)) => all.iter().map(|deviation| least / deviation).collect(),
            None => vec![1.0; values.len()],
        };
        let of_part = |index| values.iter().zip(&weights).map(move |(&y, w)| part(y, index) * w);
        let mut values = Vec::from_iter((0..parts::<T, V>()).flat_map(of_part));
        let unit = max_modulus::<f64, _>(&values).max(least.unwrap_or(0.0)).max(f64::MIN_POSITIVE);
        values.iter_mut().for_each(|value| *value /= unit);
        let total = crate::sum::weighted_sum(&values, &values);
        if !total.is_finite() {
            return Err(Error::Unrepresentable { what: "the table, as f64," });
        }
        let rounding =
            (LEAST_NOISE_ROUNDINGS * T::epsilon().as_f64()).powi(2) / values.len() as f64;
        let least_variance =
            (LEAST_VARIANCE_SHARE.max(rounding) * total).max(f64::MIN_POSITIVE.sqrt());
        let variance = least.map(|least| (least / unit).powi(2).max(least_variance));
        Ok(Self { values, weights, unit, total, variance, least_variance })
    }

    pub fn count(&self) -> f64 {
        self.values.len() as f64
    }

    /// What is left of the values by `fitted` ones, which have no weights yet.
    pub fn residuals(&self, fitted: &[f64]) -> Vec<f64> {
        let pairs = self.values.iter().zip(fitted).zip(self.weights.iter().cycle());
        pairs.map(|((value, fitted), weight)| value - fitted * weight).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn noise_is_never_taken_for_less_than_the_fit_can_tell() {
        let wide = Data::new(&[3.0_f64; 100], Some(&[1e-30; 100])).unwrap();
        assert!((wide.variance.unwrap().sqrt() / 1e-6 - 1.0).abs() < 1e-12);
        let narrow = Data::new(&[3.0_f32; 100], None).unwrap();
        assert_eq!(narrow.least_variance.sqrt() as f32, 16.0 * f32::EPSILON);
    }
}
