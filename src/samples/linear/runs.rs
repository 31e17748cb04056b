//! Cutting a table into runs that each have a sound fit, with straight lines between them.

use std::ops::Range;

use super::fit::{DEGREE, Fit};
use super::shares::{add_weights, mend, shares_of};
use crate::error::Result;
use crate::real::Real;
use crate::spline::{Basis, Partition};

/// Each cut makes new ends, which may fail in turn. After this many rounds the cuts double in width
/// with each, so that a long run is refitted only a few times.
const NARROW_ROUNDS: u32 = 3;
/// In fewer cells than this, the two ends leave too little room for mending. Nine even sites are such.
const SHORT_RUN: usize = 2 * DEGREE;

#[derive(Clone, Debug)]
pub(super) struct Run<T> {
    /// The index of its first site, which may be the last of the run before.
    pub start: usize,
    pub fit: Fit<T>,
}

impl<T: Real> Run<T> {
    pub fn samples(&self) -> Range<usize> {
        self.start..self.start + self.fit.len()
    }
}

/// The runs between the sites `stretch.start` and `stretch.end`, which strictly increase, in order.
/// Their weights are added to `weights`.
pub(super) fn fit_runs<T: Real>(
    sites: &[T],
    stretch: Range<usize>,
    weights: &mut [T],
) -> Result<Vec<Run<T>>> {
    let (mut smooth, mut pending) = (Vec::new(), vec![(stretch.clone(), 0)]);
    while let Some((cells, round)) = pending.pop() {
        if cells.len() < 2 {
            continue;
        }
        let own = &sites[cells.start..=cells.end];
        let mut outcome = made_sound(Fit::new(own)?, own);
        if outcome.is_err() && (DEGREE + 1..SHORT_RUN).contains(&cells.len()) {
            outcome = made_sound(Fit::near_best(own)?, own).or(outcome);
        }
        let faults = match outcome {
            Ok((fit, shares)) => {
                add_weights(&shares, own, &mut weights[cells.start..]);
                smooth.push(Run { start: cells.start, fit });
                continue;
            }
            Err(faults) => faults,
        };
        let parts = uncut(own, &faults, (1 << u32::saturating_sub(round, NARROW_ROUNDS)) - 1);
        pending.extend(
            parts
                .into_iter()
                .rev()
                .map(|part| (cells.start + part.start..cells.start + part.end, round + 1)),
        );
    }
    let (mut runs, mut reached) = (Vec::new(), stretch.start);
    for run in smooth {
        runs.extend(bridge(sites, reached..run.start, weights)?);
        reached = run.samples().end - 1;
        runs.push(run);
    }
    runs.extend(bridge(sites, reached..stretch.end, weights)?);
    Ok(runs)
}

/// The `fit`, mended, with its shares; or else the places where it is not local or no Riemann sum.
fn made_sound<T: Real>(mut fit: Fit<T>, sites: &[T]) -> Result<(Fit<T>, Vec<T>), Vec<usize>> {
    let failures: Vec<usize> = fit.failures().collect();
    if !failures.is_empty() {
        return Err(failures);
    }
    let mut shares = shares_of(&fit, sites);
    let faults = mend(&mut fit, &mut shares, sites);
    if faults.is_empty() { Ok((fit, shares)) } else { Err(faults) }
}

/// The ranges of cells that are left when the widest near each of the `faults` is cut out, with a
/// `margin` on each side. A fit fails by reaching across a cell that is wide for its neighbours.
fn uncut<T: Real>(sites: &[T], faults: &[usize], margin: usize) -> Vec<Range<usize>> {
    let (cells, width) = (sites.len() - 1, |cell: usize| sites[cell + 1] - sites[cell]);
    let widest_near = |&fault: &usize| {
        let near = fault.saturating_sub(DEGREE / 2)..cells.min(fault + DEGREE / 2 + 1);
        near.fold(
            fault.min(cells - 1),
            |best, cell| if width(cell) > width(best) { cell } else { best },
        )
    };
    let mut cuts: Vec<usize> = faults.iter().map(widest_near).collect();
    cuts.sort_unstable();
    let (mut parts, mut start) = (Vec::new(), 0);
    for cut in cuts {
        parts.push(start..cut.saturating_sub(margin));
        start = cut + 1 + margin;
    }
    parts.push(start..cells);
    parts.retain(|part| !part.is_empty());
    parts
}

/// The straight lines across some `cells`, if there are any.
fn bridge<T: Real>(sites: &[T], cells: Range<usize>, weights: &mut [T]) -> Result<Option<Run<T>>> {
    if cells.is_empty() {
        return Ok(None);
    }
    let own = &sites[cells.start..=cells.end];
    let halves: Vec<T> = own.windows(2).map(|x| (x[1] - x[0]) * T::of(0.5)).collect();
    add_weights(&halves, own, &mut weights[cells.start..]);
    Ok(Some(Run {
        start: cells.start,
        fit: Fit::plain(Basis::of_degree(&Partition::new(own)?, 1)),
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gap_is_bridged_and_the_runs_beside_it_keep_their_degree() {
        let sites: Vec<f64> =
            (0..40).map(|i| f64::from(if i < 20 { i } else { i + 100 })).collect();
        let runs = fit_runs(&sites, 0..39, &mut [0.0; 40]).unwrap();
        let found: Vec<_> =
            runs.iter().map(|run| (run.samples(), run.fit.basis.degree())).collect();
        assert_eq!(found, [(0..20, 6), (19..21, 1), (20..40, 6)]);
    }

    #[test]
    fn a_margin_widens_each_cut() {
        let sites = [0.0, 1.0, 2.0, 3.0, 4.0, 9.0, 10.0, 11.0, 12.0];
        assert_eq!(
            [uncut(&sites, &[2], 0), uncut(&sites, &[2, 6], 1)],
            [[0..4, 5..8], [0..3, 6..8]]
        );
    }
}
