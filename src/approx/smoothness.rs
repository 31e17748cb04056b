//! How well Gauss's rule integrates a function on one panel, judged from samples alone.
//!
//! The first test takes the values at the n Gauss nodes and at both ends. It asks whether a polynomial of degree
//! n − 3 explains them. The rule is exact up to degree 2n − 1, so many functions that fail are integrated well all the
//! same. The second test shows that: it adds the n − 1 Lobatto nodes that lie between the Gauss nodes, and compares the
//! two rules. Neither test extrapolates, so each bounds the error from a faint kink or jump too.

use super::element::{Lanes, legendre, order, zeros};
use crate::real::{Order, Real, Scalar};
use crate::rule::legendre::lobatto_nodes;

/// Gauss's rule errs in the mean by at most this share of the top coefficients. Derived: a jump at the centre has
/// coefficients of 0.2 times its height, and an error of 0.05. A kink or a narrow spike has about the same ratio.
const ERROR_OVER_COEFFICIENTS: f64 = 0.25;

/// Each test applies this many null rules: weights that give zero for every polynomial of low degree.
const RULES: usize = 4;

pub(crate) struct SmoothnessTest<T> {
    /// For each Gauss node, its weight in the two top Legendre coefficients, and in the values at −1 and at 1.
    first: Vec<[T; RULES]>,
    /// The Lobatto nodes, without the ends.
    pub between: Vec<T>,
    /// The weights of both rules times T₀ to T₃, Lobatto's with a minus: at the Gauss nodes, those between, and the ends.
    second: [Vec<[T; RULES]>; 3],
    /// The places that go with those.
    places: Vec<T>,
}

/// The outcome of the second test.
pub(crate) struct Comparison<T, V> {
    /// A bound on the error of Gauss's rule, for a panel of width 1.
    pub error: T,
    differences: [V; RULES],
}

/// Chebyshev's T₀ to T₃.
fn chebyshev<T: Real>(s: T) -> [T; RULES] {
    let second = (s + s) * s - T::one();
    [T::one(), s, second, (s + s) * second - s]
}

/// Σ (`values[j]` − `base`) · `rules[j]`. With a typical value as the base, a constant leaves no rounding.
#[inline(always)]
fn apply<T: Real, V: Scalar<T>>(rules: &[[T; RULES]], values: &[V], base: V) -> [V; RULES] {
    let (mut sums, mut others) = ([V::zero(); RULES], [V::zero(); RULES]);
    for (rule, &value) in rules.iter().zip(values) {
        // Two sums take turns, so that neither waits for its last addition.
        (sums, others) = (others, std::array::from_fn(|k| sums[k] + (value - base) * rule[k]));
    }
    std::array::from_fn(|k| sums[k] + others[k])
}

impl<T: Real> SmoothnessTest<T> {
    /// For the Gauss rule with these `nodes` and `weights`. Row j of `transform` is node j's share in each coefficient.
    pub(super) fn new(nodes: &[T], weights: &[T], transform: &[Lanes<T>]) -> Self {
        let count = order::<T>();
        let at_end = |shares: &Lanes<T>, s: T| {
            crate::sum::sum(shares.iter().zip(legendre(s)).map(|(&share, p)| share * p))
        };
        let first = transform.iter().map(|shares| {
            [
                shares[count - 2],
                shares[count - 1],
                at_end(shares, -T::one()),
                at_end(shares, T::one()),
            ]
        });
        let (between, inner_weights, end_weight) = lobatto_nodes::<T>(count + 1);
        let ends = [-T::one(), T::one()];
        let rules = |places: &[T], weights: &[T], sign: T| {
            let rule = |(&s, &weight): (&T, &T)| chebyshev(s).map(|t| sign * weight * t);
            Vec::from_iter(places.iter().zip(weights).map(rule))
        };
        Self {
            first: first.collect(),
            second: [
                rules(nodes, weights, T::one()),
                rules(&between, &inner_weights, -T::one()),
                rules(&ends, &[end_weight; 2], -T::one()),
            ],
            places: [nodes, &between, &ends].concat(),
            between,
        }
    }

