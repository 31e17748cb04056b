//! The polynomials on a set of nodes, from which a rule's tables are made.

use crate::real::Real;

/// The weights of the barycentric formula. The differences are doubled to keep the products near 1.
pub(super) fn barycentric<T: Real>(nodes: &[T]) -> Vec<T> {
    let others = |x: T| nodes.iter().filter(move |&&other| other != x);
    nodes
        .iter()
        .map(|&x| others(x).fold(T::one(), |p, &other| p / ((x - other) * T::of(2.0))))
        .collect()
}

/// The Lagrange polynomials of the `nodes` at `t`.
pub(super) fn cardinals<T: Real>(nodes: &[T], barycentric: &[T], t: T) -> Vec<T> {
    let terms = || nodes.iter().zip(barycentric).map(|(&node, &weight)| weight / (t - node));
    let scale = crate::sum::sum::<T, T>(terms()).recip();
    if scale.is_finite() && !scale.is_zero() {
        terms().map(|term| term * scale).collect()
    } else {
        nodes.iter().map(|&node| T::from_count((node == t).into())).collect()
    }
}

/// For each degree, the `weights` times the polynomial that is orthonormal under them on symmetric `nodes`. These are null
/// rules in the sense of Berntsen and Espelid (ACM TOMS 17, 1991).
pub(super) fn null_rules<T: Real>(nodes: &[T], weights: &[T]) -> Vec<Vec<T>> {
    let product = |a: &[T], b: &[T]| {
        (0..a.len()).fold(T::zero(), |sum, i| sum + weights[i] * T::of(0.5) * a[i] * b[i])
    };
    let mut polynomials = vec![vec![T::one(); nodes.len()]];
    for degree in 1..nodes.len() {
        let mut next: Vec<T> =
            nodes.iter().zip(&polynomials[degree - 1]).map(|(&t, &value)| t * value).collect();
        // Only the first of these parts is there in exact arithmetic. The others would build up.
        for lower in polynomials.iter().rev().skip(1).step_by(2) {
            let part = product(&next, lower);
            next.iter_mut().zip(lower).for_each(|(value, &lower)| *value -= part * lower);
        }
        let length = product(&next, &next).sqrt();
        polynomials.push(next.into_iter().map(|value| value / length).collect());
    }
    let weighted = |values: Vec<T>| {
        values.into_iter().zip(weights).map(|(value, &weight)| value * weight).collect()
    };
    polynomials.into_iter().map(weighted).collect()
}
