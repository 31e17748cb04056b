//! The result of an inversion.

use std::fmt;

use ndarray::ArrayView1;

use super::Warning;
use super::fit::Sign;
use super::mixture::Spread;
use super::transform::{Reach, SUPPORT, Transform};
use crate::equation::problem::{Kernel, Problem};
use crate::error::{Error, Result, require_within};
use crate::real::{Order, Real, Scalar, midpoint};
use crate::spline::Spline;

/// A normal number lies within this many deviations of its mean 95 times in 100.
const BAND_DEVIATIONS: f64 = 1.96;

/// An integral of an [`Estimate`]. It meets no tolerance.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct EstimatedIntegral<T = f64> {
    /// The integral of the estimate.
    pub value: T,
    /// Its standard deviation. The true integral usually lies within two of these.
    pub deviation: T,
}

/// A function estimated from noisy data, with a band of uncertainty.
///
/// Unlike a [`Solution`](crate::Solution), it meets no tolerance. The data leave much of the function
/// open, and the estimate fills that in smoothly. The band says by how much other functions, of any
/// smoothness that the data allow, differ from it. Both assume that the kernel is right and that the noise
/// is independent from sample to sample: read the [`warnings`](Self::warnings).
#[derive(Clone)]
pub struct Estimate<T = f64, V = T> {
    pub(super) spline: Spline<T>,
    pub(super) spread: Spread,
    /// What the spread is to be multiplied by.
    pub(super) unit: f64,
    pub(super) sign: Sign,
    pub(super) fitted: Vec<V>,
    pub(super) residuals: Vec<V>,
    pub(super) noise: T,
    pub(super) parameters: T,
    pub(super) warnings: Vec<Warning>,
}

impl<T: Real, V: Scalar<T>> Estimate<T, V> {
    /// The estimate of u, a cubic spline.
    pub fn spline(&self) -> &Spline<T> {
        &self.spline
    }

    /// Its value at `t`, or NaN outside the range.
    pub fn eval(&self, t: T) -> T {
        self.spline.eval(t)
    }

    /// The standard deviation of that value, or NaN outside the range.
    pub fn deviation(&self, t: T) -> T {
        self.spline.basis().nonzero_at(t).map_or(T::nan(), |(first, values)| {
            let values: [f64; SUPPORT] = std::array::from_fn(|k| values[k].as_f64());
            T::of(self.spread.at(first, &values) * self.unit)
        })
    }

    /// The lower and upper end of the 95% band at `t`, or NaN outside the range. It holds about that share of
    /// the true values, or more; a jump or a line too sharp for the data lies outside it.
    pub fn band(&self, t: T) -> (T, T) {
        let (value, reach) = (self.eval(t), self.deviation(t) * T::of(BAND_DEVIATIONS));
        let least = if self.sign == Sign::Nonnegative { T::zero() } else { T::neg_infinity() };
        ((value - reach).larger(least), value + reach)
    }

    /// The values that the estimate gives at the sites, in the caller's order.
    pub fn fitted(&self) -> ArrayView1<'_, V> {
        self.fitted.as_slice().into()
    }

    /// The measured values less the fitted ones.
    pub fn residuals(&self) -> ArrayView1<'_, V> {
        self.residuals.as_slice().into()
    }

    /// The standard deviation of the noise, as found in the residuals. If it was given it is that, or the root
    /// mean square of those given.
    pub fn noise(&self) -> T {
        self.noise
    }

    /// The effective number of parameters: how many numbers about u the data have determined.
    pub fn parameters(&self) -> T {
        self.parameters
    }

    /// What speaks against the estimate. It is empty if the residuals look like noise.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The integral over the whole range. It is often known far better than any one value.
    pub fn integral(&self) -> EstimatedIntegral<T> {
        self.sum(&Vec::from_iter(self.spline.basis().integrals().iter().map(|area| area.as_f64())))
    }

    /// The integral from `a` to `b`, which changes sign if `b < a`.
    ///
    /// # Errors
    /// Both limits must lie in the range.
    pub fn integral_between(&self, a: T, b: T) -> Result<EstimatedIntegral<T>> {
        let (basis, partition) = (self.spline.basis(), self.spline.basis().partition());
        require_within(a, partition.range()).and(require_within(b, partition.range()))?;
        let (low, high, mut weights) = (a.smaller(b), a.larger(b), vec![0.0; basis.dimension()]);
        for cell in partition.locate(low)..=partition.locate(high) {
            let (start, end) =
                (low.larger(partition.points()[cell]), high.smaller(partition.points()[cell + 1]));
            // Simpson's rule is exact for a cubic.
            for (t, share) in [(start, 1.0), (midpoint(start, end), 4.0), (end, 1.0)] {
                let (mut values, width) = ([T::zero(); SUPPORT], (end - start) * (b - a).signum());
                basis.blossoms(cell, |_, i| t - basis.knot(i), &mut values);
                for (weight, value) in weights[cell..].iter_mut().zip(values) {
                    *weight += (value * width).as_f64() * share / 6.0;
                }
            }
        }
        Ok(self.sum(&weights))
    }

    /// The integral of `weight` times u over the whole range, such as a moment.
    ///
    /// # Errors
    /// The weight must have an integral.
    pub fn weighted_integral(
        &self,
        weight: impl Fn(T) -> T + Send + Sync,
    ) -> Result<EstimatedIntegral<T>> {
        self.moment(Kernel::linear(move |_, t| weight(t)))
    }

    #[inline(never)]
    fn moment(&self, weight: Kernel<'_, T, T>) -> Result<EstimatedIntegral<T>> {
        let (basis, partition) = (self.spline.basis(), self.spline.basis().partition());
        let (range, what) = (partition.range(), "the weight");
        let transform =
            Transform { problem: Problem::new(weight, |_| T::zero(), range), reach: Reach::Whole };
        let weights = transform.with_rows(basis, |rows| rows.on(0..partition.cells()).row(range.0));
        Ok(self.sum(&weights.map_err(|cause| match cause {
            Error::NonFiniteKernel { t, .. } => Error::NonFiniteValue { what, x: t },
            Error::UndeclaredSingularity => Error::Divergent { x: range.0.as_f64() },
            cause => cause,
        })?))
    }

    fn sum(&self, weights: &[f64]) -> EstimatedIntegral<T> {
        let terms =
            self.spline.coefficients().into_iter().zip(weights).map(|(&c, &w)| c * T::of(w));
        EstimatedIntegral {
            value: crate::sum::sum(terms),
            deviation: T::of(self.spread.of_sum(weights) * self.unit),
        }
    }
}

impl<T: Real, V: Scalar<T>> fmt::Debug for Estimate<T, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut fields, partition) = (f.debug_struct("Estimate"), self.spline.basis().partition());
        fields.field("range", &partition.range()).field("cells", &partition.cells());
        fields.field("noise", &self.noise).field("parameters", &self.parameters);
        fields.field("warnings", &self.warnings).finish_non_exhaustive()
    }
}
