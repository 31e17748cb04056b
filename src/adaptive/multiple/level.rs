//! Integrating one variable, whose samples are the caller's function or further sections.

use std::borrow::Cow;
use std::cell::RefCell;

use smallvec::{SmallVec, smallvec};

use super::grid::Grid;
use super::region::Variables;
use super::review::Pursuit;
use super::section::{Demand, Fault, Section};
use super::supply::Supply;
use super::terms::Terms;
use crate::adaptive::control::{Job, Lead, Outline, Unseen};
use crate::adaptive::integrator::inner_point;
use crate::adaptive::sampling::{self, Excluded, Flags, Sampler, Source, Store, watch};
use crate::error::{Error, Result};
use crate::real::{Order, Real};
use crate::side::Sides;

/// A second try must bring the error down by this factor, or there is no third.
const LEAST_GAIN: f64 = 2.0;

/// Writes the caller's function at fixed outer variables and some points of the last one.
pub(super) type Integrand<'a, T> = dyn Fn(&[T], &[T], &mut [T]) -> Result<()> + Sync + 'a;

/// What all sections of one integral share.
pub(super) struct Nest<'a, T> {
    pub integrand: &'a Integrand<'a, T>,
    pub variables: &'a Variables<'a, T>,
    /// The components in a value.
    pub width: usize,
    /// More for the first variable.
    pub break_points: &'a [T],
    /// The budget of the whole.
    pub limit: usize,
}

