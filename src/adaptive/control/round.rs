//! One pass over the pieces: to lower their error, or to test it.

use super::driver::Driver;
use super::estimate::Estimate;
use super::obstacle::BLAMED_SHARE;
use super::pieces::Pieces;
use super::refine::{Finding, Refiner};
use crate::adaptive::panel::{Panel, Wish};
use crate::adaptive::sampling::{Cut, Sampler, Store};
use crate::error::Result;
use crate::real::{Order, Real, epsilons, ulp};
use crate::side::Side;

/// One round refines the pieces whose errors are above this share of the largest. Tuned.
const MARKED_SHARE: f64 = 0.25;
/// A feature that is settled to this many roundings, of the mass or of its place, is as good as it gets.
const SETTLED_ROUNDINGS: f64 = 16.0;

pub(super) struct Round<'r, 'a, T: Real, S: Store> {
    pub driver: &'r mut Driver<T, S>,
    pub sampler: &'r mut Sampler<'a, T, S>,
    /// From before the pass.
    pub estimate: &'r Estimate<T, S>,
    pub negligible: T,
    pub is_thorough: bool,
}

impl<'a, T: Real, S: Store> Round<'_, 'a, T, S> {
    /// Has the `work` done on the panel at `index`, which stays if that adds none or fails. Later
    /// panels may move, so a pass goes from the last to the first.
    #[inline(always)]
    fn on_panel<R>(
        &mut self,
        index: usize,
        work: impl FnOnce(&mut Refiner<'_, 'a, T, S>) -> Result<R>,
    ) -> Result<R> {
        let (limits, parts) = (self.driver.limits(), &mut self.driver.pieces);
        let (panel, negligible) = (parts.panels.swap_remove(index), self.negligible);
        let (panels, tails) = (parts.panels.len(), parts.tails.len());
        let outcome =
            work(&mut Refiner { sampler: self.sampler, panel: &panel, parts, negligible, limits });
        if outcome.is_err() || parts.panels.len() == panels {
            parts.panels.truncate(panels);
            parts.tails.truncate(tails);
            parts.panels.push(panel);
            parts.panels.swap(index, panels);
        }
        outcome
    }

    #[inline(always)]
    fn raise(&mut self, index: usize, wish: Wish<T>) -> Result<bool> {
        Ok(self.is_thorough && self.driver.pieces.panels[index].try_raising(self.sampler, wish)?)
    }

    /// Takes the panel at `index` toward the coarseness `widest`: by more nodes if they get it there.
    fn make_finer(&mut self, index: usize, widest: T) -> Result<()> {
        let is_in_reach = self.driver.pieces.panels[index].finest() <= widest;
        if !(is_in_reach && self.raise(index, Wish::Coarseness(widest))?) {
            self.on_panel(index, |refiner| refiner.bisect())?;
        }
        Ok(())
    }

    /// Refines the pieces with the largest errors, until those add up to the excess over the tolerance.
    #[inline]
    pub fn refine(&mut self) -> Result<()> {
        let Pieces { panels, tails, .. } = &self.driver.pieces;
        let open_tails = tails.iter().filter(|tail| !tail.is_exhausted()).map(|tail| tail.error);
        let open_panels = panels.iter().filter(|panel| panel.is_refinable).map(|panel| panel.error);
        let threshold = open_tails.fold(open_panels.fold(T::zero(), T::larger), T::larger)
            * T::of(MARKED_SHARE);
        let target = self.estimate.tolerance / T::from_count(panels.len().max(1));
        let mut excess = self.estimate.error - self.estimate.tolerance;
        for index in (0..panels.len()).rev() {
            let panel = &self.driver.pieces.panels[index];
            if panel.error >= threshold && panel.is_refinable {
                excess -= panel.error;
                if !self.raise(index, Wish::Error(target))? {
                    self.on_panel(index, |refiner| refiner.refine())?;
                }
                if excess < T::zero() {
                    return Ok(());
                }
            }
        }
        let Pieces { panels, tails, .. } = &mut self.driver.pieces;
        for tail in tails {
            if tail.error >= threshold && !tail.is_exhausted() {
                tail.advance(self.sampler, panels)?;
            }
        }
        Ok(())
    }

    /// Follows up the panels that are suspect, or too wide to be trusted.
    #[inline]
    pub fn inspect(&mut self) -> Result<Finding> {
        let (widest, mut finding) =
            (self.driver.pieces.widest_trusted(self.driver.extent), Finding::Harmless);
        for index in (0..self.driver.pieces.panels.len()).rev() {
            let panel = &mut self.driver.pieces.panels[index];
            panel.report_drops(self.sampler);
            if panel.must_be_halved && panel.is_refinable {
                self.on_panel(index, |refiner| refiner.bisect())?;
            } else if panel.coarseness() > widest && panel.is_refinable {
                self.make_finer(index, widest)?;
            } else if !panel.is_suspect(self.estimate.mass) {
                continue;
            } else if !(panel.drift < self.estimate.tolerance
                && self.raise(index, Wish::Clarity)?)
                && self.on_panel(index, |refiner| refiner.inspect())? == Finding::Harmless
            {
                self.driver.pieces.panels[index].is_cleared = true;
                continue;
            }
            finding = Finding::Replaced;
        }
        Ok(finding)
    }

    /// Gives back to the panels any feature that was settled while the integral looked far larger.
    /// With a sample at the cut, they show for themselves what is beside it.
    #[cold]
    pub fn reopen(&mut self) -> Result<Finding> {
        let pieces = &mut self.driver.pieces;
        let most = self.estimate.tolerance * T::of(BLAMED_SHARE)
            / T::from_count(pieces.settled.len().max(1));
        let least = epsilons::<T>(SETTLED_ROUNDINGS) * self.estimate.mass;
        let Some(index) =
            pieces.settled.iter().position(|debt| is_overdue(debt.error, most.larger(least)))
        else {
            return Ok(Finding::Harmless);
        };
        let x = pieces.settled[index].x;
        let is_open = |panel: &Panel<T, S>, side: Side| {
            panel.span.end(side) == x
                && panel.edges[side]
                    .as_ref()
                    .is_some_and(|edge| (edge.x - x).abs() > T::of(SETTLED_ROUNDINGS) * ulp(x))
        };
        let mut finding = Finding::Harmless;
        for side in Side::BOTH {
            if let Some(at) = pieces.panels.iter().position(|panel| is_open(panel, side)) {
                let (span, mut edges) = (pieces.panels[at].span, pieces.panels[at].edges.clone());
                edges[side] = Cut::sampled(self.sampler, x)?.witness;
                Panel::push(&mut pieces.panels, self.sampler, span, edges, None)?;
                pieces.panels.swap_remove(at);
                finding = Finding::Replaced;
            }
        }
        if finding == Finding::Replaced {
            pieces.settled.remove(index);
        }
        Ok(finding)
    }

    /// Halves the panels that could hide features like those found so far.
    #[inline]
    pub fn comb(&mut self) -> Result<Finding> {
        let (limits, extent, pieces) =
            (self.driver.limits(), self.driver.extent, &mut self.driver.pieces);
        if !self.is_thorough {
            return Ok(Finding::Harmless);
        }
        let Some(comb) = pieces.comb(limits, extent, self.estimate.tolerance) else {
            return Ok(Finding::Harmless);
        };
        let mut finding = Finding::Harmless;
        for tail in &mut pieces.tails {
            let is_inside = comb.region.low < tail.reached && tail.reached < comb.region.high;
            if is_inside && (tail.limit - tail.reached).abs() > comb.widest && !tail.is_exhausted()
            {
                tail.advance(self.sampler, &mut pieces.panels)?;
                finding = Finding::Replaced;
            }
        }
        for index in (0..pieces.panels.len()).rev() {
            if comb.catches(&self.driver.pieces.panels[index]) {
                self.make_finer(index, comb.widest)?;
                finding = Finding::Replaced;
            }
        }
        Ok(finding)
    }
}

/// Whether the `error` at which a feature was settled is above the `most` that the tolerance now allows.
fn is_overdue<T: Real>(error: T, most: T) -> bool {
    error > most
}
