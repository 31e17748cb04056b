use std::f64::consts::{E, PI};

use ndarray::array;
use quasiquad::{Complex, Error, Integrator, Real, TryError, integrate};

use crate::catalogue::integrals::{TOLERANCES, Verdict};
use crate::support::*;

const INF: f64 = f64::INFINITY;

type Function<T> = fn(T) -> T;

fn verdict(f: &dyn Fn(f64) -> f64, (a, b): (f64, f64), value: f64, tolerance: f64) -> Verdict {
    match Integrator::new().rel_tol(tolerance).integrate(f, a, b) {
        Ok(r) if (r.value - value).abs() <= tolerance * value.abs() => Verdict::Right,
        Ok(_) => Verdict::Wrong,
        Err(_) => Verdict::Flagged,
    }
}

#[track_caller]
fn assert_right(f: impl Fn(f64) -> f64, a: f64, b: f64, value: f64) {
    for tolerance in [1e-4, 1e-10] {
        let r = Integrator::new()
            .rel_tol(tolerance)
            .integrate(&f as &dyn Fn(f64) -> f64, a, b)
            .unwrap();
        assert_near(r.value, value, tolerance * value.abs());
        assert_near(r.value, value, r.error + epsilons::<f64>(4.0) * value.abs());
    }
}

fn cause(f: impl FnMut(f64) -> f64, a: f64, b: f64) -> Error {
    integrate(f, a, b).unwrap_err().into()
}

#[test]
fn every_precision_reaches_its_own_limit() {
    fn body<T: Real>() {
        let (one, integrator) = (T::one(), Integrator::new().rel_tol(epsilons::<T>(500.0)));
        let cases: [(Function<T>, T, T); 5] = [
            (T::exp, one, one.exp_m1()),
            (|x| (T::one() + x * x).recip(), T::infinity(), T::FRAC_PI_2()),
            (|x| (-x * x).exp(), T::infinity(), T::PI().sqrt() * T::of(0.5)),
            (T::ln, one, -one),
            (|x| (x - T::of(0.25)).abs(), one, T::of(0.3125)),
        ];
        for (f, b, value) in cases {
            assert_near(
                integrator.integrate(f, T::zero(), b).unwrap().value / value,
                one,
                epsilons(500.0),
            );
            assert_near(
                integrate(f, T::zero(), b).unwrap().value / value,
                one,
                T::epsilon().sqrt(),
            );
        }
    }
    in_every_precision!(body);
}

#[test]
fn mass_is_found_at_any_place_and_scale() {
    for unit in [1e-200, 1e-9, 1.0, 1e9, 1e200] {
        assert_right(|x| (-x / unit).exp(), 0.0, INF, unit);
        assert_right(|x| 1.0 / (1.0 + (x / unit).powi(2)), -INF, INF, PI * unit);
        assert_right(|x| (-(x / unit).powi(2)).exp(), -3e7 * unit, 1e9 * unit, PI.sqrt() * unit);
    }
    assert_right(
        |x| (-(x + 1e5).powi(2)).exp() + (-(x - 1e5).powi(2)).exp(),
        -INF,
        INF,
        2.0 * PI.sqrt(),
    );
    assert_right(|x| (-x * x).exp() + (-(x - 40.0).powi(2)).exp(), -INF, INF, 2.0 * PI.sqrt());
    assert_right(|x| (1e6 - x).exp(), 1e6, INF, 1.0);
    assert_right(|x| (-x * x).exp(), -1e308, 1e308, PI.sqrt());
}

#[test]
fn a_zero_integrand_is_searched_and_reported() {
    let r = integrate(|_| 0.0, 0.0, 1.0).unwrap();
    assert!(r.value == 0.0 && r.all_zero && r.evaluations > 10_000);
    assert!(!integrate(|x: f64| x, -1.0, 1.0).unwrap().all_zero);
    let pulse = |x: f64| f64::from((x - 0.3).abs() < 1e-9);
    assert!(integrate(pulse, 0.0, 1.0).unwrap().all_zero);
    assert_near(
        Integrator::new()
            .rel_tol(1e-6)
            .break_points([0.3])
            .integrate(pulse, 0.0, 1.0)
            .unwrap()
            .value,
        2e-9,
        2e-15,
    );
}

