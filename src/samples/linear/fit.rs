//! A quasi-interpolant on given sites, whose functionals are all local.
//!
//! Every functional starts as the narrowest one that is exact to the splines' degree. If that would
//! amplify too much, it steps down a ladder of wider near-best stencils.

use std::ops::Range;

use rayon::prelude::*;

use crate::error::Result;
use crate::memory;
use crate::quasi::{Functional, Stencil, interpolating_functional};
use crate::real::{Order, Real, Scalar};
use crate::samples::sites::THREADED_SITES;
use crate::spline::{Basis, Partition};

/// An even degree has a symmetric narrowest stencil. On even grids 6 is thirty times more accurate
/// than 5.
pub(super) const DEGREE: usize = 6;
const WIDTH: usize = DEGREE + 1;
/// Room for the wider functionals of a rough grid, for each site. Growing the list would copy it.
const SPARE_ENTRIES: usize = 3;
/// Tuned on random and geometric grids.
const LADDER: [Stencil; 4] = [
    Stencil { half_width: 3, exact_to: 6 },
    Stencil { half_width: 4, exact_to: 5 },
    Stencil { half_width: 6, exact_to: 5 },
    Stencil { half_width: 4, exact_to: 3 },
];
/// The paper's quadratic operator.
const QUADRATIC: [Stencil; 1] = [Stencil { half_width: 1, exact_to: 2 }];
/// A functional may amplify by this much. The polynomial through seven even sites needs 89.
const LARGEST_AMPLIFICATION: f64 = 100.0;

#[derive(Clone, Copy, Debug)]
struct Row {
    first_site: usize,
    first_entry: usize,
    width: u8,
    exact_to: u8,
}

/// The functionals for one run of strictly increasing sites: one for each site.
#[derive(Clone, Debug)]
pub(super) struct Fit<T> {
    pub basis: Basis<T>,
    rows: Vec<Row>,
    entries: Vec<T>,
}

/// A stretch on which a fit is exact only to some degree.
pub(super) struct Shortfall<T> {
    pub from: T,
    pub to: T,
    pub exact_to: usize,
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

/// The extent of the narrowest stencil around a site.
#[inline(always)]
fn spacing_at<T: Real>(sites: &[T], j: usize) -> T {
    let width = WIDTH.min(sites.len());
    let first = j.saturating_sub(DEGREE / 2).min(sites.len() - width);
    sites[first + width - 1] - sites[first]
}

/// Whether the `functional` for site `j`, which starts at the site `first`, is local.
///
/// People sample most densely where a function changes most. So a sample from where the sites are
/// r times denser counts r² times: its error, and its distance from any polynomial, may be that large.
#[inline(always)]
fn is_local<T: Real>(functional: &[T], first: usize, j: usize, sites: &[T]) -> bool {
    let own = spacing_at(sites, j);
    // Nearly always it is enough to count every sample as the worst.
    let least =
        (first..first + functional.len()).fold(own, |least, k| least.smaller(spacing_at(sites, k)));
    let norm = functional.iter().fold(T::zero(), |sum, c| sum + c.abs());
    if norm * (own / least).powi(2) <= T::of(LARGEST_AMPLIFICATION) {
        return true;
    }
    let weighted = |(k, c): (usize, &T)| {
        c.abs() * (own / spacing_at(sites, first + k)).larger(T::one()).powi(2)
    };
    functional.iter().enumerate().map(weighted).fold(T::zero(), |sum, part| sum + part)
        <= T::of(LARGEST_AMPLIFICATION)
}

impl<T: Real> Fit<T> {
    /// The fit of the highest degree that the `sites` allow.
    pub fn new(sites: &[T]) -> Result<Self> {
        Ok(Self::with_ladder(averaged_basis(sites)?, &LADDER, sites))
    }

    /// The same without the narrowest functionals. It is less exact, and amplifies less.
    pub fn near_best(sites: &[T]) -> Result<Self> {
        Ok(Self::with_ladder(averaged_basis(sites)?, &LADDER[1..], sites))
    }

    /// The paper's operator on the Greville `sites` of a quadratic basis.
    pub fn quadratic(basis: Basis<T>, sites: &[T]) -> Self {
        Self::with_ladder(basis, &QUADRATIC, sites)
    }

    /// Schoenberg's operator, whose coefficients are the samples, on the basis's Greville sites.
    pub fn plain(basis: Basis<T>) -> Self {
        let row = |first_site| Row { first_site, first_entry: 0, width: 1, exact_to: 1 };
        Self { rows: (0..basis.dimension()).map(row).collect(), basis, entries: vec![T::one()] }
    }

    fn with_ladder(basis: Basis<T>, ladder: &[Stencil], sites: &[T]) -> Self {
        let count = sites.len();
        let (rows, entries) =
            (memory::with_capacity(count), memory::with_capacity(count * (WIDTH + SPARE_ENTRIES)));
        let mut fit = Self { basis, rows, entries };
        let is_ready = if ladder[0].exact_to.min(fit.basis.degree()) == DEGREE {
            fit.fill_narrowest(sites)
        } else {
            Vec::new()
        };
        let mut problem = Functional::new();
        for j in 0..count {
            let row = match is_ready.get(j) {
                // At an end the coefficient is the sample itself.
                _ if j == 0 || j + 1 == count => fit.push_row(j, &[T::one()], DEGREE),
                Some(true) => Row {
                    first_site: narrowest_start(j, count),
                    first_entry: j * WIDTH,
                    width: WIDTH as u8,
                    exact_to: DEGREE as u8,
                },
                Some(false) => fit.first_local_row(&mut problem, sites, j, &ladder[1..]),
                None => fit.first_local_row(&mut problem, sites, j, ladder),
            };
            fit.rows.push(row);
        }
        fit
    }

