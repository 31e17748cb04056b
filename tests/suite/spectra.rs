use std::f64::consts::{PI, TAU};

use quasiquad::{Complex, Error, IntegralOperator, Real, Rule, Singularity};

use crate::catalogue::equations::{self, Answer, Form};
use crate::support::*;

const INF: f64 = f64::INFINITY;

fn green<T: Real>() -> IntegralOperator<'static, T> {
    IntegralOperator::new(
        |x: T, t: T| if x < t { x * (T::one() - t) } else { t * (T::one() - x) },
        T::zero(),
        T::one(),
    )
}

#[track_caller]
fn assert_eigenvalues(operator: &IntegralOperator, expected: &[f64]) {
    for tolerance in [1e-6, 1e-10] {
        let spectrum = operator.clone().rel_tol(tolerance).spectrum(expected.len()).unwrap();
        for ((value, &error), expected_value) in
            spectrum.values().iter().zip(spectrum.errors()).zip(expected)
        {
            assert!(error <= tolerance * expected[0].abs());
            assert_near((value - expected_value).norm(), 0.0, error + 1e-14 * expected[0].abs());
        }
    }
}

#[test]
fn eigenfunctions_are_right_within_their_errors_in_every_precision() {
    fn body<T: Real>() {
        let spectrum =
            green::<T>().rel_tol(epsilons::<T>(300.0).max(T::of(1e-26))).spectrum(3).unwrap();
        assert!(spectrum.is_hermitian());
        for (n, function) in spectrum.functions().iter().enumerate() {
            let (frequency, x) = (T::from_count(n + 1) * T::PI(), T::of(0.1));
            assert_near(
                spectrum.values()[n].re,
                (frequency * frequency).recip(),
                spectrum.errors()[n],
            );
            assert_near(
                function.re().eval(x).abs(),
                T::SQRT_2() * (frequency * x).sin(),
                function.error(),
            );
            assert!(function.error() < T::epsilon().sqrt() * T::of(3.0));
        }
    }
    in_every_precision!(body);
}

#[test]
fn repeated_eigenvalues_have_orthonormal_functions_and_the_rank_runs_out() {
    let projection = IntegralOperator::new(|x: f64, t: f64| 0.5 + (x - t).cos(), 0.0, TAU);
    assert_eigenvalues(&projection, &[PI, PI, PI, 0.0, 0.0, 0.0]);
    let functions: Vec<_> =
        projection.spectrum(6).unwrap().functions().iter().map(|function| function.re()).collect();
    for (i, j) in (0..6).flat_map(|i| (0..=i).map(move |j| (i, j))) {
        assert_near(
            functions[i].weighted_integral(|x| functions[j].eval(x)).unwrap(),
            f64::from(i == j),
            1e-6,
        );
    }
    assert_eq!(
        IntegralOperator::new(|_, _| 0.0, 0.0, 1.0).spectrum(2).unwrap().values()[0].norm(),
        0.0
    );
}

#[test]
fn other_kinds_of_kernel_have_their_known_eigenvalues() {
    // Mehler's kernel on the whole line has the eigenvalues 1, ρ, ρ², ….
    let mehler =
        |x: f64, t: f64| ((2.0 * x * t - 1.25 * (x * x + t * t)) / 1.5).exp() / (0.75 * PI).sqrt();
    assert_eigenvalues(&IntegralOperator::new(mehler, -INF, INF), &[1.0, 0.5, 0.25, 0.125]);
    let hidden = |x: f64, t: f64| 1.0 + 4.0 * (40.0 * TAU * x).cos() * (40.0 * TAU * t).cos();
    assert_eigenvalues(&IntegralOperator::new(hidden, 0.0, 1.0), &[2.0]);
    let skewed = IntegralOperator::new(
        |x: f64, t: f64| x.min(t) * (1.0 - x.max(t)) * (x - t).exp(),
        0.0,
        1.0,
    );
    assert_eigenvalues(&skewed, &[1.0, 0.25, 1.0 / 9.0].map(|v| v / (PI * PI)));
    assert!(!skewed.spectrum(1).unwrap().is_hermitian());

    let rotation =
        IntegralOperator::new(|x: f64, t: f64| (x - t).sin(), 0.0, TAU).spectrum(2).unwrap();
    assert_near(
        (rotation.values()[0] - Complex::new(0.0, PI)).norm()
            + (rotation.values()[1] + Complex::new(0.0, PI)).norm(),
        0.0,
        1e-8,
    );
    let hermitian =
        IntegralOperator::new(|x: f64, t: f64| Complex::cis(x - t), 0.0, 2.0).spectrum(1).unwrap();
    assert!(hermitian.is_hermitian() && hermitian.values()[0].im == 0.0);
    assert_near(hermitian.values()[0].re, 2.0, 1e-12);
}

