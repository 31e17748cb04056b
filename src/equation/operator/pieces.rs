//! Gauss rules on the parts of a row: each lies on one panel, and sees a smooth kernel.

use crate::approx::{Element, Lanes, Mesh, Point, Room, order, unknowns_on, zeros};
use crate::equation::problem::Singularity;
use crate::error::Result;
use crate::real::{Order, Real, ulp};
use crate::sum::vectorized;

/// On a piece, the distance from a singular point changes by at most this factor. The Gauss rule
/// then integrates any power of it to rounding.
const GRADING: f64 = 4.0;
/// The product rule has half the degree of the others, so grading goes on to pieces this many times
/// shorter than the interval: one step, and no more through rounding.
const SHORTENING: f64 = 1.5 * GRADING;
/// Grading toward a singular origin stops this many roundings of the interval from it.
const CLOSEST_ROUNDINGS: f64 = 256.0;
/// It also stops this many spacings of the type's numbers from it, before the nodes run together.
const CLOSEST_SPACINGS: f64 = 16.0;
/// A last piece may span this much more than [`GRADING`], so that rounding leaves no sliver.
const LAST_PIECE_SLACK: f64 = 1.001;

/// An interval's lower and upper end.
pub(super) type Ends<T> = [Point<T>; 2];

/// What becomes of the part next to an origin, once grading has stopped.
#[derive(Clone, Copy, PartialEq)]
enum Innermost {
    Visited,
    Skipped,
}

/// A Gauss rule on one panel, or on a part of it.
pub(crate) struct Piece<'r, T> {
    pub panel: usize,
    pub points: &'r [T],
    /// The singular factor is part of these.
    pub weights: &'r [T],
    pub radius: T,
    /// Where the points lie on the panel, unless they are its own nodes.
    pub places: Option<&'r Lanes<T>>,
    /// Whether the points are those of the mesh's rule to the last bit, so that samples there can be used again.
    pub is_sampled: bool,
}

type Visitor<'v, T> = dyn FnMut(&Piece<'_, T>) -> Result<()> + 'v;

/// Lays rules on intervals, for the rows of one operator.
pub(crate) struct Layer<T: 'static> {
    pub element: &'static Element<T>,
    factor: Option<Singularity<T>>,
    /// The product rule for the factor on [0, 1], on the element's nodes.
    product_weights: Lanes<T>,
}

impl<T: Real> Layer<T> {
    pub fn new(factor: Option<Singularity<T>>) -> Self {
        let element = Element::get();
        if factor.is_none() {
            return Self { element, factor, product_weights: zeros() };
        }
        // The integrals of the factor against the shifted Legendre polynomials.
        let mut moments = zeros();
        for n in 0..order::<T>() {
            let k = T::from_count(n);
            moments[n] = match factor {
                Some(Singularity::Power(alpha)) if n == 0 => (T::one() - alpha).recip(),
                Some(Singularity::Power(alpha)) => {
                    moments[n - 1] * (T::one() - alpha - k) / (T::one() - alpha + k)
                }
                _ if n == 0 => -T::one(),
                _ => T::of(if n % 2 == 0 { -1.0 } else { 1.0 }) / (k * (k + T::one())),
            };
        }
        let mut product_weights = zeros();
        element.add_weights(&moments, &mut product_weights);
        Self { element, factor, product_weights }
    }

    /// Visits the pieces of an interval, in the row of `target`. The kernel is smooth there, in the
    /// logarithm of the distance from `origin` if that is given.
    pub fn cover(
        &self,
        mesh: &Mesh<T>,
        [low, high]: Ends<T>,
        origin: Option<Point<T>>,
        target: Point<T>,
        visit: &mut Visitor<'_, T>,
    ) -> Result<()> {
        for panel in (mesh.locate(low)..mesh.panels()).take_while(|&panel| mesh.edges[panel] < high)
        {
            let (start, end) = (mesh.edges[panel], mesh.edges[panel + 1]);
            let (start, end) =
                (if start > low { start } else { low }, if end < high { end } else { high });
            if origin.is_none()
                && [start, end] == mesh.edges[panel..panel + 2]
                && self.on_nodes(mesh, panel, target, visit)?
            {
                continue;
            }
            let is_cut = self.factor.is_some() && start < target && target < end;
            let cut = if is_cut { target } else { start };
            for ends in [[start, cut], [cut, end]].into_iter().filter(|ends| ends[0] < ends[1]) {
                self.cover_panel(mesh, panel, ends, origin, target, visit)?;
            }
        }
        Ok(())
    }