    /// Writes every narrowest functional, and says which are local. This is nearly all the work on
    /// most grids, so it is shared among the threads.
    fn fill_narrowest(&mut self, sites: &[T]) -> Vec<bool> {
        self.entries.resize(sites.len() * WIDTH, T::zero());
        let narrowest = |(j, entries): (usize, &mut [T])| {
            let (first, (origin, knots)) =
                (narrowest_start(j, sites.len()), inner_knots(&self.basis, j));
            let places = std::array::from_fn(|k| sites[first + k] - origin);
            entries.copy_from_slice(&interpolating_functional::<T, WIDTH>(knots, places));
            is_local(entries, first, j, sites)
        };
        if sites.len() < THREADED_SITES {
            return self.entries.chunks_mut(WIDTH).enumerate().map(narrowest).collect();
        }
        crate::machine::prepare_threads();
        self.entries.par_chunks_mut(WIDTH).enumerate().map(narrowest).collect()
    }

    /// Functional `j` on the first rung where it is local. If there is none, it is sample `j` itself.
    fn first_local_row(
        &mut self,
        problem: &mut Functional<T>,
        sites: &[T],
        j: usize,
        ladder: &[Stencil],
    ) -> Row {
        let mut functional = Vec::new();
        for stencil in ladder {
            let (origin, knots) = inner_knots(&self.basis, j);
            let width = (2 * stencil.half_width + 1).min(sites.len());
            let first = j.saturating_sub(stencil.half_width).min(sites.len() - width);
            let exact_to = stencil.exact_to.min(self.basis.degree());
            functional.resize(width, T::zero());
            problem.pose(knots, sites[first..][..width].iter().map(|&x| x - origin), exact_to);
            // The paper's quadratic operator has a norm of 3 at most, on any partition.
            if problem.minimize(&mut functional).is_ok()
                && (ladder == QUADRATIC || is_local(&functional, first, j, sites))
            {
                return self.push_row(first, &functional, exact_to);
            }
        }
        self.push_row(j, &[T::one()], 0)
    }

    fn push_row(&mut self, first_site: usize, functional: &[T], exact_to: usize) -> Row {
        let first_entry = self.entries.len();
        self.entries.extend_from_slice(functional);
        Row { first_site, first_entry, width: functional.len() as u8, exact_to: exact_to as u8 }
    }

    /// Adds to coefficient `j` a functional from the site `first` on, which vanishes to degree `exact_to`.
    pub fn amend(&mut self, j: usize, first: usize, addition: &[T], exact_to: usize) {
        let window = self.window(j);
        let whole = first.min(window.start)..window.end.max(first + addition.len());
        let mut functional = vec![T::zero(); whole.len()];
        functional[window.start - whole.start..][..window.len()].copy_from_slice(self.entries(j));
        functional[first - whole.start..]
            .iter_mut()
            .zip(addition)
            .for_each(|(entry, &more)| *entry += more);
        self.rows[j] =
            self.push_row(whole.start, &functional, exact_to.min(self.rows[j].exact_to.into()));
    }

    /// The sites that have no local functional.
    pub fn failures(&self) -> impl Iterator<Item = usize> {
        (0..self.len()).filter(|&j| self.rows[j].exact_to == 0)
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn window(&self, j: usize) -> Range<usize> {
        self.rows[j].first_site..self.rows[j].first_site + usize::from(self.rows[j].width)
    }

    pub fn entries(&self, j: usize) -> &[T] {
        &self.entries[self.rows[j].first_entry..][..self.rows[j].width.into()]
    }

    /// Coefficient `j` for these `values`, in a form that reproduces a constant exactly.
    pub fn coefficient<V: Scalar<T>>(&self, j: usize, values: &[V]) -> V {
        let terms = self.entries(j).iter().zip(&values[self.window(j)]);
        values[j] + terms.fold(V::zero(), |sum, (&c, &v)| sum + (v - values[j]) * c)
    }

    /// The support of each B-spline whose functional is less exact than `aim`.
    pub fn shortfalls(&self, aim: usize) -> impl Iterator<Item = Shortfall<T>> {
        let degree = self.basis.degree();
        (0..self.len()).filter_map(move |j| {
            let exact_to = degree.min(self.rows[j].exact_to.into());
            (exact_to < aim).then(|| Shortfall {
                from: self.basis.knot(j),
                to: self.basis.knot(j + degree + 1),
                exact_to,
            })
        })
    }
}

fn narrowest_start(j: usize, count: usize) -> usize {
    j.saturating_sub(DEGREE / 2).min(count - WIDTH)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn failures(sites: impl Iterator<Item = f64>) -> usize {
        Fit::new(&sites.collect::<Vec<_>>()).unwrap().failures().count()
    }

    #[test]
    fn a_fit_is_local_on_a_mild_grading_and_not_on_a_steep_one() {
        assert_eq!(failures((0..30).map(|k| 1.2f64.powi(k))), 0);
        assert!(failures((0..30).map(|k| 3f64.powi(k))) > 20);
    }
}
