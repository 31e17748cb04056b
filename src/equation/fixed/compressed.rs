//! The matrix of a plain rule as tiles, and the pass over all its entries that confirms what they give.

use ndarray::Array2;

use crate::equation::compress::{
    Aim, Budget, Cross, Partition, Place, Samples, Sources, Targets, Trial, is_mostly_full_rank,
    lattice,
};
use crate::equation::operator::for_each_row;
use crate::equation::problem::Problem;
use crate::error::Result;
use crate::linalg::{
    Operator, System, Tile, Tiles, Tree, absolute_sum, add_multiple, dot, largest_sum, probe,
    second_kind, stacked,
};
use crate::memory::{Allowance, bytes_of};
use crate::real::{Order, Real, Scalar, epsilons, max_modulus};
use crate::rule::Rule;
use crate::sum::{Accumulator, length};

/// On fewer nodes than this, the whole matrix is faster.
const FEWEST_NODES: usize = 1500;
const TREE: Tree = Tree { grain: 8, leaf: 64 };
/// Each block is compressed to this many roundings of its mass.
const BLOCK_ROUNDINGS: f64 = 8.0;
/// A block this much lighter than the matrix is held to that share of the matrix instead.
const LIGHT_BLOCK: f64 = 0.03;
/// If the whole matrix would fit, compressing it may take this share of the work of forming it.
const WORK_SHARE: f64 = 0.4;
/// The lines of the audit each way, if no pass over all entries follows.
const AUDIT_LINES: usize = 8192;
/// If one does follow, the audit takes one line in this many.
const LIGHT_STRIDE: usize = 16;
/// A pass takes this many columns at a time, which then stay in the nearest cache, for this many rows.
const PASS_COLUMNS: usize = 1024;
const PASS_ROWS: usize = 32;
/// A residual, or a difference of two products, is rounding up to this many epsilons of its terms.
const RESIDUAL_ROUNDINGS: f64 = 16.0;
/// The tiles are given up unless each refinement leaves less than this share of the error.
const SLOWEST_CONTRACTION: f64 = 1e-3;
/// Each refinement then gains three digits or more.
const MOST_REFINEMENTS: usize = 12;

/// What is known of tiles beside the whole matrix.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Standing<T> {
    /// They agree with it to rounding, or are the matrix.
    Exact,
    /// A refinement leaves about this share of a solution's error.
    Refined(T),
    /// It is too large to be gone through. They agree with it at samples.
    Sampled,
}

pub(super) struct Compressor<'c, 'a, T, V> {
    pub problem: &'c Problem<'a, T, V>,
    pub rule: &'c Rule<T>,
}

impl<T: Real, V: Scalar<T>> Compressor<'_, '_, T, V> {
    fn size(&self) -> usize {
        self.rule.node_slice().len()
    }

    fn block(&self, place: &Place) -> Samples<'_, '_, T, V> {
        let (nodes, weights) =
            (self.rule.node_slice(), &self.rule.weight_slice()[place.columns.clone()]);
        Samples {
            problem: self.problem,
            targets: Targets { points: nodes[place.rows.clone()].to_vec(), scales: Vec::new() },
            sources: Sources {
                points: nodes[place.columns.clone()].to_vec(),
                states: Vec::new(),
                weights: weights.iter().map(|&weight| self.problem.lambda * weight).collect(),
            },
        }
    }

