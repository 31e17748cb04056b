//! The collocation equations on a run of panels: all of them, or the newest of a Volterra equation.
//! A linear equation takes one step of Newton's method, and a nonlinear one damped steps.

use std::sync::OnceLock;

use super::residual::{Residual, residual, rhs_on};
use super::targets::target;
use crate::equation::operator::{Operator, Plan, for_each_row};
use crate::equation::problem::Problem;
use crate::equation::space::{Mesh, Point, Polynomials, order, panel_of, unknowns_on};
use crate::error::{Error, Result};
use crate::input::sample;
use crate::linalg::{LinearSolver, Matrix, System};
use crate::real::{Order, Real, Scalar, epsilons, max_modulus};
use crate::sum::{length, plain_sum_pairs};

/// Enough to reach rounding where each step only halves the error, as at a fold.
const MOST_STEPS: usize = 60;
/// A step that must be halved more often than this leads nowhere.
const MOST_HALVINGS: usize = 12;
/// A panel of a march that needs more steps or halvings than these is better made narrower.
const HASTY_STEPS: usize = 12;
const HASTY_HALVINGS: usize = 2;
/// The exponent of the fastest growth that a panel follows well.
const TEST_GROWTH: f64 = 8.0;
/// A u that has shrunk to this share of its guess may be on its way to 0.
const COLLAPSED: f64 = 1e-6;
/// A damped step must bring this share of the fall in the residual that it promises (Armijo's rule).
const LEAST_DESCENT: f64 = 0.01;
/// The rounding of a row's residual, in epsilons of the sum of its terms' sizes. Tuned.
const ROW_ROUNDING: f64 = 1.5;
/// A step within this factor of the amplified rounding is noise.
const NOISE_MARGIN: f64 = 4.0;
/// A target within this many roundings of its node's place is on it.
const PLACE_ROUNDINGS: f64 = 8.0;
/// A row is far out once it is this many widths of the first mesh away.
const FAR_EXTENTS: f64 = 1e3;
/// Under a kernel's peak, u is at most this many times its mean there. Tuned.
const PEAK_OVER_MEAN: f64 = 4.0;

/// One `X` for each of a Volterra equation's two shadows.
#[derive(Clone, Copy, Default)]
pub(super) struct Shadows<X> {
    /// For the part of the defects that has one sign in all rows.
    pub systematic: X,
    /// For the part of random sign.
    pub random: X,
}

/// The values to start from at some `nodes`: those of an `earlier` solution, the guess, or the
/// right-hand side.
pub(super) fn starting_values<T: Real, V: Scalar<T>>(
    problem: &Problem<'_, T, V>,
    earlier: Option<&Polynomials<T, V>>,
    nodes: impl Iterator<Item = Point<T>>,
) -> Result<Vec<V>> {
    if let Some(earlier) = earlier {
        return Ok(nodes.map(|node| earlier.at(node)).collect());
    }
    let points: Vec<T> = nodes.map(|node| node.x).collect();
    match &problem.guess {
        Some(guess) => sample("the starting guess", &points, &**guess),
        None => sample("the right-hand side", &points, &*problem.rhs),
    }
}

/// The equations at the nodes of the panels from `first_panel` on.
pub(super) struct Block<'o, 'p, 'a, T, V> {
    operator: &'o Operator<'p, 'a, T, V>,
    first_panel: usize,
    /// That panel's first unknown.
    start: usize,
    plans: Vec<Plan<T, V>>,
    rhs: Vec<V>,
    /// The unit that each unknown and its equation are measured in.
    units: Vec<T>,
    /// Whether Newton's method gives up early.
    pub is_hasty: bool,
    /// On the earlier panels.
    shadows: &'o Shadows<Vec<V>>,
}

/// The equations' values and derivative at some u.
struct Linearization<T, V> {
    matrix: Matrix<T, V>,
    residuals: Vec<V>,
    sizes: Vec<T>,
    inherited: Vec<Shadows<V>>,
}

pub(super) struct Solved<T, V> {
    pub system: System<T, V>,
    pub defects: Vec<T>,
    /// The last row applied to an exponential that grows by e^[`TEST_GROWTH`] over the last panel, and is 1 at its target.
    pub symbol: T,
    /// What the shadows on the earlier panels add to each row.
    pub inherited: Vec<Shadows<V>>,
}

