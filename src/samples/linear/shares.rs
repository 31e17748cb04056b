//! Making a fit's integral a Riemann sum.
//!
//! Any rule that is exact for constants is Σ sᵢyᵢ + (hᵢ − sᵢ)yᵢ₊₁ over the cells. It is a Riemann sum
//! if each share sᵢ lies between 0 and the cell's width hᵢ. A narrow cell among wide ones mostly
//! breaks that, and is mended at little cost: its neighbours' slopes stand in for some of its own.

use std::ops::Range;

use rayon::prelude::*;

use super::fit::Fit;
use crate::memory;
use crate::real::{Order, Real, epsilons};
use crate::samples::sites::THREADED_SITES;

/// No functional reaches further from its own site, even once it is mended.
const REACH: usize = 32;
/// The ways to mend a share, the most accurate first. Tuned on jittered and random grids.
const MENDINGS: [Mending; 4] = [
    Mending { helpers: 4, exact_to: 6 },
    Mending { helpers: 7, exact_to: 5 },
    Mending { helpers: 14, exact_to: 5 },
    Mending { helpers: 14, exact_to: 3 },
];

struct Mending {
    /// The cells on each side whose shares may move.
    helpers: usize,
    /// The rule stays as it was on polynomials of this degree.
    exact_to: usize,
}

/// A share may be off its range by this many roundings of the cell's width, and is then put back in.
const SHARE_ROUNDINGS: f64 = 64.0;
/// A mending may move any share by this many times the excess that it removes. More would amplify
/// noise more than the excess did.
const LARGEST_MOVE: f64 = 4.0;

/// The share of each cell in the integral of a fit on these `sites`.
pub(super) fn shares_of<T: Real>(fit: &Fit<T>, sites: &[T]) -> Vec<T> {
    let mut shares = memory::zeros(sites.len() - 1);
    let fill = |(block, shares): (usize, &mut [T])| {
        write_shares(fit, sites, block * THREADED_SITES, shares)
    };
    if shares.len() <= THREADED_SITES {
        fill((0, &mut shares));
    } else {
        crate::machine::prepare_threads();
        shares.par_chunks_mut(THREADED_SITES).enumerate().for_each(fill);
    }
    shares
}

/// Those of the cells from `first` on. Everything is a local sum, so that no digit is lost to the
/// distance from the start.
fn write_shares<T: Real>(fit: &Fit<T>, sites: &[T], first: usize, shares: &mut [T]) {
    let (basis, order) = (&fit.basis, fit.basis.degree() + 1);
    // Those of Schoenberg's operator come first.
    for (i, share) in (first..).zip(shares.iter_mut()) {
        *share = (i + 1..i + order + 1).fold(T::zero(), |sum, k| sum + (basis.knot(k) - sites[i]))
            / T::from_count(order);
    }
    for j in first.saturating_sub(REACH)..fit.len().min(first + shares.len() + REACH) {
        let (area, window, entries) = (basis.integral(j), fit.window(j), fit.entries(j));
        let mut add = |cell: usize, part: T| {
            shares.get_mut(cell.wrapping_sub(first)).map(|share| *share += part)
        };
        let mut sum = T::zero();
        for (cell, &entry) in (window.start..j).zip(entries) {
            sum += entry;
            add(cell, area * sum);
        }
        sum = T::zero();
        for (cell, &entry) in (j..window.end - 1).zip(&entries[j - window.start + 1..]).rev() {
            sum += entry;
            add(cell, -area * sum);
        }
    }
}

/// By how much a `share` lies outside a cell of this `width`, with its sign.
fn excess<T: Real>(share: T, width: T) -> T {
    let excess = share - share.larger(T::zero()).smaller(width);
    if excess.abs() <= epsilons::<T>(SHARE_ROUNDINGS) * width { T::zero() } else { excess }
}

#[inline(always)]
fn is_sound<T: Real>(cell: usize, shares: &[T], sites: &[T]) -> bool {
    excess(shares[cell], sites[cell + 1] - sites[cell]).is_zero()
}

/// The cells whose shares are out of range.
pub(super) fn breaches<'s, T: Real>(
    shares: &'s [T],
    sites: &'s [T],
) -> impl Iterator<Item = usize> + 's {
    (0..shares.len()).filter(|&cell| !is_sound(cell, shares, sites))
}

/// A change of the shares of some cells, for the sake of one.
struct Change<T> {
    cell: usize,
    cells: Range<usize>,
    moves: Vec<T>,
    exact_to: usize,
}

impl Mending {
    fn of<T: Real>(&self, cell: usize, shares: &[T], sites: &[T]) -> Option<Change<T>> {
        let count = (2 * self.helpers + 1).min(shares.len());
        let first = cell.saturating_sub(self.helpers).min(shares.len() - count);
        let cells = first..first + count;
        let moves =
            moves(&shares[cells.clone()], &sites[first..=cells.end], cell - first, self.exact_to)?;
        Some(Change { cell, cells, moves, exact_to: self.exact_to })
    }
}

