use ndarray::{Array1, Array3, Axis};
use proptest::prelude::*;
use quasiquad::{Complex, Error, Partition, Real, Rule, Samples};

use crate::catalogue::grids::{FUNCTIONS, GRIDS};
use crate::support::*;

fn map(x: &[f64], f: impl Fn(f64) -> f64) -> Vec<f64> {
    x.iter().map(|&x| f(x)).collect()
}

#[test]
fn accuracy_beats_simpson_and_the_estimate_covers_it() {
    let mut overestimates = Vec::new();
    for (kind, target) in
        [("even", 0.0055), ("jittered", 0.00045), ("random", 0.0565), ("geometric", 0.165)]
    {
        let mut logs = Vec::new();
        for (_, simpson, x) in GRIDS.iter().filter(|grid| grid.0 == kind) {
            let samples = Samples::new(x).unwrap();
            for ((f, exact), simpson) in FUNCTIONS.into_iter().zip(simpson) {
                let area = samples.integrate_with_error(map(x, f)).unwrap();
                let error = largest([area.value - exact, 1e-16]);
                assert!(error <= area.error, "{kind}: {area:?}");
                logs.push((error / simpson).ln());
                overestimates.push(area.error / error);
            }
        }
        let mean = (logs.iter().sum::<f64>() / logs.len() as f64).exp();
        println!("{kind}: {mean:.2e} of Simpson's error");
        assert!(mean <= target);
    }
    overestimates.sort_by(f64::total_cmp);
    let median = overestimates[overestimates.len() / 2];
    println!("median overestimate {median:.1}");
    assert!(median < 3.45);
}

#[test]
fn even_grids_of_any_count_have_order_six_at_least() {
    fn body<T: Real>() {
        for count in 7..60 {
            let samples =
                Samples::even(T::zero(), T::from_count(count - 1).recip(), count).unwrap();
            assert_eq!(samples.lowered(), []);
            let y = samples.sites().mapv(|x| x.powi(5));
            assert_near(samples.integrate(&y).unwrap(), T::of(6.0).recip(), epsilons(16.0));
            assert_near(samples.weights().dot(&y), T::of(6.0).recip(), epsilons(16.0));
            for (&x, &sum) in samples.sites().iter().zip(&samples.cumulative(&y).unwrap()) {
                assert_near(sum, x.powi(6) / T::of(6.0), epsilons(32.0));
            }
        }
    }
    in_every_precision!(body);
}

#[test]
fn tables_that_defeat_simpson_are_right() {
    let area =
        Samples::new([0.0, 5.0, 5.1]).unwrap().integrate_with_error([2.0, 1.0, 3.0]).unwrap();
    assert!((5.1..=15.3).contains(&area.value));
    assert_matches!(&area.lowered[..], [lowered] if (lowered.from, lowered.to, lowered.order) == (0.0, 5.1, 2));
    assert_near(
        Samples::new([0.0, 1.0, 1.0, 2.0, 3.0]).unwrap().integrate([1.0; 5]).unwrap(),
        3.0,
        1e-15,
    );
    assert_eq!(Samples::new([1.0, 3.0]).unwrap().integrate([2.0, 5.0]), Ok(7.0));
}

#[test]
fn sparse_tables_are_no_worse_than_with_the_trapezoid() {
    let area =
        |x: &[f64], f: fn(f64) -> f64| Samples::new(x).unwrap().integrate(map(x, f)).unwrap();
    let decades: Vec<f64> = (0..13).map(|i| 10f64.powf(f64::from(i) / 3.0)).collect();
    assert_near(area(&decades, |x| x.powi(-2)), 0.9999, 0.32);
    let steps = [1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0, 1000.0];
    assert_near(area(&steps, f64::recip), 1000f64.ln(), 0.75);
    let hours = [0.0, 0.25, 0.5, 1.0, 2.0, 4.0, 6.0, 8.0, 12.0, 24.0, 48.0, 72.0];
    assert_near(area(&hours, |t| 10.0 * ((-0.15 * t).exp() - (-1.5 * t).exp())), 60.0, 4.0);
    let octaves: Vec<f64> = (0..11).map(|i| 2f64.powi(i)).collect();
    let sums = Samples::new(&octaves).unwrap().cumulative(map(&octaves, f64::recip)).unwrap();
    assert_near(sums[9], 512f64.ln(), 0.52);
}

#[test]
fn an_even_grid_is_the_same_however_it_is_given() {
    for count in 2..60 {
        let even = Samples::even(0.0, 1.0, count).unwrap();
        let listed = Samples::new(even.sites()).unwrap();
        assert_riemann_sum(&even.sites().to_vec(), &even);
        assert_near(
            even.spline(even.sites()).unwrap().eval(count as f64 - 1.5),
            count as f64 - 1.5,
            1e-12,
        );
        assert_near(largest(even.weights() - listed.weights()), 0.0, 1e-13);
    }
}

