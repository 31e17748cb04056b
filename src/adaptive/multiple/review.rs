//! Having new sections and their neighbours answer to each other.
//!
//! Near the rim of a disc, a section's samples can all miss the short chord. Its neighbour has found
//! both ends of its own, so the section is computed again with those as its guesses.

use super::predict::are_alike;
use super::section::Section;
use super::stack::{Batch, Entry};
use super::supply::Supply;
use crate::adaptive::locate::{Kind, Trace, relative_width};
use crate::adaptive::sampling::{Store, distance};
use crate::error::{Error, Result};
use crate::real::{Order, Real, midpoint};
use crate::side::Side;

/// A zoom to rounding puts this many sections beside one, and each may revise it.
const MOST_REVISIONS: u8 = 64;
/// A peak or pulse below this share of its range can pass between the first samples.
const ELUSIVE: f64 = 0.05;
/// One that is lost within a step of its width over this is taken to end there. It would otherwise
/// have to run nearly along the sections.
const STEEPEST: f64 = 64.0;
/// Within such a step a peak moves by less than this many of its widths.
const SAME_PEAK: f64 = 4.0;
/// The tip of a wedge is followed to this share of the range.
const LEAST_GAP: f64 = 1e-6;

/// Whether following features has changed a sample that the level has had.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pursuit {
    Unchanged,
    Changed,
}

