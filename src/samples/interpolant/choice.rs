//! Choosing each cell's shape.

use std::ops::Range;

use super::dense::Differences;
use super::monotone::Cubic;
use super::series::{Axes, Series};
use super::shape::{Cell, Shape};
use super::table::Table;
use super::terms::Candidate;
use crate::real::{Order, Real};

/// Logarithmic axes must do this many times better than the plain ones, since of four pairs one is
/// often best by chance. Tuned.
const PLAIN_FAVOUR: f64 = 3.0;
/// A logarithm is as good as linear in a quantity that changes by less than this share over three cells.
const LEAST_CHANGE: f64 = 1e-3;
/// Values that go up and down by less than this share are noise or a broad crest, and follow no law.
const LEAST_SWING: f64 = 0.1;
/// A series is trusted if its error is below this share of what it adds to the trapezoid. Tuned.
const SHARE_OF_CORRECTION: f64 = 0.13;
/// At an inflection its terms cancel, so this share of their sizes is enough too. Tuned.
const SHARE_OF_TRAVEL: f64 = 0.07;
/// Samples that lie this close to a series, in shares of how they change, bear out even a wide swing.
const SLIGHT_SCATTER: f64 = 1e-4;
/// On an even grid the cubics' errors cancel from cell to cell, as the trapezoid's do, and a better
/// shape among them spoils that. So a cubic spreads to the cells within this many. Tuned.
const SPREAD: usize = 3;
/// It spares a cell that would change by this many times the cubic's own error. Tuned.
const SPREAD_GAIN: f64 = 10.0;
/// Widths within this share of each other are even.
const EVEN_SHARE: f64 = 1e-3;
/// In fewer cells than this, the series cost little, and are tried on noisy samples too.
const LONG: usize = 1024;
/// A cubic looks at the scatter this many cells away.
const NOISE_REACH: usize = 2;

/// What the series say of one cell.
#[derive(Clone, Copy)]
struct Finding<T> {
    /// The best series as a cell, if the cell has a neighbour.
    best: Option<Cell<T>>,
    is_trusted: bool,
    /// The size of the errors in the samples around it.
    noise: T,
}

/// A `range` of cells with this many more on each side, as far as there are `cells`.
fn widened(range: &Range<usize>, by: usize, cells: usize) -> Range<usize> {
    range.start.saturating_sub(by)..cells.min(range.end + by)
}

impl<T: Real> Table<T> {
    /// These `cells`. Each comes out the same whichever others are asked for with it.
    pub fn shapes(&self, cells: Range<usize>) -> Vec<Cell<T>> {
        let near = widened(&cells, SPREAD, self.cells());
        let far = widened(&near, NOISE_REACH, self.cells());
        let differences = Differences::new(self, &far);
        let dense = |cell: usize| differences.as_ref()?.cell(self, cell);
        let mut plain = Vec::with_capacity(near.len());
        plain.extend(near.clone().map_while(dense));
        if plain.len() == near.len() {
            return cells.map(|cell| self.prescribed(cell, plain[cell - near.start])).collect();
        }
        let noisy = differences.as_ref().filter(|_| self.cells() >= LONG);
        let find = |cell: usize| {
            if let Some(best) = dense(cell) {
                return Finding { best: Some(best), is_trusted: true, noise: self.rounding(cell) };
            }
            match noisy.and_then(|differences| differences.noisy_cell(self, cell)) {
                Some(best) if self.zigzags(cell) || !self.may_follow_a_law(cell) => Finding {
                    best: Some(best),
                    is_trusted: false,
                    noise: best.scatter / self.width(cell),
                },
                _ => self.examine(cell),
            }
        };
        let findings: Vec<Finding<T>> = far.clone().map(find).collect();
        let finding = |cell: usize| &findings[cell - far.start];
        let noise = |cell: usize| {
            let around = widened(&(cell..cell + 1), NOISE_REACH - 1, self.cells());
            around.fold(T::zero(), |sum, cell| sum + finding(cell).noise)
                / T::from_count(2 * NOISE_REACH - 1)
        };
        let cubic = |cell: usize| self.cubic(cell, finding(cell).best, noise);
        let fallbacks: Vec<Option<Cell<T>>> =
            near.clone().map(|cell| (!finding(cell).is_trusted).then(|| cubic(cell))).collect();
        let has_fallbacks = fallbacks.iter().any(Option::is_some);
        let choose = |cell: usize| match (fallbacks[cell - near.start], finding(cell).best) {
            (None, Some(best)) if !has_fallbacks || !self.is_amid_even_cells(cell) => best,
            (None, Some(best)) => {
                let around = widened(&(cell..cell + 1), SPREAD, self.cells());
                let errors = around
                    .filter_map(|other| fallbacks[other - near.start])
                    .map(|other| other.error);
                match errors.reduce(T::larger).map(|error| (error, cubic(cell))) {
                    Some((error, own)) if joins_the_cubics(own.area - best.area, error) => own,
                    _ => best,
                }
            }
            (fallback, _) => fallback.unwrap_or_else(|| cubic(cell)),
        };
        cells.map(|cell| self.prescribed(cell, choose(cell))).collect()
    }

