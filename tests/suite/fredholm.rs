use std::f64::consts::PI;
use std::ops::ControlFlow;

use quasiquad::{
    Complex, Error, Fredholm, Partition, QuasiInterpolant, Real, Rule, Singularity, Toward,
    Volterra,
};

use crate::solutions::{error_from, love, points};
use crate::support::*;

const INF: f64 = f64::INFINITY;

#[track_caller]
fn assert_solves(equation: &Fredholm, exact: impl Fn(f64) -> f64) {
    for tolerance in [1e-5, 1e-10] {
        assert_near(
            error_from(&equation.clone().rel_tol(tolerance).solve().unwrap(), &exact),
            0.0,
            tolerance,
        );
    }
}

#[test]
fn every_precision_solves_loves_equation() {
    fn body<T: Real>() {
        let tolerance = epsilons::<T>(300.0).max(T::of(1e-28));
        let u = love(T::one()).rel_tol(tolerance).solve().unwrap();
        // Gauss–Nyström converges geometrically on this kernel, far past any of these precisions.
        let reference =
            love(T::one()).solve_with(&Rule::gauss(&uniform(-1.0, 1.0, 1), 60).unwrap()).unwrap();
        for x in [-1.0, 0.0, 0.37].map(T::of) {
            assert_near(u.eval(x), reference.eval(x), tolerance);
        }
    }
    in_every_precision!(body);
}

#[test]
fn infinite_ranges_are_solved_and_integrated() {
    // u = 1/(1 + x²) on the whole line, with a kernel that is not integrable in t.
    let slow = Fredholm::new(
        |x: f64, _| (-x * x).exp(),
        |x: f64| 1.0 / (1.0 + x * x) - 0.1 * PI * (-x * x).exp(),
        -INF,
        INF,
    )
    .lambda(0.1);
    assert_solves(&slow, |x| 1.0 / (1.0 + x * x));
    let u = slow.rel_tol(1e-10).solve().unwrap();
    assert_near(u.integral().unwrap(), PI, 1e-9);
    assert_near(u.weighted_integral(|x| 1.0 / (1.0 + x * x)).unwrap(), PI / 2.0, 1e-9);

    let convolution = Fredholm::convolution(
        |d: f64| (-d.abs()).exp(),
        |x: f64| (-(x - 300.0).abs()).exp(),
        -INF,
        INF,
    )
    .lambda(0.375);
    assert_solves(&convolution, |x| 2.0 * (-(x - 300.0).abs() / 2.0).exp());
    let level =
        Fredholm::new(|_, t: f64| (-t).exp(), |_| 1.0, 0.0, INF).lambda(0.5).solve().unwrap();
    assert_near(level.eval(INF), 2.0, 1e-8);
    assert_matches!(level.integral(), Err(Error::Divergent { .. }));
}

#[test]
fn singular_factors_are_solved_when_declared_and_never_wrong_when_not() {
    for alpha in [0.3, 0.75] {
        let rhs = move |x: f64| {
            1.0 + ((x - 1.0).powf(1.0 - alpha) + (2.0 - x).powf(1.0 - alpha)) / (1.0 - alpha)
        };
        assert_solves(
            &Fredholm::new(|_, _| -1.0, rhs, 1.0, 2.0).singularity(Singularity::Power(alpha)),
            |_| 1.0,
        );
        for tolerance in [1e-5, 1e-10] {
            let declared = Fredholm::new(|_, _| -0.5, |x: f64| x, 1.0, 2.0)
                .singularity(Singularity::Power(alpha))
                .rel_tol(tolerance)
                .solve()
                .unwrap();
            match Fredholm::new(|x: f64, t: f64| -0.5 * (x - t).abs().powf(-alpha), |x| x, 1.0, 2.0)
                .rel_tol(tolerance)
                .solve()
            {
                Ok(u) => assert_near(
                    largest(points(u.range()).iter().map(|&x| u.eval(x) - declared.eval(x))),
                    0.0,
                    u.error() + declared.error(),
                ),
                Err(failure) => {
                    assert_matches!(failure.cause(), Error::UndeclaredSingularity { .. })
                }
            }
        }
    }
    let cauchy = Fredholm::new(|x: f64, t: f64| 1.0 / (x - t), |_| 1.0, 0.0, 1.0).solve();
    assert_matches!(cauchy.map_err(Error::from), Err(Error::UndeclaredSingularity { .. }));
    // A weight that is singular at the ends needs no declaration.
    assert_solves(
        &Fredholm::new(|x: f64, t: f64| x * t / (1.0 - t * t).sqrt(), |x| x, -1.0, 1.0)
            .lambda(1.0 / PI),
        |x| 2.0 * x,
    );
}

#[test]
fn formulas_may_be_undefined_at_single_points() {
    let sinc = |x: f64| x.sin() / x;
    assert_solves(
        &Fredholm::new(|_, t: f64| t, sinc, 0.0, PI).lambda(0.1),
        |x| if x == 0.0 { 1.0 } else { sinc(x) } + 0.2 / (1.0 - 0.05 * PI * PI),
    );
    let u = Fredholm::convolution(sinc, |_| 1.0, -1.0, 1.0).lambda(0.2).solve().unwrap();
    let reference =
        Fredholm::convolution(|d: f64| if d == 0.0 { 1.0 } else { sinc(d) }, |_| 1.0, -1.0, 1.0)
            .lambda(0.2)
            .solve()
            .unwrap();
    assert_near(u.eval(0.3), reference.eval(0.3), 1e-8);
}

