//! The eigenvalues of largest modulus, from a block Krylov space.
//!
//! A block as wide as the number wanted finds every copy of a repeated eigenvalue. Only the small
//! projected problem goes to the back end.

use num_complex::{Complex, Complex64};
use rayon::prelude::*;

use super::backend::{self, Factors};
use super::gmres::Operator;
use super::lu::{from_native, to_native};
use super::vector::{add_multiple, inner, noise, orthogonalize};
use crate::error::{Error, Result};
use crate::memory::{bytes_of, require_bytes};
use crate::real::{Order, Real, Scalar};
use crate::sum::{length, vectorized};

/// The space grows to this many dimensions, where the projected problem takes about a second.
const MOST_DIMENSIONS: usize = 500;
/// For many eigenvalues it grows further, to this many blocks.
const MOST_BLOCKS: usize = 12;
/// A remainder or a residual within this many roundings is nothing but rounding.
const ROUNDINGS: f64 = 16.0;
/// This share of the imaginary part ranks a conjugate pair, whose moduli differ only by rounding.
const TIE_BREAK: f64 = 1e-12;
/// Scaled eigenvalues closer than this are one repeated value, whose vectors cannot be told apart.
const LEAST_GAP: f64 = 1e-11;
/// Each round of refinement in a wide type gains the digits of an `f64`, less those of a small gap.
const REFINEMENTS: usize = 3;
/// Fewer multiplications than this are not worth waking a thread for.
const THREADED_PRODUCTS: usize = 1 << 20;

pub(crate) struct Eigenpair<T> {
    pub value: Complex<T>,
    /// Of unit length.
    pub vector: Vec<Complex<T>>,
    /// The length of Mv − value·v.
    pub residual: T,
}

/// The `count` leading eigenpairs, with residuals within `accuracy` of the largest eigenvalue.
/// `starts` are guesses at the eigenvectors. The matrix has at least `count` rows. An error
/// from `go_on` ends the work.
pub(crate) fn leading<T: Real, V: Scalar<T>>(
    matrix: &dyn Operator<T, V>,
    count: usize,
    accuracy: T,
    starts: Vec<Vec<V>>,
    go_on: &dyn Fn() -> Result<()>,
) -> Result<Vec<Eigenpair<T>>> {
    let size = matrix.size();
    let width = ((count + 1).max(starts.len()) + 1).min(size);
    let largest = MOST_DIMENSIONS.max(MOST_BLOCKS * width).min(size);
    let vectors = bytes_of::<Complex<T>>(size + 4 * largest, 2 * largest);
    require_bytes("the Krylov basis", vectors + backend::workspace(largest) as u128)?;
    let mut draws = (0..).map(|index| V::from_real(T::of(noise(index))));
    let mut random = || draws.by_ref().take(size).collect::<Vec<V>>();
    let (mut basis, mut images) = (Vec::<Vec<V>>::new(), Vec::<Vec<V>>::new());
    let mut next_test = 3 * width;
    let mut block = starts;
    loop {
        go_on()?;
        let start = basis.len();
        while basis.len() < (start + width).min(largest) {
            let mut vector = block.pop().unwrap_or_else(&mut random);
            let before = length(&vector);
            let after = orthogonalize(&mut vector, &basis);
            // A direction that the space already has is dropped, and a random one takes its place.
            if after > before * T::of(ROUNDINGS) * T::epsilon() && after > T::min_positive_value() {
                vector.iter_mut().for_each(|entry| *entry = *entry / after);
                basis.push(vector);
            }
        }
        block = matrix.apply(&basis[start..].iter().map(Vec::as_slice).collect::<Vec<_>>());
        images.extend(block.iter().cloned());
        if basis.len() < next_test.min(largest) {
            continue;
        }
        let pairs = ritz_pairs(&basis, &images, count)?;
        let goal =
            accuracy * pairs[0].value.norm() + T::of(ROUNDINGS) * T::epsilon() * matrix.norm();
        if !pairs.iter().all(|pair| pair.residual.is_finite()) {
            return Err(Error::Unrepresentable { what: "an eigenvector" });
        }
        if basis.len() == size || pairs.iter().all(|pair| pair.residual <= goal) {
            return Ok(pairs);
        }
        if basis.len() == largest {
            return Err(Error::NoConvergence { what: "the eigenvalue iteration", steps: largest });
        }
        next_test = basis.len() * 3 / 2;
    }
}

