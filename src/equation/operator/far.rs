//! A far block of the operator: all its rows as combinations of a few that are surveyed.
//!
//! The kernel's values at the nodes show which rows to take, and how the others combine them. Only
//! those are surveyed and integrated, so the panels need not resolve the kernel. A few other rows are
//! then surveyed as a check, and what they miss is part of the block's error.

use std::ops::Range;

use ndarray::Array2;

use super::skeleton::{Skeleton, check_columns, skeleton};
use super::{Operator, Taken, Window, for_each_row};
use crate::approx::{Point, Polynomials, order};
use crate::equation::compress::{
    Aim, Cross, Samples, Sources, Targets, Trial, lattice, nearest_free, noisiest, reciprocal,
};
use crate::error::Result;
use crate::linalg::{add_combination, add_multiple, dot, stacked};
use crate::real::{Order, Real, Scalar, epsilons, max_modulus};
use crate::side::Side;
use crate::sum::sum;

/// Terms are found to this share of the surveys' tolerance, since a row takes in dozens of blocks.
const TERMS_SHARE: f64 = 0.1;
/// But to no fewer roundings than this.
const FEWEST_ROUNDINGS: f64 = 4.0;
/// A block this much lighter than a typical row need not meet the tolerance relative to itself.
const LIGHT_BLOCK: f64 = 1e-4;
/// A check may miss by this many times what the terms and the surveys explain.
const CHECK_MARGIN: f64 = 8.0;
/// A nonlinear kernel is also sampled at a u that is larger by this share, so that the terms hold its derivative.
const NUDGE: f64 = 1e-3;
/// A check beside a pivot lies this share of the way to the next row.
const SIDESTEP: f64 = 0.1;
/// The lines of a thorough audit each way across the first mesh, and of a brief one.
const THOROUGH_LINES: usize = 4096;
const BRIEF_LINES: usize = 512;

/// How closely blocks are audited.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Audit {
    /// Enough to steer the refinement.
    Brief,
    /// Enough for an answer.
    Thorough,
}

pub(crate) struct Far<T, V> {
    pub skeleton: Skeleton<T, V>,
    /// As in a [`Tile`](crate::linalg::Tile) of the scaled matrix, which is the derivative if the kernel is nonlinear.
    pub left: Array2<V>,
    pub right: Array2<V>,
    pub scaled_mass: T,
    /// Each term's share in the block's value at u.
    pub shares: Vec<V>,
}

/// A block to compress. Entry (i, j) is multiplied by the scale of row i over that of column j.
pub(crate) struct Request<'r, T> {
    pub targets: &'r [Point<T>],
    pub panels: Range<usize>,
    /// Both are empty if all are 1.
    pub row_scales: &'r [T],
    pub column_scales: &'r [T],
    /// The mass of a typical row.
    pub unit: T,
}

/// A surveyed row of the scaled matrix.
struct Surveyed<T, V> {
    weights: Vec<V>,
    /// Only its value is scaled.
    taken: Taken<T, V>,
}

impl<T: Real, V: Scalar<T>> Surveyed<T, V> {
    /// Takes off so much of each of some `terms`, which have these `right`s and `shares`.
    fn take_off(&mut self, terms: impl Iterator<Item = V>, right: &[Vec<V>], shares: &[V]) {
        let factors: Vec<V> = terms.map(|term| -term).collect();
        add_combination(&mut self.weights, &factors, right);
        self.taken.value += dot(&factors, shares);
    }
}

impl<T: Real, V: Scalar<T>> Operator<'_, '_, T, V> {
    /// Tries to compress a block of the operator along `u`.
    pub fn far(
        &self,
        request: &Request<'_, T>,
        u: &[Polynomials<T, V>],
    ) -> Result<Trial<Far<T, V>>> {
        let window = Window::new(u, request.panels.clone());
        let window = &*window.u;
        let targets = Targets {
            points: request.targets.iter().map(|target| target.x).collect(),
            scales: request.row_scales.to_vec(),
        };
        let block = Samples {
            problem: self.problem,
            targets,
            sources: self.sources(window, request.column_scales),
        };
        let tolerance = (self.tolerance * T::of(TERMS_SHARE)).larger(epsilons(FEWEST_ROUNDINGS));
        let mut cross = Cross::new(Aim {
            tolerance,
            negligible: tolerance * T::of(LIGHT_BLOCK) * request.unit,
        });
        let lines = || {
            [&block.targets.points, &block.sources.points].map(|points| self.audited(points, &u[0]))
        };
        let check_columns = cross
            .build(&block, &lines)
            .and_then(|()| check_columns(&block.sources, &window[0], &cross.columns));
        let skeleton = check_columns.and_then(|check_columns| {
            skeleton(&mut cross, block, check_columns, request.panels.clone())
        });
        self.count(cross.evaluations)?;
        let far = match skeleton.map(|skeleton| self.survey_far(request, window, &cross, skeleton))
        {
            // A near row will meet the same trouble, unless it came from the size of the block.
            Some(Err(_)) => self.count(0).map(|()| None)?,
            found => found.transpose()?.flatten(),
        };
        Ok(Trial { far, work: cross.work })
    }

