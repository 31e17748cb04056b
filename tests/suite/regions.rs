//! What the tests of double and triple integrals share.

use quasiquad::{Failure, Integral, Integrator, Region};

use crate::support::assert_near;

const INF: f64 = f64::INFINITY;
pub type Integrand<'f, const N: usize> = &'f (dyn Fn([f64; N]) -> f64 + Sync);

pub fn square() -> Region<'static, 2> {
    Region::new([(0.0, 1.0); 2])
}

pub fn plane() -> Region<'static, 2> {
    Region::new([(-INF, INF); 2])
}

pub fn attempt<const N: usize>(
    f: Integrand<'_, N>,
    region: &Region<'_, N>,
    tolerance: f64,
) -> Result<Integral, Failure<Integral>> {
    Integrator::new().rel_tol(tolerance).integrate_over(f, region)
}

/// Asserts that the result is right and its error covers the true one.
#[track_caller]
pub fn right<const N: usize>(
    f: Integrand<'_, N>,
    region: &Region<'_, N>,
    tolerance: f64,
    value: f64,
) {
    let r = attempt(f, region, tolerance).unwrap();
    assert!(r.error <= tolerance * value.abs() * (1.0 + tolerance));
    // The closed forms of the families cancel a little.
    assert_near(r.value, value, r.error + 1e-13 * value.abs());
}

pub fn failure(f: Integrand<'_, 2>, region: &Region<'_, 2>) -> Failure<Integral> {
    attempt(f, region, 1e-8).unwrap_err()
}
