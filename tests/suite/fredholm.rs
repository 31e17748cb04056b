use std::f64::consts::PI;
use std::ops::ControlFlow;

use quasiquad::{
    Complex, Error, Failure, Fredholm, Nonlinear, Partition, QuasiInterpolant, Real, Rule,
    Singularity, Solution, Toward, Volterra,
};

use crate::catalogue::equations::{self, Answer, Case, Factor, Form};
use crate::catalogue::families::Random;
use crate::solutions::{error_from, love, points, relative_error};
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

fn solve(case: &Case, tolerance: f64) -> Option<Result<Solution, Failure<Solution>>> {
    macro_rules! run {
        ($new:expr, $kernel:expr) => {{
            let equation = $new($kernel, case.rhs, case.range.0, case.range.1)
                .lambda(case.lambda)
                .rel_tol(tolerance);
            match case.factor {
                Factor::One => equation.solve(),
                Factor::Log => equation.singularity(Singularity::Log).solve(),
                Factor::Power(alpha) => equation.singularity(Singularity::Power(alpha)).solve(),
            }
        }};
    }
    Some(match case.form {
        Form::Fredholm(kernel) => run!(Fredholm::new, kernel),
        Form::Volterra(kernel) => run!(Volterra::new, kernel),
        Form::Nonlinear(kernel) => run!(Nonlinear::fredholm, kernel),
        Form::Operator(_) => return None,
    })
}

#[test]
fn the_catalogue_is_solved_or_rightly_refused() {
    for (case, tolerance) in
        equations::all().into_iter().flat_map(|case| [(case, 1e-6), (case, 1e-10)])
    {
        let Some(outcome) = solve(&case, tolerance) else { continue };
        match (case.answer, outcome.map_err(Error::from)) {
            (Answer::Exact(exact), Ok(u)) => {
                assert!(error_from(&u, exact) <= tolerance, "{}", case.id)
            }
            (Answer::Points(known), Ok(u)) => assert!(
                relative_error(&u, known) <= tolerance && u.unknowns() <= 2000,
                "{}",
                case.id
            ),
            (Answer::NoSolution, Err(Error::Singular { .. } | Error::NoSolutionFound { .. })) => {}
            (_, Err(Error::ToleranceUnreachable { .. }))
                if case.id == "xt-near-singular" && tolerance < 1e-9 => {}
            (_, outcome) => panic!("{} at {tolerance}: {:?}", case.id, outcome.map(|u| u.error())),
        }
    }
}

/// An equation on [0, 1] made to have the solution eᶜˣ, by a kernel whose integral against it is known.
fn manufactured(kind: usize, random: &mut Random) -> (Fredholm<'static>, f64) {
    let (c, lambda, p, q) = (
        random.between(-4.0, 4.0),
        random.between(-0.9, 0.9),
        random.between(0.1, 0.9),
        random.between(0.0, 1.0),
    );
    let between = move |rate: f64, from: f64, to: f64| {
        (rate * from).exp() * (rate * (to - from)).exp_m1() / rate
    };
    let equation = |kernel: Box<dyn Fn(f64, f64) -> f64 + Send + Sync>,
                    integral: Box<dyn Fn(f64) -> f64 + Send + Sync>| {
        (
            Fredholm::new(kernel, move |x: f64| (c * x).exp() - lambda * integral(x), 0.0, 1.0)
                .lambda(lambda),
            c,
        )
    };
    let (r, w) = (random.scale(0.7, 2.5), random.scale(-3.0, -1.0));
    match kind {
        // A kink on the diagonal, under a peak.
        0 => equation(
            Box::new(move |x, t| r / 2.0 * (-r * (x - t).abs()).exp()),
            Box::new(move |x| {
                r / 2.0 * (c * x).exp() * (between(c + r, -x, 0.0) + between(c - r, 0.0, 1.0 - x))
            }),
        ),
        // A jump along a line that may leave the square.
        1 => equation(
            Box::new(move |x, t| f64::from(t > p * x + q)),
            Box::new(move |x| between(c, (p * x + q).min(1.0), 1.0)),
        ),
        // A narrow ridge off the diagonal.
        2 => equation(
            Box::new(move |x, t| (-((t - p * x) / w).powi(2)).exp() / (w * PI.sqrt())),
            Box::new(move |x| {
                (c * p * x + (c * w / 2.0).powi(2)).exp()
                    * (libm::erf((1.0 - p * x) / w - c * w / 2.0)
                        + libm::erf(p * x / w + c * w / 2.0))
                    / 2.0
            }),
        ),
        // Oscillation.
        _ => equation(
            Box::new(move |x, t| (r * x * t).cos()),
            Box::new(move |x| ((Complex::new(c, r * x).exp() - 1.0) / Complex::new(c, r * x)).re),
        ),
    }
}

#[test]
fn random_kernels_are_solved_within_the_tolerance() {
    let mut random = Random(1903);
    for kind in (0..80).map(|i| i % 4) {
        let ((equation, c), tolerance) =
            (manufactured(kind, &mut random), random.scale(-11.0, -3.0));
        let u = equation
            .rel_tol(tolerance)
            .solve()
            .unwrap_or_else(|failure| panic!("kind {kind}: {failure}"));
        assert!(error_from(&u, |x| (c * x).exp()) <= tolerance, "kind {kind} at {tolerance}");
    }
}

#[test]
fn random_rough_solutions_are_within_the_tolerance() {
    let mut random = Random(1949);
    for kind in (0..60).map(|i| i % 6) {
        let (at, power, w, tolerance) = (
            random.between(0.05, 0.95),
            random.between(0.3, 2.5),
            random.scale(-3.0, -1.0),
            random.scale(-10.0, -3.0),
        );
        // Each shape with its integral over [0, 1].
        let (shape, area): (Box<dyn Fn(f64) -> f64 + Send + Sync>, f64) = match kind % 3 {
            0 => (
                Box::new(move |x| (x - at).abs().powf(power)),
                (at.powf(power + 1.0) + (1.0 - at).powf(power + 1.0)) / (power + 1.0),
            ),
            1 => (
                Box::new(move |x| (1.0 - x).powf(power) + f64::from(x > at)),
                1.0 / (power + 1.0) + 1.0 - at,
            ),
            _ => (
                Box::new(move |x| 1.0 / (1.0 + ((x - at) / w).powi(2))),
                w * (((1.0 - at) / w).atan() + (at / w).atan()),
            ),
        };
        // The roughness comes from the right-hand side, or from the kernel.
        let (equation, lift) = if kind < 3 {
            (Fredholm::new(|_, _| 0.5, &shape, 0.0, 1.0), (area, 1.0))
        } else {
            (
                Fredholm::new(|x, _| 0.3 * shape(x), |_| 1.0, 0.0, 1.0),
                (1.0, 0.3 / (1.0 - 0.3 * area)),
            )
        };
        let u = equation
            .rel_tol(tolerance)
            .solve()
            .unwrap_or_else(|failure| panic!("kind {kind} at {tolerance}: {failure}"));
        let error = error_from(&u, |x| lift.0 + lift.1 * shape(x));
        assert!(error <= tolerance, "kind {kind}: {error} at {tolerance}");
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
