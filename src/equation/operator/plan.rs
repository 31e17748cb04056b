//! Surveying one row.

use std::sync::atomic::Ordering;

use super::{Continuation, Line, Operator, survey_through_noise};
use crate::adaptive::{Effort, Stretch, Survey};
use crate::equation::problem::Singularity;
use crate::equation::space::{Mesh, Point, Polynomials};
use crate::error::{Error, Result};
use crate::real::{Real, Scalar, compare, ulp};
use crate::side::{Side, Sides};

/// Grading toward the diagonal stops about this many spacings of numbers from it.
const FIRST_SPACINGS: f64 = 16.0;
/// The last sound row is looked for in steps to this share of the distance.
const STEP_BACK: f64 = 0.75;

/// Few rows of a far window are surveyed, so each is searched this many times as densely.
const WINDOW_SEARCH_DENSITY: f64 = 4.0;

/// What the survey of one row found.
pub(crate) struct Plan<T, V> {
    pub target: Point<T>,
    pub stretches: Vec<Stretch<T, V>>,
    /// The kernel's integral beyond each end of the mesh.
    pub beyond: Sides<V>,
    /// What a nonlinear row's rules miss of the survey's integral.
    pub shortfall: V,
    /// The error of the row, for |u| ≤ 1 if the kernel is linear.
    pub error: T,
    /// |λ|∫|k| over the mesh.
    pub mass: T,
    /// Whether the kernel has a finite integral beyond the mesh.
    pub is_integrable: bool,
    /// Whether the row counts as zero, since the kernel has faded before its formula broke down.
    pub has_faded: bool,
}

impl<T: Real, V: Scalar<T>> Operator<'_, '_, T, V> {
    /// Surveys the row of `target`. A nonlinear kernel is surveyed along `u`.
    pub fn plan(
        &self,
        target: Point<T>,
        mesh: &Mesh<T>,
        u: Option<&Polynomials<T, V>>,
    ) -> Result<Plan<T, V>> {
        let u = if self.problem.kernel.is_linear { None } else { u };
        // Along a u that is only piecewise smooth, so is the integrand.
        self.plan_row(
            target,
            &Row { operator: self, x: target.x, mesh, u, is_cut_at_edges: u.is_some() },
        )
    }

    /// Surveys a linear row panel by panel, and so more densely than the nodes lie.
    pub(super) fn plan_by_panels(&self, target: Point<T>, mesh: &Mesh<T>) -> Result<Plan<T, V>> {
        self.plan_row(
            target,
            &Row { operator: self, x: target.x, mesh, u: None, is_cut_at_edges: true },
        )
    }

    fn plan_row(&self, target: Point<T>, row: &Row<'_, '_, '_, T, V>) -> Result<Plan<T, V>> {
        let (mesh, u) = (row.mesh, row.u);
        let (found, has_faded) = match row.survey_on_mesh() {
            Err(Error::NonFiniteKernel { .. }) if self.lies_beyond_all_weight(target.x)? => {
                (Survey::empty(), true)
            }
            found => (found?, false),
        };
        let mut plan = Plan {
            target,
            stretches: found.stretches,
            beyond: Sides::both(V::zero()),
            shortfall: V::zero(),
            error: found.error,
            mass: found.mass * self.problem.lambda.modulus(),
            is_integrable: true,
            has_faded,
        };
        if has_faded {
            return Ok(plan);
        }
        if self.continuation == Continuation::LastValue {
            mesh.open_sides().try_for_each(|side| row.survey_beyond(side, &mut plan))?;
        }
        if let Some(u) = u {
            self.allow_for_delicate_stretches(&mut plan, u, found.total)?;
        }
        if let Some(factor) = self
            .problem
            .factor
            .filter(|_| plan.stretches.iter().any(|stretch| self.is_rough_at(stretch, target)))
        {
            plan.error += row.lost_at_diagonal(factor)?;
        }
        plan.error *= self.problem.lambda.modulus();
        Ok(plan)
    }

    /// Whether the row of `x` lies out toward infinity, beyond rows that are sound and have nothing left.
    #[cold]
    pub fn lies_beyond_all_weight(&self, x: T) -> Result<bool> {
        let mesh = self.coarsest_mesh(&[]);
        let Some(side) =
            mesh.open_sides().find(|&side| (x - mesh.end(side).x) * side.outward() > T::zero())
        else {
            return Ok(false);
        };
        let (anchor, (a, b)) = (mesh.outer_anchor(side), self.problem.range);
        let mut distance = x - anchor;
        while distance.abs() > self.terrain.unit {
            distance *= T::of(STEP_BACK);
            let found = self.survey_line(Line::Row(anchor + distance), &[a, anchor, b], 0)?;
            if let Some(found) =
                found.filter(|found| found.fault.is_none() && found.mass > T::zero())
            {
                return Ok(found.mass <= T::epsilon() * self.terrain.row_mass);
            }
        }
        Ok(false)
    }

