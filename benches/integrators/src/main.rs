//! `integrate` beside GSL and two crates: how often each is right, and what it costs.
//!
//! With `--multiple`, does the same for double and triple integrals. With `--each`, prints instead the cost of each of our runs beside QUADPACK's.

#[path = "../../../tests/catalogue/mod.rs"]
mod catalogue;
mod cubature;
mod gsl;
mod multiple;

use std::cell::Cell;
use std::hint::black_box;
use std::time::Instant;

use catalogue::families::{self, Case, Random};
use catalogue::integrals::{self, TOLERANCES, Verdict};
use catalogue::{awkward, awkward_families, field, hidden};
use peroxide::numerical::integral::Integral::G10K21R;
use quasiquad::Integrator;

const METHODS: [&str; 5] =
    ["quasiquad", "GSL QAGS/QAGI", "GSL CQUAD", "`quadrature`", "`peroxide`"];
const MEMBERS: usize = 500;

/// One integral at one tolerance.
#[derive(Clone, Copy)]
struct Task {
    range: (f64, f64),
    /// NaN if it diverges.
    exact: f64,
    tolerance: f64,
}

/// A `value` of NaN is a reported failure.
fn verdict(value: f64, exact: f64, tolerance: f64) -> Verdict {
    match value {
        _ if !value.is_finite() => Verdict::Flagged,
        _ if (value - exact).abs() <= tolerance * exact.abs() => Verdict::Right,
        _ => Verdict::Wrong,
    }
}

impl Task {
    fn verdict(self, value: f64) -> Verdict {
        verdict(value, self.exact, self.tolerance)
    }

    /// The value by one of the first two methods.
    fn by_ours_or_quadpack(self, method: usize, gsl: &gsl::Gsl, f: impl Fn(f64) -> f64) -> f64 {
        let (a, b) = self.range;
        if method == 0 {
            Integrator::new()
                .rel_tol(self.tolerance)
                .integrate(f, a, b)
                .map_or(f64::NAN, |r| r.value)
        } else {
            gsl.quadpack(f, self.range, self.tolerance)
        }
    }

    /// The value by any method. Only the first two take an infinite range.
    fn by(self, method: usize, gsl: &gsl::Gsl, f: impl Fn(f64) -> f64 + Copy) -> f64 {
        match method {
            0 | 1 => self.by_ours_or_quadpack(method, gsl, f),
            2 => gsl.cquad(f, self.range, self.tolerance),
            3 => {
                // It takes only an absolute tolerance, so it is told the size of the answer.
                let target =
                    self.tolerance * if self.exact.is_nan() { 1.0 } else { self.exact.abs() };
                let r = quadrature::integrate(f, self.range.0, self.range.1, target);
                if r.error_estimate <= target { r.integral } else { f64::NAN }
            }
            _ => {
                peroxide::numerical::integral::integrate(f, self.range, G10K21R(self.tolerance, 20))
            }
        }
    }
}

/// For each of two `methods`, the least of nine timings of a quarter of a millisecond. They take turns.
/// Slow work is timed once.
fn seconds(methods: [usize; 2], work: &dyn Fn(usize) -> f64) -> [f64; 2] {
    let time = |method: usize, repeats: u32| {
        let start = Instant::now();
        (0..repeats).for_each(|_| _ = black_box(work(method)));
        start.elapsed().as_secs_f64() / f64::from(repeats)
    };
    let first = methods.map(|method| time(method, 2));
    let repeats = first.map(|time| (2.5e-4 / time).ceil() as u32);
    (0..if first[0] + first[1] < 0.1 { 9 } else { 1 }).fold([f64::INFINITY; 2], |least, _| {
        [0, 1].map(|k| least[k].min(time(methods[k], repeats[k])))
    })
}

fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

/// One method's record on a catalogue.
struct Record<'a> {
    gsl: &'a gsl::Gsl,
    method: usize,
    counts: [usize; 3],
    evaluations: Vec<f64>,
    times: Vec<f64>,
}

impl Record<'_> {
    /// `timed` runs a method on the `task` with `f` compiled inline.
    fn add(
        &mut self,
        id: &str,
        f: &dyn Fn(f64) -> f64,
        task: Task,
        timed: &dyn Fn(usize, Task) -> f64,
    ) {
        if self.method > 1 && !(task.range.1 - task.range.0).is_finite() {
            return;
        }
        let [own, peer] = [self.method, 1].map(|method| {
            let calls = Cell::new(0.0);
            let counting = |x| {
                calls.set(calls.get() + 1.0);
                f(x)
            };
            (task.verdict(task.by(method, self.gsl, counting)), calls.get())
        });
        self.counts[own.0 as usize] += 1;
        if own.0 == Verdict::Right && peer.0 == Verdict::Right {
            let times = seconds([self.method, 1], &|method| timed(method, black_box(task)));
            self.evaluations.push(own.1 / peer.1);
            self.times.push(times[0] / times[1]);
            if wants_each() {
                let [own_time, peer_time] = times.map(|time| time * 1e9);
                eprintln!(
                    "{id:32} {:.0e} {:6} {own_time:8.0} ns  {:6} {peer_time:8.0} ns",
                    task.tolerance, own.1, peer.1
                );
            }
        }
    }
}

