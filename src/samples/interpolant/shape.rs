//! The curve on one cell: its values, and its integral over any part.

use super::Interpolation;
use super::monotone::Cubic;
use super::series::{Axes, Series};
use super::table::Table;
use crate::real::{Order, Real, midpoint};
use crate::samples::sites::Direction;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Shape<T> {
    Level(T),
    Line,
    Cubic(Cubic<T>),
    Polynomial { axes: Axes, degree: usize },
}

/// A cell, or a part of one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cell<T> {
    pub shape: Shape<T>,
    pub area: T,
    pub error: T,
    pub scatter: T,
    /// What a prescribed shape adds to the area of the one that the samples bear out.
    pub departure: T,
}

impl<T: Real> Table<T> {
    /// The `chosen` cell, or what the table's interpolation puts in its place.
    #[inline]
    pub fn prescribed(&self, index: usize, chosen: Cell<T>) -> Cell<T> {
        let (left, right) = (self.y[index], self.y[index + 1]);
        let shape = match self.interpolation {
            Interpolation::Auto => return chosen,
            Interpolation::Hold if self.direction == Direction::Rising => Shape::Level(left),
            Interpolation::Hold => Shape::Level(right),
            Interpolation::LogTrapezoid if right < left && right >= T::min_positive_value() => {
                Shape::Polynomial { axes: Axes::LogY, degree: 1 }
            }
            Interpolation::LogTrapezoid | Interpolation::Trapezoid => Shape::Line,
        };
        let area = self.area(index, shape, self.x[index], self.x[index + 1]);
        Cell { shape, area, departure: area - chosen.area, ..chosen }
    }

    pub fn series(&self, index: usize, shape: Shape<T>) -> Option<Series<'_, T>> {
        let Shape::Polynomial { axes, degree } = shape else { return None };
        Series::of_degree(self, index, axes, degree)
    }

    /// The value at an `x` in the cell, of a shape that is no series.
    #[inline]
    pub fn inside(&self, index: usize, shape: Shape<T>, x: T) -> T {
        let share = (x - self.x[index]) / self.width(index);
        let chord = self.y[index] * (T::one() - share) + self.y[index + 1] * share;
        match shape {
            Shape::Level(value) => value,
            Shape::Cubic(cubic) => chord + cubic.excess(share),
            Shape::Line | Shape::Polynomial { .. } => chord,
        }
    }

    /// The integral between two points of the cell.
    pub fn area(&self, index: usize, shape: Shape<T>, a: T, b: T) -> T {
        if a >= b {
            return T::zero();
        }
        if let Some(series) = self.series(index, shape) {
            return self.with_its_sign(series.integral(series.place(a), series.place(b)));
        }
        // Simpson's rule, which is exact for a cubic. The chord is taken apart, to keep it exact too.
        let chord = midpoint(self.inside(index, shape, a), self.inside(index, shape, b));
        let Shape::Cubic(cubic) = shape else { return chord * (b - a) };
        let [from, to] = [a, b].map(|x| (x - self.x[index]) / self.width(index));
        let bulge =
            cubic.excess(midpoint(from, to)) - midpoint(cubic.excess(from), cubic.excess(to));
        self.with_its_sign((chord + bulge / T::of(1.5)) * (b - a))
    }

    /// The part of a `cell` that lies between `a` and `b`. A curve errs most in the middle of a cell,
    /// so the part gets twice its share of the doubt.
    pub fn part(&self, index: usize, cell: Cell<T>, a: T, b: T) -> Cell<T> {
        let (a, b) = (a.larger(self.x[index]), b.smaller(self.x[index + 1]));
        if (a, b) == (self.x[index], self.x[index + 1]) {
            return cell;
        }
        let share = T::one().smaller(T::of(2.0) * (b - a) / self.width(index));
        let area = self.short_of(self.area(index, cell.shape, a, b), cell.area);
        Cell {
            area,
            error: cell.error * share,
            scatter: cell.scatter * share,
            departure: cell.departure * share,
            ..cell
        }
    }
}
