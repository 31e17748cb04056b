//! Eigenvectors as functions: normalised, and orthonormal when the kernel is symmetric.

use num_complex::Complex;

use crate::equation::problem::Problem;
use crate::linalg::{Eigenpair, add_multiple};
use crate::real::{Order, Real, Scalar, epsilons};
use crate::sum::sum_pairs;

/// The nodes at which symmetry is tested, each against all the others.
const SYMMETRY_NODES: usize = 40;
/// A symmetric formula gives values within this many roundings when its arguments are swapped.
const SKEW_ROUNDINGS: f64 = 64.0;
/// Of two peaks within this factor, as an odd function has, the first is made positive.
const EQUAL_PEAKS: f64 = 1.001;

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

/// Σ wⱼ·conj(aⱼ)·bⱼ.
pub(crate) fn product<T: Real>(weights: &[T], a: &[Complex<T>], b: &[Complex<T>]) -> Complex<T> {
    let weighted: Vec<Complex<T>> = a.iter().zip(weights).map(|(a, &w)| a.conj() * w).collect();
    sum_pairs::<T, _, _, _>(&weighted, b, |a, b| a * b)
}

/// Takes from `vector` its parts along the orthonormal `others`, and returns the norm that is left.
pub(crate) fn remainder<'v, T: Real>(
    weights: &[T],
    vector: &mut [Complex<T>],
    others: impl Iterator<Item = &'v Vec<Complex<T>>> + Clone,
) -> T {
    for other in others.clone().chain(others) {
        add_multiple::<T, _>(vector, -product(weights, other, vector), other);
    }
    product(weights, vector, vector).norm().sqrt()
}

/// Gives each vector unit norm under the quadrature `weights`, and makes its largest entry positive.
/// For a symmetric kernel they become orthonormal and the values real; for a real one, the vectors too.
pub(crate) fn normalize<T: Real, V: Scalar<T>>(
    pairs: &mut [Eigenpair<T>],
    weights: &[T],
    symmetry: Symmetry,
) {
    let is_hermitian = symmetry == Symmetry::Hermitian;
    for k in 0..pairs.len() {
        let (earlier, [pair, ..]) = pairs.split_at_mut(k) else { continue };
        let earlier = if is_hermitian { &*earlier } else { &[] };
        let earlier = earlier.iter().map(|pair| &pair.vector);
        let mut norm = remainder(weights, &mut pair.vector, earlier.clone());
        if is_hermitian {
            pair.value.im = T::zero();
        }
        if is_hermitian && !V::COMPLEX {
            // Both parts are eigenvectors, and orthogonal to the earlier ones. One may be nearly zero.
            let parts = [
                pair.vector.iter().map(|z| z.re.into()).collect::<Vec<Complex<T>>>(),
                pair.vector.iter().map(|z| z.im.into()).collect(),
            ];
            let [real, imaginary] =
                parts.map(|mut part| (remainder(weights, &mut part, earlier.clone()), part));
            (norm, pair.vector) = if real.0 >= imaginary.0 { real } else { imaginary };
        }
        let peak = pair.vector.iter().fold(Complex::from(T::zero()), |peak, &z| {
            if z.norm() > peak.norm() * T::of(EQUAL_PEAKS) { z } else { peak }
        });
        let factor = peak.conj() / (peak.norm() * norm);
        pair.vector.iter_mut().for_each(|z| *z *= factor);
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
