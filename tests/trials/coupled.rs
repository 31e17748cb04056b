//! Seeded systems, integro-differential equations and equations of the first kind, each made to have a known solution.

use libm::tgamma;
use quasiquad::{
    Complex, Condition, FirstKind, IntegroDifferential, Singularity, Solution, System,
};

use super::equations::{largest, measure_against, measure_at};
use super::{Draw, Measure, Run, Trial, judge};
use crate::catalogue::families::Random;
use crate::catalogue::peer_equations::{self, Equation};

/// Draws a member, which is then run at a tolerance.
type Family = fn(&mut Random) -> Box<dyn Fn(f64) -> Run>;

pub fn all(draw: Draw) -> Vec<Trial> {
    let mut trials = from_peers();
    trials.extend(systems(draw));
    trials.extend(integro_differential(draw));
    trials.extend(first_kind(draw));
    trials
}

pub fn from_peers() -> Vec<Trial> {
    let trials = |(id, equation): (&str, Equation)| {
        let known = peer_equations::known(id);
        Trial::at_each(
            &peer_equations::TOLERANCES,
            ("peer equations", id),
            true,
            move |tolerance| {
                let measure = |j: usize, u: &Solution| {
                    measure_at(u, known[0].iter().copied().zip(known[1 + j].iter().copied()))
                };
                let one = match &equation {
                    Equation::Fredholm(own) => own.clone().rel_tol(tolerance).solve(),
                    Equation::Volterra(own) => own.clone().rel_tol(tolerance).solve(),
                    Equation::Nonlinear(own) => own.clone().rel_tol(tolerance).solve(),
                    Equation::FirstKind(own) => own.clone().rel_tol(tolerance).solve(),
                    Equation::System(own) => {
                        return judge(own.clone().rel_tol(tolerance).solve(), tolerance, |u| {
                            worst((0..known.len() - 1).map(|j| measure(j, &u[j])).collect())
                        });
                    }
                };
                judge(one, tolerance, |u| measure(0, u))
            },
        )
    };
    peer_equations::all().into_iter().flat_map(trials).collect()
}

pub fn systems(draw: Draw) -> Vec<Trial> {
    seeded("system", system, 16, &[1e-5, 1e-9], draw)
}

pub fn integro_differential(draw: Draw) -> Vec<Trial> {
    seeded("integro-differential", with_derivatives, 60, &[1e-4, 1e-7, 1e-10], draw)
}

pub fn first_kind(draw: Draw) -> Vec<Trial> {
    seeded("first kind", fractional_integral, 30, &[1e-4, 1e-6, 1e-8], draw)
}

fn seeded(
    family: &'static str,
    make: Family,
    count: usize,
    tolerances: &[f64],
    draw: Draw,
) -> Vec<Trial> {
    let each = |(name, run): (String, _)| Trial::at_each(tolerances, (family, &name), true, run);
    draw.members(count, make).flat_map(each).collect()
}

/// ∫e^(ct)dt from 0 to x.
fn primitive(c: Complex<f64>, x: f64) -> Complex<f64> {
    ((c * x).exp() - 1.0) / c
}

/// Up to twenty damped waves, each in its own unit, that act on each other through exponential kernels.
fn system(r: &mut Random) -> Box<dyn Fn(f64) -> Run> {
    let (size, is_volterra) = (r.pick(&[2, 3, 5, 20]), r.pick(&[false, true]));
    let wave = |_| (r.scale(-5.0, 5.0), Complex::new(r.between(-2.0, 1.0), r.between(1.0, 9.0)));
    let waves = Vec::from_iter((0..size).map(wave));
    let entries = Vec::from_iter((0..size * size).map(|k| {
        let units = waves[k / size].0 / waves[k % size].0;
        (r.between(-1.0, 1.0) / size as f64 * units, r.between(-1.0, 1.0))
    }));
    Box::new(move |tolerance| {
        let exact = |j: usize, x: f64| waves[j].0 * (waves[j].1 * x).exp().re;
        let rhs = |i: usize, x: f64| {
            let reach = if is_volterra { x } else { 1.0 };
            let terms =
                entries[i * size..].iter().zip(&waves).map(|(&(height, rate), &(unit, c))| {
                    height * unit * (rate * x).exp() * primitive(c - rate, reach).re
                });
            exact(i, x) - terms.sum::<f64>()
        };
        let new = if is_volterra { System::volterra } else { System::fredholm };
        let mut system = new(size, 0.0, 1.0).rel_tol(tolerance);
        for (k, &(height, rate)) in entries.iter().enumerate() {
            let kernel = move |x: f64, t: f64| height * (rate * (x - t)).exp();
            system = system.kernel(k / size, k % size, kernel);
        }
        for i in 0..size {
            system = system.rhs(i, move |x| rhs(i, x));
        }
        judge(system.solve(), tolerance, |u| {
            worst((0..size).map(|j| measure_against(&u[j], &|x| exact(j, x))).collect())
        })
    })
}

