//! Equations on a rule of the caller's, with no tolerance.
//!
//! A [`Scheme`] turns the integral into weights on the rule's nodes: the rule's own, or those of
//! [`product`] integration. [`nystrom`] solves the system that they make, and [`eigen`] finds its
//! eigenvalues. [`bracket`] solves with the spline rule and with Simpson's, and checks the pair.

mod bracket;
pub(super) mod eigen;
mod nystrom;
mod product;
mod scheme;

pub use bracket::SolutionBracket;
pub use eigen::NystromSpectrum;
pub use nystrom::{NystromSolution, NystromSystem};
pub(super) use scheme::Scheme;
