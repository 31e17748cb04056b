//! Eigenvectors as functions: normalised, and orthonormal when the kernel is symmetric.

use ndarray::{Array2, ArrayView1};
use num_complex::Complex;

use crate::equation::problem::Problem;
use crate::linalg::{Basis, Eigenpair, Matrix, Operator as _};
use crate::real::{Order, Real, Scalar, epsilons};
use crate::sum::sum_pairs;

/// The nodes at which symmetry is tested, each against all the others.
const SYMMETRY_NODES: usize = 40;
/// A symmetric formula gives values within this many roundings when its arguments are swapped.
const SKEW_ROUNDINGS: f64 = 64.0;
/// Of two peaks within this factor, as an odd function has, the first is made positive.
const EQUAL_PEAKS: f64 = 1.001;
/// A vector with less than this share outside the span of those before it repeats them.
const NEW_SHARE: f64 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Symmetry {
    /// k(t, x) is the conjugate of k(x, t).
    Hermitian,
    General,
}

/// What the kernel shows, to rounding, on a spread of the `nodes`.
pub(crate) fn symmetry<T: Real, V: Scalar<T>>(
    problem: &Problem<'_, T, V>,
    nodes: &[T],
) -> Symmetry {
    let (mut largest, mut skew) = (T::zero(), T::zero());
    let spread: Vec<usize> =
        (0..nodes.len()).step_by(nodes.len().div_ceil(SYMMETRY_NODES)).collect();
    // Neighbours are tested too, since a narrow kernel vanishes elsewhere.
    for (i, j) in spread.iter().flat_map(|&i| {
        spread
            .iter()
            .copied()
            .chain([i + 1])
            .filter(move |&j| i < j && j < nodes.len())
            .map(move |j| (i, j))
    }) {
        let (above, below) =
            (problem.kernel.at(nodes[i], nodes[j]), problem.kernel.at(nodes[j], nodes[i]));
        (largest, skew) =
            (largest.larger(above.modulus()), skew.larger((above - below.conjugate()).modulus()));
    }
    if skew <= epsilons::<T>(SKEW_ROUNDINGS) * largest {
        Symmetry::Hermitian
    } else {
        Symmetry::General
    }
}

/// Whether a `matrix` is Hermitian to rounding.
pub(super) fn is_hermitian<T: Real, V: Scalar<T>>(matrix: &Matrix<T, V>) -> bool {
    let allowed = epsilons::<T>(SKEW_ROUNDINGS) * matrix.norm() / T::from_count(matrix.size());
    let is_mirrored =
        |i: usize, j: usize| (matrix.row(i)[j] - matrix.row(j)[i].conjugate()).size() <= allowed;
    (0..matrix.size()).all(|i| (0..=i).all(|j| is_mirrored(i, j)))
}

/// Σ wⱼ·conj(aⱼ)·bⱼ.
pub(crate) fn product<T: Real>(weights: &[T], a: &[Complex<T>], b: &[Complex<T>]) -> Complex<T> {
    let weighted: Vec<Complex<T>> = a.iter().zip(weights).map(|(a, &w)| a.conj() * w).collect();
    sum_pairs::<T, _, _, _>(&weighted, b, |a, b| a * b)
}

/// Vectors scaled so that their plain inner products are those under some weights, in a type that may be real.
struct Scaling<T>(Vec<T>);

impl<T: Real> Scaling<T> {
    fn new(weights: &[T]) -> Self {
        Self(weights.iter().map(|&weight| weight.larger(T::min_positive_value()).sqrt()).collect())
    }

    fn apply<W: Scalar<T>>(&self, vectors: &[impl AsRef<[Complex<T>]>]) -> Array2<W> {
        Array2::from_shape_fn((vectors.len(), self.0.len()), |(k, i)| {
            W::from_complex(vectors[k].as_ref()[i] * self.0[i])
        })
    }

    fn undo<W: Scalar<T>>(&self, vector: ArrayView1<'_, W>) -> Vec<Complex<T>> {
        vector.iter().zip(&self.0).map(|(&entry, &root)| entry.to_complex() / root).collect()
    }
}

/// For each of the `vectors`, the largest entry of its part outside the span of the `others`.
pub(crate) fn outside_span<T: Real>(
    weights: &[T],
    vectors: &[&[Complex<T>]],
    others: &[Vec<Complex<T>>],
) -> Vec<T> {
    fn work<T: Real, W: Scalar<T>>(
        scaling: &Scaling<T>,
        vectors: &[&[Complex<T>]],
        others: &[Vec<Complex<T>>],
    ) -> Vec<T> {
        let (mut span, mut rests) = (Basis::<W>::new(scaling.0.len()), scaling.apply(vectors));
        span.extend(scaling.apply(others).view(), T::epsilon());
        span.project_out(rests.view_mut());
        let largest = |rest: ArrayView1<'_, W>| {
            rest.iter()
                .zip(&scaling.0)
                .fold(T::zero(), |max, (entry, &root)| max.larger(entry.modulus() / root))
        };
        rests.rows().into_iter().map(largest).collect()
    }
    let is_real =
        vectors.iter().copied().flatten().chain(others.iter().flatten()).all(|z| z.im.is_zero());
    (if is_real { work::<T, T> } else { work::<T, Complex<T>> })(
        &Scaling::new(weights),
        vectors,
        others,
    )
}

