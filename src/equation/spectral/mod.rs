//! Eigenvalues and determinants to a tolerance, as tasks of the refinement.
//!
//! [`eigen`] takes the drift out of the matrix by a [`similarity`], normalises the [`modes`], and judges them by their
//! [`residuals`]. It first looks for an [`essential`] spectrum. A [`determinant`] may also take [`traces`] of the kernel itself.

pub(super) mod determinant;
pub(super) mod eigen;
mod essential;
pub(super) mod modes;
mod residuals;
mod similarity;
mod traces;

pub use determinant::Determinant;
