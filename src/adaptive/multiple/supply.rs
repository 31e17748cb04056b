//! Giving a level its samples: from the stack, or by computing new sections within the budget.

use std::cell::RefCell;
use std::marker::PhantomData;

use smallvec::SmallVec;

use super::comb;
use super::level::Nest;
use super::predict;
use super::section::{Demand, Fault, Section};
use super::stack::{Batch, Stack};
use super::terms::Terms;
use super::waves::{Knowledge, Pace, is_scout, wave_of};
use crate::adaptive::control::{Lead, middle};
use crate::adaptive::locate::{Guess, Kind};
use crate::adaptive::panel::Glance;
use crate::adaptive::sampling::{Doubt, Flags, Kronrod, Source, Span, Store};
use crate::error::{Error, Result};
use crate::real::{Real, compare};
use crate::side::{Side, Sides};

/// A section that takes this many times the evaluations of a typical one is given up if it weighs nothing.
const PATIENCE: usize = 16;
/// It always gets this many.
const LEAST_PATIENCE: usize = 4096;

pub(super) struct Supply<'a, T: Real, S> {
    nest: &'a Nest<'a, T>,
    outer: &'a [T],
    /// The limits and break points, at which no section is taken.
    pub cuts: &'a [T],
    pub stack: Stack<T>,
    pub terms: Terms<T>,
    budget: usize,
    pub evaluations: usize,
    /// The samples that were given out. They count against the budget too, since that ends every loop.
    requests: usize,
    pace: Pace,
    /// Whether a sample has changed since it was used.
    pub is_stale: bool,
    /// What has ended the work.
    pub fault: Option<Fault>,
    store: PhantomData<fn() -> S>,
}

impl<T: Real, S: Store> Source<T> for RefCell<Supply<'_, T, S>> {
    fn doubt(&self, x: T) -> Doubt<T> {
        self.borrow().stack.at(x).map_or(Doubt::none(), |entry| entry.section.doubt())
    }

    fn has_broken_down(&self, x: T) -> bool {
        let supply = self.borrow();
        let cause = supply.stack.at(x).and_then(|entry| entry.section.cause());
        cause.is_some_and(|cause| {
            !matches!(cause, Error::NonFiniteValue { .. } | Error::Overflow { .. })
        })
    }

    fn flags(&self, x: T) -> Option<Flags> {
        let mut supply = self.borrow_mut();
        supply.remaining().checked_sub(1)?;
        supply.evaluations += 1;
        supply.nest.flags(&supply.point(x))
    }

    fn expect(&self, points: &[T]) -> Result<()> {
        self.borrow_mut().provide(points)
    }
}

impl<'a, T: Real, S: Store> Supply<'a, T, S> {
    pub fn new(
        nest: &'a Nest<'a, T>,
        outer: &'a [T],
        cuts: &'a [T],
        terms: Terms<T>,
        budget: usize,
    ) -> Self {
        Self {
            nest,
            outer,
            cuts,
            stack: Stack::new(),
            terms,
            budget,
            evaluations: 0,
            requests: 0,
            pace: Pace::default(),
            is_stale: false,
            fault: None,
            store: PhantomData,
        }
    }

    /// Takes the sections that the `lead` has guides for. On a bare range it then takes those of the
    /// first panel, or its probes and rungs, which may be the dearest, would come first.
    pub fn begin(&mut self, lead: &Lead<T>) -> Result<()> {
        let (limits, cuts) = (self.terms.limits, self.cuts);
        let own = || lead.guesses.iter().enumerate().filter(|(_, guess)| guess.trace.depth == 0);
        for (index, guess) in own().filter(|(_, guess)| guess.trace.kind == Kind::Guide) {
            let x = guess.trace.x;
            if limits.low < x && x < limits.high && !cuts.contains(&x) && self.stack.at(x).is_none()
            {
                let section =
                    self.alone(x, &predict::under_guide(&lead.guesses[index..]), self.patience())?;
                self.stack.insert([(x, section)], self.terms.share);
                self.stack.at_mut(x).into_iter().for_each(|entry| entry.is_guided = true);
                self.review(&[x])?;
            }
        }
        let Sides { low, high } = middle(limits);
        if cuts.len() == 2
            && !self.terms.is_combed
            && own().all(|(_, guess)| guess.trace.kind == Kind::Guide)
            && Glance::<T, S>::fits(low, high)
        {
            self.provide(&Span::linear(low, high).nodes(Kronrod::get()))?;
        }
        Ok(())
    }

    /// The level's integrand. It fails with [`Error::Cancelled`] if the level must start over.
    pub fn sample(&mut self, points: &[T], samples: &mut [T]) -> Result<()> {
        self.requests += points.len();
        if self.requests > self.budget {
            return Err(self.nest.exhausted());
        }
        self.provide(points)?;
        if std::mem::take(&mut self.is_stale) {
            self.stack.forget_use();
            return Err(Error::Cancelled);
        }
        for (k, &x) in points.iter().enumerate() {
            let mut entry = self.stack.at_mut(x);
            entry.iter_mut().for_each(|entry| entry.is_used = true);
            for component in 0..self.nest.width {
                samples[component * points.len() + k] =
                    entry.as_ref().map_or(T::nan(), |entry| entry.section.sample(component));
            }
        }
        Ok(())
    }

