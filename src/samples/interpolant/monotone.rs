//! The cubic for a cell that no series can be trusted on.
//!
//! It is that of PCHIP (Fritsch and Butland, SIAM J. Sci. Stat. Comput. 5, 1984), which stays between
//! the cell's two values. Across a gap, noise in the narrow cells beside it would set its slopes, so
//! there it is drawn toward the straight line.

use super::table::Table;
use crate::real::{Order, Real, epsilons};
use crate::side::{Side, Sides};

/// A cubic is monotone while its end slopes are within this many times its chord's.
const STEEPEST: f64 = 3.0;
/// The cubic keeps half its bend where that is this many times what noise would give it. Tuned.
const NOISE_MARGIN: f64 = 1.5;
/// A neighbour within this many roundings of the cell's line lies on it. A wide cell would amplify them.
const RISE_ROUNDINGS: f64 = 4.0;

/// A cubic, by how much more than the chord each end's tangent rises over the cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Cubic<T>(Sides<T>);

impl<T: Real> Cubic<T> {
    /// `noise` gives the size of the errors in the samples around a neighbouring cell.
    #[inline]
    pub fn new(table: &Table<T>, cell: usize, noise: impl Fn(usize) -> T) -> Self {
        let width = table.width(cell);
        let neighbour = |side: Side| side.pick(cell.wrapping_sub(1), cell + 1);
        // Each neighbour's width in this cell's, and the rise of its chord over this cell.
        let rise = table.rise(cell);
        let rounding =
            epsilons::<T>(RISE_ROUNDINGS) * table.y[cell].abs().larger(table.y[cell + 1].abs());
        let chords = Sides::from_fn(|side| {
            let share = table.open_width(neighbour(side))? / width;
            let own = table.rise(neighbour(side));
            let is_in_line = (own - rise * share).abs() <= rounding;
            Some(Chord { share, rise: if is_in_line { rise } else { own / share } })
        });
        let full = Self(Sides::from_fn(|side| match (chords[side], chords[side.opposite()]) {
            (Some(beside), _) => inner_tangent(rise, beside) - rise,
            (None, Some(beyond)) => outer_tangent(rise, beyond) - rise,
            (None, None) => T::zero(),
        }));
        let doubt = |side: Side| match chords[side] {
            Some(Chord { share, .. }) if share < T::one() => {
                noise(neighbour(side)) * (share.recip() - T::one())
            }
            _ => T::zero(),
        };
        full.scaled(trust(
            full.0.low - full.0.high,
            doubt(Side::Low).abs() + doubt(Side::High).abs(),
        ))
    }

    fn scaled(self, share: T) -> Self {
        let excess = Sides::from_fn(|side| self.0[side] * share);
        Self(if (excess.low + excess.high).is_finite() { excess } else { Sides::both(T::zero()) })
    }

    /// The height over the chord, at this `share` of the way across.
    pub fn excess(self, share: T) -> T {
        share * (T::one() - share) * (self.0.low * (T::one() - share) - self.0.high * share)
    }

    /// The mean of that over the cell.
    #[inline(always)]
    pub fn mean_excess(self) -> T {
        (self.0.low - self.0.high) / T::of(12.0)
    }
}

#[derive(Clone, Copy)]
struct Chord<T> {
    share: T,
    rise: T,
}

/// A weighted harmonic mean of the two chords, or level at a turning point.
#[inline]
fn inner_tangent<T: Real>(rise: T, beside: Chord<T>) -> T {
    if rise.is_zero() || beside.rise * rise.signum() <= T::zero() {
        return T::zero();
    }
    let (own, other) = (T::one() + beside.share + beside.share, T::of(2.0) + beside.share);
    rise * (own + other) / (own + other * (rise / beside.rise))
}

/// At the end of a table: that of the parabola through three samples, as far as it stays monotone.
fn outer_tangent<T: Real>(rise: T, beyond: Chord<T>) -> T {
    let tangent = rise + (rise - beyond.rise) / (T::one() + beyond.share);
    (tangent * rise.signum()).larger(T::zero()).smaller(T::of(STEEPEST) * rise.abs())
        * rise.signum()
}

/// The share of a `bend` to keep, if noise alone could cause one of the size `doubt`: Wiener's filter.
#[inline]
fn trust<T: Real>(bend: T, doubt: T) -> T {
    if doubt.is_zero() {
        T::one()
    } else {
        (T::one() + (T::of(NOISE_MARGIN) * doubt / bend).powi(2)).recip()
    }
}

#[cfg(test)]
mod tests {
    use super::super::table::table_of;
    use super::*;

    #[test]
    fn without_noise_the_areas_are_those_of_pchip() {
        // From SciPy's PchipInterpolator.
        let table = table_of(&[0.0, 1.0, 3.0, 4.0, 8.0], |x| (x - 3.0).powi(2));
        let area = |cell| {
            table.trapezoid(cell)
                + table.width(cell) * Cubic::new(&table, cell, |_| 0.0).mean_excess()
        };
        for (cell, expected) in [6.25, 3.0, 0.375, 40.666666666666664].into_iter().enumerate() {
            assert!((area(cell) - expected).abs() < 1e-13, "{cell}: {}", area(cell));
        }
    }

    #[test]
    fn noise_straightens_the_cubic_across_a_gap_only() {
        let table = table_of(&[0.0, 1.0, 2.0, 3.0, 103.0, 104.0], |x| x * x);
        let kept = |cell, noise: f64| {
            Cubic::new(&table, cell, |_| noise).mean_excess()
                / Cubic::new(&table, cell, |_| 0.0).mean_excess()
        };
        assert!(kept(3, 0.01) > 0.99 && kept(3, 1e3) < 0.01 && kept(1, 1e3) == 1.0);
        assert_eq!(trust(3.0, 2.0), 0.5);
    }
}
