//! The rows of many neighbouring sites, from those of a few of them.
//!
//! A row is usually a smooth function of its site. It is interpolated in Newton's form, at the *pivots*:
//! each is the site at which the next Newton polynomial is largest (Leja's order). So the kernel is only
//! ever called at the caller's sites, and every polynomial is at most 1 at all of them.

use super::transform::{Window, part, parts, row_tolerance};
use crate::error::Result;
use crate::linalg::{absolute_sum, add_multiple};
use crate::real::{GOLDEN_SHARE, Real, Scalar};

/// The most terms. Beyond that, two groups cost less than one.
const MOST_TERMS: usize = 28;
/// The series has converged when this many terms in a row are within the tolerance. Symmetry can hide one.
const SMALL_TERMS: usize = 3;
/// By this term it must have fallen to this share of the rows, or it will not arrive in time.
const EARLY_TERM: usize = 8;
const EARLY_SHARE: f64 = 0.03;
/// The tolerance refers to the smallest row, but to no less than this share of the largest.
const LEAST_ROW_SHARE: f64 = 1e-3;
/// The kernel itself may miss its interpolant by this many tolerances, since terms only estimate errors.
const PROBE_MARGIN: f64 = 100.0;

/// Row i of a group is Σₖ `polynomials[k][i]`·`terms[k]`.
pub(super) struct Series {
    pub polynomials: Vec<Vec<f64>>,
    pub terms: Vec<Vec<f64>>,
    pivots: Vec<usize>,
}

impl Series {
    /// The series of the rows at increasing `sites`, if they have one.
    pub fn new<T: Real, V: Scalar<T>>(
        window: &Window<'_, '_, '_, T, V>,
        sites: &[T],
    ) -> Result<Option<Self>> {
        let (first, half) = (sites[0], T::of(0.5));
        let span = (sites[sites.len() - 1] * half - first * half).max(T::min_positive_value());
        let places =
            Vec::from_iter(sites.iter().map(|&x| ((x * half - first * half) / span).as_f64()));
        let mut series = Self { polynomials: Vec::new(), terms: Vec::new(), pivots: Vec::new() };
        let (mut next, mut small) = (vec![1.0_f64; sites.len()], 0);
        let (mut least, mut most) = (f64::INFINITY, 0.0_f64);
        while small < SMALL_TERMS {
            let pivot = largest_at(&next);
            let height = next[pivot];
            if height == 0.0 {
                // Every site repeats a pivot.
                break;
            }
            let mut term = window.row(sites[pivot])?;
            (least, most) = (least.min(absolute_sum(&term)), most.max(absolute_sum(&term)));
            for (polynomial, earlier) in series.polynomials.iter().zip(&series.terms) {
                add_multiple(&mut term, -polynomial[pivot], earlier);
            }
            let (size, count) = (absolute_sum::<f64, _>(&term), series.terms.len());
            if count == MOST_TERMS || (count >= EARLY_TERM && size > EARLY_SHARE * most) {
                return Ok(None);
            }
            let is_small = size <= row_tolerance::<T>() * least.max(LEAST_ROW_SHARE * most);
            small = if is_small { small + 1 } else { 0 };
            let polynomial = Vec::from_iter(next.iter().map(|value| value / height));
            for ((value, own), place) in next.iter_mut().zip(&polynomial).zip(&places) {
                *value = own * (place - places[pivot]);
            }
            series.polynomials.push(polynomial);
            series.terms.push(term);
            series.pivots.push(pivot);
        }
        let misses = series.probes(window, sites).any(|t| series.misses_a_site(window, sites, t));
        Ok((!misses).then_some(series))
    }

