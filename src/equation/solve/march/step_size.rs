//! Choosing the width of a march's next panel.

/// After a panel that used less than this share of its goal, the width is quadrupled. Tuned.
const SHARE_TO_QUADRUPLE: f64 = 1e-4;
/// After one that used less than this, it is doubled. A careful march aims at this share. Tuned.
const SHARE_TO_DOUBLE: f64 = 0.2;
/// On a smooth solution the error goes as this power of the width.
const ORDER: f64 = 16.0;
/// A march is bold again after this many panels in a row that could have been twice as wide.
const EASY_PANELS: u8 = 2;
/// Halving gains little beside a singular point, so each run of this many failures adds a halving.
const FAILURES_PER_HALVING: i32 = 3;
const MOST_HALVINGS: i32 = 5;

/// A march is bold, as it must be to get away from a singular point, and careful after a failure.
#[derive(Default)]
pub(super) struct StepSize {
    /// In a row.
    failures: i32,
    /// The easy panels that must still come before it is bold.
    care: u8,
}

impl StepSize {
    /// The next width over the last, after a panel that `used` this share of its goal or was dropped.
    pub fn next_width(&mut self, used: Option<f64>) -> f64 {
        let Some(used) = used else {
            let halvings = (1 + self.failures / FAILURES_PER_HALVING).min(MOST_HALVINGS);
            *self = Self { failures: self.failures + 1, care: EASY_PANELS };
            return 0.5f64.powi(halvings);
        };
        self.failures = 0;
        if self.care > 0 {
            // A solution that is zero so far gives 0/0.
            let used = if used.is_nan() { 0.0 } else { used };
            let fitting = (SHARE_TO_DOUBLE / used).powf(ORDER.recip()).clamp(1.0, 2.0);
            self.care = if used < SHARE_TO_QUADRUPLE { self.care - 1 } else { EASY_PANELS };
            return fitting;
        }
        match used {
            ..SHARE_TO_QUADRUPLE => 4.0,
            SHARE_TO_DOUBLE.. => 1.0,
            _ => 2.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_width_grows_with_the_room_that_was_left() {
        let widths = [9e-5, 2e-4, 0.19, 0.21, f64::NAN]
            .map(|used| StepSize::default().next_width(Some(used)));
        assert_eq!(widths, [4.0, 2.0, 2.0, 1.0, 2.0]);
    }

    #[test]
    fn after_a_failure_it_grows_by_the_law_of_the_error_until_panels_are_easy() {
        let mut pace = StepSize::default();
        let widths = [None, Some(0.2 / 256.0), Some(1e-9), Some(1e-9), Some(1e-9)]
            .map(|used| pace.next_width(used));
        assert_eq!(widths, [0.5, 2f64.sqrt(), 2.0, 2.0, 4.0]);
    }

    #[test]
    fn repeated_failures_shrink_it_faster() {
        let shrinkage = |failures| 1.0 / StepSize { failures, care: 0 }.next_width(None);
        assert_eq!([2, 3, 12, 99].map(shrinkage), [2.0, 4.0, 32.0, 32.0]);
    }
}
