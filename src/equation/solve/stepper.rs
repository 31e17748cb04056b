//! One step of a Volterra equation: solving for the next panel.
//!
//! A step keeps no rows, so a march takes memory linear in its panels.

use super::assess::{LOCAL_SAFETY, Rest, check_panel};
use super::block::{Block, Past, Shadows};
use super::history::{History, Present};
use super::march::{Marcher, Reckoning, Route};
use super::newton::{Patience, Solved, starting_values};
use crate::equation::operator::Functions;
use crate::equation::space::{Mesh, Point, Polynomials, order, unknowns_on};
use crate::error::{Error, Result};
use crate::linalg::noise;
use crate::real::{Order, Real, Scalar, max_modulus};
use crate::side::Side;
use crate::tolerance::Tolerance;

/// The numbers that are kept for each unknown, by two marches and the best attempt.
pub(super) const WORDS_PER_UNKNOWN: usize = 12;
/// The share of a row's defect that is taken to have one sign in all rows. Tuned.
pub(super) const SYSTEMATIC: f64 = 0.3;
/// The random part is even between this many defects and minus that, so its mean size is one defect.
pub(super) const RANDOM_REACH: f64 = 2.0;
/// A residual within this factor of a panel's amplified defects is noise.
pub(super) const NOISE_MARGIN: f64 = 4.0;
/// More amplification than this excuses nothing, since a narrower panel would have less.
const EXCUSED_GROWTH: f64 = 8.0;
/// With an error of this share of u, panels still follow how fast it grows.
const SIGHT_SHARE: f64 = 1e-3;

/// The march of one equation of the second kind.
pub(super) struct March<T, V> {
    pub u: Polynomials<T, V>,
    shadows: Shadows<Vec<V>>,
    history: History<T, V>,
    /// The largest error that a panel showed.
    local_error: T,
    /// The largest |u|.
    scale: T,
    /// The largest |u| that is foreseen: by the right-hand side, an earlier march, or a panel that was dropped.
    expected: T,
    largest_defect: T,
    difference: T,
}

impl<T: Real, V: Scalar<T>> Marcher<T, V> for March<T, V> {
    /// The scale to expect.
    type Context = T;

    fn new(route: &Route<'_, '_, '_, T, V, Self>) -> Self {
        let mesh = route.start.mesh.with_edges(vec![route.start.mesh.end(Side::Low)]);
        Self {
            u: Polynomials::new(route.operator.element(), mesh, Vec::new()),
            shadows: Shadows::default(),
            history: History::new(),
            local_error: T::zero(),
            scale: T::zero(),
            expected: route.earlier.map_or(*route.context, |earlier| earlier.scale),
            largest_defect: T::zero(),
            difference: T::zero(),
        }
    }

    fn mesh(&self) -> &Mesh<T> {
        &self.u.mesh
    }

    fn compare(&mut self, route: &Route<'_, '_, '_, T, V, Self>, coarse: &Self) {
        self.difference = self
            .u
            .distance(route.operator.element(), &coarse.u, |panel| self.u.mesh.can_split(panel));
    }

    /// The condition is how much larger the floor is than the defect of one row.
    fn reckoning(&self, _: Tolerance<T>) -> Reckoning<T> {
        let floor = max_modulus(&self.shadows.systematic).larger(max_modulus(&self.shadows.random));
        let condition = T::one().larger(floor / (T::of(SYSTEMATIC) * self.largest_defect));
        Reckoning {
            error: self.difference + T::of(LOCAL_SAFETY) * self.local_error + floor,
            floor,
            scale: self.scale,
            condition,
        }
    }

