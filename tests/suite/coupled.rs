//! Systems and integro-differential equations.

use std::f64::consts::{E, LN_2, PI};

use num_complex::Complex64;
use quasiquad::{Condition, Error, IntegroDifferential, Real, Solution, System};

use crate::support::{assert_near, epsilons, largest};

/// The largest error of `u` over the largest of the `exact` solution, after asserting that the estimate covers it.
/// The allowance is for the rounding of the closed form.
pub fn error(u: &Solution, exact: &dyn Fn(f64) -> f64) -> f64 {
    let (a, b) = (u.range().0, u.range().1.min(1e4));
    let shares = (0..=300)
        .map(|k| f64::from(k) / 300.0)
        .chain((2..12).flat_map(|k| [0.1f64.powi(k), 1.0 - 0.1f64.powi(k)]));
    let points: Vec<f64> = shares
        .map(|share| (a + (b - a) * share).min(b))
        .filter(|&x| exact(x).is_finite())
        .collect();
    let (error, size) = (
        largest(points.iter().map(|&x| u.eval(x) - exact(x))),
        largest(points.iter().map(|&x| exact(x))),
    );
    assert!(error <= u.error() + 2e-13 * size, "{error:e} {u:?}");
    error / size
}

/// It must be right at 1e-5 and 1e-8, and right or refused at 1e-12.
pub fn assert_solved(
    solve: &dyn Fn(f64) -> Result<Vec<Solution>, Error>,
    exact: &[&dyn Fn(f64) -> f64],
) {
    for tolerance in [1e-5, 1e-8, 1e-12] {
        match solve(tolerance) {
            Ok(u) => assert!(u.iter().zip(exact).all(|(u, exact)| error(u, exact) <= tolerance)),
            Err(cause) => assert!(tolerance < 1e-8, "{tolerance}: {cause}"),
        }
    }
}

fn assert_system(system: System<'_>, exact: &[&dyn Fn(f64) -> f64]) {
    assert_solved(
        &|tolerance| Ok(system.clone().rel_tol(tolerance).solve()?.components().to_vec()),
        exact,
    );
}

/// With these constant coefficients.
fn of_order<'a>(
    equation: IntegroDifferential<'a>,
    coefficients: &[f64],
    conditions: &[Condition],
) -> IntegroDifferential<'a> {
    let equation = coefficients
        .iter()
        .enumerate()
        .fold(equation, |equation, (order, &p)| equation.coefficient(order, move |_| p));
    conditions.iter().fold(equation, |equation, &condition| equation.condition(condition))
}

fn assert_differential(
    equation: IntegroDifferential<'_>,
    coefficients: &[f64],
    conditions: &[Condition],
    exact: impl Fn(f64) -> f64,
) {
    let equation = of_order(equation, coefficients, conditions);
    assert_solved(&|tolerance| Ok(vec![equation.clone().rel_tol(tolerance).solve()?]), &[&exact]);
}

