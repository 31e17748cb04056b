//! Having symptoms examined, and putting the zones that are found in place of other pieces.

use super::driver::{Driver, NEGLIGIBLE_SHARE};
use super::pieces::Debt;
use crate::adaptive::sampling::{Anomaly, Cut, Sampler, Store, Symptom, is_finite, not_finite};
use crate::adaptive::soundness::{Examiner, Terrain, Zone, beside_singular_point};
use crate::adaptive::tail::{Tail, slice, stride_toward};
use crate::error::Result;
use crate::real::{Order, Real};
use crate::side::{Side, Sides};

/// A zone is good enough with this share of the tolerance.
const ZONE_SHARE: f64 = 0.05;
/// Symptoms are few, so one may weigh this many times what a feature may.
const SYMPTOM_WEIGHTS: f64 = 20.0;

/// A staircase of roundings is taken to reach this many times as far from 0 as one of its steps.
const STAIR_REACH: f64 = 8.0;

/// What an audit has done to the pieces.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Audit {
    Unchanged,
    Changed,
}

/// Which symptoms to examine.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    All,
    /// Only the breaks in a ladder's law.
    Noise,
    /// Only values that are not finite. They may be left out where they cannot matter, but not extrapolated over.
    NotFinite,
}

/// How many reports of steps to pass over. An integrand with a thousand jumps makes a thousand, so
/// the wait grows with each one that comes to nothing.
#[derive(Clone, Copy, Default)]
pub(super) struct Patience {
    wait: usize,
    left: usize,
}

impl Patience {
    fn is_due(&mut self) -> bool {
        self.left = self.left.saturating_sub(1);
        self.left == 0
    }

    fn lengthen(&mut self) {
        self.wait = 4 * self.wait + 2;
        self.left = self.wait;
    }
}

impl<T: Real, S: Store> Driver<T, S> {
    /// What is known of the range, as seen from `x`. A zone needs no less error than `most_error`.
    fn terrain(&self, is_folded: bool, x: T, aim: T, most_error: T) -> Terrain<T> {
        let (last, mut terrain) = (self.cuts.len() - 1, Terrain::bare(self.limits()));
        if is_folded {
            terrain.limits[if x > T::zero() { Side::Low } else { Side::High }] = T::zero();
        }
        terrain.break_points.extend_from_slice(&self.cuts[1..last]);
        terrain.zones.extend(self.pieces.zones.iter().map(Zone::ends));
        let smooth =
            self.pieces.panels.iter().filter(|panel| panel.error < panel.mass * T::of(ZONE_SHARE));
        let share = aim * T::of(ZONE_SHARE);
        terrain.smooth.extend(
            smooth.map(|panel| (Sides::new(panel.span.low, panel.span.high), panel.mass * share)),
        );
        Terrain { most_error, ..terrain }
    }

    /// Examines the symptoms that weigh more than `negligible`. The others stay, in case that falls.
    #[inline(always)]
    pub(super) fn audit(
        &mut self,
        sampler: &mut Sampler<'_, T, S>,
        negligible: T,
        scope: Scope,
    ) -> Result<Audit> {
        if sampler
            .symptoms
            .iter()
            .any(|symptom| symptom.weight > negligible * T::of(SYMPTOM_WEIGHTS))
        {
            self.examine_all(sampler, negligible, scope)
        } else {
            Ok(Audit::Unchanged)
        }
    }

    #[inline(never)]
    fn examine_all(
        &mut self,
        sampler: &mut Sampler<'_, T, S>,
        negligible: T,
        scope: Scope,
    ) -> Result<Audit> {
        let mut audit = Audit::Unchanged;
        let is_due = |symptom: &Symptom<T>| {
            symptom.weight > negligible * T::of(SYMPTOM_WEIGHTS)
                && (scope != Scope::Noise || matches!(symptom.kind, Anomaly::Break { .. }))
        };
        while let Some(index) = sampler.symptoms.iter().position(is_due) {
            let symptom = sampler.symptoms.remove(index);
            if self.pieces.zones.iter().any(|zone| zone.holds(symptom.x))
                || (symptom.kind.is_commonplace() && !self.patience.is_due())
                || (scope == Scope::NotFinite
                    && symptom.kind != Anomaly::Missing
                    && is_finite(&sampler.value(symptom.x)?))
            {
                continue;
            }
            let zone = self.examine(sampler, symptom, negligible)?;
            if scope == Scope::NotFinite && zone.as_ref().is_some_and(Zone::is_extrapolated) {
                return Err(not_finite(symptom.x));
            }
            if let (None, Anomaly::Rounding { unit }) = (&zone, symptom.kind) {
                // No stretch is sound, so each value may be half a unit off.
                let error =
                    unit * T::of(0.5) * self.extent.smaller(symptom.x.abs() * T::of(STAIR_REACH));
                self.pieces.stairs.push(Debt { x: symptom.x, error });
                audit = Audit::Changed;
            }
            match zone {
                Some(zone) => {
                    self.excise(sampler, zone)?;
                    audit = Audit::Changed;
                }
                None if symptom.kind.is_commonplace() => self.patience.lengthen(),
                None => {}
            }
        }
        Ok(audit)
    }

