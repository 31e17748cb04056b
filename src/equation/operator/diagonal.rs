//! Kernels whose formula cancels at t = x, as (f(x)g(t) − g(x)f(t))/(x − t) does.

use crate::adaptive::inner_point;
use crate::equation::problem::Problem;
use crate::real::{GOLDEN_SHARE, Order, Real, Scalar, max_modulus, ulp};
use crate::side::{Side, Sides};

/// A formula that cancels gives unlike values at these many spacings of numbers from the diagonal.
const NEAR_SPACINGS: [f64; 3] = [4.0, 61.0, 1021.0];
/// The limit is extrapolated from this many distances, each twice the last. That amplifies noise eightfold.
const POINTS: usize = 8;
/// A better limit must lie within this many errors of the last. Further out, the kernel may be another.
const AGREEMENT: f64 = 8.0;
/// The least of some twenty noisy errors is small by chance, and counts this many times.
const CHANCE: f64 = 8.0;
/// The limits from both sides count if their errors are within this factor.
const ALIKE: f64 = 100.0;

/// Noise is also looked for at this share of the way from 0 to a typical place.
const NEAR_ORIGIN: f64 = 0.003;

/// A polynomial that stands in for a function near the diagonal, on one side.
#[derive(Clone, Copy)]
struct Insert<T, V> {
    /// The function is `values` at this distance, at twice that, and so on. Nearer, it is too noisy.
    reach: T,
    values: [V; POINTS],
    error: T,
}

impl<T: Real, V: Scalar<T>> Insert<T, V> {
    /// By Neville's scheme, with its last correction.
    fn at(&self, distance: T) -> (V, T) {
        let (mut column, mut change, share) = (self.values, T::zero(), distance / self.reach);
        for order in 1..POINTS {
            let before = column[0];
            for k in 0..POINTS - order {
                let (near, far) = (T::from_count(1 << k), T::from_count(1 << (k + order)));
                column[k] =
                    column[k] + (column[k] - column[k + 1]) * ((near - share) / (far - near));
            }
            change = (column[0] - before).size();
        }
        (column[0], change)
    }
}

/// What takes the noise out of a function of t beside `x`.
pub(crate) struct Mended<T, V> {
    x: T,
    inserts: Sides<Insert<T, V>>,
}

impl<T: Real, V: Scalar<T>> Mended<T, V> {
    pub fn new(problem: &Problem<'_, T, V>, f: &dyn Fn(T) -> V, x: T) -> Self {
        let least = T::of(NEAR_SPACINGS[0]) * ulp(x);
        let inserts = Sides::from_fn(|side| {
            let own = room(problem, x, side);
            let found = insert(&|distance| f(x + side.outward::<T>() * distance), least, own);
            // With so little room, 1 − cos(x − t) is zero throughout.
            let is_cramped = own < T::epsilon().sqrt().sqrt() * room(problem, x, side.opposite());
            if is_cramped && found.error.is_zero() {
                Insert { error: T::infinity(), ..found }
            } else {
                found
            }
        });
        Self { x, inserts }
    }

    /// The side whose insert serves on this `side`. One with little room is far worse than the other.
    fn serving(&self, side: Side) -> Side {
        let other = &self.inserts[side.opposite()];
        let floor = T::epsilon() * other.values[0].size();
        if self.inserts[side].error > T::of(ALIKE) * other.error.larger(floor) {
            side.opposite()
        } else {
            side
        }
    }

    /// Replaces those of the function's `values` whose `points` are too near `x`.
    pub fn mend(&self, points: &[T], values: &mut [V]) {
        let reach = self.error_and_reach().1;
        for (value, &t) in
            values.iter_mut().zip(points).filter(|(_, t)| (**t - self.x).abs() < reach)
        {
            let computed = *value;
            *value = self.at(&|_| computed, t).0;
        }
    }

    /// The largest error of a value that is replaced, and the largest distance at which one is. Both are zero if no limit was found.
    pub fn error_and_reach(&self) -> (T, T) {
        let [low, high] = Side::BOTH.map(|side| &self.inserts[self.serving(side)]);
        let error = low.error.larger(high.error);
        if error.is_finite() {
            (error, low.reach.larger(high.reach))
        } else {
            (T::zero(), T::zero())
        }
    }

