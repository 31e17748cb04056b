//! Whether a panel is rough because of one of its ends.

use crate::adaptive::sampling::Kronrod;
use crate::adaptive::sampling::folded::Across;
use crate::real::{Order, Real};
use crate::side::Side;

/// The share of the top coefficients that an end must account for to be called their cause. Tuned.
const END_SHARE: f64 = 0.9;
/// The share that is enough once the trouble is known to be at one place. Tuned.
const LOCAL_END_SHARE: f64 = 0.6;

/// What is known of where a panel's trouble lies.
#[derive(Clone, Copy)]
pub(crate) enum Extent {
    Unknown,
    Local,
}

/// The end at or next to whose node one wrong value would best explain the top coefficients.
#[derive(Clone, Copy)]
pub(crate) struct Blame {
    side: Side,
    /// How much of their squares that is.
    share: f32,
}

impl Blame {
    pub(super) const NONE: Self = Self { side: Side::Low, share: 0.0 };

    /// For the top coefficients of `even` and `odd` degree, which are about as large as `level`.
    #[inline(always)]
    pub(super) fn new<T: Real>(rule: &Kronrod<T>, [even, odd]: [Across<T>; 2], level: T) -> Self {
        let product = |a: &Across<T>, b: &Across<T>| {
            (a[0] * b[0] + a[2] * b[2]) + (a[1] * b[1] + a[3] * b[3])
        };
        let unit = level.larger(T::min_positive_value()).recip();
        let [even, odd] = [even, odd].map(|top| top.map(|coefficient| coefficient * unit));
        let square = product(&even, &even) + product(&odd, &odd);
        let at = |node: usize| {
            let (own_even, own_odd) = (&rule.folded.even[node][0], &rule.folded.odd[node][0]);
            let (both, apart) = (product(own_even, &even), product(own_odd, &odd));
            let overlap = both.abs() + apart.abs();
            let share = overlap * overlap
                / (square * (product(own_even, own_even) + product(own_odd, own_odd)));
            Self {
                side: if both * apart < T::zero() { Side::High } else { Side::Low },
                share: share.as_f64() as f32,
            }
        };
        let (first, second) = (at(0), at(1));
        if second.share > first.share { second } else { first }
    }

    #[inline]
    pub fn blamed_end(self, extent: Extent) -> Option<Side> {
        let least = match extent {
            Extent::Unknown => END_SHARE,
            Extent::Local => LOCAL_END_SHARE,
        };
        (f64::from(self.share) > least).then_some(self.side)
    }
}

#[cfg(test)]
mod tests {
    use super::super::panel_of;
    use super::*;

    fn end_of(f: impl Fn(f64) -> f64, extent: Extent) -> Option<Side> {
        panel_of(f).blame.blamed_end(extent)
    }

    #[test]
    fn a_singular_end_is_blamed_and_an_inner_kink_is_not() {
        assert_eq!(end_of(|x| x.powf(-0.5), Extent::Unknown), Some(Side::Low));
        assert_eq!(end_of(|x| (1.0 - x).ln(), Extent::Unknown), Some(Side::High));
        assert_eq!(end_of(|x| (x - 0.65).abs(), Extent::Local), None);
    }

    #[test]
    fn less_evidence_is_enough_for_local_trouble() {
        assert_eq!(end_of(|x| x.powf(1.5), Extent::Unknown), None);
        assert_eq!(end_of(|x| x.powf(1.5), Extent::Local), Some(Side::Low));
    }
}
