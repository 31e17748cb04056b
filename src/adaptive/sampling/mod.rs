//! Calling the integrand.
//!
//! A [`Span`] places the nodes of the [`Kronrod`] rule on an interval, and the [`Sampler`] takes the
//! integrand there. The [`nested`] rules add more nodes between those. A weight of the caller's is either a [`Substitution`], which lies between the
//! sampler and the caller's function, or a [`Wave`], which later stages multiply in. Last before the
//! caller's function, [`Excluded`] keeps rounded points off the limits and break points.
//!
//! - A *witness* is a sample that is not at one of a panel's nodes. The panel's polynomial must
//!   explain it, or the panel has missed something.
//! - A *probe* is a witness taken just inside a point at which the integrand must not be called.
//! - A *cut* is an end of a span, with its witness if it has one.
//! - A *doubt* is the error of a sample that is itself an integral.
//! - A *symptom* is a sign that the formula may not be sound. The sampler collects them.

mod basis;
mod doubt;
mod excluded;
mod filon;
mod flags;
pub(super) mod folded;
mod insets;
pub(super) mod kronrod;
mod lanes;
pub(super) mod nested;
mod sampler;
mod span;
mod store;
mod substitution;
mod symptom;
mod witness;

pub(super) use doubt::{Doubt, Source};
pub(super) use excluded::Excluded;
pub(super) use filon::{Shape, Wave};
pub(super) use flags::{Flags, watch};
pub(super) use insets::WIDEST_BITS;
pub(super) use kronrod::{Kronrod, MIDDLE, NODES, Row};
#[cfg(test)]
pub(super) use sampler::with_sampler;
pub(super) use sampler::{Integrand, Sampler, not_finite, require_room_for_step};
pub(super) use span::Span;
pub(super) use store::{Many, One, Store, Vector, distance, is_finite, size};
pub(super) use substitution::{EndFactor, Substitution, Traces};
pub(super) use symptom::{Anomaly, Symptom};
pub(super) use witness::{Cut, Edges, SIDESTEP, Witness, probe_inset, probe_slack};
