//! A system that is set up once and solved often, by whichever method is faster.

use std::sync::OnceLock;

use super::gmres::{self, Operator};
use super::lu::Lu;
use super::{Matrix, Tiles, Toeplitz, second_kind};
use crate::error::{Error, Result};
use crate::real::{Order, Real, Scalar};

/// GMRES overtakes LU here on Love's equation: see the `crossover` benchmarks.
const SMALLEST_FOR_GMRES: usize = 256;
/// LU costs about as much as one product for every this many unknowns.
const UNKNOWNS_PER_STEP: usize = 16;
const FEWEST_STEPS: usize = 40;
/// Without a matrix there is nothing to fall back on, so GMRES goes on this long if memory allows.
const MATRIX_FREE_STEPS: usize = 400;
/// Factorising tiles costs about as much as this many steps.
const STEPS_BEFORE_FACTORS: usize = 40;
/// Tiles of a larger norm than this seldom do with those.
const LARGEST_NORM_TO_ITERATE: f64 = 30.0;
/// A system is singular when rounding, amplified by its condition, is within this factor of one.
const SINGULAR_MARGIN: f64 = 16.0;

/// How a discretised equation's linear system is solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LinearSolver {
    /// LU for small systems. For large ones GMRES, and factors if that converges slowly. Very large ones are compressed.
    #[default]
    Automatic,
    /// Always LU. It takes a second matrix and a slower set-up, but each further right-hand side
    /// is cheap.
    Lu,
}

/// The M of a system.
#[allow(clippy::large_enum_variant, reason = "a system has one, and never moves it in a loop")]
pub(crate) enum Products<T, V> {
    Dense(Matrix<T, V>),
    Toeplitz(Toeplitz<T, V>),
    Tiles(Tiles<T, V>),
}

impl<T: Real, V: Scalar<T>> Products<T, V> {
    pub fn operator(&self) -> &dyn Operator<T, V> {
        match self {
            Self::Dense(matrix) => matrix,
            Self::Toeplitz(toeplitz) => toeplitz,
            Self::Tiles(tiles) => tiles,
        }
    }

    pub fn tiles(&self) -> Option<&Tiles<T, V>> {
        if let Self::Tiles(tiles) = self { Some(tiles) } else { None }
    }
}

impl<T, V> From<Matrix<T, V>> for Products<T, V> {
    fn from(matrix: Matrix<T, V>) -> Self {
        Self::Dense(matrix)
    }
}

/// (I − M)u = f, known not to be singular.
pub(crate) struct System<T, V> {
    pub products: Products<T, V>,
    /// The steps that GMRES may take. With none, the system is solved by LU.
    steps: usize,
    lu: OnceLock<Result<Option<Lu>>>,
    /// The tiles written out, if GMRES has failed on them.
    matrix: OnceLock<Result<Matrix<T, V>>>,
    inverse_norm: T,
}

