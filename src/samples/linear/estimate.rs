//! The error of a table's integral, from a second, independent rule.
//!
//! On each cell, the polynomial through ten neighbouring samples corrects the trapezoid. The
//! estimate is the distance from the sum of those integrals, plus their own doubt: the last Newton
//! terms, summed with their signs for smooth data, and in squares for noise, kinks and jumps.

use rayon::prelude::*;

use crate::real::{Order, Real, Scalar};
use crate::rule::newton::{CellTerms, MAX_WINDOW, Newton};
use crate::samples::sites::THREADED_SITES;
use crate::sum::{Accumulator, length};

/// The error that a jump between two samples can cause, over the scatter that it shows.
const ROUGH_SAFETY: f64 = 7.0;
/// Tuned.
const SMOOTH_SAFETY: f64 = 3.0;

/// The sums over some cells.
pub(super) struct Check<T, V> {
    integral: Accumulator<T, V>,
    smooth: V,
    rough: T,
    mass: T,
}

/// A cell's functionals, with the length of the second.
struct Stencil<T> {
    terms: CellTerms<T>,
    gain: T,
}

impl<T: Real> Stencil<T> {
    fn new(newton: &Newton<T>, size: usize, place: usize, position: impl Fn(usize) -> T) -> Self {
        let terms = newton.terms(size, (place, place + 1), 1, position);
        Self { gain: terms.last_terms.iter().fold(T::zero(), |sum, &c| sum + c * c).sqrt(), terms }
    }
}

impl<T: Real, V: Scalar<T>> Check<T, V> {
    pub fn new() -> Self {
        Self { integral: Accumulator::new(), smooth: V::zero(), rough: T::zero(), mass: T::zero() }
    }

    pub fn join(mut self, other: Self) -> Self {
        self.integral.add(other.integral.total());
        Self {
            smooth: self.smooth + other.smooth,
            rough: self.rough.hypot(other.rough),
            mass: self.mass + other.mass,
            ..self
        }
    }

    pub fn of_run(newton: &Newton<T>, sites: &[T], values: &[V]) -> Self {
        Self::of_cells(values.len() - 1, |check, cell| {
            let (start, size) = window(cell, values.len());
            let width = sites[cell + 1] - sites[cell];
            let stencil = Stencil::new(newton, size, cell - start, |k| {
                (sites[start + k] - sites[cell]) / width * T::of(2.0) - T::one()
            });
            check.add_cell(&stencil, width, &values[start..][..size], cell - start)
        })
    }

    pub fn of_even_run(step: T, values: &[V]) -> Self {
        let (newton, size) = (Newton::new(), window(0, values.len()).1);
        let at_place = |place: usize| {
            Stencil::new(&newton, size, place, |k| {
                T::from_count(2 * k) - T::from_count(2 * place + 1)
            })
        };
        let stencils: Vec<_> = (0..size - 1).map(at_place).collect();
        Self::of_cells(values.len() - 1, |check, cell| {
            let start = window(cell, values.len()).0;
            check.add_cell(&stencils[cell - start], step, &values[start..][..size], cell - start)
        })
    }

    /// Blocks of a fixed size are joined in order, so the threads do not change the bits.
    fn of_cells(cells: usize, add: impl Fn(&mut Self, usize) -> T + Sync) -> Self {
        let block = |index: usize| {
            let mut check = Self::new();
            let rough: Vec<T> = (index * THREADED_SITES..cells.min((index + 1) * THREADED_SITES))
                .map(|cell| add(&mut check, cell))
                .collect();
            Self { rough: length(&rough), ..check }
        };
        if cells <= THREADED_SITES {
            return block(0);
        }
        crate::machine::prepare_threads();
        (0..cells.div_ceil(THREADED_SITES))
            .into_par_iter()
            .map(block)
            .collect::<Vec<_>>()
            .into_iter()
            .fold(Self::new(), Self::join)
    }

    /// Adds a cell to the signed sums, and returns its part of the sum of squares.
    #[inline(always)]
    fn add_cell(&mut self, stencil: &Stencil<T>, width: T, window: &[V], place: usize) -> T {
        let (left, right) = (window[place], window[place + 1]);
        let radius = width * T::of(0.5);
        // Sites that nearly coincide can throw the polynomial anywhere. The function is taken to
        // stray no further from the cell's ends than the window's samples do.
        let limit =
            window.iter().fold(T::zero(), |max, &v| max.larger((v - left).size())) * T::of(2.0);
        let (correction, last) = stencil.terms.apply(window, left);
        let is_tame = window.len() > 2 && correction.size() <= limit && last.size() <= limit;
        let (correction, last) = if is_tame { (correction, last) } else { (V::zero(), V::zero()) };
        self.integral.add((left + right + correction) * radius);
        self.smooth += last * radius;
        self.mass += (left.size() + right.size()) * radius;
        // Over the functional's length, the last terms are the samples' scatter about a smooth curve.
        radius
            * if is_tame {
                limit.smaller(last.size() * (T::of(ROUGH_SAFETY) / stencil.gain).larger(T::one()))
            } else {
                limit
            }
    }

    pub fn error(&self, total: V) -> T {
        let smooth = (total - self.integral.total()).modulus() + self.smooth.modulus();
        T::of(SMOOTH_SAFETY) * (smooth + T::epsilon() * self.mass) + self.rough
    }
}

/// The first sample and the size of a cell's window.
fn window(cell: usize, count: usize) -> (usize, usize) {
    let size = MAX_WINDOW.min(count);
    ((cell + 1).saturating_sub(MAX_WINDOW / 2).min(count - size), size)
}
