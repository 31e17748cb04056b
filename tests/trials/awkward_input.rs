//! Awkward numbers into every entry point. Each call must fail, or give the answer that is known for it.

use std::panic::catch_unwind;

use quasiquad::ndarray::{Array2, Axis};
use quasiquad::*;

use super::{Run, Trial, Verdict};
use crate::catalogue::families::Random;

pub type Call = fn(&mut Draw) -> Result<()>;

/// Whether the call with this `seed` gives an answer. `None` if it panics, or its answer is wrong.
pub fn attempt(call: Call, seed: u64) -> Option<bool> {
    catch_unwind(|| call(&mut Draw(Random(seed))).is_ok()).ok()
}

/// The calls that are too slow for the tests to make thousands of.
pub fn all(draw: super::Draw) -> Vec<Trial> {
    let calls: [(_, Call); 3] = [
        ("awkward equations", equations),
        ("awkward systems", coupled),
        ("awkward inversions", inversions),
    ];
    let trial = |family, call, index: usize| {
        let seed = draw.seed.wrapping_add(index as u64);
        Trial::at_each(&[0.0], (family, &format!("#{index}")), true, move |_| Run {
            verdict: attempt(call, seed)
                .map_or(Verdict::Wrong { error: f64::NAN }, |_| Verdict::Right),
            evaluations: 0,
        })
    };
    let members = 0..draw.at_most.min(8000);
    calls
        .into_iter()
        .flat_map(|(family, call)| {
            members.clone().flat_map(move |index| trial(family, call, index))
        })
        .collect()
}

const INF: f64 = f64::INFINITY;
const NUMBERS: [f64; 18] = [
    f64::NAN,
    INF,
    -INF,
    0.0,
    -0.0,
    5e-324,
    1e-310,
    1e-300,
    -1e-300,
    1e300,
    -1e300,
    f64::MAX,
    f64::MIN,
    1.0,
    -1.0,
    1.0 + f64::EPSILON,
    0.5,
    1e9,
];
const SIZES: [usize; 10] = [0, 1, 2, 3, 5, 8, 17, 1 << 32, usize::MAX / 2, usize::MAX];

pub struct Draw(Random);

impl Draw {
    fn pick<X: Copy>(&mut self, list: &[X]) -> X {
        list[self.0.between(0.0, list.len() as f64) as usize]
    }

    /// The `usual` value, or half the time an awkward one.
    fn number(&mut self, usual: f64) -> f64 {
        let awkward = self.pick(&NUMBERS);
        self.pick(&[usual, awkward])
    }

    fn size(&mut self, usual: usize) -> usize {
        let awkward = self.pick(&SIZES);
        self.pick(&[usual, awkward])
    }

    fn range(&mut self) -> (f64, f64) {
        (self.number(0.0), self.number(1.0))
    }

    fn partition(&mut self) -> Result<Partition> {
        let (a, b) = self.range();
        match self.pick(&[0, 1, 2]) {
            0 => Partition::uniform(a, b, self.size(12)),
            1 => Partition::graded(
                a,
                b,
                self.size(12),
                self.number(2.0),
                self.pick(&[Toward::Start, Toward::End, Toward::Both]),
            ),
            _ => {
                Partition::new(&[a, self.number(0.25), self.number(0.5), b][..self.size(4).min(4)])
            }
        }
    }
}

/// Relative error, but for answers so small that the type has few digits for them.
#[track_caller]
fn check(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance.max(1e-13) * expected.abs() + 1e-307,
        "{found:e} is not {expected:e}"
    );
}

pub fn rules(draw: &mut Draw) -> Result<()> {
    let cells = draw.partition()?;
    let (a, b) = cells.range();
    let rule = match draw.pick(&[0, 1, 2, 3, 4, 5]) {
        0 => Rule::quasi_interpolant(&cells),
        1 => Rule::simpson(&cells),
        2 => Rule::midpoint(&cells),
        3 => Rule::trapezoid(&cells),
        4 => Rule::gauss(&cells, draw.size(3))?,
        _ => Rule::high_order(&cells, draw.size(6))?,
    };
    check(rule.integrate(|_| 0.25), 0.25 * (b - a), 0.0);
    let height = draw.number(0.25);
    check(bracket(|_| height, &cells)?.upper(), height * (b - a), 1e-9);
    Rule::new([draw.number(0.0)], [draw.number(1.0)])?.integrate_values([height])?;
    let study = Comparison::new()
        .sizes([draw.size(4), draw.size(9)])
        .methods([Method::Blend, Method::Gauss(draw.size(2))]);
    check(study.integral(|_| height, a, b)?.rows()[0].value, height * (b - a), 0.0);
    Ok(())
}

