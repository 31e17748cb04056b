use std::f64::consts::PI;

use quasiquad::{
    Error, Failure, Fredholm, IntegralOperator, Nonlinear, Singularity, Solution, Volterra,
};

use crate::solutions::error_from;
use crate::support::*;

const INF: f64 = f64::INFINITY;

type Outcome = Result<Solution, Failure<Solution>>;

fn lorentzian(x: f64) -> f64 {
    1.0 / (1.0 + x * x)
}

/// Its solution is [`lorentzian`], and its kernel has no integral in t.
fn slow_tail() -> Fredholm<'static> {
    let kernel = |x: f64, _| 0.1 * (-x * x).exp();
    Fredholm::new(kernel, move |x| lorentzian(x) - PI * kernel(x, 0.0), -INF, INF)
}

/// Its solution is the same, and its kernel is a peak on the diagonal of the whole line.
fn moving_peak() -> Fredholm<'static> {
    let rhs = |x: f64| lorentzian(x) - 1.0 / (4.0 + x * x);
    Fredholm::convolution(|s: f64| lorentzian(s) / PI, rhs, -INF, INF).lambda(0.5)
}

/// Asserts that the solution is within its own error.
#[track_caller]
fn right(outcome: Outcome, exact: impl Fn(f64) -> f64) {
    let u = outcome.unwrap();
    assert_near(error_from(&u, exact), 0.0, 0.01);
}

#[track_caller]
fn cause(outcome: Outcome) -> Error {
    outcome.unwrap_err().into()
}

#[test]
fn a_kernel_from_a_fine_table() {
    let table = |s: f64| {
        let (cell, share) = ((s * 4e3).floor(), (s * 4e3).rem_euclid(1.0));
        (cell / 4e3).exp() * (1.0 - share) + ((cell + 1.0) / 4e3).exp() * share
    };
    let u = Fredholm::new(|_, t| table(t), |_| 1.0, 0.0, 1.0)
        .lambda(0.25)
        .max_unknowns(400)
        .rel_tol(1e-7)
        .solve()
        .unwrap();
    assert_near(u.eval(0.3), 1.0 / (1.0 - 0.25 * 1f64.exp_m1()), 2e-7);
}

#[test]
fn a_kernel_that_cancels_on_the_diagonal() {
    let solve = |kernel: fn(f64) -> f64| {
        Fredholm::convolution(kernel, |_| 1.0, 0.0, 1.0).lambda(0.5).rel_tol(1e-7).solve().unwrap()
    };
    let (noisy, sound) =
        (solve(|s| (1.0 - s.cos()) / (s * s)), solve(|s| 2.0 * ((s / 2.0).sin() / s).powi(2)));
    assert_near(noisy.eval(0.3), sound.eval(0.3), 2e-7);
}

#[test]
fn a_row_with_no_integral() {
    right(slow_tail().rel_tol(1e-4).solve(), lorentzian);
}

#[test]
fn a_tail_that_the_rows_leave_out() {
    right(slow_tail().rel_tol(1e-6).solve(), lorentzian);
}

#[test]
fn a_mesh_that_reaches_far_under_such_rows() {
    right(slow_tail().rel_tol(1e-8).solve(), lorentzian);
}

#[test]
fn a_factor_that_was_not_declared() {
    let equation = Fredholm::convolution(|s: f64| -0.5 * s.abs().powf(-0.75), |x| x, 1.0, 2.0);
    assert_matches!(cause(equation.rel_tol(1e-10).solve()), Error::UndeclaredSingularity { .. });
}

#[test]
fn a_weight_that_is_singular_at_the_ends() {
    let equation = Fredholm::new(|x: f64, t: f64| x * t / (1.0 - t * t).sqrt(), |x| x, -1.0, 1.0);
    right(equation.lambda(1.0 / PI).rel_tol(1e-7).solve(), |x| 2.0 * x);
}

#[test]
fn the_same_in_a_nonlinear_equation() {
    let kernel = |x: f64, t: f64, u: f64| 0.1 * x * u * u * (1.0 - t).powf(-0.7);
    right(Nonlinear::fredholm(kernel, |x| 1.0 - x / 3.0, 0.0, 1.0).rel_tol(1e-7).solve(), |_| 1.0);
}

#[test]
fn a_solution_that_is_rough_at_an_end() {
    let equation = Fredholm::new(|_, _| 0.5, |x: f64| x.powf(0.3), 0.0, 1.0).rel_tol(1e-6);
    right(equation.solve(), |x| x.powf(0.3) + 1.0 / 1.3);
}

#[test]
fn the_integral_of_a_slow_tail() {
    let u = Fredholm::new(|_, _| 0.0, lorentzian, 0.0, INF).rel_tol(1e-4).solve().unwrap();
    assert_near(u.integral().unwrap(), PI / 2.0, 1e-4);
}