#[test]
fn features_beside_a_bisection_point_or_an_end_are_seen() {
    for at in [0.5, 0.5 + 1e-4, 0.25 - 1e-7, 1e-4, 1.0 - 1e-3] {
        assert_right(|x| (x - at).abs(), 0.0, 1.0, (at * at + (1.0 - at) * (1.0 - at)) / 2.0);
        assert_right(|x| if x < at { 1.0 } else { 2.0 }, 0.0, 1.0, 2.0 - at);
    }
}

#[test]
fn divergence_is_reported_with_its_place() {
    assert_matches!(cause(f64::recip, 0.0, 1.0), Error::Divergent { x: 0.0, .. });
    assert_matches!(cause(f64::recip, -1.0, 1.0), Error::Divergent { x: 0.0, .. });
    assert_matches!(cause(|x| 1.0 / (x - 0.3).powi(2), 0.0, 1.0), Error::Divergent { x: 0.3, .. });
    assert_matches!(cause(f64::tan, 0.0, 2.0), Error::Divergent { .. });
    assert_matches!(cause(|x| (1.0 - x).powf(-1.001), 0.0, 1.0), Error::Divergent { x: 1.0, .. });
    for f in [f64::recip, f64::exp, |_| 1.0, |x: f64| 1.0 / (x * x.ln())] {
        assert_matches!(cause(f, 2.0, INF), Error::Divergent { x: INF, .. });
    }
    assert!(integrate(f64::sin, 0.0, INF).is_err());
    assert!(integrate(|x: f64| x / (1.0 + x * x), -INF, INF).is_err());
}

#[test]
fn slow_convergence_is_right_or_flagged() {
    assert_right(|x| x.powf(-0.99), 0.0, 1.0, 100.0);
    assert_right(|x| x.powf(-1.01), 1.0, INF, 100.0);
    assert_right(|x| (x.sin() / x).powi(2), -INF, INF, PI);
    assert_right(|x| x.sin() / x.sqrt(), 0.0, INF, (PI / 2.0).sqrt());
    for tolerance in TOLERANCES {
        assert_ne!(
            verdict(&|x| 1.0 / (x * x.ln().powi(2)), (E, INF), 1.0, tolerance),
            Verdict::Wrong
        );
    }
}

#[test]
fn isolated_holes_are_passed_and_stretches_are_errors() {
    assert_right(|x| x.sin() / x, -1.0, 1.0, 1.892_166_140_734_366);
    assert_right(|x| (1.0 - x.cos()) / (x * x), 0.0, 1.0, 0.486_385_376_235_322_7);
    assert_right(|x| (4.0 * x).exp() / (1.0 + (4.0 * x).exp()).powi(2), -INF, INF, 0.25);
    assert_matches!(
        cause(|x| (x - 0.001).sqrt(), 0.0, 1.0),
        Error::NonFiniteValue { x: 0.0..0.001, .. }
    );
    assert_matches!(
        cause(|x| ((x - 0.5).abs() - 0.01).sqrt(), 0.0, 1.0),
        Error::NonFiniteValue { x: 0.49..0.51, .. }
    );
    assert_matches!(
        cause(|x| (100.0 - x).sqrt() / (1.0 + x * x), 0.0, INF),
        Error::NonFiniteValue { x: 100.0.., .. }
    );
}

#[test]
fn a_vanishing_integral_stops_at_the_floor_or_fails_promptly() {
    let r = integrate(f64::cos, 0.0, PI).unwrap();
    assert!(r.value.abs() <= r.error && r.error <= r.tolerance && r.tolerance < 1e-13);
    let failure = Integrator::new().rel_tol(1e-8).integrate(f64::cos, 0.0, PI).unwrap_err();
    assert_matches!(failure.cause(), Error::ToleranceUnreachable { .. });
    assert!(failure.best().unwrap().evaluations < 200);
    assert!(Integrator::new().abs_tol(1e-12).integrate(f64::cos, 0.0, PI).is_ok());
}

