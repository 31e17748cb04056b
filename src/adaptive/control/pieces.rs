//! The panels, tails and zones that cover an interval.

use smallvec::SmallVec;

use crate::adaptive::locate::{Mark, Trace};
use crate::adaptive::panel::Panel;
use crate::adaptive::sampling::Store;
use crate::adaptive::soundness::Zone;
use crate::adaptive::tail::Tail;
use crate::real::Real;

/// An error at a place that no piece accounts for.
#[derive(Clone, Copy)]
pub(crate) struct Debt<T> {
    pub x: T,
    pub error: T,
}

pub(crate) struct Pieces<T: Real, S: Store> {
    pub panels: Vec<Panel<T, S>>,
    pub tails: Vec<Tail<T, S>>,
    pub zones: Vec<Zone<T, S>>,
    /// From cuts at features whose places are not exact.
    pub settled: SmallVec<[Debt<T>; 2]>,
    /// From steps in a formula that has few digits anywhere.
    pub stairs: Vec<Debt<T>>,
    pub marks: Vec<Mark<T>>,
    /// The features that were cut at, if anything is to start from them.
    pub traces: Option<Vec<Trace<T>>>,
    /// The width of the narrowest smooth peak that was found.
    pub peak_width: T,
}

impl<T: Real, S: Store> Pieces<T, S> {
    pub fn with_room(panels: usize) -> Self {
        Self {
            panels: Vec::with_capacity(panels),
            tails: Vec::new(),
            zones: Vec::new(),
            settled: SmallVec::new(),
            stairs: Vec::new(),
            marks: Vec::new(),
            traces: None,
            peak_width: T::infinity(),
        }
    }

    pub fn settle(&mut self, x: T, error: T) {
        self.settled.push(Debt { x, error });
    }

    #[inline(always)]
    pub fn settled_error(&self) -> T {
        self.settled.iter().fold(T::zero(), |sum, debt| sum + debt.error)
    }

    pub fn note(&mut self, trace: Trace<T>) {
        self.traces.iter_mut().for_each(|traces| traces.push(trace));
    }

    /// All are steps of one staircase, so only the worst counts.
    #[inline]
    pub fn worst_stair(&self) -> Option<Debt<T>> {
        self.stairs.iter().copied().reduce(|a, b| if b.error > a.error { b } else { a })
    }
}
