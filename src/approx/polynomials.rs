//! A function that is a polynomial on each panel of a mesh.

use std::ops::Range;

use super::element::{
    Element, Lanes, evaluate, legendre, order, unknowns_on, unknowns_over, zeros,
};
use super::mesh::Mesh;
use super::point::Point;
use crate::real::{Order, Real, Scalar, max_modulus, midpoint};
use crate::side::Side;

/// A tail is judged at an open end and at this share of its distance.
const NEARER: f64 = 0.25;
/// Between the two, 1/x falls fourfold. A function that falls this many times is integrable.
const INTEGRABLE_FALL: f64 = 6.0;

#[derive(Clone, Debug)]
pub(crate) struct Polynomials<T, V> {
    pub mesh: Mesh<T>,
    /// The values at the nodes, panel after panel.
    pub values: Vec<V>,
    /// The Legendre coefficients, likewise.
    pub coefficients: Vec<V>,
}

impl<T: Real, V: Scalar<T>> Polynomials<T, V> {
    pub fn new(element: &Element<T>, mesh: Mesh<T>, values: Vec<V>) -> Self {
        let mut function = Self { mesh, values, coefficients: Vec::new() };
        function.update(element, 0);
        function
    }

    pub fn zero(mesh: &Mesh<T>) -> Self {
        let zeros = vec![V::zero(); mesh.unknowns()];
        Self {
            mesh: mesh.with_edges(mesh.edges.clone()),
            values: zeros.clone(),
            coefficients: zeros,
        }
    }

    /// Brings the coefficients into line with the values, from this panel on.
    pub fn update(&mut self, element: &Element<T>, first_panel: usize) {
        let start = unknowns_on::<T>(first_panel).start;
        self.coefficients.truncate(start);
        self.coefficients.extend(
            self.values[start..]
                .chunks(order::<T>())
                .flat_map(|values| element.coefficients(values)),
        );
    }

    /// The function on these `panels` alone.
    pub fn window(&self, panels: Range<usize>) -> Self {
        let own = unknowns_over::<T>(&panels);
        Self {
            mesh: self.mesh.window(panels),
            values: self.values[own.clone()].to_vec(),
            coefficients: self.coefficients[own].to_vec(),
        }
    }

    pub fn panel_values(&self, panel: usize) -> &[V] {
        &self.values[unknowns_on::<T>(panel)]
    }

    /// The value at the place `s` of a panel.
    #[inline]
    pub fn on_panel(&self, panel: usize, s: T) -> V {
        evaluate(&self.coefficients[unknowns_on::<T>(panel)], s)
    }

    /// The value of a panel's polynomial at a `point` on it, or at its edge if the point lies beyond.
    pub fn near(&self, panel: usize, point: Point<T>) -> V {
        self.on_panel(panel, self.mesh.place(panel, point).larger(-T::one()).smaller(T::one()))
    }

    /// The value at any point. Beyond the mesh it is the value at the nearer end.
    pub fn at(&self, point: Point<T>) -> V {
        if point <= self.mesh.end(Side::Low) {
            self.at_end(Side::Low)
        } else if point >= self.mesh.end(Side::High) {
            self.at_end(Side::High)
        } else {
            let panel = self.mesh.locate(point);
            self.on_panel(panel, self.mesh.place(panel, point))
        }
    }

    pub fn at_end(&self, side: Side) -> V {
        self.at_edge(self.mesh.outer_panel(side), side)
    }

    pub fn at_edge(&self, panel: usize, side: Side) -> V {
        let pairs = self.coefficients[unknowns_on::<T>(panel)].chunks_exact(2).rev();
        let [even, odd] =
            pairs.fold([V::zero(); 2], |[even, odd], pair| [even + pair[0], odd + pair[1]]);
        side.pick(even - odd, even + odd)
    }

