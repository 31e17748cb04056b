//! The points at which a residual shows how wrong a solution still is: the edges of its panels, and beyond its open ends.

use crate::approx::{Mesh, Point};
use crate::error::{Error, Result};
use crate::real::{Order, Real};
use crate::side::Side;

/// Where a formula is 0/0 at an edge, the test moves in by this share: near ε^⅓, as a probe does.
const UNDEFINED_INSET: f64 = 1e-5;

/// Applies `test` at one end of a panel: at a limit of the range exactly, and otherwise just inside,
/// since the solution may jump there. Where a formula is 0/0 at the end, it moves further in.
pub(crate) fn at_edge<T: Real, R>(
    mesh: &Mesh<T>,
    panel: usize,
    side: Side,
    is_defined: impl Fn(T) -> bool,
    mut test: impl FnMut(Point<T>) -> Result<R>,
) -> Result<R> {
    let edge = mesh.edge(panel, side);
    let is_limit = edge == Point::new(mesh.range.0) || edge == Point::new(mesh.range.1);
    if is_defined(edge.x) {
        match test(if is_limit { edge } else { mesh.just_inside(panel, side, T::zero()) }) {
            Err(Error::NonFiniteKernel { .. } | Error::UndeclaredSingularity) => {}
            outcome => return outcome,
        }
    }
    test(mesh.just_inside(panel, side, T::of(UNDEFINED_INSET)))
}

/// The largest of an `error` beyond an open end: far out, and at those of the increasing `checkpoints` that lie there.
pub(crate) fn largest_beyond<T: Real>(
    mesh: &Mesh<T>,
    side: Side,
    checkpoints: &[T],
    error: &dyn Fn(Point<T>) -> Result<T>,
) -> Result<T> {
    let (edge, limit, mut largest) = (mesh.end(side).x, mesh.limit(side), T::zero());
    let outside = strictly_between(checkpoints, edge.smaller(limit), edge.larger(limit));
    for &x in mesh.far_points(side).iter().chain(outside.iter().filter(|&&x| mesh.resolves(x))) {
        match error(Point::new(x)) {
            Err(Error::UndeclaredSingularity) if !mesh.resolves(x) => {}
            error => largest = largest.larger(error?),
        }
    }
    Ok(largest)
}

/// Those of the increasing `checkpoints` that lie strictly between `low` and `high`.
pub(crate) fn strictly_between<T: Real>(checkpoints: &[T], low: T, high: T) -> &[T] {
    let above = &checkpoints[checkpoints.partition_point(|&x| x <= low)..];
    &above[..above.partition_point(|&x| x < high)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edge_is_tested_at_a_limit_beside_a_jump_and_clear_of_a_hole() {
        let mesh = Mesh::new((0.0, 2.0), [1.0]);
        let place = |panel, is_defined| {
            at_edge(&mesh, panel, Side::Low, |_| is_defined, |point| Ok(point.x))
        };
        assert_eq!(
            [place(0, true), place(1, true), place(0, false)],
            [0.0, 1.0 + 4.0 * f64::EPSILON, 1e-5].map(Ok)
        );
    }
}