#[test]
fn a_tail_that_is_small_but_long() {
    let u = Fredholm::new(|_, _| 0.0, |x: f64| (1.0 + x).powf(-1.5), 0.0, INF)
        .rel_tol(1e-3)
        .solve()
        .unwrap();
    assert_near(u.integral().unwrap(), 2.0, 2e-3);
}

#[test]
fn a_peak_on_the_diagonal_far_out() {
    right(moving_peak().rel_tol(1e-7).solve(), lorentzian);
    let kernel = |s: f64| 0.5 * (-s.abs()).exp();
    let rhs = |x: f64| (0.75 - 0.25 * x.abs()) * (-x.abs()).exp();
    right(Fredholm::convolution(kernel, rhs, -INF, INF).lambda(0.5).solve(), |x| (-x.abs()).exp());
    right(moving_peak().rel_tol(1e-9).solve(), lorentzian);
}

#[test]
fn a_jump_in_the_right_hand_side() {
    let equation =
        Fredholm::new(|_, _| 0.5, |x: f64| f64::from(x > 0.3), 0.0, 1.0).max_unknowns(200);
    right(equation.solve(), |x| f64::from(x > 0.3) + 0.7);
}

#[test]
fn a_right_hand_side_that_is_steep_at_a_limit() {
    let beta = libm::tgamma(0.4) * libm::tgamma(1.5) / libm::tgamma(1.9);
    let equation = Volterra::new(
        |_, _| -1.0,
        |x: f64| (x - 1.0).sqrt() + beta * (x - 1.0).powf(0.9),
        1.0,
        2.0,
    );
    right(
        equation.singularity(Singularity::Power(0.6)).rel_tol(1e-10).max_unknowns(3000).solve(),
        |x| (x - 1.0).sqrt(),
    );
}

#[test]
fn a_solution_that_is_steep_between_two_numbers() {
    let equation = Fredholm::new(|_, _| 0.5, |x: f64| (1.0 - x).powf(0.3), 0.0, 1.0);
    right(equation.rel_tol(1e-7).solve(), |x| (1.0 - x).powf(0.3) + 1.0 / 1.3);
}

#[test]
fn an_error_that_rounding_holds_up() {
    let equation = Volterra::new(|x: f64, t: f64| t - x, |_| 1.0, 0.0, 10.0).rel_tol(2e-14);
    assert_matches!(cause(equation.solve()), Error::ToleranceUnreachable { .. });
}

#[test]
fn a_tolerance_below_the_floor() {
    let equation =
        Volterra::new(|_, t: f64| 2.0 * (t - 5.0), |_| 1.0, 0.0, 10.0).max_unknowns(3000);
    assert_matches!(cause(equation.rel_tol(1e-13).solve()), Error::ToleranceUnreachable { .. });
}

#[test]
fn a_floor_that_better_rows_lower() {
    let equation = Volterra::new(|x: f64, t: f64| -2.0 * (x - t).sinh(), |_| 1.0, 0.0, 15.0);
    right(equation.rel_tol(1e-4).solve(), |x| 2.0 * x.cos() - 1.0);
}

#[test]
fn a_solution_that_grows_for_ever() {
    let equation = Fredholm::new(|_, t: f64| (-t).exp() / 2.0, |x| x, 0.0, INF).max_unknowns(1000);
    assert_matches!(cause(equation.solve()), Error::NoConvergence { .. });
}

#[test]
fn slow_progress_on_a_finite_range() {
    let equation = Fredholm::new(|x: f64, _| f64::from(x > 0.3), |_| 1.0, 0.0, 1.0).lambda(0.5);
    right(equation.rel_tol(1e-4).solve(), |x| 1.0 + f64::from(x > 0.3) * 0.5 / 0.65);
}

#[test]
fn an_error_that_only_a_check_shows() {
    right(slow_tail().rel_tol(1e-3).solve(), lorentzian);
}

#[test]
fn a_first_mesh_with_no_solution() {
    // The kernel's eigenfunction is 1 + P₁₆, which the first panel's nodes take for 1.
    let legendre = |x: f64| {
        (1..16)
            .map(f64::from)
            .fold((1.0, x), |(below, p), k| (p, ((2.0 * k + 1.0) * x * p - k * below) / (k + 1.0)))
            .1
    };
    let shape = move |x: f64| 1.0 + legendre(x);
    let equation = Fredholm::new(move |x, t| shape(x) * shape(t) / 2.0, shape, -1.0, 1.0);
    right(equation.solve(), |x| -33.0 * shape(x));
}

#[test]
fn rows_so_far_out_that_their_peak_is_rounded() {
    right(moving_peak().rel_tol(1e-10).solve(), lorentzian);
}

#[test]
fn a_range_whose_nodes_are_rounded() {
    let equation = Fredholm::new(|_, _| 0.5, |x: f64| (3.0 * (x - 1e6)).sin(), 1e6, 1e6 + 1.0);
    right(equation.rel_tol(1e-10).max_unknowns(200).solve(), |x| {
        (3.0 * (x - 1e6)).sin() + (1.0 - 3f64.cos()) / 3.0
    });
}

