//! Volterra equations of the first kind, with exact data.

use std::f64::consts::PI;

use libm::erfc;
use quasiquad::{Error, FirstKind, Singularity};

use crate::coupled::{assert_solved, error};

const ABEL: Singularity = Singularity::Power(0.5);

fn assert_first_kind(equation: FirstKind<'_>, exact: impl Fn(f64) -> f64) {
    assert_solved(&|tolerance| Ok(vec![equation.clone().rel_tol(tolerance).solve()?]), &[&exact]);
}

#[test]
fn first_kind_equations() {
    assert_first_kind(
        FirstKind::volterra(|x: f64, t: f64| (x - t).exp(), f64::sin, 0.0, 10.0),
        |x| x.cos() - x.sin(),
    );
    assert_first_kind(
        FirstKind::volterra(|_, _| 1.0, |x| PI * x / 2.0, 0.0, 1.0).singularity(ABEL),
        f64::sqrt,
    );
    assert_first_kind(
        FirstKind::volterra(|x: f64, t: f64| 1.0 + 999.0 * (t - x).exp(), |x| x, 0.0, 1e4),
        |x| 1.0 - 0.999 * (-x / 1e3).exp(),
    );
    let radial = FirstKind::upper(
        |x: f64, t: f64| 2.0 * t / (t + x).sqrt(),
        |x| 16.0 / 15.0 * (1.0 - x * x).powf(2.5),
        0.0,
        1.0,
    );
    assert_first_kind(radial.singularity(ABEL), |x| (1.0 - x * x).powi(2));
    // Fortet's equation, for Brownian motion's passage through 1 + x/2.
    let fortet = FirstKind::volterra(
        |x: f64, t: f64| erfc(0.5 * ((x - t) / 2.0).sqrt()),
        |x| erfc((1.0 + x / 2.0) / (2.0 * x).sqrt()),
        0.0,
        10.0,
    );
    assert_first_kind(fortet, |x| {
        (-(1.0 + x / 2.0).powi(2) / (2.0 * x)).exp() / (2.0 * PI * x.powi(3)).sqrt()
    });
    let switched_off = FirstKind::volterra(
        |_, _| 1.0,
        |x: f64| 2.0 * (x.sqrt() - (x - 1.0).max(0.0).sqrt()),
        0.0,
        3.0,
    );
    assert_first_kind(switched_off.singularity(ABEL), |x| {
        if x == 1.0 { f64::NAN } else { f64::from(x < 1.0) }
    });
}

#[test]
fn a_kernel_may_vanish_on_the_diagonal_and_a_solution_start_as_a_low_power() {
    assert_first_kind(
        FirstKind::volterra(|x: f64, t: f64| (x - t).sin(), |x| x * x.sin() / 2.0, 0.0, 10.0),
        f64::cos,
    );
    assert_first_kind(FirstKind::volterra(|_, _| 1.0, |x: f64| x.powf(1.1) / 1.1, 0.0, 1.0), |x| {
        x.powf(0.1)
    });
    let thrice =
        FirstKind::volterra(|x: f64, t: f64| (x - t).powi(2) / 2.0, |x| x - x.sin(), 0.0, 40.0);
    assert!(error(&thrice.rel_tol(1e-5).solve().unwrap(), &f64::cos) < 1e-5);
}

#[test]
fn data_without_a_bounded_solution_are_refused_at_their_place() {
    let place = |equation: FirstKind<'_>| match *equation.solve().unwrap_err().cause() {
        Error::UnboundedSolution { x, .. } => (x * 1e6).round() / 1e6,
        ref cause => panic!("{cause}"),
    };
    let plain = |rhs: fn(f64) -> f64| FirstKind::volterra(|_, _| 1.0, rhs, 0.0, 1.0);
    assert_eq!(place(plain(f64::exp)), 0.0);
    assert_eq!(place(plain(|x| x.powf(0.3)).singularity(ABEL)), 0.0);
    assert_eq!(place(plain(|x| x + f64::from(x > 0.4))), 0.4);
    assert_eq!(
        place(FirstKind::volterra(|x, t| x - t, |x: f64| (x - 0.5).max(0.0), 0.0, 1.0)),
        0.5
    );
    assert_eq!(place(FirstKind::upper(|_, _| 1.0, |_| 1.0, 0.0, 2.0)), 2.0);
}

#[test]
fn a_kernel_with_many_solutions_is_refused_and_its_neighbour_with_one_is_solved() {
    // u = 1 solves each. With c = 1.4, so does u = 1 + x^1.5.
    let plain = |c: f64| {
        FirstKind::volterra(move |x, t| x - c * t, move |x: f64| (1.0 - c / 2.0) * x * x, 0.0, 1.0)
    };
    let upper = FirstKind::upper(|x, t| 1.4 * t - x, |x: f64| 0.3 * x * x, -1.0, 0.0);
    let abel = |c: f64| {
        let rhs = move |x: f64| (2.0 - 4.0 * c / 3.0) * x.powf(1.5);
        FirstKind::volterra(move |x, t| x - c * t, rhs, 0.0, 1.0).singularity(ABEL)
    };
    for equation in [plain(1.4), plain(1.02), upper, abel(1.4)] {
        assert_matches!(equation.solve().unwrap_err().cause(), Error::Singular { .. });
    }
    for equation in [plain(0.5), plain(-1.0), plain(3.0), abel(1.8)] {
        assert!(error(&equation.rel_tol(1e-6).solve().unwrap(), &|_| 1.0) < 1e-6);
    }
}
