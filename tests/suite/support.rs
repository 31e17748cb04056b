use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use quasiquad::{Partition, Real};

/// Runs a generic test body in each precision.
macro_rules! in_every_precision {
    ($body:ident) => {
        $body::<f32>();
        $body::<f64>();
        #[cfg(all(target_arch = "x86_64", target_os = "linux", target_env = "gnu"))]
        $body::<f128::f128>();
    };
}

macro_rules! assert_matches {
    ($value:expr, $($pattern:tt)+) => {
        match $value {
            $($pattern)+ => {}
            other => panic!("expected {}, got {other:?}", stringify!($($pattern)+)),
        }
    };
}

#[track_caller]
pub fn assert_near<T: Real>(found: T, expected: T, tolerance: T) {
    let error = (found - expected).abs();
    assert!(
        !error.is_nan() && error <= tolerance,
        "{found:?} is {error:?} from {expected:?}, over {tolerance:?}"
    );
}

pub fn epsilons<T: Real>(count: f64) -> T {
    T::of(count) * T::epsilon()
}

pub fn uniform<T: Real>(a: f64, b: f64, cells: usize) -> Partition<T> {
    Partition::uniform(T::of(a), T::of(b), cells).unwrap()
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2004), failure_persistence: None, ..Config::default() }
}

/// Knots from 0 whose widths are whole numbers from 1 to 10^`decades`, so that shifts are exact.
pub fn rough_knots(cells: std::ops::Range<usize>, decades: f64) -> impl Strategy<Value = Vec<f64>> {
    let exponent = prop_oneof![0.0..decades, Just(0.0), Just(decades)];
    prop::collection::vec(exponent, cells).prop_map(|exponents| {
        let mut knots = vec![0.0];
        exponents.iter().for_each(|&e| knots.push(knots[knots.len() - 1] + 10f64.powf(e).round()));
        knots
    })
}

/// The largest size. Unlike `f64::max`, it does not pass over a NaN.
#[track_caller]
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |max, value| {
        assert!(!value.is_nan(), "a value is NaN");
        value.abs().max(max)
    })
}
