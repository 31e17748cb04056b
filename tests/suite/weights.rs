use std::f64::consts::{E, LN_2, PI};

use quasiquad::{Error, Integrator, Toward, Weight};

use crate::support::*;

const INF: f64 = f64::INFINITY;

#[track_caller]
fn assert_right(weight: Weight, f: impl Fn(f64) -> f64, (a, b): (f64, f64), value: f64) -> usize {
    let run = |tolerance| {
        let r = Integrator::new()
            .rel_tol(tolerance)
            .weight(weight)
            .integrate(&f as &dyn Fn(f64) -> f64, a, b)
            .unwrap();
        assert_near(r.value, value, tolerance * value.abs());
        r.evaluations
    };
    run(1e-4).max(run(1e-10))
}

#[test]
fn end_weights_are_exact_far_from_the_origin() {
    for (p, q) in [(-0.5, -0.5), (-0.999, 0.3), (2.0, -0.9)] {
        let beta = libm::tgamma(p + 1.0) * libm::tgamma(q + 1.0) / libm::tgamma(p + q + 2.0);
        assert_right(Weight::Algebraic(p, q), |_| 1.0, (1e9, 1e9 + 1.0), beta);
    }
    assert_right(Weight::Algebraic(-0.5, 0.0), |x| x, (1.0, 0.0), -4.0 / 3.0);
    assert_right(Weight::AlgebraicLog(-0.9, 0.0, Toward::Start), |_| 1.0, (3.0, 4.0), -100.0);
    assert_right(Weight::AlgebraicLog(0.0, 0.0, Toward::End), |x| x, (0.0, 1.0), -0.75);
    assert_right(
        Weight::AlgebraicLog(0.0, 0.0, Toward::Both),
        |_| 1.0,
        (0.0, 1.0),
        2.0 - PI * PI / 6.0,
    );
}

#[test]
fn a_weight_does_not_lead_to_the_limits() {
    let inside = |x: f64| {
        assert!(1.0 < x && x < 2.0, "{x}");
        x - 1.0
    };
    assert_right(Weight::Algebraic(-0.5, -0.5), inside, (1.0, 2.0), PI / 2.0);
    assert_right(Weight::Algebraic(-0.9, 0.0), |x| inside(x) / inside(x), (1.0, 2.0), 10.0);
    assert_right(
        Weight::Algebraic(-0.999, 0.0),
        |x| 1.0 + inside(x),
        (1.0, 2.0),
        1000.0 + 1.0 / 1.001,
    );
    assert_right(Weight::Cauchy(-3.0), |x| (2.0 - x) / (1.0 - inside(x)), (1.0, 2.0), 1.25f64.ln());
    // A function that is itself rough at the limit is not taken for level there.
    for (power, tolerance) in
        [-0.3, -0.05, 0.05, 0.3].into_iter().flat_map(|p| [(p, 1e-3), (p, 1e-5), (p, 1e-8)])
    {
        let integrator = Integrator::new().rel_tol(tolerance).weight(Weight::Algebraic(-0.5, 0.0));
        match integrator.integrate(|x| inside(x).powf(power), 1.0, 2.0) {
            Ok(r) => assert_near(r.value * (power + 0.5), 1.0, tolerance),
            Err(failure) => assert!(power < 0.0, "{power}: {failure}"),
        }
    }
}

#[test]
fn principal_values_are_right() {
    // The QUADPACK book's example for QAWC.
    assert_right(
        Weight::Cauchy(0.0),
        |x| 1.0 / (5.0 * x.powi(3) + 6.0),
        (-1.0, 5.0),
        (125.0f64 / 631.0).ln() / 18.0,
    );
    assert_right(Weight::Cauchy(2.0), |_| 1.0, (0.0, 3.0), -LN_2);
    assert_right(Weight::Cauchy(-1.0), |_| 1.0, (0.0, 1.0), LN_2);
    assert_right(Weight::Cauchy(0.3), |x| (1.0 - x * x).sqrt(), (-1.0, 1.0), -0.3 * PI);
    assert_right(Weight::Cauchy(2.0), |x| 1.0 / (1.0 + x * x), (-INF, INF), -0.4 * PI);
    let even =
        Integrator::new().weight(Weight::Cauchy(0.0)).integrate(f64::cos, -1.0, 1.0).unwrap();
    assert!(even.value == 0.0 && !even.all_zero && even.evaluations < 100);
}

