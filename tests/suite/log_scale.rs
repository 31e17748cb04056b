use std::f64::consts::{LN_2, PI};

use quasiquad::{Error, Integrator, Real, Weight, integrate_log};

use crate::support::assert_near;

const INF: f64 = f64::INFINITY;

#[track_caller]
fn assert_right(log_f: impl Fn(f64) -> f64, a: f64, b: f64, exact: f64) {
    let r = integrate_log(&log_f as &dyn Fn(f64) -> f64, a, b).unwrap();
    assert!(r.error <= r.tolerance);
    assert_near(r.value, exact, r.tolerance);
}

#[test]
fn the_mass_may_be_at_a_limit_a_cliff_or_in_a_heavy_tail() {
    assert_right(|x| 1e9 * x, -1.0, 0.0, -1e9f64.ln());
    assert_right(|x| 1e4 * x, 0.0, 2.0, 2e4 - 1e4f64.ln());
    assert_right(|x| if x < 0.3 { 1e5 * x } else { -INF }, 0.0, 1.0, 3e4 - 1e5f64.ln());
    assert_right(|x| -2e3 - 1.01 * x.ln(), 1.0, INF, -2e3 + 100f64.ln());
    assert_right(
        |x| 900.0 - 0.5 * (x - 0.3).abs().ln(),
        0.0,
        1.0,
        900.0 + LN_2 + (0.3f64.sqrt() + 0.7f64.sqrt()).ln(),
    );
    assert_right(
        |x| if (x - 0.7).abs() < 1e-4 { -5e3 } else { -INF },
        0.0,
        1.0,
        -5e3 + 2e-4f64.ln(),
    );
    assert_right(|x| -x * x / 2.0, 1e3, INF, -5e5 - 1e3f64.ln() - 1e-6);
}

#[test]
fn a_logarithm_taken_after_underflow_is_searched_or_refused() {
    let bump = |x: f64| (-x * x).exp();
    assert_right(|x| (bump(x) + bump(x - 5e3)).ln(), -INF, INF, LN_2 + PI.sqrt().ln());
    assert_matches!(
        integrate_log(|x| bump(x).ln(), 50.0, INF).unwrap_err().cause(),
        Error::Overflow { .. }
    );
    for log_f in [|x: f64| -x.ln(), |x: f64| 1e-4 * x.powi(4) - x * x] {
        assert_matches!(
            integrate_log(log_f, 1.0, INF).unwrap_err().cause(),
            Error::Divergent { .. }
        );
    }
}

#[test]
fn every_precision_has_its_own_range() {
    fn body<T: Real>() {
        let r = integrate_log(
            |x: T| T::of(-3e2) - (x - T::of(50.0)).powi(2),
            T::neg_infinity(),
            T::infinity(),
        )
        .unwrap();
        assert_near(r.value, T::of(-3e2) + T::PI().sqrt().ln(), r.tolerance);
    }
    in_every_precision!(body);
}

#[test]
fn failures_name_their_cause() {
    let cause = |integrator: Integrator, log_f: fn(f64) -> f64, a, b| {
        Error::from(integrator.integrate_log(log_f, a, b).unwrap_err())
    };
    assert_matches!(cause(Integrator::new(), |x| x, 0.0, INF), Error::Divergent { .. });
    assert_matches!(cause(Integrator::new(), |x| -x.ln(), 0.0, 1.0), Error::Divergent { .. });
    assert_matches!(cause(Integrator::new(), f64::ln, -1.0, 1.0), Error::NonFiniteValue { .. });
    assert_matches!(cause(Integrator::new(), |x| x, 1.0, 0.0), Error::InvalidRange { .. });
    assert_matches!(
        cause(Integrator::new().weight(Weight::Sine(1.0)), |x| x, 0.0, 1.0),
        Error::Unsupported { .. }
    );
    assert_matches!(
        cause(Integrator::new().max_evaluations(50), |x| x, 0.0, 1.0),
        Error::BudgetExhausted { limit: 50, .. }
    );
    assert_matches!(
        cause(Integrator::new().rel_tol(1e-12), |x| x - 1e9, 0.0, 1.0),
        Error::ToleranceUnreachable { .. }
    );
    assert_eq!(integrate_log(|x: f64| x, 1.0, 1.0).unwrap().value, -INF);
    assert!(integrate_log(|_| -INF, 0.0, 1.0).is_ok_and(|r| r.all_zero && r.value == -INF));
}
