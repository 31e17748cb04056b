//! The kernel along one row: its values, their noise, and the survey of a rough run or of what lies beyond the mesh.

use std::cell::Cell;
use std::sync::atomic::Ordering;

use smallvec::SmallVec;

use super::diagonal::Mended;
use super::offender::cuts_for_overlooked;
use super::pieces::Ends;
use super::plan::Plan;
use super::pulses::{pulses_of, step_on};
use super::sampling::{Allowance, Rough, Sampled, Sampler, factor_on};
use super::{Operator, Ridge, survey_through_noise};
use crate::adaptive::{Effort, Stretch, Survey};
use crate::approx::{Mesh, Point, Polynomials, SPACINGS_PAST_A_JUMP, unknowns_on, values_at};
use crate::equation::problem::Singularity;
use crate::error::{Error, Result};
use crate::real::{Order, Real, Scalar, compare, epsilons, ulp};
use crate::side::Side;

/// A formula that cancels may have noise of this many roundings of u in its integral, even where its value is zero. Noise of
/// ε/|x − t| adds up to about 30, and the tests overstate it.
const CANCELLED_ROUNDINGS: f64 = 256.0;
/// The samples of a panel meet a ridge if `width <= RIDGES_PER_PANEL * offset`: it reaches five offsets from its centre.
const RIDGES_PER_PANEL: f64 = 16.0;
/// Grading toward the diagonal stops about this many spacings of numbers from it.
const FIRST_SPACINGS: f64 = 16.0;
/// Few rows of a far window are surveyed, so each is searched this many times as densely.
const WINDOW_SEARCH_DENSITY: f64 = 4.0;

/// The widest gap between the nodes of a panel is a tenth of it.
const STEPS_PER_PANEL: f64 = 10.0;

/// The kernel at one x.
pub(super) struct Row<'r, 'p, 'a, T: 'static, V> {
    operator: &'r Operator<'p, 'a, T, V>,
    target: Point<T>,
    /// The target, rounded.
    x: T,
    mesh: &'r Mesh<T>,
    /// Empty if the kernel is linear.
    pub u: &'r [Polynomials<T, V>],
    pub mended: Option<Box<Mended<T, V>>>,
    /// Where it crosses thin ridges.
    pulses: Vec<T>,
    /// The calls that the meter has not yet been told of.
    pub calls: Cell<usize>,
}

impl<'r, 'p, 'a, T: Real, V: Scalar<T>> Row<'r, 'p, 'a, T, V> {
    #[inline]
    pub fn new(
        operator: &'r Operator<'p, 'a, T, V>,
        target: Point<T>,
        mesh: &'r Mesh<T>,
        u: &'r [Polynomials<T, V>],
    ) -> Self {
        let (problem, x, calls) = (operator.problem, target.x, Cell::new(0));
        let counted = |t: T| {
            calls.set(calls.get() + 1);
            problem.kernel.at(x, t)
        };
        let mended = operator
            .features
            .cancels_on_diagonal
            .then(|| Box::new(Mended::new(problem, &counted, x)));
        let u = &u[..problem.kernel.arity];
        let mut row = Self { operator, target, x, mesh, u, mended, pulses: Vec::new(), calls };
        if operator.features.has_thin_ridge {
            row.pulses = row.scan();
        }
        row
    }

    /// The pulses that an even scan meets, unless the nodes lie as densely as its samples.
    #[cold]
    fn scan(&self) -> Vec<T> {
        let (operator, mesh, range) = (self.operator, self.mesh, self.operator.problem.range);
        let step = step_on(range);
        if (0..mesh.panels()).all(|panel| mesh.width(panel) <= step * T::of(STEPS_PER_PANEL)) {
            return Vec::new();
        }
        let end = if operator.ends_at_target(mesh) { self.x } else { mesh.end(Side::High).x };
        let interval = [mesh.end(Side::Low).x, end];
        let at = |t: T| {
            let mut value = [V::zero()];
            self.write(&[t], &mut value);
            value[0]
        };
        let pulses = pulses_of(at, range, interval, operator.tolerance).into_iter();
        pulses.filter(|&t| (t - self.x).abs() > step || operator.problem.factor.is_none()).collect()
    }