    fn point(&self, x: T) -> SmallVec<[T; 4]> {
        let mut point = SmallVec::from_slice(self.outer);
        point.push(x);
        point
    }

    fn remaining(&self) -> usize {
        self.budget - self.evaluations
    }

    /// Computes the sections at the `points` that are missing, or not tight enough.
    pub fn provide(&mut self, points: &[T]) -> Result<()> {
        let is_due = |x: &T| {
            x.is_finite() && self.stack.at(*x).is_none_or(|entry| self.terms.is_too_loose(entry))
        };
        let mut due: Batch<T> = points.iter().copied().filter(is_due).collect();
        due.sort_unstable_by(|&a, &b| compare(a, b));
        due.dedup();
        let knowledge = match self.stack.entries.len() {
            0 => Knowledge::Nothing,
            _ if self.stack.has_traces => Knowledge::Traces,
            _ => Knowledge::Plainness,
        };
        let was_combed = self.terms.is_combed;
        for wave in (0..3).filter(|_| !due.is_empty()) {
            let members = due
                .iter()
                .enumerate()
                .filter(|&(index, _)| wave_of(index, due.len(), knowledge) == wave);
            let members: Batch<T> = members.map(|(_, &x)| x).collect();
            if self.terms.is_combed != was_combed {
                break;
            } else if !members.is_empty() {
                self.compute(&members)?;
                self.review(&members)?;
            }
        }
        Ok(())
    }

    /// One wave, of increasing `points`. They share what is left of the budget.
    fn compute(&mut self, points: &[T]) -> Result<()> {
        let (budget, mut pace) =
            ((self.remaining() / points.len()).min(self.patience()), self.pace);
        let mut sections =
            pace.map(points.len(), &|k| self.attempt(points[k], &[], budget, is_scout(k)));
        self.pace = pace;
        self.evaluations += sections.iter().map(|section| section.evaluations).sum::<usize>();
        for (section, &x) in sections.iter_mut().zip(points) {
            if self.needs_more(x, section)? {
                *section = self.alone(x, &[], budget.max(1).saturating_mul(PATIENCE))?;
            }
            if !self.terms.is_remote(x) {
                self.notice_jumps(section);
            }
        }
        self.stack.insert(points.iter().copied().zip(sections), self.terms.share);
        Ok(())
    }

    /// The section at `x`, from what the stack and any `more` guesses lead one to expect. Where a ridge would be
    /// lost it is a hole, so that the law of the sections before takes over.
    fn attempt(&self, x: T, more: &[Guess<T>], budget: usize, is_scout: bool) -> Section<T> {
        let around = self.stack.around(x);
        let mut lead = if self.stack.has_traces { predict::lead(x, around) } else { Lead::none() };
        lead.guesses.insert_from_slice(0, more);
        lead.is_scout = is_scout;
        lead.teeth = self.teeth();
        let goal = self.terms.goal(self.terms.allowance(&self.stack, around, x));
        let outward = if x > T::zero() { Side::High } else { Side::Low };
        let is_outermost = || {
            around.own.is_none()
                && around.beside(outward).all(|entry| entry.section.weight().is_zero())
        };
        let section = if self.terms.is_remote(x)
            && predict::outruns_the_type(&lead.guesses)
            && is_outermost()
        {
            let cause = Error::Cancellation { x: f64::NAN };
            Section::new::<S>(Err(Fault { cause, rest: Vec::new() }), None, self.nest.width)
        } else {
            self.nest.section::<S>(&self.point(x), Demand { goal, budget }, &lead)
        };
        Section { is_combed: section.is_combed || self.terms.is_combed, ..section }
    }

    /// The fewest panels along each variable.
    pub fn teeth(&self) -> usize {
        if self.terms.is_combed { comb::teeth(self.nest.variables.count()) } else { 1 }
    }

    /// Whether a `section` has run out of its part of the budget, and weighs too much to be left so.
    /// It fails for a cause that no other section could avoid.
    fn needs_more(&self, x: T, section: &Section<T>) -> Result<bool> {
        match section.cause() {
            Some(Error::BudgetExhausted { .. }) => {
                let allowance = self.terms.allowance(&self.stack, self.stack.around(x), x);
                Ok(!(section.is_usable() && section.error <= allowance))
            }
            Some(cause @ Error::LengthMismatch { .. }) => Err(cause.clone()),
            _ => Ok(false),
        }
    }

    /// The evaluations after which a section is given up if it weighs nothing.
    pub fn patience(&self) -> usize {
        self.stack
            .typical_cost()
            .map_or(usize::MAX, |cost| cost.saturating_mul(PATIENCE).max(LEAST_PATIENCE))
    }

    /// One section, with more of the budget for as long as it needs more. A remote one becomes a hole
    /// instead, since the law of those before may do without it.
    pub fn alone(&mut self, x: T, more: &[Guess<T>], mut patience: usize) -> Result<Section<T>> {
        loop {
            let is_last = patience >= self.remaining();
            let section = self.attempt(x, more, patience.min(self.remaining()), true);
            self.evaluations += section.evaluations;
            if !self.needs_more(x, &section)? {
                return Ok(section);
            } else if is_last {
                return Err(self.nest.exhausted());
            } else if self.terms.is_remote(x) && patience > self.patience() {
                return Ok(Section { error: T::infinity(), ..section });
            }
            patience = patience.saturating_mul(PATIENCE);
        }
    }
}
