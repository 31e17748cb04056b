//! One step of a march: solving for the next panel, and deciding whether to keep it.
//!
//! A step keeps no rows, so a march takes memory linear in its panels.

use super::Pass;
use super::growth::outgrows_panel;
use super::history::{History, Present};
use crate::approx::{Mesh, Point, Polynomials, order};
use crate::equation::operator::Functions;
use crate::equation::solve::assembly::Equations;
use crate::equation::solve::checks::PanelCheck;
use crate::equation::solve::estimate::{Estimate, Estimated};
use crate::equation::solve::field::Field;
use crate::equation::solve::newton::{NOISE_MARGIN, Patience, Solved};
use crate::equation::solve::rows::{Past, Propagated};
use crate::equation::solve::targets::Targets;
use crate::error::{Error, Result};
use crate::linalg::noise;
use crate::real::{Order, Real, Scalar};
use crate::side::Side;
use crate::tolerance::Tolerance;

/// The numbers that are kept for each unknown, by two marches and the best attempt.
const WORDS_PER_UNKNOWN: usize = 18;
/// The share of a row error that is taken to have one sign in all rows. Tuned.
const SYSTEMATIC: f64 = 0.3;
/// The random part is even between this many row errors and minus that, so its mean size is one.
const RANDOM_REACH: f64 = 2.0;
/// A response at the panel's ends, and its top coefficients, are within this many times its largest at the nodes.
const RESPONSE_SPREAD: f64 = 2.0;
/// In a scalar equation, more amplification than this excuses no error, since a narrower panel would have less. Otherwise
/// u = eˣ could be taken on one panel of width 30. Tuned.
const EXCUSED_GROWTH: f64 = 8.0;
/// A panel whose error is only noise counts as having used this share of its goal, so that the next is wider.
const NOISY_USE: f64 = 0.01;
/// With an error of this share of u, panels still follow how fast it grows.
const SIGHT_SHARE: f64 = 1e-3;
/// A panel is stiff if its own weights in a row add up to more than this. Gauss's points would hand the error of
/// u = 1 − 10⁶∫u on undamped, and the residual would be that many times the error. Tuned.
const STIFF_NORM: f64 = 100.0;
/// Where u goes as a root of the distance from an anchor, the coefficients that a panel lacks add up to this many
/// times the first two. In the first kind no residual shows that. A lower power takes as much more as it is lower.
const TAIL_OF_A_ROOT: f64 = 80.0;
const LOWEST_POWER: f64 = 0.02;

/// A solution from the lower limit up to some edge.
pub(super) struct March<T, V> {
    pub estimated: Estimated<T, V>,
    /// What the row errors so far have grown to.
    errors: Propagated<Field<T, V>>,
    histories: Vec<History<T, V>>,
    /// The largest |u| that is foreseen for each component: by its right-hand side, an earlier march, or a panel that was dropped.
    expected: Vec<T>,
    /// For each component, the largest of its row errors, and of the rounding in those.
    largest_errors: Vec<[T; 2]>,
    /// Whether each panel was taken as stiff.
    are_stiff: Vec<bool>,
    /// The norm of the last matrix, over its panel's width.
    stiffness: T,
    /// The largest error of a first-kind panel that may have the tail of a root, and that panel.
    singular_error: (T, usize),
}

impl<T: Real, V: Scalar<T>> March<T, V> {
    pub fn new(pass: &Pass<'_, T, V>) -> Self {
        let (model, outline) = (pass.model, &pass.start.mesh);
        let (components, field) = (
            model.components(),
            Field::zero(&outline.with_edges(vec![outline.end(Side::Low)]), model),
        );
        let expected = |j: usize| match pass.earlier {
            Some(earlier) => earlier.estimated.estimates[j].scale(components),
            None if model.coupling.has_own_u(j) => pass
                .start
                .checkpoints
                .iter()
                .map(|&x| model.rhs(j, x).modulus())
                .fold(T::zero(), T::larger),
            None => T::zero(),
        };
        Self {
            errors: Propagated { systematic: field.clone(), random: field.clone() },
            estimated: Estimated { field, estimates: vec![Estimate::new(); components] },
            histories: model.terms.iter().map(|_| History::new()).collect(),
            expected: (0..components).map(expected).collect(),
            largest_errors: vec![[T::zero(); 2]; components],
            are_stiff: Vec::new(),
            stiffness: T::zero(),
            singular_error: (T::zero(), 0),
        }
    }

    pub fn mesh(&self) -> &Mesh<T> {
        self.estimated.field.mesh()
    }