pub fn operators(draw: &mut Draw) -> Result<()> {
    let (cells, degree, height) = (draw.partition()?, draw.size(3), draw.number(0.25));
    let (a, b) = cells.range();
    let x = draw.number(a.midpoint(b));
    if let Ok(spline) = Projector::new(&cells, degree)
        .and_then(|projector| projector.apply(|_, order| if order == 0 { height } else { 0.0 }))
    {
        check(spline.try_eval(x)?, height, 0.0);
    }
    let operator = match draw.pick(&[0, 1, 2]) {
        0 => QuasiInterpolant::schoenberg(&cells, degree)?,
        1 => QuasiInterpolant::three_point(&cells, degree, draw.size(2))?,
        _ => QuasiInterpolant::near_best(
            &cells,
            degree,
            Stencil { half_width: draw.size(2), exact_to: draw.size(2) },
        )?,
    };
    assert!(operator.norm() >= 1.0 - 1e-9 && operator.norm() <= operator.norm_bound());
    _ = (
        operator.certificate(draw.size(1)),
        operator.differentiation_matrix(draw.size(1)),
        operator.lebesgue(x),
        operator.functionals().row(draw.size(1)),
    );
    _ = QuasiInterpolant::knot_condition_failures(&cells, degree, draw.size(2));
    let spline = operator.apply(|_| height)?;
    _ = (
        spline.derivative(),
        spline.antiderivative(),
        spline.integral(),
        spline.integral_between(x, b),
    );
    check(spline.eval_many([x])?[0], height, 1e-13 * operator.norm_bound());
    Ok(())
}

pub fn tables(draw: &mut Draw) -> Result<()> {
    let samples = match draw.pick(&[0, 1, 2]) {
        0 => Samples::even(draw.number(0.0), draw.number(0.5), draw.size(50))?,
        1 => Samples::cell_centered(&draw.partition()?)?,
        _ => {
            let mut sites: Vec<f64> = (0..draw.size(12).min(20))
                .map(|i| if draw.pick(&[true, false, false]) { draw.number(0.0) } else { i as f64 })
                .collect();
            sites.sort_by(f64::total_cmp);
            Samples::new(sites)?
        }
    };
    let (weights, height) = (samples.weights(), draw.number(0.25));
    assert!(weights.iter().all(|&w| w >= 0.0));
    let y = vec![height; weights.len()];
    _ = (
        samples.derivative(&y),
        samples.uncertainty(&y),
        samples.rule(),
        samples.integrate_axis(
            &Array2::<f64>::zeros((y.len(), draw.size(2).min(3))),
            Axis(draw.size(0)),
        ),
    );
    _ = samples.spline(&y).map(|spline| {
        (
            spline.try_eval(draw.number(0.5)),
            spline.integral_between(draw.number(0.0), draw.number(0.5)),
        )
    });
    let heights: Vec<f64> = (0..y.len().min(20)).map(|_| draw.number(0.25)).collect();
    let interpolation =
        draw.pick(&[Interpolation::Auto, Interpolation::LogTrapezoid, Interpolation::Hold]);
    if let Ok(curve) =
        Interpolant::with(&samples.sites().to_vec()[..heights.len()], &heights, interpolation)
    {
        assert!(curve.integral().value.is_finite() && curve.integral().error >= 0.0);
        _ = (curve.cumulative(), curve.gaps(), curve.eval(draw.number(0.5)));
        _ = curve.integral_between(draw.number(0.0), draw.number(0.5));
    }
    // A subnormal value has as little as one digit.
    check(
        samples.integrate_with_error(&y)?.value.abs(),
        (height * weights.sum()).abs(),
        if height.is_subnormal() { 1.0 } else { 0.0 },
    );
    assert!(samples.cumulative(&y)?.iter().all(|sum| sum.is_finite()));
    Ok(())
}

