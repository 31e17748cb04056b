//! Handing on the features of the later variables, by a few sections that show them.

use super::predict::are_alike;
use super::stack::{Entry, Stack};
use crate::adaptive::locate::{Kind, Trace};
use crate::real::{Order, Real, compare};

/// The most guides that a section hands on.
const MOST_GUIDES: usize = 4;
/// A guide has at least this share of the mass of the heaviest section in its run.
const HEAVY: f64 = 0.8;

/// The runs of `entries` that have like traces, and some.
fn runs<'e, 's, T: Real>(entries: &'e [&'s Entry<T>]) -> impl Iterator<Item = &'e [&'s Entry<T>]> {
    entries
        .chunk_by(|a, b| are_alike(a.traces(), b.traces()))
        .filter(|run| !run[0].traces().is_empty())
}

/// A heavy section in the middle of a `run`. A guide stays where it was if it can, so that its traces
/// move smoothly.
fn guide<'s, T: Real>(run: &[&'s Entry<T>]) -> Option<&'s Entry<T>> {
    let heaviest = run.iter().fold(T::zero(), |max, entry| max.larger(entry.section.weight()));
    let heavy: Vec<_> = run
        .iter()
        .copied()
        .filter(|entry| entry.section.weight() >= heaviest * T::of(HEAVY))
        .collect();
    let inner = heavy.get(1..heavy.len().saturating_sub(1)).unwrap_or_default();
    inner.iter().find(|entry| entry.is_guided).or(heavy.get(heavy.len() / 2)).copied()
}

impl<T: Real> Stack<T> {
    /// A guide for each of the heaviest runs, in order, each followed by its own traces.
    pub fn guides(&self) -> Vec<Trace<T>> {
        let mut guides: Vec<_> = runs(&self.in_order()).filter_map(guide).collect();
        guides.sort_by(|a, b| compare(b.section.weight(), a.section.weight()));
        guides.truncate(MOST_GUIDES);
        guides.sort_by(|a, b| compare(a.x, b.x));
        let traces = guides.into_iter().flat_map(|guide| {
            let deeper =
                guide.traces().iter().map(|trace| Trace { depth: trace.depth + 1, ..*trace });
            [Trace::new(guide.x, T::zero(), Kind::Guide, 0)].into_iter().chain(deeper)
        });
        traces.collect()
    }
}

#[cfg(test)]
mod tests {
    use super::super::stack::stack_of;
    use super::*;

    #[test]
    fn a_guide_is_heavy_and_stays_where_it_was() {
        let mut stack =
            stack_of(&[(0.0, 0.7), (1.0, 0.9), (2.0, 0.9), (3.0, 1.0), (4.0, 0.9), (5.0, 0.9)]);
        stack.entries.iter_mut().for_each(|entry| {
            entry.section.outline.traces.push(Trace::new(9.0, 0.0, Kind::Jump, 0))
        });
        let mut place = |guided: usize| {
            stack.entries[guided].is_guided = true;
            stack.guides()[0].x
        };
        assert_eq!([place(0), place(2)], [3.0, 2.0]);
    }
}
