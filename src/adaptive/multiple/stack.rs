//! The sections of one level, in order.

use smallvec::SmallVec;

use super::section::Section;
use crate::adaptive::locate::Trace;
use crate::real::{Order, Real, compare};
use crate::side::Side;

/// Room for the sections of a raised panel and its probes.
const ROOM: usize = 48;

/// The places of the sections that are asked for together.
pub(super) type Batch<T> = SmallVec<[T; 24]>;

pub(super) struct Entry<T> {
    pub x: T,
    pub section: Section<T>,
    /// The share of the tolerance that it was computed for.
    pub share: T,
    pub revisions: u8,
    /// Whether a neighbour's guide has led to it.
    pub is_guided: bool,
    /// Whether the level has had it as a sample since it last started.
    pub is_used: bool,
}

impl<T> Entry<T> {
    pub fn traces(&self) -> &[Trace<T>] {
        &self.section.outline.traces
    }
}

pub(super) struct Stack<T> {
    /// In the order in which they came.
    pub entries: Vec<Entry<T>>,
    /// Their places in increasing order, each with its index.
    order: Vec<(T, usize)>,
    /// The mass that the sections vouch for: a lower sum of theirs.
    pub mass: T,
    pub has_traces: bool,
    /// The sum of the binary logarithms of their evaluations.
    cost_bits: usize,
}

impl<T: Real> Stack<T> {
    pub fn new() -> Self {
        let (entries, order) = (Vec::with_capacity(ROOM), Vec::with_capacity(ROOM));
        Self { entries, order, mass: T::zero(), has_traces: false, cost_bits: 0 }
    }

    fn position(&self, x: T) -> usize {
        self.order.partition_point(|place| place.0 < x)
    }

    fn index(&self, x: T) -> Option<usize> {
        self.order.get(self.position(x)).filter(|place| place.0 == x).map(|place| place.1)
    }

    pub fn at(&self, x: T) -> Option<&Entry<T>> {
        self.index(x).map(|index| &self.entries[index])
    }

    pub fn at_mut(&mut self, x: T) -> Option<&mut Entry<T>> {
        self.index(x).map(|index| &mut self.entries[index])
    }

    pub fn around(&self, x: T) -> Around<'_, T> {
        let (below, rest) = self.order.split_at(self.position(x));
        let (own, above) = match rest {
            [own, above @ ..] if own.0 == x => (Some(&self.entries[own.1]), above),
            _ => (None, rest),
        };
        Around { entries: &self.entries, below, own, above }
    }

    pub fn in_order(&self) -> Vec<&Entry<T>> {
        self.order.iter().map(|place| &self.entries[place.1]).collect()
    }

    /// About how many evaluations a section takes, by their geometric mean.
    pub fn typical_cost(&self) -> Option<usize> {
        self.cost_bits.checked_div(self.entries.len()).map(|bits| 2 << bits)
    }

    pub fn forget_use(&mut self) {
        self.entries.iter_mut().for_each(|entry| entry.is_used = false);
    }

    /// Adds or replaces `sections`, which come in increasing order and were computed for this `share`.
    pub fn insert(&mut self, sections: impl IntoIterator<Item = (T, Section<T>)>, share: T) {
        let mut new: SmallVec<[(T, usize); 24]> = SmallVec::new();
        for (x, section) in sections {
            self.has_traces |= !section.outline.traces.is_empty();
            if let Some(entry) = self.at_mut(x) {
                (entry.section, entry.share) = (section, share);
            } else {
                self.cost_bits += section.evaluations.max(1).ilog2() as usize;
                new.push((x, self.entries.len()));
                self.entries.push(Entry {
                    x,
                    section,
                    share,
                    revisions: 0,
                    is_guided: false,
                    is_used: false,
                });
            }
        }
        let (Some(first), Some(last)) = (new.first(), new.last()) else { return };
        let (start, end) = (self.position(first.0), self.position(last.0));
        let before = self.mass_around(start, end);
        self.order.splice(end..end, new.iter().copied());
        self.order[start..end + new.len()].sort_by(|a, b| compare(a.0, b.0));
        let mass =
            (self.mass - before).larger(T::zero()) + self.mass_around(start, end + new.len());
        self.mass = if mass.is_finite() { mass } else { T::zero() };
    }

    /// The mass in the gaps beside the sections from position `start` up to `end`.
    fn mass_around(&self, start: usize, end: usize) -> T {
        let weight = |place: (T, usize)| self.entries[place.1].section.weight();
        self.order[start.saturating_sub(1)..self.order.len().min(end + 1)]
            .windows(2)
            .fold(T::zero(), |sum, pair| {
                sum + (pair[1].0 - pair[0].0) * weight(pair[0]).smaller(weight(pair[1]))
            })
    }
}

/// A stack, as seen from one place.
#[derive(Clone, Copy)]
pub(super) struct Around<'s, T> {
    entries: &'s [Entry<T>],
    below: &'s [(T, usize)],
    /// The entry at that place.
    pub own: Option<&'s Entry<T>>,
    above: &'s [(T, usize)],
}

impl<'s, T: Real> Around<'s, T> {
    /// The entries on one `side`, the nearest first.
    pub fn beside(self, side: Side) -> impl Iterator<Item = &'s Entry<T>> {
        let places = side.pick(self.below, self.above);
        (0..places.len()).map(move |k| &self.entries[places[side.pick(places.len() - 1 - k, k)].1])
    }

    /// The nearest on each side.
    pub fn neighbours(self) -> impl Iterator<Item = &'s Entry<T>> {
        self.below.last().into_iter().chain(self.above.first()).map(|place| &self.entries[place.1])
    }
}

/// A stack of sections with these places and masses.
#[cfg(test)]
pub(super) fn stack_of(sections: &[(f64, f64)]) -> Stack<f64> {
    let mut stack = Stack::new();
    for &(x, mass) in sections {
        stack.insert([(x, Section { mass, ..Section::empty(1, 0.0) })], 1.0);
    }
    stack
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sections_stay_in_order_and_vouch_for_a_lower_sum() {
        let stack = stack_of(&[(4.0, 1.0), (0.0, 3.0), (1.0, 2.0), (8.0, 5.0)]);
        assert_eq!(stack.mass, 2.0 + 3.0 + 4.0);
        let places = |side| Vec::from_iter(stack.around(4.0).beside(side).map(|entry| entry.x));
        assert_eq!(Side::BOTH.map(places), [vec![1.0, 0.0], vec![8.0]]);
    }
}
