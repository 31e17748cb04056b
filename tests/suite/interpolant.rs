use proptest::prelude::*;
use quasiquad::{Error, Interpolant, Interpolation, Real};

use crate::catalogue::grids::{FUNCTIONS, GRIDS};
use crate::catalogue::tables::{Table, tables};
use crate::support::*;

const ALL: [Interpolation; 4] = [
    Interpolation::Auto,
    Interpolation::Trapezoid,
    Interpolation::LogTrapezoid,
    Interpolation::Hold,
];

fn through(x: &[f64], f: impl Fn(f64) -> f64) -> Interpolant {
    Interpolant::new(x, x.iter().map(|&x| f(x)).collect::<Vec<_>>()).unwrap()
}

fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}

fn root_mean_square(values: &[f64]) -> f64 {
    (values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64).sqrt()
}

#[test]
fn no_family_is_much_worse_than_the_better_of_the_trapezoid_and_pchip() {
    for family in tables().chunk_by(|a, b| a.family == b.family) {
        let relative = |error: &dyn Fn(&Table) -> f64| -> Vec<f64> {
            family.iter().map(|table| largest([error(table) / table.value, 1e-16])).collect()
        };
        let ours = relative(&|table| {
            Interpolant::new(&table.x, &table.y).unwrap().integral().value - table.value
        });
        let peers =
            [relative(&|table| table.trapezoid_error), relative(&|table| table.pchip_error)];
        let [typical, squared] = [geometric_mean, root_mean_square]
            .map(|mean| mean(&ours) / mean(&peers[0]).min(mean(&peers[1])));
        let name = family[0].family;
        println!("{name}: geometric mean {typical:.2e}, root mean square {squared:.2e}");
        let target = match name {
            "smooth" => 0.01,
            "drug" | "power-law" | "planck" => 0.1,
            _ => 1.3,
        };
        assert!(typical <= target && squared <= 2.0, "{name}");
    }
}

#[test]
fn the_estimate_covers_the_error_of_real_tables_and_is_not_far_above_it() {
    let ratio = |table: &Table| {
        let area = Interpolant::new(&table.x, &table.y).unwrap().integral();
        area.error / largest([area.value - table.value, 1e-16 * table.value])
    };
    let mut ratios: Vec<f64> = tables().iter().map(ratio).collect();
    ratios.sort_by(f64::total_cmp);
    let covered = ratios.iter().filter(|&&ratio| ratio >= 1.0).count() as f64 / ratios.len() as f64;
    let median = ratios[ratios.len() / 2];
    println!("the estimate covers {covered:.3} of the tables; median overestimate {median:.1}");
    assert!(covered >= 0.965 && median < 8.5);
}

#[test]
fn dense_smooth_tables_are_far_more_accurate_than_with_simpson() {
    for (kind, target) in
        [("even", 3.5e-6), ("jittered", 5.5e-8), ("random", 4.5e-8), ("geometric", 2.5e-7)]
    {
        let grids = GRIDS.iter().filter(|grid| grid.0 == kind);
        let ratios = grids.flat_map(|(_, simpson, x)| {
            FUNCTIONS.into_iter().zip(simpson).map(|((f, exact), simpson)| {
                largest([through(x, f).integral().value - exact, 1e-16]) / simpson
            })
        });
        let mean = geometric_mean(&ratios.collect::<Vec<_>>());
        println!("{kind}: {mean:.2e} of Simpson's error");
        assert!(mean <= target);
    }
}

