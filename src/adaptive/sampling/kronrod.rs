//! The 21-point Gauss–Kronrod rule and the tables that go with it, computed once for each type.

use std::any::Any;
use std::array::from_fn;
use std::sync::{Mutex, OnceLock, PoisonError};

use crate::real::{Real, is_narrow};
use crate::rule::legendre::{gauss_legendre, legendre_values};
use crate::side::{Side, Sides};

pub(crate) const NODES: usize = 21;
pub(crate) const MIDDLE: usize = NODES / 2;
/// The number of top coefficients that are watched: degrees 20 down to 13.
pub(crate) const TOP: usize = 8;
/// They are judged in pairs of an even and an odd degree, so that symmetry cannot hide anything.
pub(crate) const PAIRS: usize = TOP / 2;

/// The parent's nodes in a half, padded for vector instructions.
pub(crate) const CHECKS: usize = MIDDLE + 2;
/// Logarithmic spans mostly have a ratio of 2 to this power, or a square root of such a ratio.
pub(crate) const WIDEST_BITS: i32 = 8;

/// The common ratios: the widest, and its square roots down to a doubling.
const COMMON_RATIOS: u32 = WIDEST_BITS.ilog2() + 1;
/// A rate within this share of √ε of a common one is corrected for to first order, since the square
/// of the difference is below rounding.
const CLOSE_RATE: f64 = 0.25;
/// A Gauss rule of this many points is exact on the triple products that fix the nodes, of degree 31.
const TRIPLE_POINTS: usize = 16;

pub(crate) type Row<T> = [T; NODES];