    fn sources(&self, window: &[Polynomials<T, V>], scales: &[T]) -> Sources<T, V> {
        let rule = window[0].mesh.rule(self.element());
        let weight = |j: usize| {
            self.problem.lambda
                * scales.get(j).map_or(rule.weights[j], |&scale| rule.weights[j] / scale)
        };
        let count = rule.nodes.len();
        if self.problem.kernel.is_linear() {
            return Sources {
                points: rule.nodes.clone(),
                states: Vec::new(),
                weights: (0..count).map(weight).collect(),
            };
        }
        // Each node stands once with u as it is, and once more for each component, with that nudged.
        let copies = 1 + window.len();
        let nudges = Vec::from_iter(window.iter().map(|u| {
            let size = max_modulus(&u.values);
            V::from_real(T::of(NUDGE) * if size > T::zero() { size } else { T::one() })
        }));
        let state = |index: usize| {
            let (node, copy, j) = (
                index / (copies * window.len()),
                index / window.len() % copies,
                index % window.len(),
            );
            window[j].values[node] + if copy == j + 1 { nudges[j] } else { V::zero() }
        };
        Sources {
            points: (0..count * copies).map(|k| rule.nodes[k / copies]).collect(),
            states: (0..count * copies * window.len()).map(state).collect(),
            weights: (0..count * copies)
                .map(|k| weight(k / copies) / T::from_count(copies))
                .collect(),
        }
    }

    /// The lines across the first mesh that an audit takes.
    pub fn audit_lines(&self) -> usize {
        if self.audit == Audit::Thorough { THOROUGH_LINES } else { BRIEF_LINES }
    }

    /// The lattice of one side of a block of the operator on `u`. Where the mesh is graded, half as many lines are spread over its
    /// unknowns. A march does not know how many unknowns it will have.
    fn audited(&self, points: &[T], u: &Polynomials<T, V>) -> Vec<usize> {
        let (mesh, lines) = (&u.mesh, self.audit_lines());
        let stride = if self.problem.is_volterra {
            usize::MAX
        } else {
            (2 * mesh.unknowns()).div_ceil(lines)
        };
        let spacing = mesh.extent.larger(mesh.end(Side::High).minus(mesh.end(Side::Low)))
            / T::from_count(lines);
        lattice(points, stride, spacing, mesh.anchors())
    }

