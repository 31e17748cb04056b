//! Kernels and right-hand sides behind trait objects.
//!
//! A kernel is called a row at a time. The loop over the row is compiled with the caller's closure
//! inlined, so it can vectorise, and the solvers are compiled once for each number type.

use std::sync::Arc;

use num_complex::Complex;

use crate::error::{Error, Result};
use crate::real::{Real, Scalar};
use crate::sum::{plain_sum_pairs, vectorized};

pub(crate) type Function<'a, T, V> = Arc<dyn Fn(T) -> V + Send + Sync + 'a>;

/// Takes x, the points t, the state at each, and a row for the kernel's values.
type Rows<'a, T, V> = dyn Fn(T, &[T], &[V], &mut [V]) + Send + Sync + 'a;
/// Takes the points x, then t and the state there, and a column for the kernel's values.
type Columns<'a, T, V> = dyn Fn(&[T], T, &[V], &mut [V]) + Send + Sync + 'a;

/// k(x, t), or the whole integrand k(x, t, u) of a nonlinear equation.
///
/// The *state* at t is the values there of the components that it takes. A list of states has one after the other.
#[derive(Clone)]
pub(crate) struct Kernel<'a, T, V> {
    rows: Arc<Rows<'a, T, V>>,
    columns: Arc<Columns<'a, T, V>>,
    /// The length of a state, which is 0 for a linear kernel.
    pub arity: usize,
    /// Whether it depends on x − t alone.
    pub is_convolution: bool,
}

impl<'a, T: Real, V: Scalar<T>> Kernel<'a, T, V> {
    pub fn linear(kernel: impl Fn(T, T) -> V + Send + Sync + 'a) -> Self {
        Self::new(|| 0, move |x, t, _| kernel(x, t))
    }

    pub fn nonlinear(kernel: impl Fn(T, T, V) -> V + Send + Sync + 'a) -> Self {
        Self::new(|| 1, move |x, t, u| kernel(x, t, u[0]))
    }

    /// The `arity` is a closure, so that a constant one is known to the compiler.
    pub fn new(
        arity: impl Fn() -> usize + Copy + Send + Sync + 'a,
        kernel: impl Fn(T, T, &[V]) -> V + Send + Sync + 'a,
    ) -> Self {
        let kernel = Arc::new(kernel);
        let shared = Arc::clone(&kernel);
        let columns = move |points: &[T], t: T, state: &[V], column: &mut [V]| {
            column.iter_mut().zip(points).for_each(|(value, &x)| *value = shared(x, t, state));
        };
        let rows = move |x: T, points: &[T], states: &[V], row: &mut [V]| {
            vectorized(
                #[inline(always)]
                || fill(&*kernel, arity(), x, points, states, row),
            );
        };
        Self {
            rows: Arc::new(rows),
            columns: Arc::new(columns),
            arity: arity(),
            is_convolution: false,
        }
    }

    pub fn is_linear(&self) -> bool {
        self.arity == 0
    }

    /// The values of a linear kernel, as complex numbers.
    pub fn to_complex(&self) -> Kernel<'a, T, Complex<T>> {
        let kernel = self.clone();
        Kernel::linear(move |x, t| kernel.at(x, t).to_complex())
    }

    /// The linear kernel k(t, x).
    pub fn transposed(&self) -> Self {
        let kernel = self.clone();
        Self::linear(move |x, t| kernel.at(t, x))
    }

    /// The linear kernel k(−x, −t).
    pub fn mirrored(&self) -> Self {
        let kernel = self.clone();
        Self::linear(move |x: T, t: T| kernel.at(-x, -t))
    }

    /// A linear kernel's value, finite or not.
    pub fn at(&self, x: T, t: T) -> V {
        let mut value = [V::zero()];
        self.raw_row(x, &[t], &mut value);
        value[0]
    }

    /// Writes a linear kernel's value for each t of `points`, finite or not.
    pub fn raw_row(&self, x: T, points: &[T], row: &mut [V]) {
        self.row_along(x, points, &[], row);
    }

    /// The same for any kernel, with the `states` at the points.
    #[inline]
    pub fn row_along(&self, x: T, points: &[T], states: &[V], row: &mut [V]) {
        (self.rows)(x, points, states, row);
    }

    /// Writes the value for each x of `points`, finite or not.
    pub fn raw_column(&self, points: &[T], t: T, state: &[V], column: &mut [V]) {
        (self.columns)(points, t, state, column);
    }

    /// As [`raw_row`](Self::raw_row), with an error for a value that is not finite.
    pub fn row(&self, x: T, points: &[T], row: &mut [V]) -> Result<()> {
        self.raw_row(x, points, row);
        require_finite_row(x, points, row)
    }

    /// Writes λ·wⱼ·k(x, tⱼ).
    pub fn weighted_row(
        &self,
        lambda: V,
        x: T,
        points: &[T],
        weights: &[T],
        row: &mut [V],
    ) -> Result<()> {
        self.row(x, points, row)?;
        vectorized(
            #[inline(always)]
            || row.iter_mut().zip(weights).for_each(|(value, &weight)| *value *= lambda * weight),
        );
        Ok(())
    }
}

/// Refuses a `row` of a kernel that is not finite at one of its `points`.
pub(crate) fn require_finite_row<T: Real, V: Scalar<T>>(
    x: T,
    points: &[T],
    row: &[V],
) -> Result<()> {
    let spoiled = vectorized(
        #[inline(always)]
        || plain_sum_pairs::<16, T, V, _, _>(row, row, |value, _| value * T::zero()),
    );
    match (!spoiled.finite()).then(|| row.iter().position(|value| !value.finite())).flatten() {
        Some(i) => Err(Error::NonFiniteKernel { x: x.as_f64(), t: points[i].as_f64() }),
        None => Ok(()),
    }
}

/// A function of its own, so that the compiler knows `row` does not overlap what `kernel` captured.
#[inline(always)]
fn fill<T: Real, V: Copy>(
    kernel: &impl Fn(T, T, &[V]) -> V,
    arity: usize,
    x: T,
    points: &[T],
    states: &[V],
    row: &mut [V],
) {
    let pairs = row.iter_mut().zip(points);
    if arity == 0 {
        pairs.for_each(|(value, &t)| *value = kernel(x, t, &[]));
    } else {
        pairs.zip(states.chunks_exact(arity)).for_each(|((value, &t), u)| *value = kernel(x, t, u));
    }
}
