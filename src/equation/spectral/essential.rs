//! The continuous spectrum of an operator that is not compact.
//!
//! Such a kernel keeps its weight toward an end: e^−|x − t| toward infinity, or 1/(x + t) toward 0. A
//! mesh turns the spectrum that comes from there into eigenvalues that the operator does not have.

use crate::approx::Mesh;
use crate::equation::operator::{Line, Operator};
use crate::error::{Error, Result};
use crate::real::{Order, Real, Scalar};
use crate::side::Side;

/// The weight is taken at these multiples of the first mesh toward infinity, and at their inverse squares toward a limit.
const DISTANCES: [f64; 3] = [30.0, 1e3, 1e5];
/// Each line is taken within this factor of its own distance.
const WINDOW: f64 = 4.0;
/// A kernel such as 1/(x + t) has all but 10⁻⁴ of its weight within this factor.
const WIDE_WINDOW: f64 = 1e8;
/// The weight is kept if each has this share of the one before. That of x^−0.1 is not.
const KEPT_SHARE: f64 = 0.8;
/// Enough to find a ridge of unit width in the last window.
const SEARCH: usize = 1 << 15;

/// About how far the continuous spectrum reaches, or zero if there is none.
pub(super) fn radius<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
    mesh: &Mesh<T>,
) -> Result<T> {
    Ok(kept_weight(operator, mesh, Side::Low)?.larger(kept_weight(operator, mesh, Side::High)?))
}

/// The weight of a row and a column, if that does not vanish toward this `side`.
fn kept_weight<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
    mesh: &Mesh<T>,
    side: Side,
) -> Result<T> {
    let (anchor, mut weight) = (mesh.outer_anchor(side), T::zero());
    if !mesh.is_open(side) && operator.along(Line::Diagonal, anchor).finite() {
        return Ok(weight);
    }
    for times in DISTANCES {
        let distance = mesh.extent
            * side.outward()
            * T::of(if mesh.is_open(side) { times } else { -times.powi(-2) });
        let next = weight_at(
            operator,
            anchor,
            distance,
            WINDOW,
            if weight.is_zero() { SEARCH / 64 } else { SEARCH },
        )?;
        if next <= weight * T::of(KEPT_SHARE) {
            return Ok(T::zero());
        }
        weight = next;
    }
    let distance = mesh.extent
        * side.outward()
        * T::of(if mesh.is_open(side) { WIDE_WINDOW } else { -WIDE_WINDOW.recip() });
    Ok(weight.larger(weight_at(operator, anchor, distance, WIDE_WINDOW, 0)?))
}

/// The geometric mean of what a row and a column at this `distance` from the `anchor` make of distance^−½,
/// the power on the edge of being square integrable. They are taken within a factor of `window`.
fn weight_at<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
    anchor: T,
    distance: T,
    window: f64,
    search: usize,
) -> Result<T> {
    let cuts = [window.recip(), window].map(|share| anchor + distance * T::of(share));
    let root = |line: fn(T) -> Line<T>| {
        let found = operator.survey_weighted(
            line(anchor + distance),
            &|s| (distance / (s - anchor)).sqrt(),
            &cuts,
            search,
        )?;
        Ok::<T, Error>(
            found
                .filter(|found| found.fault.is_none())
                .map_or(T::zero(), |found| found.total.modulus().sqrt()),
        )
    };
    Ok(root(Line::Row)? * root(Line::Column)?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::equation::problem::problem_of;

    #[test]
    fn only_a_kernel_that_keeps_its_weight_has_a_radius() {
        let of = |kernel: fn(f64, f64) -> f64, b: f64| {
            let mut problem = problem_of(kernel);
            problem.range.1 = b;
            radius(&Operator::new(&problem), &Mesh::new(problem.range, [])).unwrap()
        };
        assert!((of(|x, t| (-(x - t).abs()).exp(), f64::INFINITY) - 2.0).abs() < 1e-4);
        assert!((of(|x, t| 1.0 / (x + t), 1.0) - std::f64::consts::PI).abs() < 1e-3);
        assert_eq!(of(|x, t| (-(x - t).abs()).exp() * (x * t).powf(-0.05), f64::INFINITY), 0.0);
        assert_eq!(of(|x, t| (x + t).powf(-0.9), 1.0), 0.0);
    }
}
