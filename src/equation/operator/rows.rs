//! A surveyed row, integrated: its weights on the mesh, or its value at a function.

use super::pieces::{Ends, Piece};
use super::sink::Sink;
use super::{Operator, Plan};
use crate::adaptive::Stretch;
use crate::equation::problem::Kernel;
use crate::equation::space::{Mesh, Point, Polynomials, order, unknowns_on, zeros};
use crate::error::Result;
use crate::real::{Order, Real, Scalar, epsilons, max_modulus};
use crate::side::Side;
use crate::sum::{plain_sum_pairs, sum_pairs, weighted_sum};

/// The rounding of a sum over graded pieces, in epsilons.
const SUM_ROUNDINGS: f64 = 8.0;
/// Rules may differ from a survey by this many times its error and its tolerance.
const SURVEY_MARGIN: f64 = 100.0;

/// A row, or a part of one, applied to a function.
#[derive(Clone, Copy)]
pub(crate) struct Taken<T, V> {
    pub value: V,
    /// The sum of the sizes of its terms.
    pub size: T,
    /// As in a [`Plan`].
    pub error: T,
    pub mass: T,
}

impl<T: Real, V: Scalar<T>> Taken<T, V> {
    pub fn nothing() -> Self {
        Self { value: V::zero(), size: T::zero(), error: T::zero(), mass: T::zero() }
    }

    pub fn add(&mut self, other: Self) {
        *self = Self {
            value: self.value + other.value,
            size: self.size + other.size,
            error: self.error + other.error,
            mass: self.mass + other.mass,
        };
    }
}

/// A stretch of a row, with ends that are exact.
struct Part<'p, T, V> {
    ends: Ends<T>,
    /// The point that it is graded toward.
    origin: Option<Point<T>>,
    /// Whether the formula breaks down on it. Its values need not be finite then.
    is_unsound: bool,
    /// The stretch, if it needs a point mass.
    delicate: Option<&'p Stretch<T, V>>,
}

impl<T: Real, V: Scalar<T>> Part<'_, T, V> {
    /// The `kernel`'s values. Where it is unsound, those that are missing are left to the point mass.
    #[inline]
    fn sample(
        &self,
        kernel: &Kernel<'_, T, V>,
        x: T,
        points: &[T],
        values: &mut [V],
    ) -> Result<()> {
        if !self.is_unsound {
            return kernel.row(x, points, values);
        }
        kernel.raw_row(x, points, values);
        values.iter_mut().filter(|value| !value.finite()).for_each(|value| *value = V::zero());
        Ok(())
    }
}

