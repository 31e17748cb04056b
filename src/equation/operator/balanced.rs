//! The matrix of a linear operator on √wᵢ·uᵢ, in which lengths are those of the functions.

use super::tiling::{Layout, Rows, Tiled};
use super::{Operator, for_each_row_of};
use crate::approx::{Mesh, Point, Polynomials, unknowns_on, zeros};
use crate::error::Result;
use crate::linalg::{Matrix, Products};
use crate::real::{Order, Real, Scalar, max_modulus};

pub(crate) struct Balanced<T, M> {
    pub matrix: M,
    /// What each unknown is multiplied by: the √wᵢ.
    pub roots: Vec<T>,
    /// The largest error of a row.
    pub row_error: T,
    /// The same in the mean square, which a few narrow panels do not raise.
    pub mean_error: T,
    /// The largest [`unresolved`](super::Plan::unresolved) part of a row.
    pub unresolved: T,
}

/// A whole matrix, or tiles with their layout.
pub(crate) type Form<T, V> = (Products<T, V>, Option<Layout<T, V>>);

impl<T: Real, M> Balanced<T, M> {
    fn new(matrix: M, roots: Vec<T>, errors: &[T], unresolved: T, mesh: &Mesh<T>) -> Self {
        let row_error = errors.iter().fold(T::zero(), |max, &error| max.larger(error));
        let weighted: Vec<T> =
            errors.iter().zip(&roots).map(|(&error, &root)| error * root).collect();
        Self {
            matrix,
            roots,
            row_error,
            unresolved,
            mean_error: row_error.smaller(crate::sum::length(&weighted) / mesh.extent.sqrt()),
        }
    }
}

impl<T: Real, V: Scalar<T>> Operator<'_, '_, T, V> {
    fn roots(&self, mesh: &Mesh<T>) -> Vec<T> {
        (0..mesh.unknowns()).map(|i| mesh.weight(self.element(), i).sqrt()).collect()
    }

    pub fn balanced_matrix(&self, mesh: &Mesh<T>) -> Result<Balanced<T, Matrix<T, V>>> {
        self.problem.options.admit_dense::<V>(mesh.unknowns())?;
        let roots = self.roots(mesh);
        let size = roots.len();
        let (mut entries, reciprocals) =
            (Matrix::<T, V>::blank(size)?, Vec::from_iter(roots.iter().map(|root| root.recip())));
        let rows = for_each_row_of(&mut entries, size, size, &|i, row| {
            let target = mesh.node(self.element(), i);
            let plan = self.row(target, mesh, row)?;
            row.iter_mut()
                .zip(&reciprocals)
                .for_each(|(entry, &other)| *entry = *entry * (roots[i] * other));
            Ok((plan.error, plan.unresolved))
        })?;
        let (errors, unresolved): (Vec<T>, Vec<T>) = rows.into_iter().unzip();
        let unresolved = if unresolved.iter().all(|part| part.is_finite()) {
            max_modulus(&unresolved)
        } else {
            T::infinity()
        };
        Ok(Balanced::new(Matrix::new(size, entries)?, roots, &errors, unresolved, mesh))
    }

    /// The part of the kernel that no polynomial in x holds on the panels, as a row's [`unresolved`](super::Plan::unresolved) part
    /// is in t. It is infinite if the kernel has no rows at the panels' ends.
    pub fn unresolved_in_x(&self, mesh: &Mesh<T>, matrix: &Matrix<T, V>, roots: &[T]) -> Result<T> {
        let (size, mut largest) = (roots.len(), T::zero());
        let mut at_ends = [vec![V::zero(); size], vec![V::zero(); size]];
        for (panel, ends) in mesh.rule(self.element()).ends.chunks(2).enumerate() {
            for (row, &x) in at_ends.iter_mut().zip(ends) {
                if !self.row(Point::new(x), mesh, row).is_ok_and(|plan| plan.unresolved.is_finite())
                {
                    return self.count(0).map(|()| T::infinity());
                }
            }
            let rows =
                Vec::from_iter(unknowns_on::<T>(panel).map(|i| (matrix.row(i), roots[i].recip())));
            let (mut column, mut total) = (zeros(), T::zero());
            for (j, &root) in roots.iter().enumerate() {
                column
                    .iter_mut()
                    .zip(&rows)
                    .for_each(|(entry, &(row, scale))| *entry = row[j] * (root * scale));
                total += self.element().smoothness.first(&column, [at_ends[0][j], at_ends[1][j]]);
            }
            largest = largest.larger(total);
        }
        Ok(largest)
    }

    /// As tiles if that pays.
    pub fn balanced(&self, mesh: &Mesh<T>) -> Result<Balanced<T, Form<T, V>>> {
        if self.may_tile(mesh)
            && let Some(tiled) = self.scaled_tiles(mesh, self.roots(mesh))?
        {
            return Ok(tiled);
        }
        let Balanced { matrix, roots, row_error, mean_error, unresolved } =
            self.balanced_matrix(mesh)?;
        Ok(Balanced { matrix: (matrix.into(), None), roots, row_error, mean_error, unresolved })
    }

    /// Tiles, with these `roots` in place of the √wᵢ. `None` if the kernel does not compress.
    pub fn scaled_tiles(
        &self,
        mesh: &Mesh<T>,
        roots: Vec<T>,
    ) -> Result<Option<Balanced<T, Form<T, V>>>> {
        let targets: Vec<_> = mesh.nodes(self.element()).collect();
        let unit = if self.unit > T::zero() { self.unit } else { self.features.row_mass };
        let rows = Rows { targets: &targets, scales: &roots, unit, amend: &|_, _| {} };
        let Some(Tiled { tiles, rows, layout }) = self.tiled(&rows, &Polynomials::zero(mesh))?
        else {
            return Ok(None);
        };
        let errors: Vec<T> = rows.iter().map(|row| row.error).collect();
        Ok(Some(Balanced::new(
            (Products::Tiles(tiles), Some(layout)),
            roots,
            &errors,
            T::infinity(),
            mesh,
        )))
    }
}
