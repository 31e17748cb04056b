//! Integrals to a tolerance.
//!
//! Each stage uses only those above it. Its own `mod.rs` defines its words.
//!
//! | Stage | Takes | Gives |
//! |---|---|---|
//! | [`sampling`] | the caller's function and weight | values at a rule's nodes, or at single points |
//! | [`panel`] | 21 values on an interval | its integral, an error, and the kind of any trouble |
//! | [`locate`] | a troubled panel, or a range that looks empty | points to cut at |
//! | [`tail`] | a singular point, or infinity | panels that approach it, and the integral beyond them |
//! | [`soundness`] | a sign of overflow or cancellation | a zone to stay out of, and its integral |
//! | [`control`] | cuts and a tolerance | the sum of all pieces, refined until it can be trusted |
//!
//! Two faces stand on `control`: [`integrator`] for callers, and `survey` for the equation solvers.
//! [`log_scale`] and [`each`] stand on the first. [`multiple`] nests `control`, for several variables.
//!
//! The *mass* of a function is ∫|f|. A constant that is called *tuned* was chosen on the problems
//! in `tests/catalogue`.

mod control;
mod each;
mod integrator;
mod locate;
mod log_scale;
mod multiple;
mod panel;
mod sampling;
mod soundness;
#[cfg(feature = "equations")]
mod survey;
mod tail;
mod value;
mod weight;

#[cfg(feature = "equations")]
pub(crate) use integrator::inner_point;
pub use integrator::{Integral, Integrator, TryError, integrate};
pub use log_scale::integrate_log;
pub use multiple::{Region, integrate_over};
#[cfg(feature = "equations")]
pub(crate) use survey::{
    Effort, ROW_EVALUATIONS, Stretch, Survey, survey, survey_function, survey_inexact, survey_noisy,
};
pub use value::Value;
pub use weight::Weight;
