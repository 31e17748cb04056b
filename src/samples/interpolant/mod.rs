//! A curve through a table that follows its values.
//!
//! For each cell, [`series`] interpolates ever more neighbours in each of up to four pairs of axes,
//! and notes where its [`terms`] are least. [`choice`] takes the best axes if their terms have clearly
//! converged. Otherwise the cell gets the cubic of [`monotone`], which cannot overshoot. The result
//! is a [`shape`] with an area and two measures of doubt, which [`totals`] adds up. Where samples are
//! so close that a cubic is exact, or only noise is left, [`dense`] gets there sooner.
//!
//! A cell's shape depends on a few neighbours only. So an integral works out the ones
//! that it needs, and only evaluation stores them, as [`curves`].
//!
//! - A cell's *error* is what the choice of its shape may cost.
//! - Its *scatter* is how far the samples around it are from any smooth curve, times its width.

mod choice;
mod curves;
mod dense;
mod gaps;
mod monotone;
mod rules;
mod series;
mod shape;
mod table;
mod terms;
mod totals;

use std::ops::Range;

use ndarray::Array1;

use super::sites::Direction;
use crate::error::{Error, Result, require_length, require_within};
use crate::input::{Sequence, require_finite};
use crate::memory::{self, require_memory};
use crate::real::Real;
use crate::sum::Accumulator;
use curves::Curves;
use table::Table;
use totals::{BLOCK, Totals, map_blocks};

/// What a table is taken to do between its samples.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Interpolation {
    /// Whatever the samples nearby bear out: a polynomial, an exponential or a power, with
    /// corrections of high order, or else a cubic that cannot overshoot.
    #[default]
    Auto,
    /// Straight lines.
    Trapezoid,
    /// An exponential where positive values fall with x, and a straight line elsewhere. This is the
    /// linear-up/log-down rule of pharmacokinetics.
    LogTrapezoid,
    /// Each value lasts until the next sample of the table.
    Hold,
}

/// An integral of an [`Interpolant`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Area<T = f64> {
    /// The integral.
    pub value: T,
    /// An estimate of how far that is from the integral of the function that was sampled. It takes
    /// in noise, but not what happens between the samples without showing in them.
    pub error: T,
}

/// A curve through the samples of a table, with its integrals.
///
/// It suits sparse, uneven or noisy tables as well as dense ones. Straight lines are exact, and the
/// curve keeps the sign of data that has only one. It is not linear in the values: for weights,
/// complex values or many columns, see [`Samples`](crate::Samples).
///
/// ```
/// use quasiquad::Interpolant;
///
/// let x = [1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0];
/// let curve = Interpolant::new(x, x.map(f64::recip))?;
/// assert!((curve.integral().value - 100f64.ln()).abs() < 1e-13);
/// assert!((curve.eval(4.0) - 0.25).abs() < 1e-15);
/// # Ok::<(), quasiquad::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Interpolant<T = f64> {
    table: Table<T>,
    /// For each [`BLOCK`] of cells.
    blocks: Vec<Totals<T>>,
    whole: Area<T>,
    curves: Curves<T>,
}

impl<T: Real> Interpolant<T> {
    /// The curve of [`Interpolation::Auto`] through these `values`. The `sites` may rise or fall,
    /// and a repeated one is a jump.
    ///
    /// # Errors
    /// The sites must be at least two, sorted and not all equal, with one value for each. All must
    /// be finite, and so must the integral.
    pub fn new(sites: impl Sequence<T>, values: impl Sequence<T>) -> Result<Self> {
        Self::with(sites, values, Interpolation::Auto)
    }

    /// The curve of this `interpolation`. The error of a prescribed one is judged against
    /// [`Interpolation::Auto`].
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn with(
        sites: impl Sequence<T>,
        values: impl Sequence<T>,
        interpolation: Interpolation,
    ) -> Result<Self> {
        Self::from_slices(&sites.to_values(), &values.to_values(), interpolation)
    }

