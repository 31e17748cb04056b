//! Integral equations.
//!
//! Each stage uses only those above it. Its own `mod.rs` defines its words.
//!
//! | Stage | Takes | Gives |
//! |---|---|---|
//! | [`problem`] | the caller's closures and options | a checked `Problem` |
//! | [`compress`] | the kernel at given points | its blocks of low rank |
//! | [`operator`] | a problem, a mesh and a point x | the weights of λ∫k(x, t)u(t)dt |
//! | [`scan`] | the operator and the right-hand sides | their narrow features, and a first mesh |
//! | [`solution`], [`spectrum`] | polynomials | the results that callers hold |
//! | [`refine`] | a task, a first mesh and a tolerance | that task's result, on a mesh of its own choosing |
//! | [`diagnose`] | an equation, or a failed attempt | the reason why it has no solution, or many |
//! | [`solve`] | any equation and a tolerance | its solution |
//! | [`spectral`] | a kernel and a tolerance | eigenvalues, or a determinant |
//! | [`fixed`] | a problem and the caller's rule | Nyström's method, with no tolerance |
//! | [`inverse`] | the operator and a noisy table | an estimate with a band, and no tolerance |
//!
//! The public types of equations stand on these, and only pose the problem. A constant that is called
//! *tuned* was chosen on the problems in `tests/catalogue`.

mod compress;
mod diagnose;
mod first_kind;
mod fixed;
mod fredholm;
mod integral_operator;
mod integro_differential;
mod inverse;
mod nonlinear;
mod operator;
mod prepared;
mod problem;
mod refine;
mod scan;
mod solution;
mod solve;
mod spectral;
mod spectrum;
mod system;
mod volterra;

pub use first_kind::FirstKind;
pub use fixed::{NystromSolution, NystromSpectrum, NystromSystem, SolutionBracket};
pub use fredholm::Fredholm;
pub use integral_operator::IntegralOperator;
pub use integro_differential::IntegroDifferential;
pub use inverse::{Estimate, EstimatedIntegral, Inversion, Warning, invert};
pub use nonlinear::Nonlinear;
pub use prepared::PreparedFredholm;
pub use problem::{Condition, Progress, Singularity};
pub use solution::Solution;
pub use spectral::Determinant;
pub use spectrum::Spectrum;
pub use system::{System, SystemSolution};
pub use volterra::Volterra;
