//! The equations of a run of panels as a linear system (I − M)·change = residual, at some field.
//!
//! Rows and unknowns go component by component, and within each panel by panel. On a panel the links come first, and then
//! the targets. Each row is divided by its scale, and each unknown by its unit.

use std::sync::Arc;

use super::field::Field;
use super::model::Model;
use super::rows::{Memo, Past, Propagated, Row, Rows, Wanted};
use super::targets::Targets;
use super::units::units;
use crate::approx::{Mesh, Point, order, panel_of};
use crate::equation::operator::{self, Layout, Operator, Tiled, for_each_row, for_each_row_of};
use crate::equation::problem::{Condition, Place};
use crate::error::Result;
use crate::linalg::{LinearSolver, Matrix, Products, System, absolute_sum};
use crate::real::{Order, Real, Scalar, max_modulus};

/// A row takes as long as this many entries, beside its own.
const ROW_COST: usize = 48;

type RowsAndTargets<T, V> = (Vec<Row<T, V>>, Vec<Point<T>>);
type WithCorrection<T, V> = (Arc<Factorized<T, V>>, Vec<V>);

pub(super) struct Equations<'e, T: Real, V> {
    pub model: &'e Model<'e, 'e, T, V>,
    /// One for each term.
    pub operators: &'e [Operator<'e, 'e, T, V>],
    pub targets: &'e Targets,
    /// With that, only the last panel is open.
    pub past: Option<Past<'e, T, V>>,
}

/// The linear system, ready to be solved.
pub(super) struct Factorized<T, V> {
    pub system: System<T, V>,
    /// As they were at the field that it was assembled at, divided by their scales.
    pub rows: Vec<Row<T, V>>,
    /// Each row's component, which for a condition is the one that it is on.
    pub owners: Vec<usize>,
    /// Each component's unit.
    pub units: Vec<T>,
    /// What that is multiplied by for each of its unknowns. Empty if all are 1.
    decay: Vec<T>,
    /// Where its tiles lie, if it has any.
    pub layout: Option<Layout<T, V>>,
}

impl<T: Real, V: Scalar<T>> Factorized<T, V> {
    fn count(&self) -> usize {
        self.rows.len() / self.units.len()
    }

    fn decay(&self, index: usize) -> T {
        if self.decay.is_empty() { T::one() } else { self.decay[index % self.count()] }
    }

    pub fn row_unit(&self, r: usize) -> T {
        self.units[self.owners[r]] * self.decay(r)
    }

    /// Something for each row, in the system's units.
    pub fn scaled(&self, side: impl Fn(usize) -> V) -> Vec<V> {
        (0..self.rows.len()).map(|r| side(r) / self.row_unit(r)).collect()
    }

    /// The system's `unknowns`, in the units of their components.
    pub fn unscaled(&self, mut unknowns: Vec<V>) -> Vec<V> {
        for (own, &unit) in unknowns.chunks_mut(self.count()).zip(&self.units) {
            own.iter_mut()
                .enumerate()
                .for_each(|(c, unknown)| *unknown = *unknown * (unit * self.decay(c)));
        }
        unknowns
    }

    /// What becomes of the unknowns, if the right-hand side of each row changes by so much.
    pub fn response(&self, change: impl Fn(usize) -> V) -> Result<Vec<V>> {
        Ok(self.unscaled(self.system.solve(&self.scaled(change))?))
    }

    pub fn matrix(&self) -> Option<&Matrix<T, V>> {
        if let Products::Dense(matrix) = &self.system.products { Some(matrix) } else { None }
    }
}

