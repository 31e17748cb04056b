//! Where eigenfunctions are still wrong: the residuals Kφ − μφ, in the mean square.

use ndarray::Array2;
use num_complex::Complex;

use crate::approx::{Indicators, Mesh, Point, Polynomials, order};
use crate::equation::operator::{Functions, Image, Layout, Operator, for_each_row};
use crate::equation::refine::{LOCAL_SAFETY, at_edge};
use crate::error::Result;
use crate::linalg::Tiles;
use crate::real::{Order, Real, Scalar, max_modulus};
use crate::side::{Side, Sides};
use crate::sum::length;

pub(super) struct Mode<T> {
    pub value: Complex<T>,
    pub function: Polynomials<T, Complex<T>>,
    /// The eigenvalue's error: from this solve alone, and then with the change from the one before.
    pub error: T,
    /// The same for the function, in the maximum norm.
    pub function_error: T,
}

/// The operator's tiles, which act on functions times the `roots`.
pub(super) struct Tiling<'t, T, V> {
    pub layout: &'t Layout<T, V>,
    pub tiles: &'t Tiles<T, V>,
    pub roots: &'t [T],
}

/// Each mode in the kernel's own type. If that is real and a mode is not, the imaginary parts follow.
fn parts<T: Real, V: Scalar<T>>(modes: &[Mode<T>]) -> Vec<Vec<V>> {
    let is_split =
        !V::COMPLEX && modes.iter().flat_map(|mode| &mode.function.values).any(|z| !z.im.is_zero());
    let turns =
        [Complex::from(T::one()), -Complex::<T>::i()].into_iter().take(1 + usize::from(is_split));
    turns
        .flat_map(|turn| {
            modes.iter().map(move |mode| {
                mode.function.values.iter().map(|z| V::from_complex(z * turn)).collect()
            })
        })
        .collect()
}

/// Adds each mode's residual to its errors. Returns the indicators, and the error that they stand
/// for. `image` is the operator's on a function that has some of every mode, so it shows those that
/// the mesh cannot hold.
pub(super) fn assess<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
    modes: &mut [Mode<T>],
    image: &Polynomials<T, V>,
    tiling: Option<Tiling<'_, T, V>>,
) -> Result<(Indicators<T>, T)> {
    let (mesh, parts, zero) = (&image.mesh, parts::<T, V>(modes), Polynomials::zero(&image.mesh));
    let images = tiling.map_or_else(
        || Image::whole(mesh),
        |Tiling { layout, tiles, roots }| {
            let entry = |(k, i): (usize, usize)| {
                k.checked_sub(1).map_or(V::zero(), |k| parts[k][i] * roots[i])
            };
            operator.image(
                layout,
                tiles,
                Array2::from_shape_fn((1 + parts.len(), roots.len()), entry).view(),
                &zero,
            )
        },
    );
    let others: Vec<&[V]> = parts.iter().map(Vec::as_slice).collect();
    let residuals = Residuals {
        operator,
        mesh,
        modes,
        images,
        functions: Functions { u: std::slice::from_ref(&zero), others: &others },
    };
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

struct Residuals<'r, 'p, 'a, T: 'static, V> {
    operator: &'r Operator<'p, 'a, T, V>,
    mesh: &'r Mesh<T>,
    modes: &'r [Mode<T>],
    images: Image<T, V>,
    /// The others are the modes' parts.
    functions: Functions<'r, T, V>,
}

impl<T: Real, V: Scalar<T>> Residuals<'_, '_, '_, T, V> {
    /// Each mode's residual at a `point`, where its function has the value that `own` gives.
    fn at(&self, point: Point<T>, own: &dyn Fn(&Mode<T>) -> Complex<T>) -> Result<Vec<T>> {
        let cover = self.images.cover(self.mesh.locate(point), self.functions.u);
        let values = self.operator.apply_over(&cover, point, self.functions)?.values;
        let applied = |k: usize| {
            let imaginary =
                values.get(1 + self.modes.len() + k).map_or(T::zero(), |part| part.to_complex().re);
            values[1 + k].to_complex() + Complex::new(T::zero(), imaginary)
        };
        Ok(self
            .modes
            .iter()
            .enumerate()
            .map(|(k, mode)| (applied(k) - mode.value * own(mode)).norm())
            .collect())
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
