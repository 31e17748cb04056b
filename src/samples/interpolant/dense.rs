//! The short way for samples so dense that a cubic fits them to rounding, or to their noise.
//!
//! A series would find the same. Here neighbouring cells share their divided differences, and the loops
//! vectorise.

use std::ops::Range;

use super::series::Axes;
use super::shape::{Cell, Shape};
use super::table::Table;
use crate::real::{Order, Real};
use crate::sum::vectorized;

/// The differences of this order must vanish.
const ORDER: usize = 4;
/// A cell this many times as wide as a neighbour would amplify the samples' rounding.
const MOST_WIDENING: f64 = 8.0;
/// Noise that explains the second differences explains the fourth too. If it is at least this share
/// as large, the samples show no curvature.
const LEAST_NOISE_SHARE: f64 = 0.25;

/// Divided differences of the values, and of values that alternate between 1 and −1.
struct Level<T> {
    values: Vec<T>,
    gains: Vec<T>,
}

impl<T: Real> Level<T> {
    #[inline(always)]
    fn next(&self, x: &[T], order: usize) -> Self {
        let reciprocals: Vec<T> =
            x[order..].iter().zip(x).map(|(&b, &a)| (b - a).recip()).collect();
        let differences = |list: &[T]| {
            list[1..].iter().zip(list).zip(&reciprocals).map(|((&b, &a), &r)| (b - a) * r).collect()
        };
        Self { values: differences(&self.values), gains: differences(&self.gains) }
    }

    /// The size of errors in the samples that would explain a difference.
    #[inline(always)]
    fn noise(&self, k: usize) -> T {
        (self.values[k] / self.gains[k]).abs()
    }

    /// Whether a difference is no more than this `rounding` of the samples makes it.
    #[inline(always)]
    fn vanishes(&self, k: usize, rounding: T) -> bool {
        let bound = rounding * self.gains[k].abs();
        (self.values[k].abs() <= bound)
            & (bound >= T::min_positive_value())
            & (bound <= T::max_value())
    }
}

pub(super) struct Differences<T> {
    samples: Range<usize>,
    /// Of the orders 2, 3 and [`ORDER`].
    levels: [Level<T>; 3],
}

impl<T: Real> Differences<T> {
    /// Those that these `cells` need, if the table is long enough to have any.
    pub fn new(table: &Table<T>, cells: &Range<usize>) -> Option<Self> {
        let samples =
            cells.start.saturating_sub(ORDER / 2)..table.x.len().min(cells.end + 1 + ORDER / 2);
        let x = Some(&table.x[samples.clone()]).filter(|x| x.len() > ORDER)?;
        let gains =
            samples.clone().map(|k| if k % 2 == 0 { T::one() } else { -T::one() }).collect();
        let own = Level { values: table.y[samples.clone()].to_vec(), gains };
        let levels = vectorized(
            #[inline(always)]
            || {
                let second = own.next(x, 1).next(x, 2);
                let third = second.next(x, 3);
                let fourth = third.next(x, ORDER);
                [second, third, fourth]
            },
        );
        Some(Self { samples, levels })
    }

    /// Where the first of the six samples around a cell is, if it has them.
    #[inline(always)]
    fn index(&self, cell: usize) -> Option<usize> {
        cell.checked_sub(self.samples.start + ORDER / 2)
            .filter(|_| cell + 1 + ORDER / 2 < self.samples.end)
    }

