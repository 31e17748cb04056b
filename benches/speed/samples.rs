use std::cell::LazyCell;

use criterion::{BatchSize, Criterion};
use quasiquad::{Interpolant, Samples};

use crate::operators::jittered;

type Law = fn(f64) -> f64;

/// A million evaluations at scattered points, of a table that follows a law in logarithmic axes or in none.
fn evaluation(criterion: &mut Criterion) {
    let points = Vec::from_iter(
        (0..1_000_000).map(|i| 1.1 + 0.8 * (f64::from(i) * 0.618_033_988_749).fract()),
    );
    let laws: [(&str, Law); 2] =
        [("wave", |x| (5.0 * x).sin()), ("planck", |x| x.powi(3) / (9.0 * x).exp_m1())];
    for (count, (law, f)) in
        [21, 1000, 1_000_000].into_iter().flat_map(|count| laws.map(|law| (count, law)))
    {
        let x = LazyCell::new(|| Vec::from_iter(jittered(count).iter().map(|x| 1.0 + x)));
        let y = LazyCell::new(|| Vec::from_iter(x.iter().map(|&x| f(x))));
        // Each run has a new curve, so that storing its cells is part of the time.
        criterion.bench_function(&format!("eval-interpolant-{law}-{count}"), |b| {
            let new = || Interpolant::new(&*x, &*y).unwrap();
            let sum = |curve: &mut Interpolant| points.iter().map(|&x| curve.eval(x)).sum::<f64>();
            b.iter_batched_ref(new, sum, BatchSize::PerIteration);
        });
        criterion.bench_function(&format!("eval-spline-{law}-{count}"), |b| {
            let spline = Samples::new(&*x).unwrap().spline(&*y).unwrap();
            b.iter(|| points.iter().map(|&x| spline.eval(x)).sum::<f64>());
        });
    }
}

pub fn bench(criterion: &mut Criterion) {
    evaluation(criterion);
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
