//! One penalised fit, and how probable it makes the data.

use std::sync::Arc;

use super::data::Data;
use super::design::Design;
use super::nonnegative::least_nonnegative;
use super::prior::{Prior, Shape};
use crate::error::Result;
use crate::linalg::{Band, Cholesky, add_multiple, dot};
use crate::real::{Real, max_modulus};

/// A fit is dropped if a correction moves it by this share. Its determinant has too few digits then.
const LARGEST_CORRECTION: f64 = 0.02;
/// Corrections end when one gains less than this share of a sample's variance. At most the last of these is made.
const SETTLED_GAIN: f64 = 1e-3;
const MOST_CORRECTIONS: usize = 5;
/// A constrained fit is taken to within this share of that variance, so that its zeros stand out.
const CONSTRAINED_GAP: f64 = 1e-7;
/// The parameters are counted from the determinant at this distance in strength to each side.
const STRENGTH_STEP: f64 = 0.25;

/// No true u is drawn from these priors, so the band believes only this share of the evidence against a rougher one.
const TRUST_IN_EVIDENCE: f64 = 0.5;

/// Whether the coefficients may be negative.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Sign {
    Any,
    Nonnegative,
}

#[derive(Clone)]
pub(super) struct Fit {
    pub shape: Shape,
    pub strength: f64,
    pub sign: Sign,
    pub coefficients: Vec<f64>,
    /// The logarithm of the data's probability, up to a constant that is the same on every basis.
    pub evidence: f64,
    /// The variance of a sample, as given or as this fit finds it.
    pub variance: f64,
}

impl Fit {
    /// The logarithm of its weight in the estimate.
    pub fn merit(&self) -> f64 {
        self.evidence + self.shape.taste(self.sign)
    }

    /// The same in the band.
    pub fn plausibility(&self) -> f64 {
        TRUST_IN_EVIDENCE * self.evidence
    }
}

/// The data on one basis. The unknowns are the spline's coefficients over their `sizes`.
pub(super) struct Model<'d, T> {
    pub data: &'d Data,
    pub design: Arc<Design<T>>,
    pub sizes: Vec<f64>,
    pub gram: Band,
    rhs: Vec<f64>,
    diagonal_sums: Vec<f64>,
}

impl<'d, T: Real> Model<'d, T> {
    pub fn new(data: &'d Data, design: Arc<Design<T>>, sizes: Vec<f64>) -> Result<Self> {
        let (mut gram, mut rhs) = design.normal_equations(&data.weights, &data.values)?;
        gram.scale(&sizes);
        rhs.iter_mut().zip(&sizes).for_each(|(entry, size)| *entry *= size);
        let mut diagonal_sums = vec![0.0; gram.width()];
        (0..gram.size()).for_each(|i| add_multiple(&mut diagonal_sums, 1.0, gram.row(i)));
        Ok(Self { data, design, sizes, gram, rhs, diagonal_sums })
    }

    pub fn size(&self) -> usize {
        self.gram.size()
    }

    /// The multiplications in one fit.
    pub fn work(&self) -> f64 {
        Band::work(self.size(), self.gram.width())
    }

    /// The spline's coefficients, in the units of the design and the data.
    pub fn sized(&self, unknowns: &[f64]) -> Vec<f64> {
        unknowns.iter().zip(&self.sizes).map(|(unknown, size)| unknown * size).collect()
    }

    pub fn residuals(&self, unknowns: &[f64]) -> Vec<f64> {
        self.data.residuals(&self.design.apply(&self.sized(unknowns)))
    }

    /// The weight of the penalty at which the prior's signal has e^`strength` times the variance of one sample.
    fn smoothing(&self, prior: &Prior, strength: f64) -> f64 {
        prior.mean_of_form(&self.diagonal_sums) * (-strength).exp()
    }

    fn matrix(&self, prior: &Prior, strength: f64) -> Band {
        let mut matrix = self.gram.clone();
        matrix.add(self.smoothing(prior, strength), &prior.penalty);
        matrix
    }

    /// The inverse of a `fit`'s covariance, times its variance.
    pub fn precision(&self, fit: &Fit) -> Option<Cholesky> {
        self.matrix(&Prior::new(fit.shape, self.size()), fit.strength).factorize()
    }

