//! Short pulses in a function of x, which a survey's few samples pass over.
//!
//! An even scan finds them by their fourth differences. It is made of a right-hand side, of a coefficient, and of one
//! line across the kernel.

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

/// The distance between the samples of a scan over this range.
pub(super) fn step_on<T: Real>((a, b): (T, T)) -> T {
    (b - a) / T::from_count(SAMPLES)
}

/// The sample nearest to each edge of `f` that lies inside one of the `intervals` of its `range`, and is higher than
/// this `tolerance` of `f`'s size.
pub(super) fn edges_of<T: Real, V: Scalar<T>>(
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

/// Cuts at and beside each edge of `f` that lies in one of a survey's wide `stretches`.
pub(super) fn unseen_edges<T: Real, V: Scalar<T>>(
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
