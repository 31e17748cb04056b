//! Solving the equations of a run of panels. Linear ones take one step of Newton's method, and nonlinear ones damped steps.
//!
//! Once the steps shrink fast, the factors of the last Jacobian serve again (the chord method), and only residuals are taken.

use std::sync::Arc;

use super::assembly::{Equations, Factorized};
use super::field::Field;
use super::rows::Row;
use crate::approx::Mesh;
use crate::equation::operator::noise_of;
use crate::error::{Error, Result};
use crate::linalg::{noise, second_kind};
use crate::real::{Order, Real, Scalar, epsilons, max_modulus};
use crate::sum::{length, plain_sum_pairs, vectorized};

/// Enough Jacobians to reach rounding where each step only halves the error, as at a fold.
const MOST_STEPS: usize = 60;
/// A step that must be halved more often than this leads nowhere.
const MOST_HALVINGS: usize = 12;
/// A panel of a march that needs more Jacobians or halvings than these is better made narrower. Tuned.
const HASTY_STEPS: usize = 12;
const HASTY_HALVINGS: usize = 2;
/// The factors serve again if `next step <= CHORD_CONTRACTION * last step`. Then six more residuals reach 10⁻⁸, and
/// cost about as much as the three Jacobians that they replace.
const CHORD_CONTRACTION: f64 = 0.05;
/// After such a step, `error <= CHORD_SAFETY * contraction * step`. The factor is 2 for a quadratic term alone.
const CHORD_SAFETY: f64 = 10.0;
/// What the smoothness tests have found along one field holds for another within this share of it. Tuned.
const MOST_DRIFT: f64 = 0.1;
/// A u that has shrunk to this share of its guess may be on its way to 0, which no step would reach.
const COLLAPSED: f64 = 1e-6;
/// A damped step must bring this share of the fall in the residual that it promises (Armijo's rule).
const LEAST_DESCENT: f64 = 0.01;
/// The rounding of a row's residual, in epsilons of the sum of its terms' sizes. Tuned.
const ROW_ROUNDING: f64 = 1.5;
/// A row whose terms underflow errs by this many of the least spacings.
const UNDERFLOWS: f64 = 64.0;
/// A step or a residual is noise if it is within this factor of what the row errors explain. Tuned.
pub(super) const NOISE_MARGIN: f64 = 4.0;
/// The noise that is measured in f has a margin of 8, of which this share is left in a row error.
const NOISE_SHARE: f64 = 0.25;
/// A row is far out once it is this many widths of the first mesh away.
const FAR_EXTENTS: f64 = 1e3;
/// Under a kernel's peak, u is at most this many times its mean there. Tuned.
const PEAK_OVER_MEAN: f64 = 4.0;

/// How long Newton's method goes on.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Patience {
    Full,
    /// It gives up early, since a narrower panel can be had.
    Hasty,
}

pub(super) struct Solved<T, V> {
    pub factorized: Arc<Factorized<T, V>>,
    /// The last change of the unknowns.
    pub change: Vec<V>,
    /// For each row, in the units of its component: the sum of the sizes of its terms, and its error.
    pub sizes: Vec<T>,
    pub errors: Vec<T>,
    /// The largest share of a kernel that the panels do not resolve, along a field near the solution.
    pub unresolved: T,
}

impl<T: Real, V: Scalar<T>> Solved<T, V> {
    /// The largest of some `amounts` in the rows of a `component`.
    pub fn largest(&self, amounts: &[T], component: usize) -> T {
        let own =
            amounts.iter().zip(&self.factorized.owners).filter(|(_, owner)| **owner == component);
        own.fold(T::zero(), |max, (&amount, _)| max.larger(amount))
    }

    /// The part of row `r`'s error that is rounding in its sums.
    pub fn rounding(&self, r: usize) -> T {
        epsilons::<T>(ROW_ROUNDING) * self.sizes[r]
    }

    /// The share of a `component`'s row errors that is such rounding.
    pub fn rounding_share(&self, component: usize) -> T {
        let rounding = epsilons::<T>(ROW_ROUNDING) * self.largest(&self.sizes, component);
        T::one().smaller(rounding / self.largest(&self.errors, component))
    }

    /// A bound on what some `errors` of a scalar equation's rows do to its solution.
    pub fn bound(&self, errors: impl Fn(usize) -> T) -> T {
        let scaled = (0..self.errors.len()).map(|r| errors(r) / self.factorized.row_unit(r));
        self.factorized.system.inverse_norm() * scaled.fold(T::zero(), T::larger)
    }
}

