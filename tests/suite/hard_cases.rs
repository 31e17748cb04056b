//! Single integrals that lie at the edge of what sampling can tell.
//! Values that are not closed forms are from mpmath, at 30 digits.

use std::f64::consts::{E, PI, SQRT_2};

use quasiquad::{Error, Weight};

use crate::guards::runs::*;

#[test]
fn a_kink_under_a_wave_at_twelve_digits() {
    right(
        at(1e-12).weight(Weight::Cosine(1200.0)),
        |x| (x - 0.521).abs(),
        UNIT,
        -3.246_317_986_578_651e-5,
    );
}

#[test]
fn a_real_error_below_the_predicted_rounding() {
    right(at(1e-12), |x| spikes(x, 0.829), UNIT, SPIKES);
}

#[test]
fn a_peak_that_bisection_closes_in_on() {
    right(at(1e-3), |x| spikes(x, 0.664), UNIT, SPIKES);
}

#[test]
fn a_pulse_that_only_the_parent_saw() {
    right(at(1e-6), |x| 1.0 + f64::from((x - 0.835).abs() < 0.005), UNIT, 1.01);
}

#[test]
fn a_peak_is_known_for_one() {
    right(at(1e-6), |x| spikes(x, 0.664), UNIT, SPIKES);
}

#[test]
fn a_jump_whose_rounding_matters() {
    let integrator = at(1e-12).weight(Weight::Cosine(5.3e5));
    assert_matches!(
        cause(integrator, |x| f64::from(x < 0.614), UNIT),
        Error::ToleranceUnreachable { .. }
    );
}

#[test]
fn a_trace_that_turns_out_to_be_a_bump() {
    right(at(1e-3), |x| x + bump(x, 0.521, 0.008), UNIT, 0.5 + 0.008 * PI.sqrt());
}

#[test]
fn a_search_that_meets_underflow() {
    right(at(1e-6), |x| x.powi(3) / x.powi(3) * bump(x, 0.3, 1e-5), UNIT, 1e-5 * PI.sqrt());
}

#[test]
fn a_level_density() {
    assert_matches!(
        cause(at(1e-6), |x| x.powf(0.257) / (1.0 + x.powf(1.257)), HALF_LINE),
        Error::Divergent { .. }
    );
}

#[test]
fn a_tail_that_only_looks_geometric() {
    right(at(1e-3), |x| 1.0 / (x * x.ln().powf(2.53)), (E, INF), 1.0 / 1.53);
}

#[test]
fn a_formula_that_is_noise_far_out() {
    right(
        at(1e-3),
        |x| x * x * (1.0 / (x.powi(4) + 2.0 * x * x).sqrt() * (x * x + 1.0) - 1.0),
        HALF_LINE,
        SQRT_2 / 3.0,
    );
}

#[test]
fn a_trace_that_is_only_rounding() {
    right(at(1e-3), |x| x.powf(2.18) / (x.exp() - 1.0), HALF_LINE, 2.780_019_439_684_652_5);
}

#[test]
fn a_second_peak() {
    right(at(1e-4), |x| spikes(x, 0.664), UNIT, SPIKES);
}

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