    /// What the examination itself meets is not reported again.
    fn examine(
        &self,
        sampler: &mut Sampler<'_, T, S>,
        symptom: Symptom<T>,
        negligible: T,
    ) -> Result<Option<Zone<T, S>>> {
        let (count, is_folded, aim) = (sampler.symptoms.len(), sampler.is_folded, sampler.aim);
        let terrain = &|| {
            self.terrain(
                is_folded,
                symptom.x,
                aim,
                negligible * T::of(ZONE_SHARE / NEGLIGIBLE_SHARE),
            )
        };
        let zone = Examiner { sampler, terrain, negligible }.examine(symptom);
        sampler.symptoms.truncate(count);
        zone
    }

    /// For a tolerance that is out of reach: tries zones in place of tails at points other than 0,
    /// whose long strides lead too soon to where the type has few numbers.
    #[cold]
    pub(super) fn rework_singular_points(
        &mut self,
        sampler: &mut Sampler<'_, T, S>,
        least_error: T,
    ) -> Result<Audit> {
        let is_stuck = |tail: &&Tail<T, S>| {
            tail.limit.is_finite()
                && !tail.limit.is_zero()
                && tail.error > least_error
                && tail.keeps_one_law()
        };
        let stuck: Vec<_> = self
            .pieces
            .tails
            .iter()
            .filter(is_stuck)
            .map(|tail| (tail.limit, tail.reached, tail.error))
            .collect();
        let mut audit = Audit::Unchanged;
        for (point, x, error) in stuck {
            let count = sampler.symptoms.len();
            let zone = beside_singular_point(
                sampler,
                &self.terrain(sampler.is_folded, x, sampler.aim, least_error),
                point,
                x,
            )?;
            sampler.symptoms.truncate(count);
            match zone {
                Some(zone) if zone.error < error => self.excise(sampler, zone)?,
                _ => break,
            }
            audit = Audit::Changed;
        }
        Ok(audit)
    }

    /// Takes away all that overlaps the `zone`, and covers anew what that leaves bare outside it.
    #[cold]
    fn excise(&mut self, sampler: &mut Sampler<'_, T, S>, zone: Zone<T, S>) -> Result<()> {
        let (ends, pieces) = (zone.ends(), &mut self.pieces);
        let mut bare = ends;
        let mut stays = |a: T, b: T| {
            let overlaps = a.smaller(b) < ends.high && a.larger(b) > ends.low;
            if overlaps {
                bare = Sides::new(bare.low.smaller(a).smaller(b), bare.high.larger(a).larger(b));
            }
            !overlaps
        };
        pieces.panels.retain(|panel| stays(panel.span.low, panel.span.high));
        pieces.tails.retain(|tail| stays(tail.reached, tail.limit));
        pieces.zones.retain(|other| stays(other.start, other.limit));
        pieces.stairs.retain(|stair| !zone.holds(stair.x));
        let (start, origin) = (zone.start, zone.origin);
        pieces.zones.push(zone);
        for side in Side::BOTH.into_iter().filter(|&side| bare[side] != ends[side]) {
            let near = Cut::sampled(sampler, ends[side])?;
            if ends[side] == start && bare[side].is_finite() {
                self.cover_graded(sampler, origin, near, bare[side])?;
            } else {
                let far = self.cut_at(sampler, bare[side])?;
                self.lay(sampler, &side.pick([far.clone(), near.clone()], [near, far]))?;
            }
        }
        Ok(())
    }

    /// A cut that is sampled, unless the integrand must not be called there.
    fn cut_at(&self, sampler: &mut Sampler<'_, T, S>, x: T) -> Result<Cut<T, S>> {
        if x.is_zero() || self.cuts.contains(&x) {
            Ok(Cut::bare(x))
        } else {
            Cut::sampled(sampler, x)
        }
    }

    /// Covers the way from a zone's start to `far` with slices, as far as their distances from the
    /// `origin` differ widely and it is not passed.
    fn cover_graded(
        &mut self,
        sampler: &mut Sampler<'_, T, S>,
        origin: T,
        mut near: Cut<T, S>,
        far: T,
    ) -> Result<()> {
        let is_graded = (far - origin) / (near.x - origin) > T::zero();
        if is_graded {
            near = stride_toward(&mut self.pieces.panels, sampler, origin, near, far)?;
        }
        let far = self.cut_at(sampler, far)?;
        if is_graded && far.witness.is_some() {
            return slice(&mut self.pieces.panels, sampler, Some(origin), near, far);
        }
        self.lay(sampler, &if near.x < far.x { [near, far] } else { [far, near] }).map(drop)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thousand_reports_of_steps_are_examined_six_times() {
        let mut patience = Patience::default();
        let examined =
            (0..1000).filter(|_| patience.is_due().then(|| patience.lengthen()).is_some());
        assert_eq!(examined.count(), 6);
    }
}
