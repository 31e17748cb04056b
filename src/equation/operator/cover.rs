//! The operator at any point, from windows that are integrated and far blocks that are summed up.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use ndarray::Array2;

use super::Operator;
use super::skeleton::Skeleton;
use crate::approx::{Point, Polynomials, unknowns_over};
use crate::error::Result;
use crate::linalg::dot;
use crate::real::{Real, Scalar, max_modulus};

/// What the operator is applied to.
#[derive(Clone, Copy)]
pub(crate) struct Functions<'f, T, V> {
    /// The components that the kernel takes.
    pub u: &'f [Polynomials<T, V>],
    /// The values of other functions, which its derivative at u is applied to. Each has a list for every component.
    pub others: &'f [&'f [V]],
}

impl<T, V> Functions<'_, T, V> {
    /// The number of functions beside u.
    pub fn count(&self) -> usize {
        self.others.len() / self.u.len()
    }
}

/// Some components on a run of panels.
pub(crate) struct Window<'w, T: Clone, V: Clone> {
    pub panels: Range<usize>,
    pub u: Cow<'w, [Polynomials<T, V>]>,
}

impl<'w, T: Real, V: Scalar<T>> Window<'w, T, V> {
    pub fn new(u: &'w [Polynomials<T, V>], panels: Range<usize>) -> Self {
        let u = if panels.len() == u[0].mesh.panels() {
            Cow::Borrowed(u)
        } else {
            u.iter().map(|u| u.window(panels.clone())).collect()
        };
        Self { panels, u }
    }

    /// The length of a row on it.
    pub fn width(&self) -> usize {
        self.u.len() * self.u[0].values.len()
    }

    /// Applies a `row` to one of the other `functions`, on as many of the first unknowns as that has.
    pub fn apply(&self, row: &[V], functions: Functions<'_, T, V>, other: usize) -> V {
        let (own, lists) =
            (unknowns_over::<T>(&self.panels), &functions.others[other * self.u.len()..]);
        let mut sum = V::zero();
        for (row, list) in row.chunks(own.len()).zip(lists) {
            let values = &list[own.start..own.end.min(list.len())];
            sum += dot(&row[..values.len()], values);
        }
        sum
    }
}

/// A far block, applied to some functions.
pub(crate) struct Summary<T, V> {
    skeleton: Arc<Skeleton<T, V>>,
    /// For each term, its share for u and then for each of the others.
    shares: Array2<V>,
    /// What the block's error is multiplied by.
    unit: T,
}

/// Parts of a row.
pub(crate) struct Cover<'c, T: Clone, V: Clone> {
    pub near: Vec<Window<'c, T, V>>,
    pub far: Vec<&'c Summary<T, V>>,
}

/// What they come to.
pub(crate) struct Applied<T, V> {
    /// For u, and then for each of the others.
    pub values: Vec<V>,
    /// The sum of the sizes of the terms for u, and their error.
    pub size: T,
    pub error: T,
}

impl<T: Clone, V: Clone> Cover<'_, T, V> {
    pub fn empty() -> Self {
        Self { near: Vec::new(), far: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.near.is_empty() && self.far.is_empty()
    }
}

/// Adds a run of `panels` to the `windows`, as part of the last if it follows that.
pub(crate) fn join(windows: &mut Vec<Range<usize>>, panels: Range<usize>) {
    match windows.last_mut() {
        Some(last) if last.end == panels.start => last.end = panels.end,
        _ => windows.push(panels),
    }
}

impl<T: Real, V: Scalar<T>> Operator<'_, '_, T, V> {
    /// `shares` has a row for u, and then for each of the others.
    pub fn summary(
        &self,
        skeleton: Arc<Skeleton<T, V>>,
        shares: Array2<V>,
        u: &Polynomials<T, V>,
    ) -> Summary<T, V> {
        let unit = self.error_unit(&u.values[unknowns_over::<T>(&skeleton.panels)]);
        Summary { skeleton, shares: shares.t().as_standard_layout().into_owned(), unit }
    }

    fn error_unit(&self, values: &[V]) -> T {
        if self.problem.kernel.is_linear() { max_modulus(values) } else { T::one() }
    }

    /// The parts of the row of `target` that are in a `cover`. A far block that does not hold there is surveyed.
    pub fn apply_over(
        &self,
        cover: &Cover<'_, T, V>,
        target: Point<T>,
        functions: Functions<'_, T, V>,
    ) -> Result<Applied<T, V>> {
        let mut sum = Applied {
            values: vec![V::zero(); 1 + functions.count()],
            size: T::zero(),
            error: T::zero(),
        };
        for Summary { skeleton, shares, unit } in &cover.far {
            let Some(terms) = skeleton.terms_at(self.problem, target.x) else {
                self.add_window(
                    &Window::new(functions.u, skeleton.panels.clone()),
                    target,
                    functions,
                    &mut sum,
                )?;
                continue;
            };
            let rows = shares.as_slice().unwrap_or_default().chunks(shares.ncols());
            for (term, shares) in terms.into_iter().zip(rows) {
                sum.values
                    .iter_mut()
                    .zip(shares)
                    .for_each(|(value, &share)| *value += term * share);
            }
            sum.size += skeleton.bounds.size;
            sum.error += skeleton.bounds.error * *unit;
        }
        for window in &cover.near {
            self.add_window(window, target, functions, &mut sum)?;
        }
        self.count(cover.far.iter().map(|summary| summary.skeleton.calls()).sum())?;
        Ok(sum)
    }

    fn add_window(
        &self,
        window: &Window<'_, T, V>,
        target: Point<T>,
        functions: Functions<'_, T, V>,
        sum: &mut Applied<T, V>,
    ) -> Result<()> {
        let needs_weights = self.problem.kernel.is_linear() || !functions.others.is_empty();
        let mut row = vec![V::zero(); if needs_weights { window.width() } else { 0 }];
        let taken = self.take(target, &window.u, &mut row)?;
        sum.values[0] += taken.value;
        for (other, value) in sum.values[1..].iter_mut().enumerate() {
            *value += window.apply(&row, functions, other);
        }
        sum.size += taken.size;
        sum.error += taken.error * self.error_unit(&window.u[0].values);
        Ok(())
    }
}
