//! Sampling closely once an integrand has shown a jump.
//!
//! A jump is the edge of a piece, such as a part of a shape or a hole in it. Where there is one piece there
//! may be others, which no sample feels from afar.

use super::section::Section;
use super::supply::Supply;
use crate::adaptive::sampling::Store;
use crate::real::Real;

/// The panels along each variable in the plane. Their nodes are then less than 1% of the range apart.
const PANELS_IN_PLANE: usize = 8;
/// In more variables their number is raised to a higher power, and the nodes are 2.5% apart.
const PANELS_IN_SPACE: usize = 3;

/// The fewest panels that cover a combed range, in an integral with so many `variables`.
pub(super) fn teeth(variables: usize) -> usize {
    if variables <= 2 { PANELS_IN_PLANE } else { PANELS_IN_SPACE }
}

fn shows_piece<T: Real>(section: &Section<T>) -> bool {
    section.fault.is_none() && (section.is_combed || section.outline.has_edge)
}

impl<T: Real, S: Store> Supply<'_, T, S> {
    /// Begins to comb if this `section`, or the level itself, is the first to show a jump. The level must then start over.
    pub fn notice_jumps(&mut self, section: &Section<T>) {
        if !self.terms.is_combed && shows_piece(section) {
            (self.terms.is_combed, self.is_stale) = (true, true);
        }
    }
}
