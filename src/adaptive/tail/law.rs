//! The law that a ladder's densities follow, which says whether the integral converges.

use super::rung::{Rung, curvature, highest};
use crate::adaptive::sampling::Store;
use crate::real::{Order, Real, epsilons};

/// A ratio of densities within this many roundings of 1 is 1.
pub(super) const LEVEL_ROUNDINGS: f64 = 64.0;
/// A density that falls by less than a tenth from rung to rung may well be that of a divergent integral.
const BARE_DECAY: f64 = 0.9;
/// A swing that goes on for ever is told from a passing one only on a ladder of this many rungs.
const RUNGS_FOR_SWINGS: usize = 48;
/// Swings have not died down if the later half reaches this share of the earlier. Tuned.
const UNDAMPED_SHARE: f64 = 0.8;
/// A crest is this much above both its neighbours, which rounding never is.
const CREST: f64 = 1.001;
/// Fewer crests than this in the later half may be bumps.
const FEWEST_CRESTS: usize = 3;
/// A curvature above this is more than a power law's slow corrections give. Tuned.
const PLAIN_CURVATURE: f64 = 0.02;
/// A curvature takes in four densities, and so four times their blur.
const CURVATURE_BLURS: f64 = 4.0;
/// The rounding of a curvature, in epsilons. A power with a large exponent amplifies that of x.
const CURVATURE_ROUNDINGS: f64 = 1e3;
/// A density that falls faster than this from rung to rung is no power of a logarithm. Tuned.
const FASTEST_CREEP: f64 = 0.25;
/// 1/(x ln x) has a creep of 1, and 1/(x ln x ln ln x), which diverges too, one of 0.85.
const DIVERGENT_CREEP: f64 = 0.75;
/// A level integrand's density halves over the shortest stride. That of a pole does not fall at all.
const LEVEL_FALL: f64 = 0.6;
/// Creep is measured this many rungs from the end, where the blur is slight.
pub(super) const CREEP_RUNGS: usize = 6;

/// The ratio of one density to the one before, at the far end.
pub(super) fn final_ratio<T: Real, S: Store>(rungs: &[Rung<T, S>]) -> T {
    match rungs {
        [.., last] if last.density.is_zero() => T::zero(),
        // In pairs, so that an integrand that oscillates is judged by its envelope.
        [.., a, b, c, d] => (c.density.larger(d.density) / a.density.larger(b.density)).sqrt(),
        [.., a, b] => b.density / a.density,
        _ => T::one(),
    }
}

/// Whether a `ratio` of densities is 1 or more, or may be so by a slight `doubt` in them.
pub(super) fn is_level_within<T: Real>(ratio: T, doubt: T) -> bool {
    ratio.is_nan() || ratio >= T::one() - doubt.smaller(T::one() - T::of(BARE_DECAY))
}

/// Whether densities with this ratio add up to infinity.
pub(super) fn diverges<T: Real>(decay: T) -> bool {
    decay >= T::one() - epsilons(LEVEL_ROUNDINGS)
}

/// Whether they fall so slowly that the integral may well diverge.
pub(super) fn barely_decays<T: Real>(decay: T) -> bool {
    decay > T::of(BARE_DECAY)
}

/// Whether this `creep` is that of a power of a logarithm whose integral converges.
pub(super) fn creeps_to_a_limit<T: Real>(creep: T) -> bool {
    T::zero() < creep && creep < T::of(DIVERGENT_CREEP)
}

/// Whether the density falls between the last two `rungs` as it does only on the top of a peak.
pub(super) fn ends_level<T: Real, S: Store>(rungs: &[Rung<T, S>]) -> bool {
    matches!(rungs, [.., before, last] if last.density < before.density * T::of(LEVEL_FALL))
}

/// Whether the densities go up and down to the end without getting smaller, as those of
/// cos(ln x)/x do. Extrapolation would give such an integral a value that it does not have.
pub(super) fn never_settles<T: Real, S: Store>(rungs: &[Rung<T, S>]) -> bool {
    if rungs.len() < RUNGS_FOR_SWINGS {
        return false;
    }
    let (early, late) = rungs.split_at(rungs.len() / 2);
    let is_crest =
        |r: &&[Rung<T, S>]| r[1].density > T::of(CREST) * r[0].density.larger(r[2].density);
    highest(late) > T::of(UNDAMPED_SHARE) * highest(early)
        && late.windows(3).filter(is_crest).count() >= FEWEST_CRESTS
}

/// Whether the densities jump about, as those of an oscillating integrand do.
pub(super) fn is_irregular<T: Real, S: Store>(rungs: &[Rung<T, S>]) -> bool {
    let plain = rungs.windows(3).map(curvature).filter(|c| c.abs() > T::of(PLAIN_CURVATURE));
    let signs = plain
        .fold([false; 2], |[below, above], c| [below || c < T::zero(), above || c > T::zero()]);
    signs == [true; 2]
}

