//! Whether an equation of the first kind has only one bounded solution.
//!
//! Close to a place c, the kernel has a *profile*: k(c + h, c + hs) is nearly a multiple of one function κ(s).
//! Then (t − c)ᵖ starts a solution without a right-hand side wherever M(p) = ∫₀¹κ(s)sᵖds is zero, and that
//! is bounded if Re p ≥ 0. A kernel that starts as a power of x − t has no such zero. So only the lower
//! limit, the break points and the zeros along the diagonal can have one.

use std::f64::consts::{FRAC_PI_4, TAU};

use num_complex::Complex64;

use super::coefficients::spread;
use super::dips;
use crate::approx::narrowest_at;
use crate::equation::Singularity;
use crate::equation::problem::Problem;
use crate::error::{Error, Result};
use crate::real::{GOLDEN_SHARE, Order, Real, Scalar};
use crate::rule::legendre::gauss_legendre;

/// If the kernel vanishes on the diagonal, it is taken this share of the range below.
const LAG: f64 = 1e-6;
/// A profile is read over at least 10 to this power times the range, or the next at a place that the scan has found.
const FINEST_DECADE: i32 = -8;
const FINEST_FOUND_DECADE: i32 = -4;
/// It is compared at this many places. Two that differ by less than this share are one; noise never is.
const PROFILE_SAMPLES: usize = 8;
const SETTLED_SHARE: f64 = 0.05;
/// One within this share of a power of x − t is that power. Any zero then lies beyond the contour.
const POWER_SHARE: f64 = 1e-5;
/// A profile is followed toward the diagonal to this value of 1 − s, and must be known down to the next.
const LEAST_LAG: f64 = 1e-6;
const NEEDED_LAG: f64 = 1e-3;
/// The quadrature in τ = −ln s: its points on a panel, its widest panel, and its end, where s is 10⁻⁷.
const POINTS: usize = 12;
const WIDEST_PANEL: f64 = 0.5;
const LAST_EDGE: f64 = 16.0;
/// The contour keeps this far to the left of the imaginary axis, so as to take in a zero on it. It follows
/// that up to the height which those panels resolve, in so many steps, and then leaves it at 45°.
const LEFT_MARGIN: f64 = 0.01;
const HEIGHT: f64 = 24.0;
const STEPS: usize = 100;

/// Fails if some bounded function has the integral 0.
pub(crate) fn check_uniqueness<T: Real, V: Scalar<T>>(problem: &Problem<'_, T, V>) -> Result<()> {
    let given = problem.break_points.iter().chain([&problem.range.0]).map(|&c| (c, FINEST_DECADE));
    let found = zeros_of_diagonal(problem).into_iter().map(|c| (c, FINEST_FOUND_DECADE));
    if given.chain(found).any(|(c, decade)| starts_a_second_solution(problem, c, decade)) {
        return Err(Error::Singular { condition: f64::INFINITY });
    }
    Ok(())
}

fn zeros_of_diagonal<T: Real, V: Scalar<T>>(problem: &Problem<'_, T, V>) -> Vec<T> {
    let (a, b) = problem.range;
    let size = |x: T, lag: T| problem.kernel.at(x, (x - lag).larger(a)).modulus();
    let below = (b - a) * T::of(LAG);
    let is_whole = spread(problem.range).take(PROFILE_SAMPLES).all(|x| {
        size(x, T::zero()).is_finite() && size(x, T::zero()) >= size(x, below) * T::of(0.5)
    });
    let lag = if is_whole { T::zero() } else { below };
    dips(&|x| size(x, lag), problem.range)
}

