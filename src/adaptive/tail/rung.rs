//! One sample on the way to a point or to infinity.

use crate::adaptive::sampling::{Cut, SIDESTEP, Sampler, Store, Vector, Witness, is_finite, size};
use crate::error::Result;
use crate::real::{Order, Real};

/// A wave's integral over any stretch is at most 2/ω. Beyond this many times 1/ω, that bounds the
/// density better than the distance does, with a factor of 2 to spare.
const WAVE_REACH: f64 = 4.0;

pub(crate) struct Rung<T: Real, S: Store> {
    pub x: T,
    pub value: Vector<T, S>,
    /// Whether `value` is from `x` itself, not from beside it.
    is_exact: bool,
    /// From the integrand to its density in ln|x − origin|.
    pub factor: T,
    /// The size of that density.
    pub density: T,
    /// Its relative error, if it is an inner integral or the origin has a grain.
    pub doubt: T,
}

impl<T: Real, S: Store> Rung<T, S> {
    #[inline]
    pub fn take(sampler: &mut Sampler<'_, T, S>, origin: T, offset: T) -> Result<Self> {
        let x = origin + offset;
        let mut value = sampler.value(x)?;
        let is_exact = is_finite(&value);
        if !is_exact {
            value = sampler.value(origin + offset * T::of(SIDESTEP))?;
        }
        let factor = match sampler.wave {
            Some(wave) if (wave.frequency * offset).abs() > T::of(WAVE_REACH) => {
                T::of(WAVE_REACH) / wave.frequency.abs()
            }
            Some(wave) => offset.abs() * wave.at(x),
            None => offset.abs(),
        };
        let error = sampler.error_at(x);
        let doubt =
            if error > T::zero() { T::one().smaller(error / size(&value)) } else { T::zero() };
        let doubt = doubt + sampler.grain_at(origin) / offset.abs();
        Ok(Self { x, doubt, density: size(&value) * factor.abs(), value, is_exact, factor })
    }

    /// The size of the integrand.
    pub fn height(&self) -> T {
        size(&self.value)
    }

    pub fn cut(&self) -> Cut<T, S> {
        let witness = if self.is_exact { Witness::new(self.x, self.value.clone()) } else { None };
        Cut { x: self.x, witness }
    }
}

/// The largest density.
pub(super) fn highest<T: Real, S: Store>(rungs: &[Rung<T, S>]) -> T {
    rungs.iter().fold(T::zero(), |max, rung| max.larger(rung.density))
}

/// How far the first three densities are from a geometric sequence.
pub(super) fn curvature<T: Real, S: Store>(rungs: &[Rung<T, S>]) -> T {
    (rungs[0].density / rungs[1].density) * (rungs[2].density / rungs[1].density) - T::one()
}

/// The rungs of `f` at `ratio`, its square, and so on.
#[cfg(test)]
pub(super) fn rungs_of(
    f: impl Fn(f64) -> f64,
    ratio: f64,
    count: i32,
) -> Vec<Rung<f64, crate::adaptive::sampling::One>> {
    crate::adaptive::sampling::with_sampler(f, |sampler| {
        (1..=count).map(|k| Rung::take(sampler, 0.0, ratio.powi(k)).unwrap()).collect()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rung_steps_aside_from_a_hole_and_is_then_no_witness() {
        let rungs = rungs_of(|x| (x - 4.0).abs().ln(), 2.0, 2);
        assert_eq!(rungs[1].value[0], 0.5f64.ln());
        assert!(rungs[0].cut().witness.is_some() && rungs[1].cut().witness.is_none());
    }
}
