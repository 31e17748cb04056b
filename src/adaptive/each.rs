//! Several integrals of one function's components, each to a tolerance of its own.
//!
//! Each component is integrated as a function by itself, so it gets the same searches, floor and errors. They ask for
//! many of the same points, and [`Shared`] keeps those values.

use std::collections::HashMap;

use super::integrator::inner_point;
use super::sampling::{Flags, watch};
use super::{Integral, Integrator, TryError, Value};
use crate::error::{Error, Failure, Result, require_length};
use crate::input::Sequence;
use crate::machine::fits;
use crate::memory::{bytes_of, require_memory};
use crate::real::{Real, Scalar};

/// The most bytes of values to keep. The points that components share are the early ones.
const MOST_KEPT_BYTES: u128 = 64 << 20;

impl<T: Real> Integrator<T> {
    /// The integral of each component of `f`, to the tolerance relative to that component.
    ///
    /// The tolerance of [`integrate`](Self::integrate) is relative to the length of the whole array, which leaves a
    /// small component few right digits. Here the components still share the calls to `f` where they need the same
    /// points. Each result counts the samples that its component has used, and the budget is for each.
    ///
    /// ```
    /// let f = |x: f64| [1.0, 1e-12 / (1e-4 + (x - 0.3).powi(2))];
    /// let r = quasiquad::Integrator::new().integrate_each(f, 0.0, 1.0)?;
    /// assert!((r[1].value / (1e-10 * (70f64.atan() + 30f64.atan())) - 1.0).abs() < 1e-8);
    /// # Ok::<(), quasiquad::Error>(())
    /// ```
    ///
    /// # Errors
    /// The cause is that of the first component to fail, as for [`integrate`](Self::integrate). The best attempt has
    /// all components. Those that have failed have an `error` above their `tolerance`.
    #[allow(clippy::type_complexity, reason = "an alias would hide the type from the reader")]
    pub fn integrate_each<V: Scalar<T> + Value<T>, A: Sequence<V>>(
        &self,
        mut f: impl FnMut(T) -> A,
        a: T,
        b: T,
    ) -> Result<Vec<Integral<T, V>>, Failure<Vec<Integral<T, V>>>> {
        self.check(a, b)?;
        let width = f(inner_point(a, b)).to_values().len();
        require_memory::<Integral<T, V>>("the integrals", width, 2)?;
        let mut append = |x: T, values: &mut Vec<V>| values.extend_from_slice(&f(x).to_values());
        let mut shared = Shared::new(&mut append, width);
        let (mut integrals, mut first_cause) = (Vec::with_capacity(width), None);
        for component in 0..width {
            integrals.push(match self.try_integrate(|x| shared.value(x, component), a, b) {
                Ok(integral) => integral,
                Err(TryError::Integrand(cause)) => return Err(cause.into()),
                Err(TryError::Integration(failure)) => {
                    first_cause.get_or_insert_with(|| failure.cause().clone());
                    failed(failure.into_best())
                }
            });
        }
        match first_cause {
            None => Ok(integrals),
            Some(cause) => Err(Failure::new(cause, Some(integrals))),
        }
    }
}

/// The `best` attempt at a component, in a form that shows that it has failed.
fn failed<T: Real, V: Scalar<T>>(best: Option<Integral<T, V>>) -> Integral<T, V> {
    match best {
        Some(best) if best.error > best.tolerance => best,
        _ => Integral {
            value: best.map_or(V::one() * T::nan(), |best| best.value),
            error: T::infinity(),
            tolerance: T::zero(),
            evaluations: best.map_or(0, |best| best.evaluations),
            all_zero: false,
            extrapolated: false,
        },
    }
}

/// The function's values at the points so far.
struct Shared<'f, T, V> {
    append: &'f mut dyn FnMut(T, &mut Vec<V>),
    width: usize,
    /// Each with the flags that computing it raised.
    points: Vec<(T, Option<Flags>)>,
    /// `width` of them for each point.
    values: Vec<V>,
    index_of: HashMap<u64, usize>,
    /// The point after the last one asked for, which is most often the next.
    next: usize,
    is_full: bool,
}

impl<'f, T: Real, V: Copy> Shared<'f, T, V> {
    fn new(append: &'f mut dyn FnMut(T, &mut Vec<V>), width: usize) -> Self {
        let (points, values, index_of) = Default::default();
        Self { append, width, points, values, index_of, next: 0, is_full: false }
    }

    fn value(&mut self, x: T, component: usize) -> Result<V, Error> {
        let is_at = |index: &usize| self.points.get(*index).is_some_and(|point| point.0 == x);
        let key = x.as_f64().to_bits();
        let known = Some(self.next)
            .filter(is_at)
            .or_else(|| self.index_of.get(&key).copied().filter(is_at));
        if let Some(index) = known {
            self.points[index].1.inspect(|flags| flags.raise());
            self.next = index + 1;
            return Ok(self.values[index * self.width + component]);
        }
        let start = self.values.len();
        let ((), flags) = watch(|| (self.append)(x, &mut self.values));
        require_length("the integrand's values", self.width, self.values.len() - start)?;
        let value = self.values[start + component];
        if self.has_room_for_another() {
            self.index_of.insert(key, self.points.len());
            self.points.push((x, flags));
        } else {
            self.values.truncate(start);
        }
        Ok(value)
    }

    fn has_room_for_another(&mut self) -> bool {
        if !self.is_full && self.values.capacity() < self.values.len() + self.width {
            let doubled =
                bytes_of::<V>(self.values.capacity(), 2) + bytes_of::<[T; 8]>(self.points.len(), 2);
            self.is_full = doubled > MOST_KEPT_BYTES || !fits(doubled);
        }
        !self.is_full
    }
}
