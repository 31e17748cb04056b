//! What kind of feature a zoom is closing in on, from how its bend changes as the window halves.

use std::ops::Range;

use crate::real::{Order, Real};

/// A bend falls fourfold with each halving where the integrand is smooth.
const SMOOTH_RATIOS: Range<f64> = 0.21..0.29;
/// A kink can give such a ratio by chance, but not this many times in a row.
const SMOOTH_HALVINGS: usize = 3;
/// The bend of a jump stays the same, but for this share that the slope beside it adds.
const STEADY_SHARE: f64 = 0.01;
/// The halvings over which a jump or a bounded feature must show itself. A bend depends on where
/// the feature lies in the window, so a few would not do.
pub(super) const MEMORY: usize = 6;
/// A jump's weight falls 64-fold over that many halvings, and that of |x|^−⅓ by this factor.
const FADING: f64 = 16.0;
/// The largest bend at a kink varies twofold with its place. This allows for that, with room to spare.
const KINK_SCATTER: f64 = 3.0;
/// Over [`MEMORY`] halvings the bend of |x|ᵖ falls by these factors for p = ⅓ and 3/2.
const SHARP_FALLS: Range<f64> = 4.0..512.0;
/// A bend that grows by this factor was not shown by the samples that the zoom began with. Tuned.
const GROWTH: f64 = 4.0;

pub(super) struct Trend<T> {
    first: T,
    /// The latest bend.
    pub bend: T,
    /// The latest bend times its window's width: about what the feature adds to the integral there.
    pub weight: T,
    pub halvings: usize,
    /// Whether the feature has turned out much stronger than it first looked.
    pub has_grown: bool,
    smooth_halvings: usize,
    steady_halvings: usize,
    /// The last few weights, and the least of all before them.
    recent_weights: [T; MEMORY],
    least_earlier_weight: T,
    /// The weight just before those.
    earlier_weight: T,
}

impl<T: Real> Trend<T> {
    pub fn new(bend: T) -> Self {
        Self {
            first: bend,
            bend,
            weight: T::infinity(),
            halvings: 0,
            has_grown: false,
            smooth_halvings: 0,
            steady_halvings: 0,
            recent_weights: [T::infinity(); MEMORY],
            least_earlier_weight: T::infinity(),
            earlier_weight: T::infinity(),
        }
    }

    /// Takes the largest `bend` in the halves of a window of this `width`.
    pub fn record(&mut self, bend: T, width: T) {
        let ratio = bend / self.bend;
        let is_smooth = T::of(SMOOTH_RATIOS.start) < ratio && ratio < T::of(SMOOTH_RATIOS.end);
        let is_steady = (ratio - T::one()).abs() < T::of(STEADY_SHARE);
        self.smooth_halvings = if is_smooth { self.smooth_halvings + 1 } else { 0 };
        self.steady_halvings = if is_steady { self.steady_halvings + 1 } else { 0 };
        self.has_grown |= has_outgrown(bend, self.first);
        (self.bend, self.weight) = (bend, bend * width);
        self.earlier_weight =
            std::mem::replace(&mut self.recent_weights[self.halvings % MEMORY], self.weight);
        self.least_earlier_weight = self.least_earlier_weight.smaller(self.earlier_weight);
        self.halvings += 1;
    }

    /// Whether the window has become narrower than a smooth feature.
    pub fn has_turned_smooth(&self) -> bool {
        self.smooth_halvings == SMOOTH_HALVINGS
    }

    /// Whether the last bend has fallen as a smooth function's does.
    pub fn looks_smooth(&self) -> bool {
        self.smooth_halvings > 0
    }

    /// Whether the first window was already about that narrow.
    pub fn was_always_smooth(&self) -> bool {
        self.has_turned_smooth() && self.halvings <= SMOOTH_HALVINGS + 1
    }

    /// Whether the bend has stayed the same, as that of a jump does.
    pub fn is_jump(&self) -> bool {
        self.steady_halvings >= MEMORY
    }

    /// Whether the bend has halved with the window, as that of a kink does.
    pub fn is_kink(&self) -> bool {
        let ratio = self.weight / self.earlier_weight * T::of(4.0).powi(MEMORY as i32);
        ratio.larger(ratio.recip()) < T::of(KINK_SCATTER)
    }

    pub fn has_just_shown_jump(&self) -> bool {
        self.steady_halvings == MEMORY
    }

    /// Whether the bend falls clearly, and clearly more slowly than a smooth function's, or is a jump's.
    pub fn is_sharp(&self) -> bool {
        let fall = self.earlier_weight / self.weight / T::of(2.0).powi(MEMORY as i32);
        self.is_jump() || (T::of(SHARP_FALLS.start) < fall && fall < T::of(SHARP_FALLS.end))
    }

    /// Whether the weight falls as that of a bounded feature does, and is now `negligible`. What may
    /// be a jump is followed until that is sure.
    pub fn has_faded_to(&self, negligible: T) -> bool {
        self.halvings > MEMORY
            && !(1..MEMORY).contains(&self.steady_halvings)
            && self.weight * T::of(FADING) <= self.least_earlier_weight
            && self.weight <= negligible
    }
}

fn has_outgrown<T: Real>(bend: T, first: T) -> bool {
    bend > T::of(GROWTH) * first
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The trend of a feature like |x|^`power`.
    fn trend(power: f64, halvings: i32) -> Trend<f64> {
        let mut trend = Trend::new(1.0);
        for width in (1..=halvings).map(|k| 0.5f64.powi(k)) {
            trend.record(width.powf(power), width);
        }
        trend
    }

    #[test]
    fn three_fourfold_falls_show_a_smooth_feature() {
        assert!(trend(2.0, 3).has_turned_smooth() && !trend(2.0, 2).has_turned_smooth());
        assert!(!trend(1.7, 3).has_turned_smooth() && !trend(2.3, 3).has_turned_smooth());
    }

    #[test]
    fn six_equal_bends_show_a_jump() {
        assert!(trend(0.0, 6).is_jump() && !trend(0.0, 5).is_jump() && !trend(-0.02, 6).is_jump());
    }

    #[test]
    fn a_kink_is_neither_a_jump_nor_smooth() {
        assert!(trend(1.0, 7).is_kink() && !trend(0.7, 7).is_kink() && !trend(1.3, 7).is_kink());
    }

    #[test]
    fn a_strong_singularity_never_counts_as_bounded() {
        assert!(trend(0.0, 7).has_faded_to(0.01) && !trend(0.0, 7).has_faded_to(0.001));
        assert!(!trend(0.0, 6).has_faded_to(1.0));
        assert!(trend(-0.3, 40).has_faded_to(1.0) && !trend(-0.4, 40).has_faded_to(1.0));
    }

    #[test]
    fn a_pole_grows_and_a_kink_does_not() {
        assert!(trend(-1.0, 3).has_grown && !trend(-1.0, 2).has_grown && !trend(1.0, 9).has_grown);
    }
}