#[test]
fn noise_and_budgets_end_with_the_best_attempt() {
    let noisy = |x: f64| f64::from(x.exp() as f32);
    assert!(Integrator::new().rel_tol(1e-5).integrate(noisy, 0.0, 1.0).unwrap().evaluations < 200);
    let failure = Integrator::new().rel_tol(1e-12).integrate(noisy, 0.0, 1.0).unwrap_err();
    assert!(failure.best().unwrap().evaluations < 50_000, "{failure:?}");

    let failure = Integrator::new()
        .max_evaluations(100)
        .integrate(|x: f64| (300.0 * x).sin(), 0.0, 1.0)
        .unwrap_err();
    assert_matches!(failure.cause(), Error::BudgetExhausted { limit: 100, .. });
    assert!(failure.best().unwrap().evaluations <= 100);
}

#[test]
fn limits_and_options_are_checked() {
    assert_right(|x| (-x).exp(), INF, 0.0, -1.0);
    assert_eq!(integrate(f64::recip, 0.0, 0.0).map(|r| (r.value, r.evaluations)), Ok((0.0, 0)));
    assert_matches!(cause(f64::exp, f64::NAN, 1.0), Error::InvalidRange { .. });
    let run =
        |integrator: Integrator| Error::from(integrator.integrate(f64::exp, 0.0, 1.0).unwrap_err());
    assert_matches!(run(Integrator::new().rel_tol(0.0)), Error::InvalidArgument { .. });
    assert_matches!(run(Integrator::new().abs_tol(-1.0)), Error::InvalidArgument { .. });
    assert_matches!(run(Integrator::new().break_points([2.0])), Error::OutsideRange { .. });
}

#[test]
fn limits_and_break_points_are_not_sampled() {
    let f = |x: f64| {
        assert!(0.0 < x && x < 2.0 && x != 1.0);
        (x * (2.0 - x)).sqrt().recip() + (x - 1.0).abs().ln()
    };
    assert_near(
        Integrator::new().break_points([1.0]).integrate(f, 0.0, 2.0).unwrap().value,
        PI - 2.0,
        1e-8,
    );
}

#[test]
fn limits_are_not_sampled_on_a_range_of_few_numbers() {
    for count in [3.0, 4.0, 5.0, 40.0, 1000.0] {
        let b = 1.0 + count * f64::EPSILON;
        let inside = |x: f64| {
            assert!(1.0 < x && x < b, "{x} of {count}");
            x
        };
        assert_near(integrate(inside, 1.0, b).unwrap().value / (b - 1.0), 1.0, 1e-12);
        for tolerance in [1e-2, 1e-6] {
            let singular = |x: f64| (inside(x) - 1.0).powf(-0.5);
            assert_ne!(
                verdict(&singular, (1.0, b), 2.0 * (b - 1.0).sqrt(), tolerance),
                Verdict::Wrong,
                "{count}"
            );
        }
    }
}

#[test]
fn values_may_be_complex_or_arrays() {
    let r = integrate(|x: f64| Complex::cis(x) * (-x).exp(), 0.0, INF).unwrap();
    assert_near((r.value - Complex::new(0.5, 0.5)).norm(), 0.0, r.error);
    let r = integrate(|x: f64| [x.powf(-0.99), 0.0, f64::from(x > 0.3)], 0.0, 1.0).unwrap();
    r.value
        .iter()
        .zip([100.0, 0.0, 0.7])
        .for_each(|(&found, expected)| assert_near(found, expected, r.error));
    let r = integrate(|x: f64| array![[1.0, x], [x * x, x.ln()]], 1.0, 0.0).unwrap();
    assert_near((r.value + array![[1.0, 0.5], [1.0 / 3.0, -1.0]]).abs().sum(), 0.0, r.error);
    assert_eq!(integrate(|_| vec![1.0; 3], 2.0, 2.0).unwrap().value, [0.0; 3]);
    let ragged = integrate(|x: f64| vec![x; 1 + usize::from(x > 0.5)], 0.0, 1.0).unwrap_err();
    assert_matches!(ragged.cause(), Error::LengthMismatch { .. });
}

