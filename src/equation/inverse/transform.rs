//! The integral that each sample measures, taken against B-splines by the operator's rows.

use std::ops::Range;

use crate::approx::{Mesh, Point, order};
use crate::equation::operator::Operator;
use crate::equation::problem::Problem;
use crate::error::{Error, Result};
use crate::real::{Order, Real, Scalar, epsilons};
use crate::side::Side;
use crate::spline::Basis;

/// The splines are cubic, so this many B-splines meet on each cell.
pub(super) const SUPPORT: usize = 4;
/// The error of a row, as a share of its mass: a tenth of the least noise that a fit resolves.
const ROW_TOLERANCE: f64 = 1e-8;
/// In a narrow type, it is this many roundings.
const ROW_ROUNDINGS: f64 = 32.0;

pub(super) fn row_tolerance<T: Real>() -> f64 {
    epsilons::<T>(ROW_ROUNDINGS).larger(T::of(ROW_TOLERANCE)).as_f64()
}

/// The real numbers in a value: one, or two if it is complex.
pub(super) fn parts<T: Real, V: Scalar<T>>() -> usize {
    1 + usize::from(V::COMPLEX)
}

pub(super) fn part<T: Real, V: Scalar<T>>(value: V, index: usize) -> f64 {
    [value.to_complex().re, value.to_complex().im][index].as_f64()
}

/// Which part of the range a site's integral covers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reach {
    Whole,
    Below,
    Above,
}

/// The caller's kernel, with its range, factor and break points.
#[derive(Clone, Debug)]
pub(super) struct Transform<'a, T: Real, V: Scalar<T>> {
    pub problem: Problem<'a, T, V>,
    pub reach: Reach,
}

impl<'a, T: Real, V: Scalar<T>> Transform<'a, T, V> {
    /// Whether the integral of the site `x` takes in `t`.
    pub fn covers(&self, x: T, t: T) -> bool {
        match self.reach {
            Reach::Whole => true,
            Reach::Below => t < x,
            Reach::Above => t > x,
        }
    }

    /// Lends `work` the rows on a cubic `basis`.
    pub fn with_rows<R>(
        &self,
        basis: &Basis<T>,
        work: impl FnOnce(&Rows<'_, 'a, T, V>) -> Result<R>,
    ) -> Result<R> {
        // The operator's rows can only end at their target, so those that start there are taken in −t.
        let is_mirrored = self.reach == Reach::Above;
        let problem = if is_mirrored { self.problem.mirrored() } else { self.problem.clone() };
        let partial = Problem { is_volterra: true, ..problem.clone() };
        let operators = [&problem, &partial].map(|problem| {
            let mut operator = Operator::on_square_integrable(problem);
            operator.aim_at(T::of(row_tolerance::<T>()));
            operator
        });
        let edges = basis.partition().points().iter().copied().map(Point::new).collect();
        let mesh = Mesh::new(self.problem.range, []).with_edges(edges);
        let at_node = |i: usize| {
            let (node, mut values) = (mesh.node(operators[0].element(), i), [T::zero(); SUPPORT]);
            let from_knot = |_, k: usize| node.minus(Point::new(basis.knot(k)));
            basis.blossoms(i / order::<T>(), from_knot, &mut values);
            values.map(T::as_f64)
        };
        let splines = (0..mesh.unknowns()).map(at_node).collect();
        let mesh = if is_mirrored { mesh.mirrored() } else { mesh };
        work(&Rows { transform: self, basis, operators, mesh, splines })
            .map_err(|cause| if is_mirrored { cause.mirrored() } else { cause })
    }
}

pub(super) struct Rows<'r, 'a, T: Real, V: Scalar<T>> {
    pub transform: &'r Transform<'a, T, V>,
    pub basis: &'r Basis<T>,
    /// For a row over all of its cells, and for one that stops at its site.
    operators: [Operator<'r, 'a, T, V>; 2],
    mesh: Mesh<T>,
    /// The B-splines of each node's cell, at that node.
    splines: Vec<[f64; SUPPORT]>,
}

impl<'r, 'a, T: Real, V: Scalar<T>> Rows<'r, 'a, T, V> {
    /// The rows of a kernel that is zero but on these `cells`.
    pub fn on(&self, cells: Range<usize>) -> Window<'_, 'r, 'a, T, V> {
        let (count, is_mirrored) = (self.mesh.panels(), self.transform.reach == Reach::Above);
        let own = if is_mirrored { count - cells.end..count - cells.start } else { cells.clone() };
        let mesh = self.mesh.with_edges(self.mesh.edges[own.start..=own.end].to_vec());
        Window { rows: self, cells, mesh }
    }
}