#[test]
fn newtons_method_beside_a_fold() {
    let kernel = |x: f64, t: f64, u: f64| x.min(t) * (1.0 - x.max(t)) * u.exp();
    for lambda in [3.5138, 3.51382, 3.51383] {
        let bratu = Nonlinear::fredholm(kernel, |_| 0.0, 0.0, 1.0).lambda(lambda).rel_tol(1e-14);
        assert_matches!(cause(bratu.solve()), Error::ToleranceUnreachable { .. });
    }
}

#[test]
fn a_full_step_that_overshoots() {
    let equation =
        Nonlinear::fredholm(|_, _, u: f64| -30.0 * u.atan(), |_| 1.0 + 7.5 * PI, 0.0, 1.0);
    right(equation.solve(), |_| 1.0);
}

#[test]
fn an_equation_a_few_roundings_from_singular() {
    let equation = Fredholm::new(|x: f64, t: f64| x * t, |x| x, 0.0, 1.0).lambda(3.0 - 1e-13);
    assert_matches!(cause(equation.rel_tol(1e-6).solve()), Error::Singular { .. });
}

#[test]
fn logistic_growth_from_a_seed() {
    let equation = Nonlinear::volterra(|_, _, u: f64| u * (1.0 - u), |_| 1e-12, 0.0, 60.0);
    right(equation.rel_tol(1e-3).solve(), |x| 1.0 / (1.0 + (1e12 - 1.0) * (-x).exp()));
}

#[test]
fn a_march_to_a_tolerance_below_rounding() {
    let equation =
        Volterra::new(|x: f64, t: f64| 400.0 * (t - x), |_| 1.0, 0.0, 2.0).max_unknowns(2000);
    assert_matches!(cause(equation.rel_tol(1e-13).solve()), Error::ToleranceUnreachable { .. });
}

#[test]
fn an_unstable_balance_that_is_barely_disturbed() {
    let equation = Volterra::new(|_, _| 1.0, |x| 1.0 - x + 1e-8, 0.0, 300.0);
    right(equation.rel_tol(1e-3).solve(), |x| 1.0 + 1e-8 * x.exp());
}

#[test]
fn an_epidemic_that_dies_out() {
    let equation = Nonlinear::fredholm(|_, _, u: f64| 0.5 * (1.0 - (-u).exp()), |_| 0.0, 0.0, 1.0);
    assert!(equation.guess(|_| 1.0).solve().unwrap().is_trivial());
}

#[test]
fn abels_equation_away_from_zero() {
    let equation =
        Volterra::new(|_, _| -1.0, |_| 1.0, 1.0, 2.0).singularity(Singularity::Power(0.5));
    right(equation.rel_tol(1e-10).solve(), |x| {
        (PI * (x - 1.0)).exp() * libm::erfc((PI * (x - 1.0)).sqrt())
    });
}

#[test]
fn a_bump_between_the_nodes() {
    let rhs = |x: f64| (-x).exp() + (-((x - 1000.2) / 8.0).powi(2)).exp();
    let u = Fredholm::new(|_, _| 0.0, rhs, 0.0, INF).rel_tol(1e-3).solve().unwrap();
    assert_near(u.eval(1000.2), 1.0, 1e-3);
}

#[test]
fn a_solution_that_settles_far_out() {
    let rise = |x: f64| x / (1e3 + x);
    right(Fredholm::new(|_, _| 0.0, rise, 0.0, INF).rel_tol(1e-2).solve(), rise);
}

#[test]
fn a_mode_that_the_first_mesh_cannot_hold() {
    let hidden = |x: f64, t: f64| 1.0 + 4.0 * (80.0 * PI * x).cos() * (80.0 * PI * t).cos();
    let spectrum = IntegralOperator::new(hidden, 0.0, 1.0).rel_tol(1e-6).spectrum(1).unwrap();
    assert_near(spectrum.values()[0].re, 2.0, 2e-6);
}

#[test]
fn real_eigenvalues_of_a_kernel_that_is_not_symmetric() {
    // A similarity makes the Poisson kernel uneven. Its eigenvalues 2π/2ᵏ stay, all double but the first.
    let kernel = |x: f64, t: f64| 0.75 / (1.25 - (x - t).cos()) * (0.3 * (x - t)).exp();
    let spectrum = IntegralOperator::new(kernel, 0.0, 2.0 * PI).spectrum(21).unwrap();
    for (k, value) in (1..).zip(spectrum.values()) {
        assert_near(value.re, 2.0 * PI / 2f64.powi(k / 2), 1e-7);
        assert_eq!(value.im, 0.0);
    }
}

#[test]
fn a_determinant_whose_modes_the_first_mesh_cannot_hold() {
    let operator =
        IntegralOperator::new(|x: f64, t: f64| (80.0 * PI * (x - t)).cos(), 0.0, 1.0).rel_tol(1e-4);
    assert_near(operator.determinant(1.0).unwrap().value, 0.25, 2.5e-5);
}