impl<T: Real, S: Store> Supply<'_, T, S> {
    /// Reviews the sections that are new at the `points`.
    pub fn review(&mut self, points: &[T]) -> Result<()> {
        let mut changed: Batch<T> = points.into();
        while let Some(x) = changed.pop() {
            self.check_divergence(x)?;
            if !self.stack.has_traces {
                continue;
            }
            for side in Side::BOTH {
                let around = self.stack.around(x);
                let (Some(own), Some(next)) = (around.own, around.beside(side).next()) else {
                    continue;
                };
                let places = [(next, own), (own, next)]
                    .map(|(one, other)| self.must_answer(one, other, one.x == x).then_some(one.x));
                for at in places.into_iter().flatten() {
                    if self.revise(at)? {
                        changed.push(at);
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether `one` section may have missed what the `other` beside it shows. One that `is_new` has had
    /// the other's guesses, but they may have led it astray.
    fn must_answer(&self, one: &Entry<T>, other: &Entry<T>, is_new: bool) -> bool {
        let (own, theirs) = (&one.section, &other.section);
        if one.revisions == MOST_REVISIONS || !own.is_usable() || !theirs.is_usable() {
            return false;
        } else if !is_new && lacks(one.traces(), other.traces()) {
            return true;
        }
        let gap = relative_width(one.x, (other.x - one.x).abs(), self.terms.limits);
        let is_there = |trace: &Trace<T>| {
            let is_near = |own: &Trace<T>| {
                (own.x - trace.x).abs() <= T::of(SAME_PEAK) * own.blur.larger(trace.blur)
            };
            one.traces().iter().any(|own| {
                own.is_like(trace) && (trace.kind != Kind::Peak || trace.depth > 0 || is_near(own))
            })
        };
        theirs.outline.narrowest < T::of(ELUSIVE)
            && gap <= theirs.outline.narrowest / T::of(STEEPEST)
            && distance(&own.value, &theirs.value) > own.error + theirs.error
            && !other.traces().iter().all(is_there)
    }

    /// Follows each narrow feature that one section has and the next lacks, by more sections between
    /// them. The level would not, if it took the few that have it for a blip too small to matter.
    pub fn pursue(&mut self) -> Result<Pursuit> {
        while self.stack.has_traces && !self.is_stale {
            let entries = self.stack.in_order();
            let is_open = |pair: &&[&Entry<T>]| {
                self.is_loose_end(pair[0], pair[1]) || self.is_loose_end(pair[1], pair[0])
            };
            let between: Vec<T> = entries
                .windows(2)
                .filter(is_open)
                .map(|pair| midpoint(pair[0].x, pair[1].x))
                .collect();
            let count = self.stack.entries.len();
            self.provide(&between)?;
            if self.stack.entries.len() == count {
                break;
            }
        }
        if !std::mem::take(&mut self.is_stale) {
            return Ok(Pursuit::Unchanged);
        }
        self.stack.forget_use();
        Ok(Pursuit::Changed)
    }

    /// Whether the `last` section has a feature that could have slipped away on the way to the `next`.
    fn is_loose_end(&self, last: &Entry<T>, next: &Entry<T>) -> bool {
        let (narrowest, gap) = (
            last.section.outline.narrowest,
            relative_width(last.x, (next.x - last.x).abs(), self.terms.limits),
        );
        let weight = last.section.weight();
        let is_worth_it = if self.may_have_slipped(last, next) {
            gap > narrowest / T::of(STEEPEST)
        } else {
            gap > (narrowest / T::of(STEEPEST)).larger(T::of(LEAST_GAP))
                && weight > self.terms.allowance(&self.stack, self.stack.around(last.x), last.x)
        };
        narrowest < T::of(ELUSIVE)
            && is_worth_it
            && next.section.is_usable()
            && next.section.outline.narrowest >= T::of(ELUSIVE)
            && lacks(next.traces(), last.traces())
            && !self.cuts.contains(&midpoint(last.x, next.x))
    }

    /// Whether the `next` section is empty beside the peak of the `last`, which would matter if it went on.
    fn may_have_slipped(&self, last: &Entry<T>, next: &Entry<T>) -> bool {
        last.traces().iter().any(|trace| trace.kind == Kind::Peak)
            && next.section.weight() <= last.section.weight() * T::epsilon()
            && last.section.weight() * self.terms.scale().larger(last.x.abs())
                > self.terms.sections_error(&self.stack)
    }

    /// Computes the section at `x` again, and tells whether it has found more.
    fn revise(&mut self, x: T) -> Result<bool> {
        let new = self.alone(x, &[], self.patience())?;
        let Some(entry) = self.stack.at_mut(x) else { return Ok(false) };
        entry.revisions += 1;
        let old = &mut entry.section;
        if new.is_usable() && distance(&new.value, &old.value) > new.error + old.error {
            self.is_stale |= entry.is_used;
            self.stack.insert([(x, new)], self.terms.share);
            return Ok(true);
        }
        let has_more = new.outline.traces.len() > old.outline.traces.len();
        if has_more {
            old.outline = new.outline;
        }
        Ok(has_more)
    }

    /// Fails if the section at `x` and a neighbour both diverge, and are too far apart for one singular
    /// point to be the cause.
    fn check_divergence(&mut self, x: T) -> Result<()> {
        let diverges =
            |section: &Section<T>| matches!(section.cause(), Some(Error::Divergent { .. }));
        let (around, terms) = (self.stack.around(x), self.terms);
        let Some(own) = around.own.filter(|own| diverges(&own.section) && !terms.is_remote(x))
        else {
            return Ok(());
        };
        if around.neighbours().any(|next| {
            diverges(&next.section) && !terms.are_close(x, next.x) && !terms.is_remote(next.x)
        }) {
            self.fault = own.section.fault.as_ref().map(|fault| fault.lifted(x.as_f64()));
            return Err(Error::Divergent { x: x.as_f64() });
        }
        Ok(())
    }
}

/// Whether a neighbour's traces show more features of some class than these `own` do. Guides come and
/// go, so in the later variables one of each class is enough.
fn lacks<T: Real>(own: &[Trace<T>], theirs: &[Trace<T>]) -> bool {
    if are_alike(own, theirs) {
        return false;
    }
    let count = |traces: &[Trace<T>], like: &Trace<T>| {
        traces.iter().filter(|trace| trace.is_like(like)).count()
    };
    theirs.iter().any(|trace| {
        let needed =
            if trace.depth == 0 && trace.kind != Kind::Guide { count(theirs, trace) } else { 1 };
        count(own, trace) < needed
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_section_lacks_a_jump_but_not_a_second_guide() {
        let [jump, peak, guide] =
            [Kind::Jump, Kind::Peak, Kind::Guide].map(|kind| Trace::new(0.0, 0.0, kind, 0));
        assert!(lacks(&[jump, peak], &[jump, jump]) && !lacks(&[jump, jump], &[jump]));
        assert!(lacks(&[], &[guide]) && !lacks(&[guide], &[guide, guide]));
    }
}
