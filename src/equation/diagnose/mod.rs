//! Telling why an equation has no solution, or many.
//!
//! [`uniqueness`] looks at a kernel that keeps its weight toward an end. For the first kind, [`boundedness`] judges the
//! right-hand side and [`degeneracy`] the kernel. [`coefficients`] finds the layers and singular points of an equation with derivatives.

pub(super) mod boundedness;
pub(super) mod coefficients;
pub(super) mod degeneracy;
pub(super) mod uniqueness;

use crate::real::{GOLDEN_SHARE, Order, Real};

/// A function is scanned for its zeros at this many places.
const SCANNED: usize = 256;
/// Beside a zero, even that of a root, the least sample is below this share of a neighbour.
const DIP_SHARE: f64 = 0.7;
/// Golden sections narrow a dip to rounding in this many steps.
const SECTIONS: usize = 72;

/// A solution has no right digits to speak of if `error > HOPELESS_SHARE * largest`. Tuned.
const HOPELESS_SHARE: f64 = 0.02;
/// The matrix is to blame for that if `condition * ε > SINGULAR_ROUNDING`. The rows' own errors, which may be a thousand
/// roundings, then explain the rest.
const SINGULAR_ROUNDING: f64 = 1e-3 * HOPELESS_SHARE;

/// Whether a solve that failed did so because the equation is singular, though its matrix was not.
pub(super) fn is_as_good_as_singular<T: Real>(condition: T, error: T, largest: T) -> bool {
    condition * T::epsilon() > T::of(SINGULAR_ROUNDING) && error > largest * T::of(HOPELESS_SHARE)
}

/// The places at which a `size` falls to zero, or nearly, as far as an even scan shows them.
fn dips<T: Real>(size: &dyn Fn(T) -> T, (a, b): (T, T)) -> Vec<T> {
    let place = |k: usize| a + (b - a) * T::of((k as f64 + GOLDEN_SHARE) / SCANNED as f64);
    let sizes = Vec::from_iter((0..SCANNED).map(|k| size(place(k))));
    let is_dip = |&k: &usize| {
        let (left, right) = (sizes[k.saturating_sub(1)], sizes[(k + 1).min(SCANNED - 1)]);
        sizes[k] <= left.smaller(right) && sizes[k] < left.larger(right) * T::of(DIP_SHARE)
    };
    let bottom = |k: usize| {
        let (mut low, mut high) = (if k == 0 { a } else { place(k - 1) }, place(k + 1).smaller(b));
        for _ in 0..SECTIONS {
            let inset = (high - low) * T::of(GOLDEN_SHARE);
            let (left, right) = (low + inset, high - inset);
            (low, high) = if size(left) < size(right) { (low, right) } else { (left, high) };
        }
        low
    };
    (0..SCANNED).filter(is_dip).map(bottom).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_is_put_down_to_singularity_if_no_digit_survives_a_huge_condition() {
        assert!(is_as_good_as_singular(1e11, 0.03, 1.0));
        assert!(
            !is_as_good_as_singular(8e10, 0.03, 1.0) && !is_as_good_as_singular(1e11, 0.01, 1.0)
        );
    }
}