    /// A nonlinear row has no point masses. What they would make up of the survey's `total` becomes
    /// a shortfall, or under a singular factor an error.
    fn allow_for_delicate_stretches(
        &self,
        plan: &mut Plan<T, V>,
        u: &Polynomials<T, V>,
        total: V,
    ) -> Result<()> {
        if let Some(factor) = self.problem.factor {
            for stretch in
                plan.stretches.iter().filter(|stretch| self.needs_point_mass(stretch, plan.target))
            {
                plan.error +=
                    stretch.value.modulus() * factor.at((stretch.peak - plan.target.x).abs()).abs();
            }
        } else if plan.stretches.iter().any(|stretch| stretch.is_delicate) {
            plan.shortfall =
                total - self.nonlinear_sum(plan, u, &mut vec![V::zero(); u.values.len()])?;
        }
        Ok(())
    }
}

/// The kernel at `x`, along `u` if it is nonlinear.
struct Row<'r, 'p, 'a, T, V> {
    operator: &'r Operator<'p, 'a, T, V>,
    x: T,
    mesh: &'r Mesh<T>,
    u: Option<&'r Polynomials<T, V>>,
    is_cut_at_edges: bool,
}

impl<T: Real, V: Scalar<T>> Row<'_, '_, '_, T, V> {
    fn write(&self, points: &[T], values: &mut [V]) {
        if let Some(u) = self.u {
            values.iter_mut().zip(points).for_each(|(value, &t)| *value = u.at(Point::new(t)));
        }
        self.operator.problem.kernel.raw_row(self.x, points, values);
    }

    fn survey(
        &self,
        f: &mut dyn FnMut(&[T], &mut [V]),
        cuts: &[T],
        effort: Effort<T>,
    ) -> Result<Survey<T, V>> {
        let mut evaluations = 0;
        let mut counted = |points: &[T], values: &mut [V]| {
            evaluations += points.len();
            f(points, values);
        };
        let found = survey_through_noise(
            &mut counted,
            cuts,
            effort,
            self.u.is_some() || self.operator.terrain.is_busy,
        );
        // A survey does not make the call that would pass its budget.
        let is_cut_short = found.as_ref().map_or_else(
            |cause| matches!(cause, Error::BudgetExhausted { .. }),
            |found| found.evaluations > effort.budget,
        );
        self.operator.count(if is_cut_short {
            evaluations.max(effort.budget)
        } else {
            evaluations
        })?;
        found.map_err(|cause| restate(cause, self.x))
    }

    /// The ends of the row on the mesh, the diagonal and the break points, in order.
    fn cuts(&self) -> Vec<T> {
        let (problem, mesh) = (self.operator.problem, self.mesh);
        let low = mesh.end(Side::Low).x;
        let high = if self.operator.ends_at_target(mesh) { self.x } else { mesh.end(Side::High).x };
        let edges =
            if self.is_cut_at_edges { &mesh.edges[..] } else { &[] }.iter().map(|edge| edge.x);
        let inner = problem
            .break_points
            .iter()
            .copied()
            .chain(self.operator.terrain.places())
            .chain([self.x])
            .chain(edges);
        let mut cuts = vec![low, high];
        cuts.extend(inner.filter(|&cut| low < cut && cut < high));
        cuts.sort_by(|&a, &b| compare(a, b));
        cuts.dedup();
        cuts
    }

    /// A window gets its share of the search for mass.
    fn effort(&self) -> Effort<T> {
        let (effort, mesh) = (self.operator.effort(), self.mesh);
        if !(mesh.is_cut.low || mesh.is_cut.high) {
            return effort;
        }
        let whole =
            if self.operator.problem.is_volterra { self.x - mesh.range.0 } else { mesh.extent };
        let share = mesh.end(Side::High).minus(mesh.end(Side::Low)) / whole;
        Effort { search: search_in_window(effort.search, share.as_f64()), ..effort }
    }

    fn survey_on_mesh(&self) -> Result<Survey<T, V>> {
        let cuts = self.cuts();
        if cuts.len() < 2 {
            return Ok(Survey::empty());
        }
        let mut found =
            self.survey(&mut |points, values| self.write(points, values), &cuts, self.effort())?;
        if let Some(cause) =
            found.fault.take().filter(|cause| !is_only_noisy(cause, found.error, found.mass))
        {
            return Err(restate(cause, self.x));
        }
        if found.stretches.iter().any(|stretch| self.shows_undeclared_singularity(stretch)) {
            self.operator.is_singular.store(true, Ordering::Relaxed);
        }
        if found.stretches.iter().any(|stretch| stretch.singular_end().is_some()) {
            self.operator.is_extrapolated.store(true, Ordering::Relaxed);
        }
        Ok(found)
    }

    /// What a `factor` makes of the kernel's change between the diagonal and the first numbers beside it.
    fn lost_at_diagonal(&self, factor: Singularity<T>) -> Result<T> {
        let (spacing, (a, b)) = (ulp(self.x), self.mesh.range);
        let weight = spacing * factor.at(spacing).abs()
            / if let Singularity::Power(alpha) = factor { T::one() - alpha } else { T::one() };
        let mut lost = T::zero();
        for side in Side::BOTH
            .into_iter()
            .filter(|&side| side == Side::Low || !self.operator.problem.is_volterra)
        {
            let points = [1.0, FIRST_SPACINGS]
                .map(|count| self.x + side.outward::<T>() * spacing * T::of(count));
            if a < points[1] && points[1] < b {
                let mut values = [V::zero(); 2];
                self.write(&points, &mut values);
                self.operator.count(points.len())?;
                lost += Some((values[1] - values[0]).modulus() * weight)
                    .filter(|lost| lost.is_finite())
                    .unwrap_or(T::zero());
            }
        }
        Ok(lost)
    }

    fn shows_undeclared_singularity(&self, stretch: &Stretch<T, V>) -> bool {
        stretch.is_delicate
            && stretch.singular_end() == Some(self.x)
            && self.operator.problem.factor.is_none()
            && self.mesh.resolves(self.x)
            && self.mesh.range.0 < self.x
            && self.x < self.mesh.range.1
    }

    /// Adds to the `plan` the integral beyond an open end, with the singular factor in it.
    fn survey_beyond(&self, side: Side, plan: &mut Plan<T, V>) -> Result<()> {
        let mut weighted = |points: &[T], values: &mut [V]| {
            self.write(points, values);
            if let Some(factor) = self.operator.problem.factor {
                for (value, &t) in values.iter_mut().zip(points) {
                    *value = *value * factor.at((t - self.x).abs());
                }
            }
        };
        let (edge, limit) = (self.mesh.end(side).x, self.mesh.limit(side));
        let (start, end) = side.pick((limit, edge), (edge, limit));
        let cuts: &[T] =
            if start < self.x && self.x < end { &[start, self.x, end] } else { &[start, end] };
        let found =
            self.survey(&mut weighted, cuts, Effort { search: 0, ..self.operator.effort() })?;
        match found.fault {
            None => (plan.beyond[side], plan.error) = (found.total, plan.error + found.error),
            Some(Error::Overflow { x: t, .. } | Error::NonFiniteValue { x: t, .. })
                if found.mass.is_zero() && self.operator.lies_beyond_all_weight(T::of(t))? => {}
            Some(cause) if shows_no_integral(&cause) => {
                plan.is_integrable = false;
                self.operator.is_truncated.store(true, Ordering::Relaxed);
            }
            Some(cause) => return Err(restate(cause, self.x)),
        }
        Ok(())
    }
}

