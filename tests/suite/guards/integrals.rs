//! Values that are not closed forms are from mpmath, at 30 digits.

use std::f64::consts::{E, FRAC_PI_2, PI};

use quasiquad::{Error, Weight};

use super::runs::*;
use crate::catalogue::awkward_families;
use crate::catalogue::families::Random;
use crate::support::assert_near;

#[test]
fn a_needle_at_a_break_point() {
    right(
        at(1e-6).break_points([0.829]),
        |x| 1.0 + bump(x, 0.829, 5e-8) / 5e-8,
        UNIT,
        1.0 + PI.sqrt(),
    );
}

#[test]
fn a_formula_that_cancels_at_the_probe() {
    assert!(
        right(at(1e-10), |x| (1.0 - x.cos()) / (x * x), (0.0, 1.1), 0.531_954_419_969_712_9) < 25
    );
}

#[test]
fn a_range_far_from_the_origin() {
    right(at(1e-6), |x| (x - 6.7e9).cos(), (6.7e9, 6.7e9 + 10.0), 10f64.sin());
}

#[test]
fn a_bump_that_one_node_feels() {
    right(at(1e-3), |x| x + bump(x, 0.45, 0.008), UNIT, 0.5 + 0.008 * PI.sqrt());
}

#[test]
fn noise_from_rounded_nodes() {
    right(at(1e-10), |x| (x - 3.1e10).cos(), (3.1e10, 3.1e10 + 10.0), 10f64.sin());
}

#[test]
fn a_noisy_integrand() {
    assert_matches!(
        cause(at(1e-6), |x| (x.exp() + 6.3e11) - 6.3e11, UNIT),
        Error::ToleranceUnreachable { .. }
    );
}

#[test]
fn an_oscillation_that_quickens() {
    right(
        at(1e-6),
        |x| x * x.recip().sin() * (1.0 - x).abs().sqrt(),
        (0.001, 3.0),
        1.981_941_202_530_362_4,
    );
}

#[test]
fn a_step_before_the_first_node() {
    right(at(1e-6), |x| x + f64::from(x < 1e-3), UNIT, 0.501);
}

#[test]
fn values_missing_on_a_panel_too_narrow_to_cut() {
    let after = |count: f64| 1.0 + count * f64::EPSILON;
    let f = |x: f64| if (after(100.0)..after(300.0)).contains(&x) { f64::NAN } else { 1.0 };
    let integrator = at(1e-3).break_points([1.0, after(500.0)]);
    assert_matches!(cause(integrator, f, (0.0, 2.0)), Error::NonFiniteValue { .. });
}

#[test]
fn a_singular_end() {
    right(at(1e-10), |x| x.powf(1.5), UNIT, 0.4);
}

#[test]
fn a_kink_is_not_followed_to_rounding() {
    let integrator = at(1e-12).weight(Weight::Cosine(77e3));
    right(integrator, |x| (x - 0.864).abs(), UNIT, -7.454_709_221_811_892e-7);
}

#[test]
fn a_singularity_at_an_inner_zero() {
    assert!(
        right(at(1e-10), |x| x.abs().powf(-0.97), (-0.3, 1.0), (1.0 + 0.3f64.powf(0.03)) / 0.03)
            < 1500
    );
}

#[test]
fn a_search_that_first_finds_a_flank() {
    right(at(1e-6), |x| 1.0 / (1.0 + (x / 1e-290).powi(2)), UNIT, FRAC_PI_2 * 1e-290);
}

#[test]
fn two_far_bumps() {
    right(at(1e-6), |x| bump(x.abs(), 5.3e5, 1.0), LINE, 2.0 * PI.sqrt());
}

#[test]
fn a_density_that_falls_like_a_logarithm() {
    assert_matches!(
        cause(at(1e-6), |x| 1.0 / (x * x.ln().powf(0.957)), (E, INF)),
        Error::Divergent { .. }
    );
}

#[test]
fn a_density_that_swings() {
    assert_matches!(cause(at(1e-6), |x| (2.21 * x.ln()).cos() / x, UNIT), Error::Divergent { .. });
}

