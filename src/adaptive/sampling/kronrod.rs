//! The 21-point Gauss–Kronrod rule and the tables that go with it, computed once for each type.

use std::any::Any;
use std::array::from_fn;
use std::sync::OnceLock;

use super::basis::{barycentric, cardinals, null_rules};
use super::folded::Folded;
use super::insets::Insets;
use super::lanes::{Kernel, Lanes, across, four, run_on_lanes};
use super::nested::{Nested, Second, Third};
use crate::real::{Real, is_narrow};
use crate::rule::legendre::{gauss_legendre, legendre_values};
use crate::side::{Side, Sides};
use crate::sum::vectorized;

pub(crate) const NODES: usize = 21;
pub(crate) const MIDDLE: usize = NODES / 2;
/// The number of top coefficients that are watched: degrees 20 down to 13.
pub(crate) const TOP: usize = 8;

/// The parent's nodes in a half, padded for vector instructions.
pub(crate) const CHECKS: usize = MIDDLE + 2;
/// A Gauss rule of this many points is exact on the triple products that fix the nodes, of degree 31.
const TRIPLE_POINTS: usize = 16;

pub(crate) type Row<T> = [T; NODES];

/// The tables that every panel reads come first, so that they are aligned for vector loads.
#[repr(C, align(64))]
pub(crate) struct Kronrod<T> {
    pub folded: Folded<T, CHECKS, 1>,
    /// For each half of a parent, and each node of the half, its cardinal function at the parent's
    /// nodes.
    pub checks: Sides<[[T; CHECKS]; NODES]>,
    /// The cardinal functions at −1 and at 1.
    pub ends: Sides<Row<T>>,
    pub nodes: Row<T>,
    pub weights: Row<T>,
    barycentric: Row<T>,
    /// For each node, its entries in the null rules of the top degrees.
    pub null: [[T; TOP]; NODES],
    pub insets: Insets<T, NODES>,
    /// For each node, the slope of its cardinal function at all nodes.
    pub slopes: [Row<T>; NODES],
    /// For each node, the Legendre coefficients of its cardinal function.
    pub legendre: [Row<T>; NODES],
    second: OnceLock<Box<Second<T>>>,
    third: OnceLock<Box<Third<T>>>,
}

/// The first of the [`MIDDLE`] nodes that lie in one half of a panel.
#[inline(always)]
pub(crate) fn first_node_in(half: Side) -> usize {
    half.pick(0, MIDDLE + 1)
}

/// Σᵢ `values[i]`·`table[i]`.
#[inline(always)]
pub(crate) fn combine<T: Real, const N: usize>(table: &[[T; N]; NODES], values: &Row<T>) -> [T; N] {
    let mut sums = [T::zero(); N];
    for (row, &value) in table.iter().zip(values) {
        for k in 0..N {
            sums[k] += row[k] * value;
        }
    }
    sums
}

impl<T: Real> Kronrod<T> {
    #[inline(always)]
    pub fn get() -> &'static Self {
        static DOUBLE: OnceLock<Kronrod<f64>> = OnceLock::new();
        match (DOUBLE.get_or_init(Kronrod::new) as &dyn Any).downcast_ref() {
            Some(tables) => tables,
            None => crate::tables::of_type(Self::new),
        }
    }

    fn new() -> Self {
        let nodes =
            if is_narrow::<T>() { kronrod_nodes::<f64>().map(T::of) } else { kronrod_nodes() };
        let (weights, zeros) = (barycentric(&nodes), [T::zero(); NODES]);
        let mut rule = Self {
            folded: Folded::new(&nodes, &[T::one(); NODES]),
            ends: Sides::both(zeros),
            insets: Insets::new(nodes),
            nodes,
            weights: zeros,
            barycentric: from_fn(|i| weights[i]),
            null: [[T::zero(); TOP]; NODES],
            checks: Sides::both([[T::zero(); CHECKS]; NODES]),
            slopes: [zeros; NODES],
            legendre: [zeros; NODES],
            second: OnceLock::new(),
            third: OnceLock::new(),
        };
        rule.fill_weights();
        rule.fill_null_rules();
        rule.fill_checks();
        rule.fill_slopes();
        rule
    }

    /// The Legendre coefficients of the cardinal functions, and from their first the weights.
    fn fill_weights(&mut self) {
        let (points, weights) = gauss_legendre::<T>(NODES);
        for (x, w) in points.into_iter().zip(weights) {
            let (cardinals, polynomials) = (self.cardinals(x), legendre_values::<T, NODES>(x));
            for (coefficients, cardinal) in self.legendre.iter_mut().zip(cardinals) {
                (0..NODES).for_each(|k| {
                    coefficients[k] +=
                        w * cardinal * polynomials[k] * (T::from_count(k) + T::of(0.5))
                });
            }
        }
        let halves: Row<T> = from_fn(|i| self.legendre[i][0] + self.legendre[NODES - 1 - i][0]);
        let total: T = crate::sum::sum(halves);
        self.weights = halves.map(|w| w * T::of(2.0) / total);
    }

    fn fill_null_rules(&mut self) {
        let rules = null_rules(&self.nodes, &self.weights);
        self.null = from_fn(|i| from_fn(|k| rules[NODES - 1 - k][i]));
        self.folded = Folded::new(&self.nodes, &self.weights);
    }

    fn fill_checks(&mut self) {
        self.ends = Sides::from_fn(|side| self.cardinals(side.outward()));
        for half in Side::BOTH {
            for k in 0..MIDDLE {
                let t = self.nodes[first_node_in(half) + k];
                let cardinals = self.cardinals(T::of(2.0) * t - t.signum());
                for (row, cardinal) in self.checks[half].iter_mut().zip(cardinals) {
                    row[k] = cardinal;
                }
            }
        }
    }

    fn fill_slopes(&mut self) {
        for i in 0..NODES {
            for k in (0..NODES).filter(|&k| k != i) {
                let slope =
                    self.barycentric[i] / self.barycentric[k] / (self.nodes[k] - self.nodes[i]);
                self.slopes[i][k] = slope;
                self.slopes[k][k] -= slope;
            }
        }
    }

    pub fn second(&self) -> &Second<T> {
        self.second.get_or_init(|| Nested::new(&self.nodes))
    }

    pub fn third(&self) -> &Third<T> {
        self.third.get_or_init(|| Nested::new(&self.second().nodes))
    }

    #[cold]
    fn cardinals(&self, t: T) -> Row<T> {
        let values = cardinals(&self.nodes, &self.barycentric, t);
        from_fn(|i| values[i])
    }

    /// The polynomial through `values`, at `t`.
    #[inline(never)]
    pub fn interpolate(&self, values: &Row<T>, t: T) -> T {
        let value = vectorized(
            #[inline(always)]
            || run_on_lanes(Interpolating { rule: self, values, t }),
        );
        if value.is_finite() { value } else { dot(&self.cardinals(t), values) }
    }
}