    /// The value of the function `f` at `t`, and its error. At `x` that is the mean of both limits.
    pub fn at(&self, f: &dyn Fn(T) -> V, t: T) -> (V, T) {
        let from = |side: Side| {
            let (serving, offset) = (self.serving(side), t - self.x);
            let Insert { reach, error, .. } = self.inserts[serving];
            if offset.abs() < reach {
                return (self.inserts[serving].at(offset * serving.outward()).0, error);
            }
            let share = (reach * T::from_count(1 << POINTS) / offset).powi(2);
            (f(t), error * share.smaller(T::one()))
        };
        if t != self.x {
            return from(if t < self.x { Side::Low } else { Side::High });
        }
        let [low, high] = Side::BOTH.map(from);
        ((low.0 + high.0) * T::of(0.5), low.1.larger(high.1))
    }
}

/// The distance from `x` that a look toward this `side` may go.
fn room<T: Real, V: Scalar<T>>(problem: &Problem<'_, T, V>, x: T, side: Side) -> T {
    let way = (side.pick(problem.range.0, problem.range.1) - x).abs();
    if problem.is_volterra && side == Side::High {
        T::zero()
    } else if way.is_finite() {
        way
    } else {
        x.abs().larger(T::one())
    }
}

/// Whether the kernel needs mending, as two typical places show.
pub(crate) fn is_unsound<T: Real, V: Scalar<T>>(problem: &Problem<'_, T, V>) -> bool {
    typical_places(problem)
        .into_iter()
        .any(|x| problem.kernel.at(x, x).size().is_nan() || cancels(problem, x))
}

/// Whether rows need mending too. That takes more evidence, since a narrow peak or a singularity also gives unlike values
/// beside the diagonal. At both typical places the kernel must have a limit, and the values right beside the diagonal must
/// miss it, while the value on the diagonal is either missing or that limit.
pub(crate) fn cancels_on_diagonal<T: Real, V: Scalar<T>>(problem: &Problem<'_, T, V>) -> bool {
    if !(problem.kernel.is_linear() && is_unsound(problem)) {
        return false;
    }
    let (a, b) = problem.range;
    // Any kernel is small beside this, which would add as much to u as u itself.
    let typical = (problem.lambda.modulus() * (b - a)).recip();
    // Far from 0, x − t has so few digits that 1 − exp(t − x) is exact right beside the diagonal.
    let [first, second] = typical_places(problem);
    let origin = T::zero().larger(a).smaller(b);
    let (near_origin, mut is_noisy) = (origin + (first - origin) * T::of(NEAR_ORIGIN), false);
    for x in [first, second, near_origin] {
        let row = |t: T| problem.kernel.at(x, t);
        let mended = Mended::new(problem, &row, x);
        let insert = &mended.inserts[mended.serving(Side::Low)];
        let (limit, size) = (insert.at(T::zero()).0, max_modulus(&insert.values).larger(typical));
        let misses = |value: V| {
            let miss = (value - limit).size();
            miss.is_nan() || miss > (T::of(ALIKE) * insert.error).larger(size * T::epsilon().cbrt())
        };
        let has_limit = insert.error < size * T::epsilon().cbrt();
        if !has_limit || (row(x).finite() && misses(row(x))) {
            return x == near_origin && is_noisy;
        }
        is_noisy |= NEAR_SPACINGS.iter().any(|&spacings| misses(row(x - T::of(spacings) * ulp(x))));
    }
    is_noisy
}

fn typical_places<T: Real, V: Scalar<T>>(problem: &Problem<'_, T, V>) -> [T; 2] {
    let first = inner_point(problem.range.0, problem.range.1);
    [first, inner_point(problem.range.1, first)]
}