#[test]
fn fredholm_systems() {
    let (mean, product) = (|x: f64, t: f64| (x + t) / 3.0, |x: f64, t: f64| x * t);
    let textbook = System::fredholm(2, 0.0, 1.0)
        .kernel(0, 0, mean)
        .kernel(0, 1, mean)
        .kernel(1, 0, product)
        .kernel(1, 1, product);
    assert_system(
        textbook.rhs(0, |x| x / 18.0 + 17.0 / 36.0).rhs(1, |x| x * x - 19.0 * x / 12.0 + 1.0),
        &[&|x| x + 1.0, &|x| x * x + 1.0],
    );

    // A beam on an elastic foundation: its deflection and its moment.
    let green = |x: f64, t: f64| x.min(t) * (1.0 - x.max(t));
    let modes = |x: f64, weight: fn(f64) -> f64| {
        [PI, 9.0 * PI].map(|w| (w * x).sin() * weight(w)).iter().sum::<f64>()
    };
    let beam = System::fredholm(2, 0.0, 1.0)
        .kernel(0, 1, green)
        .kernel(1, 0, |x, t| -1e4 * green(x, t))
        .rhs(1, |x| modes(x, |w| w.powi(-2)));
    assert_system(
        beam,
        &[&|x| modes(x, |w| 1.0 / (w.powi(4) + 1e4)), &|x| modes(x, |w| w * w / (w.powi(4) + 1e4))],
    );

    let two_groups = [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().fold(System::fredholm(2, 0.0, f64::INFINITY), |system, (i, j)| {
        system.kernel(i, j, move |x: f64, t: f64| if i == j { -9.0 } else { 15.0 } / 16.0 * (-(x - t).abs()).exp())
    });
    let flux = |sign: f64| move |x: f64| (2.0 * (-0.5 * x).exp() + sign * (-2.0 * x).exp()) / 3.0;
    assert_system(two_groups.rhs(0, |x| (-x).exp()), &[&flux(1.0), &flux(-1.0)]);

    let nearly_singular =
        System::fredholm(2, 0.0, 1.0)
            .kernel(0, 1, |x, t| 1e9 * x * t)
            .kernel(1, 0, |x, t| 8.9999e-9 * x * t);
    assert_system(nearly_singular.rhs(0, |x| x), &[&|x| 9e4 * x, &|x| 8.9999e-9 * 3e4 * x]);
}

#[test]
fn volterra_systems() {
    let rotation = System::volterra(2, 0.0, 3.0)
        .kernel(0, 1, |_, _| -200.0)
        .kernel(1, 0, |_, _| 200.0)
        .rhs(0, |_| 1.0);
    assert_system(rotation, &[&|x| (200.0 * x).cos(), &|x| (200.0 * x).sin()]);

    // Bateman's stiff decay chain.
    let rates = [(0, 0, -1e5), (1, 0, 1e5), (1, 1, -1.0), (2, 1, 1.0)];
    let chain = rates.into_iter().fold(System::volterra(3, 0.0, 20.0), |system, (i, j, rate)| {
        system.kernel(i, j, move |_, _| rate)
    });
    let (parent, daughter) =
        (|x: f64| (-1e5 * x).exp(), |x: f64| 1e5 / 99999.0 * ((-x).exp() - (-1e5 * x).exp()));
    assert_system(chain.rhs(0, |_| 1.0), &[&parent, &daughter, &|x| 1.0 - parent(x) - daughter(x)]);
}

#[test]
fn a_nonlinear_system_finds_its_limit_cycle() {
    let growth = |u: &[f64]| 1.0 - u[0] * u[0] - u[1] * u[1];
    let hopf = System::volterra(2, 0.0, 20.0)
        .integrand(0, |_, _, u| u[0] * growth(u) - 5.0 * u[1])
        .integrand(1, |_, _, u| u[1] * growth(u) + 5.0 * u[0]);
    let (u, radius) = (hopf.rhs(0, |_| 0.1).rel_tol(1e-8).solve().unwrap(), |x: f64| {
        (1.0 + 99.0 * (-2.0 * x).exp()).powf(-0.5)
    });
    assert!(
        error(&u[0], &|x| radius(x) * (5.0 * x).cos()) < 1e-8
            && error(&u[1], &|x| radius(x) * (5.0 * x).sin()) < 1e-8
    );
}

#[test]
fn a_component_may_be_zero_and_a_complex_system_have_derivatives() {
    let cancelling = System::fredholm(2, 0.0, 1.0)
        .kernel(1, 0, |_, t| t - 2.0 / 3.0)
        .rhs(0, |x| x)
        .solve()
        .unwrap();
    assert!(
        f64::abs(cancelling[1].eval(0.5)) <= cancelling[1].error() && cancelling[1].error() < 1e-14
    );
    // i·u′ = σₓu.
    let swap = |system: System<'static, f64, Complex64>, j: usize| {
        let start = Condition::value(0.0, Complex64::from(f64::from(j == 0))).on(j);
        system
            .coefficient(j, j, 1, |_| Complex64::I)
            .coefficient(j, 1 - j, 0, |_| -Complex64::ONE)
            .condition(start)
    };
    let u = (0..2).fold(System::volterra(2, 0.0, 9.0), swap).solve().unwrap();
    assert!((u.eval(9.0)[1] + Complex64::I * 9f64.sin()).norm() <= u[1].error());
}

