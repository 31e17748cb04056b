//! The operator on a whole mesh, as tiles.

use std::ops::Range;
use std::sync::Arc;

use ndarray::{Array2, ArrayView2};

use super::cover::{Cover, Summary, Window, join};
use super::far::{Far, Request};
use super::skeleton::Skeleton;
use super::{Operator, Taken, for_each_row};
use crate::approx::{Mesh, Point, Polynomials, order, panel_of, unknowns_on, unknowns_over};
use crate::equation::compress::{Budget, Partition, Place, Trial, is_mostly_full_rank};
use crate::error::Result;
use crate::linalg::{Tile, Tiles, Tree, absolute_sum, largest_sum};
use crate::memory::{Allowance, bytes_of};
use crate::real::{Order, Real, Scalar};

/// On fewer panels than this, the whole matrix is faster. Tuned.
const FEWEST_PANELS: usize = 48;
/// If each row takes a long survey, tiles are faster from this many on.
const FEWEST_BUSY_PANELS: usize = 12;
/// Tiles gain less where each step of Newton's method makes them anew, or each row has a part beyond the mesh.
const FEWEST_DEAR_PANELS: usize = 128;
const LEAF_PANELS: usize = 2;
/// A block is tried if its gap from the diagonal is this share of its shorter side.
const LEAST_GAP: f64 = 0.25;
/// The numbers that a solver keeps for each unknown beside the tiles: mostly two Krylov bases.
pub(crate) const WORDS_PER_UNKNOWN: usize = 100;

/// The rows to be tiled.
pub(crate) struct Rows<'r, T, V> {
    pub targets: &'r [Point<T>],
    /// Entry (i, j) is multiplied by scale i over scale j. Empty if all are 1.
    pub scales: &'r [T],
    /// The mass of a typical row.
    pub unit: T,
    /// Changes the weights that a row has on its own panel.
    pub amend: &'r (dyn Fn(usize, &mut [V]) + Sync),
}

pub(crate) struct Tiled<T, V> {
    pub tiles: Tiles<T, V>,
    pub rows: Vec<Taken<T, V>>,
    pub layout: Layout<T, V>,
}

/// Where the tiles lie, and how to continue the far ones between the targets.
pub(crate) struct Layout<T, V> {
    leaves: Vec<Leaf>,
    /// With each term's share at the u that was tiled along. They are the first tiles.
    far: Vec<WithShares<T, V>>,
}

type WithShares<T, V> = (Arc<Skeleton<T, V>>, Vec<V>);

#[derive(Clone)]
struct Leaf {
    panels: Range<usize>,
    near: Vec<Range<usize>>,
    far: Vec<usize>,
}

/// The operator applied to some functions, ready for any point.
pub(crate) struct Image<T, V> {
    leaves: Vec<Leaf>,
    far: Vec<Summary<T, V>>,
}

impl<T: Real, V: Scalar<T>> Image<T, V> {
    /// That of a mesh without tiles, on which each row is one window.
    pub fn whole(mesh: &Mesh<T>) -> Self {
        let panels = 0..mesh.panels();
        Self {
            leaves: vec![Leaf { near: vec![panels.clone()], panels, far: Vec::new() }],
            far: Vec::new(),
        }
    }

    /// All parts of the rows of a `panel`, with windows on `u`.
    pub fn cover<'c>(&'c self, panel: usize, u: &'c [Polynomials<T, V>]) -> Cover<'c, T, V> {
        let leaf = &self.leaves[self.leaves.partition_point(|leaf| leaf.panels.end <= panel)];
        Cover {
            near: leaf.near.iter().map(|panels| Window::new(u, panels.clone())).collect(),
            far: leaf.far.iter().map(|&k| &self.far[k]).collect(),
        }
    }
}

fn panels_of<T: Real>(unknowns: &Range<usize>) -> Range<usize> {
    panel_of::<T>(unknowns.start)..panel_of::<T>(unknowns.end)
}

/// Whether a block lies clear of the diagonal. The outer panel of an open end takes in all that lies beyond, so it never does.
fn is_apart<T: Real>(mesh: &Mesh<T>, rows: &Range<usize>, columns: &Range<usize>) -> bool {
    let length = |from: usize, to: usize| mesh.edges[to].minus(mesh.edges[from]);
    let gap = length(rows.end, columns.start).larger(length(columns.end, rows.start));
    let side = length(rows.start, rows.end).smaller(length(columns.start, columns.end));
    gap >= side * T::of(LEAST_GAP)
        && !mesh.open_sides().any(|side| columns.contains(&mesh.outer_panel(side)))
}

