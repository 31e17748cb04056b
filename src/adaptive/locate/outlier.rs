//! Which samples are to blame for a panel's top coefficients.

use crate::adaptive::sampling::kronrod::{TOP, combine};
use crate::adaptive::sampling::{Kronrod, NODES, Row, size};
use crate::real::Real;
use crate::side::Side;

/// The share of the top coefficients that an end must account for to be called their cause. Tuned.
const END_SHARE: f64 = 0.9;
/// The share that is enough once the trouble is known to be at one place. Tuned.
const LOCAL_END_SHARE: f64 = 0.6;

/// What is known of where a panel's trouble lies.
#[derive(Clone, Copy)]
pub(crate) enum Extent {
    Unknown,
    Local,
}

/// A sample that is off a smooth curve by this `height`.
#[derive(Clone, Copy)]
pub(crate) struct Outlier<T> {
    pub node: usize,
    pub height: T,
}

fn product<T: Real>(a: &[T; TOP], b: &[T; TOP]) -> T {
    a.iter().zip(b).fold(T::zero(), |sum, (&a, &b)| sum + a * b)
}

/// The top coefficients at unit size, and that size.
fn signature<T: Real>(rule: &Kronrod<T>, samples: &Row<T>) -> ([T; TOP], T) {
    let top = combine(&rule.null, samples);
    let scale = size(&top);
    (top.map(|c| c / scale), scale)
}

/// The end, if one wrong value at or next to its node would explain the top coefficients.
pub(crate) fn blamed_end<T: Real>(
    rule: &Kronrod<T>,
    samples: &Row<T>,
    extent: Extent,
) -> Option<Side> {
    let share = T::of(match extent {
        Extent::Unknown => END_SHARE,
        Extent::Local => LOCAL_END_SHARE,
    });
    let top = signature(rule, samples).0;
    let explains = |node: usize| {
        let (own, overlap) = (&rule.null[node], product(&rule.null[node], &top));
        overlap * overlap > share * product(own, own) * product(&top, &top)
    };
    Side::BOTH
        .into_iter()
        .find(|side| side.pick([0, 1], [NODES - 1, NODES - 2]).into_iter().any(explains))
}

/// The two neighbours that best explain the top coefficients. The one further off comes first.
pub(crate) fn pair<T: Real>(rule: &Kronrod<T>, samples: &Row<T>) -> [Outlier<T>; 2] {
    let (top, scale) = signature(rule, samples);
    let mut best = [Outlier { node: NODES / 2, height: T::zero() }; 2];
    let mut most_explained = T::zero();
    for (node, own) in rule.null.windows(2).enumerate() {
        let (aa, ab, bb) =
            (product(&own[0], &own[0]), product(&own[0], &own[1]), product(&own[1], &own[1]));
        let (at, bt) = (product(&own[0], &top), product(&own[1], &top));
        let determinant = aa * bb - ab * ab;
        let (a, b) = ((at * bb - bt * ab) / determinant, (bt * aa - at * ab) / determinant);
        let explained = a * at + b * bt;
        if explained > most_explained {
            let first = Outlier { node, height: a * scale };
            let second = Outlier { node: node + 1, height: b * scale };
            best = if a.abs() >= b.abs() { [first, second] } else { [second, first] };
            most_explained = explained;
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    fn end_of(f: impl Fn(f64) -> f64, extent: Extent) -> Option<Side> {
        let rule = Kronrod::get();
        blamed_end(rule, &rule.nodes.map(f), extent)
    }

    #[test]
    fn a_singular_end_is_blamed_and_an_inner_kink_is_not() {
        assert_eq!(end_of(|t| (1.0 + t).powf(-0.5), Extent::Unknown), Some(Side::Low));
        assert_eq!(end_of(|t| (1.0 - t).ln(), Extent::Unknown), Some(Side::High));
        assert_eq!(end_of(|t| (t - 0.3).abs(), Extent::Local), None);
    }

    #[test]
    fn less_evidence_is_enough_for_local_trouble() {
        let weak = |t: f64| (1.0 + t).powf(2.5);
        assert_eq!(end_of(weak, Extent::Unknown), None);
        assert_eq!(end_of(weak, Extent::Local), Some(Side::Low));
    }

    #[test]
    fn two_wrong_samples_are_recovered() {
        let rule = Kronrod::<f64>::get();
        let mut samples = rule.nodes.map(|t| t.powi(5));
        samples[7] += 0.25;
        samples[8] -= 0.5;
        let [first, second] = pair(rule, &samples);
        assert_eq!([first.node, second.node], [8, 7]);
        assert!((first.height + 0.5).abs() < 1e-13 && (second.height - 0.25).abs() < 1e-13);
    }
}
