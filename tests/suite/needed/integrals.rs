//! Values that are not closed forms are from mpmath, at 30 digits.

use std::f64::consts::{E, FRAC_PI_2, PI, SQRT_2};

use quasiquad::{Error, Integrator, Weight};

use crate::catalogue::families::Random;
use crate::support::assert_near;

const INF: f64 = f64::INFINITY;
const UNIT: (f64, f64) = (0.0, 1.0);
const HALF_LINE: (f64, f64) = (0.0, INF);
const LINE: (f64, f64) = (-INF, INF);
const SPIKES: f64 = PI / 400.0 + PI / 3000.0;

fn at(tolerance: f64) -> Integrator {
    Integrator::new().rel_tol(tolerance).max_evaluations(300_000)
}

fn bump(x: f64, center: f64, width: f64) -> f64 {
    (-((x - center) / width).powi(2)).exp()
}

fn spikes(x: f64, second: f64) -> f64 {
    1.0 / (400.0 * (x - 0.4)).cosh() + 1.0 / (3000.0 * (x - second)).cosh()
}

/// Asserts that the result is right, and returns its evaluations.
#[track_caller]
fn right(integrator: Integrator, f: impl Fn(f64) -> f64, (a, b): (f64, f64), exact: f64) -> usize {
    let r = integrator.integrate(&f as &dyn Fn(f64) -> f64, a, b).unwrap();
    assert_near(r.value, exact, r.tolerance);
    r.evaluations
}

/// Asserts that the call is refused, and returns why.
#[track_caller]
fn cause(integrator: Integrator, f: impl Fn(f64) -> f64, (a, b): (f64, f64)) -> Error {
    integrator.integrate(&f as &dyn Fn(f64) -> f64, a, b).unwrap_err().into()
}

/// Fails if `shows_peak` gives `false`.
#[test]
fn a_needle_at_a_break_point() {
    right(
        at(1e-6).break_points([0.829]),
        |x| 1.0 + bump(x, 0.829, 5e-8) / 5e-8,
        UNIT,
        1.0 + PI.sqrt(),
    );
}

/// Fails if `slack_at` gives `T::zero()`.
#[test]
fn a_formula_that_cancels_at_the_probe() {
    right(at(1e-10), |x| (1.0 - x.cos()) / (x * x), (0.0, 1.1), 0.531_954_419_969_712_9);
}

/// Fails if `is_worth_sliding` gives `false`.
#[test]
fn a_range_far_from_the_origin() {
    right(at(1e-6), |x| (x - 6.7e9).cos(), (6.7e9, 6.7e9 + 10.0), 10f64.sin());
}

/// Fails if `has_reached_rounding` gives `false`.
#[test]
fn a_kink_under_a_wave_at_twelve_digits() {
    right(
        at(1e-12).weight(Weight::Cosine(1200.0)),
        |x| (x - 0.521).abs(),
        UNIT,
        -3.246_317_986_578_651e-5,
    );
}

/// Fails if `is_slow` gives `false`.
#[test]
fn a_bump_that_one_node_feels() {
    right(at(1e-3), |x| x + bump(x, 0.45, 0.008), UNIT, 0.5 + 0.008 * PI.sqrt());
}

/// Fails if `is_level_with_rounding` gives `false`.
#[test]
fn noise_from_rounded_nodes() {
    right(at(1e-10), |x| (x - 3.1e10).cos(), (3.1e10, 3.1e10 + 10.0), 10f64.sin());
}

/// Fails if `doubts_noise` gives `false`.
#[test]
fn a_real_error_below_the_predicted_rounding() {
    right(at(1e-12), |x| spikes(x, 0.829), UNIT, SPIKES);
}

/// Fails if `has_shown_noise` gives `false`.
#[test]
fn a_noisy_integrand() {
    assert_matches!(
        cause(at(1e-6), |x| (x.exp() + 6.3e11) - 6.3e11, UNIT),
        Error::ToleranceUnreachable { .. }
    );
}

/// Fails if `spreads_like_noise` gives `true`.
#[test]
fn an_oscillation_that_quickens() {
    right(
        at(1e-6),
        |x| x * x.recip().sin() * (1.0 - x).abs().sqrt(),
        (0.001, 3.0),
        1.981_941_202_530_362_4,
    );
}

/// Fails if `holds_the_feature` gives `false`.
#[test]
fn a_peak_that_bisection_closes_in_on() {
    right(at(1e-3), |x| spikes(x, 0.664), UNIT, SPIKES);
}

/// Fails if `edge_miss` gives `T::zero()`.
#[test]
fn a_step_before_the_first_node() {
    right(at(1e-6), |x| x + f64::from(x < 1e-3), UNIT, 0.501);
}

/// Fails if `parent_miss` gives `None`.
#[test]
fn a_pulse_that_only_the_parent_saw() {
    right(at(1e-6), |x| 1.0 + f64::from((x - 0.835).abs() < 0.005), UNIT, 1.01);
}