    #[inline(always)]
    fn examine(&self, cell: usize) -> Finding<T> {
        let plain =
            self.open_width(cell).and_then(|_| Series::new(self, cell, Axes::Plain)?.candidate());
        let Some(plain) = plain else {
            return Finding { best: None, is_trusted: false, noise: T::zero() };
        };
        let (best, scatter) = if plain.is_exact || !self.may_follow_a_law(cell) {
            (plain, plain.scatter)
        } else {
            self.best_axes(cell, plain)
        };
        let trapezoid = self.trapezoid(cell);
        let (shape, area) = match best {
            Candidate { axes: Axes::Plain, degree: 3, is_exact: true, .. } => {
                (Shape::Line, trapezoid)
            }
            Candidate { axes, degree, correction, .. } => {
                let shape = Shape::Polynomial { axes, degree };
                (
                    shape,
                    if axes == Axes::Plain {
                        trapezoid + correction
                    } else {
                        self.area(cell, shape, self.x[cell], self.x[cell + 1])
                    },
                )
            }
        };
        // The terms were weighed about the straight line. Under a logarithm they grow with the curve.
        let growth = if best.axes.has_log_y() {
            T::one().larger(area.abs() / best.extent)
        } else {
            T::one()
        };
        let best = Candidate { error: best.error * growth, ..best };
        let is_trusted = area.is_finite()
            && (shape == Shape::Line
                || (has_settled(&best, area - trapezoid)
                    && !self.dips(cell, &best)
                    && !self.strays(cell, area, best.scatter)));
        let best = Cell {
            shape,
            area: self.with_its_sign(area),
            error: best.error,
            scatter: best.scatter,
            departure: T::zero(),
        };
        Finding { best: Some(best), is_trusted, noise: scatter / self.width(cell) }
    }

    /// Whether the six samples around a cell change direction more than once.
    #[inline(always)]
    fn zigzags(&self, cell: usize) -> bool {
        let rises: [bool; 5] = std::array::from_fn(|k| self.rise(cell + k - 2) > T::zero());
        rises.windows(2).filter(|pair| pair[0] != pair[1]).count() > 1
    }

    /// The outermost samples of a cell and its two neighbours, on this side of any jump.
    #[inline(always)]
    fn around(&self, cell: usize) -> Range<usize> {
        let has = |cell: usize| usize::from(self.open_width(cell).is_some());
        cell - has(cell.wrapping_sub(1))..cell + 2 + has(cell + 1)
    }

    /// Whether the samples around a cell change enough, and steadily enough, to try other axes on.
    #[inline(always)]
    fn may_follow_a_law(&self, cell: usize) -> bool {
        let y = &self.y[self.around(cell)];
        let is_monotone = y.windows(2).all(|y| y[0] <= y[1]) || y.windows(2).all(|y| y[0] >= y[1]);
        changes_by(y, if is_monotone { LEAST_CHANGE } else { LEAST_SWING })
            || (is_monotone && changes_by(&self.x[self.around(cell)], LEAST_SWING))
    }

    /// The best candidate, and the least scatter of any.
    #[inline(never)]
    fn best_axes(&self, cell: usize, plain: Candidate<T>) -> (Candidate<T>, T) {
        let bends_x = changes_by(&self.x[self.around(cell)], LEAST_CHANGE);
        let (mut best, mut score, mut scatter) = (plain, plain.error, plain.scatter);
        for axes in [Axes::LogY, Axes::LogLog, Axes::LogX]
            .into_iter()
            .filter(|axes| bends_x || !axes.has_log_x())
        {
            let Some(other) = Series::new(self, cell, axes).and_then(Series::candidate) else {
                continue;
            };
            scatter = scatter.smaller(other.scatter);
            if other.error * T::of(PLAIN_FAVOUR) < score {
                (best, score) = (other, other.error * T::of(PLAIN_FAVOUR));
            }
            if best.is_exact {
                break;
            }
        }
        (best, scatter)
    }

