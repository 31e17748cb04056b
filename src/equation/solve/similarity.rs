//! Taking the drift out of a kernel, which changes no eigenvalue.
//!
//! e^(30(x − t))·g(x, t) has the eigenvalues of g, but rounding moves them e³⁰ times as far. Scaling the
//! unknowns so that each two neighbours weigh alike in each other's rows undoes that.

use crate::equation::operator::Balanced;
use crate::equation::problem::Kernel;
use crate::error::Result;
use crate::linalg::Matrix;
use crate::real::{Order, Real, Scalar};
use crate::sum::length;

/// Scales that differ by less than this factor are not worth a second matrix.
const LEAST_SPREAD: f64 = 100.0;

/// The `balanced` matrix on these `nodes`, scaled further if that brings it nearer to a normal one.
pub(super) fn without_drift<T: Real, V: Scalar<T>>(
    balanced: Balanced<T, V>,
    kernel: &Kernel<'_, T, V>,
    nodes: &[T],
) -> Result<Balanced<T, V>> {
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
    let scaled = Matrix::from_rows(nodes.len(), &|i, row| {
        for ((entry, &old), &scale) in row.iter_mut().zip(balanced.matrix.row(i)).zip(&scales) {
            *entry = old * (scales[i] / scale);
        }
        Ok(())
    })?;
    // The eigenvalues' share of this norm stays, and the rest is the departure from a normal matrix.
    let norm = |matrix: &Matrix<T, V>| {
        length(&(0..nodes.len()).map(|i| length(matrix.row(i))).collect::<Vec<T>>())
    };
    if norm(&scaled) >= norm(&balanced.matrix) {
        return Ok(balanced);
    }
    let roots =
        balanced.roots.iter().zip(scales).map(|(&root, scale)| root * (scale / least)).collect();
    Ok(Balanced { matrix: scaled, roots, ..balanced })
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
