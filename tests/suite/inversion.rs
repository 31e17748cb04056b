//! Noisy tables of the first kind.

use std::f64::consts::TAU;
use std::sync::atomic::{AtomicUsize, Ordering};

use num_complex::Complex64;
use quasiquad::{Error, Inversion, Real, Warning, invert};

use crate::catalogue::families::Random;
use crate::catalogue::inversions;
use crate::support::{assert_near, largest};
use crate::trials::tables::{posed, score};

fn even(count: u32) -> Vec<f64> {
    (1..=count).map(|i| f64::from(i) / f64::from(count)).collect()
}

fn noisy(sites: &[f64], clean: impl Fn(f64) -> f64, deviation: f64, seed: u64) -> Vec<f64> {
    let mut random = Random(seed);
    sites.iter().map(|&x| clean(x) + deviation * random.normal()).collect()
}

/// With an area of 1.
fn bell(distance: f64, width: f64) -> f64 {
    (-0.5 * (distance / width).powi(2)).exp() / (width * TAU.sqrt())
}

fn slit(sites: &[f64], width: f64) -> Inversion<'static> {
    Inversion::new(move |x: f64, t: f64| bell(x - t, width), sites, 0.0, 1.0)
}

/// What a slit 0.03 wide makes of `bell(t - 0.5, 0.04)`.
fn blurred(x: f64) -> f64 {
    bell(x - 0.5, 0.05)
}

#[test]
fn the_catalogue_is_nearly_as_good_as_the_best_of_tikhonov() {
    let (mut ratios, mut shares) = (Vec::new(), Vec::new());
    for case in inversions::all() {
        let u = posed(&case).estimate(&case.y).unwrap();
        let (error, held) = score(&u, case.exact, 101);
        assert!(u.warnings().is_empty() && (u.noise() / case.noise - 1.0).abs() < 0.2, "{u:?}");
        ratios.push(error / case.tikhonov_error);
        shares.push(held);
    }
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / 30.0).exp();
    let (worst, held) = (largest(ratios), shares.iter().sum::<f64>() / 30.0);
    let least = shares.into_iter().fold(1.0, f64::min);
    println!(
        "inversions: {mean:.2} times Tikhonov's error, {worst:.2} at worst; {held:.3} held, {least:.2} at least"
    );
    assert!(mean < 1.45 && worst < 4.35 && held > 0.985 && least > 0.9);
}

#[test]
fn nonnegativity_lowers_the_error_of_every_decay() {
    let mut logarithms = 0.0;
    for case in inversions::all().iter().filter(|case| case.name == "relaxation") {
        let [free, held] =
            [posed(case), posed(case).nonnegative()].map(|own| own.estimate(&case.y).unwrap());
        let ratio = score(&held, case.exact, 101).0 / score(&free, case.exact, 101).0;
        assert!(
            ratio < 1.0
                && held.spline().coefficients().iter().all(|&c| c >= 0.0)
                && held.band(2.0).0 == 0.0
        );
        logarithms += ratio.ln();
    }
    println!("nonnegative decays: {:.2} of the error", (logarithms / 6.0).exp());
    assert!((logarithms / 6.0).exp() < 0.85);
}

#[test]
fn twenty_sharp_lines_in_2000_samples_are_resolved() {
    let places =
        Vec::from_iter((0..20).map(f64::from).map(|k| (k + 0.5) / 20.0 + 0.015 * (7.0 * k).sin()));
    let lines = |t: f64, width: f64| places.iter().map(|place| bell(t - place, width)).sum::<f64>();
    let sites = even(2000);
    let u = slit(&sites, 0.003)
        .estimate(noisy(&sites, |x| lines(x, 0.002_f64.hypot(0.003)), 0.3, 1))
        .unwrap();
    let (error, held) = score(&u, |t| lines(t, 0.002), 2001);
    println!("20 lines: error {error:.3}, {held:.3} held");
    assert!(error < 0.1 && held > 0.95 && u.warnings().is_empty());
    for place in places {
        let area = u.integral_between(place - 0.01, place + 0.01).unwrap();
        assert!(
            (area.value - 1.0).abs() < 3.0 * area.deviation && area.deviation < 0.05,
            "{area:?}"
        );
    }
}

