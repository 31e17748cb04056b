//! Integrals and integral equations, with error estimates that you can rely on.
//!
//! ```
//! let r = quasiquad::integrate(|x: f64| x.ln() / x.sqrt(), 0.0, 1.0)?;
//! assert!((r.value + 4.0).abs() <= r.error);
//! # Ok::<(), quasiquad::Error>(())
//! ```
//!
//! | Task | Start at |
//! |---|---|
//! | An integral to a tolerance | [`integrate`], [`Integrator`] |
//! | A double or triple integral | [`integrate_over`], [`Region`] |
//! | A fixed rule, or two that bracket the answer | [`Rule`], [`bracket`], [`Comparison`] |
//! | A measured table | [`Interpolant`], [`Samples`] |
//! | Splines without a linear system | [`QuasiInterpolant`], [`Projector`], [`Spline`] |
#![cfg_attr(
    feature = "equations",
    doc = "| An integral equation | [`Fredholm`], [`Volterra`], [`Nonlinear`], [`System`], [`IntegroDifferential`], [`FirstKind`] |"
)]
#![cfg_attr(
    feature = "equations",
    doc = "| A function behind noisy measurements | [`invert`], [`Inversion`] |"
)]
#![cfg_attr(feature = "equations", doc = "| Eigenvalues and determinants | [`IntegralOperator`] |")]
//!
//! # What every call promises
//!
//! - From a call that takes a tolerance, `Ok` means that it is met. Otherwise a [`Failure`] names the
//!   cause and holds the best attempt. A fixed rule promises no tolerance; only [`bracket`] and
//!   the calls for tables say how far it can be trusted. An inversion gives an estimate with a band.
//! - Bad input gives a typed [`Error`], never a panic. A size that cannot fit in memory is refused.
//! - The limits' type sets the precision ([`Real`]), and values may be complex ([`Scalar`]).
//! - The number of threads does not change a bit of the result.
//!
//! Results that are a few numbers have public fields. Those that hold functions have methods.
//! Options are checked by the call that uses them. The types of ndarray 0.17, num-complex 0.4 and
//! num-traits 0.2 are part of the interface. Equations need the default feature `equations`.
//!
//! "The paper" in these pages is Barrera, Ibáñez, Sablonnière and Sbibih, *Near-best univariate spline
//! discrete quasi-interpolants on non-uniform partitions*. The manual is in the folder `docs`.

mod adaptive;
#[cfg(feature = "equations")]
mod approx;
mod compare;
#[cfg(feature = "equations")]
mod equation;
mod error;
mod input;
#[cfg(feature = "equations")]
mod linalg;
mod machine;
mod memory;
#[cfg(not(test))]
mod precompiled;
mod quasi;
mod real;
mod rule;
mod samples;
mod side;
mod spline;
mod sum;
mod tables;
mod tolerance;

pub use adaptive::{
    Integral, Integrator, Region, TryError, Value, Weight, integrate, integrate_log, integrate_over,
};
pub use compare::{Comparison, ComparisonRow, ComparisonTable, Method};
#[cfg(feature = "equations")]
pub use equation::{
    Condition, Determinant, Estimate, EstimatedIntegral, FirstKind, Fredholm, IntegralOperator,
    IntegroDifferential, Inversion, Nonlinear, NystromSolution, NystromSpectrum, NystromSystem,
    PreparedFredholm, Progress, Singularity, Solution, SolutionBracket, Spectrum, System,
    SystemSolution, Volterra, Warning, invert,
};
pub use error::{Error, Failure, Result};
pub use input::Sequence;
#[cfg(feature = "equations")]
pub use linalg::LinearSolver;
pub use ndarray;
pub use num_complex::Complex;
pub use num_traits;
pub use quasi::{BandedMatrix, Certificate, Projector, QuasiInterpolant, Stencil};
pub use real::{Real, Scalar};
pub use rule::{Bracket, Rule, bracket};
pub use samples::{
    Area, Interpolant, Interpolation, LoweredOrder, PiecewiseSpline, Samples, TableIntegral,
};
pub use spline::{Basis, Partition, Spline, Toward};

/// Makes the Rust in the manual part of the tests.
#[cfg(all(doctest, feature = "equations"))]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/choosing.md")]
#[doc = include_str!("../docs/integrals.md")]
#[doc = include_str!("../docs/multiple-integrals.md")]
#[doc = include_str!("../docs/tables.md")]
#[doc = include_str!("../docs/equations.md")]
#[doc = include_str!("../docs/coupled-equations.md")]
#[doc = include_str!("../docs/inversion.md")]
#[doc = include_str!("../docs/large-equations.md")]
#[doc = include_str!("../docs/quasi-interpolants.md")]
mod manual {}