    fn step(
        &mut self,
        route: &Route<'_, '_, '_, T, V, Self>,
        edge: Point<T>,
        patience: Patience,
    ) -> Result<Option<T>> {
        let (operator, problem, panel) =
            (route.operator, route.operator.problem, self.u.mesh.panels());
        let own = unknowns_on::<T>(panel);
        problem.options.admit::<V>(own.end, WORDS_PER_UNKNOWN)?;
        let outcome =
            self.extend(route, edge).and_then(|()| self.solve_last_panel(route, patience));
        if let Ok(Some(error)) = outcome {
            self.local_error = self.local_error.larger(error);
            operator.report(own.end, self.local_error)?;
            let in_sight = kept_in_sight(max_modulus(self.u.panel_values(panel)), self.scale);
            return Ok(Some(
                error / route.goal(self.expected.larger(self.scale)).smaller(in_sight),
            ));
        }
        self.u.mesh.continue_to(panel, None);
        self.u.values.truncate(own.start);
        self.u.update(operator.element(), panel);
        match outcome {
            Err(cause)
                if patience == Patience::Hasty
                    && may_be_too_wide(&cause, problem.kernel.is_linear) =>
            {
                Ok(None)
            }
            outcome => outcome,
        }
    }
}

impl<T: Real, V: Scalar<T>> March<T, V> {
    /// Adds the panel up to `edge`, with values for Newton's method to start from.
    fn extend(&mut self, route: &Route<'_, '_, '_, T, V, Self>, edge: Point<T>) -> Result<()> {
        let (u, element) = (&mut self.u, route.operator.element());
        let panel = u.mesh.panels();
        let last = (panel > 0 && route.earlier.is_none()).then(|| u.at_end(Side::High));
        u.mesh.continue_to(panel, Some(edge));
        let nodes = unknowns_on::<T>(panel).map(|i| u.mesh.node(element, i));
        let values = match last {
            Some(last) => vec![last; order::<T>()],
            None => starting_values(
                route.operator.problem,
                route.earlier.map(|earlier| &earlier.u),
                nodes,
            )?,
        };
        u.values.extend(values);
        u.update(element, panel);
        Ok(())
    }

    fn solve_last_panel(
        &mut self,
        route: &Route<'_, '_, '_, T, V, Self>,
        patience: Patience,
    ) -> Result<Option<T>> {
        let (operator, last) = (route.operator, self.u.mesh.panels() - 1);
        let functions =
            Functions { u: &self.u, others: &[&self.shadows.systematic, &self.shadows.random] };
        self.history.renew(&Present { operator, functions, scale: self.scale })?;
        let (first, cover) = self.history.cover(last, operator.problem.kernel.is_linear);
        let (mut u, panel, start) =
            (self.u.window(first..last + 1), last - first, unknowns_on::<T>(first).start);
        let before = |point| operator.apply_over(&cover, point, functions);
        let rest: Option<&Rest<'_, T, V>> = if cover.is_empty() { None } else { Some(&before) };
        let shadows = Shadows {
            systematic: &self.shadows.systematic[start..],
            random: &self.shadows.random[start..],
        };
        let solved = Block::new(operator, &u, panel, Past { shadows, rest })?.solve(
            &mut u,
            route.accuracy,
            patience,
        )?;
        let check = check_panel(operator, &u, panel, &route.start.checkpoints, rest)?;
        let (growth, defect) = (solved.system.inverse_norm(), max_modulus(&solved.defects));
        let height = max_modulus(u.panel_values(panel));
        self.expected = foreseen(self.expected, height, check.error);
        let scale = self.scale.larger(height);
        let limit = if patience == Patience::Hasty {
            route.goal(self.expected.larger(scale)).smaller(kept_in_sight(height, scale))
        } else {
            T::infinity()
        };
        let is_too_wrong = check.error > limit && !is_within_defects(check.error, growth, defect);
        if is_too_wrong || (patience == Patience::Hasty && hides_growth(solved.symbol)) {
            return Ok(None);
        }
        self.u.values[unknowns_on::<T>(last)].copy_from_slice(u.panel_values(panel));
        self.u.update(operator.element(), last);
        self.extend_shadows(&solved, check.stuck())?;
        self.largest_defect = self.largest_defect.larger(defect + check.stuck());
        self.scale = scale;
        Ok(Some(check.removable()))
    }