impl<T: Real, V: Scalar<T>> Equations<'_, T, V> {
    pub fn rows<'r>(&'r self, field: &'r Field<T, V>) -> Rows<'r, T, V> {
        Rows::new(self.model, self.operators, field, self.past)
    }

    /// Where on a panel equation `i` holds.
    pub fn places(&self, i: usize) -> &[T] {
        self.model.places(i, self.targets.is_stiff).unwrap_or(&self.model.element.nodes)
    }

    /// Row `r`, divided by its scale, and the component whose units it has.
    fn row(
        &self,
        rows: &Rows<'_, T, V>,
        r: usize,
        wanted: Wanted<'_, T, V>,
    ) -> Result<(Row<T, V>, usize)> {
        let (model, count) = (self.model, rows.count());
        let (i, panel, q) = (r / count, rows.first + panel_of::<T>(r % count), r % order::<T>());
        let (weights, memos) = match wanted {
            Wanted::Weights(weights, memos) => (weights, memos),
            Wanted::Residual(memos) => (&mut [][..], memos),
            _ => (&mut [][..], &[][..]),
        };
        let (mut row, owner) = match q.checked_sub(model.lift(i).order) {
            Some(place) => {
                let point = self.targets.point(self.places(i), rows.mesh(), [i, panel, place]);
                let wanted = if weights.is_empty() {
                    Wanted::Residual(memos)
                } else {
                    Wanted::Weights(weights, memos)
                };
                let node = (model.lift(i).order == 0).then_some(q);
                (rows.take([i, panel], point, node, wanted)?, i)
            }
            None if panel > 0 => (link(rows, [i, q, panel], weights), i),
            None => {
                let condition =
                    &model.conditions[(0..i).map(|j| model.lift(j).order).sum::<usize>() + q];
                (condition_row(rows, condition, weights), condition.component)
            }
        };
        let (scale, Propagated { systematic, random }) = (row.scale, row.inherited);
        if scale != T::one() {
            weights.iter_mut().for_each(|weight| *weight = *weight / scale);
            (row.residual, row.size, row.error) =
                (row.residual / scale, row.size / scale, row.error / scale);
            row.unit_errors.iter_mut().for_each(|error| *error /= scale);
            row.inherited = Propagated { systematic: systematic / scale, random: random / scale };
        }
        if let (false, Some(diagonal)) = (row.is_at_node, weights.get_mut(r)) {
            *diagonal += V::one();
        }
        Ok((row, owner))
    }

    /// The length of a row, as far as its time goes.
    fn row_cost(&self, rows: &Rows<'_, T, V>) -> usize {
        (rows.mesh().unknowns() + ROW_COST)
            * self.model.terms.len().div_ceil(self.model.components())
    }

    /// A memo for each term of each row, if Newton's method will come back to them.
    pub fn memos(&self, field: &Field<T, V>) -> Vec<Vec<Memo<T, V>>> {
        let count = (field.mesh().panels() - self.targets.first) * order::<T>();
        let rows = if self.model.is_linear() { 0 } else { count * self.model.components() };
        (0..rows).map(|r| self.model.terms_of(r / count).map(|_| Memo::new()).collect()).collect()
    }

    /// The rows at a `field`, without their weights.
    pub fn residuals(
        &self,
        field: &Field<T, V>,
        memos: &[Vec<Memo<T, V>>],
    ) -> Result<Vec<Row<T, V>>> {
        let rows = self.rows(field);
        for_each_row(memos.len(), self.row_cost(&rows), &|r| {
            self.row(&rows, r, Wanted::Residual(&memos[r])).map(|(row, _)| row)
        })
    }

    /// The equations at a `field`, as tiles if they `may_tile` and compress.
    pub fn assemble(
        &self,
        field: &Field<T, V>,
        memos: &[Vec<Memo<T, V>>],
        may_tile: bool,
    ) -> Result<Assembled<T, V>> {
        let (rows, model) = (self.rows(field), self.model);
        if may_tile
            && model.is_scalar()
            && self.operators[0].may_tile(rows.mesh())
            && let Some(tiled) = self.tiled(&rows)?
        {
            return Ok(tiled);
        }
        let size = rows.count().saturating_mul(model.components());
        if self.past.is_none() {
            model.options.admit_dense::<V>(size)?;
        }
        let mut entries = Matrix::<T, V>::blank(size)?;
        let found = for_each_row_of(&mut entries, size, self.row_cost(&rows), &|r, weights| {
            self.row(&rows, r, Wanted::Weights(weights, memos.get(r).map_or(&[], Vec::as_slice)))
        })?;
        let (found, owners): (Vec<Row<T, V>>, Vec<usize>) = found.into_iter().unzip();
        let decay = decay(&rows, found.iter().all(|row| row.is_integrable));
        let units = component_units(&rows, &found, &owners, &entries);
        if units.len() > 1 || !decay.is_empty() {
            let unit = |j: usize, c: usize| {
                units[j] * decay.get(c % rows.count()).copied().unwrap_or(T::one())
            };
            let columns = Vec::from_iter((0..size).map(|c| unit(c / rows.count(), c)));
            for (r, weights) in entries.chunks_mut(size).enumerate() {
                // The 1 of the identity is not scaled, which matters where a condition is on another component.
                let (own, diagonal) = (unit(owners[r], r), weights[r]);
                weights
                    .iter_mut()
                    .zip(&columns)
                    .for_each(|(weight, &unit)| *weight = *weight * (unit / own));
                if columns[r] != own {
                    weights[r] = V::one() + (diagonal - V::one()) * (columns[r] / own);
                }
            }
        }
        Ok(Assembled {
            products: Matrix::new(size, entries)?.into(),
            rows: found,
            owners,
            units,
            decay,
            layout: None,
        })
    }

    /// The rows of a scalar equation without their integrals, and their targets.
    pub fn outside_integrals(&self, rows: &Rows<'_, T, V>) -> Result<RowsAndTargets<T, V>> {
        let take = |r: usize| {
            let (panel, q) = (panel_of::<T>(r), r % order::<T>());
            let point = self.targets.point(self.places(0), rows.mesh(), [0, panel, q]);
            Ok((rows.outside_integrals([0, panel], point, Some(q), &mut [])?, point))
        };
        (0..rows.count()).map(take).collect()
    }

    /// `None` if the kernel does not compress.
    fn tiled(&self, rows: &Rows<'_, T, V>) -> Result<Option<Assembled<T, V>>> {
        let (operator, u) = (&self.operators[0], &rows.field.functions[0]);
        let (mut found, targets) = self.outside_integrals(rows)?;
        let decay = decay(rows, !operator.has_truncated_rows());
        // The system has u at the node. Its difference from u at the target goes into the weights on that panel.
        let amend = |r: usize, weights: &mut [V]| {
            if !found[r].is_at_node {
                self.model.element.add_point_mass(
                    u.mesh.place(panel_of::<T>(r), targets[r]),
                    -V::one(),
                    weights,
                );
                weights[r % order::<T>()] += V::one();
            }
        };
        let request = operator::Rows {
            targets: &targets,
            scales: &Vec::from_iter(decay.iter().map(|unit| unit.recip())),
            unit: if self.model.is_linear() { T::one() } else { max_modulus(&u.values) },
            amend: &amend,
        };
        let Some(Tiled { tiles, rows: taken, layout }) = operator.tiled(&request, u)? else {
            return Ok(None);
        };
        found.iter_mut().zip(&taken).for_each(|(row, taken)| rows.add_taken(0, taken, row, true));
        let (owners, units) = (vec![0; found.len()], vec![T::one()]);
        Ok(Some(Assembled {
            products: Products::Tiles(tiles),
            rows: found,
            owners,
            units,
            decay,
            layout: Some(layout),
        }))
    }

    /// Makes the `assembled` equations ready to be solved, and solves them for their residuals.
    pub fn factorize(&self, assembled: Assembled<T, V>) -> Result<WithCorrection<T, V>> {
        let side = assembled.scaled_residuals();
        let Assembled { products, rows, owners, units, decay, layout } = assembled;
        let may_iterate = self.model.coupling.coefficients.is_empty() && self.past.is_none();
        let solver = if may_iterate { LinearSolver::Automatic } else { LinearSolver::Lu };
        let (system, mut solutions) = System::new(products, solver, &[&side])?;
        let mut change = solutions.swap_remove(0);
        if !may_iterate || units.len() > 1 {
            change = system.refine(&side, change)?;
        }
        let factorized = Factorized { system, rows, owners, units, decay, layout };
        let change = factorized.unscaled(change);
        Ok((Arc::new(factorized), change))
    }
}