/// Gives each vector unit norm under the quadrature `weights`, and makes its largest entry positive.
/// For a symmetric kernel they become orthonormal and the values real; for a real one, the vectors too.
pub(crate) fn normalize<T: Real, V: Scalar<T>>(
    pairs: &mut [Eigenpair<T>],
    weights: &[T],
    symmetry: Symmetry,
) {
    if symmetry == Symmetry::Hermitian {
        let is_complex = |pair: &&mut Eigenpair<T>| pair.vector.iter().any(|z| !z.im.is_zero());
        pairs.iter_mut().filter(is_complex).for_each(|pair| turn_upright(pair, T::one()));
        orthonormalize::<T, V>(pairs, &Scaling::new(weights));
    }
    for pair in pairs {
        turn_upright(pair, product(weights, &pair.vector, &pair.vector).norm().sqrt());
    }
}

/// Makes the largest entry positive, and divides by a `norm`.
fn turn_upright<T: Real>(pair: &mut Eigenpair<T>, norm: T) {
    let scale = pair
        .vector
        .iter()
        .fold(T::min_positive_value(), |max, z| max.larger(z.re.abs() + z.im.abs()))
        .recip();
    let square = |z: Complex<T>| (z * scale).norm_sqr();
    let (mut peak, mut to_beat) = (Complex::from(T::zero()), T::zero());
    for &z in &pair.vector {
        if square(z) > to_beat {
            (peak, to_beat) = (z, square(z) * T::of(EQUAL_PEAKS.powi(2)));
        }
    }
    let factor = peak.conj() / (peak.norm() * norm);
    pair.vector.iter_mut().for_each(|z| *z *= factor);
}

/// Of a real kernel's complex vector both parts are eigenvectors. If the real one repeats those before, the other is taken.
fn orthonormalize<T: Real, V: Scalar<T>>(pairs: &mut [Eigenpair<T>], scaling: &Scaling<T>) {
    let (mut basis, mut waiting) = (Basis::<V>::new(scaling.0.len()), Vec::from_iter(pairs));
    for (turn, share) in [
        (Complex::from(T::one()), NEW_SHARE),
        (Complex::i(), NEW_SHARE),
        (Complex::cis(T::one()), 0.0),
    ] {
        let turned: Vec<Vec<_>> =
            waiting.iter().map(|pair| pair.vector.iter().map(|z| z * turn).collect()).collect();
        let mut next = basis.dimension();
        let mut are_kept = basis.extend(scaling.apply(&turned).view(), T::of(share)).into_iter();
        waiting.retain_mut(|pair| {
            pair.value.im = T::zero();
            let is_kept = are_kept.next() == Some(true);
            if is_kept {
                pair.vector = scaling.undo(basis.vectors().row(next));
                next += 1;
            }
            !is_kept
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::equation::problem::problem_of;

    #[test]
    fn symmetry_allows_for_rounding_and_looks_beside_the_diagonal() {
        let nodes: Vec<f64> = (0..400).map(|i| f64::from(i) / 400.0).collect();
        let of = |kernel: fn(f64, f64) -> f64| symmetry(&problem_of(kernel), &nodes);
        assert_eq!(of(|x, t| 1.0 + 1e-14 * x + 0.1 * x * t), Symmetry::Hermitian);
        assert_eq!(of(|x, t| 1.0 + 2e-14 * x + 0.1 * x * t), Symmetry::General);
        assert_eq!(of(|x, t| f64::from((0.0..0.003).contains(&(x - t)))), Symmetry::General);
    }

    #[test]
    fn a_conjugate_pair_of_one_real_eigenvalue_becomes_two_real_vectors() {
        let pair = |sign: f64| Eigenpair {
            value: Complex::ONE,
            vector: vec![Complex::from(2.0), Complex::I * sign],
            residual: 0.0,
        };
        let mut pairs = [pair(1.0), pair(-1.0)];
        normalize::<f64, f64>(&mut pairs, &[1.0; 2], Symmetry::Hermitian);
        assert_eq!(
            pairs.map(|pair| pair.vector),
            [[Complex::ONE, Complex::ZERO], [Complex::ZERO, Complex::ONE]]
        );
    }

    #[test]
    fn the_first_of_two_equal_peaks_is_made_positive() {
        let first = |second: f64| {
            let vector = vec![Complex::from(-1.0), second.into()];
            let mut pairs = [Eigenpair { value: Complex::ONE, vector, residual: 0.0 }];
            normalize::<f64, f64>(&mut pairs, &[0.5; 2], Symmetry::General);
            pairs[0].vector[0].re
        };
        assert!(first(1.0005) > 0.0 && first(1.002) < 0.0);
    }
}
