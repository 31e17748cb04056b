//! Cases from the catalogues and seeded families, each at the tolerance where it is delicate.

use quasiquad::Error;

use super::runs::{at, cause, right};
use crate::catalogue::families::{Case, Random, case};
use crate::catalogue::integrals::Verdict;
use crate::catalogue::{awkward, awkward_families, families, field, hidden, integrals};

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

#[test]
fn delicate_integrals_are_right() {
    for (index, (case, tolerance)) in [
        (member("bump on a wave", 87), 1e-6),
        (member("bump on a wave", 96), 1e-9),
        (member("cancellation at zero", 357), 1e-9),
        (member("cancellation in a fast tail", 60), 1e-9),
        (member("cancellation in a power tail", 464), 1e-9),
        (member("endless oscillation", 27), 1e-12),
        (member("four peaks", 99), 1e-9),
        (member("logarithm", 534), 1e-9),
        (member("needle on a slope", 98), 1e-3),
        (member("overflow after a peak", 97), 1e-9),
        (member("second bump", 83), 1e-3),
        (member("second bump", 91), 1e-3),
        (member("second bump", 92), 1e-9),
        (member("sparse train", 376), 1e-9),
        (member("turning points", 614), 1e-12),
        (member("underflow under a root", 98), 1e-6),
        (named("arb-005-essential"), 1e-8),
        (named("battery-21-three-spikes"), 1e-6),
        (named("battery-21-three-spikes"), 1e-9),
        (named("pulse-train-50-0.02"), 1e-12),
        (named("pulse-train-7-0.05"), 1e-8),
        (named("quadpack-09-chebyshev-pole"), 1e-12),
        (named("sibling-089"), 1e-8),
        (named("table-025-dirichlet"), 1e-8),
        (named("table-038-dirichlet"), 1e-8),
        (named("tophat-R1-inf"), 1e-12),
    ]
    .into_iter()
    .enumerate()
    {
        println!("case {index}");
        right(at(tolerance), case.f, case.range, case.value);
    }
}

#[test]
fn well_hidden_divergence_is_named() {
    for (case, tolerance) in [
        (named("div-021-divergent"), 1e-8),
        (named("report-divergent-hidden-pole"), 1e-9),
        (named("sibling-070"), 1e-8),
    ] {
        assert_matches!(cause(at(tolerance), case.f, case.range), Error::Divergent { .. });
    }
}

#[test]
fn a_convergent_integral_that_is_out_of_reach_is_not_called_divergent() {
    for (case, tolerance) in [
        (member("cancellation in a fast tail", 36), 1e-6),
        (member("cancellation in a power tail", 47), 1e-9),
        (member("nearly singular end", 926), 1e-6),
        (named("burkardt-020-log-tail"), 1e-4),
        (named("near-pole-1e-12"), 1e-8),
        (named("table-122-mellin"), 1e-8),
    ] {
        match at(tolerance).integrate(&*case.f, case.range.0, case.range.1) {
            Ok(r) => assert!((r.value - case.value).abs() <= r.tolerance, "{r:?}"),
            Err(failure) => {
                assert!(!matches!(failure.cause(), Error::Divergent { .. }), "{failure}")
            }
        }
    }
}
