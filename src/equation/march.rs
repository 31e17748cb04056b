//! Volterra equations to a tolerance, panel by panel.
//!
//! Each step solves for one panel and keeps no rows, so time is quadratic in the panels and memory
//! linear. A first march chooses the panels. A second, on their halves, gives the answer, and the
//! difference shows how the equation amplifies errors.

use super::assess::{check_panel, first_mesh};
use super::collocation::{Outcome, split_error, starting_values};
use super::element::order;
use super::mesh::Mesh;
use super::newton::Block;
use super::operator::Operator;
use super::options::Progress;
use super::point::Point;
use super::polynomials::Polynomials;
use super::problem::Problem;
use super::refinement::unreachable;
use super::solution::Solution;
use crate::error::{Error, Failure, Result};
use crate::real::{Order, Real, Scalar, max_modulus, ulp};

const DEFAULT_UNKNOWNS: usize = 50_000;
/// The numbers that are kept for each unknown.
const WORDS_PER_UNKNOWN: usize = 12;
const MOST_PASSES: usize = 6;
/// The share of a row's defect that is taken to have one sign in all rows. Tuned.
const SYSTEMATIC: f64 = 0.3;
/// A panel on which the kernel amplifies by more than this is too wide to be trusted.
const LARGEST_GROWTH: f64 = 1e3;

/// A solution from the lower limit up to some edge.
struct March<T, V> {
    u: Polynomials<T, V>,
    /// The response to the rows' defects: to a part that has one sign, and to one of random signs.
    shadows: [Vec<V>; 2],
    /// The largest error that a panel showed, and the largest |u|.
    local_error: T,
    scale: T,
    largest_defect: T,
}

/// What all marches of one solve share.
struct Route<'o, 'p, 'a, T, V> {
    operator: &'o Operator<'p, 'a, T, V>,
    /// The mesh of the limits and break points.
    outline: &'o Mesh<T>,
    witnesses: &'o [T],
    /// The solution of an earlier march, for Newton's method to start from.
    earlier: Option<&'o Polynomials<T, V>>,
    accuracy: T,
}

pub(super) fn solve<T: Real, V: Scalar<T>>(problem: &Problem<'_, T, V>) -> Outcome<T, V> {
    problem.check()?;
    let crate::tolerance::Tolerance { relative, absolute } =
        problem.options.tolerances.resolve()?;
    let mut operator = Operator::new(problem).aiming_at(relative * T::of(0.01));
    let (outline, witnesses) = first_mesh(&operator, relative)?;
    let mut best: Option<(March<T, V>, T)> = None;
    let mut passes = || {
        // Until the solution is known, the right-hand side sets the scale.
        let mut scale =
            witnesses.iter().fold(T::zero(), |max, &x| max.larger((problem.rhs)(x).modulus()));
        let (mut share, mut last_error) = (T::of(0.1), T::infinity());
        for _ in 0..MOST_PASSES {
            let earlier = best.as_ref().map(|best| best.0.u.clone());
            let mut route = Route {
                operator: &operator,
                outline: &outline,
                witnesses: &witnesses,
                earlier: earlier.as_ref(),
                accuracy: relative * share * T::of(0.01),
            };
            let mut coarse = March::new(&route);
            let outcome = coarse.choose_panels(&route, |largest| {
                share * absolute.larger(relative * scale.larger(largest))
            });
            let rough = T::of(2.0) * coarse.local_error + coarse.floor();
            let mut fine = March::new(&route);
            route.earlier = Some(&coarse.u);
            let outcome = outcome.and_then(|()| {
                coarse.u.mesh.halved(|_| true, [false; 2]).edges[1..]
                    .iter()
                    .try_for_each(|&edge| fine.step(&route, edge, T::infinity()).map(|_| ()))
            });
            if let Err(cause) = outcome {
                best = best.take().or((coarse.u.mesh.panels() > 0).then_some((coarse, rough)));
                return Err(cause);
            }
            let difference = fine
                .u
                .distance(operator.element(), &coarse.u, |panel| fine.u.mesh.can_split(panel));
            let (floor, rows_before) = (fine.floor(), operator.tolerance);
            let error = difference + T::of(2.0) * fine.local_error + floor;
            scale = fine.scale;
            let (tolerance, condition) =
                (absolute.larger(relative * scale / (T::one() + relative)), fine.condition());
            best = Some((fine, error));
            if error <= tolerance {
                return Ok(());
            }
            operator.aim_at((tolerance / scale / condition).smaller(rows_before));
            if (floor > tolerance || error > last_error * T::of(0.7))
                && operator.tolerance > rows_before * T::of(0.25)
            {
                return Err(unreachable(&operator, error, tolerance));
            }
            (share, last_error) =
                (share * (tolerance / error * T::of(0.25)).larger(T::of(1e-4)), error);
        }
        Err(Error::NoConvergence { what: "the refinement of the mesh", steps: MOST_PASSES })
    };
    let outcome = passes();
    let finish = |(march, error): (March<T, V>, T)| {
        let condition = march.condition();
        Solution::finish(&operator, march.u, error, condition)
    };
    Failure::gather(outcome, best.map(finish).transpose()?)
}

impl<T: Real, V: Scalar<T>> March<T, V> {
    fn new(route: &Route<'_, '_, '_, T, V>) -> Self {
        let u = Polynomials::new(
            route.operator.element(),
            route.outline.with_edges(vec![route.outline.end(0)]),
            Vec::new(),
        );
        Self {
            u,
            shadows: Default::default(),
            local_error: T::zero(),
            scale: T::zero(),
            largest_defect: T::zero(),
        }
    }

    fn floor(&self) -> T {
        max_modulus(&self.shadows[0]).larger(max_modulus(&self.shadows[1]))
    }