/// Judges by the shortest way from `c`, down to the `finest` decade, over which the profile has settled.
fn starts_a_second_solution<T: Real, V: Scalar<T>>(
    problem: &Problem<'_, T, V>,
    c: T,
    finest: i32,
) -> bool {
    let (a, b) = problem.range;
    let ways = (finest..0).map(|decade| (b - a) * T::of(10f64.powi(decade)));
    let mut profiles = ways
        .filter(|&way| way > narrowest_at(c) && c + way <= b)
        .map(|way| Profile::new(problem, c, way));
    let Some(mut near) = profiles.next() else { return false };
    for far in profiles {
        if distance(&near.samples, &far.samples) < SETTLED_SHARE {
            if near.is_a_convolution() {
                return false;
            } else if let Some(lag) = near.least_shared_lag(&far) {
                return near.has_a_zero(lag) && far.has_a_zero(lag);
            }
        }
        near = far;
    }
    false
}

struct Profile<'p, 'a, T, V> {
    problem: &'p Problem<'a, T, V>,
    start: T,
    way: T,
    /// κ at the places of [`sample_lag`].
    samples: Vec<Complex64>,
}

/// 1 − s for sample `k`.
fn sample_lag(k: usize) -> f64 {
    (k as f64 + GOLDEN_SHARE) / PROFILE_SAMPLES as f64
}

/// How far two sets of samples differ, beyond a factor. It is infinite if either is no set of numbers.
fn distance(first: &[Complex64], second: &[Complex64]) -> f64 {
    let top = (0..first.len()).max_by(|&i, &j| first[i].norm().total_cmp(&first[j].norm()));
    let top = top.unwrap_or(0);
    let gaps =
        first.iter().zip(second).map(|(p, q)| (p.fdiv(first[top]) - q.fdiv(second[top])).norm());
    gaps.fold(0.0, |most, gap| if gap.is_nan() { f64::INFINITY } else { most.max(gap) })
}

impl<'p, 'a, T: Real, V: Scalar<T>> Profile<'p, 'a, T, V> {
    fn new(problem: &'p Problem<'a, T, V>, start: T, way: T) -> Self {
        let mut profile = Self { problem, start, way, samples: Vec::new() };
        profile.samples = (0..PROFILE_SAMPLES).map(|k| profile.at(sample_lag(k))).collect();
        profile
    }

    /// κ(1 − `lag`), without the singular factor.
    fn at(&self, lag: f64) -> Complex64 {
        let (x, t) = (self.start + self.way, self.start + self.way * T::of(1.0 - lag));
        let value = self.problem.kernel.at(x, t).to_complex();
        Complex64::new(value.re.as_f64(), value.im.as_f64())
    }

    fn is_a_convolution(&self) -> bool {
        let last = PROFILE_SAMPLES - 1;
        let power = (self.samples[last].norm() / self.samples[0].norm()).ln()
            / (sample_lag(last) / sample_lag(0)).ln();
        let law = Vec::from_iter((0..=last).map(|k| sample_lag(k).powf(power).into()));
        distance(&self.samples, &law) < POWER_SHARE
    }

    /// How near the diagonal it agrees with a `far` one, if that is near enough. A formula may cancel beyond that.
    fn least_shared_lag(&self, far: &Self) -> Option<f64> {
        let ratio = |lag: f64| self.at(lag).fdiv(far.at(lag));
        let lags = std::iter::successors(Some(sample_lag(0)), |lag| Some(0.5 * lag));
        let agrees = |lag: f64| (ratio(lag) / ratio(sample_lag(0)) - 1.0).norm() < SETTLED_SHARE;
        let least = lags.take_while(|&lag| lag >= LEAST_LAG && agrees(lag)).last()?;
        (least < NEEDED_LAG).then_some(least)
    }

    /// Whether M(p) winds around 0 along the contour. The `first` panel ends where κ can be trusted.
    fn has_a_zero(&self, first: f64) -> bool {
        let masses = self.masses(first);
        let phase = |p: Complex64| {
            masses.iter().map(|&(tau, mass)| mass * (-p * tau).exp()).sum::<Complex64>().arg()
        };
        // Beyond this, the first panel would count.
        let phases = Vec::from_iter(contour(SETTLED_SHARE / first).into_iter().map(phase));
        let turn = |pair: &[f64]| ((pair[1] - pair[0]) / TAU).round();
        phases.windows(2).map(turn).sum::<f64>() > 0.0
    }

