//! Solves one large problem, and prints its seconds, its peak kilobytes on Linux, its unknowns and one value.
//! Usage: large NAME SIZE

mod measure;

use std::f64::consts::FRAC_1_PI;
use std::hint::black_box;

use num_complex::Complex64;
use quasiquad::{Fredholm, IntegralOperator, Partition, Rule, Singularity, Solution, Volterra};

const TOLERANCE: f64 = 1e-8;

fn fixed(equation: &Fredholm<'_>, unknowns: f64) -> (usize, f64) {
    let rule =
        Rule::quasi_interpolant(&Partition::uniform(-1.0, 1.0, unknowns as usize - 2).unwrap());
    let u = equation.solve_with(&rule).unwrap();
    (u.unknowns(), u.eval(0.3))
}

fn solve(name: &str, size: f64) -> (usize, f64) {
    let at_end = |u: Solution| (u.unknowns(), u.eval(size));
    match name {
        "love" => {
            let d = black_box(0.1);
            fixed(
                &Fredholm::new(|x: f64, t: f64| d / (d * d + (x - t).powi(2)), |_| 1.0, -1.0, 1.0)
                    .lambda(FRAC_1_PI),
                size,
            )
        }
        "cosine" => {
            fixed(&Fredholm::new(|x: f64, t: f64| (1e3 * x * t).cos(), |_| 1.0, -1.0, 1.0), size)
        }
        "scattering" => {
            let kernel = |x: f64, t: f64| {
                Complex64::new(0.0, 0.25 * size)
                    * Complex64::new(-40.0 * t * t, size * (x - t).abs()).exp()
            };
            let u = Fredholm::new(kernel, |x| Complex64::cis(size * x), -1.0, 1.0)
                .rel_tol(TOLERANCE)
                .solve()
                .unwrap();
            (u.unknowns(), u.eval(1.0).re)
        }
        "abel" => at_end(
            Volterra::new(|_, _| -1.0, f64::sin, 0.0, size)
                .singularity(Singularity::Power(0.5))
                .rel_tol(TOLERANCE)
                .solve()
                .unwrap(),
        ),
        "memory" => at_end(
            Volterra::new(|x: f64, t: f64| -(1.0 + x - t).powi(-2), f64::sin, 0.0, size)
                .rel_tol(TOLERANCE)
                .solve()
                .unwrap(),
        ),
        "modes" => {
            let spectrum = IntegralOperator::new(f64::min, 0.0, 1.0)
                .rel_tol(1e-10)
                .spectrum(size as usize)
                .unwrap();
            (spectrum.unknowns(), spectrum.values()[size as usize - 1].re)
        }
        _ => panic!("no problem is called {name}"),
    }
}

fn main() {
    let arguments: Vec<String> = std::env::args().collect();
    let (unknowns, value) = measure::report(|| solve(&arguments[1], arguments[2].parse().unwrap()));
    println!("{unknowns} {value}");
}