impl<T: Real, V: Scalar<T>> Operator<'_, '_, T, V> {
    /// One part for each stretch, or the whole row if it is too short to have any.
    fn parts<'p>(
        &self,
        plan: &'p Plan<T, V>,
        mesh: &Mesh<T>,
    ) -> impl Iterator<Item = Part<'p, T, V>> {
        let (target, first) = (plan.target, mesh.end(Side::Low));
        let last = if self.ends_at_target(mesh) { target } else { mesh.end(Side::High) };
        // The survey saw the target rounded, and may have taken it for an end of the mesh.
        let exact = move |x: T| if x == target.x { target } else { Point::new(x) };
        let part = move |stretch: &'p Stretch<T, V>| Part {
            ends: [
                if stretch.low > first.x { exact(stretch.low) } else { first },
                if stretch.high < last.x { exact(stretch.high) } else { last },
            ],
            origin: stretch
                .origin
                .map(exact)
                .or(self.is_rough_at(stretch, target).then_some(target)),
            is_unsound: stretch.is_unsound,
            delicate: self.needs_point_mass(stretch, target).then_some(stretch),
        };
        let whole = Part { ends: [first, last], origin: None, is_unsound: false, delicate: None };
        plan.stretches
            .iter()
            .map(part)
            .chain((plan.stretches.is_empty() && !plan.has_faded).then_some(whole))
    }

    /// Whether a row stops at its target. A Volterra equation's window that lies in the past does not.
    pub(super) fn ends_at_target(&self, mesh: &Mesh<T>) -> bool {
        self.problem.is_volterra && !mesh.is_cut.high
    }

    /// Whether a singular factor multiplies something that is not smooth at the `target`. The survey
    /// has not seen how much more that weighs under the factor.
    pub(super) fn is_rough_at(&self, stretch: &Stretch<T, V>, target: Point<T>) -> bool {
        self.problem.factor.is_some()
            && stretch.is_rough
            && (stretch.low == target.x || stretch.high == target.x)
    }

    /// Whether a row's rules miss a part of the stretch's integral that a point mass can make up.
    /// Under a singular factor that is so only at a singular point other than the target.
    pub(super) fn needs_point_mass(&self, stretch: &Stretch<T, V>, target: Point<T>) -> bool {
        stretch.is_delicate
            && (self.problem.factor.is_none()
                || stretch.singular_end().is_some_and(|end| end != target.x))
    }

    /// Writes the weights of a linear row on the nodes of the mesh.
    pub fn row(&self, plan: &Plan<T, V>, mesh: &Mesh<T>, row: &mut [V]) -> Result<()> {
        row.fill(V::zero());
        let (mut sink, mut misses, mut evaluations) =
            (Sink::new(self.element(), row), Vec::new(), 0);
        for part in self.parts(plan, mesh) {
            let seen = self.add_part(&part, plan.target, mesh, &mut sink, &mut evaluations)?;
            misses.extend(part.delicate.map(|stretch| (stretch, stretch.value - seen)));
        }
        sink.flush();
        for (stretch, missed) in
            misses.into_iter().filter(|(stretch, missed)| is_truly_missed(stretch, *missed))
        {
            self.add_missed(stretch, missed, plan.target, mesh, row);
        }
        for side in Side::BOTH.into_iter().filter(|&side| !plan.beyond[side].is_zero()) {
            let weights = &mut row[unknowns_on::<T>(mesh.outer_panel(side))];
            self.element().add_point_mass(side.outward(), plan.beyond[side], weights);
        }
        row.iter_mut().for_each(|weight| *weight *= self.problem.lambda);
        self.count(evaluations)
    }

    /// Adds one part's weights. If it is delicate, returns the integral of the kernel, without its
    /// factor, as the rules see it.
    #[inline]
    fn add_part(
        &self,
        part: &Part<'_, T, V>,
        target: Point<T>,
        mesh: &Mesh<T>,
        sink: &mut Sink<'_, T, V>,
        evaluations: &mut usize,
    ) -> Result<V> {
        let (count, kernel, [low, high]) = (order::<T>(), &self.problem.kernel, part.ends);
        let (mut seen, mut rests) = (V::zero(), [[low, high], [high, high]]);
        // Panels that lie wholly where the kernel is smooth take their own nodes, all in one call.
        let first = mesh.edges.partition_point(|&edge| edge < low);
        let last = mesh.edges.partition_point(|&edge| edge <= high).saturating_sub(1);
        if first < last && part.origin.is_none() && self.problem.factor.is_none() {
            let (rule, own) = (
                mesh.rule(self.element()),
                unknowns_on::<T>(first).start..unknowns_on::<T>(last).start,
            );
            let row = &mut sink.row[own.clone()];
            kernel.weighted_row(
                V::one(),
                target.x,
                &rule.nodes[own.clone()],
                &rule.weights[own],
                row,
            )?;
            *evaluations += row.len();
            if part.delicate.is_some() {
                seen = sum_pairs(row, row, |mass, _| mass);
            }
            rests = [[low, mesh.edges[first]], [mesh.edges[last], high]];
        }
        let mut visit = |piece: &Piece<T>| {
            let mut values = zeros();
            part.sample(kernel, target.x, &piece.points[..count], &mut values[..count])?;
            *evaluations += count;
            if part.delicate.is_some() {
                seen +=
                    weighted_sum(&self.element().weights[..count], &values[..count]) * piece.radius;
            }
            sink.add(piece, &mut values);
            Ok(())
        };
        for rest in rests {
            self.layer.cover(mesh, rest, part.origin, target, &mut visit)?;
        }
        Ok(seen)
    }

    /// Makes up by a point mass what the rules `missed` of a stretch. The function is nearly
    /// constant there.
    fn add_missed(
        &self,
        stretch: &Stretch<T, V>,
        missed: V,
        target: Point<T>,
        mesh: &Mesh<T>,
        row: &mut [V],
    ) {
        let point = Point::new(stretch.singular_end().unwrap_or(stretch.peak));
        let mut panel = mesh.locate(point);
        if panel > 0 && mesh.edges[panel] == Point::new(stretch.high) {
            panel -= 1;
        }
        let mass = self
            .problem
            .factor
            .map_or(missed, |factor| missed * factor.at(point.minus(target).abs()));
        self.element().add_point_mass(
            mesh.place(panel, point),
            mass,
            &mut row[unknowns_on::<T>(panel)],
        );
    }

    /// The value of the operator at `u`. `row` gets its derivative by each of `u`'s values.
    fn apply(&self, plan: &Plan<T, V>, u: &Polynomials<T, V>, row: &mut [V]) -> Result<V> {
        if self.problem.kernel.is_linear {
            self.row(plan, &u.mesh, row)?;
            return Ok(sum_pairs(row, &u.values, |weight, value| weight * value));
        }
        let sum =
            self.nonlinear_sum(plan, u, row)? + plan.shortfall + plan.beyond.low + plan.beyond.high;
        row.iter_mut().for_each(|weight| *weight *= self.problem.lambda);
        Ok(sum * self.problem.lambda)
    }

    /// Surveys the row of `target` along `u`, and applies it. `row` gets its derivative.
    pub fn take(
        &self,
        target: Point<T>,
        u: &Polynomials<T, V>,
        row: &mut [V],
    ) -> Result<Taken<T, V>> {
        let plan = self.plan(target, &u.mesh, Some(u))?;
        let taken = self.take_planned(&plan, u, row)?;
        if (u.mesh.is_cut.low || u.mesh.is_cut.high) && self.has_missed_a_feature(&plan, row) {
            return self.take_planned(&self.plan_by_panels(target, &u.mesh)?, u, row);
        }
        Ok(taken)
    }

    /// Surveys the linear row of `target` and writes its weights, for a caller that has no residual to show
    /// what a survey has missed.
    pub fn checked_row(&self, target: Point<T>, mesh: &Mesh<T>, row: &mut [V]) -> Result<()> {
        let plan = self.plan(target, mesh, None)?;
        self.row(&plan, mesh, row)?;
        if self.has_missed_a_feature(&plan, row) {
            self.row(&self.plan_by_panels(target, mesh)?, mesh, row)?;
        }
        Ok(())
    }

    /// Whether the nodes, which gave this `row`, have met something that its survey has not.
    fn has_missed_a_feature(&self, plan: &Plan<T, V>, row: &[V]) -> bool {
        let problem = self.problem;
        if !problem.kernel.is_linear || problem.factor.is_some() {
            return false;
        }
        let surveyed = plan
            .stretches
            .iter()
            .fold(plan.beyond.low + plan.beyond.high, |sum, stretch| sum + stretch.value);
        let difference =
            (sum_pairs(row, row, |weight, _| weight) - surveyed * problem.lambda).size();
        difference > (plan.error + self.tolerance * plan.mass) * T::of(SURVEY_MARGIN)
    }

    /// The same for a row that has its `plan`.
    pub fn take_planned(
        &self,
        plan: &Plan<T, V>,
        u: &Polynomials<T, V>,
        row: &mut [V],
    ) -> Result<Taken<T, V>> {
        let value = self.apply(plan, u, row)?;
        let terms: T = plain_sum_pairs::<4, T, T, _, _>(row, &u.values, |weight, value| {
            weight.size() * value.size()
        });
        Ok(Taken { value, size: terms.larger(value.size()), error: plan.error, mass: plan.mass })
    }

    /// The integral over the mesh by the rules alone, without λ.
    pub(super) fn nonlinear_sum(
        &self,
        plan: &Plan<T, V>,
        u: &Polynomials<T, V>,
        row: &mut [V],
    ) -> Result<V> {
        let (count, problem, x) = (order::<T>(), self.problem, plan.target.x);
        let unit = Some(max_modulus(u.panel_values(u.mesh.locate(plan.target))))
            .filter(|&unit| unit > T::zero())
            .unwrap_or(T::one());
        row.fill(V::zero());
        let (mut sink, mut total, mut evaluations) =
            (Sink::new(self.element(), row), crate::sum::Accumulator::new(), 0);
        let mut visit = |part: &Part<'_, T, V>, piece: &Piece<T>| {
            let (points, mut here) = (&piece.points[..count], zeros());
            match &piece.places {
                None => here[..count].copy_from_slice(u.panel_values(piece.panel)),
                Some(places) => {
                    (0..count).for_each(|q| here[q] = u.on_panel(piece.panel, places[q]))
                }
            }
            let (mut values, mut slopes) = (here, here);
            part.sample(&problem.kernel, x, points, &mut values[..count])?;
            if let Some(derivative) = &problem.derivative {
                part.sample(derivative, x, points, &mut slopes[..count])?;
            } else {
                let step = T::epsilon().sqrt() * unit.larger(max_modulus(&here[..count]));
                slopes.iter_mut().for_each(|value| *value += V::from_real(step));
                part.sample(&problem.kernel, x, points, &mut slopes[..count])?;
                slopes
                    .iter_mut()
                    .zip(values)
                    .for_each(|(slope, value)| *slope = (*slope - value) / step);
            }
            evaluations += 2 * count;
            total.add(weighted_sum(&piece.weights[..count], &values[..count]));
            sink.add(piece, &mut slopes);
            Ok(())
        };
        for part in self.parts(plan, &u.mesh) {
            self.layer.cover(&u.mesh, part.ends, part.origin, plan.target, &mut |piece| {
                visit(&part, piece)
            })?;
        }
        sink.flush();
        self.count(evaluations)?;
        Ok(total.total())
    }
}

/// Whether rules have `missed` more of a stretch than the survey's own error. At a singular point an
/// eigenfunction may be unbounded, and would amplify that.
fn is_truly_missed<T: Real, V: Scalar<T>>(stretch: &Stretch<T, V>, missed: V) -> bool {
    stretch.singular_end().is_none()
        || stretch.is_unsound
        || missed.modulus() > stretch.error + epsilons::<T>(SUM_ROUNDINGS) * stretch.value.modulus()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::equation::problem::problem_of;

    #[test]
    fn a_point_mass_completes_a_singular_row() {
        // A third of this integral lies nearer to 1 than any number does.
        let problem = problem_of(|_, t| (1.0 - t).powf(-0.97));
        let (operator, mesh) = (Operator::new(&problem), Mesh::new(problem.range, [0.5]));
        let mut row = vec![0.0; mesh.unknowns()];
        operator
            .row(&operator.plan(Point::new(0.2), &mesh, None).unwrap(), &mesh, &mut row)
            .unwrap();
        let moment: f64 =
            row.iter().zip(mesh.nodes(operator.element())).map(|(w, t)| w * t.x).sum();
        assert!((moment * 0.03 * 1.03 - 1.0).abs() < 1e-11);
    }
}