impl<T: Real, V: Scalar<T>> Equations<'_, T, V> {
    /// Solves for the open unknowns of a `field`, starting from those that it has, to within `accuracy` of each component's size.
    pub fn solve(
        &self,
        field: &mut Field<T, V>,
        accuracy: T,
        patience: Patience,
    ) -> Result<Solved<T, V>> {
        let (mut memos, first_heights) = (self.memos(field), self.heights(field));
        // How far the field has moved since its rows were planned, relative to its size.
        let mut drift = T::zero();
        let mut assembled = self.assemble(field, &memos, true)?;
        let most = if patience == Patience::Hasty { HASTY_STEPS } else { MOST_STEPS };
        for steps in 1..=most {
            let (factorized, mut change) = match self.factorize(assembled) {
                Err(Error::Singular { .. }) if !self.model.is_linear() => {
                    return Err(Error::NoSolutionFound { steps });
                }
                outcome => outcome?,
            };
            // The rows at the start of a chord step, and how much smaller that is than the step before.
            let mut chord: Option<(Vec<Row<T, V>>, T)> = None;
            assembled = loop {
                let from = field.open_unknowns(self.targets.first);
                self.advance(field, &from, &change, T::one());
                let rows = chord.as_ref().map_or(&factorized.rows, |chord| &chord.0);
                let solved = self.finish(&factorized, rows, chord.is_some(), change, field);
                let left = chord
                    .as_ref()
                    .map_or(T::one(), |chord| T::one().smaller(chord.1 * T::of(CHORD_SAFETY)));
                if self.model.is_linear() || self.has_settled(&solved, field, accuracy / left)? {
                    return Ok(solved);
                }
                let mut heights = self.heights(field).into_iter().zip(&first_heights);
                if heights.all(|(height, &first)| has_collapsed(height, first) || height.is_zero())
                    && let Some(solved) = self.at_zero(field)?
                {
                    return Ok(solved);
                }

                let moved = self.sizes_of(&solved.change).into_iter().zip(self.heights(field));
                drift += moved.fold(T::zero(), |max, (moved, height)| max.larger(moved / height));
                // Plans without a survey cost little. If they are up to date, they may spare the solve its check.
                let plans_again = self.past.is_none()
                    && solved.unresolved.is_finite()
                    && drift > T::of(MOST_DRIFT);
                drift = if plans_again { T::zero() } else { drift };
                let (step, lost) = (solved.change, Error::NoSolutionFound { steps });
                let scaled = |rows: &[Row<T, V>]| factorized.scaled(|r| rows[r].residual);
                let before = length(&scaled(rows));
                if factorized.layout.is_some() {
                    // Tiles give no residuals without a Jacobian.
                    let mut attempt = |share: T| {
                        self.advance(field, &from, &step, share);
                        self.assemble(field, &memos, true)
                            .map(|next| (length(&scaled(&next.rows)), next))
                    };
                    break patience.damp(before, &mut attempt)?.ok_or(lost)?.1;
                }
                let mut attempt = |share: T| {
                    self.advance(field, &from, &step, share);
                    if plans_again {
                        memos = self.memos(field);
                    }
                    self.residuals(field, &memos).map(|rows| (length(&scaled(&rows)), rows))
                };
                let (after, rows) = patience.damp(before, &mut attempt)?.ok_or(lost)?;
                if after <= before * T::of(CHORD_CONTRACTION) {
                    change = factorized.response(|r| rows[r].residual)?;
                    let contraction = self.contraction(&change, &step);
                    if contraction <= T::of(CHORD_CONTRACTION) {
                        chord = Some((rows, contraction));
                        continue;
                    }
                }
                break self.assemble(field, &memos, false)?;
            };
        }
        Err(Error::NoSolutionFound { steps: most })
    }

    /// Solves a linear scalar equation whose system is already `factorized`, for a `field` that is zero.
    pub fn solve_again(
        &self,
        field: &mut Field<T, V>,
        factorized: &Arc<Factorized<T, V>>,
    ) -> Result<Solved<T, V>> {
        let (mut rows, _) = self.outside_integrals(&self.rows(field))?;
        for (row, kept) in rows.iter_mut().zip(&factorized.rows) {
            *row = Row { residual: row.residual, size: row.size, ..kept.clone() };
        }
        let change = factorized.response(|r| rows[r].residual)?;
        self.advance(field, &field.open_unknowns(0), &change, T::one());
        Ok(self.finish(factorized, &rows, false, change, field))
    }

    fn heights(&self, field: &Field<T, V>) -> Vec<T> {
        field.functions.iter().map(|u| u.height(self.targets.first..u.mesh.panels())).collect()
    }

    /// The largest size at the nodes that each component has in some open `unknowns`.
    pub fn sizes_of(&self, unknowns: &[V]) -> Vec<T> {
        let components = unknowns.chunks(unknowns.len() / self.model.components()).enumerate();
        components.map(|(j, own)| max_modulus(&self.model.lift(j).values(0, own))).collect()
    }

    /// The largest ratio that a component has between the `next` step and the `last`.
    fn contraction(&self, next: &[V], last: &[V]) -> T {
        let pairs = self.sizes_of(next).into_iter().zip(self.sizes_of(last));
        pairs.fold(T::zero(), |max, (next, last)| max.larger(next / last))
    }

    /// Puts the `field` at this `share` of the way along a step.
    fn advance(&self, field: &mut Field<T, V>, from: &[V], step: &[V], share: T) {
        let unknowns =
            Vec::from_iter(from.iter().zip(step).map(|(&from, &step)| from + step * share));
        field.set_open(self.model, self.targets.first, &unknowns);
    }

    /// Makes the `field` zero if that solves the equations. Newton's method only ever gets closer to it.
    fn at_zero(&self, field: &mut Field<T, V>) -> Result<Option<Solved<T, V>>> {
        if self.targets.first > 0 {
            return Ok(None);
        }
        // The memos hold parts of the integrals along another u.
        let zero = Field::zero(field.mesh(), self.model);
        let assembled = self.assemble(&zero, &[], true).ok();
        let fitting = assembled.filter(|own| own.rows.iter().all(|row| row.residual.is_zero()));
        let Some((factorized, change)) = fitting.and_then(|own| self.factorize(own).ok()) else {
            return self.operators[0].count(0).map(|()| None);
        };
        *field = zero;
        Ok(Some(self.finish(&factorized, &factorized.rows, false, change, field)))
    }

    /// Whether each component has moved by less than the `accuracy`, or than the row errors explain.
    fn has_settled(&self, solved: &Solved<T, V>, field: &Field<T, V>, accuracy: T) -> Result<bool> {
        let (moved, heights) = (self.sizes_of(&solved.change), self.heights(field));
        let is_restless = |j: &usize| moved[*j] > accuracy * heights[*j];
        let mut restless = (0..moved.len()).filter(is_restless).peekable();
        if restless.peek().is_none() {
            return Ok(true);
        } else if self.model.is_scalar() {
            // Tiles are made anew at each step, so their error is noise too.
            let tiles =
                solved.factorized.system.products.tiles().map_or(T::zero(), |tiles| tiles.error);
            return Ok(is_lost_in_noise(moved[0], solved.bound(|r| solved.errors[r] + tiles)));
        }
        let response = |sign: fn(usize) -> f64| {
            let change =
                solved.factorized.response(|r| V::from_real(solved.errors[r] * T::of(sign(r))));
            change.map(|change| self.sizes_of(&change))
        };
        let (systematic, random) = (response(|_| 1.0)?, response(|r| 2.0 * noise(r))?);
        Ok(restless.all(|j| is_lost_in_noise(moved[j], systematic[j] + random[j])))
    }

    /// The sizes and errors of some `rows`, which were taken before the last `change` of the `field`. The rows of a chord
    /// step have no weights, so the Jacobian stands in for those.
    fn finish(
        &self,
        factorized: &Arc<Factorized<T, V>>,
        rows: &[Row<T, V>],
        is_chord: bool,
        change: Vec<V>,
        field: &Field<T, V>,
    ) -> Solved<T, V> {
        let (mesh, moved) = (field.mesh(), self.sizes_of(&change));
        let added = if is_chord {
            term_sizes(factorized, &field.open_unknowns(self.targets.first))
        } else {
            term_sizes(factorized, &change)
        };
        let size = |(row, added): (&Row<T, V>, T)| {
            if is_chord { row.size.larger(added) } else { row.size + added }
        };
        let sizes = Vec::from_iter(rows.iter().zip(added).map(size));
        let noise = self.noise_in_data(mesh);
        let is_open = self.model.is_scalar() && self.model.is_linear() && !mesh.is_finite();
        let largest = if is_open { max_modulus(&field.functions[0].values) } else { T::zero() };
        let error = |((row, &size), &owner): ((&Row<T, V>, &T), &usize)| {
            let pairs = row.unit_errors.iter().zip(&moved);
            let mut error = pairs.fold(row.error, |sum, (&error, &moved)| sum + error * moved);
            if is_open && is_far_out(mesh, row.x) {
                error *= share_far_out(row, size / largest, self.operators[0].tolerance);
            }
            if is_open {
                // No part of a row errs by more than it adds, and where u has died down that is next to nothing.
                error = error.smaller(size * T::of(PEAK_OVER_MEAN));
            }
            // Below the least normal number, each product is rounded to a fixed spacing.
            let size = if size.is_zero() {
                size
            } else {
                size.larger(T::min_positive_value() * T::of(UNDERFLOWS))
            };
            epsilons::<T>(ROW_ROUNDING) * size + error + noise[owner] / row.scale
        };
        let errors = rows.iter().zip(&sizes).zip(&factorized.owners).map(error).collect();
        let unresolved = rows.iter().fold(T::zero(), |max, row| max.larger(row.unresolved));
        Solved { factorized: Arc::clone(factorized), change, sizes, errors, unresolved }
    }

    /// The noise in each right-hand side. The first kind amplifies even its rounding, which is measured on the open panels.
    fn noise_in_data(&self, mesh: &Mesh<T>) -> Vec<T> {
        if !self.model.coupling.is_first_kind {
            return self.model.noise.clone();
        }
        let mut rhs = |points: &[T], values: &mut [V]| {
            values.iter_mut().zip(points).for_each(|(value, &x)| *value = self.model.rhs(0, x));
        };
        vec![
            noise_of(&mut rhs, mesh.edges[self.targets.first].x, mesh.edges[mesh.panels()].x)
                * T::of(NOISE_SHARE),
        ]
    }
}