#[test]
fn powers_and_exponentials_are_exact_however_sparse() {
    let decades: Vec<f64> = (0..13).map(|i| 10f64.powf(f64::from(i) / 3.0)).collect();
    assert_near(through(&decades, |x| x.powi(-2)).integral().value, 0.9999, 1e-14);
    let octaves: Vec<f64> = (0..11).map(|i| 2f64.powi(i)).collect();
    assert_near(through(&octaves, f64::recip).cumulative().unwrap()[9], 512f64.ln(), 1e-13);
    let hours = [0.0, 0.25, 0.5, 1.0, 2.0, 4.0, 6.0, 8.0, 12.0, 24.0, 48.0, 72.0];
    assert_near(
        through(&hours, |t| (-0.5 * t).exp()).integral_between(0.1, 30.0).unwrap().value,
        2.0 * ((-0.05f64).exp() - (-15f64).exp()),
        1e-14,
    );
    let dose = through(&hours, |t| 10.0 * ((-0.15 * t).exp() - (-1.5 * t).exp())).integral();
    assert_near(dose.value, 59.99864, dose.error.min(0.05));
}

#[test]
fn a_huge_value_nearby_does_not_blow_up_a_cell() {
    let curve = Interpolant::new([0.0, 3.0, 4.0, 5.0], [0.35, 0.28, 0.99, 3e27]).unwrap();
    assert_near(curve.integral_between(0.0, 4.0).unwrap().value, 1.5, 0.3);
}

/// An absorption edge, whose two sides are given at sites that nearly coincide.
#[test]
fn a_step_between_close_sites_does_not_bend_the_cells_beside_it() {
    for gap in [1e-2, 1e-3, 1e-6] {
        let x = [10.0, 15.0, 20.0, 30.0, 37.44, 37.44 + gap, 40.0, 50.0, 60.0, 80.0, 100.0];
        let area = through(&x, |x| if x > 37.44 { 5e5 } else { 1e5 } / x.powi(3)).integral();
        let exact = 5e4 * (1e-2 - 37.44f64.powi(-2)) + 2.5e5 * (37.44f64.powi(-2) - 1e-4);
        assert_near(area.value, exact, area.error.min(4.0 * gap));
    }
}

#[test]
fn a_tail_that_rounds_to_zero_stays_below_its_last_value() {
    let x: Vec<f64> = (0..12).map(|power| 10f64.powi(power)).collect();
    for count in 5..12 {
        let curve = through(&x[..count], |x| (1e3 / (1.0 + (x / 19.0).powi(2))).round() / 1e3);
        assert!(curve.integral_between(100.0, x[count - 1]).unwrap().value <= 0.035 * 900.0);
    }
}

#[test]
fn every_precision_integrates_a_power() {
    fn body<T: Real>() {
        let x = [1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0].map(T::of);
        let area = Interpolant::new(x, x.map(T::recip)).unwrap().integral();
        assert_near(area.value, T::of(100.0).ln(), area.error.min(T::of(1e-5)));
    }
    in_every_precision!(body);
}

#[test]
fn the_prescribed_rules_are_those_of_the_textbooks() {
    let (x, y) = ([0.0, 1.0, 3.0, 4.0], [2.0, 8.0, 2.0, 0.0]);
    let area = |interpolation| Interpolant::with(x, y, interpolation).unwrap().integral().value;
    assert_eq!([area(Interpolation::Trapezoid), area(Interpolation::Hold)], [16.0, 20.0]);
    assert_near(area(Interpolation::LogTrapezoid), 5.0 + 12.0 / 4f64.ln() + 1.0, 1e-14);
    let falling =
        Interpolant::with([2.0, 1.0, 0.0], [5.0, 7.0, 100.0], Interpolation::Hold).unwrap();
    assert_eq!((falling.integral().value, falling.eval(1.5)), (-12.0, 5.0));
}

#[test]
fn a_repeated_site_is_a_jump_and_a_wide_cell_a_gap() {
    let curve =
        Interpolant::new([0.0, 1.0, 1.0, 2.0, 3.0, 4.0, 30.0], [0.0, 1.0, 5.0, 5.0, 5.0, 5.0, 5.0])
            .unwrap();
    assert_eq!((curve.integral().value, curve.eval(1.0), curve.eval(0.5)), (145.5, 5.0, 0.5));
    assert_matches!(&curve.gaps()[..], [gap] if *gap == (4.0..30.0));
}

