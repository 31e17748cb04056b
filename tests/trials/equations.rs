//! Single equations of the second kind, spectra and determinants.

use quasiquad::{Fredholm, IntegralOperator, Nonlinear, Singularity, Solution, Spectrum, Volterra};

use super::{Draw, Measure, Run, Trial, judge};
use crate::catalogue::equation_families::{self, Family};
use crate::catalogue::equations::{self, Factor};
use crate::catalogue::field_equations::{self, TOLERANCES};
use crate::catalogue::posed::{Answer, Kind, Posed};
use crate::catalogue::{manufactured, many_scales, narrow_features};

/// The reference values have 12 digits or more.
const REFERENCE_ERROR: f64 = 1e-12;

pub fn all(draw: Draw) -> Vec<Trial> {
    let mut trials = listed("equation catalogue", equations::all().into_iter().map(Posed::from));
    trials.extend(listed("field equations", field_equations::all()));
    trials.extend(seeded(
        equation_families::FAMILIES,
        equation_families::MEMBERS,
        &TOLERANCES,
        draw,
    ));
    trials.extend(manufactured(draw));
    trials.extend(seeded(many_scales::FAMILIES, many_scales::MEMBERS, &TOLERANCES, draw));
    trials
}

pub fn narrow(draw: Draw) -> Vec<Trial> {
    seeded(narrow_features::FAMILIES, narrow_features::MEMBERS, &narrow_features::TOLERANCES, draw)
}

fn trials(tolerances: &[f64], name: (&'static str, &str), case: Posed) -> Vec<Trial> {
    let has_answer = !matches!(case.answer, Answer::Refusal);
    Trial::at_each(tolerances, name, has_answer, move |tolerance| run(&case, tolerance))
}

pub fn listed(catalogue: &'static str, cases: impl IntoIterator<Item = Posed>) -> Vec<Trial> {
    cases.into_iter().flat_map(|case| trials(&TOLERANCES, (catalogue, case.id), case)).collect()
}

pub fn seeded(families: &[Family], count: usize, tolerances: &[f64], draw: Draw) -> Vec<Trial> {
    let mut all = Vec::new();
    for &(family, make) in families {
        for (name, case) in draw.members(count, make) {
            all.extend(trials(tolerances, (family, &name), case));
        }
    }
    all
}

pub fn manufactured(draw: Draw) -> Vec<Trial> {
    seeded(manufactured::FAMILIES, manufactured::MEMBERS, &manufactured::TOLERANCES, draw)
}

pub fn run(case: &Posed, tolerance: f64) -> Run {
    let ((a, b), whole, rhs) = (case.range, &*case.kernel, &*case.rhs);
    let kernel = |x: f64, t: f64| whole(x, t, 0.0);
    macro_rules! with_options {
        ($problem:expr) => {{
            let mut problem = $problem.rel_tol(tolerance);
            if let Some(limit) = case.max_unknowns {
                problem = problem.max_unknowns(limit);
            }
            match case.factor {
                Factor::One => problem,
                Factor::Log => problem.singularity(Singularity::Log),
                Factor::Power(alpha) => problem.singularity(Singularity::Power(alpha)),
            }
        }};
    }
    let nonlinear = |equation: Nonlinear<'_>| {
        let equation = with_options!(equation.lambda(case.lambda));
        match case.guess {
            Some(constant) => equation.guess(move |_| constant).solve(),
            None => equation.solve(),
        }
    };
    let solution = match case.kind {
        Kind::Fredholm => {
            with_options!(Fredholm::new(kernel, rhs, a, b)).lambda(case.lambda).solve()
        }
        Kind::Volterra => {
            with_options!(Volterra::new(kernel, rhs, a, b)).lambda(case.lambda).solve()
        }
        Kind::Nonlinear => nonlinear(Nonlinear::fredholm(whole, rhs, a, b)),
        Kind::NonlinearVolterra => nonlinear(Nonlinear::volterra(whole, rhs, a, b)),
        Kind::Spectrum(count) => {
            let outcome = with_options!(IntegralOperator::new(kernel, a, b)).spectrum(count);
            return judge(outcome, tolerance, |spectrum| of_spectrum(case, spectrum));
        }
        Kind::Determinant => {
            let value = if let Answer::Value(value) = case.answer { value } else { f64::NAN };
            let outcome =
                with_options!(IntegralOperator::new(kernel, a, b)).determinant(case.lambda);
            return judge(outcome, tolerance, |found| Measure {
                error: (found.value / value - 1.0).abs(),
                reported: found.error / value.abs() + REFERENCE_ERROR,
                evaluations: found.evaluations,
            });
        }
    };
    judge(solution, tolerance, |u| of_solution(case, u))
}

