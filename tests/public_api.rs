//! Every public name with its signature, as another crate sees it. Programs rely on all of this, so
//! lines may be added here but never changed or removed.
#![cfg(feature = "equations")]
#![allow(clippy::type_complexity, reason = "signatures are spelled out")]

use std::fmt::Debug;
use std::ops::ControlFlow;

use quasiquad::ndarray::{Array1, Array2, ArrayView1, Axis};
use quasiquad::*;

type C = Complex<f64>;
type Boxed = Box<dyn std::error::Error + Send + Sync>;
type Solved<B> = std::result::Result<B, Failure<B>>;

/// Each expression must have its type. None is run.
macro_rules! pin {
    (|$($name:ident: $kind:ty),*| $($call:expr => $result:ty;)*) => {
        pin!(@each [$($name: $kind),*] $($call => $result;)*);
    };
    (@each $arguments:tt $($call:expr => $result:ty;)*) => { $(pin!(@one $arguments $call => $result);)* };
    (@one [$($name:ident: $kind:ty),*] $call:expr => $result:ty) => {
        #[allow(unused_variables)]
        let _ = |$($name: $kind),*| { let _: $result = $call; };
    };
}

macro_rules! pin_options {
    ($($kind:ty),*) => {$(
        pin! { |p: $kind|
            p.range() => (f64, f64);
            p.rel_tol(1.0).abs_tol(1.0).singularity(Singularity::Log).break_points([0.0]) => $kind;
            p.max_unknowns(1usize).max_memory(1usize).on_progress(|_: Progress| ControlFlow::Continue(())) => $kind;
        }
    )*};
}