    /// Visits a whole `panel` with its own nodes, and says so, unless it is too narrow or too near a singular factor.
    #[inline(always)]
    fn on_nodes(
        &self,
        mesh: &Mesh<T>,
        panel: usize,
        target: Point<T>,
        visit: &mut Visitor<'_, T>,
    ) -> Result<bool> {
        if !mesh.has_room(panel, Room::Plenty) {
            return Ok(false);
        }
        let (rule, own, radius) =
            (mesh.rule(self.element), unknowns_on::<T>(panel), mesh.width(panel) * T::of(0.5));
        let (points, weights) = (&rule.nodes[own.clone()], &rule.weights[own]);
        let piece = Piece { panel, points, weights, radius, places: None, is_sampled: true };
        let Some(factor) = self.factor else { return visit(&piece).map(|()| true) };
        let (above, below) = (mesh.edges[panel].minus(target), target.minus(mesh.edges[panel + 1]));
        let (gap, sign) = if above > below { (above, T::one()) } else { (below, -T::one()) };
        if gap * T::of(GRADING - 1.0) < radius + radius {
            return Ok(false);
        }
        let mut weights = zeros();
        vectorized(
            #[inline(always)]
            || {
                let distances = self.element.nodes[..order::<T>()]
                    .iter()
                    .map(|&s| gap + radius * (T::one() + sign * s));
                weights.iter_mut().zip(distances).for_each(|(weight, distance)| *weight = distance);
                factor.apply(&mut weights[..order::<T>()]);
                weights.iter_mut().zip(piece.weights).for_each(|(weight, &plain)| *weight *= plain);
            },
        );
        visit(&Piece { weights: &weights[..order::<T>()], ..piece }).map(|()| true)
    }

    #[inline(always)]
    fn cover_panel(
        &self,
        mesh: &Mesh<T>,
        panel: usize,
        ends: Ends<T>,
        origin: Option<Point<T>>,
        target: Point<T>,
        visit: &mut Visitor<'_, T>,
    ) -> Result<()> {
        let mut plain = |ends: Ends<T>| self.piece(mesh, panel, ends, target, visit);
        let mut beside_target = |ends: Ends<T>| match self.factor {
            None => plain(ends),
            Some(_) => graded(
                ends,
                target,
                ends[1].minus(ends[0]) / T::of(SHORTENING),
                Innermost::Visited,
                &mut plain,
            ),
        };
        let Some(origin) = origin else { return beside_target(ends) };
        let closest = (ends[1].minus(ends[0]) * T::epsilon() * T::of(CLOSEST_ROUNDINGS))
            .larger(T::of(CLOSEST_SPACINGS) * ulp(origin.x));
        // Next to a singular origin the kernel cannot be sampled, and the survey's value stands in.
        let innermost = if self.factor.is_some() && origin == target {
            Innermost::Visited
        } else {
            Innermost::Skipped
        };
        graded(ends, origin, closest, innermost, &mut beside_target)
    }

