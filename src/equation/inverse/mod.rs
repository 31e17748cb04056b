//! Equations of the first kind with noisy data: an estimate of u as a cubic spline, and its uncertainty.
//!
//! | Step | Files |
//! |---|---|
//! | The caller poses the problem | [`inversion`]; [`setup`] keeps what a second table can use |
//! | The kernel becomes a matrix on B-splines | [`knots`], [`transform`], [`group`], [`design`] |
//! | One prior gives one fit | [`data`], [`prior`], [`fit`], [`nonnegative`], [`fixed`] |
//! | The data choose among priors and bases | [`search`], [`resolution`] |
//! | The fits become one result | [`mixture`], [`unseen`], [`residuals`], [`solve`], [`estimate`], [`warning`] |
//!
//! - A *prior* is a Gaussian distribution of splines. It has a *shape*, which is an order and a length, and a
//!   *strength*: the logarithm of its signal's sum of squares over the variance of one sample.
//! - The *evidence* of a prior is the logarithm of the data's probability under it, in *nats*. Its *merit*
//!   adds a taste for smooth shapes.
//! - The estimate is the mean of the fits by merit. The band weighs them by a part of their evidence alone, so that
//!   neither the taste nor luck makes it narrow.

mod data;
mod design;
mod estimate;
mod fit;
mod fixed;
mod group;
mod inversion;
mod knots;
mod mixture;
mod nonnegative;
mod prior;
mod residuals;
mod resolution;
mod search;
mod setup;
mod solve;
mod transform;
mod unseen;
mod warning;

pub use estimate::{Estimate, EstimatedIntegral};
pub use inversion::{Inversion, invert};
pub use warning::Warning;
