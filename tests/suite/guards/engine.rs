//! What every type of equation gets from the engine that they share.

use std::f64::consts::PI;

use quasiquad::{
    Condition, Error, FirstKind, Fredholm, IntegroDifferential, Singularity, System, Volterra,
};

use crate::support::assert_near;
use crate::trials::{Grade, assert_grades, coupled};

/// A hopeless problem must be refused for its own cause, before this many calls to the kernel.
const FEW_CALLS: usize = 20_000_000;

#[test]
fn a_system_of_one_component_is_the_scalar_equation() {
    // u = f + ½∫f/(1 − ½), and ∫f = ⅔.
    let sides: [fn(f64) -> f64; 2] = [|x| (1.0 - x).sqrt(), f64::sqrt];
    for f in sides {
        let scalar = Fredholm::new(|_, _| 0.5, f, 0.0, 1.0).solve().unwrap();
        let system =
            System::fredholm(1, 0.0, 1.0).kernel(0, 0, |_, _| 0.5).rhs(0, f).solve().unwrap();
        for (x, u) in [0.0, 0.4, 1.0].into_iter().flat_map(|x| [(x, &scalar), (x, &system[0])]) {
            assert_near(u.eval(x), f(x) + 2.0 / 3.0, u.error());
        }
    }
}

#[test]
fn a_strip_of_a_thousandth_of_the_range_is_met_in_either_variable() {
    let width = 1.5e-4;
    for place in (1..12).map(|k| 0.0813 * f64::from(k)) {
        let strip = move |s: f64| (-((s - place) / width).powi(2)).exp();
        let area = width * PI.sqrt();
        let u = Fredholm::new(|_, t| 0.3 + strip(t), |_| 1.0, 0.0, 1.0).solve().unwrap();
        assert_near(u.eval(0.5), 1.0 / (0.7 - area), u.error());
        let u = Fredholm::new(|x, _| 0.3 + strip(x), |_| 1.0, 0.0, 1.0).solve().unwrap();
        assert_near(u.eval(place), 1.0 + 1.3 / (0.7 - area), u.error());
    }
}

#[test]
fn cancelling_diagonals_stiff_systems_and_tiny_components_are_right() {
    let ids = ["double-layer-2", "fp-line-1-0.25", "robertson", "tiny-component-200"];
    let chosen = coupled::from_peers()
        .into_iter()
        .filter(|trial| ids.contains(&trial.case.as_str()) && trial.tolerance == 1e-6);
    assert_grades(chosen, &[Grade::Right]);
}

#[test]
fn a_component_whose_square_underflows_is_solved_for() {
    let u = System::<f32>::fredholm(2, 0.0, 1.0)
        .kernel(0, 0, |_, _| 0.5)
        .kernel(1, 0, |_, _| 1e-24)
        .rhs(0, |_| 1.0)
        .solve()
        .unwrap();
    assert_near(u[1].eval(0.5), 2e-24, u[1].error());
    assert!(u[1].error() < 1e-26);
}

#[test]
fn a_turning_point_has_its_thin_layer() {
    // εu″ + xu′ = 0, so u = erf(x/√(2ε)).
    let u = IntegroDifferential::fredholm(|_, _| 0.0, |_| 0.0, -1.0, 1.0)
        .coefficient(2, |_| 1e-6)
        .coefficient(1, |x| x)
        .condition(Condition::value(-1.0, -1.0))
        .condition(Condition::value(1.0, 1.0))
        .rel_tol(1e-6)
        .solve()
        .unwrap();
    assert_near(u.eval(1e-3), libm::erf(0.5f64.sqrt()), u.error());
}

#[test]
fn a_layer_at_the_start_of_a_first_kind_equation_is_met_or_refused() {
    // u = 1 + exp(−x/w).
    for width in [1e-2, 1e-3, 1e-4, 1e-5, 1e-6] {
        let rhs = move |x: f64| x - width * (-x / width).exp_m1();
        match FirstKind::volterra(|_, _| 1.0, rhs, 0.0, 1.0).rel_tol(1e-6).solve() {
            Ok(u) => assert_near(u.eval(0.0), 2.0, u.error()),
            Err(failure) => assert!(width < 1e-4, "{width}: {failure}"),
        }
    }
}

#[test]
fn the_first_kind_in_single_precision_names_no_false_cause() {
    let equations = [
        FirstKind::<f32>::volterra(|x, t| (x - t).cos(), |x| x.sin(), 0.0, 2.0),
        FirstKind::volterra(|_, _| 1.0, |x: f32| 2.0 * x.sqrt(), 0.0, 1.0)
            .singularity(Singularity::Power(0.5)),
        FirstKind::volterra(|x, t| 2.0 + x - t, |x| 2.0 * x + x * x / 2.0, 0.0, 10.0),
    ];
    for equation in equations {
        let u = equation.clone().rel_tol(1e-2).solve().unwrap();
        assert_near(u.eval(0.5), 1.0, u.error());
        let failure = equation.rel_tol(1e-6).solve().unwrap_err();
        assert_matches!(failure.cause(), Error::ToleranceUnreachable { .. });
    }
}

#[test]
fn a_leading_coefficient_that_vanishes_is_named() {
    let equation = IntegroDifferential::volterra(|_, _| 1.0, |_| 1.0, 0.0, 1.0)
        .coefficient(1, |x| x)
        .condition(Condition::value(1.0, 1.0));
    let failure = equation.max_evaluations(FEW_CALLS).solve().unwrap_err();
    assert_matches!(failure.cause(), Error::UnboundedSolution { x: 0.0..1e-3, .. });
}

#[test]
fn a_noisy_or_subnormal_right_hand_side_puts_the_tolerance_out_of_reach() {
    let noisy = |x: f64| {
        1.0 + 1e-3 * (x.to_bits().wrapping_mul(0x9E37_79B9_7F4A_7C15) as f64 / u64::MAX as f64)
    };
    for f in [noisy, |x: f64| 1e-320 * x.exp()] {
        let kernel = |x: f64, t: f64| 0.5 * x * t;
        let whole = Fredholm::new(kernel, f, 0.0, 1.0).max_evaluations(FEW_CALLS).solve();
        let marched = Volterra::new(kernel, f, 0.0, 1.0).max_evaluations(FEW_CALLS).solve();
        for failure in [whole.unwrap_err(), marched.unwrap_err()] {
            assert_matches!(failure.cause(), Error::ToleranceUnreachable { .. });
        }
    }
}

#[test]
fn a_range_of_one_subnormal_step_ends_at_once() {
    let outcome = Fredholm::new(|_, _| 1.0, |_| 3.0, 0.0, 5e-324).solve();
    assert!(outcome.ok().is_none_or(|u| u.eval(0.0) == 3.0));
}

#[test]
fn a_right_hand_side_with_a_pole_inside_the_range_is_refused() {
    let outcome = Fredholm::new(|_, _| 0.1, |x: f64| x.abs().sqrt().recip(), -1.0, 2.0).solve();
    assert_matches!(outcome.unwrap_err().cause(), Error::NonFiniteValue { x: 0.0, .. });
}