pub fn integrals(draw: &mut Draw) -> Result<()> {
    let ((a, b), height, tolerance) = (draw.range(), draw.number(0.25), draw.number(1e-9));
    let integrator =
        Integrator::new().rel_tol(tolerance).max_evaluations(draw.size(100_000).min(1 << 20));
    let (p, frequency) = (draw.number(-0.5), draw.number(3.0));
    let (integrator, exact) = match draw.pick(&[0, 0, 1, 2, 3, 4]) {
        0 => (integrator, b / 2.0 - a / 2.0),
        1 => (integrator.break_points([draw.number(0.5)]), b / 2.0 - a / 2.0),
        2 => (
            integrator.weight(Weight::Algebraic(p, 0.0)),
            (b - a).abs().powf(p + 1.0) / (p + 1.0) * (b - a).signum() / 2.0,
        ),
        3 => {
            (integrator.weight(Weight::Cauchy(p)), ((b - p).abs().ln() - (a - p).abs().ln()) / 2.0)
        }
        _ => (
            integrator.weight(Weight::Cosine(frequency)),
            ((frequency * b).sin() - (frequency * a).sin()) / frequency / 2.0,
        ),
    };
    let r = integrator.integrate(|_| height, a, b)?;
    assert!(r.value.is_finite() && r.error <= r.tolerance);
    // The closed forms of the weights cancel, or lose their phase, at the extremes.
    let is_plain = exact == b / 2.0 - a / 2.0
        || [a, b, p, frequency].iter().all(|x| [0.0, 0.5, 1.0, 3.0].contains(&x.abs()));
    if is_plain && a != b && height != 0.0 && exact.is_normal() {
        check(r.value / 2.0, height * exact, tolerance);
    }
    Ok(())
}

