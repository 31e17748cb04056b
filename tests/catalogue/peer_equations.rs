//! Systems, integro-differential and first-kind equations from peers' tests and public reports.
//!
//! `peer_equations.txt` has each one's points, and each component's values there. They come from closed forms, or from two
//! independent computations. A comment credits the source of the problem after it.

use std::f64::consts::PI;

use libm::{atan, atan2, cos, expm1, fmax, fmin, hypot, j1, sin, tgamma};
use quasiquad::Singularity::{Log, Power};
use quasiquad::{Condition, FirstKind, Fredholm, Nonlinear, System, Volterra};

use super::posed::{exp, log, pow, sqrt, square};

pub const TOLERANCES: [f64; 2] = [1e-6, 1e-10];

pub enum Equation {
    Fredholm(Fredholm<'static>),
    Volterra(Volterra<'static>),
    Nonlinear(Nonlinear<'static>),
    FirstKind(FirstKind<'static>),
    System(System<'static>),
}

/// The points of the case with this `id`, and then the values of each component.
pub fn known(id: &str) -> Vec<Vec<f64>> {
    let lines = include_str!("peer_equations.txt").lines();
    let (_, lists) =
        lines.filter_map(|line| line.split_once(':')).find(|line| line.0 == id).unwrap();
    let numbers = |list: &str| list.split_whitespace().map(|word| word.parse().unwrap()).collect();
    lists.split(';').map(numbers).collect()
}

#[rustfmt::skip]
pub fn all() -> Vec<(&'static str, Equation)> {
    vec![
        // PyAbel GaussianAnalytical
        ("abel-gauss", Equation::FirstKind(FirstKind::upper(|x, t| 2.0 * t / sqrt(t + x), |x| sqrt(PI) * exp(-square(x)), 0.0, 7.0).singularity(Power(0.5)))),
        ("abel-cone", Equation::FirstKind(FirstKind::upper(|x, t| 2.0 * t / sqrt(t + x), |x| sqrt(1.0 - square(x)) - square(x) * log((1.0 + sqrt(1.0 - square(x))) / x), 0.0, 1.0).singularity(Power(0.5)))),
        // PyAbel transform_pairs
        ("abel-5", Equation::FirstKind(FirstKind::upper(|x, t| 2.0 * t / sqrt(t + x), |x| 2.0 * sqrt(1.0 - square(x)), 0.0, 1.0).singularity(Power(0.5)))),
        // PyAbel transform_pairs
        ("abel-6", Equation::FirstKind(FirstKind::upper(|x, t| 2.0 * t / sqrt(t + x), |x| exp(1.21 * (1.0 - 1.0 / (1.0 - square(x)))) * sqrt(PI) / 1.1 / sqrt(1.0 - square(x)), 0.0, 1.0).singularity(Power(0.5)))),
        // PyAbel StepAnalytical
        ("abel-annulus-break", Equation::FirstKind(FirstKind::upper(|x, t| 2.0 * t / sqrt(t + x), |x| 2.0 * sqrt(fmax(0.49 - square(x), 0.0)) - 2.0 * sqrt(fmax(0.09 - square(x), 0.0)), 0.0, 1.0).singularity(Power(0.5)).break_points([0.3,0.7]))),
        ("abel-fresnel-rings", Equation::FirstKind(FirstKind::upper(|x, t| 2.0 * t / sqrt(t + x), |x| sqrt(PI / hypot(45.0, 300.0)) * exp(-45.0 * square(x)) * cos(300.0 * square(x) + atan2(300.0, 45.0) / 2.0), 0.0, 1.0).singularity(Power(0.5)))),
        // PyAbel transform_pairs
        ("abel-3", Equation::FirstKind(FirstKind::upper(|x, t| 2.0 * t / sqrt(t + x), |x| if x < 0.5 { 4.0 / 3.0 * sqrt(1.0 - square(x)) * (1.0 + 2.0 * square(x)) - 2.0 / 3.0 * sqrt(square(0.5) - square(x)) * (1.0 + 8.0 * square(x)) - 4.0 * square(x) * log((1.0 + sqrt(1.0 - square(x))) / (0.5 + sqrt(square(0.5) - square(x)))) } else { 4.0 / 3.0 * sqrt(1.0 - square(x)) * (1.0 + 2.0 * square(x)) - 4.0 * square(x) * log((1.0 + sqrt(1.0 - square(x))) / x) }, 0.0, 1.0).singularity(Power(0.5)))),
        // PyAbel transform_pairs
        ("abel-7", Equation::FirstKind(FirstKind::upper(|x, t| 2.0 * t / sqrt(t + x), |x| sqrt(1.0 - square(x)) * (19.0 + 34.0 * square(x) - 125.0 * pow(x, 4.0) + 72.0 * pow(x, 6.0)) * 8.0 / 105.0, 0.0, 1.0).singularity(Power(0.5)))),
        ("abel-lorentz", Equation::FirstKind(FirstKind::upper(|x, t| 2.0 * t / sqrt(t + x), |x| 2.0 * atan(sqrt((1.0 - square(x)) / (1e-6 + square(x)))) / sqrt(1e-6 + square(x)) * 1e-6, 0.0, 1.0).singularity(Power(0.5)))),
        ("v1-cos-cancel", Equation::FirstKind(FirstKind::volterra(|x, t| cos(x - t), |x| 1.0 - cos(x), 0.0, 2.0))),
        ("v1-nonconvolution", Equation::FirstKind(FirstKind::volterra(|x, t| exp(-x * t), |x| (exp(-x * (x + 1.0)) * (sin(x) - (x + 1.0) * cos(x)) + x + 1.0) / (1.0 + square(x + 1.0)), 0.0, 1.0))),
        // voles tests/conftest.py
        ("voles-v1-poly", Equation::FirstKind(FirstKind::volterra(|x, t| 2.0 + x - t, |x| square(x) + pow(x, 3.0) / 6.0, 0.0, 10.0))),
        ("fortet-ou-expm1", Equation::FirstKind(FirstKind::volterra(|x, t| sqrt((t - x) / expm1(-2.0 * (x - t))), |x| exp(-1.0 / expm1(2.0 * x)) / sqrt(-expm1(-2.0 * x)), 0.0, 6.0).singularity(Power(0.5)))),
        ("v1-log", Equation::FirstKind(FirstKind::volterra(|_, _| 1.0, |x| square(x) * log(x) / 2.0 - 3.0 * square(x) / 4.0, 0.0, 1.0).singularity(Log))),
        ("duhamel-sine-200", Equation::FirstKind(FirstKind::volterra(|x, t| exp(-0.05 * (x - t)) * sin(x - t), |x| (1.0 - exp(-0.05 * x) * (cos(x) + 0.05 * sin(x))) / 1.0025, 0.0, 200.0))),
        ("creep-kww", Equation::FirstKind(FirstKind::volterra(|x, t| 0.1 + exp(-sqrt(x - t)), |x| x, 0.0, 20.0))),
        ("creep-power", Equation::FirstKind(FirstKind::volterra(|x, t| pow(x - t, 0.3) + 1.0 / tgamma(0.7), |x| x, 0.0, 100.0).singularity(Power(0.3)))),
        ("voltammetry-sweep", Equation::FirstKind(FirstKind::volterra(|_, _| 1.0, |x| 1.0 / (1.0 + exp(40.0 - x)), 0.0, 60.0).singularity(Power(0.5)))),
        // Chebfun ode-nonlin/DelayDifferentialEquations (form only)
        ("chebfun-volt", Equation::System(System::volterra(1, 0.0, 10.0).kernel(0, 0, |x, t| exp(t - x)).coefficient(0, 0, 0, |_| 2.0).coefficient(0, 0, 1, |_| 1.0).condition(Condition::value(0.0, 1.0)))),
        // idesolver tests (Gelmi and Jorquera)
        ("idesolver-complex", Equation::System(System::volterra(2, 0.0, 1.0).kernel(0, 1, |_, _| 3.0).kernel(1, 0, |_, _| -3.0).rhs(0, |_| 1.0).coefficient(0, 0, 0, |_| -5.0).coefficient(0, 0, 1, |_| 1.0).coefficient(1, 1, 0, |_| -5.0).coefficient(1, 1, 1, |_| 1.0).condition(Condition::value(0.0, 0.0)).condition(Condition::value(0.0, 0.0).on(1)))),
        // voles tests/conftest.py
        ("voles-vide-log", Equation::System(System::volterra(1, 0.0, 5.0).kernel(0, 0, |_, _| 1.0).rhs(0, |x| 1.0 / (1.0 + x) - log(1.0 + x) - ((1.0 + x) * log(1.0 + x) - x)).coefficient(0, 0, 0, |_| -1.0).coefficient(0, 0, 1, |_| 1.0).condition(Condition::value(0.0, 0.0)))),
        ("chain-end-site", Equation::System(System::volterra(1, 0.0, 100.0).kernel(0, 0, |x, t| -j1(2.0 * (x - t)) / (x - t)).coefficient(0, 0, 1, |_| 1.0).condition(Condition::value(0.0, 1.0)))),
        // idesolver tests (Gelmi and Jorquera)
        ("gelmi-3", Equation::System(System::fredholm(1, 0.0, 1.0).integrand(0, |x, t, u| x * t * square(u[0])).rhs(0, |x| 1.0 - 29.0 / 60.0 * x).coefficient(0, 0, 1, |_| 1.0).condition(Condition::value(0.0, 1.0)))),
        ("lane-emden-ide", Equation::System(System::volterra(1, 0.0, 3.0).kernel(0, 0, |_, _| 1.0).rhs(0, |x| 7.0 + square(x) - x - pow(x, 3.0) / 3.0).coefficient(0, 0, 0, |_| 1.0).coefficient(0, 0, 1, |x| 2.0 / x).coefficient(0, 0, 2, |_| 1.0).condition(Condition::value(0.0, 1.0)).condition(Condition::derivative(0.0, 0.0)))),
        ("gle-subdiffusion", Equation::System(System::volterra(1, 0.0, 50.0).kernel(0, 0, |_, _| -1.0 / sqrt(PI)).coefficient(0, 0, 1, |_| 1.0).condition(Condition::value(0.0, 1.0)).singularity(Power(0.5)))),
        ("reactor-thermal", Equation::System(System::volterra(1, 0.0, 20.0).kernel(0, 0, |x, t| 0.000266 * 0.0127 * exp(-0.0127 * (x - t)) + 0.001491 * 0.0317 * exp(-0.0317 * (x - t)) + 0.001316 * 0.115 * exp(-0.115 * (x - t)) + 0.002849 * 0.311 * exp(-0.311 * (x - t)) + 0.000896 * 1.4 * exp(-1.4 * (x - t)) + 0.000182 * 3.87 * exp(-3.87 * (x - t))).rhs(0, |x| 0.000266 * exp(-0.0127 * x) + 0.001491 * exp(-0.0317 * x) + 0.001316 * exp(-0.115 * x) + 0.002849 * exp(-0.311 * x) + 0.000896 * exp(-1.4 * x) + 0.000182 * exp(-3.87 * x)).coefficient(0, 0, 0, |_| 0.007 - 0.003).coefficient(0, 0, 1, |_| 2e-5).condition(Condition::value(0.0, 1.0)))),
        // idesolver tests (Gelmi and Jorquera)
        ("idesolver-system", Equation::System(System::volterra(2, 0.0, 7.0).kernel(0, 0, |_, _| -0.5).kernel(1, 1, |_, _| -0.5).rhs(0, |_| 0.5).coefficient(0, 0, 1, |_| 1.0).coefficient(0, 1, 0, |_| -0.5).coefficient(1, 0, 0, |_| 0.5).coefficient(1, 1, 1, |_| 1.0).condition(Condition::value(0.0, 0.0)).condition(Condition::value(0.0, 1.0).on(1)))),
        ("basset", Equation::System(System::volterra(2, 0.0, 100.0).kernel(1, 1, |_, _| -1.5 / sqrt(PI)).rhs(1, |_| 1.0).coefficient(0, 0, 1, |_| 1.0).coefficient(0, 1, 0, |_| -1.0).coefficient(1, 0, 0, |_| 1.0).coefficient(1, 1, 0, |_| 1.0).condition(Condition::value(0.0, 0.0)).singularity(Power(0.5)))),
        ("dividend-barrier-0.0001", Equation::System(System::volterra(1, 0.0, 10.0).kernel(0, 0, |x, t| -exp(t - x)).coefficient(0, 0, 0, |_| -1.03).coefficient(0, 0, 1, |_| 1.2).coefficient(0, 0, 2, |_| 0.0001).condition(Condition::value(0.0, 0.0)).condition(Condition::derivative(10.0, 1.0)))),
        // idesolver tests (Gelmi and Jorquera)
        ("gelmi-4", Equation::System(System::fredholm(1, 0.0, 1.0).kernel(0, 0, |x, t| if t > x { if t < sqrt(x) { x * t } else { 0.0 } } else { 0.0 }).rhs(0, |x| x * (1.0 + sqrt(x)) * exp(-sqrt(x)) - (square(x) + x + 1.0) * exp(-x)).coefficient(0, 0, 1, |_| 1.0).condition(Condition::value(0.0, 1.0)))),
        ("volterra-population", Equation::System(System::volterra(2, 0.0, 5.0).integrand(0, |_, _, u| 10.0 * u[0] * (1.0 - u[0] - u[1])).integrand(1, |_, _, u| u[0]).rhs(0, |_| 0.1))),
        ("renewal-lockdown", Equation::Volterra(Volterra::new(|x, t| (if x < 30.0 { 2.5 } else { if x < 70.0 { 0.7 } else { 2.5 } }) * 0.16 * (x - t) * exp(-0.4 * (x - t)), |x| (if x < 30.0 { 2.5 } else { if x < 70.0 { 0.7 } else { 2.5 } }) * 0.16 * x * exp(-0.4 * x), 0.0, 120.0))),
        ("abel-hemisphere-factored", Equation::FirstKind(FirstKind::upper(|x, t| 2.0 * t / sqrt(t + x), |x| PI / 2.0 * (1.0 - x) * (1.0 + x), 0.0, 1.0).singularity(Power(0.5)))),
        ("fortet-ou", Equation::FirstKind(FirstKind::volterra(|x, t| sqrt((x - t) / (1.0 - exp(-2.0 * (x - t)))), |x| exp(-1.0 / (exp(2.0 * x) - 1.0)) / sqrt(1.0 - exp(-2.0 * x)), 0.0, 6.0).singularity(Power(0.5)))),
        ("thin-start-1000", Equation::FirstKind(FirstKind::volterra(|x, t| exp(-1000.0 * (x - t)), |x| -expm1(-1000.0 * x) / 1000.0 + 0.0001 * (exp(-1000.0 * x) - exp(-1000000.0 * x)) / 999000.0, 0.0, 1.0))),
        ("voltammetry-cycle", Equation::FirstKind(FirstKind::volterra(|_, _| 1.0, |x| 1.0 / (1.0 + exp(10.0 - fmin(x, 36.0 - x))) - 1.0 / (1.0 + exp(10.0)), 0.0, 36.0).singularity(Power(0.5)))),
        ("rubin-velocity", Equation::System(System::volterra(1, 0.0, 200.0).kernel(0, 0, |x, t| -2.0 * j1(2.0 * (x - t)) / (x - t)).coefficient(0, 0, 1, |_| 1.0).condition(Condition::value(0.0, 1.0)))),
        ("double-layer-2", Equation::Fredholm(Fredholm::new(|x, t| ((2.0 * cos(t) - 2.0 * cos(x)) * 1.0 * cos(t) + (1.0 * sin(t) - 1.0 * sin(x)) * 2.0 * sin(t)) / (square(2.0 * cos(t) - 2.0 * cos(x)) + square(1.0 * sin(t) - 1.0 * sin(x))), cos, 0.0, 2.0 * PI).lambda(-1.0 / PI))),
        // after a public report
        ("fp-line-0.1-0.25", Equation::Volterra(Volterra::new(|x, t| (0.25 - (0.1 + 0.25 * x - (0.1 + 0.25 * t)) / (x - t)) * exp(-square(0.1 + 0.25 * x - (0.1 + 0.25 * t)) / (2.0 * (x - t))) / sqrt(2.0 * PI), |x| ((0.1 + 0.25 * x) / x - 0.25) * exp(-square(0.1 + 0.25 * x) / (2.0 * x)) / sqrt(2.0 * PI * x), 0.0, 4.0).singularity(Power(0.5)))),
        // after a public report
        ("fp-line-0.3--0.1", Equation::Volterra(Volterra::new(|x, t| (-0.1 - (0.3 + -0.1 * x - (0.3 + -0.1 * t)) / (x - t)) * exp(-square(0.3 + -0.1 * x - (0.3 + -0.1 * t)) / (2.0 * (x - t))) / sqrt(2.0 * PI), |x| ((0.3 + -0.1 * x) / x - -0.1) * exp(-square(0.3 + -0.1 * x) / (2.0 * x)) / sqrt(2.0 * PI * x), 0.0, 4.0).singularity(Power(0.5)))),
        // after a public report
        ("fp-line-1-0.25", Equation::Volterra(Volterra::new(|x, t| (0.25 - (1.0 + 0.25 * x - (1.0 + 0.25 * t)) / (x - t)) * exp(-square(1.0 + 0.25 * x - (1.0 + 0.25 * t)) / (2.0 * (x - t))) / sqrt(2.0 * PI), |x| ((1.0 + 0.25 * x) / x - 0.25) * exp(-square(1.0 + 0.25 * x) / (2.0 * x)) / sqrt(2.0 * PI * x), 0.0, 4.0).singularity(Power(0.5)))),
        ("root-forcing-3", Equation::Nonlinear(Nonlinear::volterra(|_, t, u| 3.0 * sqrt(t) - u, |_| 0.0, 0.0, 1.0))),
        ("tiny-component-200", Equation::System(System::fredholm(2, 0.0, 1.0).kernel(0, 0, |_, _| 0.5).kernel(1, 1, |_, _| 0.1).rhs(0, |x| 1e-200 * cos(40.0 * x)).rhs(1, |x| x))),
        ("frac-multiterm", Equation::Volterra(Volterra::new(|x, t| -(1.0 / tgamma(0.5) + pow(x - t, 0.5) + 4.0 * pow(x - t, 1.5) + square(x - t) / tgamma(2.5) + 2.0 * pow(x - t, 2.5)), |x| 1.0 + x - square(x) / 2.0 + pow(x, 0.5) / tgamma(1.5) + pow(x, 1.5) / tgamma(2.5) - pow(x, 2.5) / tgamma(3.5) + x + square(x) / 2.0 + 2.0 * square(x) + pow(x, 2.5) / tgamma(3.5) + 6.0 * (x - sin(x)), 0.0, 100.0).singularity(Power(0.5)))),
        ("robertson", Equation::System(System::volterra(3, 0.0, 100000.0).integrand(0, |_, _, u| -0.04 * u[0] + 10000.0 * u[1] * u[2]).integrand(1, |_, _, u| 0.04 * u[0] - 10000.0 * u[1] * u[2] - 30000000.0 * square(u[1])).integrand(2, |_, _, u| 30000000.0 * square(u[1])).rhs(0, |_| 1.0))),
    ]
}
