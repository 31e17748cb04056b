//! Each call into the LAPACK back end, on problems with closed forms. The whole suite also runs on
//! that back end, with `cargo test --features lapack`.

use std::f64::consts::PI;

use quasiquad::{Complex, Error, Fredholm, IntegralOperator, LinearSolver, Partition, Rule};

fn gauss() -> Rule {
    Rule::gauss(&Partition::uniform(0.0, 1.0, 4).unwrap(), 4).unwrap()
}

#[test]
fn systems_are_solved_or_found_singular() {
    // The kernel is not symmetric, so a transposed solve would show. u = 1 + λx/(3 − 3λ/4).
    let equation = Fredholm::new(|x: f64, t: f64| x * t * t, |_| 1.0, 0.0, 1.0)
        .linear_solver(LinearSolver::Lu);
    let u = equation.clone().lambda(2.0).solve_with(&gauss()).unwrap();
    assert!((u.eval(0.6) - 1.8).abs() < 1e-13);
    assert!(matches!(equation.lambda(4.0).solve_with(&gauss()), Err(Error::Singular { .. })));

    let wave = Fredholm::new(|x: f64, t: f64| Complex::cis(x - t), Complex::cis, 0.0, 1.0);
    let u = wave.lambda(Complex::i()).solve_with(&gauss()).unwrap();
    assert!((u.eval(0.6) - Complex::cis(0.6) / Complex::new(1.0, -1.0)).norm() < 1e-13);
}

#[test]
fn eigenvalues_and_signed_determinants_are_right() {
    let green = IntegralOperator::new(|x: f64, t: f64| x.min(t) * (1.0 - x.max(t)), 0.0, 1.0);
    for (value, n) in green.spectrum(3).unwrap().values().iter().zip([1.0, 2.0, 3.0]) {
        assert!((value - (n * PI).powi(-2)).norm() < 1e-9);
    }
    for root in [2.0_f64, 4.0, 7.0] {
        let determinant = green.determinant(root * root).unwrap();
        assert!((determinant.value - root.sin() / root).abs() < 1e-8);
    }
}

#[test]
fn factorizations_and_eigenvalues_of_any_size_fit_on_a_small_stack() {
    for cells in [8, 9, 250] {
        let solve = move || {
            let rule = Rule::gauss(&Partition::uniform(0.0, 1.0, cells).unwrap(), 4).unwrap();
            let kernel = |x: f64, t: f64| x * t * t;
            let equation = Fredholm::new(kernel, |_| 1.0, 0.0, 1.0).lambda(2.0);
            let u = equation.linear_solver(LinearSolver::Lu).solve_with(&rule).unwrap();
            let spectrum =
                IntegralOperator::new(kernel, 0.0, 1.0).spectrum_with(&rule, 10).unwrap();
            (u.eval(0.6), spectrum.values()[0].re)
        };
        let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(solve).unwrap();
        let (value, eigenvalue) = thread.join().unwrap();
        assert!((value - 1.8).abs() < 1e-12 && (eigenvalue - 0.25).abs() < 1e-12);
    }
}
