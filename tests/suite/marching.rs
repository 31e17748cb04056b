use std::f64::consts::PI;

use quasiquad::{Complex, Error, Nonlinear, Real, Singularity, Volterra};

use crate::solutions::error_from;
use crate::support::*;

#[test]
fn the_kernel_is_never_called_above_the_diagonal() {
    let kernel = |x: f64, t: f64| {
        assert!(1.0 <= t && t <= x, "{x} {t}");
        -1.0
    };
    let u = Volterra::new(kernel, |_| 1.0, 1.0, 2.0)
        .singularity(Singularity::Power(0.5))
        .rel_tol(1e-10)
        .solve()
        .unwrap();
    assert_near(
        error_from(&u, |x| (PI * (x - 1.0)).exp() * libm::erfc((PI * (x - 1.0)).sqrt())),
        0.0,
        1e-10,
    );
    assert_near(
        error_from(&Volterra::new(kernel, |_| 1.0, 1.0, 9.0).solve().unwrap(), |x| (1.0 - x).exp()),
        0.0,
        1e-8,
    );
}

#[test]
fn ten_times_the_range_costs_at_most_a_hundred_times_the_calls() {
    let solve = |b| Volterra::new(|x: f64, t: f64| t - x, |_| 1.0, 0.0, b).solve().unwrap();
    let (short, long) = (solve(40.0), solve(400.0));
    assert_near(error_from(&long, f64::cos), 0.0, 1.5e-8);
    assert!(long.evaluations() <= 100 * short.evaluations());
}

#[test]
fn every_precision_marches_with_complex_values() {
    fn body<T: Real>() {
        let u = Volterra::new(|_, _| Complex::<T>::i(), |_| T::one().into(), T::zero(), T::of(3.0))
            .rel_tol(epsilons(1000.0))
            .solve()
            .unwrap();
        assert_near(
            (u.eval(T::of(3.0)) - Complex::cis(T::of(3.0))).norm(),
            T::zero(),
            epsilons(1000.0),
        );
    }
    in_every_precision!(body);
}

#[test]
fn nonlinear_volterra_equations_are_solved_until_they_blow_up() {
    let riccati =
        |b| Nonlinear::volterra(|_, _, u: f64| 1.0 + u * u, |_| 0.0, 0.0, b).rel_tol(1e-10);
    assert_near(error_from(&riccati(1.5).solve().unwrap(), f64::tan), 0.0, 1e-10);
    let failure = riccati(2.0).max_unknowns(5000).solve().unwrap_err();
    assert_near(failure.best().unwrap().range().1, PI / 2.0, 1e-3);

    let rhs = |x: f64| x.sqrt() + 4.0 / 3.0 * x.powf(1.5);
    let abel = Nonlinear::volterra(|_, _, u: f64| -u * u, rhs, 0.0, 2.0)
        .singularity(Singularity::Power(0.5));
    assert_near(error_from(&abel.solve().unwrap(), f64::sqrt), 0.0, 1.5e-8);
}

#[test]
fn the_guess_chooses_bratus_branch() {
    let kernel = |x: f64, t: f64, u: f64| x.min(t) * (1.0 - x.max(t)) * u.exp();
    let bratu = Nonlinear::fredholm(kernel, |_| 0.0, 0.0, 1.0).rel_tol(1e-10);
    // u(½) = 2 ln cosh(θ/4), where θ = √(2λ) cosh(θ/4).
    let upper =
        bratu.clone().derivative(kernel).guess(|x| 4.0 * (PI * x).sin()).solve().unwrap().eval(0.5);
    assert_near(4.0 * (upper / 2.0).exp().acosh(), 2f64.sqrt() * (upper / 2.0).exp(), 1e-8);
    assert!(upper > 4.0);
    assert!(bratu.clone().lambda(3.5138).solve().is_ok());
    assert_matches!(
        bratu.lambda(3.5139).solve().map_err(Error::from),
        Err(Error::NoSolutionFound { .. })
    );
}

#[test]
fn nonlinear_kernels_may_have_kinks_in_u_and_infinite_ranges() {
    // u = x − 0.3 + ½∫|u| is x − c, with c − 0.3 + (c² + (1 − c)²)/4 = 0.
    let u = Nonlinear::fredholm(|_, _, u: f64| 0.5 * u.abs(), |x| x - 0.3, 0.0, 1.0)
        .rel_tol(1e-10)
        .solve()
        .unwrap();
    assert_near(error_from(&u, |x| x - (1.4f64.sqrt() - 1.0) / 2.0), 0.0, 1e-10);
    let u = Nonlinear::fredholm(
        |x: f64, _, u: f64| (-x).exp() * u * u,
        |x: f64| 0.375 * (-x).exp(),
        0.0,
        f64::INFINITY,
    )
    .solve()
    .unwrap();
    assert_near(error_from(&u, |x| 0.5 * (-x).exp()), 0.0, 1.5e-8);
}
