use quasiquad::{Comparison, Error, Method};

use crate::support::*;

#[test]
fn equal_cost_errors_stand_as_23_to_minus_32() {
    let table = Comparison::new()
        .sizes([64, 128])
        .exact(1f64.exp_m1())
        .integral(f64::exp, 0.0, 1.0)
        .unwrap();
    let [spline, simpson, blend] =
        [Method::Spline, Method::Simpson, Method::Blend].map(|m| table.row(m, 128).unwrap());
    assert_eq!((spline.evaluations, simpson.evaluations, blend.evaluations), (130, 129, 129));
    assert_near(spline.signed_error / simpson.signed_error, -23.0 / 32.0, 0.01);
    assert_near(spline.order.unwrap(), 4.0, 0.05);
    assert_near(blend.order.unwrap(), 5.0, 0.1);
    assert_eq!(table.opposite_signs(128), Some(true));
    assert!(table.to_string().contains("opposite"));
}

#[test]
fn a_computed_reference_gives_the_same_errors() {
    let study = Comparison::new().sizes([16, 32]);
    let computed = study.integral(f64::sqrt, 0.0, 1.0).unwrap();
    let known = study.exact(2.0 / 3.0).integral(f64::sqrt, 0.0, 1.0).unwrap();
    for (computed, known) in computed.rows().iter().zip(known.rows()) {
        assert_near(computed.signed_error / known.signed_error, 1.0, 0.05);
    }
    assert_eq!(computed.opposite_signs(32), Some(false));
}

#[test]
fn errors_at_rounding_level_get_no_sign_or_order() {
    let table = Comparison::new().integral(|x: f64| x * x, 0.0, 1.0).unwrap();
    assert!(table.rows().iter().all(|row| !row.significant && row.order.is_none()));
    assert_eq!(table.opposite_signs(64), None);
}

#[cfg(feature = "equations")]
#[test]
fn equations_are_compared_too() {
    let table =
        Comparison::new().sizes([32, 64]).equation(&crate::solutions::love(1.0), 0.0).unwrap();
    assert_near(table.row(Method::Spline, 64).unwrap().signed_error, 6.147e-9, 1e-12);
    assert_eq!(table.opposite_signs(64), Some(true));
}

#[test]
fn bad_studies_are_refused() {
    let run = |study: Comparison| study.integral(f64::exp, 0.0, 1.0);
    assert_matches!(run(Comparison::new().sizes([])), Err(Error::TooFew { .. }));
    assert_matches!(run(Comparison::new().sizes([8, 8])), Err(Error::OutOfOrder { index: 1, .. }));
    assert_matches!(
        run(Comparison::new().methods([Method::Gauss(0)])),
        Err(Error::InvalidArgument { .. })
    );
}
