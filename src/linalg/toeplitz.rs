//! Products with the matrix λ·k(xᵢ − xⱼ)·wⱼ of a convolution, by FFT.
//!
//! The nodes repeat from cell to cell, but for a few at the ends. The repeating ones make a block
//! Toeplitz matrix, which is embedded in a circulant; the others make a border of rows and columns.

use std::sync::{Arc, Mutex, PoisonError};

use num_complex::Complex64;
use rayon::prelude::*;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use super::gmres::Operator;
use super::lu::{from_native, to_native};
use super::matrix::Rows;
use super::two_grid::{self, TwoGrid};
use super::vector::{add_multiple, dot};
use crate::error::{Error, Result};
use crate::machine::prepare_threads;
use crate::memory::{require_memory, zeros};
use crate::real::{Order, Real, Scalar};

/// Below this many nodes, the dense matrix is as fast.
const FEWEST_NODES: usize = 256;
/// So it is below this many repeats, where the blocks are many and short.
const FEWEST_REPEATS: usize = 16;
/// GMRES takes about a step for each frequency at which the kernel is this strong.
const STRONG: f64 = 0.3;
/// With more such frequencies than this, the kernel is too narrow for the coarse grid, and the
/// circulant is the better preconditioner. Tuned.
const MOST_COARSE: usize = two_grid::CELLS / 3;
/// On fewer nodes than this, the coarse grid costs more than it saves.
const FEWEST_FOR_TWO_GRIDS: usize = 16_000;

/// A rule's nodes and weights. For r < `repeats` and i < `period`, node `start + r·period + i` lies
/// r·`step` beyond node `start + i`.
#[derive(Clone, Copy)]
pub(crate) struct Grid<'r, T> {
    pub nodes: &'r [T],
    pub weights: &'r [T],
    pub start: usize,
    pub period: usize,
    pub repeats: usize,
    pub step: T,
}

impl<T: Real> Grid<'_, T> {
    /// The transforms are in `f64`, so a wider type must do without them.
    pub fn suits_fft(&self) -> bool {
        self.nodes.len() >= FEWEST_NODES
            && self.repeats >= FEWEST_REPEATS
            && T::epsilon() >= T::of(f64::EPSILON)
    }
}

/// Real transforms of one length. A complex sequence is transformed as its two parts.
struct Transforms {
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
    /// Buffers of the transform's size are kept, because fresh pages cost as much as a transform.
    spare: Mutex<Vec<Workspace>>,
}

struct Workspace {
    signal: Vec<f64>,
    spectra: Vec<Vec<Complex64>>,
    product: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

/// The transforms of a sequence's real part and, if it has one, its imaginary part.
type Symbol = Vec<Vec<Complex64>>;

pub(crate) struct Toeplitz<T, V> {
    transforms: Transforms,
    /// The symbol of each block, by rows.
    symbols: Vec<Symbol>,
    /// The symbol of (I − C)⁻¹ − I for the circulant C, if it is used as a preconditioner.
    inverse: Option<Symbol>,
    /// The preconditioner otherwise, if there is one.
    two_grid: Option<TwoGrid<T, V>>,
    weights: Vec<T>,
    start: usize,
    period: usize,
    repeats: usize,
    /// For each border node: its index, its row of λk, and its column of λk on the other nodes.
    border: Vec<(usize, Vec<V>, Vec<V>)>,
    norm: T,
}

/// The least even length of the form 2ᵃ3ᵇ5ᶜ that is at least `least`.
fn fast_length(least: usize) -> usize {
    let odd_parts = [1, 3, 5, 9, 15, 25, 27, 45, 75, 81, 125, 135];
    odd_parts
        .into_iter()
        .map(|odd| odd * least.div_ceil(odd).next_power_of_two().max(2))
        .min()
        .unwrap_or(least)
}

impl Transforms {
    fn with_workspace<R>(&self, spectra: usize, work: impl FnOnce(&mut Workspace) -> R) -> R {
        let spare = || self.spare.lock().unwrap_or_else(PoisonError::into_inner);
        let (length, bins) = (self.forward.len(), self.forward.complex_len());
        let scratch = self.forward.get_scratch_len().max(self.inverse.get_scratch_len());
        let taken = spare().pop();
        let mut space = taken.unwrap_or_else(|| Workspace {
            signal: zeros(length),
            spectra: Vec::new(),
            product: zeros(bins),
            scratch: zeros(scratch),
        });
        space.spectra.resize_with(spectra.max(space.spectra.len()), || zeros(bins));
        let result = work(&mut space);
        spare().push(space);
        result
    }