    /// The penalised sum of squares at `unknowns`, and half its slope downhill.
    fn misfit(&self, prior: &Prior, smoothing: f64, unknowns: &[f64]) -> (f64, Vec<f64>) {
        let (mut downhill, (pull, penalty)) = (self.rhs.clone(), prior.apply(unknowns));
        add_multiple(&mut downhill, -1.0, &self.gram.apply(unknowns));
        let squares = self.data.total - dot(&self.rhs, unknowns) - dot(&downhill, unknowns);
        add_multiple(&mut downhill, -smoothing, &pull);
        (squares.max(0.0) + smoothing * penalty, downhill)
    }

    /// The variance of a sample, and the part of the evidence that a `misfit` makes. An unknown deviation
    /// is integrated out under a flat prior, which keeps few samples from being interpolated.
    fn weigh(&self, misfit: f64) -> (f64, f64) {
        let count = self.data.count();
        let squares = misfit + count * self.data.least_variance;
        match self.data.variance {
            Some(variance) => (variance, -0.5 * misfit / variance),
            None => (squares / (count - 3.0), -0.5 * (count - 1.0) * squares.ln()),
        }
    }

    /// `None` if rounding leaves the fit in doubt.
    pub fn fit(&self, prior: &Prior, strength: f64, sign: Sign) -> Option<Fit> {
        let (smoothing, factor) =
            (self.smoothing(prior, strength), self.matrix(prior, strength).factorize()?);
        let mut unknowns = factor.solve(self.rhs.clone());
        let mut misfit = (0..MOST_CORRECTIONS).find_map(|_| {
            let (misfit, downhill) = self.misfit(prior, smoothing, &unknowns);
            let correction = factor.solve(downhill.clone());
            if max_modulus::<f64, _>(&correction) > LARGEST_CORRECTION * max_modulus(&unknowns) {
                return Some(None);
            }
            add_multiple(&mut unknowns, 1.0, &correction);
            let gain = dot(&correction, &downhill);
            (gain <= SETTLED_GAIN * self.weigh(misfit).0).then_some(Some(misfit))
        })??;
        if sign == Sign::Nonnegative && unknowns.iter().any(|&unknown| unknown < 0.0) {
            let downhill = |unknowns: &[f64]| self.misfit(prior, smoothing, unknowns).1;
            let gap = CONSTRAINED_GAP * self.weigh(misfit).0;
            unknowns = least_nonnegative(&self.matrix(prior, strength), &downhill, &unknowns, gap)?;
            misfit = self.misfit(prior, smoothing, &unknowns).0;
        }
        let of_prior = prior.log_determinant() + self.size() as f64 * smoothing.ln();
        let (variance, evidence) = self.weigh(misfit);
        let evidence = evidence - 0.5 * (factor.log_determinant() - of_prior);
        let fit =
            Fit { shape: prior.shape, strength, sign, coefficients: unknowns, evidence, variance };
        evidence.is_finite().then_some(fit)
    }

    /// The trace of the matrix from values to fitted ones, with the unknowns that are `pinned` held at zero.
    /// It is what the determinant's logarithm lacks of growing as the smoothing's does in every unknown.
    pub fn parameters(
        &self,
        prior: &Prior,
        strength: f64,
        pinned: &dyn Fn(usize) -> bool,
    ) -> Option<f64> {
        let is_free = Vec::from_iter((0..self.size()).map(|i| f64::from(!pinned(i))));
        let log_determinant = |strength: f64| {
            let mut matrix = self.matrix(prior, strength);
            matrix.scale(&is_free);
            (0..self.size()).for_each(|i| matrix.row_mut(i)[0] += 1.0 - is_free[i]);
            Some(matrix.factorize()?.log_determinant())
        };
        let growth =
            log_determinant(strength - STRENGTH_STEP)? - log_determinant(strength + STRENGTH_STEP)?;
        Some((is_free.iter().sum::<f64>() - growth / (2.0 * STRENGTH_STEP)).max(0.0))
    }

    /// The same for a `fit`. If its determinants are in doubt, every unknown or sample counts.
    pub fn parameters_of(&self, fit: &Fit) -> f64 {
        let pinned = |i: usize| fit.sign == Sign::Nonnegative && fit.coefficients[i] == 0.0;
        self.parameters(&Prior::new(fit.shape, self.size()), fit.strength, &pinned)
            .unwrap_or(self.size() as f64)
            .min(self.data.count())
    }
}