#[rustfmt::skip]
const _: fn() = || {
    pin! { |p: Partition, b: Basis, s: Spline<f64, C>, x: f64, n: usize|
        (Partition::new([x]), Partition::uniform(x, x, n), Partition::graded(x, x, n, x, Toward::Both)) => (Result<Partition>, Result<Partition>, Result<Partition>);
        (p.knots(), p.cells(), p.range(), p.is_uniform(), [Toward::Start, Toward::End]) => (ArrayView1<f64>, usize, (f64, f64), bool, [Toward; 2]);
        (Basis::new(&p, n), b.partition(), b.degree(), b.dimension()) => (Result<Basis>, &Partition, usize, usize);
        (b.greville_sites(), b.integrals(), b.nonzero_at(x)) => (Array1<f64>, Array1<f64>, Result<(usize, Array1<f64>)>);
        (Spline::new(&b, [x]), s.basis(), s.coefficients()) => (Result<Spline>, &Basis, ArrayView1<C>);
        (s.eval(x), s.try_eval(x), s.eval_many(vec![x]), s.integral(), s.integral_between(x, x)) => (C, Result<C>, Result<Array1<C>>, C, Result<C>);
        [s.derivative(), s.antiderivative()] => [Spline<f64, C>; 2];
    }
    pin! { |p: Partition, q: QuasiInterpolant, m: BandedMatrix, c: Certificate, d: Projector, x: f64, n: usize|
        [QuasiInterpolant::schoenberg(&p, n), QuasiInterpolant::three_point(&p, n, n), QuasiInterpolant::near_best(&p, n, Stencil { half_width: n, exact_to: n })] => [Result<QuasiInterpolant>; 3];
        (QuasiInterpolant::quadratic(&p), QuasiInterpolant::knot_condition_failures(&p, n, n)) => (QuasiInterpolant, Result<Vec<usize>>);
        (q.basis(), q.sites(), q.functionals(), q.exact_to(), q.norm(), q.norm_bound()) => (&Basis, Array1<f64>, &BandedMatrix, usize, f64, f64);
        [q.apply(f64::exp), q.apply_values([x]), d.apply(|x: f64, _: usize| x)] => [Result<Spline>; 3];
        (q.lebesgue(x), q.certificate(n), q.differentiation_matrix(n)) => (Result<f64>, Result<Certificate>, Result<BandedMatrix>);
        (m.size(), m.half_width(), m.row(n), m.apply_values([x]), m.to_dense()) => (usize, usize, Option<(usize, ArrayView1<f64>)>, Result<Array1<f64>>, Result<Array2<f64>>);
        (c.dual(), c.norm(), c.least_norm(), c.is_optimal()) => (ArrayView1<f64>, f64, f64, bool);
        (Projector::new(&p, n), d.basis()) => (Result<Projector>, &Basis);
    }
    pin! { |p: Partition, q: QuasiInterpolant, r: Rule, b: Bracket, x: f64, n: usize|
        [Rule::quasi_interpolant(&p), Rule::from_operator(&q), Rule::simpson(&p), Rule::midpoint(&p), Rule::trapezoid(&p)] => [Rule; 5];
        [Rule::new([x], [x]), Rule::gauss(&p, n), Rule::high_order(&p, n)] => [Result<Rule>; 3];
        (r.nodes(), r.weights(), r.range(), r.integrate(C::cis), r.integrate_values([x])) => (ArrayView1<f64>, ArrayView1<f64>, Option<(f64, f64)>, C, Result<f64>);
        (bracket(f64::exp, &p), [b.spline(), b.simpson(), b.lower(), b.upper()], b.blend(), b.is_confirmed()) => (Result<Bracket>, [f64; 4], Option<f64>, bool);
    }
    pin! { |c: Comparison, t: ComparisonTable, r: ComparisonRow, e: Fredholm<'static>, x: f64, n: usize|
        Comparison::new().sizes([n]).exact(x).methods([Method::Spline, Method::Simpson, Method::Blend, Method::Midpoint, Method::Trapezoid, Method::Gauss(n)]) => Comparison;
        [c.integral(f64::exp, x, x), c.equation(&e, x)] => [Result<ComparisonTable>; 2];
        (t.rows(), t.row(r.method, n), t.reference(), t.reference_error(), t.opposite_signs(n), t.to_string()) => (&[ComparisonRow], Option<&ComparisonRow>, f64, Option<f64>, Option<bool>, String);
        ([r.size, r.cells, r.evaluations], [r.value, r.signed_error], r.significant, r.order) => ([usize; 3], [f64; 2], bool, Option<f64>);
    }
    pin! { |p: Partition, s: Samples, t: TableIntegral, l: LoweredOrder, f: PiecewiseSpline, y: Array2<f64>, x: f64, n: usize|
        [Samples::new([x]), Samples::even(x, x, n), Samples::cell_centered(&p)] => [Result<Samples>; 3];
        (s.sites(), s.weights(), s.lowered(), s.rule()) => (Array1<f64>, Array1<f64>, &[LoweredOrder], Rule);
        ([s.integrate([x]), s.uncertainty([x])], s.integrate_with_error([x]), s.spline([x])) => ([Result<f64>; 2], Result<TableIntegral>, Result<PiecewiseSpline>);
        [s.cumulative([x]), s.derivative([x]), s.integrate_axis(&y, Axis(0))] => [Result<Array1<f64>>; 3];
        ([t.value, t.error, l.from, l.to], l.order, t.lowered) => ([f64; 4], usize, Vec<LoweredOrder>);
        (f.pieces(), f.eval(x), [f.try_eval(x), f.integral_between(x, x)], f.derivative()) => (&[Spline], f64, [Result<f64>; 2], PiecewiseSpline);
    }
    pin! { |i: Integrator, r: Integral, f: Failure<Integral>, x: f64, n: usize|
        Integrator::new().rel_tol(x).abs_tol(x).max_evaluations(n).break_points([x]).weight(Weight::Cauchy(x)) => Integrator;
        [Weight::Algebraic(x, x), Weight::AlgebraicLog(x, x, Toward::Start), Weight::Sine(x), Weight::Cosine(x)] => [Weight; 4];
        (integrate(C::cis, x, x), i.integrate(|x| [x; 2], x, x)) => (Solved<Integral<f64, C>>, Solved<Integral<f64, [f64; 2]>>);
        [i.try_integrate(Ok::<f64, u8>, x, x), Err(TryError::Integrand(0)), Err(TryError::Integration(f))] => [Result<Integral, TryError<u8>>; 3];
        ([r.value, r.error, r.tolerance], r.evaluations, r.all_zero) => ([f64; 3], usize, bool);
        (f.cause(), f.best(), f.clone().into_best(), f.clone().into()) => (&Error, Option<&Integral>, Option<Integral>, Error);
        (f32::of(x), f32::from_count(n), 1f32.as_f64()) => (f32, f32, f64);
    }
    pin_options!(Fredholm<'static>, Volterra<'static>, Nonlinear<'static>, IntegralOperator<'static>);
    pin! { |e: Fredholm<'static>, s: NystromSystem<'static>, u: NystromSolution<'static>, b: SolutionBracket<'static>, r: Rule, p: Partition, q: QuasiInterpolant, x: f64|
        [Fredholm::new(f64::min, f64::exp, x, x).lambda(x).linear_solver(LinearSolver::Lu), Fredholm::convolution(f64::exp, f64::exp, x, x).linear_solver(LinearSolver::Automatic)] => [Fredholm<'static>; 2];
        [e.solve_with(&r), e.solve_product(&q), s.solve(f64::exp)] => [Result<NystromSolution<'static>>; 3];
        (e.discretize(&r), s.condition(), e.bracket(&p)) => (Result<NystromSystem<'static>>, f64, Result<SolutionBracket<'static>>);
        ([b.spline(), b.simpson()], b.at(x)) => ([&NystromSolution; 2], Result<Bracket>);
        ([u.eval(x), u.condition()], [u.try_eval(x), u.integral(), u.weighted_integral(f64::exp)], u.eval_many([x])) => ([f64; 2], [Result<f64>; 3], Result<Array1<f64>>);
        ([u.nodes(), u.values()], u.range(), u.unknowns()) => ([ArrayView1<f64>; 2], (f64, f64), usize);
    }
    pin! { |e: Fredholm<'static>, u: Solution, z: Solution<f64, C>, p: Progress, x: f64|
        [e.solve(), Volterra::new(f64::min, f64::exp, x, x).lambda(x).solve(), Nonlinear::volterra(f64::mul_add, f64::exp, x, x).solve()] => [Solved<Solution>; 3];
        Nonlinear::fredholm(f64::mul_add, f64::exp, x, x).lambda(x).derivative(f64::mul_add).guess(f64::exp) => Nonlinear<'static>;
        ([u.eval(x), u.error(), u.condition()], [u.try_eval(x), u.integral(), u.weighted_integral(f64::exp)], u.eval_many([x])) => ([f64; 3], [Result<f64>; 3], Result<Array1<f64>>);
        (u.range(), [u.unknowns(), u.evaluations(), p.unknowns, p.evaluations], p.error, z.re(), Singularity::Power(x)) => ((f64, f64), [usize; 4], f64, Solution, Singularity);
    }
    pin! { |k: IntegralOperator<'static>, s: Spectrum, f: NystromSpectrum<'static>, d: Determinant, r: Rule, p: Partition, x: f64, n: usize|
        (IntegralOperator::new(f64::min, x, x), k.spectrum(n), k.spectrum_with(&r, n), k.eigenvalue_brackets(&p, n)) => (IntegralOperator<'static>, Solved<Spectrum>, Result<NystromSpectrum<'static>>, Result<Vec<Bracket>>);
        (k.determinant(x), k.log_determinant(x), k.determinant_with(&r, x), k.log_determinant_with(&r, x)) => (Solved<Determinant>, Solved<Determinant<f64, C>>, Result<f64>, Result<C>);
        (s.values(), s.errors(), s.functions(), s.is_hermitian(), [s.unknowns(), s.evaluations()]) => (ArrayView1<C>, ArrayView1<f64>, &[Solution<f64, C>], bool, [usize; 2]);
        (f.values(), f.functions(), [d.value, d.error, d.condition], [d.unknowns, d.evaluations]) => (ArrayView1<C>, &[NystromSolution<f64, C>], [f64; 3], [usize; 2]);
    }
    let _ = |error: Error| {
        use Error::*;
        let _: (&[f64], &[usize], &[&str]) = match error {
            InvalidArgument { what, value, expected, .. } => (&[value], &[], &[what, expected]),
            InvalidRange { a, b, expected, .. } => (&[a, b], &[], &[expected]),
            NonFiniteEntry { what, index, .. } => (&[], &[index], &[what]),
            OutOfOrder { what, index, expected, .. } => (&[], &[index], &[what, expected]),
            LengthMismatch { what, expected: n, found, .. } | TooFew { what, needed: n, found, .. } => (&[], &[n, found], &[what]),
            TooLarge { what, bytes: 0u128, .. } | NotUniform { what, .. } | Unrepresentable { what, .. } => (&[], &[], &[what]),
            OutsideRange { x, a, b, .. } | RangeMismatch { rule: (x, a), equation: (b, _), .. } | ToleranceUnreachable { error: a, tolerance: b, x: Some(x), .. } => (&[x, a, b], &[], &[]),
            NonFiniteValue { what, x, .. } => (&[x], &[], &[what]),
            NonFiniteKernel { x, t, .. } => (&[x, t], &[], &[]),
            Singular { condition: x, .. } | Divergent { x, .. } => (&[x], &[], &[]),
            BudgetExhausted { what, limit: n, .. } | NoConvergence { what, steps: n, .. } => (&[], &[n], &[what]),
            NoSolutionFound { steps, .. } => (&[], &[steps], &[]),
            Unsupported { what, advice, .. } => (&[], &[], &[what, advice]),
            UndeclaredSingularity { .. } | Cancelled => return,
            _ => return,
        };
    };

    fn shareable<X: Clone + Debug + Send + Sync + 'static>() {}
    shareable::<(Partition, Basis, Spline, QuasiInterpolant, Projector, BandedMatrix, Certificate, Stencil, Rule, Bracket)>();
    shareable::<(Samples, TableIntegral, PiecewiseSpline, Integrator, Integral, Weight, Comparison, ComparisonTable, Error)>();
    shareable::<(Fredholm<'static>, Volterra<'static>, Nonlinear<'static>, IntegralOperator<'static>, Failure<Solution<f32, Complex<f32>>>)>();
    shareable::<(NystromSolution<'static>, SolutionBracket<'static>, std::sync::Arc<NystromSystem<'static>>, Spectrum, NystromSpectrum<'static>, Determinant)>();
    fn generic<T: Real, V: Scalar<T> + Value<T>>(_: impl Sequence<V>) {}
    generic::<f64, C>([C::ONE]);
};

#[test]
fn the_first_calls_that_a_user_makes() -> std::result::Result<(), Boxed> {
    let r = integrate(|x: f64| (-x * x).exp(), 0.0, f64::INFINITY)?;
    assert!((r.value - std::f64::consts::PI.sqrt() / 2.0).abs() <= r.error);
    let r = Integrator::new().rel_tol(1e-12).integrate(|x: f64| x.ln(), 0.0, 1.0)?;
    assert!((r.value + 1.0).abs() <= 1e-12);

    let cells = Partition::uniform(-1.0_f64, 1.0, 64)?;
    let rule = Rule::quasi_interpolant(&cells);
    let q = rule.integrate(f64::exp);
    let s = Rule::simpson(&cells).integrate(f64::exp);
    let b = bracket(f64::exp, &cells)?;
    assert!(b.is_confirmed() && (b.lower(), b.upper()) == (q, s));

    let love = Fredholm::new(|x: f64, t: f64| 1.0 / (1.0 + (x - t).powi(2)), |_| 1.0, -1.0, 1.0)
        .lambda(std::f64::consts::FRAC_1_PI);
    let fixed = love.solve_with(&rule)?;
    let u = love.rel_tol(1e-12).solve()?;
    assert!(
        (std::thread::spawn(move || fixed.eval(0.3)).join().unwrap() - u.eval(0.3)).abs() < 1e-8
    );
    let u = Fredholm::convolution(|d: f64| 0.25 / (1.0 + d * d), |_| 1.0, -1.0, 1.0)
        .solve_with(&rule)?;
    assert!(u.eval(0.3) > 1.0);

    let knots = Partition::new([0.0, 1.0, 2.0, 7.0, 8.0, 20.0, 21.0])?;
    let op = QuasiInterpolant::near_best(&knots, 3, Stencil { half_width: 3, exact_to: 2 })?;
    let norm: f64 = op.norm_bound();
    assert!((1.0..=2.0).contains(&norm));
    Ok(())
}

#[test]
fn a_curve_through_a_table() -> std::result::Result<(), Boxed> {
    use quasiquad::{Area, Interpolant, Interpolation};

    let curve: Interpolant<f64> = Interpolant::new([0.0, 1.0, 2.0], vec![1.0, 2.0, 3.0])?;
    let Area { value, error, .. } = curve.integral();
    assert!(value == 4.0 && error < 1e-14 && curve.range() == (0.0, 2.0));
    assert_eq!(curve.integral_between(1.0, 2.0)?.value, 2.5);
    assert_eq!(curve.cumulative()?.to_vec(), [0.0, 1.5, 4.0]);
    assert_eq!([curve.eval(0.5), curve.try_eval(0.5)?, curve.eval_many([0.5])?[0]], [1.5; 3]);
    let gaps: Vec<std::ops::Range<f64>> = curve.gaps();
    assert!(gaps.is_empty());
    for rule in [
        Interpolation::Auto,
        Interpolation::Trapezoid,
        Interpolation::LogTrapezoid,
        Interpolation::Hold,
    ] {
        assert_eq!(Interpolant::with([0f32, 2.0], [3.0, 3.0], rule)?.integral().value, 6.0);
    }
    Ok(())
}

#[test]
fn an_integral_on_a_log_scale() -> std::result::Result<(), Boxed> {
    let r: quasiquad::Integral = quasiquad::integrate_log(|x: f64| -1e4 - x, 0.0, f64::INFINITY)?;
    assert!((r.value + 1e4).abs() <= r.error && r.error <= r.tolerance);
    let tight = quasiquad::Integrator::new().rel_tol(1e-4f32).integrate_log(|_| 200.0, 0.0, 1.0)?;
    assert!((tight.value - 200.0).abs() < 1e-4);
    let failure =
        quasiquad::integrate(|x: f64| x.powi(150) * (-x).exp(), 0.0, f64::INFINITY).unwrap_err();
    assert!(
        matches!(failure.cause(), quasiquad::Error::Overflow { x, .. } | quasiquad::Error::Cancellation { x, .. } if *x > 100.0)
    );
    Ok(())
}

#[test]
fn integrals_over_a_region() -> std::result::Result<(), Boxed> {
    use quasiquad::{Integral, Integrator, Region, integrate_over};

    let triangle: Region<'_, 2> = Region::new([(0.0, 1.0)]).nest(|[x]| (0.0, x));
    let r: Integral = integrate_over(|[x, y]| x * y, &triangle)?;
    assert!((r.value - 0.125).abs() <= r.error);
    let prism: Region<'_, 3, f32> =
        Region::new([(0.0, 1.0); 2]).nest(|[x, _]| (0.0, x)).break_points(1, [0.5]);
    let pair: Integral<f32, [f32; 2]> =
        Integrator::new().rel_tol(1e-4).integrate_over(|[_, y, _]| [1.0, y], &prism)?;
    assert!((pair.value[1] - 0.25).abs() <= pair.error);
    let failure = integrate_over(|[_, y]: [f64; 2]| y.recip(), &triangle).unwrap_err();
    let point: &[f64] = failure.point();
    assert_eq!(point[1], 0.0);
    Ok(())
}

#[test]
fn budgets_of_calls_and_trivial_solutions() {
    pin! { |p: Fredholm<'static>, q: Volterra<'static>, r: Nonlinear<'static>, k: IntegralOperator<'static>|
        p.max_evaluations(1usize) => Fredholm<'static>;
        q.max_evaluations(1usize) => Volterra<'static>;
        r.max_evaluations(1usize) => Nonlinear<'static>;
        k.max_evaluations(1usize) => IntegralOperator<'static>;
    }
    assert!(Volterra::new(|_, _| 1.0, |_| 0.0, 0.0, 1.0).solve().unwrap().is_trivial());
    let carleman = IntegralOperator::new(|x: f64, t: f64| 1.0 / (x + t), 0.0, 1.0).spectrum(1);
    assert!(
        matches!(carleman.unwrap_err().cause(), Error::ContinuousSpectrum { radius, .. } if *radius > 3.0)
    );
}

#[test]
fn compressed_and_coupled_equations() -> quasiquad::Result<()> {
    use quasiquad::{
        Condition, FirstKind, IntegroDifferential, NystromSolution, NystromSpectrum, NystromSystem,
        Solution, Spectrum, System, SystemSolution,
    };

    pin! { |u: Solution, s: Spectrum, v: NystromSolution<'static>, w: NystromSystem<'static>, z: NystromSpectrum<'static>|
        u.is_compressed() && s.is_compressed() && v.is_compressed() && w.is_compressed() && z.is_compressed() => bool;
        v.compression_error() => Option<f64>;
    }
    let system = System::volterra(2, 0.0, 1.0)
        .kernel(0, 1, |_, _| 1.0)
        .integrand(1, |_, _, u: &[f64]| u[0])
        .rhs(0, |_| 1.0);
    let start: Condition = Condition::value(0.0, 0.0).on(1);
    let u: SystemSolution = system
        .coefficient(1, 1, 1, |_| 1.0)
        .condition(start)
        .guess(0, |_| 1.0)
        .lambda(1.0)
        .solve()?;
    assert!(
        u[1].derivative().is_some()
            && u.components().len() == u.eval(1.0).len()
            && u.unknowns() < u.evaluations()
    );
    let ring = IntegroDifferential::fredholm(|_, _| 0.5, |_| 1.0, 0.0, 1.0)
        .coefficient(0, |_| 1.0)
        .coefficient(1, |_| 1.0);
    assert!((ring.condition(Condition::periodic()).solve()?.eval(0.5) - 2.0f64).abs() < 1e-8);
    let u: Solution = FirstKind::upper(|_, _| 1.0, |x| 1.0 - x, 0.0, 1.0).lambda(2.0).solve()?;
    assert!((u.eval(0.5) - 0.5).abs() <= u.error());
    Ok(())
}

#[test]
fn inversions() -> quasiquad::Result<()> {
    pin! { |p: Inversion<'static>, u: Estimate, w: Estimate<f64, C>, x: Vec<f64>|
        Inversion::new(|x: f64, _| C::from(x), &x, 0.0, 1.0) => Inversion<'static, f64, C>;
        Inversion::volterra(|x: f64, _| x, &x, 0.0, 1.0) => Inversion<'static>;
        Inversion::upper(|x: f64, _| x, &x, 0.0, 1.0) => Inversion<'static>;
        p.clone().singularity(Singularity::Log).break_points([0.5]) => Inversion<'static>;
        p.noise(1.0).noise_per_sample(&x).parameters(2.0).nonnegative() => Inversion<'static>;
        p.range() => (f64, f64);
        p.estimate(&x) => quasiquad::Result<Estimate>;
        u.spline() => &Spline;
        [u.eval(0.0), u.deviation(0.0), u.noise(), u.parameters()] => [f64; 4];
        u.band(0.0) => (f64, f64);
        [w.fitted(), w.residuals()] => [ArrayView1<'_, C>; 2];
        u.warnings() => &[Warning];
        u.integral_between(0.0, 1.0) => quasiquad::Result<EstimatedIntegral>;
        u.weighted_integral(|t| t) => quasiquad::Result<EstimatedIntegral>;
    }
    let _ = |warning: Warning| match warning {
        Warning::Pattern { from, to, .. } => to - from,
        Warning::ExcessNoise { ratio, .. } | Warning::UnevenNoise { ratio, .. } => ratio,
        Warning::Outlier { index, x, .. } => x + index as f64,
        Warning::Unresolved { cells, .. } => cells as f64,
        other => other.to_string().len() as f64,
    };
    let (sites, values) = ([0.0, 1.0, 2.0, 3.0, 4.0], [2.01, 1.98, 2.0, 2.02, 1.99]);
    let EstimatedIntegral { value, deviation, .. } =
        invert(|_, _| 1.0, sites, values, 0.0, 1.0)?.integral();
    assert!(f64::abs(value - 2.0) < deviation);
    assert!(matches!(invert(|_, _| 0.0, sites, values, 0.0, 1.0), Err(Error::ZeroKernel { .. })));
    Ok(())
}

#[test]
fn conditions_options_and_traits_of_coupled_equations() {
    pin_options!(System<'static>, IntegroDifferential<'static>, FirstKind<'static>);
    pin! { |p: System<'static>, q: IntegroDifferential<'static>, r: FirstKind<'static>|
        (p.max_evaluations(1usize), System::fredholm(1usize, 0.0, 1.0)) => (System<'static>, System<'static>);
        q.max_evaluations(1usize).lambda(1.0).guess(|x| x).condition(Condition::derivative(0.0, 0.0)) => IntegroDifferential<'static>;
        IntegroDifferential::volterra(|x, _| x, |x| x, 0.0, 1.0) => IntegroDifferential<'static>;
        IntegroDifferential::nonlinear_fredholm(|_, _, u| u, |x| x, 0.0, 1.0) => IntegroDifferential<'static>;
        IntegroDifferential::nonlinear_volterra(|_, _, u| u, |x| x, 0.0, 1.0) => IntegroDifferential<'static>;
        [r.max_evaluations(1usize), FirstKind::volterra(|x, _| x, |x| x, 0.0, 1.0)] => [FirstKind<'static>; 2];
    }
    let _ = |cause: Error, warning: Warning| match (cause, warning) {
        (Error::ConditionCount { needed, found, .. }, _) => (needed + found) as f64,
        (Error::UnboundedSolution { x, .. }, _) | (_, Warning::TooExact { noise: x, .. }) => x,
        (Error::DependentConditions { .. }, _) => 0.0,
        _ => 1.0,
    };
    fn shareable<X: Clone + Debug + Send + Sync + 'static>() {}
    shareable::<(
        System<'static>,
        SystemSolution,
        IntegroDifferential<'static>,
        FirstKind<'static>,
        Condition,
    )>();
    shareable::<(
        Inversion<'static>,
        Estimate,
        EstimatedIntegral,
        Warning,
        Region<'static, 2>,
        Interpolant,
        Area,
    )>();
    assert_eq!(Interpolation::default(), Interpolation::Auto);
}

#[rustfmt::skip]
const _: fn() = || {
    pin! { |q: Integrator, r: Integral, cause: Error|
        q.as_computed() => Integrator;
        r.extrapolated => bool;
        q.integrate_each(|x| [x, x], 0.0, 1.0) => Solved<Vec<Integral>>;
        q.integrate_each(|x| vec![C::cis(x)], 0.0, 1.0) => Solved<Vec<Integral<f64, C>>>;
        if let Error::Overflow { readings, .. } = cause { readings } else { None } => Option<[f64; 2]>;
    }
};

#[rustfmt::skip]
const _: fn() = || {
    pin! { |f: Fredholm<'static>, v: Volterra<'static>, n: Nonlinear<'static>, d: IntegroDifferential<'static>, u: &Solution|
        f.prepare() => PreparedFredholm<'static>;
        f.prepare().solve(f64::cos) => Solved<Solution>;
        f.start_from(u) => Fredholm<'static>;
        v.start_from(u) => Volterra<'static>;
        n.start_from(u) => Nonlinear<'static>;
        d.start_from(u) => IntegroDifferential<'static>;
    }
    pin! { |s: System<'static>, u: &SystemSolution|
        s.start_from(u) => System<'static>;
    }
};