    /// The largest modulus on some `panels`, at their nodes and their ends.
    pub fn height(&self, panels: Range<usize>) -> T {
        let at_nodes = max_modulus(&self.values[unknowns_over::<T>(&panels)]);
        let ends =
            panels.flat_map(|panel| Side::BOTH.map(|side| self.at_edge(panel, side).modulus()));
        ends.fold(at_nodes, T::larger)
    }

    pub fn integral_on(&self, panel: usize) -> V {
        self.coefficients[unknowns_on::<T>(panel).start] * self.mesh.width(panel)
    }

    /// Whether the function falls toward an open end clearly faster than 1/x does.
    pub fn is_integrable_toward(&self, side: Side) -> bool {
        let anchor = self.mesh.outer_anchor(side);
        let nearer = self.at(Point::new(anchor + (self.mesh.end(side).x - anchor) * T::of(NEARER)));
        self.at_end(side).modulus() * T::of(INTEGRABLE_FALL) <= nearer.modulus()
    }

    /// The size of the two coefficients after a panel's last, if they go on falling as they have.
    pub fn truncation(&self, panel: usize) -> T {
        let pair = |back: usize| {
            self.coefficients[unknowns_on::<T>(panel).end - 2 * back..][..2]
                .iter()
                .fold(T::zero(), |sum, c| sum + c.modulus())
        };
        pair(1) * T::one().smaller((pair(1) / pair(2)).larger(pair(2) / pair(3)))
    }

    /// The largest modulus, as far as the nodes and the ends show it.
    pub fn largest(&self) -> T {
        max_modulus(&self.values)
            .larger(self.at_end(Side::Low).modulus())
            .larger(self.at_end(Side::High).modulus())
    }

    /// The largest difference from `other` at this function's nodes, on the panels that count.
    pub fn distance(
        &self,
        element: &Element<T>,
        other: &Self,
        counts: impl Fn(usize) -> bool,
    ) -> T {
        let on_panel = |panel: usize| {
            let others = other.on_nodes_of(element, &self.mesh, panel);
            let pairs = self.panel_values(panel).iter().zip(others);
            pairs.fold(T::zero(), |max, (&own, other)| max.larger((own - other).modulus()))
        };
        (0..self.mesh.panels())
            .filter(|&panel| counts(panel))
            .map(on_panel)
            .fold(T::zero(), T::larger)
    }

    /// The values at the nodes of a `panel` of another `mesh`.
    pub fn on_nodes_of(&self, element: &Element<T>, mesh: &Mesh<T>, panel: usize) -> Lanes<V> {
        let own = self.mesh.locate(mesh.edges[panel]);
        let [low, high] = Side::BOTH.map(|side| self.mesh.place(own, mesh.edge(panel, side)));
        if mesh.edges[panel] < self.mesh.edges[own]
            || mesh.edges[panel + 1] > self.mesh.edges[own + 1]
        {
            let at_node = |q: usize| element.nodes.get(q).map(|&s| self.at(mesh.point(panel, s)));
            return std::array::from_fn(|q| at_node(q).unwrap_or(V::zero()));
        }
        let (mut places, middle, radius) =
            (zeros(), midpoint(low, high), (high - low) * T::of(0.5));
        places.iter_mut().zip(&element.nodes).for_each(|(place, &s)| *place = middle + radius * s);
        element.evaluate(&self.coefficients[unknowns_on::<T>(own)], &places)
    }

    /// The function of −x.
    pub fn mirrored(&self) -> Self {
        let turned = |(k, &c): (usize, &V)| if k % 2 == 0 { c } else { -c };
        let coefficients = self
            .coefficients
            .chunks(order::<T>())
            .rev()
            .flat_map(|series| series.iter().enumerate().map(turned))
            .collect();
        Self {
            mesh: self.mesh.mirrored(),
            values: self.values.iter().rev().copied().collect(),
            coefficients,
        }
    }

