//! What is left of an error, once successive checks show that it falls like a power of the width.

use crate::real::{Order, Real};

/// Differences fall steadily if the last two ratios are below this, and within this factor of each other.
const SLOWEST: f64 = 0.3;
const SCATTER: f64 = 2.0;
/// The safety factor on the rest of their geometric series.
const SAFETY: f64 = 3.0;

/// The last three differences, or NaN where a round was no check.
pub(super) struct Trend<T>([T; 3]);

impl<T: Real> Trend<T> {
    pub fn new() -> Self {
        Self([T::nan(); 3])
    }

    /// Takes a round's `difference`, and gives the sum of those to come if they fall steadily.
    pub fn remainder(&mut self, difference: Option<T>) -> Option<T> {
        self.0 = [self.0[1], self.0[2], difference.unwrap_or(T::nan())];
        let (before, latest) = (self.0[1] / self.0[0], self.0[2] / self.0[1]);
        let ratio = before.larger(latest);
        is_steady(before, latest)
            .then(|| T::of(SAFETY) * self.0[1] * ratio * ratio / (T::one() - ratio))
    }
}

fn is_steady<T: Real>(before: T, latest: T) -> bool {
    before < T::of(SLOWEST)
        && latest < T::of(SLOWEST)
        && before < latest * T::of(SCATTER)
        && latest < before * T::of(SCATTER)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn three_steady_differences_give_the_rest_of_their_series() {
        let last = |differences: [f64; 3]| {
            let mut trend = Trend::new();
            differences.map(|difference| trend.remainder(Some(difference)))
        };
        assert_eq!(last([16.0, 4.0, 1.0]), [None, None, Some(1.0)]);
        assert_eq!([last([9.0, 3.0, 1.0])[2], last([16.0, 4.0, 0.4])[2]], [None; 2]);
    }
}