#[test]
fn calls_nest_and_pass_their_errors_out() {
    let inner = |y: f64| integrate(|x: f64| 1.0 / (x + y), 0.0, 1.0).map(|r| r.value);
    assert_near(Integrator::new().try_integrate(inner, 0.0, 1.0).unwrap().value, 4f64.ln(), 2e-8);
    let mut calls = 0;
    let failing = |x: f64| {
        calls += usize::from(calls > 0 || x > 0.5);
        if x > 0.5 { Err("too far") } else { Ok(x) }
    };
    assert_eq!(
        Integrator::new().try_integrate(failing, 0.0, 1.0),
        Err(TryError::Integrand("too far"))
    );
    assert_eq!(calls, 1);
}

#[test]
fn a_pulse_on_a_level_background_is_found() {
    for k in 0..100 {
        let center = 0.02 + 0.0096 * f64::from(k);
        assert_right(|x| 1.0 + f64::from((x - center).abs() < 0.005), 0.0, 1.0, 1.01);
    }
}

#[test]
fn a_density_that_swings_for_ever_has_no_integral() {
    for (rate, phase) in [(1.0, 0.0), (1.0, 1.0), (0.3, 2.0), (0.05, 0.0), (4.0, 0.5)] {
        let f = |x: f64| (rate * x.ln() + phase).cos() / x;
        assert!(
            integrate(f, 0.0, 1.0).is_err() && integrate(f, 1.0, f64::INFINITY).is_err(),
            "{rate} {phase}"
        );
    }
}

#[test]
fn a_formula_that_cancels_to_zero_or_infinity_is_followed_past_its_rounding() {
    let inf = f64::INFINITY;
    let cases: [(Function<f64>, f64, f64, f64); 8] = [
        (|x| x.powf(0.1) / (x.exp() - 1.0), 0.0, inf, 10.069_523_195_747_193),
        (|x| (1.0 + x).ln() / x.powf(1.9), 0.0, inf, PI / (0.9 * (0.9 * PI).sin())),
        (|x| 1.0 - (1.0 - x.powf(-1.5)).powi(2), 1.0, inf, 3.5),
        (|x| (1.0 + 1.0 / (x * x)).ln(), 0.0, inf, PI),
        (|x| x.sqrt() / (x.exp() - 1.0), 0.0, inf, 2.315_157_373_394_117),
        (|x| 1.0 / (x.exp() - 1.0).sqrt(), 0.0, inf, PI),
        (|x| (1.0 + x.cos()).ln(), 0.0, PI, -PI * 2f64.ln()),
        (|x| (1.0 - x.cos()).ln(), 0.0, PI, -PI * 2f64.ln()),
    ];
    for (k, (f, a, b, value)) in cases.into_iter().enumerate() {
        for tolerance in [1e-3, 1e-6, 1e-8, 1e-9, 1e-10, 1e-12] {
            match Integrator::new().rel_tol(tolerance).integrate(f, a, b) {
                Ok(r) => assert!(
                    (r.value / value - 1.0).abs() <= tolerance,
                    "{k} at {tolerance}: {}",
                    r.value
                ),
                Err(failure) => assert!(tolerance < 1e-6, "{k} at {tolerance}: {failure}"),
            }
        }
    }
    // True cut-offs, gaps and poles are not taken for rounding.
    assert_right(
        |x| if x > 1e-12 { x.powf(-0.9) } else { 0.0 },
        0.0,
        1.0,
        10.0 * (1.0 - 1e-12f64.powf(0.1)),
    );
    assert_right(|x| if x < 1e8 { x.powf(-1.5) } else { 0.0 }, 1.0, inf, 2.0 - 2e-4);
    assert!(integrate(|x: f64| 1.0 / (x - 1e-12).sqrt(), 0.0, 1.0).is_err());
    assert!(integrate(|x: f64| 1.0 / (x.exp() - 1.0), 0.0, 1.0).is_err());
    assert!(integrate(|x: f64| (1.0 + x).ln() / (x * x), 0.0, 1.0).is_err());
    assert!(integrate(|x: f64| (1.0 + 1.0 / x).ln(), 1.0, inf).is_err());
}

#[test]
fn an_inner_failure_converts_to_its_cause() {
    let outer = Integrator::new().try_integrate(
        |_| integrate(f64::recip, 0.0, 1.0).map(|r| r.value),
        0.0,
        1.0,
    );
    assert!(matches!(Error::from(outer.unwrap_err()), Error::Divergent { .. }));
}
