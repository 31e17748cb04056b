//! Gauss–Legendre nodes and weights, to the precision of the type.

use crate::real::{Real, is_narrow};

/// Newton's method doubles the digits of a start that has two, so this covers any type.
const NEWTON_STEPS: usize = 12;

/// The `n` increasing nodes on [−1, 1], and their weights.
pub(crate) fn gauss_legendre<T: Real>(n: usize) -> (Vec<T>, Vec<T>) {
    if is_narrow::<T>() {
        let (nodes, weights) = gauss_legendre::<f64>(n);
        return (nodes.into_iter().map(T::of).collect(), weights.into_iter().map(T::of).collect());
    }
    let recurrence: Vec<T> = (0..n).map(|k| T::from_count(k) / T::from_count(k + 1)).collect();
    let (mut nodes, mut weights) = (vec![T::zero(); n], vec![T::zero(); n]);
    for i in 0..n.div_ceil(2) {
        let (gap, weight) = root(i, &recurrence);
        let node = if 2 * i + 1 == n { T::zero() } else { T::one() - gap };
        (nodes[i], nodes[n - 1 - i]) = (-node, node);
        (weights[i], weights[n - 1 - i]) = (weight, weight);
    }
    (nodes, weights)
}

/// Lobatto's rule with `count` nodes: the inner ones in increasing order, their weights, and the weight of each end.
#[cfg(feature = "equations")]
pub(crate) fn lobatto_nodes<T: Real>(count: usize) -> (Vec<T>, Vec<T>, T) {
    if is_narrow::<T>() {
        let (nodes, weights, end) = lobatto_nodes::<f64>(count);
        let narrow = |list: Vec<f64>| list.into_iter().map(T::of).collect();
        return (narrow(nodes), narrow(weights), T::of(end));
    }
    // The inner nodes are the extrema of Pₙ. With g the distance from 1, they are the roots of g·Pₙ − (Pₙ − Pₙ₋₁),
    // whose derivative by g is (n + 1)·Pₙ.
    let n = count - 1;
    let recurrence: Vec<T> = (0..n).map(|k| T::from_count(k) / T::from_count(k + 1)).collect();
    let end = T::of(2.0) / T::from_count(n * count);
    let (mut nodes, mut weights) = (vec![T::zero(); n - 1], vec![T::zero(); n - 1]);
    for i in 0..n / 2 {
        let angle = std::f64::consts::PI * (i as f64 + 1.25) / (n as f64 + 0.5);
        let mut gap = T::of(1.0 - angle.cos());
        for _ in 0..NEWTON_STEPS {
            let (value, rise) = legendre_from_one(gap, &recurrence);
            gap -= (gap * value - rise) / (T::from_count(count) * value);
        }
        let node = if 2 * i + 2 == n { T::zero() } else { T::one() - gap };
        let weight = end / legendre_from_one(gap, &recurrence).0.powi(2);
        (nodes[i], nodes[n - 2 - i]) = (-node, node);
        (weights[i], weights[n - 2 - i]) = (weight, weight);
    }
    (nodes, weights, end)
}

/// The distance from 1 of the `i`th largest root of Pₙ, and its weight. Working in that distance
/// keeps the relative accuracy of the small weights near the ends.
fn root<T: Real>(i: usize, recurrence: &[T]) -> (T, T) {
    let n = recurrence.len() as f64;
    // Tricomi's approximation (Abramowitz and Stegun, 22.16.6).
    let angle = std::f64::consts::PI * (i as f64 + 0.75) / (n + 0.5);
    let mut gap =
        T::of(2.0 * (angle / 2.0).sin().powi(2) + angle.cos() * (n - 1.0) / (8.0 * n.powi(3)));
    let mut weight = T::zero();
    let mut converged = false;
    for _ in 0..NEWTON_STEPS {
        let (value, rise) = legendre_from_one(gap, recurrence);
        let sine_squared = gap * (T::of(2.0) - gap);
        let slope = T::of(n) * (gap * value - rise) / sine_squared;
        weight = T::of(2.0) / (sine_squared * slope * slope);
        let step = value / slope;
        gap += step;
        if converged {
            break;
        }
        converged = step * step <= T::epsilon() * gap * gap / T::of(n);
    }
    (gap, weight)
}

/// Pₙ and Pₙ − Pₙ₋₁ at 1 − `gap`: Bonnet's recurrence, rewritten for the differences.
fn legendre_from_one<T: Real>(gap: T, recurrence: &[T]) -> (T, T) {
    recurrence.iter().fold((T::one(), T::zero()), |(value, rise), &ratio| {
        let rise = ratio * rise - (T::one() + ratio) * gap * value;
        (value + rise, rise)
    })
}

/// P₀(x) to Pₙ₋₁(x), by Bonnet's recurrence.
#[inline(always)]
pub(crate) fn legendre_values<T: Real, const N: usize>(x: T) -> [T; N] {
    let mut values = [T::one(); N];
    values[1] = x;
    for k in 2..N {
        let ratio = T::from_count(k - 1) / T::from_count(k);
        values[k] = x * values[k - 1] + ratio * (x * values[k - 1] - values[k - 2]);
    }
    values
}
