//! What the coefficients of an integro-differential equation say of its solution: where it may have a thin layer, and where
//! it may be unbounded.
//!
//! A layer that the mesh lacks spoils all panels alike, so no indicator would find it.

use super::dips;
use crate::equation::problem::Coupling;
use crate::real::{GOLDEN_SHARE, Order, Real, Scalar};

/// A panel holds a layer over four of its widths. Those are found to within a factor of 2, from below.
const LAYERS_PER_PANEL: f64 = 4.0 * std::f64::consts::SQRT_2;
/// The size of a coefficient is taken from this many samples.
const SAMPLES: usize = 200;

/// Some evenly spread places in a range.
pub(crate) fn spread<T: Real>((a, b): (T, T)) -> impl Iterator<Item = T> {
    (1..=SAMPLES).map(move |k| a + (b - a) * T::of((k as f64 * GOLDEN_SHARE).fract()))
}

/// The places at which a derivative of a component drops out of its own equation: the turning points and the singular points.
pub(crate) fn turning_points<T: Real, V: Scalar<T>>(
    coupling: &Coupling<'_, T, V>,
    range: (T, T),
) -> Vec<T> {
    let own = coupling.coefficients.iter().filter(|([i, j, order], _)| i == j && *order > 0);
    // A zero at a limit is found a few roundings of the range from it.
    let is_inner =
        |&x: &T| (x - range.0).smaller(range.1 - x) > (range.1 - range.0) * T::epsilon().sqrt();
    own.flat_map(|(_, p)| dips(&|x| p(x).modulus(), range)).filter(is_inner).collect()
}

/// The width of a panel that holds the thinnest layer which the coefficients allow at `x`. Over a layer of width w, the highest
/// derivative counts as much as some lower one does: |p₂|/w² is |p₁|/w or |p₀|, with those taken at the layer's edge.
pub(crate) fn layer_width<T: Real, V: Scalar<T>>(
    coupling: &Coupling<'_, T, V>,
    x: T,
    (a, b): (T, T),
) -> Option<T> {
    let size = |i: usize, derivative: usize, x: T| {
        coupling.coefficients.get(&[i, i, derivative]).map_or(T::zero(), |p| p(x).modulus())
    };
    let of_component = |(i, highest): (usize, usize)| {
        let outweighs = |&width: &T| {
            let edge = if x - a > b - x { x - width } else { x + width };
            (0..highest).all(|lower| {
                size(i, lower, edge) * width.powi((highest - lower) as i32) < size(i, highest, x)
            })
        };
        let widths = (1..).map(|k| (b - a) * T::of(0.5f64.powi(k)));
        widths.take_while(|&width| width > (b - a) * T::epsilon()).find(outweighs)
    };
    let thinnest =
        coupling.orders().into_iter().enumerate().filter_map(of_component).reduce(T::smaller);
    thinnest.map(|width| width * T::of(LAYERS_PER_PANEL))
}

/// Whether the coefficient of some highest derivative is zero at `x`, to rounding.
pub(crate) fn is_singular_point<T: Real, V: Scalar<T>>(
    coupling: &Coupling<'_, T, V>,
    x: T,
    range: (T, T),
) -> bool {
    let orders = coupling.orders().into_iter().enumerate().filter(|&(_, highest)| highest > 0);
    orders.filter_map(|(i, highest)| coupling.coefficients.get(&[i, i, highest])).any(|p| {
        let largest = spread(range).fold(T::zero(), |max, x| max.larger(p(x).modulus()));
        p(x).modulus() <= largest * T::epsilon().powf(T::of(0.75))
    })
}