/// Whether the kernel's values right beside the diagonal at `x` are noise.
fn cancels<T: Real, V: Scalar<T>>(problem: &Problem<'_, T, V>, x: T) -> bool {
    let side = if room(problem, x, Side::Low) > room(problem, x, Side::High) {
        Side::Low
    } else {
        Side::High
    };
    let step = side.outward::<T>()
        * ulp(x).smaller(room(problem, x, side) / T::of(2.0 * NEAR_SPACINGS[2]));
    let [near, middle, far] =
        NEAR_SPACINGS.map(|spacings| problem.kernel.at(x, x + step * T::of(spacings)));
    let scatter = (near - far).size() + (middle - far).size();
    scatter.is_nan()
        || scatter > T::epsilon().sqrt() * far.size()
        || (far.size().is_zero() && !problem.kernel.at(x, x).size().is_zero())
}

/// Tries inserts from ever further, up to the `room`. The noise falls on the way, until the function's own
/// bends take over.
fn insert<T: Real, V: Scalar<T>>(at: &dyn Fn(T) -> V, least: T, room: T) -> Insert<T, V> {
    // Multiples of the least add to x without rounding. Powers of two would also hide the formula's noise.
    let first = (room * T::epsilon().sqrt() * T::of(1.0 + GOLDEN_SHARE) / least).ceil() * least;
    let first = if first.is_finite() { first.larger(least) } else { room * T::epsilon().sqrt() };
    let distances = std::iter::successors(Some(first), |&distance| Some(distance + distance));
    let samples: Vec<(T, V)> = distances
        .take_while(|&distance| distance < room)
        .map(|distance| (distance, at(distance)))
        .collect();
    let insert = |samples: &[(T, V)]| Insert {
        reach: samples[0].0,
        values: std::array::from_fn(|k| samples[k].1),
        error: T::zero(),
    };
    if samples.len() > POINTS && samples.iter().all(|sample| sample.1.size().is_zero()) {
        return insert(&samples);
    }
    let nothing = V::from_real(T::nan());
    let (mut best, mut limit) =
        (Insert { reach: least, values: [nothing; POINTS], error: T::infinity() }, nothing);
    for window in samples.windows(POINTS + 1).filter(|window| !window[0].1.size().is_zero()) {
        let ((near, change), (far, _)) =
            (insert(window).at(T::zero()), insert(&window[1..]).at(T::zero()));
        let error = (near - far).size() + change;
        if error < best.error {
            if (near - limit).size() > T::of(AGREEMENT) * best.error
                && best.error < far.size() * T::epsilon().sqrt()
            {
                break;
            }
            (best, limit) = (Insert { error, ..insert(window) }, near);
        }
    }
    Insert { error: T::of(CHANCE) * best.error.larger(T::epsilon() * limit.size()), ..best }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::equation::problem::problem_of;

    #[test]
    fn a_limit_is_found_through_one_or_two_orders_of_cancellation() {
        type Formula = fn(f64, f64) -> f64;
        let kernels: [(Formula, f64); 4] = [
            (|x, t| (x.exp() - t.exp()) / (x - t) / x.exp(), 1e-12),
            (|x, t| 2.0 * (1.0 - (x - t).cos()) / (x - t).powi(2), 1e-9),
            (|x, t| (1.0 - (-(x - t).abs()).exp()) / (x - t).abs(), 1e-12),
            (|x, t| (1e3 * (x - t)).sin() / (2e3 * (x - t)) + 0.5, 1e-12),
        ];
        for (kernel, most) in kernels {
            for x in [1e-9, 0.3, 1.0 - 1e-12] {
                let (problem, row) = (problem_of(kernel), |t| kernel(x, t));
                let (value, error) = Mended::new(&problem, &row, x).at(&row, x);
                assert!(
                    (value - 1.0).abs() <= error && error < 10.0 * most,
                    "{x}: {value} ± {error}"
                );
            }
        }
    }

    #[test]
    fn only_noise_beside_the_diagonal_is_cancellation() {
        let cancels = |kernel: fn(f64, f64) -> f64| cancels(&problem_of(kernel), 0.3);
        assert!(
            cancels(|x, t| (x.exp() - t.exp()) / (x - t))
                && cancels(|x, t| (1.0 - (x - t).cos()) / (x - t).powi(2))
        );
        assert!(
            !cancels(|x, t| (x - t).sin() / (x - t)) && !cancels(f64::min) && !cancels(|_, _| 0.0)
        );
    }
}
