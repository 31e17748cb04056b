//! Cheap tests of a kernel, at places that the nodes of a first mesh do not reach.
//!
//! A few rows and the diagonal are sampled twice as densely as those nodes lie. Geometric samples close in on the
//! diagonal and on each limit, and two lines across the square are scanned evenly. Whatever fails is handed on, so that the surveys start from it.

use crate::approx::Polynomials;
use crate::equation::operator::pulses::{edges_of, pulse_at, step_on};
use crate::equation::operator::{FEWEST_PANELS, Line, Offender, Operator, Ridge};
use crate::error::Result;
use crate::real::{Order, Real, Scalar};
use crate::side::Side;

/// Geometric samples lie at these many distances: first this share of the first mesh, and then each this many times nearer.
/// One of them is then between w/5 and 3w, for a ridge of any width w down to 10⁻¹⁰.
const DISTANCES: usize = 10;
const FARTHEST: f64 = 0.25;
const RATIO: f64 = 16.0;
/// On a smooth kernel, each differs from the nearest by `RATIO` times less than the one before. There is a ridge if
/// `deviation > RISE * deviation_before`, for both of the two before. One alone may be small by chance.
const RISE: f64 = 2.0;

/// Within this many steps of a scanned line's end, a feature is that of the limit or the diagonal.
const END_STEPS: f64 = 16.0;

/// What the rows and the diagonal have shown.
pub(super) struct Findings<T> {
    pub is_smooth: bool,
    /// The largest ∫|k| of a smooth row, and the largest part of one that the panels do not resolve.
    pub row_mass: T,
    pub unresolved: T,
    /// The samples that failed, in each row and then on the diagonal.
    pub offenders: Vec<Vec<Offender<T>>>,
}

/// Samples these `rows`, and the diagonal if the kernel has one. The range is finite.
pub(super) fn sample_lines<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
    rows: &[T],
) -> Result<Findings<T>> {
    let element = operator.element();
    let mesh = operator.coarsest_mesh(&[]).no_wider_than(T::from_count(FEWEST_PANELS).recip());
    let u = Vec::from_iter(operator.problem.guesses.iter().map(|guess| {
        let values = mesh.rule(element).nodes.iter().map(|&t| guess(t)).collect();
        Polynomials::new(element, mesh.clone(), values)
    }));
    let mut verdicts = Vec::with_capacity(rows.len() + 1);
    for &x in rows {
        verdicts.push(operator.sample_row(x, &mesh, &u)?);
    }
    let [row_mass, unresolved] =
        [0, 1].map(|k| verdicts.iter().flatten().fold(T::zero(), |max, own| max.larger(own[k])));
    if operator.features.has_diagonal {
        verdicts.push(operator.sample_diagonal(&mesh.divided(2), row_mass)?);
    }
    Ok(Findings {
        is_smooth: verdicts.iter().all(Result::is_ok),
        row_mass,
        unresolved,
        offenders: verdicts.into_iter().map(|verdict| verdict.err().unwrap_or_default()).collect(),
    })
}

/// A place at which a line across the square has met a narrow feature, as an offender in its column and in its row.
pub(super) struct Crossing<T> {
    pub in_x: Offender<T>,
    pub in_t: Offender<T>,
    /// Whether the feature is a pulse, and not the end of the line or a ridge on the diagonal.
    pub is_pulse: bool,
}

/// Scans the diagonal and the anti-diagonal, one of which crosses every straight strip. A Volterra kernel has only half
/// of the latter, and its last row is scanned instead. The range is finite.
pub(super) fn scan_across<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
) -> Result<Vec<Crossing<T>>> {
    let (range @ (a, b), features) = (operator.problem.range, &operator.features);
    let (step, middle) = (step_on(range), a + (b - a) * T::of(0.5));
    // Each line is x = start + slope·(t − a), on an interval of t. One that meets the diagonal ends there, at its kink.
    let mut lines = if operator.problem.is_volterra {
        vec![(b - step * T::of(0.25), T::zero(), [a, b])]
    } else {
        vec![(b, -T::one(), [a, middle]), (b, -T::one(), [middle, b])]
    };
    if features.has_diagonal && !features.cancels_on_diagonal {
        lines.push((a, T::one(), [a, b]));
    }
    let mut crossings = Vec::new();
    for (start, slope, interval) in lines {
        let calls = std::cell::Cell::new(0);
        let row_of = |t: T| if slope == T::one() { t } else { start + slope * (t - a) };
        let kernel = |t: T| {
            calls.set(calls.get() + 1);
            operator.along(Line::Row(row_of(t)), t)
        };
        let offender = |t: T| Offender { t, ends: [t - step, t + step], error: T::infinity() };
        let margin = step * T::of(END_STEPS);
        for t in edges_of(kernel, range, [interval].into_iter(), operator.tolerance) {
            let is_inside = interval[0] + margin < t && t < interval[1] - margin;
            let is_pulse = is_inside && pulse_at(kernel, t, step, interval).is_some();
            crossings.push(Crossing { in_x: offender(row_of(t)), in_t: offender(t), is_pulse });
        }
        operator.count(calls.get())?;
    }
    Ok(crossings)
}