    #[inline(always)]
    fn piece(
        &self,
        mesh: &Mesh<T>,
        panel: usize,
        [low, high]: Ends<T>,
        target: Point<T>,
        visit: &mut Visitor<'_, T>,
    ) -> Result<()> {
        let (count, element) = (order::<T>(), &self.element);
        let radius = high.minus(low) * T::of(0.5);
        let center = low.plus(radius);
        let (mut points, mut weights, mut places) = (zeros(), zeros(), None);
        // Rounding must not put a point on the diagonal, across it, or on a limit.
        let is_above = low >= target;
        let inside = |limit: T, inward: T| {
            if limit.is_finite() { limit + inward * ulp(limit) } else { limit }
        };
        let (first, last) = (inside(mesh.range.0, T::one()), inside(mesh.range.1, -T::one()));
        let (least, most) = if is_above {
            (target.x + ulp(target.x), last)
        } else if high <= target {
            (first, target.x - ulp(target.x))
        } else {
            (first, last)
        };
        let (least, most) = (least.smaller(mesh.range.1), most.larger(mesh.range.0));
        for (q, (&s, &w)) in element.nodes[..count].iter().zip(&element.weights).enumerate() {
            points[q] = center.rounded_plus(radius * s).larger(least).smaller(most);
            weights[q] = radius * w;
        }
        if [low, high] != [mesh.edges[panel], mesh.edges[panel + 1]] {
            let (middle, scale) =
                (mesh.place(panel, center), (radius + radius) / mesh.width(panel));
            let places = places.insert(zeros());
            places
                .iter_mut()
                .zip(&element.nodes[..count])
                .for_each(|(place, &s)| *place = middle + scale * s);
        }
        if let Some(factor) = self.factor {
            let gap = if is_above { low.minus(target) } else { target.minus(high) };
            for (q, weight) in weights[..count].iter_mut().enumerate() {
                let outward = if is_above { q } else { count - 1 - q };
                let length = radius + radius;
                *weight = match factor {
                    _ if gap > T::zero() => {
                        *weight * factor.at(gap + radius * (T::one() + element.nodes[outward]))
                    }
                    Singularity::Log => {
                        length * self.product_weights[outward] + *weight * length.ln()
                    }
                    Singularity::Power(_) => {
                        length * factor.at(length) * self.product_weights[outward]
                    }
                };
            }
        }
        let (points, weights) = (&points[..count], &weights[..count]);
        visit(&Piece { panel, points, weights, radius, places: places.as_ref(), is_sampled: false })
    }
}

/// Visits parts of an interval that shrink toward an `origin` outside it or at an end. If it is at
/// an end, they stop once they are within `closest`.
fn graded<T: Real>(
    ends: Ends<T>,
    origin: Point<T>,
    closest: T,
    innermost: Innermost,
    visit: &mut dyn FnMut(Ends<T>) -> Result<()>,
) -> Result<()> {
    let is_above = ends[0] >= origin;
    let [inner, mut outer] = if is_above { ends } else { [ends[1], ends[0]] };
    let (near, mut far) = (inner.minus(origin), outer.minus(origin));
    let stop = if near.is_zero() { closest } else { near.abs() * T::of(LAST_PIECE_SLACK) };
    let mut visit = |a, b| visit(if is_above { [a, b] } else { [b, a] });
    while (far / T::of(GRADING)).abs() > stop {
        far /= T::of(GRADING);
        let next = origin.plus(far);
        visit(next, std::mem::replace(&mut outer, next))?;
    }
    if innermost == Innermost::Visited || !near.is_zero() { visit(inner, outer) } else { Ok(()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The pieces' rule on [0, 1], applied to `f`, and their number.
    fn integral(
        factor: Option<Singularity<f64>>,
        origin: Option<f64>,
        f: impl Fn(f64) -> f64,
    ) -> (f64, usize) {
        let (mut sum, mut count) = (0.0, 0);
        let mut visit = |piece: &Piece<'_, f64>| {
            sum += (0..order::<f64>()).map(|q| piece.weights[q] * f(piece.points[q])).sum::<f64>();
            count += 1;
            Ok(())
        };
        let (mesh, ends) = (Mesh::new((0.0, 1.0), []), [0.0, 1.0].map(Point::new));
        Layer::new(factor).cover(&mesh, ends, origin.map(Point::new), ends[0], &mut visit).unwrap();
        (sum, count)
    }

    #[test]
    fn graded_pieces_integrate_a_power_to_rounding() {
        let (sum, count) = integral(None, Some(-1.0 / 255.0), |t| (t + 1.0 / 255.0).powi(-2));
        assert!((sum / (255.0 * 255.0 / 256.0) - 1.0).abs() < 1e-13 && count == 4, "{sum}");
        assert!((integral(None, Some(0.0), |_| 1.0).0 - 1.0).abs() < 1100.0 * f64::EPSILON);
    }

    #[test]
    fn a_declared_factor_takes_one_short_piece_and_one_plain() {
        let (sum, count) = integral(Some(Singularity::Power(0.5)), None, |t| t.powi(20));
        assert!((sum * 20.5 - 1.0).abs() < 1e-14 && count == 2);
    }
}