/// How fast 1/(1 − ratio) grows from rung to rung: 0 for a power, and 1/p for a density 1/lnᵖ. It
/// is taken from the first three `rungs`, whose relative error is `blur`.
pub(super) fn creep<T: Real, S: Store>(rungs: &[Rung<T, S>], decay: T, blur: T) -> T {
    if decay <= T::of(FASTEST_CREEP) {
        return T::zero();
    }
    let ratio = rungs[2].density / rungs[1].density;
    let sure = curvature(rungs) - T::of(CURVATURE_BLURS) * blur - epsilons(CURVATURE_ROUNDINGS);
    T::zero().larger(sure * ratio / ((T::one() - ratio) * (T::one() - ratio))).smaller(T::one())
}

/// Whether the last of five rungs, whose relative error is `blur`, keeps to the law of the others, by
/// their three `curvatures`.
///
/// A singular point that lies a little beyond the origin curves the densities more at every rung,
/// in proportion to one over the distance. The ε algorithm would absorb that, and go wrong. So the
/// curvature may grow only by the root of that ratio, `allowed_growth`.
pub(super) fn keeps_its_law<T: Real>(curvatures: &[T], allowed_growth: T, blur: T) -> bool {
    let before = curvatures[0].abs().larger(curvatures[1].abs());
    curvatures[2].abs()
        <= allowed_growth * before + T::of(CURVATURE_BLURS) * blur + epsilons(CURVATURE_ROUNDINGS)
}

#[cfg(test)]
mod tests {
    use super::super::rung::rungs_of;
    use super::*;

    #[test]
    fn a_power_diverges_from_the_exponent_minus_one_on() {
        let decay = |power: f64| final_ratio(&rungs_of(|x| x.powf(power), 256.0, 8));
        assert!((decay(-1.5) - 1.0 / 16.0).abs() < 1e-15);
        assert!(diverges(decay(-1.0)) && !diverges(decay(-1.0 - 1e-13)));
        assert!(barely_decays(decay(-1.018)) && !barely_decays(decay(-1.02)));
    }

    #[test]
    fn swings_must_be_many_and_undamped_never_to_settle() {
        let swings = |power: f64, count| rungs_of(|x| x.ln().cos() * x.powf(power), 256.0, count);
        assert!(never_settles(&swings(-1.0, 48)));
        assert!(!never_settles(&swings(-1.0, 47)) && !never_settles(&swings(-1.003, 48)));
        assert!(!never_settles(&rungs_of(|x| (1.0 + 1e-4 * x.ln().cos()) / x, 256.0, 48)));
    }

    #[test]
    fn an_oscillation_is_irregular_and_a_change_of_power_is_not() {
        assert!(is_irregular(&rungs_of(|x| x.sin() / x, 256.0, 8)));
        assert!(!is_irregular(&rungs_of(|x| 1.0 / (1e12 + x * x), 256.0, 8)));
        assert!(!is_irregular(&rungs_of(|x| (1.0 + 0.004 * x.sin()) / x, 256.0, 8)));
    }

    #[test]
    fn creep_is_one_over_the_power_of_the_logarithm() {
        let slow = rungs_of(|x| 1.0 / (x * x.ln().powi(2)), 256.0, 100);
        assert!((creep(&slow[97..], 0.98, 0.0) - 0.5).abs() < 0.01);
        assert_eq!([creep(&slow[97..], 0.25, 0.0), creep(&slow[97..], 0.98, 1e-3)], [0.0; 2]);
        assert_eq!(creep(&rungs_of(|x| x.powf(-1.01), 256.0, 3), 0.95, 0.0), 0.0);
    }

    #[test]
    fn a_logarithm_squared_converges_and_a_double_logarithm_may_not() {
        let converges = |f: fn(f64) -> f64| {
            creeps_to_a_limit(creep(&rungs_of(f, 256.0, 120)[117..], 0.98, 0.0))
        };
        assert!(converges(|x| 1.0 / (x * x.ln().powf(1.4))));
        assert!(!converges(|x| 1.0 / (x * x.ln() * x.ln().ln())) && !converges(|x| x.powf(-1.001)));
    }

    #[test]
    fn a_pole_never_ends_level() {
        assert!(
            !ends_level(&rungs_of(f64::recip, 0.5, 4)) && ends_level(&rungs_of(f64::exp, 0.5, 4))
        );
    }

    #[test]
    fn a_singular_point_beyond_the_origin_breaks_the_law() {
        let rungs = |gap: f64| {
            Vec::from_iter(
                rungs_of(|x| (x + gap).powf(-0.5), 1.0 / 256.0, 5).windows(3).map(curvature),
            )
        };
        assert!(keeps_its_law(&rungs(0.0), 16.0, 0.0) && !keeps_its_law(&rungs(1e-20), 16.0, 0.0));
        assert!(keeps_its_law(&rungs(1e-20), 16.0, 1e-8));
    }
}
