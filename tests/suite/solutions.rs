//! What the tests of equations share.

use quasiquad::{Fredholm, Real, Solution};

use crate::support::largest;

pub fn love<T: Real>(d: T) -> Fredholm<'static, T> {
    Fredholm::new(
        move |x: T, t: T| d / (d * d + (x - t) * (x - t)),
        |_| T::one(),
        -T::one(),
        T::one(),
    )
    .lambda(T::FRAC_1_PI())
}

/// Points of a range: both ends, close beside them, and all between.
pub fn points((a, b): (f64, f64)) -> Vec<f64> {
    let shares = (0..=499)
        .map(|i| f64::from(i) / 499.0)
        .chain((3..17).map(|k| 0.1f64.powi(k)).flat_map(|d| [d, 1.0 - d]));
    let place = |s: f64| match (a.is_finite(), b.is_finite()) {
        (true, true) => (a + (b - a) * s).min(b),
        (true, false) => a + (14.0 * s).exp_m1(),
        (false, true) => b - (14.0 * s).exp_m1(),
        (false, false) => (28.0 * (s - 0.5)).sinh(),
    };
    shares.map(place).collect()
}

/// The largest error at the `known` points, over the largest value. The solution's own estimate
/// must cover it, but for the digits that a reference value lacks.
#[track_caller]
pub fn relative_error(u: &Solution, known: &[(f64, f64)]) -> f64 {
    let error = largest(known.iter().map(|&(x, value)| u.eval(x) - value));
    let size = largest(known.iter().map(|known| known.1));
    assert!(error <= u.error() + 1e-13 * size, "{error:e} is above the estimate of {u:?}");
    error / size
}

#[track_caller]
pub fn error_from(u: &Solution, exact: impl Fn(f64) -> f64) -> f64 {
    relative_error(u, &points(u.range()).into_iter().map(|x| (x, exact(x))).collect::<Vec<_>>())
}
