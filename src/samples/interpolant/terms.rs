//! Where to end a series.

use super::series::Axes;
use crate::real::{Order, Real};

/// A series ends after this many terms in a row that are no better than its best. Tuned.
const STALE_TERMS: usize = 3;

/// A series, ended where two terms in a row are least. All sizes are those of areas.
#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate<T> {
    pub axes: Axes,
    pub degree: usize,
    /// The sizes of those two terms.
    pub error: T,
    /// The sizes of all terms beyond the straight line.
    pub travel: T,
    pub scatter: T,
    /// With a logarithm of y, the size of the straight line's area.
    pub extent: T,
    /// The terms with their signs. In plain axes, this is what the curve adds to the trapezoid.
    pub correction: T,
    /// Whether the last two terms are no more than the samples' rounding makes them.
    pub is_exact: bool,
}

/// The terms of a series so far. A term's *noise* is the size of errors in the samples that would explain it.
pub(super) struct Terms<T, const N: usize> {
    /// The last term's polynomial at each node, times the node's weight.
    pub products: [T; N],
    pub rounding: T,
    pub last_term: T,
    pub last_noise: T,
    /// Of any two terms in a row.
    pub least_noise: T,
    pub latest: Candidate<T>,
    pub best: Option<Candidate<T>>,
}

impl<T: Real, const N: usize> Terms<T, N> {
    /// Takes in a term, and returns whether the next is worth having.
    #[inline(always)]
    pub fn note(&mut self, degree: usize, term: T, noise: T) -> bool {
        let is_first_pair = degree <= 3;
        self.latest = Candidate {
            degree,
            error: term.abs() + self.last_term.abs(),
            travel: self.latest.travel + term.abs(),
            correction: self.latest.correction + term,
            is_exact: degree >= 3 && noise.larger(self.last_noise) <= self.rounding,
            ..self.latest
        };
        let noises = noise + self.last_noise;
        self.least_noise = if is_first_pair { noises } else { self.least_noise.smaller(noises) };
        (self.last_term, self.last_noise) = (term, noise);
        match self.best {
            Some(best) if !is_first_pair && self.latest.error >= best.error => {
                degree < best.degree + STALE_TERMS && !self.latest.is_exact
            }
            _ => {
                self.best = Some(self.latest);
                !self.latest.is_exact
            }
        }
    }
}
