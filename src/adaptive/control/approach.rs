//! Refining a panel toward one of its ends.

use super::refine::{NARROWEST_TAIL, Refiner};
use crate::adaptive::locate::{Kind, Mark, Shape, Trace};
use crate::adaptive::panel::{Extent, Panel, Trouble, Wish};
use crate::adaptive::sampling::{Cut, Sampler, Store, Witness, distance, size};
use crate::adaptive::tail::Tail;
use crate::error::Result;
use crate::real::{Real, midpoint, normal_ulp, ulp};
use crate::side::{Side, Sides};

/// A point this many spacings from an end is past a jump whose place was rounded.
const PAST_A_JUMP: f64 = 2.0;

impl<T: Real, S: Store> Refiner<'_, '_, T, S> {
    fn end(&self, side: Side) -> Cut<T, S> {
        Cut { x: self.panel.span.end(side), witness: self.panel.edges[side].clone() }
    }

    /// Grades the panel toward one of its ends.
    pub(super) fn approach(&mut self, side: Side) -> Result<()> {
        if !self.panel.span.holds(NARROWEST_TAIL) {
            return self.bisect();
        }
        if let Some(inside) = self.past_jump_at(side)? {
            let mut edges = self.panel.edges.clone();
            let height = edges[side]
                .as_ref()
                .map_or(T::zero(), |at_end| distance(&at_end.value, &inside.value));
            self.parts.marks.push(Mark {
                x: inside.x,
                blur: ulp(inside.x),
                shape: Shape::Jump(height),
            });
            self.parts.note(Trace::new(inside.x, ulp(inside.x), Kind::Jump, self.panel.worst));
            edges[side] = Some(inside);
            self.sampler.note_feature(self.panel.span.end(side));
            return Panel::push(&mut self.parts.panels, self.sampler, self.panel.span, edges, None);
        }
        let (first, tails) = (self.parts.panels.len(), self.parts.tails.len());
        if self.panel.span.is_graded_away_from(side) {
            self.approach_from_middle(side)?;
        } else {
            self.start_tail(side.opposite(), self.end(side))?;
        }
        if was_level(self.parts.panels.len() - first, self.parts.tails.len() - tails) {
            self.parts.panels[first..]
                .iter_mut()
                .for_each(|part| part.answer_for(self.sampler, self.panel));
        }
        Ok(())
    }

    /// Keeps the grading of the other half, which a tail's first slice would lose.
    fn approach_from_middle(&mut self, side: Side) -> Result<()> {
        let span = self.panel.span;
        let (middle, other) =
            (Cut::sampled(self.sampler, midpoint(span.low, span.high))?, self.end(side.opposite()));
        let (half, edges) =
            (span.part(other.x, middle.x), Sides::new(other.witness, middle.witness.clone()));
        let edges = if side == Side::High { edges } else { Sides::new(edges.high, edges.low) };
        Panel::push(&mut self.parts.panels, self.sampler, half, edges, None)?;
        let limit = self.end(side);
        Tail::inward(self.sampler, middle, limit, &mut self.parts.panels, &mut self.parts.tails)
    }

    /// A jump exactly at an end is no business of this panel's. If there is one, this is a witness
    /// from just inside.
    fn past_jump_at(&mut self, side: Side) -> Result<Option<Witness<T, S>>> {
        let (panel, end) = (self.panel, self.panel.span.end(side));
        let Some(witness) = panel.edges[side]
            .as_ref()
            .filter(|witness| witness.x == end && panel.trouble == Trouble::Edge(side))
        else {
            return Ok(None);
        };
        let inset = T::of(PAST_A_JUMP) * normal_ulp(end);
        let inside = Cut::sampled(self.sampler, end - inset * side.outward())?.witness;
        Ok(inside.filter(|inside| jumps(&witness.value, &inside.value)))
    }

    /// Covers the panel from its end on the side `from` up to `limit`.
    pub(super) fn start_tail(&mut self, from: Side, limit: Cut<T, S>) -> Result<()> {
        let start = self.end(from);
        Tail::inward(self.sampler, start, limit, &mut self.parts.panels, &mut self.parts.tails)
    }
}

impl<T: Real, S: Store> Panel<T, S> {
    /// Raises the panel if that may meet the `wish`, and tells whether it has changed.
    #[inline(always)]
    pub(super) fn try_raising(
        &mut self,
        sampler: &mut Sampler<'_, T, S>,
        wish: Wish<T>,
    ) -> Result<bool> {
        if self.may_be_raised(sampler, wish) && !self.needs_a_tail() {
            self.raise(sampler, wish)
        } else {
            Ok(false)
        }
    }

    /// Whether the trouble is at an end that may be singular. One at a rung is only steep.
    #[inline(always)]
    fn needs_a_tail(&self) -> bool {
        let is_special = |side: Side| {
            self.span.is_linear()
                || self.edges[side].as_ref().is_none_or(|edge| edge.x != self.span.end(side))
        };
        match self.trouble {
            Trouble::Edge(side) => is_special(side),
            Trouble::Rough => self.blame.blamed_end(Extent::Unknown).is_some_and(is_special),
            _ => false,
        }
    }
}

/// Whether an approach that has laid so many `panels` and `tails` found nothing at its end. The
/// trouble was then elsewhere, and must not be forgotten.
fn was_level(panels: usize, tails: usize) -> bool {
    tails == 0 && panels <= 2
}

/// Whether two values at nearly the same point differ by far more than a slope or rounding explains.
fn jumps<T: Real>(at_end: &[T], inside: &[T]) -> bool {
    distance(inside, at_end) > T::epsilon().sqrt() * size(at_end)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_jump_is_above_root_epsilon() {
        assert!(jumps(&[1.0], &[1.0 + 2e-8]) && !jumps(&[1.0], &[1.0 + 1e-8]));
    }

    #[test]
    fn a_level_end_takes_one_slice_and_the_rest() {
        assert!(was_level(2, 0) && !was_level(3, 0) && !was_level(1, 1));
    }
}