    #[inline(never)]
    fn from_slices(sites: &[T], values: &[T], interpolation: Interpolation) -> Result<Self> {
        let direction = Direction::of(sites)?;
        require_length("values", sites.len(), values.len())?;
        require_finite("values", values)?;
        require_memory::<T>("the table", sites.len(), 2)?;
        let table = Table::new(sites, values, direction, interpolation);
        let blocks = map_blocks(table.cells(), &|cells| Totals::of(&table.shapes(cells)));
        let whole = blocks.iter().fold(Totals::new(), Totals::join).area();
        if !(whole.value.is_finite() && whole.error.is_finite()) {
            return Err(Error::Unrepresentable { what: "the integral" });
        }
        Ok(Self { table, blocks, whole, curves: Curves::new() })
    }

    /// The lowest and the highest site.
    pub fn range(&self) -> (T, T) {
        (self.table.x[0], self.table.x[self.table.cells()])
    }

    /// The integral from the first site to the last.
    pub fn integral(&self) -> Area<T> {
        Area { value: self.table.direction.signed(self.whole.value), ..self.whole }
    }

    /// The integral from `a` to `b`, which changes sign if `b < a`.
    ///
    /// # Errors
    /// Both limits must lie in the [range](Self::range).
    #[inline(never)]
    pub fn integral_between(&self, a: T, b: T) -> Result<Area<T>> {
        require_within(a, self.range())?;
        require_within(b, self.range())?;
        if b < a {
            return self.integral_between(b, a).map(|area| Area { value: -area.value, ..area });
        }
        let (first, last) = (self.table.locate(a), self.table.locate(b));
        let totals = (first / BLOCK..=last / BLOCK).map(|block| {
            let cells = first.max(block * BLOCK)..(last + 1).min((block + 1) * BLOCK);
            if first < cells.start && cells.end <= last {
                return self.blocks[block];
            }
            let parts = cells.clone().zip(self.table.shapes(cells));
            Totals::of(
                &parts.map(|(index, cell)| self.table.part(index, cell, a, b)).collect::<Vec<_>>(),
            )
        });
        Ok(totals.fold(Totals::new(), |sum, part| sum.join(&part)).area())
    }

    /// The integral from the first site to each site. The last is [`integral`](Self::integral)'s.
    /// Over rising sites, it never falls if no value is negative.
    ///
    /// # Errors
    /// The result must fit in memory.
    #[inline(never)]
    pub fn cumulative(&self) -> Result<Array1<T>> {
        let table = &self.table;
        require_memory::<T>("the running integral", table.x.len(), 2)?;
        let areas = map_blocks(table.cells(), &|cells| {
            table.shapes(cells).iter().map(|cell| cell.area).collect::<Vec<T>>()
        });
        let mut sums = memory::with_capacity(table.x.len());
        sums.extend(areas.into_iter().flatten());
        let (mut sums, mut total) = (table.direction.turned(sums), Accumulator::new());
        sums.insert(0, T::zero());
        for sum in &mut sums {
            total.add(*sum);
            *sum = table.direction.signed(table.short_of(total.total(), self.whole.value));
        }
        sums[table.cells()] = self.integral().value;
        Ok(sums.into())
    }

    /// The value at `x`, or NaN outside the range. At a jump it is the value on the right.
    #[inline(never)]
    pub fn eval(&self, x: T) -> T {
        let (low, high) = self.range();
        if low <= x && x <= high { self.curves.value(&self.table, x) } else { T::nan() }
    }

    /// The value at `x`.
    ///
    /// # Errors
    /// `x` must lie in the range.
    pub fn try_eval(&self, x: T) -> Result<T> {
        require_within(x, self.range()).map(|()| self.eval(x))
    }

    /// The values at many points, in any order.
    ///
    /// # Errors
    /// Every point must lie in the range.
    pub fn eval_many(&self, points: impl Sequence<T>) -> Result<Array1<T>> {
        points.to_values().iter().map(|&x| self.try_eval(x)).collect()
    }

    /// The cells that are far wider than those around them, by rising x. The samples say little of
    /// what happens there, and so does the error estimate.
    pub fn gaps(&self) -> Vec<Range<T>> {
        let x = &self.table.x;
        (0..self.table.cells())
            .filter(|&cell| gaps::is_gap(x, cell))
            .map(|cell| x[cell]..x[cell + 1])
            .collect()
    }
}
