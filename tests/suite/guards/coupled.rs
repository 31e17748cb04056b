//! Large equations, systems, derivatives and the first kind.

use num_complex::Complex64;
use quasiquad::{
    Condition, Error, FirstKind, Fredholm, IntegralOperator, IntegroDifferential, Volterra,
};

/// Whether an equation with this band of ones far from the diagonal, and the solution 1 + cos 700x, is solved in good time.
fn solves_band(band: fn(f64) -> (f64, f64)) -> bool {
    let kernel = |x: f64, t: f64| 0.3 * x + f64::from(band(x).0 < t && t < band(x).1);
    let primitive = |t: f64| t.clamp(0.0, 1.0) + (700.0 * t.clamp(0.0, 1.0)).sin() / 700.0;
    let rhs = |x: f64| {
        1.0 + (700.0 * x).cos()
            - 0.3 * x * primitive(1.0)
            - (primitive(band(x).1) - primitive(band(x).0))
    };
    let outcome = Fredholm::new(kernel, rhs, 0.0, 1.0).max_evaluations(30_000_000).solve();
    outcome.is_ok_and(|u| (u.eval(0.5) - 1.0 - 350f64.cos()).abs() <= u.error())
}

#[test]
fn a_ridge_that_cuts_the_corner_of_a_block() {
    assert!(solves_band(|x| (0.9 - x, 0.903 - x)));
}

#[test]
fn a_ridge_that_the_nodes_meet_and_a_survey_does_not() {
    assert!(solves_band(|x| (0.9 - x, 0.9015 - x)));
}

#[test]
fn a_wave_that_dies_down_and_returns() {
    // u = exp(15 sin(x/300) + ix).
    let equation = Volterra::new(
        |_, t: f64| Complex64::new(0.05 * (t / 300.0).cos(), 1.0),
        |_| Complex64::ONE,
        0.0,
        8000.0,
    );
    let exact = Complex64::new(15.0 * 20.42f64.sin(), 6126.0).exp();
    match equation.rel_tol(1e-3).max_unknowns(5000).solve() {
        Ok(u) => assert!((u.eval(6126.0) - exact).norm() <= u.error()),
        Err(failure) => assert_matches!(failure.cause(), Error::BudgetExhausted { .. }),
    }
}

#[test]
fn many_modes_of_a_kernel_made_of_blocks() {
    let blocks = IntegralOperator::new(
        |x: f64, t: f64| if (x < 0.7) == (t < 0.7) { x.min(t) % 0.7 } else { 0.0 },
        0.0,
        1.3,
    );
    assert!(blocks.max_evaluations(1_500_000).rel_tol(1e-6).spectrum(41).is_ok());
}

#[test]
fn a_small_seed_of_fast_growth_under_a_derivative() {
    let equation = IntegroDifferential::volterra(|_, _| 0.0, |_| -900.0, 0.0, 0.5)
        .coefficient(1, |_| 1.0)
        .coefficient(0, |_| -900.0);
    let outcome = equation.condition(Condition::value(0.0, 1.0 + 1e-11)).rel_tol(1e-5).solve();
    assert!(!outcome.is_ok_and(|u| f64::abs(u.eval(0.5)) < 1e100));
}

#[test]
fn a_thin_layer_at_an_outflow() {
    let flow = IntegroDifferential::fredholm(|_, t| 1e-3 * t, |_| 0.0, 0.0, 1.0)
        .coefficient(2, |_| -1e-6)
        .coefficient(1, |_| 1.0);
    assert!(
        flow.condition(Condition::value(0.0, 0.0))
            .condition(Condition::value(1.0, 1.0))
            .max_unknowns(1500)
            .solve()
            .is_ok()
    );
}

#[test]
fn a_root_at_the_start_of_the_first_kind() {
    let u = FirstKind::volterra(|_, _| 1.0, |x: f64| x.powf(1.5) / 1.5, 0.0, 1.0)
        .rel_tol(1e-5)
        .solve()
        .unwrap();
    assert!(u.eval(0.0).abs() <= u.error());
}

#[test]
fn a_far_lower_power_there() {
    let u = FirstKind::volterra(|_, _| 1.0, |x: f64| x.powf(1.04) / 1.04, 0.0, 1.0)
        .rel_tol(1e-2)
        .solve()
        .unwrap();
    assert!(u.eval(0.0).abs() <= u.error());
}

#[test]
fn data_of_the_first_kind_that_do_not_start_from_zero() {
    let failure = FirstKind::volterra(|_, _| 1.0, |_| 1.0, 0.0, 1.0).solve().unwrap_err();
    assert_matches!(failure.cause(), Error::UnboundedSolution { .. });
}

#[test]
fn a_short_pulse_on_a_smooth_right_hand_side_or_coefficient() {
    for center in [0.02, 3.33, 5.0, 7.777, 9.9] {
        let pulse = move |x: f64| 50.0 * f64::from((x - center).abs() < 0.005);
        let rhs = |x: f64| x.cos() + x.sin() + pulse(x);
        let u = Volterra::new(|_, _| -1.0, rhs, 0.0, 10.0).solve().unwrap();
        assert!(
            (u.eval(center) - f64::cos(center) - 50.0 * (-0.005f64).exp()).abs()
                <= u.error() + 1e-12
        );
        let decay = IntegroDifferential::volterra(|_, _| 0.0, |_| 0.0, 0.0, 10.0)
            .coefficient(1, |_| 1.0)
            .coefficient(0, |x| 0.1 + pulse(x));
        let u = decay.condition(Condition::value(0.0, 1.0)).solve().unwrap();
        assert!((u.eval(10.0) - (-1.5f64).exp()).abs() <= u.error() + 1e-12);
    }
}

/// Whether the first kind is refused as singular with the kernel x − 1.4t moved to `c`, where u = 1 is one solution.
fn is_singular_from(c: f64) -> bool {
    let kernel = |x: f64, t: f64| x - 1.4 * t + 0.4 * c;
    let outcome = FirstKind::volterra(kernel, |x| x * (0.3 * x + 0.4 * c), 0.0, 1.0).solve();
    outcome.is_err_and(|failure| matches!(failure.cause(), Error::Singular { .. }))
}

#[test]
fn a_first_kind_kernel_that_changes_sign_from_the_start() {
    assert!(is_singular_from(0.0));
}

#[test]
fn one_that_does_so_from_a_place_inside() {
    assert!(is_singular_from(0.3));
}
