//! Linear systems (I − M)u = f, where M is a discretised integral operator. No other module names
//! a back end.

#[cfg(not(feature = "lapack"))]
#[path = "backend_faer.rs"]
mod backend;
#[cfg(feature = "lapack")]
#[path = "backend_lapack.rs"]
mod backend;
mod eigen;
mod gmres;
mod lu;
mod matrix;
pub(crate) mod second_kind;
mod system;
mod toeplitz;
mod two_grid;
mod vector;

pub(crate) use eigen::{Eigenpair, leading};
pub(crate) use gmres::Operator;
pub(crate) use lu::log_determinant;
pub(crate) use matrix::Matrix;
pub use system::LinearSolver;
pub(crate) use system::{Products, System};
pub(crate) use toeplitz::{Grid, Toeplitz};
pub(crate) use vector::{add_multiple, noise};
