//! The rules of double and triple integrals.

use std::f64::consts::{E, PI};

use quasiquad::{Error, Integrator, Region};

use super::runs::{INF, bump};
use crate::catalogue::families::Random;
use crate::catalogue::multiple_families::{CURVES, Family, GENZ};
use crate::regions::{Integrand, failure, plane, right, square};

fn member(families: &[Family], name: &str, index: usize, tolerance: f64) -> usize {
    let (make, mut random) =
        (families.iter().find(|family| family.0 == name).unwrap().1, Random(2026));
    let case = (0..=index).map(|_| make(&mut random, 2)).last().unwrap();
    right(&|x| (case.f)(&x), &Region::new([case.range; 2]), tolerance, case.value)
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

/// Fails if `lacks` gives `false`.
#[test]
fn a_ridge_that_the_first_sections_miss() {
    slow_ridge(1e-3);
}

/// Fails if `outruns_the_type` gives `false`.
#[test]
fn a_ridge_that_runs_out_of_numbers() {
    slow_ridge(1e-7);
}

/// Fails if `has_outrun` gives `false`.
#[test]
fn a_slow_tail_beyond_the_last_section() {
    slow_ridge(1e-5);
}

/// Fails if `is_remote` gives `false`.
#[test]
fn a_slow_tail_to_many_digits() {
    slow_ridge(1e-8);
}

/// Fails if `may_have_slipped` gives `false`.
#[test]
fn a_ridge_that_bends_away() {
    parabola(1e-5);
}

/// Fails if `is_loose_end` gives `false`.
#[test]
fn a_ridge_that_one_section_has_and_the_next_lacks() {
    parabola(1e-5);
}

/// Fails if `is_sharp` gives `false`.
#[test]
fn a_ridge_that_is_followed_to_rounding() {
    parabola(1e-7);
}

/// Fails if `seat_of_mass` gives `None`.
#[test]
fn a_ridge_that_bisection_resolves() {
    slanted(1e-8);
}

/// Fails if `is_straight` gives `false`.
#[test]
fn a_ridge_with_rounding_on_its_flanks() {
    slanted(1e-10);
}

/// Fails if `stands_out` gives `true`.
#[test]
fn crests_are_no_peaks() {
    fast_waves(1e-4);
}

/// Fails if `has_cancelled` gives `false`.
#[test]
fn sections_that_are_lost_in_their_error() {
    fast_waves(1e-8);
}

/// Fails if `may_gain` gives `false`.
#[test]
fn sections_that_cancel_each_other() {
    member(GENZ, "oscillatory", 1, 1e-4);
}

/// Fails if `must_answer` gives `false`.
#[test]
fn the_short_chords_of_a_ring() {
    member(CURVES, "thin ring", 5, 1e-4);
}

/// Fails if `are_close` gives `false`.
#[test]
fn sections_right_beside_a_singular_point() {
    member(CURVES, "singular point", 8, 1e-4);
}

/// Fails if `is_the_one` gives `true`.
#[test]
fn a_rim_that_ends() {
    assert!(member(CURVES, "power at a rim", 1, 1e-8) < 500_000);
}

/// Fails if `is_real_jump` gives `true`.
#[test]
fn steps_of_underflow_are_no_edges() {
    assert!(member(CURVES, "normal at any place and scale", 8, 1e-4) < 90_000);
}

/// Fails if `follows_a_power` gives `Ok(false)`.
#[test]
fn a_singular_line_that_the_formula_blurs() {
    right(&|[x, y]| (x + y - 1.0).abs().ln(), &square(), 1e-4, -1.5);
}

/// Fails if `check_divergence` gives `Ok(())`.
#[test]
fn a_line_of_poles() {
    let poles = |[x, y]: [f64; 2]| (y - 0.3 - 0.2 * x).abs().recip();
    let failure = Integrator::new()
        .max_evaluations(20_000)
        .integrate_over(&poles as Integrand<2>, &square())
        .unwrap_err();
    assert_matches!(failure.cause(), Error::Divergent { .. });
}

/// Fails if `has_long_been_level` gives `false`.
#[test]
fn a_plane_that_barely_diverges() {
    assert_matches!(
        failure(&|[x, y]| 1.0 / (1.0 + x * x + y * y), &plane()).cause(),
        Error::Divergent { .. }
    );
}

/// Fails if `end_trace` gives `None`.
#[test]
fn a_layer_that_narrows_without_end() {
    right(
        &|[x, y]| (-y / x.powi(4)).exp() / x.powi(4),
        &Region::new([(0.0, 1.0), (0.0, INF)]),
        1e-4,
        1.0,
    );
}

/// Fails if `is_scout` gives `false`.
#[test]
fn a_second_bump_far_out() {
    right(
        &|[x, y]| bump(x, 0.0, 1.0) * (bump(y, 0.0, 1.0) + bump(y, 2000.0, 100.0)),
        &plane(),
        1e-4,
        101.0 * PI,
    );
}

/// Fails if `forgive_underflow` gives `()`.
#[test]
fn the_entropy_of_a_normal_density() {
    let density = |x: f64, y: f64| (-x * x - y * y).exp();
    right(&|[x, y]| density(x, y) * density(x, y).ln(), &plane(), 1e-4, -PI);
}

/// Fails if `unnamed_peak` gives `None`.
#[test]
fn a_ridge_that_is_never_located() {
    right(
        &|[x, y]| 1.0 + x * y + bump(y - 0.264, 0.24 * x.powi(4), 7e-4),
        &square(),
        1e-3,
        1.25 + 7e-4 * PI.sqrt(),
    );
}

/// Fails if `has_edge` gives `false`.
#[test]
fn a_cross_of_thin_bars() {
    right(
        &|[x, y]| f64::from((x - 0.31).abs() < 0.02 || (y - 0.61).abs() < 0.02),
        &square(),
        1e-4,
        0.0784,
    );
}

/// Fails if `shows_piece` gives `false`.
#[test]
fn a_small_disc_beside_a_step() {
    right(
        &|[x, y]| f64::from(x < 0.3 || (x - 0.81).hypot(y - 0.74) < 0.01),
        &square(),
        1e-4,
        0.3 + 1e-4 * PI,
    );
}

/// Fails if `guides` gives `Vec::new()`.
#[test]
fn a_thin_tube() {
    let tube = |[x, y, z]: [f64; 3]| {
        x + 1e3 * bump(z, 0.3 + 0.4 * x, 0.004) * bump(y, 0.3 + 0.4 * x, 0.004)
    };
    assert!(right(&tube, &Region::new([(0.0, 1.0); 3]), 1e-4, 0.5 + 0.016 * PI) < 5_000_000);
}
