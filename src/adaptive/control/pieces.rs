//! The panels, tails and zones that cover an interval.

use crate::adaptive::locate::Mark;
use crate::adaptive::panel::Panel;
use crate::adaptive::sampling::Store;
use crate::adaptive::soundness::Zone;
use crate::adaptive::tail::Tail;
use crate::real::Real;

/// A step in a formula that has few digits anywhere, and the error that this means.
#[derive(Clone, Copy)]
pub(crate) struct Stair<T> {
    pub x: T,
    pub error: T,
}

pub(crate) struct Pieces<T: Real, S: Store> {
    pub panels: Vec<Panel<T, S>>,
    pub tails: Vec<Tail<T, S>>,
    pub zones: Vec<Zone<T, S>>,
    /// Error that no piece accounts for.
    pub settled: T,
    pub stairs: Vec<Stair<T>>,
    pub marks: Vec<Mark<T>>,
    /// The width of the narrowest smooth peak that was found.
    pub peak_width: T,
}

impl<T: Real, S: Store> Pieces<T, S> {
    pub fn with_room(panels: usize) -> Self {
        Self {
            panels: Vec::with_capacity(panels),
            tails: Vec::new(),
            zones: Vec::new(),
            settled: T::zero(),
            stairs: Vec::new(),
            marks: Vec::new(),
            peak_width: T::infinity(),
        }
    }

    /// All are steps of one staircase, so only the worst counts.
    #[inline]
    pub fn worst_stair(&self) -> Option<Stair<T>> {
        self.stairs.iter().copied().reduce(|a, b| if b.error > a.error { b } else { a })
    }
}
