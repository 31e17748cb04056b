//! Runs one shard of the trials, and prints a line before and after each. `benches/score` reads those.
//!
//! Usage: `scorecard SEED SHARD SHARDS SKIP [NAME...]`. A name is that of a group or a family. The first `SKIP`
//! trials of the shard are passed over, so that a run can go on after a trial that crashed or stalled.

#[path = "../../../tests/catalogue/mod.rs"]
mod catalogue;
#[path = "../../../tests/trials/mod.rs"]
mod trials;

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use trials::{Draw, GROUPS};

/// A trial that takes longer has stalled, and ends the process with [`STALLED`].
const PATIENCE: Duration = Duration::from_secs(20);
const STALLED: i32 = 3;

fn main() {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let [seed, shard, shards, skip] =
        [0, 1, 2, 3].map(|k| arguments[k].parse::<u64>().expect("a whole number"));
    let is_wanted =
        |name: &str| arguments.len() == 4 || arguments[4..].iter().any(|one| one == name);
    let draw = Draw { seed, at_most: usize::MAX };
    let listed = GROUPS
        .iter()
        .flat_map(|&(group, list)| list(draw).into_iter().map(move |one| (group, one)));
    let wanted = listed.filter(|(group, trial)| is_wanted(group) || is_wanted(trial.family));
    // Taking turns would give one shard all the tight tolerances, so the index is hashed.
    let is_mine = |index: u64| (index.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40) % shards == shard;
    let mine = Vec::from_iter((0..).zip(wanted).filter(|(index, _)| is_mine(*index)));

    let (heartbeat, watch) = mpsc::channel();
    std::thread::spawn(move || {
        while watch.recv_timeout(PATIENCE) != Err(RecvTimeoutError::Timeout) {}
        std::process::exit(STALLED);
    });
    for (_, (group, trial)) in mine.iter().skip(skip as usize) {
        println!("{group}\t{}\t{}", trial.family, trial.name());
        heartbeat.send(()).expect("the watchdog runs until the process ends");
        let start = Instant::now();
        let (grade, run) = trial.run();
        let seconds = start.elapsed().as_secs_f64();
        println!("{grade:?}\t{}\t{seconds:.3e}\t{:?}", run.evaluations, run.verdict);
    }
    // The watchdog would spin once the channel closes.
    std::process::exit(0);
}