#[test]
fn waves_cost_little_at_any_frequency() {
    for w in [1e-6, 1.0, 30.0, 100.0, 1e4, 1e9] {
        let exact = (E * (w * f64::sin(w) + f64::cos(w)) - 1.0) / (1.0 + w * w);
        assert!(assert_right(Weight::Cosine(w), f64::exp, (0.0, 1.0), exact) < 500);
        assert!(
            assert_right(Weight::Sine(-w), |x| (-x).exp(), (0.0, INF), -w / (1.0 + w * w)) < 2000
        );
        assert_right(Weight::Sine(w), f64::recip, (0.0, INF), PI / 2.0);
        assert_right(Weight::Cosine(w), |x| x.powf(-0.5), (0.0, INF), (PI / 2.0 / w).sqrt());
    }
    assert_right(Weight::Cosine(3.0), |x| 1.0 / (1.0 + x * x), (-INF, INF), PI * (-3f64).exp());
    // The QUADPACK book's example for QAWO.
    assert_right(Weight::Sine(10.0 * PI), f64::ln, (0.0, 1.0), -0.128_136_848_399_167_33);
    assert_right(
        Weight::Cosine(500.0),
        |x| (1.0 - (x - 7.0).abs()).max(0.0),
        (0.0, INF),
        3500f64.cos() * (250f64.sin() / 250.0).powi(2),
    );
}

#[test]
fn bad_weights_are_refused() {
    let run = |weight, b| {
        Error::from(Integrator::new().weight(weight).integrate(|_| 1.0, 0.0, b).unwrap_err())
    };
    assert_matches!(run(Weight::Algebraic(-1.0, 0.0), 1.0), Error::InvalidArgument { .. });
    assert_matches!(run(Weight::Algebraic(0.5, 0.0), INF), Error::InvalidRange { .. });
    assert_matches!(run(Weight::Cauchy(1.0), 1.0), Error::InvalidArgument { .. });
    assert_matches!(run(Weight::Sine(f64::NAN), 1.0), Error::InvalidArgument { .. });
    assert_matches!(run(Weight::Sine(1.0), INF), Error::Divergent { .. });
}

/// The spacing of numbers changes at 1, and 3 lies where it does not.
#[test]
fn a_weight_on_a_range_of_few_numbers_is_right_or_flagged() {
    let counts = [0, 1, 2, 3, 7, 100, 1000, 100_000, 10_000_000_000];
    for (center, below, above) in [1f64, 3.0].into_iter().flat_map(|center| {
        counts.into_iter().flat_map(move |below| counts.map(|above| (center, below, above + 1)))
    }) {
        let [a, b] = [center.to_bits() - below, center.to_bits() + above].map(f64::from_bits);
        let integrator = Integrator::new().weight(Weight::Algebraic(-0.5, -0.5));
        let rising = |x: f64| {
            assert!(below + above < 3 || (a < x && x < b), "{x:?} on [{a:?}, {b:?}]");
            ((x - a) / (b - a)).powi(2)
        };
        match integrator.integrate(rising, a, b) {
            Ok(r) => assert_near(r.value, 3.0 * PI / 8.0, r.error.min(2e-8)),
            Err(failure) => {
                assert_matches!(failure.cause(), Error::ToleranceUnreachable { .. });
                assert!(below + above < 1_000_000_000, "[{a:?}, {b:?}]");
            }
        }
        assert_near(integrator.integrate(|_| 1.0, a, b).unwrap().value, PI, 5e-8);
    }
    let subnormal =
        Integrator::new().weight(Weight::Algebraic(-0.5, -0.5)).integrate(|_| 1.0, 0.0, 5e-324);
    assert_matches!(subnormal.unwrap_err().cause(), Error::InvalidRange { .. });
}
