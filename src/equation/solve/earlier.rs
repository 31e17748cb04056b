//! Starting from the solution of a similar equation, as in a sweep over a parameter.
//!
//! Its values are Newton's guess, and its edges are suggested for the first mesh. Nothing else is taken on trust.

use std::sync::Arc;

use crate::approx::{Element, Mesh, Point, Polynomials, order};
use crate::equation::problem::Problem;
use crate::error::{Error, Result};
use crate::real::{Order, Real, Scalar};
use crate::side::Side;
use crate::tolerance::Tolerance;

/// Two panels become one if `error <= MERGED_SHARE * tolerance` on that. This undoes the halving of the last check, which
/// would otherwise double the mesh at each step of a sweep. The refinement asks for four times this share.
const MERGED_SHARE: f64 = 0.05;

/// The earlier components, and the map from their range to the present one.
#[derive(Clone)]
pub(super) struct Earlier<T, V> {
    components: Vec<Arc<Polynomials<T, V>>>,
    /// The point `from` goes to `to`, and distances from it grow by the `stretch`.
    from: T,
    to: T,
    stretch: T,
}

impl<T: Real, V: Scalar<T>> Earlier<T, V> {
    /// What a `problem` with so many `components` is to start from, if anything.
    pub fn new(problem: &Problem<'_, T, V>, components: usize) -> Result<Option<Self>> {
        let Some(first) = problem.earlier.first() else { return Ok(None) };
        let (old, new, found) = (first.mesh.range, problem.range, problem.earlier.len());
        if found != components {
            let what = "the components of the earlier solution";
            return Err(Error::LengthMismatch { what, expected: components, found });
        } else if (old.0.is_finite(), old.1.is_finite()) != (new.0.is_finite(), new.1.is_finite()) {
            let expected = "infinite at the same limits as the earlier solution's";
            return Err(Error::InvalidRange { a: new.0.as_f64(), b: new.1.as_f64(), expected });
        }
        let limits = [(old.0, new.0), (old.1, new.1)];
        let (from, to) =
            limits.into_iter().find(|pair| pair.0.is_finite()).unwrap_or((T::zero(), T::zero()));
        // A Volterra solution does not depend on where its range ends.
        let is_stretched = (new.1 - new.0).is_finite() && !problem.is_volterra;
        let stretch = if is_stretched { (new.1 - new.0) / (old.1 - old.0) } else { T::one() };
        Ok(Some(Self { components: problem.earlier.clone(), from, to, stretch }))
    }

    pub fn at(&self, component: usize, x: T) -> V {
        self.components[component].at(Point::new(self.from).plus((x - self.to) / self.stretch))
    }

    pub fn reaches(&self, x: T) -> bool {
        (x - self.to) / self.stretch <= self.components[0].mesh.end(Side::High).x - self.from
    }

    /// The edges that the earlier components would need for the tolerance that is `wanted`, beside those of the `first` mesh.
    pub fn edges(&self, first: &Mesh<T>, wanted: Tolerance<T>) -> Vec<Point<T>> {
        let mesh = &self.components[0].mesh;
        let goals = self.components.iter().map(|u| wanted.bound(u.largest()) * T::of(MERGED_SHARE));
        let (goals, mut edges, mut panel) =
            (Vec::from_iter(goals), vec![self.moved(mesh.edges[0], first)], 0);
        while panel < mesh.panels() {
            let merges = panel + 1 < mesh.panels() && {
                let middle = self.moved(mesh.edges[panel + 1], first);
                let own = first.locate(middle);
                let gap = middle
                    .minus(first.edges[own])
                    .abs()
                    .smaller(middle.minus(first.edges[own + 1]).abs());
                // An edge of the first mesh stays, so a pair must not straddle one.
                gap > mesh.width(panel) * self.stretch * T::epsilon().sqrt()
                    && self
                        .components
                        .iter()
                        .zip(&goals)
                        .all(|(u, &goal)| merged_error(u, panel) <= goal)
            };
            panel += 1 + usize::from(merges);
            edges.push(self.moved(mesh.edges[panel], first));
        }
        edges
    }

    /// Where an earlier `edge` lies on the range of the `first` mesh. It is measured from the nearer limit, toward which it
    /// may be graded.
    fn moved(&self, edge: Point<T>, first: &Mesh<T>) -> Point<T> {
        if self.from == self.to && self.stretch == T::one() {
            return edge;
        }
        let (old_end, offset) =
            (self.components[0].mesh.range.1, edge.minus(Point::new(self.from)));
        if self.stretch != T::one() && offset > old_end - edge.x {
            return Point::new(first.range.1).plus(edge.minus(Point::new(old_end)) * self.stretch);
        }
        Point::new(self.to).plus(offset * self.stretch)
    }
}

/// The error of one polynomial in place of those that `u` has on a `panel` and the next.
fn merged_error<T: Real, V: Scalar<T>>(u: &Polynomials<T, V>, panel: usize) -> T {
    let (element, mesh) =
        (Element::get(), u.mesh.with_edges(vec![u.mesh.edges[panel], u.mesh.edges[panel + 2]]));
    let values = u.on_nodes_of(element, &mesh, 0)[..order::<T>()].to_vec();
    let merged = Polynomials::new(element, mesh, values);
    let miss =
        |side: Side| (merged.at_end(side) - u.at_edge(side.pick(panel, panel + 1), side)).modulus();
    merged.truncation(0).larger(miss(Side::Low)).larger(miss(Side::High))
}