#[test]
fn the_band_widens_in_a_gap_and_beyond_the_last_site() {
    let sites =
        Vec::from_iter(even(200).into_iter().filter(|&x| x < 0.3 || (0.55..0.8).contains(&x)));
    let wave = |x: f64| (20.0 * x).cos();
    let kernel = |x: f64, t: f64| bell(x - t, 0.01);
    let u =
        invert(kernel, &sites, noisy(&sites, |x| wave(x) * (-0.02_f64).exp(), 0.02, 2), -0.1, 1.0)
            .unwrap();
    assert!(
        u.deviation(0.42) > 10.0 * u.deviation(0.15) && u.deviation(1.0) > 30.0 * u.deviation(0.15)
    );
    assert!(score(&u, wave, 101).1 > 0.9 && u.deviation(1.1).is_nan() && u.band(-1.0).0.is_nan());
}

#[test]
fn a_flat_table_vouches_for_nothing_in_its_gap_and_much_noise_still_leaves_the_integral() {
    let sites = Vec::from_iter(
        even(200).into_iter().filter(|&x| (x - 0.5).abs() > 0.12 && (x - 0.5).abs() < 0.46),
    );
    let u = slit(&sites, 0.01).estimate(noisy(&sites, |_| 1.0, 0.01, 9)).unwrap();
    assert!(u.band(0.5).1 > 2.0 && u.band(0.25).1 < 1.02 && u.integral().deviation > 0.1);
    let sites = even(100);
    let mean = |x: f64, t: f64| 1.0 + (TAU * (x - t)).cos();
    assert!(
        invert(mean, &sites, noisy(&sites, |_| 1.0, 0.3, 9), 0.0, 1.0)
            .unwrap()
            .integral()
            .deviation
            < 0.04
    );
}

#[test]
fn the_noise_that_a_constraint_keeps_is_within_the_deviation_of_the_integral() {
    let sites = even(400);
    let values = noisy(&sites, |x| bell(x - 0.5, 0.01), 0.4, 10);
    let u = slit(&sites, 0.007).nonnegative().estimate(values).unwrap();
    assert!(
        (u.integral().value - 1.0).abs() < 2.0 * u.integral().deviation && u.warnings().is_empty()
    );
}

#[test]
fn integrals_scatter_by_about_their_deviation() {
    let sites = even(100);
    let (inversion, mut squares) = (slit(&sites, 0.03), [0.0; 3]);
    for seed in 0..40 {
        let u = inversion.estimate(noisy(&sites, blurred, 0.1, seed)).unwrap();
        let found =
            [Ok(u.integral()), u.integral_between(0.5, 0.2), u.weighted_integral(|t| t * t)];
        for ((sum, found), exact) in squares.iter_mut().zip(found).zip([1.0, -0.5, 0.2516]) {
            let found = found.unwrap();
            *sum += ((found.value - exact) / found.deviation).powi(2) / 40.0;
        }
    }
    assert!(squares.iter().all(|square| (0.3..1.6).contains(square)), "{squares:?}");
}

