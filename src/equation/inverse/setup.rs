//! What depends on the kernel and the sites alone, and is kept from one table to the next.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::design::Design;
use super::knots::Spacing;
use super::transform::Transform;
use crate::error::Result;
use crate::real::{Real, Scalar, compare};

/// Up to this many cells, each row is taken on all of them. Those have 4,096 nodes, and a finer basis
/// leaves out the cells on which they and the surveys met nothing.
const MOST_SEARCHED_CELLS: usize = 256;

type Kept<T> = (Spacing<T>, Arc<Design<T>>);

pub(super) struct Setup<T> {
    /// In increasing order.
    pub sites: Vec<T>,
    /// The caller's index of each.
    pub order: Vec<usize>,
    graded: OnceLock<Option<Spacing<T>>>,
    designs: Mutex<Vec<Kept<T>>>,
}

impl<T: Real> Setup<T> {
    /// For finite `sites` in any order.
    pub fn new(sites: &[T]) -> Self {
        let mut order = Vec::from_iter(0..sites.len());
        order.sort_by(|&i, &j| compare(sites[i], sites[j]));
        let sites = order.iter().map(|&i| sites[i]).collect();
        Self { sites, order, graded: OnceLock::new(), designs: Mutex::default() }
    }

    /// The caller's `values`, in the order of the sites.
    pub fn sorted<X: Copy>(&self, values: &[X]) -> Vec<X> {
        self.order.iter().map(|&i| values[i]).collect()
    }

    pub fn graded<V: Scalar<T>>(&self, transform: &Transform<'_, T, V>) -> Option<Spacing<T>> {
        *self.graded.get_or_init(|| Spacing::of_scales(transform, &self.sites))
    }

    /// The design on so many `cells`. No lock is held while it is made, since the thread may take up
    /// another table meanwhile.
    pub fn design<V: Scalar<T>>(
        &self,
        transform: &Transform<'_, T, V>,
        spacing: Spacing<T>,
        cells: usize,
    ) -> Result<Arc<Design<T>>> {
        let designs = || self.designs.lock().unwrap_or_else(PoisonError::into_inner);
        let find = |designs: &[Kept<T>]| {
            let known = designs
                .iter()
                .find(|(own, design)| *own == spacing && design.basis.partition().cells() == cells);
            known.map(|known| Arc::clone(&known.1))
        };
        if let Some(known) = find(&designs()) {
            return Ok(known);
        }
        let coarser = (cells > MOST_SEARCHED_CELLS)
            .then(|| self.design(transform, spacing, cells / 2))
            .transpose()?;
        let basis = spacing.basis(transform.problem.range, cells)?;
        let design = Arc::new(Design::new(transform, &self.sites, basis, coarser.as_deref())?);
        let mut designs = designs();
        if find(&designs).is_none() {
            designs.push((spacing, Arc::clone(&design)));
        }
        Ok(design)
    }
}