    pub fn map<W: Scalar<T>>(&self, linear: impl Fn(V) -> W) -> Polynomials<T, W> {
        let map = |list: &[V]| list.iter().map(|&v| linear(v)).collect();
        Polynomials {
            mesh: self.mesh.clone(),
            values: map(&self.values),
            coefficients: map(&self.coefficients),
        }
    }
}

/// Writes the values of some `functions` on one mesh: all of them at the first of the `points`, then at the next, and so on.
/// Beyond the mesh, each keeps its last value.
pub(crate) fn values_at<T: Real, V: Scalar<T>>(
    element: &Element<T>,
    functions: &[Polynomials<T, V>],
    points: &[T],
    values: &mut [V],
) {
    let (mesh, mut done) = (&functions[0].mesh, 0);
    while let Some(&first) = points.get(done) {
        let panel = mesh.locate(Point::new(first));
        let (low, high) = (mesh.edges[panel].x, mesh.edges[panel + 1].x);
        let others = points[done + 1..].iter().take(order::<T>() - 1);
        let count = 1 + others.take_while(|&&t| low < t && t < high).count();
        let mut places = zeros();
        for (place, &t) in places.iter_mut().zip(&points[done..done + count]) {
            *place = mesh.place(panel, Point::new(t)).larger(-T::one()).smaller(T::one());
        }
        for (j, u) in functions.iter().enumerate() {
            let slots = values[done * functions.len() + j..].iter_mut().step_by(functions.len());
            if count == 1 {
                slots.take(1).for_each(|slot| *slot = u.on_panel(panel, places[0]));
            } else {
                let own = element.evaluate(&u.coefficients[unknowns_on::<T>(panel)], &places);
                slots.zip(&own[..count]).for_each(|(slot, &value)| *slot = value);
            }
        }
        done += count;
    }
}

/// Points at which many functions on one mesh are to be taken: each one's panel, and the Legendre polynomials there.
pub(crate) struct Stations<T>(Vec<(usize, Lanes<T>)>);

impl<T: Real> Stations<T> {
    /// A point beyond the `mesh` stands for its nearer end.
    pub fn new(mesh: &Mesh<T>, points: &[Point<T>]) -> Self {
        let station = |&point: &Point<T>| {
            let panel = mesh.locate(point);
            (panel, legendre(mesh.place(panel, point).larger(-T::one()).smaller(T::one())))
        };
        Self(points.iter().map(station).collect())
    }

    pub fn values<V: Scalar<T>>(&self, u: &Polynomials<T, V>) -> Vec<V> {
        let value = |(panel, heights): &(usize, Lanes<T>)| {
            u.coefficients[unknowns_on::<T>(*panel)]
                .iter()
                .zip(heights)
                .fold(V::zero(), |sum, (&c, &height)| sum + c * height)
        };
        self.0.iter().map(value).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::super::OpenEnds;
    use super::*;

    fn interpolant(mesh: Mesh<f64>, f: impl Fn(f64) -> f64) -> Polynomials<f64, f64> {
        let element = Element::get();
        let values = mesh.nodes(element).map(|node| f(node.x)).collect();
        Polynomials::new(element, mesh, values)
    }

    #[test]
    fn a_tail_is_integrable_from_about_the_power_minus_1_3() {
        let mesh = Mesh::new((0.0, f64::INFINITY), []).halved(|_| false, OpenEnds::Grow);
        let tail = |power: f64| interpolant(mesh.clone(), |x| x.powf(power));
        assert!(
            tail(-1.32).is_integrable_toward(Side::High)
                && !tail(-1.27).is_integrable_toward(Side::High)
        );
    }

    #[test]
    fn the_truncation_is_near_the_error_of_an_analytic_function() {
        let u = interpolant(Mesh::new((0.0, 1.0), []), |x| 1.0 / (x + 0.2));
        assert!((0.3..3.0).contains(&(u.truncation(0) / (u.at_end(Side::Low) - 5.0).abs())));
    }
}