/// Fails if `start_of_gap` gives `None`.
#[test]
fn values_missing_on_a_panel_too_narrow_to_cut() {
    let after = |count: f64| 1.0 + count * f64::EPSILON;
    let f = |x: f64| if (after(100.0)..after(300.0)).contains(&x) { f64::NAN } else { 1.0 };
    let integrator = at(1e-3).break_points([1.0, after(500.0)]);
    assert_matches!(cause(integrator, f, (0.0, 2.0)), Error::NonFiniteValue { .. });
}

/// Fails if `blamed_end` gives `None`.
#[test]
fn a_singular_end() {
    assert!(right(at(1e-10), |x| x.powf(1.5), UNIT, 0.4) < 250);
}

/// Fails if `has_turned_smooth` gives `false`.
#[test]
fn a_peak_is_known_for_one() {
    right(at(1e-6), |x| spikes(x, 0.664), UNIT, SPIKES);
}

/// Fails if `is_jump` gives `false`.
#[test]
fn a_jump_whose_rounding_matters() {
    let integrator = at(1e-12).weight(Weight::Cosine(5.3e5));
    assert_matches!(
        cause(integrator, |x| f64::from(x < 0.614), UNIT),
        Error::ToleranceUnreachable { .. }
    );
}

/// Fails if `has_faded_to` gives `false`.
#[test]
fn a_kink_is_not_followed_to_rounding() {
    let integrator = at(1e-12).weight(Weight::Cosine(77e3));
    assert!(right(integrator, |x| (x - 0.864).abs(), UNIT, -7.454_709_221_811_892e-7) < 500);
}

/// Fails if `has_outgrown` gives `false`.
#[test]
fn a_trace_that_turns_out_to_be_a_bump() {
    right(at(1e-3), |x| x + bump(x, 0.521, 0.008), UNIT, 0.5 + 0.008 * PI.sqrt());
}

/// Fails if `closes_in_on_zero` gives `false`.
#[test]
fn a_singularity_at_an_inner_zero() {
    right(at(1e-10), |x| x.abs().powf(-0.97), (-0.3, 1.0), (1.0 + 0.3f64.powf(0.03)) / 0.03);
}

/// Fails if `is_at_extreme_scale` gives `false`.
#[test]
fn a_search_that_meets_underflow() {
    right(at(1e-6), |x| x.powi(3) / x.powi(3) * bump(x, 0.3, 1e-5), UNIT, 1e-5 * PI.sqrt());
}

/// Fails if `is_firm` gives `true`.
#[test]
fn a_search_that_first_finds_a_flank() {
    right(at(1e-6), |x| 1.0 / (1.0 + (x / 1e-290).powi(2)), UNIT, FRAC_PI_2 * 1e-290);
}

/// Fails if `mirror_images` gives `Vec::new()`.
#[test]
fn two_far_bumps() {
    right(at(1e-6), |x| bump(x.abs(), 5.3e5, 1.0), LINE, 2.0 * PI.sqrt());
}

/// Fails if `diverges` gives `false`.
#[test]
fn a_level_density() {
    assert_matches!(
        cause(at(1e-6), |x| x.powf(0.257) / (1.0 + x.powf(1.257)), HALF_LINE),
        Error::Divergent { .. }
    );
}

/// Fails if `barely_decays` gives `false`.
#[test]
fn a_density_that_falls_like_a_logarithm() {
    assert_matches!(
        cause(at(1e-6), |x| 1.0 / (x * x.ln().powf(0.957)), (E, INF)),
        Error::Divergent { .. }
    );
}

/// Fails if `never_settles` gives `false`.
#[test]
fn a_density_that_swings() {
    assert_matches!(cause(at(1e-6), |x| (2.21 * x.ln()).cos() / x, UNIT), Error::Divergent { .. });
}

/// Fails if `is_irregular` gives `false`.
#[test]
fn an_endless_oscillation() {
    right(at(1e-3), |x| (15.7 * x).sin() * x.powf(-0.551), HALF_LINE, 0.371_374_392_231_418_77);
}

/// Fails if `creep` gives `T::zero()`.
#[test]
fn a_tail_beyond_the_largest_number() {
    cause(at(1e-3), |x| 1.0 / (x * x.ln().powf(1.334)), (E, INF));
}

/// Fails if `keeps_its_law` gives `true`.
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

/// Fails if `disagreement` gives `T::zero()`.
#[test]
fn a_tail_that_only_looks_geometric() {
    right(at(1e-3), |x| 1.0 / (x * x.ln().powf(2.53)), (E, INF), 1.0 / 1.53);
}

/// Fails if `is_cut_short` gives `false`.
#[test]
fn values_missing_beside_a_limit() {
    assert_matches!(
        cause(at(1e-3), |x| (x - 4.9e-7).powf(-0.128), UNIT),
        Error::NonFiniteValue { .. }
    );
}

