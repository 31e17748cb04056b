//! Symmetric band matrices in `f64`, and their Cholesky factors. A band may be as wide as the matrix.
//!
//! faer has no band storage, and its sparse factorisation gives no entries of the inverse.

use ndarray::{Array2, ArrayView2, s};

use super::vector::{add_multiple, dot};
use crate::error::Result;
use crate::memory::require_memory;
use crate::sum::vectorized;

/// A band wider than two of these is factorised so many rows at a time, through matrix products.
const PANEL: usize = 48;
/// A factor's entries below this share of their row's pivot are dropped. Products of them would be
/// subnormal, and very slow.
const FLUSHED: f64 = 1e-100;
/// So many entries of a row are summed in registers. Each row is followed by as many zeros.
const LANES: usize = 16;

/// Row i holds the entries from the diagonal on.
#[derive(Clone, Debug)]
pub(crate) struct Band {
    size: usize,
    width: usize,
    entries: Vec<f64>,
}

impl Band {
    /// The zero matrix with `width` diagonals, the main one included.
    pub fn zeros(size: usize, width: usize) -> Self {
        let width = width.min(size);
        Self { size, width, entries: vec![0.0; size * (width + LANES)] }
    }

    /// Checks that there is room for so many `copies` of such a matrix.
    pub fn admit(size: usize, width: usize, copies: usize) -> Result<()> {
        require_memory::<f64>("the normal equations", size * copies, width.min(size) + LANES)
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// About the multiplications in a factorisation.
    pub fn work(size: usize, width: usize) -> f64 {
        let (size, width) = (size as f64, width.min(size) as f64);
        width * width * (size / 2.0 - width / 3.0)
    }

    #[inline(always)]
    fn length(&self, i: usize) -> usize {
        self.width.min(self.size - i)
    }

    #[inline(always)]
    pub fn row(&self, i: usize) -> &[f64] {
        &self.entries[i * (self.width + LANES)..][..self.length(i)]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, i: usize) -> &mut [f64] {
        let length = self.length(i);
        &mut self.entries[i * (self.width + LANES)..][..length]
    }

    /// Adds `factor` times a band that is no wider.
    pub fn add(&mut self, factor: f64, other: &Self) {
        for i in 0..self.size {
            self.row_mut(i).iter_mut().zip(other.row(i)).for_each(|(a, b)| *a += factor * b);
        }
    }

    /// Adds `factor`·`left`ᵀ`right` to the square that begins at (`start`, `start`). The product must be
    /// symmetric, and zero outside the band.
    pub fn add_product(
        &mut self,
        start: usize,
        factor: f64,
        left: ArrayView2<'_, f64>,
        right: ArrayView2<'_, f64>,
    ) {
        let count = left.ncols();
        for top in (0..count).step_by(2 * PANEL) {
            let bottom = count.min(top + 2 * PANEL);
            let end = count.min(bottom + self.width);
            let strip = left.slice(s![.., top..bottom]).t().dot(&right.slice(s![.., top..end]));
            let strip = strip.as_standard_layout();
            let rows = strip.as_slice().unwrap_or_default().chunks_exact(end - top);
            for (k, row) in rows.enumerate() {
                add_multiple(self.row_mut(start + top + k), factor, &row[k..]);
            }
        }
    }

    /// The product with a vector.
    pub fn apply(&self, vector: &[f64]) -> Vec<f64> {
        let mut image = vec![0.0; self.size];
        for i in 0..self.size {
            let row = self.row(i);
            image[i] += dot(row, &vector[i..][..row.len()]);
            add_multiple(&mut image[i + 1..], vector[i], &row[1..]);
        }
        image
    }

    /// vᵀAv, for a vector that is `part` from entry `start` on and zero elsewhere.
    pub fn form(&self, start: usize, part: &[f64]) -> f64 {
        let term = |k: usize| {
            let row = self.row(start + k);
            let beyond: f64 = row[1..].iter().zip(&part[k + 1..]).map(|(a, v)| a * v).sum();
            part[k] * (row[0] * part[k] + 2.0 * beyond)
        };
        (0..part.len()).map(term).sum()
    }

    /// Multiplies row i and column i by `scales[i]`.
    pub fn scale(&mut self, scales: &[f64]) {
        for i in 0..self.size {
            self.row_mut(i).iter_mut().zip(&scales[i..]).for_each(|(a, s)| *a *= scales[i] * s);
        }
    }

    /// `None` unless the matrix is positive definite to working precision.
    pub fn factorize(mut self) -> Option<Cholesky> {
        let step = if self.width > 2 * PANEL { PANEL } else { self.size };
        for top in (0..self.size).step_by(step) {
            let bottom = self.size.min(top + step);
            vectorized(
                #[inline(always)]
                || self.eliminate(top, bottom),
            )?;
            if bottom < self.size {
                let mut panel = Array2::zeros((step, self.length(bottom - 1) - 1));
                for (i, mut line) in (top..).zip(panel.rows_mut()) {
                    line.iter_mut().zip(&self.row(i)[bottom - i..]).for_each(|(a, &b)| *a = b);
                }
                self.add_product(bottom, -1.0, panel.view(), panel.view());
            }
        }
        Some(Cholesky(self))
    }

    /// Finishes the factor's rows from `top` to `bottom`, from which those above have been taken.
    #[inline(always)]
    fn eliminate(&mut self, top: usize, bottom: usize) -> Option<()> {
        let (width, stride) = (self.width, self.width + LANES);
        for i in top..bottom {
            let length = self.length(i);
            let (done, rest) = self.entries.split_at_mut(i * stride);
            for (chunk, part) in rest[..length].chunks_mut(LANES).enumerate() {
                let (offset, mut sums) = (chunk * LANES, [0.0; LANES]);
                for k in top.max((i + offset + 1).saturating_sub(width))..i {
                    let line = &done[k * (stride - 1) + i..][..offset + LANES];
                    sums.iter_mut().zip(&line[offset..]).for_each(|(sum, a)| *sum += line[0] * a);
                }
                part.iter_mut().zip(sums).for_each(|(entry, sum)| *entry -= sum);
            }
            let row = &mut rest[..length];
            let pivot = Some(row[0]).filter(|&pivot| pivot > 0.0 && pivot.is_finite())?;
            let (scale, least) = (pivot.sqrt().recip(), FLUSHED * pivot);
            row.iter_mut().for_each(|a| *a = if a.abs() < least { 0.0 } else { *a * scale });
        }
        Some(())
    }
}

/// The upper triangle U of A = UᵀU.
#[derive(Clone, Debug)]
pub(crate) struct Cholesky(Band);

impl Cholesky {
    pub fn log_determinant(&self) -> f64 {
        (0..self.0.size).map(|i| 2.0 * self.0.row(i)[0].ln()).sum()
    }

