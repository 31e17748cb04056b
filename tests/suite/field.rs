//! What equations from the field ask for: any unit, far features, budgets and cancelling.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use proptest::prelude::*;
use quasiquad::{Error, Fredholm, IntegralOperator, Nonlinear, Volterra};

use crate::solutions::love;
use crate::support::*;

const INF: f64 = f64::INFINITY;

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn no_result_depends_on_the_unit_or_the_origin(decades in -15.0..15.0f64, shift in -1e3..1e3f64) {
        let unit = 10f64.powf(decades);
        let (origin, z) = (shift * unit, move |x: f64| x / unit - shift);
        let transfer = Fredholm::new(move |x, t| (-(z(x) - z(t)).abs()).exp() / (2.0 * unit), |_| 1.0, origin, INF);
        let u = transfer.lambda(0.75).solve().unwrap();
        assert_near(u.eval(origin + 2.0 * unit), 4.0 - 2.0 / 1f64.exp(), u.error() + 1e-11);

        let mehler = move |x: f64, t: f64| (z(x) * z(t) - z(x) * z(x) - z(t) * z(t)).exp() / unit;
        let spectrum = IntegralOperator::new(mehler, -INF, INF).spectrum(1).unwrap();
        let first = (std::f64::consts::PI / (1.0 + 0.75f64.sqrt())).sqrt();
        assert_near(spectrum.values()[0].re, first, spectrum.errors()[0] + 1e-11);
    }
}

/// With V = sech² x, e^−|x − t|·(1 + V(t)) has the eigenvalue 2/(1 − κ²), where κ(κ + 1) = 1 − κ².
#[test]
fn an_eigenvalue_beyond_a_continuous_spectrum_is_found_and_one_within_is_refused() {
    let root = |x: f64| (1.0 + x.cosh().powi(-2)).sqrt();
    let operator = IntegralOperator::new(
        |x: f64, t: f64| root(x) * (-(x - t).abs()).exp() * root(t),
        -INF,
        INF,
    );
    let bound = operator.spectrum(1).unwrap();
    assert_near(bound.values()[0].re, 8.0 / 3.0, bound.errors()[0]);
    assert_matches!(
        operator.spectrum(2).unwrap_err().cause(),
        Error::ContinuousSpectrum { radius: 1.99..2.01, .. }
    );
}

#[test]
fn every_solver_keeps_to_its_budget_of_calls() {
    let calls = AtomicUsize::new(0);
    let kernel = |x: f64, t: f64| {
        calls.fetch_add(1, Ordering::Relaxed);
        (60.0 * x * t).cos()
    };
    for limit in [0, 1, 5000, 100_000] {
        let operator = IntegralOperator::new(kernel, 0.0, 3.0).max_evaluations(limit);
        let solvers: [&dyn Fn() -> Error; 5] = [
            &|| {
                Fredholm::new(kernel, |_| 1.0, 0.0, 3.0)
                    .max_evaluations(limit)
                    .solve()
                    .unwrap_err()
                    .into()
            },
            &|| {
                Volterra::new(kernel, |_| 1.0, 0.0, 3.0)
                    .max_evaluations(limit)
                    .solve()
                    .unwrap_err()
                    .into()
            },
            &|| {
                Nonlinear::fredholm(|x, t, u: f64| kernel(x, t) * u.sin(), |_| 1.0, 0.0, 3.0)
                    .max_evaluations(limit)
                    .solve()
                    .unwrap_err()
                    .into()
            },
            &|| operator.spectrum(3).unwrap_err().into(),
            &|| operator.determinant(0.5).unwrap_err().into(),
        ];
        for solve in solvers {
            assert_matches!(solve(), Error::BudgetExhausted { what: "calls to the kernel", .. });
            assert!(calls.swap(0, Ordering::Relaxed) < limit + 5000);
        }
    }
    let needed = love(0.01).solve().unwrap().evaluations();
    assert!(love(0.01).max_evaluations(needed).solve().is_ok());
    let short = love(0.01).max_evaluations(needed - 1).solve().unwrap_err();
    assert!(short.best().unwrap().error() < 1e-6);
}

#[test]
fn a_long_step_reports_and_can_be_cancelled() {
    let calls = AtomicUsize::new(0);
    let slow = |x: f64, t: f64| {
        calls.fetch_add(1, Ordering::Relaxed);
        std::thread::sleep(Duration::from_millis(1));
        x * t
    };
    let stop = |progress: quasiquad::Progress| {
        assert!(progress.unknowns == 0 && progress.error == INF && progress.evaluations > 0);
        ControlFlow::Break(())
    };
    let failure = Fredholm::new(slow, |_| 1.0, 0.0, 1.0).on_progress(stop).solve().unwrap_err();
    assert!(*failure.cause() == Error::Cancelled && calls.into_inner() < 400);
}

#[test]
fn a_renewal_over_a_million_lifetimes_takes_few_panels() {
    let u = Volterra::new(|x: f64, t: f64| (t - x).exp(), |x| -(-x).exp_m1(), 0.0, 1e6)
        .solve()
        .unwrap();
    assert!((u.eval(1e6) - 1e6).abs() <= u.error() && u.unknowns() < 1000);
}

#[test]
fn a_far_well_does_not_hide_the_one_at_the_origin() {
    let well = |x: f64, t: f64| (-x * x - t * t).exp();
    let operator =
        IntegralOperator::new(|x, t| 3.0 * well(x, t) + well(x - 300.0, t - 300.0), -INF, INF);
    let (spectrum, unit) = (operator.spectrum(2).unwrap(), std::f64::consts::FRAC_PI_2.sqrt());
    assert_near(spectrum.values()[0].re, 3.0 * unit, spectrum.errors()[0]);
    assert_near(spectrum.values()[1].re, unit, spectrum.errors()[1]);
    let found = operator.determinant(1.0).unwrap();
    assert_near(found.value, (1.0 - 3.0 * unit) * (1.0 - unit), found.error);
}

#[test]
fn a_determinant_may_be_singular_at_an_end_that_is_not_zero() {
    let found = IntegralOperator::new(|_, t: f64| (1.0 - t).sqrt().recip(), 0.0, 1.0)
        .determinant(1.0)
        .unwrap();
    assert_near(found.value, -1.0, found.error);
}

#[test]
fn the_trivial_solution_says_so() {
    let equation = Nonlinear::fredholm(|_, _, u: f64| u * u, |_| 0.0, 0.0, 1.0);
    assert!(equation.solve().unwrap().is_trivial());
    let rod = Nonlinear::fredholm(
        |x: f64, t: f64, u: f64| 5.0 * (x.min(t) - x * t) * u.sin(),
        |_| 0.0,
        0.0,
        1.0,
    );
    assert!(
        rod.guess(|x| (3.0 * x).sin()).max_evaluations(1_000_000).solve().unwrap().is_trivial()
    );
    let other = equation.guess(|_| 0.9).solve().unwrap();
    assert!(!other.is_trivial() && (other.eval(0.5) - 1.0).abs() <= other.error());
}