pub(super) struct Window<'w, 'r, 'a, T: Real, V: Scalar<T>> {
    pub rows: &'w Rows<'r, 'a, T, V>,
    pub cells: Range<usize>,
    mesh: Mesh<T>,
}

impl<T: Real, V: Scalar<T>> Window<'_, '_, '_, T, V> {
    /// The number of B-splines that meet the cells.
    pub fn columns(&self) -> usize {
        self.cells.len() + SUPPORT - 1
    }

    /// ∫k(x, t)B(t)dt for each of those: the real parts, and then any imaginary ones.
    pub fn row(&self, x: T) -> Result<Vec<f64>> {
        let (mesh, reach, columns) = (&self.mesh, self.rows.transform.reach, self.columns());
        let target = Point::new(if reach == Reach::Above { -x } else { x });
        let mut row = vec![0.0; parts::<T, V>() * columns];
        let is_partial = reach != Reach::Whole && target <= mesh.end(Side::High);
        if is_partial && target <= mesh.end(Side::Low) {
            return Ok(row);
        }
        let mut weights = vec![V::zero(); mesh.unknowns()];
        self.rows.operators[usize::from(is_partial)].row(target, mesh, &mut weights)?;
        if reach == Reach::Above {
            weights.reverse();
        }
        let splines = self.rows.splines[self.cells.start * order::<T>()..].chunks(order::<T>());
        for (cell, (weights, splines)) in weights.chunks(order::<T>()).zip(splines).enumerate() {
            for index in 0..parts::<T, V>() {
                let sums =
                    weights.iter().zip(splines).fold([0.0; SUPPORT], |sums, (&weight, b)| {
                        std::array::from_fn(|k| sums[k] + part(weight, index) * b[k])
                    });
                row[index * columns + cell..].iter_mut().zip(sums).for_each(|(a, sum)| *a += sum);
            }
        }
        if row.iter().all(|entry| entry.is_finite()) {
            Ok(row)
        } else {
            Err(Error::Unrepresentable { what: "the integral of the kernel" })
        }
    }
}

#[cfg(test)]
pub(super) fn transform_of(
    kernel: impl Fn(f64, f64) -> f64 + Send + Sync + 'static,
    reach: Reach,
) -> Transform<'static, f64, f64> {
    Transform { problem: crate::equation::problem::problem_of(kernel), reach }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::equation::Singularity;
    use crate::spline::Partition;

    /// The integral of u(t) = t on [0, 1], whose coefficients are the Greville sites.
    fn first_moment(transform: &Transform<'_, f64, f64>, x: f64) -> f64 {
        let basis = Basis::of_degree(&Partition::new([0.0, 0.1, 0.3, 0.7, 1.0]).unwrap(), 3);
        let row = transform.with_rows(&basis, |rows| rows.on(0..4).row(x)).unwrap();
        row.iter().zip(basis.greville_sites()).map(|(entry, site)| entry * site).sum()
    }

    #[test]
    fn a_site_may_lie_before_within_or_beyond_the_range() {
        // An antiderivative of t/√|x − t|.
        let primitive = |x: f64, t: f64| {
            let (sign, root) = ((t - x).signum(), (t - x).abs().sqrt());
            2.0 * x * sign * root + 2.0 / 3.0 * root.powi(3)
        };
        for x in [-2.0, 0.0, 0.3, 0.45, 1.0, 1.0 + 1e-9, 3.0_f64] {
            let cut = x.clamp(0.0, 1.0);
            for (reach, a, b) in
                [(Reach::Whole, 0.0, 1.0), (Reach::Below, 0.0, cut), (Reach::Above, cut, 1.0)]
            {
                let mut abel = transform_of(|_, _| 1.0, reach);
                abel.problem.factor = Some(Singularity::Power(0.5));
                let exact = primitive(x, b) - primitive(x, a);
                assert!((first_moment(&abel, x) - exact).abs() < 1e-12, "{x} {reach:?}");
            }
        }
    }

    #[test]
    fn a_narrow_second_peak_counts_in_full() {
        let peak = |t: f64| (-(t / 0.003).powi(2)).exp() / (0.003 * std::f64::consts::PI.sqrt());
        for k in 0..40 {
            let place = 0.2 + 0.017 * f64::from(k);
            let ghost = transform_of(move |x, t| peak(t - x) + peak(t - place), Reach::Whole);
            assert!((first_moment(&ghost, 0.1) - 0.1 - place).abs() < ROW_TOLERANCE, "{place}");
        }
    }
}
