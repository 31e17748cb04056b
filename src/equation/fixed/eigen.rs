//! Eigenvalues with a fixed rule, and the spline and Simpson ones as a checked pair.

use std::sync::Arc;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2};
use num_complex::Complex;

use super::{NystromSolution, Scheme};
use crate::equation::operator::for_each_row;
use crate::equation::problem::Problem;
use crate::equation::spectral::modes::{self, Symmetry};
use crate::error::{Error, Result, require_at_least};
use crate::linalg::{Aim, Eigenpair, Operator, Products, leading, stacked, unstacked};
use crate::real::{Order, Real, Scalar, epsilons};
use crate::rule::{Bracket, Evidence, Rule, SimpsonCheck};
use crate::spline::Partition;

/// The rounding of an eigenvalue, in epsilons of the largest. Tuned.
const VALUE_ROUNDINGS: f64 = 16.0;
/// An imaginary part above this many is not rounding.
const IMAGINARY_ROUNDINGS: f64 = 4.0 * VALUE_ROUNDINGS;
/// The safety factor on the second-order change of an eigenvalue: a square over the gap to the next.
const SECOND_ORDER_SAFETY: f64 = 4.0;
/// A matrix is made Hermitian if no weight is below this share of the largest.
const LIGHTEST_SCALED: f64 = 1e-4;

/// The leading eigenvalues of an operator discretised by a fixed rule. They have no error estimates.
#[derive(Clone, Debug)]
pub struct NystromSpectrum<'a, T: Real = f64> {
    values: Array1<Complex<T>>,
    functions: Vec<NystromSolution<'a, T, Complex<T>>>,
    is_compressed: bool,
}

impl<'a, T: Real> NystromSpectrum<'a, T> {
    /// The eigenvalues, by falling modulus. Those of a symmetric kernel are real.
    pub fn values(&self) -> ArrayView1<'_, Complex<T>> {
        self.values.view()
    }

    /// The eigenfunctions, normalised under the rule. Between the nodes each is Kφ/μ, so that of an
    /// eigenvalue μ near zero means nothing there.
    pub fn functions(&self) -> &[NystromSolution<'a, T, Complex<T>>] {
        &self.functions
    }

    /// Whether the matrix was too large for memory, so that its compressed form was only checked at samples.
    pub fn is_compressed(&self) -> bool {
        self.is_compressed
    }
}

/// A Nyström matrix on √wᵢ·uᵢ, which is Hermitian if the kernel is.
struct Symmetrized<'m, T, V> {
    matrix: &'m dyn Operator<T, V>,
    roots: Vec<T>,
}

impl<T: Real, V: Scalar<T>> Operator<T, V> for Symmetrized<'_, T, V> {
    fn size(&self) -> usize {
        self.roots.len()
    }

    fn norm(&self) -> T {
        self.matrix.norm()
    }

    fn apply(&self, vectors: &[&[V]]) -> Vec<Vec<V>> {
        unstacked(self.apply_stacked(stacked(vectors, self.size()).view()).view())
    }

    fn apply_stacked(&self, vectors: ArrayView2<'_, V>) -> Array2<V> {
        let plain = Array2::from_shape_fn(vectors.dim(), |(k, i)| vectors[(k, i)] / self.roots[i]);
        let mut products = self.matrix.apply_stacked(plain.view());
        products.indexed_iter_mut().for_each(|((_, i), entry)| *entry = *entry * self.roots[i]);
        products
    }
}

/// Tiles if they agree with the whole matrix to rounding, or if that is too large. Says whether it was.
fn products<T: Real, V: Scalar<T>>(
    problem: &Problem<'_, T, V>,
    scheme: &Scheme<T>,
) -> Result<(Products<T, V>, bool)> {
    if let Some(compressor) = scheme.compressor(problem)
        && let Some((tiles, fits)) = compressor.tiles()?
        && (!fits || compressor.compare(&tiles, &[])?.0.is_zero())
    {
        return Ok((Products::Tiles(tiles), !fits));
    }
    Ok((scheme.matrix(problem)?.into(), false))
}

/// The leading pairs, and whether their matrix was only checked at samples.
fn pairs<T: Real, V: Scalar<T>>(
    problem: &Problem<'_, T, V>,
    scheme: &Scheme<T>,
    count: usize,
) -> Result<(Vec<Eigenpair<T>>, bool)> {
    let (nodes, weights) = (scheme.rule.node_slice(), scheme.rule.weight_slice());
    require_at_least("eigenvalues", 1, count)?;
    require_at_least("nodes for that many eigenvalues", count, nodes.len())?;
    let (products, is_compressed) = products(problem, scheme)?;
    let symmetry = if weights.iter().all(|&w| w >= T::zero()) {
        modes::symmetry(problem, nodes)
    } else {
        Symmetry::General
    };
    // Scaling costs the values at very light nodes their digits.
    let (lightest, heaviest) = weights
        .iter()
        .fold((T::infinity(), T::zero()), |(least, most), &w| (least.smaller(w), most.larger(w)));
    let is_scaled = symmetry == Symmetry::Hermitian && lightest > heaviest * T::of(LIGHTEST_SCALED);
    let roots = weights.iter().map(|&w| if is_scaled { w.sqrt() } else { T::one() }).collect();
    let matrix = Symmetrized { matrix: products.operator(), roots };
    let mut pairs = leading(
        &matrix,
        count,
        Aim { accuracy: T::epsilon(), is_hermitian: false, is_refined: false },
        Default::default(),
        &|| Ok(()),
    )?;
    for pair in &mut pairs {
        pair.vector.iter_mut().zip(&matrix.roots).for_each(|(entry, &root)| *entry /= root);
    }
    modes::normalize::<T, V>(&mut pairs, weights, symmetry);
    Ok((pairs, is_compressed))
}