impl<T: Real, V: Scalar<T>> Operator<'_, '_, T, V> {
    /// Whether tiles are worth trying on a `mesh`.
    pub fn may_tile(&self, mesh: &Mesh<T>) -> bool {
        let fewest = match () {
            () if !(self.problem.kernel.is_linear() && mesh.is_finite()) => FEWEST_DEAR_PANELS,
            () if self.features.is_busy => FEWEST_BUSY_PANELS,
            () => FEWEST_PANELS,
        };
        self.may_compress && !self.problem.is_volterra && mesh.panels() >= fewest
    }

    /// The `rows` along `u`. `None` if they do not compress.
    pub fn tiled(
        &self,
        rows: &Rows<'_, T, V>,
        u: &Polynomials<T, V>,
    ) -> Result<Option<Tiled<T, V>>> {
        let (size, allowance) =
            (u.values.len(), Allowance::new(self.problem.options.memory_limit()));
        allowance.take(bytes_of::<V>(size, WORDS_PER_UNKNOWN))?;
        let tree = Tree { grain: order::<T>(), leaf: LEAF_PANELS * order::<T>() };
        let scales = |run: &Range<usize>| rows.scales.get(run.clone()).unwrap_or_default();
        let trial = |place: &Place| {
            let (targets, panels) =
                (&rows.targets[place.rows.clone()], panels_of::<T>(&place.columns));
            if !is_apart(&u.mesh, &panels_of::<T>(&place.rows), &panels) {
                return Ok(Trial { far: None, work: 0 });
            }
            let (row_scales, column_scales) = (scales(&place.rows), scales(&place.columns));
            let trial = self.far(
                &Request { targets, panels, row_scales, column_scales, unit: rows.unit },
                std::slice::from_ref(u),
            )?;
            allowance.take(bytes_of::<V>(
                trial.far.as_ref().map_or(0, |far| far.left.len() + far.right.len()),
                1,
            ))?;
            Ok(trial)
        };
        if is_mostly_full_rank(size, &|place| {
            trial(place).map(|trial| trial.far.is_some() || trial.work == 0)
        })? {
            return Ok(None);
        }
        // A surveyed row costs more than its entries, and far more if it is busy.
        let work =
            size.saturating_mul(size).saturating_mul(if self.features.is_busy { 3 } else { 1 });
        let Some(Partition { far, near }) =
            Partition::new(size, tree, Budget { work, is_for_speed: false }, &trial)?
        else {
            return Ok(None);
        };
        allowance.take(bytes_of::<V>(
            near.iter().map(|place| place.rows.len() * place.columns.len()).sum(),
            1,
        ))?;

        self.set_compressed(true);
        let by_leaf: Vec<&[Place]> = near.chunk_by(|a, b| a.rows == b.rows).collect();
        let mut leaves: Vec<Leaf> = by_leaf.iter().map(|places| Leaf::new::<T>(places)).collect();
        let near = for_each_row(leaves.len(), size, &|k| {
            self.near_tiles(by_leaf[k], &leaves[k].near, rows, u)
        })?;
        let (near, taken): (Vec<_>, Vec<_>) = near.into_iter().unzip();
        let mut taken = taken.concat();
        let error = largest_sum(
            size,
            far.iter().map(|(place, far)| (place.rows.clone(), far.skeleton.bounds.error)),
        );
        let (mut tiles, mut skeletons) = (Vec::new(), Vec::new());
        for (place, far) in far {
            add_far_values(&far, scales(&place.rows), &mut taken[place.rows.clone()]);
            let first =
                leaves.partition_point(|leaf| leaf.panels.start < panel_of::<T>(place.rows.start));
            let within = leaves[first..]
                .iter_mut()
                .take_while(|leaf| leaf.panels.start < panel_of::<T>(place.rows.end));
            within.for_each(|leaf| leaf.far.push(tiles.len()));
            let Far { skeleton, left, right, scaled_mass, shares } = far;
            tiles.push(Tile {
                rows: place.rows,
                columns: place.columns,
                left,
                right: Some(right),
                mass: scaled_mass,
            });
            skeletons.push((Arc::new(skeleton), shares));
        }
        tiles.extend(near.into_iter().flatten());
        let tiles = Tiles::new(size, tree, tiles, error, allowance)?;
        Ok(Some(Tiled { tiles, rows: taken, layout: Layout { leaves, far: skeletons } }))
    }

