//! Forming a far block's row at any x, from the kernel at a few columns.

use std::ops::Range;

use super::Taken;
use crate::approx::Polynomials;
use crate::equation::compress::{Cross, Samples, Sources, nearest_free, reciprocal};
use crate::equation::problem::Problem;
use crate::linalg::add_multiple;
use crate::real::{GOLDEN_SHARE, Order, Real, Scalar, compare};
use crate::side::Side;

/// A check column may be missed by this many times as much as a whole row, and as much as in the rows that are known.
const CHECK_MARGIN: f64 = 8.0;
/// A check column at the end of a window keeps this share of the outer node's distance from it.
const CHECK_INSET: f64 = 1e-9;

/// What it takes to form a far block's row at any x.
pub(crate) struct Skeleton<T, V> {
    pub panels: Range<usize>,
    /// The pivot columns, and then the *check columns*: other columns, which each row is checked on.
    /// Whatever enters the block as x moves on must pass one at its ends.
    sources: Sources<T, V>,
    /// Each term's `right` on those.
    terms: Vec<Vec<V>>,
    /// What the terms may leave of each check column.
    limits: Vec<T>,
    /// The largest size, error and mass of a row. It has no value.
    pub bounds: Taken<T, V>,
}

impl<T: Real, V: Scalar<T>> Skeleton<T, V> {
    /// How much of each term the row of `x` has. `None` if a check column shows that it is like none of those seen.
    pub fn terms_at(&self, problem: &Problem<'_, T, V>, x: T) -> Option<Vec<V>> {
        let (rank, mut row) = (self.terms.len(), vec![V::zero(); self.calls()]);
        self.sources.write_row(problem, x, T::one(), &mut row);
        for (k, term) in self.terms.iter().enumerate() {
            let share = row[k];
            row[k + 1..]
                .iter_mut()
                .zip(&term[k + 1..])
                .for_each(|(entry, &own)| *entry -= share * own);
        }
        let is_like =
            row.drain(rank..).zip(&self.limits).all(|(left, &limit)| left.size() <= limit);
        is_like.then_some(row)
    }

    /// The calls to the kernel that this takes.
    pub fn calls(&self) -> usize {
        self.sources.points.len()
    }
}

/// The columns that check column a block: just inside both ends of its `window`, where no node lies, and one between.
pub(super) fn check_columns<T: Real, V: Scalar<T>>(
    sources: &Sources<T, V>,
    window: &Polynomials<T, V>,
    pivots: &[usize],
) -> Option<Sources<T, V>> {
    let (mesh, width) = (&window.mesh, sources.points.len());
    let mut check_columns =
        sources.select(&[0, width - 1, nearest_free(width, 1.0 - GOLDEN_SHARE, pivots)?]);
    for (point, side) in check_columns.points.iter_mut().zip(Side::BOTH) {
        // At an anchor the kernel may jump or be singular, alike in all rows. The pivot rows hold that.
        if mesh.anchors().binary_search_by(|&anchor| compare(anchor, mesh.end(side).x)).is_err() {
            *point += (mesh.end(side).x - *point) * T::of(1.0 - CHECK_INSET);
        }
    }
    Some(check_columns)
}

/// `None` if the terms do not explain the `check columns` in the rows that are known.
pub(super) fn skeleton<T: Real, V: Scalar<T>>(
    cross: &mut Cross<T, V>,
    block: Samples<'_, '_, T, V>,
    check_columns: Sources<T, V>,
    panels: Range<usize>,
) -> Option<Skeleton<T, V>> {
    let (mut sources, even) = (
        block.sources.select(&cross.columns),
        cross.allowed() / T::from_count(block.sources.points.len()),
    );
    let mut terms: Vec<Vec<V>> =
        cross.right.iter().map(|right| cross.columns.iter().map(|&j| right[j]).collect()).collect();
    let (block, mut limits) = (Samples { sources: check_columns, ..block }, Vec::new());
    for j in 0..block.sources.points.len() {
        let mut column = block.column(j);
        cross.evaluations += column.len();
        for ((term, left), &i) in terms.iter_mut().zip(&cross.left).zip(&cross.rows) {
            let share = column[i] * reciprocal(left[i]);
            add_multiple(&mut column, -share, left);
            term.push(share);
        }
        column
            .iter()
            .all(|left| left.size() <= cross.allowed() * T::of(CHECK_MARGIN))
            .then_some(())?;
        let most = (0..column.len())
            .fold(T::zero(), |max, i| max.larger((column[i].size() + even) / block.scale(i)));
        limits.push(most * T::of(CHECK_MARGIN));
    }
    sources.append(block.sources);
    Some(Skeleton { panels, sources, terms, limits, bounds: Taken::nothing() })
}
