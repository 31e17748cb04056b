//! Solves that start from an earlier solution, and operators that are prepared for many right-hand sides.

use std::f64::consts::FRAC_1_PI;

use quasiquad::{
    Condition, Error, Fredholm, IntegroDifferential, Nonlinear, Singularity, Solution, System,
    Volterra,
};

use crate::support::{assert_near, largest};

#[track_caller]
fn assert_agree(u: &Solution, other: &Solution) {
    let (a, b) = u.range();
    let points = (0..=200).map(|k| (a + (b - a) * f64::from(k) / 200.0).min(b));
    assert_near(largest(points.map(|x| u.eval(x) - other.eval(x))), 0.0, u.error() + other.error());
}

fn love(width: f64, half: f64) -> Fredholm<'static> {
    let kernel = move |x: f64, t: f64| width / (width * width + (x - t).powi(2));
    Fredholm::new(kernel, |_| 1.0, -half, half).lambda(FRAC_1_PI).rel_tol(1e-10)
}

#[test]
fn a_sweep_stays_on_the_branch_that_it_started_on() {
    // The upper solution of Bratu's problem is 2·ln(cosh θ) at the centre, where λ = 8θ²/cosh²θ and θ > 1.2.
    let bratu = |theta: f64| {
        let kernel = |x: f64, t: f64, u: f64| x.min(t) * (1.0 - x.max(t)) * u.exp();
        Nonlinear::fredholm(kernel, |_| 0.0, 0.0, 1.0).lambda(8.0 * (theta / theta.cosh()).powi(2))
    };
    let mut u = bratu(1.5).guess(|x| 7.0 * x * (1.0 - x)).solve().unwrap();
    for theta in (16..30).map(|k| f64::from(k) / 10.0) {
        u = bratu(theta).guess(|_| 0.0).start_from(&u).solve().unwrap();
        assert_near(u.eval(0.5), 2.0 * theta.cosh().ln(), u.error());
    }
}

#[test]
fn a_mesh_follows_a_changing_range_and_neither_grows_nor_stays_fine() {
    let mut u = love(0.02, 1.0).solve().unwrap();
    for k in 1..25 {
        let equation = love(0.02 * 1.2f64.powi(k), 1.0 + 0.01 * f64::from(k));
        let cold = equation.solve().unwrap();
        u = equation.start_from(&u).solve().unwrap();
        assert_agree(&u, &cold);
        assert!(u.unknowns() <= 3 * cold.unknowns(), "{k}: {u:?} {cold:?}");
    }
}

#[test]
fn a_graded_mesh_is_taken_over_and_saves_calls() {
    let strip = |lambda: f64, b: f64| {
        Fredholm::new(|_, _| 1.0, |_| 1.0, 1.0, b)
            .lambda(lambda)
            .singularity(Singularity::Power(0.5))
    };
    let earlier = strip(-0.5, 2.0).solve().unwrap();
    for b in [2.0, 2.1] {
        let cold = strip(-0.55, b).solve().unwrap();
        let warm = strip(-0.55, b).start_from(&earlier).solve().unwrap();
        assert_agree(&warm, &cold);
        assert!(
            warm.evaluations() < cold.evaluations(),
            "{} {}",
            warm.evaluations(),
            cold.evaluations()
        );
    }
}

