//! Samples that are themselves integrals, and so have errors of their own.

use super::flags::Flags;
use super::insets::Insets;
use super::sampler::Sampler;
use super::store::Store;
use crate::error::Result;
use crate::real::Real;

/// Noise puts up to this many times its own integral into a coefficient: twice, at an end node.
const COEFFICIENT_SHARE: f64 = 2.0;

/// What a sample hides, or the integral of that.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Doubt<T> {
    pub error: T,
    /// The mass that has cancelled in it.
    pub mass: T,
}

impl<T: Real> Doubt<T> {
    #[inline(always)]
    pub fn none() -> Self {
        Self { error: T::zero(), mass: T::zero() }
    }

    /// This plus so many `times` the `other`.
    #[inline(always)]
    pub fn plus(self, times: T, other: Self) -> Self {
        Self { error: self.error + times * other.error, mass: self.mass + times * other.mass }
    }

    /// The most that it can put into a panel's coefficient.
    #[inline(always)]
    pub fn noise(self) -> T {
        T::of(COEFFICIENT_SHARE) * self.error
    }
}

/// Where such samples come from.
pub(crate) trait Source<T> {
    /// The doubt in the sample that was taken at `x`.
    fn doubt(&self, x: T) -> Doubt<T>;

    /// Whether that sample is missing because a formula has lost its digits, and not for being undefined.
    fn has_broken_down(&self, _x: T) -> bool {
        false
    }

    /// The flags that the caller's own formula raises there, if those of the sample are not they.
    fn flags(&self, _x: T) -> Option<Flags> {
        None
    }

    /// Says that these `points` will be sampled one by one, so that threads can share them.
    fn expect(&self, _points: &[T]) -> Result<()> {
        Ok(())
    }
}

impl<T: Real, S: Store> Sampler<'_, T, S> {
    /// The error of the sample that was taken at `x`, beyond its rounding.
    #[inline(always)]
    pub fn error_at(&self, x: T) -> T {
        self.source.map_or(T::zero(), |source| source.doubt(x).error)
    }

    /// See [`Source::expect`].
    #[inline(always)]
    pub fn expect(&self, points: &[T]) -> Result<()> {
        match self.source {
            Some(source) if self.excluded.spares(points[0], points[points.len() - 1]) => {
                source.expect(points)
            }
            _ => Ok(()),
        }
    }

    /// The integral over a panel of the doubts at its `points`, which have these `insets` and `factors`.
    #[inline(always)]
    pub fn doubt_over<const N: usize>(
        &self,
        insets: &Insets<T, N>,
        points: &[T; N],
        factors: &[T; N],
    ) -> Doubt<T> {
        self.source
            .map_or(Doubt::none(), |source| integral(source, &insets.distances, points, factors))
    }
}

/// The nodes of all our rules lie nearly as Chebyshev's do, so his weights serve.
#[inline(never)]
fn integral<T: Real>(
    source: &dyn Source<T>,
    insets: &[T],
    points: &[T],
    factors: &[T],
) -> Doubt<T> {
    let unit = T::PI() / T::from_count(points.len());
    (0..points.len()).fold(Doubt::none(), |sum, i| {
        let inset = insets[i].abs();
        let weight = unit * (inset * (T::of(2.0) - inset)).sqrt();
        sum.plus(weight * factors[i].abs(), source.doubt(points[i]))
    })
}

#[cfg(test)]
mod tests {
    use super::super::Kronrod;
    use super::*;

    struct Parabola;

    impl Source<f64> for Parabola {
        fn doubt(&self, x: f64) -> Doubt<f64> {
            Doubt { error: 1.0, mass: 3.0 * x * x }
        }
    }

    #[test]
    fn doubts_are_integrated_to_a_few_per_cent() {
        let rule = Kronrod::<f64>::get();
        let doubt = integral(&Parabola, &rule.insets.distances, &rule.nodes, &[-1.0; 21]);
        assert!((doubt.error / 2.0 - 1.0).abs() < 0.03 && (doubt.mass / 2.0 - 1.0).abs() < 0.03);
    }
}
