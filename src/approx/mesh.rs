//! The panels that a solution lives on.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::element::{Element, order, panel_of, unknowns_on};
use super::point::Point;
use crate::real::{Order, Real, compare, ulp};
use crate::side::{Side, Sides};

/// Nodes stay distinct, and near their places, on a panel that holds this many of the type's numbers.
const NARROWEST: f64 = 512.0;
/// A panel within this many widths of an anchor may be split below the spacing of numbers.
const NEAR_ANCHOR: f64 = 4.0;
/// Beyond an open end, the equation is tested at these multiples of the end's distance. Tuned.
const FAR_MULTIPLES: [f64; 5] = [1.5, 3.0, 10.0, 100.0, 1e4];

/// An open end lies at least this power of ε of its place from its anchor, so that the panel can be split.
const LEAST_REACH_POWER: f64 = 0.7;

/// A jump's place is known to a rounding or two. A point this many spacings from it is on one side.
pub(crate) const SPACINGS_PAST_A_JUMP: f64 = 4.0;
/// A point that stands for an edge stays within this share of the panel, which is well before the first node.
const MOST_INSET: f64 = 1e-3;

/// What a panel may hold enough of the type's numbers for.
#[derive(Clone, Copy)]
pub(crate) enum Room {
    /// For its nodes to be rounded to numbers. A half of the narrowest panel still has that.
    RoundedNodes,
    /// To be a panel whose edges are numbers.
    Whole,
    /// To be two such panels.
    Halves,
    /// To have too many numbers to tabulate a function on.
    Plenty,
}

#[derive(Clone, Debug)]
pub(crate) struct Mesh<T> {
    pub edges: Vec<Point<T>>,
    /// The range of the equation. Beyond the edges, a solution keeps its last value.
    pub range: (T, T),
    /// In increasing order.
    anchors: Arc<[T]>,
    /// At which ends it is a window of a mesh that goes on.
    pub is_cut: Sides<bool>,
    /// Whether panels at an anchor may be narrower than the spacing of numbers there.
    pub goes_below_rounding: bool,
    /// The width of the first mesh.
    pub extent: T,
    /// The same, or the width of a small part in which the kernel lives.
    pub detail: T,
    rule: OnceLock<MeshRule<T>>,
}

/// The rounded nodes and the weights of all panels.
#[derive(Clone, Debug)]
pub(crate) struct MeshRule<T> {
    pub nodes: Vec<T>,
    pub weights: Vec<T>,
    /// For each panel, the two points of [`just_inside_ends`].
    pub ends: Vec<T>,
}

/// Where a panel lies from its nearest anchor. The distances are negative below the anchor.
#[derive(Clone, Copy)]
pub(super) struct Bearing<T> {
    pub anchor: Point<T>,
    pub near: T,
    pub far: T,
}

/// The narrowest panel near `x` whose edges are numbers.
pub(crate) fn narrowest_at<T: Real>(x: T) -> T {
    T::of(NARROWEST) * ulp(x)
}

/// The points that stand for the `ends` of an interval, where a function may jump or have no value.
#[inline]
pub(crate) fn just_inside_ends<T: Real>([low, high]: [Point<T>; 2]) -> [T; 2] {
    let width = high.minus(low);
    let inset = |x: T| {
        (T::of(SPACINGS_PAST_A_JUMP) * ulp(x.abs().larger(width)))
            .smaller(width * T::of(MOST_INSET))
    };
    [low.rounded_plus(inset(low.x)), high.rounded_plus(-inset(high.x))]
}

impl<T: Real> Mesh<T> {
    /// The coarsest mesh with edges at the `breaks`, which lie in the range.
    pub fn new(range: (T, T), breaks: impl IntoIterator<Item = T>) -> Self {
        Self::in_units(range, breaks, T::one())
    }