fn search_in_window(search: usize, share: f64) -> usize {
    ((search as f64 * share * WINDOW_SEARCH_DENSITY) as usize).min(search)
}

/// Whether a survey ran out of evaluations on nothing but noise. Such a row is as good as it gets,
/// and its error is counted.
fn is_only_noisy<T: Real>(cause: &Error, error: T, mass: T) -> bool {
    matches!(cause, Error::BudgetExhausted { .. }) && error < T::epsilon().sqrt() * mass
}

/// Whether a survey toward infinity failed for want of decay. That is no fault: such a kernel only
/// needs a solution that vanishes far away.
fn shows_no_integral(cause: &Error) -> bool {
    match cause {
        Error::Divergent { x } => x.is_infinite(),
        cause => matches!(cause, Error::BudgetExhausted { .. } | Error::Overflow { .. }),
    }
}

/// An error from the survey of the row of `x`, in terms of the kernel.
pub(crate) fn restate<T: Real>(cause: Error, x: T) -> Error {
    match cause {
        Error::NonFiniteValue { x: t, .. } | Error::Overflow { x: t, .. } => {
            Error::NonFiniteKernel { x: x.as_f64(), t }
        }
        Error::Divergent { x: t } if t == x.as_f64() => Error::UndeclaredSingularity,
        Error::Divergent { x: t } => Error::NonFiniteKernel { x: x.as_f64(), t },
        cause => cause,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::equation::problem::problem_of;

    const SPENT: Error = Error::BudgetExhausted { what: "", limit: 0 };

    #[test]
    fn a_spent_budget_is_forgiven_below_root_epsilon() {
        assert!(is_only_noisy(&SPENT, 1e-8, 1.0) && !is_only_noisy(&SPENT, 2e-8, 1.0));
        assert!(!is_only_noisy(&Error::Divergent { x: 0.0 }, 0.0, 1.0));
    }

    #[test]
    fn a_window_is_searched_four_times_as_densely_but_no_longer() {
        assert_eq!([0.0625, 0.5].map(|share| search_in_window(1024, share)), [256, 1024]);
    }

    #[test]
    fn only_trouble_at_infinity_means_that_a_row_has_no_integral() {
        assert!(
            shows_no_integral(&SPENT) && shows_no_integral(&Error::Divergent { x: f64::INFINITY })
        );
        assert!(!shows_no_integral(&Error::Divergent { x: 3.0 }));
    }

    #[test]
    fn a_singularity_is_noted_only_on_the_diagonal() {
        let is_noted = |x: f64| {
            let problem = problem_of(|_, t| (t - 0.5).abs().powf(-0.5));
            let operator = Operator::new(&problem);
            operator.plan(Point::new(x), &Mesh::new(problem.range, []), None).unwrap();
            operator.has_met_singularity()
        };
        assert!(is_noted(0.5) && !is_noted(0.3));
    }
}