    /// Places τ and masses, for M(p) = Σ mass·e^(−pτ). The `first` panel is one mass.
    fn masses(&self, first: f64) -> Vec<(f64, Complex64)> {
        let mass = |tau: f64, weight: f64| {
            let lag = -(-tau).exp_m1();
            let factor = self.problem.factor.map_or(T::one(), |own| own.at(self.way * T::of(lag)));
            (tau, self.at(lag) * (factor.as_f64() * weight * (1.0 - lag)))
        };
        let order = match self.problem.factor {
            Some(Singularity::Power(alpha)) => 1.0 - alpha.as_f64(),
            _ => 1.0,
        };
        let (nodes, weights) = gauss_legendre::<f64>(POINTS);
        let (mut masses, mut edge) = (vec![mass(first, first / order)], first);
        while edge < LAST_EDGE {
            let half = 0.5 * edge.min(WIDEST_PANEL);
            masses.extend(
                nodes.iter().zip(&weights).map(|(s, w)| mass(edge + half * (1.0 + s), half * w)),
            );
            edge += 2.0 * half;
        }
        masses.retain(|pair| pair.1.is_finite());
        masses
    }
}

/// A closed path that goes clockwise around most of the right half-plane, out to about this `radius`.
fn contour(radius: f64) -> Vec<Complex64> {
    let shares = || (0..STEPS).map(|k| k as f64 / STEPS as f64);
    let up = shares().map(|share| Complex64::new(-LEFT_MARGIN, HEIGHT * share * share));
    let out = shares().map(|share| {
        Complex64::new(0.0, HEIGHT) + Complex64::from_polar(radius.powf(share), FRAC_PI_4)
    });
    let back = shares()
        .step_by(PROFILE_SAMPLES)
        .map(|share| Complex64::from_polar(radius + HEIGHT, FRAC_PI_4 * (1.0 - share)));
    let upper = Vec::from_iter(up.chain(out).chain(back));
    upper.iter().copied().chain(upper.iter().rev().map(Complex64::conj)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::equation::problem::problem_of;

    fn is_unique(kernel: impl Fn(f64, f64) -> f64 + Send + Sync + 'static) -> bool {
        check_uniqueness(&problem_of(kernel)).is_ok()
    }

    #[test]
    fn x_minus_ct_has_a_second_solution_for_c_above_1_and_up_to_2() {
        // M(p) is zero at p = (2 − c)/(c − 1).
        for c in [-3.0, 0.0, 0.999, 1.0, 1.001, 1.4, 2.0, 2.1, 9.0] {
            let expected = c <= 1.0 || c > 2.0;
            assert_eq!(is_unique(move |x, t| x - c * t), expected, "{c}");
            assert_eq!(is_unique(move |x, t| (x - 0.3) - c * (t - 0.3)), expected, "{c}");
        }
    }

    #[test]
    fn complex_zeros_jumps_and_a_vanishing_diagonal_count_too() {
        // M(p) is a multiple of (p − 1)² + 4.
        assert!(!is_unique(|x, t| 4.0 * x * x - 13.0 * x * t + 10.0 * t * t));
        assert!(!is_unique(|x, t| if 2.0 * t < x { -3.0 } else { 1.0 }));
        assert!(is_unique(|x, t| if 2.0 * t < x { -0.5 } else { 1.0 }));
        assert!(!is_unique(|x, t| (x - t) * (x - 1.7 * t + 0.35)));
    }

    #[test]
    fn waves_cancellation_and_a_factor_in_one_variable_do_no_harm() {
        assert!(is_unique(|x, t| (1e5 * (x - t)).sin()) && is_unique(|x, t| 1.0 - (x - t).cos()));
        assert!(is_unique(|x, t| (1.0 - (x - t).cos()) * (x + t)));
        assert!(is_unique(|x, _| (20.0 * x).cos()) && is_unique(|_, t| (t - 0.5).powi(2)));
    }
}
