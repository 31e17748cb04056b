//! The kernel along a row, a column or the diagonal, with no mesh.

use super::Operator;
use crate::adaptive::{Effort, Survey, survey_function};
use crate::error::Result;
use crate::real::{Order, Real, Scalar, compare};

/// Such a survey only has to show where things lie, and how large they are.
const TOLERANCE: f64 = 1e-6;
/// Its evaluations, beside those of a search. A line that needs more has features all over.
const BUDGET: usize = 4000;

#[derive(Clone, Copy)]
pub(crate) enum Line<T> {
    /// At this x.
    Row(T),
    /// At this t.
    Column(T),
    Diagonal,
}

impl<T: Real, V: Scalar<T>> Operator<'_, '_, T, V> {
    /// The kernel without its factor, at the place `s` of a line. A nonlinear one is taken at the starting guess.
    pub fn along(&self, line: Line<T>, s: T) -> V {
        let problem = self.problem;
        let (x, t) = match line {
            Line::Row(x) => (x, s),
            Line::Column(t) => (s, t),
            Line::Diagonal => (s, s),
        };
        let mut value = [if problem.kernel.is_linear {
            V::zero()
        } else {
            problem.guess.as_ref().unwrap_or(&problem.rhs)(t)
        }];
        problem.kernel.raw_row(x, &[t], &mut value);
        value[0]
    }

    /// Surveys a `line` between the `cuts`, with so many evaluations for a `search`. `None` if that fails.
    pub fn survey_line(
        &self,
        line: Line<T>,
        cuts: &[T],
        search: usize,
    ) -> Result<Option<Survey<T, V>>> {
        self.survey_weighted(line, &|_| T::one(), cuts, search)
    }

    /// The same under a `weight`.
    pub fn survey_weighted(
        &self,
        line: Line<T>,
        weight: &dyn Fn(T) -> T,
        cuts: &[T],
        search: usize,
    ) -> Result<Option<Survey<T, V>>> {
        let (mut cuts, is_volterra) = (cuts.to_vec(), self.problem.is_volterra);
        cuts.sort_by(|&a, &b| compare(a, b));
        if let Line::Row(at) | Line::Column(at) = line {
            let (low, high) = (cuts[0], cuts[cuts.len() - 1]);
            cuts.insert(cuts.partition_point(|&cut| cut < at), at.larger(low).smaller(high));
            cuts.retain(|&cut| {
                !is_volterra || cut == at || (cut < at) == matches!(line, Line::Row(_))
            });
        }
        cuts.dedup();
        if cuts.len() < 2 {
            return Ok(None);
        }
        let effort = Effort {
            tolerance: T::of(TOLERANCE).larger(self.tolerance),
            negligible: T::zero(),
            budget: self.ration(BUDGET + 2 * search),
            search,
            pinpoints: false,
        };
        let mut evaluations = 0;
        let found = survey_function(
            &mut |s| {
                evaluations += 1;
                self.along(line, s) * weight(s)
            },
            &cuts,
            effort,
        );
        self.count(evaluations)?;
        Ok(found.ok().filter(|found| found.mass.is_finite()))
    }
}
