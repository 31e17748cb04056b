//! What a spline is taken to look like before the data are seen.
//!
//! Its coefficients are a stationary sequence with (1 − ρS)ᵐc white, where S shifts by one. That is the
//! discrete form of Matérn's process of smoothness m − ½. Its penalty is a band, and with a long correlation
//! it becomes Tikhonov's on the m-th derivative. Unlike that, it is finite where the data say nothing.

use super::fit::Sign;
use super::transform::SUPPORT;
use crate::linalg::Band;

/// The orders m. A cubic spline has no use for more.
pub(super) const ORDERS: [usize; 3] = [1, 2, 3];
/// The longest correlation is 2 to this power times the range. The penalty hardly changes beyond that.
pub(super) const LONGEST: i32 = 6;
/// The estimate favours each higher order by this many nats, and each doubling of the length up to the
/// range by the next. Tuned on the catalogue.
const TASTE_FOR_ORDER: f64 = 2.0;
const TASTE_FOR_LENGTH: f64 = 1.4;
/// A function that runs into zero bends sharply there, so under the constraint an order counts for less. Tuned.
const CONSTRAINED_TASTE_FOR_ORDER: f64 = 1.0;
/// The determinant of the map from clamped to even coefficients, squared.
const UNCLAMPING_DETERMINANT: f64 = 6561.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Shape {
    pub order: usize,
    /// The correlation reaches over 2 to this power times the range.
    pub length: i32,
}

impl Shape {
    /// The logarithm of its weight in the estimate. In the band, all shapes count alike.
    pub fn taste(self, sign: Sign) -> f64 {
        let for_order =
            if sign == Sign::Any { TASTE_FOR_ORDER } else { CONSTRAINED_TASTE_FOR_ORDER };
        for_order * self.order as f64 + TASTE_FOR_LENGTH * f64::from(self.length.min(0))
    }

    /// The length of half a cell, below which the coefficients are independent.
    pub fn shortest(size: usize) -> i32 {
        -1 - size.ilog2() as i32
    }
}

/// The penalty ‖Lc‖² of one shape, where Lc is white with a variance of 1.
pub(super) struct Prior {
    pub shape: Shape,
    /// Row i of L for even B-splines ends on the diagonal with entry min(i, m) of these.
    filters: Vec<Vec<f64>>,
    /// The cells over which the correlation falls by about e.
    cells: f64,
    /// LᵀL.
    pub penalty: Band,
}

impl Prior {
    /// The prior on `size` coefficients.
    pub fn new(shape: Shape, size: usize) -> Self {
        let reach = (size + 1 - SUPPORT) as f64 * f64::from(shape.length).exp2();
        let cells = reach / ((2 * shape.order - 1) as f64).sqrt();
        let filters = filters(shape.order, cells);
        let mut prior = Self { shape, filters, cells, penalty: Band::zeros(size, SUPPORT) };
        // Columns this far apart do not overlap, so one product shows many.
        let period = 2 * SUPPORT - 1;
        for first in 0..period {
            let comb = Vec::from_iter((0..size).map(|i| f64::from(i % period == first)));
            let image = prior.apply(&comb).0;
            for i in (first..size).step_by(period) {
                prior.penalty.row_mut(i).iter_mut().zip(&image[i..]).for_each(|(a, &b)| *a = b);
            }
        }
        prior
    }

    fn filter(&self, row: usize) -> &[f64] {
        &self.filters[row.min(self.shape.order)]
    }

    /// LᵀLc and ‖Lc‖². Taking the differences first keeps the digits that the band would lose.
    pub fn apply(&self, coefficients: &[f64]) -> (Vec<f64>, f64) {
        let mut even = coefficients.to_vec();
        at_both_ends(&mut even, |[a, b, c]| [6.0 * (a - b) + c, 1.5 * b - 0.5 * c, c]);
        let (mut image, mut penalty) = (vec![0.0; even.len()], 0.0);
        for row in 0..even.len() {
            let filter = self.filter(row);
            let first = row + 1 - filter.len();
            let white: f64 = filter.iter().zip(&even[first..]).map(|(f, c)| f * c).sum();
            image[first..].iter_mut().zip(filter).for_each(|(entry, f)| *entry += white * f);
            penalty += white * white;
        }
        at_both_ends(&mut image, |[a, b, c]| [6.0 * a, 1.5 * b - 6.0 * a, a - 0.5 * b + c]);
        (image, penalty)
    }