/// The kernel is 1/(b − a), so u = f/(1 − λ), or f·e^λ at b for Volterra.
pub fn equations(draw: &mut Draw) -> Result<()> {
    let ((a, b), lambda, height, tolerance) =
        (draw.range(), draw.number(0.5), draw.number(3.0), draw.number(1e-8));
    let density = (b - a).recip();
    let (unknowns, memory, breaks) = (
        draw.size(300).min(300),
        draw.size(1 << 30),
        vec![draw.number(a.midpoint(b)); draw.pick(&[0, 0, 1])],
    );
    macro_rules! configured {
        ($problem:expr) => {
            $problem
                .rel_tol(tolerance)
                .max_unknowns(unknowns)
                .max_memory(memory)
                .break_points(&breaks)
        };
    }
    let fredholm = configured!(Fredholm::convolution(|_| density, |_| height, a, b).lambda(lambda));
    let operator = configured!(IntegralOperator::new(|_, _| density, a, b));
    let rule = || Partition::uniform(a, b, 300).map(|cells| Rule::quasi_interpolant(&cells));
    let solver = draw.pick(&[0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
    let (found, expected) = match solver {
        0 => (fredholm.solve()?.eval(b), height / (1.0 - lambda)),
        1 => (fredholm.solve_with(&rule()?)?.values()[0], height / (1.0 - lambda)),
        2 => (
            fredholm.bracket(&draw.partition()?)?.at(draw.number(a))?.simpson(),
            height / (1.0 - lambda),
        ),
        3 => (
            fredholm.solve_product(&QuasiInterpolant::quadratic(&draw.partition()?))?.values()[0],
            height / (1.0 - lambda),
        ),
        4 => {
            let u = configured!(Volterra::new(|_, _| density, |_| height, a, b).lambda(lambda))
                .solve()?;
            (u.eval(if lambda > 0.0 { b } else { a }), height * lambda.max(0.0).exp())
        }
        5 => (
            configured!(
                Nonlinear::fredholm(|_, _, u| density * u, |_| height, a, b).lambda(lambda)
            )
            .solve()?
            .eval(b),
            height / (1.0 - lambda),
        ),
        6 => (operator.spectrum(draw.size(2))?.values()[0].re, 1.0),
        7 => (operator.determinant(lambda)?.value, 1.0 - lambda),
        8 => (operator.eigenvalue_brackets(&draw.partition()?, draw.size(1))?[0].simpson(), 1.0),
        _ => {
            return fredholm
                .singularity(Singularity::Power(draw.number(0.5)))
                .solve()
                .map(|u| assert!(u.eval(a).is_finite()))
                .map_err(Error::from);
        }
    };
    // The nonlinear kernel itself may underflow, and a fixed rule promises no more than its condition allows.
    if density != 0.0 && height != 0.0 && (solver != 5 || (density * height).is_normal()) {
        let rounding = if (1..=3).contains(&solver) { 1e-14 * lambda.abs() } else { 0.0 };
        check(found, expected, tolerance.max(1e-9).max(rounding));
    }
    Ok(())
}

/// Each has the solution `height`, whatever its range.
pub fn coupled(draw: &mut Draw) -> Result<()> {
    use quasiquad::{Condition, FirstKind, IntegroDifferential, System};

    let ((a, b), height, strength, tolerance) =
        (draw.range(), draw.number(0.25), draw.number(1.5), draw.number(1e-6));
    let (budget, is_volterra) = (draw.size(200).min(400), draw.pick(&[false, true]));
    macro_rules! solved {
        ($equation:expr) => {
            $equation.rel_tol(tolerance).max_unknowns(budget).max_evaluations(100_000).solve()?
        };
    }
    let u = match draw.pick(&[0, 1, 2]) {
        0 => {
            let system =
                if is_volterra { System::volterra } else { System::fredholm }(draw.size(2), a, b);
            solved!(
                system
                    .rhs(1, |_| height)
                    .kernel(draw.pick(&[0, 0, 0, 7, usize::MAX]), 1, |_, _| strength)
                    .rhs(0, |_| 1.0)
            )
            .components()[1]
                .clone()
        }
        1 => {
            let (kernel, rhs) = (|x: f64, t: f64| 1e-30 * strength * (x - t) / (b - a), |_| 0.0);
            let equation = IntegroDifferential::volterra(kernel, rhs, a, b)
                .lambda(0.0)
                .coefficient(draw.size(1), |_| strength);
            solved!(equation.condition(Condition::value(if is_volterra { a } else { b }, height)))
        }
        _ if is_volterra => {
            solved!(FirstKind::volterra(|_, _| strength, |x| strength * height * (x - a), a, b))
        }
        _ => solved!(FirstKind::upper(|_, _| strength, |x| strength * height * (b - x), a, b)),
    };
    assert!(u.error().is_finite() && u.eval(a).is_finite());
    if (strength * height * (b - a) * 1e-10).is_normal() && (strength * height).is_normal() {
        check(u.eval(a), height, tolerance.max(1e-9));
    }
    Ok(())
}

/// The values are those of u = `height`, without noise.
pub fn inversions(draw: &mut Draw) -> Result<()> {
    let ((a, b), height, strength) = (draw.range(), draw.number(0.25), draw.number(1.5));
    let mut sites = Vec::from_iter((0..draw.size(9).min(20)).map(|i| i as f64 / 8.0));
    sites.push(draw.number(0.3));
    let values = vec![strength * height * (b - a); sites.len()];
    let inversion = Inversion::new(|_, _| strength, &sites, a, b);
    let inversion = match draw.pick(&[0, 1, 2]) {
        0 => inversion.noise(draw.number(1e-3)),
        1 => inversion.parameters(draw.number(1.0)),
        _ => inversion.break_points([draw.number(0.5)]).nonnegative(),
    };
    let u = inversion.estimate(&values)?;
    let (found, exact) = (u.integral(), height * (b - a));
    assert!(
        u.eval(a).is_finite() && !u.band(b).1.is_nan() && u.noise().is_finite(),
        "{u:?} {:?}",
        u.band(b)
    );
    if height > 0.0
        && [values[0], exact, strength * height].iter().all(|part| (part * 1e-9).is_normal())
    {
        assert!((found.value - exact).abs() <= 4.0 * found.deviation, "{found:?} is not {exact:e}");
    }
    Ok(())
}

pub fn regions(draw: &mut Draw) -> Result<()> {
    let (ranges, height, tolerance) =
        ([draw.range(), draw.range()], draw.number(0.25), draw.number(1e-9));
    let integrator =
        Integrator::new().rel_tol(tolerance).max_evaluations(draw.size(20_000).min(50_000));
    let region = match draw.pick(&[0, 1, 2]) {
        0 => Region::new(ranges),
        1 => Region::new([ranges[0]]).nest(|_| ranges[1]),
        _ => Region::new(ranges).break_points(draw.size(1), [draw.number(0.5)]),
    };
    let r = integrator.integrate_over(|_| height, &region)?;
    assert!(r.value.is_finite() && r.error <= r.tolerance);
    let [width, depth] = ranges.map(|(a, b)| b - a);
    if [width, depth * height, width * (depth * height)].iter().all(|part| part.is_normal()) {
        check(r.value, width * (depth * height), tolerance);
    }
    Ok(())
}
