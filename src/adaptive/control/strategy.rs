//! One integral from start to end: which method takes it, and what is left when that fails.

use smallvec::SmallVec;

use super::driver::Driver;
use super::estimate::{Estimate, Goal, Unseen};
use super::retry::search_and_retry;
use super::taper;
use crate::adaptive::locate::Search;
use crate::adaptive::panel::{Glance, Look, Panel};
use crate::adaptive::sampling::{Cut, Excluded, Integrand, Sampler, Span, Store};
use crate::error::{Error, Result};
use crate::real::Real;
use crate::sum::vectorized;

/// The most evaluations in a search for mass: about a quarter of the default budget.
const SEARCH_EVALUATIONS: usize = 1 << 18;

pub(crate) struct Job<'j, T: Real, S: Store> {
    pub goal: &'j Goal<T>,
    /// Gives what has been lost inside the integrand so far.
    pub hidden: &'j dyn Fn() -> Unseen<T>,
    /// After an error, the best estimate if there is one.
    pub best: &'j mut Option<Estimate<T, S>>,
}

impl<T: Real, S: Store> Job<'_, T, S> {
    /// Integrates `f`, whose values have this `width`, from `low` to `high`. A glance is often enough.
    #[inline(always)]
    pub fn solve_plain(
        &mut self,
        f: &mut Integrand<'_, T>,
        width: usize,
        (low, high): (T, T),
        budget: usize,
    ) -> Result<Estimate<T, S>> {
        if !Glance::<T, S>::fits(low, high) {
            return self.solve(
                &mut self.sampler(f, width, (low, high), budget),
                &[Cut::bare(low), Cut::bare(high)],
            );
        }
        vectorized(
            #[inline(always)]
            || {
                let mut glance = Glance::blank(width);
                match glance
                    .take(f, Span::linear(low, high), self.goal.aim())?
                    .filter(|plain| plain.look == Look::Telling)
                    .map(|plain| Estimate::of_plain(plain, *self.goal))
                {
                    Some(estimate) if estimate.is_met() && has_mass(estimate.mass) => Ok(estimate),
                    _ => self.go_on(
                        &mut self.sampler(f, width, (low, high), budget),
                        &[Cut::bare(low), Cut::bare(high)],
                        &glance,
                    ),
                }
            },
        )
    }

    #[inline(always)]
    fn sampler<'a>(
        &self,
        f: &'a mut Integrand<'a, T>,
        width: usize,
        (low, high): (T, T),
        budget: usize,
    ) -> Sampler<'a, T, S> {
        let mut sampler = Sampler::new(f, width, None, self.goal.aim(), budget);
        sampler.excluded = Excluded::new(low, high, &[]);
        sampler
    }

    /// Goes on from a `glance` that is not enough.
    #[inline(never)]
    fn go_on(
        &mut self,
        sampler: &mut Sampler<'_, T, S>,
        cuts: &[Cut<T, S>; 2],
        glance: &Glance<T, S>,
    ) -> Result<Estimate<T, S>> {
        sampler.remaining -= Glance::<T, S>::EVALUATIONS;
        let mut driver =
            Driver::bare(SmallVec::from_buf([cuts[0].x, cuts[1].x]), cuts[1].x - cuts[0].x);
        glance.complete(sampler, Span::linear(cuts[0].x, cuts[1].x), &mut driver.pieces.panels)?;
        let panel = &driver.pieces.panels[0];
        if has_mass(panel.mass) && !panel.is_troubled() && looks_constant(panel) {
            let retry =
                |sampler: &mut Sampler<'_, T, S>, cuts: &[Cut<T, S>]| self.solve(sampler, cuts);
            if let Some(estimate) = search_and_retry(sampler, cuts, Search::Departures, retry)? {
                return Ok(estimate);
            }
        }
        let outcome = self.drive(sampler, cuts, &mut driver);
        self.unless_empty(sampler, cuts, outcome)
    }

    /// Integrates between the increasing `cuts`.
    #[inline(never)]
    pub fn solve(
        &mut self,
        sampler: &mut Sampler<'_, T, S>,
        cuts: &[Cut<T, S>],
    ) -> Result<Estimate<T, S>> {
        let outcome = self.attempt(sampler, cuts);
        self.unless_empty(sampler, cuts, outcome)
    }

    /// The `outcome`, unless it has seen no mass and a search finds some.
    fn unless_empty(
        &mut self,
        sampler: &mut Sampler<'_, T, S>,
        cuts: &[Cut<T, S>],
        outcome: Result<Estimate<T, S>>,
    ) -> Result<Estimate<T, S>> {
        let seen = match &outcome {
            Ok(estimate) => Some(estimate),
            Err(Error::ToleranceUnreachable { .. } | Error::Overflow { .. }) => self.best.as_ref(),
            Err(_) => None,
        };
        if seen.is_none_or(|estimate| has_mass(estimate.mass)) {
            return outcome;
        }
        let search = Search::Mass { most: SEARCH_EVALUATIONS };
        search_and_retry(sampler, cuts, search, |sampler, cuts| self.attempt(sampler, cuts))?
            .map_or(outcome, Ok)
    }

    fn attempt(
        &mut self,
        sampler: &mut Sampler<'_, T, S>,
        cuts: &[Cut<T, S>],
    ) -> Result<Estimate<T, S>> {
        let mut driver = Driver::new(sampler, cuts)?;
        self.drive(sampler, cuts, &mut driver)
    }

    pub(super) fn drive(
        &mut self,
        sampler: &mut Sampler<'_, T, S>,
        cuts: &[Cut<T, S>],
        driver: &mut Driver<T, S>,
    ) -> Result<Estimate<T, S>> {
        loop {
            let outcome = driver.run_to_oscillation(sampler, *self.goal, self.hidden);
            if let Some(estimate) =
                outcome.inspect_err(|cause| self.keep_best(driver, sampler.width, cause))?
            {
                return Ok(estimate);
            }
            if let Some(estimate) =
                taper::integrate(sampler, cuts, &driver.oscillating, *self.goal, self.best)?
            {
                return Ok(estimate);
            }
        }
    }

    #[cold]
    fn keep_best(&mut self, driver: &Driver<T, S>, width: usize, cause: &Error) {
        let mut estimate = driver.estimate(width, *self.goal, (self.hidden)());
        let is_in_estimate =
            matches!(
                cause,
                Error::ToleranceUnreachable { .. }
                    | Error::BudgetExhausted { .. }
                    | Error::Cancellation { .. }
            ) || driver.pieces.zones.iter().any(|zone| zone.cause().as_ref() == Some(cause));
        if !is_in_estimate {
            estimate.error = T::infinity();
        }
        *self.best = Some(estimate);
    }
}

/// Whether a mass stands clear of underflow.
#[inline(always)]
pub(crate) fn has_mass<T: Real>(mass: T) -> bool {
    mass > T::min_positive_value() / T::epsilon()
}

/// Whether all samples are equal, as they are around a pulse that none has met.
#[inline(always)]
pub(super) fn looks_constant<T: Real, S: Store>(panel: &Panel<T, S>) -> bool {
    panel.samples.iter().all(|g| g[1] == g[0] && g.iter().all(|&sample| sample == g[0]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adaptive::panel::panel_of;

    #[test]
    fn a_mass_must_have_all_its_digits() {
        assert!(has_mass(1e-291) && !has_mass(1e-293));
    }

    #[test]
    fn only_equal_samples_look_constant() {
        assert!(
            looks_constant(&panel_of(|_| 0.3)) && !looks_constant(&panel_of(|x| 1.0 + 1e-15 * x))
        );
    }
}