    /// Solves the last panel's equations for its defects, and for what the earlier ones hand on.
    fn extend_shadows(&mut self, solved: &Solved<T, V>, stuck: T) -> Result<()> {
        let start = self.shadows.random.len();
        let own = |i: usize, share: f64| V::from_real(T::of(share) * solved.defects[i] + stuck);
        let rows = || solved.inherited.iter().enumerate();
        let systematic: Vec<V> =
            rows().map(|(i, row)| row.systematic + own(i, SYSTEMATIC)).collect();
        let random: Vec<V> =
            rows().map(|(i, row)| row.random + own(i, RANDOM_REACH * noise(start + i))).collect();
        self.shadows.systematic.extend(solved.system.solve(&systematic)?);
        self.shadows.random.extend(solved.system.solve(&random)?);
        Ok(())
    }
}

/// The `expected` size of u, after a panel of this `height` and `error`, even if that is dropped. Otherwise a u that
/// leaves 0 like √x would have the same relative error on every first panel, however narrow.
pub(super) fn foreseen<T: Real>(expected: T, height: T, error: T) -> T {
    if error < height { expected.larger(height - error) } else { expected }
}

/// The error that a panel of this `height` may have, whatever the tolerance, after u has reached a `scale`. A solution
/// that has died down may grow again, but not on panels that have lost it.
pub(super) fn kept_in_sight<T: Real>(height: T, scale: T) -> T {
    if height < scale * T::of(SIGHT_SHARE.sqrt()) {
        (height * T::of(SIGHT_SHARE)).larger(scale * T::epsilon())
    } else {
        T::infinity()
    }
}

/// Whether a narrower panel might escape this failure. A nonlinear kernel may have been taken at a
/// wild u.
pub(super) fn may_be_too_wide(cause: &Error, is_linear: bool) -> bool {
    match cause {
        Error::NonFiniteKernel { .. } => !is_linear,
        cause => matches!(cause, Error::Singular { .. } | Error::NoSolutionFound { .. }),
    }
}

/// Whether a panel's `error` is no more than its rows' `defect` explains, so that narrowing is futile.
fn is_within_defects<T: Real>(error: T, growth: T, defect: T) -> bool {
    error <= T::of(NOISE_MARGIN) * growth.smaller(T::of(EXCUSED_GROWTH)) * defect
}

/// Whether the kernel returns more of the test exponential than it was given. Some faster one then
/// solves the equation, and the panel would damp that instead of following it.
pub(super) fn hides_growth<T: Real>(symbol: T) -> bool {
    symbol > T::one() + T::epsilon().sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn defects_excuse_an_error_up_to_a_limited_growth() {
        assert!(is_within_defects(4.0, 1.0, 1.0) && !is_within_defects(4.1, 1.0, 1.0));
        assert!(is_within_defects(32.0, 500.0, 1.0) && !is_within_defects(33.0, 500.0, 1.0));
        assert!(hides_growth(1.001) && !hides_growth(1.0));
    }

    #[test]
    fn a_solution_that_has_died_down_is_followed_to_three_digits_as_far_as_rounding() {
        assert_eq!(
            [0.04, 0.03, 0.0].map(|height| kept_in_sight(height, 1.0)),
            [f64::INFINITY, 3e-5, f64::EPSILON]
        );
    }

    #[test]
    fn only_a_nonlinear_kernel_may_be_finite_on_a_narrower_panel() {
        let cause = Error::NonFiniteKernel { x: 0.0, t: 0.0 };
        assert!(may_be_too_wide(&cause, false) && !may_be_too_wide(&cause, true));
        assert!(
            may_be_too_wide(&Error::Singular { condition: 1e17 }, true)
                && !may_be_too_wide(&Error::Cancelled, false)
        );
    }
}