#[test]
fn integro_differential_equations() {
    let zero_at = |x| Condition::value(x, 0.0);
    assert_differential(
        IntegroDifferential::volterra(|_, _| -5.0, |_| 1.0, 0.0, 5.0),
        &[2.0, 1.0],
        &[zero_at(0.0)],
        |x| (-x).exp() * (2.0 * x).sin() / 2.0,
    );
    let logarithm = IntegroDifferential::fredholm(
        |x, t| x / (1.0 + t),
        |x: f64| 1.0 / (1.0 + x) - x / 2.0 - x.ln_1p(),
        0.0,
        1.0,
    );
    assert_differential(logarithm.lambda(LN_2.powi(-2)), &[-1.0, 1.0], &[zero_at(0.0)], f64::ln_1p);
    let fading = IntegroDifferential::fredholm(|x: f64, t: f64| -(t - x).exp(), |_| 1.0, -1.0, 1.0);
    assert_differential(fading, &[0.0, 1.0], &[zero_at(-1.0)], |x| {
        x + 1.0 + (E + 1.0 / E) / (E * E - 2.0) * ((-x).exp() - E)
    });
    let ring = IntegroDifferential::fredholm(
        |x: f64, t: f64| -(PI * (x - t)).cos(),
        |x| -PI * PI * (PI * x).cos() - (1.0 + 9.0 * PI * PI) * (3.0 * PI * x).sin(),
        -1.0,
        1.0,
    );
    assert_differential(ring, &[-1.0, 0.0, 1.0], &[Condition::periodic()], |x| {
        (PI * x).cos() + (3.0 * PI * x).sin()
    });
    let layers = |x: f64| (1.0 - (-1e3 * x).exp() - (1e3 * (x - 1.0)).exp()) / 0.501;
    assert_differential(
        IntegroDifferential::fredholm(|_, _| -0.5, |_| -1.0, 0.0, 1.0),
        &[-1.0, 0.0, 1e-6],
        &[zero_at(0.0), zero_at(1.0)],
        layers,
    );
}

#[test]
fn stiff_initial_value_problems_take_few_panels() {
    let memory = |x: f64| (x.sin() - x.cos() + (-x).exp()) / 2.0;
    for (coefficients, order) in
        [([500.0, 1.0, 0.0], 1), ([1e8, 1.0, 0.0], 1), ([1.0, 1.0, 1e-8], 2)]
    {
        let rhs = move |x: f64| (coefficients[0] - coefficients[2]) * x.sin() + x.cos() - memory(x);
        let equation =
            IntegroDifferential::volterra(|x: f64, t: f64| (t - x).exp(), rhs, 0.0, 10.0);
        let (coefficients, conditions) = (
            &coefficients[..=order],
            &[Condition::value(0.0, 0.0), Condition::derivative(0.0, 1.0)][..order],
        );
        assert!(
            of_order(equation.clone(), coefficients, conditions).solve().unwrap().unknowns() <= 128
        );
        assert_differential(equation, coefficients, conditions, f64::sin);
    }
}

