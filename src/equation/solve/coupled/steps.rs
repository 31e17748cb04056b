//! Coupled Volterra equations, one panel at a time.

use super::super::block::Shadows;
use super::super::history::{History, Present};
use super::super::march::{Marcher, Reckoning, Route};
use super::super::newton::Patience;
use super::super::stepper::{
    NOISE_MARGIN, RANDOM_REACH, SYSTEMATIC, WORDS_PER_UNKNOWN, foreseen, kept_in_sight,
    may_be_too_wide,
};
use super::accounts::{Account, Reckoned, panel_error};
use super::equations::{Equations, Solved};
use super::field::{Field, height};
use super::growth::outgrows_panel;
use super::model::Model;
use super::rows::Behind;
use super::whole::check_guess;
use crate::equation::operator::Functions;
use crate::equation::space::{Mesh, Point, order};
use crate::error::Result;
use crate::linalg::noise;
use crate::real::{Order, Real, Scalar, max_modulus};
use crate::side::Side;
use crate::tolerance::Tolerance;

/// A response at the panel's ends, and its top coefficients, are within this many times its largest at the nodes.
const RESPONSE_SPREAD: f64 = 2.0;
/// A panel whose error is only noise counts as having used this share of its goal, so that the next is wider.
const NOISY_USE: f64 = 0.01;
/// Where u goes as a root of the distance from an anchor, the coefficients that a panel lacks add up to this many
/// times the first two. In the first kind no residual shows that. A lower power takes as much more as it is lower.
const TAIL_OF_A_ROOT: f64 = 80.0;
const LOWEST_POWER: f64 = 0.02;

pub(super) struct Steps<'m, T, V> {
    pub reckoned: Reckoned<T, V>,
    shadows: Shadows<Field<T, V>>,
    histories: Vec<History<T, V>>,
    /// The scale to expect of each component.
    expected: Vec<T>,
    /// The largest error of a panel that may have such a tail.
    singular_error: T,
    model: std::marker::PhantomData<&'m ()>,
}

impl<'m, T: Real, V: Scalar<T>> Marcher<T, V> for Steps<'m, T, V> {
    type Context = Model<'m, 'm, T, V>;

    fn new(route: &Route<'_, '_, '_, T, V, Self>) -> Self {
        let (model, outline) = (route.context, &route.start.mesh);
        let (components, field) = (
            model.components(),
            Field::zero(&outline.with_edges(vec![outline.end(Side::Low)]), model.components()),
        );
        let expected = |j: usize| {
            route
                .earlier
                .map_or(T::zero(), |earlier| earlier.reckoned.accounts[j].scale(components))
        };
        Self {
            shadows: Shadows { systematic: field.clone(), random: field.clone() },
            reckoned: Reckoned { field, accounts: vec![Account::new(); components] },
            histories: model.terms.iter().map(|_| History::new()).collect(),
            expected: (0..components).map(expected).collect(),
            singular_error: T::zero(),
            model: std::marker::PhantomData,
        }
    }

    fn mesh(&self) -> &Mesh<T> {
        self.reckoned.field.mesh()
    }

    fn step(
        &mut self,
        route: &Route<'_, '_, '_, T, V, Self>,
        edge: Point<T>,
        patience: Patience,
    ) -> Result<Option<T>> {
        let (model, panel) = (route.context, self.mesh().panels());
        let unknowns = (panel + 1) * order::<T>() * model.components();
        route.operator.problem.options.admit::<V>(unknowns, 2 * WORDS_PER_UNKNOWN)?;
        let outcome =
            self.extend(route, edge).and_then(|()| self.solve_last_panel(route, patience));
        if let Ok(Some(_)) = outcome {
            let error = self
                .reckoned
                .accounts
                .iter()
                .fold(T::zero(), |max, account| max.larger(account.errors.local));
            return route.operator.report(unknowns, error).and(outcome);
        }
        self.reckoned.field.continue_to(panel, None);
        match outcome {
            Err(cause)
                if patience == Patience::Hasty && may_be_too_wide(&cause, model.is_linear()) =>
            {
                Ok(None)
            }
            outcome => outcome,
        }
    }

    fn compare(&mut self, route: &Route<'_, '_, '_, T, V, Self>, coarse: &Self) {
        let (model, element) = (route.context, route.operator.element());
        let local = &mut self.reckoned.accounts[0].errors.local;
        *local = local.larger(
            self.singular_error * beyond_a_root(self.singular_error / coarse.singular_error),
        );
        self.reckoned.compare(model, element, &coarse.reckoned.field, T::one());
        [&self.shadows.systematic, &self.shadows.random]
            .into_iter()
            .for_each(|shadow| self.reckoned.add_shadow(model, element, shadow, T::one()));
    }

    fn reckoning(&self, wanted: Tolerance<T>) -> Reckoning<T> {
        let (accounts, components) = (&self.reckoned.accounts, self.expected.len());
        let excess = |account: &Account<T>| {
            account.errors.total()
                / wanted.bound(account.scale(components)).larger(T::min_positive_value())
        };
        let worst = accounts.iter().fold(&accounts[0], |worst, next| {
            if excess(next) > excess(worst) || excess(next).is_nan() { next } else { worst }
        });
        Reckoning {
            error: worst.errors.total(),
            floor: worst.errors.floor,
            scale: worst.scale(components),
            condition: worst.condition(components),
        }
    }
}