    /// Whether a series takes the sign that no sample has, by more than its error.
    #[inline(always)]
    fn dips(&self, cell: usize, series: &Candidate<T>) -> bool {
        let width = self.width(cell);
        // No term is anywhere more than twice its mean.
        let clearance = (self.y[cell] * self.sign).smaller(self.y[cell + 1] * self.sign) * width;
        let may_dip = !self.sign.is_zero()
            && !series.axes.has_log_y()
            && T::of(2.0) * series.travel > clearance;
        let allowed = series.error + T::epsilon().sqrt() * series.travel;
        may_dip
            && Series::of_degree(self, cell, series.axes, series.degree)
                .is_some_and(|curve| curve.least(self.sign) * width < -allowed)
    }

    /// Whether a series with this `area` leaves the range of the cell's two values without cause. Far
    /// samples add only small terms, so it can converge to a curve that no sample bears out. It has
    /// cause at a crest or trough that the samples show, or if their `scatter` about it is slight.
    #[inline(always)]
    fn strays(&self, cell: usize, area: T, scatter: T) -> bool {
        let (width, half_rise) = (self.width(cell), self.rise(cell).abs() * T::of(0.5));
        let bulge = area - self.trapezoid(cell);
        let excursion = bulge.abs() - half_rise * width;
        if excursion <= T::zero() {
            return false;
        }
        let around = self.around(cell);
        let falls = [(cell, around.start), (cell + 1, around.end - 1)]
            .map(|(near, far)| (self.y[near] - self.y[far]) * bulge.signum());
        let swing = half_rise.larger(falls[0].abs()).larger(falls[1].abs());
        excursion > falls[0].smaller(falls[1]) * width
            && scatter > T::of(SLIGHT_SCATTER) * swing * width
    }

    /// The cell as a cubic. Its error is its distance from the `best` series and that one's error,
    /// but no more than the samples around it swing.
    fn cubic(&self, cell: usize, best: Option<Cell<T>>, noise: impl Fn(usize) -> T) -> Cell<T> {
        let (width, trapezoid, zero) = (self.width(cell), self.trapezoid(cell), T::zero());
        let Some(best) = best else {
            // The bound for a monotone function.
            let error = (self.y[cell + 1] * T::of(0.5) - self.y[cell] * T::of(0.5)).abs() * width;
            return Cell {
                shape: Shape::Line,
                area: trapezoid,
                error,
                scatter: zero,
                departure: zero,
            };
        };
        let cubic = Cubic::new(self, cell, noise);
        let area = self.with_its_sign(trapezoid + width * cubic.mean_excess());
        let swing = self.y[self.around(cell)]
            .iter()
            .fold(zero, |max, &y| max.larger((y - self.y[cell]).abs()));
        let error = (swing * width).smaller((best.area - area).abs() + best.error);
        Cell { shape: Shape::Cubic(cubic), area, error, ..best }
    }

    /// Whether the cells within [`SPREAD`] are as wide as this one, and it is not near an end, where
    /// nothing cancels.
    #[inline]
    fn is_amid_even_cells(&self, cell: usize) -> bool {
        let width = self.width(cell);
        let is_even = |other: usize| (self.width(other) - width).abs() < width * T::of(EVEN_SHARE);
        cell >= SPREAD - 1
            && cell + SPREAD <= self.cells()
            && widened(&(cell..cell + 1), SPREAD, self.cells()).all(is_even)
    }
}

/// Whether some numbers differ by more than this `share` of the largest.
#[inline(always)]
fn changes_by<T: Real>(list: &[T], share: f64) -> bool {
    let (low, high) =
        list.iter().fold((list[0], list[0]), |(low, high), &v| (low.smaller(v), high.larger(v)));
    high - low > T::of(share) * high.larger(-low)
}

/// Whether a series that adds this `correction` to the trapezoid is surely better than a cubic.
#[inline(always)]
fn has_settled<T: Real>(series: &Candidate<T>, correction: T) -> bool {
    series.error
        <= (T::of(SHARE_OF_CORRECTION) * correction.abs())
            .larger(T::of(SHARE_OF_TRAVEL) * series.travel)
}

/// Whether a cell that a cubic would `change` so much takes one, near a cubic with this `error`.
fn joins_the_cubics<T: Real>(change: T, error: T) -> bool {
    change.abs() < T::of(SPREAD_GAIN) * error
}