    /// How much larger that floor is than the defect of one row.
    fn condition(&self) -> T {
        T::one().larger(self.floor() / (T::of(SYSTEMATIC) * self.largest_defect))
    }

    /// Marches over the whole range, with each panel's error below the `goal` for the largest |u| so far.
    fn choose_panels(
        &mut self,
        route: &Route<'_, '_, '_, T, V>,
        goal: impl Fn(T) -> T,
    ) -> Result<()> {
        let mut width = route.outline.extent;
        for (start, &end) in route.outline.edges.iter().zip(&route.outline.edges[1..]) {
            let mut failures = 0;
            while self.u.mesh.end(1) < end {
                let here = self.u.mesh.end(1);
                let narrowest = if here.minus(*start) < T::of(512.0) * ulp(here.x) {
                    route.outline.narrowest(here.x)
                } else {
                    T::of(512.0) * ulp(here.x)
                };
                width = width.larger(narrowest);
                let edge = if end.minus(here) < width * T::of(1.25) + narrowest {
                    end
                } else {
                    here.plus(width)
                };
                let edge =
                    if width >= T::of(512.0) * ulp(edge.x) { Point::new(edge.x) } else { edge };
                let limit = if width > narrowest { goal(self.scale) } else { T::infinity() };
                let outcome = self.step(route, edge, limit)?;
                let growth = match outcome.map(|error| error / goal(self.scale)) {
                    // Halving gains little beside a singular point, so repeated failures shrink faster.
                    None => 0.5f64.powi(1 + (failures / 3).min(4)),
                    Some(used) if used < T::of(1e-4) => 4.0,
                    Some(used)
                        if used < T::of(if failures == 0 { 0.2 } else { 0.01 })
                            || used.is_nan() =>
                    {
                        2.0
                    }
                    Some(_) => 1.0,
                };
                (width, failures) = (
                    edge.minus(here).smaller(width) * T::of(growth),
                    if outcome.is_some() { 0 } else { failures + 1 },
                );
            }
        }
        Ok(())
    }

    /// Solves on the panel up to `edge`, and returns its error. If that is above `limit`, or Newton's
    /// method fails where a narrower panel could be tried, the panel is dropped again.
    fn step(
        &mut self,
        route: &Route<'_, '_, '_, T, V>,
        edge: Point<T>,
        limit: T,
    ) -> Result<Option<T>> {
        let (operator, panel) = (route.operator, self.u.mesh.panels());
        let (problem, element, start) = (operator.problem, operator.element(), self.u.values.len());
        problem.options.admit::<V>(start + order::<T>(), DEFAULT_UNKNOWNS, WORDS_PER_UNKNOWN)?;
        let last = (panel > 0).then(|| self.u.at_end(1)).filter(|_| route.earlier.is_none());
        self.u.mesh.continue_to(panel, Some(edge));
        let outcome = self.solve_last_panel(route, last, limit);
        if let Ok(Some(error)) = outcome {
            self.local_error = self.local_error.larger(error);
            problem.options.report(Progress {
                unknowns: self.u.values.len(),
                evaluations: operator.evaluations(),
                error: self.local_error,
            })?;
            return Ok(Some(error));
        }
        self.u.mesh.continue_to(panel, None);
        self.u.values.truncate(start);
        self.u.update(element, panel);
        match outcome {
            Err(Error::Singular { .. } | Error::NoSolutionFound { .. }) if limit.is_finite() => {
                Ok(None)
            }
            Err(Error::NonFiniteKernel { .. })
                if limit.is_finite() && !problem.kernel.is_linear =>
            {
                Ok(None)
            }
            outcome => outcome,
        }
    }

    fn solve_last_panel(
        &mut self,
        route: &Route<'_, '_, '_, T, V>,
        last: Option<V>,
        limit: T,
    ) -> Result<Option<T>> {
        let (operator, u, start) = (route.operator, &mut self.u, self.shadows[0].len());
        let panel = u.mesh.panels() - 1;
        let nodes = (start..u.mesh.unknowns()).map(|i| u.mesh.node(operator.element(), i));
        let values = last.map_or_else(
            || starting_values(operator.problem, route.earlier, nodes),
            |last| Ok(vec![last; order::<T>()]),
        )?;
        u.values.extend(values);
        u.update(operator.element(), panel);
        let solved = Block::new(operator, u, panel)?.solve(
            u,
            route.accuracy,
            [&self.shadows[0], &self.shadows[1]],
        )?;
        let check = check_panel(operator, u, panel, route.witnesses)?;
        let (error, stuck) = split_error(&u.mesh, panel, check);
        let noise = T::of(4.0)
            * solved.system.inverse_norm().smaller(T::of(8.0))
            * max_modulus(&solved.defects);
        let scale = self.scale.larger(max_modulus(u.panel_values(panel)));
        let limit = if self.scale > T::zero() { limit * (scale / self.scale) } else { limit };
        if check.error > limit.larger(noise)
            || (limit.is_finite() && solved.system.inverse_norm() > T::of(LARGEST_GROWTH))
        {
            return Ok(None);
        }
        for (k, shadow) in self.shadows.iter_mut().enumerate() {
            let share = |i: usize| {
                T::of(if k == 0 { SYSTEMATIC } else { 2.0 * crate::linalg::noise(start + i) })
            };
            let side: Vec<V> = (0..order::<T>())
                .map(|i| {
                    solved.inherited[i][k] + V::from_real(share(i) * solved.defects[i] + stuck)
                })
                .collect();
            shadow.extend(solved.system.solve(&side)?);
        }
        self.largest_defect = self.largest_defect.larger(max_modulus(&solved.defects) + stuck);
        self.scale = scale;
        Ok(Some(error))
    }
}
