//! The points at which the equations are made to hold.
//!
//! They lie at the model's places, unless a kernel is so narrow that no row reaches across an edge.
//! Each panel would then be on its own, like a differential equation without boundary conditions, and
//! nearly singular if the kernel conserves. So the outer target moves to the edge, where it ties both sides.

use super::model::Model;
use crate::approx::{Element, Mesh, Point, Room, order};
use crate::equation::operator::Operator;
use crate::error::Result;
use crate::real::{Order, Real, Scalar};
use crate::side::{Side, Sides};

/// The row is sampled from the edge back toward its node, at this many distances in this ratio.
const SAMPLES: usize = 10;
const RATIO: f64 = 8.0;
/// It does not reach the edge if `value at the edge < FALLEN * highest`. Tuned.
const FALLEN: f64 = 0.3;
/// That matters only if `mass on the way > LEAST_MASS`, since it is otherwise far from conserving. Tuned.
const LEAST_MASS: f64 = 0.1;

/// The targets on the panels of a mesh from the `first` on.
pub(super) struct Targets {
    pub first: usize,
    /// Whether they lean toward each panel's end, although the equations are of the second kind.
    pub is_stiff: bool,
    /// For each panel and equation, the sides on which the outer one has moved to the edge.
    moved: Vec<Sides<bool>>,
    components: usize,
}

impl Targets {
    /// `operators` has that of each term of the `model`.
    pub fn new<T: Real, V: Scalar<T>>(
        model: &Model<'_, '_, T, V>,
        operators: &[Operator<'_, '_, T, V>],
        mesh: &Mesh<T>,
        first: usize,
        is_stiff: bool,
    ) -> Result<Self> {
        let components = model.components();
        let mut moved = vec![Sides::both(false); (mesh.panels() - first) * components];
        for (index, sides) in moved.iter_mut().enumerate() {
            let (panel, i) = (first + index / components, index % components);
            if model.lift(i).order > 0 || model.coupling.is_first_kind {
                continue;
            }
            let own = &operators[model.terms_of(i)];
            for side in Side::BOTH {
                for operator in own {
                    sides[side] = sides[side] || is_detached(operator, mesh, panel, side)?;
                }
                sides[side] = sides[side] && has_value_at(model, own, i, mesh.edge(panel, side).x);
            }
        }
        Ok(Self { first, is_stiff, moved, components })
    }

    pub fn has_moved(&self, i: usize, panel: usize, side: Side) -> bool {
        self.moved[(panel - self.first) * self.components + i][side]
    }

    /// The point at which equation `i` holds for its place `q` on a `panel`. Where the type has the numbers it is one of
    /// them, since f cannot be had elsewhere.
    pub fn point<T: Real>(
        &self,
        places: &[T],
        mesh: &Mesh<T>,
        [i, panel, q]: [usize; 3],
    ) -> Point<T> {
        let is_outer = |&side: &Side| q == side.pick(0, places.len() - 1);
        match Side::BOTH.into_iter().find(is_outer) {
            Some(side) if self.has_moved(i, panel, side) => {
                mesh.just_inside(panel, side, T::zero())
            }
            _ => mesh.rounded(panel, mesh.point(panel, places[q]), Room::RoundedNodes),
        }
    }
}

/// Whether equation `i`, whose terms have these `operators`, can be taken at `x`. Under a kernel such as 1/x, a Volterra
/// integral does not vanish toward the lower limit, though it is empty there.
pub(super) fn has_value_at<T: Real, V: Scalar<T>>(
    model: &Model<'_, '_, T, V>,
    operators: &[Operator<'_, '_, T, V>],
    i: usize,
    x: T,
) -> bool {
    let is_undefined = |Operator { problem, .. }: &Operator<'_, '_, T, V>| {
        problem.is_volterra
            && x == problem.range.0
            && problem.kernel.is_linear()
            && !problem.kernel.at(x, x).finite()
    };
    model.rhs(i, x).finite()
        && model.coupling.coefficients_of(i).all(|(.., p)| p(x).finite())
        && !operators.iter().any(is_undefined)
}

/// Whether a panel's rows fail to reach its edge on this `side`.
fn is_detached<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
    mesh: &Mesh<T>,
    panel: usize,
    side: Side,
) -> Result<bool> {
    let (problem, edge) = (operator.problem, mesh.edge(panel, side).x);
    if !problem.kernel.is_linear()
        || (problem.is_volterra && side == Side::High)
        || !mesh.has_room(panel, Room::Plenty)
    {
        return Ok(false);
    }
    let element: &Element<T> = operator.element();
    let x = mesh.point(panel, element.nodes[side.pick(0, order::<T>() - 1)]).x;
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
    Ok(values[0].modulus() < highest * T::of(FALLEN)
        && mass > T::of(LEAST_MASS)
        && !operator.features.cancels_on_diagonal
        && (problem.is_volterra || problem.kernel.at(edge, x).finite()))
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
