//! Integrals of tables: values at sites that the caller did not choose.
//!
//! [`sites`] checks a table. [`linear`] builds weights from the sites alone, and [`interpolant`]
//! follows the values too.
//!
//! - A *cell* is the interval between two neighbouring sites.
//! - A repeated site is a *jump*. No method looks across one.

mod interpolant;
mod linear;
mod sites;

pub use interpolant::{Area, Interpolant, Interpolation};
pub use linear::{LoweredOrder, PiecewiseSpline, Samples, TableIntegral};
