//! What the cases of integrals share.

use std::f64::consts::PI;

use quasiquad::{Error, Integrator};

use crate::support::assert_near;

pub const INF: f64 = f64::INFINITY;
pub const UNIT: (f64, f64) = (0.0, 1.0);
pub const HALF_LINE: (f64, f64) = (0.0, INF);
pub const LINE: (f64, f64) = (-INF, INF);
pub const SPIKES: f64 = PI / 400.0 + PI / 3000.0;

pub fn bump(x: f64, center: f64, width: f64) -> f64 {
    (-((x - center) / width).powi(2)).exp()
}

pub fn spikes(x: f64, second: f64) -> f64 {
    1.0 / (400.0 * (x - 0.4)).cosh() + 1.0 / (3000.0 * (x - second)).cosh()
}

pub fn at(tolerance: f64) -> Integrator {
    Integrator::new().rel_tol(tolerance).max_evaluations(300_000)
}

/// Asserts that the result is right, and returns its evaluations.
#[track_caller]
pub fn right(
    integrator: Integrator,
    f: impl Fn(f64) -> f64,
    (a, b): (f64, f64),
    exact: f64,
) -> usize {
    let r = integrator.integrate(&f as &dyn Fn(f64) -> f64, a, b).unwrap();
    assert_near(r.value, exact, r.tolerance);
    r.evaluations
}

/// Asserts that the call is refused, and returns why.
#[track_caller]
pub fn cause(integrator: Integrator, f: impl Fn(f64) -> f64, (a, b): (f64, f64)) -> Error {
    integrator.integrate(&f as &dyn Fn(f64) -> f64, a, b).unwrap_err().into()
}
