//! The polynomial through a cell's ends and its neighbours, term by term in Newton's form.

use std::array::from_fn;

use super::rules::{EXPONENT_PER_PANEL, Gauss, MOST_DEGREE};
use super::table::Table;
use super::terms::{Candidate, Terms};
use crate::real::{Order, Real};

/// Enough for an exponential that spans the whole range of an `f64`.
const MOST_PANELS: f64 = 200.0;

/// The axes in which a curve is a polynomial.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Axes {
    Plain,
    /// A straight line is an exponential.
    LogY,
    LogX,
    /// A straight line is a power.
    LogLog,
}

impl Axes {
    #[inline(always)]
    pub fn has_log_x(self) -> bool {
        matches!(self, Self::LogX | Self::LogLog)
    }

    #[inline(always)]
    pub fn has_log_y(self) -> bool {
        matches!(self, Self::LogY | Self::LogLog)
    }

    /// How far `x` is from `start`, along the axis.
    #[inline(always)]
    pub fn distance<T: Real>(self, start: T, x: T) -> T {
        if self.has_log_x() { log_ratio(start, x) } else { x - start }
    }

    /// The value that lies a `height` above `start`, along the axis.
    #[inline(always)]
    pub fn above<T: Real>(self, start: T, height: T) -> T {
        if !self.has_log_y() {
            return start + height;
        }
        let factor = height.exp();
        if factor.is_finite() {
            start * factor
        } else {
            (start.abs().ln() + height).exp() * start.signum()
        }
    }
}

/// A polynomial in the place s, which goes from −1 to 1 on the cell. Its values are measured from the
/// cell's first sample.
pub(super) struct Series<'t, T> {
    table: &'t Table<T>,
    cell: usize,
    axes: Axes,
    /// Half the cell's width, along its axis.
    radius: T,
    /// The outermost samples so far.
    first: usize,
    last: usize,
    /// The places of the next sample on each side.
    below: Option<T>,
    above: Option<T>,
    degree: usize,
    places: [T; MOST_DEGREE + 1],
    coefficients: [T; MOST_DEGREE + 1],
    /// The divided differences that end at the newest sample.
    differences: [T; MOST_DEGREE + 1],
    /// The same for values that alternate between 1 and −1: the most that errors in the samples can do.
    gains: [T; MOST_DEGREE + 1],
}

/// ln(b/a), for two numbers of one sign. It keeps its digits if they are close.
#[inline(always)]
fn log_ratio<T: Real>(a: T, b: T) -> T {
    let (change, ratio) = ((b - a) / a, b / a);
    if change.abs() < T::of(0.5) {
        change.ln_1p()
    } else if ratio.is_normal() {
        ratio.ln()
    } else {
        b.abs().ln() - a.abs().ln()
    }
}

impl<'t, T: Real> Series<'t, T> {
    /// The straight line on a `cell` of some width, if its samples have the signs for these `axes`.
    #[inline(always)]
    pub fn new(table: &'t Table<T>, cell: usize, axes: Axes) -> Option<Self> {
        let zeros = [T::zero(); MOST_DEGREE + 1];
        let mut series = Self {
            table,
            cell,
            axes,
            radius: T::zero(),
            first: cell,
            last: cell + 1,
            below: None,
            above: None,
            degree: 1,
            places: zeros,
            coefficients: zeros,
            differences: zeros,
            gains: zeros,
        };
        if !(series.admits(cell) && series.admits(cell + 1)) {
            return None;
        }
        series.radius = series.distance(table.x[cell + 1]) * T::of(0.5);
        series.below = series.reach(cell.wrapping_sub(1), cell.wrapping_sub(1));
        series.above = series.reach(cell + 2, cell + 1);
        let height = series.height(cell + 1);
        (series.places[0], series.places[1]) = (-T::one(), T::one());
        (series.differences[0], series.differences[1]) = (height, height * T::of(0.5));
        (series.gains[0], series.gains[1]) = (-T::one(), -T::one());
        series.coefficients[1] = series.differences[1];
        Some(series)
    }

    /// The polynomial of a [`Candidate`].
    pub fn of_degree(table: &'t Table<T>, cell: usize, axes: Axes, degree: usize) -> Option<Self> {
        let mut series = Self::new(table, cell, axes)?;
        while series.degree < degree && series.extend(series.degree + 1) {}
        Some(series)
    }

    /// Whether a sample has the logarithms that the axes need. One that has underflowed has no digits.
    #[inline(always)]
    fn admits(&self, sample: usize) -> bool {
        let is_like =
            |list: &[T]| list[sample] * list[self.cell].signum() >= T::min_positive_value();
        (!self.axes.has_log_x() || is_like(&self.table.x))
            && (!self.axes.has_log_y() || is_like(&self.table.y))
    }

    #[inline(always)]
    fn distance(&self, x: T) -> T {
        self.axes.distance(self.table.x[self.cell], x)
    }