    /// `None` if the matrix is small, or does not compress. With the tiles comes whether the whole
    /// matrix would fit in memory, so that its answer is owed.
    pub fn tiles(&self) -> Result<Option<(Tiles<T, V>, bool)>> {
        let (size, nodes) = (self.size(), self.rule.node_slice());
        if size < FEWEST_NODES {
            return Ok(None);
        }
        let fits = crate::machine::has_room(bytes_of::<V>(size, size));
        let mut middle = vec![V::zero(); size];
        self.problem
            .kernel
            .weighted_row(
                self.problem.lambda,
                nodes[size / 2],
                nodes,
                self.rule.weight_slice(),
                &mut middle,
            )
            .ok();
        let (tolerance, mass) = (epsilons::<T>(BLOCK_ROUNDINGS), absolute_sum::<T, V>(&middle));
        let aim =
            Aim { tolerance, negligible: tolerance * T::of(LIGHT_BLOCK) * T::one().smaller(mass) };
        let stride = if fits { LIGHT_STRIDE.max(size / AUDIT_LINES) } else { size / AUDIT_LINES };
        let spacing =
            (nodes[size - 1] - nodes[0]).abs() * T::from_count(stride + 1) / T::from_count(size);
        let allowance = Allowance::new(None);
        let trial = |place: &Place| {
            let (block, mut cross) = (self.block(place), Cross::new(aim));
            let lines = || {
                [&place.rows, &place.columns]
                    .map(|run| lattice(&nodes[run.clone()], stride, spacing, &[]))
            };
            let far = cross.build(&block, &lines).map(|()| far_tile(place, &cross));
            allowance.take(far.as_ref().map_or(0, |_| {
                bytes_of::<V>(cross.rank(), place.rows.len() + place.columns.len())
            }))?;
            Ok(Trial { far, work: cross.work })
        };
        if is_mostly_full_rank(size, &|place| trial(place).map(|trial| trial.far.is_some()))? {
            return Ok(None);
        }
        let work =
            if fits { (size as f64 * size as f64 * WORK_SHARE) as usize } else { usize::MAX };
        let Some(Partition { far, near }) =
            Partition::new(size, TREE, Budget { work, is_for_speed: fits }, &trial)?
        else {
            return Ok(None);
        };
        let error =
            largest_sum(size, far.iter().map(|(place, (_, error))| (place.rows.clone(), *error)));
        let mut tiles = for_each_row(near.len(), TREE.leaf * TREE.leaf, &|k| {
            self.near_tile(&near[k], &allowance)
        })?;
        tiles.extend(far.into_iter().map(|(_, (tile, _))| tile));
        Tiles::new(size, TREE, tiles, error, allowance).map(|tiles| Some((tiles, fits)))
    }

    fn near_tile(
        &self,
        Place { rows, columns }: &Place,
        allowance: &Allowance,
    ) -> Result<Tile<T, V>> {
        allowance.take(bytes_of::<V>(rows.len(), columns.len()))?;
        let (nodes, weights) = (self.rule.node_slice(), &self.rule.weight_slice()[columns.clone()]);
        let (mut left, mut row, mut mass) =
            (Array2::zeros((columns.len(), rows.len())), vec![V::zero(); columns.len()], T::zero());
        for (mut line, &x) in left.columns_mut().into_iter().zip(&nodes[rows.clone()]) {
            self.problem.kernel.weighted_row(
                self.problem.lambda,
                x,
                &nodes[columns.clone()],
                weights,
                &mut row,
            )?;
            line.iter_mut().zip(&row).for_each(|(entry, &value)| *entry = value);
            mass = mass.larger(absolute_sum(&row));
        }
        Ok(Tile { rows: rows.clone(), columns: columns.clone(), left, right: None, mass })
    }

    /// The whole matrix times each of the `vectors`, with none of it stored.
    fn pass(&self, vectors: &[&[V]]) -> Result<Vec<Vec<V>>> {
        let (nodes, kernel, count) = (self.rule.node_slice(), &self.problem.kernel, vectors.len());
        let weigh = |vector: &&[V]| {
            Vec::from_iter(
                vector
                    .iter()
                    .zip(self.rule.weight_slice())
                    .map(|(&u, &w)| self.problem.lambda * w * u),
            )
        };
        let weighted: Vec<Vec<V>> = vectors.iter().map(weigh).collect();
        let strips =
            for_each_row(nodes.len().div_ceil(PASS_ROWS), PASS_ROWS * nodes.len(), &|strip| {
                let targets = &nodes[strip * PASS_ROWS..nodes.len().min((strip + 1) * PASS_ROWS)];
                let (mut sums, mut row) = (
                    vec![Accumulator::new(); targets.len() * count],
                    vec![V::zero(); PASS_COLUMNS],
                );
                for (chunk, points) in nodes.chunks(PASS_COLUMNS).enumerate() {
                    for (&x, sums) in targets.iter().zip(sums.chunks_mut(count)) {
                        let row = &mut row[..points.len()];
                        kernel.raw_row(x, points, row);
                        for (sum, vector) in sums.iter_mut().zip(&weighted) {
                            sum.add(dot(row, &vector[chunk * PASS_COLUMNS..][..points.len()]));
                        }
                    }
                }
                if let Some(k) = sums.iter().position(|sum| !sum.total().finite()) {
                    kernel.row(targets[k / count], nodes, &mut vec![V::zero(); nodes.len()])?;
                }
                Ok(sums)
            })?;
        let product = |k: usize| {
            strips.iter().flatten().skip(k).step_by(count).map(Accumulator::total).collect()
        };
        Ok((0..count).map(product).collect())
    }

