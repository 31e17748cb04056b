//! Reference values for families without a closed form, by methods that share no code with the library.

use std::f64::consts::FRAC_PI_2;

/// The tanh-sinh rule of Takahasi and Mori (1974), with 1,600 points. It is right to rounding for an `f`
/// that is bounded, analytic inside the range, and has only a few waves there.
pub fn tanh_sinh(f: impl Fn(f64) -> f64, a: f64, b: f64) -> f64 {
    const STEP: f64 = 1.0 / 256.0;
    let pair = |k: i32| {
        let s = (f64::from(k) - 0.5) * STEP;
        let z = FRAC_PI_2 * s.sinh();
        let inset = (b - a) / (1.0 + (2.0 * z).exp());
        (f(a + inset) + f(b - inset)) * s.cosh() / z.cosh().powi(2)
    };
    let blocks = (0..25).rev().map(|block| (1..=32).map(|k| pair(32 * block + k)).sum::<f64>());
    blocks.sum::<f64>() * STEP * FRAC_PI_2 * (b - a) / 2.0
}

/// The root of an increasing `f`, by bisection.
pub fn root(f: impl Fn(f64) -> f64, mut low: f64, mut high: f64) -> f64 {
    for _ in 0..200 {
        let middle = (low + high) / 2.0;
        *if f(middle) < 0.0 { &mut low } else { &mut high } = middle;
    }
    low
}

/// The determinant of a symmetric positive definite matrix, by elimination.
pub fn determinant(mut rows: Vec<Vec<f64>>) -> f64 {
    let mut product = 1.0;
    while let Some(pivot) = rows.pop() {
        let last = rows.len();
        product *= pivot[last];
        for row in &mut rows {
            let factor = row[last] / pivot[last];
            row[..last].iter_mut().zip(&pivot).for_each(|(entry, above)| *entry -= factor * above);
        }
    }
    product
}
