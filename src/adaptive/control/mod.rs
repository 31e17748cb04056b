//! Deciding where to work, and when to stop.
//!
//! [`strategy`] takes one integral from start to end. It tries a single panel, and otherwise starts
//! a [`Driver`], which has [`lay`] cover the range with [`pieces`]: panels, tails and zones. The driver
//! adds them up into an [`Estimate`]. In each [`round`], the worst are raised, or replaced by
//! [`refine`] and [`approach`], until the [`Goal`] is met or an [`obstacle`] is named. Then [`suspicion`] picks the
//! panels to look at again. Between rounds, [`audit`] has symptoms examined. [`taper`] runs drivers of
//! its own on an integrand that oscillates for ever, and [`retry`] starts over from what a search has found.
//! [`section`] takes one of many neighbouring integrals: it starts from their traces, and leaves an [`outline`].
//!
//! - A panel is *suspect* if its error is small, but may be the faint trace of something large.
//! - Error is *removable* if refinement can lower it, and *stuck* if it cannot.

mod approach;
mod audit;
mod driver;
mod estimate;
mod lay;
mod obstacle;
mod onset;
mod outline;
mod pieces;
mod refine;
mod retry;
mod round;
mod section;
mod strategy;
mod suspicion;
mod taper;

#[cfg(feature = "equations")]
pub(super) use driver::Driver;
pub(super) use estimate::{Estimate, Goal, Unseen};
pub(super) use lay::middle;
pub(super) use outline::Outline;
#[cfg(feature = "equations")]
pub(super) use retry::search_and_retry;
pub(super) use section::{Guesses, Lead};
pub(super) use strategy::{Job, has_mass};
