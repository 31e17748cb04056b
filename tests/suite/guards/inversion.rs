//! Inversions of a table.

use std::f64::consts::PI;

use quasiquad::{Inversion, invert};

use crate::catalogue::families::Random;
use crate::catalogue::inversions;

fn table(
    count: u32,
    site: fn(f64) -> f64,
    clean: impl Fn(f64) -> f64,
    noise: f64,
) -> [Vec<f64>; 2] {
    let (x, mut random) =
        (Vec::from_iter((1..=count).map(|i| site(f64::from(i) / f64::from(count)))), Random(1));
    let y = x.iter().map(|&x| clean(x) + noise * random.normal()).collect();
    [x, y]
}

#[test]
fn a_table_that_leaves_the_smoothness_open() {
    let case = inversions::all().into_iter().filter(|case| case.name == "baart").nth(4).unwrap();
    let u = invert(case.kernel, &case.x, &case.y, case.range.0, case.range.1).unwrap();
    assert!((u.eval(1.57) - 1.0).abs() < 0.15);
}

#[test]
fn a_wave_of_few_cells() {
    let [x, y] = table(400, |share| share, |x| (130.0 * x).sin(), 0.03);
    let u = Inversion::volterra(|_, _| 1.0, x, 0.0, 1.0).estimate(y).unwrap();
    assert!(
        u.spline().basis().partition().cells() > 64
            && (u.eval(0.5) / 130.0 - 65f64.cos()).abs() < 0.1
    );
}

/// Whether fringes of four samples behind a slit are told from noise.
fn finds_fringes() -> bool {
    let [x, y] = table(
        200,
        |share| 0.02 + 0.96 * share,
        |x| 2.0 + (310.0 * x).sin() * (-1.20125_f64).exp(),
        0.01,
    );
    let slit = |x: f64, t: f64| (-2e4 * (x - t).powi(2)).exp() * (2e4 / PI).sqrt();
    let u = invert(slit, x, y, 0.0, 1.0).unwrap();
    (u.eval(0.51) - 2.0 - 158.1_f64.sin()).abs() < 0.4 && u.noise() < 0.015
}

#[test]
fn fringes_too_fine_for_the_first_cells() {
    assert!(finds_fringes());
}

#[test]
fn fringes_that_a_smooth_prior_takes_for_noise() {
    assert!(finds_fringes());
}

#[test]
fn relaxation_times_over_five_decades() {
    let [x, y] = table(
        80,
        |share| 1e-6_f64.powf(1.0 - share) * 9.0,
        |x| (-x / 1e-3).exp() + (-x).exp(),
        1e-3,
    );
    let u = invert(|x: f64, t: f64| (-x / t).exp(), x, y, 0.0, 10.0).unwrap();
    assert!(u.warnings().is_empty());
    assert!((u.integral_between(0.0, 0.03).unwrap().value - 1.0).abs() < 0.1);
}

#[test]
fn one_sharp_line_that_only_the_constraint_resolves() {
    let slit = |x: f64, t: f64| (-100.0 * (x - t).powi(2)).exp();
    let [x, y] = table(60, |share| share, |x| slit(x, 0.41), 3e-5);
    let u = Inversion::new(slit, x, 0.0, 1.0).nonnegative().estimate(y).unwrap();
    assert!(u.eval(0.41) > 70.0);
}

#[test]
fn a_detector_with_one_dead_channel() {
    let gain = |x: f64| f64::from(x != 0.317);
    let [x, y] = table(1000, |share| share, |x| gain(x) * x.exp_m1() / x, 1e-3);
    assert!(
        invert(|x: f64, t: f64| gain(x) * (x * t).exp(), x, y, 0.0, 1.0).unwrap().noise() < 1.1e-3
    );
}
