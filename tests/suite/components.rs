//! Arrays whose components each have a tolerance.

use quasiquad::{Complex, Error, Integrator, integrate};

use crate::support::assert_near;

const INF: f64 = f64::INFINITY;

#[test]
fn each_component_is_what_it_would_be_alone() {
    let parts: [fn(f64) -> f64; 5] = [
        |x| (-x).exp(),
        |x| 1e-12 / (1e-4 + (x - 0.3).powi(2)),
        |x| 1e-200 * (-(x - 300.0).powi(2)).exp(),
        |x| x.cosh().powf(-0.02),
        |_| 0.0,
    ];
    let each = Integrator::new().integrate_each(|x| parts.map(|f| f(x)), 0.0, INF).unwrap();
    for (found, f) in each.iter().zip(parts) {
        let alone = integrate(f, 0.0, INF).unwrap();
        assert_near(found.value, alone.value, alone.tolerance);
        assert_eq!((found.all_zero, found.extrapolated), (alone.all_zero, alone.extrapolated));
    }
    assert_near(each[1].value, 1e-10 * (std::f64::consts::FRAC_PI_2 + 30f64.atan()), each[1].error);
}

#[test]
fn smooth_components_share_their_evaluations() {
    let mut calls = 0;
    let waves = |x: f64| {
        calls += 1;
        Vec::from_iter((1..=50).map(|k| Complex::cis(f64::from(k) * x / 50.0)))
    };
    let each = Integrator::new().integrate_each(waves, 0.0, 1.0).unwrap();
    assert_near((each[49].value - (Complex::cis(1.0) - 1.0) / Complex::I).norm(), 0.0, 1e-14);
    assert!(calls <= 2 * each[49].evaluations);
}

#[test]
fn a_component_that_fails_loses_no_other() {
    let failure = Integrator::new()
        .integrate_each(|x: f64| [x, 1.0 / x, f64::NAN, 3.0], 0.0, 1.0)
        .unwrap_err();
    assert_matches!(failure.cause(), Error::Divergent { .. });
    let best = failure.best().unwrap();
    assert_eq!(
        Vec::from_iter(best.iter().map(|one| one.error <= one.tolerance)),
        [true, false, false, true]
    );
    assert_near(best[3].value, 3.0, 1e-14);

    let ragged = |x: f64| vec![1.0; 1 + usize::from(x > 0.9)];
    let failure = Integrator::new().integrate_each(ragged, 0.0, 1.0).unwrap_err();
    assert_matches!(failure.cause(), Error::LengthMismatch { .. });
}