    /// Solves on the panel up to `edge`, and returns the share of its goal that it has used. If it is `Hasty`,
    /// the panel is dropped again, with `None`, if that is too much or a narrower one might be solvable.
    pub fn step(
        &mut self,
        pass: &Pass<'_, T, V>,
        edge: Point<T>,
        patience: Patience,
    ) -> Result<Option<T>> {
        let (model, panel) = (pass.model, self.mesh().panels());
        let unknowns = (panel + 1) * order::<T>() * model.components();
        model.options.admit::<V>(unknowns, WORDS_PER_UNKNOWN)?;
        let outcome = self.extend(pass, edge).and_then(|()| self.solve_last_panel(pass, patience));
        if let Ok(Some(_)) = outcome {
            let error = self
                .estimated
                .estimates
                .iter()
                .fold(T::zero(), |max, own| max.larger(own.errors.local));
            return pass.lead.report(unknowns, error).and(outcome);
        }
        self.estimated.field.continue_to(panel, None);
        match outcome {
            Err(cause)
                if patience == Patience::Hasty && may_be_too_wide(&cause, model.is_linear()) =>
            {
                Ok(None)
            }
            outcome => outcome,
        }
    }

    /// Takes its difference from a `coarse` march on the same range into its errors.
    pub fn compare(&mut self, pass: &Pass<'_, T, V>, coarse: &Self) {
        let (error, panel) = self.singular_error;
        if error > T::zero() {
            let u = &self.estimated.field.functions[0];
            // A panel that was not halved, or was lost in noise before, shows the power by its own values.
            let is_halved = coarse.mesh().width(coarse.mesh().locate(u.mesh.edges[panel]))
                > u.mesh.width(panel);
            let share = if is_halved && coarse.singular_error.0 > T::zero() {
                error / coarse.singular_error.0
            } else {
                share_on_half(u, panel)
            };
            let local = &mut self.estimated.estimates[0].errors.local;
            *local = local.larger(error * beyond_a_root(share));
        }
        self.estimated.compare(pass.model, &coarse.estimated.field, T::one());
        if !pass.model.conditions.is_empty() {
            for response in [&self.errors.systematic, &self.errors.random] {
                self.estimated.add_response(pass.model, response, T::one());
            }
        }
    }

    /// The estimate of the component that is furthest from the tolerance, and its scale.
    pub fn worst(&self, wanted: Tolerance<T>) -> (&Estimate<T>, T) {
        let (estimates, components) = (&self.estimated.estimates, self.expected.len());
        let excess = |own: &Estimate<T>| {
            own.errors.total() / wanted.bound(own.scale(components)).larger(T::min_positive_value())
        };
        let worst = estimates.iter().fold(&estimates[0], |worst, next| {
            if excess(next) > excess(worst) || excess(next).is_nan() { next } else { worst }
        });
        (worst, worst.scale(components))
    }

    /// Adds the panel up to `edge`, with values for Newton's method to start from. Linear equations start from zero, and so
    /// carry no rounding of a guess.
    fn extend(&mut self, pass: &Pass<'_, T, V>, edge: Point<T>) -> Result<()> {
        let (model, field) = (pass.model, &mut self.estimated.field);
        let panel = field.mesh().panels();
        field.continue_to(panel, Some(edge));
        match pass.earlier {
            _ if model.is_linear() => Ok(()),
            None if panel > 0 && !model.has_earlier_at(edge.x) => {
                field.hold_last_values(model);
                Ok(())
            }
            earlier => {
                field.start_from(model, panel, earlier.map(|earlier| &earlier.estimated.field))
            }
        }
    }

    fn renew_histories(&mut self, pass: &Pass<'_, T, V>) -> Result<()> {
        let (model, Estimated { field, estimates }) = (pass.model, &self.estimated);
        for ((history, operator), term) in
            self.histories.iter_mut().zip(pass.operators).zip(&model.terms)
        {
            let others = self.errors.values(&term.components);
            let functions =
                Functions { u: &field.functions[term.components.clone()], others: &others };
            let scale = if model.lift(term.equation).order == 0 {
                estimates[term.equation].height
            } else {
                T::zero()
            };
            history.renew(&Present { operator, functions, scale })?;
        }
        Ok(())
    }

    /// Whether the last panel is to be taken as stiff. A check follows the march that it checks.
    fn is_stiff(&self, pass: &Pass<'_, T, V>) -> bool {
        let (mesh, panel) = (self.mesh(), self.mesh().panels() - 1);
        match pass.earlier {
            Some(coarse) if pass.is_check => {
                coarse.are_stiff[coarse.mesh().locate(mesh.edges[panel])]
            }
            _ => {
                pass.model.coupling.is_second_kind()
                    && self.stiffness * mesh.width(panel) > T::of(STIFF_NORM)
            }
        }
    }

