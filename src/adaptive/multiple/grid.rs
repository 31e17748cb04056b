//! The first look at the last two variables: a glance at 23 glances. It is often the only one, so it
//! builds no stack.

use smallvec::SmallVec;

use super::level::Nest;
use super::section::{Demand, Section};
use crate::adaptive::control::{Estimate, Goal, Outline};
use crate::adaptive::panel::{Glance, Look, Plain};
use crate::adaptive::sampling::{Doubt, Kronrod, MIDDLE, NODES, Span, Store, size};
use crate::error::{Error, Result};
use crate::real::{Order, Real, epsilons};
use crate::side::Sides;
use crate::sum::vectorized;

/// The means of a constant over different ranges agree to this many roundings.
const MEAN_ROUNDINGS: f64 = 16.0;

/// The sections that have been plain, each with its place.
pub(super) type Plains<T, S> = SmallVec<[(T, Estimate<T, S>, Look); NODES + 2]>;

/// What a grid has come to.
pub(super) struct Grid<T: Real, S: Store> {
    pub plains: Plains<T, S>,
    pub evaluations: usize,
    /// The least and the greatest mean of a section.
    means: Sides<T>,
}

impl<T: Real, S: Store> Grid<T, S> {
    pub fn new() -> Self {
        Self { plains: Plains::new(), evaluations: 0, means: Sides::new(T::infinity(), T::zero()) }
    }

    /// The section at `outer` between these `limits`, if all is plain. Each of its own sections has the goal `inner`.
    #[inline(never)]
    pub fn take(
        &mut self,
        nest: &Nest<'_, T>,
        outer: &[T],
        limits: Sides<T>,
        demand: Demand<T>,
        inner: Goal<T>,
    ) -> Option<Section<T>> {
        let count = Glance::<T, S>::EVALUATIONS;
        if !Glance::<T, S>::fits(limits.low, limits.high) || demand.budget < count * count {
            return None;
        }
        let (mut glance, span) =
            (Glance::<T, S>::blank(nest.width), Span::linear(limits.low, limits.high));
        let mut doubts = [Doubt::none(); NODES + 2];
        let mut f = |points: &[T], samples: &mut [T]| {
            let mut point = SmallVec::<[T; 4]>::from_slice(outer);
            point.push(T::zero());
            // The middle goes first, since trouble there costs one glance to find, and is the more common.
            for k in (MIDDLE..count).chain(0..MIDDLE) {
                point[outer.len()] = points[k];
                let estimate = self.add(nest, &point, inner)?;
                estimate
                    .value
                    .iter()
                    .enumerate()
                    .for_each(|(component, &part)| samples[component * count + k] = part);
                doubts[k] = Doubt {
                    error: estimate.error,
                    mass: (estimate.mass - size(&estimate.value)).larger(T::zero()),
                };
            }
            Ok(())
        };
        let plain = vectorized(
            #[inline(always)]
            || glance.take(&mut f, span, demand.goal.aim()),
        )
        .ok()?
        .filter(|plain| plain.look != Look::Doubtful)?;
        let (weights, rate) = (&Kronrod::<T>::get().weights, span.stretch(limits.low));
        let doubt = (0..NODES).fold(Doubt::none(), |sum, k| sum.plus(weights[k] * rate, doubts[k]));
        let plain =
            Plain { error: plain.error + doubt.error, mass: plain.mass + doubt.mass, ..plain };
        let estimate = Some(Estimate::of_plain(plain, demand.goal)).filter(Estimate::is_met)?;
        let outline = Outline {
            is_flat: self.plains.iter().all(|plain| plain.2 == Look::Flat) && are_level(self.means),
            ..Outline::default()
        };
        Some(Section {
            evaluations: self.evaluations,
            outline,
            ..Section::new(Ok(estimate), None, nest.width)
        })
    }

    /// Glances at the last variable. It fails with [`Error::Cancelled`] if that is not enough.
    #[inline(always)]
    fn add(&mut self, nest: &Nest<'_, T>, outer: &[T], goal: Goal<T>) -> Result<&Estimate<T, S>> {
        let (a, b) = nest.variables.limits(outer);
        if !(a < b && Glance::<T, S>::fits(a, b)) {
            return Err(Error::Cancelled);
        }
        self.evaluations += Glance::<T, S>::EVALUATIONS;
        let mut glance = Glance::<T, S>::blank(nest.width);
        let plain = vectorized(
            #[inline(always)]
            || {
                glance.take(
                    &mut |points, samples| (nest.integrand)(outer, points, samples),
                    Span::linear(a, b),
                    goal.aim(),
                )
            },
        )?;
        let plain = plain.filter(|plain| plain.look != Look::Doubtful).ok_or(Error::Cancelled)?;
        let (look, estimate) = (plain.look, Estimate::of_plain(plain, goal));
        if !estimate.is_met() {
            return Err(Error::Cancelled);
        }
        let mean = estimate.mass / (b - a);
        self.means = Sides::new(self.means.low.smaller(mean), self.means.high.larger(mean));
        self.plains.push((outer[outer.len() - 1], estimate, look));
        self.plains.last().map(|plain| &plain.1).ok_or(Error::Cancelled)
    }

    /// Its sections in order, for a stack to start from.
    pub fn into_sections(mut self, width: usize) -> impl Iterator<Item = (T, Section<T>)> {
        self.plains.sort_unstable_by(|a, b| crate::real::compare(a.0, b.0));
        self.plains.into_iter().map(move |(x, estimate, look)| {
            let outline = Outline { is_flat: look == Look::Flat, ..Outline::default() };
            (
                x,
                Section {
                    evaluations: Glance::<T, S>::EVALUATIONS,
                    outline,
                    ..Section::new(Ok(estimate), None, width)
                },
            )
        })
    }
}

/// Whether flat sections with these `means` may be those of one constant.
fn are_level<T: Real>(means: Sides<T>) -> bool {
    means.high - means.low <= epsilons::<T>(MEAN_ROUNDINGS) * means.high
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn means_are_level_within_rounding() {
        assert!(
            are_level(Sides::new(1.0, 1.0 + 3e-15)) && !are_level(Sides::new(1.0, 1.0 + 4e-15))
        );
    }
}
