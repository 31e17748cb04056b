use proptest::prelude::*;
use quasiquad::{Error, Partition, Real, Toward, bracket};

use crate::catalogue::integrals::{self, Kind};
use crate::support::*;

fn runge(x: f64) -> f64 {
    1.0 / (1.0 + 16.0 * x * x)
}

#[test]
fn known_errors_are_reproduced_and_counterexamples_are_not_confirmed() {
    let runge_value = 4f64.atan() / 2.0;
    for (f, a, exact, cells, spline, simpson) in [
        (f64::exp as fn(f64) -> f64, 0.0, 1f64.exp_m1(), 64, 3.9996e-10, -3.5562e-11),
        (runge, -1.0, runge_value, 128, -5.4943e-10, 4.5666e-11),
        (runge, -1.0, runge_value, 16, 2.35e-6, 2.01e-6),
        (f64::sqrt, 0.0, 2.0 / 3.0, 128, 7.24e-6, 1.98e-5),
    ] {
        let pair = bracket(f, &uniform(a, 1.0, cells)).unwrap();
        assert_near((exact - pair.spline()) / spline, 1.0, 3e-3);
        assert_near((exact - pair.simpson()) / simpson, 1.0, 3e-3);
        assert_eq!(pair.is_confirmed(), spline * simpson < 0.0);
        assert_eq!(pair.lower(), pair.spline().min(pair.simpson()));
    }
}

#[test]
fn one_set_of_evaluations_serves_both_rules() {
    let mut calls = 0;
    let counted = |x: f64| {
        calls += 1;
        x.exp()
    };
    let pair =
        bracket(counted, &Partition::graded(0.0, 1.0, 20, 2.0, Toward::Start).unwrap()).unwrap();
    assert_eq!(calls, 41);
    assert!(pair.is_confirmed());
    assert_eq!(pair.blend(), None);
}

#[test]
fn the_blend_has_order_five() {
    let error =
        |n| 1f64.exp_m1() - bracket(f64::exp, &uniform(0.0, 1.0, n)).unwrap().blend().unwrap();
    assert_near((error(32) / error(64)).log2(), 5.0, 0.1);
}

#[test]
fn smooth_brackets_are_confirmed_in_every_precision() {
    fn body<T: Real>() {
        for cells in [8, 64, 1024] {
            let pair = bracket(T::exp, &uniform::<T>(0.0, 1.0, cells)).unwrap();
            let exact = T::one().exp_m1();
            assert!(
                pair.is_confirmed() && pair.lower() <= exact && exact <= pair.upper(),
                "{pair:?}"
            );
        }
    }
    in_every_precision!(body);
}

#[test]
fn confirmed_brackets_hold_the_true_value_across_the_catalogue() {
    let (mut confirmed, mut wrong) = (0, Vec::new());
    for case in integrals::all() {
        for cells in (3..=10).flat_map(|k| [1 << k, 3 << (k - 1)]).filter(|&n| n <= 1024) {
            let Ok(partition) = Partition::uniform(case.range.0, case.range.1, cells) else {
                continue;
            };
            let Ok(pair) = bracket(&case.f, &partition) else { continue };
            let holds = pair.lower() <= case.value && case.value <= pair.upper();
            if pair.is_confirmed() {
                confirmed += 1;
                wrong.extend((!holds).then_some((case.id, cells)));
            } else {
                // A value that is a millionth of its integrand takes more cells to resolve.
                let resolved = cells >= if case.value.abs() < 1e-6 { 256 } else { 64 };
                assert!(
                    !(case.kind == Kind::Smooth && resolved && holds),
                    "{} on {cells} cells",
                    case.id
                );
            }
        }
    }
    println!("{confirmed} confirmed, wrongly: {wrong:?}");
    assert!(confirmed >= 220 && wrong.is_empty(), "{confirmed} confirmed, wrongly: {wrong:?}");
}

#[test]
fn too_few_or_empty_samples_confirm_nothing() {
    assert!(!bracket(f64::exp, &uniform(0.0, 1.0, 3)).unwrap().is_confirmed());
    assert!(
        !bracket(|x: f64| (-1e9 * (x - 0.3).powi(2)).exp(), &uniform(0.0, 1.0, 16))
            .unwrap()
            .is_confirmed()
    );
    assert_matches!(
        bracket(f64::ln, &uniform(0.0, 1.0, 8)),
        Err(Error::NonFiniteValue { x: 0.0, .. })
    );
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn no_false_bracket_on_a_kink_or_a_power(at in 0.0..1.0f64, at_end: bool, power in 0.1..6.0f64, cells in 4..200usize, grading in 1..3) {
        let at = if at_end { 0.0 } else { at };
        let exact = (at.powf(power + 1.0) + (1.0 - at).powf(power + 1.0)) / (power + 1.0);
        let partition = Partition::graded(0.0, 1.0, cells, f64::from(grading), Toward::Start).unwrap();
        let pair = bracket(|x: f64| (x - at).abs().powf(power), &partition).unwrap();
        prop_assert!(!pair.is_confirmed() || (pair.lower() <= exact && exact <= pair.upper()));
    }
}
