//! The GNU Scientific Library's QAGS, QAGI and CQUAD, with workspaces that are allocated once.

use std::ffi::{c_int, c_void};

const LIMIT: usize = 1000;

#[repr(C)]
struct Function {
    call: extern "C" fn(f64, *const c_void) -> f64,
    data: *const c_void,
}

#[link(name = "gsl")]
#[link(name = "gslcblas")]
unsafe extern "C" {
    safe fn gsl_set_error_handler_off() -> *const c_void;
    safe fn gsl_integration_workspace_alloc(size: usize) -> *mut c_void;
    safe fn gsl_integration_cquad_workspace_alloc(size: usize) -> *mut c_void;
    fn gsl_integration_qags(
        f: &Function,
        a: f64,
        b: f64,
        abs: f64,
        rel: f64,
        limit: usize,
        space: *mut c_void,
        value: &mut f64,
        error: &mut f64,
    ) -> c_int;
    fn gsl_integration_qagi(
        f: &Function,
        abs: f64,
        rel: f64,
        limit: usize,
        space: *mut c_void,
        value: &mut f64,
        error: &mut f64,
    ) -> c_int;
    fn gsl_integration_qagiu(
        f: &Function,
        a: f64,
        abs: f64,
        rel: f64,
        limit: usize,
        space: *mut c_void,
        value: &mut f64,
        error: &mut f64,
    ) -> c_int;
    fn gsl_integration_qagil(
        f: &Function,
        b: f64,
        abs: f64,
        rel: f64,
        limit: usize,
        space: *mut c_void,
        value: &mut f64,
        error: &mut f64,
    ) -> c_int;
    fn gsl_integration_cquad(
        f: &Function,
        a: f64,
        b: f64,
        abs: f64,
        rel: f64,
        space: *mut c_void,
        value: &mut f64,
        error: &mut f64,
        calls: &mut usize,
    ) -> c_int;
}

/// The integrand is compiled into this function, as it would be in C.
extern "C" fn forward<F: Fn(f64) -> f64>(x: f64, data: *const c_void) -> f64 {
    // SAFETY: `data` is the `&F` that `function` stored, which outlives the call into GSL.
    unsafe { (*data.cast::<F>())(x) }
}

fn function<F: Fn(f64) -> f64>(f: &F) -> Function {
    Function { call: forward::<F>, data: std::ptr::from_ref(f).cast() }
}

pub struct Gsl {
    quadpack: *mut c_void,
    cquad: *mut c_void,
}

impl Gsl {
    pub fn new() -> Self {
        gsl_set_error_handler_off();
        let gsl = Self {
            quadpack: gsl_integration_workspace_alloc(LIMIT),
            cquad: gsl_integration_cquad_workspace_alloc(LIMIT),
        };
        assert!(!gsl.quadpack.is_null() && !gsl.cquad.is_null());
        gsl
    }

    /// The value, or NaN if GSL reports a failure.
    pub fn quadpack(&self, f: impl Fn(f64) -> f64, (a, b): (f64, f64), tolerance: f64) -> f64 {
        let (value, is_met) = self.attempt(f, (a, b), [0.0, tolerance]);
        if is_met { value } else { f64::NAN }
    }

    /// The value to an absolute or a relative tolerance, and whether GSL reports success.
    pub fn attempt(
        &self,
        f: impl Fn(f64) -> f64,
        (a, b): (f64, f64),
        [absolute, tolerance]: [f64; 2],
    ) -> (f64, bool) {
        let (function, mut value, mut error) = (function(&f), 0.0, 0.0);
        // SAFETY: the workspace has `LIMIT` intervals, and `f` lives until the call returns.
        let status = unsafe {
            match (a.is_finite(), b.is_finite()) {
                (true, true) => gsl_integration_qags(
                    &function,
                    a,
                    b,
                    absolute,
                    tolerance,
                    LIMIT,
                    self.quadpack,
                    &mut value,
                    &mut error,
                ),
                (true, false) => gsl_integration_qagiu(
                    &function,
                    a,
                    absolute,
                    tolerance,
                    LIMIT,
                    self.quadpack,
                    &mut value,
                    &mut error,
                ),
                (false, true) => gsl_integration_qagil(
                    &function,
                    b,
                    absolute,
                    tolerance,
                    LIMIT,
                    self.quadpack,
                    &mut value,
                    &mut error,
                ),
                (false, false) => gsl_integration_qagi(
                    &function,
                    absolute,
                    tolerance,
                    LIMIT,
                    self.quadpack,
                    &mut value,
                    &mut error,
                ),
            }
        };
        (value, status == 0)
    }

    /// The value on a finite range, or NaN if GSL reports a failure or an error above the tolerance.
    pub fn cquad(&self, f: impl Fn(f64) -> f64, (a, b): (f64, f64), tolerance: f64) -> f64 {
        let (mut value, mut error) = (0.0, 0.0);
        // SAFETY: the workspace is CQUAD's, and `f` lives until the call returns.
        let status = unsafe {
            gsl_integration_cquad(
                &function(&f),
                a,
                b,
                0.0,
                tolerance,
                self.cquad,
                &mut value,
                &mut error,
                &mut 0,
            )
        };
        if status == 0 && error <= tolerance * value.abs() { value } else { f64::NAN }
    }
}