    /// How far `tiles` are from the whole matrix, and its product with each of the `vectors`. One pass gives both.
    /// A distance that rounding explains is zero.
    pub fn compare(&self, tiles: &Tiles<T, V>, vectors: &[Vec<V>]) -> Result<(T, Vec<Vec<V>>)> {
        let probe = probe(self.size());
        let mut products =
            self.pass(&Vec::from_iter([&probe].into_iter().chain(vectors).map(Vec::as_slice)))?;
        let mut difference = products.remove(0);
        add_multiple(&mut difference, -V::one(), &tiles.apply(&[&probe])[0]);
        let distance = if difference.iter().all(|entry| entry.finite()) {
            max_modulus(&difference)
        } else {
            T::infinity()
        };
        Ok((if is_rounding(distance, tiles.norm()) { T::zero() } else { distance }, products))
    }

    /// Checks a `system` of tiles, and refines its `solutions` for the `sides`. `None` if it is too far from the whole one.
    pub fn confirm(
        &self,
        system: &System<T, V>,
        sides: &[&[V]],
        solutions: &mut [Vec<V>],
    ) -> Result<Option<Standing<T>>> {
        let Some(tiles) = system.products.tiles() else { return Ok(Some(Standing::Exact)) };
        let (distance, products) = self.compare(tiles, solutions)?;
        let contraction = distance.larger(tiles.error) * system.inverse_norm();
        if !contracts(contraction) {
            return Ok(None);
        }
        for ((u, side), product) in solutions.iter_mut().zip(sides).zip(products) {
            self.refine(system, contraction, side, u, Some(product))?;
        }
        Ok(Some(if distance.is_zero() { Standing::Exact } else { Standing::Refined(contraction) }))
    }

    /// Makes `u` the whole matrix's solution for a `side`. Its `product` with that matrix may be known.
    pub fn refine(
        &self,
        system: &System<T, V>,
        contraction: T,
        side: &[V],
        u: &mut [V],
        mut product: Option<Vec<V>>,
    ) -> Result<()> {
        let norm = system.condition() / system.inverse_norm();
        for _ in 0..MOST_REFINEMENTS {
            let product = product
                .take()
                .map_or_else(|| self.pass(&[u]).map(|mut products| products.remove(0)), Ok)?;
            let residual: Vec<V> =
                (0..u.len()).map(|i| second_kind::residual(side[i], u[i], product[i])).collect();
            if is_rounding(length::<T, V>(&residual), norm * length(u) * T::of(0.25)) {
                break;
            }
            let correction = system.solve(&residual)?;
            add_multiple(u, V::one(), &correction);
            if max_modulus(&correction) * contraction <= T::epsilon() * max_modulus(u) {
                break;
            }
        }
        Ok(())
    }
}

/// The tile, and its error.
fn far_tile<T: Real, V: Scalar<T>>(place: &Place, cross: &Cross<T, V>) -> (Tile<T, V>, T) {
    let (left, right) =
        (stacked(&cross.left, place.rows.len()), Some(stacked(&cross.right, place.columns.len())));
    (
        Tile {
            rows: place.rows.clone(),
            columns: place.columns.clone(),
            left,
            right,
            mass: cross.mass,
        },
        cross.error,
    )
}

fn is_rounding<T: Real>(difference: T, terms: T) -> bool {
    difference <= epsilons::<T>(RESIDUAL_ROUNDINGS) * terms
}

fn contracts<T: Real>(contraction: T) -> bool {
    contraction < T::of(SLOWEST_CONTRACTION)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_smooth_kernel_is_compressed_from_1500_nodes_and_a_fast_cosine_is_not() {
        let is_compressed = |kernel: fn(f64, f64) -> f64, nodes: usize| {
            let rule = Rule::midpoint(&crate::spline::Partition::uniform(0.0, 1.0, nodes).unwrap());
            Compressor { problem: &crate::equation::problem::problem_of(kernel), rule: &rule }
                .tiles()
                .unwrap()
                .is_some()
        };
        let love = |x: f64, t: f64| 0.016 / (0.0025 + (x - t).powi(2));
        let smooth = |x: f64, t: f64| 0.3 / (1.0 + (x - t).powi(2));
        assert!(is_compressed(smooth, 1500) && !is_compressed(smooth, 1499));
        assert!(is_compressed(love, 2100) && !is_compressed(|x, t| (4e3 * x * t).cos(), 4000));
    }

    #[test]
    fn tiles_are_exact_to_sixteen_roundings_and_kept_if_they_give_three_digits() {
        assert!(is_rounding(3.5e-15, 1.0) && !is_rounding(3.6e-15, 1.0));
        assert!(contracts(9e-4) && !contracts(1e-3) && !contracts(f64::NAN));
    }
}