    /// Transforms `values`, padded with zeros, into the workspace's spectrum `slot`.
    fn transform(
        &self,
        space: &mut Workspace,
        slot: usize,
        values: impl ExactSizeIterator<Item = f64>,
    ) {
        space.signal[values.len()..].fill(0.0);
        space.signal.iter_mut().zip(values).for_each(|(entry, value)| *entry = value);
        // The only errors are for buffers of the wrong length.
        _ = self.forward.process_with_scratch(
            &mut space.signal,
            &mut space.spectra[slot],
            &mut space.scratch,
        );
    }
}

fn part<T: Real, V: Scalar<T>>(value: V, which: usize) -> f64 {
    if which == 0 { to_native(value).re } else { to_native(value).im }
}

impl<T: Real, V: Scalar<T>> Toeplitz<T, V> {
    const PARTS: usize = 1 + V::COMPLEX as usize;

    pub fn new(grid: Grid<'_, T>, lambda: V, rows: &Rows<'_, T, V>) -> Result<Self> {
        let Grid { nodes, weights, start, period, repeats, step } = grid;
        let (length, end) = (fast_length(2 * repeats - 1), start + period * repeats);
        prepare_threads();
        require_memory::<f64>("the transforms", length, Self::PARTS * (period + 4) * (period + 4))?;
        let (forward, inverse) = rayon::join(
            || RealFftPlanner::new().plan_fft_forward(length),
            || RealFftPlanner::new().plan_fft_inverse(length),
        );
        let transforms = Transforms { forward, inverse, spare: Mutex::default() };

        let typical = |i: usize| weights[start + repeats / 2 * period + i];
        let block = |index: usize| -> Result<(Symbol, T)> {
            let (i, j) = (index / period, index % period);
            // Entry r is the kernel at the difference of r steps; negative r wrap round.
            let place = |r: usize| {
                if r < repeats {
                    -T::from_count(r) * step
                } else {
                    T::from_count(length - r) * step
                }
            };
            let (mut column, mut points) = (zeros::<V>(length), zeros::<T>(length));
            points.iter_mut().enumerate().for_each(|(r, point)| *point = place(r));
            for range in [0..repeats, length + 1 - repeats..length] {
                rows(
                    nodes[start + i] - nodes[start + j],
                    &points[range.clone()],
                    &mut column[range],
                )
                .map_err(|cause| locate(cause, nodes))?;
            }
            // The heaviest row is the heaviest run of `repeats` consecutive differences.
            let size = |r: usize| {
                column[if r + 1 < repeats { r + length + 1 - repeats } else { r + 1 - repeats }]
                    .size()
                    .as_f64()
            };
            let first: f64 = (0..repeats).map(size).sum();
            let heaviest = (0..repeats - 1).fold((first, first), |(most, sum), r| {
                (most.max(sum), sum + size(r + repeats) - size(r))
            });
            let symbol = transforms.with_workspace(1, |space| {
                let transform = |which| {
                    transforms.transform(
                        space,
                        0,
                        column.iter().map(|&k| part(k * lambda, which) / length as f64),
                    );
                    std::mem::replace(&mut space.spectra[0], zeros(length / 2 + 1))
                };
                (0..Self::PARTS).map(transform).collect()
            });
            Ok((symbol, T::of(heaviest.0.max(heaviest.1)) * lambda.size() * typical(j).abs()))
        };
        let edge = |index: usize| -> Result<(usize, Vec<V>, Vec<V>)> {
            let (mut row, mut column) = (zeros(nodes.len()), zeros(end - start));
            rows(nodes[index], nodes, &mut row)?;
            let mirrored: Vec<T> = nodes[start..end].iter().map(|&x| -x).collect();
            rows(-nodes[index], &mirrored, &mut column).map_err(|cause| locate(cause, nodes))?;
            row.iter_mut().zip(weights).for_each(|(k, &w)| *k *= lambda * w);
            column.iter_mut().for_each(|k| *k *= lambda * weights[index]);
            Ok((index, row, column))
        };
        let (blocks, border): (Vec<_>, Vec<_>) = rayon::join(
            || (0..period * period).into_par_iter().map(block).collect(),
            || (0..start).chain(end..nodes.len()).map(edge).collect(),
        );
        let (symbols, norms): (Vec<Symbol>, Vec<T>) =
            blocks.into_iter().collect::<Result<Vec<_>>>()?.into_iter().unzip();
        let norm = norms
            .chunks(period)
            .fold(T::zero(), |max, row| max.larger(crate::sum::sum(row.iter().copied())));
        if !norm.is_finite() {
            return Err(Error::Unrepresentable { what: "the norm of the operator" });
        }
        // Simpson's weights alternate; a smooth function feels their mean.
        let mean_weight = (0..period)
            .map(|i| typical(i) + weights[start + (repeats / 2 + 1) * period + i])
            .fold(T::zero(), |sum, w| sum + w)
            .as_f64()
            / 2.0;
        let inverse = if period == 1 {
            preconditioner(&symbols[0], length as f64 * mean_weight, length)
        } else {
            None
        };
        let two_grid = (inverse.is_none() && nodes.len() >= FEWEST_FOR_TWO_GRIDS)
            .then(|| TwoGrid::new(nodes, weights, lambda, rows))
            .flatten();
        Ok(Self {
            transforms,
            symbols,
            inverse,
            two_grid,
            weights: weights.to_vec(),
            start,
            period,
            repeats,
            border: border.into_iter().collect::<Result<_>>()?,
            norm,
        })
    }