    /// ln det LᵀL.
    pub fn log_determinant(&self) -> f64 {
        let pivots = self.filters.iter().filter_map(|filter| filter.last());
        pivots.map(|pivot| 2.0 * pivot.ln()).sum::<f64>() + UNCLAMPING_DETERMINANT.ln()
    }

    /// About the mean of cᵀGc, for a matrix G with these `sums` along its diagonals.
    pub fn mean_of_form(&self, sums: &[f64]) -> f64 {
        let correlation = |lag: usize| {
            let r = lag as f64 / self.cells;
            (-r).exp() * [1.0, r, r * r / 3.0][..self.shape.order].iter().sum::<f64>()
        };
        let beside: f64 = (1..sums.len()).map(|lag| sums[lag] * correlation(lag)).sum();
        // A kernel that is blind to smooth functions leaves only rounding.
        (sums[0] + 2.0 * beside).max(sums[0] * f64::EPSILON.sqrt()) / self.filters[0][0].powi(2)
    }
}

/// Changes the three entries at each end, outermost first. Clamped knots differ from even ones only there.
fn at_both_ends(values: &mut [f64], change: impl Fn([f64; 3]) -> [f64; 3]) {
    let last = values.len() - 1;
    for places in [[0, 1, 2], [last, last - 1, last - 2]] {
        let changed = change(places.map(|i| values[i]));
        places.into_iter().zip(changed).for_each(|(i, value)| values[i] = value);
    }
}

/// The errors of predicting a coefficient from 0 to m earlier ones, each over its deviation. These are
/// Levinson's recursion in closed form, which would cancel as ρ nears 1.
fn filters(order: usize, cells: f64) -> Vec<Vec<f64>> {
    let (rho, gap) = ((-1.0 / cells).exp(), -(-2.0 / cells).exp_m1());
    let q = rho * rho;
    let scaled = |square: f64, filter: &[f64]| filter.iter().map(|f| f * square.sqrt()).collect();
    match order {
        1 => vec![vec![gap.sqrt()], vec![-rho, 1.0]],
        2 => vec![
            scaled(gap.powi(3) / (1.0 + q), &[1.0]),
            scaled(gap * (1.0 + q), &[-2.0 * rho / (1.0 + q), 1.0]),
            vec![q, -2.0 * rho, 1.0],
        ],
        _ => {
            let (wide, narrow, slope) =
                (1.0 + q * (4.0 + q), 1.0 + q * (1.0 + q), 3.0 * rho * (1.0 + q));
            vec![
                scaled(gap.powi(5) / wide, &[1.0]),
                scaled(gap.powi(3) * wide / narrow, &[-slope / wide, 1.0]),
                scaled(gap * narrow, &[3.0 * q / narrow, -slope / narrow, 1.0]),
                vec![-rho * q, 3.0 * q, -3.0 * rho, 1.0],
            ]
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::knots::Spacing;
    use super::*;

    #[test]
    fn every_order_is_stationary_and_knows_its_determinant() {
        for order in ORDERS {
            let prior = Prior::new(Shape { order, length: -2 }, 35);
            let factor = prior.penalty.clone().factorize().unwrap();
            assert!((factor.log_determinant() - prior.log_determinant()).abs() < 1e-9);
            let (inverse, variance) = (factor.inverse_band(1), prior.mean_of_form(&[1.0]));
            assert!((2..33).all(|i| (inverse.row(i)[0] / variance - 1.0).abs() < 1e-9), "{order}");
        }
    }

    #[test]
    fn a_long_correlation_leaves_a_straight_line_unpenalised() {
        let line = Spacing::Even.basis((0.0, 32.0), 32).unwrap().greville_sites().to_vec();
        assert!(Prior::new(Shape { order: 2, length: 40 }, 35).apply(&line).1 < 1e-12);
    }

    #[test]
    fn the_taste_for_length_ends_at_the_range() {
        let taste = |length| Shape { order: 1, length }.taste(Sign::Any);
        assert!(taste(-1) < taste(0) && taste(0) == taste(LONGEST));
    }
}
