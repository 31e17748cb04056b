//! Integral equations.
//!
//! Each stage uses only those above it. Its own `mod.rs` defines its words.
//!
//! | Stage | Takes | Gives |
//! |---|---|---|
//! | [`problem`] | the caller's closures and options | a checked `Problem` |
//! | [`space`] | a range and break points | a mesh, and polynomials on its panels |
//! | [`compress`] | the kernel at given points | its blocks of low rank |
//! | [`operator`] | a problem, a mesh and a point x | the weights of λ∫k(x, t)u(t)dt |
//! | [`solution`], [`spectrum`] | polynomials | the results that callers hold |
//! | [`solve`] | the operator and a tolerance | those results, on a mesh of its own choosing |
//! | [`fixed`] | a problem and the caller's rule | Nyström's method, with no tolerance |
//! | [`inverse`] | the operator and a noisy table | an estimate with a band, and no tolerance |
//!
//! The public types of equations stand on these, and only pose the problem. A constant that is called
//! *tuned* was chosen on the problems in `tests/catalogue`.

mod compress;
mod first_kind;
mod fixed;
mod fredholm;
mod integral_operator;
mod integro_differential;
mod inverse;
mod nonlinear;
mod operator;
mod problem;
mod solution;
mod solve;
mod space;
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
pub use problem::{Condition, Progress, Singularity};
pub use solution::Solution;
pub use solve::Determinant;
pub use spectrum::Spectrum;
pub use system::{System, SystemSolution};
pub use volterra::Volterra;
