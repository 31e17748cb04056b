//! Finding the points at which to cut.
//!
//! [`outlier`] names the samples that make a panel rough, at no cost. [`zoom`](mod@zoom) starts from
//! one of them, and closes in on the feature with new samples. [`gap`] looks between an end and its node. [`search`] is for a range on which
//! no sample has shown anything, and [`marks`] tells from the features so far where others may hide.
//! [`grain`] tells how finely a formula places a singular point.
//! [`follow`](mod@follow) finds again what a neighbouring integral has left a [`trace`] of.
//! None of them changes an integral: if one goes astray, the panels'
//! own errors still decide the result.
//!
//! - A *feature* is a jump, kink, narrow peak or singularity.
//! - A *bend* is the size of a second difference of three even samples.

mod follow;
mod gap;
mod grain;
mod marks;
pub(super) mod outlier;
mod search;
mod trace;
mod trend;
mod zoom;

pub(super) use follow::follow;
pub(super) use gap::is_tame_toward;
pub(super) use grain::with_grain;
pub(super) use marks::{Mark, Shape, Train, train};
pub(super) use search::{Search, is_firm};
pub(super) use trace::{Guess, Kind, Trace, is_narrow, relative_width};
pub(super) use zoom::{Feature, Zoom, zoom};