    /// The same, reaching one `unit` toward infinity.
    pub fn in_units(range: (T, T), breaks: impl IntoIterator<Item = T>, unit: T) -> Self {
        let mut inner: Vec<T> = breaks
            .into_iter()
            .chain((!range.0.is_finite() && !range.1.is_finite()).then_some(T::zero()))
            .collect();
        inner.sort_by(|&a, &b| compare(a, b));
        let is_apart = |a: T, b: T| b - a >= narrowest_at(a.abs().smaller(b.abs()));
        let mut anchors: Vec<T> = Vec::from_iter(range.0.is_finite().then_some(range.0));
        for x in inner {
            if anchors.last().is_none_or(|&last| is_apart(last, x)) && is_apart(x, range.1) {
                anchors.push(x);
            }
        }
        anchors.extend(range.1.is_finite().then_some(range.1));
        let (first, last) = (anchors[0], anchors[anchors.len() - 1]);
        let reach = |x: T| (x.abs() * T::epsilon().powf(T::of(LEAST_REACH_POWER))).larger(unit);
        let below = range.0.is_infinite().then(|| first - reach(first));
        let above = range.1.is_infinite().then(|| last + reach(last));
        let edges: Vec<_> =
            below.into_iter().chain(anchors.iter().copied()).chain(above).map(Point::new).collect();
        let extent = edges[edges.len() - 1].minus(edges[0]);
        Self {
            extent,
            detail: extent,
            edges,
            range,
            anchors: anchors.into(),
            is_cut: Sides::both(false),
            goes_below_rounding: false,
            rule: OnceLock::new(),
        }
    }

    pub fn with_edges(&self, edges: Vec<Point<T>>) -> Self {
        Self { edges, anchors: self.anchors.clone(), rule: OnceLock::new(), ..*self }
    }

    /// The mesh in −x. Its range is what it covers.
    pub fn mirrored(&self) -> Self {
        let edges: Vec<_> = self.edges.iter().rev().map(|edge| edge.mirrored()).collect();
        let (range, anchors) = (
            (edges[0].x, edges[edges.len() - 1].x),
            self.anchors.iter().rev().map(|&x| -x).collect(),
        );
        Self { range, anchors, ..self.with_edges(edges) }
    }

    /// These `panels` by themselves. A row on them has nothing of the others.
    pub fn window(&self, panels: Range<usize>) -> Self {
        let is_cut = Sides::new(
            self.is_cut.low || panels.start > 0,
            self.is_cut.high || panels.end < self.panels(),
        );
        Self { is_cut, ..self.with_edges(self.edges[panels.start..=panels.end].to_vec()) }
    }

    /// Keeps the first `panels`, and then adds one up to `edge` if that is given.
    pub fn continue_to(&mut self, panels: usize, edge: Option<Point<T>>) {
        self.edges.truncate(panels + 1);
        self.edges.extend(edge);
        self.rule.take();
    }

    pub fn rule(&self, element: &Element<T>) -> &MeshRule<T> {
        self.rule.get_or_init(|| {
            let (mut nodes, mut weights) =
                (Vec::with_capacity(self.unknowns()), Vec::with_capacity(self.unknowns()));
            for panel in 0..self.panels() {
                let radius = self.width(panel) * T::of(0.5);
                let (low, high) = element.nodes.split_at(order::<T>() / 2);
                nodes.extend(
                    low.iter().map(|&s| self.edges[panel].rounded_plus((s + T::one()) * radius)),
                );
                nodes.extend(
                    high.iter()
                        .map(|&s| self.edges[panel + 1].rounded_plus((s - T::one()) * radius)),
                );
                weights.extend(element.weights.iter().map(|&weight| radius * weight));
            }
            let ends = self.edges.windows(2).flat_map(|ends| just_inside_ends([ends[0], ends[1]]));
            MeshRule { nodes, weights, ends: ends.collect() }
        })
    }

    pub fn anchors(&self) -> &[T] {
        &self.anchors
    }

    pub fn outer_anchor(&self, side: Side) -> T {
        self.anchors[side.pick(0, self.anchors.len() - 1)]
    }

    /// The anchors next below and next above a panel.
    pub fn anchors_around(&self, panel: usize) -> Sides<Option<T>> {
        let next = self.anchors.partition_point(|&anchor| Point::new(anchor) <= self.edges[panel]);
        Sides::new(self.anchors[..next].last().copied(), self.anchors.get(next).copied())
    }