impl<T: Real, V: Scalar<T>> System<T, V> {
    /// Sets the system up and solves it for `sides`, which on the iterative path share their
    /// passes over the matrix with the condition estimate.
    pub fn new(
        products: Products<T, V>,
        solver: LinearSolver,
        sides: &[&[V]],
    ) -> Result<(Self, Vec<Vec<V>>)> {
        let steps = match &products {
            Products::Dense(matrix)
                if solver == LinearSolver::Lu || matrix.size() < SMALLEST_FOR_GMRES =>
            {
                0
            }
            Products::Dense(matrix) => (matrix.size() / UNKNOWNS_PER_STEP).max(FEWEST_STEPS),
            Products::Toeplitz(_) => MATRIX_FREE_STEPS,
            Products::Tiles(tiles) if tiles.norm() > T::of(LARGEST_NORM_TO_ITERATE) => 0,
            Products::Tiles(_) => STEPS_BEFORE_FACTORS,
        };
        let mut system = Self {
            products,
            steps,
            lu: OnceLock::new(),
            matrix: OnceLock::new(),
            inverse_norm: T::infinity(),
        };
        if let Some(outcome) = system.iterate(sides, true) {
            system.inverse_norm = outcome.inverse_norm;
            // Close to the limit, the sharper estimate from factors decides if there can be any.
            if matches!(system.products, Products::Toeplitz(_))
                || system.condition() * T::epsilon().sqrt() < T::one()
            {
                system.steps =
                    if system.products.tiles().is_some() { MATRIX_FREE_STEPS } else { steps };
                return system.regular().map(|system| (system, outcome.solutions));
            }
        }
        if let Products::Tiles(tiles) = &mut system.products
            && let Some(inverse_norm) = tiles.factorize()?
        {
            (system.steps, system.inverse_norm) = (MATRIX_FREE_STEPS, inverse_norm);
            system = system.regular()?;
            if let Some(outcome) = system.iterate(sides, true) {
                system.inverse_norm = inverse_norm.larger(outcome.inverse_norm);
                return system.regular().map(|system| (system, outcome.solutions));
            }
        }
        let (matrix, factors) = system.factors()?;
        system.inverse_norm = T::of(factors.inverse_norm(matrix.size()));
        system.steps = 0;
        let system = system.regular()?;
        let solutions = sides.iter().map(|side| system.solve(side)).collect::<Result<_>>()?;
        Ok((system, solutions))
    }

    fn regular(self) -> Result<Self> {
        // The factors are in f64, and refinement converges only while they hold a digit.
        let precision = T::epsilon().larger(T::of(f64::EPSILON));
        if self.condition() * precision * T::of(SINGULAR_MARGIN) < T::one() {
            Ok(self)
        } else {
            Err(Error::Singular { condition: self.condition().as_f64() })
        }
    }

    fn iterate(&self, sides: &[&[V]], estimate: bool) -> Option<gmres::Outcome<T, V>> {
        (self.steps > 0)
            .then(|| gmres::solve(self.products.operator(), sides, estimate, self.steps))
            .flatten()
    }

    fn factors(&self) -> Result<(&Matrix<T, V>, &Lu)> {
        let unsolved = Error::NoConvergence { what: "GMRES", steps: self.steps };
        let matrix = match &self.products {
            Products::Dense(matrix) => matrix,
            Products::Tiles(tiles) => {
                self.matrix.get_or_init(|| tiles.to_matrix()).as_ref().map_err(Error::clone)?
            }
            Products::Toeplitz(_) => return Err(unsolved),
        };
        let factors = self.lu.get_or_init(|| Lu::new(matrix)).as_ref().map_err(Error::clone)?;
        Ok((matrix, factors.as_ref().ok_or(Error::Singular { condition: f64::INFINITY })?))
    }

    #[inline(never)]
    pub fn solve(&self, side: &[V]) -> Result<Vec<V>> {
        let u = match self.iterate(&[side], false).and_then(|mut outcome| outcome.solutions.pop()) {
            Some(u) => u,
            None => self.factors().map(|(matrix, factors)| factors.solve(matrix, side))?,
        };
        if u.iter().all(|u| u.finite()) {
            Ok(u)
        } else {
            Err(Error::Unrepresentable { what: "the solution" })
        }
    }

    /// Improves the solution `u` for a `side` by one step of refinement, so that small entries get their own digits.
    pub fn refine(&self, side: &[V], mut u: Vec<V>) -> Result<Vec<V>> {
        if let Products::Dense(matrix) = &self.products {
            let correction = self.solve(&matrix.residual(side, &u))?;
            super::add_multiple(&mut u, V::one(), &correction);
        }
        Ok(u)
    }

    /// An estimate of ‖(I − M)⁻¹‖.
    pub fn inverse_norm(&self) -> T {
        self.inverse_norm
    }

    /// (1 + ‖M‖)·‖(I − M)⁻¹‖.
    pub fn condition(&self) -> T {
        second_kind::norm_bound(self.products.operator().norm()) * self.inverse_norm
    }
}
