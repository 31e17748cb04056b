//! Equations with several components, with derivatives, or with no u outside the integral:
//!
//! Σⱼ Σ_d p_dij(x) uⱼ⁽ᵈ⁾(x) − λ Σⱼ ∫ kᵢⱼ(x, t) uⱼ(t) dt − λ ∫ gᵢ(x, t, u(t)) dt = fᵢ(x).

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Condition, Function, Kernel, Place, Problem};
use crate::error::{Error, Result, require, require_at_least, require_within};
use crate::memory::require_memory;
use crate::real::{Real, Scalar};

const HIGHEST_ORDER: usize = 2;

/// What is not set is zero, but an equation without any coefficient has its own u.
#[derive(Clone)]
pub(crate) struct Coupling<'a, T, V> {
    pub components: usize,
    /// By equation and component.
    pub kernels: BTreeMap<[usize; 2], Kernel<'a, T, V>>,
    /// Each takes all components.
    pub integrands: BTreeMap<usize, Kernel<'a, T, V>>,
    pub sides: BTreeMap<usize, Function<'a, T, V>>,
    pub guesses: BTreeMap<usize, Function<'a, T, V>>,
    /// By equation, component and order.
    pub coefficients: BTreeMap<[usize; 3], Function<'a, T, V>>,
    pub conditions: Vec<Condition<T, V>>,
    /// Whether there is nothing outside the integral.
    pub is_first_kind: bool,
}

impl<'a, T: Real, V: Scalar<T>> Coupling<'a, T, V> {
    pub fn new(components: usize) -> Self {
        let (kernels, integrands, sides, guesses, coefficients, conditions) = Default::default();
        Self {
            components,
            kernels,
            integrands,
            sides,
            guesses,
            coefficients,
            conditions,
            is_first_kind: false,
        }
    }

    /// The one equation of a `problem`.
    pub fn single(problem: &Problem<'a, T, V>) -> Self {
        let mut coupling = Self::new(1);
        coupling.sides.insert(0, Arc::clone(&problem.rhs));
        coupling.guesses.extend(problem.guesses.iter().cloned().enumerate());
        if problem.kernel.is_linear() {
            coupling.kernels.insert([0, 0], problem.kernel.clone());
        } else {
            coupling.integrands.insert(0, problem.kernel.clone());
        }
        coupling
    }

    /// Whether equation `i` is of the second kind: it has uᵢ(x), and nothing else outside the integral.
    pub fn has_own_u(&self, i: usize) -> bool {
        !self.is_first_kind
            && (self.coefficients.is_empty() || self.coefficients_of(i).next().is_none())
    }

    /// Whether all are.
    pub fn is_second_kind(&self) -> bool {
        !self.is_first_kind && self.coefficients.is_empty()
    }

    /// The highest derivative of each component.
    pub fn orders(&self) -> Vec<usize> {
        let mut orders = vec![0; self.components];
        self.coefficients.keys().for_each(|&[_, j, order]| orders[j] = order.max(orders[j]));
        orders
    }

    /// The coefficients of equation `i`, each with its component and order.
    pub fn coefficients_of(
        &self,
        i: usize,
    ) -> impl Iterator<Item = (usize, usize, &Function<'a, T, V>)> {
        self.coefficients.range([i, 0, 0]..[i + 1, 0, 0]).map(|(&[_, j, order], p)| (j, order, p))
    }

    /// Checks all that goes with a `problem`. Returns the conditions, with each periodic one written out.
    pub fn check(&self, problem: &Problem<'_, T, V>) -> Result<Vec<Condition<T, V>>> {
        problem.check()?;
        require_at_least("components", 1, self.components)?;
        if self.components > 1 {
            // The matrix of one panel, and its factors.
            let unknowns = self.components.saturating_mul(16);
            problem.options.admit_dense::<V>(unknowns)?;
            require_memory::<V>("the system", unknowns, unknowns)?;
        }
        let singles = self.integrands.keys().chain(self.sides.keys()).chain(self.guesses.keys());
        let pairs =
            self.kernels.keys().flatten().chain(self.coefficients.keys().flat_map(|key| &key[..2]));
        for &index in
            singles.chain(pairs).chain(self.conditions.iter().map(|condition| &condition.component))
        {
            require(
                index < self.components,
                "the index of a component",
                index as f64,
                "below the number of components",
            )?;
        }
        for &[.., order] in self.coefficients.keys() {
            require(
                order <= HIGHEST_ORDER,
                "the order of a derivative",
                order as f64,
                "at most 2",
            )?;
        }
        let (orders, (a, b)) = (self.orders(), problem.range);
        if orders.iter().any(|&order| order > 0) && !(b - a).is_finite() {
            return Err(Error::Unsupported {
                what: "a derivative on an infinite range",
                advice: "end the range where the solution has settled",
            });
        }
        let mut conditions = Vec::new();
        for &condition in &self.conditions {
            let order = orders[condition.component];
            require(
                condition.value.finite(),
                "the value of a condition",
                condition.value.modulus(),
                "finite",
            )?;
            match condition.place {
                Place::At(x) => {
                    require_within(x, problem.range).map(|()| conditions.push(condition))?
                }
                Place::BothEnds => conditions.extend(
                    (0..order.max(1)).map(|derivative| Condition { derivative, ..condition }),
                ),
            }
        }
        let (needed, given) = (orders.iter().sum(), conditions.len());
        if needed != given {
            return Err(Error::ConditionCount { needed, found: given });
        }
        for Condition { component, .. } in &conditions {
            require(
                orders[*component] > 0,
                "the component of a condition",
                *component as f64,
                "one that has a derivative in the equations",
            )?;
        }
        if repeat(&conditions, problem.range) {
            Err(Error::DependentConditions)
        } else {
            Ok(conditions)
        }
    }
}

/// Whether some of the `conditions` say what another does, or contradict it.
fn repeat<T: Real, V>(conditions: &[Condition<T, V>], (a, b): (T, T)) -> bool {
    conditions.iter().any(|one| {
        let count = |place: Place<T>| {
            let is_alike = |other: &&Condition<T, V>| {
                (other.component, other.derivative, other.place)
                    == (one.component, one.derivative, place)
            };
            conditions.iter().filter(is_alike).count()
        };
        count(one.place) > 1
            || [Place::At(a), Place::At(b), Place::BothEnds]
                .into_iter()
                .all(|place| count(place) > 0)
    })
}

impl<T, V> std::fmt::Debug for Coupling<'_, T, V> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Coupling")
            .field("components", &self.components)
            .field("conditions", &self.conditions.len())
            .finish_non_exhaustive()
    }
}
