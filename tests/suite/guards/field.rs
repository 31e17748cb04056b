//! Equations from the field.

use quasiquad::Error;

use crate::catalogue::equation_families::FAMILIES;
use crate::catalogue::families::Random;
use crate::catalogue::field_equations;
use crate::catalogue::posed::{Answer, Form, Posed, case};
use crate::trials::Verdict;
use crate::trials::equations::run;

fn named(id: &str) -> Posed {
    field_equations::all().into_iter().find(|case| case.id == id).unwrap()
}

fn member(name: &str, index: usize) -> Posed {
    let (make, mut random) =
        (FAMILIES.iter().find(|family| family.0 == name).unwrap().1, Random(2026));
    (0..=index).map(|_| make(&mut random)).last().unwrap()
}

/// Asserts that the result is right and covered.
#[track_caller]
fn right(case: Posed, tolerance: f64) {
    assert_eq!(run(&case, tolerance).verdict, Verdict::Right);
}

#[track_caller]
fn cause(case: Posed, tolerance: f64) -> Error {
    match run(&case, tolerance).verdict {
        Verdict::Refused { cause, .. } => cause,
        verdict => panic!("{verdict:?}"),
    }
}

#[test]
fn transfer_that_nearly_conserves() {
    right(named("two-level-atom-1e-6"), 1e-6);
}

#[test]
fn a_kernel_far_out_on_the_line() {
    right(named("mehler-shifted-300"), 1e-6);
}

#[test]
fn a_half_line_in_small_units() {
    right(named("half-line-1e-7"), 1e-10);
}

#[test]
fn a_queue_whose_first_mesh_fits() {
    assert_matches!(cause(member("queue with many solutions", 2), 1e-6), Error::Singular { .. });
}

#[test]
fn a_cordial_kernel_with_a_second_solution() {
    assert_matches!(cause(named("cordial-nonunique").lambda(1.5), 1e-6), Error::Singular { .. });
}

#[test]
fn a_chain_that_is_not_compact() {
    assert_matches!(cause(named("ar1-transition"), 1e-6), Error::ContinuousSpectrum { .. });
}

#[test]
fn a_kernel_with_a_strong_drift() {
    right(named("advection-green-60"), 1e-6);
}

#[test]
fn an_epidemic_from_a_tiny_seed() {
    right(named("kermack-mckendrick"), 1e-10);
}

#[test]
fn a_formula_that_cancels_throughout() {
    let kernel = Form::Fredholm(|x, t| 1e6 * ((1.0 + 1e-6 * x * t) - 1.0));
    right(case("", kernel, (0.0, 1.0), Answer::Exact(|x| 1.0 + 0.75 * x)).rhs(|_| 1.0), 1e-8);
}

#[test]
fn a_kernel_that_overflows_once_it_is_gone() {
    fn logistic(x: f64) -> f64 {
        x.exp() / (1.0 + x.exp()).powi(2)
    }
    let kernel = Form::Determinant(|x, t| 3.0 * logistic(x) * logistic(t));
    right(case("", kernel, (f64::NEG_INFINITY, f64::INFINITY), Answer::Value(0.5)), 1e-6);
}

#[test]
fn a_root_under_a_singular_factor() {
    right(named("renewal-weibull-0.5"), 1e-6);
}

#[test]
fn a_steep_root_under_a_steep_factor() {
    right(member("rough kernel under a factor", 28), 1e-6);
}

#[test]
fn eigenfunctions_that_are_unbounded() {
    right(member("determinant with a singular end", 2), 1e-6);
}

#[test]
fn a_determinant_with_a_singular_end() {
    right(named("hard-edge-neg0.5-s1"), 1e-6);
}

#[test]
fn a_mean_from_the_lower_limit() {
    right(named("pm-euler"), 1e-10);
}

#[test]
fn a_square_that_underflows() {
    right(member("far determinant", 24), 1e-10);
}

#[test]
fn a_jump_on_the_diagonal() {
    right(named("det-jump"), 1e-7);
}

#[test]
fn a_wave_that_never_ends() {
    let run = run(&named("lalesco-spectrum"), 1e-6);
    assert_matches!(run.verdict, Verdict::Refused { cause: Error::NoConvergence { .. }, .. });
}