    pub fn panels(&self) -> usize {
        self.edges.len() - 1
    }

    pub fn outer_panel(&self, side: Side) -> usize {
        side.pick(0, self.panels() - 1)
    }

    pub fn unknowns(&self) -> usize {
        unknowns_on::<T>(self.panels()).start
    }

    pub fn width(&self, panel: usize) -> T {
        self.edges[panel + 1].minus(self.edges[panel])
    }

    pub fn edge(&self, panel: usize, side: Side) -> Point<T> {
        self.edges[side.pick(panel, panel + 1)]
    }

    /// The first or the last edge.
    pub fn end(&self, side: Side) -> Point<T> {
        self.edges[side.pick(0, self.panels())]
    }

    pub fn limit(&self, side: Side) -> T {
        side.pick(self.range.0, self.range.1)
    }

    pub fn is_open(&self, side: Side) -> bool {
        self.limit(side).is_infinite() && !self.is_cut[side]
    }

    pub fn open_sides(&self) -> impl Iterator<Item = Side> {
        Side::BOTH.into_iter().filter(|&side| self.is_open(side))
    }

    pub fn is_finite(&self) -> bool {
        self.open_sides().next().is_none()
    }

    /// The panel that holds `point`, or the nearest one.
    pub fn locate(&self, point: Point<T>) -> usize {
        self.edges[1..self.panels()].partition_point(|&edge| edge <= point)
    }

    /// The place of `point` on a `panel`.
    pub fn place(&self, panel: usize, point: Point<T>) -> T {
        (point.minus(self.edges[panel]) + point.minus(self.edges[panel + 1])) / self.width(panel)
    }

    /// The point at the place `s`, measured from the nearer edge.
    pub fn point(&self, panel: usize, s: T) -> Point<T> {
        let side = if s > T::zero() { Side::High } else { Side::Low };
        let inset = s + T::one() - side.pick(T::zero(), T::of(2.0));
        self.edge(panel, side).plus(inset * self.width(panel) * T::of(0.5))
    }

    /// The node of unknown `i`.
    pub fn node(&self, element: &Element<T>, i: usize) -> Point<T> {
        self.point(panel_of::<T>(i), element.nodes[i % order::<T>()])
    }

    pub fn nodes(&self, element: &Element<T>) -> impl Iterator<Item = Point<T>> {
        (0..self.unknowns()).map(move |i| self.node(element, i))
    }

    pub fn weight(&self, element: &Element<T>, i: usize) -> T {
        self.width(panel_of::<T>(i)) * T::of(0.5) * element.weights[i % order::<T>()]
    }

    pub fn has_room(&self, panel: usize, room: Room) -> bool {
        let times = match room {
            Room::RoundedNodes => 0.5,
            Room::Whole => 1.0,
            Room::Halves => 2.0,
            Room::Plenty => 8.0,
        };
        let farthest = self.edges[panel].x.abs().larger(self.edges[panel + 1].x.abs());
        self.width(panel) >= T::of(times) * narrowest_at(farthest)
    }

    /// The `point` of a panel, rounded to a number if the panel has the `room`.
    pub fn rounded(&self, panel: usize, point: Point<T>, room: Room) -> Point<T> {
        if self.has_room(panel, room) { Point::new(point.x) } else { point }
    }

    /// A point of a panel that is clear of a jump at its edge, and at least this `share` of its width from it.
    pub fn just_inside(&self, panel: usize, side: Side, share: T) -> Point<T> {
        let (edge, width) = (self.edge(panel, side), self.width(panel));
        let inset = (T::of(SPACINGS_PAST_A_JUMP) * ulp(edge.x))
            .larger(width * T::epsilon() * T::epsilon())
            .smaller(width * T::of(MOST_INSET))
            .larger(width * share);
        self.rounded(panel, edge.plus(-side.outward::<T>() * inset), Room::RoundedNodes)
    }

