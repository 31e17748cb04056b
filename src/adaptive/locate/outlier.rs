//! Which samples are to blame for a panel's top coefficients.

use crate::adaptive::sampling::kronrod::{TOP, combine};
use crate::adaptive::sampling::{Kronrod, NODES, Row, size};
use crate::real::{Order, Real};
use crate::sum::vectorized;

/// A sample that is off a smooth curve by this `height`.
#[derive(Clone, Copy)]
pub(crate) struct Outlier<T> {
    pub node: usize,
    pub height: T,
}

#[inline(always)]
fn product<T: Real>(a: &[T; TOP], b: &[T; TOP]) -> T {
    let lanes: [T; 4] = std::array::from_fn(|k| a[k] * b[k] + a[k + 4] * b[k + 4]);
    (lanes[0] + lanes[2]) + (lanes[1] + lanes[3])
}

/// The top coefficients at unit size, and that size.
#[inline(always)]
fn signature<T: Real>(rule: &Kronrod<T>, samples: &Row<T>) -> ([T; TOP], T) {
    let mut top = combine(&rule.null, samples);
    let scale = size(&top).larger(T::min_positive_value());
    let unit = scale.recip();
    top.iter_mut().for_each(|c| *c *= unit);
    (top, scale)
}

/// The two neighbours that best explain the top coefficients. The one further off comes first.
pub(crate) fn pair<T: Real>(rule: &Kronrod<T>, samples: &Row<T>) -> [Outlier<T>; 2] {
    let (top, scale) = vectorized(
        #[inline(always)]
        || signature(rule, samples),
    );
    let mut best = [Outlier { node: NODES / 2, height: T::zero() }; 2];
    let mut most_explained = T::zero();
    for (node, own) in rule.null.windows(2).enumerate() {
        let (aa, ab, bb) =
            (product(&own[0], &own[0]), product(&own[0], &own[1]), product(&own[1], &own[1]));
        let (at, bt) = (product(&own[0], &top), product(&own[1], &top));
        let determinant = aa * bb - ab * ab;
        let (a, b) = (at * bb - bt * ab, bt * aa - at * ab);
        if a * at + b * bt > most_explained * determinant {
            let (a, b) = (a / determinant, b / determinant);
            let first = Outlier { node, height: a * scale };
            let second = Outlier { node: node + 1, height: b * scale };
            best = if a.abs() >= b.abs() { [first, second] } else { [second, first] };
            most_explained = a * at + b * bt;
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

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
