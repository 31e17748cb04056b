//! S. G. Johnson's cubature, on the unit cube that each region is mapped to.

use std::ffi::{c_int, c_uint, c_void};

use crate::catalogue::multiple::Limits;

type Integrand = extern "C" fn(c_uint, *const f64, *const c_void, c_uint, *mut f64) -> c_int;
type Method = unsafe extern "C" fn(
    c_uint,
    Integrand,
    *const c_void,
    c_uint,
    *const f64,
    *const f64,
    usize,
    f64,
    f64,
    c_int,
    &mut f64,
    &mut f64,
) -> c_int;

#[link(name = "cubature")]
unsafe extern "C" {
    fn hcubature(
        width: c_uint,
        f: Integrand,
        data: *const c_void,
        variables: c_uint,
        low: *const f64,
        high: *const f64,
        budget: usize,
        abs: f64,
        rel: f64,
        norm: c_int,
        value: &mut f64,
        error: &mut f64,
    ) -> c_int;
    fn pcubature(
        width: c_uint,
        f: Integrand,
        data: *const c_void,
        variables: c_uint,
        low: *const f64,
        high: *const f64,
        budget: usize,
        abs: f64,
        rel: f64,
        norm: c_int,
        value: &mut f64,
        error: &mut f64,
    ) -> c_int;
}

/// By subdivision, and by raising the order.
pub const METHODS: [Method; 2] = [hcubature, pcubature];

extern "C" fn forward<const N: usize, F: Fn([f64; N]) -> f64>(
    _: c_uint,
    x: *const f64,
    data: *const c_void,
    _: c_uint,
    value: *mut f64,
) -> c_int {
    // SAFETY: `data` is the `&F` that `run` passed, `x` has `N` entries, and `value` has one.
    unsafe { *value = (*data.cast::<F>())(*x.cast::<[f64; N]>()) };
    0
}

/// The point of a range for `t` in [0, 1], and its derivative, by the maps that cubature's manual advises.
fn stretch(t: f64, (a, b): (f64, f64)) -> (f64, f64) {
    match (a.is_finite(), b.is_finite()) {
        (true, true) => (a + (b - a) * t, b - a),
        (true, false) => (a + t / (1.0 - t), (1.0 - t).powi(-2)),
        (false, true) => (b - t / (1.0 - t), (1.0 - t).powi(-2)),
        (false, false) => {
            let s = 2.0 * t - 1.0;
            (s / (1.0 - s * s), 2.0 * (1.0 + s * s) / (1.0 - s * s).powi(2))
        }
    }
}

/// The value, or NaN if the error stays above the tolerance. What is not finite on the boundary counts as zero.
pub fn integrate<const N: usize>(
    method: Method,
    f: impl Fn([f64; N]) -> f64,
    limits: Limits<'_>,
    tolerance: f64,
    budget: usize,
) -> f64 {
    let mapped = |mut x: [f64; N]| {
        let mut factor = 1.0;
        for k in 0..N {
            let (place, rate) = stretch(x[k], limits(&x[..k]));
            (x[k], factor) = (place, factor * rate);
        }
        Some(f(x) * factor).filter(|value| value.is_finite()).unwrap_or(0.0)
    };
    run(method, &mapped, tolerance, budget)
}

fn run<const N: usize, F: Fn([f64; N]) -> f64>(
    method: Method,
    f: &F,
    tolerance: f64,
    budget: usize,
) -> f64 {
    let (low, high, data) = ([0.0; N], [1.0; N], std::ptr::from_ref(f).cast());
    let (mut value, mut error) = (0.0, 0.0);
    // SAFETY: both corners have `N` entries, and `f` lives until the call returns.
    let status = unsafe {
        method(
            1,
            forward::<N, F>,
            data,
            N as c_uint,
            low.as_ptr(),
            high.as_ptr(),
            budget,
            0.0,
            tolerance,
            0,
            &mut value,
            &mut error,
        )
    };
    if status == 0 && error <= tolerance * value.abs() { value } else { f64::NAN }
}
