use quasiquad::{Complex, Error, Fredholm, Real, Rule};

use crate::support::*;

#[test]
fn convolutions_agree_with_the_dense_solver() {
    let cells = uniform::<f64>(-1.0, 1.0, 400);
    let rules = [
        Rule::quasi_interpolant(&cells),
        Rule::simpson(&cells),
        Rule::high_order(&cells, 8).unwrap(),
        Rule::gauss(&cells, 3).unwrap(),
    ];
    for (rule, d) in rules.iter().flat_map(|rule| [(rule, 0.1), (rule, 0.01)]) {
        // Not symmetric, so that a transposed matrix would show.
        let kernel = move |s: f64| 0.31 * d / (d * d + (s - d).powi(2));
        let fast = Fredholm::convolution(kernel, f64::exp, -1.0, 1.0).solve_with(rule).unwrap();
        let dense =
            Fredholm::new(|x, t| kernel(x - t), f64::exp, -1.0, 1.0).solve_with(rule).unwrap();
        assert_near(
            largest(&fast.values() / &dense.values() - 1.0),
            0.0,
            1e-13 * dense.condition(),
        );
        assert_near((fast.condition() / dense.condition()).ln(), 0.0, 1.5);

        let wave = move |s: f64| Complex::cis(3.0 * s + 0.2) * kernel(s);
        let fast = Fredholm::convolution(wave, Complex::cis, -1.0, 1.0).solve_with(rule).unwrap();
        let dense =
            Fredholm::new(|x, t| wave(x - t), Complex::cis, -1.0, 1.0).solve_with(rule).unwrap();
        assert_near(
            (fast.eval(0.3) / dense.eval(0.3) - 1.0).norm(),
            0.0,
            1e-13 * dense.condition(),
        );
    }
    let singular = Fredholm::convolution(|_| 0.5, |_| 1.0, -1.0, 1.0).solve_with(&rules[0]);
    assert_matches!(singular, Err(Error::Singular { .. }));
}

#[test]
fn a_large_convolution_needs_no_matrix() {
    fn body<T: Real>(d: f64, expected: f64, tolerance: f64) {
        let d = T::of(d);
        let love =
            Fredholm::convolution(|s: T| d / (d * d + s * s), |_| T::one(), -T::one(), T::one())
                .lambda(T::FRAC_1_PI());
        let u = love.solve_with(&Rule::quasi_interpolant(&uniform(-1.0, 1.0, 200_000))).unwrap();
        assert_near(u.eval(T::zero()).as_f64() / expected, 1.0, tolerance);
    }
    body::<f64>(0.1, 11.1695439542988, 1e-13);
    body::<f64>(1e-4, 10002.24852547, 1e-7);
    body::<f32>(0.1, 11.1695439542988, 2e-5);
}

#[test]
fn a_convolution_that_defeats_gmres_gets_the_verdict_of_the_factors() {
    // On the midpoints this is I − M = a shift by one cell: singular, and as slow as can be for GMRES.
    let shift = |cells: usize| {
        let width = 1.0 / cells as f64;
        let at = move |s: f64, cell: f64| f64::from((s / width - cell).abs() < 0.5);
        let kernel = move |s: f64| (at(s, 0.0) - at(s, 1.0)) / width;
        Fredholm::convolution(kernel, f64::exp, 0.0, 1.0)
            .solve_with(&Rule::midpoint(&uniform(0.0, 1.0, cells)))
    };
    assert_matches!(shift(1000), Err(Error::Singular { .. }));
}