#[test]
fn a_long_rough_grid_has_a_riemann_sum_and_a_spline_that_agrees() {
    let x: Vec<f64> =
        (0..20_000).map(|i: i32| f64::from(i) + 0.45 * f64::from(i * i).sin()).collect();
    let (samples, y) = (Samples::new(&x).unwrap(), map(&x, |x| (x / 40.0).cos()));
    assert_riemann_sum(&x, &samples);
    for (&x, &sum) in x.iter().zip(&samples.cumulative(&y).unwrap()) {
        assert_near(sum, 40.0 * (x / 40.0).sin(), 1e-8);
    }
}

#[track_caller]
fn assert_riemann_sum(x: &[f64], samples: &Samples) {
    let (mut sum, slack) = (0.0, 1e-14 * x[x.len() - 1]);
    for (cell, weight) in x.windows(2).zip(samples.weights()) {
        sum += weight;
        assert!(cell[0] - slack <= sum && sum <= cell[1] + slack, "{sum} is not in {cell:?}");
    }
}

#[test]
fn a_repeated_site_is_a_jump_whichever_way_the_table_runs() {
    let (mut x, mut y) = ([0.0, 0.5, 1.0, 1.0, 2.0, 3.0], [0.0, 0.25, 1.0, 5.0, 4.0, 3.0]);
    let (mut sums, mut slopes) = (
        [0.0, 1.0 / 24.0, 1.0 / 3.0, 1.0 / 3.0, 29.0 / 6.0, 25.0 / 3.0],
        [0.0, 1.0, 2.0, -1.0, -1.0, -1.0],
    );
    for _ in 0..2 {
        let samples = Samples::new(x).unwrap();
        for i in 0..6 {
            assert_near(samples.cumulative(y).unwrap()[i], sums[i] - sums[0], 1e-14);
            assert_near(samples.derivative(y).unwrap()[i], slopes[i], 1e-14);
        }
        let spline = samples.spline(y).unwrap();
        assert_eq!((spline.pieces().len(), spline.eval(1.0)), (2, 5.0));
        assert_near(spline.integral_between(2.0, 0.5).unwrap(), 1.0 / 24.0 - 29.0 / 6.0, 1e-14);
        [&mut x, &mut y, &mut sums, &mut slopes].into_iter().for_each(|list| list.reverse());
    }
}

#[test]
fn the_order_is_lowered_only_around_a_gap() {
    let x: Vec<f64> = (0..200).map(|i| f64::from(if i < 100 { i } else { i + 500 })).collect();
    let samples = Samples::new(x).unwrap();
    assert!(
        !samples.lowered().is_empty()
            && samples.lowered().iter().all(|part| part.from > 80.0 && part.to < 620.0)
    );
}

#[test]
fn time_stamps_lose_nothing() {
    let x = map(GRIDS[8].2, |x| 1.7e9 + 100.0 * x);
    let near_zero = map(&x, |x| x - 1.7e9);
    let y = map(&near_zero, |x| (x / 100.0).exp());
    assert_near(
        Samples::new(x).unwrap().integrate(&y).unwrap(),
        Samples::new(near_zero).unwrap().integrate(&y).unwrap(),
        1e-12,
    );
}

#[test]
fn a_million_single_precision_samples_accumulate_exactly() {
    let y = vec![0.7f32; 1_000_001];
    let sites: Vec<f32> = (0..=1_000_000).map(|i| i as f32).collect();
    for samples in [Samples::even(0.0, 1.0, y.len()).unwrap(), Samples::new(sites).unwrap()] {
        let sums = samples.cumulative(&y).unwrap();
        assert_near(sums[1_000_000], 700_000.0, 0.0625);
        assert_near(sums[999_990], 699_993.0, 0.125);
    }
}

#[test]
fn cell_centred_data_uses_the_spline_rule() {
    let cells = Partition::new([0.0, 1.0, 2.0, 7.0, 8.0, 20.0, 21.0]).unwrap();
    let (samples, rule) =
        (Samples::cell_centered(&cells).unwrap(), Rule::quasi_interpolant(&cells));
    assert_eq!(samples.sites(), rule.nodes());
    samples
        .weights()
        .iter()
        .zip(rule.weights())
        .for_each(|(&found, &expected)| assert_near(found, expected, 1e-14));
}

