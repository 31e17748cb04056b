//! Solving a posed equation, and holding the result against its answer. A benchmark shares this.

use quasiquad::{
    Error, Failure, Fredholm, IntegralOperator, Nonlinear, Singularity, Solution, Spectrum,
    Volterra,
};

use crate::catalogue::posed::{Answer, Kind, Posed};

/// The reference values have 12 digits or more.
const REFERENCE_ERROR: f64 = 1e-12;

/// Errors are relative to what the tolerance is.
#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    Right,
    /// Within the tolerance, but not within the reported error.
    Uncovered {
        error: f64,
        reported: f64,
    },
    Wrong {
        error: f64,
    },
    /// With the error of the best attempt, or NaN.
    Refused {
        cause: Error,
        error: f64,
    },
}

pub struct Run {
    pub verdict: Verdict,
    pub evaluations: usize,
}

struct Measure {
    error: f64,
    reported: f64,
    evaluations: usize,
}

pub fn run(case: &Posed, tolerance: f64) -> Run {
    let ((a, b), whole, rhs) = (case.range, &*case.kernel, &*case.rhs);
    let kernel = |x: f64, t: f64| whole(x, t, 0.0);
    macro_rules! with_options {
        ($problem:expr) => {{
            let problem = $problem.rel_tol(tolerance);
            match case.power {
                Some(alpha) => problem.singularity(Singularity::Power(alpha)),
                None => problem,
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
                reported: found.error / value.abs(),
                evaluations: found.evaluations,
            });
        }
    };
    judge(solution, tolerance, |u| of_solution(case, u))
}

fn judge<R>(
    outcome: Result<R, Failure<R>>,
    tolerance: f64,
    measure: impl Fn(&R) -> Measure,
) -> Run {
    let found = outcome.as_ref().map_or_else(Failure::best, Some).map(measure);
    let nothing = Measure { error: f64::NAN, reported: f64::NAN, evaluations: 0 };
    let Measure { error, reported, evaluations } = found.unwrap_or(nothing);
    let verdict = match outcome {
        Err(failure) => Verdict::Refused { cause: failure.cause().clone(), error },
        Ok(_) if error <= reported + REFERENCE_ERROR && error <= tolerance => Verdict::Right,
        Ok(_) if error <= tolerance => Verdict::Uncovered { error, reported },
        Ok(_) => Verdict::Wrong { error },
    };
    Run { verdict, evaluations }
}

/// The largest modulus, or NaN if there is a NaN or nothing.
fn largest(values: impl Iterator<Item = f64>) -> f64 {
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
    let tabulate = |exact: &dyn Fn(f64) -> f64| {
        let known =
            points(case.range).into_iter().chain(case.at.iter().copied()).map(|x| (x, exact(x)));
        known.filter(|known| known.1.is_finite()).collect()
    };
    let known: Vec<(f64, f64)> = match &case.answer {
        Answer::Exact(exact) => tabulate(exact),
        Answer::Closure(exact) => tabulate(&**exact),
        Answer::Points(points) => points.to_vec(),
        _ => Vec::new(),
    };
    let size = largest(known.iter().map(|known| known.1));
    Measure {
        error: largest(known.iter().map(|&(x, value)| u.eval(x) - value)) / size,
        reported: u.error() / size,
        evaluations: u.evaluations(),
    }
}

fn of_spectrum(case: &Posed, spectrum: &Spectrum) -> Measure {
    let values = spectrum.values();
    let real = |&(rank, value): &(usize, f64)| (rank, value, (values[rank] - value).norm());
    let known: Vec<(usize, f64, f64)> = match case.answer {
        Answer::Eigenvalues(known) => known.iter().map(real).collect(),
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
        reported: (error - shortfall) / size,
        evaluations: spectrum.evaluations(),
    }
}
