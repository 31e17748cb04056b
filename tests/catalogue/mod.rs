//! Reference problems, shared by the tests and the benchmarks.
#![allow(dead_code, reason = "each program uses a part")]
#![allow(clippy::approx_constant, clippy::type_complexity, reason = "tables of reference values")]
#![allow(clippy::eq_op, clippy::manual_clamp, reason = "formulas stand as people type them")]

pub mod awkward;
pub mod awkward_families;
pub mod equation_families;
pub mod equations;
pub mod families;
pub mod field;
pub mod field_equations;
pub mod grids;
pub mod hidden;
pub mod integrals;
pub mod inversions;
pub mod likelihoods;
pub mod look_alikes;
pub mod manufactured;
pub mod many_scales;
#[cfg(not(lacks = "Region"))]
pub mod multiple;
pub mod multiple_families;
pub mod narrow_features;
pub mod operators;
#[cfg(all(feature = "equations", not(lacks = "System")))]
pub mod peer_equations;
pub mod posed;
pub mod reference;
pub mod tables;
pub mod weighted;
