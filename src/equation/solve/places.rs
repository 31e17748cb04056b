//! Where on a panel the equations hold.
//!
//! A march hands an error on from panel to panel. Where the equation differentiates, as a stiff one or
//! one of the first kind does, that is damped only if the places include the panel's end and lean toward it
//! (Brunner, *Collocation Methods for Volterra Integral and Related Functional Equations*, 2004).

use crate::equation::problem::Problem;
use crate::real::{GOLDEN_SHARE, Real, Scalar};

/// The last place stays this far from the end, which may be a rounding beyond a jump.
const END_INSET: f64 = 1e-6;
/// A kernel's order is read between these shares of the range from the diagonal, in this many rows.
const LAGS: [f64; 3] = [1e-4, 1e-3, 1e-2];
const ROWS: usize = 3;
/// From this order on, an error is damped only by places that lean further.
const SMOOTHEST_FOR_LEANING: f64 = 2.2;
const NEWTON_STEPS: usize = 50;

/// The zeros of a Jacobi polynomial, and all but the first with the end too.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Family {
    Gauss,
    /// It damps one differentiation entirely.
    Radau,
    /// It leaves 1/16 of an error that is differentiated twice.
    Leaning,
    /// It leaves a tenth for three times.
    Steep,
}

impl Family {
    pub fn for_march(highest: usize) -> Self {
        if highest < 2 { Self::Radau } else { Self::Leaning }
    }

    pub fn for_first_kind(smoothing: f64) -> Self {
        if smoothing > SMOOTHEST_FOR_LEANING { Self::Steep } else { Self::Leaning }
    }

    /// In increasing order. They need not be exact.
    pub fn places<T: Real>(self, count: usize) -> Vec<T> {
        let (alpha, beta) = match self {
            Self::Gauss => return jacobi_zeros(count, 0.0, 0.0).into_iter().map(T::of).collect(),
            Self::Radau => (1.0, 0.0),
            Self::Leaning => (0.0, 1.0),
            Self::Steep => (0.0, 4.0),
        };
        jacobi_zeros(count - 1, alpha, beta)
            .into_iter()
            .chain([1.0 - END_INSET])
            .map(T::of)
            .collect()
    }
}

/// Each is found from the left by Newton's method, with those before it divided out.
fn jacobi_zeros(count: usize, alpha: f64, beta: f64) -> Vec<f64> {
    // The recurrence of the monic polynomials (Abramowitz and Stegun, 22.7.1).
    let step = |k: usize| {
        let (n, sum) = (k as f64, 2.0 * k as f64 + alpha + beta);
        let shift = if k == 0 {
            (beta - alpha) / (sum + 2.0)
        } else {
            (beta * beta - alpha * alpha) / (sum * (sum + 2.0))
        };
        (
            shift,
            if k == 0 {
                0.0
            } else {
                4.0 * n * (n + alpha) * (n + beta) * (n + alpha + beta)
                    / (sum * sum * (sum * sum - 1.0))
            },
        )
    };
    let (steps, mut zeros) = (Vec::from_iter((0..count).map(step)), Vec::<f64>::new());
    for _ in 0..count {
        let mut s = zeros
            .last()
            .map_or(-1.0, |last| last + 0.5 * (1.0 - last * last).sqrt() / count as f64);
        for _ in 0..NEWTON_STEPS {
            let [_, value, _, slope] = steps.iter().fold(
                [0.0, 1.0, 0.0, 0.0],
                |[below, value, slope_below, slope], &(shift, weight)| {
                    [
                        value,
                        (s - shift) * value - weight * below,
                        slope,
                        value + (s - shift) * slope - weight * slope_below,
                    ]
                },
            );
            let change =
                value / (slope - value * zeros.iter().map(|zero| (s - zero).recip()).sum::<f64>());
            s -= change;
            if change.abs() < f64::EPSILON.sqrt() {
                break;
            }
        }
        zeros.push(s);
    }
    zeros
}

/// How many times the operator integrates: 1 more than the power of x − t that its kernel starts with.
pub(super) fn smoothing_order<T: Real, V: Scalar<T>>(problem: &Problem<'_, T, V>) -> f64 {
    let (a, b) = problem.range;
    let size = |lag: f64| -> f64 {
        let lag = (b - a) * T::of(lag);
        let factor = problem.factor.map_or(T::one(), |factor| factor.at(lag).abs());
        let rows = (1..=ROWS).map(|k| a + (b - a) * T::of((k as f64 * GOLDEN_SHARE).fract()));
        rows.map(|x| (problem.kernel.at(x, x - lag).modulus() * factor).as_f64()).sum()
    };
    LAGS.windows(2)
        .map(|lags| 1.0 + (size(lags[1]) / size(lags[0])).ln() / (lags[1] / lags[0]).ln())
        .fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::equation::problem::problem_of;

    #[test]
    fn the_places_damp_what_they_claim_to() {
        // An error that is differentiated twice is multiplied by the product of (1 − s)/(1 + s) over the inner places.
        let gain = |family: Family, count| {
            family.places::<f64>(count)[..count - 1]
                .iter()
                .map(|s| (1.0 - s) / (1.0 + s))
                .product::<f64>()
        };
        for count in [14, 16, 32] {
            assert!((gain(Family::Leaning, count) * count as f64 - 1.0).abs() < 1e-10);
            assert!((gain(Family::Radau, count) / count as f64 - 1.0).abs() < 1e-10);
            assert!(
                Family::Steep.places::<f64>(count).is_sorted() && gain(Family::Steep, count) < 1e-3
            );
        }
    }

    #[test]
    fn only_a_kernel_that_starts_with_a_square_gets_steep_places() {
        let family = |kernel: fn(f64, f64) -> f64| {
            Family::for_first_kind(smoothing_order(&problem_of(kernel)))
        };
        assert_eq!(
            [family(|x, t| (x - t).sin()), family(|x, t| 1.0 - (x - t).cos())],
            [Family::Leaning, Family::Steep]
        );
    }
}
