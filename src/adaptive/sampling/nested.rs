//! Rules of 43 and of 87 nodes, each of which keeps all the nodes of the one before.
//!
//! A new node lies halfway in angle between two old ones, so all stay spread like Chebyshev's.
//! Patterson's extension would be exact to a higher degree, but a panel's error is judged by the
//! degree of its polynomial, and his nodes are ill-conditioned to compute in any type.

use std::array::from_fn;

use super::basis::{barycentric, cardinals};
use super::folded::Folded;
use super::insets::Insets;
use super::kronrod::NODES;
use crate::real::Real;
use crate::rule::legendre::gauss_legendre;
use crate::sum::sum;

/// The first new node's angle over the first old one's. Patterson's is 0.39.
const FIRST_ANGLE: f64 = 0.39;

/// Their bands stand for the same shares of the top degree as the first rule's do.
pub(crate) type Second<T> = Nested<T, { NODES + 1 }, { 2 * NODES + 1 }, 24, 2>;
pub(crate) type Third<T> = Nested<T, { 2 * NODES + 2 }, MOST_NODES, 44, 4>;
pub(crate) const MOST_NODES: usize = 4 * NODES + 3;

/// A rule of `COUNT` nodes, of which those at the `NEW` even places are not in the rule before.
pub(crate) struct Nested<
    T,
    const NEW: usize,
    const COUNT: usize,
    const HALF: usize,
    const PAIRS: usize,
> {
    pub folded: Folded<T, HALF, PAIRS>,
    pub insets: Insets<T, NEW>,
    /// For each old node, its cardinal function at the new ones.
    pub predictions: Vec<[T; NEW]>,
    pub nodes: [T; COUNT],
}

impl<T: Real, const NEW: usize, const COUNT: usize, const HALF: usize, const PAIRS: usize>
    Nested<T, NEW, COUNT, HALF, PAIRS>
{
    pub fn new(old: &[T]) -> Box<Self> {
        let angle = |i: usize| (-old[i]).acos();
        let low = |i: usize| {
            -(if i == 0 {
                angle(0) * T::of(FIRST_ANGLE)
            } else {
                (angle(i - 1) + angle(i)) * T::of(0.5)
            })
            .cos()
        };
        let new: [T; NEW] = from_fn(|i| if 2 * i < NEW { low(i) } else { -low(NEW - 1 - i) });
        let nodes: [T; COUNT] = from_fn(|i| if i % 2 == 0 { new[i / 2] } else { old[i / 2] });
        let old_barycentric = barycentric(old);
        let at_new = new.map(|t| cardinals(old, &old_barycentric, t));
        Box::new(Self {
            folded: Folded::new(&nodes, &weights(&nodes)),
            insets: Insets::new(new),
            predictions: (0..NEW - 1).map(|k| from_fn(|i| at_new[i][k])).collect(),
            nodes,
        })
    }
}

/// The integrals of the cardinal functions of symmetric `nodes`.
fn weights<T: Real>(nodes: &[T]) -> Vec<T> {
    let (barycentric, last) = (barycentric(nodes), nodes.len() - 1);
    let (points, gauss) = gauss_legendre::<T>(last / 2 + 1);
    let at_points: Vec<_> = points.into_iter().map(|t| cardinals(nodes, &barycentric, t)).collect();
    let twice = |i: usize| {
        sum::<T, T>(at_points.iter().zip(&gauss).map(|(at, &w)| w * (at[i] + at[last - i])))
    };
    let total: T = sum((0..=last).map(twice));
    (0..=last).map(|i| twice(i) * T::of(2.0) / total).collect()
}

#[cfg(test)]
mod tests {
    use super::super::Kronrod;
    use super::*;

    fn assert_sound<const NEW: usize, const COUNT: usize, const HALF: usize, const PAIRS: usize>(
        rule: &Nested<f64, NEW, COUNT, HALF, PAIRS>,
    ) {
        let sums = |f: &dyn Fn(f64) -> f64| rule.folded.sums::<COUNT>(&rule.nodes.map(f));
        for degree in (0..COUNT as i32).step_by(2) {
            assert!(
                (sums(&|t| t.powi(degree)).value - 2.0 / f64::from(degree + 1)).abs()
                    < 4.0 * f64::EPSILON
            );
        }
        let smooth = sums(&f64::exp);
        assert!(smooth.bands.iter().all(|&band| band < 8.0 * f64::EPSILON));
        assert!((smooth.ends.low * smooth.ends.high - 1.0).abs() < 32.0 * f64::EPSILON);
        assert!(weights(&rule.nodes).iter().all(|&weight| weight > 0.0));
    }

    #[test]
    fn both_rules_are_exact_positive_and_stable_up_to_the_ends() {
        assert_sound(Kronrod::get().second());
        assert_sound(Kronrod::get().third());
    }
}