    #[inline]
    fn write_along(&self, points: &[T], states: &[V], values: &mut [V]) {
        self.operator.problem.kernel.row_along(self.x, points, states, values);
        self.mended.iter().for_each(|mended| mended.mend(points, values));
        self.calls.set(self.calls.get() + points.len());
    }

    fn write(&self, points: &[T], values: &mut [V]) {
        if self.u.is_empty() {
            return self.write_along(points, &[], values);
        }
        let mut states = SmallVec::<[V; 64]>::from_elem(V::zero(), points.len() * self.u.len());
        values_at(self.operator.element(), self.u, points, &mut states);
        self.write_along(points, &states, values);
    }

    /// The integral of the noise that a mended formula may have left, without the singular factor.
    #[inline]
    fn noise(&self) -> T {
        let Some(mended) = &self.mended else { return T::zero() };
        let (error, reach) = mended.error_and_reach();
        error * (reach + reach)
            + epsilons::<T>(CANCELLED_ROUNDINGS) / self.operator.problem.lambda.modulus()
    }

    /// The error of the values that have been mended. That is largest on the diagonal, and falls off quickly to both sides.
    #[inline]
    pub fn mending_error(&self) -> T {
        let Some(mended) = &self.mended else { return T::zero() };
        let (error, reach) = mended.error_and_reach();
        let ends = [self.target, self.target.plus(reach)];
        let weight = self
            .operator
            .problem
            .factor
            .filter(|_| reach > T::zero())
            .map_or(T::one(), |factor| factor_on(factor, ends, self.target));
        error * reach * T::of(0.5) * weight
    }

    /// Writes the `samples` at the nodes of the panels that the row covers wholly, and says what they show.
    #[inline]
    pub fn sample(&self, is_dense: bool, samples: &mut [V]) -> Sampled<T, V> {
        let (operator, mesh, features) = (self.operator, self.mesh, &self.operator.features);
        let (end, whole) = if operator.ends_at_target(mesh) {
            (self.target, mesh.edges[1..].partition_point(|&edge| edge <= self.target))
        } else {
            (mesh.end(Side::High), mesh.panels())
        };
        let nodes = &mesh.rule(operator.element()).nodes[..unknowns_on::<T>(whole).start];
        let samples = &mut samples[..nodes.len()];
        match self.u {
            [] => self.write_along(nodes, &[], samples),
            [u] => self.write_along(nodes, &u.values, samples),
            all => {
                let states = (0..nodes.len()).flat_map(|i| all.iter().map(move |u| u.values[i]));
                self.write_along(nodes, &Vec::from_iter(states), samples);
            }
        }
        // A formula such as sin(x − t)/(x − t) lacks a value only on the diagonal itself.
        if !features.has_diagonal
            && let Ok(own) = nodes.binary_search_by(|&t| compare(t, self.x))
            && samples[own].size().is_nan()
        {
            let beside = self.x - T::of(SPACINGS_PAST_A_JUMP) * ulp(self.x);
            self.write(&[beside.larger(mesh.range.0)], &mut samples[own..=own]);
        }
        let has_cuts = operator.problem.break_points.len()
            + features.spots.len()
            + features.ridges.len()
            + self.pulses.len()
            > 0;
        let cuts = if has_cuts { Vec::from_iter(self.known_cuts()) } else { Vec::new() };
        let sampler = Sampler {
            element: operator.element(),
            mesh,
            write: &|points, values| self.write(points, values),
            end,
            diagonal: Some(self.target),
            factor: operator.problem.factor,
            cuts: &cuts,
            allowance: Allowance {
                tolerance: operator.tolerance,
                negligible: operator.negligible(),
                noise: self.noise(),
                is_wave: features.is_busy,
            },
            is_dense,
            // A smooth kernel may vanish on one row, as x·t does.
            doubts_zeros: !features.is_smooth,
        };
        sampler.sample(samples)
    }

