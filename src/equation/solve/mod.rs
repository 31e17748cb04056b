//! Solving to a tolerance: the equation holds at the Gauss nodes of a mesh that the solver chooses.
//!
//! [`scout`] looks over the kernel, in the [`unit`](mod@unit) that it shows, and [`first_mesh`] over the right-hand side and its [`pulses`].
//! [`newton`] solves a [`block`] of equations at the [`targets`] of a mesh, and [`assess`] says
//! where the result is still wrong. [`refinement`] repeats the two, along a [`course`], for a `Task`: [`collocation`],
//! [`eigen`] or [`determinant`]. A Volterra equation is instead taken by [`march`], one panel at a
//! time, at a [`pace`] and with its [`history`] compressed. [`stall`] tells either loop when to give up, [`trend`] what is left of a steady error, and [`patches`] finishes a solution. A determinant
//! also takes [`traces`] of the kernel, which [`diagonal`] mends if it cancels at t = x. [`uniqueness`] and
//! [`essential`] look for what an operator that is not compact can do to a solution and to eigenvalues.
//! [`similarity`] takes the drift out of an eigenproblem. A solve that fails while compressed may get a [`second_chance`].
//!
//! Systems, derivatives and the first kind go through the same two loops, as [`coupled`] equations.
//!
//! - A *level* is the result on one mesh, and a *check* is a level that is there to be compared
//!   with the one before.
//! - A row's *defect* is its error from rounding and from the survey. The *floor* is what the
//!   defects grow to in the solution: no finer mesh removes it.
//! - A *shadow* is the response of a Volterra equation to those defects.
//! - A *checkpoint* is a place where the right-hand side is large. Testing the residual there
//!   keeps a narrow bump from slipping between the nodes.

mod assess;
mod block;
pub(super) mod collocation;
pub(super) mod coupled;
mod course;
pub(super) mod determinant;
mod diagonal;
pub(super) mod eigen;
mod eigen_residuals;
mod essential;
mod first_mesh;
mod history;
pub(super) mod march;
pub(super) mod modes;
mod newton;
mod pace;
mod patches;
mod pulses;
mod refinement;
mod residual;
mod scout;
mod second_chance;
mod similarity;
mod stall;
mod stepper;
mod targets;
mod traces;
mod trend;
mod uniqueness;
mod unit;

pub use determinant::Determinant;

use super::Solution;
use crate::error::Failure;

pub(super) type Outcome<T, V> = Result<Solution<T, V>, Failure<Solution<T, V>>>;
