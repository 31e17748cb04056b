use std::cell::LazyCell;

use criterion::Criterion;
use quasiquad::{Interpolant, Samples};

use crate::operators::jittered;

pub fn bench(criterion: &mut Criterion) {
    for count in [1_000_000, 10_000_000] {
        let x = LazyCell::new(|| jittered(count));
        let y = LazyCell::new(|| x.iter().map(|x| (20.0 * x).sin()).collect::<Vec<_>>());
        let built = LazyCell::new(|| Samples::new(&*x).unwrap());
        criterion.bench_function(&format!("samples-even-{count}"), |b| {
            b.iter(|| Samples::even(0.0, 1e-7, count).unwrap().integrate(&*y).unwrap());
        });
        criterion.bench_function(&format!("samples-uneven-{count}"), |b| {
            let (built, y) = (&*built, &*y);
            b.iter(|| built.integrate(y).unwrap());
        });
        // SplitMix64's first multiplier scatters the indices.
        let scatter = |i: u64| {
            (i.wrapping_mul(i).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 11) as f64 / 2f64.powi(53)
        };
        let noisy = LazyCell::new(|| {
            (0..).zip(&*y).map(|(i, y)| y + 0.01 * scatter(i)).collect::<Vec<_>>()
        });
        criterion.bench_function(&format!("interpolant-smooth-{count}"), |b| {
            let (x, y) = (&*x, &*y);
            b.iter(|| Interpolant::new(x, y).unwrap().integral());
        });
        criterion.bench_function(&format!("interpolant-noisy-{count}"), |b| {
            let (x, y) = (&*x, &*noisy);
            b.iter(|| Interpolant::new(x, y).unwrap().integral());
        });
        criterion.bench_function(&format!("samples-build-{count}"), |b| {
            b.iter(|| Samples::new(&*x).unwrap())
        });
    }
}