/// As a [`Factorized`], before the system is set up.
pub(super) struct Assembled<T, V> {
    products: Products<T, V>,
    pub rows: Vec<Row<T, V>>,
    owners: Vec<usize>,
    units: Vec<T>,
    decay: Vec<T>,
    layout: Option<Layout<T, V>>,
}

impl<T: Real, V: Scalar<T>> Assembled<T, V> {
    fn scaled_residuals(&self) -> Vec<V> {
        let decay = self.decay.iter().copied().cycle().chain(std::iter::repeat(T::one()));
        let rows = self.rows.iter().zip(&self.owners).zip(decay);
        rows.map(|((row, &owner), decay)| row.residual / (self.units[owner] * decay)).collect()
    }
}

/// The unit of each component, for the rows that were `found` with these `owners` and `weights`.
fn component_units<T: Real, V: Scalar<T>>(
    rows: &Rows<'_, T, V>,
    found: &[Row<T, V>],
    owners: &[usize],
    weights: &[V],
) -> Vec<T> {
    let (functions, count) = (&rows.field.functions, rows.count());
    if functions.len() == 1 {
        return vec![T::one()];
    }
    let mut sizes = Vec::from_iter(functions.iter().map(|u| u.height(rows.first..u.mesh.panels())));
    let mut norms = vec![vec![T::zero(); sizes.len()]; sizes.len()];
    for ((row, &owner), weights) in found.iter().zip(owners).zip(weights.chunks(found.len())) {
        sizes[owner] = sizes[owner].larger(row.residual.size());
        // A condition may stand in another component's row, but is on its owner alone.
        for (j, block) in
            weights.chunks(count).enumerate().filter(|&(j, _)| j != owner && !row.is_condition)
        {
            norms[owner][j] = norms[owner][j].larger(absolute_sum(block));
        }
    }
    units(&norms, &sizes)
}