/// A step of Newton's method, in the block's units.
struct Step<V> {
    from: Vec<V>,
    change: Vec<V>,
}

impl<'o, 'p, 'a, T: Real, V: Scalar<T>> Block<'o, 'p, 'a, T, V> {
    pub fn new(
        operator: &'o Operator<'p, 'a, T, V>,
        u: &Polynomials<T, V>,
        first_panel: usize,
        shadows: &'o Shadows<Vec<V>>,
    ) -> Result<Self> {
        let (mesh, start) = (&u.mesh, unknowns_on::<T>(first_panel).start);
        let (count, panel) = (mesh.unknowns() - start, |i: usize| panel_of::<T>(start + i));
        let targets: Vec<Point<T>> =
            (start..mesh.unknowns()).map(|i| target(operator, u, i)).collect::<Result<_>>()?;
        let rhs = (0..count)
            .map(|i| rhs_on(operator, mesh, panel(i), targets[i].x))
            .collect::<Result<_>>()?;
        let plans =
            for_each_row(count, mesh.unknowns(), &|i| operator.plan(targets[i], mesh, Some(u)))?;
        let is_integrable = plans.iter().all(|plan| plan.is_integrable);
        let unit = |i: usize| if is_integrable { T::one() } else { decaying_unit(mesh, panel(i)) };
        Ok(Self {
            operator,
            first_panel,
            start,
            units: (0..count).map(unit).collect(),
            plans,
            is_hasty: false,
            rhs,
            shadows,
        })
    }

    /// Solves for `u`'s values on the block, starting from those that it has, to within `accuracy`
    /// of their size.
    pub fn solve(&self, u: &mut Polynomials<T, V>, accuracy: T) -> Result<Solved<T, V>> {
        let is_linear = self.operator.problem.kernel.is_linear;
        let mut state = self.linearize(u)?;
        let first_scale = max_modulus(&u.values);
        let most = if self.is_hasty { HASTY_STEPS } else { MOST_STEPS };
        for steps in 1..=most {
            let Linearization { matrix, residuals, sizes, inherited } = state;
            let symbol = self.symbol(&matrix);
            let (system, mut changes) =
                match System::new(matrix.into(), LinearSolver::Automatic, &[&residuals]) {
                    Err(Error::Singular { .. }) if !is_linear => {
                        return Err(Error::NoSolutionFound { steps });
                    }
                    outcome => outcome?,
                };
            let step =
                Step { from: u.values[self.start..].to_vec(), change: changes.swap_remove(0) };
            self.advance(u, &step, T::one());
            let (scale, moved) = (max_modulus(&u.values), max_modulus(&step.change));
            if !is_linear
                && has_collapsed(scale, first_scale)
                && let Some(solved) = self.at_zero(u)?
            {
                return Ok(solved);
            } else if is_linear
                || moved <= accuracy * scale
                || is_lost_in_rounding(moved, system.inverse_norm(), max_modulus(&sizes))
            {
                let defects = self.defects(u, &system, &sizes, moved);
                return Ok(Solved { system, defects, symbol, inherited });
            }
            drop(system);
            state =
                self.damp(u, &step, length(&residuals))?.ok_or(Error::NoSolutionFound { steps })?;
        }
        Err(Error::NoSolutionFound { steps: most })
    }

    fn symbol(&self, matrix: &Matrix<T, V>) -> T {
        let (nodes, count) = (&self.operator.element().nodes, self.plans.len());
        let weights = &matrix.row(count - 1)[count - nodes.len()..];
        let term = |(weight, &s): (&V, &T)| {
            weight.to_complex().re * (T::of(TEST_GROWTH / 2.0) * (s - nodes[nodes.len() - 1])).exp()
        };
        weights.iter().zip(nodes).map(term).fold(T::zero(), |sum, term| sum + term)
    }

    /// Makes `u` zero if that solves the equations. Newton's method only ever gets closer to it.
    fn at_zero(&self, u: &mut Polynomials<T, V>) -> Result<Option<Solved<T, V>>> {
        if self.start > 0 || self.rhs.iter().any(|value| !value.is_zero()) {
            return Ok(None);
        }
        // These plans were made along another u, and hold parts of its integrals.
        let mut zero = u.map(|_| V::zero());
        let fits = |block: &Self| {
            block.linearize(&zero).is_ok_and(|state| max_modulus(&state.residuals).is_zero())
        };
        let block = Self::new(self.operator, &zero, 0, self.shadows).ok().filter(fits);
        let solved = block.and_then(|block| block.solve(&mut zero, T::zero()).ok());
        if solved.is_some() {
            *u = zero;
        }
        self.operator.count(0).map(|()| solved)
    }