/// Records the ridges that these `rows` have beside the diagonal or a limit. A sample at the very place shows most of
/// those, but not one that vanishes there, as s²·exp(−10¹²s²) does.
pub(super) fn find_ridges<T: Real, V: Scalar<T>>(
    operator: &mut Operator<'_, '_, T, V>,
    rows: &[T],
    extent: T,
) -> Result<()> {
    let problem = operator.problem;
    let distances: [T; DISTANCES] =
        std::array::from_fn(|k| extent * T::of(FARTHEST / RATIO.powi(k as i32)));
    let faintest = operator.tolerance / problem.lambda.modulus();
    for side in Side::BOTH {
        let limit = side.pick(problem.range.0, problem.range.1);
        let ridge = |start: &dyn Fn(T) -> T, direction: T| {
            rows.iter().find_map(|&x| {
                let last = if problem.is_volterra { x } else { problem.range.1 };
                let points = distances.map(|distance| {
                    (start(x) + direction * distance).larger(problem.range.0).smaller(last)
                });
                let mut values = [V::zero(); DISTANCES];
                operator.write_line(Line::Row(x), &points, &mut values);
                ridge_distance(&distances, &values, faintest).map(|distance| direction * distance)
            })
        };
        if problem.is_volterra && side == Side::High {
            continue;
        }
        let beside_diagonal = ridge(&|x| x, side.outward());
        let beside_limit =
            if limit.is_finite() { ridge(&|_| limit, -side.outward::<T>()) } else { None };
        operator.count(2 * rows.len() * DISTANCES)?;
        let ridges = [
            beside_diagonal
                .filter(|_| !operator.features.cancels_on_diagonal)
                .map(|offset| Ridge { limit: None, offset }),
            beside_limit.map(|offset| Ridge { limit: Some(limit), offset }),
        ];
        operator.features.ridges.extend(ridges.into_iter().flatten());
    }
    Ok(())
}

/// The first of the falling `distances` at which the `values` rise away from the last, by an area above the `faintest`.
fn ridge_distance<T: Real, V: Scalar<T>>(distances: &[T], values: &[V], faintest: T) -> Option<T> {
    let deviation = |k: usize| (values[k] - values[values.len() - 1]).size();
    let rises = |&k: &usize| {
        deviation(k) > T::of(RISE) * deviation(k - 1).larger(deviation(k - 2))
            && deviation(k) * distances[k] > faintest
    };
    (2..values.len()).find(rises).map(|k| distances[k])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_ridge_that_vanishes_at_its_centre_needs_geometric_samples() {
        let distances = Vec::from_iter((0..10).map(|k| 0.25 / 16f64.powi(k)));
        let found = |f: &dyn Fn(f64) -> f64| {
            ridge_distance(&distances, &Vec::from_iter(distances.iter().map(|&s| f(s))), 1e-13)
        };
        for w in [1e-3, 3e-5, 1e-8] {
            let ridge = found(&|s| s.cos() + (s / w).powi(2) * (-(s / w).powi(2)).exp() / w);
            assert!(ridge.is_some_and(|at| w / 5.0 < at && at < 4.0 * w), "{w}: {ridge:?}");
        }
        let others: [fn(f64) -> f64; 4] = [f64::exp, f64::ln, f64::sqrt, |s| (-1e6 * s).exp()];
        assert!(others.iter().all(|f| found(f).is_none()));
    }
}
