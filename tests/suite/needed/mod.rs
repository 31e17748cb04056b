//! For each rule of judgement, a problem that goes wrong without it: with a wrong number, a refusal,
//! a wrong cause or several times the work. `tests/ablation/run.py` checks that each does.

mod catalogued;
#[cfg(feature = "equations")]
mod coupled;
#[cfg(feature = "equations")]
mod equations;
#[cfg(feature = "equations")]
mod field;
mod integrals;
#[cfg(feature = "equations")]
mod inversion;
mod multiple;
pub mod runs;