    /// Adds to `output` the block Toeplitz product of `symbols` with the repeating entries of `input`.
    fn add_product(&self, symbols: &[Symbol], input: impl Fn(usize) -> V, output: &mut [V]) {
        let (transforms, period, parts) = (&self.transforms, self.period, Self::PARTS);
        transforms.with_workspace(period * parts, |space| {
            for slot in 0..period * parts {
                let values = (0..self.repeats)
                    .map(|r| part(input(self.start + r * period + slot / parts), slot % parts));
                transforms.transform(space, slot, values);
            }
            for (i, which) in (0..period).flat_map(|i| (0..parts).map(move |which| (i, which))) {
                for slot in 0..period * parts {
                    // (a + ib)(c + id) = (ac − bd) + i(bc + ad).
                    let sign = if which == 0 && slot % parts == 1 { -1.0 } else { 1.0 };
                    let terms = symbols[i * period + slot / parts][which ^ (slot % parts)]
                        .iter()
                        .zip(&space.spectra[slot]);
                    space.product.iter_mut().zip(terms).for_each(|(sum, (k, u))| {
                        *sum = k * u * sign + if slot == 0 { 0.0.into() } else { *sum }
                    });
                }
                // The only other error is for imaginary parts at the two real frequencies, which are zero.
                _ = transforms.inverse.process_with_scratch(
                    &mut space.product,
                    &mut space.signal,
                    &mut space.scratch,
                );
                let unit = if which == 0 { Complex64::ONE } else { Complex64::I };
                let entries = output[self.start + i..]
                    .iter_mut()
                    .step_by(period)
                    .zip(&space.signal[..self.repeats]);
                entries.for_each(|(entry, &value)| *entry += from_native::<T, V>(unit * value));
            }
        });
    }
}

/// Restates an error at some difference x − t as one at a pair of nodes.
fn locate<T: Real>(cause: Error, nodes: &[T]) -> Error {
    let Error::NonFiniteKernel { x, t } = cause else { return cause };
    let first = nodes[0].as_f64();
    Error::NonFiniteKernel { x: first + (x - t).max(0.0), t: first + (t - x).max(0.0) }
}

/// The symbol of (I − C)⁻¹ − I, where C has the symbol `scale`·`symbol`, if enough frequencies are
/// strong. On an interval, (I − C)⁻¹ differs from the true inverse only through the ends.
fn preconditioner(symbol: &Symbol, scale: f64, length: usize) -> Option<Symbol> {
    let signed = |bin: usize, sign: f64| {
        (symbol[0][bin] + symbol.get(1).map_or(0.0.into(), |part| part[bin] * Complex64::I * sign))
            * scale
    };
    let bins = 0..symbol[0].len();
    bins.clone()
        .filter(|&bin| {
            signed(bin, 1.0).norm_sqr().max(signed(bin, -1.0).norm_sqr()) > STRONG * STRONG
        })
        .nth(MOST_COARSE)?;
    // A frequency at which the circulant is nearly singular is one that the interval does not have.
    let floor =
        (1.0 - signed(0, 1.0)).norm().min(1.0).max((signed(0, 1.0) - signed(1, 1.0)).norm()) * 0.5;
    let invert = |c: Complex64| {
        ((1.0 - c).conj() / (1.0 - c).norm_sqr().max(floor * floor).max(1e-24) - 1.0)
            / length as f64
    };
    let pair = |bin: usize| (invert(signed(bin, 1.0)), invert(signed(bin, -1.0)));
    let of_part = |which: usize| {
        bins.clone()
            .map(pair)
            .map(|(up, down)| {
                if which == 0 { (up + down) * 0.5 } else { (up - down) * Complex64::new(0.0, -0.5) }
            })
            .collect()
    };
    Some((0..symbol.len()).map(of_part).collect())
}

impl<T: Real, V: Scalar<T>> Operator<T, V> for Toeplitz<T, V> {
    fn size(&self) -> usize {
        self.weights.len()
    }

    fn norm(&self) -> T {
        self.norm
    }

    fn apply(&self, vectors: &[&[V]]) -> Vec<Vec<V>> {
        let product = |vector: &&[V]| {
            let mut product = zeros(vector.len());
            self.add_product(&self.symbols, |i| vector[i] * self.weights[i], &mut product);
            for (index, row, column) in &self.border {
                product[*index] = dot(row, vector);
                add_multiple(&mut product[self.start..], vector[*index], column);
            }
            product
        };
        prepare_threads();
        vectors.par_iter().map(product).collect()
    }

    fn precondition(&self, vector: &[V]) -> Option<Vec<V>> {
        let Some(inverse) = &self.inverse else {
            return Some(self.two_grid.as_ref()?.apply(&self.weights, vector));
        };
        let mut result = vector.to_vec();
        self.add_product(std::slice::from_ref(inverse), |i| vector[i], &mut result);
        Some(result)
    }
}