impl<T: Real> Nest<'_, T> {
    pub fn exhausted(&self) -> Error {
        Error::BudgetExhausted { what: "evaluations", limit: self.limit }
    }

    /// The section at `outer`.
    pub fn section<S: Store>(&self, outer: &[T], demand: Demand<T>, lead: &Lead<T>) -> Section<T> {
        let (a, b) = self.variables.limits(outer);
        if a.is_nan() || b.is_nan() {
            let cause = Error::NonFiniteValue { what: "an inner limit", x: f64::NAN };
            return Section::new::<S>(Err(Fault { cause, rest: Vec::new() }), None, self.width);
        } else if a == b || self.width == 0 {
            return Section::empty(self.width, demand.goal.tolerance.absolute);
        }
        let more = if outer.is_empty() { self.break_points } else { &[] };
        let cuts = self.variables.cuts(outer.len(), more, (a.smaller(b), a.larger(b)));
        let mut section = if outer.len() + 1 == self.variables.count() {
            self.innermost::<S>(outer, &cuts, demand, lead)
        } else {
            self.stacked::<S>(outer, &cuts, demand, lead)
        };
        if !outer.is_empty() {
            section.forgive_underflow();
        }
        if b < a {
            section.value.iter_mut().for_each(|part| *part = -*part);
        }
        section
    }

    fn innermost<S: Store>(
        &self,
        outer: &[T],
        cuts: &[T],
        demand: Demand<T>,
        lead: &Lead<T>,
    ) -> Section<T> {
        let mut evaluations = 0;
        let mut f = |points: &[T], samples: &mut [T]| {
            if points.len() > demand.budget - evaluations {
                return Err(self.exhausted());
            }
            evaluations += points.len();
            (self.integrand)(outer, points, samples)
        };
        let section = self.run::<S>(&mut f, None, cuts, demand, lead);
        Section { evaluations, ..section }
    }

    fn stacked<S: Store>(
        &self,
        outer: &[T],
        cuts: &[T],
        demand: Demand<T>,
        lead: &Lead<T>,
    ) -> Section<T> {
        let mut terms = Terms::new(Sides::new(cuts[0], cuts[cuts.len() - 1]), demand.goal);
        terms.is_combed = lead.teeth > 1;
        let is_bare =
            cuts.len() == 2 && lead.is_bare() && !self.variables.has_break_points(outer.len() + 1);
        let mut grid = Grid::<T, S>::new();
        if is_bare
            && outer.len() + 2 == self.variables.count()
            && let Some(section) =
                grid.take(self, outer, terms.limits, demand, terms.goal(T::zero()))
        {
            return section;
        }
        let mut supply = Supply::<T, S>::new(self, outer, cuts, terms, demand.budget);
        supply.evaluations = grid.evaluations;
        supply.stack.insert(grid.into_sections(self.width), terms.share);
        let begun = supply.begin(lead);
        let supply = RefCell::new(supply);
        let mut section = self.settle(&supply, &begun, cuts, demand, lead);
        let Supply { stack, evaluations, fault, terms, .. } = supply.into_inner();
        (section.evaluations, section.is_combed) = (evaluations, terms.is_combed);
        section.outline.is_flat = stack.entries.iter().all(|entry| entry.section.outline.is_flat);
        section.is_extrapolated |=
            stack.entries.iter().any(|entry| entry.is_used && entry.section.is_extrapolated);
        if section.fault.is_some()
            && let Some(fault) = fault.or_else(|| stack.culprit(&section))
        {
            section.fault = Some(Box::new(fault));
        }
        if !outer.is_empty() && stack.has_traces {
            section.outline.traces.extend(stack.guides());
            let inner = stack.entries.iter().map(|entry| entry.section.outline.narrowest);
            section.outline.narrowest = inner.fold(section.outline.narrowest, T::smaller);
        }
        section
    }

    /// Runs until no section has been revised, and tighter sections would be of no use.
    fn settle<S: Store>(
        &self,
        supply: &RefCell<Supply<'_, T, S>>,
        begun: &Result<()>,
        cuts: &[T],
        demand: Demand<T>,
        lead: &Lead<T>,
    ) -> Section<T> {
        let (mut best, mut lead) = (None::<Section<T>>, Cow::Borrowed(lead));
        loop {
            let mut f = |points: &[T], samples: &mut [T]| {
                begun.clone().and_then(|()| supply.borrow_mut().sample(points, samples))
            };
            let teeth = supply.borrow().teeth();
            if teeth != lead.teeth {
                lead.to_mut().teeth = teeth;
            }
            let section = self.run::<S>(&mut f, Some(supply), cuts, demand, &lead);
            if section.cause() == Some(&Error::Cancelled) {
                continue;
            } else if section.fault.is_none() {
                supply.borrow_mut().notice_jumps(&section);
                match supply.borrow_mut().pursue() {
                    Ok(Pursuit::Changed) => continue,
                    Ok(Pursuit::Unchanged) => {}
                    Err(cause) => {
                        return Section {
                            fault: Some(Box::new(Fault { cause, rest: Vec::new() })),
                            ..section
                        };
                    }
                }
            }
            let Supply { stack, terms, .. } = &mut *supply.borrow_mut();
            if !may_gain(&section, best.as_ref()) {
                return section.or_better(best);
            }
            terms.tighten(&section);
            if !stack.entries.iter().any(|entry| terms.is_too_loose(entry)) {
                return section.or_better(best);
            }
            stack.forget_use();
            best = Some(section);
        }
    }

    #[inline(always)]
    fn run<'s, S: Store>(
        &self,
        f: &'s mut sampling::Integrand<'s, T>,
        source: Option<&'s dyn Source<T>>,
        cuts: &'s [T],
        Demand { goal, budget }: Demand<T>,
        lead: &Lead<T>,
    ) -> Section<T> {
        let (mut best, mut outline, last) = (None, Outline::default(), cuts.len() - 1);
        let mut sampler = Sampler::<T, S>::new(f, self.width, None, goal.aim(), budget);
        (sampler.source, sampler.excluded) =
            (source, Excluded::new(cuts[0], cuts[last], &cuts[1..last]));
        sampler.is_nested = true;
        let outcome = Job { goal: &goal, hidden: &Unseen::nothing, best: &mut best }
            .solve_section(&mut sampler, cuts, lead, &mut outline)
            .map_err(|cause| Fault { cause, rest: Vec::new() });
        Section { outline, ..Section::new(outcome, best, self.width) }
    }

    /// The flags that the caller's function raises at a typical point beyond `outer`.
    pub fn flags(&self, outer: &[T]) -> Option<Flags> {
        let mut point = SmallVec::<[T; 4]>::from_slice(outer);
        while point.len() < self.variables.count() {
            let (a, b) = self.variables.limits(&point);
            if a == b || a.is_nan() || b.is_nan() {
                return Some(Flags { overflow: false, underflow: false });
            }
            point.push(inner_point(a, b));
        }
        let (outer, last) = point.split_at(point.len() - 1);
        let mut value: SmallVec<[T; 2]> = smallvec![T::zero(); self.width];
        watch(|| (self.integrand)(outer, last, &mut value)).1
    }
}

/// Whether the doubts in its samples may be why a `level` has failed, and it has gained on any try `before`.
fn may_gain<T: Real>(level: &Section<T>, before: Option<&Section<T>>) -> bool {
    matches!(
        level.cause(),
        Some(
            Error::ToleranceUnreachable { .. }
                | Error::Cancellation { .. }
                | Error::Overflow { .. }
        )
    ) && level.is_usable()
        && before.is_none_or(|before| level.error * T::of(LEAST_GAIN) < before.error)
}