/// The largest modulus, or NaN if there is a NaN or nothing.
pub fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.map(f64::abs).max_by(f64::total_cmp).unwrap_or(f64::NAN)
}

/// Points at all scales from each finite limit, or else from 0, and evenly between.
fn points((a, b): (f64, f64)) -> Vec<f64> {
    let shares = (0..=400).map(|k| f64::from(k) / 400.0);
    if (b - a).is_finite() {
        let near = (3..13).map(|k| 0.1f64.powi(k)).flat_map(|share| [share, 1.0 - share]);
        return shares.chain(near).map(|share| (a + (b - a) * share).min(b)).collect();
    }
    let origin = [a, b].into_iter().find(|end| end.is_finite()).unwrap_or(0.0);
    let distances = shares.map(|share| 10f64.powf(24.0 * share - 12.0)).chain([0.0]);
    distances
        .flat_map(|distance| [origin - distance, origin + distance])
        .filter(|x| (a..=b).contains(x))
        .collect()
}

fn of_solution(case: &Posed, u: &Solution) -> Measure {
    let sites = || points(case.range).into_iter().chain(case.at.iter().copied());
    match &case.answer {
        Answer::Exact(exact) => measure_at(u, sites().map(|x| (x, exact(x)))),
        Answer::Closure(exact) => measure_at(u, sites().map(|x| (x, exact(x)))),
        Answer::Points(points) => measure_at(u, points.iter().copied()),
        _ => measure_at(u, std::iter::empty()),
    }
}

pub fn measure_against(u: &Solution, exact: &dyn Fn(f64) -> f64) -> Measure {
    measure_at(u, points(u.range()).into_iter().map(|x| (x, exact(x))))
}

/// Holds `u` against the `known` points and values, where those are finite.
pub fn measure_at(u: &Solution, known: impl Iterator<Item = (f64, f64)>) -> Measure {
    let known = Vec::from_iter(known.filter(|known| known.1.is_finite()));
    let size = largest(known.iter().map(|known| known.1));
    Measure {
        error: largest(known.iter().map(|&(x, value)| u.eval(x) - value)) / size,
        reported: u.error() / size + REFERENCE_ERROR,
        evaluations: u.evaluations(),
    }
}

fn of_spectrum(case: &Posed, spectrum: &Spectrum) -> Measure {
    let values = spectrum.values();
    let real = |&(rank, value): &(usize, f64)| (rank, value, (values[rank] - value).norm());
    let known: Vec<(usize, f64, f64)> = match case.answer {
        Answer::Eigenvalues(known) => known.iter().map(real).collect(),
        Answer::Leading(ref all) => all.iter().copied().enumerate().map(|one| real(&one)).collect(),
        Answer::Geometric(first, ratio) => {
            (0..values.len()).map(|rank| real(&(rank, first * ratio.powi(rank as i32)))).collect()
        }
        Answer::Imaginary(known) => known
            .iter()
            .map(|&(rank, value)| {
                (rank, value, values[rank].re.hypot(values[rank].im.abs() - value))
            })
            .collect(),
        _ => Vec::new(),
    };
    let size = largest(known.iter().map(|known| known.1));
    let error = largest(known.iter().map(|known| known.2));
    // Each eigenvalue has its own estimate, and the one that falls shortest counts.
    let shortfall =
        known.iter().map(|known| known.2 - spectrum.errors()[known.0]).fold(f64::MIN, f64::max);
    Measure {
        error: error / size,
        reported: (error - shortfall) / size + REFERENCE_ERROR,
        evaluations: spectrum.evaluations(),
    }
}