/// The tables that every panel reads come first, so that they are aligned for vector loads.
#[repr(C, align(64))]
pub(crate) struct Kronrod<T> {
    /// For each node up to the middle, what the sum and the difference of its sample and its
    /// mirror image's add to the top coefficients of even and of odd degree.
    pub folded: [[T; TOP]; MIDDLE + 1],
    /// For each half of a parent, and each node of the half, its cardinal function at the parent's
    /// nodes.
    pub checks: Sides<[[T; CHECKS]; NODES]>,
    /// The cardinal functions at −1 and at 1.
    pub ends: Sides<Row<T>>,
    pub nodes: Row<T>,
    pub weights: Row<T>,
    barycentric: Row<T>,
    /// For each node, its weight times the top polynomials that are orthonormal under the rule.
    /// These are null rules in the sense of Berntsen and Espelid (ACM TOMS 17, 1991).
    pub null: [[T; TOP]; NODES],
    /// Each node's signed distance from the nearer end.
    pub insets: Row<T>,
    /// Common rates of logarithmic spans, each with its [`growth`](Self::growth).
    growths: Vec<(T, Row<T>)>,
    /// For each node, the slope of its cardinal function at all nodes.
    pub slopes: [Row<T>; NODES],
    /// For each node, the Legendre coefficients of its cardinal function.
    pub legendre: [Row<T>; NODES],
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
    pub fn get() -> &'static Self {
        static DOUBLE: OnceLock<Kronrod<f64>> = OnceLock::new();
        static OTHERS: Mutex<Vec<&'static (dyn Any + Sync)>> = Mutex::new(Vec::new());
        if let Some(tables) = (DOUBLE.get_or_init(Kronrod::new) as &dyn Any).downcast_ref() {
            return tables;
        }
        let mut others = OTHERS.lock().unwrap_or_else(PoisonError::into_inner);
        others.iter().find_map(|&tables| (tables as &dyn Any).downcast_ref()).unwrap_or_else(|| {
            let tables: &'static Self = Box::leak(Box::new(Self::new()));
            others.push(tables);
            tables
        })
    }

    fn new() -> Self {
        let nodes =
            if is_narrow::<T>() { kronrod_nodes::<f64>().map(T::of) } else { kronrod_nodes() };
        let barycentric = from_fn(|i| {
            (0..NODES).filter(|&k| k != i).fold(T::one(), |p, k| p / (nodes[i] - nodes[k]))
        });
        let zeros = [T::zero(); NODES];
        let insets: Row<T> =
            from_fn(|i| if i <= MIDDLE { nodes[i] + T::one() } else { nodes[i] - T::one() });
        let rates = (1..=COMMON_RATIOS)
            .map(|k| T::LN_2() * T::of(f64::from(WIDEST_BITS) / f64::from(1 << k)))
            .flat_map(|rate| [rate, -rate]);
        let growths = rates.map(|rate| (rate, insets.map(|inset| (rate * inset).exp()))).collect();
        let mut rule = Self {
            folded: [[T::zero(); TOP]; MIDDLE + 1],
            ends: Sides::both(zeros),
            insets,
            growths,
            nodes,
            weights: zeros,
            barycentric,
            null: [[T::zero(); TOP]; NODES],
            checks: Sides::both([[T::zero(); CHECKS]; NODES]),
            slopes: [zeros; NODES],
            legendre: [zeros; NODES],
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

    /// By the three-term recurrence of the polynomials that are orthonormal under the rule.
    fn fill_null_rules(&mut self) {
        let (mut below, mut polynomial) = ([T::zero(); NODES], [T::one(); NODES]);
        let mut link = T::zero();
        for degree in 1..NODES {
            let next: Row<T> = from_fn(|i| self.nodes[i] * polynomial[i] - link * below[i]);
            link = (0..NODES)
                .fold(T::zero(), |sum, i| sum + self.weights[i] * T::of(0.5) * next[i] * next[i])
                .sqrt();
            (below, polynomial) = (polynomial, next.map(|p| p / link));
            if degree + TOP >= NODES {
                for (i, null) in self.null.iter_mut().enumerate() {
                    null[NODES - 1 - degree] = self.weights[i] * polynomial[i];
                }
            }
        }
        for (i, row) in self.folded.iter_mut().enumerate() {
            let share = T::of(if i == MIDDLE { 0.5 } else { 1.0 });
            *row = from_fn(|k| share * self.null[i][2 * (k % PAIRS) + k / PAIRS]);
        }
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

    /// exp(`rate`·inset) at each node.
    #[inline(always)]
    pub fn growth(&self, rate: T) -> Row<T> {
        let close = T::epsilon().sqrt() * T::of(CLOSE_RATE);
        match self.growths.iter().find(|(known, _)| (rate - *known).abs() < close) {
            Some((known, growth)) => {
                from_fn(|i| growth[i] + growth[i] * ((rate - *known) * self.insets[i]))
            }
            None => {
                let half: [T; MIDDLE + 1] = from_fn(|i| (rate * self.insets[i]).exp());
                from_fn(|i| if i <= MIDDLE { half[i] } else { half[NODES - 1 - i].recip() })
            }
        }
    }

    /// The Lagrange polynomials of the nodes at `t`.
    fn cardinals(&self, t: T) -> Row<T> {
        let terms: Row<T> = from_fn(|i| self.barycentric[i] / (t - self.nodes[i]));
        let scale = total(&terms).recip();
        if scale.is_finite() && !scale.is_zero() {
            terms.map(|term| term * scale)
        } else {
            self.nodes.map(|node| T::from_count((node == t).into()))
        }
    }

    /// The polynomial through `values`, at `t`.
    #[inline(always)]
    pub fn interpolate(&self, values: &Row<T>, t: T) -> T {
        let terms: Row<T> = from_fn(|i| self.barycentric[i] / (t - self.nodes[i]));
        let value = dot(&terms, values) / total(&terms);
        if value.is_finite() { value } else { dot(&self.cardinals(t), values) }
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

    #[test]
    fn growth_is_right_to_rounding_at_and_beside_a_common_rate() {
        let rule = Kronrod::<f64>::get();
        for offset in [0.0, 3e-9, 1e-7, 0.1] {
            let rate = 4.0 * 2f64.ln() + offset;
            for (growth, inset) in rule.growth(rate).into_iter().zip(rule.insets) {
                assert!((growth / (rate * inset).exp() - 1.0).abs() < 4.0 * f64::EPSILON);
            }
        }
    }
}