#[cfg(test)]
mod tests {
    use super::super::table::table_of;
    use super::*;

    fn even(count: i32) -> Vec<f64> {
        (1..=count).map(f64::from).collect()
    }

    fn shape(sites: &[f64], cell: usize, f: impl Fn(f64) -> f64) -> Shape<f64> {
        table_of(sites, f).shapes(cell..cell + 1)[0].shape
    }

    #[test]
    fn each_law_gets_its_axes_and_a_step_gets_a_cubic() {
        let of = |f: fn(f64) -> f64| shape(&even(12), 2, f);
        assert_eq!(of(|x| 3.0 - x), Shape::Line);
        assert_eq!(of(|x| (-x).exp()), Shape::Polynomial { axes: Axes::LogY, degree: 3 });
        assert_eq!(of(f64::recip), Shape::Polynomial { axes: Axes::LogLog, degree: 3 });
        assert!(matches!(of(|x| f64::from(x > 3.5)), Shape::Cubic(_)));
    }

    #[test]
    fn other_axes_are_tried_on_steady_or_large_changes_only() {
        let tries = |f: fn(f64) -> f64| table_of(&even(2000), f).may_follow_a_law(1000);
        assert!(tries(|x| (4e-4 * x).exp()) && !tries(|x| (3e-4 * x).exp()));
        assert!(tries(|x| 1.0 + 0.12 * (x % 2.0)) && !tries(|x| 1.0 + 0.1 * (x % 2.0)));
    }

    #[test]
    fn a_series_converges_against_its_correction_or_its_terms() {
        let series = |error| Candidate {
            axes: Axes::Plain,
            degree: 5,
            error,
            travel: 1.0,
            scatter: 0.0,
            extent: 1.0,
            correction: 0.0,
            is_exact: false,
        };
        assert!(has_settled(&series(0.12), -1.0) && !has_settled(&series(0.14), -1.0));
        assert!(has_settled(&series(0.06), 0.0) && !has_settled(&series(0.08), 0.0));
    }

    #[test]
    fn a_polynomial_may_touch_zero_but_not_cross_it_in_positive_data() {
        assert!(matches!(shape(&even(9), 3, |x| (x - 4.5).powi(2)), Shape::Polynomial { .. }));
        assert!(matches!(shape(&even(9), 3, |x| (x - 4.5).powi(2) - 0.2), Shape::Cubic(_)));
    }

    #[test]
    fn a_series_leaves_the_values_of_its_cell_only_at_a_crest_or_without_scatter() {
        let falling = table_of(&even(6), |x| if x < 5.0 { 9.0 - 0.1 * x } else { 0.0 });
        assert!(
            falling.strays(2, 8.8, 1e-3)
                && !falling.strays(2, 8.8, 8e-4)
                && !falling.strays(2, 8.69, 1.0)
        );
        let crest = table_of(&even(6), |x| 9.0 - (x - 3.5).powi(2));
        assert!(!crest.strays(2, 10.7, 1.0) && crest.strays(2, 10.8, 1.0));
    }

    #[test]
    fn a_step_is_narrow_and_steep_beside_both_neighbours() {
        let is_step = |width: f64, rise: f64| {
            table_of(
                &[-1.0, 0.0, width, width + 1.0],
                |x| if x > 0.0 { x - width + rise } else { x },
            )
            .is_step(1)
        };
        assert!(is_step(0.49, 2.0) && !is_step(0.51, 9.0) && !is_step(0.49, 1.9));
    }

    #[test]
    fn an_unresolved_peak_on_an_even_grid_keeps_the_accuracy_of_the_trapezoid() {
        let peak = |x: f64| 0.02 + (-((x - 20.3) / 1.3).powi(2)).exp();
        let area: f64 = table_of(&even(40), peak).shapes(0..39).iter().map(|cell| cell.area).sum();
        assert!((area - 0.78 - 1.3 * std::f64::consts::PI.sqrt()).abs() < 1e-5);
    }

    #[test]
    fn a_cell_does_not_depend_on_those_asked_for_with_it() {
        let table =
            table_of(&even(60), |x| (0.3 * x).sin() + f64::from(x > 30.0) + 1e-3 * (x * x).sin());
        for (index, cell) in table.shapes(0..59).iter().enumerate() {
            assert_eq!(table.shapes(index..index + 1)[0].area, cell.area);
        }
    }
}
