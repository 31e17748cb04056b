//! Where the knots lie: evenly, or evenly in a logarithm if the kernel has many scales at the lower limit.

use super::transform::{SUPPORT, Transform};
use crate::approx::narrowest_at;
use crate::error::Result;
use crate::real::{Order, Real, Scalar, max_modulus};
use crate::spline::{Basis, Partition};

/// The cells of the first basis. A kernel that only smooths lets fewer than 25 parameters through.
pub(super) const FIRST_CELLS: usize = 64;
/// The kernel's scales are read from about this many sites.
const SCOUTED_SITES: usize = 256;
/// They are looked for down to this many halvings of the first cell.
const OCTAVES: usize = 30;
/// A kernel has many scales if it changes this many times as much over the first cell as over any in the
/// upper half. A slit, which rises and falls within each cell, stays below that.
const CONTRAST: f64 = 4.0;
/// The least scale is the distance within which it changes by this share of its size.
const SETTLED_CHANGE: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Spacing<T> {
    Even,
    /// Even in ln(t − a + `scale`).
    Logarithmic {
        scale: T,
    },
}

impl<T: Real> Spacing<T> {
    /// The logarithmic spacing, if the kernel at these `sites` calls for one.
    pub fn of_scales<V: Scalar<T>>(transform: &Transform<'_, T, V>, sites: &[T]) -> Option<Self> {
        let (a, b) = transform.problem.range;
        let (width, step) = ((b - a) / T::from_count(FIRST_CELLS), sites.len() / SCOUTED_SITES + 1);
        let column = |distance: T| -> Vec<V> {
            let t = a + distance;
            let value = |&x: &T| transform.covers(x, t).then(|| transform.problem.kernel.at(x, t));
            let finite = |value: Option<V>| value.filter(|v| v.finite()).unwrap_or(V::zero());
            sites.iter().step_by(step).map(value).map(finite).collect()
        };
        let halvings = std::iter::successors(Some(width), |&distance| Some(distance * T::of(0.5)));
        let room = narrowest_at(a) * T::from_count(FIRST_CELLS);
        let distances = Vec::from_iter(halvings.take(OCTAVES).take_while(|&d| d > room));
        let near = Vec::from_iter(distances.iter().copied().map(column));
        let far = (FIRST_CELLS / 2..FIRST_CELLS).map(|cell| column(width * T::from_count(cell)));
        let far = Vec::from_iter(far);
        let change = |pair: &[Vec<V>]| {
            pair[0]
                .iter()
                .zip(&pair[1])
                .fold(T::zero(), |most, (&p, &q)| most.larger((p - q).modulus()))
        };
        let size =
            near.iter().chain(&far).map(|column| max_modulus(column)).fold(T::zero(), T::larger);
        let (mut within, mut scale) = (T::zero(), *distances.last()?);
        for (pair, &distance) in near.windows(2).zip(&distances).rev() {
            within += change(pair);
            if within < size * T::of(SETTLED_CHANGE) {
                scale = distance;
            }
        }
        let elsewhere = far.windows(2).map(change).fold(T::zero(), T::larger);
        (within > (elsewhere * T::of(CONTRAST)).larger(size * T::of(SETTLED_CHANGE)))
            .then_some(Self::Logarithmic { scale })
    }

    /// The cubic B-splines on so many `cells`.
    pub fn basis(self, (a, b): (T, T), cells: usize) -> Result<Basis<T>> {
        let partition = match self {
            Self::Even => Partition::uniform(a, b, cells)?,
            Self::Logarithmic { scale } => {
                let step = ((b - a) / scale).ln_1p() / T::from_count(cells);
                let inner = (0..cells).map(|i| a + scale * (step * T::from_count(i)).exp_m1());
                Partition::new(Vec::from_iter(inner.chain([b])))?
            }
        };
        Ok(Basis::of_degree(&partition, SUPPORT - 1))
    }

    /// The size of each coefficient of a density that has the same mass on each cell, over the largest.
    pub fn density(self, basis: &Basis<T>) -> Vec<f64> {
        let size = |j: usize| match self {
            Self::Even => 1.0,
            Self::Logarithmic { scale } => (scale / (basis.site_from(0, j) + scale)).as_f64(),
        };
        (0..basis.dimension()).map(size).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::super::transform::{Reach, transform_of};
    use super::*;

    fn scale(kernel: fn(f64, f64) -> f64, reach: Reach, sites: fn(f64) -> f64) -> Option<f64> {
        let sites = Vec::from_iter((0..=200).map(|k| sites(f64::from(k) / 200.0)));
        match Spacing::of_scales(&transform_of(kernel, reach), &sites)? {
            Spacing::Logarithmic { scale } => Some(scale),
            Spacing::Even => None,
        }
    }

    #[test]
    fn a_decay_has_the_scale_of_its_first_site() {
        let found = scale(|x, t| (-x / t).exp(), Reach::Whole, |s| 1e-5_f64.powf(1.0 - s)).unwrap();
        assert!((2e-6..1e-5).contains(&found), "{found}");
        assert!(scale(|_, _| 1.0, Reach::Below, |s| 1e-5_f64.powf(1.0 - s)).is_some());
    }

    #[test]
    fn a_slit_a_smooth_kernel_and_a_running_integral_have_one_scale() {
        assert_eq!(scale(|x, t| (-1e5 * (x - t).powi(2)).exp(), Reach::Whole, |s| s), None);
        assert_eq!(scale(|x, t| (x * t).exp(), Reach::Whole, |s| s), None);
        assert_eq!(scale(|_, _| 1.0, Reach::Below, |s| s), None);
    }
}
