//! What the solves of one linear Fredholm operator have in common, whatever their right-hand sides.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use super::assembly::Factorized;
use crate::approx::{Mesh, Point, Polynomials};
use crate::equation::operator::{KernelFeatures, Operator, Plan, Taken};
use crate::error::Result;
use crate::real::{Real, Scalar};

/// A solve ends with a mesh and its check, and the next starts with those.
const KEPT_MESHES: usize = 2;
/// Rows serve again if `their tolerance <= SLACK * the one that is asked for`. That varies a little with the right-hand
/// side, and their errors count in full either way.
const SLACK: f64 = 4.0;

/// The mesh is dropped once `edges > MOST_GROWTH * those of a solve that started afresh`. Right-hand sides with a moving
/// jump would otherwise each leave their own panels behind.
const MOST_GROWTH: usize = 3;

pub(crate) struct Cache<T, V> {
    features: OnceLock<KernelFeatures<T>>,
    /// The oldest first.
    meshes: Mutex<Vec<Arc<OnMesh<T, V>>>>,
    /// Those of the coarser mesh that the last solve ended with.
    edges: Mutex<Vec<Point<T>>>,
    /// How many those were after the last solve that started without any.
    fresh_edges: Option<usize>,
}

/// A row's plan and its weights.
type KeptRow<T, V> = Arc<(Plan<T, V>, Vec<V>)>;

/// The operator on one mesh.
pub(super) struct OnMesh<T, V> {
    edges: Vec<Point<T>>,
    tolerance: T,
    pub factorized: Arc<Factorized<T, V>>,
    /// The rows at which the residual is checked, by their panel and side.
    check_rows: Mutex<HashMap<[usize; 2], KeptRow<T, V>>>,
}

fn locked<X>(mutex: &Mutex<X>) -> MutexGuard<'_, X> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<T: Real, V: Scalar<T>> Cache<T, V> {
    pub fn new() -> Self {
        Self {
            features: OnceLock::new(),
            meshes: Mutex::default(),
            edges: Mutex::default(),
            fresh_edges: None,
        }
    }

    /// Between two solves, forgets a mesh that has gathered too many panels.
    pub fn prune(&mut self) {
        let mut edges = locked(&self.edges);
        if edges.len() > MOST_GROWTH * *self.fresh_edges.get_or_insert(edges.len()) {
            edges.clear();
            self.fresh_edges = None;
        }
    }

    pub(super) fn features(
        &self,
        scan: &dyn Fn() -> Result<KernelFeatures<T>>,
    ) -> Result<KernelFeatures<T>> {
        match self.features.get() {
            Some(known) => Ok(known.clone()),
            None => scan().map(|found| self.features.get_or_init(|| found).clone()),
        }
    }

    pub(super) fn edges(&self) -> Vec<Point<T>> {
        locked(&self.edges).clone()
    }

    pub(super) fn suggest(&self, mesh: &Mesh<T>) {
        locked(&self.edges).clone_from(&mesh.edges);
    }

    /// The operator on this `mesh`, if it is kept with rows to about this `tolerance`.
    pub(super) fn find(&self, mesh: &Mesh<T>, tolerance: T) -> Option<Arc<OnMesh<T, V>>> {
        let serves = |own: &&Arc<OnMesh<T, V>>| {
            own.edges == mesh.edges && own.tolerance <= tolerance * T::of(SLACK)
        };
        locked(&self.meshes).iter().rev().find(serves).cloned()
    }

    pub(super) fn keep(&self, mesh: &Mesh<T>, tolerance: T, factorized: &Arc<Factorized<T, V>>) {
        let (mut meshes, edges) = (locked(&self.meshes), mesh.edges.clone());
        let surplus = (meshes.len() + 1).saturating_sub(KEPT_MESHES);
        meshes.drain(..surplus);
        let factorized = Arc::clone(factorized);
        meshes.push(Arc::new(OnMesh {
            edges,
            tolerance,
            factorized,
            check_rows: Mutex::default(),
        }));
    }
}

impl<T: Real, V: Scalar<T>> OnMesh<T, V> {
    /// As [`Operator::take`], for the check row with this `key`.
    pub fn take(
        &self,
        key: [usize; 2],
        operator: &Operator<'_, '_, T, V>,
        target: Point<T>,
        u: &[Polynomials<T, V>],
        row: &mut [V],
    ) -> Result<Taken<T, V>> {
        let known =
            locked(&self.check_rows).get(&key).filter(|known| known.0.target == target).cloned();
        if let Some((plan, weights)) = known.as_deref() {
            row.copy_from_slice(weights);
            return Ok(plan.applied(row, u));
        }
        let plan = operator.row(target, &u[0].mesh, row)?;
        let taken = plan.applied(row, u);
        locked(&self.check_rows).insert(key, Arc::new((plan, row.to_vec())));
        Ok(taken)
    }
}
