//! Keeping the integrand from being called at a limit or a break point.
//!
//! No node lies on one in exact arithmetic, but rounding can put it there: on a very narrow range,
//! or under a weight, whose variable resolves distances far below the spacing of numbers in x. The
//! integrand's limit from within the range then stands in for its value.

use smallvec::{SmallVec, smallvec};

use super::sampler::Integrand;
use crate::error::Result;
use crate::real::{Order, Real, midpoint, ulp};
use crate::side::Side;

/// Changes that shrink by less than this as the distance halves are those of a logarithm, or of a
/// power that is as good as one.
const SLOWEST_SETTLING: f64 = 0.99;
/// This share of an [`ulp`] always rounds to one spacing of the type's numbers.
const ONE_SPACING: f64 = 0.6;
/// On a range of fewer numbers, the curvature of a smooth function passes for a power at its end.
const LEAST_NUMBERS_FOR_A_LAW: f64 = 32.0;

type Parts<T> = SmallVec<[T; 2]>;

/// What lies between the integrand's value at the `nearest` number to a point, and its limit there.
struct Approach<T> {
    x: T,
    from: Side,
    nearest: T,
    rest: Parts<T>,
}

pub(crate) struct Excluded<'e, T> {
    low: T,
    high: T,
    /// In increasing order, and strictly between the limits.
    break_points: &'e [T],
    known: Vec<Approach<T>>,
}

impl<'e, T: Real> Excluded<'e, T> {
    pub fn new(low: T, high: T, break_points: &'e [T]) -> Self {
        Self { low, high, break_points, known: Vec::new() }
    }

    /// No point is at or beyond a NaN.
    pub fn nothing() -> Self {
        Self::new(T::nan(), T::nan(), &[])
    }

    /// Samples `f` as an [`Integrand`] does, but never at an excluded point.
    #[inline(always)]
    pub fn sample(
        &mut self,
        f: &mut Integrand<'_, T>,
        points: &[T],
        samples: &mut [T],
    ) -> Result<()> {
        let meets_limit =
            points.iter().fold(false, |found, &x| found | (x <= self.low) | (x >= self.high));
        if meets_limit
            || (!self.break_points.is_empty() && points.iter().any(|&x| self.is_break_point(x)))
        {
            self.sample_one_by_one(f, points, samples)
        } else {
            f(points, samples)
        }
    }

    /// Whether nothing is excluded between two points, or at them.
    #[inline(always)]
    pub fn spares(&self, low: T, high: T) -> bool {
        !(low <= self.low || high >= self.high) && self.break_points.is_empty()
    }

    fn is_break_point(&self, x: T) -> bool {
        self.break_points.get(self.break_points.partition_point(|&point| point < x)) == Some(&x)
    }

    #[cold]
    pub fn sample_one_by_one(
        &mut self,
        f: &mut Integrand<'_, T>,
        points: &[T],
        samples: &mut [T],
    ) -> Result<()> {
        let width = samples.len() / points.len();
        for (index, &x) in points.iter().enumerate() {
            let value = if x <= self.low {
                self.limit(f, self.low, Side::High, width)?
            } else if x >= self.high {
                self.limit(f, self.high, Side::Low, width)?
            } else if self.is_break_point(x) {
                let (below, above) =
                    (self.limit(f, x, Side::Low, width)?, self.limit(f, x, Side::High, width)?);
                below.into_iter().zip(above).map(|(below, above)| midpoint(below, above)).collect()
            } else {
                value_at(f, x, width)?
            };
            samples[index..]
                .iter_mut()
                .step_by(points.len())
                .zip(value)
                .for_each(|(sample, part)| *sample = part);
        }
        Ok(())
    }

    /// The limit of `f` at `x`, `from` one side. It always takes an evaluation, since the budget of
    /// those is what ends every loop.
    fn limit(
        &mut self,
        f: &mut Integrand<'_, T>,
        x: T,
        from: Side,
        width: usize,
    ) -> Result<Parts<T>> {
        let index = match self.known.iter().position(|known| known.x == x && known.from == from) {
            Some(index) => index,
            None => {
                self.known.push(self.approach(f, x, from, width)?);
                self.known.len() - 1
            }
        };
        let Approach { nearest, rest, .. } = &self.known[index];
        Ok(value_at(f, *nearest, width)?
            .into_iter()
            .zip(rest)
            .map(|(near, &rest)| near + rest)
            .collect())
    }

