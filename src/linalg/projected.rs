//! The leading eigenpairs of a small matrix, through the back end.
//!
//! A Hermitian kernel's matrix is only nearly Hermitian. Its Hermitian part is then solved, which is
//! some thirty times as fast, and the rest taken as a perturbation.

use ndarray::{Array2, ArrayView2, Axis};
use num_complex::{Complex, Complex64};

use super::backend::{self, Factors};
use super::lu::{from_native, to_native};
use super::product::{add_product, overlaps, product, stacked, unstacked};
use super::vector::{add_multiple, dot, inner};
use crate::error::{Error, Result};
use crate::real::{Order, Real, Scalar};
use crate::sum::length;

/// This share of the imaginary part ranks a conjugate pair, whose moduli differ only by rounding.
const TIE_BREAK: f64 = 1e-12;
/// Scaled eigenvalues closer than this are one repeated value, whose vectors cannot be told apart.
const LEAST_GAP: f64 = 1e-11;
/// Each round of refinement in a wide type gains the digits of an `f64`, less those of a small gap.
const REFINEMENTS: usize = 3;
/// A matrix whose skew part is more than this share of it is not nearly Hermitian.
const MOST_SKEW: f64 = 0.02;
/// A perturbation may turn a vector toward another by this much. More means that their values are as one.
const MOST_TURN: f64 = 0.3;
/// Pairs that miss their goal are of use only if `residual <= SPREAD_SHARE * (largest - first unwanted)`. In a closer
/// cluster, as exp(−6000|x − t|) has, the skew part makes up modes that outrank the true ones. Tuned.
const SPREAD_SHARE: f64 = 0.01;
/// Up to this size, the general solver takes no longer than a round of refinement of the mesh.
const LARGEST_TO_REDO: usize = 150;
/// Each round must leave less than this share of the residual.
const SLOWEST_FALL: f64 = 0.5;

/// Eigenvalues by falling modulus, and a row of unit length for each.
pub(super) struct Pairs<T> {
    pub values: Vec<Complex<T>>,
    pub vectors: Array2<Complex<T>>,
    /// The largest residual, if that is above its goal.
    pub residual: T,
}

/// The `count` leading eigenpairs of the transpose of `matrix`. `goal` gives the residual that they may have from the largest modulus.
/// If the matrix is large and stands for one that `is_hermitian`, that need not be met.
pub(super) fn leading_pairs<T: Real, V: Scalar<T>>(
    matrix: ArrayView2<'_, V>,
    count: usize,
    is_hermitian: bool,
    goal: &dyn Fn(T) -> T,
) -> Result<Pairs<T>> {
    let scale = matrix.fold(T::min_positive_value(), |max, entry| max.larger(entry.size()));
    let matrix = matrix.mapv(|entry| entry / scale);
    let is_wide = T::epsilon() < T::of(f64::EPSILON);
    let found = (!is_wide)
        .then(|| nearly_hermitian(&matrix, count, &|largest| goal(largest * scale) / scale))
        .flatten();
    let is_close_enough = |pairs: &Pairs<T>| {
        pairs.residual.is_zero() || (is_hermitian && matrix.nrows() > LARGEST_TO_REDO)
    };
    let mut pairs =
        found.filter(is_close_enough).map_or_else(|| general(&matrix, count, is_wide), Ok)?;
    pairs.values.iter_mut().for_each(|value| *value *= scale);
    Ok(Pairs { residual: pairs.residual * scale, ..pairs })
}

// These two are not generic, so the back end is compiled once, here, and not in each caller.
fn symmetric(matrix: Array2<f64>) -> Option<(Vec<f64>, Array2<f64>)> {
    backend::hermitian(matrix)
}

fn hermitian(matrix: Array2<Complex64>) -> Option<(Vec<f64>, Array2<Complex64>)> {
    backend::hermitian(matrix)
}

/// `None` if its skew part is too large to be a perturbation.
fn nearly_hermitian<T: Real, V: Scalar<T>>(
    matrix: &Array2<V>,
    count: usize,
    goal: &dyn Fn(T) -> T,
) -> Option<Pairs<T>> {
    let part = Array2::from_shape_fn(matrix.dim(), |(i, j)| {
        (matrix[(j, i)] + matrix[(i, j)].conjugate()) * T::of(0.5)
    });
    let norm =
        |matrix: &Array2<V>| length::<T, V>(matrix.as_slice_memory_order().unwrap_or_default());
    if !is_nearly_hermitian(norm(&(&part - &matrix.t())), norm(&part)) {
        return None;
    }
    let (levels, modes) = if V::COMPLEX {
        hermitian(part.mapv(to_native))
            .map(|(levels, modes)| (levels, modes.mapv(from_native::<T, V>)))?
    } else {
        symmetric(part.mapv(|entry| to_native(entry).re))
            .map(|(levels, modes)| (levels, modes.mapv(|x| V::from_real(T::of(x)))))?
    };
    let mut order: Vec<usize> = (0..levels.len()).collect();
    order.sort_by(|&a, &b| levels[b].abs().total_cmp(&levels[a].abs()));
    let (goal, mut before) = (goal(T::of(levels[order[0]].abs())), T::infinity());
    let mut vectors = modes.select(Axis(0), &order[..count]).as_standard_layout().into_owned();
    loop {
        let (values, residuals) = rayleigh(&mut vectors, matrix);
        let worst = residuals.iter().fold(T::zero(), |max, residual| max.larger(length(residual)));
        if worst <= goal || !keeps_falling(worst, std::mem::replace(&mut before, worst)) {
            let unwanted = order.get(count).map_or(0.0, |&next| levels[next].abs());
            if worst > goal.larger(T::of(SPREAD_SHARE * (levels[order[0]].abs() - unwanted))) {
                return None;
            }
            let (values, residual) = (
                values.into_iter().map(V::to_complex).collect(),
                if worst <= goal { T::zero() } else { worst },
            );
            return Some(Pairs { values, vectors: vectors.mapv(V::to_complex), residual });
        }
        let mut turns = overlaps(stacked(&residuals, levels.len()).view(), modes.view());
        for ((k, j), turn) in turns.indexed_iter_mut() {
            let gap = values[k] - V::from_real(T::of(levels[j]));
            *turn = if j != order[k] && turn.size() < gap.size() * T::of(MOST_TURN) {
                *turn / gap
            } else {
                V::zero()
            };
        }
        add_product(vectors.view_mut(), turns.view(), modes.view());
    }
}