    /// Puts `u` at this `share` of the way along a step.
    fn advance(&self, u: &mut Polynomials<T, V>, step: &Step<V>, share: T) {
        for (i, value) in u.values[self.start..].iter_mut().enumerate() {
            *value = step.from[i] + step.change[i] * (share * self.units[i]);
        }
        u.update(self.operator.element(), self.first_panel);
    }

    /// Halves a step that `u` has taken, until the residual is below the one `before` it. `None` if
    /// it never is.
    fn damp(
        &self,
        u: &mut Polynomials<T, V>,
        step: &Step<V>,
        before: T,
    ) -> Result<Option<Linearization<T, V>>> {
        let mut share = T::one();
        for _ in 0..=if self.is_hasty { HASTY_HALVINGS } else { MOST_HALVINGS } {
            match self.linearize(u) {
                Ok(next) if descends(length(&next.residuals), before, share) => {
                    return Ok(Some(next));
                }
                Ok(_) | Err(Error::NonFiniteKernel { .. } | Error::Unrepresentable { .. }) => {}
                Err(cause) => return Err(cause),
            }
            share *= T::of(0.5);
            self.advance(u, step, share);
        }
        Ok(None)
    }

    fn linearize(&self, u: &Polynomials<T, V>) -> Result<Linearization<T, V>> {
        let count = self.plans.len();
        let outputs: Vec<OnceLock<_>> = self.plans.iter().map(|_| OnceLock::new()).collect();
        let fill = |i: usize, own: &mut [V]| {
            self.linearize_row(u, i, own).map(|output| _ = outputs[i].set(output))
        };
        let matrix = if self.start == 0 {
            Matrix::from_rows(count, &fill)?
        } else {
            // The matrix is small, but each of its rows takes in all earlier panels.
            let rows = for_each_row(count, u.values.len(), &|i| {
                let mut own = vec![V::zero(); count];
                fill(i, &mut own).map(|()| own)
            })?;
            Matrix::from_rows(count, &|i, own| {
                own.copy_from_slice(&rows[i]);
                Ok(())
            })?
        };
        let (residuals, inherited): (Vec<Residual<T, V>>, _) =
            outputs.into_iter().filter_map(OnceLock::into_inner).unzip();
        let (residuals, sizes) = residuals
            .iter()
            .zip(&self.units)
            .map(|(residual, &unit)| (residual.value / unit, residual.size / unit))
            .unzip();
        Ok(Linearization { matrix, residuals, sizes, inherited })
    }

    /// Writes the part of row `i` that lies on the block's `own` unknowns.
    fn linearize_row(
        &self,
        u: &Polynomials<T, V>,
        i: usize,
        own: &mut [V],
    ) -> Result<(Residual<T, V>, Shadows<V>)> {
        let (element, start) = (self.operator.element(), self.start);
        let (plan, panel) = (&self.plans[i], panel_of::<T>(start + i));
        let mut whole = vec![V::zero(); if start == 0 { 0 } else { u.values.len() }];
        let row = if start == 0 { &mut *own } else { &mut whole };
        let place = u.mesh.place(panel, plan.target);
        let is_off = is_off_its_node(place, element.nodes[i % order::<T>()]);
        let value = if is_off { u.on_panel(panel, place) } else { u.values[start + i] };
        let residual = residual(self.operator, plan, u, self.rhs[i], value, row)?;
        let inherit = |shadow: &[V]| {
            plain_sum_pairs::<4, T, V, _, _>(&row[..shadow.len()], shadow, |m, e| m * e)
        };
        let inherited = Shadows {
            systematic: inherit(&self.shadows.systematic),
            random: inherit(&self.shadows.random),
        };
        if start > 0 {
            own.copy_from_slice(&whole[start..]);
        }
        if is_off {
            // The system brings u at the node. The difference from u at the target goes into the row.
            element.add_point_mass(
                place,
                -V::one(),
                &mut own[unknowns_on::<T>(panel - self.first_panel)],
            );
            own[i] += V::one();
        }
        let unit = self.units[i].recip();
        own.iter_mut()
            .zip(&self.units)
            .for_each(|(entry, &other)| *entry = *entry * (other * unit));
        Ok((residual, inherited))
    }