/// Brings into range all the `shares` that can be, and amends the `fit` to match. Returns the cells
/// that are still out of range.
pub(super) fn mend<T: Real>(fit: &mut Fit<T>, shares: &mut [T], sites: &[T]) -> Vec<usize> {
    let mut faults = Vec::new();
    if shares.len() <= THREADED_SITES {
        faults.extend(breaches(shares, sites));
    } else {
        // Each block first mends the cells whose helpers all lie within it.
        let within = |(block, shares): (usize, &mut [T])| {
            let sites = &sites[block * THREADED_SITES..][..=shares.len()];
            let (inner, mut own) = (
                REACH..shares.len().saturating_sub(REACH),
                breaches(shares, sites).collect::<Vec<_>>(),
            );
            let changes: Vec<_> = own
                .iter()
                .filter(|cell| inner.contains(cell))
                .filter_map(|&cell| mend_cell(cell, shares, sites))
                .collect();
            own.retain(|&cell| !is_sound(cell, shares, sites));
            (changes, own)
        };
        let blocks: Vec<_> =
            shares.par_chunks_mut(THREADED_SITES).enumerate().map(within).collect();
        for (start, (changes, left)) in (0..).step_by(THREADED_SITES).zip(blocks) {
            changes.iter().for_each(|change| amend(fit, start, change));
            faults.extend(left.into_iter().map(|cell| start + cell));
        }
    }
    for change in faults.iter().filter_map(|&cell| mend_cell(cell, shares, sites)) {
        amend(fit, 0, &change);
    }
    faults.retain(|&cell| !is_sound(cell, shares, sites));
    faults
}

/// Mends a cell, if it needs that and can be.
fn mend_cell<T: Real>(cell: usize, shares: &mut [T], sites: &[T]) -> Option<Change<T>> {
    if is_sound(cell, shares, sites) {
        return None;
    }
    let change = MENDINGS.iter().find_map(|mending| mending.of(cell, shares, sites))?;
    shares[change.cells.clone()]
        .iter_mut()
        .zip(&change.moves)
        .for_each(|(share, &by)| *share += by);
    Some(change)
}

/// Adds to the spline the area that a `change` adds to the rule. Its cells are counted from `start`.
fn amend<T: Real>(fit: &mut Fit<T>, start: usize, change: &Change<T>) {
    // The end coefficients stay the samples themselves.
    let j = (start + change.cell).clamp(1, fit.len() - 2);
    let (scale, at) = (fit.basis.integral(j).recip(), |k: usize| {
        change.moves.get(k).copied().unwrap_or(T::zero())
    });
    let addition: Vec<T> =
        (0..=change.cells.len()).map(|k| (at(k) - at(k.wrapping_sub(1))) * scale).collect();
    fit.amend(j, start + change.cells.start, &addition, change.exact_to);
}

/// Changes of the `shares` that bring that of `cell` into range, take none out of it, and leave the
/// rule as it was on polynomials of degree `exact_to`. Among those they are least in the mean square,
/// relative to the cells' widths. `None` if there are none, or they would be large.
fn moves<T: Real>(shares: &[T], sites: &[T], cell: usize, exact_to: usize) -> Option<Vec<T>> {
    let widths: Vec<T> = sites.windows(2).map(|x| x[1] - x[0]).collect();
    let (center, extent) = (sites[cell], sites[sites.len() - 1] - sites[0]);
    let conditions = slopes_of_powers(
        &sites.iter().map(|&x| (x - center) / extent).collect::<Vec<_>>(),
        exact_to,
    );
    // A cell that is fixed has its move given. Others that are out of range get their own turn.
    let mut fixed: Vec<Option<T>> = shares
        .iter()
        .zip(&widths)
        .map(|(&share, &width)| (!excess(share, width).is_zero()).then_some(T::zero()))
        .collect();
    let breach = excess(shares[cell], widths[cell]);
    fixed[cell] = Some(-breach);
    loop {
        let moves = least_moves(&conditions, &widths, &fixed)?;
        let overshoot = |k: usize| excess(shares[k] + moves[k], widths[k]);
        let Some(worst) =
            (0..shares.len()).find(|&k| fixed[k].is_none() && !overshoot(k).is_zero())
        else {
            return moves
                .iter()
                .all(|by| by.abs() <= T::of(LARGEST_MOVE) * breach.abs())
                .then_some(moves);
        };
        fixed[worst] = Some(moves[worst] - overshoot(worst));
    }
}

