//! A panel with a sample that is not finite.

use super::{Panel, Trouble};
use crate::adaptive::sampling::{Anomaly, NODES, Row, Sampler, Store, is_finite};
use crate::error::{Error, Result};
use crate::real::{Order, Real};

/// An error that has overflowed is put this far below the largest number, so that many can be added.
const ERROR_HEADROOM: f64 = 1024.0;
/// A panel that is left out counts as this many times its largest sample: twice for its width in t,
/// and four times for a singularity at the hole.
const LEFT_OUT_SAMPLES: f64 = 8.0;

impl<T: Real, S: Store> Panel<T, S> {
    /// One value that is not finite is a point to cut at. Two in a row are reported.
    #[cold]
    pub(super) fn mark_hole(
        &mut self,
        sampler: &mut Sampler<'_, T, S>,
        points: &Row<T>,
    ) -> Result<()> {
        if self.mass.is_finite() {
            // Only the error has overflowed, on a very wide panel.
            self.error = T::max_value() / T::of(ERROR_HEADROOM);
            return Ok(());
        }
        let mut holes = Vec::new();
        for node in (0..NODES).filter(|&node| self.samples.iter().any(|g| !g[node].is_finite())) {
            // The sample may only have overflowed when it was weighted.
            if !is_finite(&sampler.value(points[node])?) {
                holes.push(node);
            }
        }
        let first = *holes.first().ok_or(Error::Unrepresentable { what: "the integral" })?;
        if let Some(x) = start_of_gap(&holes, points) {
            sampler.report(x, Anomaly::Missing);
        }
        self.trouble = Trouble::Hole(first);
        self.value.fill(T::zero());
        self.error = if self.is_refinable { T::infinity() } else { self.size_if_left_out() };
        (self.noise, self.mass, self.drift) = (T::zero(), T::zero(), T::zero());
        Ok(())
    }

    fn size_if_left_out(&self) -> T {
        let finite = self.samples.as_flattened().iter().filter(|g| g.is_finite());
        let largest = finite.map(|g| g.abs()).reduce(T::larger);
        largest.map_or(T::infinity(), |largest| T::of(LEFT_OUT_SAMPLES) * largest)
    }
}

/// Where the values are missing over a stretch: at two neighbouring nodes that are different numbers.
fn start_of_gap<T: Real>(holes: &[usize], points: &[T]) -> Option<T> {
    let is_gap = |pair: &&[usize]| pair[1] == pair[0] + 1 && points[pair[0]] != points[pair[1]];
    holes.windows(2).find(is_gap).map(|pair| points[pair[0]])
}

#[cfg(test)]
mod tests {
    use super::super::panel_of;
    use super::*;

    #[test]
    fn one_missing_value_is_a_place_to_cut() {
        let panel = panel_of(|x| (x - 0.5).sin() / (x - 0.5));
        assert_eq!((panel.trouble, panel.error), (Trouble::Hole(NODES / 2), f64::INFINITY));
        assert!(panel.size_if_left_out() > 1.0);
    }

    #[test]
    fn a_gap_takes_two_distinct_neighbours() {
        let points = [0.0, 1.0, 1.0, 2.0];
        assert_eq!(start_of_gap(&[0, 2, 3], &points), Some(1.0));
        assert_eq!(start_of_gap(&[0, 3], &points), None);
        assert_eq!(start_of_gap(&[1, 2], &points), None);
    }
}