fn is_nearly_hermitian<T: Real>(skew: T, rest: T) -> bool {
    skew <= rest * T::of(MOST_SKEW)
}

fn keeps_falling<T: Real>(residual: T, before: T) -> bool {
    residual < before * T::of(SLOWEST_FALL)
}

/// Gives the `vectors` unit length. Returns the value that fits each best, and the residuals.
fn rayleigh<T: Real, V: Scalar<T>>(
    vectors: &mut Array2<V>,
    matrix: &Array2<V>,
) -> (Vec<V>, Vec<Vec<V>>) {
    for mut vector in vectors.rows_mut() {
        let norm = length::<T, V>(vector.as_slice().unwrap_or_default());
        vector.mapv_inplace(|entry| entry / norm);
    }
    let fit = |(vector, mut image): (Vec<V>, Vec<V>)| {
        let value = inner(&vector, &image);
        add_multiple(&mut image, -value, &vector);
        (value, image)
    };
    unstacked(vectors.view())
        .into_iter()
        .zip(unstacked(product(vectors.view(), matrix.view()).view()))
        .map(fit)
        .unzip()
}

/// In a type that `is_wide`, the back end's pairs are refined.
fn general<T: Real, V: Scalar<T>>(
    matrix: &Array2<V>,
    count: usize,
    is_wide: bool,
) -> Result<Pairs<T>> {
    let (size, projected) = (matrix.nrows(), unstacked(matrix.t().mapv(V::to_complex).view()));
    let mut spectrum = backend::eigen(size, &|i, j| to_native::<T, _>(projected[i][j]))
        .ok_or(Error::NoConvergence { what: "the QR algorithm", steps: size })?;
    let rank = |z: Complex64| z.norm() + TIE_BREAK * z.im;
    spectrum.sort_by(|a, b| rank(b.0).total_cmp(&rank(a.0)));
    let coordinates = is_wide
        .then(|| {
            Factors::new(size, &|i, row: &mut [Complex64]| {
                row.iter_mut().zip(&spectrum).for_each(|(entry, pair)| *entry = pair.1[i])
            })
        })
        .flatten();

    let pair = |k: usize| {
        let mut value = from_native::<T, Complex<T>>(spectrum[k].0);
        let mut small: Vec<Complex<T>> =
            spectrum[k].1.iter().map(|&z| from_native::<T, _>(z)).collect();
        for factors in coordinates.iter().flat_map(|factors| [factors; REFINEMENTS]) {
            // First-order perturbation theory, on the residual in the basis of eigenvectors.
            let residual =
                |i: usize| to_native::<T, _>(dot::<T, _>(&projected[i], &small) - value * small[i]);
            let mut parts: Vec<Complex64> = (0..size).map(residual).collect();
            if factors.solve(&mut parts, false).is_none() || !parts.iter().all(|z| z.is_finite()) {
                break;
            }
            value += from_native::<T, Complex<T>>(parts[k]);
            for (other, part) in spectrum
                .iter()
                .zip(parts)
                .filter(|(other, _)| (other.0 - spectrum[k].0).norm() > LEAST_GAP)
            {
                let share = part / (spectrum[k].0 - other.0);
                small
                    .iter_mut()
                    .zip(&other.1)
                    .for_each(|(entry, &z)| *entry += from_native::<T, Complex<T>>(share * z));
            }
        }
        let norm = length::<T, _>(&small);
        (value, Vec::from_iter(small.into_iter().map(|entry| entry / norm)))
    };
    let (values, vectors): (Vec<_>, Vec<_>) = (0..count).map(pair).unzip();
    Ok(Pairs { values, vectors: stacked::<T, _>(&vectors, size), residual: T::zero() })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slight_skew_is_a_perturbation_unless_it_joins_equal_values() {
        let pairs = |second: f64| {
            nearly_hermitian(&ndarray::array![[2.0, 1e-3], [0.0, second]], 2, &|_| 1e-15)
        };
        let Pairs { values, vectors, .. } = pairs(-3.0).unwrap();
        assert!((values[0] + 3.0).norm() < 1e-15 && (values[1] - 2.0).norm() < 1e-15);
        assert!(
            (vectors[(1, 1)] / vectors[(1, 0)] - 2e-4).norm() < 1e-15
                && pairs(2.0).unwrap().residual > 1e-4
        );
        assert!(
            is_nearly_hermitian(0.02, 1.0)
                && !is_nearly_hermitian(0.021, 1.0)
                && !keeps_falling(0.5, 1.0)
        );
    }
}
