//! From a checked table to its estimate.

use num_complex::Complex;

use super::data::Data;
use super::fit::{Fit, Sign};
use super::fixed::with_parameters;
use super::mixture::Mixture;
use super::residuals::Residuals;
use super::resolution::{Level, crowds};
use super::setup::Setup;
use super::transform::Transform;
use super::{Estimate, Warning};
use crate::error::{Error, Result};
use crate::real::{Real, Scalar};
use crate::spline::Spline;
use crate::sum::length;

/// What the caller has said of the noise and of u.
pub(super) struct Request {
    /// One for each site, in their order.
    pub deviations: Option<Vec<f64>>,
    pub parameters: Option<f64>,
    pub sign: Sign,
}

pub(super) fn estimate<T: Real, V: Scalar<T>>(
    transform: &Transform<'_, T, V>,
    setup: &Setup<T>,
    values: &[V],
    Request { deviations, parameters, sign }: Request,
) -> Result<Estimate<T, V>> {
    let data = Data::new(&setup.sorted(values), deviations.as_deref())?;
    let designs = |spacing, cells| setup.design(transform, spacing, cells);
    let mut level = Level::first(&data, &designs, setup.graded(transform))?.refined(&designs)?;
    // The fits that the estimate is made of, if they are not the free ones.
    let chosen = match (parameters, sign) {
        (Some(count), _) => {
            while crowds(count, level.cells() as f64)
                && let Some(finer) = level.halved(&designs)?
            {
                level = finer;
            }
            Some(vec![(with_parameters(&level.model, count, sign)?, 1.0)])
        }
        (None, Sign::Nonnegative) => {
            let search;
            (level, search) = level.constrained(&designs)?;
            Some(search.fits(&level.model)?)
        }
        (None, Sign::Any) => None,
    };
    let (model, free) = (&level.model, level.search.fits(&level.model)?);
    let mixture = Mixture::new(chosen.as_ref().unwrap_or(&free), Fit::merit);
    let (unknowns, count) = (mixture.mean(), mixture.parameters(model)?);
    // A constraint can only help, so the band is as wide as without it. Fixed smoothing adds its bias.
    let centre = if parameters.is_some() {
        unknowns.clone()
    } else {
        Mixture::new(&free, Fit::merit).mean()
    };
    let spread = Mixture::new(&free, Fit::plausibility).spread(model, &centre, &unknowns)?;

    let coefficients = model.sized(&unknowns);
    let samples = model.design.apply(&coefficients);
    let left = Residuals::new(&data, data.residuals(&samples), count);
    let mut warnings = Warning::all(&left, &setup.sites, &setup.order);
    warnings.extend(level.is_too_coarse.then(|| Warning::Unresolved { cells: level.cells() }));
    let least_noise = data.least_variance.sqrt() * data.unit;
    warnings.extend(left.are_too_small().then_some(Warning::TooExact { noise: least_noise }));
    let noise = match &deviations {
        Some(all) => {
            let share = (all.len() as f64).sqrt().recip();
            length::<f64, _>(&Vec::from_iter(all.iter().map(|own| own * share))).min(f64::MAX)
        }
        None => left.variance.sqrt() * data.unit,
    };

    let mut fitted = values.to_vec();
    for (k, &index) in setup.order.iter().enumerate() {
        let part = |k: usize| T::of(samples.get(k).map_or(0.0, |sample| sample * data.unit));
        fitted[index] = V::from_complex(Complex::new(part(k), part(k + values.len())));
    }
    let unit = data.unit / model.design.unit;
    let coefficients = Vec::from_iter(coefficients.iter().map(|c| T::of(c * unit)));
    let spline = Spline::new(&model.design.basis, coefficients).ok();
    Ok(Estimate {
        spline: spline
            .filter(|_| data.total == 0.0 || T::of(unit).is_normal())
            .ok_or(Error::Unrepresentable { what: "u" })?,
        spread,
        unit,
        sign,
        residuals: values.iter().zip(&fitted).map(|(&value, &fitted)| value - fitted).collect(),
        fitted,
        noise: Some(T::of(noise))
            .filter(|noise| noise.is_finite())
            .ok_or(Error::Unrepresentable { what: "the noise" })?,
        parameters: T::of(count),
        warnings,
    })
}