#[test]
fn fixed_rules_give_eigenpairs_and_checked_brackets() {
    let case = equations::named("prolate-c10");
    let (Form::Operator(kernel), Answer::Eigenvalues(exact)) = (case.form, case.answer) else {
        unreachable!()
    };
    let operator = IntegralOperator::new(kernel, -1.0, 1.0);
    let spectrum =
        operator.spectrum_with(&Rule::gauss(&uniform(-1.0, 1.0, 1), 40).unwrap(), 10).unwrap();
    spectrum
        .values()
        .iter()
        .zip(exact)
        .for_each(|(value, &exact)| assert_near(value.re, exact, 1e-13));
    let adaptive = operator.clone().rel_tol(1e-11).spectrum(10).unwrap();
    assert_near(
        spectrum.functions()[6].eval(0.3).norm(),
        adaptive.functions()[6].eval(0.3).norm(),
        1e-9,
    );

    let brackets = operator.eigenvalue_brackets(&uniform(-1.0, 1.0, 128), 10).unwrap();
    assert!(brackets.iter().filter(|pair| pair.is_confirmed()).count() >= 5);
    assert!(
        brackets.iter().zip(exact).all(|(pair, &exact)| !pair.is_confirmed()
            || (pair.lower() <= exact && exact <= pair.upper()))
    );
    assert!(
        green::<f64>()
            .eigenvalue_brackets(&uniform(0.0, 1.0, 64), 3)
            .unwrap()
            .iter()
            .all(|pair| !pair.is_confirmed())
    );
}

#[test]
fn determinants_of_kinked_kernels_follow_eulers_product() {
    for lambda in [20.0, -50.0, 200.0] {
        let root = Complex::<f64>::from(lambda).sqrt();
        let exact = (root.sin() / root).re;
        assert_near(green().rel_tol(1e-10).determinant(lambda).unwrap().value / exact, 1.0, 1e-10);
        assert_near(
            (green().log_determinant(lambda).unwrap().value.exp() / exact - 1.0).norm(),
            0.0,
            1e-7,
        );
    }
    assert_near(green().abs_tol(1e-9).determinant(PI * PI).unwrap().value, 0.0, 1e-9);
    assert_matches!(
        green().determinant(PI * PI).map_err(Error::from),
        Err(Error::ToleranceUnreachable { .. })
    );
    assert_matches!(
        green().singularity(Singularity::Log).determinant(1.0).map_err(Error::from),
        Err(Error::Unsupported { .. })
    );
}

#[test]
fn determinants_work_in_every_precision_and_on_a_half_line() {
    fn body<T: Real>() {
        let (operator, lambda) = (
            IntegralOperator::new(|x: T, t: T| Complex::from(x * t), T::zero(), T::one()),
            Complex::new(T::of(6.0), T::of(3.0)),
        );
        let exact = Complex::new(-T::one(), -T::one());
        assert_near(
            (operator.clone().rel_tol(epsilons(2000.0)).determinant(lambda).unwrap().value - exact)
                .norm(),
            T::zero(),
            epsilons(2000.0),
        );
        assert_near(
            (operator
                .determinant_with(&Rule::gauss(&uniform(0.0, 1.0, 1), 4).unwrap(), lambda)
                .unwrap()
                - exact)
                .norm(),
            T::zero(),
            epsilons(16.0),
        );
    }
    in_every_precision!(body);
    let decaying =
        IntegralOperator::new(|x: f64, t: f64| (-x - t).exp() + (-2.0 * (x + t)).exp(), 0.0, INF);
    assert_near(
        decaying.rel_tol(1e-10).determinant(1.0).unwrap().value,
        0.5 * 0.75 - 1.0 / 9.0,
        1e-10,
    );
}

#[test]
fn a_singular_factor_may_meet_singular_ends() {
    // Chebyshev's polynomials are the eigenfunctions.
    let operator = IntegralOperator::new(|_, t: f64| 1.0 / (1.0 - t * t).sqrt(), -1.0, 1.0);
    let spectrum = operator.singularity(Singularity::Log).spectrum(3).unwrap();
    for (value, exact) in spectrum.values().iter().zip([1.0, 2f64.ln(), 0.5]) {
        assert_near(value.re, -PI * exact, 1e-8);
    }
}

#[test]
fn a_kernel_that_cancels_on_the_diagonal_need_not_give_its_limit_there() {
    let sine = |x: f64, t: f64| (x.sin() * t.cos() - x.cos() * t.sin()) / (PI * (x - t));
    let found = IntegralOperator::new(sine, 0.0, 1.0).determinant(1.0).unwrap();
    assert_near(found.value, 0.684_359_969_60, 1e-8);
    let whole = IntegralOperator::new(|x, t| if x == t { 1.0 / PI } else { sine(x, t) }, 0.0, 1.0);
    assert_near(whole.determinant(1.0).unwrap().value, 0.684_359_969_60, 1e-8);
}
