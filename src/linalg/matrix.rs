//! Dense square matrices, built and applied row by row on all threads.

use ndarray::{Array2, ArrayView2};
use rayon::prelude::*;

use super::gmres::Operator;
use super::product::product;
use super::second_kind;
use super::vector::{absolute_sum, dot};
use crate::error::{Error, Result};
use crate::machine::prepare_threads;
use crate::memory::require_memory;
use crate::real::{Order, Real, Scalar};
use crate::sum::sum_pairs;

/// Entries in one thread's share of the rows. Less work than this does not repay waking a thread.
const ENTRIES_PER_TASK: usize = 1 << 15;
/// A matrix of fewer entries stays in one core's cache, where one thread multiplies it fastest.
const THREADED_PRODUCT_ENTRIES: usize = 1 << 17;

/// Writes k(x, t) for each t.
pub(super) type Rows<'k, T, V> = dyn Fn(T, &[T], &mut [V]) -> Result<()> + Sync + 'k;

/// A square matrix stored by rows. No result depends on how the rows are shared among threads.
pub(crate) struct Matrix<T, V> {
    size: usize,
    entries: Vec<V>,
    norm: T,
}

impl<T: Real, V: Scalar<T>> Matrix<T, V> {
    /// The matrix whose rows `fill` writes. Of several errors, the one in the first row is returned.
    pub fn from_rows(
        size: usize,
        fill: &(dyn Fn(usize, &mut [V]) -> Result<()> + Sync),
    ) -> Result<Self> {
        let rows_per_task = ENTRIES_PER_TASK.div_ceil(size);
        let mut entries = Self::blank(size)?;
        let task = |(index, block): (usize, &mut [V])| {
            let mut norm = T::zero();
            for (i, row) in block.chunks_exact_mut(size).enumerate() {
                fill(index * rows_per_task + i, row)?;
                norm = norm.larger(absolute_sum(row));
            }
            Ok(norm)
        };
        let norms: Vec<Result<T>> = if size <= rows_per_task {
            vec![task((0, &mut entries))]
        } else {
            entries.par_chunks_mut(rows_per_task * size).enumerate().map(task).collect()
        };
        let norm =
            norms.into_iter().try_fold(T::zero(), |max, norm| norm.map(|norm| max.larger(norm)))?;
        Self::with_norm(size, entries, norm)
    }

    /// Zeros for a matrix of this `size`, if there is room for them.
    pub fn blank(size: usize) -> Result<Vec<V>> {
        if size > ENTRIES_PER_TASK.div_ceil(size) {
            prepare_threads();
        }
        require_memory::<V>("the matrix", size, size)?;
        Ok(crate::memory::zeros(size * size))
    }

    /// The matrix with these `entries`, row after row.
    pub fn new(size: usize, entries: Vec<V>) -> Result<Self> {
        let norm =
            entries.chunks_exact(size).fold(T::zero(), |max, row| max.larger(absolute_sum(row)));
        Self::with_norm(size, entries, norm)
    }

    fn with_norm(size: usize, entries: Vec<V>, norm: T) -> Result<Self> {
        if !norm.is_finite() {
            return Err(Error::Unrepresentable { what: "the norm of the operator" });
        }
        Ok(Self { size, entries, norm })
    }

    pub fn row(&self, i: usize) -> &[V] {
        &self.entries[i * self.size..][..self.size]
    }

    /// f − (I − M)u, summed with compensation.
    pub(super) fn residual(&self, rhs: &[V], u: &[V]) -> Vec<V> {
        let product = |i: usize| sum_pairs(self.row(i), u, |m, u| m * u);
        (0..self.size).map(|i| second_kind::residual(rhs[i], u[i], product(i))).collect()
    }
}

impl<T: Real, V: Scalar<T>> Operator<T, V> for Matrix<T, V> {
    fn size(&self) -> usize {
        self.size
    }

    fn norm(&self) -> T {
        self.norm
    }

    fn apply_stacked(&self, vectors: ArrayView2<'_, V>) -> Array2<V> {
        let entries = ArrayView2::from_shape((self.size, self.size), &self.entries);
        product(vectors, entries.unwrap_or_else(|_| unreachable!("the matrix is square")).t())
    }

    /// Memory sets the speed, so each row meets every vector while it is in the cache.
    fn apply(&self, vectors: &[&[V]]) -> Vec<Vec<V>> {
        let count = vectors.len();
        let rows_per_task = ENTRIES_PER_TASK.div_ceil(self.size);
        let mut products = vec![V::zero(); self.size * count];
        let task = |(index, block): (usize, &mut [V])| {
            for (i, products) in block.chunks_exact_mut(count).enumerate() {
                let row = self.row(index * rows_per_task + i);
                products
                    .iter_mut()
                    .zip(vectors)
                    .for_each(|(product, vector)| *product = dot(row, vector));
            }
        };
        if self.entries.len() < THREADED_PRODUCT_ENTRIES {
            task((0, &mut products));
        } else {
            prepare_threads();
            products.par_chunks_mut(rows_per_task * count).enumerate().for_each(task);
        }
        (0..count).map(|k| products[k..].iter().step_by(count).copied().collect()).collect()
    }
}