    /// The cell with the doubts that its series would have, if the differences around it do not fall.
    #[inline(always)]
    pub fn noisy_cell(&self, table: &Table<T>, cell: usize) -> Option<Cell<T>> {
        let (k, [second, third, fourth]) = (self.index(cell)?, &self.levels);
        let low = second.noise(k + 1) + second.noise(k + 2);
        let high = [fourth.noise(k), fourth.noise(k + 1)];
        let [before, width, after] =
            [table.width(cell - 1), table.width(cell), table.width(cell + 1)];
        if !((high[0] + high[1] > T::of(LEAST_NOISE_SHARE) * low)
            & (width <= T::of(MOST_WIDENING) * before.smaller(after)))
        {
            return None;
        }
        let terms = [second.values[k + 1], third.values[k + 1] * (before + width * T::of(0.5))]
            .map(|part| part * width * width * width * T::of(-1.0 / 6.0));
        let noise = third.noise(k + 1) + high[0].smaller(high[1]);
        let (area, error) =
            (table.trapezoid(cell) + terms[0] + terms[1], terms[0].abs() + terms[1].abs());
        let shape = Shape::Polynomial { axes: Axes::Plain, degree: 3 };
        (area + error + noise).is_finite().then_some(Cell {
            shape,
            area,
            error,
            scatter: noise * width,
            departure: T::zero(),
        })
    }

    /// The cell, if a cubic fits the six samples around it and keeps their sign.
    #[inline(always)]
    pub fn cell(&self, table: &Table<T>, cell: usize) -> Option<Cell<T>> {
        let k = self.index(cell)?;
        let ([second, third, fourth], rounding) = (&self.levels, table.rounding(cell));
        let [before, width, after] =
            [table.width(cell - 1), table.width(cell), table.width(cell + 1)];
        if !(fourth.vanishes(k, rounding)
            & fourth.vanishes(k + 1, rounding)
            & (width <= T::of(MOST_WIDENING) * before.smaller(after)))
        {
            return None;
        }
        let (shape, excess) = if second.vanishes(k + 1, rounding) & second.vanishes(k + 2, rounding)
        {
            (Shape::Line, T::zero())
        } else {
            let curvature =
                second.values[k + 1] + third.values[k + 1] * (before + width * T::of(0.5));
            (
                Shape::Polynomial { axes: Axes::Plain, degree: 3 },
                curvature * width * width * T::of(-1.0 / 6.0),
            )
        };
        let may_dip = !table.sign.is_zero()
            && T::of(2.0) * excess.abs() > table.y[cell].abs().smaller(table.y[cell + 1].abs());
        let (area, zero) = (table.trapezoid(cell) + excess * width, T::zero());
        (!may_dip && area.is_finite()).then_some(Cell {
            shape,
            area,
            error: zero,
            scatter: rounding * width,
            departure: zero,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::table::table_of;
    use super::*;

    fn cell(sites: &[f64], f: fn(f64) -> f64) -> Option<Cell<f64>> {
        let table = table_of(sites, f);
        Differences::new(&table, &(2..3))?.cell(&table, 2)
    }

    #[test]
    fn noise_is_told_from_curvature_by_the_fourth_differences() {
        let is_noisy = |noise: f64| {
            let table = table_of(&[0.0, 1.0, 2.0, 3.0, 4.0, 5.0], |x| {
                2.0 * x * x + noise * (1.0 - 2.0 * (x % 2.0))
            });
            Differences::new(&table, &(2..3)).unwrap().noisy_cell(&table, 2).is_some()
        };
        assert!(is_noisy(0.26) && !is_noisy(0.24));
    }

    #[test]
    fn a_cubic_is_taken_the_short_way_unless_the_cell_is_far_wider_than_a_neighbour() {
        let sites = [0.0, 1.0, 1.5, 3.0, 4.0, 6.0];
        assert!((cell(&sites, |x| x.powi(3) + 10.0).unwrap().area - 33.984375).abs() < 1e-13);
        assert_eq!(cell(&sites, |x| 0.1 * x).unwrap().shape, Shape::Line);
        assert!(cell(&sites, |x| x.powi(4)).is_none());
        assert!(cell(&[0.0, 1.0, 1.1, 2.0, 3.0, 4.0], |x| x).is_none());
        assert!(cell(&[0.0, 0.0, 1.0, 2.0, 3.0, 4.0], |x| x).is_none());
    }
}
