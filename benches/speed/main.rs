//! Our side of every speed target. `benches/run` times the peers beside it.

use std::time::Duration;

use criterion::Criterion;

#[path = "../../tests/catalogue/mod.rs"]
mod catalogue;
mod coupled;
mod equations;
mod nystrom;
mod operators;
mod rules;
mod samples;
mod sweeps;

fn main() {
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(400))
        .measurement_time(Duration::from_millis(1500))
        .sample_size(10)
        .nresamples(2000)
        .configure_from_args();
    rules::bench(&mut criterion);
    operators::bench(&mut criterion);
    samples::bench(&mut criterion);
    equations::bench(&mut criterion);
    coupled::bench(&mut criterion);
    sweeps::bench(&mut criterion);
    nystrom::bench(&mut criterion);
    criterion.final_summary();
}
