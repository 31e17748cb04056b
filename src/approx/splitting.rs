//! Making a finer mesh.

use super::mesh::{Bearing, Mesh, Room, narrowest_at};
use super::point::Point;
use crate::real::{Order, Real};
use crate::side::{Side, Sides};

/// The most panels that one refinement lays toward a singular point.
const MOST_LEVELS: usize = 8;
/// Each is this share of the one before. A polynomial of degree 15 then follows any power to 10⁻⁸.
const GRADING: f64 = 0.25;
/// Beside a nearby pole, each halving divides the error by about this, as in Love's equation. No more halvings than the next
/// are made at once. Tuned.
const HALVING_GAIN: f64 = 1e3;
const MOST_HALVINGS: usize = 3;
/// A panel at an anchor shows a singularity if its error is this many times its neighbour's. Tuned.
const STANDING_OUT: f64 = 8.0;
/// A panel whose edges' distances from an anchor are in more than this ratio is a graded one.
const GRADED_RATIO: f64 = 3.0;
/// An open end that grows gets two panels, out to these multiples of its distance.
const GROWTH: [f64; 2] = [1.0 / GRADING, 1.0 / (GRADING * GRADING)];

/// Where the error of a solution lies: on each panel, and beyond each end of the mesh.
#[derive(Clone, Debug)]
pub(crate) struct Indicators<T> {
    pub panels: Vec<T>,
    pub beyond: Sides<T>,
}

impl<T: Real> Indicators<T> {
    pub fn all(&self) -> impl Iterator<Item = T> {
        self.panels.iter().chain(self.beyond.iter()).copied()
    }

    /// Raises each to the `other`'s, times a `weight`.
    pub fn raise_to(&mut self, other: &Self, weight: T) {
        self.panels
            .iter_mut()
            .zip(&other.panels)
            .for_each(|(own, &other)| *own = own.larger(other * weight));
        self.beyond = Sides::from_fn(|side| self.beyond[side].larger(other.beyond[side] * weight));
    }

    pub fn largest(&self) -> T {
        self.all().fold(T::zero(), T::larger)
    }
}

/// What becomes of the open ends when panels are halved.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum OpenEnds {
    Stay,
    Grow,
}

impl<T: Real> Mesh<T> {
    /// The mesh with the `marked` panels halved.
    pub fn halved(&self, marked: impl Fn(usize) -> bool, ends: OpenEnds) -> Self {
        let split = |panel| {
            Vec::from_iter((marked(panel) && self.can_split(panel)).then(|| self.middle(panel)))
        };
        self.rebuilt(&split, &|_| ends == OpenEnds::Grow)
    }

    /// The mesh with each panel cut into so many equal `parts`, if it has room.
    pub fn divided(&self, parts: usize) -> Self {
        self.cut_evenly(&|_| parts)
    }

    /// The same, into the fewest parts that are no wider than this `share` of the first mesh.
    pub fn no_wider_than(&self, share: T) -> Self {
        // The slack keeps a panel of just that width whole.
        let parts =
            |panel: usize| (self.width(panel) / self.extent / share).as_f64() * (1.0 - 1e-3);
        self.cut_evenly(&|panel| parts(panel).ceil() as usize)
    }

    fn cut_evenly(&self, parts_of: &dyn Fn(usize) -> usize) -> Self {
        let split = |panel: usize| {
            let parts = parts_of(panel);
            let place = |part: usize| T::from_count(2 * part) / T::from_count(parts) - T::one();
            let has_room = self.width(panel)
                >= T::from_count(parts)
                    * narrowest_at(self.edges[panel].x.abs().larger(self.edges[panel + 1].x.abs()));
            let inner = 1..if has_room { parts } else { 1 };
            Vec::from_iter(inner.map(|part| Point::new(self.point(panel, place(part)).x)))
        };
        self.rebuilt(&split, &|_| false)
    }

    /// The mesh with those of the increasing `more` edges that leave no panel too narrow. They may carry an open end further out.
    pub fn with_more_edges(&self, more: &[Point<T>]) -> Self {
        let is_apart = |low: Point<T>, high: Point<T>| {
            let farthest = low.x.abs().larger(high.x.abs());
            let anchors = &self.anchors()
                [self.anchors().partition_point(|&anchor| anchor < low.x).saturating_sub(1)..];
            let is_graded = anchors
                .iter()
                .take(3)
                .any(|&anchor| (anchor - low.x).abs() <= narrowest_at(anchor));
            high.minus(low)
                >= if is_graded { self.narrowest(farthest) } else { narrowest_at(farthest) }
        };
        let (mut edges, mut own) = (Vec::new(), self.edges.iter().copied().peekable());
        for &edge in more
            .iter()
            .filter(|&&edge| Point::new(self.range.0) < edge && edge < Point::new(self.range.1))
        {
            edges.extend(std::iter::from_fn(|| own.next_if(|&own| own <= edge)));
            if edges.last().is_none_or(|&last| is_apart(last, edge))
                && own.peek().is_none_or(|&next| is_apart(edge, next))
            {
                edges.push(edge);
            }
        }
        edges.extend(own);
        self.with_edges(edges)
    }