#[test]
fn an_endless_oscillation() {
    right(at(1e-3), |x| (15.7 * x).sin() * x.powf(-0.551), HALF_LINE, 0.371_374_392_231_418_77);
}

#[test]
fn a_tail_beyond_the_largest_number() {
    cause(at(1e-3), |x| 1.0 / (x * x.ln().powf(1.334)), (E, INF));
}

#[test]
fn a_singular_point_just_outside() {
    let mut random = Random(7);
    for _ in 0..100 {
        let (gap, power) = (random.scale(-13.0, -11.0), random.between(-0.9, -0.5));
        let exact = (1.0 - gap.powf(power + 1.0)) / (power + 1.0);
        if let Ok(r) = at(1e-3).integrate(|x| (x - 1.0 + gap).powf(power), 1.0, 2.0) {
            assert_near(r.value, exact, r.tolerance);
        }
    }
}

#[test]
fn values_missing_beside_a_limit() {
    assert_matches!(
        cause(at(1e-3), |x| (x - 4.9e-7).powf(-0.128), UNIT),
        Error::NonFiniteValue { .. }
    );
}

#[test]
fn a_layer_of_any_thinness() {
    right(at(1e-6), |x| (-x / 4e-90).exp() / 4e-90, UNIT, 1.0);
}

#[test]
fn densities_that_underflow_on_the_way() {
    right(at(1e-10), |x| 1.0 / (1.0 + (x / 1e-200).powi(2)), UNIT, FRAC_PI_2 * 1e-200);
}

#[test]
fn a_faint_divergent_part() {
    cause(at(1e-6), |x| (1.0 - x).powf(-0.5) + 1e-6 * (1.0 - x).powf(-1.001), UNIT);
}

#[test]
fn slices_under_a_wave() {
    right(
        at(1e-3).weight(Weight::Cosine(0.8)),
        |x| x.powf(-0.465),
        HALF_LINE,
        1.247_623_718_358_886,
    );
}

#[test]
fn a_second_bump() {
    right(at(1e-3), |x| bump(x, 0.0, 1.0) + bump(x, 57.3, 1.0), LINE, 2.0 * PI.sqrt());
}

#[test]
fn a_second_bump_whose_trace_is_below_rounding() {
    right(at(1e-3), |x| bump(x, 0.0, 1.0) + bump(x, 150.0, 1.0), LINE, 2.0 * PI.sqrt());
}

#[test]
fn cancellation_on_a_short_range() {
    let area = |b: f64| b / 2.0 - b.powi(3) / 72.0 + b.powi(5) / 3600.0;
    right(at(1.5e-8), |x| (1.0 - x.cos()) / (x * x), (0.0, 0.035), area(0.035));
    right(at(1e-6), |x| (1.0 - x.cos()) / (x * x), (0.0, 0.11), area(0.11));
}

#[test]
fn a_tolerance_below_the_noise() {
    assert!(
        right(at(1e-12), |x| x.sin() / x.powf(0.1), HALF_LINE, 1.055_472_109_508_566_2) < 40_000
    );
}

#[test]
fn a_bump_that_no_node_feels() {
    right(at(1e-6), |x| bump(x, 3e4, 1.0), HALF_LINE, PI.sqrt());
}

#[test]
fn a_pulse_on_a_level() {
    right(at(1e-3), |x| 1.0 + f64::from((x - 0.383).abs() < 0.005), UNIT, 1.01);
}

#[test]
fn a_slow_oscillation() {
    right(at(1e-6), |x| (x / 1e3).sin() / x, HALF_LINE, FRAC_PI_2);
}

#[test]
fn an_oscillation_that_cancels_below_rounding() {
    assert_matches!(
        cause(at(1e-12), |x| (14.0 * x).cos() / (1.0 + x * x), HALF_LINE),
        Error::ToleranceUnreachable { .. }
    );
}

#[test]
fn an_oscillation_with_nothing_left_to_extrapolate() {
    assert!(
        right(at(1e-3), |x| (25.3 * x).sin() * x.powf(-0.713), HALF_LINE, 0.540_293_605_523_815_8)
            < 8000
    );
}

