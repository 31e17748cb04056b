//! The least of a quadratic over vectors without a negative entry, by Mehrotra's interior-point method.
//!
//! Its steps keep the band, and their number hardly depends on the condition. Those of an active-set
//! method grow with both the size and the condition.

use crate::linalg::{Band, add_multiple, dot};
use crate::real::max_modulus;

/// It usually takes 10 to 25 steps.
const MOST_STEPS: usize = 100;
/// A step goes this share of the way to the boundary.
const BOLDNESS: f64 = 0.995;
/// The start lies this share of the largest entry inside it.
const FIRST_MARGIN: f64 = 0.1;

/// The minimiser of ½cᵀHc − bᵀc, to within `gap` in that value. H is the `matrix`, `downhill` gives
/// b − Hc, and `free` is the minimiser without the constraint.
pub(super) fn least_nonnegative(
    matrix: &Band,
    downhill: &dyn Fn(&[f64]) -> Vec<f64>,
    free: &[f64],
    gap: f64,
) -> Option<Vec<f64>> {
    let (size, margin) = (free.len(), FIRST_MARGIN * max_modulus::<f64, _>(free));
    let mut point = Vec::from_iter(free.iter().map(|entry| entry.max(0.0) + margin));
    let pull: f64 = downhill(&point).iter().zip(&point).map(|(slope, c)| slope.abs() * c).sum();
    // The forces with which the boundary pushes back, and what they lack of balancing the slope.
    let mut forces = Vec::from_iter(point.iter().map(|c| pull / (size as f64 * c)));
    let mut imbalance = 2.0 * pull;
    for _ in 0..MOST_STEPS {
        let slack = dot(&point, &forces);
        if slack + imbalance <= gap {
            let is_held = |i: usize| forces[i] > point[i] * matrix.row(i)[0];
            return Some((0..size).map(|i| if is_held(i) { 0.0 } else { point[i] }).collect());
        }
        let mut stiffened = matrix.clone();
        (0..size).for_each(|i| stiffened.row_mut(i)[0] += forces[i] / point[i]);
        let (factor, slope) = (stiffened.factorize()?, downhill(&point));
        // Newton's step toward these `products` of each entry and its force, and how much of it is possible.
        let step = |products: &[f64]| {
            let moves =
                factor.solve((0..size).map(|i| slope[i] + products[i] / point[i]).collect());
            let change = |i: usize| (products[i] - forces[i] * moves[i]) / point[i] - forces[i];
            let changes = Vec::from_iter((0..size).map(change));
            let pairs = point.iter().zip(&moves).chain(forces.iter().zip(&changes));
            let steepest = pairs.fold(0.0_f64, |most, (value, change)| most.max(-change / value));
            (moves, changes, (BOLDNESS / steepest).min(1.0))
        };
        let (moves, changes, share) = step(&vec![0.0; size]);
        let product = |i: usize| (point[i] + share * moves[i]) * (forces[i] + share * changes[i]);
        let aim = ((0..size).map(product).sum::<f64>() / slack).powi(3) * slack / size as f64;
        // A step that was cut short has that much less of a second-order term to make up for.
        let products = Vec::from_iter((0..size).map(|i| aim - share * moves[i] * changes[i]));
        let (moves, changes, share) = step(&products);
        add_multiple(&mut point, share, &moves);
        add_multiple(&mut forces, share, &changes);
        imbalance *= 1.0 - share;
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::noise;

    #[test]
    fn the_slope_vanishes_at_free_entries_and_points_outward_at_zeros() {
        let mut matrix = Band::zeros(60, 3);
        for i in 0..60 {
            matrix.row_mut(i).iter_mut().zip([6.001, 4.0, 1.0]).for_each(|(a, b)| *a = b);
        }
        let free = Vec::from_iter((0..60).map(noise));
        let downhill = |point: &[f64]| {
            matrix.apply(&Vec::from_iter(free.iter().zip(point).map(|(free, c)| free - c)))
        };
        let point = least_nonnegative(&matrix, &downhill, &free, 1e-18).unwrap();
        for (&entry, slope) in point.iter().zip(downhill(&point)) {
            assert!((entry > 0.0 && slope.abs() < 1e-9) || (entry == 0.0 && slope < 0.0));
        }
        assert!((10..50).contains(&point.iter().filter(|&&entry| entry == 0.0).count()));
    }
}
