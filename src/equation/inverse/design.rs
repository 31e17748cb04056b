//! The matrix from a spline's coefficients to the samples, in blocks of neighbouring sites.

use std::ops::Range;

use ndarray::{Array2, ArrayView1, Axis, s};

use super::group::Series;
use super::transform::{Rows, SUPPORT, Transform, parts};
use crate::equation::operator::for_each_row;
use crate::error::{Error, Result};
use crate::linalg::{Band, stacked};
use crate::memory::require_memory;
use crate::real::{Real, Scalar};
use crate::spline::Basis;

/// Fewer sites than this get a row each. A series that fails then wastes under half of the work.
const LEAST_GROUP: usize = 64;
/// A larger group than this would not stay in the cache.
const LARGEST_GROUP: usize = 1 << 12;
/// Entries at the ends of a row are dropped below this share of its largest, so that a slit gives a band.
const NEGLIGIBLE_ENTRY: f64 = 1e-12;
/// Two threads each factorise a copy of the normal equations, and the band of uncertainty keeps some.
const NORMAL_COPIES: usize = 8;

struct Block {
    sites: Range<usize>,
    columns: Range<usize>,
    /// For the real part and any imaginary one: a row for each site, or for each term of a series.
    rows: Vec<Array2<f64>>,
    /// The polynomials of a series at the sites.
    polynomials: Option<Array2<f64>>,
    /// The most columns that one site's row spans.
    width: usize,
}

impl Block {
    /// The block of `rows` that begin at the column `first` and have so many `parts`, less their negligible ends.
    fn new(sites: Range<usize>, first: usize, rows: &[Vec<f64>], parts: usize) -> Self {
        let (all, count) = (stacked::<f64, _>(rows, rows[0].len()), rows[0].len() / parts);
        let extent = |row: &Vec<f64>| {
            let least = NEGLIGIBLE_ENTRY * crate::real::max_modulus::<f64, _>(row);
            let counts =
                |j: &usize| row[*j..].iter().step_by(count).any(|entry| entry.abs() > least);
            Some((0..count).find(counts)?..(0..count).rfind(counts)? + 1)
        };
        let extents = Vec::from_iter(rows.iter().filter_map(extent));
        let Range { start, end } = extents.iter().cloned().reduce(hull).unwrap_or(0..0);
        let of_part = |k: usize| all.slice(s![.., k * count + start..k * count + end]).to_owned();
        Self {
            sites,
            columns: first + start..first + end,
            rows: (0..parts).map(of_part).collect(),
            polynomials: None,
            width: extents.iter().map(Range::len).max().unwrap_or(0),
        }
    }

    /// `None` if the `sites` are a group without a series.
    fn of_sites<T: Real, V: Scalar<T>>(
        rows: &Rows<'_, '_, T, V>,
        cells: Range<usize>,
        all: &[T],
        sites: Range<usize>,
    ) -> Result<Option<Self>> {
        let (first, window, own) = (cells.start, rows.on(cells), &all[sites.clone()]);
        if own.len() < LEAST_GROUP {
            let rows = own.iter().map(|&x| window.row(x)).collect::<Result<Vec<_>>>()?;
            return Ok(Some(Self::new(sites, first, &rows, parts::<T, V>())));
        }
        let Some(series) = Series::new(&window, own)? else { return Ok(None) };
        let mut block = Self::new(sites, first, &series.terms, parts::<T, V>());
        block.polynomials = Some(stacked::<f64, _>(&series.polynomials, own.len()));
        block.width = block.columns.len();
        Ok(Some(block))
    }
}

fn hull(a: Range<usize>, b: Range<usize>) -> Range<usize> {
    a.start.min(b.start)..a.end.max(b.end)
}

pub(super) struct Design<T> {
    pub basis: Basis<T>,
    /// What the entries were divided by, to bring the largest to 1.
    pub unit: f64,
    blocks: Vec<Block>,
}