    fn solve_last_panel(&mut self, pass: &Pass<'_, T, V>, patience: Patience) -> Result<Option<T>> {
        self.renew_histories(pass)?;
        let (model, is_stiff) = (pass.model, self.is_stiff(pass));
        let (panel, Estimated { field, estimates }) =
            (self.mesh().panels() - 1, &mut self.estimated);
        let targets = Targets::new(model, pass.operators, field.mesh(), panel, is_stiff)?;
        let past = Some(Past { histories: &self.histories, errors: &self.errors });
        let equations = Equations { model, operators: pass.operators, targets: &targets, past };
        let mut solved = equations.solve(field, pass.accuracy, patience)?;
        self.stiffness =
            solved.factorized.system.products.operator().norm() / field.mesh().width(panel);

        let rows = equations.rows(field);
        let check = |i: usize| equations.check(&rows, [i, panel], &pass.start.checkpoints, None);
        let mut checks = (0..model.components()).map(check).collect::<Result<Vec<_>>>()?;
        if is_stiff {
            discount_stiff_residuals(&equations, &solved, &mut checks)?;
        }
        let random = |solved: &Solved<T, V>, draw: usize| {
            let share = |r: usize| {
                T::of(RANDOM_REACH * noise(2 * (panel * solved.errors.len() + r) + draw))
            };
            solved.factorized.response(|r| V::from_real(solved.errors[r] * share(r)))
        };
        let (mut used, mut singular_error, mut errors, mut responses) =
            (T::zero(), T::zero(), Vec::new(), None);
        for (j, check) in checks.iter().enumerate() {
            let (height, mut error) = (field.functions[j].height(panel..panel + 1), check.error());
            self.expected[j] = foreseen(self.expected[j], height, error);
            let in_sight = kept_in_sight(height, estimates[j].height);
            let goal = pass.goal(self.expected[j].larger(height)).smaller(in_sight);
            let mut is_noise = false;
            if error > goal * T::of(NOISY_USE) || model.coupling.is_first_kind {
                let [first, second] = match &responses {
                    Some(known) => known,
                    None => responses.insert(
                        [random(&solved, 0)?, random(&solved, 1)?]
                            .map(|own| equations.sizes_of(&own)),
                    ),
                };
                let own = if model.coupling.has_own_u(j) {
                    solved.largest(&solved.errors, j)
                } else {
                    T::zero()
                };
                let mut response = first[j].larger(second[j]) * T::of(RESPONSE_SPREAD);
                if model.is_scalar() {
                    response = response.smaller(own * T::of(EXCUSED_GROWTH));
                }
                is_noise = error <= T::of(NOISE_MARGIN) * own.larger(response);
            }
            error = check.lasting();
            if model.coupling.is_first_kind && !is_noise && touches_an_anchor(field.mesh(), panel) {
                error *= T::of(TAIL_OF_A_ROOT);
                singular_error = error;
            }
            let share =
                error.larger(if patience == Patience::Hasty { check.error() } else { T::zero() })
                    / goal.larger(T::min_positive_value());
            used = used.larger(if is_noise { share.smaller(T::of(NOISY_USE)) } else { share });
            if !is_stiff && model.coupling.is_second_kind() && height > error {
                // Noise is no reason to drop this panel. But a wider one would lose sight of a u that is still above it.
                used = used.larger((error / in_sight).smaller(T::one()));
            }
            errors.push(error);
        }
        if patience == Patience::Hasty
            && (used > T::one() || outgrows_panel(&equations, &rows, &solved))
        {
            return Ok(None);
        }
        drop(rows);

        if singular_error > self.singular_error.0 {
            self.singular_error = (singular_error, panel);
        }
        self.are_stiff.push(is_stiff);
        for (j, (estimate, error)) in estimates.iter_mut().zip(errors).enumerate() {
            estimate.height = estimate.height.larger(field.functions[j].height(panel..panel + 1));
            estimate.terms = estimate.terms.larger(solved.largest(&solved.sizes, j));
            estimate.errors.local = estimate.errors.local.larger(error);
            let own = &mut solved.errors[j * order::<T>()..][..order::<T>()];
            own.iter_mut()
                .for_each(|error| *error += checks[j].through_integral() / T::of(SYSTEMATIC));
        }
        self.propagate_errors(pass, &solved).map(|()| Some(used))
    }