/// For each row, the sum of the sizes of its terms at these `unknowns`.
fn term_sizes<T: Real, V: Scalar<T>>(factorized: &Factorized<T, V>, unknowns: &[V]) -> Vec<T> {
    let units = factorized.unscaled(vec![V::one(); unknowns.len()]);
    let sizes = Vec::from_iter(
        unknowns.iter().zip(units).map(|(unknown, unit)| unknown.size() / unit.size()),
    );
    let Some(matrix) = factorized.matrix() else {
        let bound = second_kind::norm_bound(factorized.system.products.operator().norm())
            * max_modulus::<T, T>(&sizes);
        return (0..sizes.len()).map(|r| bound * factorized.row_unit(r)).collect();
    };
    let size = |r: usize| {
        let (row, diagonal) = (matrix.row(r), matrix.row(r)[r]);
        let of_m: T = vectorized(
            #[inline(always)]
            || plain_sum_pairs::<8, T, T, _, _>(row, &sizes, |entry, size| entry.size() * size),
        );
        // An equation of the second kind really has u and Ku apart. In any other the identity is only put in and taken out.
        let own = if factorized.rows[r].is_at_node {
            T::one()
        } else {
            (V::one() - diagonal).size() - diagonal.size()
        };
        (of_m + own * sizes[r]).larger(T::zero()) * factorized.row_unit(r)
    };
    (0..sizes.len()).map(size).collect()
}

