//! A quasi-interpolant on given sites whose quadrature weights are all non-negative.
//!
//! Every functional starts as the narrowest one that is exact to the splines' degree. While a
//! weight is negative, a functional that pulls it down takes one step down a ladder: to a wider
//! near-best stencil, then to lower exactness. The last rung is linear interpolation, which has no
//! negative coefficient, so the descent ends.

use std::collections::VecDeque;
use std::ops::Range;

use rayon::prelude::*;

use crate::error::Result;
use crate::memory;
use crate::quasi::{Functional, Stencil, interpolating_functional};
use crate::real::{Order, Real, Scalar};
use crate::spline::{Basis, Partition};

/// An even degree has a symmetric narrowest stencil. On even grids 6 is thirty times more accurate
/// than 5.
const DEGREE: usize = 6;
const WIDTH: usize = DEGREE + 1;
/// Fewer sites than this are not worth waking a thread for.
pub(super) const THREADED_SITES: usize = 1 << 13;
/// The rungs as (half-width, exactness). Tuned on random and geometric grids.
const LADDER: [(usize, usize); 7] = [(3, 6), (4, 5), (6, 5), (9, 5), (4, 3), (7, 3), (6, 2)];
/// The paper's quadratic operator, as a ladder.
const QUADRATIC: [(usize, usize); 1] = [(1, 2)];
/// No functional reaches further from its own index, even where its window slides.
const REACH: usize = 18;
/// A functional of larger ℓ¹ norm would amplify noise in the spline, whatever the weights.
const LARGEST_NORM: f64 = 100.0;
/// How much less each further step of one functional is preferred to a first step of another. Tuned.
const RELUCTANCE: f64 = 0.2;

#[derive(Clone, Copy, Debug)]
struct Row {
    first_site: usize,
    first_entry: usize,
    width: u8,
    rung: u8,
}

/// The functionals for one run of strictly increasing sites: one for each site.
#[derive(Clone, Debug)]
pub(super) struct Fit<T> {
    pub basis: Basis<T>,
    ladder: &'static [(usize, usize)],
    rows: Vec<Row>,
    entries: Vec<T>,
}

/// As many B-splines as `sites`, on knots that average them (de Boor, *A Practical Guide to
/// Splines*, chapter XIII). The averages are smoother than the sites, which keeps weights positive.
pub(super) fn averaged_basis<T: Real>(sites: &[T]) -> Result<Basis<T>> {
    let (last, degree) = (sites.len() - 1, DEGREE.min(sites.len() - 1));
    let with_knots = |knot: &dyn Fn(&[T]) -> T| {
        let inner = sites[1..last].windows(degree).map(knot);
        Partition::new([sites[0]].into_iter().chain(inner).chain([sites[last]]).collect::<Vec<T>>())
    };
    let mean = |run: &[T]| {
        run[0]
            + run
                .iter()
                .fold(T::zero(), |sum, &x| sum + (x - run[0]) * T::from_count(degree).recip())
    };
    // The means of sites a rounding apart can coincide. The sites themselves cannot.
    let partition = with_knots(&mean).or_else(|_| with_knots(&|run| run[degree / 2]))?;
    Ok(Basis::of_degree(&partition, degree))
}

/// The median of B-spline `j`'s inner knots, and those knots measured from it.
fn inner_knots<T: Real>(
    basis: &Basis<T>,
    j: usize,
) -> (T, impl ExactSizeIterator<Item = T> + Clone) {
    let origin = basis.knot(j + basis.degree().div_ceil(2));
    (origin, (j + 1..j + basis.degree() + 1).map(move |i| basis.knot(i) - origin))
}

fn is_moderate<T: Real>(functional: &[T]) -> bool {
    functional.iter().fold(T::zero(), |sum, c| sum + c.abs()) <= T::of(LARGEST_NORM)
}

impl<T: Real> Fit<T> {
    /// The fit on any `sites`, and its weights.
    pub fn new(sites: &[T]) -> Result<(Self, Vec<T>)> {
        Ok(Self::descend(averaged_basis(sites)?, &LADDER, sites))
    }

    /// The paper's operator on the Greville `sites` of a quadratic basis, and its weights.
    pub fn quadratic(basis: Basis<T>, sites: &[T]) -> (Self, Vec<T>) {
        Self::descend(basis, &QUADRATIC, sites)
    }

