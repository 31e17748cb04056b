//! Looking over an equation before its first mesh is laid, for what that mesh could miss.
//!
//! [`kernel`] fills in the operator's [`KernelFeatures`](super::operator::KernelFeatures). It starts with the cheap
//! [`guards`], and surveys lines only if those fail. On an infinite range it first finds the [`unit`](mod@unit) of length.
//! [`rhs`] surveys the right-hand side and the coefficients, scans them for pulses, and gives the first mesh.
//!
//! - A *spot* is a narrow place, in x or in t, at which the kernel differs from its surroundings.
//! - A *checkpoint* is a place where the right-hand side is large. Testing the residual there keeps a narrow bump from
//!   slipping between the nodes.

mod guards;
mod kernel;

mod rhs;
mod unit;

pub(super) use kernel::scan_kernel;
pub(super) use rhs::{MOST_CHECKPOINTS, Start, features_of, first_mesh, following_rhs};
