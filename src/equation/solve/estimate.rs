//! Each component's size and errors, and the solutions that they come to.

use super::field::Field;
use super::model::Model;
use super::patches::patches;
use crate::approx::{Polynomials, unknowns_on};
use crate::equation::Solution;
use crate::equation::operator::Operator;
use crate::equation::refine::LOCAL_SAFETY;
use crate::error::Result;
use crate::real::{Order, Real, Scalar};
use crate::side::Side;

/// A component of a system is zero, as far as its terms can tell, if `height <= ZERO_FLOORS * floor`.
const ZERO_FLOORS: f64 = 4.0;

/// The parts of an error.
#[derive(Clone, Copy)]
pub(super) struct Errors<T> {
    /// The largest that a panel shows.
    pub local: T,
    /// From a solve on a coarser mesh.
    pub difference: T,
    pub floor: T,
}

impl<T: Real> Errors<T> {
    pub fn total(self) -> T {
        self.difference + T::of(LOCAL_SAFETY) * self.local + self.floor
    }
}

/// What is known of one component.
#[derive(Clone, Copy)]
pub(super) struct Estimate<T> {
    /// The largest |u|, and the largest size of its equation's terms.
    pub height: T,
    pub terms: T,
    pub errors: Errors<T>,
    pub of_derivative: Errors<T>,
    /// The factor by which relative errors in the equations grow in it.
    pub condition: T,
}

impl<T: Real> Estimate<T> {
    pub fn new() -> Self {
        let errors = Errors { local: T::zero(), difference: T::zero(), floor: T::zero() };
        Self {
            height: T::zero(),
            terms: T::zero(),
            errors,
            of_derivative: errors,
            condition: T::one(),
        }
    }

    /// What the relative tolerance refers to, if there are so many `components`. One whose terms cancel entirely has only those.
    pub fn scale(&self, components: usize) -> T {
        if components > 1 && self.height <= self.errors.floor * T::of(ZERO_FLOORS) {
            self.terms
        } else {
            self.height
        }
    }

    /// Sets the condition from the floor, of which this share is from `rounding`.
    pub fn set_condition(&mut self, rounding: T, components: usize) {
        self.condition =
            T::one().larger(self.errors.floor * rounding / (T::epsilon() * self.scale(components)));
    }
}

/// A field with an estimate for each component.
pub(super) struct Estimated<T, V> {
    pub field: Field<T, V>,
    pub estimates: Vec<Estimate<T>>,
}

impl<T: Real, V: Scalar<T>> Estimated<T, V> {
    /// Enters this `share` of each component's difference from a `coarse` field.
    pub fn compare(&mut self, model: &Model<'_, '_, T, V>, coarse: &Field<T, V>, share: T) {
        // Without u outside the integral, no residual shows the error at a panel's start.
        let with_starts = |fine: &Polynomials<T, V>, coarse: &Polynomials<T, V>| {
            let at_start = |panel: usize| {
                (fine.at_edge(panel, Side::Low) - coarse.at(fine.mesh.edges[panel])).modulus()
            };
            (0..fine.mesh.panels())
                .map(at_start)
                .fold(fine.distance(model.element, coarse, |_| true), T::larger)
        };
        for (j, estimate) in self.estimates.iter_mut().enumerate() {
            let (u, other) = (&self.field.functions[j], &coarse.functions[j]);
            estimate.errors.difference = share
                * if model.coupling.has_own_u(j) {
                    u.distance(model.element, other, |panel| u.mesh.can_split(panel))
                } else {
                    with_starts(u, other)
                };
            if let Some((fine, coarse)) =
                self.field.derivative(model, j).zip(coarse.derivative(model, j))
            {
                estimate.of_derivative.difference = with_starts(&fine, &coarse);
            }
        }
    }

    /// Enters the `response` to some pattern of the row errors, times a `safety`.
    pub fn add_response(&mut self, model: &Model<'_, '_, T, V>, response: &Field<T, V>, safety: T) {
        let panels = 0..response.mesh().panels();
        for (j, Estimate { errors, of_derivative, .. }) in self.estimates.iter_mut().enumerate() {
            errors.floor =
                errors.floor.larger(safety * response.functions[j].height(panels.clone()));
            let slope = response
                .derivative(model, j)
                .map_or(T::zero(), |slope| slope.height(panels.clone()));
            of_derivative.floor = of_derivative.floor.larger(safety * slope);
        }
    }

    pub fn solutions(
        self,
        model: &Model<'_, '_, T, V>,
        lead: &Operator<'_, '_, T, V>,
    ) -> Result<Vec<Solution<T, V>>> {
        lead.close();
        let mut extras = Vec::new();
        for (j, estimate) in self.estimates.iter().enumerate() {
            let error = estimate.errors.total();
            extras.push((
                patches(model, lead, &self.field, j, error)?,
                self.field.derivative(model, j),
            ));
        }
        let components = self.field.functions.into_iter().zip(self.estimates).zip(extras);
        let solutions = components.map(|((u, estimate), (patches, slope))| {
            let Estimate { errors, of_derivative, condition, .. } = estimate;
            let derivative = slope.map(|slope| {
                let local = (0..slope.mesh.panels())
                    .map(|panel| top_of(&slope, panel))
                    .fold(T::zero(), T::larger);
                let error =
                    Errors { local, ..of_derivative }.total() + errors.total() / u.mesh.extent;
                Solution::new(slope, error, condition, lead)
            });
            Solution::new(u, errors.total(), condition, lead)
                .with_patches(patches)
                .with_derivative(derivative)
        });
        Ok(solutions.collect())
    }
}

/// The highest two coefficients that a derivative has on a `panel`.
fn top_of<T: Real, V: Scalar<T>>(slope: &Polynomials<T, V>, panel: usize) -> T {
    let end = unknowns_on::<T>(panel).end;
    slope.coefficients[end - 2].modulus() + slope.coefficients[end - 3].modulus()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_component_that_is_lost_in_its_floor_is_measured_by_its_terms() {
        let errors = Errors { local: 0.0, difference: 0.0, floor: 1.0 };
        let scale = |height, components| {
            Estimate { height, terms: 99.0, errors, ..Estimate::new() }.scale(components)
        };
        assert_eq!([scale(4.0, 2), scale(4.1, 2), scale(4.0, 1)], [99.0, 4.1, 4.0]);
    }
}