    #[inline(always)]
    pub fn place(&self, x: T) -> T {
        self.distance(x) / self.radius - T::one()
    }

    #[inline(always)]
    fn height(&self, sample: usize) -> T {
        let (start, y) = (self.table.y[self.cell], self.table.y[sample]);
        if self.axes.has_log_y() { log_ratio(start, y) } else { y - start }
    }

    /// The place of a `sample` just outside the series, unless a jump or a step lies `across` the way.
    #[inline(always)]
    fn reach(&self, sample: usize, across: usize) -> Option<T> {
        (self.table.open_width(across).is_some()
            && self.admits(sample)
            && !self.table.is_step(across))
        .then(|| self.place(self.table.x[sample]))
    }

    /// Takes in one more sample, to reach this `degree`. The choice weighs distance and the balance of
    /// the two sides alike.
    #[inline(always)]
    fn extend(&mut self, degree: usize) -> bool {
        let cell = self.cell;
        let goes_down = match (self.below, self.above) {
            (Some(low), Some(high)) => {
                -low * T::from_count(cell + 1 - self.first) < high * T::from_count(self.last - cell)
            }
            (below, _) => below.is_some(),
        };
        let Some(place) = (if goes_down { self.below } else { self.above }) else { return false };
        let sample = if goes_down {
            self.first -= 1;
            self.below = self.reach(self.first.wrapping_sub(1), self.first.wrapping_sub(1));
            self.first
        } else {
            self.last += 1;
            self.above = self.reach(self.last + 1, self.last);
            self.last
        };
        let mut difference = self.height(sample);
        let mut gain = if (sample + cell).is_multiple_of(2) { T::one() } else { -T::one() };
        for k in 0..degree {
            let reciprocal = (place - self.places[degree - 1 - k]).recip();
            difference =
                (difference - std::mem::replace(&mut self.differences[k], difference)) * reciprocal;
            gain = (gain - std::mem::replace(&mut self.gains[k], gain)) * reciprocal;
        }
        self.degree = degree;
        (self.places[degree], self.coefficients[degree]) = (place, difference);
        (self.differences[degree], self.gains[degree]) = (difference, gain);
        true
    }

    #[inline(always)]
    fn polynomial(&self, s: T) -> T {
        (0..self.degree).rev().fold(self.coefficients[self.degree], |sum, k| {
            sum * (s - self.places[k]) + self.coefficients[k]
        })
    }

    /// The curve at a place.
    #[inline(always)]
    pub fn value(&self, s: T) -> T {
        self.axes.above(self.table.y[self.cell], self.polynomial(s))
    }

    /// Half the cell's width, the top coefficient, and then each place and coefficient in the order of Horner's rule.
    pub fn numbers(&self) -> impl Iterator<Item = T> {
        let steps = (1..self.degree).rev().flat_map(|k| [self.places[k], self.coefficients[k]]);
        [self.radius, self.coefficients[self.degree]].into_iter().chain(steps)
    }

    /// dx/ds.
    #[inline(always)]
    fn stretch(&self, s: T) -> T {
        if self.axes.has_log_x() {
            self.radius * self.table.x[self.cell] * ((s + T::one()) * self.radius).exp()
        } else {
            self.radius
        }
    }

    /// The integral of the curve over x, between two places.
    pub fn integral(&self, from: T, to: T) -> T {
        let exponent =
            |is_log: bool, half: T| if is_log { half.abs() * (to - from) } else { T::zero() };
        // A bound on what the terms beyond the straight line add, over 1 − s².
        let curvature = (2..=self.degree).rev().fold(T::zero(), |sum, k| {
            sum * (T::one() + self.places[k].abs()) + self.coefficients[k].abs()
        });
        let change = exponent(self.axes.has_log_x(), self.radius)
            + exponent(self.axes.has_log_y(), self.coefficients[1].abs() + T::of(4.0) * curvature);
        let panels = (change.as_f64() / EXPONENT_PER_PANEL).ceil().clamp(1.0, MOST_PANELS) as usize;
        let (rule, radius) = (&self.table.rules.curved, (to - from) / T::from_count(2 * panels));
        let mut sum = T::zero();
        for center in (0..panels).map(|panel| from + radius * T::from_count(2 * panel + 1)) {
            for (&node, &weight) in rule.nodes.iter().zip(&rule.weights) {
                let s = center + radius * node;
                sum += weight * radius * self.stretch(s) * self.value(s);
            }
        }
        sum
    }

    /// The least of the curve times `sign`, at some places across the cell.
    pub fn least(&self, sign: T) -> T {
        self.table
            .rules
            .curved
            .nodes
            .iter()
            .fold(T::infinity(), |least, &s| least.smaller(self.value(s) * sign))
    }

