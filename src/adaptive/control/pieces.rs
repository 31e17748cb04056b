//! The panels, tails and zones that cover an interval.

use crate::adaptive::locate::Mark;
use crate::adaptive::panel::Panel;
use crate::adaptive::sampling::Store;
use crate::adaptive::soundness::Zone;
use crate::adaptive::tail::Tail;
use crate::real::Real;

pub(crate) struct Pieces<T: Real, S: Store> {
    pub panels: Vec<Panel<T, S>>,
    pub tails: Vec<Tail<T, S>>,
    pub zones: Vec<Zone<T, S>>,
    /// Error that no piece accounts for.
    pub settled: T,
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
            marks: Vec::new(),
            peak_width: T::infinity(),
        }
    }
}
