//! Areas under measured tables, and inversions of them. Neither takes a tolerance.

use quasiquad::{Error, Estimate, Interpolant, Inversion, Singularity};

use super::{Draw, Run, Trial, Verdict};
use crate::catalogue::inversions::{self, Case};
use crate::catalogue::tables::{Table, tables};

/// An inversion is wrong if its error is this many times that of the best Tikhonov solution.
const MOST_ABOVE_TIKHONOV: f64 = 6.0;
/// It is uncovered if its band holds the truth on less than this share of the range.
const LEAST_HELD: f64 = 0.85;

pub fn all(_: Draw) -> Vec<Trial> {
    let mut trials = Vec::new();
    for (index, table) in tables().into_iter().enumerate() {
        let name = format!("{} #{index}", table.family);
        trials.extend(Trial::at_each(&[1.0], ("table", &name), true, move |_| run(area(&table))));
    }
    for (index, case) in inversions::all().into_iter().enumerate() {
        let name = format!("{} #{index}", case.name);
        trials.extend(Trial::at_each(&[1.0], ("inversion", &name), true, move |_| {
            run(inversion(&case))
        }));
    }
    trials
}

fn run(outcome: Result<Verdict, Error>) -> Run {
    let verdict = outcome.unwrap_or_else(|cause| Verdict::Refused { cause, error: f64::NAN });
    Run { verdict, evaluations: 0 }
}

fn area(table: &Table) -> Result<Verdict, Error> {
    let area = Interpolant::new(&table.x, &table.y)?.integral();
    let (error, reported) =
        ((area.value / table.value - 1.0).abs(), area.error / table.value.abs());
    Ok(if error <= reported { Verdict::Right } else { Verdict::Uncovered { error, reported } })
}

fn inversion(case: &Case) -> Result<Verdict, Error> {
    let (error, held) = score(&posed(case).estimate(&case.y)?, case.exact, 101);
    Ok(if error.is_nan() || error > MOST_ABOVE_TIKHONOV * case.tikhonov_error {
        Verdict::Wrong { error }
    } else if held < LEAST_HELD {
        Verdict::Uncovered { error, reported: f64::NAN }
    } else {
        Verdict::Right
    })
}

pub fn posed(case: &Case) -> Inversion<'static> {
    let (a, b) = case.range;
    if case.name == "abel" {
        Inversion::volterra(case.kernel, &case.x, a, b).singularity(Singularity::Power(0.5))
    } else {
        Inversion::new(case.kernel, &case.x, a, b)
    }
}

/// The relative L² error at so many even `points`, and the share of them at which the band holds the truth.
pub fn score(u: &Estimate, exact: impl Fn(f64) -> f64, points: u32) -> (f64, f64) {
    let (a, b) = u.spline().basis().partition().range();
    let at = (0..points).map(|k| (a + (b - a) * f64::from(k) / f64::from(points - 1)).min(b));
    let squares = |f: &dyn Fn(f64) -> f64| at.clone().map(|t| f(t).powi(2)).sum::<f64>();
    let held = squares(&|t| f64::from((u.band(t).0..=u.band(t).1).contains(&exact(t))));
    ((squares(&|t| u.eval(t) - exact(t)) / squares(&exact)).sqrt(), held / f64::from(points))
}