#[test]
fn a_second_table_does_not_call_the_kernel_and_the_order_of_sites_does_not_matter() {
    let (mut sites, calls) = (even(100), AtomicUsize::new(0));
    let kernel = |x: f64, t: f64| {
        calls.fetch_add(1, Ordering::Relaxed);
        bell(x - t, 0.03)
    };
    let (inversion, mut values) =
        (Inversion::new(kernel, &sites, 0.0, 1.0), noisy(&sites, blurred, 0.1, 3));
    let (u, before) = (inversion.estimate(&values).unwrap(), calls.load(Ordering::Relaxed));
    inversion.clone().noise(0.1).estimate(noisy(&sites, blurred, 0.1, 4)).unwrap();
    assert_eq!(calls.load(Ordering::Relaxed), before);

    sites.rotate_left(37);
    values.rotate_left(37);
    let turned = slit(&sites, 0.03).estimate(&values).unwrap();
    assert!(turned.eval(0.4) == u.eval(0.4) && turned.fitted()[0] == u.fitted()[37]);
    assert_eq!(turned.residuals()[5], values[5] - turned.fitted()[5]);
}

#[test]
fn the_smoothing_and_the_noise_can_be_given() {
    let sites = even(100);
    let (inversion, mut values) = (slit(&sites, 0.03), noisy(&sites, blurred, 0.1, 5));
    for count in [2.0, 7.5, 25.0] {
        let u = inversion.clone().parameters(count).estimate(&values).unwrap();
        assert_near(u.parameters(), count, 0.01 * count);
        assert_eq!(u.warnings().is_empty(), count == 25.0);
    }
    assert_near(inversion.clone().noise(0.1).estimate(&values).unwrap().noise(), 0.1, 1e-15);

    let mut deviations = vec![0.1; 100];
    (values[50], deviations[50]) = (1e3, 1e3);
    let u = inversion.noise_per_sample(deviations).estimate(&values).unwrap();
    assert!(score(&u, |t| bell(t - 0.5, 0.04), 101).0 < 0.06 && u.warnings().is_empty());
}

#[test]
fn each_misfit_has_its_warning() {
    let sites = even(200);
    let (inversion, values) = (slit(&sites, 0.03), noisy(&sites, blurred, 0.1, 6));
    let warnings =
        |own: Inversion<'_>, values: &[f64]| own.estimate(values).unwrap().warnings().to_vec();
    assert_matches!(&warnings(slit(&sites, 0.2), &values)[..], [Warning::Pattern { .. }, ..]);
    let dip = Vec::from_iter(values.iter().map(|y| 4.0 - y));
    assert_matches!(&warnings(inversion.clone().nonnegative(), &dip)[..], [Warning::Pattern { from, to, .. }, ..] if *from < 0.55 && *to > 0.45);
    assert_matches!(
        &warnings(slit(&sites, 0.08).noise(0.1).nonnegative(), &values)[..],
        [_, Warning::ExcessNoise { .. }, ..]
    );
    let exact = Vec::from_iter(sites.iter().map(|&x| blurred(x)));
    assert_matches!(&warnings(inversion.clone(), &exact)[..], [Warning::TooExact { .. }]);
    let hum = Vec::from_iter(values.iter().zip(&sites).map(|(y, x)| y + 0.15 * (314.0 * x).sin()));
    assert_matches!(&warnings(inversion.clone(), &hum)[..], [Warning::Pattern { .. }]);
    let mut spoiled = values.clone();
    spoiled[20] += 1.5;
    assert_matches!(
        &warnings(inversion.clone(), &spoiled)[..],
        [Warning::Outlier { index: 20, .. }]
    );
    (0..40).for_each(|i| spoiled[i] = 6.0 * values[i]);
    assert_matches!(&warnings(inversion, &spoiled)[..], [Warning::UnevenNoise { .. }, ..]);
}

#[test]
fn detail_that_needs_cells_too_narrow_for_their_place_is_unresolved() {
    let sites = Vec::from_iter(even(400).iter().map(|x| 1e11 + x));
    let values = noisy(&sites, |x| (100.0 * (x - 1e11)).sin(), 1e-3, 12);
    let u = Inversion::volterra(|_, _| 1.0, &sites, 1e11, 1e11 + 1.0).estimate(values).unwrap();
    assert_matches!(u.warnings(), [.., Warning::Unresolved { cells: 64 | 128, .. }]);
}

