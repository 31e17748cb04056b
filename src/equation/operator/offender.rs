//! Handing the sample that failed a smoothness test on to a survey.
//!
//! The survey takes samples of its own, and may pass over a narrow feature that the nodes have met. It is then made again,
//! cut at that sample.

use crate::adaptive::{Effort, Stretch, Survey};
use crate::approx::narrowest_at;
use crate::real::{Order, Real};

/// A survey that calls an interval smooth has overlooked something if `offender.error > OVERLOOKED * allowed`. Below that,
/// the samples' bound and the survey's estimate may simply differ: the latter counts a hundredth of its top coefficients.
const OVERLOOKED: f64 = 100.0;
/// It has not if a stretch ends within this share of the interval from the offender, as one does at a jump. That is the widest
/// gap between two samples, and a half.
const OFFENDER_MARGIN: f64 = 0.07;
/// Where several samples are off, as on a narrow band, the offender may be none of them. So its interval is also cut into
/// this many parts, whose samples lie closer than those that failed.
const PARTS: usize = 8;
/// Toward an offender at an end there are this many cuts, each at this share of the distance of the one before. The end sample
/// of a survey's panel lies nearer than that share.
const LAYER_CUTS: i32 = 3;
const LAYER_RATIO: f64 = 1e-4;

/// The sample that made an interval fail.
#[derive(Clone, Copy)]
pub(crate) struct Offender<T> {
    pub t: T,
    /// Those of the interval.
    pub ends: [T; 2],
    pub error: T,
}

/// The cuts that a survey needs in order to meet those of the `offenders` that it has overlooked, with this `effort`.
pub(crate) fn cuts_for_overlooked<T: Real, V>(
    offenders: &[Offender<T>],
    found: &Survey<T, V>,
    effort: Effort<T>,
) -> Vec<T> {
    let allowed = found.error.larger(effort.negligible).larger(effort.tolerance * found.mass);
    let is_lost = |offender: &&Offender<T>| {
        found.fault.is_none() && is_overlooked(offender, &found.stretches, allowed)
    };
    offenders.iter().filter(is_lost).flat_map(cuts_at).collect()
}

/// Whether a survey's `stretches` call most of an interval smooth, although its samples erred by far more than is `allowed`.
fn is_overlooked<T: Real, V>(
    offender: &Offender<T>,
    stretches: &[Stretch<T, V>],
    allowed: T,
) -> bool {
    let Offender { t, ends: [low, high], error } = *offender;
    let margin = (high - low) * T::of(OFFENDER_MARGIN);
    let (from, to) = (low.larger(t - margin), high.smaller(t + margin));
    let around = stretches.get(stretches.partition_point(|stretch| stretch.high <= from));
    error > allowed * T::of(OVERLOOKED)
        && around.is_some_and(|own| {
            own.origin.is_none() && own.high >= to && own.high - own.low > (high - low) * T::of(0.5)
        })
}

/// The cuts that make a survey look at an `offender`. One at an end shows a layer that may have any width.
fn cuts_at<T: Real>(&Offender { t, ends: [low, high], .. }: &Offender<T>) -> Vec<T> {
    let width = high - low;
    if (t - low).smaller(high - t) > width * T::of(LAYER_RATIO) {
        let inner = (1..PARTS).map(|k| low + width * T::from_count(k) / T::from_count(PARTS));
        return inner.filter(|&cut| (cut - t).abs() > narrowest_at(t)).chain([t]).collect();
    }
    let inward = if t - low < high - t { width } else { -width };
    let offsets = (1..=LAYER_CUTS).map(|k| inward * T::of(LAYER_RATIO.powi(k)));
    offsets
        .filter(|offset| offset.abs() > narrowest_at(t))
        .map(|offset| t + offset)
        .chain([t])
        .collect()
}
