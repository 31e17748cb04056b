//! Whether the right-hand side of an equation of the first kind can be the integral of a bounded function.
//!
//! The change of f over a short way, divided by the kernel's mass there, is a lower bound on |u|. If that
//! keeps growing as the way shrinks, there is no bounded solution.

use crate::approx::{Mesh, Point, narrowest_at};
use crate::equation::Solution;
use crate::equation::compress::noisiest;
use crate::equation::operator::Operator;
use crate::error::{Error, Result};
use crate::linalg::absolute_sum;
use crate::real::{GOLDEN_SHARE, Order, Real, Scalar, compare};
use crate::side::Side;

/// The way shrinks by this factor, this many times.
const SHRINKING: f64 = 0.03;
const RUNGS: i32 = 12;
/// The bound grows without end if each of the last two steps adds this share of it, and this share of what the one before did.
const LEAST_GROWTH: f64 = 0.01;
const KEPT_GROWTH: f64 = 0.95;
/// An attempt whose error is below this share of it shows a bounded solution.
const LOST_SHARE: f64 = 0.01;
/// The size of f is taken from this many samples.
const SAMPLES: usize = 32;

/// Refuses an f that does not leave 0 slowly enough.
pub(crate) fn check_first_values<T: Real, V: Scalar<T>>(
    lead: &Operator<'_, '_, T, V>,
) -> Result<()> {
    let a = lead.problem.range.0;
    if is_unbounded_at(lead, a) {
        Err(Error::UnboundedSolution { x: a.as_f64() })
    } else {
        lead.count(0)
    }
}

/// Puts a failure down to a jump of f, or the like, if there is one at an anchor or where the `best` attempt has its narrowest
/// panel. A kernel may jump there too, so that is no reason to refuse beforehand.
pub(crate) fn blame<T: Real, V: Scalar<T>>(
    lead: &Operator<'_, '_, T, V>,
    best: &Solution<T, V>,
    cause: Error,
) -> Error {
    let mesh = &best.polynomials().mesh;
    let is_lost =
        best.error() > best.largest() * T::of(LOST_SHARE) || mesh.end(Side::High).x < mesh.range.1;
    if !(is_lost
        && matches!(
            cause,
            Error::ToleranceUnreachable { .. }
                | Error::NoConvergence { .. }
                | Error::Unrepresentable { .. }
        ))
    {
        return cause;
    }
    let narrowest = (0..mesh.panels())
        .min_by(|&a, &b| compare(mesh.width(a), mesh.width(b)))
        .map(|panel| mesh.edges[panel + 1].x);
    let mut places = mesh.anchors()[1..].iter().copied().chain(narrowest);
    let what = "the march of this first-kind equation, which may have no bounded solution, or many, or need break points,";
    let cause = Error::NoConvergence { what, steps: mesh.panels() };
    places
        .find(|&x| is_unbounded_at(lead, x))
        .map_or(cause, |x| Error::UnboundedSolution { x: x.as_f64() })
}

fn is_unbounded_at<T: Real, V: Scalar<T>>(lead: &Operator<'_, '_, T, V>, at: T) -> bool {
    let ((a, b), f) = (lead.problem.range, &lead.problem.rhs);
    let size = (1..=SAMPLES)
        .map(|k| f(a + (b - a) * T::of((k as f64 * GOLDEN_SHARE).fract())).modulus())
        .fold(T::zero(), T::larger);
    let mass = |low: T, high: T| {
        let mesh = Mesh::new((low, high), []);
        let mut row = vec![V::zero(); mesh.unknowns()];
        lead.row(Point::new(high), &mesh, &mut row).ok().map(|_| absolute_sum::<T, V>(&row))
    };
    let bound = |rung: i32| {
        let way =
            Some((b - a) * T::of(SHRINKING.powi(rung))).filter(|&way| way > narrowest_at(at))?;
        let (low, high) = ((at - way).larger(a), (at + way).smaller(b));
        // What lies far behind changes with x too, but along a line.
        let change = match () {
            () if at == a => f(high),
            () if at == b => f(high) - f(at - way * T::of(0.5)) * T::of(2.0) + f(low),
            () => f(high) - f(at) * T::of(2.0) + f(low),
        };
        (change.modulus() > size * noisiest()).then_some(change.modulus() / mass(low, high)?)
    };
    keeps_growing(&Vec::from_iter((1..=RUNGS).map(bound).map_while(|bound| bound)))
}

fn keeps_growing<T: Real>(bounds: &[T]) -> bool {
    let &[.., first, second, third] = bounds else { return false };
    second - first > second * T::of(LEAST_GROWTH)
        && third - second >= (second - first) * T::of(KEPT_GROWTH)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_logarithm_keeps_growing_and_a_slow_approach_to_a_limit_does_not() {
        assert!(keeps_growing(&[9.0, 1.0, 2.0, 3.0]) && !keeps_growing(&[1.0, 2.0, 2.9]));
        assert!(!keeps_growing(&[1.0, 1.001, 1.002]) && !keeps_growing(&[1.0, 9.0]));
    }
}