#[test]
fn nonlinear_integro_differential_equations() {
    let marched = IntegroDifferential::nonlinear_volterra(
        |_, _, u| u * u,
        |x: f64| x.cos() - x / 2.0 + (2.0 * x).sin() / 4.0,
        0.0,
        5.0,
    );
    assert_differential(marched.guess(|x| x), &[0.0, 1.0], &[Condition::value(0.0, 0.0)], f64::sin);
    let whole =
        IntegroDifferential::nonlinear_fredholm(|x, _, u| x * u * u, |x| 2.0 - x / 5.0, 0.0, 1.0);
    assert_differential(
        whole.guess(|x| x),
        &[0.0, 0.0, 1.0],
        &[Condition::value(0.0, 0.0), Condition::derivative(1.0, 2.0)],
        |x| x * x,
    );
}

#[test]
fn conditions_are_counted_and_must_pin_the_solution_down() {
    let cause = |coefficients: &[f64], conditions: &[Condition]| {
        let equation = IntegroDifferential::fredholm(
            |x: f64, t: f64| 0.1 * (2.0 * PI * x).sin() * (2.0 * PI * t).sin(),
            |_| 1.0,
            0.0,
            1.0,
        );
        of_order(equation, coefficients, conditions).solve().unwrap_err().cause().clone()
    };
    let (value, slope, second) =
        (|x| Condition::value(x, 0.0), |x| Condition::derivative(x, 0.0), [0.0, 0.0, 1.0]);
    assert_matches!(
        cause(&second, &[value(0.0)]),
        Error::ConditionCount { needed: 2, found: 1, .. }
    );
    assert_matches!(
        cause(&second, &[value(0.0), Condition::periodic()]),
        Error::ConditionCount { needed: 2, found: 3, .. }
    );
    assert_matches!(cause(&second, &[value(0.3), value(0.3)]), Error::DependentConditions { .. });
    assert_matches!(cause(&second, &[slope(0.0), slope(1.0)]), Error::DependentConditions { .. });
    assert_matches!(
        cause(&[PI * PI, 0.0, 1.0], &[value(0.0), value(1.0)]),
        Error::DependentConditions { .. }
    );
    for (coefficients, condition) in [
        (&[1.0][..], value(0.0)),
        (&[1.0, 0.0], value(0.0)),
        (&[1.0, 1.0], value(0.0).on(1)),
        (&[1.0; 4], value(0.0)),
    ] {
        assert_matches!(cause(coefficients, &[condition]), Error::InvalidArgument { .. });
    }
    assert_matches!(cause(&[1.0, 1.0], &[value(2.0)]), Error::OutsideRange { .. });
    assert_matches!(
        cause(&[f64::NAN, 1.0], &[value(0.0)]),
        Error::NonFiniteValue { what: "a coefficient", .. }
    );
    assert!(
        [0, usize::MAX]
            .into_iter()
            .all(|size| System::<f64>::fredholm(size, 0.0, 1.0).solve().is_err())
    );
}

#[test]
fn every_precision_solves_an_equation_with_a_derivative() {
    fn body<T: Real>() {
        let (tolerance, one) = (epsilons::<T>(300.0).max(T::of(1e-28)), T::one());
        let equation = IntegroDifferential::volterra(|_, _| -one, |_| T::zero(), T::zero(), one)
            .coefficient(1, |_| one);
        assert_near(
            equation
                .condition(Condition::value(T::zero(), one))
                .rel_tol(tolerance)
                .solve()
                .unwrap()
                .eval(one),
            one.cos(),
            tolerance,
        );
    }
    in_every_precision!(body);
}

#[test]
fn an_absurd_number_of_components_is_refused_under_any_budget() {
    for new in [System::<f64>::volterra, System::fredholm] {
        for components in [usize::MAX, 1 << 60, 1 << 32] {
            let plain = new(components, 0.0, 1.0).rhs(0, |_| 1.0);
            for system in [
                plain.clone().max_unknowns(usize::MAX),
                plain.clone().max_memory(usize::MAX),
                plain,
            ] {
                assert_matches!(
                    system.solve().unwrap_err().cause(),
                    Error::TooLarge { .. } | Error::BudgetExhausted { .. }
                );
            }
        }
    }
}
