//! The kernel along a row, a column or the diagonal, with no mesh.

use smallvec::SmallVec;

use super::Operator;
use super::offender::{Offender, cuts_for_overlooked};
use super::sampling::{Allowance, Sampler};
use crate::adaptive::{Effort, Survey, survey_function};
use crate::approx::Mesh;
use crate::error::Result;
use crate::real::{Order, Real, Scalar, compare};
use crate::side::Side;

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
        if problem.kernel.is_linear() {
            return problem.kernel.at(x, t);
        }
        let state = SmallVec::<[V; 8]>::from_iter(problem.guesses.iter().map(|guess| guess(t)));
        let mut value = [V::zero()];
        problem.kernel.row_along(x, &[t], &state, &mut value);
        value[0]
    }

    /// The same at many `points`.
    pub fn write_line(&self, line: Line<T>, points: &[T], values: &mut [V]) {
        match line {
            Line::Row(x) if self.problem.kernel.is_linear() => {
                self.problem.kernel.raw_row(x, points, values)
            }
            _ => values.iter_mut().zip(points).for_each(|(value, &s)| *value = self.along(line, s)),
        }
    }

    /// Samples the diagonal on a `mesh`, as [`sample_row`](Self::sample_row) does a row. Those have about this `row_mass`.
    pub fn sample_diagonal(
        &self,
        mesh: &Mesh<T>,
        row_mass: T,
    ) -> Result<Result<[T; 2], Vec<Offender<T>>>> {
        let calls = std::cell::Cell::new(0);
        let write = |points: &[T], values: &mut [V]| {
            calls.set(calls.get() + points.len());
            self.write_line(Line::Diagonal, points, values);
        };
        let nodes = &mesh.rule(self.element()).nodes;
        let mut samples = vec![V::zero(); nodes.len()];
        write(nodes, &mut samples);
        let negligible = self.tolerance * row_mass;
        let sampler = Sampler {
            element: self.element(),
            mesh,
            write: &write,
            end: mesh.end(Side::High),
            diagonal: None,
            factor: None,
            cuts: &[],
            allowance: Allowance {
                tolerance: self.tolerance,
                negligible,
                noise: T::zero(),
                is_wave: false,
            },
            is_dense: true,
            // A kernel may well vanish on the diagonal, as x − t does.
            doubts_zeros: false,
        };
        let verdict = sampler.sample(&samples).verdict();
        self.count(calls.get()).map(|()| verdict)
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

    /// The same, and once more if it has overlooked some `offenders` among the line's samples.
    pub fn survey_sampled(
        &self,
        line: Line<T>,
        cuts: &[T],
        search: usize,
        offenders: &[Offender<T>],
    ) -> Result<Option<Survey<T, V>>> {
        let found = self.survey_line(line, cuts, search)?;
        let more = found.as_ref().map_or(Vec::new(), |found| {
            cuts_for_overlooked(offenders, found, self.line_effort(search))
        });
        if more.is_empty() {
            Ok(found)
        } else {
            self.survey_line(line, &[cuts, &more].concat(), search)
        }
    }

    fn line_effort(&self, search: usize) -> Effort<T> {
        Effort {
            tolerance: T::of(TOLERANCE).larger(self.tolerance),
            negligible: T::zero(),
            budget: self.ration(BUDGET + 2 * search),
            search,
            pinpoints: false,
        }
    }

    /// As [`survey_line`](Self::survey_line), under a `weight`.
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
        let effort = self.line_effort(search);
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
