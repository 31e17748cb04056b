//! Equations with a scale far below their range.

use std::f64::consts::{FRAC_1_PI, PI};

use quasiquad::{IntegralOperator, Nonlinear, Singularity, System, Volterra};

use crate::solutions::error_from;
use crate::support::assert_near;

/// Enough for each of these several times over, so that a stall fails at once.
const BUDGET: usize = 30_000_000;

#[test]
fn a_cluster_of_eigenvalues_is_told_apart() {
    let kernel = |x: f64, t: f64| (-6000.0 * (x - t).abs()).exp();
    let spectrum =
        IntegralOperator::new(kernel, 0.0, 2.0).max_evaluations(BUDGET).spectrum(6).unwrap();
    assert_near(spectrum.values()[0].re, 3.333_333_104_946e-4, 1e-15);
}

#[test]
fn a_determinant_moves_an_open_end_that_cuts_off_some_of_the_kernel() {
    let kernel = |x: f64, t: f64| (-0.1 * (x + 1.0 / x + t + 1.0 / t) / 4.0).exp() / (x + t);
    let operator = IntegralOperator::new(kernel, 0.0, f64::INFINITY).rel_tol(1e-10);
    let found = operator.max_evaluations(BUDGET).determinant(FRAC_1_PI).unwrap();
    assert_near(found.value, 0.367_204_851_334_289, found.error);
}

#[test]
fn a_narrow_delay_is_found_in_every_row() {
    let kernel = |x: f64, t: f64| (-((x - t - 1.0) / 0.001).powi(2)).exp() / (0.001 * PI.sqrt());
    let equation = Volterra::new(kernel, |x| 1.0 - 0.25 * libm::erfc((1.0 - x) / 0.001), 0.0, 10.0);
    assert!(error_from(&equation.lambda(0.5).rel_tol(1e-10).solve().unwrap(), |_| 1.0) <= 1e-10);
}

#[test]
fn a_long_renewal_tightens_its_rows_before_it_gives_up() {
    let renewal = Volterra::new(|x: f64, t: f64| (t - x).exp(), |x| -(-x).exp_m1(), 0.0, 1e5);
    assert!(error_from(&renewal.rel_tol(1e-10).solve().unwrap(), |x| x) <= 1e-10);
}

/// The solution is 1 − E(−Γ(β)x^β), with Mittag-Leffler's function of order β = 0.6.
#[test]
fn a_nonlinear_solution_may_leave_zero_like_a_fractional_power() {
    let exact = |x: f64| {
        let z = -libm::tgamma(0.6) * x.powf(0.6);
        -(1..80).map(|n| z.powi(n) / libm::tgamma(0.6 * f64::from(n) + 1.0)).sum::<f64>()
    };
    let single = Nonlinear::volterra(|_, _, u: f64| 1.0 - u, |_| 0.0, 0.0, 1.0);
    let u = single.singularity(Singularity::Power(0.4)).max_evaluations(BUDGET).solve().unwrap();
    assert!(error_from(&u, exact) <= 1.5e-8 && !u.is_trivial());
    let system = System::volterra(1, 0.0, 1.0).integrand(0, |_, _, u: &[f64]| 1.0 - u[0]);
    let u = system.singularity(Singularity::Power(0.4)).max_evaluations(BUDGET).solve().unwrap();
    assert!(error_from(&u[0], exact) <= 1.5e-8);
}
