//! A planned linear row, integrated: its weights on the nodes of the mesh, and its value at a function.

use super::pieces::{Ends, Piece};
use super::plan::Surveyed;
use super::sink::Sink;
use super::{Operator, Plan};
use crate::adaptive::Stretch;
use crate::approx::{Lanes, Mesh, Point, Polynomials, order, unknowns_on, zeros};
use crate::equation::problem::require_finite_row;
use crate::error::Result;
use crate::real::{Order, Real, Scalar, epsilons};
use crate::side::Side;
use crate::sum::{plain_sum_pairs, sum_pairs, vectorized, weighted_sum};

/// The rounding of a sum over graded pieces, in epsilons.
const SUM_ROUNDINGS: f64 = 8.0;

/// A row, or a part of one, applied to a function.
#[derive(Clone, Copy)]
pub(crate) struct Taken<T, V> {
    pub value: V,
    /// The sum of the sizes of its terms.
    pub size: T,
    /// As in a [`Plan`].
    pub error: T,
    pub mass: T,
    pub unresolved: T,
    pub is_integrable: bool,
}

impl<T: Real, V: Scalar<T>> Taken<T, V> {
    pub fn nothing() -> Self {
        let zero = T::zero();
        Self {
            value: V::zero(),
            size: zero,
            error: zero,
            mass: zero,
            unresolved: zero,
            is_integrable: true,
        }
    }

    pub fn add(&mut self, other: Self) {
        self.value += other.value;
        self.size += other.size;
        self.error += other.error;
        self.mass += other.mass;
        self.unresolved += other.unresolved;
        self.is_integrable &= other.is_integrable;
    }
}

impl<T: Real, V: Scalar<T>> Plan<T, V> {
    /// Applies a linear `row` that was written by this plan to `u`.
    pub fn applied(&self, row: &[V], u: &[Polynomials<T, V>]) -> Taken<T, V> {
        // A linear solve starts from zero.
        if u[0].values.iter().all(|value| value.is_zero()) {
            return self.taken(V::zero(), &[], u);
        }
        let value = vectorized(
            #[inline(always)]
            || sum_pairs(row, &u[0].values, |weight, value| weight * value),
        );
        self.taken(value, row, u)
    }

    /// With the `value` at `u`, where the derivative is this `row`.
    pub(super) fn taken(&self, value: V, row: &[V], u: &[Polynomials<T, V>]) -> Taken<T, V> {
        let mut terms = T::zero();
        for (row, u) in row.chunks(u[0].values.len()).zip(u) {
            terms += vectorized(
                #[inline(always)]
                || {
                    plain_sum_pairs::<8, T, T, _, _>(row, &u.values, |weight, value| {
                        weight.size() * value.size()
                    })
                },
            );
        }
        let Self { error, mass, unresolved, is_integrable, .. } = *self;
        Taken { value, size: terms.larger(value.size()), error, mass, unresolved, is_integrable }
    }
}

/// An interval of a row, with ends that are exact.
pub(super) struct Part<'p, T, V> {
    pub ends: Ends<T>,
    /// The point that it is graded toward.
    pub origin: Option<Point<T>>,
    /// Whether the formula breaks down on it. Its values need not be finite then.
    is_unsound: bool,
    /// The stretch, if it needs a point mass.
    delicate: Option<&'p Stretch<T, V>>,
    /// The values at its own Gauss nodes, if it is a part of one panel and they have been taken.
    values: Option<&'p Lanes<V>>,
}

impl<T: Real, V: Scalar<T>> Part<'_, T, V> {
    fn plain(ends: Ends<T>) -> Self {
        Self { ends, origin: None, is_unsound: false, delicate: None, values: None }
    }

    /// Refuses `values` that are not finite. Where the formula is unsound, those are left to the point mass.
    #[inline]
    pub fn check(&self, x: T, points: &[T], values: &mut [V]) -> Result<()> {
        if !self.is_unsound {
            return require_finite_row(x, points, values);
        }
        values.iter_mut().filter(|value| !value.finite()).for_each(|value| *value = V::zero());
        Ok(())
    }
}