/// Fails if `smooth_from` gives `None`.
#[test]
fn a_layer_of_any_thinness() {
    right(at(1e-6), |x| (-x / 4e-90).exp() / 4e-90, UNIT, 1.0);
}

/// Fails if `has_faded` gives `false`.
#[test]
fn a_formula_that_is_noise_far_out() {
    right(
        at(1e-3),
        |x| x * x * (1.0 / (x.powi(4) + 2.0 * x * x).sqrt() * (x * x + 1.0) - 1.0),
        HALF_LINE,
        SQRT_2 / 3.0,
    );
}

/// Fails if `has_underflowed` gives `false`.
#[test]
fn densities_that_underflow_on_the_way() {
    right(at(1e-10), |x| 1.0 / (1.0 + (x / 1e-200).powi(2)), UNIT, FRAC_PI_2 * 1e-200);
}

/// Fails if `is_antilimit` gives `false`.
#[test]
fn a_faint_divergent_part() {
    cause(at(1e-6), |x| (1.0 - x).powf(-0.5) + 1e-6 * (1.0 - x).powf(-1.001), UNIT);
}

/// Fails if `is_calm` gives `true`.
#[test]
fn slices_under_a_wave() {
    right(
        at(1e-3).weight(Weight::Cosine(0.8)),
        |x| x.powf(-0.465),
        HALF_LINE,
        1.247_623_718_358_886,
    );
}

/// Fails if `is_suspect` gives `false`.
#[test]
fn a_second_bump() {
    right(at(1e-3), |x| bump(x, 0.0, 1.0) + bump(x, 57.3, 1.0), LINE, 2.0 * PI.sqrt());
}

/// Fails if `stands_alone` gives `false`.
#[test]
fn a_second_bump_whose_trace_is_below_rounding() {
    right(at(1e-3), |x| bump(x, 0.0, 1.0) + bump(x, 150.0, 1.0), LINE, 2.0 * PI.sqrt());
}

/// Fails if `is_above_rounding` gives `true`.
#[test]
fn a_trace_that_is_only_rounding() {
    right(at(1e-3), |x| x.powf(2.18) / (x.exp() - 1.0), HALF_LINE, 2.780_019_439_684_652_5);
}

/// Fails if `may_be_cancellation` gives `false`.
#[test]
fn cancellation_on_a_short_range() {
    right(at(1.5e-8), |x| (1.0 - x.cos()) / (x * x), (0.0, 0.035), 0.017_499_404_528_478_07);
}

/// Fails if `widest_trusted` gives `T::infinity()`.
#[test]
fn a_second_peak() {
    right(at(1e-4), |x| spikes(x, 0.664), UNIT, SPIKES);
}

/// Fails if `is_faint` gives `false`.
#[test]
fn a_faint_trace_on_a_curved_background() {
    let (at_peak, width) = (0.383, 1.1e-6);
    let area = f64::atan((1.0 - at_peak) / width) + f64::atan(at_peak / width);
    right(
        at(1e-3),
        |x| x.exp() + 0.011 * width / ((x - at_peak).powi(2) + width * width),
        UNIT,
        E - 1.0 + 0.011 * area,
    );
}

/// Fails if `is_out_of_reach` gives `removable.is_zero()`.
#[test]
fn a_tolerance_below_the_noise() {
    assert!(
        right(at(1e-12), |x| x.sin() / x.powf(0.1), HALF_LINE, 1.055_472_109_508_566_2) < 40_000
    );
}

/// Fails if `has_mass` gives `true`.
#[test]
fn a_bump_that_no_node_feels() {
    right(at(1e-6), |x| bump(x, 3e4, 1.0), HALF_LINE, PI.sqrt());
}

/// Fails if `looks_constant` gives `false`.
#[test]
fn a_pulse_on_a_level() {
    right(at(1e-3), |x| 1.0 + f64::from((x - 0.383).abs() < 0.005), UNIT, 1.01);
}

/// Fails if `swings` gives `true`.
#[test]
fn a_slow_oscillation() {
    right(at(1e-6), |x| (x / 1e3).sin() / x, HALF_LINE, FRAC_PI_2);
}

/// Fails if `is_stuck` gives `false`.
#[test]
fn an_oscillation_that_cancels_below_rounding() {
    assert_matches!(
        cause(at(1e-12), |x| (14.0 * x).cos() / (1.0 + x * x), HALF_LINE),
        Error::ToleranceUnreachable { .. }
    );
}

/// Fails if `plain_error` gives `T::infinity()`.
#[test]
fn an_oscillation_with_nothing_left_to_extrapolate() {
    assert!(
        right(at(1e-3), |x| (25.3 * x).sin() * x.powf(-0.713), HALF_LINE, 0.540_293_605_523_815_8)
            < 8000
    );
}