    /// Extends the series until its terms stop falling. `None` if the cell has no neighbour.
    #[inline(always)]
    pub fn candidate(self) -> Option<Candidate<T>> {
        let rules = &self.table.rules;
        if self.axes == Axes::Plain { self.weigh(&rules.plain) } else { self.weigh(&rules.curved) }
    }

    /// What rounding does to a height.
    #[inline(always)]
    fn rounding(&self) -> T {
        let (table, cell) = (self.table, self.cell);
        if self.axes.has_log_y() {
            table.rounding_of(cell, T::one(), self.differences[0])
        } else {
            table.rounding(cell)
        }
    }

    /// A term's effect on the area is taken to first order, about the straight line.
    #[inline(always)]
    fn weigh<const N: usize>(mut self, rule: &Gauss<T, N>) -> Option<Candidate<T>> {
        let mut products: [T; N] = from_fn(|k| {
            let s = rule.nodes[k];
            let slope = if self.axes.has_log_y() { self.value(s) } else { T::one() };
            rule.weights[k] * self.stretch(s) * slope
        });
        let extent = total(&products).abs();
        (0..N).for_each(|k| products[k] *= rule.nodes[k] + T::one());
        let zero = T::zero();
        let mut terms = Terms {
            products,
            rounding: self.rounding(),
            last_term: zero,
            last_noise: zero,
            least_noise: zero,
            latest: Candidate {
                axes: self.axes,
                degree: 1,
                error: zero,
                travel: zero,
                scatter: zero,
                extent,
                correction: zero,
                is_exact: false,
            },
            best: None,
        };
        // Spelled out, so that each degree is compiled with loops of a known length.
        let _ = self.add_term(2, rule, &mut terms)
            && self.add_term(3, rule, &mut terms)
            && self.add_term(4, rule, &mut terms)
            && self.add_term(5, rule, &mut terms)
            && self.add_term(6, rule, &mut terms)
            && (7..=MOST_DEGREE).all(|degree| self.add_term(degree, rule, &mut terms));
        terms.best.map(|best| Candidate { scatter: terms.least_noise * extent, ..best })
    }

    /// Returns whether the next term is worth having.
    #[inline(always)]
    fn add_term<const N: usize>(
        &mut self,
        degree: usize,
        rule: &Gauss<T, N>,
        terms: &mut Terms<T, N>,
    ) -> bool {
        if !self.extend(degree) {
            return false;
        }
        (0..N).for_each(|k| terms.products[k] *= rule.nodes[k] - self.places[degree - 1]);
        let term = self.coefficients[degree] * total(&terms.products);
        let noise = (self.coefficients[degree] / self.gains[degree]).abs();
        (term + noise).is_finite() && terms.note(degree, term, noise)
    }
}

#[inline(always)]
fn total<T: Real, const N: usize>(products: &[T; N]) -> T {
    products[1..].iter().fold(products[0], |sum, &product| sum + product)
}

#[cfg(test)]
mod tests {
    use super::super::table::table_of;
    use super::*;

    const SITES: [f64; 12] = [0.5, 1.0, 2.0, 3.0, 5.0, 6.0, 9.0, 10.0, 12.0, 13.0, 17.0, 20.0];

    fn candidate(axes: Axes, f: fn(f64) -> f64) -> Option<Candidate<f64>> {
        Series::new(&table_of(&SITES, f), 5, axes)?.candidate()
    }

    #[test]
    fn a_series_is_exact_two_terms_after_its_function_s_degree() {
        let degree =
            |axes, f| candidate(axes, f).filter(|found| found.is_exact).map(|found| found.degree);
        assert_eq!(degree(Axes::Plain, |x| x.powi(4)), Some(6));
        assert_eq!(degree(Axes::LogY, |x| -(-0.25 * x).exp()), Some(3));
        assert_eq!(degree(Axes::LogX, f64::ln), Some(3));
        assert_eq!(degree(Axes::LogLog, f64::sqrt), Some(3));
        assert_eq!(degree(Axes::Plain, f64::sqrt), None);
    }

    #[test]
    fn a_series_stops_at_a_jump_or_a_change_of_sign() {
        let jumps = table_of(&[0.0, 1.0, 1.0, 2.0, 3.0, 3.0], |x| x);
        assert!(Series::new(&jumps, 0, Axes::Plain).unwrap().candidate().is_none());
        assert_eq!(Series::of_degree(&jumps, 2, Axes::Plain, 9).unwrap().degree, 2);
        assert!(candidate(Axes::LogY, |x| x - 7.0).is_none());
    }

    #[test]
    fn a_steep_exponential_is_integrated_to_rounding() {
        for rate in [7.9, 30.0, 700.0] {
            let table = table_of(&[0.0, 1.0], |x| (-rate * x).exp());
            let area = Series::new(&table, 0, Axes::LogY).unwrap().integral(-1.0, 1.0);
            assert!((area * rate / -f64::exp_m1(-rate) - 1.0).abs() < rate * 4.0 * f64::EPSILON);
        }
    }
}
