//! Planning one row: sampling it on the mesh, and surveying it where that does not suffice.

use super::diagonal::Mended;
use super::kernel_row::Row;
use super::offender::Offender;
use super::pieces::Ends;
use super::sampling::Smooth;
use super::{Continuation, Line, Operator};
use crate::adaptive::{Stretch, Survey};
use crate::approx::{Mesh, Point, Polynomials};
use crate::error::{Error, Result};
use crate::real::{Real, Scalar};
use crate::side::Sides;

/// The last sound row is looked for in steps to this share of the distance.
const STEP_BACK: f64 = 0.75;

/// A rough run of a row, with the stretches that a survey has found there.
pub(super) struct Surveyed<T, V> {
    pub ends: Ends<T>,
    pub stretches: Vec<Stretch<T, V>>,
}

/// How to integrate one row.
pub(crate) struct Plan<T, V> {
    pub target: Point<T>,
    /// Whether the nodes of the mesh integrate all of it. The two lists are then empty.
    pub(super) is_on_nodes: bool,
    pub(super) smooth: Vec<Smooth<T, V>>,
    pub(super) surveyed: Vec<Surveyed<T, V>>,
    pub(super) mended: Option<Box<Mended<T, V>>>,
    /// The kernel's integral beyond each end of the mesh.
    pub beyond: Sides<V>,
    /// What a nonlinear row's rules miss of the survey's integral.
    pub shortfall: V,
    /// The error of the row, for |u| ≤ 1 if the kernel is linear.
    pub error: T,
    /// |λ|∫|k| over the mesh.
    pub mass: T,
    /// The same for the part of the kernel that no polynomial on the panels holds. It is infinite if that is not known.
    pub unresolved: T,
    /// Whether the kernel has a finite integral beyond the mesh.
    pub is_integrable: bool,
}

impl<T: Real, V: Scalar<T>> Operator<'_, '_, T, V> {
    /// Plans the row of `target`. A nonlinear kernel is taken along the components `u`.
    pub fn plan(
        &self,
        target: Point<T>,
        mesh: &Mesh<T>,
        u: &[Polynomials<T, V>],
    ) -> Result<Plan<T, V>> {
        self.plan_with(target, mesh, u, &mut vec![V::zero(); mesh.unknowns()])
    }

    /// The same, leaving the kernel's values at the nodes in `samples`, finite or not, as far as the row covers whole panels.
    #[inline]
    pub(super) fn plan_with(
        &self,
        target: Point<T>,
        mesh: &Mesh<T>,
        u: &[Polynomials<T, V>],
        samples: &mut [V],
    ) -> Result<Plan<T, V>> {
        let row = Row::new(self, target, mesh, u);
        let sampled = row.sample(false, samples);
        self.count(row.calls.take())?;
        let mut plan = Plan {
            target,
            smooth: sampled.smooth,
            surveyed: Vec::new(),
            is_on_nodes: sampled.is_on_nodes,
            mended: None,
            beyond: Sides::both(V::zero()),
            shortfall: V::zero(),
            error: sampled.error + row.mending_error(),
            mass: sampled.mass,
            unresolved: sampled.unresolved,
            is_integrable: true,
        };
        for rough in &sampled.rough {
            match row.survey_run(rough, sampled.mass) {
                // The kernel has faded before its formula broke down, so the row counts as zero.
                Err(Error::NonFiniteKernel { .. }) if self.lies_beyond_all_weight(target.x)? => {
                    let (smooth, surveyed) = Default::default();
                    return Ok(Plan {
                        smooth,
                        surveyed,
                        error: T::zero(),
                        mass: T::zero(),
                        ..plan
                    });
                }
                found => {
                    let Survey { stretches, error, mass, .. } = found?;
                    (plan.error, plan.mass) = (plan.error + error, plan.mass + mass);
                    plan.surveyed.push(Surveyed { ends: rough.ends, stretches });
                }
            }
        }
        if self.continuation == Continuation::LastValue {
            mesh.open_sides().try_for_each(|side| row.survey_beyond(side, &mut plan))?;
        }
        if !(row.u.is_empty() || plan.surveyed.is_empty()) {
            self.allow_for_delicate_stretches(&mut plan, u)?;
        }
        if let Some(factor) = self.problem.factor
            && plan.stretches().any(|stretch| self.is_rough_at(stretch, target))
        {
            plan.error += row.lost_at_diagonal(factor)?;
        }
        let lambda = self.problem.lambda.modulus();
        (plan.error, plan.mass) = (plan.error * lambda, plan.mass * lambda);
        Ok(Plan { unresolved: plan.unresolved * lambda, mended: row.mended, ..plan })
    }

    /// Samples the row of `x` densely, for the scan. Returns its mass and its unresolved part if it is smooth, and otherwise the samples that show it is not.
    pub fn sample_row(
        &self,
        x: T,
        mesh: &Mesh<T>,
        u: &[Polynomials<T, V>],
    ) -> Result<Result<[T; 2], Vec<Offender<T>>>> {
        let row = Row::new(self, Point::new(x), mesh, u);
        let sampled = row.sample(true, &mut vec![V::zero(); mesh.unknowns()]);
        self.count(row.calls.take()).map(|()| sampled.verdict())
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
        while distance.abs() > self.features.unit {
            distance *= T::of(STEP_BACK);
            let found = self.survey_line(Line::Row(anchor + distance), &[a, anchor, b], 0)?;
            if let Some(found) =
                found.filter(|found| found.fault.is_none() && found.mass > T::zero())
            {
                return Ok(found.mass <= T::epsilon() * self.features.row_mass);
            }
        }
        Ok(false)
    }

    /// A nonlinear row has no point masses. What they would make up becomes a shortfall, or under a singular factor an error.
    fn allow_for_delicate_stretches(
        &self,
        plan: &mut Plan<T, V>,
        u: &[Polynomials<T, V>],
    ) -> Result<()> {
        let target = plan.target;
        if let Some(factor) = self.problem.factor {
            let delicate =
                plan.stretches().filter(|stretch| self.needs_point_mass(stretch, target));
            let weighted = |stretch: &Stretch<T, V>| {
                stretch.value.modulus() * factor.at((stretch.peak - target.x).abs()).abs()
            };
            plan.error += crate::sum::sum(delicate.map(weighted));
        } else if plan.stretches().any(|stretch| stretch.is_delicate) {
            let total: V = crate::sum::sum(plan.stretches().map(|stretch| stretch.value));
            let by_rules =
                self.nonlinear_sum(target, &mut self.surveyed_parts(plan), u, &mut [])?;
            plan.shortfall = total - by_rules;
        }
        Ok(())
    }
}

impl<T: Real, V: Scalar<T>> Plan<T, V> {
    fn stretches(&self) -> impl Iterator<Item = &Stretch<T, V>> {
        self.surveyed.iter().flat_map(|run| &run.stretches)
    }
}
