//! A table in rising order, with what all its cells share.

use super::Interpolation;
use super::series::Rules;
use crate::memory;
use crate::real::{Order, Real};
use crate::samples::sites::Direction;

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
        Self {
            x: rising(sites),
            y: rising(values),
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

    #[inline(always)]
    pub fn rise(&self, cell: usize) -> T {
        self.y[cell + 1] - self.y[cell]
    }

    #[inline(always)]
    pub fn trapezoid(&self, cell: usize) -> T {
        self.width(cell) * crate::real::midpoint(self.y[cell], self.y[cell + 1])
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
