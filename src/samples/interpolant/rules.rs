//! The Gauss rules that integrate a series over its cell.

use std::array::from_fn;

use crate::real::Real;
use crate::rule::legendre::gauss_legendre;

/// Higher degrees gain little on smooth data, and amplify its rounding at the table's ends.
pub(super) const MOST_DEGREE: usize = 9;
/// This Gauss rule is exact to that degree.
const PLAIN_NODES: usize = MOST_DEGREE.div_ceil(2);
/// This one integrates an exponential to the rounding of an `f64`, if its exponent changes by no more
/// than [`EXPONENT_PER_PANEL`].
const CURVED_NODES: usize = 12;
pub(super) const EXPONENT_PER_PANEL: f64 = 8.0;

#[derive(Clone, Debug)]
pub(super) struct Gauss<T, const N: usize> {
    pub nodes: [T; N],
    pub weights: [T; N],
}

impl<T: Real, const N: usize> Gauss<T, N> {
    fn new() -> Self {
        let (nodes, weights) = gauss_legendre::<T>(N);
        Self { nodes: from_fn(|k| nodes[k]), weights: from_fn(|k| weights[k]) }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Rules<T> {
    pub plain: Gauss<T, PLAIN_NODES>,
    pub curved: Gauss<T, CURVED_NODES>,
}

impl<T: Real> Rules<T> {
    pub fn new() -> Self {
        Self { plain: Gauss::new(), curved: Gauss::new() }
    }
}