    /// A bound on the error of Gauss's rule for a panel of width 1. It is not finite if a value is not.
    #[inline(always)]
    pub fn first<V: Scalar<T>>(&self, at_nodes: &[V], at_ends: [V; 2]) -> T {
        let base = at_nodes[order::<T>() / 2];
        let [second_last, last, low, high] =
            apply(&self.first[..order::<T>()], &at_nodes[..order::<T>()], base);
        let misses = (at_ends[0] - base - low).size() + (at_ends[1] - base - high).size();
        let top = second_last.size() + last.size();
        let largest = if top > misses * T::of(0.5) { top } else { misses * T::of(0.5) };
        largest * T::of(ERROR_OVER_COEFFICIENTS)
    }

    #[inline(always)]
    pub fn second<V: Scalar<T>>(
        &self,
        at_nodes: &[V],
        between: &[V],
        at_ends: [V; 2],
    ) -> Comparison<T, V> {
        let (count, base) = (order::<T>(), at_nodes[order::<T>() / 2]);
        let gauss = apply(&self.second[0][..count], &at_nodes[..count], base);
        let inner = apply(&self.second[1][..count - 1], &between[..count - 1], base);
        let outer = apply(&self.second[2][..2], &at_ends, base);
        let differences: [V; RULES] = std::array::from_fn(|k| gauss[k] + (inner[k] + outer[k]));
        let total = differences.iter().fold(T::zero(), |sum, difference| sum + difference.size());
        Comparison { error: total * T::of(0.5), differences }
    }

    /// The place of the one sample that best explains a failed `comparison`. A lone outlier at s leaves differences in
    /// the ratios of T₀(s) to T₃(s).
    pub fn offender<V: Scalar<T>>(&self, comparison: &Comparison<T, V>) -> T {
        let (mut best, mut highest) = (T::zero(), T::zero());
        for &s in &self.places {
            let pattern = chebyshev(s);
            let pairs = comparison.differences.iter().zip(pattern);
            let overlap = pairs.fold(V::zero(), |sum, (&difference, t)| sum + difference * t);
            let fit = overlap.modulus() / crate::sum::length::<T, T>(&pattern);
            (best, highest) = (if fit > highest { s } else { best }, highest.larger(fit));
        }
        best
    }

    /// The Lobatto nodes on the interval with this `start` and `width`.
    #[inline(always)]
    pub fn points_between(&self, start: super::Point<T>, width: T) -> Lanes<T> {
        let mut points = zeros();
        for (point, &s) in points.iter_mut().zip(&self.between[..order::<T>() - 1]) {
            *point = start.rounded_plus(width * T::of(0.5) * (T::one() + s));
        }
        points
    }
}

#[cfg(test)]
mod tests {
    use super::super::Element;

    /// The true error of Gauss's rule in the mean of `f`, both bounds, and the offender.
    fn judge(f: impl Fn(f64) -> f64, mean: f64) -> [f64; 4] {
        let element = Element::<f64>::get();
        let test = &element.smoothness;
        let values = |places: &[f64]| Vec::from_iter(places.iter().map(|&s| f(s)));
        let (at_nodes, ends) = (values(&element.nodes), [f(-1.0), f(1.0)]);
        let gauss = crate::sum::weighted_sum(&element.weights, &at_nodes) / 2.0;
        let second = test.second(&at_nodes, &values(&test.between), ends);
        [(gauss - mean).abs(), test.first(&at_nodes, ends), second.error, test.offender(&second)]
    }

    #[test]
    fn both_tests_bound_the_error_from_a_kink_or_a_jump_anywhere() {
        for c in (-199..200).map(|k| f64::from(k) / 200.0) {
            let kink = judge(|s| (s - c).abs(), (1.0 + c * c) / 2.0);
            let jump = judge(|s| f64::from(s > c), (1.0 - c) / 2.0);
            for [error, first, second, _] in [kink, jump] {
                assert!(error <= 1.5 * first && error <= second, "{c}: {error} {first} {second}");
            }
        }
    }

    #[test]
    fn only_the_second_test_passes_a_polynomial_of_degree_28() {
        let [_, first, second, _] = judge(|s| s.powi(28), 1.0 / 29.0);
        assert!(first > 1e-3 && second < 1e-15, "{first} {second}");
        assert!(judge(|s| s.powi(13), 0.0)[1] < 4e-15);
    }

    #[test]
    fn a_lone_outlier_is_named() {
        for &place in &Element::<f64>::get().smoothness.places {
            assert_eq!(judge(|s| s.exp() + 1e-6 * f64::from(s == place), 0.0)[3], place);
        }
    }
}
