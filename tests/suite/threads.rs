use num_complex::Complex64;
use quasiquad::{
    Fredholm, IntegralOperator, Interpolant, Inversion, LinearSolver, Nonlinear, Rule, Samples,
    Volterra,
};

use crate::solutions::love;
use crate::support::uniform;

/// Something from every path that uses threads.
fn results() -> Vec<u64> {
    let spline = |cells| Rule::quasi_interpolant(&uniform(-1.0, 1.0, cells));
    let convolution = |d: f64| {
        Fredholm::convolution(move |s: f64| 0.3 * d / (d * d + s * s), f64::exp, -1.0, 1.0)
            .solve_with(&spline(40_000))
            .unwrap()
    };
    let x: Vec<f64> = (0..30_000).map(|i| f64::from(i) + 0.3 * f64::from(i).sin()).collect();
    let table = Samples::new(&x)
        .unwrap()
        .integrate_with_error(x.iter().map(|x| (x / 99.0).sin()).collect::<Vec<_>>())
        .unwrap();
    let curve =
        Interpolant::new(&x, x.iter().map(|x| (x / 3.0).sin()).collect::<Vec<_>>()).unwrap();
    let operator = IntegralOperator::new(|x: f64, t: f64| (-9.0 * (x - t).abs()).exp(), -1.0, 1.0)
        .rel_tol(1e-11);
    let adaptive = love(1e-3).solve().unwrap();
    let wave = |x: f64, t: f64| Complex64::new(0.0, 40.0) * Complex64::cis(150.0 * (x - t).abs());
    let wave = Fredholm::new(wave, |x| Complex64::cis(150.0 * x), 0.0, 1.0);
    let sites = Vec::from_iter(x.iter().map(|x| x / 3e4));
    let noisy =
        Vec::from_iter(sites.iter().map(|x| (9.0 * x).sin().max(0.0) + (1e9 * x).sin() / 9.0));
    let slit = Inversion::new(|x: f64, t: f64| (-900.0 * (x - t).powi(2)).exp(), sites, 0.0, 1.0);
    let estimate = slit.nonnegative().estimate(noisy).unwrap();
    let values = [
        estimate.band(0.2).1,
        wave.solve().unwrap().eval(0.3).re,
        wave.solve_with(&Rule::simpson(&uniform(0.0, 1.0, 2100))).unwrap().eval(0.3).re,
        Volterra::new(|x: f64, t: f64| -1.0 / (1.0 + x - t), f64::sin, 0.0, 600.0)
            .solve()
            .unwrap()
            .eval(600.0),
        operator.spectrum(100).unwrap().values()[99].re,
        love(0.1).solve_with(&spline(900)).unwrap().eval(0.3),
        love(0.1).linear_solver(LinearSolver::Lu).solve_with(&spline(900)).unwrap().eval(0.3),
        love(0.1).bracket(&uniform(-1.0, 1.0, 200)).unwrap().at(0.3).unwrap().upper(),
        convolution(0.1).eval(0.3),
        convolution(1e-3).eval(0.3),
        adaptive.eval(0.3),
        adaptive.error(),
        adaptive.evaluations() as f64,
        Nonlinear::fredholm(
            |x: f64, t: f64, u: f64| (30.0 * x * t).cos() * u.sin(),
            |x| x,
            -1.0,
            1.0,
        )
        .solve()
        .unwrap()
        .eval(0.3),
        operator.spectrum(20).unwrap().values()[19].re,
        operator.determinant(1.0).unwrap().value,
        table.value,
        table.error,
        curve.integral().error,
        curve.cumulative().unwrap()[20_000],
    ];
    values.map(f64::to_bits).to_vec()
}

#[test]
fn the_bits_do_not_depend_on_the_threads() {
    let [one, two, eight] = [1, 2, 8].map(|threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(results)
    });
    assert_eq!(one, two);
    assert_eq!(one, eight);
}
