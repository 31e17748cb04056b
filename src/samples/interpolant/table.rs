//! A table in rising order, with what all its cells share.

use super::Interpolation;
use super::rules::Rules;
use crate::memory;
use crate::real::{Order, Real, epsilons};
use crate::samples::sites::{Direction, THREADED_SITES};

/// A sample errs by this many roundings of its size, and of what rounding its site does to it.
const SAMPLE_ROUNDINGS: f64 = 2.0;
/// A step is narrower than both its neighbours by this factor, and steeper by the next.
const STEP_NARROWNESS: f64 = 2.0;
const STEP_STEEPNESS: f64 = 4.0;

#[derive(Clone, Debug)]
pub(super) struct Table<T> {
    pub x: Vec<T>,
    pub y: Vec<T>,
    pub direction: Direction,
    pub interpolation: Interpolation,
    /// 1 if no value is negative, or else −1 if none is positive, or else 0.
    pub sign: T,
    pub rules: Rules<T>,
}

impl<T: Real> Table<T> {
    pub fn new(
        sites: &[T],
        values: &[T],
        direction: Direction,
        interpolation: Interpolation,
    ) -> Self {
        let rising = |list: &[T]| {
            let mut copy = memory::with_capacity(list.len());
            copy.extend_from_slice(list);
            direction.turned(copy)
        };
        let sign = [T::one(), -T::one()]
            .into_iter()
            .find(|&sign| values.iter().all(|&y| y * sign >= T::zero()));
        let (x, y) = if sites.len() < THREADED_SITES {
            (rising(sites), rising(values))
        } else {
            crate::machine::prepare_threads();
            rayon::join(|| rising(sites), || rising(values))
        };
        Self {
            x,
            y,
            direction,
            interpolation,
            sign: sign.unwrap_or(T::zero()),
            rules: Rules::new(),
        }
    }

    pub fn cells(&self) -> usize {
        self.x.len() - 1
    }

    #[inline(always)]
    pub fn width(&self, cell: usize) -> T {
        self.x[cell + 1] - self.x[cell]
    }

    /// The width of a cell, unless it is a jump or lies outside the table.
    #[inline(always)]
    pub fn open_width(&self, cell: usize) -> Option<T> {
        (cell < self.cells()).then(|| self.width(cell)).filter(|&width| width > T::zero())
    }

    /// Whether a cell is a jump in all but name, as at an absorption edge or between two noisy samples
    /// that nearly coincide. Its slope says nothing of the curve beside it.
    #[inline(always)]
    pub fn is_step(&self, cell: usize) -> bool {
        if cell == 0 || cell + 1 >= self.cells() {
            return false;
        }
        let (narrow, rise) = (self.width(cell), self.rise(cell).abs());
        let [before, after] = [self.width(cell - 1), self.width(cell + 1)];
        let is_steeper = |other: usize, wide: T| {
            rise * (wide / narrow) > T::of(STEP_STEEPNESS) * self.rise(other).abs()
        };
        before.smaller(after) > T::of(STEP_NARROWNESS) * narrow
            && is_steeper(cell - 1, before)
            && is_steeper(cell + 1, after)
    }

    #[inline(always)]
    pub fn rise(&self, cell: usize) -> T {
        self.y[cell + 1] - self.y[cell]
    }

    #[inline(always)]
    pub fn trapezoid(&self, cell: usize) -> T {
        self.width(cell) * crate::real::midpoint(self.y[cell], self.y[cell + 1])
    }

    /// What rounding does to a cell's values.
    #[inline(always)]
    pub fn rounding(&self, cell: usize) -> T {
        self.rounding_of(cell, self.y[cell].abs().larger(self.y[cell + 1].abs()), self.rise(cell))
    }

    /// The same for a quantity of this `size` that changes by `rise` over the cell.
    #[inline(always)]
    pub fn rounding_of(&self, cell: usize, size: T, rise: T) -> T {
        let cells_from_start = (self.x[cell + 1] - self.x[0]) / self.width(cell);
        epsilons::<T>(SAMPLE_ROUNDINGS) * (size + rise.abs() * cells_from_start)
    }

    /// The last cell that starts at or below `x`.
    pub fn locate(&self, x: T) -> usize {
        self.x[1..self.cells()].partition_point(|&site| site <= x)
    }

    /// A value or an area, or zero if it has the sign that no sample has.
    #[inline(always)]
    pub fn with_its_sign(&self, value: T) -> T {
        if value * self.sign < T::zero() { T::zero() } else { value }
    }

    /// A `part` of an area, kept from passing the `whole` if all values have one sign.
    pub fn short_of(&self, part: T, whole: T) -> T {
        if self.sign.is_zero() {
            part
        } else {
            (part * self.sign).smaller(whole * self.sign) * self.sign
        }
    }
}

#[cfg(test)]
pub(super) fn table_of(sites: &[f64], f: impl Fn(f64) -> f64) -> Table<f64> {
    let values: Vec<f64> = sites.iter().map(|&x| f(x)).collect();
    Table::new(sites, &values, Direction::Rising, Interpolation::Auto)
}
