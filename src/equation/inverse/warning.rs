//! What the residuals say against an estimate.

use std::fmt;

use super::residuals::Residuals;
use crate::real::Real;

/// A reason to doubt an [`Estimate`](super::Estimate) and its band. Places are given as `f64`, whatever the working type.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's own text explains its fields")]
pub enum Warning {
    /// The residuals have a trend or a wave, most of all at the sites `from` to `to`. The kernel, the
    /// range or a constraint does not suit the data, or the noise is correlated.
    #[non_exhaustive]
    Pattern { from: f64, to: f64 },
    /// The residuals are `ratio` times as large as the noise that was given.
    #[non_exhaustive]
    ExcessNoise { ratio: f64 },
    /// The residuals in one part of the table are `ratio` times as large as is usual in it.
    #[non_exhaustive]
    UnevenNoise { ratio: f64 },
    /// The sample with this `index`, at the site `x`, lies too far from the fit to be noise. There may be others.
    #[non_exhaustive]
    Outlier { index: usize, x: f64 },
    /// The data hold finer detail than a spline on so many `cells`, the most that the work and the type allow.
    #[non_exhaustive]
    Unresolved { cells: usize },
    /// The data are more exact than the fit can use. It has taken them to have this much `noise`.
    #[non_exhaustive]
    TooExact { noise: f64 },
}

impl Warning {
    /// Those that `residuals` call for. The `sites` increase, and `order` has the caller's index of each.
    pub(super) fn all<T: Real>(
        residuals: &Residuals<'_>,
        sites: &[T],
        order: &[usize],
    ) -> Vec<Self> {
        // Imaginary parts follow the real ones, and a run may have some of each.
        let (count, site) = (sites.len(), |k: usize| sites[k].as_f64());
        let pattern = residuals.pattern().map(|run| {
            let first = run.start % count;
            Self::Pattern { from: site(first), to: site(count.min(first + run.len()) - 1) }
        });
        let outlier = residuals
            .outlier()
            .map(|k| Self::Outlier { index: order[k % count], x: site(k % count) });
        let excess = residuals.excess().map(|ratio| Self::ExcessNoise { ratio });
        // A pattern's slope would pass for noise.
        let uneven = residuals
            .unevenness()
            .filter(|_| pattern.is_none())
            .map(|ratio| Self::UnevenNoise { ratio });
        [pattern, excess, uneven, outlier].into_iter().flatten().collect()
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Pattern { from, to } => write!(
                f,
                "the model does not fit: the residuals show a pattern, most of all from x = {from:?} to {to:?}; check the kernel, the range and any baseline; the noise may also be correlated, or u have detail much sharper than the rest"
            ),
            Self::ExcessNoise { ratio } => write!(
                f,
                "the model does not fit: the residuals are {ratio:.1} times the noise that was given; check that and the kernel, or let the noise be estimated"
            ),
            Self::UnevenNoise { ratio } => write!(
                f,
                "the noise in one part of the table is {ratio:.1} times that in most of it; give a deviation for each sample"
            ),
            Self::Outlier { x, .. } => {
                write!(f, "the sample at x = {x:?} lies too far from the fit to be noise")
            }
            Self::Unresolved { cells } => write!(
                f,
                "the data hold finer detail than {cells} cells resolve; invert a shorter range, or measure t from a nearer origin"
            ),
            Self::TooExact { noise } => write!(
                f,
                "the data are more exact than the fit can use, and count as having a noise of {noise:.1e}; u lacks any detail that this hides"
            ),
        }
    }
}
