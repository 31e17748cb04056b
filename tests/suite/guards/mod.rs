//! Problems that each go wrong without one of the solvers' heuristics: with a wrong number, a refusal or a
//! false cause. What they cost is the scorecard's business.

mod catalogued;
#[cfg(feature = "equations")]
mod coupled;
#[cfg(feature = "equations")]
mod engine;
#[cfg(feature = "equations")]
mod equations;
#[cfg(feature = "equations")]
mod field;
mod integrals;
#[cfg(feature = "equations")]
mod inversion;
mod multiple;
pub mod runs;
