//! A rule for a table that is linear in its values.
//!
//! [`fit`] lays a quasi-interpolant of degree 6 on the sites. Its integral gives each cell's width to
//! the cell's two samples, and [`shares`] keeps both parts from being negative, which makes the rule a
//! Riemann sum. Where that cannot be done, or the fit is not local, [`runs`] cuts the table and lets
//! a straight line bridge the cut. [`layout`] stores the result, and [`grid`] is its public face.
//!
//! - A *run* is a stretch of sites with one fit.
//! - A cell's *share* is the part of its width that goes to its first sample.

mod curve;
mod estimate;
mod fit;
mod grid;
mod layout;
mod runs;
mod shares;

pub use curve::PiecewiseSpline;
pub use grid::{LoweredOrder, Samples, TableIntegral};
