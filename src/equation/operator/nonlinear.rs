//! A planned nonlinear row, integrated: its value at some components, and its derivative by their values at the nodes.
//!
//! Unless the caller has given ∂k/∂u, that is a forward difference.

use smallvec::SmallVec;

use super::pieces::Piece;
use super::rows::{Part, Taken};
use super::sink::Sink;
use super::{Operator, Plan};
use crate::approx::{Point, Polynomials, order, unknowns_on, zeros};
use crate::equation::problem::require_finite_row;
use crate::error::Result;
use crate::real::{Order, Real, Scalar};
use crate::sum::{Accumulator, vectorized, weighted_sum};

/// The values of all components at some points, one point after the other.
type States<V> = SmallVec<[V; 96]>;

/// Refuses or mends values that are not finite.
type Check<'c, V> = dyn Fn(&mut [V]) -> Result<()> + 'c;

/// The size of a component around the `target`, or 1 if it is zero there.
fn typical_size<T: Real, V: Scalar<T>>(u: &Polynomials<T, V>, target: Point<T>) -> T {
    let size = u
        .panel_values(u.mesh.locate(target))
        .iter()
        .fold(T::zero(), |max, value| max.larger(value.size()));
    if size > T::zero() { size } else { T::one() }
}

impl<T: Real, V: Scalar<T>> Operator<'_, '_, T, V> {
    /// As [`take`](Self::take), for a row that has its `plan`.
    pub fn take_planned(
        &self,
        plan: &Plan<T, V>,
        u: &[Polynomials<T, V>],
        row: &mut [V],
    ) -> Result<Taken<T, V>> {
        let on_mesh = if plan.is_on_nodes {
            self.sum_on_nodes(plan.target, u, row)?
        } else {
            self.nonlinear_sum(plan.target, &mut self.parts(plan), u, row)?
        };
        self.times_lambda(row);
        Ok(plan.taken(
            (on_mesh + plan.shortfall + plan.beyond.low + plan.beyond.high) * self.problem.lambda,
            row,
            u,
        ))
    }

    /// The integral by the mesh's own rule, without λ. `row` gets its derivative, unless it is empty.
    fn sum_on_nodes(&self, target: Point<T>, u: &[Polynomials<T, V>], row: &mut [V]) -> Result<V> {
        let rule = u[0].mesh.rule(self.element());
        let (count, check) = (rule.nodes.len(), |values: &mut [V]| {
            require_finite_row(target.x, &rule.nodes, values)
        });
        let (mut states, mut values) =
            (States::from_elem(V::zero(), count * u.len()), States::from_elem(V::zero(), count));
        for (j, component) in u.iter().enumerate() {
            states
                .chunks_exact_mut(u.len())
                .zip(&component.values)
                .for_each(|(state, &value)| state[j] = value);
        }
        self.problem.kernel.row_along(target.x, &rule.nodes, &states, &mut values);
        check(&mut values)?;
        for (j, slopes) in row.chunks_mut(count).enumerate() {
            self.write_slopes(
                (target.x, &rule.nodes),
                &mut states,
                (j, typical_size(&u[j], target)),
                &values,
                slopes,
                &check,
            )?;
            slopes
                .iter_mut()
                .zip(&rule.weights)
                .for_each(|(slope, &weight)| *slope = *slope * weight);
        }
        self.count(count + row.len())?;
        Ok(vectorized(
            #[inline(always)]
            || weighted_sum(&rule.weights, &values),
        ))
    }

    /// The same over some `parts`, by the rules on their pieces.
    pub(super) fn nonlinear_sum(
        &self,
        target: Point<T>,
        parts: &mut dyn Iterator<Item = Part<'_, T, V>>,
        u: &[Polynomials<T, V>],
        row: &mut [V],
    ) -> Result<V> {
        let (count, mesh) = (order::<T>(), &u[0].mesh);
        row.fill(V::zero());
        let rows = row.chunks_mut(mesh.unknowns()).zip(u);
        let mut sinks = SmallVec::<[_; 2]>::from_iter(
            rows.map(|(row, u)| (Sink::new(self.element(), row), typical_size(u, target))),
        );
        let (mut states, mut values, mut slopes) =
            (States::from_elem(V::zero(), count * u.len()), zeros(), zeros());
        let (mut total, mut evaluations) = (Accumulator::new(), 0);
        let mut visit = |part: &Part<'_, T, V>, piece: &Piece<'_, T>| {
            let (check, values) = (
                |values: &mut [V]| part.check(target.x, piece.points, values),
                &mut values[..count],
            );
            self.write_states(piece, u, &mut states);
            self.problem.kernel.row_along(target.x, piece.points, &states, values);
            check(values)?;
            total.add(weighted_sum(piece.weights, values));
            evaluations += count * (1 + sinks.len());
            for (j, (sink, size)) in sinks.iter_mut().enumerate() {
                self.write_slopes(
                    (target.x, piece.points),
                    &mut states,
                    (j, *size),
                    values,
                    &mut slopes[..count],
                    &check,
                )?;
                sink.add(piece, &mut slopes);
            }
            Ok(())
        };
        for part in parts {
            self.shared
                .layer
                .cover(mesh, part.ends, part.origin, target, &mut |piece| visit(&part, piece))?;
        }
        sinks.iter_mut().for_each(|(sink, _)| sink.flush());
        self.count(evaluations).map(|()| total.total())
    }

    /// Writes the `slopes` of the kernel by component `j`, which has about this `size`. At the `points` of the row of `x` it has
    /// these `states` and `values`.
    #[inline]
    fn write_slopes(
        &self,
        (x, points): (T, &[T]),
        states: &mut [V],
        (j, size): (usize, T),
        values: &[V],
        slopes: &mut [V],
        check: &Check<'_, V>,
    ) -> Result<()> {
        if let Some(derivative) = &self.problem.derivative {
            derivative.row_along(x, points, states, slopes);
            return check(slopes);
        }
        let (count, arity) = (order::<T>(), self.problem.kernel.arity);
        let lists = states.chunks_exact_mut(count * arity).zip(slopes.chunks_exact_mut(count));
        for (((states, slopes), points), values) in
            lists.zip(points.chunks_exact(count)).zip(values.chunks_exact(count))
        {
            let (mut kept, mut largest) = (zeros::<V>(), size);
            for (kept, state) in kept.iter_mut().zip(states.chunks_exact(arity)) {
                (*kept, largest) = (state[j], largest.larger(state[j].size()));
            }
            let step = T::epsilon().sqrt() * largest;
            states.chunks_exact_mut(arity).for_each(|state| state[j] += V::from_real(step));
            self.problem.kernel.row_along(x, points, states, slopes);
            states.chunks_exact_mut(arity).zip(kept).for_each(|(state, kept)| state[j] = kept);
            slopes
                .iter_mut()
                .zip(values)
                .for_each(|(slope, &value)| *slope = (*slope - value) / step);
        }
        check(slopes)
    }

    /// Writes the components `u` at the points of a `piece`.
    #[inline]
    fn write_states(&self, piece: &Piece<'_, T>, u: &[Polynomials<T, V>], states: &mut [V]) {
        for (j, component) in u.iter().enumerate() {
            let slots = states.chunks_exact_mut(u.len());
            let write =
                |values: &[V]| slots.zip(values).for_each(|(state, &value)| state[j] = value);
            match piece.places {
                None => write(component.panel_values(piece.panel)),
                Some(places) => write(
                    &self
                        .element()
                        .evaluate(&component.coefficients[unknowns_on::<T>(piece.panel)], places),
                ),
            }
        }
    }
}
