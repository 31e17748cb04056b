//! Solving a block of equations. A linear one takes one step of Newton's method, and a nonlinear one damped steps.

use super::block::{Block, Linearization, Shadows};
use crate::equation::operator::Layout;
use crate::equation::problem::Problem;
use crate::equation::space::{Point, Polynomials};
use crate::error::{Error, Result};
use crate::input::sample;
use crate::linalg::{LinearSolver, Products, System};
use crate::real::{Order, Real, Scalar, epsilons, max_modulus};
use crate::sum::length;

/// Enough to reach rounding where each step only halves the error, as at a fold.
const MOST_STEPS: usize = 60;
/// A step that must be halved more often than this leads nowhere.
const MOST_HALVINGS: usize = 12;
/// A panel of a march that needs more steps or halvings than these is better made narrower.
const HASTY_STEPS: usize = 12;
const HASTY_HALVINGS: usize = 2;
/// The exponent of the fastest growth that a panel follows well.
pub(super) const TEST_GROWTH: f64 = 8.0;
/// A u that has shrunk to this share of its guess may be on its way to 0.
const COLLAPSED: f64 = 1e-6;
/// A damped step must bring this share of the fall in the residual that it promises (Armijo's rule).
const LEAST_DESCENT: f64 = 0.01;
/// The rounding of a row's residual, in epsilons of the sum of its terms' sizes. Tuned.
pub(super) const ROW_ROUNDING: f64 = 1.5;
/// A step within this factor of the amplified rounding is noise.
const NOISE_MARGIN: f64 = 4.0;

/// The values to start from at some `nodes`: those of an `earlier` solution, the guess, or the
/// right-hand side.
pub(super) fn starting_values<T: Real, V: Scalar<T>>(
    problem: &Problem<'_, T, V>,
    earlier: Option<&Polynomials<T, V>>,
    nodes: impl Iterator<Item = Point<T>>,
) -> Result<Vec<V>> {
    if let Some(earlier) = earlier {
        return Ok(nodes.map(|node| earlier.at(node)).collect());
    }
    let points: Vec<T> = nodes.map(|node| node.x).collect();
    match &problem.guess {
        Some(guess) => sample("the starting guess", &points, &**guess),
        None => sample("the right-hand side", &points, &*problem.rhs),
    }
}

/// How long Newton's method goes on.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Patience {
    Full,
    /// It gives up early, since a narrower panel can be had.
    Hasty,
}

pub(super) struct Solved<T, V> {
    pub system: System<T, V>,
    /// That of its tiles, and the change in u since they were made, in the block's units.
    pub tiling: Option<(Layout<T, V>, Vec<V>)>,
    pub defects: Vec<T>,
    /// The largest part of one that is not rounding in the sums.
    pub row_error: T,
    /// A Volterra equation's last row applied to an exponential that grows by e^[`TEST_GROWTH`] over the last panel, and is 1 at its target.
    pub symbol: T,
    /// What the shadows on the earlier panels add to each row.
    pub inherited: Vec<Shadows<V>>,
}

/// A step of Newton's method, in the block's units.
struct Step<V> {
    from: Vec<V>,
    change: Vec<V>,
}

