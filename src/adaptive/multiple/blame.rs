//! Naming the section that has made a level fail.

use super::section::{Fault, Section};
use super::stack::{Entry, Stack};
use crate::error::Error;
use crate::real::{Order, Real, compare};

/// A failed section is named if it has this share of its level's error. It is seldom the only one.
const BLAMED_SHARE: f64 = 0.01;

impl<T: Real> Stack<T> {
    /// The fault of the section that has made the `level` fail, if one has.
    #[cold]
    pub fn culprit(&self, level: &Section<T>) -> Option<Fault> {
        let entry = match *level.cause()? {
            Error::NonFiniteValue { x, .. } | Error::Overflow { x, .. } => self.nearest_hole(x)?,
            Error::ToleranceUnreachable { .. } => {
                self.most_doubtful(level.error * T::of(BLAMED_SHARE))?
            }
            _ => return None,
        };
        let fault = entry.section.fault.as_ref()?.lifted(entry.x.as_f64());
        let Error::Divergent { x } = fault.cause else { return Some(fault) };
        // Only the sections right at one singular point diverge, or the work would have ended there.
        let (error, tolerance) = (level.error.as_f64(), level.tolerance.as_f64());
        Some(Fault { cause: Error::ToleranceUnreachable { error, tolerance, x: Some(x) }, ..fault })
    }

    fn nearest_hole(&self, x: f64) -> Option<&Entry<T>> {
        let from_there = |entry: &Entry<T>| (entry.x.as_f64() - x).abs();
        self.entries
            .iter()
            .filter(|entry| !entry.section.is_usable())
            .min_by(|a, b| from_there(a).total_cmp(&from_there(b)))
    }

    /// The section that adds most to the level's error, if that is above `least`, among those with a cause of their own.
    fn most_doubtful(&self, least: T) -> Option<&Entry<T>> {
        let weight = |entry: &Entry<T>| {
            let gaps = self.around(entry.x).neighbours().map(|next| (next.x - entry.x).abs());
            entry.section.doubt().error * gaps.fold(T::infinity(), T::smaller)
        };
        self.entries
            .iter()
            .filter(|entry| {
                !matches!(entry.section.cause(), None | Some(Error::ToleranceUnreachable { .. }))
            })
            .max_by(|a, b| compare(weight(a), weight(b)))
            .filter(|entry| weight(entry) > least)
    }
}
