//! A preconditioner for a kernel that a few hundred points resolve.
//!
//! With Π the linear interpolation from those points and K the kernel on them, M ≈ ΠKΠᵀW. By
//! Woodbury's identity that has the inverse I + Π(I − KΠᵀWΠ)⁻¹KΠᵀW, which costs O(n) to apply.

use super::Matrix;
use super::gmres::Operator;
use super::lu::Lu;
use super::matrix::Rows;
use crate::error::Result;
use crate::real::{Real, Scalar};

/// The coarse cells. Each step then gains three digits on a kernel as wide as a twentieth of the range.
pub(super) const CELLS: usize = 384;

pub(super) struct TwoGrid<T, V> {
    /// For each node, its place in units of coarse cells.
    places: Vec<T>,
    kernel: Matrix<T, V>,
    coarse: Matrix<T, V>,
    factors: Lu,
}

/// The coarse cell of a place, and the share of the way through it.
#[inline(always)]
fn split<T: Real>(place: T) -> (usize, T) {
    let cell = (place.as_f64() as usize).min(CELLS - 1);
    (cell, place - T::from_count(cell))
}

impl<T: Real, V: Scalar<T>> TwoGrid<T, V> {
    /// `None` if the kernel or the coarse system is not fit for it. The `nodes` increase.
    pub fn new(nodes: &[T], weights: &[T], lambda: V, rows: &Rows<'_, T, V>) -> Option<Self> {
        let step = (nodes[nodes.len() - 1] - nodes[0]) / T::from_count(CELLS);
        let places: Vec<T> = nodes.iter().map(|&x| (x - nodes[0]) / step).collect();
        // ΠᵀWΠ on each cell: its two diagonal entries and the one beside them.
        let mut gram = vec![[T::zero(); 3]; CELLS];
        for (&place, &weight) in places.iter().zip(weights) {
            let (cell, share) = split(place);
            let [low, high, both] = &mut gram[cell];
            let rest = T::one() - share;
            (*low, *high, *both) = (
                *low + weight * rest * rest,
                *high + weight * share * share,
                *both + weight * rest * share,
            );
        }
        let points: Vec<T> = (0..=CELLS).map(|i| step * T::from_count(i)).collect();
        let scaled = |i: usize, row: &mut [V]| {
            rows(points[i], &points, row).map(|()| row.iter_mut().for_each(|k| *k *= lambda))
        };
        let kernel = Matrix::from_rows(CELLS + 1, &scaled).ok()?;
        let product = |i: usize, row: &mut [V]| -> Result<()> {
            for (cell, (k, &[low, high, both])) in kernel.row(i).windows(2).zip(&gram).enumerate() {
                row[cell] += k[0] * low + k[1] * both;
                row[cell + 1] += k[0] * both + k[1] * high;
            }
            Ok(())
        };
        let coarse = Matrix::from_rows(CELLS + 1, &product).ok()?;
        let factors = Lu::new(&coarse)
            .ok()?
            .filter(|factors| factors.inverse_norm(CELLS + 1) < T::epsilon().as_f64().powf(-0.5))?;
        Some(Self { places, kernel, coarse, factors })
    }

    pub fn apply(&self, weights: &[T], vector: &[V]) -> Vec<V> {
        let mut moments = vec![V::zero(); CELLS + 1];
        let mut start = 0;
        for cell in 0..CELLS {
            let end = start + self.places[start..].partition_point(|&place| split(place).0 == cell);
            let (mut whole, mut upper) = (V::zero(), V::zero());
            for i in start..end {
                let mass = vector[i] * weights[i];
                (whole, upper) =
                    (whole + mass, upper + mass * (self.places[i] - T::from_count(cell)));
            }
            moments[cell] += whole - upper;
            moments[cell + 1] += upper;
            start = end;
        }
        let values = self.factors.solve(&self.coarse, &self.kernel.apply(&[&moments])[0]);
        let mut result = crate::memory::zeros(vector.len());
        for ((entry, &own), &place) in result.iter_mut().zip(vector).zip(&self.places) {
            let (cell, share) = split(place);
            *entry = own + values[cell] + (values[cell + 1] - values[cell]) * share;
        }
        result
    }
}
