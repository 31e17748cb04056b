//! The first panels and tails between cuts.

use super::driver::Driver;
use super::pieces::Pieces;
use super::refine::NARROWEST_TAIL;
use crate::adaptive::panel::Panel;
use crate::adaptive::sampling::{Cut, Sampler, Span, Store, Witness};
use crate::adaptive::tail::{TOO_CLOSE_TO_LIMITS, Tail, slice, stride_toward};
use crate::error::Result;
use crate::real::{Order, Real, midpoint};
use crate::side::{Side, Sides};

/// How the integrand behaves toward one end of an interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Grading<T> {
    None,
    Singular,
    /// It rises to a peak just beyond.
    Flank {
        top: T,
    },
}

impl<T: Real, S: Store> Driver<T, S> {
    /// The first panels and tails between increasing `cuts`, the outer two of which may be infinite.
    pub fn new(sampler: &mut Sampler<'_, T, S>, cuts: &[Cut<T, S>]) -> Result<Self> {
        sampler.symptoms.clear();
        let mut driver = Self::bare(cuts.iter().map(|cut| cut.x).collect(), T::zero());
        driver.extent = driver.lay(sampler, cuts)?;
        Ok(driver)
    }

    /// Covers the intervals between increasing `cuts`, and returns the width of their finite part.
    pub(super) fn lay(&mut self, sampler: &mut Sampler<'_, T, S>, cuts: &[Cut<T, S>]) -> Result<T> {
        let mut extent = T::zero();
        for pair in cuts.windows(2) {
            extent += self.join(
                sampler,
                Sides::new(pair[0].clone(), pair[1].clone()),
                Sides::both(Grading::None),
            )?;
        }
        Ok(extent)
    }

    /// The same between two `ends`, with the `grading` that each is known to need.
    #[inline]
    pub(super) fn join(
        &mut self,
        sampler: &mut Sampler<'_, T, S>,
        mut ends: Sides<Cut<T, S>>,
        grading: Sides<Grading<T>>,
    ) -> Result<T> {
        let places = Sides::new(ends.low.x, ends.high.x);
        for side in Side::BOTH {
            if places[side].is_infinite() {
                ends[side] = Cut::sampled(sampler, start_of_tail(side, places[side.opposite()]))?;
                Tail::outward(
                    sampler,
                    ends[side].clone(),
                    &mut self.pieces.panels,
                    &mut self.pieces.tails,
                )?;
            }
        }
        let width = ends.high.x - ends.low.x;
        if grading != Sides::both(Grading::None)
            && width.is_finite()
            && Span::linear(ends.low.x, ends.high.x).holds(2.0 * NARROWEST_TAIL)
        {
            self.grade(sampler, ends, grading)?;
        } else if self.teeth > 1 {
            self.cover_closely(sampler, ends)?;
        } else {
            self.cover(sampler, ends)?;
        }
        Ok(width)
    }

    /// Lays equal panels between two cuts, as many as their part of the range has teeth.
    #[inline(never)]
    fn cover_closely(
        &mut self,
        sampler: &mut Sampler<'_, T, S>,
        Sides { mut low, high }: Sides<Cut<T, S>>,
    ) -> Result<()> {
        let (start, width) = (low.x, high.x - low.x);
        let (whole, teeth) = (middle(self.limits()), T::from_count(self.teeth));
        let has_room =
            width.is_finite() && Span::linear(start, start + width / teeth).holds(NARROWEST_TAIL);
        let share = (width / (whole.high - whole.low)).smaller(T::one());
        let parts = if has_room { (share * teeth).ceil().to_usize().unwrap_or(1) } else { 1 };
        for part in 1..parts {
            let next =
                Cut::sampled(sampler, start + width * T::from_count(part) / T::from_count(parts))?;
            self.cover(sampler, Sides::new(std::mem::replace(&mut low, next.clone()), next))?;
        }
        self.cover(sampler, Sides::new(low, high))
    }

    /// Lays slices or a tail toward each of the `ends` that has a `grading`.
    #[inline(never)]
    fn grade(
        &mut self,
        sampler: &mut Sampler<'_, T, S>,
        ends: Sides<Cut<T, S>>,
        grading: Sides<Grading<T>>,
    ) -> Result<()> {
        let start = match Side::BOTH.into_iter().find(|&side| grading[side] == Grading::None) {
            None => Cut::sampled(sampler, midpoint(ends.low.x, ends.high.x))?,
            Some(side) => match ends[side].clone() {
                Cut { x, witness: None } => {
                    Cut { x, witness: Witness::probe(sampler, x, ends[side.opposite()].x - x)? }
                }
                known => known,
            },
        };
        let Pieces { panels, tails, .. } = &mut self.pieces;
        for side in Side::BOTH {
            match grading[side] {
                Grading::None => {}
                Grading::Singular => {
                    Tail::inward(sampler, start.clone(), ends[side].clone(), panels, tails)?
                }
                Grading::Flank { top } => {
                    let near = stride_toward(panels, sampler, top, ends[side].clone(), start.x)?;
                    slice(panels, sampler, Some(top), near, start.clone())?;
                }
            }
        }
        Ok(())
    }

    /// Lays one panel between two cuts, or two if its width would overflow.
    #[inline]
    fn cover(
        &mut self,
        sampler: &mut Sampler<'_, T, S>,
        Sides { low, high }: Sides<Cut<T, S>>,
    ) -> Result<()> {
        let span = Span::linear(low.x, high.x);
        if !(low.x.is_finite() && high.x.is_finite()) {
            return Err(TOO_CLOSE_TO_LIMITS);
        } else if !span.width().is_finite() {
            let zero = Cut::bare(T::zero());
            self.cover(sampler, Sides::new(low, zero.clone()))?;
            return self.cover(sampler, Sides::new(zero, high));
        }
        let limits = self.limits();
        let mut edge = |cut: Cut<T, S>, width: T| match cut.witness {
            None if !sampler.is_survey && (cut.x == limits.low || cut.x == limits.high) => {
                Witness::probe(sampler, cut.x, width)
            }
            None => Witness::probe_deeply(sampler, cut.x, width),
            known => Ok(known),
        };
        let edges = Sides::new(edge(low, span.width())?, edge(high, -span.width())?);
        Panel::push(&mut self.pieces.panels, sampler, span, edges, None)
    }
}

/// The part of a range with these `limits` that lies between its tails toward infinity.
pub(crate) fn middle<T: Real>(limits: Sides<T>) -> Sides<T> {
    Sides::from_fn(|side| {
        if limits[side].is_finite() {
            limits[side]
        } else {
            start_of_tail(side, limits[side.opposite()])
        }
    })
}

/// A tail toward infinity starts at least 1 from the origin, and as far again from the `other` end
/// if that is on its side.
fn start_of_tail<T: Real>(side: Side, other: T) -> T {
    let inner = (other * side.outward()).larger(T::zero());
    side.outward::<T>() * (inner + inner.larger(T::one()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tail_starts_clear_of_the_origin_and_of_the_other_end() {
        let starts = [f64::INFINITY, 5.0, -0.5, -8.0].map(|other| start_of_tail(Side::Low, other));
        assert_eq!(starts, [-1.0, -1.0, -1.5, -16.0]);
    }
}
