use std::f64::consts::FRAC_1_PI;

use criterion::Criterion;
use quasiquad::{Fredholm, IntegralOperator, Partition, Rule, Volterra};

use crate::catalogue::equations::{Form, named};

pub fn bench(criterion: &mut Criterion) {
    for case in ["exp-xt", "love-1", "love-0.1", "ewma-sas", "love-0.01"].map(named) {
        let Form::Fredholm(kernel) = case.form else { unreachable!() };
        let equation = Fredholm::new(kernel, case.rhs, case.range.0, case.range.1)
            .lambda(case.lambda)
            .rel_tol(1e-10);
        criterion.bench_function(&format!("solve-{}", case.id), |b| {
            b.iter(|| equation.solve().unwrap())
        });
    }

    let love =
        Fredholm::convolution(|d: f64| 0.1 / (0.01 + d * d), |_| 1.0, -1.0, 1.0).lambda(FRAC_1_PI);
    for cells in [104_858, 1 << 20] {
        let solve = || {
            love.solve_with(&Rule::quasi_interpolant(
                &Partition::uniform(-1.0, 1.0, cells).unwrap(),
            ))
            .unwrap()
        };
        criterion.bench_function(&format!("convolution-{cells}"), |b| b.iter(solve));
    }

    let exponential =
        IntegralOperator::new(|x: f64, t: f64| (-(x - t).abs()).exp(), -1.0, 1.0).rel_tol(1e-10);
    criterion.bench_function("eigenvalues", |b| b.iter(|| exponential.spectrum(10).unwrap()));

    let gaussian =
        IntegralOperator::new(|x: f64, t: f64| (-(x - t).powi(2)).exp(), -1.0, 1.0).rel_tol(1e-10);
    criterion.bench_function("five-eigenvalues", |b| b.iter(|| gaussian.spectrum(5).unwrap()));
    criterion.bench_function("determinant", |b| b.iter(|| gaussian.determinant(-1.0).unwrap()));

    for end in [100.0, 1000.0] {
        let oscillator = Volterra::new(|x: f64, t: f64| t - x, |_| 1.0, 0.0, end);
        criterion
            .bench_function(&format!("volterra-{end}"), |b| b.iter(|| oscillator.solve().unwrap()));
    }
}
