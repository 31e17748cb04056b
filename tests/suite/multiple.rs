//! Double and triple integrals.

use std::f64::consts::{E, LN_2, PI};
use std::sync::atomic::{AtomicUsize, Ordering};

use quasiquad::ndarray::array;
use quasiquad::{Complex, Error, Integrator, Real, Region, Weight, integrate_over};

use crate::catalogue::families::Random;
use crate::regions::{attempt, failure, plane, right, square};
use crate::support::{assert_near, epsilons};

const INF: f64 = f64::INFINITY;

#[test]
fn limits_may_vary_and_be_reversed_or_equal() {
    let chord = |square: f64| (-square.sqrt(), square.sqrt());
    let ball = Region::new([(-1.0, 1.0)])
        .nest(|[x]| chord(1.0 - x * x))
        .nest(|[x, y]| chord(1.0 - x * x - y * y));
    right(&|[x, y, z]| x * x + y * y + z * z, &ball, 1e-10, 0.8 * PI);
    right(&|[x, y]| x * y, &Region::new([(1.0, 0.0)]).nest(|[x]| (x, 0.0)), 1e-12, 0.125);
    right(&|[_, y]| y * y, &Region::new([(-1.0, 2.0)]).nest(|[x]| (0.0, x)), 1e-12, 1.25);
    right(
        &|_| 1.0,
        &Region::new([(0.0, 2.0f64)]).nest(|[x]| (0.0, (1.0 - x).max(0.0))),
        1e-12,
        0.5,
    );
    let empty = attempt(&|_| f64::NAN, &Region::new([(1.0, 1.0), (0.0, 1.0)]), 1e-8).unwrap();
    assert_eq!((empty.value, empty.evaluations, empty.all_zero), (0.0, 0, false));
}

#[test]
fn a_box_may_have_one_variable_or_four() {
    right(&|[x]| x.ln(), &Region::new([(0.0, 1.0)]), 1e-10, -1.0);
    right(
        &|x: [f64; 4]| x.iter().sum::<f64>().exp(),
        &Region::new([(0.0, 1.0); 4]),
        1e-10,
        (E - 1.0).powi(4),
    );
}

#[test]
fn values_may_be_complex_or_arrays() {
    let wave =
        integrate_over(|[x, y]: [f64; 2]| Complex::cis(x + y) * (-x * x - y * y).exp(), &plane())
            .unwrap();
    assert_near((wave.value - PI * (-0.5f64).exp()).norm(), 0.0, wave.error);
    let disc = |[x, y]: [f64; 2]| f64::from((x - 0.4).hypot(y - 0.6) < 0.25);
    let moments =
        integrate_over(|p: [f64; 2]| array![1.0, p[0], p[1]] * disc(p), &square()).unwrap();
    for (found, expected) in moments.value.iter().zip([1.0, 0.4, 0.6]) {
        assert_near(*found, expected * PI / 16.0, moments.error);
    }
    let ragged = integrate_over(|[x, _]: [f64; 2]| vec![1.0; 1 + usize::from(x > 0.9)], &square());
    assert_matches!(ragged.unwrap_err().cause(), Error::LengthMismatch { .. });
}

#[test]
fn every_precision_reaches_near_its_own_limit() {
    fn body<T: Real>() {
        let (zero, one, tolerance) = (T::zero(), T::one(), epsilons::<T>(2000.0));
        type Formula<T> = fn([T; 2]) -> T;
        let cases: [(Formula<T>, T); 3] = [
            (|[x, y]| (x + y).exp(), one.exp_m1().powi(2)),
            (|[x, y]| (x - y).abs(), one / T::of(3.0)),
            (|[x, y]| (x + y).recip(), T::LN_2() * T::of(2.0)),
        ];
        for (f, value) in cases {
            let r = Integrator::new()
                .rel_tol(tolerance)
                .integrate_over(f, &Region::new([(zero, one); 2]))
                .unwrap();
            assert!((r.value - value).abs() <= tolerance * value);
        }
    }
    in_every_precision!(body);
}

