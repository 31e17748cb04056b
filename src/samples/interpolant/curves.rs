//! The cells' curves, kept for evaluation.
//!
//! Choosing a cell's shape takes microseconds, and evaluating it nanoseconds. So each batch of cells is worked out
//! when a point first falls in it, and stored. A table that is only integrated stores nothing.

use std::ops::Range;
use std::sync::OnceLock;

use super::rules::MOST_DEGREE;
use super::shape::Shape;
use super::table::Table;
use crate::machine::has_room;
use crate::memory::bytes_of;
use crate::real::Real;

/// The cells in a batch. A shape depends on five neighbours on each side, so a smaller batch would save little.
const BATCH: usize = 16;

#[derive(Clone, Debug)]
pub(super) struct Curves<T> {
    /// Empty if all batches together would not fit in memory. Each point then costs a batch.
    batches: OnceLock<Vec<OnceLock<Batch<T>>>>,
}

#[derive(Clone, Debug)]
struct Batch<T> {
    /// Each with the range of its `numbers`.
    shapes: Box<[(Shape<T>, Range<u16>)]>,
    /// Those of [`Series::numbers`](super::series::Series::numbers), for each cell that is a series.
    numbers: Box<[T]>,
}

impl<T: Real> Curves<T> {
    pub fn new() -> Self {
        Self { batches: OnceLock::new() }
    }

    /// The curve at an `x` in the table's range. At a site it is the sample itself.
    #[inline]
    pub fn value(&self, table: &Table<T>, x: T) -> T {
        let cell = table.locate(x);
        if let Some(sample) = [cell + 1, cell].into_iter().find(|&sample| table.x[sample] == x) {
            return table.y[sample];
        }
        let batches = self.batches.get_or_init(|| {
            let most = bytes_of::<(Shape<T>, usize, [T; 2 * MOST_DEGREE])>(table.cells(), 1);
            vec![OnceLock::new(); if has_room(most) { table.cells().div_ceil(BATCH) } else { 0 }]
        });
        table.with_its_sign(match batches.get(cell / BATCH) {
            Some(batch) => batch.get_or_init(|| Batch::around(table, cell)).value(table, cell, x),
            None => Batch::around(table, cell).value(table, cell, x),
        })
    }
}

impl<T: Real> Batch<T> {
    #[inline(never)]
    fn around(table: &Table<T>, cell: usize) -> Self {
        let first = cell - cell % BATCH;
        let mut numbers = Vec::with_capacity(BATCH * 2 * MOST_DEGREE);
        let chosen = table.shapes(first..table.cells().min(first + BATCH));
        let shapes = (first..).zip(chosen).map(|(index, cell)| {
            let start = numbers.len() as u16;
            if let Some(series) = table.series(index, cell.shape) {
                numbers.extend(series.numbers());
            }
            (cell.shape, start..numbers.len() as u16)
        });
        Self { shapes: shapes.collect(), numbers: numbers[..].into() }
    }

    #[inline]
    fn value(&self, table: &Table<T>, cell: usize, x: T) -> T {
        let (shape, own) = &self.shapes[cell % BATCH];
        let (Shape::Polynomial { axes, .. }, [radius, top, steps @ ..]) =
            (shape, &self.numbers[own.start.into()..own.end.into()])
        else {
            return table.inside(cell, *shape, x);
        };
        let s = axes.distance(table.x[cell], x) / *radius - T::one();
        let slope = steps
            .as_chunks()
            .0
            .iter()
            .fold(*top, |sum, &[place, coefficient]| sum * (s - place) + coefficient);
        axes.above(table.y[cell], slope * (s + T::one()))
    }
}
