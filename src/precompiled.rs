//! Compiles the solvers for `f64` in this crate, so that callers' crates need not.
//!
//! A generic function is compiled in each crate that uses it, after every edit. But if it is
//! `#[inline(never)]`, and a dependency already holds the same instance, rustc links to that one. So
//! each solver has such an entry point, behind which no closure is named, and this file names them all.
#![allow(dead_code, reason = "it is there to be compiled, not called")]

use num_complex::Complex64;

use crate::adaptive::{Region, Value, integrate, integrate_log, integrate_over};
#[cfg(feature = "equations")]
use crate::equation::{FirstKind, Fredholm, IntegralOperator, Inversion, System, Volterra};
#[cfg(feature = "equations")]
use crate::quasi::QuasiInterpolant;
#[cfg(feature = "equations")]
use crate::real::Scalar;
#[cfg(feature = "equations")]
use crate::rule::Rule;
use crate::samples::Interpolant;
#[cfg(feature = "equations")]
use crate::spline::Partition;

/// rustc compiles the methods of a trait even if nothing calls them, as it does not a private
/// function. The linker leaves out what a program does not use.
struct Instances;

impl Drop for Instances {
    #[inline(never)]
    fn drop(&mut self) {
        keep(tables as fn(_, _));
        keep(integrals::<f64> as fn(_));
        keep(integrals::<Complex64> as fn(_));
        keep(logarithms as fn(_));
        #[cfg(feature = "equations")]
        {
            keep(equations::<f64> as fn(_, _, _, _));
            keep(equations::<Complex64> as fn(_, _, _, _));
            keep(coupled::<f64> as fn(_, _));
            keep(coupled::<Complex64> as fn(_, _));
            keep(inversion as fn(_, _));
            keep(brackets as fn(_, _, _));
        }
    }
}

fn keep<X>(instance: X) {
    std::mem::forget(std::hint::black_box(instance));
}

fn tables(sites: &[f64], values: &[f64]) {
    keep(
        Interpolant::new(sites, values)
            .map(|curve| (curve.integral_between(0.0, 1.0), curve.cumulative(), curve.eval(0.0))),
    );
}

fn integrals<V: Value<f64> + std::fmt::Debug>(f: fn(f64) -> V) {
    keep(format!("{:?}", integrate(f, 0.0, 1.0)));
    keep(integrate_over(|[x, _]| f(x), &Region::new([(0.0, 1.0); 2])));
}

fn logarithms(log_f: fn(f64) -> f64) {
    keep(integrate_log(log_f, 0.0, 1.0));
}

#[cfg(feature = "equations")]
fn equations<V: Scalar<f64>>(
    (fredholm, volterra): (&Fredholm<'_, f64, V>, &Volterra<'_, f64, V>),
    operator: &IntegralOperator<'_, f64, V>,
    (rule, splines): (&Rule, &QuasiInterpolant),
    f: fn(f64) -> V,
) {
    keep(fredholm.solve().map(|u| (u.eval(0.0), u.integral(), u.weighted_integral(f))));
    keep((format!("{:?}", fredholm.solve()), fredholm.prepare().solve(f)));
    keep(fredholm.solve_with(rule).map(|u| (u.eval(0.0), u.eval_many([0.0]))));
    keep((
        fredholm.discretize(rule).map(|system| system.solve(f)),
        fredholm.solve_product(splines),
    ));
    keep((volterra.solve(), operator.spectrum(1), operator.spectrum_with(rule, 1)));
    keep((operator.determinant(V::one()), operator.determinant_with(rule, V::one())));
}

#[cfg(feature = "equations")]
fn coupled<V: Scalar<f64>>(system: &System<'_, f64, V>, first_kind: &FirstKind<'_, f64, V>) {
    keep((system.solve(), first_kind.solve()));
}

#[cfg(feature = "equations")]
fn inversion(inversion: &Inversion<'_>, weight: fn(f64) -> f64) {
    keep(inversion.estimate([0.0]).map(|u| u.weighted_integral(weight)));
}

#[cfg(feature = "equations")]
fn brackets(fredholm: &Fredholm<'_>, operator: &IntegralOperator<'_>, cells: &Partition) {
    keep((
        fredholm.bracket(cells).map(|pair| pair.at(0.0)),
        operator.eigenvalue_brackets(cells, 1),
    ));
}
