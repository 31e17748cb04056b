//! The points at which the equation is made to hold.
//!
//! They are the Gauss nodes, unless the kernel is so narrow that no node's row reaches across an edge.
//! Each panel would then be on its own, like a differential equation without boundary conditions, and
//! nearly singular if the kernel conserves. So the outer target moves to the edge, where it ties both sides.

use super::assess::just_inside;
use crate::equation::operator::Operator;
use crate::equation::space::{Mesh, Point, Polynomials, Room, order, panel_of, unknowns_on};
use crate::error::Result;
use crate::real::{Order, Real, Scalar};
use crate::side::Side;

/// The row is sampled from the edge back toward its node, at this many distances in this ratio.
const SAMPLES: usize = 10;
const RATIO: f64 = 8.0;
/// It does not reach the edge if it has fallen to this share there. Tuned.
const FALLEN: f64 = 0.3;
/// That matters only if its mass on the way is above this, since it is otherwise far from conserving.
const LEAST_MASS: f64 = 0.1;

/// The outer node on one `side` of a panel.
pub(super) fn outer_node<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
    mesh: &Mesh<T>,
    panel: usize,
    side: Side,
) -> Point<T> {
    let own = unknowns_on::<T>(panel);
    rounded_node(operator, mesh, side.pick(own.start, own.end - 1))
}

/// The node of unknown `i`. Where the type has the numbers it is one of them, since f cannot be had elsewhere.
fn rounded_node<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
    mesh: &Mesh<T>,
    i: usize,
) -> Point<T> {
    mesh.rounded(panel_of::<T>(i), mesh.node(operator.element(), i), Room::RoundedNodes)
}

/// The target of unknown `i`.
pub(super) fn target<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
    u: &Polynomials<T, V>,
    i: usize,
) -> Result<Point<T>> {
    let (mesh, panel) = (&u.mesh, panel_of::<T>(i));
    for side in Side::BOTH {
        if i % order::<T>() == side.pick(0, order::<T>() - 1)
            && is_detached(operator, mesh, panel, side)?
        {
            return Ok(just_inside(mesh, panel, side, T::zero()));
        }
    }
    Ok(rounded_node(operator, mesh, i))
}

/// Whether a panel's rows fail to reach its edge on this `side`.
pub(super) fn is_detached<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
    mesh: &Mesh<T>,
    panel: usize,
    side: Side,
) -> Result<bool> {
    let (problem, edge) = (operator.problem, mesh.edge(panel, side).x);
    if !problem.kernel.is_linear
        || (problem.is_volterra && side == Side::High)
        || !mesh.has_room(panel, Room::Plenty)
    {
        return Ok(false);
    }
    let x = outer_node(operator, mesh, panel, side).x;
    let points: [T; SAMPLES] =
        std::array::from_fn(|k| x + (edge - x) * T::of(0.99 / RATIO.powi(k as i32)));
    let mut values = [V::zero(); SAMPLES];
    problem.kernel.raw_row(x, &points, &mut values);
    operator.count(SAMPLES)?;
    let (mut highest, mut mass) = (T::zero(), T::zero());
    for (value, t) in values.iter().zip(points).filter(|(value, t)| value.finite() && *t != x) {
        let distance = (t - x).abs();
        highest = highest.larger(value.modulus());
        mass += value.modulus()
            * distance
            * problem.factor.map_or(T::one(), |factor| factor.at(distance).abs());
    }
    let mass = mass * T::of(RATIO.ln()) * problem.lambda.modulus();
    let is_defined = || (problem.rhs)(edge).finite() && problem.kernel.at(edge, x).finite();
    Ok(values[0].modulus() < highest * T::of(FALLEN) && mass > T::of(LEAST_MASS) && is_defined())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::equation::problem::problem_of;

    #[test]
    fn only_a_narrow_and_heavy_kernel_detaches_a_panel() {
        let sides = |kernel: fn(f64, f64) -> f64| {
            let problem = problem_of(kernel);
            Side::BOTH.map(|side| {
                is_detached(&Operator::new(&problem), &Mesh::new(problem.range, []), 0, side)
                    .unwrap()
            })
        };
        assert_eq!(sides(|x, t| 5e3 * (-1e4 * (x - t).abs()).exp()), [true; 2]);
        assert_eq!(
            sides(|x, t| if t < x { 1e4 * (1e4 * (t - x)).exp() } else { 0.0 }),
            [true, false]
        );
        assert_eq!(sides(|x, t| 5e2 * (-1e4 * (x - t).abs()).exp()), [false; 2]);
        assert_eq!(sides(|x, t| 5e3 * (-1e2 * (x - t).abs()).exp()), [false; 2]);
    }
}