    /// Values of t in the integrals of all `sites`: two across the window, and where the first row is largest.
    fn probes<T: Real, V: Scalar<T>>(
        &self,
        window: &Window<'_, '_, '_, T, V>,
        sites: &[T],
    ) -> impl Iterator<Item = T> {
        let (cells, ends) = (&window.cells, [sites[0], sites[sites.len() - 1]]);
        let partition = window.rows.basis.partition();
        let covered = Vec::from_iter(
            cells
                .clone()
                .map(|cell| partition.center(cell))
                .filter(|&t| ends.iter().all(|&x| window.rows.transform.covers(x, t))),
        );
        let heaviest =
            window.rows.basis.site(cells.start + largest_at(&self.terms[0]) % window.columns());
        let count = covered.len();
        let [low, high] =
            [GOLDEN_SHARE, 1.0 - GOLDEN_SHARE].map(|share| (share * count as f64) as usize);
        let nearest = covered.partition_point(|&t| t < heaviest).min(count.saturating_sub(1));
        [low, high, nearest].into_iter().filter_map(move |k| covered.get(k).copied())
    }

    /// Whether k(x, `t`) looks smooth at the pivots, but does something else at a site between them.
    fn misses_a_site<T: Real, V: Scalar<T>>(
        &self,
        window: &Window<'_, '_, '_, T, V>,
        sites: &[T],
        t: T,
    ) -> bool {
        let mut column = vec![V::zero(); sites.len()];
        window.rows.transform.problem.kernel.raw_column(sites, t, &[], &mut column);
        (0..parts::<T, V>()).any(|index| {
            let mut rest = Vec::from_iter(column.iter().map(|&value| part(value, index)));
            let size = self.pivots.iter().fold(0.0_f64, |size, &pivot| size.max(rest[pivot].abs()));
            let (allowed, mut small) = (PROBE_MARGIN * row_tolerance::<T>() * size, 0);
            for (polynomial, &pivot) in self.polynomials.iter().zip(&self.pivots) {
                let term = rest[pivot];
                small = if term.abs() * PROBE_MARGIN.sqrt() <= allowed { small + 1 } else { 0 };
                add_multiple(&mut rest, -term, polynomial);
            }
            small + 1 >= SMALL_TERMS && !rest.iter().all(|value| value.abs() <= allowed)
        })
    }
}

/// The index of the first entry of largest modulus.
pub(super) fn largest_at(values: &[f64]) -> usize {
    let larger = |best: (usize, f64), (i, value): (usize, &f64)| {
        if value.abs() > best.1 { (i, value.abs()) } else { best }
    };
    values.iter().enumerate().fold((0, 0.0), larger).0
}

#[cfg(test)]
mod tests {
    use super::super::knots::Spacing;
    use super::super::transform::{Reach, transform_of};
    use super::*;

    fn terms(kernel: fn(f64, f64) -> f64, site: fn(i32) -> f64) -> Option<usize> {
        let (sites, basis) =
            (Vec::from_iter((0..1000).map(site)), Spacing::Even.basis((0.0, 1.0), 8));
        let series = transform_of(kernel, Reach::Whole)
            .with_rows(&basis.unwrap(), |rows| Series::new(&rows.on(0..8), &sites));
        series.unwrap().map(|series| series.terms.len())
    }

    #[test]
    fn a_polynomial_in_x_takes_three_terms_more_than_it_has() {
        assert_eq!(terms(|x, t| 1.0 + x * x * t, |k| f64::from(k) / 1e3), Some(3 + SMALL_TERMS));
        assert_eq!(terms(|x, t| (x * t).cos(), |k| f64::from(k / 500)), Some(2));
    }

    #[test]
    fn a_fast_wave_and_a_single_odd_site_have_no_series() {
        assert_eq!(terms(|x, t| (300.0 * x + t).cos(), |k| f64::from(k) / 1e3), None);
        assert_eq!(terms(|x, t| if x == 317.0 { 0.999 * t } else { t }, f64::from), None);
        assert_eq!(terms(|x, t| if x == 317.0 { f64::NAN } else { t }, f64::from), None);
    }
}
