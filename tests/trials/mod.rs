//! Every catalogue and seeded family as a list of trials: one problem at one tolerance, with a verdict.
//!
//! The scorecard runs all trials, and the tests run the catalogues and the first members of each family.
//! The scorecard also builds these files against older commits. Whatever needs a name that one of those
//! does not export stands under `#[cfg(not(lacks = "Name"))]`.
#![allow(dead_code, reason = "each program uses a part")]

#[cfg(all(feature = "equations", not(lacks = "Inversion")))]
pub mod awkward_input;
#[cfg(all(feature = "equations", not(lacks = "System")))]
pub mod coupled;
#[cfg(feature = "equations")]
pub mod equations;
pub mod integrals;
#[cfg(not(lacks = "Region"))]
pub mod multiple;
#[cfg(all(feature = "equations", not(lacks = "Inversion")))]
pub mod tables;
mod verdict;

use std::rc::Rc;

#[allow(unused_imports, reason = "each program uses a part")]
pub use verdict::{Grade, Measure, Run, Verdict, judge};

use crate::catalogue::families::Random;

/// The name of a group, and what lists its trials.
pub type Group = (&'static str, fn(Draw) -> Vec<Trial>);

pub const GROUPS: &[Group] = &[
    ("integrals", integrals::all),
    #[cfg(not(lacks = "Region"))]
    ("multiple", multiple::all),
    #[cfg(feature = "equations")]
    ("equations", equations::all),
    #[cfg(feature = "equations")]
    ("narrow", equations::narrow),
    #[cfg(all(feature = "equations", not(lacks = "System")))]
    ("coupled", coupled::all),
    #[cfg(all(feature = "equations", not(lacks = "Inversion")))]
    ("tables", tables::all),
    #[cfg(all(feature = "equations", not(lacks = "Inversion")))]
    ("input", awkward_input::all),
];

/// Which members of the seeded families to run.
#[derive(Clone, Copy)]
pub struct Draw {
    pub seed: u64,
    /// No family gives more members than this.
    pub at_most: usize,
}

impl Draw {
    /// The first `count` members of a family, each with its index as its name.
    pub fn members<C>(
        self,
        count: usize,
        make: impl Fn(&mut Random) -> C,
    ) -> impl Iterator<Item = (String, C)> {
        let mut random = Random(self.seed);
        (0..count.min(self.at_most)).map(move |index| (format!("#{index}"), make(&mut random)))
    }
}

pub struct Trial {
    /// A seeded family, or a catalogue.
    pub family: &'static str,
    pub case: String,
    pub tolerance: f64,
    /// If it has none, a refusal is right.
    pub has_answer: bool,
    run: Rc<dyn Fn(f64) -> Run>,
}

impl Trial {
    /// One trial for each of the `tolerances`, which `run` is given.
    pub fn at_each(
        tolerances: &[f64],
        (family, case): (&'static str, &str),
        has_answer: bool,
        run: impl Fn(f64) -> Run + 'static,
    ) -> Vec<Self> {
        let run: Rc<dyn Fn(f64) -> Run> = Rc::new(run);
        let at = |&tolerance| Self {
            family,
            case: case.into(),
            tolerance,
            has_answer,
            run: run.clone(),
        };
        tolerances.iter().map(at).collect()
    }

    pub fn run(&self) -> (Grade, Run) {
        let run = (self.run)(self.tolerance);
        (run.verdict.grade(self.has_answer), run)
    }

    pub fn name(&self) -> String {
        format!("{} {} at {:e}", self.family, self.case, self.tolerance)
    }
}

/// Runs the `trials`, and asserts that each has one of the `allowed` grades. Returns the share that is right.
#[track_caller]
pub fn assert_grades(trials: impl IntoIterator<Item = Trial>, allowed: &[Grade]) -> f64 {
    let (mut count, mut right) = (0, 0);
    for trial in trials {
        let (grade, run) = trial.run();
        assert!(allowed.contains(&grade), "{}: {:?}", trial.name(), run.verdict);
        count += 1;
        right += i32::from(grade == Grade::Right);
    }
    assert!(count > 0, "there were no trials");
    f64::from(right) / f64::from(count)
}