/// The largest error, with a reported one that falls as far short as any does.
fn worst(measures: Vec<Measure>) -> Measure {
    let error = largest(measures.iter().map(|measure| measure.error));
    let margin = measures.iter().map(|one| one.reported - one.error).fold(f64::MAX, f64::min);
    Measure { error, reported: error + margin, evaluations: measures[0].evaluations }
}

/// An equation of order 1 or 2 with varying coefficients, whose solution is a damped wave.
fn with_derivatives(r: &mut Random) -> Box<dyn Fn(f64) -> Run> {
    let (order, is_volterra, b) = (r.pick(&[1, 2]), r.pick(&[false, true]), r.scale(-2.0, 2.0));
    let c = Complex::new(r.between(-3.0, 1.0), r.between(0.0, 30.0)) / b;
    let (rate, height) = (r.between(-9.0, 1.0) / b, r.between(-3.0, 3.0) / b);
    let scales = [r.between(-2.0, 9.0), r.between(0.5, 2.0) * b, r.scale(-3.0, 0.0) * b * b];
    let place = b * r.between(-0.5, 1.0).max(0.0);
    let coefficient = move |d: usize, x: f64| scales[d] * (1.0 + 0.5 * (x / b + d as f64).sin());
    let exact = move |d: usize, x: f64| (c.powi(d as i32) * (c * x).exp()).re;
    let kernel = move |x: f64, t: f64| height * (rate * (x - t)).exp();
    let rhs = move |x: f64| {
        let reach = if is_volterra { x } else { b };
        (0..=order).map(|d| coefficient(d, x) * exact(d, x)).sum::<f64>()
            - height * (rate * x).exp() * primitive(c - rate, reach).re
    };
    Box::new(move |tolerance| {
        let mut equation = if is_volterra {
            IntegroDifferential::volterra(kernel, rhs, 0.0, b)
        } else {
            IntegroDifferential::fredholm(kernel, rhs, 0.0, b)
        };
        for d in 0..=order {
            equation = equation.coefficient(d, move |x| coefficient(d, x));
        }
        equation = equation.condition(Condition::value(0.0, exact(0, 0.0)));
        if order == 2 {
            equation = equation.condition(Condition::derivative(place, exact(1, place)));
        }
        judge(equation.rel_tol(tolerance).max_unknowns(400).solve(), tolerance, |u| {
            let own = measure_against(u, &|x| exact(0, x));
            // The derivative has no tolerance, but its reported error must hold too.
            let slope = measure_against(u.derivative().unwrap(), &|x| exact(1, x));
            if slope.error <= slope.reported { own } else { Measure { reported: 0.0, ..own } }
        })
    })
}

/// The fractional integral of an `order` turns x^power into a multiple of x^(power + order).
fn fractional_integral(r: &mut Random) -> Box<dyn Fn(f64) -> Run> {
    let orders = [r.between(0.1, 0.9), 1.0, r.between(1.0, 2.0), 2.0];
    let powers = [2.0, r.between(0.3, 3.0)];
    let (order, power, is_upper) = (r.pick(&orders), r.pick(&powers), r.pick(&[false, true]));
    let b = r.scale(-3.0, 3.0);
    let rate = r.between(-3.0, 3.0) / b;
    let kernel = move |x: f64, t: f64| {
        (rate * x).exp() * (x - t).abs().powf((order - 1.0).max(0.0)) / tgamma(order)
    };
    let image = move |x: f64, power: f64| {
        tgamma(power + 1.0) / tgamma(power + order + 1.0) * (x / b).powf(power) * x.powf(order)
    };
    let rhs = move |x: f64| (rate * x).exp() * (image(x.abs(), power) + 0.5 * image(x.abs(), 0.0));
    Box::new(move |tolerance| {
        let mut equation = if is_upper {
            FirstKind::upper(kernel, rhs, -b, 0.0)
        } else {
            FirstKind::volterra(kernel, rhs, 0.0, b)
        };
        if order < 1.0 {
            equation = equation.singularity(Singularity::Power(1.0 - order));
        }
        judge(equation.rel_tol(tolerance).solve(), tolerance, |u| {
            measure_against(u, &|x| (x.abs() / b).powf(power) + 0.5)
        })
    })
}
