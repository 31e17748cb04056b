//! What the features found so far say of those that no sample has met.
//!
//! Two close jumps are a pulse, and where there is one there may be a train. A train with most of
//! its pulses found looks just as converged as one with all of them.

use crate::adaptive::sampling::{Sampler, Store, distance};
use crate::error::Result;
use crate::real::{Order, Real, compare};
use crate::side::Sides;

/// Marks that are closer than this many times their blur are one feature, found twice.
const SAME_FEATURE: f64 = 4.0;
/// Pulses within this factor in width are alike.
const ALIKE: f64 = 4.0;
/// Among features at random places, one pair in so many is taken to be close by chance.
const CLOSE_BY_CHANCE: usize = 16;
/// A peak's flanks are compared at this many of its widths, and at twice that.
const FLANK_WIDTHS: f64 = 8.0;
/// Between them the bend of a flank like a power falls by a factor in this range. That of a Gaussian
/// falls by far more, and that of a background grows.
const POWER_FALL: [f64; 2] = [1.5, 300.0];
/// A peak is only one crest of a wave if the integrand bends there by more than this share of its height. Each crest
/// of x·cos(1/x) would otherwise call for panels of its own width on the whole range. Tuned.
const CREST_BEND: f64 = 0.05;
/// A peak with steep flanks stands out from rounding over this many of its widths.
const VISIBLE_WIDTHS: f64 = 3.0;

/// A feature that has been located.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark<T> {
    pub x: T,
    /// How far off that place may be.
    pub blur: T,
    pub shape: Shape<T>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Shape<T> {
    /// With its height.
    Jump(T),
    /// With its change of slope.
    Kink(T),
    /// One that cannot be felt from afar.
    Peak { height: T, width: T },
}

impl<T: Real> Mark<T> {
    /// The mark of a peak at `x`, unless it is a crest, or its flanks fall like a power and so show everywhere.
    pub fn of_peak<S: Store>(
        sampler: &mut Sampler<'_, T, S>,
        x: T,
        height: T,
        width: T,
        range: Sides<T>,
    ) -> Result<Option<Self>> {
        let (below, above) = (x - range.low, range.high - x);
        let reach = width * T::of(FLANK_WIDTHS);
        if T::of(3.0) * reach >= below.larger(above) {
            return Ok(None);
        }
        let toward = if above >= below { T::one() } else { -T::one() };
        let mut bend = |reach: T| {
            let mut at = |share: f64| sampler.value(x + reach * T::of(share) * toward);
            let (near, middle, mut mean) = (at(0.75)?, at(1.0)?, at(1.25)?);
            mean.iter_mut()
                .zip(near.iter())
                .for_each(|(far, &near)| *far = (*far + near) * T::of(0.5));
            Ok::<_, crate::error::Error>(distance(&mean, &middle))
        };
        let shape = Shape::Peak { height, width: width * T::of(VISIBLE_WIDTHS) };
        let (near, far) = (bend(reach)?, bend(reach + reach)?);
        let is_a_crest = near.larger(far) > height * T::of(CREST_BEND);
        Ok((!is_a_crest && !is_like_a_power(near / far)).then_some(Self { x, blur: width, shape }))
    }

    /// How high a pulse of this `width` is, if it has this feature for an edge.
    fn height(&self, width: T) -> T {
        match self.shape {
            Shape::Jump(height) | Shape::Peak { height, .. } => height,
            Shape::Kink(slope) => slope * width,
        }
    }
}

fn is_like_a_power<T: Real>(fall: T) -> bool {
    T::of(POWER_FALL[0]) < fall && fall < T::of(POWER_FALL[1])
}

/// Narrow features of one scale.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Train<T> {
    /// The width of the narrowest.
    pub width: T,
    pub count: usize,
    /// From the first to the last.
    pub hull: Sides<T>,
}

/// The narrow features among the `marks` that are higher than `least_height`. A jump and one of the
/// range's `limits` make a pulse too.
pub(crate) fn train<T: Real>(
    marks: &mut Vec<Mark<T>>,
    limits: Sides<T>,
    least_height: T,
) -> Option<Train<T>> {
    marks.sort_by(|a, b| compare(a.x, b.x));
    marks.dedup_by(|b, a| b.x - a.x <= T::of(SAME_FEATURE) * a.blur.larger(b.blur));
    let mut pulses: Vec<(T, &Mark<T>)> = Vec::new();
    for (index, mark) in marks.iter().enumerate() {
        let next = marks.get(index + 1);
        match mark.shape {
            Shape::Peak { width, .. } => pulses.push((width, mark)),
            Shape::Kink(_) => pulses.extend(next.map(|next| (next.x - mark.x, mark))),
            Shape::Jump(_) => {
                pulses.push((next.map_or(limits.high, |next| next.x) - mark.x, mark));
                pulses.extend((index == 0).then_some((mark.x - limits.low, mark)));
            }
        }
    }
    pulses.retain(|(width, mark)| width.is_finite() && mark.height(*width) > least_height);
    pulses.sort_by(|a, b| compare(a.0, b.0));
    let scale = pulses.get(pulses.len() / CLOSE_BY_CHANCE)?.0;
    pulses.retain(|pulse| scale <= pulse.0 * T::of(ALIKE) && pulse.0 <= scale * T::of(ALIKE));
    let places = || pulses.iter().map(|pulse| pulse.1.x);
    let hull = Sides::new(places().reduce(T::smaller)?, places().reduce(T::larger)?);
    Some(Train { width: pulses[0].0, count: pulses.len(), hull })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adaptive::sampling::with_sampler;

    const RANGE: Sides<f64> = Sides::new(0.0, 64.0);

    fn train_of(places: &[f64], least_height: f64) -> Option<(f64, usize)> {
        let mut marks =
            places.iter().map(|&x| Mark { x, blur: 1e-9, shape: Shape::Jump(1.0) }).collect();
        train(&mut marks, RANGE, least_height).map(|train| (train.width, train.count))
    }

    #[test]
    fn pulses_of_like_width_make_a_train_if_they_are_high_enough() {
        let places = [30.0, 30.25, 10.0, 10.5, 10.5 + 1e-9, 50.0, 50.25];
        assert_eq!([train_of(&places, 0.5), train_of(&places, 2.0)], [Some((0.25, 3)), None]);
        assert_eq!(train_of(&[0.125], 0.5), Some((0.125, 1)));
    }

    #[test]
    fn one_close_pair_among_many_steps_does_not_set_the_scale() {
        let steps: Vec<f64> = (1..64).map(f64::from).chain([7.001]).collect();
        assert!(train_of(&steps, 0.5).unwrap().0 > 0.99);
    }

    #[test]
    fn a_peak_is_marked_only_if_its_flanks_are_steep() {
        let is_marked = |f: fn(f64) -> f64| {
            with_sampler(f, |s| Mark::of_peak(s, 9.0, 1.0, 0.01, RANGE)).unwrap().is_some()
        };
        assert!(is_marked(|x| x.sqrt() + (-(100.0 * (x - 9.0)).powi(2)).exp()));
        let lorentzian = |x: f64| 1.0 / (1.0 + (100.0 * (x - 9.0)).powi(2));
        let line = Sides::new(f64::NEG_INFINITY, f64::INFINITY);
        assert!(!is_marked(lorentzian));
        assert!(
            with_sampler(lorentzian, |s| Mark::of_peak(s, 9.0, 1.0, 0.01, line)).unwrap().is_none()
        );
    }
}