impl<T: Real> Design<T> {
    /// The matrix for increasing `sites`. If there is a `coarser` one, with half the cells, rows are only
    /// taken where its own are not zero.
    pub fn new<V: Scalar<T>>(
        transform: &Transform<'_, T, V>,
        sites: &[T],
        basis: Basis<T>,
        coarser: Option<&Self>,
    ) -> Result<Self> {
        let (cells, mut blocks) = (basis.partition().cells(), Vec::new());
        let starts = (0..sites.len()).step_by(LARGEST_GROUP);
        let mut open =
            Vec::from_iter(starts.map(|start| start..sites.len().min(start + LARGEST_GROUP)));
        let window =
            |own: &Range<usize>| coarser.map_or(0..cells, |coarser| coarser.halves_met(own));
        transform.with_rows(&basis, |rows| {
            while !open.is_empty() {
                let entries = |own: &Range<usize>| own.len().min(LEAST_GROUP) * window(own).len();
                let entries: usize = open.iter().map(entries).sum();
                require_memory::<f64>("the rows of the kernel", entries, parts::<T, V>())?;
                let made = for_each_row(open.len(), cells * LEAST_GROUP, &|k| {
                    Block::of_sites(rows, window(&open[k]), sites, open[k].clone())
                })?;
                for (own, block) in std::mem::take(&mut open).into_iter().zip(made) {
                    match block {
                        Some(block) => blocks.push(block),
                        None => open.extend(split(own, sites, basis.partition().points())),
                    }
                }
            }
            Ok(())
        })?;
        blocks.sort_by_key(|block| block.sites.start);
        let entries = blocks.iter().flat_map(|block| block.rows.iter().flatten());
        let unit = entries.fold(0.0_f64, |most, entry| most.max(entry.abs()));
        if unit == 0.0 {
            return Err(Error::ZeroKernel);
        }
        blocks.iter_mut().flat_map(|block| &mut block.rows).for_each(|rows| *rows /= unit);
        Ok(Self { basis, unit, blocks })
    }

    /// The halves of the cells on which the rows of these `sites` are not zero: at least one.
    fn halves_met(&self, sites: &Range<usize>) -> Range<usize> {
        let first = self.blocks.partition_point(|block| block.sites.end <= sites.start);
        let met = self.blocks[first..].iter().take_while(|block| block.sites.start < sites.end);
        let columns = met.map(|block| block.columns.clone()).filter(|own| !own.is_empty());
        columns.reduce(hull).map_or(0..1, |Range { start, end }| {
            2 * start.saturating_sub(SUPPORT - 1)..2 * end.min(self.basis.partition().cells())
        })
    }

    /// The diagonals of the normal equations.
    pub fn width(&self) -> usize {
        self.blocks.iter().map(|block| block.width).fold(SUPPORT, usize::max)
    }

    /// AᵀW²A and AᵀW`values`, with W the sites' `weights`. The values of each part follow each other.
    pub fn normal_equations(&self, weights: &[f64], values: &[f64]) -> Result<(Band, Vec<f64>)> {
        let size = self.basis.dimension();
        Band::admit(size, self.width(), NORMAL_COPIES)?;
        let (mut gram, mut rhs) = (Band::zeros(size, self.width()), ndarray::Array1::zeros(size));
        for block in self.blocks.iter().filter(|block| !block.columns.is_empty()) {
            let own_weights = ArrayView1::from(&weights[block.sites.clone()]);
            let polynomials =
                block.polynomials.as_ref().map(|polynomials| polynomials * &own_weights);
            let overlaps = polynomials.as_ref().map(|weighted| weighted.dot(&weighted.t()));
            for (rows, values) in block.rows.iter().zip(values.chunks(weights.len())) {
                let values = ArrayView1::from(&values[block.sites.clone()]);
                let (weighted, moments) = match polynomials.as_ref().zip(overlaps.as_ref()) {
                    Some((polynomials, overlaps)) => (overlaps.dot(rows), polynomials.dot(&values)),
                    None => {
                        (rows * &own_weights.pow2().insert_axis(Axis(1)), &values * &own_weights)
                    }
                };
                gram.add_product(block.columns.start, 1.0, rows.view(), weighted.view());
                for (row, moment) in rows.rows().into_iter().zip(moments) {
                    rhs.slice_mut(s![block.columns.clone()]).scaled_add(moment, &row);
                }
            }
        }
        Ok((gram, rhs.to_vec()))
    }

