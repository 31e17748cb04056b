//! Where the data say nothing, u may differ from the estimate by its own size.
//!
//! A prior takes u to be as smooth there as where it is seen. That is a fair guess, but no ground for a narrow band.

use super::fit::Model;
use crate::real::Real;

/// A bump stands for what may be hidden. It reaches to each side over this share of the range, or over the
/// mean spacing of the samples if that is more.
const BUMP_SHARE: f64 = 1.0 / 64.0;
/// A place is unseen if the bump's sum of squares is below a sample's variance, and below this share of its
/// mean over all places. Where noise hides it everywhere alike, the priors speak for all.
const FAINT_SHARE: f64 = 0.02;
/// The B-splines this near to an end are narrow, and are judged by their neighbour.
const NARROW_SPLINES: usize = 2;

/// What each of the `unknowns` has in doubt on that account, if a sample has this `variance`.
pub(super) fn unseen_parts<T: Real>(
    model: &Model<'_, T>,
    unknowns: &[f64],
    variance: f64,
) -> Vec<f64> {
    let (size, count) = (model.size(), model.data.weights.len());
    let reach = ((size as f64 * BUMP_SHARE) as usize).max(size / count).max(1);
    let height = crate::sum::length::<f64, _>(unknowns) / (size as f64).sqrt();
    let bump = Vec::from_iter(
        (1..2 * reach).map(|k| height * (1.0 - k.abs_diff(reach) as f64 / reach as f64)),
    );
    let signal = |centre: usize| {
        let start = (centre + 1)
            .saturating_sub(reach)
            .clamp(NARROW_SPLINES, size - NARROW_SPLINES - bump.len());
        // A kernel may be blind to the bump, and yet see a ripple in its place.
        let ripple: f64 =
            (start..).zip(&bump).map(|(i, own)| model.gram.row(i)[0] * own * own).sum();
        model.gram.form(start, &bump).max(ripple)
    };
    let signals = Vec::from_iter((0..size + reach).step_by(reach).map(signal));
    let faint = variance.min(FAINT_SHARE * signals.iter().sum::<f64>() / signals.len() as f64);
    let doubt = |signal: &f64| height * (-signal / faint.max(f64::MIN_POSITIVE)).exp();
    let doubts = Vec::from_iter(signals.iter().map(doubt));
    let between = |i: usize| {
        let (below, share) = (doubts[i / reach], (i % reach) as f64 / reach as f64);
        below + share * (doubts[i / reach + 1] - below)
    };
    (0..size).map(between).collect()
}
