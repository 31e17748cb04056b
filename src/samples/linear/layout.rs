//! Increasing sites with their fits and weights, stored as compactly as their spacing allows.

use std::borrow::Cow;
use std::ops::Range;

use super::estimate::Check;
use super::fit::{Fit, Shortfall, averaged_basis};
use super::runs::{Run, fit_runs};
use super::shares::{add_weights, breaches, shares_of};
use crate::error::{Error, Result};
use crate::real::{Real, Scalar};
use crate::rule::Lattice;
use crate::rule::newton::Newton;
use crate::samples::sites::Direction;
use crate::spline::{Basis, Spline};
use crate::sum::{sum_pairs, vectorized, weighted_sum};

/// An even grid of this many samples shows both ends and the repeating middle of any longer one.
const MODEL: usize = 40;

#[derive(Clone, Debug)]
pub(super) enum Layout<T> {
    /// The fit and the weights are those of a short grid of unit spacing.
    Even { range: (T, T), step: T, count: usize, fit: Fit<T>, weights: Vec<T> },
    /// Runs meet at a site, or lie on the two sides of a jump.
    Given { sites: Vec<T>, runs: Vec<Run<T>>, weights: Vec<T> },
}

/// The spline for a run of samples, whose argument is x in some `unit`.
pub(super) struct Piece<'a, T: Real, V> {
    pub samples: Range<usize>,
    pub sites: Cow<'a, [T]>,
    pub spline: Spline<T, V>,
    pub unit: T,
}

/// What the splines of an even grid are functions of.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Argument {
    X,
    /// The steps from its start, which no offset can blur.
    Steps,
}

fn indices<T: Real>(count: usize) -> Vec<T> {
    (0..count).map(T::from_count).collect()
}

impl<T: Real> Layout<T> {
    pub fn even(range: (T, T), step: T, count: usize) -> Result<Self> {
        let model = indices::<T>(count.min(MODEL));
        let mut weights = vec![T::zero(); model.len()];
        // An even grid of any length is one run.
        let fit = fit_runs(&model, 0..model.len() - 1, &mut weights)?.swap_remove(0).fit;
        Ok(Self::Even { range, step, count, fit, weights })
    }

    pub fn given(sites: Vec<T>) -> Result<Self> {
        let (mut runs, mut weights, mut start) = (Vec::new(), crate::memory::zeros(sites.len()), 0);
        for stretch in sites.chunk_by(|a, b| a < b) {
            runs.extend(fit_runs(&sites, start..start + stretch.len() - 1, &mut weights)?);
            start += stretch.len();
        }
        Ok(Self::Given { sites, runs, weights })
    }

    /// The paper's quadratic operator on the Greville `sites` of its `basis`.
    pub fn cell_centered(basis: Basis<T>, sites: Vec<T>) -> Self {
        let mut fit = Fit::quadratic(basis, &sites);
        let mut shares = shares_of(&fit, &sites);
        // Only the rounding of the centres can cause either. Schoenberg's operator is always sound.
        if fit.failures().chain(breaches(&shares, &sites)).next().is_some() {
            fit = Fit::plain(fit.basis);
            shares = shares_of(&fit, &sites);
        }
        let mut weights = vec![T::zero(); sites.len()];
        add_weights(&shares, &sites, &mut weights);
        Self::Given { sites, runs: vec![Run { start: 0, fit }], weights }
    }

    pub fn count(&self) -> usize {
        match self {
            Self::Even { count, .. } => *count,
            Self::Given { sites, .. } => sites.len(),
        }
    }

    pub fn range(&self) -> (T, T) {
        match self {
            Self::Even { range, .. } => *range,
            Self::Given { sites, .. } => (sites[0], sites[sites.len() - 1]),
        }
    }

