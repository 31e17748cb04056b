//! An integrand that fades, and then rises again until it overflows.

use super::edge::{self, Evidence, Height};
use super::examine::{Examiner, SOUND_ROUNDINGS};
use super::fading;
use super::path::direction;
use crate::adaptive::sampling::Store;
use crate::error::{Error, Result};
use crate::real::{Real, epsilons};

/// An integrand has risen again if it gains this factor from look to look, at so many looks so many
/// bits apart. A wave or noise hardly does.
const RELAPSE_RISE: f64 = 2.0;
const RELAPSE_LOOKS: usize = 6;
const RELAPSE_BITS: f64 = 1.0 / 32.0;

impl<T: Real, S: Store> Examiner<'_, '_, T, S> {
    /// Fails if the integrand is rising again where it was last alive before the missing value at `x`,
    /// as exp(−x² + x⁴/10⁴) is.
    #[cold]
    pub(super) fn relapse(&mut self, x: T, before: T) -> Result<()> {
        // A part that overflows would turn a zero into NaN. Only the whole can make it infinite,
        // unless that zero is a difference, as in ln(1 + eˣ) − x.
        if Height::take(self.sampler, x)?.size.is_infinite()
            && let Some(edge) = edge::nearest_finite(self.sampler, x, before)?
            && let Evidence { size, flags } = Evidence::take(self.sampler, edge.inside)?
            && size.is_zero()
            && flags.is_none_or(|flags| flags.underflow)
            && Height::take(self.sampler, edge.outside)?.size.is_infinite()
        {
            return Err(Error::Divergent { x: (T::infinity() * x).as_f64() });
        }
        let Some(edge) = edge::nearest_life(self.sampler, x, before * T::of(0.5))? else {
            return Ok(());
        };
        let path = (self.terrain)().outward(edge.inside, direction(before, x), T::infinity() * x);
        let mut heights = [T::zero(); RELAPSE_LOOKS];
        for (back, height) in heights.iter_mut().enumerate() {
            *height = Height::take(
                self.sampler,
                path.shift(edge.inside, -T::of(RELAPSE_BITS) * T::from_count(back + 1)),
            )?
            .size;
        }
        if !heights.windows(2).all(|pair| {
            pair[0] > pair[1] * T::of(RELAPSE_RISE) || (pair[1].is_zero() && heights[0] > T::one())
        }) {
            return Ok(());
        }
        let noise = epsilons(SOUND_ROUNDINGS);
        Err(if fading::diverges_before(self.sampler, &path, edge.inside, noise)? {
            Error::Divergent { x: path.limit.as_f64() }
        } else {
            Error::Overflow { x: edge.inside.as_f64(), readings: None }
        })
    }
}
