//! What a scan of the kernel has found, and the first mesh that follows from it.

use crate::approx::{Mesh, Point, narrowest_at};
use crate::real::{Order, Real, compare};

/// The panels around a spot widen by this factor, so that each shows the flank that reaches into it.
const WIDENING: f64 = 4.0;

/// A narrow place, in x or in t, at which the kernel differs from its surroundings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Spot<T> {
    pub x: T,
    pub width: T,
}

/// A narrow feature of the rows that vanishes at the `limit`, or else at the diagonal, and lies at this `offset` from there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ridge<T> {
    pub limit: Option<T>,
    pub offset: T,
}

#[derive(Clone, Debug)]
pub(crate) struct KernelFeatures<T> {
    /// The length on which things happen, if the range is infinite.
    pub unit: T,
    pub spots: Vec<Spot<T>>,
    /// The largest ∫|k| that a row has shown.
    pub row_mass: T,
    /// Whether rows have dozens of oscillations or features.
    pub is_busy: bool,
    /// Whether every line that was searched was zero.
    pub is_empty: bool,
    /// Whether Gauss rules could integrate every line that was sampled, with no survey.
    pub is_smooth: bool,
    /// If so, the largest part of a row's ∫|k| that the fewest panels do not resolve. Otherwise it is infinite.
    pub unresolved: T,
    /// Whether the formula has been seen to have a value at t = x.
    pub has_diagonal: bool,
    pub ridges: Vec<Ridge<T>>,
    /// Whether a pulse moves with x, away from the diagonal, so that each row must be scanned for it.
    pub has_thin_ridge: bool,
    /// Whether the formula loses its digits toward t = x, where the kernel itself is smooth.
    pub cancels_on_diagonal: bool,
}

impl<T: Real> KernelFeatures<T> {
    pub fn plain() -> Self {
        Self {
            unit: T::one(),
            spots: Vec::new(),
            row_mass: T::zero(),
            is_busy: false,
            is_empty: false,
            is_smooth: false,
            unresolved: T::infinity(),
            has_diagonal: false,
            ridges: Vec::new(),
            has_thin_ridge: false,
            cancels_on_diagonal: false,
        }
    }

    /// What a mesh that serves `all` these kernels must follow.
    pub fn of_all(all: &[&Self]) -> Self {
        let mut whole = Self {
            unit: all.iter().map(|own| own.unit).reduce(T::smaller).unwrap_or(T::one()),
            is_busy: all.iter().any(|own| own.is_busy),
            is_smooth: all.iter().all(|own| own.is_smooth),
            ..Self::plain()
        };
        for own in all {
            let is_new = |spot: &&Spot<T>| {
                whole
                    .spots
                    .iter()
                    .all(|known| (known.x - spot.x).abs() > known.width.smaller(spot.width))
            };
            let new = Vec::from_iter(own.spots.iter().filter(is_new).copied());
            whole.spots.extend(new);
        }
        whole
    }

    pub fn places(&self) -> impl Iterator<Item = T> {
        self.spots.iter().map(|spot| spot.x)
    }

    /// The coarsest mesh with anchors at the `breaks` and the spots, on which each spot has nodes.
    pub fn mesh(&self, range: (T, T), breaks: impl Iterator<Item = T>) -> Mesh<T> {
        let mut mesh = Mesh::in_units(range, breaks.chain(self.places()), self.unit);
        let mut edges: Vec<T> = mesh.edges.iter().map(|edge| edge.x).collect();
        for spot in &self.spots {
            mesh.detail = mesh.detail.min(spot.width);
            let index = edges.partition_point(|&edge| edge < spot.x);
            for &next in [index.wrapping_sub(1), index + 1]
                .map(|next| edges.get(next).copied())
                .iter()
                .flatten()
            {
                let mut distance = spot.width.max(narrowest_at(spot.x));
                while distance * T::of(2.0) < (next - spot.x).abs() {
                    edges.push(spot.x + distance * (next - spot.x).signum());
                    distance *= T::of(WIDENING);
                }
            }
            edges.sort_by(|&a, &b| compare(a, b));
        }
        mesh.with_edges(edges.into_iter().map(Point::new).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn panels_widen_away_from_a_spot() {
        let features = KernelFeatures {
            spots: vec![Spot { x: 10.0, width: 1.0 }],
            unit: 3.0,
            ..KernelFeatures::plain()
        };
        let edges = |range| {
            Vec::from_iter(features.mesh(range, [].into_iter()).edges.iter().map(|edge| edge.x))
        };
        assert_eq!(edges((0.0, 50.0)), [0.0, 6.0, 9.0, 10.0, 11.0, 14.0, 26.0, 50.0]);
        assert_eq!(
            edges((f64::NEG_INFINITY, f64::INFINITY)),
            [-3.0, 0.0, 6.0, 9.0, 10.0, 11.0, 13.0]
        );
    }
}