    pub fn sites(&self) -> Cow<'_, [T]> {
        match *self {
            Self::Even { range, count, .. } => (0..count)
                .map(|i| crate::spline::even_point(range.0, range.1, i, count - 1))
                .collect(),
            Self::Given { ref sites, .. } => Cow::Borrowed(sites),
        }
    }

    pub fn lattice(&self) -> Option<Lattice<T>> {
        match *self {
            Self::Even { step, count, .. } => {
                Some(Lattice { start: 0, period: 1, repeats: count, step })
            }
            Self::Given { .. } => None,
        }
    }

    pub fn weight(&self, i: usize) -> T {
        match self {
            Self::Even { step, count, weights, .. } => match i - model_shift(i, *count) {
                middle if middle == MODEL / 2 && *count > MODEL => *step,
                place => *step * weights[place],
            },
            Self::Given { weights, .. } => weights[i],
        }
    }

    /// Σ wᵢ yᵢ, for values in the order that was given.
    pub fn sum<V: Scalar<T>>(&self, values: &[V], direction: Direction) -> V {
        let reversed = direction == Direction::Falling;
        vectorized(
            #[inline(always)]
            || match self {
                Self::Even { step, count, weights, .. } => {
                    let (head, tail) = weights.split_at(weights.len() / 2);
                    // There is a middle only if the model is whole, and then its halves are equal.
                    let middle = &values[head.len()..count - tail.len()];
                    let value = |i: usize| values[if reversed { count - 1 - i } else { i }];
                    let ends = head.iter().zip(0..).chain(tail.iter().zip(count - tail.len()..));
                    (crate::sum::sum(ends.map(|(&w, i)| value(i) * w))
                        + sum_pairs(middle, middle, |v, _| v))
                        * *step
                }
                Self::Given { weights, .. } if reversed => {
                    crate::sum::sum(weights.iter().zip(values.iter().rev()).map(|(&w, &v)| v * w))
                }
                Self::Given { weights, .. } => weighted_sum(weights, values),
            },
        )
    }

    /// The splines through `values`, one for each run.
    pub fn pieces<V: Scalar<T>>(
        &self,
        values: &[V],
        argument: Argument,
    ) -> Result<Vec<Piece<'_, T, V>>> {
        let spline = |basis: &Basis<T>, coefficients: Vec<V>| {
            Spline::from_computed(basis, coefficients, &[])
        };
        match self {
            Self::Even { step, count, fit, .. } => {
                let (sites, unit) = if argument == Argument::Steps {
                    (indices(*count).into(), *step)
                } else {
                    (self.sites(), T::one())
                };
                let basis = averaged_basis(&sites)
                    .map_err(|_| Error::Unrepresentable { what: "a spline on sites this close" })?;
                let coefficient = |j: usize| {
                    fit.coefficient(j - model_shift(j, *count), &values[model_shift(j, *count)..])
                };
                Ok(vec![Piece {
                    samples: 0..*count,
                    sites,
                    spline: spline(&basis, (0..*count).map(coefficient).collect())?,
                    unit,
                }])
            }
            Self::Given { sites, runs, .. } => runs
                .iter()
                .map(|&Run { start, ref fit }| {
                    let samples = start..start + fit.len();
                    let spline = spline(
                        &fit.basis,
                        (0..fit.len()).map(|j| fit.coefficient(j, &values[start..])).collect(),
                    )?;
                    Ok(Piece {
                        sites: Cow::Borrowed(&sites[samples.clone()]),
                        samples,
                        spline,
                        unit: T::one(),
                    })
                })
                .collect(),
        }
    }

    /// An estimate of the error of `total`, the integral of `values`.
    pub fn error<V: Scalar<T>>(&self, values: &[V], total: V) -> T {
        let check = match self {
            Self::Even { step, .. } => Check::of_even_run(*step, values),
            Self::Given { sites, .. } => {
                let (newton, mut check, mut start) = (Newton::new(), Check::new(), 0);
                for stretch in sites.chunk_by(|a, b| a < b) {
                    check = check.join(Check::of_run(
                        &newton,
                        stretch,
                        &values[start..][..stretch.len()],
                    ));
                    start += stretch.len();
                }
                check
            }
        };
        check.error(total)
    }

    /// As [`Fit::shortfalls`], in order along the sites.
    pub fn shortfalls(&self, aim: usize) -> Vec<Shortfall<T>> {
        match *self {
            Self::Even { range, count, ref fit, .. } => {
                let x =
                    |index: T| range.0 + (range.1 - range.0) * (index / T::from_count(count - 1));
                fit.shortfalls(aim)
                    .map(|part| Shortfall { from: x(part.from), to: x(part.to), ..part })
                    .collect()
            }
            Self::Given { ref runs, .. } => {
                runs.iter().flat_map(|run| run.fit.shortfalls(aim)).collect()
            }
        }
    }
}

/// How far to slide the model grid so that it plays the part of sample `i`.
fn model_shift(i: usize, count: usize) -> usize {
    i.saturating_sub(MODEL / 2).min(count.saturating_sub(MODEL))
}
