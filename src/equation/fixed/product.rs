//! Product integration with a spline quasi-interpolant.
//!
//! The operator's row on a mesh of the partition's cells integrates any piecewise polynomial. Applied
//! to the B-splines, and then through the functionals, it becomes weights on the sites.

use crate::approx::{Element, Mesh, Point, order, panel_of};
use crate::equation::operator::Operator;
use crate::error::{Result, require};
use crate::memory::require_memory;
use crate::quasi::QuasiInterpolant;
use crate::real::{Real, Scalar};

pub(crate) struct Product<T> {
    splines: QuasiInterpolant<T>,
    mesh: Mesh<T>,
    /// For each node of the mesh, the B-splines that do not vanish on its cell.
    values: Vec<T>,
}

impl<T: Real> Product<T> {
    pub fn new(splines: &QuasiInterpolant<T>) -> Result<Self> {
        let (basis, element) = (splines.basis(), Element::<T>::get());
        let (degree, partition) = (basis.degree(), basis.partition());
        require(
            degree < order::<f64>(),
            "the degree",
            degree as f64,
            "at most 15 for product integration",
        )?;
        require_memory::<T>("the matrix", basis.dimension(), basis.dimension())?;
        let mesh = Mesh::new(partition.range(), [])
            .with_edges(partition.points().iter().map(|&knot| Point::new(knot)).collect());
        let mut values = vec![T::zero(); mesh.unknowns() * (degree + 1)];
        for (i, values) in values.chunks_mut(degree + 1).enumerate() {
            let node = mesh.node(element, i);
            basis.blossoms(
                panel_of::<T>(i),
                |_, knot| node.minus(Point::new(basis.knot(knot))),
                values,
            );
        }
        Ok(Self { splines: splines.clone(), mesh, values })
    }

    /// Writes the weights that give λ∫k(x, t) Qu(t) dt from u at the sites.
    pub fn row<V: Scalar<T>>(
        &self,
        operator: &Operator<'_, '_, T, V>,
        x: T,
        row: &mut [V],
    ) -> Result<()> {
        let mut on_nodes = vec![V::zero(); self.mesh.unknowns()];
        operator.row(Point::new(x), &self.mesh, &mut on_nodes)?;
        let mut moments = vec![V::zero(); row.len()];
        for (i, (&weight, values)) in
            on_nodes.iter().zip(self.values.chunks(self.splines.basis().degree() + 1)).enumerate()
        {
            moments[panel_of::<T>(i)..]
                .iter_mut()
                .zip(values)
                .for_each(|(moment, &value)| *moment += weight * value);
        }
        row.copy_from_slice(&self.splines.functionals().combine_rows(|j| moments[j]));
        Ok(())
    }
}