    /// `x`, or a point a few numbers further into its `panel` if it is at an inner anchor, where a function may jump.
    pub fn clear_of_anchors(&self, panel: usize, x: T) -> T {
        if self.anchors.iter().all(|&anchor| anchor == self.range.0 || anchor == self.range.1) {
            return x;
        }
        let around = self.anchors_around(panel);
        let inner = |anchor: Option<T>| anchor.filter(|&x| self.range.0 < x && x < self.range.1);
        let inset = |anchor: T| T::of(SPACINGS_PAST_A_JUMP) * ulp(anchor);
        let x = inner(around.low).map_or(x, |anchor| x.larger(anchor + inset(anchor)));
        inner(around.high).map_or(x, |anchor| x.smaller(anchor - inset(anchor)))
    }

    pub(super) fn bearing(&self, panel: usize) -> Bearing<T> {
        let around = self.anchors_around(panel);
        let from = |side: Side| {
            let anchor = Point::new(around[side]?);
            let (near, far) = (self.edge(panel, side), self.edge(panel, side.opposite()));
            Some(Bearing { anchor, near: near.minus(anchor), far: far.minus(anchor) })
        };
        let bearings = Side::BOTH.into_iter().filter_map(from);
        let nearest = bearings.reduce(|a, b| if b.near.abs() < a.near.abs() { b } else { a });
        nearest.unwrap_or(Bearing {
            anchor: self.edges[panel],
            near: T::zero(),
            far: self.width(panel),
        })
    }

    /// The narrowest that a panel at `anchor` may be. Its weights stay clear of underflow.
    pub fn narrowest(&self, anchor: T) -> T {
        let smallest = T::min_positive_value() / (T::epsilon() * T::epsilon().sqrt());
        if self.goes_below_rounding { smallest } else { smallest.larger(narrowest_at(anchor)) }
    }

    pub fn can_split(&self, panel: usize) -> bool {
        let (Bearing { anchor, near, .. }, width) = (self.bearing(panel), self.width(panel));
        let has_room =
            self.has_room(panel, Room::Halves) || near.abs() < T::of(NEAR_ANCHOR) * width;
        has_room && width >= T::of(2.0) * self.narrowest(anchor.x)
    }

    /// Whether numbers near `x` are dense enough to show a peak as wide as the first mesh. Far out
    /// on an infinite range, every peak looks like a singularity.
    pub fn resolves(&self, x: T) -> bool {
        ulp(x) < self.extent * T::epsilon().sqrt()
    }

    /// Points beyond an open end, out to where nothing more can be expected.
    pub fn far_points(&self, side: Side) -> [T; FAR_MULTIPLES.len()] {
        let Bearing { anchor, far, .. } = self.bearing(self.outer_panel(side));
        FAR_MULTIPLES.map(|times| anchor.x + far * T::of(times))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const EPSILON: f64 = f64::EPSILON;

    #[test]
    fn break_points_too_close_for_a_panel_are_merged() {
        let panels = |gap: f64| Mesh::new((0.0, 2.0), [1.0, 1.0 + gap * EPSILON]).panels();
        assert_eq!([panels(511.0), panels(512.0)], [2, 3]);
    }

    #[test]
    fn a_panel_goes_below_rounding_only_when_allowed_and_at_an_anchor() {
        let mut mesh = Mesh::new((1.0, 2.0), []);
        let edges = [1.0, 1.0 + 600.0 * EPSILON, 1.25, 1.25 + 600.0 * EPSILON, 2.0];
        mesh.edges = edges.map(Point::new).to_vec();
        assert!(!mesh.can_split(0) && mesh.can_split(1));
        mesh.goes_below_rounding = true;
        assert!(mesh.can_split(0) && !mesh.can_split(2));
    }

    #[test]
    fn far_points_are_measured_from_the_anchor_and_soon_lose_resolution() {
        let mesh = Mesh::new((f64::NEG_INFINITY, 5.0), []);
        assert_eq!(mesh.far_points(Side::Low), [3.5, 2.0, -5.0, -95.0, -9995.0]);
        assert!(mesh.resolves(-6e7) && !mesh.resolves(-7e7));
    }
}