    fn descend(basis: Basis<T>, ladder: &'static [(usize, usize)], sites: &[T]) -> (Self, Vec<T>) {
        let count = sites.len();
        let (rows, entries) =
            (memory::with_capacity(count), memory::with_capacity(count * (WIDTH + 1)));
        let mut fit = Self { basis, ladder, rows, entries };
        if fit.basis.degree() == DEGREE {
            // Nearly all the work on most grids, so it is shared among the threads.
            fit.entries.resize(count * WIDTH, T::zero());
            let narrowest = |(j, entries): (usize, &mut [T])| {
                let (first_site, (origin, knots)) =
                    (j.saturating_sub(DEGREE / 2).min(count - WIDTH), inner_knots(&fit.basis, j));
                entries.copy_from_slice(&interpolating_functional::<T, WIDTH>(
                    knots,
                    std::array::from_fn(|k| sites[first_site + k] - origin),
                ));
            };
            if count < THREADED_SITES {
                fit.entries.chunks_mut(WIDTH).enumerate().for_each(narrowest);
            } else {
                crate::machine::prepare_threads();
                fit.entries.par_chunks_mut(WIDTH).enumerate().for_each(narrowest);
            }
        }
        let mut problem = Functional::new();
        let mut weights = memory::zeros::<T>(count);
        for j in 0..count {
            let is_ready = fit.basis.degree() == DEGREE && 0 < j && j + 1 < count;
            let row = if is_ready && is_moderate(&fit.entries[j * WIDTH..][..WIDTH]) {
                Row {
                    first_site: j.saturating_sub(DEGREE / 2).min(count - WIDTH),
                    first_entry: j * WIDTH,
                    width: WIDTH as u8,
                    rung: 0,
                }
            } else {
                fit.first_sound_row(&mut problem, sites, j, is_ready.into())
            };
            fit.rows.push(row);
            let area = fit.basis.integral(j);
            weights[fit.window(j)]
                .iter_mut()
                .zip(fit.entries(j))
                .for_each(|(w, &c)| *w += c * area);
        }

        let mut queued: Vec<bool> = weights.iter().map(|&w| w < T::zero()).collect();
        let mut queue: VecDeque<usize> = (0..count).filter(|&i| queued[i]).collect();
        while let Some(i) = queue.pop_front() {
            queued[i] = false;
            // Summed afresh: subtracting a discarded functional would leave its rounding behind.
            weights[i] = fit.contributions(i).fold(T::zero(), |sum, (_, part)| sum + part);
            let Some(j) = fit.culprit(i).filter(|_| weights[i] < T::zero()) else { continue };
            let before = fit.window(j);
            fit.rows[j] =
                fit.first_sound_row(&mut problem, sites, j, usize::from(fit.rows[j].rung) + 1);
            for touched in before.chain(fit.window(j)) {
                if !std::mem::replace(&mut queued[touched], true) {
                    queue.push_back(touched);
                }
            }
        }
        (fit, weights)
    }

    /// What each functional adds to weight `i`.
    fn contributions(&self, i: usize) -> impl Iterator<Item = (usize, T)> {
        (i.saturating_sub(REACH)..self.rows.len().min(i + REACH + 1)).filter_map(move |j| {
            let entry = *self.entries(j).get(i.checked_sub(self.rows[j].first_site)?)?;
            Some((j, entry * self.basis.integral(j)))
        })
    }

    fn culprit(&self, i: usize) -> Option<usize> {
        let blame =
            |&(j, part): &(usize, T)| -part * T::of(RELUCTANCE.powi(self.rows[j].rung.into()));
        let pulls = self.contributions(i).filter(|&(_, part)| part < T::zero());
        pulls
            .reduce(|worst, next| if blame(&next) > blame(&worst) { next } else { worst })
            .map(|(j, _)| j)
    }

    fn stencil(&self, rung: usize) -> Option<Stencil> {
        self.ladder.get(rung).map(|&(half_width, exact_to)| Stencil {
            half_width,
            exact_to: exact_to.min(self.basis.degree()),
        })
    }

    /// Functional `j` on the first rung from `highest` where it exists and has a moderate norm.
    fn first_sound_row(
        &mut self,
        problem: &mut Functional<T>,
        sites: &[T],
        j: usize,
        highest: usize,
    ) -> Row {
        let (degree, first_entry) = (self.basis.degree(), self.entries.len());
        let (origin, knots) = inner_knots(&self.basis, j);
        let mut rung = highest;
        while let Some(stencil) = self.stencil(rung).filter(|_| 0 < j && j + 1 < sites.len()) {
            let width = (2 * stencil.half_width + 1).min(sites.len());
            let first_site = j.saturating_sub(stencil.half_width).min(sites.len() - width);
            self.entries.resize(first_entry + width, T::zero());
            let functional = &mut self.entries[first_entry..];
            problem.pose(
                knots.clone(),
                sites[first_site..][..width].iter().map(|&x| x - origin),
                stencil.exact_to,
            );
            if problem.minimize(functional).is_ok() && is_moderate(functional) {
                return Row { first_site, first_entry, width: width as u8, rung: rung as u8 };
            }
            rung += 1;
        }
        // Linear interpolation at the Greville site. At an end that is the end value, which is exact.
        let greville = knots.fold(T::zero(), |sum, knot| sum + knot / T::from_count(degree));
        let near = j.saturating_sub(DEGREE)..(j + DEGREE).min(sites.len() - 1);
        let first_site = near.start
            + sites[near.start + 1..near.end].partition_point(|&x| x - origin <= greville);
        let share =
            (greville - (sites[first_site] - origin)) / (sites[first_site + 1] - sites[first_site]);
        let share = share.larger(T::zero()).smaller(T::one());
        self.entries.truncate(first_entry);
        self.entries.extend([T::one() - share, share]);
        Row { first_site, first_entry, width: 2, rung: rung as u8 }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    fn window(&self, j: usize) -> Range<usize> {
        self.rows[j].first_site..self.rows[j].first_site + usize::from(self.rows[j].width)
    }

    fn entries(&self, j: usize) -> &[T] {
        &self.entries[self.rows[j].first_entry..][..self.rows[j].width.into()]
    }

    /// Coefficient `j` for these `values`, in a form that reproduces a constant exactly.
    pub fn coefficient<V: Scalar<T>>(&self, j: usize, values: &[V]) -> V {
        let terms = self.entries(j).iter().zip(&values[self.window(j)]);
        values[j] + terms.fold(V::zero(), |sum, (&c, &v)| sum + (v - values[j]) * c)
    }

    /// The support and the exactness of each B-spline whose functional is less exact than `aim`.
    pub fn shortfalls(&self, aim: usize) -> impl Iterator<Item = (T, T, usize)> {
        (0..self.len()).filter_map(move |j| {
            let exact_to =
                self.stencil(self.rows[j].rung.into()).map_or(1, |stencil| stencil.exact_to);
            (exact_to < aim).then(|| {
                (self.basis.knot(j), self.basis.knot(j + self.basis.degree() + 1), exact_to)
            })
        })
    }
}
