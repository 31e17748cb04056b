//! The unit that each component is measured in, so that no result depends on those of the caller.

use crate::real::{Order, Real};

/// The growth of this many products gives the largest eigenvalue of the blocks' norms, to a few tenths.
const POWERS: usize = 24;

fn times<T: Real>(norms: &[Vec<T>], vector: &[T]) -> Vec<T> {
    norms
        .iter()
        .map(|row| {
            row.iter().zip(vector).fold(T::zero(), |sum, (&norm, &entry)| sum + norm * entry)
        })
        .collect()
}

/// Units no smaller than the `sizes`, in which no block outweighs the strongest cycle of blocks. `norms[i][j]` is
/// that of component j in equation i, and zero for j = i.
pub(super) fn units<T: Real>(norms: &[Vec<T>], sizes: &[T]) -> Vec<T> {
    let largest = |vector: &[T]| vector.iter().copied().fold(T::zero(), T::larger);
    let (mut vector, mut growth) = (vec![T::one(); sizes.len()], T::zero());
    for power in 0..2 * POWERS {
        vector = times(norms, &vector);
        let size = largest(&vector).larger(T::min_positive_value());
        vector.iter_mut().for_each(|entry| *entry /= size);
        growth += if power < POWERS { T::zero() } else { size.ln() / T::from_count(POWERS) };
    }
    let (limit, mut units) = (growth.exp().larger(T::one()) * T::of(2.0), sizes.to_vec());
    for _ in 1..sizes.len() {
        units = times(norms, &units)
            .into_iter()
            .zip(sizes)
            .map(|(driven, &own)| own.larger(driven / limit))
            .collect();
    }
    // A component that nothing drives stays zero, and must only not outweigh the others.
    for j in 0..units.len() {
        if units[j] < T::min_positive_value() / T::epsilon() {
            let room = (0..units.len())
                .map(|i| units[i] / norms[i][j])
                .filter(|&room| room > T::min_positive_value() / T::epsilon());
            units[j] = Some(room.fold(T::infinity(), T::smaller))
                .filter(|room| room.is_finite())
                .unwrap_or(T::one());
        }
    }
    units
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_follow_those_of_the_caller() {
        let ratio = |unit: f64, sizes: [f64; 2]| {
            let found = units(&[vec![0.0, 3.0 / unit], vec![3.0 * unit, 0.0]], &sizes);
            found[1] / found[0] / unit
        };
        assert!(
            [1.0, 1e9, 1e-9].into_iter().all(|unit| (ratio(unit, [1.0, 0.0]) - 0.5).abs() < 1e-9)
        );
        assert_eq!(units(&[vec![0.0, 1e9], vec![0.0; 2]], &[1.0, 0.0]), [1.0, 1e-9]);
    }
}