/// `work` on each index below `count`, on all threads if that pays at this `cost` for each.
fn each<R: Send>(count: usize, cost: usize, work: &(dyn Fn(usize) -> R + Sync)) -> Vec<R> {
    if count * cost < THREADED_PRODUCTS {
        return (0..count).map(work).collect();
    }
    crate::machine::prepare_threads();
    (0..count).into_par_iter().map(work).collect()
}

fn ritz_pairs<T: Real, V: Scalar<T>>(
    basis: &[Vec<V>],
    images: &[Vec<V>],
    count: usize,
) -> Result<Vec<Eigenpair<T>>> {
    let size = basis.len();
    let projected: Vec<Vec<Complex<T>>> = each(size, size * basis[0].len(), &|i| {
        images.iter().map(|image| inner(&basis[i], image).to_complex()).collect()
    });
    let scale = projected
        .iter()
        .fold(T::min_positive_value(), |max, row| max.larger(crate::real::max_modulus(row)));
    let mut spectrum = backend::eigen(size, &|i, j| to_native::<T, _>(projected[i][j] / scale))
        .ok_or(Error::NoConvergence { what: "the QR algorithm", steps: size })?;
    let rank = |z: Complex64| z.norm() + TIE_BREAK * z.im;
    spectrum.sort_by(|a, b| rank(b.0).total_cmp(&rank(a.0)));
    let is_wide = T::epsilon() < T::of(f64::EPSILON);
    let coordinates = is_wide
        .then(|| {
            Factors::new(size, &|i, row: &mut [Complex64]| {
                row.iter_mut().zip(&spectrum).for_each(|(entry, pair)| *entry = pair.1[i])
            })
        })
        .flatten();

    let pair = |k: usize| {
        let mut value = from_native::<T, Complex<T>>(spectrum[k].0) * scale;
        let mut small: Vec<Complex<T>> =
            spectrum[k].1.iter().map(|&z| from_native::<T, _>(z)).collect();
        for factors in coordinates.iter().flat_map(|factors| [factors; REFINEMENTS]) {
            // First-order perturbation theory, on the residual in the basis of eigenvectors.
            let residual = |i: usize| {
                to_native::<T, _>(
                    (super::vector::dot::<T, _>(&projected[i], &small) - value * small[i]) / scale,
                )
            };
            let mut parts: Vec<Complex64> = (0..size).map(residual).collect();
            if factors.solve(&mut parts, false).is_none() || !parts.iter().all(|z| z.is_finite()) {
                break;
            }
            value += from_native::<T, Complex<T>>(parts[k]) * scale;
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
        let combine = |columns: &[Vec<V>]| {
            let mut sum = vec![Complex::<T>::from(T::zero()); columns[0].len()];
            for (column, &share) in columns.iter().zip(&small) {
                let share = share / norm;
                vectorized(
                    #[inline(always)]
                    || {
                        for (sum, &entry) in sum.iter_mut().zip(column) {
                            let z = entry.to_complex();
                            let term = if V::COMPLEX {
                                share * z
                            } else {
                                Complex::new(share.re * z.re, share.im * z.re)
                            };
                            (sum.re, sum.im) = (sum.re + term.re, sum.im + term.im);
                        }
                    },
                );
            }
            sum
        };
        let (vector, mut image) = (combine(basis), combine(images));
        add_multiple::<T, _>(&mut image, -value, &vector);
        Eigenpair { value, vector, residual: length(&image) }
    };
    Ok(each(count, size * basis[0].len(), &pair))
}