/// The barycentric formula.
struct Interpolating<'i, T> {
    rule: &'i Kronrod<T>,
    values: &'i Row<T>,
    t: T,
}

impl<T: Real> Kernel<T> for Interpolating<'_, T> {
    type Output = T;

    #[inline(always)]
    fn run<L: Lanes<T>>(self, l: L) -> T {
        let Self { rule, values, t } = self;
        let [mut above, mut below] = [l.load([T::zero(); 4]); 2];
        for first in (0..NODES - 1).step_by(4) {
            let gaps = l.sub(l.load([t; 4]), l.load(four(&rule.nodes, first)));
            let terms = l.div(l.load(four(&rule.barycentric, first)), gaps);
            (above, below) =
                (l.add(above, l.mul(terms, l.load(four(values, first)))), l.add(below, terms));
        }
        let last = rule.barycentric[NODES - 1] / (t - rule.nodes[NODES - 1]);
        (across(l.store(above)) + last * values[NODES - 1]) / (across(l.store(below)) + last)
    }
}

/// The sum, in four lanes.
#[inline(always)]
pub(crate) fn total<T: Real>(terms: &Row<T>) -> T {
    let lanes: [T; 4] =
        from_fn(|k| (terms[k] + terms[k + 4]) + (terms[k + 8] + terms[k + 12]) + terms[k + 16]);
    (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]) + terms[20]
}

#[inline(always)]
pub(crate) fn dot<T: Real>(left: &Row<T>, right: &Row<T>) -> T {
    total(&from_fn(|i| left[i] * right[i]))
}

/// The Gauss nodes, and between them the roots of the Stieltjes polynomial E: of degree 11, with
/// P₁₀E orthogonal to all lower degrees (Patterson, Math. Comp. 22, 1968).
fn kronrod_nodes<T: Real>() -> Row<T> {
    const TERMS: usize = MIDDLE + 2;
    let (points, weights) = gauss_legendre::<T>(TRIPLE_POINTS);
    let triple = |j: usize, k: usize| {
        let values = points.iter().map(|&x| legendre_values::<T, TERMS>(x));
        values.zip(&weights).fold(T::zero(), |sum, (p, &w)| sum + w * p[MIDDLE] * p[j] * p[k])
    };
    let mut coefficients = [T::zero(); TERMS];
    coefficients[TERMS - 1] = T::one();
    for k in (1..MIDDLE).step_by(2) {
        let known = (MIDDLE - k + 2..TERMS)
            .step_by(2)
            .fold(T::zero(), |sum, j| sum + coefficients[j] * triple(j, k));
        coefficients[MIDDLE - k] = -known / triple(MIDDLE - k, k);
    }
    let is_positive = |x: T| {
        legendre_values::<T, TERMS>(x)
            .iter()
            .zip(coefficients)
            .fold(T::zero(), |sum, (&p, c)| sum + p * c)
            > T::zero()
    };

    let gauss = gauss_legendre::<T>(MIDDLE).0;
    let mut nodes = [T::zero(); NODES];
    for i in 0..MIDDLE {
        let mut node = gauss[i / 2];
        if i % 2 == 0 {
            let mut below = if i == 0 { -T::one() } else { gauss[i / 2 - 1] };
            for _ in 0..(2.0 - T::epsilon().log2().as_f64()) as usize {
                let middle = (below + node) * T::of(0.5);
                *(if is_positive(middle) == is_positive(node) { &mut node } else { &mut below }) =
                    middle;
            }
        }
        (nodes[i], nodes[NODES - 1 - i]) = (node, -node);
    }
    nodes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rule_is_exact_to_degree_31_and_no_further() {
        let rule = Kronrod::<f64>::get();
        let on_legendre = |degree: usize| {
            dot(&rule.weights, &rule.nodes.map(|t| legendre_values::<f64, 33>(t)[degree]))
        };
        assert!((1..=31).all(|degree| on_legendre(degree).abs() < 16.0 * f64::EPSILON));
        assert!(on_legendre(32).abs() > 1e-4);
    }
}