#[test]
fn bad_input_has_a_typed_error() {
    let (sites, values) = (even(9), [1.0; 9]);
    let cause = |inversion: Inversion<'_>| inversion.estimate(values).unwrap_err();
    let (plain, mut holed) = (slit(&sites, 0.1), values);
    holed[4] = f64::NAN;
    assert_matches!(plain.estimate(holed), Err(Error::NonFiniteEntry { index: 4, .. }));
    assert_matches!(cause(slit(&holed, 0.1)), Error::NonFiniteEntry { index: 4, .. });
    assert_matches!(
        slit(&sites[..4], 0.1).estimate(&values[..4]),
        Err(Error::TooFew { needed: 5, .. })
    );
    assert_matches!(cause(slit(&sites[..8], 0.1)), Error::LengthMismatch { .. });
    assert_matches!(cause(Inversion::new(|_, _| 0.0, &sites, 0.0, 1.0)), Error::ZeroKernel { .. });
    assert_matches!(
        cause(Inversion::volterra(|_, _| 1.0, &sites, 2.0, 3.0)),
        Error::ZeroKernel { .. }
    );
    assert_matches!(cause(Inversion::upper(|_, t: f64| (0.7 - t).sqrt(), &sites, 0.0, 1.0)), Error::NonFiniteKernel { t, .. } if t >= 0.7);
    for b in [0.0, -1.0, f64::INFINITY, f64::NAN] {
        assert_matches!(
            cause(Inversion::new(|_, _| 1.0, &sites, 0.0, b)),
            Error::InvalidRange { .. }
        );
    }
    for bad in [0.0, -1.0] {
        holed[4] = bad;
        for own in [
            plain.clone().noise(bad),
            plain.clone().noise_per_sample(holed),
            plain.clone().parameters(bad),
        ] {
            assert_matches!(cause(own), Error::InvalidArgument { .. });
        }
    }
    let flat = Inversion::new(|_, _| 1.0, &sites, 0.0, 1.0);
    assert_matches!(cause(flat.parameters(5.0)), Error::InvalidArgument { .. });
}

#[test]
fn an_impedance_gives_its_relaxation_times() {
    // A box of times from 1/e to e, in their logarithm.
    let omega = Vec::from_iter(even(60).iter().map(|share| 10f64.powf(6.0 * share - 3.0)));
    let primitive = |w: f64, t: f64| t - Complex64::new(1.0, w * t.exp()).ln();
    let mut random = Random(7);
    let measured = |&w: &f64| {
        primitive(w, 1.0) - primitive(w, -1.0)
            + Complex64::new(random.normal(), random.normal()) * 1e-3
    };
    let values = Vec::from_iter(omega.iter().map(measured));
    let u =
        invert(|w: f64, t: f64| Complex64::new(1.0, w * t.exp()).inv(), &omega, &values, -4.0, 4.0)
            .unwrap();
    assert!(
        (u.integral().value - 2.0).abs() < 2e-3
            && (u.eval(0.0) - 1.0).abs() < 0.2
            && u.eval(3.0).abs() < 0.1
    );
    assert!(
        (u.noise() / 1e-3 - 1.0).abs() < 0.2 && u.residuals().iter().all(|left| left.norm() < 4e-3)
    );
}

#[test]
fn every_precision_and_any_unit_differentiate_a_table() {
    fn body<T: Real>() {
        let sites = even(20);
        for unit in [1.0, 1e-15] {
            let of = |numbers: &[f64]| Vec::from_iter(numbers.iter().map(|&own| T::of(own * unit)));
            let running = Inversion::volterra(|_, _| T::one(), of(&sites), T::zero(), T::of(unit));
            let u = running.estimate(of(&noisy(&sites, f64::exp_m1, 1e-3, 8))).unwrap();
            assert_near(u.eval(T::of(0.5 * unit)).as_f64(), 0.5_f64.exp(), 0.01);
        }
    }
    in_every_precision!(body);
}