impl<T: Real, V: Scalar<T>> Block<'_, '_, '_, T, V> {
    /// Solves for `u`'s values on the block, starting from those that it has, to within `accuracy`
    /// of their size.
    pub fn solve(
        &self,
        u: &mut Polynomials<T, V>,
        accuracy: T,
        patience: Patience,
    ) -> Result<Solved<T, V>> {
        let is_linear = self.operator.problem.kernel.is_linear;
        let mut state = self.linearize(u)?;
        let first_scale = max_modulus(&u.values);
        let most = patience.most_steps();
        for steps in 1..=most {
            let Linearization { products, layout, residuals, sizes, rows, inherited } = state;
            let symbol = self.symbol(&products);
            let (system, mut changes) =
                match System::new(products, LinearSolver::Automatic, &[&residuals]) {
                    Err(Error::Singular { .. }) if !is_linear => {
                        return Err(Error::NoSolutionFound { steps });
                    }
                    outcome => outcome?,
                };
            let step =
                Step { from: u.values[self.start..].to_vec(), change: changes.swap_remove(0) };
            self.advance(u, &step, T::one());
            let (scale, moved) = (max_modulus(&u.values), max_modulus(&step.change));
            // Tiles are made anew at each step, so their error is noise too.
            // So is that of a formula which cancels, as 1 − 0.999999·exp(−u) does while u is small.
            let noise = epsilons::<T>(ROW_ROUNDING) * max_modulus(&sizes)
                + rows.iter().fold(T::zero(), |max, row| max.larger(row.error))
                + system.products.tiles().map_or(T::zero(), |tiles| tiles.error);
            if !is_linear
                && has_collapsed(scale, first_scale)
                && let Some(solved) = self.at_zero(u)?
            {
                return Ok(solved);
            } else if is_linear
                || moved <= accuracy * scale
                || is_lost_in_noise(moved, system.inverse_norm(), noise)
            {
                let rounding = |i: usize| {
                    epsilons::<T>(ROW_ROUNDING)
                        * (sizes[i] + system.condition() / system.inverse_norm() * moved)
                };
                let errors = Vec::from_iter(
                    (0..sizes.len()).map(|i| self.row_error(i, &rows[i], &u.mesh, scale, sizes[i])),
                );
                let (row_error, defects) = (
                    max_modulus(&errors),
                    errors.iter().enumerate().map(|(i, &error)| rounding(i) + error).collect(),
                );
                let tiling = layout.map(|layout| (layout, step.change));
                return Ok(Solved { system, tiling, defects, row_error, symbol, inherited });
            }
            drop(system);
            let mut attempt = |share: T| {
                self.advance(u, &step, share);
                self.linearize(u)
                    .map(|next| (length(&next.residuals), next))
                    .map(|(residual, next)| (next, residual))
            };
            state = patience
                .damp(length(&residuals), &mut attempt)?
                .ok_or(Error::NoSolutionFound { steps })?;
        }
        Err(Error::NoSolutionFound { steps: most })
    }

    fn symbol(&self, products: &Products<T, V>) -> T {
        let (Products::Dense(matrix), true) = (products, self.operator.problem.is_volterra) else {
            return T::zero();
        };
        let (nodes, count) = (&self.operator.element().nodes, self.rhs.len());
        let weights = &matrix.row(count - 1)[count - nodes.len()..];
        let term = |(weight, &s): (&V, &T)| {
            weight.to_complex().re * (T::of(TEST_GROWTH / 2.0) * (s - nodes[nodes.len() - 1])).exp()
        };
        weights.iter().zip(nodes).map(term).fold(T::zero(), |sum, term| sum + term)
    }

    /// Makes `u` zero if that solves the equations. Newton's method only ever gets closer to it.
    fn at_zero(&self, u: &mut Polynomials<T, V>) -> Result<Option<Solved<T, V>>> {
        if self.start > 0 || self.rhs.iter().any(|value| !value.is_zero()) {
            return Ok(None);
        }
        // These plans were made along another u, and hold parts of its integrals.
        let mut zero = u.map(|_| V::zero());
        let fits = |block: &Self| {
            block.linearize(&zero).is_ok_and(|state| max_modulus(&state.residuals).is_zero())
        };
        let block = Self::whole(self.operator, &zero).ok().filter(fits);
        let solved = block.and_then(|block| block.solve(&mut zero, T::zero(), Patience::Full).ok());
        if solved.is_some() {
            *u = zero;
        }
        self.operator.count(0).map(|()| solved)
    }

    /// Puts `u` at this `share` of the way along a step.
    fn advance(&self, u: &mut Polynomials<T, V>, step: &Step<V>, share: T) {
        for (i, value) in u.values[self.start..].iter_mut().enumerate() {
            *value = step.from[i] + step.change[i] * (share * self.units[i]);
        }
        u.update(self.operator.element(), self.first_panel);
    }
}

impl Patience {
    pub fn most_steps(self) -> usize {
        if self == Self::Hasty { HASTY_STEPS } else { MOST_STEPS }
    }

    /// Halves a step until the residual is below the one `before` it. `None` if it never is. `attempt` goes a
    /// share of the way, and gives the equations there with the length of their residual.
    pub fn damp<T: Real, X>(
        self,
        before: T,
        attempt: &mut dyn FnMut(T) -> Result<(X, T)>,
    ) -> Result<Option<X>> {
        let mut share = T::one();
        for _ in 0..=if self == Self::Hasty { HASTY_HALVINGS } else { MOST_HALVINGS } {
            match attempt(share) {
                Ok((next, residual)) if descends(residual, before, share) => return Ok(Some(next)),
                Ok(_) | Err(Error::NonFiniteKernel { .. } | Error::Unrepresentable { .. }) => {}
                Err(cause) => return Err(cause),
            }
            share *= T::of(0.5);
        }
        Ok(None)
    }
}

/// Whether the equations' `noise`, amplified by `growth`, explains a step.
pub(super) fn is_lost_in_noise<T: Real>(moved: T, growth: T, noise: T) -> bool {
    moved <= T::of(NOISE_MARGIN) * growth * noise
}

/// Whether steps have brought u from its `first` size to next to nothing.
pub(super) fn has_collapsed<T: Real>(size: T, first: T) -> bool {
    size < first * T::of(COLLAPSED)
}

/// Whether this `share` of a step has lowered the residual enough.
fn descends<T: Real>(residual: T, before: T, share: T) -> bool {
    residual < (T::one() - share * T::of(LEAST_DESCENT)) * before
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_must_bring_a_hundredth_of_what_it_promises() {
        assert!(
            descends(0.989, 1.0, 1.0) && !descends(0.991, 1.0, 1.0) && descends(0.991, 1.0, 0.5)
        );
        assert!(has_collapsed(9e-7, 1.0) && !has_collapsed(2e-6, 1.0));
        assert!(!descends(f64::NAN, 1.0, 1.0));
    }

    #[test]
    fn a_step_within_four_times_the_amplified_noise_is_lost_in_it() {
        assert!(is_lost_in_noise(4.0, 1e3, 1e-3) && !is_lost_in_noise(4.1, 1e3, 1e-3));
    }
}
