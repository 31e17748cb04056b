//! Piecewise polynomials.
//!
//! A [`Mesh`] cuts a range into *panels*. On each, the [`Element`] holds a polynomial by its values
//! at the Gauss nodes, and [`Polynomials`] is one such function on a whole mesh. A [`smoothness`] test says whether
//! those nodes can integrate a function. [`splitting`] turns a mesh and its [`Indicators`] into a finer mesh.
//!
//! - An *anchor* is a finite limit or a break point: a place where singular behaviour is expected,
//!   and toward which panels are graded.
//! - An end is *open* if the range goes on to infinity there.
//! - A *window* is a run of panels, taken as a mesh of its own.
//! - A *place* is a coordinate on a panel, from −1 to 1.
//! - An *indicator* is the error that is put down to one panel, or to what lies beyond an open end.

mod element;
mod mesh;
mod point;
mod polynomials;
mod smoothness;
mod splitting;

pub(crate) use element::{
    Element, Lanes, legendre, order, panel_of, unknowns_on, unknowns_over, zeros,
};
pub(crate) use mesh::{Mesh, Room, SPACINGS_PAST_A_JUMP, just_inside_ends, narrowest_at};
pub(crate) use point::Point;
pub(crate) use polynomials::{Polynomials, Stations, values_at};

pub(crate) use smoothness::Comparison;
pub(crate) use splitting::{Indicators, OpenEnds};