#[test]
fn sections_may_cancel_or_be_zero() {
    let centered = Region::new([(-1.0, 1.0); 2]);
    for f in [
        (|[x, y]| x * x * y) as fn([f64; 2]) -> f64,
        |[x, y]| x * (y - 0.3).abs(),
        |[x, y]| y.sin() / x.abs().sqrt(),
    ] {
        let r = integrate_over(f, &centered).unwrap();
        assert!(r.value.abs() <= r.error && r.error < 1e-13 && !r.all_zero);
        assert_matches!(failure(&f, &centered).cause(), Error::ToleranceUnreachable { .. });
    }
    right(&|[x, y]| x * (y - 0.3).abs().sqrt() + 1e-5, &centered, 1e-6, 4e-5);
    let absolute = Integrator::new()
        .abs_tol(1e-9)
        .integrate_over(|[x, y]: [f64; 2]| (x - y).abs().ln() + 1.5, &square())
        .unwrap();
    assert!(absolute.value.abs() <= absolute.error && absolute.error <= 1e-9);
}

#[test]
fn a_section_that_weighs_nothing_need_not_be_resolved() {
    let strip = Region::new([(-INF, INF), (0.0, 1.0)]);
    right(&|[x, y]| (x * y).cos() / (1.0 + x * x).powi(2), &strip, 1e-8, PI - 1.5 * PI / E);
    right(&|[x, y]| 1.0 / (1.0 - x * y), &square(), 1e-11, PI * PI / 6.0);
}

/// The potential of a disc at 0.37 from its centre is 4E(0.37²), here from SciPy's `ellipe`.
#[test]
fn a_distance_that_does_not_cancel_gives_a_potential() {
    let f = |[r, angle]: [f64; 2]| {
        r / ((r - 0.37).powi(2) + 1.48 * r * (angle / 2.0).sin().powi(2)).sqrt()
    };
    let r = attempt(&f, &Region::new([(0.0, 1.0), (0.0, PI)]), 1e-8).unwrap();
    assert_near(2.0 * r.value, 6.0622827496454335, 2.0 * r.error);
}

#[test]
fn formulas_may_overflow_in_either_variable() {
    let (quadrant, beta) = (Region::new([(0.0, INF); 2]), |x: f64| x.powi(50) / (1.0 + x).powi(52));
    right(&|[x, y]| beta(x) * (-y).exp(), &quadrant, 1e-8, 1.0 / 51.0);
    right(&|[x, y]| beta(y) * (-x).exp(), &quadrant, 1e-8, 1.0 / 51.0);
}

#[test]
fn one_search_finds_a_far_bump_or_says_that_there_was_none() {
    right(&|[x, y]| (-(x - 1500.0).powi(2) - (y + 1300.0).powi(2)).exp(), &plane(), 1e-8, PI);
    right(
        &|[x, y]| 1.0 + f64::from((x - 0.32).hypot(y - 0.61) < 0.02),
        &square(),
        1e-8,
        1.0 + 4e-4 * PI,
    );
    let nothing = attempt(&|_| 0.0, &plane(), 1e-8).unwrap();
    assert!(nothing.all_zero && nothing.evaluations < (1 << 20) + 20_000);
}

#[test]
fn after_one_jump_every_piece_of_a_hundredth_is_found() {
    let mut random = Random(7);
    for _ in 0..10 {
        let (a, b) = (random.between(0.55, 0.95), random.between(0.05, 0.95));
        let pieces = |[x, y]: [f64; 2]| {
            f64::from(x + 0.2 * y < 0.5 || (x - a).abs().max((y - b).abs()) < 0.005)
        };
        right(&pieces, &square(), 1e-6, 0.4001);
    }
}

#[test]
fn break_points_reveal_a_needle_and_are_never_sampled() {
    let needle = |[x, y]: [f64; 2]| {
        assert!(x != 0.3 && y != 0.7);
        x + 1e10 * (-1e10 * ((x - 0.3).powi(2) + (y - 0.7).powi(2))).exp()
    };
    right(&needle, &square().break_points(0, [0.3]).break_points(1, [0.7]), 1e-7, 0.5 + PI);
    let by_integrator = Integrator::new()
        .break_points([0.3])
        .integrate_over(needle, &square().break_points(1, [0.7]));
    assert_near(by_integrator.unwrap().value, 0.5 + PI, 1e-7);
}

