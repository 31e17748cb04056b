//! Singular points that a formula places less finely than the type could.
//!
//! ln|x + y − 1| at y = 0.9999 is singular at x = 10⁻⁴, but takes a new value only every 10⁻¹⁶ there:
//! ten thousand of the type's numbers. That distance is the point's *grain*. So is the stretch around
//! a singular point on which inner integrals fail. Rungs keep clear of it,
//! and panels count it as they do the rounding of their nodes.

use super::zoom::{Feature, Zoom};
use crate::adaptive::sampling::{Sampler, Store};
use crate::error::Result;
use crate::real::{Order, Real, ulp};
use crate::side::{Side, Sides};

/// Each trial of a grain is this many times the last.
const TRIAL_RATIO: f64 = 4.0;
/// The law is judged at these many grains from the point.
const LAW_GRAINS: [f64; 4] = [4.0, 16.0, 64.0, 256.0];
/// The changes between them grow fourfold on a slope, and by less than this toward a singular point.
const MOST_GROWTH: f64 = 3.3;
/// Those growths agree within this factor, for all that the grain blurs the first.
const LAW_SCATTER: f64 = 1.5;

/// What has been `found` on this `component`, with its grain noted if it has one. A step on the top of
/// a singularity is no jump.
pub(crate) fn with_grain<T: Real, S: Store>(
    sampler: &mut Sampler<'_, T, S>,
    found: Zoom<T, S>,
    component: usize,
    limits: Sides<T>,
) -> Result<Zoom<T, S>> {
    let (x, range) = (found.feature.place(), limits.high - limits.low);
    let coarsest =
        T::epsilon().sqrt() * x.abs().larger(if range.is_finite() { range } else { T::one() });
    let is_singular = matches!(found.feature, Feature::Singular { .. });
    let may_be_step = found.feature.jump().is_some() && found.width < coarsest;
    if !(is_singular || may_be_step) || x.is_zero() {
        return Ok(found);
    }
    let (mut size, is_sure) = (T::zero(), is_singular && sampler.source.is_some());
    for side in Side::BOTH {
        let widest = coarsest.smaller((limits[side] - x).abs() / T::of(2.0 * LAW_GRAINS[3]));
        let mut at =
            |distance: T| Ok(sampler.value(x + side.outward::<T>() * distance)?[component]);
        if let Some(stride) = least_stride(&mut at, ulp(x), widest)?
            && stride > size.larger(ulp(x))
            && (is_sure || follows_a_power(&mut at, stride)?)
        {
            size = stride;
        }
    }
    if size.is_zero() {
        return Ok(found);
    }
    sampler.grain = sampler.grain.larger(size);
    Ok(Zoom { feature: Feature::Singular { x }, has_grown: true, ..found })
}

/// The least stride from `first` up to `widest` with which every step gives a new value.
fn least_stride<T: Real>(
    at: &mut impl FnMut(T) -> Result<T>,
    first: T,
    widest: T,
) -> Result<Option<T>> {
    let mut stride = first;
    while stride < widest {
        let (near, middle) = (at(stride)?, at(stride * T::of(2.0))?);
        if (near - middle).is_finite() && near != middle && middle != at(stride * T::of(3.0))? {
            return Ok(Some(stride));
        } else if stride == first && near.is_finite() && near == at(widest)? {
            break;
        }
        stride *= T::of(TRIAL_RATIO);
    }
    Ok(None)
}

/// Whether the values beyond a `grain` are those of a logarithm, or of a power below 1.
fn follows_a_power<T: Real>(at: &mut impl FnMut(T) -> Result<T>, grain: T) -> Result<bool> {
    let mut values = [T::zero(); LAW_GRAINS.len()];
    for (value, grains) in values.iter_mut().zip(LAW_GRAINS) {
        *value = at(grain * T::of(grains))?;
    }
    let growth = |k: usize| (values[k + 2] - values[k + 1]) / (values[k + 1] - values[k]);
    let scatter = growth(0) / growth(1);
    Ok(T::zero() < growth(1)
        && growth(1) < T::of(MOST_GROWTH)
        && scatter > T::zero()
        && scatter.larger(scatter.recip()) < T::of(LAW_SCATTER))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sum_sets_the_stride() {
        let mut at = |d: f64| Ok((0.75 + d - 0.75).ln());
        let stride = least_stride(&mut at, 1e-20, 1e-8).unwrap().unwrap();
        assert!((0.3..2.0).contains(&(stride / f64::EPSILON)));
        assert_eq!(least_stride(&mut |_| Ok(1.0), 1e-20, 1e-8), Ok(None));
    }

    #[test]
    fn a_slope_or_noise_is_no_power() {
        let follows = |f: fn(f64) -> f64| follows_a_power(&mut |d| Ok(f(d + 0.5)), 1.0).unwrap();
        assert!(follows(f64::ln) && follows(|d| d.powf(-0.9)) && follows(|d| d.powf(0.7)));
        assert!(!follows(f64::floor) && !follows(f64::sin));
    }
}