    /// Surveys the pivot rows, and checks the block on some others.
    fn survey_far(
        &self,
        request: &Request<'_, T>,
        window: &[Polynomials<T, V>],
        cross: &Cross<T, V>,
        mut skeleton: Skeleton<T, V>,
    ) -> Result<Option<Far<T, V>>> {
        let (targets, width) = (request.targets, window.len() * window[0].values.len());
        let survey = |rows: &[(usize, Point<T>)]| {
            for_each_row(rows.len(), width, &|k| self.surveyed(request, window, rows[k]))
        };
        let mut pivots = survey(&Vec::from_iter(cross.rows.iter().map(|&i| (i, targets[i]))))?;
        // The samples cannot tell where between two nodes a jump lies. A row beside the pivot shows whether it moves.
        let unresolved = cross
            .rows
            .iter()
            .zip(&pivots)
            .filter(|&(&i, row)| self.is_unresolved(request, cross, i, row));
        let mut checks: Vec<_> = unresolved.map(|(&i, _)| (i, beside(targets, i))).collect();
        checks.extend(guards(&cross.rows, targets.len()).map(|i| (i, targets[i])));
        let (mut right, mut shares, mut miss) = (Vec::new(), Vec::new(), cross.error);
        for (k, (&i, row)) in cross.rows.iter().zip(&mut pivots).enumerate() {
            row.take_off(cross.left[..k].iter().map(|left| left[i]), &right, &shares);
            let (mut term, reciprocal) = (vec![V::zero(); width], reciprocal(cross.left[k][i]));
            add_multiple(&mut term, reciprocal, &row.weights);
            right.push(term);
            shares.push(row.taken.value * reciprocal);
        }
        let mut checked = survey(&checks)?;
        for (&(i, target), row) in checks.iter().zip(&mut checked) {
            let Some(terms) = skeleton.terms_at(self.problem, target.x) else { return Ok(None) };
            let scale = request.row_scales.get(i).copied().unwrap_or(T::one());
            row.take_off(terms.into_iter().map(|term| term * scale), &right, &shares);
            let own = if self.problem.kernel.is_linear() {
                self.low_moments(&row.weights, request.column_scales)
            } else {
                row.taken.value.size()
            };
            miss = if own.is_nan() { T::infinity() } else { miss.larger(own) };
        }
        let most = |part: fn(&Taken<T, V>) -> T| {
            pivots.iter().chain(&checked).fold(T::zero(), |max, row| max.larger(part(&row.taken)))
        };
        let (size, error) = (most(|row| row.size), most(|row| row.error));
        // The surveys' masses leave a singular factor out, and the samples' is scaled.
        let mass = if request.row_scales.is_empty() { cross.mass } else { most(|row| row.mass) };
        let unscaled = |amount: T| {
            if cross.mass > T::zero() && mass > T::zero() {
                amount / cross.mass * mass
            } else {
                amount
            }
        };
        if !passes_check(unscaled(miss), unscaled(cross.allowed()) + error, mass) {
            return Ok(None);
        }
        skeleton.bounds = Taken {
            size,
            error: error + unscaled(miss),
            mass,
            unresolved: most(|row| row.unresolved),
            ..Taken::nothing()
        };
        let scaled_mass = if self.problem.kernel.is_linear() {
            cross.mass
        } else {
            derivative_mass(cross, &right)
        };
        let (left, right) = (stacked(&cross.left, targets.len()), stacked(&right, width));
        Ok(Some(Far { skeleton, left, right, scaled_mass, shares }))
    }

    /// The row of a `target`, scaled as row `i`.
    fn surveyed(
        &self,
        request: &Request<'_, T>,
        window: &[Polynomials<T, V>],
        (i, target): (usize, Point<T>),
    ) -> Result<Surveyed<T, V>> {
        let mut weights = vec![V::zero(); window.len() * window[0].values.len()];
        let mut taken = self.take(target, window, &mut weights)?;
        if let Some(&scale) = request.row_scales.get(i) {
            weights
                .iter_mut()
                .zip(request.column_scales)
                .for_each(|(weight, &own)| *weight = *weight * (scale / own));
            taken.value = taken.value * scale;
        }
        Ok(Surveyed { weights, taken })
    }

    /// Whether the samples of row `i` miss the integral that its survey has found.
    fn is_unresolved(
        &self,
        request: &Request<'_, T>,
        cross: &Cross<T, V>,
        i: usize,
        row: &Surveyed<T, V>,
    ) -> bool {
        let (is_linear, scales) = (self.problem.kernel.is_linear(), request.column_scales);
        let total = |line: &[V]| -> V {
            // Only the first copy of each node is not nudged.
            let step = 1 + self.problem.kernel.arity;
            sum(line
                .iter()
                .step_by(step)
                .enumerate()
                .map(|(j, &entry)| scales.get(j).map_or(entry, |&scale| entry * scale)))
                * T::from_count(step)
        };
        let sampled = cross
            .left
            .iter()
            .zip(&cross.right)
            .fold(V::zero(), |sum, (left, right)| sum + left[i] * total(right));
        let surveyed = if is_linear { total(&row.weights) } else { row.taken.value };
        let scale = request.row_scales.get(i).copied().unwrap_or(T::one());
        (sampled - surveyed).size()
            > T::of(CHECK_MARGIN) * (cross.allowed() + row.taken.error) * scale
    }