pub(crate) fn spectrum<'a, T: Real, V: Scalar<T>>(
    problem: &Problem<'a, T, V>,
    rule: &Rule<T>,
    count: usize,
) -> Result<NystromSpectrum<'a, T>> {
    let scheme = Scheme::plain(problem, rule)?;
    let (pairs, is_compressed) = pairs(problem, &scheme, count)?;
    let (values, largest) = (pairs.iter().map(|pair| pair.value).collect(), pairs[0].value.norm());
    let homogeneous =
        Problem::new(problem.kernel.to_complex(), |_| T::zero().into(), problem.range);
    let function = |pair: Eigenpair<T>| {
        let problem = Problem {
            lambda: pair.value.inv(),
            rhs: Arc::clone(&homogeneous.rhs),
            ..homogeneous.clone()
        };
        NystromSolution::new(problem, scheme.clone(), pair.vector, largest / pair.value.norm())
    };
    Ok(NystromSpectrum {
        values,
        functions: pairs.into_iter().map(function).collect(),
        is_compressed,
    })
}

/// Simpson's rule errs on each row k(x, ·)φ by some δ(x), which its samples estimate. To first order
/// that moves the eigenvalue by ∫ψδ / ∫ψφ, where ψ is the left eigenfunction.
pub(crate) fn eigenvalue_brackets<T: Real>(
    problem: &Problem<'_, T, T>,
    partition: &Partition<T>,
    count: usize,
) -> Result<Vec<Bracket<T>>> {
    let spline =
        pairs(problem, &Scheme::plain(problem, &Rule::quasi_interpolant(partition))?, count)?.0;
    let scheme = Scheme::plain(problem, &Rule::simpson(partition))?;
    let (nodes, weights) = (scheme.rule.node_slice(), scheme.rule.weight_slice());
    // One more shows the gap below the last.
    let right = pairs(problem, &scheme, (count + 1).min(nodes.len()))?.0;
    let left = pairs(
        &Problem { kernel: problem.kernel.transposed(), ..problem.clone() },
        &scheme,
        right.len(),
    )?
    .0;
    let largest = right[0].value.norm();
    let noise = epsilons::<T>(IMAGINARY_ROUNDINGS) * largest;
    if spline.iter().chain(&right[..count]).any(|pair| pair.value.im.abs() > noise) {
        return Err(Error::Unsupported {
            what: "a bracket for a complex eigenvalue",
            advice: "ask for fewer eigenvalues, or for the spectrum",
        });
    }

    let check = SimpsonCheck::new(partition);
    let weigh_row = |check: &SimpsonCheck<T>, i: usize| -> Result<Vec<Evidence<T>>> {
        let mut row = vec![T::zero(); nodes.len()];
        problem.kernel.row(nodes[i], nodes, &mut row)?;
        let weigh = |pair: &Eigenpair<T>| {
            check.weigh(
                nodes,
                weights,
                &row.iter().zip(&pair.vector).map(|(&k, phi)| k * phi.re).collect::<Vec<_>>(),
            )
        };
        Ok(right[..count].iter().map(weigh).collect())
    };
    let rows = check
        .map(|check| for_each_row(nodes.len(), nodes.len(), &|i| weigh_row(&check, i)))
        .transpose()?;
    let evidence = |k: usize, rows: &Vec<Vec<Evidence<T>>>| {
        let distance = |pair: &Eigenpair<T>| (pair.value - right[k].value).norm();
        let psi = &left
            .iter()
            .reduce(|best, next| if distance(next) < distance(best) { next } else { best })
            .unwrap_or(&left[k])
            .vector;
        let overlap = modes::product(weights, psi, &right[k].vector).re;
        let gap = right
            .iter()
            .enumerate()
            .filter(|&(j, _)| j != k)
            .fold(right[k].value.norm(), |least, (_, other)| least.smaller(distance(other)));
        let mut total = Evidence {
            correction: T::zero(),
            doubt: T::zero(),
            rounding: epsilons::<T>(VALUE_ROUNDINGS) * largest,
        };
        for ((row, &w), psi) in rows.iter().map(|row| row[k]).zip(weights).zip(psi) {
            let share = w * psi.re / overlap;
            total.correction += share * row.correction;
            total.doubt += share.abs() * row.doubt
                + T::of(SECOND_ORDER_SAFETY) * w * (row.correction / overlap).powi(2) / gap;
            total.rounding += share.abs() * row.rounding;
        }
        total
    };
    let bracket = |k: usize| {
        Bracket::new(
            spline[k].value.re,
            right[k].value.re,
            partition.is_uniform(),
            rows.as_ref().map(|rows| evidence(k, rows)),
        )
    };
    Ok((0..count).map(bracket).collect())
}
