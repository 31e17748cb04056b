//! The first panels and tails between cuts.

use super::driver::Driver;
use crate::adaptive::panel::Panel;
use crate::adaptive::sampling::{Cut, Sampler, Span, Store, Witness};
use crate::adaptive::tail::{TOO_CLOSE_TO_LIMITS, Tail};
use crate::error::Result;
use crate::real::{Order, Real};
use crate::side::{Side, Sides};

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
            let mut ends = Sides::new(pair[0].clone(), pair[1].clone());
            for side in Side::BOTH {
                if ends[side].x.is_infinite() {
                    let start = start_of_tail(side, side.pick(pair[1].x, pair[0].x));
                    ends[side] = Cut::sampled(sampler, start)?;
                    Tail::outward(
                        sampler,
                        ends[side].clone(),
                        &mut self.pieces.panels,
                        &mut self.pieces.tails,
                    )?;
                }
            }
            extent += ends.high.x - ends.low.x;
            self.cover(sampler, ends)?;
        }
        Ok(extent)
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
            None if cut.x == limits.low || cut.x == limits.high => {
                Witness::probe(sampler, cut.x, width)
            }
            None => Witness::probe_deeply(sampler, cut.x, width),
            known => Ok(known),
        };
        let edges = Sides::new(edge(low, span.width())?, edge(high, -span.width())?);
        Panel::push(&mut self.pieces.panels, sampler, span, edges, None)
    }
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
