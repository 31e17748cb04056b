use microlp::{ComparisonOp, OptimizationDirection, Problem};
use proptest::prelude::*;
use quasiquad::{Error, Partition, Projector, QuasiInterpolant, Real, Rule, Spline, Stencil};

use crate::catalogue::operators;
use crate::support::*;

type Derivatives<'a> = dyn Fn(f64, usize) -> f64 + 'a;

fn near_best<T: Real>(
    partition: &Partition<T>,
    degree: usize,
    half_width: usize,
    exact_to: usize,
) -> QuasiInterpolant<T> {
    QuasiInterpolant::near_best(partition, degree, Stencil { half_width, exact_to }).unwrap()
}

fn row_norm<T: Real>(operator: &QuasiInterpolant<T>, j: usize) -> T {
    operator.functionals().row(j).unwrap().1.fold(T::zero(), |sum, c| sum + c.abs())
}

/// Degree, half-width and exactness that fit on 12 cells.
fn shapes(degrees: std::ops::Range<usize>) -> impl Strategy<Value = (usize, usize, usize)> {
    (degrees, 1..7usize, 0..9usize)
        .prop_map(|(m, p, lower)| (m, p, m.min(2 * p).saturating_sub(lower / 3)))
}

#[test]
fn quadratic_functionals_and_derivatives_match_the_reference() {
    for case in operators::ALL {
        let operator = QuasiInterpolant::quadratic(&Partition::new(case.knots).unwrap());
        let functionals = operator.functionals().to_dense().unwrap();
        let derivative = operator.differentiation_matrix(1).unwrap();
        assert_eq!(derivative.half_width(), 2);
        for ((i, k), &found) in derivative.to_dense().unwrap().indexed_iter() {
            assert_near(found, case.derivative[i][k], 1e-13 * found.abs().max(1.0));
            let expected =
                case.functionals[i].iter().find(|entry| entry.0 == k).map_or(0.0, |entry| entry.1);
            assert_near(functionals[(i, k)], expected, 1e-15);
        }
    }
}

#[test]
fn near_best_norms_match_the_reference_in_every_precision() {
    fn body<T: Real>() {
        for case in operators::ALL {
            let partition =
                Partition::new(case.knots.iter().map(|&t| T::of(t)).collect::<Vec<_>>()).unwrap();
            for &(degree, half_width, exact_to, norms) in case.near_best {
                let operator = near_best(&partition, degree, half_width, exact_to);
                for (j, &norm) in norms.iter().enumerate() {
                    assert_near(
                        row_norm(&operator, j),
                        T::of(norm),
                        (epsilons::<T>(8.0) + T::of(1e-14)) * T::of(norm),
                    );
                    assert!(operator.certificate(j).unwrap().is_optimal());
                }
                let x = T::of(1.25);
                assert_near(operator.apply(|x| x * x).unwrap().eval(x), x * x, epsilons(2000.0));
            }
        }
    }
    in_every_precision!(body);
}

#[test]
fn the_uniform_quadratic_operator_has_its_known_norms() {
    // Sablonnière's value for the norm, which is attained near the ends.
    let operator = QuasiInterpolant::quadratic(&uniform::<f64>(0.0, 1.0, 50));
    assert_near(operator.norm(), 305.0 / 207.0, 1e-14);
    assert_near(operator.norm_bound(), 2.0, 1e-15);
    assert_near(operator.lebesgue(0.5).unwrap(), 1.25, 1e-14);
    assert_eq!(QuasiInterpolant::schoenberg(&uniform::<f64>(0.0, 1.0, 5), 4).unwrap().norm(), 1.0);
}

#[test]
fn approximation_orders_are_one_above_the_exactness() {
    // On the first power that an operator does not reproduce, its error is a single term.
    let check = |power: usize, cells: usize, make: &dyn Fn(&Partition, &Derivatives) -> Spline| {
        let f = |x: f64, l: usize| {
            (0..l).map(|i| power as f64 - i as f64).product::<f64>()
                * x.powi(power.saturating_sub(l) as i32)
        };
        let error = |cells| {
            let spline = make(&uniform(-1.0, 1.0, cells), &f);
            largest((-3000..=3000).map(|i| f64::from(i) / 3000.0).map(|x| spline.eval(x) - f(x, 0)))
        };
        assert_near((error(cells) / error(2 * cells)).log2(), power as f64, 0.3);
    };
    for m in 2..=8 {
        check(2, 64, &|cells, f| {
            QuasiInterpolant::schoenberg(cells, m).unwrap().apply(|x| f(x, 0)).unwrap()
        });
        check(3, 64, &|cells, f| {
            QuasiInterpolant::three_point(cells, m, m).unwrap().apply(|x| f(x, 0)).unwrap()
        });
        check(m + 1, 20, &|cells, f| {
            near_best(cells, m, m.div_ceil(2), m).apply(|x| f(x, 0)).unwrap()
        });
        check(m + 1, 20, &|cells, f| Projector::new(cells, m).unwrap().apply(f).unwrap());
    }
}