impl integrals::Visitor for Record<'_> {
    fn case(
        &mut self,
        id: &str,
        _: integrals::Kind,
        f: impl Fn(f64) -> f64 + Copy,
        range: (f64, f64),
        exact: f64,
        _: [(Verdict, usize); 4],
    ) {
        let gsl = self.gsl;
        for tolerance in TOLERANCES {
            self.add(id, &f, Task { range, exact, tolerance }, &|method, task| {
                task.by(method, gsl, f)
            });
        }
    }
}

impl field::Visitor for Record<'_> {
    fn case(
        &mut self,
        id: &str,
        f: impl Fn(f64) -> f64 + Copy,
        range: (f64, f64),
        exact: f64,
        _: [(Verdict, usize); 3],
    ) {
        let gsl = self.gsl;
        for tolerance in field::TOLERANCES {
            self.add(id, &f, Task { range, exact, tolerance }, &|method, task| {
                task.by_ours_or_quadpack(method, gsl, f)
            });
        }
    }
}

fn visit_awkward(record: &mut Record<'_>) {
    let gsl = record.gsl;
    for &(id, f, range, exact) in awkward::CASES {
        for tolerance in awkward::TOLERANCES {
            record.add(id, &f, Task { range, exact, tolerance }, &|method, task| {
                task.by_ours_or_quadpack(method, gsl, f)
            });
        }
    }
}

fn wants_each() -> bool {
    std::env::args().any(|argument| argument == "--each")
}

fn print_catalogue(gsl: &gsl::Gsl, set: &str, methods: usize, visit: fn(&mut Record<'_>)) {
    for (method, name) in METHODS.iter().enumerate().take(if wants_each() { 1 } else { methods }) {
        let mut record =
            Record { gsl, method, counts: [0; 3], evaluations: Vec::new(), times: Vec::new() };
        visit(&mut record);
        let ([right, flagged, wrong], evaluations, time) =
            (record.counts, geometric_mean(&record.evaluations), geometric_mean(&record.times));
        println!(
            "| {set} | {name} | {right} | {flagged} | {wrong} | {evaluations:.2} | {time:.2} |"
        );
    }
}

type Family = (&'static str, fn(&mut Random) -> Case);

fn print_families(gsl: &gsl::Gsl, families: &[Family], members: usize) {
    println!(
        "\n| Family | Right | Silently wrong | QAGS/QAGI right | QAGS/QAGI silently wrong |\n|---|--:|--:|--:|--:|"
    );
    let mut totals = [[0; 3]; 2];
    let print = |name: &str, [ours, peer]: [[usize; 3]; 2]| {
        println!("| {name} | {} | {} | {} | {} |", ours[0], ours[2], peer[0], peer[2])
    };
    for (name, make) in families {
        let (mut counts, mut random) = ([[0; 3]; 2], Random(2026));
        for case in (0..members).map(|_| make(&mut random)) {
            for (method, tolerance) in
                (0..2).flat_map(|method| TOLERANCES.map(|tolerance| (method, tolerance)))
            {
                let task = Task { range: case.range, exact: case.value, tolerance };
                let verdict = task.verdict(task.by_ours_or_quadpack(method, gsl, &case.f)) as usize;
                counts[method][verdict] += 1;
                totals[method][verdict] += 1;
            }
        }
        print(name, counts);
    }
    print(&format!("all {} runs", totals[0].iter().sum::<usize>()), totals);
}

fn main() {
    if std::env::args().any(|argument| argument == "--multiple") {
        return multiple::print();
    }
    let gsl = gsl::Gsl::new();
    println!(
        "| Set | Method | Right | Flagged | Silently wrong | Evaluations ÷ QAGS | Time ÷ QAGS |\n|---|---|--:|--:|--:|--:|--:|"
    );
    print_catalogue(&gsl, "first", METHODS.len(), |record| integrals::visit(record));
    print_catalogue(&gsl, "field", 2, |record| field::visit(record));
    print_catalogue(&gsl, "awkward", 2, visit_awkward);
    if !wants_each() {
        print_families(&gsl, families::FAMILIES, MEMBERS);
        print_families(&gsl, awkward_families::FAMILIES, awkward_families::MEMBERS);
        print_families(&gsl, hidden::FAMILIES, hidden::MEMBERS);
    }
}