#[test]
fn a_jump_at_a_bisection_point() {
    assert!(
        right(at(1e-12), |x| (36.0 * x).cos() + f64::from(x < 0.5), UNIT, 0.5 + 36f64.sin() / 36.0)
            < 500
    );
}

#[test]
fn a_faint_part_that_barely_converges() {
    right(at(1e-3), |x| x.powf(-0.5) + 1e-4 * x.powf(-0.995), UNIT, 2.02);
}

#[test]
fn a_search_that_meets_overflow_far_out() {
    right(at(1e-6), |x| x * x * (-x - 1e5).exp(), HALF_LINE, 0.0);
}

#[test]
fn a_bump_beyond_the_cancellation() {
    let f = |x: f64| x.powi(3) * (1.0 - (1.0 - (-x).exp())) + bump(x, 70.0, 6.0);
    right(at(1e-12), f, HALF_LINE, 6.0 + 6.0 * PI.sqrt());
}

#[test]
fn a_formula_that_works_again_beyond_its_overflow() {
    let edges = |x: f64| {
        let e = (1600.0 * (1.0 - (x - 3.0).powi(2))).exp();
        e / (1.0 + e).powi(2)
    };
    right(at(1e-4), edges, (0.0, 9.0), 1.0 / 1600.0);
}

#[test]
fn a_staircase_of_roundings() {
    assert_matches!(cause(at(1e-6), |x| 1.0 - x.cos(), (0.0, 1e-7)), Error::Cancellation { .. });
}

#[test]
fn a_tail_that_rises_again() {
    assert_matches!(
        cause(at(1e-6), |x| (1e-4 * x.powi(4) - x * x).exp(), HALF_LINE),
        Error::Divergent { .. }
    );
}

#[test]
fn a_wave_that_is_damped_very_late() {
    assert_matches!(
        cause(at(1e-6), |x| x.sin() * (-x * 1e-20).exp(), HALF_LINE),
        Error::BudgetExhausted { .. }
    );
}

#[test]
fn a_wave_whose_envelope_bends() {
    let exact = 2e6f64.atan() - 0.25e-6 * 4e12f64.ln_1p();
    assert!(
        right(at(1e-3), |x| (x.sin() / x).powi(2) * (-x * 1e-6).exp(), HALF_LINE, exact) < 4500
    );
}

#[test]
fn a_mode_in_the_slope_of_another() {
    for other in [252.0, 271.5, 290.0, 420.0, 475.0] {
        let log_f = |x: f64| -(300.0 * (x - 599.73)).powi(2).min((300.0 * (x - other)).powi(2));
        assert_near(
            at(1e-6).integrate_log(log_f, -INF, INF).unwrap().value,
            (PI.sqrt() / 150.0).ln(),
            1e-6,
        );
    }
}

#[test]
fn a_pulse_wider_than_the_zoom() {
    let mut random = Random(4);
    let make =
        awkward_families::FAMILIES.iter().find(|family| family.0 == "pulse train").unwrap().1;
    let case = std::iter::repeat_with(|| make(&mut random)).nth(595).unwrap();
    right(at(1e-3), case.f, case.range, case.value);
}

#[test]
fn noise_on_the_way_to_a_zone() {
    right(at(1e-3), |x| x.powf(0.1) / (x.exp() - 1.0), HALF_LINE, 10.069_523_195_747_193);
}

#[test]
fn a_cusp_that_first_looks_far_heavier_than_it_is() {
    right(at(1e-4), |x| (-x.abs() / 5e-11).exp(), LINE, 1e-10);
}

#[test]
fn a_singular_point_that_a_sum_places_coarsely() {
    let at_point = 2f64.powi(-14);
    let exact = 2.0 * (at_point.sqrt() + (1.0 - at_point).sqrt());
    assert!(
        right(at(1e-10), |x| (x + 0.75 - (0.75 + at_point)).abs().powf(-0.5), UNIT, exact) < 1000
    );
}