#[test]
fn a_failure_says_where_in_all_variables() {
    let diverges = failure(&|[x, y]| (y - 0.25).abs().powf(-2.0 * x), &square());
    assert_matches!(
        (diverges.cause(), diverges.point()),
        (Error::Divergent { x: 0.5..1.0, .. }, [0.5..1.0, 0.25])
    );
    assert!(diverges.to_string().ends_with(", 0.25)"));
    let undefined = failure(&|[x, y]| (x - y).sqrt(), &square());
    assert!(
        matches!(undefined.cause(), Error::NonFiniteValue { .. })
            && undefined.point()[0] < undefined.point()[1]
    );
    let outer = failure(&|[x, _]| x.recip(), &square());
    assert_matches!((outer.cause(), outer.point()), (Error::Divergent { x: 0.0, .. }, []));
    let limit =
        failure(&|_| 1.0, &Region::new([(0.0, 2.0)]).nest(|[x]: [f64; 1]| (0.0, (1.0 - x).sqrt())));
    assert_matches!(
        limit.cause(),
        Error::NonFiniteValue { what: "an inner limit", x: 1.0..2.0, .. }
    );
    assert_matches!(
        failure(&|[x, y]| 1.0 / (1.0 + x * x + y * y), &plane()).cause(),
        Error::Divergent { .. }
    );
}

#[test]
fn the_budget_is_for_the_whole_and_every_call_is_counted() {
    for limit in [0, 1, 600, 5000, 50_000, usize::MAX] {
        let calls = AtomicUsize::new(0);
        let f = |[x, y]: [f64; 2]| {
            calls.fetch_add(1, Ordering::Relaxed);
            (x - y).abs().ln()
        };
        let outcome = Integrator::new().max_evaluations(limit).integrate_over(f, &square());
        let calls = calls.into_inner();
        match outcome {
            Ok(r) => assert!(limit == usize::MAX && r.evaluations == calls),
            Err(failure) => {
                assert_matches!(failure.cause(), Error::BudgetExhausted { .. });
                assert!(
                    calls <= limit && failure.best().is_none_or(|best| best.evaluations == calls)
                );
                assert!(limit < 50_000 || (failure.best().unwrap().value + 1.5).abs() < 1e-3);
            }
        }
    }
}

#[test]
fn bad_input_is_refused_before_any_call() {
    let cause = |integrator: Integrator, region: Region<'_, 2>| {
        Error::from(
            integrator.integrate_over(|_| -> f64 { panic!("called") }, &region).unwrap_err(),
        )
    };
    assert_matches!(
        cause(Integrator::new(), Region::new([(0.0, 1.0), (0.0, f64::NAN)])),
        Error::InvalidRange { .. }
    );
    assert_matches!(
        cause(Integrator::new(), square().break_points(2, [0.5])),
        Error::InvalidArgument { .. }
    );
    assert_matches!(
        cause(Integrator::new(), square().break_points(1, [1.5])),
        Error::OutsideRange { .. }
    );
    assert_matches!(
        cause(Integrator::new().rel_tol(-1.0), square()),
        Error::InvalidArgument { .. }
    );
    assert_matches!(
        cause(Integrator::new().weight(Weight::Sine(1.0)), square()),
        Error::Unsupported { .. }
    );
}

#[test]
fn a_costly_integral_uses_the_threads_and_keeps_its_bits() {
    let run = |threads: usize| {
        let (pool, elsewhere) = (
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap(),
            AtomicUsize::new(0),
        );
        let results = pool.install(|| {
            let caller = rayon::current_thread_index();
            let ball = |[x, y, z]: [f64; 3]| {
                if rayon::current_thread_index() != caller {
                    elsewhere.store(1, Ordering::Relaxed);
                }
                f64::from(x * x + y * y + z * z < 1.0)
            };
            let short = Integrator::new()
                .max_evaluations(30_000)
                .integrate_over(|[x, y]: [f64; 2]| (x - y).abs().ln(), &square());
            (
                attempt(&ball, &Region::new([(-1.0, 1.0); 3]), 1e-6).unwrap(),
                attempt(&|[x, y]| 1.0 / (x + y), &square(), 1e-10).unwrap(),
                short,
            )
        });
        assert_eq!(elsewhere.into_inner(), usize::from(threads > 1));
        results
    };
    let one = run(1);
    assert_near(one.1.value, 2.0 * LN_2, one.1.error);
    assert_eq!([run(2), run(8)], [one.clone(), one]);
}
