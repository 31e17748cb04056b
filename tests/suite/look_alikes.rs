//! Sound formulas that raise the overflow flag, or otherwise look like a breakdown. This program is optimised, so an
//! untaken branch may run. The manual has the guarded closure too, where it is not optimised.

use std::hint::black_box;

use quasiquad::{Error, Integrator, Region, integrate};

use crate::guards::runs::{HALF_LINE, INF, LINE, UNIT, at, right};
use crate::support::assert_near;

#[track_caller]
fn assert_as_computed(f: impl Fn(f64) -> f64, (a, b): (f64, f64), exact: f64) {
    for tolerance in [1e-4, 1e-8, 1e-12] {
        let r = at(tolerance).integrate(&f as &dyn Fn(f64) -> f64, a, b).unwrap();
        assert_near(r.value, exact, r.tolerance);
        assert!(!r.extrapolated);
    }
}

#[test]
fn a_step_whose_exponential_overflows_is_a_step() {
    assert_as_computed(|x| 1.0 / (1.0 + (1e15 * x).exp()), (-1.0, 2.0), 1.0);
    assert_as_computed(|x| (1.0 + x * x) / (1.0 + (1e17 * x).exp()), (-2.0, 1.0), 14.0 / 3.0);
    assert_as_computed(|x| 1.0 / (1.0 + (1e25 * (x * x - 2.0)).exp()), (0.0, 3.0), 2f64.sqrt());
    assert_as_computed(|x| 1.0 / (1.0 + (1.0 / (x - 0.3)).exp()), UNIT, 0.346_826_350_758_984_6);
    let fermi = |x: f64| 1.0 / (1.0 + (1e16 * x).exp());
    assert_as_computed(|x| fermi(x - 0.2) + fermi(x - 0.7), UNIT, 0.9);
}

#[test]
fn a_step_at_zero_is_followed_from_both_sides() {
    right(at(1e-12), |x| 1.0 / (1.0 + (2.2e8 * x).exp()), (-2.266, 0.205), 2.266);
}

#[test]
fn an_overflow_in_a_branch_that_is_not_taken_changes_nothing() {
    let literal = |x: f64| if x < 1.0 { 1.0 - (-50.0 / (1.0 - x)).exp() } else { 0.0 };
    assert_near(integrate(literal, 0.0, 2.0).unwrap().value, 1.0, 1e-8);
    let closed = |x: f64| if x <= 1.0 { -(-5000.0 / (1.0 - x)).exp_m1() } else { 0.0 };
    assert_near(integrate(closed, 0.0, 2.0).unwrap().value, 1.0, 1e-8);
    // Here the branch is sure to run.
    for (end, k) in [(1.0, 50.0), (1.0, 5000.0), (0.7f64.sqrt(), 50.0), (0.7f64.sqrt(), 5000.0)] {
        let guarded = |x: f64| {
            let inside = black_box(1.0 - (-k / (end - x)).exp());
            if x <= end { inside } else { 0.0 }
        };
        assert_as_computed(guarded, (0.0, 2.0), end);
    }
}

#[test]
fn a_result_says_that_it_was_extrapolated_and_an_option_forbids_that() {
    let f = |x: f64| x.cosh().powf(-0.02);
    let whole = libm::tgamma(0.01) / libm::tgamma(0.51) * std::f64::consts::PI.sqrt() / 2.0;
    let beyond = 50.0 * f64::MAX.powf(-0.02);
    let (law, plain) = (at(1e-10), at(1e-10).as_computed());
    for (integrator, exact, extrapolated) in [(&law, whole, true), (&plain, whole - beyond, false)]
    {
        let r = integrator.integrate(f, 0.0, INF).unwrap();
        assert_near(r.value, exact, r.tolerance);
        let strip = Region::new([UNIT, HALF_LINE]);
        let double = integrator.integrate_over(|[_, y]| f(y), &strip).unwrap();
        assert_near(double.value, exact, double.tolerance);
        assert_eq!([r.extrapolated, double.extrapolated], [extrapolated; 2]);
    }
    let ratio = |x: f64| x.exp() / (1.0 + x.exp()) / (1.0 + x * x);
    assert!(law.integrate(ratio, 0.0, INF).unwrap().extrapolated);
    let failure = plain.integrate(ratio, 0.0, INF).unwrap_err();
    assert_matches!(failure.cause(), Error::NonFiniteValue { .. });
    right(plain, |x| (4.0 * x).exp() / (1.0 + (4.0 * x).exp()).powi(2), LINE, 0.25);
}

#[test]
fn where_two_readings_remain_the_error_gives_both() {
    // The zeros from 710.5 on go on where the overflow has ended.
    let end = 1e6f64.sqrt() + 2f64.sqrt();
    let f = |x: f64| if black_box(x) < end { black_box(x).cosh().powf(-1e-9) } else { 0.0 };
    let failure = Integrator::new().integrate(f, 1.0, 1200.0).unwrap_err();
    let Error::Overflow { readings: Some([computed, extrapolated]), .. } = *failure.cause() else {
        panic!("{failure}")
    };
    assert_near(computed, 709.476, 1e-2);
    assert_near(extrapolated, end - 1.0, 1e-2);
    assert!(failure.to_string().contains(&format!("{computed:?}")));
}

#[test]
fn what_only_looks_hard_is_right() {
    right(at(1e-8), |x| x * x.recip().cos(), UNIT, 0.018_117_621_980_605_673);
    right(at(1e-8), |x| x * (2.0 / x).sin(), UNIT, 0.107_735_176_881_294_91);
    right(at(1e-8), |x| x.abs() * (2.0 + x * x).powf(-1.02), LINE, 49.311_635_224_667_96);
    right(at(1e-8), |x| (x * x).exp() * (1.0 + libm::erf(x)), (-4.8, 2.5), 231.474_045_993_360_48);
}