#[test]
fn marches_and_systems_start_from_a_shorter_solution() {
    let riccati = |c: f64, b: f64| {
        Nonlinear::volterra(move |_, _, u: f64| c * (1.0 + u * u), |_| 0.0, 0.0, b)
    };
    let u = riccati(1.1, 1.3).start_from(&riccati(1.0, 1.0).solve().unwrap()).solve().unwrap();
    assert_near(u.eval(1.3), 1.43f64.tan(), u.error());
    let wave = |w: f64| Volterra::new(move |x: f64, t: f64| w * w * (t - x), |_| 1.0, 0.0, 30.0);
    let u = wave(3.0).start_from(&wave(1.0).solve().unwrap()).solve().unwrap();
    assert_near(u.eval(30.0), 90f64.cos(), u.error());
    let decay = |rate: f64| {
        let equation =
            IntegroDifferential::nonlinear_fredholm(|_, _, u: f64| 0.0 * u, |_| 0.0, 0.0, 1.0);
        equation
            .coefficient(1, |_| 1.0)
            .coefficient(0, move |_| rate)
            .condition(Condition::value(0.0, 1.0))
    };
    let u = decay(2.0).start_from(&decay(1.0).solve().unwrap()).solve().unwrap();
    assert_near(u.eval(1.0), (-2f64).exp(), u.error());
    let turn = |w: f64| {
        System::volterra(2, 0.0, 5.0)
            .integrand(0, move |_, _, u| -w * u[1])
            .kernel(1, 0, move |_, _| w)
            .rhs(0, |_| 1.0)
    };
    let u = turn(1.2).start_from(&turn(1.0).solve().unwrap()).solve().unwrap();
    assert_near(u[1].eval(5.0), 6f64.sin(), u[1].error());
}

#[test]
fn an_earlier_solution_of_another_shape_is_refused() {
    let half_line =
        Fredholm::new(|x: f64, t: f64| (-x - t).exp(), |x| (-x).exp(), 0.0, f64::INFINITY);
    let (finite, open) = (love(1.0, 1.0).solve().unwrap(), half_line.solve().unwrap());
    assert_near(half_line.clone().start_from(&open).solve().unwrap().eval(0.0), 2.0, 1e-8);
    assert_matches!(
        half_line.start_from(&finite).solve().unwrap_err().cause(),
        Error::InvalidRange { .. }
    );
    let pair = System::fredholm(2, 0.0, 1.0).rhs(0, |_| 1.0).solve().unwrap();
    let triple = System::fredholm(3, 0.0, 1.0).start_from(&pair).solve();
    assert_matches!(
        triple.unwrap_err().cause(),
        Error::LengthMismatch { expected: 3, found: 2, .. }
    );
}

#[test]
fn a_prepared_operator_meets_the_tolerance_for_each_side_and_reuses_its_rows() {
    let kernel = |x: f64, t: f64| 0.02 / (0.0025 + (x - t).powi(2)) / 1.5;
    let equation = |rhs: fn(f64) -> f64| Fredholm::new(kernel, rhs, -1.0, 1.0).rel_tol(1e-10);
    let (mut operator, mut calls) = (equation(|_| 0.0).prepare(), Vec::new());
    let sides: [fn(f64) -> f64; 7] = [
        f64::cos,
        f64::exp,
        |x| (40.0 * x).sin(),
        |x| f64::from(x > 0.3),
        |_| 0.0,
        |x| (x + 1.0).sqrt(),
        f64::sin,
    ];
    for rhs in sides {
        let (u, cold) = (operator.solve(rhs).unwrap(), equation(rhs).solve().unwrap());
        assert_agree(&u, &cold);
        calls.push((u.evaluations(), cold.evaluations()));
    }
    assert!(20 * calls[1].0 < calls[1].1, "{calls:?}");
    assert_matches!(
        operator.solve(|x| 1.0 / x.abs().sqrt()).unwrap_err().cause(),
        Error::NonFiniteValue { .. }
    );
    assert_agree(&operator.solve(f64::cos).unwrap(), &equation(f64::cos).solve().unwrap());
}

#[test]
fn a_moving_jump_does_not_fill_a_prepared_mesh() {
    let mut operator = Fredholm::new(|_, _| 0.5, |_| 0.0, 0.0, 1.0).prepare();
    for place in (1..40).map(|k| f64::from(k) / 41.0) {
        let u = operator.solve(move |x| f64::from(x < place)).unwrap();
        assert_near(u.eval(1.0), place, u.error());
        assert!(u.unknowns() < 600, "{place}: {u:?}");
    }
}