    /// The mesh refined wherever the error is above `threshold`.
    pub fn refined(&self, indicators: &Indicators<T>, threshold: T) -> Self {
        let split = |panel: usize| {
            if !(indicators.panels[panel] > threshold && self.can_split(panel)) {
                return Vec::new();
            }
            let graded = if self.looks_singular(panel, &indicators.panels) {
                self.graded(panel, indicators.panels[panel] / threshold)
            } else {
                Vec::new()
            };
            if graded.is_empty() { vec![self.middle(panel)] } else { graded }
        };
        self.rebuilt(&split, &|side| indicators.beyond[side] > threshold)
    }

    /// Whether a panel is at an anchor, and has a much larger error than its neighbour.
    fn looks_singular(&self, panel: usize, errors: &[T]) -> bool {
        let Bearing { near, far, .. } = self.bearing(panel);
        let neighbor = errors.get(if far > T::zero() { panel + 1 } else { panel.wrapping_sub(1) });
        near.is_zero() && neighbor.is_some_and(|&error| error * T::of(STANDING_OUT) < errors[panel])
    }

    /// Increasing points that close in on a panel's anchor. They double the depth of the grading. If there is
    /// none yet, they are the halvings that take this `excess` off the error of an analytic function.
    fn graded(&self, panel: usize, excess: T) -> Vec<Point<T>> {
        let Bearing { anchor, far, .. } = self.bearing(panel);
        let halvings = (self.extent / far.abs()).log2().as_f64() as usize;
        let (levels, ratio) = match halvings / 2 {
            0 => ((excess.as_f64().log(HALVING_GAIN).ceil() as usize).min(MOST_HALVINGS), 0.5),
            levels => (levels.min(MOST_LEVELS), GRADING),
        };
        let mut points: Vec<_> = (1..=levels)
            .map(|level| far * T::of(ratio.powi(level as i32)))
            .filter(|offset| offset.abs() >= self.narrowest(anchor.x))
            .map(|offset| anchor.plus(offset))
            .collect();
        if far > T::zero() {
            points.reverse();
        }
        points
    }

    /// The point that halves a panel: in the logarithm of the distance, if it is a graded one.
    fn middle(&self, panel: usize) -> Point<T> {
        let Bearing { anchor, near, far } = self.bearing(panel);
        let middle = if !near.is_zero() && far / near > T::of(GRADED_RATIO) {
            anchor.plus(near * (far / near).sqrt())
        } else {
            self.point(panel, T::zero())
        };
        self.rounded(panel, middle, Room::Whole)
    }

    /// The mesh with the new edges of each panel's `split`, and more at each open end that `grows`.
    fn rebuilt(
        &self,
        split: &dyn Fn(usize) -> Vec<Point<T>>,
        grows: &dyn Fn(Side) -> bool,
    ) -> Self {
        let outward = |side: Side| {
            let Bearing { anchor, far, .. } = self.bearing(self.outer_panel(side));
            if grows(side) && self.is_open(side) && far.abs() < T::max_value().sqrt() {
                GROWTH.map(|times| Point::new(anchor.x + far * T::of(times))).to_vec()
            } else {
                Vec::new()
            }
        };
        let mut edges = outward(Side::Low);
        edges.reverse();
        for panel in 0..self.panels() {
            edges.push(self.edges[panel]);
            edges.extend(split(panel));
        }
        edges.push(self.end(Side::High));
        edges.extend(outward(Side::High));
        self.with_edges(edges)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mesh(edges: &[f64]) -> Mesh<f64> {
        Mesh::new((0.0, 1.0), []).with_edges(edges.iter().map(|&x| Point::new(x)).collect())
    }

    fn edges(mesh: &Mesh<f64>) -> Vec<f64> {
        mesh.edges.iter().map(|edge| edge.x).collect()
    }

    #[test]
    fn a_panel_that_stands_out_at_an_anchor_is_graded_twice_as_deep() {
        let refined = |first: f64, error: f64| {
            let indicators = Indicators { panels: vec![error, 1.0], beyond: Sides::both(0.0) };
            edges(&mesh(&[0.0, first, 1.0]).refined(&indicators, 1.0))
        };
        assert_eq!(refined(0.0625, 8.1), [0.0, 1.0 / 256.0, 1.0 / 64.0, 0.0625, 1.0]);
        assert_eq!(refined(0.0625, 7.9), [0.0, 1.0 / 32.0, 0.0625, 1.0]);
        assert_eq!(refined(1e-20, 8.1).len(), 3 + MOST_LEVELS);
    }

    #[test]
    fn a_graded_panel_is_halved_in_the_logarithm() {
        let graded = mesh(&[0.0, 0.0625, 0.25, 0.5, 1.0]);
        assert_eq!([graded.middle(1).x, graded.middle(2).x], [0.125, 0.375]);
    }

    #[test]
    fn only_an_open_end_grows() {
        let half_line = Mesh::new((0.0, f64::INFINITY), []);
        assert_eq!(edges(&half_line.halved(|_| false, OpenEnds::Grow)), [0.0, 1.0, 4.0, 16.0]);
        assert_eq!(edges(&half_line.halved(|_| true, OpenEnds::Stay)), [0.0, 0.5, 1.0]);
    }
}