fn is_far_out<T: Real>(mesh: &Mesh<T>, x: T) -> bool {
    (x - mesh.anchors()[0]).abs() > mesh.extent * T::of(FAR_EXTENTS)
}

/// The share of the largest |u| that the error of a linear `row` is multiplied by, given that of its `terms`. Far out on an
/// infinite range, an error well above the `tolerance` is the rounding of t around the kernel's peak, and there u may be tiny.
fn share_far_out<T: Real, V>(row: &Row<T, V>, terms: T, tolerance: T) -> T {
    let of_quadrature = tolerance * row.mass / row.unit_errors[0];
    T::one().smaller(of_quadrature + T::of(PEAK_OVER_MEAN) * terms / row.mass.smaller(T::one()))
}

impl Patience {
    /// Halves a step until the residual is below the one `before` it. `None` if it never is. `attempt` goes a
    /// share of the way, and gives the length of the residual there, with the equations.
    fn damp<T: Real, X>(
        self,
        before: T,
        attempt: &mut dyn FnMut(T) -> Result<(T, X)>,
    ) -> Result<Option<(T, X)>> {
        let mut share = T::one();
        for _ in 0..=if self == Self::Hasty { HASTY_HALVINGS } else { MOST_HALVINGS } {
            match attempt(share) {
                Ok(next) if descends(next.0, before, share) => return Ok(Some(next)),
                Ok(_) | Err(Error::NonFiniteKernel { .. } | Error::Unrepresentable { .. }) => {}
                Err(cause) => return Err(cause),
            }
            share *= T::of(0.5);
        }
        Ok(None)
    }
}

/// Whether the equations' amplified `noise` explains a step.
fn is_lost_in_noise<T: Real>(moved: T, noise: T) -> bool {
    moved <= T::of(NOISE_MARGIN) * noise
}

/// Whether steps have brought u from its `first` size to next to nothing.
fn has_collapsed<T: Real>(size: T, first: T) -> bool {
    size < first * T::of(COLLAPSED)
}

/// Whether this `share` of a step has lowered the residual enough.
fn descends<T: Real>(residual: T, before: T, share: T) -> bool {
    residual < (T::one() - share * T::of(LEAST_DESCENT)) * before
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_must_bring_a_hundredth_of_what_it_promises() {
        assert!(
            descends(0.989, 1.0, 1.0) && !descends(0.991, 1.0, 1.0) && descends(0.991, 1.0, 0.5)
        );
        assert!(!descends(f64::NAN, 1.0, 1.0));
    }
}
