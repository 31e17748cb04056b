//! The polynomials on one panel, mapped to s in [−1, 1].

use std::ops::Range;

use super::smoothness::SmoothnessTest;
use crate::real::{Real, Scalar};
use crate::rule::legendre::{gauss_legendre, legendre_values};
use crate::sum::vectorized;

/// The nodes on a panel in a wide type. Other types have half as many.
const MAX_ORDER: usize = 32;
/// A type is wide if its epsilon is below this. The 80-bit type of x87 is not.
const WIDE_EPSILON: f64 = 1e-20;

/// A value for each node. Only the first [`order`] are used.
pub(crate) type Lanes<X> = [X; MAX_ORDER];

/// The nodes on a panel: about as many as the type has decimal digits.
#[inline(always)]
pub(crate) fn order<T: Real>() -> usize {
    if T::epsilon() < T::of(WIDE_EPSILON) { MAX_ORDER } else { MAX_ORDER / 2 }
}

/// The unknowns of a panel: one for each node, panel after panel.
#[inline(always)]
pub(crate) fn unknowns_on<T: Real>(panel: usize) -> Range<usize> {
    panel * order::<T>()..(panel + 1) * order::<T>()
}

/// The same for a run of panels.
pub(crate) fn unknowns_over<T: Real>(panels: &Range<usize>) -> Range<usize> {
    panels.start * order::<T>()..panels.end * order::<T>()
}

/// The panel that an unknown belongs to.
#[inline(always)]
pub(crate) fn panel_of<T: Real>(unknown: usize) -> usize {
    unknown / order::<T>()
}

#[inline(always)]
pub(crate) fn zeros<X: num_traits::Zero + Copy>() -> Lanes<X> {
    [X::zero(); MAX_ORDER]
}

/// k/(k + 1), for Bonnet's recurrence.
#[inline(always)]
fn ratio<T: Real>(k: usize) -> T {
    T::from_count(k) / T::from_count(k + 1)
}

/// The sum of a Legendre series at `s`.
#[inline]
pub(crate) fn evaluate<T: Real, V: Scalar<T>>(coefficients: &[V], s: T) -> V {
    let (mut below, mut current, mut sum) = (T::zero(), T::one(), V::zero());
    for (k, &coefficient) in coefficients[..order::<T>()].iter().enumerate() {
        sum += coefficient * current;
        (below, current) = (current, s * current + ratio::<T>(k) * (s * current - below));
    }
    sum
}

/// The Legendre polynomials at `s`, as far as a panel has them.
#[inline]
pub(crate) fn legendre<T: Real>(s: T) -> Lanes<T> {
    let (mut values, mut below, mut current) = (zeros(), T::zero(), T::one());
    for (k, value) in values[..order::<T>()].iter_mut().enumerate() {
        *value = current;
        (below, current) = (current, s * current + ratio::<T>(k) * (s * current - below));
    }
    values
}

pub(crate) struct Element<T> {
    pub nodes: Vec<T>,
    pub weights: Vec<T>,
    /// Row k holds what each node's value adds to the Legendre coefficient of degree k.
    transform: Vec<Lanes<T>>,
    /// The same by nodes.
    transposed: Vec<Lanes<T>>,
    ratios: Lanes<T>,
    pub smoothness: SmoothnessTest<T>,
}

impl<T: Real> Element<T> {
    pub fn get() -> &'static Self {
        crate::tables::of_type(Self::new)
    }

    fn new() -> Self {
        let (nodes, weights) = gauss_legendre::<T>(order::<T>());
        let mut transform = vec![zeros(); order::<T>()];
        for (j, (&s, &w)) in nodes.iter().zip(&weights).enumerate() {
            for (k, (row, value)) in
                transform.iter_mut().zip(legendre_values::<T, MAX_ORDER>(s)).enumerate()
            {
                row[j] = (T::from_count(k) + T::of(0.5)) * w * value;
            }
        }
        let of_node =
            |j: usize| std::array::from_fn(|k| transform.get(k).map_or(T::zero(), |row| row[j]));
        let transposed = Vec::from_iter((0..order::<T>()).map(of_node));
        let smoothness = SmoothnessTest::new(&nodes, &weights, &transposed);
        Self {
            nodes,
            weights,
            transform,
            transposed,
            ratios: std::array::from_fn(ratio),
            smoothness,
        }
    }

    /// The Legendre coefficients of the polynomial with these `values` at the nodes. A constant
    /// comes through exactly.
    pub fn coefficients<V: Scalar<T>>(&self, values: &[V]) -> impl Iterator<Item = V> {
        let (base, mut sums) = (values[order::<T>() / 2], zeros::<V>());
        vectorized(
            #[inline(always)]
            || {
                for (shares, &value) in self.transposed.iter().zip(values) {
                    for k in 0..order::<T>() {
                        sums[k] += (value - base) * shares[k];
                    }
                }
            },
        );
        sums[0] += base;
        sums.into_iter().take(order::<T>())
    }

    /// The sum of a Legendre series at each of the `places`.
    #[inline]
    pub fn evaluate<V: Scalar<T>>(&self, coefficients: &[V], places: &Lanes<T>) -> Lanes<V> {
        let (count, mut sums) = (order::<T>(), zeros::<V>());
        vectorized(
            #[inline(always)]
            || {
                let (mut below, mut current) = (zeros::<T>(), [T::one(); MAX_ORDER]);
                for (&coefficient, &ratio) in coefficients[..count].iter().zip(&self.ratios) {
                    for q in 0..count {
                        sums[q] += coefficient * current[q];
                        let raised = places[q] * current[q];
                        (below[q], current[q]) = (current[q], raised + ratio * (raised - below[q]));
                    }
                }
            },
        );
        sums
    }

    /// Adds Σ `masses[q]`·Pₖ(`places[q]`) to each of the `moments`.
    #[inline(always)]
    pub fn add_moments<V: Scalar<T>>(
        &self,
        places: &Lanes<T>,
        masses: &Lanes<V>,
        moments: &mut Lanes<V>,
    ) {
        let count = order::<T>();
        let (mut below, mut current) = (zeros::<V>(), *masses);
        for (moment, &ratio) in moments[..count].iter_mut().zip(&self.ratios) {
            let mut lanes = [V::zero(); 4];
            for q in 0..count {
                lanes[q % 4] += current[q];
                let raised = current[q] * places[q];
                (below[q], current[q]) = (current[q], raised + (raised - below[q]) * ratio);
            }
            *moment += (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]);
        }
    }

    /// Adds to `weights` those on the nodes that have these Legendre `moments`.
    #[inline(always)]
    pub fn add_weights<V: Scalar<T>>(&self, moments: &Lanes<V>, weights: &mut [V]) {
        let (count, mut sums) = (order::<T>(), zeros::<V>());
        for (row, &moment) in self.transform.iter().zip(moments) {
            for j in 0..count {
                sums[j] += moment * row[j];
            }
        }
        weights.iter_mut().zip(sums).take(count).for_each(|(weight, sum)| *weight += sum);
    }

    /// Adds to `weights` those that give `mass` times the polynomial's value at `s`.
    pub fn add_point_mass<V: Scalar<T>>(&self, s: T, mass: V, weights: &mut [V]) {
        let moments = legendre(s).map(|value| mass * value);
        vectorized(
            #[inline(always)]
            || self.add_weights(&moments, weights),
        );
    }
}
