//! Telling a formula's rounding from the integrand's own behaviour.
//!
//! ln(1 + x) is 0 below 10⁻¹⁶, and 1/(eˣ − 1) is infinite there. Just short of such a point the
//! formula takes only a few values, so its graph is a staircase. That of a true cut-off is not.

use crate::adaptive::sampling::{Sampler, Store, size};
use crate::error::Result;
use crate::real::Real;

/// These bisections place an edge between the widest rungs to 0.5%, well within one stair.
const EDGE_BISECTIONS: usize = 10;
/// The look for stairs spans this ratio of distances, over which a formula takes that many values.
const LOOK_RATIO: f64 = 8.0;
/// The points in that look: enough for four on each of the first stairs.
const LOOK_POINTS: usize = 48;
/// A stair changes the integrand by more than this share. Anything less is mere noise.
const LEAST_RISE: f64 = 1e-4;
/// A stair's change of slope is this many times those beside it. Tuned.
const SHARPNESS: f64 = 16.0;
/// One step may be a jump that the user wrote.
const FEWEST_STAIRS: usize = 2;

/// A place at which the integrand is finite and not zero.
#[derive(Clone, Copy)]
pub(super) struct Foothold<T> {
    pub offset: T,
    pub height: T,
}

/// The last foothold on the way from one that is `inside` to the offset `outside`, which is none.
pub(super) fn edge<T: Real, S: Store>(
    sampler: &mut Sampler<'_, T, S>,
    origin: T,
    mut inside: Foothold<T>,
    mut outside: T,
) -> Result<Foothold<T>> {
    for _ in 0..EDGE_BISECTIONS {
        let offset = inside.offset * (outside / inside.offset).sqrt();
        let height = size(&sampler.value(origin + offset)?);
        if height > T::zero() && height.is_finite() {
            inside = Foothold { offset, height };
        } else {
            outside = offset;
        }
    }
    Ok(inside)
}

/// The logarithms of the integrand's size, from the offset `edge` back toward the offset `start`.
pub(super) fn look_back<T: Real, S: Store>(
    sampler: &mut Sampler<'_, T, S>,
    origin: T,
    edge: T,
    start: T,
) -> Result<Vec<T>> {
    let direction = (start.abs() - edge.abs()).signum();
    let ratio = T::of(LOOK_RATIO).powf(direction / T::from_count(LOOK_POINTS));
    (0..LOOK_POINTS as i32)
        .map(|k| Ok(size(&sampler.value(origin + edge * ratio.powi(k))?).ln()))
        .collect()
}

/// Whether the `logs` from a [look back](look_back) go by stairs.
pub(super) fn has_stairs<T: Real>(logs: &[T]) -> bool {
    let slopes: Vec<T> = logs.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let is_stair = |s: &&[T]| {
        let rise = (s[2] - s[1]).abs();
        rise > T::of(LEAST_RISE)
            && rise > T::of(SHARPNESS) * ((s[3] - s[1]).abs() + (s[1] - s[0]).abs())
    };
    logs.iter().all(|log| log.is_finite())
        && slopes.windows(4).filter(is_stair).count() >= FEWEST_STAIRS
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adaptive::sampling::with_sampler;

    /// The edge of `f` between 10⁻¹⁵ and 10⁻¹⁷, and whether stairs lead to it.
    fn examine(f: impl Fn(f64) -> f64) -> (f64, bool) {
        let inside = Foothold { offset: 1e-15, height: f(1e-15) };
        with_sampler(f, |sampler| {
            let edge = edge(sampler, 0.0, inside, 1e-17).unwrap().offset;
            (edge, has_stairs(&look_back(sampler, 0.0, edge, 1.0).unwrap()))
        })
    }

    #[test]
    fn a_formula_that_rounds_to_zero_or_infinity_has_stairs() {
        for f in [|x: f64| (1.0 + x).ln() / x.sqrt(), |x: f64| 1.0 / (x.exp() - 1.0)] {
            let (edge, has_stairs) = examine(f);
            assert!(has_stairs && (edge / (f64::EPSILON / 2.0) - 1.0).abs() < 0.005);
        }
    }

    #[test]
    fn a_cut_off_has_none_even_after_one_jump_or_faint_steps() {
        let cut_off = |x: f64| if x > 1e-16 { x.powf(-0.9) } else { 0.0 };
        assert!(!examine(cut_off).1);
        assert!(!examine(|x| cut_off(x) * if x > 3e-16 { 2.0 } else { 1.0 }).1);
        assert!(!examine(|x| cut_off(x) * (1.0 + 5e-5 * (x * 1e16).floor())).1);
    }
}