    /// Solves the last panel's equations for its row errors, and for what the earlier ones hand on.
    fn propagate_errors(&mut self, pass: &Pass<'_, T, V>, solved: &Solved<T, V>) -> Result<()> {
        let (panel, edge, factorized) =
            (self.mesh().panels() - 1, self.mesh().end(Side::High), &solved.factorized);
        let own = |r: usize, share: f64| V::from_real(T::of(share) * solved.errors[r]);
        let sign = |r: usize| RANDOM_REACH * noise(2 * (panel * solved.errors.len() + r));
        let systematic = factorized
            .response(|r| factorized.rows[r].inherited.systematic + own(r, SYSTEMATIC))?;
        let random =
            factorized.response(|r| factorized.rows[r].inherited.random + own(r, sign(r)))?;
        for (field, unknowns) in
            [(&mut self.errors.systematic, systematic), (&mut self.errors.random, random)]
        {
            field.continue_to(panel, Some(edge));
            field.set_open(pass.model, panel, &unknowns);
        }
        for (j, estimate) in self.estimated.estimates.iter_mut().enumerate() {
            // A residual shows what the rounding does at the ends of a second-kind panel.
            let size = |field: &Field<T, V>| match &field.functions[j] {
                u if pass.model.coupling.has_own_u(j) => {
                    crate::real::max_modulus(u.panel_values(panel))
                }
                u => u.height(panel..panel + 1),
            };
            estimate.errors.floor = estimate
                .errors
                .floor
                .larger(size(&self.errors.systematic))
                .larger(size(&self.errors.random));
            let (error, [largest, rounding]) =
                (solved.largest(&solved.errors, j), &mut self.largest_errors[j]);
            (*largest, *rounding) =
                (largest.larger(error), rounding.larger(error * solved.rounding_share(j)));
            estimate.set_condition(T::one().smaller(*rounding / *largest), self.expected.len());
        }
        Ok(())
    }
}

/// Turns the residuals on a stiff panel into errors. Inside the panel they are far larger, so the equations are solved for
/// them, as in Hairer and Wanner's RADAU5. That at the start is u's jump there, and one at a checkpoint may be a pulse in f,
/// so only their rounding is taken off.
fn discount_stiff_residuals<T: Real, V: Scalar<T>>(
    equations: &Equations<'_, T, V>,
    solved: &Solved<T, V>,
    checks: &mut [PanelCheck<T, V>],
) -> Result<()> {
    let alternating = |r: usize| {
        checks[r / order::<T>()].at_ends.high * T::of(if r.is_multiple_of(2) { 1.0 } else { -1.0 })
    };
    let responses = equations.sizes_of(&solved.factorized.response(alternating)?);
    for (j, (check, response)) in checks.iter_mut().zip(responses).enumerate() {
        let beyond_noise = |residual: T| {
            (residual - T::of(NOISE_MARGIN) * solved.largest(&solved.errors, j)).larger(T::zero())
        };
        check.at_ends.high = V::from_real(check.at_ends.high.modulus().smaller(response));
        check.at_ends.low = V::from_real(beyond_noise(check.at_ends.low.modulus()));
        check.at_checkpoints = beyond_noise(check.at_checkpoints);
    }
    Ok(())
}

/// The `expected` size of u, after a panel of this `height` and `error`, even if that is dropped. Otherwise a u that
/// leaves 0 like √x would have the same relative error on every first panel, however narrow.
fn foreseen<T: Real>(expected: T, height: T, error: T) -> T {
    if error < height { expected.larger(height - error) } else { expected }
}

/// The error that a panel of this `height` may have, whatever the tolerance, after u has reached a `scale`. A solution
/// that has died down may grow again, but not on panels that have lost it.
fn kept_in_sight<T: Real>(height: T, scale: T) -> T {
    if height < scale * T::of(SIGHT_SHARE.sqrt()) {
        (height * T::of(SIGHT_SHARE)).larger(scale * T::epsilon())
    } else {
        T::infinity()
    }
}

/// Whether a narrower panel might escape this failure. A nonlinear kernel may have been taken at a wild u.
fn may_be_too_wide(cause: &Error, is_linear: bool) -> bool {
    match cause {
        Error::NonFiniteKernel { .. } => !is_linear,
        cause => matches!(cause, Error::Singular { .. } | Error::NoSolutionFound { .. }),
    }
}

fn touches_an_anchor<T: Real>(mesh: &Mesh<T>, panel: usize) -> bool {
    Side::BOTH.into_iter().any(|side| {
        mesh.anchors_around(panel)[side].map(Point::new) == Some(mesh.edge(panel, side))
    })
}

/// 2⁻ᵖ, if `u` goes as a constant plus the power p of the distance from the start of a `panel`.
fn share_on_half<T: Real, V: Scalar<T>>(u: &Polynomials<T, V>, panel: usize) -> T {
    let [end, quarter, sixteenth] = [1.0, -0.5, -0.875].map(|s| u.on_panel(panel, T::of(s)));
    T::one().smaller(((quarter - sixteenth).modulus() / (end - quarter).modulus()).sqrt())
}

/// How much longer a tail is than a root's, if halving the panel has left this `share` of its error.
fn beyond_a_root<T: Real>(share: T) -> T {
    T::one().larger(T::of(0.5) / T::of(LOWEST_POWER).larger(-share.log2()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lower_power_has_a_longer_tail() {
        let tails = [0.5, 2f64.powf(-0.125), 1.0].map(beyond_a_root);
        assert!(tails[0] == 1.0 && (tails[1] - 4.0).abs() < 1e-12 && tails[2] == 25.0);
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