    /// The most that scaled `weights` make of a function that is a line on each panel, and at most 1. Two
    /// rules for one row differ on higher degrees, which a solution hardly has.
    fn low_moments(&self, weights: &[V], scales: &[T]) -> T {
        let (count, nodes) = (order::<T>(), &self.element().nodes);
        let on_panel = |(panel, weights): (usize, &[V])| {
            let (mut level, mut slope) = (V::zero(), V::zero());
            for (j, (&weight, &s)) in weights.iter().zip(nodes).enumerate() {
                let own = scales
                    .get(panel * count + j)
                    .map_or(weight, |&own| weight * (own / scales[panel * count + count / 2]));
                (level, slope) = (level + own, slope + own * s);
            }
            level.size().larger(slope.size())
        };
        weights.chunks(count).enumerate().map(on_panel).fold(T::zero(), |sum, part| sum + part)
    }
}

/// The rows that are always checked: the nearest to both borders and to the middle that are not `pivots`.
fn guards(pivots: &[usize], height: usize) -> impl Iterator<Item = usize> {
    [0.0, 0.5, 1.0].into_iter().filter_map(move |share| nearest_free(height, share, pivots))
}

/// A point beside target `i`, and among the `targets`.
fn beside<T: Real>(targets: &[Point<T>], i: usize) -> Point<T> {
    let next = targets[if i == 0 { 1 } else { i - 1 }];
    Point::new(targets[i].x + next.minus(targets[i]) * T::of(SIDESTEP))
}

/// Whether a `miss` is what is `explained` by the terms and the surveys, or may be the kernel's noise.
fn passes_check<T: Real>(miss: T, explained: T, mass: T) -> bool {
    miss <= (explained * T::of(CHECK_MARGIN)).larger(mass * noisiest())
}

/// The mass of the derivative's row at the first pivot.
fn derivative_mass<T: Real, V: Scalar<T>>(cross: &Cross<T, V>, right: &[Vec<V>]) -> T {
    right.first().map_or(T::zero(), |first| {
        cross.left[0][cross.rows[0]].size() * crate::linalg::absolute_sum(first)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::approx::Mesh;
    use crate::equation::problem::problem_of;

    /// The block of x from 0 to 0.25 and t from 0.5 to 1, on four panels, at u = 1. It comes with its value at x = 0.123.
    fn far(kernel: fn(f64, f64) -> f64) -> Option<(Far<f64, f64>, Option<f64>)> {
        let problem = problem_of(kernel);
        let (operator, mesh) = (Operator::new(&problem), Mesh::new(problem.range, []).divided(8));
        let targets: Vec<_> = mesh.nodes(operator.element()).take(32).collect();
        let u = Polynomials::new(operator.element(), mesh, vec![1.0; 128]);
        let request = Request {
            targets: &targets,
            panels: 4..8,
            row_scales: &[],
            column_scales: &[],
            unit: 1.0,
        };
        let far = operator.far(&request, &[u]).unwrap().far?;
        let value = far.skeleton.terms_at(&problem, 0.123).map(|terms| dot(&terms, &far.shares));
        Some((far, value))
    }

    #[test]
    fn the_panels_need_not_resolve_a_wave_or_a_jump() {
        let (wave, value) = far(|x, t| (900.0 * (x - t)).cos()).unwrap();
        let exact = ((900.0 * 0.877f64).sin() - (900.0 * 0.377f64).sin()) / 900.0;
        assert!(wave.left.nrows() == 2 && (value.unwrap() - exact).abs() < 1e-14);
        assert!(
            (far(|x, t| x * f64::from(t > 0.7)).unwrap().1.unwrap() - 0.123 * 0.3).abs() < 1e-14
        );
    }

    #[test]
    fn a_jump_that_moves_between_two_nodes_fails_the_check() {
        assert!(far(|x, t| 1.0 + f64::from(t > 0.687 + 1e-3 * x)).is_none());
        assert!(
            passes_check(8.0, 1.0, 1.0)
                && !passes_check(8.1, 1.0, 1.0)
                && passes_check(3e-11, 0.0, 1.0)
        );
    }

    #[test]
    fn a_jump_that_cuts_a_corner_is_seen_outside_the_nodes_and_among_a_few() {
        assert!(far(|x, t| f64::from(t > x + 0.2508)).is_none());
        assert!(far(|x, t| f64::from(t > x + 0.256)).is_none());
    }

    #[test]
    fn a_check_column_shows_a_row_that_is_unlike_the_others() {
        assert_eq!(far(|x, t| if x == 0.123 { t } else { 1.0 }).unwrap().1, None);
    }
}