#[test]
fn any_axis_of_a_complex_array_is_integrated() {
    let samples = Samples::new([4.0, 3.0, 1.5, 0.0]).unwrap();
    for axis in 0..3 {
        let values = Array3::from_shape_fn((4, 4, 4), |index| {
            let index: [usize; 3] = index.into();
            Complex::new(
                samples.sites()[index[axis]],
                (index.iter().sum::<usize>() - index[axis]) as f64,
            )
        });
        for ((i, k), total) in samples.integrate_axis(&values, Axis(axis)).unwrap().indexed_iter() {
            assert_near((total + Complex::new(8.0, 4.0 * (i + k) as f64)).norm(), 0.0, 1e-13);
        }
    }
    assert_matches!(
        samples.integrate_axis(&Array1::<f64>::zeros(4), Axis(1)),
        Err(Error::InvalidArgument { .. })
    );
}

#[test]
fn deviations_add_in_squares() {
    assert_near(
        Samples::new([0.0, 1.0, 2.0]).unwrap().uncertainty([9.0, 3.0, 0.0]).unwrap(),
        5.0,
        1e-14,
    );
}

#[cfg(feature = "equations")]
#[test]
fn a_tables_rule_solves_equations() {
    let rule = Samples::new(map(GRIDS[8].2, |x| 2.0 * x - 1.0)).unwrap().rule();
    assert_near(
        crate::solutions::love(1.0).solve_with(&rule).unwrap().eval(0.0),
        1.91903199312695,
        1e-10,
    );
}

#[test]
fn bad_tables_are_refused_with_the_index() {
    assert_matches!(Samples::new([0.0, 2.0, 1.0, 3.0]), Err(Error::OutOfOrder { index: 2, .. }));
    assert_matches!(
        Samples::new([0.0, f64::NAN]),
        Err(Error::NonFiniteEntry { what: "sites", index: 1, .. })
    );
    assert_matches!(Samples::new([1.0, 1.0]), Err(Error::InvalidRange { .. }));
    let samples = Samples::new([3.0, 1.0, 0.0]).unwrap();
    assert_matches!(
        samples.integrate([1.0, 2.0]),
        Err(Error::LengthMismatch { expected: 3, found: 2, .. })
    );
    assert_matches!(
        samples.cumulative([f64::NAN, 2.0, 0.0]),
        Err(Error::NonFiniteEntry { index: 0, .. })
    );
    assert_matches!(samples.uncertainty([1.0, -1.0, 0.0]), Err(Error::InvalidArgument { .. }));
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn no_grid_has_a_negative_weight_or_misses_a_line(x in prop_oneof![rough_knots(1..60, 1.0), rough_knots(1..60, 12.0)], offset in prop_oneof![Just(0.0), Just(4e15)]) {
        let width = x[x.len() - 1];
        let samples = Samples::new(map(&x, |x| x + offset)).unwrap();
        prop_assert!(samples.weights().iter().all(|&w| w >= 0.0));
        assert_near(samples.integrate(map(&x, |x| 1.0 + x / width)).unwrap() / width, 1.5, 1e-13);
        let y = map(&x, f64::sin);
        let whole = samples.spline(&y).unwrap().integral_between(offset, offset + width).unwrap();
        assert_near(whole, samples.integrate(&y).unwrap(), 1e-13 * width);
    }

    #[test]
    fn every_rule_is_a_riemann_sum(x in prop_oneof![rough_knots(1..60, 0.3), rough_knots(1..60, 1.0), rough_knots(1..60, 12.0)]) {
        assert_riemann_sum(&x, &Samples::new(&x).unwrap());
    }

    /// One sample moves the spline, its slope and the running integral only as the cells around it allow.
    #[test]
    fn a_sample_acts_only_nearby(x in prop_oneof![rough_knots(70..90, 0.5), rough_knots(70..90, 6.0)], at in 0..70usize) {
        let (samples, mut y) = (Samples::new(&x).unwrap(), vec![0.0; x.len()]);
        y[at] = 1.0;
        let (spline, sums, slopes) = (samples.spline(&y).unwrap(), samples.cumulative(&y).unwrap(), samples.derivative(&y).unwrap());
        for (i, cell) in x.windows(2).enumerate() {
            let height = spline.eval(cell[0].midpoint(cell[1]));
            prop_assert!(height.abs() <= 100.0, "{height}");
            if i.abs_diff(at) > 35 {
                prop_assert_eq!((height, slopes[i]), (0.0, 0.0));
                assert_near(sums[i], if i < at { 0.0 } else { samples.weights()[at] }, 1e-12 * cell[1]);
            }
        }
    }

    #[test]
    fn the_estimate_covers_kinks_and_jumps(count in 30..200usize, at in 0.1..0.9f64, power in 0..3) {
        let samples = Samples::even(0.0, 1.0 / (count - 1) as f64, count).unwrap();
        let y = samples.sites().mapv(|x| if x > at { (x - at).powi(power) } else { 0.0 });
        let area = samples.integrate_with_error(y).unwrap();
        assert_near(area.value, (1.0 - at).powi(power + 1) / f64::from(power + 1), area.error);
    }
}
