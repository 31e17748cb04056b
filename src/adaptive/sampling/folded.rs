//! All the sums that a panel takes of its samples, in one pass of vector instructions.
//!
//! The nodes are symmetric, so each sum needs only the sum or the difference of a sample and its
//! mirror image's.

use std::array::from_fn;

use super::basis::{barycentric, cardinals, null_rules};
use super::lanes::{Kernel, Lanes, across, four, run_on_lanes};
use crate::real::Real;
use crate::side::Sides;

/// The top coefficients are judged in this many bands, each with as many even degrees as odd ones,
/// so that symmetry cannot hide anything.
pub(crate) const BANDS: usize = 4;
const LANES: usize = 4;

/// One coefficient from each band, the highest degrees first.
pub(crate) type Across<T> = [T; BANDS];

/// A rule's tables for its nodes up to the middle, padded with zeros to `HALF`. A band has `PAIRS`
/// pairs of degrees.
#[repr(C, align(64))]
pub(crate) struct Folded<T, const HALF: usize, const PAIRS: usize> {
    pub even: [[Across<T>; PAIRS]; HALF],
    pub odd: [[Across<T>; PAIRS]; HALF],
    weights: [T; HALF],
    /// For the even and the odd part of the polynomial at −1.
    ends: [[T; HALF]; 2],
}

#[derive(Debug, PartialEq)]
pub(crate) struct Sums<T> {
    pub value: T,
    pub mass: T,
    /// Of the samples, in order.
    pub variation: T,
    /// The polynomial at −1 and at 1.
    pub ends: Sides<T>,
    /// The first coefficient of even degree in each band, and of odd degree.
    pub top: [Across<T>; 2],
    /// The mean size of a pair of coefficients in each band.
    pub bands: Across<T>,
}

impl<T: Real, const HALF: usize, const PAIRS: usize> Folded<T, HALF, PAIRS> {
    pub fn new(nodes: &[T], weights: &[T]) -> Self {
        let last = nodes.len() - 1;
        let (nulls, at_end) =
            (null_rules(nodes, weights), cardinals(nodes, &barycentric(nodes), -T::one()));
        let share = |i: usize| {
            T::of(if 2 * i < last {
                1.0
            } else if 2 * i == last {
                0.5
            } else {
                0.0
            })
        };
        let top = |below: usize| {
            from_fn(|i| {
                from_fn(|j| from_fn(|k| share(i) * nulls[last - below - 2 * (PAIRS * k + j)][i]))
            })
        };
        let end =
            |sign: T| from_fn(|i| share(i) * (at_end[i] + sign * at_end[last - i]) * T::of(0.5));
        Self {
            even: top(0),
            odd: top(1),
            weights: from_fn(|i| share(i) * weights[i]),
            ends: [T::one(), -T::one()].map(end),
        }
    }

    /// Of the first `COUNT` samples in `g`, which are one for each node.
    #[inline(always)]
    pub fn sums<const COUNT: usize>(&self, g: &[T]) -> Sums<T> {
        run_on_lanes(Summing::<T, COUNT, HALF, PAIRS> { tables: self, g: &g[..COUNT] })
    }
}

struct Summing<'s, T, const COUNT: usize, const HALF: usize, const PAIRS: usize> {
    tables: &'s Folded<T, HALF, PAIRS>,
    g: &'s [T],
}

impl<T: Real, const COUNT: usize, const HALF: usize, const PAIRS: usize> Kernel<T>
    for Summing<'_, T, COUNT, HALF, PAIRS>
{
    type Output = Sums<T>;

    #[inline(always)]
    fn run<L: Lanes<T>>(self, l: L) -> Self::Output {
        let (Self { tables, g }, zero) = (self, l.load([T::zero(); LANES]));
        let [mut value, mut mass, mut even_end, mut odd_end, mut variation] = [zero; 5];
        let [mut even, mut odd] = [[zero; PAIRS]; 2];
        for first in (0..HALF / LANES).map(|chunk| chunk * LANES) {
            let [a, b, c, d] = four(g, COUNT - LANES - first);
            let (near, far) = (l.load(four(g, first)), l.load([d, c, b, a]));
            let (sum, difference, weights) =
                (l.add(near, far), l.sub(near, far), l.load(four(&tables.weights, first)));
            value = l.add(value, l.mul(weights, sum));
            mass = l.add(mass, l.mul(weights, l.add(l.abs(near), l.abs(far))));
            even_end = l.add(even_end, l.mul(l.load(four(&tables.ends[0], first)), sum));
            odd_end = l.add(odd_end, l.mul(l.load(four(&tables.ends[1], first)), difference));
            let (sums, differences) = (l.store(sum), l.store(difference));
            for k in 0..LANES.min(COUNT.div_ceil(2) - first) {
                let (sum, difference) = (l.load([sums[k]; LANES]), l.load([differences[k]; LANES]));
                for j in 0..PAIRS {
                    even[j] = l.add(even[j], l.mul(l.load(tables.even[first + k][j]), sum));
                    odd[j] = l.add(odd[j], l.mul(l.load(tables.odd[first + k][j]), difference));
                }
            }
        }
        for first in (0..(COUNT - 1) / LANES).map(|chunk| chunk * LANES) {
            variation =
                l.add(variation, l.abs(l.sub(l.load(four(g, first + 1)), l.load(four(g, first)))));
        }
        let mut bands = l.add(l.abs(even[0]), l.abs(odd[0]));
        for j in 1..PAIRS {
            bands = l.add(bands, l.add(l.abs(even[j]), l.abs(odd[j])));
        }
        Sums {
            value: across(l.store(value)),
            mass: across(l.store(mass)),
            variation: across(l.store(variation)),
            ends: Sides::new(
                across(l.store(l.add(even_end, odd_end))),
                across(l.store(l.sub(even_end, odd_end))),
            ),
            top: [l.store(even[0]), l.store(odd[0])],
            bands: l.store(l.mul(bands, l.load([T::from_count(PAIRS).recip(); LANES]))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::lanes::run_portably;
    use super::super::{Kronrod, NODES};
    use super::*;

    #[test]
    fn every_machine_gets_the_same_bits() {
        let rule = Kronrod::<f64>::get();
        let (tables, g) = (&rule.folded, &rule.nodes.map(|t| (7.0 * t).sin().exp()));
        assert_eq!(
            tables.sums::<NODES>(g),
            run_portably(Summing::<f64, NODES, 12, 1> { tables, g })
        );
    }
}
