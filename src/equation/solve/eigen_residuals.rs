//! Where eigenfunctions are still wrong: the residuals Kφ − μφ, in the mean square.

use num_complex::Complex;

use super::assess::{LOCAL_SAFETY, at_edge};
use crate::equation::operator::{Operator, for_each_row};
use crate::equation::space::{Indicators, Mesh, Point, Polynomials, order};
use crate::error::Result;
use crate::real::{Order, Real, Scalar, max_modulus};
use crate::side::{Side, Sides};
use crate::sum::{length, sum_pairs};

pub(super) struct Mode<T> {
    pub value: Complex<T>,
    pub function: Polynomials<T, Complex<T>>,
    /// The eigenvalue's error: from this solve alone, and then with the change from the one before.
    pub error: T,
    /// The same for the function, in the maximum norm.
    pub function_error: T,
}

/// Adds each mode's residual to its errors. Returns the indicators, and the error that they stand
/// for. `image` is the operator's on a function that has some of every mode, so it shows those that
/// the mesh cannot hold.
pub(super) fn assess<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
    modes: &mut [Mode<T>],
    image: &Polynomials<T, V>,
) -> Result<(Indicators<T>, T)> {
    let mesh = &image.mesh;
    let residuals = Residuals { operator, mesh, modes };
    let worst = for_each_row(mesh.panels(), mesh.unknowns(), &|panel| residuals.on_panel(panel))?;
    let mut beyond = Sides::both(T::zero());
    for side in mesh.open_sides() {
        beyond[side] = residuals.beyond(side)?;
    }
    // A residual is largest at a panel's ends, where it has little weight.
    let root = |panel: usize| (mesh.width(panel) / T::from_count(order::<T>())).sqrt();
    let unseen: Vec<T> =
        (0..mesh.panels()).map(|panel| root(panel) * unseen_on(image, panel)).collect();
    let mut local_error = T::zero();
    for (k, mode) in modes.iter_mut().enumerate() {
        let on_panels = worst.iter().enumerate().map(|(panel, worst)| worst[k] * root(panel));
        let own = length(&on_panels.chain(beyond.iter().copied()).collect::<Vec<T>>());
        let largest = worst.iter().fold(T::zero(), |max, worst| max.larger(worst[k]));
        mode.function_error = (T::of(LOCAL_SAFETY) * largest
            + mode.error * mode.function.largest())
            / mode.value.norm();
        mode.error += own;
        local_error = local_error.larger(own);
    }
    let indicator = |panel: usize| (root(panel) * max_modulus(&worst[panel])).larger(unseen[panel]);
    let panels = (0..mesh.panels()).map(indicator).collect();
    Ok((Indicators { panels, beyond }, local_error.larger(length(&unseen))))
}

/// The trace on a panel of modes that the mesh cannot hold.
fn unseen_on<T: Real, V: Scalar<T>>(image: &Polynomials<T, V>, panel: usize) -> T {
    image.truncation(panel)
}

struct Residuals<'r, 'p, 'a, T, V> {
    operator: &'r Operator<'p, 'a, T, V>,
    mesh: &'r Mesh<T>,
    modes: &'r [Mode<T>],
}

impl<T: Real, V: Scalar<T>> Residuals<'_, '_, '_, T, V> {
    /// Each mode's residual at a `point`, where its function has the value that `own` gives.
    fn at(&self, point: Point<T>, own: &dyn Fn(&Mode<T>) -> Complex<T>) -> Result<Vec<T>> {
        let mut row = vec![V::zero(); self.mesh.unknowns()];
        self.operator.row(&self.operator.plan(point, self.mesh, None)?, self.mesh, &mut row)?;
        let applied = |mode: &Mode<T>| {
            sum_pairs::<T, Complex<T>, _, _>(&row, &mode.function.values, |m, u| m.to_complex() * u)
        };
        Ok(self.modes.iter().map(|mode| (applied(mode) - mode.value * own(mode)).norm()).collect())
    }

    /// Each mode's largest residual: at the panel's ends, and as the top coefficients show it.
    fn on_panel(&self, panel: usize) -> Result<Vec<T>> {
        let mut worst: Vec<T> = self
            .modes
            .iter()
            .map(|mode| mode.value.norm() * mode.function.truncation(panel))
            .collect();
        let test = |point: Point<T>| {
            self.at(point, &|mode| mode.function.on_panel(panel, self.mesh.place(panel, point)))
        };
        for side in Side::BOTH {
            let found = at_edge(self.mesh, panel, side, |_| true, test)?;
            worst.iter_mut().zip(found).for_each(|(worst, found)| *worst = worst.larger(found));
        }
        Ok(worst)
    }

    /// The largest mean square beyond an open end, where the functions are cut off.
    fn beyond(&self, side: Side) -> Result<T> {
        let at_end = self.modes.iter().map(|mode| (mode.value * mode.function.at_end(side)).norm());
        let mut error = at_end.fold(T::zero(), T::larger) * self.mesh.extent.sqrt();
        for x in self.mesh.far_points(side) {
            let reach = (x - self.mesh.end(side).x).abs().sqrt();
            error =
                error.larger(reach * max_modulus(&self.at(Point::new(x), &|_| T::zero().into())?));
        }
        Ok(error)
    }
}
