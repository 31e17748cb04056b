//! The fit whose smoothing the caller has fixed, as an effective number of parameters.

use super::fit::{Fit, Model, Sign};
use super::prior::{Prior, Shape};
use super::search::STRONGEST;
use crate::error::{Error, Result};
use crate::real::Real;

/// Nearly a penalty on the second derivative, so that two parameters are a straight line.
const CURVATURE: Shape = Shape { order: 2, length: 3 };
/// The strength is found to within 2⁻¹⁴ of its range.
const BISECTIONS: usize = 14;
/// The count that is reached may differ by this share from that asked for.
const SLACK: f64 = 0.01;

pub(super) fn with_parameters<T: Real>(
    model: &Model<'_, T>,
    wanted: f64,
    sign: Sign,
) -> Result<Fit> {
    let prior = Prior::new(CURVATURE, model.size());
    let count = |strength: f64| model.parameters(&prior, strength, &|_| false);
    let (mut low, mut high) = (0.0, f64::from(STRONGEST + STRONGEST / 2));
    for _ in 0..BISECTIONS {
        let middle = 0.5 * (low + high);
        // Rounding defeats a count where the penalty is far too large, or far too small.
        let is_short =
            count(middle).map_or(middle < f64::from(STRONGEST / 2), |count| count < wanted);
        (low, high) = if is_short { (middle, high) } else { (low, middle) };
    }
    let is_reached = count(low).is_some_and(|count| (count - wanted).abs() <= SLACK * wanted);
    is_reached.then(|| model.fit(&prior, low, sign)).flatten().ok_or(Error::InvalidArgument {
        what: "the number of parameters",
        value: wanted,
        expected: "one that this kernel can determine at these sites; ask for fewer",
    })
}
