//! Double and triple integrals.

use std::f64::consts::{E, PI};

use quasiquad::{Error, Integrator, Region};

use super::runs::{INF, bump};
use crate::catalogue::families::Random;
use crate::catalogue::multiple_families::{CURVES, Family, GENZ};
use crate::regions::{Integrand, failure, plane, right, square};

fn member(families: &[Family], name: &str, index: usize, tolerance: f64) {
    let (make, mut random) =
        (families.iter().find(|family| family.0 == name).unwrap().1, Random(2026));
    let case = (0..=index).map(|_| make(&mut random, 2)).last().unwrap();
    right(&|x| (case.f)(&x), &Region::new([case.range; 2]), tolerance, case.value);
}

fn slow_ridge(tolerance: f64) {
    let f = |[x, y]: [f64; 2]| (-(y - x).powi(2) * 100.0).exp() / (1.0 + x).powf(1.5);
    right(&f, &Region::new([(0.0, INF), (-INF, INF)]), tolerance, 0.2 * PI.sqrt());
}

fn parabola(tolerance: f64) {
    right(&|[x, y]| bump(y, x * x, 1.0) / (1.0 + x * x), &plane(), tolerance, PI.powf(1.5));
}

fn slanted(tolerance: f64) {
    let half_plane = Region::new([(0.0, INF), (-INF, INF)]);
    right(
        &|[x, y]| bump(y, 2.3 * x, 1.0) / (1.0 + x * x),
        &half_plane,
        tolerance,
        PI.powf(1.5) / 2.0,
    );
}

fn fast_waves(tolerance: f64) {
    let strip = Region::new([(-INF, INF), (0.0, 1.0)]);
    right(&|[x, y]| (x * y).cos() / (1.0 + x * x).powi(2), &strip, tolerance, PI - 1.5 * PI / E);
}

#[test]
fn a_ridge_that_the_first_sections_miss() {
    slow_ridge(1e-3);
}

#[test]
fn a_ridge_that_runs_out_of_numbers() {
    slow_ridge(1e-7);
}

#[test]
fn a_slow_tail_beyond_the_last_section() {
    slow_ridge(1e-5);
}

#[test]
fn a_slow_tail_to_many_digits() {
    slow_ridge(1e-8);
}

#[test]
fn a_ridge_that_bends_away() {
    parabola(1e-5);
}

#[test]
fn a_ridge_that_one_section_has_and_the_next_lacks() {
    parabola(1e-5);
}

#[test]
fn a_ridge_that_is_followed_to_rounding() {
    parabola(1e-7);
}

#[test]
fn a_ridge_that_bisection_resolves() {
    slanted(1e-8);
}

#[test]
fn a_ridge_with_rounding_on_its_flanks() {
    slanted(1e-10);
}

#[test]
fn crests_are_no_peaks() {
    fast_waves(1e-4);
}

#[test]
fn sections_that_are_lost_in_their_error() {
    fast_waves(1e-8);
}

#[test]
fn sections_that_cancel_each_other() {
    member(GENZ, "oscillatory", 1, 1e-4);
}

#[test]
fn the_short_chords_of_a_ring() {
    member(CURVES, "thin ring", 5, 1e-4);
}

#[test]
fn sections_right_beside_a_singular_point() {
    member(CURVES, "singular point", 8, 1e-4);
}

#[test]
fn a_rim_that_ends() {
    member(CURVES, "power at a rim", 1, 1e-8);
}

#[test]
fn steps_of_underflow_are_no_edges() {
    member(CURVES, "normal at any place and scale", 8, 1e-4);
}

#[test]
fn a_singular_line_that_the_formula_blurs() {
    right(&|[x, y]| (x + y - 1.0).abs().ln(), &square(), 1e-4, -1.5);
}

#[test]
fn a_line_of_poles() {
    let poles = |[x, y]: [f64; 2]| (y - 0.3 - 0.2 * x).abs().recip();
    let failure = Integrator::new()
        .max_evaluations(20_000)
        .integrate_over(&poles as Integrand<2>, &square())
        .unwrap_err();
    assert_matches!(failure.cause(), Error::Divergent { .. });
}

#[test]
fn a_plane_that_barely_diverges() {
    assert_matches!(
        failure(&|[x, y]| 1.0 / (1.0 + x * x + y * y), &plane()).cause(),
        Error::Divergent { .. }
    );
}

#[test]
fn a_layer_that_narrows_without_end() {
    right(
        &|[x, y]| (-y / x.powi(4)).exp() / x.powi(4),
        &Region::new([(0.0, 1.0), (0.0, INF)]),
        1e-4,
        1.0,
    );
}

#[test]
fn a_second_bump_far_out() {
    right(
        &|[x, y]| bump(x, 0.0, 1.0) * (bump(y, 0.0, 1.0) + bump(y, 2000.0, 100.0)),
        &plane(),
        1e-4,
        101.0 * PI,
    );
}

#[test]
fn the_entropy_of_a_normal_density() {
    let density = |x: f64, y: f64| (-x * x - y * y).exp();
    right(&|[x, y]| density(x, y) * density(x, y).ln(), &plane(), 1e-4, -PI);
}

#[test]
fn a_ridge_that_is_never_located() {
    right(
        &|[x, y]| 1.0 + x * y + bump(y - 0.264, 0.24 * x.powi(4), 7e-4),
        &square(),
        1e-3,
        1.25 + 7e-4 * PI.sqrt(),
    );
}

#[test]
fn a_cross_of_thin_bars() {
    right(
        &|[x, y]| f64::from((x - 0.31).abs() < 0.02 || (y - 0.61).abs() < 0.02),
        &square(),
        1e-4,
        0.0784,
    );
}

#[test]
fn a_small_disc_beside_a_step() {
    right(
        &|[x, y]| f64::from(x < 0.3 || (x - 0.81).hypot(y - 0.74) < 0.01),
        &square(),
        1e-4,
        0.3 + 1e-4 * PI,
    );
}

#[test]
fn a_thin_tube() {
    let tube = |[x, y, z]: [f64; 3]| {
        x + 1e3 * bump(z, 0.3 + 0.4 * x, 0.004) * bump(y, 0.3 + 0.4 * x, 0.004)
    };
    right(&tube, &Region::new([(0.0, 1.0); 3]), 1e-4, 0.5 + 0.016 * PI);
}
