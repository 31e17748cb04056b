//! Telling a gap from a grid that merely widens.

use crate::real::{Order, Real};

/// A cell is judged against this many on each side.
const NEIGHBOURS: usize = 4;
/// A gap is this many times wider than expected: three samples in a row are missing.
const GAP_WIDTHS: f64 = 3.9;

/// Whether a `cell` of the rising `sites` is far wider than all but one of its neighbours, and than
/// a logarithmic grid would make it.
pub(super) fn is_gap<T: Real>(sites: &[T], cell: usize) -> bool {
    let width = |cell: usize| Some(*sites.get(cell.checked_add(1)?)? - sites[cell]);
    let usual = (sites[cell + 1] - sites[cell]) / T::of(GAP_WIDTHS);
    let others = (1..=NEIGHBOURS).flat_map(|k| [cell.wrapping_sub(k), cell + k]).filter_map(width);
    let (wide, narrow) =
        others.filter(|&other| other > T::zero()).fold((0, 0), |(wide, narrow), other| {
            if other < usual { (wide, narrow + 1) } else { (wide + 1, narrow) }
        });
    // The ratio before the nearest is taken too, so that one close pair, or one other gap, does not pass for a trend.
    let continues = |cells: [usize; 3]| match cells.map(width) {
        [Some(near), Some(middle), far] if middle > T::zero() => {
            let ratio = far.map_or(near / middle, |far| (near / middle).smaller(middle / far));
            middle * ratio * ratio >= usual
        }
        _ => false,
    };
    wide <= 1
        && narrow > wide
        && !continues([1, 2, 3].map(|k| cell.wrapping_sub(k)))
        && !continues([1, 2, 3].map(|k| cell + k))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn gaps(sites: &[f64]) -> Vec<usize> {
        (0..sites.len() - 1).filter(|&cell| is_gap(sites, cell)).collect()
    }

    #[test]
    fn three_missing_samples_are_a_gap_even_at_an_end_or_beside_another() {
        assert_eq!(gaps(&[0.0, 1.0, 2.0, 6.0, 7.0, 8.0]), [2]);
        assert_eq!(gaps(&[0.0, 1.0, 2.0, 3.0, 30.0]), [3]);
        assert_eq!(gaps(&[0.0, 1.0, 2.0, 3.0, 30.0, 60.0, 61.0, 62.0, 63.0]), [3, 4]);
        assert_eq!(gaps(&[0.0, 1.0, 2.0, 5.0, 6.0, 7.0]), []);
    }

    #[test]
    fn a_grid_that_widens_has_none() {
        assert_eq!(gaps(&[1.0, 10.0, 100.0, 1e3, 1e4, 1e5]), []);
        assert_eq!(gaps(&[0.0, 0.25, 0.5, 1.0, 2.0, 4.0, 6.0, 8.0, 12.0, 24.0, 48.0, 72.0]), []);
        assert_eq!(gaps(&[0.0, 1.0, 1.0, 2.0]), []);
    }
}