    /// For rows whose terms have these `sizes`, after a last step that `moved` u so far.
    fn defects(
        &self,
        u: &Polynomials<T, V>,
        system: &System<T, V>,
        sizes: &[T],
        moved: T,
    ) -> Vec<T> {
        let (scale, is_linear) = (max_modulus(&u.values), self.operator.problem.kernel.is_linear);
        let defect = |i: usize| {
            let unit = if is_linear {
                self.size_under_error(i, &u.mesh, scale, sizes[i])
            } else {
                T::one()
            };
            epsilons::<T>(ROW_ROUNDING)
                * (sizes[i] + system.condition() / system.inverse_norm() * moved)
                + self.plans[i].error * unit / self.units[i]
        };
        (0..sizes.len()).map(defect).collect()
    }

    /// The size of u where the error of linear row `i` arises, given its largest size and that of
    /// the row's terms. Far out on an infinite range, an error well above the survey's tolerance is
    /// the rounding of t around the kernel's peak, and there u may be tiny.
    fn size_under_error(&self, i: usize, mesh: &Mesh<T>, scale: T, terms: T) -> T {
        let plan = &self.plans[i];
        if !(is_far_out(mesh, plan.target.x) && plan.error > T::zero() && plan.mass > T::zero()) {
            return scale;
        }
        let surveyed = self.operator.tolerance * plan.mass / plan.error;
        let typical = terms * self.units[i] / plan.mass.smaller(T::one());
        scale.smaller(scale * surveyed + T::of(PEAK_OVER_MEAN) * typical)
    }
}

/// Under a kernel that is not integrable, u must fall at least like 1/x. Measured against that, the
/// matrix stays bounded however far the mesh reaches.
fn decaying_unit<T: Real>(mesh: &Mesh<T>, panel: usize) -> T {
    T::one().smaller(mesh.extent / mesh.width(panel))
}

fn is_far_out<T: Real>(mesh: &Mesh<T>, x: T) -> bool {
    (x - mesh.anchors()[0]).abs() > mesh.extent * T::of(FAR_EXTENTS)
}

/// Whether rounding has moved a target visibly off its node, as it does on a narrow panel.
fn is_off_its_node<T: Real>(place: T, node: T) -> bool {
    (place - node).abs() > epsilons(PLACE_ROUNDINGS)
}

/// Whether the rounding of terms of this `size`, amplified by `growth`, explains a step.
fn is_lost_in_rounding<T: Real>(moved: T, growth: T, size: T) -> bool {
    moved <= T::of(NOISE_MARGIN) * epsilons::<T>(ROW_ROUNDING) * growth * size
}

/// Whether steps have brought u from its `first` size to next to nothing.
fn has_collapsed<T: Real>(size: T, first: T) -> bool {
    size < first * T::of(COLLAPSED)
}

/// Whether this `share` of a step has lowered the residual enough.
fn descends<T: Real>(residual: T, before: T, share: T) -> bool {
    residual < (T::one() - share * T::of(LEAST_DESCENT)) * before
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_must_bring_a_hundredth_of_what_it_promises() {
        assert!(
            descends(0.989, 1.0, 1.0) && !descends(0.991, 1.0, 1.0) && descends(0.991, 1.0, 0.5)
        );
        assert!(has_collapsed(9e-7, 1.0) && !has_collapsed(2e-6, 1.0));
        assert!(!descends(f64::NAN, 1.0, 1.0));
    }

    #[test]
    fn steps_and_targets_within_a_few_roundings_are_not_told_apart() {
        assert!(is_lost_in_rounding(1.3e-9, 1e3, 1e3) && !is_lost_in_rounding(1.4e-9, 1e3, 1e3));
        assert!(is_off_its_node(2e-15, 0.0) && !is_off_its_node(1.7e-15, 0.0));
    }

    #[test]
    fn far_panels_are_measured_in_units_that_fall_like_one_over_x() {
        let mesh = Mesh::new((0.0, f64::INFINITY), [])
            .with_edges([0.0, 0.5, 1024.5].map(Point::new).to_vec());
        assert_eq!([decaying_unit(&mesh, 0), decaying_unit(&mesh, 1)], [1.0, 1.0 / 1024.0]);
        assert!(is_far_out(&mesh, 1001.0) && !is_far_out(&mesh, 999.0));
    }
}
