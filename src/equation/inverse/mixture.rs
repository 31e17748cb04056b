//! Many fits as one: their mean, and how far from it the truth may lie.

use super::fit::{Fit, Model};
use super::search::in_parallel;
use super::transform::SUPPORT;
use super::unseen::unseen_parts;
use crate::error::{Error, Result};
use crate::linalg::{Band, Cholesky, add_multiple, dot};
use crate::real::Real;

/// So many fits stand for all in the uncertainty. On a large basis they differ little, and fewer are taken:
/// as many as this much work allows, and at least two.
const MOST_DELEGATES: usize = 16;
const DELEGATES_WORK: f64 = 2e8;
/// So many stand for all in the number of parameters.
const COUNTED_DELEGATES: usize = 4;

/// Fits with weights that sum to 1, by increasing strength.
pub(super) struct Mixture<'f>(Vec<(&'f Fit, f64)>);

impl<'f> Mixture<'f> {
    /// Weighs each of the `fits` by its width, and by the exponential of its `score`.
    pub fn new(fits: &'f [(Fit, f64)], score: fn(&Fit) -> f64) -> Self {
        let best = fits.iter().map(|(fit, _)| score(fit)).fold(f64::NEG_INFINITY, f64::max);
        let mut weighted = Vec::from_iter(
            fits.iter().map(|(fit, width)| (fit, width * (score(fit) - best).exp())),
        );
        let total: f64 = weighted.iter().map(|pair| pair.1).sum();
        weighted.iter_mut().for_each(|pair| pair.1 /= total);
        weighted.sort_by(|a, b| a.0.strength.total_cmp(&b.0.strength));
        Self(weighted)
    }

    pub fn mean(&self) -> Vec<f64> {
        let mut mean = vec![0.0; self.0[0].0.coefficients.len()];
        self.0.iter().for_each(|&(fit, weight)| add_multiple(&mut mean, weight, &fit.coefficients));
        mean
    }

    /// The fits at `count` even quantiles, each once with its share of them.
    fn delegates(&self, count: usize) -> Vec<(&'f Fit, f64)> {
        let (mut below, count) = (0.0, count as f64);
        let share = |&(fit, weight): &(&'f Fit, f64)| {
            let before = f64::round(below * count);
            below += weight;
            (fit, ((below * count).round() - before) / count)
        };
        self.0.iter().map(share).filter(|pair| pair.1 > 0.0).collect()
    }

    /// The effective number of parameters of the mean.
    pub fn parameters<T: Real>(&self, model: &Model<'_, T>) -> Result<f64> {
        let delegates = self.delegates(COUNTED_DELEGATES.min(affordable(model)));
        let share = |k: usize| delegates[k].1 * model.parameters_of(delegates[k].0);
        Ok(in_parallel(model, delegates.len(), &share)?.iter().sum())
    }

    /// How far the truth may lie from a `centre`: by each fit's own uncertainty, and by its distance.
    /// A constraint may have moved the `estimate` away from that centre.
    pub fn spread<T: Real>(
        &self,
        model: &Model<'_, T>,
        centre: &[f64],
        estimate: &[f64],
    ) -> Result<Spread> {
        let delegates = self.delegates(affordable(model));
        let made = in_parallel(model, delegates.len(), &|k| {
            let ((fit, share), mut offset) = (delegates[k], centre.to_vec());
            add_multiple(&mut offset, -1.0, &fit.coefficients);
            let precision = model.precision(fit)?;
            let near = precision.inverse_band(SUPPORT);
            Some((Delegate { share, variance: fit.variance, precision, offset }, near))
        })?;
        let mut spread = Spread {
            near: Band::zeros(model.size(), SUPPORT),
            delegates: Vec::new(),
            sizes: model.sizes.clone(),
            unseen: unseen_parts(model, centre, delegates[delegates.len() / 2].0.variance),
            bias: Vec::from_iter(estimate.iter().zip(centre).map(|(own, centre)| own - centre)),
        };
        add_square(&mut spread.near, 1.0, &spread.unseen);
        for made in made {
            let (delegate, near) = made.ok_or(Error::Unrepresentable { what: "the band" })?;
            let Delegate { share, offset, .. } = &delegate;
            spread.near.add(share * delegate.variance, &near);
            add_square(&mut spread.near, *share, offset);
            spread.delegates.push(delegate);
        }
        spread.near.scale(&model.sizes);
        Ok(spread)
    }
}

fn add_square(band: &mut Band, share: f64, vector: &[f64]) {
    (0..vector.len()).for_each(|i| add_multiple(band.row_mut(i), share * vector[i], &vector[i..]));
}

fn affordable<T: Real>(model: &Model<'_, T>) -> usize {
    ((DELEGATES_WORK / model.work()) as usize).clamp(2, MOST_DELEGATES)
}

#[derive(Clone)]
struct Delegate {
    share: f64,
    variance: f64,
    precision: Cholesky,
    offset: Vec<f64>,
}

/// The mean square of the error in a spline's coefficients.
#[derive(Clone)]
pub(super) struct Spread {
    /// Its entries between B-splines that overlap.
    near: Band,
    delegates: Vec<Delegate>,
    sizes: Vec<f64>,
    unseen: Vec<f64>,
    /// What a constraint has changed. That helps at each point, but adds up in a sum, since it keeps only noise of one sign.
    bias: Vec<f64>,
}

impl Spread {
    /// The deviation of the spline at a point, where the B-splines from the `first` on have these `values`.
    pub fn at(&self, first: usize, values: &[f64]) -> f64 {
        self.near.form(first, values).max(0.0).sqrt()
    }

    /// The deviation of the sum of the coefficients times these `weights`.
    pub fn of_sum(&self, weights: &[f64]) -> f64 {
        let unit = crate::real::max_modulus::<f64, _>(weights).max(f64::MIN_POSITIVE);
        let weights = Vec::from_iter(
            weights.iter().zip(&self.sizes).map(|(weight, size)| weight / unit * size),
        );
        let square = |own: &Delegate| {
            let white = own.precision.whiten(weights.clone());
            own.share * (own.variance * dot(&white, &white) + dot(&own.offset, &weights).powi(2))
        };
        let unseen: f64 =
            self.unseen.iter().zip(&weights).map(|(own, weight)| own * weight.abs()).sum();
        let of_fits = self.delegates.iter().map(square).sum::<f64>().sqrt();
        of_fits.hypot(unseen).hypot(dot(&self.bias, &weights)) * unit
    }
}

#[cfg(test)]
mod tests {
    use super::super::fit::Sign;
    use super::super::prior::Shape;
    use super::*;

    #[test]
    fn fits_count_by_their_probability_and_a_faint_one_has_no_delegate() {
        let fits = [(0.0, 0.74), (1.0, 0.25), (2.0, 0.01_f64)].map(|(strength, weight)| {
            let (shape, coefficients) = (Shape { order: 1, length: 0 }, vec![strength]);
            let evidence = weight.ln() - 1e3;
            (Fit { shape, strength, sign: Sign::Any, coefficients, evidence, variance: 1.0 }, 1.0)
        });
        let mixture = Mixture::new(&fits, |fit| fit.evidence);
        assert!((mixture.mean()[0] - 0.27).abs() < 1e-12);
        let shares = Vec::from_iter(mixture.delegates(MOST_DELEGATES).iter().map(|pair| pair.1));
        assert_eq!(shares, [0.75, 0.25]);
    }
}
