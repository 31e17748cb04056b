//! Adding up cells, and their doubts.

use std::ops::Range;

use rayon::prelude::*;

use super::Area;
use super::shape::Cell;
use crate::machine::prepare_threads;
use crate::real::{Order, Real};
use crate::samples::sites::THREADED_SITES;
use crate::sum::{Accumulator, length};

/// The cells that are worked out together. Blocks are joined in order, so threads change no bit.
pub(super) const BLOCK: usize = 1024;
/// The factors on the cells' errors and on their scatter, each added in squares. They are tuned to
/// cover the true error in 96% of tables.
const ERROR_SAFETY: f64 = 1.5;
const SCATTER_SAFETY: f64 = 3.0;
/// The rounding of the areas, in epsilons of their sizes. Logarithms cost a few.
const ROUNDINGS: f64 = 4.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Totals<T> {
    area: Accumulator<T>,
    mass: T,
    error: T,
    scatter: T,
    departure: T,
}

impl<T: Real> Totals<T> {
    pub fn new() -> Self {
        let zero = T::zero();
        Self { area: Accumulator::new(), mass: zero, error: zero, scatter: zero, departure: zero }
    }

    pub fn of(cells: &[Cell<T>]) -> Self {
        let column = |entry: fn(&Cell<T>) -> T| cells.iter().map(entry).collect::<Vec<T>>();
        let mut totals = Self {
            error: length(&column(|cell| cell.error)),
            scatter: length(&column(|cell| cell.scatter)),
            ..Self::new()
        };
        for cell in cells {
            totals.area.add(cell.area);
            totals.mass += cell.area.abs();
            totals.departure += cell.departure;
        }
        totals
    }

    pub fn join(mut self, other: &Self) -> Self {
        self.area.add(other.area.total());
        Self {
            area: self.area,
            mass: self.mass + other.mass,
            error: self.error.hypot(other.error),
            scatter: self.scatter.hypot(other.scatter),
            departure: self.departure + other.departure,
        }
    }

    pub fn area(self) -> Area<T> {
        // The rule for exponentials has the digits of an `f64`, in any type.
        let rounding = T::of(ROUNDINGS) * T::epsilon().larger(T::of(f64::EPSILON)) * self.mass;
        let doubt = T::of(ERROR_SAFETY) * self.error + T::of(SCATTER_SAFETY) * self.scatter;
        Area { value: self.area.total(), error: self.departure.abs() + doubt + rounding }
    }
}

/// `work` on each block of this many `cells`.
pub(super) fn map_blocks<R: Send>(
    cells: usize,
    work: &(dyn Fn(Range<usize>) -> R + Sync),
) -> Vec<R> {
    let (blocks, block) =
        (0..cells.div_ceil(BLOCK), |k: usize| work(k * BLOCK..cells.min((k + 1) * BLOCK)));
    if cells < THREADED_SITES {
        return blocks.map(block).collect();
    }
    prepare_threads();
    blocks.into_par_iter().map(block).collect()
}
