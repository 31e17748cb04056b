//! Short pulses in a function of x, which a survey's few samples pass over.
//!
//! An even scan finds them by their fourth differences. It is made of a right-hand side, of a coefficient, and of two
//! lines across the kernel. If those meet a thin ridge, it is made of each row.

use crate::adaptive::Stretch;
use crate::real::{GOLDEN_SHARE, Order, Real, Scalar};

/// The scan meets any pulse wider than one part in this many of the range.
const SAMPLES: usize = 1024;
/// Fourth differences are judged in runs of this many. A stretch of fewer samples is left to the survey.
const RUN: usize = 32;
/// An edge shows in five differences. They stand out if no more than this many in the run reach this share of the largest.
const MOST_LOUD: usize = 12;
const LOUD_SHARE: f64 = 0.01;
/// A difference of this many roundings is none.
const ROUNDINGS: f64 = 1e3;
/// More edges than this are noise.
const MOST_EDGES: usize = 24;

/// A pulse is compared with what lies this many steps to each side, and twice that.
const CLEARANCE: f64 = 8.0;
/// It stands out from the nearer pair by at least this share of what it does from the farther. A kink gives 0.5.
const STANDING_OUT: f64 = 0.75;

/// The distance between the samples of a scan over this range.
pub(crate) fn step_on<T: Real>((a, b): (T, T)) -> T {
    (b - a) / T::from_count(SAMPLES)
}

/// The sample nearest to each edge of `f` that lies inside one of the `intervals` of its `range`, and is higher than
/// this `tolerance` of `f`'s size.
pub(crate) fn edges_of<T: Real, V: Scalar<T>>(
    f: impl Fn(T) -> V,
    range: (T, T),
    intervals: impl Iterator<Item = [T; 2]>,
    tolerance: T,
) -> Vec<T> {
    let (a, step) = (range.0, step_on(range));
    let place = |i: usize| a + step * (T::from_count(i) + T::of(GOLDEN_SHARE));
    let mut edges = Vec::new();
    for [low, high] in intervals.filter(|&[low, high]| high - low > step * T::from_count(RUN)) {
        let index = |x: T| ((x - a) / step - T::of(GOLDEN_SHARE)).ceil().as_f64() as usize;
        let (first, end) = (index(low), index(high).min(SAMPLES));
        let values = Vec::from_iter((first..end).map(|i| f(place(i))));
        let floor = values.iter().fold(T::zero(), |max, value| max.larger(value.size()))
            * tolerance.larger(T::epsilon() * T::of(ROUNDINGS));
        let sizes = Vec::from_iter(
            values
                .windows(5)
                .map(|v| ((v[0] + v[4]) - (v[1] + v[3]) * T::of(4.0) + v[2] * T::of(6.0)).size()),
        );
        let starts =
            (0..sizes.len()).step_by(RUN).map(|start| start.min(sizes.len().saturating_sub(RUN)));
        for start in starts {
            let loudest = standing_out(&sizes[start..sizes.len().min(start + RUN)], floor);
            edges.extend(loudest.map(|k| place(first + start + k + 2)));
        }
    }
    if edges.len() > MOST_EDGES { Vec::new() } else { edges }
}

/// The place in a pulse at which `f` is highest, if the `edge` belongs to one and not to a lone jump or kink. The scan
/// has this `step`, and `f` is only taken in the `interval`.
pub(crate) fn pulse_at<T: Real, V: Scalar<T>>(
    f: impl Fn(T) -> V,
    edge: T,
    step: T,
    [low, high]: [T; 2],
) -> Option<T> {
    let place = |steps: f64| (edge + step * T::of(steps)).larger(low).smaller(high);
    let [far_left, left, right, far_right] =
        [-2.0, -1.0, 1.0, 2.0].map(|k| f(place(k * CLEARANCE)));
    let above = |value: V, a: V, b: V| (value - (a + b) * T::of(0.5)).size();
    let samples = [-2.0, -1.0, 0.0, 1.0, 2.0].map(|steps| (place(steps), f(place(steps))));
    let height = |sample: &(T, V)| above(sample.1, left, right);
    let top = samples.into_iter().reduce(|a, b| if height(&b) > height(&a) { b } else { a })?;
    let is_pulse = height(&top) > (right - left).size()
        && height(&top) > above(top.1, far_left, far_right) * T::of(STANDING_OUT);
    is_pulse.then_some(top.0)
}

/// The highest place of each pulse that `f` has in one `interval` of its `range`.
pub(crate) fn pulses_of<T: Real, V: Scalar<T>>(
    f: impl Fn(T) -> V,
    range: (T, T),
    interval: [T; 2],
    tolerance: T,
) -> Vec<T> {
    let edges = edges_of(&f, range, [interval].into_iter(), tolerance);
    edges.into_iter().filter_map(|edge| pulse_at(&f, edge, step_on(range), interval)).collect()
}

/// Cuts at and beside each edge of `f` that lies in one of a survey's wide `stretches`.
pub(crate) fn unseen_edges<T: Real, V: Scalar<T>>(
    f: &dyn Fn(T) -> V,
    range: (T, T),
    stretches: &[Stretch<T, V>],
    tolerance: T,
) -> Vec<T> {
    let (intervals, step) = (stretches.iter().map(|own| [own.low, own.high]), step_on(range));
    let edges = edges_of(f, range, intervals, tolerance);
    edges.into_iter().flat_map(|x| [x - step, x, x + step]).collect()
}

/// The place of the largest of some `sizes`, if that is above the `floor` and has few like it.
fn standing_out<T: Real>(sizes: &[T], floor: T) -> Option<usize> {
    let largest = Some(sizes.iter().copied().fold(T::zero(), T::larger))
        .filter(|&largest| largest > floor && largest.is_finite())?;
    let loud = sizes.iter().filter(|&&size| size > largest * T::of(LOUD_SHARE)).count();
    sizes.iter().position(|&size| size == largest).filter(|_| loud <= MOST_LOUD)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_band_is_a_pulse_and_a_jump_or_a_kink_is_none() {
        let found = |f: fn(f64) -> f64| pulse_at(f, 0.5, 1e-3, [0.0, 1.0]);
        assert_eq!(found(|t| f64::from((t - 0.501).abs() < 5e-4)), Some(0.501));
        assert_eq!([found(|t| f64::from(t > 0.5005)), found(|t| (t - 0.5).abs())], [None; 2]);
    }

    #[test]
    fn a_few_loud_differences_stand_out_and_many_or_faint_ones_do_not() {
        let place = |loud: usize, floor| {
            standing_out(
                &Vec::from_iter((0..RUN).map(|k| if k < loud { 1.0 + k as f64 } else { 0.1 })),
                floor,
            )
        };
        assert_eq!([place(12, 0.0), place(13, 0.0), place(12, 12.0)], [Some(11), None, None]);
    }
}
