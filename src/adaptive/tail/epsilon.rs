//! Wynn's ε algorithm (MTAC 10, 1956). Its column of order m is exact on the sums of a series made
//! of m geometric ones, where a logarithmic factor counts as one more.

use smallvec::SmallVec;

use crate::real::{Order, Real};

/// The highest order. It takes nine terms, and any higher one amplifies rounding past use.
pub(crate) const ORDERS: usize = 4;
/// The terms that the highest order takes, with one more to judge it by.
pub(crate) const MOST_TERMS: usize = 2 * ORDERS + 1;
/// The error of a limit over its change from one term fewer.
const CHANGE_SAFETY: f64 = 2.0;

pub(crate) type Column<T> = SmallVec<[T; 24]>;

/// What a series adds after its known terms.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Remainder<T> {
    pub value: T,
    pub error: T,
}

/// Calls `visit` with each order from 1 to `highest` and its column, whose entry k is the limit as
/// judged from `sums[k..=k + 2·order]`. The sums are used up.
#[inline(always)]
pub(crate) fn columns<T: Real>(
    mut sums: &mut [T],
    highest: usize,
    mut visit: impl FnMut(usize, &[T]),
) {
    let mut odd = Column::from_elem(T::zero(), sums.len());
    // The odd columns are scaled, to keep the reciprocals in range.
    let (scale, odd) = (sums[0].abs().larger(T::min_positive_value()), &mut odd[..]);
    for order in 1..=highest.min((sums.len() - 1) / 2) {
        let count = sums.len() - 2;
        for k in 0..=count {
            odd[k] = odd[k + 1] + scale / (sums[k + 1] - sums[k]);
        }
        for k in 0..count {
            // Equal neighbours mean that the column before had already converged.
            let step = scale / (odd[k + 1] - odd[k]);
            sums[k] = sums[k + 1] + if step.is_finite() { step } else { T::zero() };
        }
        sums = &mut sums[..count];
        visit(order, sums);
    }
}

/// For each order that the `terms` allow, what the series adds after them.
///
/// The error is the change from one term fewer, plus the effect of the terms' own `errors`.
pub(crate) fn remainders<T: Real>(terms: &[T], errors: &[T]) -> SmallVec<[Remainder<T>; ORDERS]> {
    let used = terms.len().min(MOST_TERMS);
    let (terms, errors) = (&terms[terms.len() - used..], &errors[errors.len() - used..]);
    // The sums are measured from the last, so that the limit is the remainder itself.
    let sums = |shake: T| {
        let mut sums = Column::from_elem(T::zero(), used + 1);
        for k in (0..used).rev() {
            sums[k] =
                sums[k + 1] - (terms[k] + errors[k] * if k % 2 == 0 { shake } else { -shake });
        }
        sums
    };
    let mut results: SmallVec<[Remainder<T>; ORDERS]> = SmallVec::new();
    columns(&mut sums(T::zero()), ORDERS, |_, column| {
        if let [.., before, last] = *column {
            results.push(Remainder {
                value: last,
                error: T::of(CHANGE_SAFETY) * (last - before).abs(),
            });
        }
    });
    columns(&mut sums(T::one()), results.len(), |order, column| {
        if let (Some(result), Some(&shaken)) = (results.get_mut(order - 1), column.last()) {
            result.error += (shaken - result.value).abs();
        }
    });
    if let [.., before, last] = *terms {
        for result in &mut results {
            if result.error.is_nan() || is_antilimit(result.value, before, last) {
                result.error = T::infinity();
            }
        }
    }
    results
}

/// A divergent series has an ε limit too, but on the side that its last terms move away from.
fn is_antilimit<T: Real>(remainder: T, before: T, last: T) -> bool {
    before.signum() == last.signum() && remainder.signum() != last.signum()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn series(term: impl Fn(i32) -> f64, error: f64) -> SmallVec<[Remainder<f64>; ORDERS]> {
        remainders(&(0..5).map(term).collect::<Vec<_>>(), &[error; 5])
    }

    #[test]
    fn order_two_sums_two_geometric_series_within_its_error() {
        let (term, rest) = (|k| 0.5f64.powi(k) + 0.25f64.powi(k), 1.0 / 16.0 + 1.0 / 768.0);
        let [first, second] = series(term, 0.0)[..] else { panic!("not two orders") };
        assert!((1e-5..first.error).contains(&(first.value - rest).abs()));
        assert!((second.value - rest).abs() < 1e-15 && series(term, 1e-6)[1].error > 1e-6);
    }

    #[test]
    fn a_growing_series_has_no_remainder_and_an_alternating_one_has() {
        assert_eq!(series(|k| 2f64.powi(k), 0.0)[0].error, f64::INFINITY);
        assert!(series(|k| (-0.5f64).powi(k), 0.0)[0].error < 1e-15);
    }
}
