//! The calls with awkward input, under a cap on memory and time. This is a program of its own for the sake of its
//! allocator. The scorecard makes more of the slow ones.
#![cfg(feature = "equations")]

#[path = "catalogue/mod.rs"]
mod catalogue;
#[path = "trials/mod.rs"]
mod trials;

use std::alloc::System;
use std::sync::mpsc::channel;
use std::time::Duration;

use cap::Cap;
use trials::awkward_input::*;

#[global_allocator]
static ALLOCATOR: Cap<System> = Cap::new(System, 2 << 30);
/// Far more than any call takes: only a hang reaches it.
const PATIENCE: Duration = Duration::from_secs(120);

fn sweep(call: Call, count: u64) {
    let (sender, receiver) = channel();
    let seeds = 0..count;
    let mut work = seeds.clone().map(move |seed| attempt(call, seed));
    std::thread::spawn(move || work.try_for_each(|outcome| sender.send(outcome)));
    let outcomes: Vec<_> = seeds
        .map(|seed| {
            (seed, receiver.recv_timeout(PATIENCE).unwrap_or_else(|_| panic!("seed {seed} hangs")))
        })
        .collect();
    let faults: Vec<u64> =
        outcomes.iter().filter(|outcome| outcome.1.is_none()).map(|outcome| outcome.0).collect();
    assert!(faults.is_empty(), "the seeds {faults:?} fail");
    assert!(
        outcomes.iter().filter(|outcome| outcome.1 == Some(true)).count() as u64 > count / 80,
        "nearly everything is refused"
    );
}

#[test]
fn rules_survive_awkward_input() {
    sweep(rules, 8000);
}

#[test]
fn operators_survive_awkward_input() {
    sweep(operators, 8000);
}

#[test]
fn tables_survive_awkward_input() {
    sweep(tables, 8000);
}

#[test]
fn integrals_survive_awkward_input() {
    sweep(integrals, 8000);
}

#[test]
fn regions_survive_awkward_input() {
    sweep(regions, 8000);
}

#[test]
fn equations_survive_awkward_input() {
    sweep(equations, 2000);
}

#[test]
fn inversions_survive_awkward_input() {
    sweep(inversions, 1000);
}

#[test]
fn coupled_equations_survive_awkward_input() {
    sweep(coupled, 2000);
}