#[test]
fn high_order_rules_have_their_order_and_constant_inner_weights() {
    fn body<T: Real>() {
        // An order shows only while the error stands clear of rounding.
        let digits = -T::epsilon().log10().as_f64();
        // The highest orders are slow to build in software arithmetic.
        for order in (4..=if digits < 20.0 { 16 } else { 10 }).step_by(2) {
            let rule = |cells| Rule::high_order(&uniform::<T>(0.0, 8.0, cells), order).unwrap();
            assert!(
                (order..24).all(|cells| rule(cells).weights().iter().all(|&w| w > T::zero())),
                "{order}"
            );
            let inner = rule(128).weights().slice(ndarray::s![3 * order..128 - 2 * order]).to_vec();
            inner.iter().for_each(|&w| assert_near(w, T::of(0.0625), epsilons(8.0)));
            if 2.5 * (order as f64) < digits - 3.0 {
                let error = |cells| rule(cells).integrate(|x| (-x).exp()) + T::of(-8.0).exp_m1();
                assert_near((error(512) / error(1024)).abs().log2().as_f64(), order as f64, 0.3);
            }
        }
    }
    in_every_precision!(body);
    assert_matches!(
        Rule::high_order(&Partition::new([0.0, 1.0, 3.0]).unwrap(), 6),
        Err(Error::NotUniform { .. })
    );
}

#[cfg(feature = "equations")]
#[test]
fn high_order_rules_solve_equations() {
    let error = |cells| {
        let rule = Rule::high_order(&uniform(-1.0, 1.0, cells), 6).unwrap();
        crate::solutions::love(1.0f64).solve_with(&rule).unwrap().eval(0.0) - 1.91903199312695
    };
    assert_near((error(64) / error(128)).abs().log2(), 6.0, 0.5);
}