    /// The tiles at the `places` of one leaf, which make up its `windows`, and what they give at `u`.
    #[allow(clippy::type_complexity, reason = "a pair of lists")]
    fn near_tiles(
        &self,
        places: &[Place],
        windows: &[Range<usize>],
        rows: &Rows<'_, T, V>,
        u: &Polynomials<T, V>,
    ) -> Result<(Vec<Tile<T, V>>, Vec<Taken<T, V>>)> {
        let leaf = places[0].rows.clone();
        let blank = |Place { rows, columns }: &Place| Tile {
            rows: rows.clone(),
            columns: columns.clone(),
            left: Array2::zeros((columns.len(), rows.len())),
            right: None,
            mass: T::zero(),
        };
        let (mut tiles, mut taken) =
            (Vec::from_iter(places.iter().map(blank)), vec![Taken::nothing(); leaf.len()]);
        for panels in windows {
            let (window, columns) = ([u.window(panels.clone())], unknowns_over::<T>(panels));
            let mut row = vec![V::zero(); columns.len()];
            for i in leaf.clone() {
                taken[i - leaf.start].add(self.take(rows.targets[i], &window, &mut row)?);
                if columns.contains(&i) {
                    (rows.amend)(i, &mut row[unknowns_on::<T>(panel_of::<T>(i) - panels.start)]);
                }
                if let Some(&scale) = rows.scales.get(i) {
                    row.iter_mut()
                        .zip(&rows.scales[columns.clone()])
                        .for_each(|(entry, &own)| *entry = *entry * (scale / own));
                }
                for tile in tiles.iter_mut().filter(|tile| columns.contains(&tile.columns.start)) {
                    let part = &row[tile.columns.start - columns.start..][..tile.columns.len()];
                    tile.left
                        .column_mut(i - leaf.start)
                        .iter_mut()
                        .zip(part)
                        .for_each(|(entry, &weight)| *entry = weight);
                    tile.mass = tile.mass.larger(absolute_sum(part));
                }
            }
        }
        Ok((tiles, taken))
    }

    /// The image of `u` and others. `changes` has a row for each, scaled: for u, its change since it was tiled along.
    pub fn image(
        &self,
        layout: &Layout<T, V>,
        tiles: &Tiles<T, V>,
        changes: ArrayView2<'_, V>,
        u: &Polynomials<T, V>,
    ) -> Image<T, V> {
        let summary = |((skeleton, before), mut shares): (&(_, Vec<V>), Array2<V>)| {
            shares.row_mut(0).iter_mut().zip(before).for_each(|(share, &before)| *share += before);
            self.summary(Arc::clone(skeleton), shares, u)
        };
        Image {
            leaves: layout.leaves.clone(),
            far: layout
                .far
                .iter()
                .zip(tiles.shares(changes).into_iter().flatten())
                .map(summary)
                .collect(),
        }
    }
}

impl Leaf {
    fn new<T: Real>(places: &[Place]) -> Self {
        let mut near = Vec::new();
        places.iter().for_each(|place| join(&mut near, panels_of::<T>(&place.columns)));
        Self { panels: panels_of::<T>(&places[0].rows), near, far: Vec::new() }
    }
}

/// Adds a block's part to each of its `rows`, which have these `scales`.
fn add_far_values<T: Real, V: Scalar<T>>(far: &Far<T, V>, scales: &[T], rows: &mut [Taken<T, V>]) {
    let values = crate::linalg::product(
        ndarray::aview1(&far.shares).insert_axis(ndarray::Axis(0)),
        far.left.view(),
    );
    for (i, (row, value)) in rows.iter_mut().zip(values).enumerate() {
        row.add(Taken {
            value: scales.get(i).map_or(value, |&scale| value / scale),
            ..far.skeleton.bounds
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiles_are_tried_sooner_on_a_busy_kernel_and_later_on_an_open_range() {
        let first = |b: f64, is_busy: bool| {
            let mut problem = crate::equation::problem::problem_of(|_, _| 1.0);
            problem.range.1 = b;
            let mut operator = Operator::new(&problem);
            operator.features.is_busy = is_busy;
            (1..200)
                .map(|parts| Mesh::new(problem.range, []).divided(parts))
                .find(|mesh| operator.may_tile(mesh))
                .unwrap()
                .unknowns()
        };
        assert_eq!(
            [first(1.0, false), first(1.0, true), first(f64::INFINITY, false)],
            [768, 192, 2048]
        );
    }

    #[test]
    fn a_block_is_apart_by_a_quarter_of_its_shorter_side_and_never_at_an_open_end() {
        let mesh = |gap: f64, b: f64| Mesh::new((0.0, b), [1.0, 1.0 + gap, 9.0]);
        let is = |gap, b, columns| is_apart(&mesh(gap, b), &(0..1), &columns);
        assert!(is(0.26, 10.0, 2..4) && !is(0.24, 10.0, 2..4) && !is(0.26, 10.0, 1..3));
        assert!(is(0.26, f64::INFINITY, 2..3) && !is(0.26, f64::INFINITY, 2..4));
    }
}
