//! A polynomial on a panel, held by its highest derivative and by the lower ones at the panel's start.
//!
//! Differentiating values would multiply their rounding by 10⁴ for a second derivative. Integrating
//! loses nothing. All derivatives here are by the place.

use std::borrow::Cow;

use crate::approx::{Element, Lanes, legendre, order, zeros};
use crate::real::{Real, Scalar};

/// The unknowns of a panel, for a component with derivatives up to some order. With none they are its values.
/// Otherwise they are u, and u′ for order 2, at the start, and then the Legendre coefficients of the highest derivative.
pub(crate) struct Lift<T> {
    pub order: usize,
    /// For each derivative and each unknown, what that adds to its Legendre coefficients.
    series: Vec<Vec<Lanes<T>>>,
    /// The same for its values at the nodes.
    values: Vec<Vec<Lanes<T>>>,
}

/// The integral of a Legendre series from −1.
fn integral<T: Real>(series: &Lanes<T>) -> Lanes<T> {
    let mut result = zeros();
    for k in 0..order::<T>() - 1 {
        let share = series[k] / T::from_count(2 * k + 1);
        result[k + 1] += share;
        result[k.saturating_sub(1)] += if k == 0 { share } else { -share };
    }
    result
}

fn sum_at<T: Real>(series: &Lanes<T>, polynomials: &Lanes<T>) -> T {
    series[..order::<T>()].iter().zip(polynomials).fold(T::zero(), |sum, (&c, &p)| sum + c * p)
}

impl<T: Real> Lift<T> {
    pub fn new(element: &Element<T>, highest: usize) -> Self {
        if highest == 0 {
            return Self { order: 0, series: Vec::new(), values: Vec::new() };
        }
        let count = order::<T>();
        let mut series = vec![vec![zeros(); count]; highest + 1];
        for k in 0..count {
            let seeded = k.min(highest);
            series[seeded][k][k - seeded] = T::one();
            for derivative in (0..seeded).rev() {
                series[derivative][k] = integral(&series[derivative + 1][k]);
            }
        }
        let nodes: Vec<Lanes<T>> = element.nodes.iter().map(|&s| legendre(s)).collect();
        let at_nodes = |series: &Lanes<T>| {
            std::array::from_fn(|q| nodes.get(q).map_or(T::zero(), |node| sum_at(series, node)))
        };
        let values = series.iter().map(|all| all.iter().map(at_nodes).collect()).collect();
        Self { order: highest, series, values }
    }

    /// The weights of the unknowns in a `derivative` at the place `s`.
    pub fn at(&self, element: &Element<T>, derivative: usize, s: T) -> Lanes<T> {
        let mut weights = zeros();
        if self.order == 0 {
            element.add_point_mass(s, T::one(), &mut weights);
        } else {
            let polynomials = legendre(s);
            weights
                .iter_mut()
                .zip(&self.series[derivative])
                .for_each(|(weight, series)| *weight = sum_at(series, &polynomials));
        }
        weights
    }

    /// A `derivative` at the nodes, for the `unknowns` of any number of panels.
    pub fn values<'u, V: Scalar<T>>(&self, derivative: usize, unknowns: &'u [V]) -> Cow<'u, [V]> {
        let Some(shapes) = self.values.get(derivative) else { return Cow::Borrowed(unknowns) };
        let mut values = vec![V::zero(); unknowns.len()];
        for (values, unknowns) in values.chunks_mut(order::<T>()).zip(unknowns.chunks(order::<T>()))
        {
            for (shape, &unknown) in shapes.iter().zip(unknowns).rev() {
                values
                    .iter_mut()
                    .zip(shape)
                    .for_each(|(value, &height)| *value += unknown * height);
            }
        }
        Cow::Owned(values)
    }

    /// Adds to a `row` on the unknowns the `weights` that are given on the values.
    pub fn add<V: Scalar<T>>(&self, row: &mut [V], weights: &[V]) {
        let Some(shapes) = self.values.first() else {
            return row.iter_mut().zip(weights).for_each(|(entry, &weight)| *entry += weight);
        };
        for (row, weights) in row.chunks_mut(order::<T>()).zip(weights.chunks(order::<T>())) {
            for (entry, shape) in row.iter_mut().zip(shapes) {
                *entry += weights
                    .iter()
                    .zip(shape)
                    .fold(V::zero(), |sum, (&weight, &height)| sum + weight * height);
            }
        }
    }

    /// The unknowns of one panel that has these `values`.
    pub fn unknowns<V: Scalar<T>>(&self, element: &Element<T>, values: &[V]) -> Vec<V> {
        if self.order == 0 {
            return values.to_vec();
        }
        let (mut series, mut unknowns) = (Vec::from_iter(element.coefficients(values)), Vec::new());
        for _ in 0..self.order {
            unknowns.push(
                series
                    .iter()
                    .enumerate()
                    .fold(V::zero(), |sum, (k, &c)| if k % 2 == 0 { sum + c } else { sum - c }),
            );
            let tail = |k: usize| {
                series[k + 1..].iter().step_by(2).fold(V::zero(), |sum, &c| sum + c)
                    * T::from_count(2 * k + 1)
            };
            series = (0..series.len() - 1).map(tail).collect();
        }
        unknowns.extend(series);
        unknowns
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_polynomial_comes_back_with_its_derivatives() {
        let element = Element::<f64>::get();
        let (lift, values) =
            (Lift::new(element, 2), Vec::from_iter(element.nodes.iter().map(|s| s.powi(15))));
        let unknowns = lift.unknowns(element, &values);
        assert!(lift.values(0, &unknowns).iter().zip(&values).all(|(a, b)| (a - b).abs() < 1e-13));
        let second: f64 = lift.at(element, 2, 0.9).iter().zip(&unknowns).map(|(w, z)| w * z).sum();
        assert!((second - 210.0 * 0.9f64.powi(13)).abs() < 1e-10);
    }
}