    /// The samples that these `coefficients` give: the real parts, and then any imaginary ones.
    pub fn apply(&self, coefficients: &[f64]) -> Vec<f64> {
        let mut samples = Vec::new();
        for index in 0..self.blocks[0].rows.len() {
            for block in &self.blocks {
                let image =
                    block.rows[index].dot(&ArrayView1::from(&coefficients[block.columns.clone()]));
                let Some(polynomials) = &block.polynomials else {
                    samples.extend(image);
                    continue;
                };
                let mut sum = ndarray::Array1::zeros(block.sites.len());
                polynomials
                    .rows()
                    .into_iter()
                    .zip(image)
                    .for_each(|(own, term)| sum.scaled_add(term, &own));
                samples.extend(sum);
            }
        }
        samples
    }
}

/// Parts a group near its middle: at a knot if there is one, since a row is least smooth as its site passes those.
fn split<T: Real>(group: Range<usize>, sites: &[T], knots: &[T]) -> [Range<usize>; 2] {
    let (own, middle) = (&sites[group.clone()], group.len() / 2);
    let next = knots.partition_point(|&knot| knot < own[middle]);
    let beside = &knots[next.saturating_sub(1)..knots.len().min(next + 1)];
    let cuts = beside.iter().map(|&knot| own.partition_point(|&x| x <= knot));
    let cut = cuts.filter(|&cut| 0 < cut && cut < own.len()).min_by_key(|cut| cut.abs_diff(middle));
    let cut = group.start + cut.unwrap_or(middle);
    [group.start..cut, cut..group.end]
}

#[cfg(test)]
mod tests {
    use super::super::knots::Spacing;
    use super::super::transform::{Reach, transform_of};
    use super::*;

    #[test]
    fn grouped_and_windowed_rows_agree_with_the_closed_form() {
        let sites = Vec::from_iter((0..6000).map(|k| -0.2 + 1.4 * f64::from(k) / 6000.0));
        let slit = transform_of(|x, t| (-50.0 * (x - t).abs()).exp(), Reach::Above);
        let design = |cells: usize, coarser: Option<&Design<f64>>| {
            Design::new(&slit, &sites, Spacing::Even.basis((0.0, 1.0), cells).unwrap(), coarser)
                .unwrap()
        };
        let fine = design(16, Some(&design(8, None)));
        let exact =
            |x: f64| ((-50.0 * (-x).max(0.0)).exp() - (-50.0 * (1.0 - x).max(0.0)).exp()) / 50.0;
        for (&x, found) in sites.iter().zip(fine.apply(&[fine.unit; 19])) {
            assert!((found - exact(x)).abs() <= 1e-8 * exact(x), "{x}");
        }
        let rows: usize = fine.blocks.iter().map(|block| block.rows[0].nrows()).sum();
        assert!(rows < 600 && fine.width() < 16, "{rows} {}", fine.width());
    }

    #[test]
    fn a_group_parts_at_the_knot_nearest_its_middle() {
        let sites = Vec::from_iter((0..10).map(f64::from));
        assert_eq!(split(2..10, &sites, &[0.0, 2.5, 7.5, 20.0]), [2..8, 8..10]);
        assert_eq!(split(2..10, &sites, &[0.0, 20.0]), [2..6, 6..10]);
    }
}
