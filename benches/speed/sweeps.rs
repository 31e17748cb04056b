use std::f64::consts::{FRAC_1_PI, TAU};

use criterion::Criterion;
use quasiquad::{Fredholm, Nonlinear, Solution, System};

/// The run length of an EWMA control chart with limits at three deviations.
fn chart(smoothing: f64, shift: f64) -> Fredholm<'static> {
    let (limit, height) =
        (3.0 * (smoothing / (2.0 - smoothing)).sqrt(), 1.0 / (smoothing * TAU.sqrt()));
    let step = move |x: f64, t: f64| {
        (-0.5 * ((t - (1.0 - smoothing) * x) / smoothing - shift).powi(2)).exp() * height
    };
    Fredholm::new(step, |_| 1.0, -limit, limit).rel_tol(1e-10)
}

/// The equation for the reciprocal of Chandrasekhar's H-function.
fn reflection(albedo: f64) -> Nonlinear<'static> {
    let equation = Nonlinear::fredholm(
        |x, t, u: f64| t / (x + t) / u,
        move |_| (1.0 - albedo).sqrt(),
        0.0,
        1.0,
    );
    equation.lambda(albedo / 2.0).guess(|_| 1.0).rel_tol(1e-10)
}

fn bratu(lambda: f64) -> Nonlinear<'static> {
    let kernel = |x: f64, t: f64, u: f64| x.min(t) * (1.0 - x.max(t)) * u.exp();
    Nonlinear::fredholm(kernel, |_| 0.0, 0.0, 1.0).lambda(lambda).rel_tol(1e-10)
}

pub fn bench(criterion: &mut Criterion) {
    let charts = || {
        let designs = (0..200).map(|k| (0.05 * f64::from(1 + k / 20), 0.1 * f64::from(k % 20)));
        Vec::from_iter(
            designs.map(|(smoothing, shift)| chart(smoothing, shift).solve().unwrap().eval(0.0)),
        )
    };
    criterion.bench_function("charts", |b| b.iter(charts));

    for (name, make, first, step) in
        [("reflection", reflection as fn(_) -> _, 0.7, 0.01), ("bratu", bratu, 2.5, 0.05)]
    {
        let later = || (1..=10).map(|k| make(first + step * f64::from(k)));
        let start = make(first).solve().unwrap();
        let warm =
            |earlier: Solution, next: Nonlinear<'_>| next.start_from(&earlier).solve().unwrap();
        criterion.bench_function(&format!("{name}-cold"), |b| {
            b.iter(|| Vec::from_iter(later().map(|own| own.solve().unwrap())))
        });
        criterion.bench_function(&format!("{name}-warm"), |b| {
            b.iter(|| later().fold(start.clone(), warm))
        });
    }

    let love = |x: f64, t: f64| FRAC_1_PI * 0.01 / (1e-4 + (x - t).powi(2));
    let sides = || (0..50).map(|k| move |x: f64| (0.1 * f64::from(k) * x).cos());
    let equation = |rhs| Fredholm::new(love, rhs, -1.0, 1.0).rel_tol(1e-10);
    criterion.bench_function("sides-cold", |b| {
        b.iter(|| Vec::from_iter(sides().map(|rhs| equation(rhs).solve().unwrap())))
    });
    criterion.bench_function("sides-prepared", |b| {
        b.iter(|| {
            let mut operator = Fredholm::new(love, |_| 0.0, -1.0, 1.0).rel_tol(1e-10).prepare();
            Vec::from_iter(sides().map(|rhs| operator.solve(rhs).unwrap()))
        });
    });

    let own = |x: f64, t: f64| 0.3 * (-(x - t).powi(2)).exp();
    let (up, down) = (|x: f64, t: f64| 0.2 * x * t, |x: f64, t: f64| 0.2 * (x - t).cos());
    for (name, blank) in
        [("fredholm", System::fredholm(2, 0.0, 2.0)), ("volterra", System::volterra(2, 0.0, 2.0))]
    {
        let blank = blank.rhs(0, f64::cos).rhs(1, |_| 1.0).rel_tol(1e-10);
        let entries =
            blank.clone().kernel(0, 0, own).kernel(0, 1, up).kernel(1, 0, down).kernel(1, 1, own);
        let integrands = blank
            .integrand(0, |x, t, u| own(x, t) * u[0] + up(x, t) * u[1])
            .integrand(1, |x, t, u| down(x, t) * u[0] + own(x, t) * u[1]);
        criterion
            .bench_function(&format!("{name}-entries"), |b| b.iter(|| entries.solve().unwrap()));
        criterion.bench_function(&format!("{name}-integrands"), |b| {
            b.iter(|| integrands.solve().unwrap())
        });
    }
}