    fn approach(
        &self,
        f: &mut Integrand<'_, T>,
        x: T,
        from: Side,
        width: usize,
    ) -> Result<Approach<T>> {
        let next = match from {
            Side::Low => {
                self.break_points.iter().rfind(|&&point| point < x).map_or(self.low, |&point| point)
            }
            Side::High => {
                self.break_points.iter().find(|&&point| point > x).map_or(self.high, |&point| point)
            }
        };
        let after = |x: T| x + from.outward::<T>() * ulp(x) * T::of(ONE_SPACING);
        let points = [1.0, 2.0, 4.0].map(|times| x + (after(x) - x) * T::of(times));
        let is_between = |point: T| x.smaller(next) < point && point < x.larger(next);
        if !is_between(x + (points[0] - x) * T::of(LEAST_NUMBERS_FOR_A_LAW)) {
            // The spacing changes at a power of two.
            let (nearest, second) = (points[0], after(points[0]));
            if !is_between(second) {
                // One value shows nothing of how f changes, so here the point itself must do.
                return Ok(Approach { x, from, nearest: x, rest: smallvec![T::zero(); width] });
            }
            let (near, far) = (value_at(f, nearest, width)?, value_at(f, second, width)?);
            let reach = (x - nearest) / (nearest - second);
            let rest = near.into_iter().zip(far).map(|(near, far)| (near - far) * reach).collect();
            return Ok(Approach { x, from, nearest, rest });
        }
        let mut samples = vec![T::zero(); points.len() * width];
        f(&points, &mut samples)?;
        let rest = samples.as_chunks().0.iter().map(|&values| rest_of_the_way(values)).collect();
        Ok(Approach { x, from, nearest: points[0], rest })
    }
}

fn value_at<T: Real>(f: &mut Integrand<'_, T>, x: T, width: usize) -> Result<Parts<T>> {
    let mut value = smallvec![T::zero(); width];
    f(&[x], &mut value).map(|()| value)
}

/// From the value at a distance to the limit, given the values at twice and four times that distance.
/// Aitken's extrapolation makes it exact for a constant plus any positive power. It is infinite if the
/// function grows without bound, and zero if the changes are only rounding.
fn rest_of_the_way<T: Real>([near, middle, far]: [T; 3]) -> T {
    let (change, ratio) = (near - middle, (near - middle) / (middle - far));
    let grows = near.abs() > middle.abs() && change.abs() > T::epsilon().sqrt() * near.abs();
    if T::zero() < ratio && ratio < T::of(SLOWEST_SETTLING) {
        change * ratio / (T::one() - ratio)
    } else if grows && ratio.is_finite() && ratio > T::zero() {
        T::infinity() * change
    } else {
        T::zero()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What stands in for `f` at `x`, on the range from 1 to `high` with a break point at 2.
    fn stand_in(f: impl Fn(f64) -> f64, x: f64, high: f64) -> f64 {
        let mut integrand = |points: &[f64], samples: &mut [f64]| {
            assert!(points.iter().all(|&x| 1.0 < x && x < high && x != 2.0), "{points:?}");
            samples.iter_mut().zip(points).for_each(|(sample, &x)| *sample = f(x));
            Ok(())
        };
        let (mut sample, breaks) = ([0.0], if high > 2.0 { &[2.0][..] } else { &[] });
        Excluded::new(1.0, high, breaks).sample(&mut integrand, &[x], &mut sample).unwrap();
        sample[0]
    }

    #[test]
    fn a_bounded_integrand_has_its_limit() {
        assert!((stand_in(|x| 1.0 + (x - 1.0).powf(0.05), 1.0, 3.0) - 1.0).abs() < 1e-12);
        assert_eq!(stand_in(|x| (x - 3.0).sin() / (x - 3.0), 3.0, 3.0), 1.0);
        assert!(stand_in(|x| (std::f64::consts::PI * x).sin(), 1.0, 3.0).abs() < 2e-15);
        assert_eq!(stand_in(|x| f64::from(x > 2.0), 2.0, 3.0), 0.5);
    }

    #[test]
    fn an_unbounded_one_is_infinite() {
        assert_eq!(stand_in(|x| (x - 1.0).ln(), 1.0, 3.0), f64::NEG_INFINITY);
        assert_eq!(stand_in(|x| (x - 2.0).abs().powf(-0.3), 2.0, 3.0), f64::INFINITY);
    }

    #[test]
    fn a_parabola_on_few_numbers_is_not_taken_for_a_pole() {
        let parabola = |x: f64| ((x - 1.0) / f64::EPSILON).powi(2);
        assert_eq!(stand_in(parabola, 2.0, 1.0 + 5.0 * f64::EPSILON), 23.0);
    }

    #[test]
    fn two_numbers_between_the_limits_are_enough() {
        assert_eq!(stand_in(|x| x, 1.0, 1.0 + 3.0 * f64::EPSILON), 1.0);
    }
}
