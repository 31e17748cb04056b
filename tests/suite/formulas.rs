//! Formulas as people type them: with parts that overflow, differences that cancel, and pulses.

use std::f64::consts::{FRAC_PI_2, PI};

use libm::{j0, tgamma, y0};
use quasiquad::{Complex, Error, Integrator, integrate};

use crate::support::assert_near;

const INF: f64 = f64::INFINITY;

#[track_caller]
fn assert_right(f: fn(f64) -> f64, a: f64, b: f64, value: f64) {
    let r = integrate(f, a, b).unwrap();
    assert_near(r.value, value, r.tolerance);
}

fn cause(f: fn(f64) -> f64, a: f64, b: f64) -> Error {
    integrate(f, a, b).unwrap_err().into()
}

#[test]
fn overflow_is_bridged_and_a_written_cut_off_is_kept() {
    assert_right(|x| x.powi(50) / (1.0 + x).powi(52), 0.0, INF, 1.0 / 51.0);
    assert_right(|x| x.powi(120) * (-x).exp(), 0.0, INF, tgamma(121.0));
    assert_right(
        |x| x.powi(4) * x.exp() / (x.exp() - 1.0).powi(2),
        0.0,
        700.0,
        4.0 * PI.powi(4) / 15.0,
    );
    assert_right(
        |x| (711.0 * x).cosh().powf(-0.01),
        0.0,
        INF,
        tgamma(0.005) / tgamma(0.505) * PI.sqrt() / 1422.0,
    );
    assert_right(|x| if x < 1e6 { 1.0 / (x * x) } else { 0.0 }, 1.0, INF, 1.0 - 1e-6);
    assert_matches!(
        cause(|x| x.powi(9) / (1.0 + x.powi(10)), 0.0, INF),
        Error::Divergent { x: INF, .. }
    );
}

#[test]
fn cancellation_is_bridged() {
    assert_right(|x| 2.0 * x * (1.0 - (-x.powi(-3)).exp()), 0.0, INF, tgamma(1.0 / 3.0));
    assert_right(|x| 1.0 / x - (1.0 + 1.0 / x).ln(), 1.0, INF, 4f64.ln() - 1.0);
    assert_right(|x| (1.0 - x.cos()) / (x * x), 0.0, INF, FRAC_PI_2);
    let turning = Integrator::new().rel_tol(1e-12).integrate(
        |x: f64| (0.09 - x * x).sqrt().recip(),
        -0.3,
        0.3,
    );
    assert_near(turning.unwrap().value, PI, 1e-12 * PI);
}

#[test]
fn a_breakdown_that_matters_is_named_with_its_place() {
    assert_matches!(
        cause(|x| x.powi(150) * (-x).exp(), 0.0, INF),
        Error::Overflow { x: 113.0..114.0, .. }
    );
    assert_matches!(
        cause(|x| x.powi(14) * (1.0 - (1.0 - (-x).exp())), 0.0, INF),
        Error::Cancellation { x: 25.0..37.0, .. }
    );
}

#[test]
fn waves_that_change_their_pace_or_have_a_branch_point_converge() {
    assert_right(|x| (x * x).sin(), 0.0, INF, (PI / 8.0).sqrt());
    assert_right(|x| x.sqrt().sin() / x.powf(0.75), 0.0, INF, (2.0 * PI).sqrt());
    assert_right(
        |x| x.cos() / (x * x - 1.0).abs().sqrt(),
        0.0,
        INF,
        FRAC_PI_2 * (j0(1.0) - y0(1.0)),
    );
}

#[test]
fn a_wave_may_go_on_at_both_ends() {
    assert_right(|x| (x + 1.0 / x).sin() / x, 0.0, INF, PI * j0(2.0));
}

#[test]
fn a_formula_with_few_digits_anywhere_is_refused() {
    let gamma = |v: f64| 1.0 / (1.0 - (v / 299_792_458.0).powi(2)).sqrt();
    for f in [&(|v| gamma(v) - 1.0) as &dyn Fn(f64) -> f64, &|v| v * (gamma(v) - 1.0), &|v| {
        1.0 - (v * 1e-8).cos()
    }] {
        assert_matches!(integrate(f, 0.0, 10.0).unwrap_err().cause(), Error::Cancellation { .. });
    }
    assert_right(|x| 1e-19 * x.floor(), 0.0, 10.0, 45e-19);
}

#[test]
fn zeros_beside_an_overflow_are_no_answer() {
    assert_matches!(
        cause(|x| x.powi(300) * (-x).exp() / tgamma(301.0), 0.0, INF),
        Error::Overflow { .. }
    );
    assert_matches!(
        cause(|x| 200f64.powf(x) * (-200f64).exp() / tgamma(x + 1.0), 0.0, INF),
        Error::Overflow { .. }
    );
    assert!(integrate(|x: f64| x * x * (-x - 1e5).exp(), 0.0, INF).unwrap().all_zero);
}

#[test]
fn a_tail_that_rises_again_is_no_answer() {
    assert_matches!(
        cause(|x| (-x * x + 1e-4 * x.powi(4)).exp(), 0.0, INF),
        Error::Divergent { .. }
    );
    assert_matches!(
        cause(|x| (-x * x + 1e-6 * x.powi(3)).exp(), -INF, INF),
        Error::Divergent { .. }
    );
    assert_matches!(
        cause(|x| (1e-3 * x).exp() * (-x.sqrt()).exp(), 0.0, INF),
        Error::Divergent { .. } | Error::Overflow { .. }
    );
}

#[test]
#[allow(clippy::approx_constant, reason = "the amplitude is meant to fall short of π")]
fn a_pendulum_near_the_top_has_its_period() {
    let r = Integrator::new().rel_tol(1e-4).integrate(
        |x: f64| (x.cos() - 3.14f64.cos()).sqrt().recip(),
        0.0,
        3.14,
    );
    assert_near(r.unwrap().value, 12.051_640_3, 1e-3);
}

#[test]
fn every_pulse_of_a_train_is_found() {
    assert_right(|x| f64::from(x.fract() < 0.1), 0.0, 50.0, 5.0);
}

#[test]
fn one_missing_value_is_isolated_wherever_it_falls() {
    for missing in 0..23 {
        let mut calls = 0..;
        let mut hole = f64::NAN;
        let f = |x: f64| {
            hole = if calls.next() == Some(missing) { x } else { hole };
            if x == hole { f64::NAN } else { x.exp() }
        };
        assert_near(integrate(f, 0.0, 1.0).unwrap().value, 1f64.exp_m1(), 1e-8);
    }
}

#[test]
fn other_types_overflow_in_their_own_places() {
    let r = Integrator::new().rel_tol(1e-4f32).integrate(
        |x| x.powi(8) / (1.0 + x).powi(10),
        0.0,
        f32::INFINITY,
    );
    assert_near(r.unwrap().value, 1.0 / 9.0, 1e-4 / 9.0);
    let r =
        integrate(|x: f64| Complex::new(1.0, -2.0) * (x.powi(50) / (1.0 + x).powi(52)), 0.0, INF)
            .unwrap();
    assert_near((r.value - Complex::new(1.0, -2.0) / 51.0).norm(), 0.0, r.tolerance);
}
