//! Integrals in several variables, by nesting.
//!
//! A [`Region`] gives the limits. [`level`] integrates one variable with the earlier ones fixed, and
//! makes a [`section`] of that. If there are later variables and a [`grid`] is not enough, its samples are
//! sections too. [`supply`] has them computed in [`waves`], on the level's [`terms`], and keeps them in a
//! [`stack`]. From their traces, [`predict`] tells each new one what to expect, and [`review`] goes back to
//! those that may have missed something. After a jump, all variables get a [`comb`]. The level then hands on [`guides`], or gives the [`blame`] for a
//! failure. If the whole shows nothing, [`seek`] searches all variables at once.
//!
//! - A *section* is the integral over one variable and all later ones.
//! - A section is *revised* if a later neighbour shows a feature that it may have missed. If that
//!   changes its value, the level starts over, and finds most of its samples in the stack.
//! - A *guide* is a section of a section. It hands on the traces in the later variables.

mod blame;
mod comb;
mod grid;
mod guides;
mod level;
mod predict;
mod region;
mod review;
mod section;
mod seek;
mod stack;
mod supply;
mod terms;
mod waves;

use super::control::{Goal, Lead};
use super::integrator::{inner_point, write_values};
use super::sampling::{Store, require_room_for_step};
use super::{Integral, Integrator, Value};
use crate::error::{Error, Failure, Result};
use crate::real::Real;
use crate::sum::vectorized;
use level::{Integrand, Nest};
pub use region::Region;
use region::Variables;
use section::{Demand, Fault, Section};

/// The integral of `f` over a `region`, with the default options of [`Integrator`].
///
/// ```
/// use quasiquad::{Region, integrate_over};
///
/// let r = integrate_over(|[x, y]: [f64; 2]| (x - y).abs().ln(), &Region::new([(0.0, 1.0); 2]))?;
/// assert!((r.value + 1.5).abs() <= r.error);
/// # Ok::<(), quasiquad::Error>(())
/// ```
///
/// # Errors
/// As for [`Integrator::integrate_over`].
pub fn integrate_over<T: Real, V: Value<T>, const N: usize>(
    f: impl Fn([T; N]) -> V + Sync,
    region: &Region<'_, N, T>,
) -> Result<Integral<T, V>, Failure<Integral<T, V>>> {
    Integrator::new().integrate_over(f, region)
}

impl<T: Real> Integrator<T> {
    /// The integral of `f` over a `region`. The error covers all variables, and the budget is for the whole.
    /// The integrator's own break points are those of the first variable.
    ///
    /// A costly integral calls `f` from several threads, which changes no bit of the result.
    ///
    /// # Errors
    /// As for [`integrate`](Self::integrate). A place in the cause is a value of the first variable, and
    /// [`Failure::point`] has those of all variables that are known. A weight is [`Error::Unsupported`].
    #[inline]
    pub fn integrate_over<V: Value<T>, const N: usize>(
        &self,
        f: impl Fn([T; N]) -> V + Sync,
        region: &Region<'_, N, T>,
    ) -> Result<Integral<T, V>, Failure<Integral<T, V>>> {
        let variables = &region.variables;
        let goal = self.check_region(variables)?;
        let (mut value, first) =
            V::blank().map_or_else(|| (f(typical_point(variables)), 1), |blank| (blank, 0));
        let integrand = |outer: &[T], points: &[T], samples: &mut [T]| {
            let outer: [T; N] =
                std::array::from_fn(|k| if k + 1 < N { outer[k] } else { T::zero() });
            let mut at =
                |x: T| Ok(f(std::array::from_fn(|k| if k + 1 < N { outer[k] } else { x })));
            if let [x] = *points {
                return write_values(&mut at, &[x], samples);
            }
            vectorized(
                #[inline(always)]
                || write_values(&mut at, points, samples),
            )
        };
        let whole = self.solve_over::<V::Store>(&integrand, variables, value.width(), &goal, first);
        value.parts_mut().zip(&whole.value).for_each(|(part, &sum)| *part = sum);
        let (a, b) = variables.limits(&[]);
        let integral = Integral {
            value,
            error: whole.error,
            tolerance: whole.tolerance,
            evaluations: whole.evaluations,
            all_zero: whole.mass.is_zero() && whole.error.is_finite() && a != b,
            extrapolated: whole.is_extrapolated,
        };
        let is_attempt = whole.is_finite();
        match whole.fault {
            None => Ok(integral),
            Some(fault) => Err(fault.into_failure(is_attempt.then_some(integral))),
        }
    }

    #[inline(never)]
    fn check_region(&self, variables: &Variables<'_, T>) -> Result<Goal<T>> {
        variables.check()?;
        if self.weight.is_some() {
            return Err(Error::Unsupported {
                what: "a weight in an integral over a region",
                advice: "multiply it into the integrand",
            });
        }
        let (a, b) = variables.limits(&[]);
        self.check(a, b)
    }

    /// The whole as a section, after so many evaluations have been `spent`. Nothing from here on names the caller's closure.
    #[inline(never)]
    fn solve_over<S: Store>(
        &self,
        integrand: &Integrand<'_, T>,
        variables: &Variables<'_, T>,
        width: usize,
        goal: &Goal<T>,
        spent: usize,
    ) -> Section<T> {
        if let Err(cause) = require_room_for_step::<T>(width, 0) {
            return Section::new::<S>(Err(Fault { cause, rest: Vec::new() }), None, width);
        }
        let limit = self.budget(variables.count());
        let nest = Nest { integrand, variables, width, break_points: &self.break_points, limit };
        let demand = |spent: usize| Demand { goal: *goal, budget: limit.saturating_sub(spent) };
        let mut whole = nest.section::<S>(&[], demand(spent), &Lead::none());
        whole.evaluations += spent;
        let (found, searched) = nest.seek(&whole, demand(whole.evaluations).budget);
        whole.evaluations += searched;
        if let Some(lead) = found {
            let spent = whole.evaluations;
            whole = nest.section::<S>(&[], demand(spent), &lead);
            whole.evaluations += spent;
        }
        whole
    }
}

/// A point at which to learn the shape of the values.
fn typical_point<T: Real, const N: usize>(variables: &Variables<'_, T>) -> [T; N] {
    let mut point = [T::zero(); N];
    for k in 0..N {
        let (a, b) = variables.limits(&point[..k]);
        point[k] = inner_point(a, b);
    }
    point
}
