//! Cases from the catalogues, each named after the rule that it needs.

use quasiquad::Error;

use super::runs::{at, cause, right};
use crate::catalogue::families::{Case, Random, case};
use crate::catalogue::integrals::Verdict;
use crate::catalogue::{awkward, awkward_families, families, field, hidden, integrals};

/// Without its rule, a case may go on to the end of this.
const BUDGET: usize = 60_000;

struct Lookup(&'static str, Option<Case>);

impl field::Visitor for Lookup {
    fn case(
        &mut self,
        id: &str,
        f: impl Fn(f64) -> f64 + 'static,
        (a, b): (f64, f64),
        value: f64,
        _: [(Verdict, usize); 3],
    ) {
        if id == self.0 {
            self.1 = Some(case(f, a, b, value));
        }
    }
}

fn named(id: &'static str) -> Case {
    let mut lookup = Lookup(id, None);
    field::visit(&mut lookup);
    let awkward = awkward::CASES
        .iter()
        .find(|case| case.0 == id)
        .map(|&(_, f, (a, b), value)| case(f, a, b, value));
    let first = integrals::all().into_iter().find(|case| case.id == id).map(|c| Case {
        f: c.f,
        range: c.range,
        value: c.value,
    });
    lookup.1.or(awkward).or(first).unwrap()
}

fn member(family: &str, index: usize) -> Case {
    let mut all =
        families::FAMILIES.iter().chain(awkward_families::FAMILIES).chain(hidden::FAMILIES);
    let (make, mut random) = (all.find(|entry| entry.0 == family).unwrap().1, Random(2026));
    std::iter::repeat_with(|| make(&mut random)).nth(index).unwrap()
}

/// Asserts that the result is right, and returns its evaluations.
#[track_caller]
fn cost(case: Case, tolerance: f64) -> usize {
    right(at(tolerance).max_evaluations(BUDGET), case.f, case.range, case.value)
}

#[track_caller]
fn refusal(case: Case, tolerance: f64) -> Error {
    cause(at(tolerance).max_evaluations(BUDGET), case.f, case.range)
}

/// Fails if `has_reached_rounding` gives `false`.
#[test]
fn has_reached_rounding() {
    assert!(cost(member("chirp", 60), 1e-12) < 480);
}

/// Fails if `doubts_noise` gives `false`.
#[test]
fn doubts_noise() {
    cost(named("quadpack-09-chebyshev-pole"), 1e-12);
}

/// Fails if `holds_the_feature` gives `false`.
#[test]
fn holds_the_feature() {
    cost(named("pulse-train-50-0.02"), 1e-12);
}

/// Fails if `parent_miss` gives `None`.
#[test]
fn parent_miss() {
    cost(member("second bump", 83), 1e-3);
}

/// Fails if `has_turned_smooth` gives `false`.
#[test]
fn has_turned_smooth() {
    cost(named("battery-21-three-spikes"), 1e-9);
}

/// Fails if `is_jump` gives `false`.
#[test]
fn is_jump() {
    cost(member("cancellation in a fast tail", 60), 1e-9);
}

/// Fails if `has_outgrown` gives `false`.
#[test]
fn has_outgrown() {
    cost(named("battery-21-three-spikes"), 1e-6);
}

/// Fails if `diverges` gives `false`.
#[test]
fn diverges() {
    assert_matches!(refusal(named("report-divergent-hidden-pole"), 1e-9), Error::Divergent { .. });
}

/// Fails if `has_faded` gives `false`.
#[test]
fn has_faded() {
    cost(named("arb-005-essential"), 1e-8);
}

/// Fails if `is_above_rounding` gives `true`.
#[test]
fn is_above_rounding() {
    cost(member("endless oscillation", 27), 1e-12);
}

/// Fails if `widest_trusted` gives `T::infinity()`.
#[test]
fn widest_trusted() {
    cost(named("battery-21-three-spikes"), 1e-9);
}

/// Fails if `is_faint` gives `false`.
#[test]
fn is_faint() {
    cost(member("needle on a slope", 98), 1e-3);
}

/// Fails if `caution` gives `T::one()`.
#[test]
fn caution() {
    cost(member("turning points", 614), 1e-12);
}

/// Fails if `has_steps` gives `Ok(true)`.
#[test]
fn has_steps() {
    cost(named("table-025-dirichlet"), 1e-8);
}

/// Fails if `is_widespread` gives `Ok(true)`.
#[test]
fn is_widespread() {
    cost(member("logarithm", 534), 1e-9);
}

/// Fails if `has_grown` gives `true`.
#[test]
fn has_grown() {
    assert!(!matches!(
        refusal(member("cancellation in a power tail", 47), 1e-9),
        Error::Divergent { .. }
    ));
}

/// Fails if `is_plain` gives `true`.
#[test]
fn is_plain() {
    cost(member("overflow after a peak", 97), 1e-9);
}

/// Fails if `is_borne_out` gives `true`.
#[test]
fn is_borne_out() {
    cost(member("cancellation at zero", 357), 1e-9);
}

/// Fails if `is_decaying` gives `true`.
#[test]
fn is_decaying() {
    assert_matches!(refusal(named("sibling-070"), 1e-8), Error::Divergent { .. });
}

/// Fails if `slow_share` gives `T::zero()`.
#[test]
fn slow_share() {
    assert!(!matches!(refusal(named("burkardt-020-log-tail"), 1e-4), Error::Divergent { .. }));
}

/// Fails if `never_falls` gives `false`.
#[test]
fn never_falls() {
    assert_matches!(refusal(named("sibling-070"), 1e-8), Error::Divergent { .. });
}

/// Fails if `underflowed` gives `Ok(None)`.
#[test]
fn underflowed() {
    cost(member("underflow under a root", 98), 1e-6);
}

/// Fails if `shows_overflow` gives `false`.
#[test]
fn shows_overflow() {
    cost(named("sibling-089"), 1e-8);
}

/// Fails if `breaks_its_law` gives `false`.
#[test]
fn breaks_its_law() {
    assert!(cost(named("levy-compensator-0.5"), 1e-8) < 5_300);
}

/// Fails if `report_drops` gives `()`.
#[test]
fn report_drops() {
    assert!(!matches!(
        refusal(member("cancellation in a fast tail", 36), 1e-6),
        Error::Divergent { .. }
    ));
}

/// Fails if `is_like_a_power` gives `false`.
#[test]
fn is_like_a_power() {
    cost(member("four peaks", 99), 1e-9);
}

/// Fails if `is_kink` gives `true`.
#[test]
fn is_kink() {
    cost(named("table-025-dirichlet"), 1e-8);
}

/// Fails if `keeps_climbing` gives `false`.
#[test]
fn keeps_climbing() {
    assert!(cost(member("singularity", 10), 1e-3) < 530);
}

/// Fails if `is_on_level` gives `true`.
#[test]
fn is_on_level() {
    cost(named("pulse-train-7-0.05"), 1e-8);
}

/// Fails if `ends_level` gives `false`.
#[test]
fn ends_level() {
    assert!(!matches!(refusal(named("near-pole-1e-12"), 1e-8), Error::Divergent { .. }));
}

/// Fails if `creeps_to_a_limit` gives `false`.
#[test]
fn creeps_to_a_limit() {
    assert!(!matches!(refusal(named("table-122-mellin"), 1e-8), Error::Divergent { .. }));
}

/// Fails if `keeps_one_law` gives `true`.
#[test]
fn keeps_one_law() {
    assert!(!matches!(refusal(member("nearly singular end", 926), 1e-6), Error::Divergent { .. }));
}

/// Fails if `restless_zero` gives `None`.
#[test]
fn restless_zero() {
    cost(named("arb-005-essential"), 1e-8);
}

/// Fails if `stays_level` gives `false`.
#[test]
fn stays_level() {
    assert_matches!(refusal(named("div-021-divergent"), 1e-8), Error::Divergent { .. });
}

/// Fails if `is_unresolved_wave` gives `false`.
#[test]
fn is_unresolved_wave() {
    cost(named("tophat-R1-inf"), 1e-12);
}

/// Fails if `hidden_hump` gives `None`.
#[test]
fn hidden_hump() {
    cost(member("second bump", 92), 1e-9);
}

/// Fails if `keep_surprise` gives `false`.
#[test]
fn keep_surprise() {
    cost(member("second bump", 91), 1e-3);
}

/// Fails if `is_far_from` gives `false`.
#[test]
fn is_far_from() {
    cost(member("bump on a wave", 87), 1e-6);
}

/// Fails if `is_tame_toward` gives `Ok(false)`.
#[test]
fn is_tame_toward() {
    assert!(cost(member("singular ends", 363), 1e-3) < 130);
}

/// Fails if `has_witness_beside` gives `false`.
#[test]
fn has_witness_beside() {
    assert!(cost(member("singularity", 78), 1e-3) < 1_700);
}

/// Fails if `needs_a_tail` gives `false`.
#[test]
fn needs_a_tail() {
    assert!(cost(member("faint kink", 32), 1e-3) < 930);
}

/// Fails if `has_calmed` gives `false`.
#[test]
fn has_calmed() {
    cost(member("bump on a wave", 96), 1e-9);
}

/// Fails if `is_wave` gives `false`.
#[test]
fn is_wave() {
    cost(named("table-038-dirichlet"), 1e-8);
}

/// Fails if `is_graded_away_from` gives `false`.
#[test]
fn is_graded_away_from() {
    assert!(cost(named("quadpack-11-gamma"), 1e-9) < 390);
}

/// Fails if `is_faint_enough_for_noise` gives `false`.
#[test]
fn is_faint_enough_for_noise() {
    cost(named("table-025-dirichlet"), 1e-8);
}

/// Fails if `even_out` gives `()`.
#[test]
fn even_out() {
    cost(member("cancellation in a power tail", 464), 1e-9);
}

/// Fails if `train` gives `None`.
#[test]
fn train() {
    cost(named("pulse-train-7-0.05"), 1e-8);
}

/// Fails if `was_level` gives `false`.
#[test]
fn was_level() {
    cost(member("sparse train", 376), 1e-9);
}
