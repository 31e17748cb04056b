//! `integrate_over` beside nested QUADPACK and cubature.

use std::cell::Cell;
use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering};

use quasiquad::Integrator;

use crate::catalogue::families::Random;
use crate::catalogue::integrals::Verdict;
use crate::catalogue::multiple::{self, Domain, TOLERANCES, Visitor};
use crate::catalogue::multiple_families::{CURVES, Case, GENZ, MEMBERS};
use crate::gsl::Gsl;
use crate::{cubature, geometric_mean, seconds, verdict, wants_each};

const METHODS: [&str; 4] = ["quasiquad", "nested GSL QAGS/QAGI", "`hcubature`", "`pcubature`"];
/// Our own default budgets, by the number of variables.
const BUDGETS: [usize; 4] = [0, 0, 10_000_000, 100_000_000];
/// An inner integral may also err by this share of the tolerance on the whole, or one that cancels
/// would fail. For that GSL is told the size of the answer.
const INNER_SHARE: f64 = 0.1;

/// One integral at one tolerance.
struct Task<'t, const N: usize> {
    domain: &'t Domain<'t, N>,
    exact: f64,
    tolerance: f64,
    /// One for each variable.
    gsl: &'t [Gsl; 3],
}

impl<const N: usize> Task<'_, N> {
    /// The value by a `method`, or NaN if that reports a failure. GSL ends once it `is_spent`.
    fn by(
        &self,
        method: usize,
        f: impl Fn([f64; N]) -> f64 + Copy + Sync,
        is_spent: &dyn Fn() -> bool,
    ) -> f64 {
        match method {
            0 => Integrator::new()
                .rel_tol(self.tolerance)
                .integrate_over(f, &self.domain.region)
                .map_or(f64::NAN, |r| r.value),
            1 => {
                let has_failed = Cell::new(false);
                let value = self.nested(f, [0.0; N], 0, 0.0, &has_failed, is_spent);
                if has_failed.get() || is_spent() { f64::NAN } else { value }
            }
            _ => cubature::integrate(
                cubature::METHODS[method - 2],
                f,
                self.domain.limits,
                self.tolerance,
                BUDGETS[N],
            ),
        }
    }

    /// The integral over the variables from the `first` on.
    fn nested(
        &self,
        f: impl Fn([f64; N]) -> f64 + Copy,
        point: [f64; N],
        first: usize,
        absolute: f64,
        has_failed: &Cell<bool>,
        is_spent: &dyn Fn() -> bool,
    ) -> f64 {
        if is_spent() {
            return 0.0;
        }
        let (range, tolerances) =
            ((self.domain.limits)(&point[..first]), [absolute, self.tolerance]);
        let at =
            |index: usize, x: f64| std::array::from_fn(|k| if k == index { x } else { point[k] });
        let (value, is_met) = if first + 1 == N {
            self.gsl[first].attempt(|x| f(at(N - 1, x)), range, tolerances)
        } else {
            let whole = if first == 0 {
                INNER_SHARE * self.tolerance * self.exact.abs().max(0.0)
            } else {
                absolute
            };
            let inner =
                whole / Some(range.1 - range.0).filter(|width| width.is_finite()).unwrap_or(1.0);
            self.gsl[first].attempt(
                |x| self.nested(f, at(first, x), first + 1, inner, has_failed, is_spent),
                range,
                tolerances,
            )
        };
        has_failed.set(has_failed.get() || !is_met);
        value
    }

    /// A method's verdict and evaluations.
    fn judged(&self, method: usize, f: &(dyn Fn([f64; N]) -> f64 + Sync)) -> (Verdict, f64) {
        let calls = AtomicUsize::new(0);
        let counting = |x| {
            calls.fetch_add(1, Ordering::Relaxed);
            f(x)
        };
        let value = self.by(method, counting, &|| calls.load(Ordering::Relaxed) > BUDGETS[N]);
        (verdict(value, self.exact, self.tolerance), calls.into_inner() as f64)
    }
}

/// One method's record.
#[derive(Default)]
struct Record {
    counts: [usize; 3],
    evaluations: Vec<f64>,
    times: Vec<f64>,
}

