//! Where a solution is still wrong: from its top coefficients, and from the equations' residuals at points that are not targets.

use super::assembly::Equations;
use super::cache::OnMesh;
use super::rows::{Row, Rows, Wanted};
use super::targets::has_value_at;
use crate::approx::{Point, Room};
use crate::equation::refine::{at_edge, strictly_between};
use crate::error::Result;
use crate::real::{Order, Real, Scalar};
use crate::side::{Side, Sides};

/// What one panel shows of one component. Residuals are in its units.
#[derive(Clone, Copy)]
pub(super) struct PanelCheck<T, V> {
    /// The size of the coefficients that the polynomial lacks.
    pub truncation: T,
    /// The residuals at the ends, or beside them if they are targets.
    pub at_ends: Sides<V>,
    /// The largest at a checkpoint.
    pub at_checkpoints: T,
    /// The size of the equation's terms.
    pub size: T,
    /// The largest share of a kernel that the panels do not resolve.
    pub unresolved: T,
    /// If the panel cannot be split and will get a patch: the weight that it has in its own rows.
    reach: Option<T>,
}

impl<T: Real, V: Scalar<T>> PanelCheck<T, V> {
    /// The estimate of the largest error that arises on the panel.
    pub fn error(&self) -> T {
        let ends = self.at_ends.low.modulus().larger(self.at_ends.high.modulus());
        self.truncation.larger(ends).larger(self.at_checkpoints)
    }

    /// That error, unless a patch will remove it.
    pub fn lasting(&self) -> T {
        if self.reach.is_some() { T::zero() } else { self.error() }
    }

    /// What a panel with a patch adds to the row errors. It errs only through its weight in the integral.
    pub fn through_integral(&self) -> T {
        self.reach.map_or(T::zero(), |reach| self.error() * reach)
    }
}

impl<T: Real, V: Scalar<T>> Equations<'_, T, V> {
    /// Checks equation `i` on a `panel`: at the ends, and at those of the increasing `checkpoints` that lie on it. The rows
    /// at the ends may be `kept`.
    pub fn check(
        &self,
        rows: &Rows<'_, T, V>,
        [i, panel]: [usize; 2],
        checkpoints: &[T],
        kept: Option<&OnMesh<T, V>>,
    ) -> Result<PanelCheck<T, V>> {
        let (model, mesh, places) = (self.model, rows.mesh(), self.places(i));
        let is_patched = model.coupling.has_own_u(i) && !mesh.can_split(panel);
        let take = |point: Point<T>, side: Option<Side>| {
            let wanted = match kept.zip(side) {
                _ if is_patched => Wanted::Reach,
                Some((kept, side)) => Wanted::Cached(kept, [panel, side.pick(0, 1)]),
                None => Wanted::Residual(&[]),
            };
            rows.take([i, panel], point, None, wanted)
        };
        let at_end = |side: Side| {
            let [outer, inner] =
                side.pick([0, 1], [places.len() - 1, places.len() - 2]).map(|q| places[q]);
            let leans = model.marches && model.places(i, self.targets.is_stiff).is_some();
            let place = match () {
                () if self.targets.has_moved(i, panel, side) => outer,
                () if model.coupling.is_first_kind || (leans && side == Side::High) => {
                    (outer + inner) * T::of(0.5)
                }
                () => {
                    let is_defined =
                        |x| has_value_at(model, &self.operators[model.terms_of(i)], i, x);
                    return at_edge(mesh, panel, side, is_defined, |point| take(point, Some(side)));
                }
            };
            take(mesh.rounded(panel, mesh.point(panel, place), Room::RoundedNodes), Some(side))
        };
        let ends = [at_end(Side::Low)?, at_end(Side::High)?];
        let inner = strictly_between(checkpoints, mesh.edges[panel].x, mesh.edges[panel + 1].x);
        let inner = inner.iter().map(|&x| take(Point::new(x), None)).collect::<Result<Vec<_>>>()?;
        let largest =
            |of: fn(&Row<T, V>) -> T| ends.iter().chain(&inner).map(of).fold(T::zero(), T::larger);
        // In the first kind a row near the panel's start has hardly any of it, and the next to last has nearly all.
        let sensitivity = largest(|row| row.sensitivity);
        Ok(PanelCheck {
            truncation: rows.field.functions[i].truncation(panel),
            at_ends: Sides::new(ends[0].residual / sensitivity, ends[1].residual / sensitivity),
            at_checkpoints: inner
                .iter()
                .fold(T::zero(), |max, row| max.larger(row.residual.modulus()))
                / sensitivity,
            size: largest(|row| row.size) / sensitivity,
            unresolved: largest(|row| row.unresolved),
            reach: is_patched.then(|| largest(|row| row.reach)),
        })
    }
}
