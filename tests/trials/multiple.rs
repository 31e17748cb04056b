//! Double and triple integrals.

use quasiquad::{Integrator, Region};

use super::integrals::against;
use super::{Draw, Run, Trial};
use crate::catalogue::multiple::{self, Domain, TOLERANCES, Visitor};
use crate::catalogue::multiple_families::{CURVES, Family, GENZ, MEMBERS};

/// The closed forms of the families cancel a little.
const REFERENCE_ERROR: f64 = 1e-13;
/// In three variables these need more than the default budget.
const ONLY_IN_THE_PLANE: [&str; 2] = ["thin ring", "power at a rim"];

pub fn all(draw: Draw) -> Vec<Trial> {
    let mut trials = catalogue();
    trials.extend(seeded::<2>(&TOLERANCES, MEMBERS, draw));
    trials.extend(seeded::<3>(&TOLERANCES[..1], 1, draw));
    trials
}

fn run<const N: usize>(
    f: &(dyn Fn([f64; N]) -> f64 + Sync),
    region: &Region<'_, N>,
    value: f64,
    tolerance: f64,
) -> Run {
    let outcome = Integrator::new().rel_tol(tolerance).integrate_over(f, region);
    against(outcome, tolerance, value, REFERENCE_ERROR)
}

/// Lists the catalogue's cases. Their regions live only during a visit, so each trial visits again.
struct List(Vec<Trial>);

/// Runs the case of this name.
struct Pick<'a> {
    id: &'a str,
    tolerance: f64,
    run: Option<Run>,
}

impl Visitor for List {
    fn case<const N: usize>(
        &mut self,
        id: &str,
        _: impl Fn([f64; N]) -> f64,
        _: &Domain<'_, N>,
        value: f64,
        _: [Option<usize>; 2],
    ) {
        self.0.extend(catalogued(id.into(), !value.is_nan()));
    }
}

fn catalogued(id: String, has_answer: bool) -> Vec<Trial> {
    Trial::at_each(&TOLERANCES, ("multiple catalogue", &id.clone()), has_answer, move |tolerance| {
        let mut pick = Pick { id: &id, tolerance, run: None };
        multiple::visit(&mut pick);
        pick.run.unwrap()
    })
}

impl Visitor for Pick<'_> {
    fn case<const N: usize>(
        &mut self,
        id: &str,
        f: impl Fn([f64; N]) -> f64 + Sync,
        domain: &Domain<'_, N>,
        value: f64,
        _: [Option<usize>; 2],
    ) {
        if id == self.id {
            self.run = Some(run(&f, &domain.region, value, self.tolerance));
        }
    }
}

pub fn catalogue() -> Vec<Trial> {
    let mut list = List(Vec::new());
    multiple::visit(&mut list);
    list.0
}

pub fn seeded<const N: usize>(tolerances: &[f64], count: usize, draw: Draw) -> Vec<Trial> {
    let is_affordable = |family: &&Family| N == 2 || !ONLY_IN_THE_PLANE.contains(&family.0);
    let mut all = Vec::new();
    for &(family, make) in GENZ.iter().chain(CURVES).filter(is_affordable) {
        for (name, case) in draw.members(count, |random| make(random, N)) {
            let (name, has_answer) = (format!("{name} in {N} variables"), !case.value.is_nan());
            all.extend(Trial::at_each(tolerances, (family, &name), has_answer, move |tolerance| {
                let region = Region::new([case.range; N]);
                run(&|x: [f64; N]| (case.f)(&x), &region, case.value, tolerance)
            }));
        }
    }
    all
}