/// For each power of x from 1 to `highest`, the slope of its chord on each cell.
fn slopes_of_powers<T: Real>(sites: &[T], highest: usize) -> Vec<Vec<T>> {
    let (mut slopes, mut powers) = (vec![vec![T::one(); sites.len() - 1]], sites.to_vec());
    for power in 1..highest {
        let higher = slopes[power - 1]
            .iter()
            .zip(&sites[1..])
            .zip(&powers)
            .map(|((&slope, &end), &start)| slope * end + start)
            .collect();
        slopes.push(higher);
        powers.iter_mut().zip(sites).for_each(|(power, &x)| *power *= x);
    }
    slopes
}

/// The moves m with Σ mₖ·widthₖ·slopeₖ = 0 for each of the `conditions`, that are as `fixed` where
/// that is given, and have the least Σ (mₖ/widthₖ)² elsewhere. By Gram and Schmidt, with a
/// second pass for the first condition, which keeps straight lines exact.
fn least_moves<T: Real>(
    conditions: &[Vec<T>],
    widths: &[T],
    fixed: &[Option<T>],
) -> Option<Vec<T>> {
    let unit = widths.iter().fold(T::zero(), |max, &width| max.larger(width));
    let dot = |a: &[T], b: &[T]| a.iter().zip(b).fold(T::zero(), |sum, (&a, &b)| sum + a * b);
    let scaled: Vec<T> = widths.iter().map(|&width| width / unit).collect();
    let mut basis: Vec<(Vec<T>, T)> = Vec::with_capacity(conditions.len());
    for slopes in conditions {
        let cells = || {
            slopes
                .iter()
                .zip(&scaled)
                .zip(fixed)
                .map(|((&slope, &width), &fixed)| (slope, width, fixed))
        };
        let mut row: Vec<T> = cells()
            .map(
                |(slope, width, fixed)| {
                    if fixed.is_some() { T::zero() } else { slope * width * width }
                },
            )
            .collect();
        let mut target = cells().fold(T::zero(), |sum, (slope, width, fixed)| {
            sum - slope * width * fixed.unwrap_or(T::zero())
        });
        let before = dot(&row, &row).sqrt();
        for (earlier, its_target) in basis.iter().chain(basis.first()) {
            let overlap = dot(earlier, &row);
            row.iter_mut().zip(earlier).for_each(|(entry, &other)| *entry -= overlap * other);
            target -= overlap * *its_target;
        }
        let after = dot(&row, &row).sqrt();
        if after <= T::epsilon().sqrt() * before {
            return None;
        }
        let scale = after.recip();
        row.iter_mut().for_each(|entry| *entry *= scale);
        basis.push((row, target * scale));
    }
    let free = |k: usize| {
        basis.iter().fold(T::zero(), |sum, (row, target)| sum + row[k] * *target) * scaled[k]
    };
    Some((0..widths.len()).map(|k| fixed[k].unwrap_or_else(|| free(k))).collect())
}

/// Adds the weights of a run with these `shares` to `weights`.
pub(super) fn add_weights<T: Real>(shares: &[T], sites: &[T], weights: &mut [T]) {
    for (cell, (&share, x)) in shares.iter().zip(sites.windows(2)).enumerate() {
        let width = x[1] - x[0];
        let share = share.larger(T::zero()).smaller(width);
        weights[cell] += share;
        weights[cell + 1] += width - share;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An even grid with one more site just after its middle one.
    fn with_a_close_pair() -> Vec<f64> {
        (0..=10)
            .map(f64::from)
            .chain([10.01])
            .chain((11..=20).map(f64::from))
            .map(|x| x + 0.2 * x.sin())
            .collect()
    }

    #[test]
    fn a_narrow_cell_is_mended_at_no_cost_in_order() {
        let sites = with_a_close_pair();
        let mut fit = Fit::new(&sites).unwrap();
        let mut shares = shares_of(&fit, &sites);
        assert!(breaches(&shares, &sites).any(|cell| cell == 10));
        assert_eq!(mend(&mut fit, &mut shares, &sites), []);
        assert_eq!(breaches(&shares, &sites).count(), 0);
        let (mut weights, end) = (vec![0.0; sites.len()], sites[sites.len() - 1]);
        add_weights(&shares, &sites, &mut weights);
        let integral: f64 = weights.iter().zip(&sites).map(|(w, x)| w * (x / end).powi(5)).sum();
        assert!((6.0 * integral / end - 1.0).abs() < 1e-14);
        assert!(shares_of(&fit, &sites).iter().zip(&shares).all(|(a, b)| (a - b).abs() < 1e-14));
    }

    #[test]
    fn a_mending_that_would_move_much_more_than_it_removes_is_refused() {
        // The wide cell's slope would have to be had from the narrow ones before it.
        let sites = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 25.0];
        assert!(moves(&[0.5, 0.5, 0.5, 0.5, 0.5, 20.001], &sites, 5, 3).is_none());
        assert_eq!([excess(1.0 + 1e-14, 1.0), excess(-0.5, 1.0)], [0.0, -0.5]);
    }
}
