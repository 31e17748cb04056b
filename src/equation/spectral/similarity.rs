//! Taking the drift out of a kernel, which changes no eigenvalue.
//!
//! e^(30(x − t))·g(x, t) has the eigenvalues of g, but rounding moves them e³⁰ times as far. Scaling the
//! unknowns so that each two neighbours weigh alike in each other's rows undoes that.

use ndarray::Array2;

use crate::approx::Mesh;
use crate::equation::operator::{Balanced, Form, Operator};
use crate::error::Result;
use crate::linalg::{Matrix, Products, noise};
use crate::real::{Order, Real, Scalar};
use crate::sum::length;

/// Scales that differ by less than this factor are not worth a second matrix.
const LEAST_SPREAD: f64 = 100.0;
/// The norm of tiles is taken from this many random vectors, which give it to about a fifth.
const DRAWS: usize = 12;

/// The balanced matrix on a `mesh`, scaled further if that brings it nearer to a normal one.
pub(super) fn without_drift<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
    mesh: &Mesh<T>,
) -> Result<Balanced<T, Form<T, V>>> {
    let (balanced, kernel, nodes) =
        (operator.balanced(mesh)?, &operator.problem.kernel, &mesh.rule(operator.element()).nodes);
    operator.count(2 * nodes.len())?;
    let mut scales = vec![T::one()];
    for pair in nodes.windows(2) {
        let ratio =
            (kernel.at(pair[0], pair[1]).modulus() / kernel.at(pair[1], pair[0]).modulus()).sqrt();
        scales.push(scales[scales.len() - 1] * if ratio.is_normal() { ratio } else { T::one() });
    }
    let (least, most) = scales.iter().fold((T::one(), T::one()), |(least, most), &scale| {
        (least.smaller(scale), most.larger(scale))
    });
    if !is_worth_scaling(most / least) {
        return Ok(balanced);
    }
    let roots =
        balanced.roots.iter().zip(&scales).map(|(&root, &scale)| root * (scale / least)).collect();
    let scaled = if let Products::Dense(matrix) = &balanced.matrix.0 {
        let matrix = Matrix::from_rows(nodes.len(), &|i, row| {
            for ((entry, &old), &scale) in row.iter_mut().zip(matrix.row(i)).zip(&scales) {
                *entry = old * (scales[i] / scale);
            }
            Ok(())
        })?;
        Some(Balanced {
            matrix: (matrix.into(), None),
            roots,
            row_error: balanced.row_error,
            mean_error: balanced.mean_error,
            unresolved: T::infinity(),
        })
    } else {
        // Tiles are accurate only beside their largest entries, and those are now others.
        operator.scaled_tiles(mesh, roots)?
    };
    // The eigenvalues' share of this norm stays, and the rest is the departure from a normal matrix.
    Ok(scaled
        .filter(|scaled| norm(&scaled.matrix.0) < norm(&balanced.matrix.0))
        .unwrap_or(balanced))
}

/// Frobenius's norm, or a fixed multiple of it.
fn norm<T: Real, V: Scalar<T>>(products: &Products<T, V>) -> T {
    let size = products.operator().size();
    if let Products::Dense(matrix) = products {
        return length(&(0..size).map(|i| length(matrix.row(i))).collect::<Vec<T>>());
    }
    let draws =
        Array2::from_shape_fn((DRAWS, size), |(k, i)| V::from_real(T::of(noise(k * size + i))));
    length(&products.operator().apply_stacked(draws.view()).into_raw_vec_and_offset().0)
}

/// A `spread` of scales must also leave their squares in range.
fn is_worth_scaling<T: Real>(spread: T) -> bool {
    T::of(LEAST_SPREAD) < spread && spread < T::max_value().sqrt().sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_wide_spread_that_stays_in_range_is_scaled() {
        assert_eq!([99.0, 101.0, 1e77, 1e78].map(is_worth_scaling), [false, true, true, false]);
    }
}
