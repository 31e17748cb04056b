//! Knowing when more work has stopped helping.

use crate::equation::operator::Operator;
use crate::error::Error;
use crate::real::{Real, Scalar};

/// An error that stays above this share of the one before has stopped falling. Tuned.
const LEAST_FALL: f64 = 0.7;
/// Surveys whose tolerance falls below this share may still lower the floor.
const ROWS_GAIN: f64 = 0.25;
/// Toward infinity, a round makes progress if it brings the error to this share of the least so far.
const PROGRESS: f64 = 0.5;
/// More rounds than this without progress have moved an open end by thirty decades.
const MOST_FRUITLESS: usize = 24;
/// A round on more unknowns than this counts for several, by the square.
const SMALL_MESH: usize = 400;
/// A solution whose error is above this share of its size has not settled.
const UNSETTLED: f64 = 0.01;
/// Beyond this many unknowns, a mesh is not followed outward if at its pace it would have to grow this many times over.
const LARGE_MESH: usize = 6000;
const MOST_GROWTH: f64 = 16.0;

/// What one round of a solver shows.
#[derive(Clone, Copy)]
pub(crate) struct Round<T> {
    pub tolerance: T,
    /// The floor, if the mesh is fine enough for it to be believed.
    pub floor: Option<T>,
    /// The error, if a check has measured it.
    pub measured: Option<T>,
    /// Whether the mesh is still being refined toward a goal above rounding.
    pub is_tightening: bool,
    /// The surveys' tolerance in the next round, over that in this one.
    pub rows_ratio: T,
}

/// Watches for a tolerance that rounding or noise keeps out of reach.
pub(crate) struct Stagnation<T> {
    last_measured: T,
}

impl<T: Real> Stagnation<T> {
    pub fn new() -> Self {
        Self { last_measured: T::infinity() }
    }

    /// Whether the floor is too high or the error has stopped falling, with no help to come from the rows.
    pub fn is_reached(&mut self, round: Round<T>) -> bool {
        let has_stopped = round.measured.is_some_and(|error| {
            has_stopped_falling(error, std::mem::replace(&mut self.last_measured, error))
        });
        // The floor may fall as much as the surveys' tolerance does.
        let next_floor = round.floor.map(|floor| floor * round.rows_ratio.min(T::one()));
        let is_blocked = next_floor.is_some_and(|floor| is_above_tolerance(floor, round.tolerance));
        !rows_improve(round.rows_ratio) && (is_blocked || (has_stopped && !round.is_tightening))
    }
}

fn has_stopped_falling<T: Real>(error: T, before: T) -> bool {
    error > before * T::of(LEAST_FALL)
}

fn is_above_tolerance<T: Real>(floor: T, tolerance: T) -> bool {
    floor > tolerance
}

fn rows_improve<T: Real>(ratio: T) -> bool {
    ratio < T::of(ROWS_GAIN)
}

/// The error for a stagnation.
pub(crate) fn unreachable<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
    error: T,
    tolerance: T,
) -> Error {
    if operator.has_met_singularity() {
        return Error::UndeclaredSingularity;
    }
    Error::ToleranceUnreachable { error: error.as_f64(), tolerance: tolerance.as_f64(), x: None }
}

/// Watches for a solution that does not settle toward infinity.
pub(super) struct Settling<T> {
    least_error: T,
    /// The rounds since the last that made progress.
    pub fruitless: usize,
    /// Their cost, in rounds on a small mesh.
    cost: usize,
    unknowns: usize,
    /// Each round's unknowns and its error over the tolerance.
    rounds: Vec<(usize, T)>,
}

impl<T: Real> Settling<T> {
    pub fn new() -> Self {
        Self { least_error: T::infinity(), fruitless: 0, cost: 0, unknowns: 0, rounds: Vec::new() }
    }

    /// Takes a round's `excess` of the error over the tolerance, and its `unknowns`. The pace is that since it had a quarter of those.
    pub fn is_too_slow(&mut self, excess: T, unknowns: usize) -> bool {
        let earlier = self.rounds.iter().rfind(|round| 4 * round.0 <= unknowns).copied();
        self.rounds.push((unknowns, excess));
        earlier.filter(|_| unknowns > LARGE_MESH).is_some_and(|(fewer, before)| {
            let order =
                (before / excess).ln() / (T::from_count(unknowns) / T::from_count(fewer)).ln();
            excess.ln() > order * T::of(MOST_GROWTH.ln())
        })
    }

    /// Takes a round's relative `error` and its `unknowns`, and says whether that has stayed large for too long.
    pub fn is_hopeless(&mut self, error: T, unknowns: usize) -> bool {
        let before = std::mem::replace(&mut self.unknowns, unknowns);
        if error < self.least_error * T::of(PROGRESS) {
            (self.least_error, self.fruitless, self.cost) = (error, 0, 0);
        } else {
            self.fruitless += 1;
            self.cost +=
                if creeps(before, unknowns) { (unknowns / SMALL_MESH).pow(2).max(1) } else { 1 };
        }
        self.cost > MOST_FRUITLESS && error > T::of(UNSETTLED)
    }
}

/// Whether a mesh has grown by less than half. It then follows a wave outward, and is not about to resolve it.
fn creeps(before: usize, after: usize) -> bool {
    2 * after < 3 * before
}

#[cfg(test)]
mod tests {
    use super::*;

    const ROUND: Round<f64> = Round {
        tolerance: 1.0,
        floor: None,
        measured: None,
        is_tightening: false,
        rows_ratio: 1.0,
    };

    #[test]
    fn a_floor_above_the_tolerance_is_a_stall_unless_the_rows_will_improve() {
        let stalls = |floor, rows_ratio| {
            Stagnation::new().is_reached(Round { floor: Some(floor), rows_ratio, ..ROUND })
        };
        assert!(stalls(5.0, 0.26) && !stalls(5.0, 0.24));
        assert!(!stalls(1.1, 0.26) && !stalls(0.9, 1.0));
    }

    #[test]
    fn an_error_that_stops_falling_is_a_stall_unless_the_goal_still_tightens() {
        let mut stagnation = Stagnation::new();
        let mut stalls = |error, is_tightening| {
            stagnation.is_reached(Round { measured: Some(error), is_tightening, ..ROUND })
        };
        assert!(
            !stalls(100.0, false)
                && !stalls(69.0, false)
                && !stalls(69.0, true)
                && stalls(49.0, false)
        );
    }

    #[test]
    fn a_large_mesh_that_would_have_to_grow_sixteenfold_is_too_slow() {
        let is_slow = |excess: f64, unknowns: usize| {
            let mut settling = Settling::new();
            settling.is_too_slow(16.0 * excess, unknowns / 4)
                || settling.is_too_slow(excess, unknowns)
        };
        assert!(is_slow(257.0, 8000) && !is_slow(255.0, 8000) && !is_slow(257.0, 6000));
    }

    #[test]
    fn a_large_error_that_does_not_halve_in_25_rounds_is_hopeless() {
        let rounds = |error: fn(i32) -> f64| {
            let mut settling = Settling::new();
            (0..100).find(|&k| settling.is_hopeless(error(k), 100))
        };
        assert_eq!(
            [rounds(|_| 0.02), rounds(|_| 0.005), rounds(|k| 0.97f64.powi(k))],
            [Some(25), None, None]
        );
    }
}