/// Under a kernel that is not integrable, u must fall at least like 1/x. Measured against that, the matrix stays bounded
/// however far the mesh reaches.
fn decay<T: Real, V: Scalar<T>>(rows: &Rows<'_, T, V>, is_integrable: bool) -> Vec<T> {
    let count = if is_integrable { 0 } else { rows.count() };
    (0..count).map(|c| decaying_unit(rows.mesh(), rows.first + panel_of::<T>(c))).collect()
}

fn decaying_unit<T: Real>(mesh: &Mesh<T>, panel: usize) -> T {
    T::one().smaller(mesh.extent / mesh.width(panel))
}

/// A derivative of a component starts a panel as it has ended the one before.
fn link<T: Real, V: Scalar<T>>(
    rows: &Rows<'_, T, V>,
    [component, derivative, panel]: [usize; 3],
    weights: &mut [V],
) -> Row<T, V> {
    let mesh = rows.mesh();
    let mut row = Row { scale: T::one(), ..Row::new(mesh.edges[panel].x, V::zero()) };
    let ratio = (mesh.width(panel) / mesh.width(panel - 1)).powi(derivative as i32);
    rows.add_local(&mut row, weights, V::one(), [component, derivative, panel], -T::one());
    rows.add_local(
        &mut row,
        weights,
        V::from_real(-ratio),
        [component, derivative, panel - 1],
        T::one(),
    );
    row
}

fn condition_row<T: Real, V: Scalar<T>>(
    rows: &Rows<'_, T, V>,
    condition: &Condition<T, V>,
    weights: &mut [V],
) -> Row<T, V> {
    let mesh = rows.mesh();
    let ends = match condition.place {
        Place::At(x) => vec![(x, T::one())],
        Place::BothEnds => vec![(mesh.range.0, T::one()), (mesh.range.1, -T::one())],
    };
    let mut row = Row { is_condition: true, ..Row::new(ends[0].0, condition.value) };
    for (x, sign) in ends {
        let panel = mesh.locate(Point::new(x));
        let factor = (T::of(2.0) / mesh.width(panel)).powi(condition.derivative as i32);
        let which = [condition.component, condition.derivative, panel];
        rows.add_local(
            &mut row,
            weights,
            V::from_real(sign * factor),
            which,
            mesh.place(panel, Point::new(x)),
        );
        row.scale = row.scale.larger(factor);
    }
    row
}
