//! Having new sections and their neighbours answer to each other.
//!
//! Near the rim of a disc, a section's samples can all miss the short chord. Its neighbour has found
//! both ends of its own, so the section is computed again with those as its guesses.

use super::predict::are_alike;
use super::section::Section;
use super::stack::Batch;
use super::supply::Supply;
use crate::adaptive::locate::{Kind, Trace};
use crate::adaptive::sampling::{Store, distance};
use crate::error::{Error, Result};
use crate::real::{Order, Real};
use crate::side::Side;

/// A zoom to rounding puts this many sections beside one, and each may revise it.
const MOST_REVISIONS: u8 = 64;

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
                let (at, is_open) = (next.x, next.revisions < MOST_REVISIONS);
                let is_due = is_open
                    && next.section.is_usable()
                    && own.section.is_usable()
                    && lacks(next.traces(), own.traces());
                if is_due && self.revise(at)? {
                    changed.push(at);
                }
            }
        }
        Ok(())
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
        let gap = T::epsilon().sqrt() * terms.scale().larger(x.abs());
        if around.neighbours().any(|next| {
            diverges(&next.section) && (next.x - x).abs() > gap && !terms.is_remote(next.x)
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