impl<T: Real, V: Scalar<T>> Steps<'_, T, V> {
    /// Adds the panel up to `edge`, with values for Newton's method to start from.
    fn extend(&mut self, route: &Route<'_, '_, '_, T, V, Self>, edge: Point<T>) -> Result<()> {
        let (model, field) = (route.context, &mut self.reckoned.field);
        let panel = field.mesh().panels();
        let last =
            (panel > 0 && !model.is_linear()).then(|| field.at(field.mesh().end(Side::High).x));
        field.continue_to(panel, Some(edge));
        if model.is_linear() {
            return Ok(());
        }
        field.follow(
            model,
            route.operator.element(),
            panel,
            &|j, node| match (route.earlier, &last) {
                (Some(earlier), _) => earlier.reckoned.field.functions[j].at(node),
                (None, Some(last)) => last[j],
                (None, None) => model.guess(j, node.x),
            },
        );
        check_guess(field, panel)
    }

    fn renew_histories(&mut self, route: &Route<'_, '_, '_, T, V, Self>) -> Result<()> {
        let (model, Reckoned { field, accounts }) = (route.context, &self.reckoned);
        model.with_operators(route.operator, field, |operators| {
            for ((history, operator), term) in
                self.histories.iter_mut().zip(operators).zip(&model.terms)
            {
                let others = [&self.shadows.systematic, &self.shadows.random]
                    .map(|shadow| &shadow.functions[term.component].values[..]);
                let functions = Functions { u: &field.functions[term.component], others: &others };
                let scale = if model.lift(term.equation).order == 0 {
                    accounts[term.equation].height
                } else {
                    T::zero()
                };
                history.renew(&Present { operator, functions, scale })?;
            }
            Ok(())
        })
    }

    fn solve_last_panel(
        &mut self,
        route: &Route<'_, '_, '_, T, V, Self>,
        patience: Patience,
    ) -> Result<Option<T>> {
        self.renew_histories(route)?;
        let (model, Reckoned { field, accounts }) = (route.context, &mut self.reckoned);
        let (panel, components) = (field.mesh().panels() - 1, model.components());
        let equations = Equations {
            model,
            lead: route.operator,
            behind: Some(Behind { histories: &self.histories, shadows: &self.shadows }),
        };
        let solved = equations.solve(field, route.accuracy, patience)?;
        let (errors, is_damping) = equations.with_rows(field, |rows| {
            let errors: Result<Vec<_>> = (0..components)
                .map(|j| panel_error(rows, j, panel, &route.start.checkpoints))
                .collect();
            (errors, patience == Patience::Hasty && outgrows_panel(rows, &solved))
        });
        let own = [0, 1].map(|draw| {
            solved.response(|r| {
                V::from_real(
                    solved.defects[r]
                        * T::of(
                            RANDOM_REACH * noise(2 * (panel * solved.defects.len() + r) + draw),
                        ),
                )
            })
        });
        let ([first, second], mut errors) = (own, errors?);
        let (first, second, mut used, mut singular_error) = (first?, second?, T::zero(), T::zero());
        for (j, (error, _)) in errors.iter_mut().enumerate() {
            let (lift, height) = (model.lift(j), height(&field.functions[j], panel));
            self.expected[j] = foreseen(self.expected[j], height, *error);
            let noise = max_modulus(&lift.values(0, &first[j]))
                .larger(max_modulus(&lift.values(0, &second[j])))
                * T::of(RESPONSE_SPREAD);
            let is_noise = *error <= T::of(NOISE_MARGIN) * noise;
            if model.coupling.is_first_kind && !is_noise && touches_an_anchor(field.mesh(), panel) {
                *error *= T::of(TAIL_OF_A_ROOT);
                singular_error = *error;
            }
            let goal = route
                .goal(self.expected[j].larger(height))
                .smaller(kept_in_sight(height, accounts[j].height));
            let share = *error / goal.larger(T::min_positive_value());
            used = used.larger(if is_noise { share.smaller(T::of(NOISY_USE)) } else { share });
        }
        if patience == Patience::Hasty && (used > T::one() || is_damping) {
            return Ok(None);
        }
        self.singular_error = self.singular_error.larger(singular_error);
        for (j, (account, (error, _))) in accounts.iter_mut().zip(errors).enumerate() {
            account.height = account.height.larger(height(&field.functions[j], panel));
            (account.terms, account.errors.local) =
                (account.terms.larger(solved.terms(j)), account.errors.local.larger(error));
        }
        self.extend_shadows(route, &solved, &first).map(|()| Some(used))
    }

    /// Solves the last panel's equations for what the earlier defects hand on, and for its own. Of those, the `random` part is known.
    fn extend_shadows(
        &mut self,
        route: &Route<'_, '_, '_, T, V, Self>,
        solved: &Solved<T, V>,
        random: &[Vec<V>],
    ) -> Result<()> {
        let (panel, edge) = (self.mesh().panels() - 1, self.mesh().end(Side::High));
        let systematic = solved.response(|r| {
            solved.inherited(r).systematic + V::from_real(T::of(SYSTEMATIC) * solved.defects[r])
        })?;
        let mut handed = solved.response(|r| solved.inherited(r).random)?;
        handed
            .iter_mut()
            .zip(random)
            .for_each(|(handed, own)| crate::linalg::add_multiple(handed, V::one(), own));
        for (shadow, unknowns) in
            [(&mut self.shadows.systematic, systematic), (&mut self.shadows.random, handed)]
        {
            shadow.continue_to(panel, Some(edge));
            for (j, account) in self.reckoned.accounts.iter_mut().enumerate() {
                shadow.set(route.context, route.operator.element(), j, panel, &unknowns[j]);
                account.errors.floor =
                    account.errors.floor.larger(height(&shadow.functions[j], panel));
            }
        }
        Ok(())
    }
}

fn touches_an_anchor<T: Real>(mesh: &Mesh<T>, panel: usize) -> bool {
    Side::BOTH.into_iter().any(|side| {
        mesh.anchors_around(panel)[side].map(Point::new) == Some(mesh.edge(panel, side))
    })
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
}
