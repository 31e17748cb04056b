//! What a line of bisections shows that one panel cannot: whether its trouble is a feature at one
//! place, or noise everywhere.

use crate::real::{Real, epsilons};

/// Noise is no more than this share of the integrand. A stronger roughness is a feature. Tuned.
const FAINT: f64 = 1e-4;
/// A feature leaves one half nearly clean. Noise leaves about half the error in each. Tuned.
const LEAST_SHARE_OF_NOISE: f64 = 0.125;
/// A half is clean if its error is below this share of the other's. Tuned.
const CLEAN_SHARE: f64 = 0.01;
/// After this many bisections that only spread a faint roughness, it is the integrand's own noise.
/// A fast ripple looks the same until it is resolved, which is why they are so many.
const NOISE_BISECTIONS: u8 = 8;
/// Fewer are enough if the roughness is within [`NEAR_ROUNDING`] roundings of the integrand.
const ROUNDING_BISECTIONS: u8 = 3;
/// A formula of a few steps loses up to this many roundings. Tuned.
const NEAR_ROUNDING: f64 = 1e4;
/// Noise within this many roundings of the mass is that of the values, and no bisection removes it.
const VALUE_ROUNDINGS: f64 = 32.0;
/// How often a panel is bisected before its error is put down to the rounding of its nodes.
const RETRIES: u8 = 2;

/// What a panel's ancestors have been through.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Lineage {
    /// Bisections in a row that left nearly all the error in one half.
    pub narrowing: u8,
    /// Bisections in a row that left both halves as rough as before.
    pub spreading: u8,
    /// Refinements made on suspicion alone.
    pub inspections: u8,
    /// Bisections in a row of panels whose error looked like rounding.
    pub retries: u8,
}

impl Lineage {
    /// Whether to test by bisection that this `noise` is the rounding of the nodes. The predicted
    /// rounding is a worst case, and can hide a real error.
    #[inline(always)]
    pub(super) fn doubts_noise<T: Real>(self, noise: T, mass: T) -> bool {
        noise > epsilons::<T>(VALUE_ROUNDINGS) * mass && self.retries < RETRIES
    }

    /// Whether bisection has spread a roughness of this `error` so often that it is noise.
    pub(super) fn has_shown_noise<T: Real>(self, error: T, mass: T) -> bool {
        let is_near_rounding = error < mass * T::of(NEAR_ROUNDING) * T::epsilon();
        self.spreading >= if is_near_rounding { ROUNDING_BISECTIONS } else { NOISE_BISECTIONS }
    }
}

pub(super) fn is_faint_enough_for_noise<T: Real>(error: T, mass: T) -> bool {
    error < mass * T::of(FAINT)
}

/// Whether bisection spread a faint error over both halves, as the integrand's own noise does.
pub(super) fn spreads_like_noise<T: Real>(error: T, mass: T, half_errors: [T; 2]) -> bool {
    is_faint_enough_for_noise(error, mass)
        && half_errors.iter().all(|&half| half > error * T::of(LEAST_SHARE_OF_NOISE))
}

/// Whether a half has nearly all the error, as one with a feature in it does.
pub(super) fn holds_the_feature<T: Real>(error: T, other_error: T) -> bool {
    other_error < error * T::of(CLEAN_SHARE)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn noise_is_faint_and_in_both_halves() {
        assert!(spreads_like_noise(8e-5, 1.0, [4e-5, 1.1e-5]));
        assert!(!spreads_like_noise(8e-5, 1.0, [4e-5, 0.9e-5]));
        assert!(!spreads_like_noise(2e-4, 1.0, [1e-4, 1e-4]));
    }

    #[test]
    fn a_feature_leaves_the_other_half_clean() {
        assert!(holds_the_feature(1.0, 0.009) && !holds_the_feature(1.0, 0.011));
    }

    #[test]
    fn noise_near_rounding_is_believed_sooner() {
        let after = |spreading| Lineage { spreading, ..Lineage::default() };
        assert!(after(3).has_shown_noise(2e-12, 1.0) && !after(2).has_shown_noise(2e-12, 1.0));
        assert!(after(8).has_shown_noise(3e-12, 1.0) && !after(7).has_shown_noise(3e-12, 1.0));
    }

    #[test]
    fn noise_above_that_of_the_values_is_doubted_twice() {
        let after = |retries| Lineage { retries, ..Lineage::default() };
        assert!(after(1).doubts_noise(2e-14, 1.0) && !after(2).doubts_noise(2e-14, 1.0));
        assert!(!after(0).doubts_noise(0.7e-14, 1.0));
    }
}