#[test]
fn impossible_requests_name_their_cause() {
    let cells = uniform::<f64>(0.0, 1.0, 4);
    let build = |degree, half_width, exact_to| {
        QuasiInterpolant::near_best(&cells, degree, Stencil { half_width, exact_to })
    };
    assert_matches!(build(2, 2, 3), Err(Error::InvalidArgument { what: "the exactness", .. }));
    assert_matches!(build(3, 1, 3), Err(Error::TooFew { needed: 4, found: 3, .. }));
    assert_matches!(build(3, 4, 3), Err(Error::TooFew { needed: 9, found: 7, .. }));
    assert_matches!(build(3, usize::MAX, 3), Err(Error::TooFew { .. }));
    assert_matches!(
        build(usize::MAX, 1, 1),
        Err(Error::InvalidArgument { what: "the degree", .. })
    );
    assert_matches!(
        QuasiInterpolant::three_point(&cells, 1, 1),
        Err(Error::InvalidArgument { .. })
    );
    let operator = QuasiInterpolant::quadratic(&cells);
    assert_matches!(operator.differentiation_matrix(3), Err(Error::InvalidArgument { .. }));
    assert_matches!(
        operator.apply_values([0.0, 0.0, f64::NAN, 0.0, 0.0, 0.0]),
        Err(Error::NonFiniteEntry { index: 2, .. })
    );
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn near_best_is_exact_certified_and_blind_to_the_origin(knots in rough_knots(12..24, 6.0), (m, p, q) in shapes(1..9)) {
        let partition = Partition::new(&knots).unwrap();
        let operator = near_best(&partition, m, p, q);
        let width = knots[knots.len() - 1];
        let power = |x: f64| (x / width - 0.3).powi(q as i32);
        let spline = operator.apply(power).unwrap();
        for x in operator.sites() {
            assert_near(spline.eval(x), power(x), 2e-13 * operator.norm_bound());
        }
        for j in 0..operator.sites().len() {
            prop_assert!(operator.certificate(j).unwrap().is_optimal(), "{j}: {:?}", operator.certificate(j));
        }
        let shifted = Partition::new(knots.iter().map(|t| t + 1e9).collect::<Vec<_>>()).unwrap();
        let shifted = near_best(&shifted, m, p, q);
        prop_assert_eq!(shifted.functionals(), operator.functionals());
    }

    #[test]
    fn theorems_2_and_5_bound_the_norms(knots in rough_knots(1..30, 6.0), m in 2..9usize, extra in 0..4usize, offset in 0.0..1e9f64) {
        let partition = Partition::new(knots.iter().map(|t| t + offset).collect::<Vec<f64>>()).unwrap();
        for (p, bound) in [(1, ((m + 4) / 2) as f64), (m + extra, (m + 1) as f64 / (m - 1) as f64)] {
            let operator = QuasiInterpolant::three_point(&partition, m, p).unwrap();
            prop_assert!(operator.norm_bound() <= bound + 1e-14);
            let width = knots[knots.len() - 1];
            let square = |x: f64| ((x - offset) / width).powi(2);
            let (spline, rounding) = (operator.apply(square).unwrap(), 1e-14 * (1.0 + offset / width));
            operator.sites().for_each(|&x| assert_near(spline.eval(x), square(x), rounding));
        }
    }

    #[test]
    fn theorem_6_says_where_three_points_are_optimal(knots in rough_knots(16..24, 0.6), m in 2..9usize, extra in 0..2usize) {
        let (partition, p) = (Partition::new(knots).unwrap(), m + extra);
        let (simple, best) = (QuasiInterpolant::three_point(&partition, m, p).unwrap(), near_best(&partition, m, p.min(8), 2));
        let failures = QuasiInterpolant::knot_condition_failures(&partition, m, p).unwrap();
        for j in p..simple.sites().len() - p {
            prop_assert_eq!(simple.certificate(j).unwrap().is_optimal(), !failures.contains(&j));
            if !failures.contains(&j) && p <= 8 {
                assert_near(row_norm(&simple, j), row_norm(&best, j), 1e-14);
            }
        }
    }

    #[test]
    fn a_symmetric_partition_has_a_symmetric_operator(half in rough_knots(6..10, 0.5), (m, p, q) in shapes(2..9), middle in 0..2) {
        let right = half.iter().map(|t| t + f64::from(middle));
        let mut knots: Vec<f64> = right.clone().rev().map(|t| -t).chain(right).collect();
        knots.dedup();
        let matrix = near_best(&Partition::new(knots).unwrap(), m, p, q).functionals().to_dense().unwrap();
        let last = matrix.nrows() - 1;
        matrix.indexed_iter().for_each(|((i, k), &entry)| assert_near(entry, matrix[(last - i, last - k)], 1e-10));
    }

    #[test]
    fn the_optimiser_agrees_with_linear_programming(knots in rough_knots(12..14, 1.0), (m, p, q) in shapes(2..6)) {
        let partition = Partition::new(knots).unwrap();
        let (operator, projector) = (near_best(&partition, m, p, q), Projector::new(&partition, m).unwrap());
        let (sites, j) = (operator.sites(), 1 + (m + p + q) % 10);
        let (first, row) = operator.functionals().row(j).unwrap();
        let unit = sites[first + 2 * p] - sites[first];
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let parts: Vec<_> = (0..2 * row.len()).map(|_| problem.add_var(1.0, (0.0, f64::INFINITY))).collect();
        for r in 0..=q {
            let power = |x: f64, l: usize| (0..l).map(|i| (r as f64 - i as f64) / unit).product::<f64>() * ((x - sites[j]) / unit).powi(r.saturating_sub(l) as i32);
            let terms: Vec<_> = parts.iter().enumerate().map(|(i, &part)| (part, [1.0, -1.0][i % 2] * power(sites[first + i / 2], 0))).collect();
            problem.add_constraint(terms, ComparisonOp::Eq, projector.apply(power).unwrap().coefficients()[j]);
        }
        assert_near(row_norm(&operator, j), problem.solve().unwrap().into_solution().unwrap().objective(), 1e-7);
    }

    #[test]
    fn the_norm_is_the_top_of_the_lebesgue_function(knots in rough_knots(12..14, 2.0), (m, p, q) in shapes(1..6)) {
        let operator = near_best(&Partition::new(&knots).unwrap(), m, p, q);
        let points = knots.windows(2).flat_map(|t| (0..=100).map(|i| t[0] + (t[1] - t[0]) * f64::from(i) / 100.0));
        let sampled = largest(points.map(|x| operator.lebesgue(x).unwrap()));
        prop_assert!((1.0 - 1e-13..1.001).contains(&(operator.norm() / sampled)));
    }

    #[test]
    fn differentiation_matrices_differentiate_the_spline(knots in rough_knots(12..14, 2.0), (m, p, q) in shapes(1..9), order in 0..3usize) {
        prop_assume!(order < m || m == 2);
        let operator = near_best(&Partition::new(knots).unwrap(), m, p, q);
        let values = operator.sites().mapv(f64::sin);
        let derivative = (0..order).fold(operator.apply_values(&values).unwrap(), |spline, _| spline.derivative());
        let found = operator.differentiation_matrix(order).unwrap().apply_values(&values).unwrap();
        operator.sites().iter().zip(found).for_each(|(&x, d)| assert_near(d, derivative.eval(x), 1e-11 * operator.norm_bound()));
    }
}