    /// The places at which the caller or the scan says that the row is not smooth.
    fn known_cuts(&self) -> impl Iterator<Item = T> {
        let features = &self.operator.features;
        // On a panel that is not much wider than a ridge, the nodes see it.
        let ridges = features.ridges.iter().filter_map(|Ridge { limit, offset }| {
            let t = limit.unwrap_or(self.x) + *offset;
            (offset.abs() * T::of(RIDGES_PER_PANEL)
                < self.mesh.width(self.mesh.locate(Point::new(t))))
            .then_some(t)
        });
        let listed = self.operator.problem.break_points.iter().chain(&self.pulses).copied();
        listed.chain(features.places()).chain(ridges)
    }

    fn survey(
        &self,
        f: &mut dyn FnMut(&[T], &mut [V]),
        cuts: &[T],
        effort: Effort<T>,
    ) -> Result<Survey<T, V>> {
        let found = survey_through_noise(
            f,
            cuts,
            effort,
            !self.u.is_empty() || self.operator.features.is_busy,
        );
        let evaluations = self.calls.take();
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

    /// The `ends` of a rough run, and between them the diagonal, the known cuts and some `more`, in order. Along a u that
    /// is only piecewise smooth, so is the integrand, which is therefore cut at each edge too.
    fn cuts(&self, ends: Ends<T>, more: &[T]) -> Vec<T> {
        let [low, high] = ends.map(|end| end.x);
        let edges =
            if self.u.is_empty() { &[] } else { &self.mesh.edges[..] }.iter().map(|edge| edge.x);
        let inner = self.known_cuts().chain([self.x]).chain(edges).chain(more.iter().copied());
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

    /// Surveys a `rough` run, in a row whose smooth parts have this `mass`.
    pub fn survey_run(&self, rough: &Rough<T>, mass: T) -> Result<Survey<T, V>> {
        let (cuts, mut effort) = (self.cuts(rough.ends, &[]), self.effort());
        if cuts.len() < 2 {
            return Ok(Survey::empty());
        } else if mass > T::zero() {
            effort.search = 0;
        }
        if self.operator.problem.factor.is_none() {
            effort.negligible = effort.negligible.larger(effort.tolerance * mass);
        }
        effort.negligible += self.noise();
        let mut write = |points: &[T], values: &mut [V]| self.write(points, values);
        let mut found = self.survey(&mut write, &cuts, effort)?;
        let more = cuts_for_overlooked(&rough.offenders, &found, effort);
        if !more.is_empty() {
            found = self.survey(&mut write, &self.cuts(rough.ends, &more), effort)?;
        }
        if let Some(cause) =
            found.fault.take().filter(|cause| !is_only_noisy(cause, found.error, found.mass))
        {
            return Err(restate(cause, self.x));
        }
        if found.stretches.iter().any(|stretch| self.shows_undeclared_singularity(stretch)) {
            self.operator.shared.is_singular.store(true, Ordering::Relaxed);
        }
        if found.stretches.iter().any(|stretch| stretch.singular_end().is_some()) {
            self.operator.shared.is_extrapolated.store(true, Ordering::Relaxed);
        }
        Ok(found)
    }

    /// What a `factor` makes of the kernel's change between the diagonal and the first numbers beside it.
    pub fn lost_at_diagonal(&self, factor: Singularity<T>) -> Result<T> {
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
                self.operator.count(self.calls.take())?;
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
    pub fn survey_beyond(&self, side: Side, plan: &mut Plan<T, V>) -> Result<()> {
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
                self.operator.shared.is_truncated.store(true, Ordering::Relaxed);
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
            operator.plan(Point::new(x), &Mesh::new(problem.range, []), &[]).unwrap();
            operator.has_met_singularity()
        };
        assert!(is_noted(0.5) && !is_noted(0.3));
    }
}
