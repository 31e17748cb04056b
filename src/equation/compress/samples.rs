//! The kernel at given points, times the weights of its rows and columns.

use crate::equation::problem::{Kernel, Problem, Singularity};
use crate::real::{Real, Scalar};
use crate::sum::vectorized;

/// A lattice has at least about this many lines each way in any block.
const FEWEST_LINES: usize = 8;

/// The x of each row, and the number that it is multiplied by.
pub(crate) struct Targets<T> {
    pub points: Vec<T>,
    /// Empty if all are 1.
    pub scales: Vec<T>,
}

/// The t of each column, and the number that it is multiplied by.
#[derive(Clone)]
pub(crate) struct Sources<T, V> {
    pub points: Vec<T>,
    /// The state of a nonlinear kernel at each point. Empty for a linear one.
    pub states: Vec<V>,
    pub weights: Vec<V>,
}

impl<T: Real, V: Scalar<T>> Sources<T, V> {
    pub fn select(&self, indices: &[usize]) -> Self {
        let points = indices.iter().map(|&j| self.points[j]).collect();
        let states = indices.iter().flat_map(|&j| self.state(j)).copied().collect();
        Self { points, states, weights: indices.iter().map(|&j| self.weights[j]).collect() }
    }

    fn state(&self, j: usize) -> &[V] {
        let arity = self.states.len() / self.points.len();
        &self.states[j * arity..][..arity]
    }

    pub fn append(&mut self, more: Self) {
        self.points.extend(more.points);
        self.states.extend(more.states);
        self.weights.extend(more.weights);
    }

    /// Writes the row of `x`, finite or not.
    pub fn write_row(&self, problem: &Problem<'_, T, V>, x: T, scale: T, row: &mut [V]) {
        problem.kernel.row_along(x, &self.points, &self.states, row);
        vectorized(
            #[inline(always)]
            || {
                row.iter_mut()
                    .zip(&self.weights)
                    .for_each(|(value, &weight)| *value *= weight * scale)
            },
        );
        apply_factor(problem.factor, x, &self.points, row);
    }
}

fn apply_factor<T: Real, V: Scalar<T>>(
    factor: Option<Singularity<T>>,
    from: T,
    points: &[T],
    line: &mut [V],
) {
    if let Some(factor) = factor {
        line.iter_mut()
            .zip(points)
            .for_each(|(value, &point)| *value = *value * factor.at((point - from).abs()));
    }
}

/// A block.
pub(crate) struct Samples<'s, 'a, T, V> {
    pub problem: &'s Problem<'a, T, V>,
    pub targets: Targets<T>,
    pub sources: Sources<T, V>,
}

impl<T: Real, V: Scalar<T>> Samples<'_, '_, T, V> {
    pub fn scale(&self, i: usize) -> T {
        self.targets.scales.get(i).copied().unwrap_or(T::one())
    }

    pub fn row(&self, i: usize) -> Vec<V> {
        let mut row = vec![V::zero(); self.sources.points.len()];
        self.sources.write_row(self.problem, self.targets.points[i], self.scale(i), &mut row);
        row
    }

    pub fn column(&self, j: usize) -> Vec<V> {
        let (Sources { points, weights, .. }, Targets { points: xs, scales }) =
            (&self.sources, &self.targets);
        let (mut column, weight) = (vec![V::zero(); xs.len()], weights[j]);
        let kernel: &Kernel<'_, T, V> = &self.problem.kernel;
        kernel.raw_column(xs, points[j], self.sources.state(j), &mut column);
        column.iter_mut().for_each(|value| *value *= weight);
        column.iter_mut().zip(scales).for_each(|(value, &scale)| *value = *value * scale);
        apply_factor(self.problem.factor, points[j], xs, &mut column);
        column
    }
}

/// The indices of some `points` that leave no more than `stride` of them, nor more than `spacing`, between two.
/// The points on both sides of each of the increasing `marks` are among them.
pub(crate) fn lattice<T: Real>(points: &[T], stride: usize, spacing: T, marks: &[T]) -> Vec<usize> {
    let stride = stride.min(points.len() / FEWEST_LINES).max(1);
    let (mut chosen, mut last) = (Vec::new(), 0);
    for i in 1..points.len().saturating_sub(1) {
        if i - last >= stride || (points[i + 1] - points[last]).abs() > spacing {
            chosen.push(i);
            last = i;
        }
    }
    let (first, end) = (points[0], points[points.len() - 1]);
    for &mark in marks[marks.partition_point(|&mark| mark <= first)..]
        .iter()
        .take_while(|&&mark| mark <= end)
    {
        let next = points.partition_point(|&point| point < mark).clamp(1, points.len() - 1);
        chosen.extend([next - 1, next]);
    }
    chosen
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lattice_is_dense_in_the_indices_in_space_and_at_marks() {
        let points: Vec<f64> =
            (0..100).map(|i| f64::from(if i < 97 { i } else { 100 * i })).collect();
        assert_eq!(
            lattice(&points, 99, 50.0, &[-1.0, 4.5]),
            [12, 24, 36, 48, 60, 72, 84, 96, 97, 98, 4, 5]
        );
        assert_eq!(lattice(&points[..97], 5, 50.0, &[]).len(), 19);
    }
}