struct Records<'r>(&'r [Gsl; 3], [Record; METHODS.len()]);

impl Visitor for Records<'_> {
    fn case<const N: usize>(
        &mut self,
        id: &str,
        f: impl Fn([f64; N]) -> f64 + Copy + Sync,
        domain: &Domain<'_, N>,
        exact: f64,
        _: [Option<usize>; 2],
    ) {
        for tolerance in TOLERANCES {
            let task = Task { domain, exact, tolerance, gsl: self.0 };
            let peer = task.judged(1, &f);
            for (method, record) in
                self.1.iter_mut().enumerate().take(if wants_each() { 1 } else { METHODS.len() })
            {
                let own = if method == 1 { peer } else { task.judged(method, &f) };
                record.counts[own.0 as usize] += 1;
                if own.0 == Verdict::Right && peer.0 == Verdict::Right {
                    let times = if method == 1 {
                        [1.0; 2]
                    } else {
                        seconds([method, 1], &|method| black_box(&task).by(method, f, &|| false))
                    };
                    record.evaluations.push(own.1 / peer.1);
                    record.times.push(times[0] / times[1]);
                    if wants_each() {
                        let [own_time, peer_time] = times.map(|time| time * 1e6);
                        eprintln!(
                            "{id:16} {tolerance:.0e} {:8} {own_time:8.1} µs  {:8} {peer_time:8.1} µs",
                            own.1, peer.1
                        );
                    }
                }
            }
        }
    }
}

/// Adds the verdicts of the first three methods on a family's `case` to the `counts`.
fn tally<const N: usize>(
    gsl: &[Gsl; 3],
    case: &Case,
    domain: &Domain<'_, N>,
    tolerances: &[f64],
    counts: &mut [[usize; 3]; 3],
) {
    for &tolerance in tolerances {
        let task = Task { domain, exact: case.value, tolerance, gsl };
        for (method, counts) in counts.iter_mut().enumerate() {
            counts[task.judged(method, &|x| (case.f)(&x)).0 as usize] += 1;
        }
    }
}

fn print_families(gsl: &[Gsl; 3]) {
    println!("\n| Family | quasiquad | Nested GSL | `hcubature` |\n|---|--:|--:|--:|");
    let mut totals = [[0; 3]; 3];
    let print = |name: &str, counts: [[usize; 3]; 3]| {
        println!(
            "| {name} | {} |",
            counts.map(|[right, _, wrong]| format!("{right} / {wrong}")).join(" | ")
        );
    };
    for (name, make) in GENZ.iter().chain(CURVES) {
        let (mut counts, mut random) = ([[0; 3]; 3], Random(2026));
        for case in (0..MEMBERS).map(|_| make(&mut random, 2)) {
            tally(gsl, &case, &multiple::double(&|_| case.range), &TOLERANCES, &mut counts);
        }
        let case = make(&mut random, 3);
        tally(gsl, &case, &multiple::triple(&|_| case.range), &TOLERANCES[..1], &mut counts);
        totals
            .as_flattened_mut()
            .iter_mut()
            .zip(counts.as_flattened())
            .for_each(|(total, count)| *total += count);
        print(name, counts);
    }
    print(&format!("all {} runs", totals[0].iter().sum::<usize>()), totals);
}

pub fn print() {
    let gsl = [(); 3].map(|()| Gsl::new());
    let mut records = Records(&gsl, Default::default());
    multiple::visit(&mut records);
    println!(
        "| Method | Right | Flagged | Silently wrong | Evaluations ÷ GSL | Time ÷ GSL |\n|---|--:|--:|--:|--:|--:|"
    );
    for (name, Record { counts: [right, flagged, wrong], evaluations, times }) in
        METHODS.iter().zip(&records.1)
    {
        println!(
            "| {name} | {right} | {flagged} | {wrong} | {:.2} | {:.2} |",
            geometric_mean(evaluations),
            geometric_mean(times)
        );
    }
    if !wants_each() {
        print_families(&gsl);
    }
}
