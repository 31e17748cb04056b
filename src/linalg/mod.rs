//! Linear systems (I − M)u = f, where M is a discretised integral operator. No other module names
//! a back end.

#[cfg(not(feature = "lapack"))]
#[path = "backend_faer.rs"]
mod backend;
#[cfg(feature = "lapack")]
#[path = "backend_lapack.rs"]
mod backend;
mod band;
mod basis;
mod eigen;
mod gmres;
mod hodlr;
mod lu;
mod matrix;
mod periodogram;
mod product;
mod projected;
pub(crate) mod second_kind;
mod system;
mod tiles;
mod toeplitz;
mod two_grid;
mod vector;

pub(crate) use band::{Band, Cholesky};
pub(crate) use basis::Basis;
pub(crate) use eigen::{Aim, Eigenpair, leading};
pub(crate) use gmres::Operator;
pub(crate) use lu::{LogDeterminant, log_determinant};
pub(crate) use matrix::Matrix;
pub(crate) use periodogram::strongest_wave;
pub(crate) use product::{product, stacked, unstacked};
pub use system::LinearSolver;
pub(crate) use system::{Products, System};
pub(crate) use tiles::{Tile, Tiles, Tree, largest_sum};
pub(crate) use toeplitz::{Grid, Toeplitz};
pub(crate) use vector::{absolute_sum, add_combination, add_multiple, dot, noise, probe};
