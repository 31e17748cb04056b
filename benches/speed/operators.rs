use std::cell::LazyCell;

use criterion::Criterion;
use quasiquad::{Partition, QuasiInterpolant, Stencil};

/// Points from 0 to 1, each moved by up to 0.3 of the spacing. The peers use the same formula.
pub fn jittered(count: usize) -> Vec<f64> {
    let shift = |i: usize| {
        if i == 0 || i + 1 == count { 0.0 } else { 0.3 * ((i * i % 1_000_003) as f64).sin() }
    };
    (0..count).map(|i| (i as f64 + shift(i)) / (count - 1) as f64).collect()
}

pub fn bench(criterion: &mut Criterion) {
    for count in [100_000, 1_000_000] {
        let knots = LazyCell::new(|| jittered(count - 2));
        let cubic =
            || QuasiInterpolant::three_point(&Partition::new(&*knots).unwrap(), 3, 1).unwrap();
        let values = LazyCell::new(|| cubic().sites().mapv(|x| (20.0 * x).sin()));
        criterion.bench_function(&format!("three-point-{count}"), |b| {
            b.iter(|| cubic().apply_values(&*values).unwrap())
        });

        criterion.bench_function(&format!("near-best-{count}"), |b| {
            let (cells, stencil) =
                (Partition::new(&*knots).unwrap(), Stencil { half_width: 2, exact_to: 3 });
            b.iter(|| {
                QuasiInterpolant::near_best(&cells, 3, stencil)
                    .unwrap()
                    .apply_values(&*values)
                    .unwrap()
            });
        });

        criterion.bench_function(&format!("spline-eval-{count}"), |b| {
            let (spline, points) = (
                cubic().apply_values(&*values).unwrap(),
                quasiquad::ndarray::Array1::linspace(0.0, 1.0, count),
            );
            b.iter(|| spline.eval_many(&points).unwrap());
        });
    }
}
