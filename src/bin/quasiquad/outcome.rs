//! What went wrong, and the exit status for it.

use quasiquad::{Error, Failure};

use crate::formula::SPACE;

pub type Result<T> = std::result::Result<T, Problem>;

#[derive(Debug)]
pub struct Problem {
    /// The `status` in JSON.
    pub status: &'static str,
    pub message: String,
    pub exit_code: u8,
}

impl Problem {
    pub fn input(message: impl Into<String>) -> Self {
        Self { status: "bad_input", message: message.into(), exit_code: 2 }
    }

    /// The answer, or else the best attempt with what is wrong with it.
    pub fn beside<B>(outcome: std::result::Result<B, Failure<B>>) -> Result<(B, Option<Self>)> {
        outcome.map(|answer| (answer, None)).or_else(|failure| {
            let mut problem = Self::from(failure.cause().clone());
            if let point @ [_, _, ..] = failure.point() {
                let places: Vec<_> = SPACE
                    .iter()
                    .zip(point)
                    .map(|(name, value)| format!("{name} = {value:?}"))
                    .collect();
                problem.message +=
                    &format!("\nThat is in an inner integral, at {}.", places.join(", "));
            }
            match failure.into_best() {
                Some(best) => Ok((best, Some(problem))),
                None => Err(problem),
            }
        })
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        let (status, advice) = match error {
            Error::NonFiniteValue { .. } | Error::NonFiniteKernel { .. } => ("not_finite", ""),
            Error::Unrepresentable { .. } => ("unrepresentable", ""),
            Error::Singular { .. } => ("singular", ""),
            Error::Divergent { .. } => ("divergent", ""),
            Error::Overflow { .. } => ("overflow", " (--log)"),
            Error::Cancellation { .. } => ("cancellation", ""),
            Error::ToleranceUnreachable { .. } => {
                ("tolerance_unreachable", "\nIf the answer is near zero, give --atol.")
            }
            Error::BudgetExhausted { .. } => ("budget_exhausted", ""),
            Error::UndeclaredSingularity { .. } => {
                ("undeclared_singularity", "\nDeclare it with --singular log or --singular ALPHA.")
            }
            Error::NoSolutionFound { .. } => {
                ("no_solution_found", "\nA starting guess can be given with --guess.")
            }
            Error::ContinuousSpectrum { .. } => ("continuous_spectrum", ""),
            Error::UnboundedSolution { .. } => ("unbounded_solution", ""),
            Error::DependentConditions { .. } => ("dependent_conditions", ""),
            Error::NoConvergence { .. } => ("no_convergence", ""),
            _ => {
                return Self::input(
                    error.to_string().replace("rel_tol", "--rtol").replace("abs_tol", "--atol"),
                );
            }
        };
        // The library's advice on types and budgets is for programs.
        let message = error
            .to_string()
            .replace(", or use a wider type", "")
            .replace(" or use a wider type", "")
            .replace("raise that limit, ", "");
        Self { status, message: message + advice, exit_code: 1 }
    }
}