#[test]
fn parts_of_a_long_table_add_up() {
    let x: Vec<f64> = (0..5000).map(|i| f64::from(i) + 0.3 * f64::from(i).sin()).collect();
    let curve = through(&x, |x| (x / 50.0).cos());
    for (a, b) in [(0.5, 4998.0), (3000.2, 1023.9), (x[1024], x[2048]), (7.1, 7.2)] {
        assert_near(
            curve.integral_between(a, b).unwrap().value,
            50.0 * ((b / 50.0).sin() - (a / 50.0).sin()),
            1e-11,
        );
    }
}

#[test]
fn a_long_noisy_table_has_the_error_of_its_noise() {
    let mut random = crate::catalogue::families::Random(7);
    let x: Vec<f64> = (0..=4000)
        .map(|i| f64::from(i) + if i % 4000 == 0 { 0.0 } else { random.between(-0.3, 0.3) })
        .collect();
    for _ in 0..20 {
        let y: Vec<f64> =
            x.iter().map(|x| (-x / 1e3).exp() + random.between(-0.01, 0.01)).collect();
        let (area, deviation) =
            (Interpolant::new(&x, y).unwrap().integral(), 0.01 * (4000f64 / 3.0).sqrt());
        assert_near(area.value, -1e3 * (-4f64).exp_m1(), area.error);
        assert!(area.error < 8.0 * deviation, "{area:?}");
    }
}

#[test]
fn bad_tables_are_refused_with_the_index() {
    assert_matches!(
        Interpolant::new([0.0, 2.0, 1.0], [0.0; 3]),
        Err(Error::OutOfOrder { index: 2, .. })
    );
    assert_matches!(
        Interpolant::new([0.0, 1.0], [0.0, f64::NAN]),
        Err(Error::NonFiniteEntry { index: 1, .. })
    );
    assert_matches!(Interpolant::new([0.0, 1.0], [0.0]), Err(Error::LengthMismatch { .. }));
    assert_matches!(Interpolant::new([0.0, 1e9], [1e300; 2]), Err(Error::Unrepresentable { .. }));
    let curve = Interpolant::<f64>::new([0.0, 1.0], [1.0; 2]).unwrap();
    assert_matches!(curve.integral_between(0.0, 2.0), Err(Error::OutsideRange { .. }));
    assert!(curve.eval(-1.0).is_nan() && curve.try_eval(f64::NAN).is_err());
}

fn any_knots() -> impl Strategy<Value = Vec<f64>> {
    prop_oneof![rough_knots(1..40, 0.5), rough_knots(1..40, 8.0)]
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn straight_lines_are_exact(x in any_knots(), start in -2.0..2.0f64, share in 0.0..1.0f64) {
        let width = x[x.len() - 1];
        let curve = through(&x, |x| start + x / width);
        assert_near(curve.integral().value / width, start + 0.5, 1e-13);
        assert_near(curve.eval(share * width), start + share, 1e-12);
    }

    #[test]
    fn the_running_integral_of_positive_data_never_falls(
        x in any_knots(),
        heights in prop::collection::vec(prop_oneof![Just(0.0), 0.0..1.0f64, (-200.0..200.0f64).prop_map(f64::exp)], 41),
        which in 0..4usize,
    ) {
        let curve = Interpolant::with(&x, &heights[..x.len()], ALL[which]).unwrap();
        let sums = curve.cumulative().unwrap().to_vec();
        prop_assert!(sums.is_sorted() && sums[0] == 0.0 && sums[x.len() - 1] == curve.integral().value);
        for (cell, ends) in x.windows(2).enumerate() {
            let middle = 0.7 * ends[0] + 0.3 * ends[1];
            let parts = [(ends[0], middle), (middle, ends[1])].map(|(a, b)| curve.integral_between(a, b).unwrap().value);
            prop_assert!(parts[0] >= 0.0 && parts[1] >= 0.0 && curve.eval(middle) >= 0.0);
            assert_near(parts[0] + parts[1], sums[cell + 1] - sums[cell], 1e-9 * sums[cell + 1]);
        }
    }
}