#[test]
fn a_square_well_scatters_as_its_closed_form_says() {
    let (k, depth) = (5.0f64, 30.0);
    let q = (k * k + depth).sqrt();
    let green =
        move |x: f64, t: f64| -depth * Complex::cis(k * (x - t).abs()) / Complex::new(0.0, 2.0 * k);
    let psi =
        Fredholm::new(green, |x| Complex::cis(k * x), 0.0, 1.0).rel_tol(1e-11).solve().unwrap();
    let exact = Complex::new(q.cos(), -(k * k + q * q) / (2.0 * k * q) * q.sin()).inv();
    assert_near((psi.eval(1.0) - exact).norm(), 0.0, 1e-11);
}

#[test]
fn budgets_and_cancellation_leave_the_best_attempt() {
    let hard = love(1e-3).rel_tol(1e-10);
    let stop = |progress: quasiquad::Progress| {
        if progress.unknowns > 100 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    for (equation, expected) in [
        (hard.clone().max_unknowns(200), "unknowns"),
        (hard.clone().max_memory(500_000), "memory"),
        (hard.on_progress(stop), "cancelled"),
    ] {
        let failure = equation.solve().unwrap_err();
        assert!(failure.to_string().contains(expected), "{failure}");
        assert_near(failure.best().unwrap().eval(0.0), 1001.9, 1.0);
    }
}

#[test]
fn bad_equations_are_refused() {
    let cause = |equation: Fredholm| Error::from(equation.solve().unwrap_err());
    assert_matches!(
        cause(Fredholm::new(|x: f64, t: f64| (x - t).sqrt(), |_| 1.0, 0.0, 1.0)),
        Error::NonFiniteKernel { .. }
    );
    assert_matches!(
        cause(Fredholm::new(|_, _| 0.5, f64::ln, 0.0, 1.0)),
        Error::NonFiniteValue { x: 0.0, .. }
    );
    assert_matches!(
        cause(Fredholm::new(|_, _| 0.5, |_| 1.0, 1.0, 0.0)),
        Error::InvalidRange { .. }
    );
    assert_matches!(
        cause(love(1.0).singularity(Singularity::Power(1.0))),
        Error::InvalidArgument { .. }
    );
    assert_matches!(cause(love(1.0).rel_tol(1e-20)), Error::ToleranceUnreachable { .. });
    assert_eq!(
        Fredholm::new(|x: f64, t: f64| x * t, |_| 0.0, 0.0, 1.0).solve().unwrap().eval(0.5),
        0.0
    );
}

#[test]
fn product_integration_has_its_orders_on_graded_meshes() {
    let order = |equation: &Fredholm, grading: f64, degree: usize| {
        let reference = equation.clone().rel_tol(1e-11).solve().unwrap();
        let error = |cells| {
            let partition = Partition::graded(0.0, 1.0, cells, grading, Toward::Both).unwrap();
            let stencil = quasiquad::Stencil { half_width: degree.div_ceil(2), exact_to: degree };
            let u = equation
                .solve_product(&QuasiInterpolant::near_best(&partition, degree, stencil).unwrap())
                .unwrap();
            largest((0..=40).map(|i| f64::from(i) / 40.0).map(|x| u.eval(x) - reference.eval(x)))
        };
        (error(48) / error(96)).log2()
    };
    let weak = |factor| {
        Fredholm::new(|x: f64, t: f64| -0.3 * (1.0 + x * t), f64::exp, 0.0, 1.0).singularity(factor)
    };
    let kinked =
        Fredholm::new(|x: f64, t: f64| (-(x - t).abs()).exp(), |x: f64| (3.0 * x).sin(), 0.0, 1.0);
    // Quadratic splines have order 3, and gain up to one more from the integration.
    assert!(order(&weak(Singularity::Power(0.5)), 1.0, 2) < 1.3);
    assert!(order(&weak(Singularity::Power(0.5)), 4.0, 2) > 3.0);
    assert!(order(&weak(Singularity::Log), 2.5, 2) > 3.5);
    assert!(order(&kinked, 1.0, 2) > 3.8);
    assert!(order(&kinked, 1.0, 4) > 5.3);
}

#[test]
fn a_solution_that_grows_for_ever_is_refused() {
    let failure = Fredholm::new(|_, t: f64| (-t).exp() / 2.0, |x| x, 0.0, INF).solve().unwrap_err();
    assert!(matches!(Error::from(failure), Error::NoConvergence { .. }));
}

#[test]
fn a_volterra_solve_that_failed_at_once_can_still_be_integrated() {
    let abel = Volterra::new(|_, _| -1.0, |_| 1.0, 0.0, 1.0).singularity(Singularity::Power(0.5));
    let u = abel.max_unknowns(48).solve().unwrap_err().into_best().unwrap();
    assert!(u.range().1 < 1e-3);
    assert_near(u.weighted_integral(|_| 1.0).unwrap() / u.integral().unwrap(), 1.0, 1e-8);
}