impl<T: Real, V: Scalar<T>> Operator<'_, '_, T, V> {
    /// One part for each stretch, or a whole run if that is too short to have any.
    pub(super) fn surveyed_parts<'p>(
        &self,
        plan: &'p Plan<T, V>,
    ) -> impl Iterator<Item = Part<'p, T, V>> {
        let target = plan.target;
        // The survey saw the target rounded, and may have taken it for an end of the run.
        let exact = move |x: T| if x == target.x { target } else { Point::new(x) };
        plan.surveyed.iter().flat_map(move |Surveyed { ends: [first, last], stretches }| {
            let part = move |stretch: &'p Stretch<T, V>| Part {
                ends: [
                    if stretch.low > first.x { exact(stretch.low) } else { *first },
                    if stretch.high < last.x { exact(stretch.high) } else { *last },
                ],
                origin: stretch
                    .origin
                    .map(exact)
                    .or(self.is_rough_at(stretch, target).then_some(target)),
                is_unsound: stretch.is_unsound,
                delicate: self.needs_point_mass(stretch, target).then_some(stretch),
                values: None,
            };
            stretches
                .iter()
                .map(part)
                .chain(stretches.is_empty().then(|| Part::plain([*first, *last])))
        })
    }

    pub(super) fn parts<'p>(&self, plan: &'p Plan<T, V>) -> impl Iterator<Item = Part<'p, T, V>> {
        let smooth = plan
            .smooth
            .iter()
            .map(|own| Part { values: own.values.as_deref(), ..Part::plain(own.ends) });
        smooth.chain(self.surveyed_parts(plan))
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

    /// Writes the weights that the linear row of `target` has on the nodes of the mesh, and returns its plan.
    pub fn row(&self, target: Point<T>, mesh: &Mesh<T>, row: &mut [V]) -> Result<Plan<T, V>> {
        let plan = self.plan_with(target, mesh, &[], row)?;
        if plan.is_on_nodes {
            let (products, lambda) =
                (row.iter_mut().zip(&mesh.rule(self.element()).weights), self.problem.lambda);
            vectorized(
                #[inline(always)]
                || products.for_each(|(entry, &weight)| *entry = *entry * weight * lambda),
            );
        } else {
            self.integrate_parts(&plan, mesh, row)?;
            self.times_lambda(row);
        }
        for side in Side::BOTH.into_iter().filter(|&side| !plan.beyond[side].is_zero()) {
            let weights = &mut row[unknowns_on::<T>(mesh.outer_panel(side))];
            self.element().add_point_mass(
                side.outward(),
                plan.beyond[side] * self.problem.lambda,
                weights,
            );
        }
        Ok(plan)
    }

    /// Turns the samples in a `row` into its weights, without λ.
    fn integrate_parts(&self, plan: &Plan<T, V>, mesh: &Mesh<T>, row: &mut [V]) -> Result<()> {
        let samples = row.to_vec();
        row.fill(V::zero());
        let (mut sink, mut misses, mut evaluations) =
            (Sink::new(self.element(), row), Vec::new(), 0);
        for part in self.parts(plan) {
            let seen = self.add_part(&part, (plan, &samples), mesh, &mut sink, &mut evaluations)?;
            misses.extend(part.delicate.map(|stretch| (stretch, stretch.value - seen)));
        }
        sink.flush();
        for (stretch, missed) in
            misses.into_iter().filter(|(stretch, missed)| is_truly_missed(stretch, *missed))
        {
            self.add_missed(stretch, missed, plan.target, mesh, row);
        }
        self.count(evaluations)
    }

    pub(super) fn times_lambda(&self, row: &mut [V]) {
        let lambda = self.problem.lambda;
        if lambda != V::one() {
            vectorized(
                #[inline(always)]
                || row.iter_mut().for_each(|weight| *weight *= lambda),
            );
        }
    }

    /// Adds one part's weights. If it is delicate, returns the integral of the kernel, without its
    /// factor, as the rules see it.
    #[inline]
    fn add_part(
        &self,
        part: &Part<'_, T, V>,
        (plan, samples): (&Plan<T, V>, &[V]),
        mesh: &Mesh<T>,
        sink: &mut Sink<'_, T, V>,
        evaluations: &mut usize,
    ) -> Result<V> {
        let (count, x, [low, high]) = (order::<T>(), plan.target.x, part.ends);
        let (mut seen, mut rests) = (V::zero(), [[low, high], [high, high]]);
        // Panels that lie wholly where the kernel is smooth need only their samples, all in one pass.
        let first = mesh.edges.partition_point(|&edge| edge < low);
        let last = mesh.edges.partition_point(|&edge| edge <= high).saturating_sub(1);
        if first < last && part.origin.is_none() && self.problem.factor.is_none() {
            let (rule, own) = (
                mesh.rule(self.element()),
                unknowns_on::<T>(first).start..unknowns_on::<T>(last).start,
            );
            let (row, samples) = (&mut sink.row[own.clone()], &samples[own.clone()]);
            if !plan.surveyed.is_empty() {
                require_finite_row(x, &rule.nodes[own.clone()], samples)?;
            }
            let products = row.iter_mut().zip(samples).zip(&rule.weights[own]);
            vectorized(
                #[inline(always)]
                || products.for_each(|((entry, &value), &weight)| *entry = value * weight),
            );
            if part.delicate.is_some() {
                seen = sum_pairs(row, row, |mass, _| mass);
            }
            rests = [[low, mesh.edges[first]], [mesh.edges[last], high]];
        }
        let mut visit = |piece: &Piece<'_, T>| {
            let mut values = zeros();
            if let (Some(known), None) = (part.values, self.problem.factor) {
                values = *known;
            } else if piece.is_sampled {
                values[..count].copy_from_slice(&samples[unknowns_on::<T>(piece.panel)]);
            } else {
                self.problem.kernel.raw_row(x, piece.points, &mut values[..count]);
                plan.mended.iter().for_each(|mended| mended.mend(piece.points, &mut values));
                *evaluations += count;
            }
            part.check(x, piece.points, &mut values[..count])?;
            if part.delicate.is_some() {
                seen +=
                    weighted_sum(&self.element().weights[..count], &values[..count]) * piece.radius;
            }
            sink.add(piece, &mut values);
            Ok(())
        };
        for rest in rests.into_iter().filter(|rest| rest[0] < rest[1]) {
            self.shared.layer.cover(mesh, rest, part.origin, plan.target, &mut visit)?;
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

    /// Applies the row of `target` to the components `u`. `row` gets its derivative by the values of the first, then by those
    /// of the next, and so on. For a nonlinear kernel it may be empty, which saves the calls for that.
    pub fn take(
        &self,
        target: Point<T>,
        u: &[Polynomials<T, V>],
        row: &mut [V],
    ) -> Result<Taken<T, V>> {
        if self.problem.kernel.is_linear() {
            return self.row(target, &u[0].mesh, row).map(|plan| plan.applied(row, u));
        }
        self.take_planned(&self.plan(target, &u[0].mesh, u)?, u, row)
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
        operator.row(Point::new(0.2), &mesh, &mut row).unwrap();
        let moment: f64 =
            row.iter().zip(mesh.nodes(operator.element())).map(|(w, t)| w * t.x).sum();
        assert!((moment * 0.03 * 1.03 - 1.0).abs() < 1e-11);
    }
}
