//! Holding a result against the known answer.

use quasiquad::{Error, Failure};

/// Errors are relative to the size that the tolerance is relative to.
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

/// What a verdict is worth, given whether the problem has an answer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Grade {
    /// The answer, or the refusal of a problem that has none.
    Right,
    Uncovered,
    Refused,
    /// Refused as having no answer, though it has one.
    Misdiagnosed,
    Wrong,
}

impl Grade {
    /// The grades that tell the user nothing false.
    pub const HONEST: &[Self] = &[Self::Right, Self::Refused];
}

impl Verdict {
    pub fn grade(&self, has_answer: bool) -> Grade {
        match self {
            Self::Refused { .. } if !has_answer => Grade::Right,
            Self::Refused { cause: Error::Divergent { .. } | Error::Singular { .. }, .. } => {
                Grade::Misdiagnosed
            }
            Self::Refused { .. } => Grade::Refused,
            Self::Right => Grade::Right,
            Self::Uncovered { .. } => Grade::Uncovered,
            Self::Wrong { .. } => Grade::Wrong,
        }
    }
}

pub struct Run {
    pub verdict: Verdict,
    /// The calls to the integrand or kernel, or 0 if no result tells them.
    pub evaluations: usize,
}

pub struct Measure {
    /// NaN if the problem has no answer.
    pub error: f64,
    /// The result's own estimate, plus the error of the reference value.
    pub reported: f64,
    pub evaluations: usize,
}

pub fn judge<R>(
    outcome: Result<R, Failure<R>>,
    tolerance: f64,
    measure: impl Fn(&R) -> Measure,
) -> Run {
    let found = outcome.as_ref().map_or_else(Failure::best, Some).map(measure);
    let nothing = Measure { error: f64::NAN, reported: f64::NAN, evaluations: 0 };
    let Measure { error, reported, evaluations } = found.unwrap_or(nothing);
    let verdict = match outcome {
        Err(failure) => Verdict::Refused { cause: failure.cause().clone(), error },
        Ok(_) if error <= reported && error <= tolerance => Verdict::Right,
        Ok(_) if error <= tolerance => Verdict::Uncovered { error, reported },
        Ok(_) => Verdict::Wrong { error },
    };
    Run { verdict, evaluations }
}