    /// U⁻ᵀv, whose squared length is vᵀA⁻¹v.
    pub fn whiten(&self, mut vector: Vec<f64>) -> Vec<f64> {
        for i in 0..self.0.size {
            let row = self.0.row(i);
            vector[i] /= row[0];
            let known = vector[i];
            add_multiple(&mut vector[i + 1..], -known, &row[1..]);
        }
        vector
    }

    /// A⁻¹v.
    pub fn solve(&self, vector: Vec<f64>) -> Vec<f64> {
        let mut vector = self.whiten(vector);
        for i in (0..self.0.size).rev() {
            let row = self.0.row(i);
            vector[i] = (vector[i] - dot(&row[1..], &vector[i + 1..i + row.len()])) / row[0];
        }
        vector
    }

    /// The first `width` diagonals of A⁻¹. Those within A's band follow from U and from each other
    /// (the recurrence of Takahashi, Fagan and Chen).
    pub fn inverse_band(&self, width: usize) -> Band {
        let mut inverse = Band::zeros(self.0.size, self.0.width);
        for i in (0..self.0.size).rev() {
            let (pivot, beyond) = (self.0.row(i)[0], &self.0.row(i)[1..]);
            let mut image = vec![0.0; beyond.len()];
            for k in 0..beyond.len() {
                let known = &inverse.row(i + 1 + k)[..beyond.len() - k];
                image[k] += dot(known, &beyond[k..]);
                add_multiple(&mut image[k + 1..], beyond[k], &known[1..]);
            }
            let row = inverse.row_mut(i);
            row[0] = (1.0 + dot(beyond, &image)) / (pivot * pivot);
            row[1..].iter_mut().zip(image).for_each(|(entry, value)| *entry = -value / pivot);
        }
        let mut kept = Band::zeros(self.0.size, width);
        kept.add(1.0, &inverse);
        kept
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::noise;

    fn dominant(size: usize, width: usize) -> Band {
        let mut band = Band::zeros(size, width);
        for i in 0..size {
            band.row_mut(i).iter_mut().zip(i * size..).for_each(|(a, k)| *a = noise(k));
            band.row_mut(i)[0] = 2.0 * width as f64;
        }
        band
    }

    #[test]
    fn narrow_blocked_and_full_bands_are_solved_and_inverted() {
        for (size, width) in [(30, 1), (30, 7), (30, 30), (300, 2 * PANEL + 1), (245, 245)] {
            let band = dominant(size, width);
            let (factor, wanted) = (band.clone().factorize().unwrap(), (0..size).map(noise));
            let found = factor.solve(band.apply(&Vec::from_iter(wanted.clone())));
            assert!(found.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-14), "{width}");
            let column = factor.solve((0..size).map(|i| f64::from(i == 9)).collect());
            let inverse = factor.inverse_band(width.min(4));
            assert!(inverse.row(9).iter().zip(&column[9..]).all(|(a, b)| (a - b).abs() < 1e-16));
        }
    }

    #[test]
    fn the_second_difference_has_the_determinant_n_plus_one() {
        let mut band = Band::zeros(20, 2);
        (0..20).for_each(|i| band.row_mut(i).iter_mut().zip([2.0, -1.0]).for_each(|(a, b)| *a = b));
        assert_eq!(band.form(3, &[1.0, 1.0, 1.0]), 2.0);
        assert!((band.clone().factorize().unwrap().log_determinant() - 21f64.ln()).abs() < 1e-13);
        band.row_mut(10)[0] = 1.0;
        assert!(band.factorize().is_none());
    }
}
